"""Functions whose Sobol indices are known, dressed up as a study's samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.designs import Sampling, draw
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.study.population import Population
from covercrack_workflow.uq.analysis import analyse
from covercrack_workflow.uq.methods import Problem

HORIZON = 1000.0


@dataclass(frozen=True)
class Known:
    inputs: list[Marginal]
    function: Callable
    first: np.ndarray
    total: np.ndarray
    output: str = "crack_width"
    correlations: tuple = ()

    def samples(self, sampling):
        """The function is the final width, or the time to cracking. All else is constant."""
        drawn = draw(self.inputs, sampling, self.correlations)
        values, count = self.function(drawn.to_numpy()), len(drawn)
        is_width = self.output == "crack_width"
        final = values if is_width else np.zeros(count)
        cracking = np.where((values <= HORIZON) & (not is_width), values, np.nan)
        data = {
            "crack_width": (("run", "time"), np.outer(final, [0, 1])),
            "final_crack_width": ("run", final),
            "mass_loss": (("run", "time"), np.zeros((count, 2))),
            "final_mass_loss": ("run", np.zeros(count)),
            "widest_crack": (("run", "time", "face"), np.zeros((count, 2, 4))),
            "final_widest_crack": (("run", "face"), np.zeros((count, 4))),
            "initiation_time": ("run", np.zeros(count)),
            "cracking_time": ("run", cracking),
            "delamination_time": ("run", np.full(count, np.nan)),
            "end_time": ("run", np.full(count, HORIZON)),
            "status": ("run", np.full(count, "completed", dtype=object)),
            "status_detail": ("run", np.full(count, "", dtype=object)),
            "run_id": ("run", np.arange(count).astype(str).astype(object)),
        }
        coords = {"run": np.arange(count), "time": [0.0, HORIZON]}
        return xr.Dataset(data, coords | {name: ("run", drawn[name].values) for name in drawn})

    def analysed(self, **sampling):
        """The workflow's own analysis, at the horizon."""
        design = Sampling(**sampling)
        result = self.analyse(self.samples(design), design)
        return result.dataset.sel(output=self.output, time=HORIZON)

    def analyse(self, samples, sampling, **options):
        population = Population(self.inputs, self.correlations)
        return analyse(
            samples, Problem(population, sampling, Analysis(**{"times": HORIZON} | options))
        )


def _uniform(count, low, high):
    return [
        Marginal(name=f"x{i}", distribution="uniform", low=low, high=high) for i in range(count)
    ]


def _ishigami(a=7.0, b=0.1):
    def function(x):  # Shifted, since a width is never negative.
        return 20 + np.sin(x[:, 0]) * (1 + b * x[:, 2] ** 4) + a * np.sin(x[:, 1]) ** 2

    alone = np.array([(1 + b * np.pi**4 / 5) ** 2 / 2, a**2 / 8, 0])
    joint = 8 * b**2 * np.pi**8 / 225
    variance = alone.sum() + joint
    total = alone + joint * np.array([1, 0, 1])
    return Known(_uniform(3, -np.pi, np.pi), function, alone / variance, total / variance)


def _g_function():
    a = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])
    alone = 1 / (3 * (1 + a) ** 2)
    variance = np.prod(1 + alone) - 1
    return Known(
        _uniform(len(a), 0, 1),
        lambda x: np.prod((np.abs(4 * x - 2) + a) / (1 + a), axis=1),
        alone / variance,
        alone / (1 + alone) * (variance + 1) / variance,
    )


def _linear():
    inputs = [
        Marginal(name="tiny", distribution="loguniform", low=1e-12, high=1e-11),
        Marginal(name="small", distribution="lognormal", mean=1e-6, sd=3e-7),
        Marginal(name="plain", distribution="beta", mean=0.6, sd=0.15, low=0.2, high=2),
        Marginal(name="large", distribution="triangular", low=0, mode=1e5, high=3e5),
        Marginal(name="huge", distribution="normal", mean=1e10, sd=1e9),
    ]
    tiny = 99e-24 / (2 * np.log(10)) - (9e-12 / np.log(10)) ** 2
    slopes = np.array([1e12, 4e6, 10, 1e-5, 2e-9])
    parts = slopes**2 * [tiny, 9e-14, 0.15**2, 7e10 / 18, 1e18]
    return Known(inputs, lambda x: x @ slopes, parts / parts.sum(), parts / parts.sum())


def _ridge(shape, output):
    """shape(a·x) of standard normal x, with |a| = 1. Its indices are double integrals."""
    shares = np.array([0.5, 0.3, 0.15, 0.05])
    z = np.linspace(-7, 7, 1401)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()

    def explained(share):
        values = shape(np.sqrt(share) * z[:, None] + np.sqrt(1 - share) * z)
        means = np.minimum(values, HORIZON) @ weights
        return weights @ (means - weights @ means) ** 2

    first = np.array([explained(share) for share in shares]) / explained(1)
    total = 1 - np.array([explained(1 - share) for share in shares]) / explained(1)
    inputs = [Marginal(name=f"x{i}", distribution="normal", mean=0, sd=1) for i in range(4)]
    return Known(inputs, lambda x: shape(x @ np.sqrt(shares)), first, total, output)


# The last two are hidden in 40 % of the runs, as in the default study.
KNOWN = {
    "ishigami": _ishigami(),
    "g_function": _g_function(),
    "linear": _linear(),
    "clipped": _ridge(lambda s: np.maximum(np.tanh((s + 0.25) / 2), 0), "crack_width"),
    "censored": _ridge(lambda s: 200 + 800 * np.exp(s - 0.25), "cracking_time"),
}
