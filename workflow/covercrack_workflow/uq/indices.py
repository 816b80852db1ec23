"""The sensitivity indices of one output: from the surrogate, or directly from the runs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from SALib.analyze import morris, sobol
from scipy import stats

from covercrack_workflow.study import designs
from covercrack_workflow.uq.population import Population
from covercrack_workflow.uq.staged.model import BEST
from covercrack_workflow.uq.surrogate import Key, Prediction, Surrogate
from covercrack_workflow.uq.variance_shares import SaltelliDesign, ShapleyDesign

Array = NDArray[np.float64]
Design = SaltelliDesign | ShapleyDesign

_SCRAMBLES = 8
_BLOCKS_PER_SCRAMBLE = 1024
# The refits are compared on one smaller design, whose own error then cancels.
_REFIT_BLOCKS, _REFITS = 512, slice(41)
_RESAMPLES = 200
# Variance that the surrogate misses could be anybody's. A share spread evenly over 0 to 1 has
# this standard deviation.
_SHARE_SD = 12**-0.5
# The designs cannot share out a variance that comes from a smaller share of the sections.
LEAST_VARYING_SHARE = 0.005


@dataclass(frozen=True)
class Estimate:
    """Values, and the half-widths of their intervals."""

    value: Array
    margin: Array


def index_designs(population: Population, seed: int) -> list[Design]:
    """Independent scrambles, and last the design for the refits."""
    kind = ShapleyDesign if population.correlations else SaltelliDesign
    sizes = [*[_BLOCKS_PER_SCRAMBLE] * _SCRAMBLES, _REFIT_BLOCKS]
    streams = np.random.default_rng(seed).spawn(len(sizes))
    return [kind(population, size, rng) for size, rng in zip(sizes, streams, strict=True)]


class SurrogateIndices:
    """Takes the indices of a surrogate's outputs, with their floors and ceilings."""

    def __init__(self, surrogate: Surrogate, designs: list[Design], confidence: float) -> None:
        self._surrogate, self._designs = surrogate, designs
        self._normal = float(stats.norm.ppf((1 + confidence) / 2))
        self._student = float(stats.t.ppf((1 + confidence) / 2, _SCRAMBLES - 1))

    @cached_property
    def _predictions(self) -> list[Prediction]:
        fits = [*[BEST] * _SCRAMBLES, _REFITS]
        pairs = zip(self._designs, fits, strict=True)
        return [Prediction(self._surrogate, design.inputs, chosen) for design, chosen in pairs]

    def variance(self, key: Key) -> float:
        return float(self._predictions[0].of(key).var())

    def of(self, key: Key) -> dict[str, Estimate] | None:
        """None if nearly all sections give one value. The margin adds three errors in quadrature.

        They are the fit's (its replicates), the sampling of the surrogate (independent scrambles),
        and the variance that the surrogate does not explain (1 - Q²).
        """
        outputs = [prediction.of(key) for prediction in self._predictions]
        pooled = np.concatenate(outputs[:-1])
        at_an_end = max(np.mean(pooled == pooled.min()), np.mean(pooled == pooled.max()))
        if at_an_end > 1 - LEAST_VARYING_SHARE or not all(np.ptp(part) for part in outputs):
            return None
        with np.errstate(divide="ignore", invalid="ignore"):  # A refit may be constant.
            *scrambles, refits = (d.shares(o) for d, o in zip(self._designs, outputs, strict=True))
        estimates = {}
        for kind, refitted in refits.items():
            values = np.concatenate([scramble[kind] for scramble in scrambles], axis=-1)
            shifts = np.nan_to_num(refitted[..., 1:] - refitted[..., :1], nan=_SHARE_SD)
            fitting = np.mean(np.clip(shifts, -1, 1) ** 2, axis=-1)
            sampling = values.var(axis=-1, ddof=1) / _SCRAMBLES
            missed = (_SHARE_SD * (1 - self._surrogate.fits[key].q2)) ** 2
            margin = np.sqrt(self._normal**2 * (fitting + missed) + self._student**2 * sampling)
            estimates[kind] = Estimate(values.mean(axis=-1), margin)
        return estimates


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
