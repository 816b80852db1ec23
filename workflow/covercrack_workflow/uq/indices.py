"""Sobol indices and Morris effects of one output, by SALib's estimators in the unit cube."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from SALib.analyze import morris, sobol
from scipy import stats

from covercrack_workflow.study import designs
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.basis import Inputs
from covercrack_workflow.uq.surrogate import Surrogate

Array = NDArray[np.float64]

_SCRAMBLES = 8
_BLOCKS_PER_SCRAMBLE = 1024
_RESAMPLES = 200
# Variance that the surrogate misses could be anybody's. A share spread evenly over 0 to 1 has
# this standard deviation.
_SHARE_SD = 12**-0.5


@dataclass(frozen=True)
class Estimate:
    """Values, and the half-widths of their intervals."""

    value: Array
    margin: Array


class SurrogateIndices:
    """Takes the indices of surrogates, floor and ceiling included, on shared Saltelli designs."""

    def __init__(self, uncertain: Sequence[Marginal], seed: int, confidence: float) -> None:
        self._inputs = len(uncertain)
        self._normal = float(stats.norm.ppf((1 + confidence) / 2))
        self._student = float(stats.t.ppf((1 + confidence) / 2, _SCRAMBLES - 1))
        self._uncertain, self._seed = uncertain, seed

    @cached_property
    def _scrambles(self) -> list[Inputs]:
        scrambles = []
        runs = _BLOCKS_PER_SCRAMBLE * (2 * self._inputs + 2)
        for stream in np.random.SeedSequence(self._seed).generate_state(_SCRAMBLES):
            sampling = designs.Sampling(design="saltelli", second_order=True, seed=int(stream))
            points = designs.unit_points(self._inputs, sampling.model_copy(update={"runs": runs}))
            scrambles.append(designs.to_inputs(self._uncertain, points))
        return scrambles

    def __call__(self, surrogate: Surrogate) -> dict[str, Estimate]:
        """S1, ST and S2. The margin adds three errors in quadrature.

        They are the fit's (bootstrap), the sampling of the surrogate (independent scrambles),
        and the variance that the surrogate does not explain (1 - Q²).
        """
        outputs = []
        for inputs in self._scrambles:
            terms = surrogate.terms(inputs)
            outputs.append(surrogate.scale.to_output(terms @ surrogate.coefficients))
        scrambles = self._estimate(np.column_stack(outputs))
        refits = self._estimate(surrogate.scale.to_output(terms @ surrogate.replicates))

        estimates = {}
        for kind, values in scrambles.items():
            value = values.mean(axis=-1)
            # The refits were evaluated on the last scramble, so its own error cancels.
            fitting = np.mean((refits[kind] - values[..., -1:]) ** 2, axis=-1)
            sampling = values.var(axis=-1, ddof=1) / _SCRAMBLES
            missed = (_SHARE_SD * (1 - surrogate.q2)) ** 2
            margin = np.sqrt(self._normal**2 * (fitting + missed) + self._student**2 * sampling)
            estimates[kind] = Estimate(value, margin)
        return estimates

    def _estimate(self, outputs: Array) -> dict[str, Array]:
        """SALib's estimators on each column of [Saltelli row, column]."""
        count = self._inputs
        standard = (outputs - outputs.mean(axis=0)) / outputs.std()
        rows = standard.reshape(_BLOCKS_PER_SCRAMBLE, 2 * count + 2, -1).swapaxes(0, 1).copy()
        a, b, ab, ba = rows[0], rows[-1], rows[1 : count + 1], rows[count + 1 : -1]
        pairs = np.full((count, count, outputs.shape[1]), np.nan)
        for j, k in combinations(range(count), 2):
            pairs[j, k] = pairs[k, j] = sobol.second_order(a, ab[j], ab[k], ba[j], b)
        return {
            "S1": np.array([sobol.first_order(a, mixed, b) for mixed in ab]),
            "ST": np.array([sobol.total_order(a, mixed, b) for mixed in ab]),
            "S2": pairs,
        }


def direct_indices(
    outputs: Array, inputs: int, sampling: designs.Sampling, confidence: float
) -> dict[str, Estimate]:
    """Indices from the runs of a Saltelli design, in whole blocks and in the design's order."""
    found = sobol.analyze(
        designs.unit_problem(inputs),
        outputs,
        calc_second_order=sampling.second_order,
        num_resamples=_RESAMPLES,
        conf_level=confidence,
        seed=sampling.seed + 1,  # SALib takes 0 to mean unseeded.
    )
    estimates = {kind: Estimate(found[kind], found[f"{kind}_conf"]) for kind in ("S1", "ST")}
    if sampling.second_order:
        upper = (found["S2"], found["S2_conf"])
        estimates["S2"] = Estimate(*(np.fmax(half, half.T) for half in upper))
    return estimates


def morris_effects(
    points: Array, outputs: Array, seed: int, confidence: float
) -> dict[str, Estimate]:
    """Mean absolute elementary effects (μ*) and their spread (σ), from whole trajectories."""
    found = morris.analyze(
        designs.unit_problem(points.shape[1]),
        points,
        outputs,
        num_resamples=_RESAMPLES,
        conf_level=confidence,
        num_levels=designs.MORRIS_LEVELS,
        seed=np.random.default_rng(seed),
    )
    # SALib divides by the step of its own grid. Our mid-stratum levels are closer together.
    stretch = designs.MORRIS_LEVELS / (designs.MORRIS_LEVELS - 1)
    mu_star, margin, sigma = (
        stretch * np.asarray(found[key], dtype=float)
        for key in ("mu_star", "mu_star_conf", "sigma")
    )
    return {"mu_star": Estimate(mu_star, margin), "sigma": Estimate(sigma, np.zeros_like(sigma))}
