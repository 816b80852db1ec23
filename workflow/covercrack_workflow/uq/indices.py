"""The sensitivity indices of one output: from the surrogate, or directly from the runs."""

import numpy as np
from scipy.special import ndtri, stdtrit

from covercrack_workflow.arrays import Array, Band
from covercrack_workflow.study import designs
from covercrack_workflow.study.population import Population
from covercrack_workflow.uq.staged.model import BEST
from covercrack_workflow.uq.surrogate import Key, Prediction, Surrogate
from covercrack_workflow.uq.variance_shares import SaltelliDesign, ShapleyDesign

Design = SaltelliDesign | ShapleyDesign

_SCRAMBLES = 8
_BLOCKS_PER_SCRAMBLE = 1024
# The refits are compared on one smaller design, whose own error then cancels.
_REFIT_BLOCKS, _REFITS = 256, slice(41)
_RESAMPLES = 200
# Variance that the surrogate misses could be anybody's. A share spread evenly over 0 to 1 has
# this standard deviation.
_SHARE_SD = 12**-0.5
# The designs cannot share out a variance that comes from a smaller share of the sections.
LEAST_VARYING_SHARE = 0.005


def _about(value: Array, margin: Array) -> Band:
    return Band(value, value - margin, value + margin)


def index_designs(population: Population, seed: int) -> tuple[Design, Design]:
    """The design for the best fit, and that for the refits."""
    kind = ShapleyDesign if population.correlations else SaltelliDesign
    *streams, last = np.random.default_rng(seed).spawn(_SCRAMBLES + 1)
    return kind(population, _BLOCKS_PER_SCRAMBLE, streams), kind(population, _REFIT_BLOCKS, [last])


class SurrogateIndices:
    """Takes the indices of a surrogate's outputs, with their floors and ceilings."""

    def __init__(
        self, surrogate: Surrogate, designs: tuple[Design, Design], confidence: float
    ) -> None:
        self._surrogate, (self._design, self._refit_design) = surrogate, designs
        self._best = Prediction(surrogate, self._design.inputs, BEST)
        self._refits = Prediction(surrogate, self._refit_design.inputs, _REFITS)
        self._normal = float(ndtri((1 + confidence) / 2))
        self._student = float(stdtrit(_SCRAMBLES - 1, (1 + confidence) / 2))

    def outputs(self, key: Key) -> Array:
        """The best fit on its design, which is also a sample of the sections."""
        return self._best.of(key)

    def of(self, key: Key, outputs: Array) -> dict[str, Band] | None:
        """None if nearly all sections give one value. The margin adds three errors in quadrature.

        They are the fit's (its replicates), the sampling of the surrogate (independent scrambles),
        and the variance that the surrogate does not explain (1 - Q²).
        """
        at_an_end = max(np.mean(outputs == outputs.min()), np.mean(outputs == outputs.max()))
        if at_an_end > 1 - LEAST_VARYING_SHARE:
            return None
        with np.errstate(divide="ignore", invalid="ignore"):  # A refit may be constant.
            scrambles = self._design.shares(outputs)
            refits = self._refit_design.shares(self._refits.of(key))
        estimates = {}
        for kind, values in scrambles.items():
            if kind != "S2" and not np.isfinite(values).all():  # So is a whole scramble.
                return None
            shifts = np.nan_to_num(refits[kind][..., 1:] - refits[kind][..., :1], nan=_SHARE_SD)
            fitting = np.mean(np.clip(shifts, -1, 1) ** 2, axis=-1)
            sampling = values.var(axis=-1, ddof=1) / _SCRAMBLES
            missed = (_SHARE_SD * (1 - self._surrogate.fits[key].q2)) ** 2
            margin = np.sqrt(self._normal**2 * (fitting + missed) + self._student**2 * sampling)
            estimates[kind] = _about(values.mean(axis=-1), margin)
        return estimates


def direct_indices(
    outputs: Array, inputs: int, sampling: designs.Sampling, confidence: float
) -> dict[str, Band]:
    """Indices from the runs of a Saltelli design, in whole blocks and in the design's order."""
    from SALib.analyze import sobol  # slow to import, and probabilities do without it

    found = sobol.analyze(
        designs.unit_problem(inputs),
        outputs,
        calc_second_order=sampling.second_order,
        num_resamples=_RESAMPLES,
        conf_level=confidence,
        seed=sampling.seed + 1,  # SALib takes 0 to mean unseeded.
    )
    estimates = {kind: _about(found[kind], found[f"{kind}_conf"]) for kind in ("S1", "ST")}
    if sampling.second_order:
        upper = (found["S2"], found["S2_conf"])
        pairs = _about(*(np.fmax(half, half.T) for half in upper))
        # A pair's share is a part of both totals, which are far less noisy where they are small.
        most = np.minimum.outer(estimates["ST"].high, estimates["ST"].high)
        estimates["S2"] = Band(*(np.clip(edge, -most, most) for edge in pairs))
    return estimates


def morris_effects(points: Array, outputs: Array, seed: int, confidence: float) -> dict[str, Band]:
    """Mean absolute elementary effects (μ*) and their spread (σ), from whole trajectories."""
    from SALib.analyze import morris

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
    return {"mu_star": _about(mu_star, margin), "sigma": _about(sigma, np.zeros_like(sigma))}
