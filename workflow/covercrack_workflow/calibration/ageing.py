"""The ageing exponent of cores that were measured at several ages.

Two ages that lie close together say little about it, so what the cores show is combined with the
published distribution for the cement, by Bayes' rule.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from covercrack_workflow.calibration.fits import FittedValue
from covercrack_workflow.calibration.fits_table import Row
from covercrack_workflow.study.priors import BetaPrior

# Assumed: ln D of one place repeats no better than the first, and no worse than the second.
_LEAST_SCATTER, _MOST_SCATTER = 0.02, 1.0


@dataclass(frozen=True)
class Repeats:
    """ln age and ln D of the repeated measurements, each less the mean of its own core."""

    log_ages: np.ndarray
    log_diffusivities: np.ndarray
    freedom: int  # the measurements, less one for each core
    fit_error: float  # the usual standard error of one ln D

    def estimate(self) -> FittedValue:
        """The exponent from the cores alone. One core at two ages gives no error."""
        spread = self.log_ages @ self.log_ages
        exponent = -self.log_ages @ self.log_diffusivities / spread
        if self.freedom == 1:
            return FittedValue(exponent, np.nan)
        misfit = self._misfits(np.array([exponent]))[0]
        return FittedValue(exponent, np.sqrt(misfit / (self.freedom - 1) / spread))

    def combined_with(self, prior: BetaPrior) -> BetaPrior:
        """The beta distribution with the mean and the sd of the posterior."""
        shares = (np.arange(1000) + 0.5) / 1000
        exponents = prior.low + (prior.high - prior.low) * shares
        # A few repeats may agree by chance, so their scatter is integrated out, not estimated.
        least = float(np.clip(self.fit_error, _LEAST_SCATTER, _MOST_SCATTER / 2))
        scatters = np.geomspace(least, _MOST_SCATTER, 60)[:, None]
        logs = -self.freedom * np.log(scatters) - self._misfits(exponents) / (2 * scatters**2)
        mass = np.exp(logs - logs.max()).sum(axis=0) * stats.beta.pdf(shares, *prior.shapes)
        mean = np.average(exponents, weights=mass)
        sd = np.sqrt(np.average((exponents - mean) ** 2, weights=mass))
        return prior.model_copy(update={"mean": float(mean), "sd": max(float(sd), 0.001)})

    def _misfits(self, exponents: np.ndarray) -> np.ndarray:
        return np.sum((self.log_diffusivities + np.outer(exponents, self.log_ages)) ** 2, axis=1)


def repeats_of(rows: Sequence[Row]) -> Repeats | None:
    """Return None if no core determines its diffusivity at two ages."""
    by_core: dict[str, dict[float, Row]] = defaultdict(dict)
    for row in rows:
        if not row["flag"] and row["apparent_diffusivity"] > 0:
            by_core[row["core"]][row["age_years"]] = row
    cores = [list(ages.values()) for ages in by_core.values() if len(ages) > 1]
    if not cores:
        return None
    logs = [np.log([(r["age_years"], r["apparent_diffusivity"]) for r in core]) for core in cores]
    ages, diffusivities = np.concatenate([one - one.mean(axis=0) for one in logs]).T
    errors = [r["apparent_diffusivity_se"] / r["apparent_diffusivity"] for c in cores for r in c]
    error = float(np.median(np.nan_to_num(errors)))
    return Repeats(ages, diffusivities, len(ages) - len(cores), error)
