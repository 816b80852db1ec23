"""The one method that fits each design, applied to each output at each time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import xarray as xr
from covercrack import Case

from covercrack_workflow.arrays import Band
from covercrack_workflow.study import designs
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.population import Population
from covercrack_workflow.uq import indices
from covercrack_workflow.uq.chaos.observations import Observations
from covercrack_workflow.uq.limit_states import IN_EVERY_STUDY, States, Use, states_of
from covercrack_workflow.uq.surrogate import Fit, Key, Surrogate, fit_surrogate

OK, UNDEFINED, WITHHELD = "ok", "undefined", "withheld"
_WITHOUT_A_SURROGATE = {"saltelli": "direct", "morris": "screening"}
_LEAST_VARYING_RUNS = 16
_LEAST_TRAJECTORIES = 4


@dataclass(frozen=True)
class Finding:
    """The indices of one output, or why there are none."""

    state: str
    reason: str = ""
    estimates: dict[str, Band] = field(default_factory=dict)
    fit: Fit | None = None
    variance: float | None = None  # of the sections as built, where the surrogate gives it


@dataclass(frozen=True)
class Problem:
    """What is analysed, and how. Without a `case`, the inputs need not be the model's."""

    population: Population
    sampling: designs.Sampling
    options: Analysis
    case: Case | None = None
    states: States = field(default_factory=lambda: IN_EVERY_STUDY)  # all that the stages give
    asks_service_life: bool = False

    @classmethod
    def of(cls, study: Study) -> "Problem":
        model = study.median_case(), states_of(study, Use.UPDATE), study.service_life is not None
        return cls(Population.of(study), study.sampling, study.analysis, *model)

    @property
    def answered(self) -> States:
        """The limit states whose probabilities the study asks for."""
        use = Use.SERVICE_LIFE if self.asks_service_life else Use.EVERY_STUDY
        return {name: state for name, state in self.states.items() if state.use <= use}

    @property
    def method(self) -> str:
        return _WITHOUT_A_SURROGATE.get(self.sampling.design, "surrogate")

    @property
    def kinds(self) -> list[str]:
        """The indices that the method gives."""
        if self.population.correlations:
            return ["shapley"]
        if self.method == "screening":
            return ["mu_star", "sigma"]
        return ["S1", "ST", *["S2"] * (self.method == "surrogate" or self.sampling.second_order)]

    @cached_property
    def index_designs(self) -> tuple[indices.Design, indices.Design]:
        return indices.index_designs(self.population, self.sampling.seed)

    def fit(self, runs: xr.Dataset, observed: Mapping[Key, Observations]) -> Surrogate:
        uncertain, min_q2, seed = self.population.uncertain, self.options.min_q2, self.sampling.seed
        return fit_surrogate(runs, observed, uncertain, self.case, self.states, min_q2, seed)

    def find(
        self, runs: xr.Dataset, observed: Mapping[Key, Observations], surrogate: Surrogate
    ) -> dict[Key, Finding]:
        """The finding for each observed output. `runs` are whole blocks, in the design's order."""
        findings = {key: _without_variance(o) for key, o in observed.items() if not o.varies}
        varying = {key: found for key, found in observed.items() if key not in findings}
        if self.method == "direct":
            return findings | {key: self._directly(found) for key, found in varying.items()}
        if self.method == "screening":
            return findings | {key: self._screen(runs, found) for key, found in varying.items()}
        shared = indices.SurrogateIndices(surrogate, self.index_designs, self.options.confidence)
        return findings | {key: _through_surrogate(surrogate, shared, key) for key in varying}

    def _directly(self, observed: Observations) -> Finding:
        count = len(self.population.uncertain)
        independent = observed.capped.reshape(-1, self.sampling.block(count))[:, [0, -1]]
        varying = independent.size - np.unique(independent, return_counts=True)[1].max()
        if varying < _LEAST_VARYING_RUNS:
            reason = (
                f"only {varying} of {independent.size} independent runs differ from the commonest "
                f"value, and direct indices need {_LEAST_VARYING_RUNS}"
            )
            return Finding(WITHHELD, reason)
        confidence = self.options.confidence
        return Finding(
            OK, "", indices.direct_indices(observed.capped, count, self.sampling, confidence)
        )

    def _screen(self, runs: xr.Dataset, observed: Observations) -> Finding:
        count, sampling = len(self.population.uncertain), self.sampling
        if len(observed.values) < (needed := _LEAST_TRAJECTORIES * sampling.block(count)):
            return Finding(WITHHELD, f"screening needs {needed} runs")
        points = designs.unit_points(count, sampling)[runs["run"].values]
        confidence = self.options.confidence
        return Finding(
            OK, "", indices.morris_effects(points, observed.capped, sampling.seed, confidence)
        )


def _through_surrogate(surrogate: Surrogate, shared: indices.SurrogateIndices, key: Key) -> Finding:
    if (fit := surrogate.fits.get(key)) is None:
        return Finding(WITHHELD, surrogate.withheld[key])
    outputs = shared.outputs(key)
    variance = float(outputs.var())
    if key in surrogate.withheld:
        return Finding(WITHHELD, surrogate.withheld[key], {}, fit, variance)
    if (estimates := shared.of(key, outputs)) is None:
        share = 100 * (1 - indices.LEAST_VARYING_SHARE)
        reason = f"over {share:g} % of the sections give the same value, so little is left to share"
        return Finding(UNDEFINED, reason, {}, fit, variance)
    return Finding(OK, "", estimates, fit, variance)


def _without_variance(observed: Observations) -> Finding:
    if observed.known.sum() < 2:
        return Finding(WITHHELD, "fewer than two runs give its value; raise sampling.runs")
    if observed.ceiling < observed.values.max():
        return Finding(WITHHELD, "runs that stopped hide its spread; raise stop_width")
    if observed.is_time and observed.capped[observed.known].min() >= observed.ceiling:
        return Finding(UNDEFINED, "no run reaches it, so there is no variance to share")
    return Finding(UNDEFINED, "every run gives the same value, so there is no variance to share")
