"""What is valid in a case but probably not meant."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from covercrack import materials, schedule
from covercrack.contents import BINDER, CONCRETE, basis_of
from covercrack.derived import longest_for_the_layer, preset_values, supplied
from covercrack.parameters import (
    BARRIER,
    CONTENTS,
    EXISTING_CRACK,
    PAPER_MATERIALS,
    Chloride,
    Exposure,
    Parameters,
    Rust,
    describe,
)

# Rust counts as dense below this volume ratio, halfway from the field samples to the paper's.
DENSE_RUST_RATIO = 4.0
# An anode counts as short above this ratio of cover to its length. The first-crack tests with a
# tenth are nearly uniform.
SHORT_ANODE = 0.2

_MOST_YEARS = 100  # A smaller number of days, in a long run, may be meant as years.
_FROM_STRENGTH = ("tensile_strength", "youngs_modulus", "fracture_energy")
_CRACKING = (
    *(*_FROM_STRENGTH, "compressive_strength", "poissons_ratio", "steel_modulus"),
    *("steel_poissons_ratio", "restraint", "crack_transport", "current_history"),
    *("current_history_from", "cracking_width", "stop_width", "stop_at_delamination"),
    *Rust.model_fields,
)
_SURFACE = tuple(name for name in Exposure.model_fields if name != "exposed_faces")
_AGEING = ("ageing_reference_time", "age_at_exposure", "ageing_end")


def cautions(case: Parameters, given: Mapping[str, Any]) -> dict[str, str]:
    """One sentence for each value that has an effect, but probably not the one that was meant."""
    found = {
        "threshold": _threshold_caution(case),
        "anodic_length": _short_anode_caution(case),
        "length_scale": _thin_bar_caution(case),
        "binder_content": _binder_caution(case, given),
        "barrier_life": _barrier_caution(case),
    }
    return {name: sentence for name, sentence in found.items() if sentence}


def _thin_bar_caution(case: Parameters) -> str | None:
    longest = longest_for_the_layer(vars(case))
    if not case.current_density or case.length_scale <= longest:
        return None
    return (
        f"length_scale {case.length_scale:g} mm is more than half of the {case.bar_diameter:g} mm "
        "bar, so the cover can crack at twice the corrosion that a shorter one needs; use `auto`, "
        f"or at most {longest:g} mm"
    )


def _barrier_caution(case: Parameters) -> str | None:
    for name in ("barrier_life", "barrier_start"):
        if 0 < (days := getattr(case, name) or 0) <= min(_MOST_YEARS, case.duration / 50):
            return f"{name} is only {days:g} days; for years write '{days:g} year'"
    return None


def without_effect(case: Parameters, given: Mapping[str, Any]) -> dict[str, str]:
    """The reason why each given value changes nothing, for those that do not.

    A value that the case would have anyway is left out, and so is one that turns something off.
    """
    reasons: dict[str, str] = {}
    for applies, names, reason in _rules(case, given):
        for name in names if applies else ():
            if given.get(name) and name not in reasons and not _is_implied(name, given):
                reasons[name] = reason
    return reasons


def _is_implied(name: str, given: Mapping[str, Any]) -> bool:
    others = {key: value for key, value in given.items() if key != name}
    return bool(given[name] == supplied(others).get(name, describe()[name].default))


def _rules(case: Parameters, given: Mapping[str, Any]) -> Iterator[tuple[bool, Iterable[str], str]]:
    """Whether each rule applies, the parameters that it leaves without effect, and why."""
    yield case.section == "slab", ["width"], "the width of a slab is its bar_spacing"
    yield (
        case.section == "round",
        ["width", "height"],
        "the size of a round section is its diameter",
    )
    yield (
        case.section == "beam" and case.bars + case.bottom_bars == 1,
        ["stop_at_delamination"],
        "a single bar has no neighbour for its cracks to join",
    )
    yield (
        (case.max_time_step or 0) >= case.duration,
        ["max_time_step"],
        "it is not shorter than the duration",
    )
    yield case.current_density == 0, _CRACKING, "current_density is 0, so no rust forms"
    yield (
        case.current_density == 0 and not case.existing_crack_width,
        ["crack_diffusivity"],
        "current_density is 0, so no rust forms",
    )
    yield not case.current_history, ["current_history_from"], "there is no current_history"
    yield (
        case.corrosion == "impressed",
        ["threshold", "threshold_factor", "current_history_from"],
        "an impressed current corrodes all steel from time zero",
    )
    yield from _mix_rules(case, given)
    yield from _chloride_rules(case)


def _mix_rules(
    case: Parameters, given: Mapping[str, Any]
) -> Iterator[tuple[bool, Iterable[str], str]]:
    yield (
        case.preset in PAPER_MATERIALS,
        ["compressive_strength"],
        "the tensile strength, modulus and fracture energy follow it only when preset is a "
        "strength class, such as C35/45",
    )
    yield (
        all(name in given for name in _FROM_STRENGTH),
        ["compressive_strength"],
        "the tensile strength, modulus and fracture energy are all given",
    )
    unused = {"compressive_strength", *(["rust_volume_ratio"] * (case.rust_volume_ratio is None))}
    yield (
        preset_values(case.preset).keys() - unused <= given.keys(),
        ["preset"],
        "every value that it supplies is given",
    )
    if "porosity" in given and case.water_binder_ratio is not None:
        from_mix = supplied(given)
        yield (
            case.porosity != from_mix["porosity"]
            and case.apparent_diffusivity != from_mix.get("apparent_diffusivity", 0),
            ["water_binder_ratio"],
            "it only sets the porosity, which is given",
        )
    bases = {basis_of(given.get(name)) for name in CONTENTS}
    yield CONCRETE not in bases, ["concrete_density"], "no content is given by mass of concrete"
    only_fields = "it only scales the free and bound chloride in the stored fields"
    if case.salinity is None:
        yield True, ["chloride_molar_mass"], f"with surface_chloride, {only_fields}"
        yield bases == {BINDER}, ["binder_content"], f"with contents in {BINDER}, {only_fields}"


def _chloride_rules(case: Parameters) -> Iterator[tuple[bool, Iterable[str], str]]:
    yield not case.exposed_faces, _SURFACE, "no face is exposed"
    if schedule.highest_boundary_content(case, case.duration) == case.initial_chloride == 0:
        names = [*Chloride.model_fields, "binder_content"]
        yield True, names, "there is no chloride in the concrete or at its faces"
    yield (
        case.corrosion == "impressed",
        # The depth of the exposure is left out, since it shapes the mesh.
        {*Chloride.model_fields, *_SURFACE} - {"exposure_depth"},
        "an impressed current needs no chloride, so it changes only the reported contents",
    )
    yield (
        materials.surface_content(case) == 0,
        ["surface_growth_time", "surface_history"],
        "the content at the faces is 0",
    )
    yield (
        not (case.crack_transport or case.existing_crack_width),
        ["crack_diffusivity"],
        "crack_transport is false",
    )
    yield not case.existing_crack_width, EXISTING_CRACK, "existing_crack_width is 0"
    yield not case.existing_crack_opening, EXISTING_CRACK, "existing_crack_opening is 0"
    yield (
        (case.existing_crack_depth or case.cover) <= case.exposure_depth,
        EXISTING_CRACK,
        "the crack ends within the convection zone",
    )
    yield (
        (case.existing_crack_depth or 0) > max(case.cover, case.side_cover or 0),
        ["existing_crack_depth"],
        "the crack ends at the steel",
    )
    yield case.barrier_start >= case.duration, BARRIER, "the barrier is laid after the run ends"
    yield (
        case.barrier_start + (case.barrier_interval or 0) >= case.duration,
        ["barrier_interval"],
        "the run ends before the barrier is renewed",
    )
    yield case.binding_rate == 0, ["binding_ratio"], "binding_rate is 0"
    yield case.binding_ratio == 0, ["binding_rate"], "binding_ratio is 0"
    yield case.ageing_exponent == 0, _AGEING, "ageing_exponent is 0, so the concrete does not age"
    yield (
        (case.ageing_end or 0) >= case.age_at_exposure + case.duration,
        ["ageing_end"],
        "the run ends before the concrete is that old",
    )
    yield (
        case.temperature is None and case.monthly_temperatures is None,
        ["reference_temperature", "temperature_coefficient"],
        "neither temperature nor monthly_temperatures is given",
    )
    yield (
        case.temperature == case.reference_temperature,
        ["temperature_coefficient"],
        "temperature equals reference_temperature",
    )
    yield (
        case.temperature_coefficient == 0,
        ["temperature", "monthly_temperatures", "reference_temperature"],
        "temperature_coefficient is 0",
    )


def _threshold_caution(case: Parameters) -> str | None:
    if case.corrosion == "impressed":
        return None
    threshold = materials.critical_content(case)
    if case.initial_chloride >= threshold:
        return (
            f"initial_chloride {case.initial_chloride:g} % is not below the threshold of "
            f"{threshold:g} %, so all steel corrodes from the start"
        )
    most = max(case.initial_chloride, schedule.highest_boundary_content(case, case.duration))
    if most <= threshold:
        return (
            f"threshold {threshold:g} % can never be reached: this exposure brings the "
            f"concrete to at most {most:.3g} % of binder"
        )
    return None


def _short_anode_caution(case: Parameters) -> str | None:
    ratio = 1 + materials.rust_expansion(case)
    anode = case.anodic_length
    if anode is None or anode == case.length or case.cover / anode <= SHORT_ANODE:
        return None
    if ratio >= DENSE_RUST_RATIO or case.current_density == 0:
        return None
    return (
        f"a short anode ({anode:g} mm under {case.cover:g} mm of cover) with dense rust (a volume "
        f"ratio of {ratio:.3g}) may crack later in this model than in tests, which is the unsafe "
        "side; compare with the paper's rust by setting rust_volume_ratio to 5"
    )


def _binder_caution(case: Parameters, given: Mapping[str, Any]) -> str | None:
    """Contents on different bases are compared through the binder content, so it must be real."""
    if "binder_content" in given or "binder_content" in preset_values(case.preset):
        return None
    by_binder = {n: basis_of(given.get(n)) == BINDER for n in CONTENTS if getattr(case, n)}
    converted = [name for name in CONTENTS if by_binder.get(name) is False]
    if not converted or not any(by_binder.values()):
        return None
    return (
        f"{converted[0]} is converted to {BINDER} with the {case.binder_content:g} kg/m³ of "
        "binder in the paper's mortar; give your concrete's binder_content"
    )
