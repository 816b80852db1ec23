"""All inputs of a study from a drawing: the member, a law of ingress, and what follows it."""

import math
from statistics import NormalDist

from covercrack import materials
from covercrack.strength_classes import MEAN_MARGIN, Strength, class_values
from covercrack.units import DAYS_PER_YEAR, SECONDS_PER_DAY

from covercrack_workflow.drawing import fib_law, life365_law
from covercrack_workflow.drawing.entries import (
    Entry,
    Inputs,
    entry,
    lognormal,
    partly_shared,
    tabled,
)
from covercrack_workflow.drawing.quantities import shown_length
from covercrack_workflow.drawing.words import FIB, Drawing
from covercrack_workflow.study.priors import COMMON, ExposureClass

_MICRONS_A_YEAR = (  # of steel that 1 µA/cm² removes
    1e-2 / (materials.ELECTRONS_PER_IRON * materials.FARADAY) * materials.IRON_MOLAR_VOLUME * 1e6
) * (SECONDS_PER_DAY * DAYS_PER_YEAR)
_GIVEN_SURFACE_COV = 0.4  # assumed; the marine exposures have 0.26 to 0.43


def inputs_of(drawing: Drawing) -> Inputs:
    inputs = (fib_law if drawing.law == FIB else life365_law).ingress(drawing)
    _add_what_is_known(drawing, inputs)
    thinnest, thickest = drawing.member.covers
    designs = "assumed: the designs to compare; service_life has the cover as built"
    inputs.add(
        partly_shared(_current(drawing.exposure.row)),
        tabled("rust_volume_ratio", "uniform", COMMON.rust_volume_ratio),
        _strength(drawing.strength),
        # Log-uniform, since only the runs that corrode show how the cover cracks.
        entry("cover", "loguniform", designs, low=thinnest, high=thickest),
    )
    if drawing.member.width is None:
        inputs.add(tabled("restraint", "uniform", COMMON.restraint))
    binder = "" if "binder" in drawing.given else f", {COMMON.binder_content.source}"
    concrete = {
        "preset": (
            drawing.strength.name,
            "gives the tensile strength, modulus and fracture energy",
        ),
        "water_binder_ratio": (drawing.wb, "gives the porosity"),
        "binder_content": (drawing.binder_content, f"kg/m³{binder}; it converts chloride contents"),
    }
    if (steel := drawing.steel) and steel.factor != 1:
        concrete["threshold_factor"] = (steel.factor, f"{steel.name} steel; {steel.source}")
    run = {
        "duration": (f"{drawing.life:g} year", "at least the design life"),
        "stop_width": (0.3, "mm, the limit width; a run ends there"),
        "stop_at_delamination": ("true", "or when the cracks of two bars join"),
        "length_scale": ("auto", ""),
        "resolution": ("draft", "draft, standard or fine"),
    }
    inputs.case = {**_member(drawing), **concrete, **inputs.case, **_temperature(drawing), **run}
    return inputs


def _add_what_is_known(drawing: Drawing, inputs: Inputs) -> None:
    """A test of this concrete, or a content of this site, replaces the law's."""
    if drawing.migration:
        cov, source = COMMON.known_concrete_cov.value, "measured: a migration test at 28 days"
        inputs.add(partly_shared(lognormal("apparent_diffusivity", drawing.migration, cov, source)))
    if drawing.surface:
        if drawing.law == FIB or drawing.build_up:
            drawing.refuse(("distance", "height"), "--surface gives the content")
        cov = (
            _GIVEN_SURFACE_COV
            if drawing.law == FIB
            else inputs.uncertain["surface_chloride"]["cov"]
        )
        (amount, unit), source = drawing.surface, "assumed: the scatter about the mean of --surface"
        inputs.add(partly_shared(lognormal("surface_chloride", amount, cov, source, unit)))


def _member(drawing: Drawing) -> dict[str, tuple[object, str]]:
    member, kind = drawing.member, drawing.member.kind

    def length(millimetres: float, option: str = "") -> tuple[object, str]:
        origin = kind.source if option and option not in member.given else ""
        if drawing.in_inches:
            return shown_length(millimetres, True), origin
        return millimetres, f"mm, {origin}".removesuffix(", ")

    if member.is_round:
        return {
            "section": ("round", "exposed all round"),
            "diameter": length(member.height, "size"),
            "bars": (member.bars, COMMON.ring_spacing.source * ("spacing" not in member.given)),
            "bar_diameter": length(member.bar),
        }
    settings: dict[str, tuple[object, str]]
    if member.width is None:
        settings = {
            "section": ("slab", "an endless row of bars"),
            "bar_spacing": length(member.spacing or 0, "spacing"),
        }
    else:
        left_out = "corner bars corrode first; the others are left out"
        settings = {
            "bar_position": ("corner", left_out if member.bars == 2 else "from corner to corner"),
            "bars": (member.bars, ""),
            "width": length(member.width, "size"),
        }
    faces = f"[{', '.join(kind.exposed_faces)}]"
    return settings | {
        "height": length(member.height, "size"),
        "exposed_faces": (faces, f"{kind.source}; `top` is the face over the bars"),
        "bar_diameter": length(member.bar),
    }


def _temperature(drawing: Drawing) -> dict[str, tuple[object, str]]:
    match drawing.temperatures:
        case ():
            usual = COMMON.temperature
            return {
                "temperature": (usual.value, f"°C, {usual.source}; give the site's yearly mean")
            }
        case (yearly,):
            return {"temperature": (yearly, "°C, the yearly mean")}
    months = ", ".join(f"{month:g}" for month in drawing.temperatures)
    return {"monthly_temperatures": (f"[{months}]", "°C")}


def _current(exposure: ExposureClass) -> Entry:
    rate, name = exposure.corrosion_rate, exposure.zone_of or exposure.name
    current = rate.mean / _MICRONS_A_YEAR
    source = f"{rate.source}, for {name}: {rate.mean:g} um a year, with sd {rate.sd:g}"
    numbers = {"mean": current, "cov": rate.sd / rate.mean, "high": 10 * current}
    return entry("current_density", "lognormal", source, **numbers)


def _strength(strength: Strength) -> Entry:
    """The scatter that puts the characteristic strength, a 5 % quantile, 8 MPa under the mean."""
    mean = class_values(strength.name)["compressive_strength"]
    cov = MEAN_MARGIN / NormalDist().inv_cdf(0.95) / (strength.cylinder + MEAN_MARGIN)
    source = (
        f"assumed: {strength.name} as a mean on cubes, with the scatter of EN 1992-1-1's margin"
    )
    bounds = {"low": mean * math.exp(-3 * cov), "high": mean * math.exp(3 * cov)}
    return entry("compressive_strength", "lognormal", source, mean=mean, cov=cov, **bounds)
