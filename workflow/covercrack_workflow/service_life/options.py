"""The study and each of its alternatives, as one of the options of a decision."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import xarray as xr
from covercrack import InputError

from covercrack_workflow.arrays import Array, Band
from covercrack_workflow.service_life.answer import Answer
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.claims import is_rare
from covercrack_workflow.uq.curves import COUNTED, SURROGATE
from covercrack_workflow.uq.limit_states import Use, states_of
from covercrack_workflow.uq.runs import failed

RUN, UPDATED, BOUNDED = "run", "updated", "bounded"


@dataclass(frozen=True)
class Course:
    """The probability of one limit state against time. A value of NaN is not known."""

    times: Array  # days
    chances: Band
    target_passed: Band  # days
    source: str
    covers: Array = field(default_factory=lambda: np.empty(0))  # other nominal ones, in mm
    by_cover: Band | None = None  # [cover, time]

    def by(self, days: Array | float, under_other_covers: bool = False) -> Band:
        """At some of its times. Nothing is reached before time zero."""
        band = self.by_cover if under_other_covers else self.chances
        assert band is not None
        place = self.times.searchsorted(np.maximum(days, 0))
        return Band(*(edge[..., place] * (np.asarray(days) >= 0) for edge in band))


@dataclass(frozen=True)
class Option:
    study: Study
    courses: dict[str, Course]  # by limit state

    @classmethod
    def of_answer(cls, study: Study, answer: Answer) -> Self:
        courses, shown = {}, answer.times.searchsorted(answer.cover_times)
        for name in answer.states:
            source = COUNTED if name in answer.withheld else SURROGATE
            band, by_cover = answer.by_time[name][shown], answer.by_cover.get(name)
            courses[name] = Course(
                answer.cover_times,
                band if name in answer.bounded else _filled(band),
                answer.target_passed[name],
                BOUNDED if name in answer.bounded else source,
                answer.covers,
                by_cover and _filled(by_cover),
            )
        return cls(study, courses)

    @classmethod
    def of_run(cls, study: Study, run: xr.Dataset, times: Array, needed: set[str]) -> Self:
        """A study with no uncertain inputs has one run, and its probabilities are 0 or 1."""
        courses = {}
        for name, state in states_of(study, Use.SERVICE_LIFE).items():
            day = float(np.nan_to_num(state.days(run)[0], nan=np.inf))
            if name in needed and np.isinf(day) and failed(run)[0]:
                raise InputError(
                    f"its run failed before it showed {state.noun}, so it has no costs: "
                    f"{run['status_detail'].values[0]}"
                )
            courses[name] = Course(times, Band(*[1.0 * (day <= times)] * 3), Band(*[day] * 3), RUN)
        return cls(study, courses)

    @property
    def nominal_cover(self) -> float:
        built = self.study.service_life and self.study.service_life.cover
        if built:
            return built.mean
        for entry in self.study.uncertain:
            if entry.name == "cover":
                return float(entry.quantile((np.arange(1024) + 0.5) / 1024).mean())
        return self.study.median_case().cover


def _filled(band: Band) -> Band:
    """A blank value is all but 0 or 1."""
    nearest = np.where(is_rare(band), band.low, band.high)
    return Band(np.where(np.isnan(band.value), nearest, band.value), band.low, band.high)
