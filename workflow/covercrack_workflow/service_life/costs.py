"""The expected cost of an option, counted as Life-365 does: each falls at the start of its year."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from covercrack import schedule
from covercrack.case import unchecked_values
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.arrays import Array, Band
from covercrack_workflow.service_life.options import Option
from covercrack_workflow.study.costs import Costs
from covercrack_workflow.study.population import Population

_MOMENT = 1e-6  # days; what happens on the first day of a year belongs to that year
_DRAWS = 1024


@dataclass(frozen=True)
class Span:
    """The ages between which costs count, in days."""

    start: float
    end: float
    is_built: bool  # The study's own construction has been paid for.

    @property
    def years(self) -> int:
        return math.ceil((self.end - self.start - _MOMENT) / DAYS_PER_YEAR)

    @property
    def year_ends(self) -> Array:
        ends = self.start + DAYS_PER_YEAR * np.arange(1, self.years + 1)
        return np.minimum(ends, self.end) - _MOMENT


@dataclass(frozen=True)
class Bill:
    """What an option costs for each m². Arrays have the years on their last axis."""

    costs: Costs
    construction: Array | float
    layings: Array  # the expected number in each year
    first_repaired: Band  # the share of the sections, by the end of each year

    @classmethod
    def of(cls, option: Option, costs: Costs, own: Option, own_costs: Costs, span: Span) -> Self:
        """`own` is the study's own option, whose cover the construction price includes."""
        further = (costs.cover or 0) * (option.nominal_cover - own.nominal_cover)
        construction = costs.construction + further - span.is_built * own_costs.construction
        state, delay = costs.trigger
        layings = _layings(option, span, is_new=not own.study.median_case().barrier_life)
        return cls(costs, construction, layings, option.courses[state].by(span.year_ends - delay))

    def under_other_covers(self, option: Option, span: Span) -> Self | None:
        """With one more axis, for the covers of its course."""
        state, delay = self.costs.trigger
        if (course := option.courses[state]).by_cover is None:
            return None
        further = (self.costs.cover or 0) * (course.covers - option.nominal_cover)
        repaired = course.by(span.year_ends - delay, under_other_covers=True)
        return replace(self, construction=self.construction + further, first_repaired=repaired)

    def present(self, discount: float | None = None) -> dict[str, Band]:
        """Each part as a present value, and their total."""
        worth, band = self._worth(discount), self.first_repaired
        # A section that is first repaired a year sooner costs this much more.
        weights = -np.diff(self._repairs_after() @ worth, append=0)
        ends = np.sort([band.low * weights, band.high * weights], axis=0).sum(axis=-1)
        repairs = Band(band.value @ weights, np.maximum(ends[0], 0), ends[1])
        protection = (self.costs.barrier or 0) * self.layings @ worth
        return {
            "construction": Band(*[self.construction] * 3),
            "protection": Band(*[protection] * 3),
            "repairs": repairs,
            "total": Band(*(self.construction + protection + edge for edge in repairs)),
        }

    def cumulative(self) -> Array:
        """The present value of all that has been spent by each year."""
        repairs = np.diff(self.first_repaired.value, prepend=0) @ self._repairs_after()
        yearly = repairs + (self.costs.barrier or 0) * self.layings
        return self.construction + np.cumsum(yearly * self._worth(None))

    def _worth(self, discount: float | None) -> Array:
        """Today's worth of a price that is paid in each year."""
        rate = self.costs.discount if discount is None else discount
        return ((1 + self.costs.inflation) / (1 + rate)) ** np.arange(
            len(self.layings), dtype=float
        )

    def _repairs_after(self) -> Array:
        """[year of the first repair, year]: what a section's repairs cost at today's prices."""
        years, interval = np.arange(len(self.layings)), self.costs.repair_interval / DAYS_PER_YEAR
        later = np.arange(0, len(years), interval) + 1e-9
        counts, since = np.bincount(later.astype(int), minlength=len(years)), years - years[:, None]
        return self.costs.repair * self.costs.repair_share * counts[since] * (since >= 0)


def _layings(option: Option, span: Span, is_new: bool) -> Array:
    """A barrier that the study itself lacks must be paid for, however early it is laid."""
    study, inputs = option.study, {}
    if study.uncertain:
        population = Population.of(study)
        inputs = population.inputs(population.ranks(_DRAWS, study.sampling.seed))
    days = schedule.barrier_layings(unchecked_values(study.median_case(), inputs), span.end)
    draws = days[0].size if len(days) else 1
    days[:1] = np.maximum(days[:1], span.start) if is_new else days[:1]
    days = days[(days > span.start - _MOMENT) & (days < span.end - _MOMENT)]
    years = ((days - span.start + _MOMENT) / DAYS_PER_YEAR).astype(int)
    return np.bincount(years, minlength=span.years) / draws
