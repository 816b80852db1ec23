"""The values that follow from the given ones: from a preset, the mix, the ageing law or the cover.

A given value always stays. Nothing is checked here, and any number may be a NumPy array.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from covercrack import materials
from covercrack.contents import read_content
from covercrack.parameters import AUTO, CONTENTS, LIFE365, PAPER_MATERIALS, Concrete, describe
from covercrack.strength_classes import class_values

RUST_BY_PARTS = ("rust_molar_mass", "rust_density", "rust_porosity")
# Each key stands in place of the usual parameters beside it, and a case has one or the other.
ALTERNATIVES = {
    "apparent_diffusivity": ("diffusivity",),
    "surface_chloride": ("salinity",),
    "rust_volume_ratio": RUST_BY_PARTS,
    "monthly_temperatures": ("temperature",),
}
MIX = ("binder_content", "concrete_density")
LENGTH_SCALES_IN_COVER = 7  # as in the paper's base case, which has 3 mm under 20 mm


def with_changes(given: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge changes into given values, and drop each value that a change stands in place of."""
    changed = {name for name, value in changes.items() if value is not None}
    dropped = {"porosity"} if "water_binder_ratio" in changed else set()
    for alternative, usual in ALTERNATIVES.items():
        if alternative in changed:
            dropped |= set(usual)
        elif alternative in changes or changed & set(usual):
            dropped |= {alternative, *(name for name in usual if given.get(name) is None)}
    return {name: value for name, value in given.items() if name not in dropped} | dict(changes)


def completed(given: Mapping[str, Any]) -> dict[str, Any]:
    """The given values and all that follow from them. The others keep their defaults."""
    values = supplied(given) | dict(given)
    for alternative, usual in ALTERNATIVES.items():
        if values.get(alternative) is not None:
            values |= dict.fromkeys(usual)
    for name in CONTENTS:
        if isinstance(values.get(name), str):
            values[name] = read_content(values[name]).in_percent_of_binder(*mix(given))
    if isinstance(values.get("length_scale"), str) and values["length_scale"] == AUTO:
        concrete = Concrete.model_construct(**values)
        longest = np.minimum(
            materials.longest_length_scale(concrete), longest_for_the_layer(values)
        )
        values["length_scale"] = auto_length_scale(
            least_cover(values) / LENGTH_SCALES_IN_COVER, longest
        )
    return values


def supplied(given: Mapping[str, Any]) -> dict[str, Any]:
    """What the preset, the mix and the ageing law supply in place of the defaults."""
    preset = given.get("preset", describe()["preset"].default)
    values = preset_values(preset, given.get("compressive_strength"))
    life365 = given.get("ageing_law") == "life365"
    if life365:
        values |= LIFE365
    if (ratio := given.get("water_binder_ratio")) is not None:
        values["porosity"] = materials.powers_porosity(ratio)
        if life365:
            values["apparent_diffusivity"] = materials.life365_diffusivity(ratio)
    for alternative, usual in ALTERNATIVES.items():
        if any(given.get(name) is not None for name in usual):
            values.pop(alternative, None)
    return values


def preset_values(preset: str, cube_strength: Any = None) -> dict[str, Any]:
    if preset in PAPER_MATERIALS:
        return dict(PAPER_MATERIALS[preset])
    return class_values(preset, cube_strength)


def mix(given: Mapping[str, Any]) -> tuple[Any, Any]:
    """The binder content and the density, which convert chloride contents."""
    values = {**PAPER_MATERIALS.get(given.get("preset", ""), {}), **given}
    binder, density = (values.get(name, describe()[name].default) for name in MIX)
    return binder, density


def least_cover(values: Mapping[str, Any]) -> Any:
    """The thinner of the covers over and beside the bars."""
    cover, side = values.get("cover", describe()["cover"].default), values.get("side_cover")
    return cover if side is None else np.minimum(cover, side)


def longest_for_the_layer(values: Mapping[str, Any]) -> Any:
    """The longest length scale for a run with the rust layer, in mm.

    With a longer one, damage stays a ring round the bar for longer, and cracks come later.
    """
    diameter = values.get("bar_diameter", describe()["bar_diameter"].default)
    return diameter / 2 if values.get("rust_layer") else np.inf


def auto_length_scale(wanted: Any, longest: Any) -> Any:
    """The wanted length scale to 0.1 mm, within its range and no longer than `longest`."""
    info = describe()["length_scale"]
    return np.clip(
        np.minimum(np.round(wanted, 1), np.floor(10 * longest) / 10), info.low, info.high
    )
