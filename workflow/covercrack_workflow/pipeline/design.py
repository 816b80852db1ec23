"""A study's grids or sample, spelled out as checked cases."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from covercrack import Case, InputError, make_case
from covercrack.cost import Cost, estimate

from covercrack_workflow.cache import run_id
from covercrack_workflow.study.case_table import CaseTable
from covercrack_workflow.study.designs import draw
from covercrack_workflow.study.model import Study

# Of one series in one store. It bounds the memory of aggregation.
MOST_RUN_TIMES = 20_000_000
_MOST_MERGED_TIMES = 1000


@dataclass(frozen=True)
class Run:
    """What planning needs to know of one case."""

    id: str
    values: dict[str, Any]
    dimension: int
    cost: Cost


@dataclass
class Design:
    """The rows of a sweeps or samples store, in order. Equal cases may repeat."""

    study: Study
    runs: list[Run] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    times: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def distinct_runs(self) -> list[Run]:
        return list({run.id: run for run in self.runs}.values())

    def digest(self) -> str:
        """Changes whenever the store would."""
        identity = json.dumps([self.study.model_dump_json(), [run.id for run in self.runs]])
        return hashlib.sha256(identity.encode()).hexdigest()[:16]

    def manifest(self) -> dict[str, Any]:
        """All that aggregation needs, so that it does not depend on the study file."""
        return {
            "study": self.study.model_dump_json(),
            "digest": self.digest(),
            "run_ids": [run.id for run in self.runs],
            "cases": {run.id: run.values for run in self.runs},
            "columns": self.columns,
            "times": self.times,
        }


@dataclass(frozen=True)
class _Point:
    place: str
    values: dict[str, Any]
    sweep: int = 0

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {_short(value)}" for name, value in self.values.items())
        return f"{self.place} ({values})" if values else self.place


def kinds(study: Study) -> list[str]:
    """The names of the study's stores, without .zarr."""
    return ["sweeps"] * study.has_sweeps + ["samples"] * study.has_samples


def expand(study: Study, kind: str, source: str) -> Design:
    """Check every case of the `sweeps` or the `samples`. `source` names the file in messages."""
    if kind not in kinds(study):
        key = "uncertain" if kind == "samples" else "sweeps"
        raise InputError(f"{source} has no `{key}`, so it has no {kind}.zarr")
    points = list(_grid_points(study) if kind == "sweeps" else _sample_points(study))
    names = dict.fromkeys([*(name for point in points for name in point.values), "duration"])
    design = Design(study, columns={name: [] for name in names})
    schedules: dict[tuple[float, float | None], Case] = {}
    warned = []
    for point in points:
        values = study.case | point.values
        case = _checked(values, point, study, source)
        design.runs.append(Run(run_id(case), values, case.dimension, estimate(case)))
        for name, column in design.columns.items():
            column.append(getattr(case, name))
        schedules.setdefault((case.duration, case.output_interval), case)
        if warnings := case.warnings():
            warned.append(f"{point}: {warnings[0]}")
    if kind == "sweeps":
        design.columns["sweep"] = [point.sweep for point in points]
    if warned:
        others = f"; {len(warned) - 1} more of the {len(points)} cases have such a warning"
        design.warnings.append(f"{source}: {warned[0]}{others if warned[1:] else ''}")
    design.times = _common_times(list(schedules.values()))
    _check_times(design, kind, source)
    return design


def _grid_points(study: Study) -> Iterator[_Point]:
    if not study.sweeps:
        yield _Point("case", {})
    for index, sweep in enumerate(study.sweeps):
        if isinstance(sweep, CaseTable):
            for row, values in enumerate(sweep.rows()):
                yield _Point(sweep.where(row), values, index)
        else:
            for combination in product(*sweep.values()):
                values = dict(zip(sweep, combination, strict=True))
                yield _Point(f"sweeps: entry {index + 1}", values, index)


def _sample_points(study: Study) -> Iterator[_Point]:
    for index, values in enumerate(draw(study.uncertain, study.sampling).to_dict("records")):
        yield _Point(f"uncertain: draw {index + 1}", values)


def _checked(values: dict[str, Any], point: _Point, study: Study, source: str) -> Case:
    try:
        return make_case(values)
    except InputError as error:
        fault = str(error)
    try:
        make_case(study.case)
    except InputError as error:
        if str(error) == fault:
            raise InputError(f"{source}: case: {fault}") from None
    drawn = point.place.startswith("uncertain")
    cure = ". To keep the draws valid, narrow or add `low` and `high`" if drawn else ""
    raise InputError(f"{source}: {point}: {fault}{cure}")


def _common_times(cases: list[Case]) -> list[float]:
    """Every case's output times or, if those are too many, the longest case's."""
    longest = max(cases, key=lambda case: case.duration).output_times()
    merged = longest
    for case in cases:
        merged = np.union1d(merged, case.output_times())
        if len(merged) > max(_MOST_MERGED_TIMES, len(longest)):
            return list(longest.tolist())
    return list(merged.tolist())


def _check_times(design: Design, kind: str, source: str) -> None:
    if len(design.runs) * len(design.times) > MOST_RUN_TIMES:
        raise InputError(
            f"{source}: output_interval: {len(design.runs):,} runs at {len(design.times):,} times "
            f"are above the limit of {MOST_RUN_TIMES:,} values in a series; raise output_interval"
        )
    if kind == "samples":
        try:
            design.study.analysis.check(min(design.columns["duration"]))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
