"""A service-life study from the words on a drawing."""

import json
import math
import re
import textwrap
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Self

import numpy as np
from covercrack import InputError, materials
from covercrack.parameters import lookup
from covercrack.strength_classes import MEAN_MARGIN, STRENGTH_CLASSES, class_values
from covercrack.units import DAYS_PER_YEAR, convert

from covercrack_workflow.study import priors
from covercrack_workflow.study.service_life import THIN_TAIL, BuiltCover

TARGET_PROBABILITY = 0.1
_LEAST_CORE = 100.0  # mm of concrete between the corner bars, and under a bar
_LEAST_CONVECTION_RANGE = 20.0  # mm; a narrower beta with the published moments has no peak
_THINNER_DESIGNS = 20.0  # mm under the nominal cover
_ROOM_FOR_CONVECTION = 30.0  # mm of cover, which leave the convection zone nearly all its range
_MICRONS_A_YEAR = (  # of steel that 1 µA/cm² removes
    1e-2 / (materials.ELECTRONS_PER_IRON * materials.FARADAY) * materials.IRON_MOLAR_VOLUME * 1e6
) * (86400 * DAYS_PER_YEAR)
CHOICES: dict[str, Collection[str]] = {
    "structure": priors.STRUCTURES,
    "exposure": priors.EXPOSURES,
    "concrete": STRENGTH_CLASSES,
    "cement": priors.CEMENTS,
}


@dataclass(frozen=True)
class Drawing:
    """What a drawing says. Lengths are in mm, and the life is in years."""

    structure: str
    exposure: str
    concrete: str
    cement: str
    wb: float
    cover: float
    bar: float
    life: float

    @classmethod
    def read(cls, written: Mapping[str, Any], has_cores: bool = False) -> Self:
        """Check the options of `covercrack init`, and raise InputError with the cure."""
        options = (*CHOICES, *priors.RANGES)
        if missing := [f"--{name}" for name in options if written.get(name) is None]:
            raise InputError(f"a study from a drawing also needs {', '.join(missing)}")
        values: dict[str, Any] = {name: _choice(name, written[name]) for name in CHOICES}
        ranges = priors.ranges(values["cement"])
        if has_cores:  # the table of migration tests is then not needed
            ratio: Any = lookup("water_binder_ratio")
            ranges["wb"] = (ratio.low, ratio.high, ratio.unit)
        values |= {name: _number(name, written[name], *ranges[name], has_cores) for name in ranges}
        return cls(**values)

    def design_covers(self) -> tuple[int, int]:
        """The range of covers to simulate, which holds thinner designs and far thicker ones."""
        built = BuiltCover(mean=self.cover, sd=priors.COMMON.cover_sd.value)
        score = NormalDist().inv_cdf(THIN_TAIL * TARGET_PROBABILITY)
        own, thinner = (built.quantile(score, self.cover - less) for less in (0, _THINNER_DESIGNS))
        thinnest = min(own, max(thinner, _ROOM_FOR_CONVECTION))
        return math.floor(thinnest), math.ceil(self.cover + min(max(self.cover, 40), 60))


@dataclass(frozen=True)
class Cores:
    """What the cores of a structure put into a study, in place of the generic values."""

    file: str
    case: Mapping[str, Any]
    uncertain: Sequence[Mapping[str, Any]]
    notes: Sequence[str] = ()

    def has(self, name: str) -> bool:
        return name in self.case or any(entry["name"] == name for entry in self.uncertain)


def study_text(name: str, drawing: Drawing, cores: Cores | None = None) -> str:
    """The commented study file."""
    exposure, cover_sd = priors.EXPOSURES[drawing.exposure], priors.COMMON.cover_sd
    case, uncertain = _inputs(drawing, cores)
    return "\n".join(
        [
            f"# A {drawing.structure} in {drawing.exposure} ({exposure.meaning}): "
            f"{drawing.concrete}, {drawing.cement}, w/b {drawing.wb:g}.",
            "# Replace what is assumed with what you know of this structure.",
            f"name: {json.dumps(name)}",
            "",
            "case:",
            *(_line(key, *value_and_note) for key, value_and_note in case.items()),
            "",
            "# The inputs are taken as independent. `low` and `high` keep every draw a valid case.",
            "# Start a source with `measured` when the values are from this structure.",
            *_comment(cores.notes if cores else ()),
            "uncertain:",
            *map(_entry_lines, uncertain),
            "",
            "sampling: {runs: 32, seed: 1}  # raising `runs` later solves only the new ones",
            "",
            "service_life:",
            _line("design_life", f"{drawing.life:g} year"),
            _line("target_probability", TARGET_PROBABILITY, "assumed; a reliability index of 1.3"),
            _line(
                "cover",
                f"{{mean: {drawing.cover:g}, sd: {cover_sd.value:g}}}",
                f"mm, as built; the sd is {cover_sd.source}'s for normal execution",
            ),
            "",
        ]
    )


Settings = dict[str, tuple[Any, str]]  # each value with its comment


