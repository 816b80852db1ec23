"""The points of a study: each row of its sweeps, and each draw of its sample."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from covercrack.derived import with_changes

from covercrack_workflow.study.case_table import CaseTable
from covercrack_workflow.study.designs import draw
from covercrack_workflow.study.model import Study, rows_of


@dataclass(frozen=True)
class Point:
    place: str  # where it comes from, for messages
    varied: dict[str, Any]
    values: dict[str, Any]  # all that its case is given
    sweep: int = 0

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
    drawn = draw(study.uncertain, study.sampling, study.correlations)
    for index, varied in enumerate(drawn.to_dict("records")):
        yield Point(f"uncertain: draw {index + 1}", varied, with_changes(study.case, varied))


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
