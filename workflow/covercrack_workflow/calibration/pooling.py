"""Pool the fits of many cores into the distributions that a study samples."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from covercrack_workflow.calibration.fits import Estimate, Fit

FEWEST_CORES = 3


@dataclass(frozen=True)
class Pool:
    """One value for each pooled core. Contents are NaN where the binder content is unknown."""

    ages: np.ndarray  # days
    reference_age: float  # days
    ageing_exponent: float | None
    diffusivity: np.ndarray  # m²/s, at the reference age if there is an exponent
    surface: np.ndarray  # % of binder
    background: np.ndarray  # % of binder


def ageing_exponent(fits: Sequence[Fit]) -> Estimate | None:
    """Regress -ln D on ln age, within the cores that were measured at several ages."""
    by_core = defaultdict(list)
    for fit in fits:
        if not fit.flag:
            by_core[fit.profile.core].append((fit.profile.age, fit.apparent_diffusivity.value))
    repeated = [np.log(pairs) for pairs in by_core.values() if len(pairs) > 1]
    if not repeated:
        return None
    age, diffusivity = np.concatenate([logs - logs.mean(axis=0) for logs in repeated]).T
    slope = age @ diffusivity / (age @ age)
    freedom = len(age) - len(repeated) - 1
    misfit = np.sum((diffusivity - slope * age) ** 2)
    return Estimate(-slope, np.sqrt(misfit / freedom / (age @ age)) if freedom else np.nan)


def pool_fits(fits: Sequence[Fit], exponent: float | None = None) -> Pool | None:
    """Pool the cores that have no flag, each at its greatest age. Return None if too few do.

    A fit with the model's transport is already free of ageing, so it gets no exponent.
    """
    sound = (fit for fit in sorted(fits, key=lambda fit: fit.profile.age) if not fit.flag)
    cores = list({fit.profile.core: fit for fit in sound}.values())
    if len(cores) < FEWEST_CORES:
        return None
    ages = np.array([fit.profile.age for fit in cores])
    reference = max(float(np.median(ages)), 1.0)
    if exponent is None and cores[0].diffusivity is None and (found := ageing_exponent(fits)):
        exponent = float(np.clip(found.value, 0, 1))
    ageing = (ages / reference) ** (exponent or 0)
    to_binder = np.array([fit.profile.to_binder or np.nan for fit in cores])
    diffusivity = ageing * [fit.apparent_diffusivity.value for fit in cores]
    surface = to_binder * [fit.surface.value for fit in cores]
    background = to_binder * [fit.background.value for fit in cores]
    return Pool(ages, reference, exponent, diffusivity, surface, background)


def lognormal_moments(values: np.ndarray) -> tuple[float, float]:
    """Return the mean and sd of the lognormal whose logarithm has the sample's mean and sd."""
    variance = np.log(values).var(ddof=1)
    mean = np.exp(np.log(values).mean() + variance / 2)
    return mean, mean * np.sqrt(np.expm1(variance))