def _inputs(drawing: Drawing, cores: Cores | None) -> tuple[Settings, list[dict[str, Any]]]:
    initial, temperature = priors.COMMON.initial_chloride, priors.COMMON.temperature
    case = _member(drawing) | {
        "preset": (drawing.concrete, "gives the tensile strength, modulus and fracture energy"),
        "water_binder_ratio": (drawing.wb, "gives the porosity"),
        "initial_chloride": (initial.value, f"% of binder, {initial.source}"),
    }
    entries = _generic_entries(drawing, with_migration=cores is None)
    if cores is None:
        note = f"°C, {temperature.source}; give the site's yearly mean"
        case["temperature"] = (temperature.value, note)
        _add_convection(drawing, case, entries)
    else:
        # The cores reflect the site's temperature, and their fit has its own convection depth.
        case |= {key: (value, "from the cores") for key, value in cores.case.items()}
        if "porosity" in case:  # a fit with the model holds only for its own porosity
            del case["water_binder_ratio"]
        cement = priors.CEMENTS[drawing.cement]
        measured = [_measured(entry, cores.file, cement) for entry in cores.uncertain]
        entries = measured + [entry for entry in entries if not cores.has(entry["name"])]
    thinnest, thickest = drawing.design_covers()
    source_of_covers = "assumed: the designs to compare; service_life has the cover as built"
    # Log-uniform, since only the runs that corrode show how the cover cracks.
    entries.append(_entry("cover", "loguniform", source_of_covers, low=thinnest, high=thickest))
    return case | {
        "duration": (f"{drawing.life:g} year", "at least the design life"),
        "stop_width": (0.3, "mm, the limit width; a run ends there"),
        "stop_at_delamination": ("true", "or when the cracks of two bars join"),
        "length_scale": ("auto", ""),
        "resolution": ("draft", "draft, standard or fine"),
    }, entries


def _member(drawing: Drawing) -> Settings:
    structure = priors.STRUCTURES[drawing.structure]
    inset = drawing.design_covers()[1] + drawing.bar

    def size(usual: float, least: float) -> tuple[float, str]:
        return max(usual, 50 * math.ceil(least / 50)), f"mm, {structure.source}"

    member: Settings
    if structure.width is None:
        member = {
            "section": ("slab", "an endless row of bars"),
            "bar_spacing": (structure.bar_spacing, f"mm, {structure.source}"),
            "height": size(structure.height, inset + _LEAST_CORE),
        }
    else:
        member = {
            "bar_position": ("corner", "corner bars corrode first; the others are left out"),
            "bars": (2, ""),
            "width": size(structure.width, 2 * inset + _LEAST_CORE),
            "height": size(structure.height, 2 * inset + _LEAST_CORE),
        }
    faces = f"[{', '.join(structure.exposed_faces)}]"
    return member | {
        "exposed_faces": (faces, f"{structure.source}; `top` is the face over the bars"),
        "bar_diameter": (drawing.bar, "mm"),
    }


def _generic_entries(drawing: Drawing, with_migration: bool) -> list[dict[str, Any]]:
    exposure, cement = priors.EXPOSURES[drawing.exposure], priors.CEMENTS[drawing.cement]
    ageing, surface = cement.ageing_exponent, exposure.surface_chloride
    rate = exposure.corrosion_rate
    current = rate.mean / _MICRONS_A_YEAR
    return [
        *([_migration(cement, drawing.wb)] if with_migration else []),
        _tabled("ageing_exponent", "beta", ageing, source=f"{ageing.source}, for {cement.name}"),
        _tabled(
            "surface_chloride",
            "lognormal",
            surface,
            high=4 * surface.mean,
            source=f"{surface.source} for {exposure.name}; it depends on the site, so take cores "
            "if you can",
        ),
        _tabled("threshold", "beta", priors.COMMON.threshold),
        _entry(
            "current_density",
            "lognormal",
            f"{rate.source}, for {exposure.name}: {rate.mean:g} um a year, with sd {rate.sd:g}",
            mean=current,
            cov=rate.sd / rate.mean,
            high=10 * current,
        ),
        _tabled("rust_volume_ratio", "uniform", priors.COMMON.rust_volume_ratio),
        _strength(drawing.concrete),
    ]


def _measured(entry: Mapping[str, Any], file: str, cement: priors.Cement) -> dict[str, Any]:
    source, prior = f"measured: the cores in {file}", cement.ageing_exponent
    if entry["name"] == "ageing_exponent":
        published = f"{prior.source}, for {cement.name}"
        # It counts as measured once the cores have taken away half of the variance.
        is_measured = entry["sd"] ** 2 < prior.sd**2 / 2
        source = f"{source}, with {published}" if is_measured else f"{published}, with the cores"
    return {**entry, "source": source}


