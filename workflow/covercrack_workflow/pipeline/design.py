"""A study's grids or sample, spelled out as checked cases."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from covercrack import Case, InputError, make_case
from covercrack.cost import Cost, estimate

from covercrack_workflow.cache import RESULTS, run_id
from covercrack_workflow.files import disk
from covercrack_workflow.pipeline.outdated import LATEST_STUDY
from covercrack_workflow.study.loading import ALTERNATIVE, load_study
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.points import Point, kinds, points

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

    @property
    def cases(self) -> dict[str, dict[str, Any]]:
        return {run.id: run.values for run in self.runs}

    def runs_among(self, ids: Collection[str]) -> list[Run]:
        """Each of these once, in the order of the rows."""
        return list({run.id: run for run in self.runs if run.id in ids}.values())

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
            "cases": self.cases,
            "columns": self.columns,
            "times": self.times,
        }


def read_manifest(path: Path) -> dict[str, Any]:
    try:
        manifest = json.loads(path.read_bytes())
        return {key: manifest[key] for key in ("study", "digest", "cases", "times")}
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path} is damaged; delete it, or run its study again") from None


def designs_of(path: Path) -> dict[tuple[str, str], Design]:
    """All that a study file solves, by folder under results/ and kind. Its own come first."""

    def latest(study: Study, folder: str) -> Study:
        planned = study.sampling.auto and disk.content(RESULTS / folder / LATEST_STUDY)
        return resumed(study, planned.decode(errors="replace")) if planned else study

    study = load_study(path)
    study = latest(study, study.name)
    designs = {(study.name, kind): expand(study, kind, str(path)) for kind in kinds(study)}
    for name, folder in study.alternative_folders().items():
        variant = latest(load_study(path, {ALTERNATIVE: name}), folder)
        [kind] = kinds(variant)
        designs[folder, kind] = expand(variant, kind, f"{path}: alternatives: {name}")
    return designs


def resumed(study: Study, earlier: str) -> Study:
    """The study in the round of an earlier one, which is JSON, if nothing else has changed."""
    with suppress(KeyError, TypeError, ValueError):
        later = study.with_runs(json.loads(earlier)["sampling"]["runs"])
        return later if later.model_dump_json() == earlier else study
    return study


def expand(study: Study, kind: str, source: str) -> Design:
    """Check every case of the `sweeps` or the `samples`. `source` names the file in messages."""
    if kind not in kinds(study):
        key = "uncertain" if kind == "samples" else "sweeps"
        raise InputError(f"{source} has no `{key}`, so it has no {kind}.zarr")
    rows = list(points(study, kind))
    names = dict.fromkeys([*(name for point in rows for name in point.varied), "duration"])
    design = Design(study, columns={name: [] for name in names})
    schedules: dict[tuple[float, float | None], Case] = {}
    for point in rows:
        case = _checked(point, study, source)
        design.runs.append(Run(run_id(case), point.solved, case.dimension, estimate(case)))
        for name, column in design.columns.items():
            column.append(getattr(case, name))
        schedules.setdefault((case.duration, case.output_interval), case)
    if kind == "sweeps":
        design.columns["sweep"] = [point.sweep for point in rows]
    for name in rows[0].place_in_design:
        design.columns[name] = [point.place_in_design[name] for point in rows]
    design.times = _common_times(list(schedules.values()))
    _check_times(design, kind, source)
    return design


def _checked(point: Point, study: Study, source: str) -> Case:
    try:
        return make_case(point.solved)
    except InputError as error:
        fault = str(error)
    try:
        make_case(study.case)
    except InputError as error:
        if str(error) == fault:
            raise InputError(f"{source}: case: {fault}") from None
    cure = ". To keep the draws valid, narrow or add `low` and `high`" if point.is_draw else ""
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
