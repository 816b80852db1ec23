"""What is valid in a study but probably not meant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from covercrack import Case, InputError, make_case, materials
from covercrack.cautions import cautions, without_effect
from covercrack.contents import Content
from covercrack.derived import MIX, mix, with_changes
from covercrack.parameters import lookup

from covercrack_workflow.shown_units import shown
from covercrack_workflow.study.distributions import Uncertain
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.points import Point, kinds, points

# The draws of a sample are alike, so this many show what the rest would.
_MOST_DRAWS = 1024
# A value lies outside a distribution if at most this probability is beyond it.
_TAIL = 0.005


@dataclass(frozen=True)
class SweepInput:
    """What the sweeps use for one uncertain input, in those of their cases that do not vary it."""

    name: str
    values: tuple[float, ...]  # increasing; empty if it is unset, or if every case varies it
    swept: bool  # every case of the sweeps varies it
    outside: bool  # a value lies outside the distribution, or the input is unset

    def describe(self) -> str:
        """The values with their unit, such as "0.22 % of binder"."""
        if not self.values:
            return "swept" if self.swept else "unset"
        unit = shown(lookup(self.name).unit)
        ends = dict.fromkeys(f"{unit.of(value):.4g}" for value in (self.values[0], self.values[-1]))
        return f"{' to '.join(ends)} {unit.name}".removesuffix(" 1")


def sweep_inputs(study: Study) -> list[SweepInput]:
    """One entry for each uncertain input, or none if the study has no sweeps."""
    if not (study.sweeps and study.uncertain):
        return []
    cases = list(_valid_cases(points(study, "sweeps")))
    found = []
    for entry in study.uncertain:
        used = {_value_in(case, entry.name) for p, case in cases if not _varies(p, entry.name)}
        values = tuple(sorted(value for value in used if value is not None))
        outside = None in used or any(_lies_outside(entry, value) for value in values)
        found.append(SweepInput(entry.name, values, swept=not used, outside=outside))
    return found


def study_warnings(study: Study) -> list[str]:
    """One sentence for each thing in the study that is valid but probably not meant."""
    if study.sampling.shares_damage:  # Its runs have no current, but its answer has.
        sampling = study.sampling.model_copy(update={"shares_damage": False})
        study = study.model_copy(update={"sampling": sampling})
    checked = {kind: list(_valid_cases(_as_written(study, kind))) for kind in kinds(study)}
    return [
        *study.loading_warnings,
        *_sweep_warnings(study),
        *_mean_warnings(study),
        *(warning for cases in checked.values() for warning in _case_warnings(cases)),
        *_unused_warnings(study, [pair for cases in checked.values() for pair in cases]),
    ]


def _valid_cases(some: Iterable[Point]) -> Iterator[tuple[Point, Case]]:
    for point in some:
        try:
            yield point, make_case(point.values)
        except InputError:
            continue  # planning refuses the study, with the reason


def _as_written(study: Study, kind: str) -> Iterator[Point]:
    """The points, with each uncertain content on the basis that the user gave it."""
    converted = {u.name: u.converted_from for u in study.uncertain if u.converted_from}
    factors = {
        name: Content(1.0, basis).in_percent_of_binder(*mix(study.case))
        for name, basis in converted.items()
    }
    for point in islice(points(study, kind), _MOST_DRAWS if kind == "samples" else None):
        written = {
            name: f"{point.values[name] / factors[name]} {basis}"
            for name, basis in converted.items()
            if kind == "samples"
            or (study.sweeps_at == "medians" and name in point.values.keys() - point.varied.keys())
        }
        yield replace(point, values=point.values | written)


def _sweep_warnings(study: Study) -> Iterator[str]:
    if outside := [f"{u.name} {u.describe()}" for u in sweep_inputs(study) if u.outside]:
        cure = "give them under `case`, or add `sweeps_at: medians`"
        yield (
            f"the sweeps use values outside the distributions in `uncertain` "
            f"({', '.join(outside)})" + (f"; {cure}" if study.sweeps_at == "case" else "")
        )


def _mean_warnings(study: Study) -> Iterator[str]:
    is_alternative = bool(study.sampling.shared_with)
    is_used = any(seen.kind == "count" for seen in study.observations)
    # A real structure keeps it for an inspection that is still to come.
    is_idle = not (is_used or is_alternative or study.service_life)
    if is_idle and any(entry.mean_sd for entry in study.uncertain):
        yield "mean_sd has no effect until `observations` has a count, such as 6 of 80"


def _case_warnings(cases: list[tuple[Point, Case]]) -> Iterator[str]:
    """The first warning about each parameter, and how many more cases have one."""
    found = defaultdict(list)
    for point, case in cases:
        for name, sentence in cautions(case, point.values).items():
            found[name].append((point, sentence))
    for name, listed in found.items():
        (point, sentence), *others = listed
        # A real structure has some sections with too little salt to corrode.
        is_usual = name == "threshold" and all(p.is_draw and "never" in s for p, s in listed)
        share = sum(point.place_in_design.get("weight", 1 / len(cases)) for point, _ in listed)
        if is_usual and share <= 0.5:
            continue
        more = f"; the same holds for {len(others)} more of the {len(cases)} cases checked"
        place = point.place if point.is_draw else point  # a draw's values would fill the screen
        yield f"{place}: {sentence}{more if others else ''}"


def _unused_warnings(study: Study, cases: list[tuple[Point, Case]]) -> Iterator[str]:
    """A varied value should matter in each of its cases, and a value under `case` in some."""
    varied_reasons: dict[str, list[str | None]] = defaultdict(list)
    given_reasons: dict[str, list[str | None]] = {name: [] for name in study.case}
    converting = {name for seen in study.observations for name in seen.mix}
    if study.service_life:  # A real structure keeps it for the cores of a later inspection.
        converting.add("binder_content")
    for point, case in cases:
        reasons = without_effect(case, point.values)
        for name in point.varied:
            varied_reasons[name].append(reasons.get(name))
        for name, value in study.case.items():
            if point.values.get(name) == value:
                given_reasons[name].append(reasons.get(name))
    for name, found in given_reasons.items():
        if cases and not found:
            yield f"case: {name} has no effect: a swept or uncertain value replaces it in every run"
        elif found and all(found) and name not in converting:
            # A stored study has lost its observations, which may use the mix.
            yield f"case: {name} has no effect{' on the runs' * (name in MIX)}: {found[0]}"
    for name, found in varied_reasons.items():
        if reason := next(filter(None, found), None):
            where = "" if len(set(found)) == 1 else " in some of its cases"
            yield f"{name} is varied, but has no effect{where}: {reason}"


def _varies(point: Point, name: str) -> bool:
    """Whether the point sets this parameter, or one that stands in its place."""
    return name in point.varied or name not in with_changes({name: 1.0}, point.varied)


def _value_in(case: Case, name: str) -> Any:
    """The parameter's value or, if it is unset, the value that would give the same case."""
    if (value := getattr(case, name)) is not None:
        return value
    return {
        "diffusivity": materials.chloride_diffusivity(case),
        "apparent_diffusivity": materials.apparent_diffusivity(case),
        "surface_chloride": materials.surface_content(case),
        "salinity": materials.surface_content(case) / materials.content_of_salinity(case, 1.0),
        "rust_volume_ratio": 1 + materials.rust_expansion(case),
        "temperature": None if case.monthly_temperatures else case.reference_temperature,
        "side_cover": case.cover,
        "anodic_length": case.length,
    }.get(name)


def _lies_outside(entry: Uncertain, value: float) -> bool:
    flat = entry.distribution in ("uniform", "loguniform")
    low, high = entry.support() if flat else entry.quantile([_TAIL, 1 - _TAIL])
    return not low <= value <= high