def _migration(cement: priors.Cement, wb: float) -> dict[str, Any]:
    """Linear between the rows on either side. If one of them is assumed, so is the result."""
    ratios, means, covs = zip(*((r.wb, r.mean, r.cov) for r in cement.migration), strict=True)
    mean, cov = 1e-12 * float(np.interp(wb, ratios, means)), float(np.interp(wb, ratios, covs))
    used = cement.migration[bisect_right(ratios, wb) - 1 : bisect_left(ratios, wb) + 1]
    sources = [row.source for row in used]
    sources.sort(key=lambda source: not source.lower().startswith("assumed"))
    source = f"{'; '.join(dict.fromkeys(sources))}: migration at 28 days, {cement.name}, w/b {wb:g}"
    source += "" if wb in ratios else " (interpolated)"
    bounds = {"low": mean * (1 - 3 * cov), "high": mean * (1 + 3 * cov)}
    return _entry("apparent_diffusivity", "normal", source, mean=mean, cov=cov, **bounds)


def _strength(concrete: str) -> dict[str, Any]:
    """The scatter that puts the characteristic strength, a 5 % quantile, 8 MPa under the mean."""
    mean = class_values(concrete)["compressive_strength"]
    mean_cylinder = float(concrete[1:].partition("/")[0]) + MEAN_MARGIN
    cov = MEAN_MARGIN / NormalDist().inv_cdf(0.95) / mean_cylinder
    source = f"assumed: cubes of {concrete}, with the scatter that EN 1992-1-1's margin implies"
    bounds = {"low": mean * math.exp(-3 * cov), "high": mean * math.exp(3 * cov)}
    return _entry("compressive_strength", "lognormal", source, mean=mean, cov=cov, **bounds)


def _add_convection(drawing: Drawing, case: Settings, entries: list[dict[str, Any]]) -> None:
    """The convection zone of a splashed face, which must end short of the thinnest cover."""
    zone = priors.EXPOSURES[drawing.exposure].convection_depth
    if zone is None:
        return
    deepest = drawing.design_covers()[0] - 1
    if deepest < _LEAST_CONVECTION_RANGE:
        note = f"mm, {zone.author}'s mean convection zone; its scatter does not fit in this cover"
        case["exposure_depth"] = (zone.mean, note)
        return
    source = zone.source
    if deepest < zone.high:
        source += f"; high is cut from {zone.high:g} to fit the cover"
    high = min(zone.high, deepest)
    entries.append(_tabled("exposure_depth", "beta", zone, high=high, source=source))


def _tabled(name: str, distribution: str, prior: priors.Sourced, **changes: Any) -> dict[str, Any]:
    """An entry with the numbers and the source that a table gives."""
    return _entry(name, distribution, **prior.model_dump(exclude={"author"}) | changes)


def _entry(name: str, distribution: str, source: str, **numbers: float) -> dict[str, Any]:
    return {"name": name, "distribution": distribution, **numbers, "source": source}


def _entry_lines(entry: Mapping[str, Any]) -> str:
    pairs = ", ".join(f"{key}: {_written(v, 3)}" for key, v in entry.items() if key != "source")
    unit = lookup(entry["name"]).unit
    comment = "" if unit == "1" else f"  # {unit}"
    return f"  - {{{pairs},{comment}\n     source: {json.dumps(entry['source'])}}}"


def _comment(notes: Sequence[str]) -> list[str]:
    """The notes of the cores. They quote the user's names, which must not end the comment."""
    text = "".join(c if c.isprintable() else " " for c in " ".join(notes))
    return [f"# {line}" for line in textwrap.wrap(text and f"From `covercrack fit`: {text}", 98)]


def _line(key: str, value: Any, comment: str = "") -> str:
    text = f"  {key}: {_written(value, 6)}"
    return f"{text:<34}  # {comment}" if comment else text


def _written(value: Any, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    # With a point and a signed exponent, every YAML reader takes a small number for a number.
    return f"{value:.{digits - 1}e}" if 0 < value < 1e-3 else f"{value:.{digits}g}"


def _choice(option: str, written: Any) -> str:
    """Letter case, spaces and punctuation do not matter: `cem iii/b` is CEM-III/B."""
    letters = [re.sub(r"[\W_]", "", str(text)).lower() for text in (written, *CHOICES[option])]
    for choice, spelled in zip(CHOICES[option], letters[1:], strict=True):
        if spelled == letters[0]:
            return choice
    reason = "has no published values here" if option in ("cement", "exposure") else "is not known"
    raise InputError(f"--{option}: {written!r} {reason}; use one of {', '.join(CHOICES[option])}")


def _number(
    option: str, written: Any, low: float, high: float, unit: str, has_cores: bool
) -> float:
    try:
        number = convert(written, unit)
    except ValueError as error:
        raise InputError(f"--{option}: {error}") from None
    if not low <= number <= high:
        cure = "write the study yourself, starting from the nearest value"
        if option == "wb" and not has_cores:
            cure = "the published diffusivities cover no more, so give cores with --fits"
        shown = {"1": "", "year": " years"}.get(unit, f" {unit}")
        raise InputError(f"--{option}: {number:g} is outside {low:g} to {high:g}{shown}; {cure}")
    return float(f"{number:.6g}")  # as the file will have it
