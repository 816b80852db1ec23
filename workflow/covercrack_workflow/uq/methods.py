"""The one analysis that fits each design, applied to one output at one time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from covercrack_workflow.study import designs
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq import fitting
from covercrack_workflow.uq.indices import (
    Estimate,
    SurrogateIndices,
    direct_indices,
    morris_effects,
)
from covercrack_workflow.uq.observations import Observations
from covercrack_workflow.uq.runs import inputs_of
from covercrack_workflow.uq.surrogate import Surrogate

OK, UNDEFINED, WITHHELD = "ok", "undefined", "withheld"
METHODS = {"sobol": "surrogate", "lhs": "surrogate", "saltelli": "direct", "morris": "screening"}
_LEAST_VARYING_RUNS = 16
_LEAST_TRAJECTORIES = 4


@dataclass(frozen=True)
class Finding:
    """The indices of one output, or why there are none."""

    state: str
    reason: str = ""
    estimates: dict[str, Estimate] = field(default_factory=dict)
    surrogate: Surrogate | None = None


def method_for(
    samples: xr.Dataset,
    rows: NDArray[np.int_],
    uncertain: Sequence[Marginal],
    sampling: designs.Sampling,
    options: Analysis,
) -> Callable[[Observations], Finding]:
    """A function of the observations at `rows`, or at a leading part of them in whole blocks."""
    count, block = len(uncertain), sampling.block(len(uncertain))
    method = METHODS[sampling.design]
    inputs = inputs_of(samples, uncertain).iloc[rows]
    indices_of = SurrogateIndices(uncertain, sampling.seed, options.confidence)

    def through_surrogate(observed: Observations) -> Finding:
        try:
            surrogate = fitting.fit(
                uncertain, inputs[: len(observed.values)], observed, seed=sampling.seed
            )
        except fitting.TooFewRuns as error:
            return Finding(WITHHELD, str(error))
        if not surrogate.q2 >= options.min_q2:
            reason = f"the surrogate's Q² is {surrogate.q2:.3f}, under {options.min_q2:g}"
            return Finding(WITHHELD, reason, surrogate=surrogate)
        return Finding(OK, estimates=indices_of(surrogate), surrogate=surrogate)

    def directly(observed: Observations) -> Finding:
        independent = observed.capped.reshape(-1, block)[:, [0, -1]]
        varying = independent.size - np.unique(independent, return_counts=True)[1].max()
        if varying < _LEAST_VARYING_RUNS:
            reason = (
                f"only {varying} of {independent.size} independent runs differ from the commonest "
                f"value, and direct indices need {_LEAST_VARYING_RUNS}"
            )
            return Finding(WITHHELD, reason)
        estimates = direct_indices(observed.capped, count, sampling, options.confidence)
        return Finding(OK, estimates=estimates)

    def by_screening(observed: Observations) -> Finding:
        used = len(observed.values)
        if used < _LEAST_TRAJECTORIES * block:
            return Finding(WITHHELD, f"screening needs {_LEAST_TRAJECTORIES * block} runs")
        points = designs.unit_points(count, sampling)[rows[:used]]
        effects = morris_effects(points, observed.capped, sampling.seed, options.confidence)
        return Finding(OK, estimates=effects)

    chosen = {"surrogate": through_surrogate, "direct": directly, "screening": by_screening}[method]

    def find(observed: Observations) -> Finding:
        if observed.varies:
            return chosen(observed)
        if len(observed.values) < 2:
            return Finding(WITHHELD, "one run shows no variance")
        if observed.ceiling < observed.values.max():
            return Finding(WITHHELD, "runs that stopped hide its spread; raise stop_width")
        return Finding(
            UNDEFINED, "every run gives the same value, so there is no variance to share"
        )

    return find
