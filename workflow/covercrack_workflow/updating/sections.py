"""Sections that are drawn from the surrogate, and what an inspection would find in them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.observations import Observation
from covercrack_workflow.study.population import Population
from covercrack_workflow.study.shared_means import InputScale
from covercrack_workflow.updating.ties import Tie, ties_to
from covercrack_workflow.uq import runs as sample
from covercrack_workflow.uq.limit_states import States, Use, in_order, states_of
from covercrack_workflow.uq.outcomes import SERIES
from covercrack_workflow.uq.staged.features import trusted_range
from covercrack_workflow.uq.staged.model import Forecast, StagedModel
from covercrack_workflow.uq.surrogate import Surrogate


@dataclass(frozen=True)
class ValidatedStages:
    """The stages, and how far the runs vouch for them."""

    stages: StagedModel
    scales: dict[str, InputScale]
    events: States  # those that are validated
    caps: dict[str, float]  # for each validated series, the value at which the first runs stop
    ranges: dict[str, tuple[float, float]]  # of each input
    clipped: dict[str, tuple[float, float]]  # A built cover counts as at the end of this range.
    ties: dict[str, Tie] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study, runs: xr.Dataset, surrogate: Surrogate) -> Self:
        stages, built = surrogate.stages, Population.of(study).built
        assert stages is not None
        caps, states = {}, states_of(study, Use.UPDATE)
        for name in SERIES:
            if name not in surrogate.withheld_curves:
                last, _ = sample.series_at(runs, name, np.array([np.inf]))
                caps[name] = float(last[sample.stopped(runs)].min(initial=np.inf))
        clipped = {e.name: e.support() for e in study.uncertain if built and e.name == "cover"}
        shown = sample.inputs_of(runs, study.uncertain)
        if sample.is_targeted(runs):
            # It skips only sections that do not corrode, and the closed form carries those. So it
            # vouches for as much as a plain sample of its size.
            population = Population.of(study)
            plain = population.inputs(population.ranks(runs.sizes["run"], study.sampling.seed))
            shown = {name: np.append(values, plain[name]) for name, values in shown.items()}
        return cls(
            stages,
            {entry.name: InputScale.of(entry, built) for entry in study.uncertain},
            {n: s for n, s in states.items() if n not in surrogate.withheld_stages},
            caps,
            {e.name: trusted_range(e, shown[e.name]) for e in study.uncertain} | clipped,
            clipped,
        )

    def tied_to(self, series: str, runs: xr.Dataset) -> Self:
        return replace(self, ties=ties_to(series, self.stages, runs, self.events))

    @property
    def duration(self) -> float:
        return self.stages.case.duration

    @property
    def draws(self) -> NDArray[np.int_]:
        """The numbers of the fits that are draws of the surrogate's error."""
        return np.arange(1, self.stages.fits)


@dataclass(frozen=True)
class Sections:
    """Each has its inputs, one draw of the fit and its own scatter about that fit."""

    model: ValidatedStages
    scores: Array  # [section, input]
    fits: NDArray[np.int_]
    scatter: Array  # [section, link]

    @cached_property
    def inputs(self) -> dict[str, Array]:
        scales = self.model.scales
        return {name: scales[name].at(z) for name, z in zip(scales, self.scores.T, strict=True)}

    @cached_property
    def days(self) -> dict[str, Array]:
        """To each validated event. None comes before the one that leads to it."""
        days = {}
        for name in self.model.events:
            tie = self.model.ties.get(name)
            found = tie.days(self._forecast, self.scatter) if tie else self._forecast.event(name)
            days[name] = found[:, 0]
        return in_order(days)

    def amount(self, name: str, day: float) -> Array:
        """A series, or the content on the bar."""
        if name not in SERIES:
            return self._forecast.bar_content(day)[:, 0]
        return self._forecast.series(name, day)[:, 0]

    def shows(self, seen: Observation) -> Array:
        """What a faultless inspection would find. A yes is 1, and a no is 0."""
        if seen.kind == "input":
            return self.inputs[seen.quantity]
        if seen.kind == "reading":
            return self.amount(seen.quantity, seen.days)
        return (self.days[seen.quantity] <= seen.days).astype(float)

    def beyond_the_runs(self) -> Array:
        """[section, input]: 1 where the input lies outside the range that the runs vouch for."""
        pairs = [(self.inputs[name], *ends) for name, ends in self.model.ranges.items()]
        return np.column_stack([(x < low) | (x > high) for x, low, high in pairs]).astype(float)

    @cached_property
    def _forecast(self) -> Forecast:
        held = {n: np.clip(self.inputs[n], *ends) for n, ends in self.model.clipped.items()}
        return Forecast(self.model.stages, self.inputs | held, self.fits, self.scatter.T)
