"""Strengths as drawings specify them, and the properties that design codes give for them."""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np

# EN 1992-1-1 names each for its characteristic cylinder and cube strengths, in MPa.
STRENGTH_CLASSES = (
    *("C12/15", "C16/20", "C20/25", "C25/30", "C30/37", "C35/45", "C40/50", "C45/55", "C50/60"),
    *("C55/67", "C60/75", "C70/85", "C80/95", "C90/105"),
)
MEAN_MARGIN = 8.0  # MPa from the characteristic cylinder strength up to the mean one
FIELD_RUST_RATIO = 2.96  # the mean of the samples of Suda et al. (1993) and Zhao et al. (2011)

_CYLINDER_RANGE = (8.0, 100.0)  # MPa
_CUBE_RATIOS = (1.1, 1.35)  # of cube to cylinder strength; the classes above have 1.16 to 1.29
_MPA_IN = {"MPa": 1.0, "psi": 0.006894757, "ksi": 6.894757, "kgf/cm²": 0.0980665}
_UNITS = {"n/mm2": "MPa", "n/mm²": "MPa", **{unit.lower(): unit for unit in _MPA_IN}}
_UNITS |= dict.fromkeys(("kg/cm2", "kg/cm²", "kgf/cm2"), "kgf/cm²")
_NUMBER = r"(\d+(?:\.\d+)?)"
_PAIR = re.compile(rf"r?c{_NUMBER}[/-]{_NUMBER}")
# N and S are Australia's grades and HA is Spain's, on cylinders. M is India's, on cubes.
_GRADE = re.compile(r"(n|s|ha|m)-?(\d+)")
_SPECIFIED = re.compile(
    rf"(?:f['’′]?ck?['’′]?=?)?{_NUMBER}({'|'.join(_UNITS)})(?:\(?(?:on)?(cube|cylinder)s?\)?)?"
)


class Strength(NamedTuple):
    """A specified strength in its usual spelling, and its characteristic values in MPa."""

    name: str
    cylinder: float
    cube: float


@cache
def read_strength(written: str) -> Strength:
    """Read `C32/40`, `5000 psi`, `35 MPa` or `N40`, or raise ValueError with the cure."""
    text = re.sub(r"(?<=\d),(?=\d{3})|\s", "", written.lower())
    if pair := _PAIR.fullmatch(text):
        cylinder, cube = float(pair[1]), float(pair[2])
        found = Strength(f"C{cylinder:g}/{cube:g}", cylinder, cube)
    elif grade := _GRADE.fullmatch(text):
        found = _with_both(grade[0].upper(), float(grade[2]), on_cubes=grade[1] == "m")
    elif specified := _SPECIFIED.fullmatch(text):
        number, unit, on_cubes = float(specified[1]), _UNITS[specified[2]], specified[3] == "cube"
        name = f"{number:g} {unit}" + " on cubes" * on_cubes
        found = _with_both(name, number * _MPA_IN[unit], on_cubes)
    else:
        raise ValueError(_why_not(written, text))
    if not _CYLINDER_RANGE[0] <= found.cylinder <= _CYLINDER_RANGE[1]:
        raise ValueError(
            f"{written!r} is {found.cylinder:.3g} MPa on cylinders, outside "
            "{:g} to {:g} MPa".format(*_CYLINDER_RANGE)
        )
    if not _CUBE_RATIOS[0] <= found.cube / found.cylinder <= _CUBE_RATIOS[1]:
        raise ValueError(
            f"{written!r} is no strength class; its cube strength, the second number, must be "
            "{:g} to {:g} times the first".format(*_CUBE_RATIOS)
        )
    return found


def _with_both(name: str, strength: float, on_cubes: bool) -> Strength:
    """The other strength has the ratio of the nearest classes."""
    cylinders, cubes = np.transpose([read_strength(known)[1:] for known in STRENGTH_CLASSES])
    ratio = float(np.interp(strength, cubes if on_cubes else cylinders, cubes / cylinders))
    cylinder = strength / ratio if on_cubes else strength
    return Strength(name, cylinder, cylinder * ratio)


def _why_not(written: str, text: str) -> str:
    if text.startswith("lc"):
        return f"{written!r} is a lightweight concrete, to which the codes' rules here do not apply"
    if bare := re.fullmatch(rf"(?:c|b|g|grade|class)?-?{_NUMBER}", text):
        if float(bare[1]) > 1000:
            return f"{written!r} has no unit; write '{bare[1]} psi'"
        return (
            f"{written!r} is a cube strength in some countries and a cylinder strength in others; "
            f"write '{bare[1]} MPa' for cylinders, or '{bare[1]} MPa on cubes'"
        )
    return f"{written!r} is not a strength such as C32/40, 35 MPa, 5000 psi or N40"


def class_values(name: str, cube_strength: Any = None) -> dict[str, Any]:
    """The parameters that a class gives, at its own mean cube strength or at another one.

    Cylinder and cube strengths keep the ratio that they have in the class. The tensile
    strength and the modulus follow EN 1992-1-1, and the fracture energy fib Model Code 2010.
    """
    _, cylinder, cube = read_strength(name)
    own_cube_strength = (cylinder + MEAN_MARGIN) * cube / cylinder
    if cube_strength is None:
        cube_strength = own_cube_strength
    mean = (cylinder + MEAN_MARGIN) * (cube_strength / own_cube_strength)
    characteristic = np.maximum(mean - MEAN_MARGIN, 1e-6)  # a case refuses so weak a concrete
    tensile = np.where(
        characteristic <= 50, 0.3 * characteristic ** (2 / 3), 2.12 * np.log1p(mean / 10)
    )
    return {
        "compressive_strength": cube_strength,
        "tensile_strength": tensile if tensile.ndim else float(tensile),
        "youngs_modulus": 22 * (mean / 10) ** 0.3,
        "fracture_energy": 73 * mean**0.18,
        "rust_volume_ratio": FIELD_RUST_RATIO,
        "rust_layer": True,
    }
