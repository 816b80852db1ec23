"""The points of a study: each row of its sweeps, and each draw of its sample."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from covercrack.derived import with_changes

from covercrack_workflow.study.case_table import CaseTable
from covercrack_workflow.study.model import Study, rows_of
from covercrack_workflow.study.population import Population
from covercrack_workflow.study.targeting import SHOWS_DAMAGE, draws_of, run_on


@dataclass(frozen=True)
class Point:
    place: str  # where it comes from, for messages
    varied: dict[str, Any]
    values: dict[str, Any]  # all that the study gives its case
    sweep: int = 0
    place_in_design: dict[str, Any] = field(default_factory=dict)  # its stratum, rank and weight
    of_the_design: dict[str, Any] = field(default_factory=dict)  # what that changes in its run

    @property
    def solved(self) -> dict[str, Any]:
        """The values of its run. Warnings and assumptions are about the study's `values`."""
        return self.values | self.of_the_design

    @property
    def is_draw(self) -> bool:
        return self.place.startswith("uncertain: draw")

    def __str__(self) -> str:
        varied = ", ".join(f"{name} = {_short(value)}" for name, value in self.varied.items())
        return f"{self.place} ({varied})" if varied else self.place


def kinds(study: Study) -> list[str]:
    """The names of the study's stores, without .zarr."""
    return ["sweeps"] * study.has_sweeps + ["samples"] * study.has_samples


def points(study: Study, kind: str) -> Iterator[Point]:
    """The points of the `sweeps` or of the `samples`, in the order of their store."""
    return _sweep_points(study) if kind == "sweeps" else _sample_points(study)


def _sweep_points(study: Study) -> Iterator[Point]:
    if not study.sweeps:
        yield Point("case", {}, study.case)
    shared = study.sweep_base()
    for index, sweep in enumerate(study.sweeps):
        for row, varied in enumerate(rows_of(sweep)):
            place = (
                sweep.where(row) if isinstance(sweep, CaseTable) else f"sweeps: entry {index + 1}"
            )
            yield Point(place, varied, with_changes(shared, varied), index)


def _sample_points(study: Study) -> Iterator[Point]:
    case = study.median_case() if study.sampling.is_targeted else None
    draws = draws_of(Population.of(study), study.sampling, case)
    places = [] if draws.places is None else draws.places.to_dict("records")
    for index, varied in enumerate(draws.inputs.to_dict("records")):
        place, values = places[index] if places else {}, with_changes(study.case, varied)
        changes = run_on(case) if case and place["stratum"] in SHOWS_DAMAGE else {}
        changes |= {"current_density": 0.0} if study.sampling.shares_damage else {}
        name = f"uncertain: draw {index + 1}"
        yield Point(name, varied, values, place_in_design=place, of_the_design=changes)


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
