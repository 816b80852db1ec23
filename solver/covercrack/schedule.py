"""The exposure, the ageing and the histories as functions of time, which is in days.

In `boundary_content` and `matured_time`, the time and any parameter may be NumPy arrays, which
broadcast together.
"""

import math
from typing import Any

import numpy as np

from covercrack import materials
from covercrack.parameters import Chloride, Exposure, History, Ingress
from covercrack.units import DAYS_PER_YEAR

ZERO_CELSIUS = 273.15
MONTH = DAYS_PER_YEAR / 12
_YEARS_BY_MONTH = 3


def factor(history: History, time: Any) -> Any:
    """The value of a history at this time. An empty history is 1."""
    return np.interp(time, *np.transpose(history)) if history else 1.0


def integral(history: History, times: np.ndarray) -> np.ndarray:
    """The exact integral of a history's factor, from the first of these increasing times."""
    if not history:
        return times - times[0]
    kinks, factors = np.transpose(history)
    grid = np.union1d(times, kinks[(kinks > times[0]) & (kinks < times[-1])])
    values = np.interp(grid, kinks, factors)
    areas = np.cumsum(np.diff(grid) * (values[1:] + values[:-1]) / 2)
    return np.append(0.0, areas)[np.searchsorted(grid, times)]


def boundary_content(ingress: Ingress, time: Any) -> Any:
    """The total content that the exposed faces are in equilibrium with, in % of binder."""
    growth_time = ingress.surface_growth_time
    growth = np.ones_like(time, float) if growth_time is None else np.sqrt(time / growth_time)
    return materials.surface_content(ingress) * growth * factor(ingress.surface_history, time)


def highest_boundary_content(ingress: Ingress, duration: float) -> float:
    """The peak of `boundary_content` within the duration."""
    if not ingress.exposed_faces:
        return 0.0
    times = [0.0, duration, *(t for t, _ in ingress.surface_history if t < duration)]
    if (
        ingress.surface_history and ingress.surface_growth_time
    ):  # the product can peak between pairs
        times.extend(np.linspace(0, duration, 200))
    return float(boundary_content(ingress, np.array(times)).max())


def is_under_barrier(exposure: Exposure, time: Any) -> Any:
    """Whether a membrane or a coating works at this time. Both arguments may hold arrays."""
    if exposure.barrier_life is None:
        return False
    since = time - exposure.barrier_start
    in_cycle = since if exposure.barrier_interval is None else since % exposure.barrier_interval
    return (since >= 0) & (in_cycle < exposure.barrier_life)


def barrier_layings(exposure: Exposure, until: float) -> np.ndarray:
    """The times [laying, ...] at which a barrier is laid. Some may lie after `until`."""
    if exposure.barrier_life is None:
        return np.zeros(0)
    start, interval = exposure.barrier_start, exposure.barrier_interval
    if interval is None:
        return np.array([start])
    count = max(math.ceil(np.max((until - start) / interval)), 1)
    return np.array([start + laying * interval for laying in range(count)])


def barrier_changes(exposure: Exposure, until: float) -> list[float]:
    """The times within a run at which its barrier starts or ceases to work."""
    layings, life = barrier_layings(exposure, until), exposure.barrier_life or 0.0
    has_gaps = (exposure.barrier_interval or math.inf) > life
    changes = np.append(layings, layings + life) if has_gaps else layings[:1]
    return sorted(time for time in changes.tolist() if 0 < time < until)


def matured_time(chloride: Chloride, time: Any) -> Any:
    """The time in which unaged concrete at the reference temperature lets in as much chloride.

    It is the integral, from time zero, of the present diffusivity over its reference value.
    """
    if chloride.monthly_temperatures is not None:
        return _matured_through_seasons(chloride, chloride.monthly_temperatures, time)
    aged = _aged_time(chloride, time)
    return aged if chloride.temperature is None else _warmth(chloride, chloride.temperature) * aged


def _warmth(chloride: Chloride, temperature: Any) -> Any:
    """Arrhenius' factor on the diffusivity."""
    inverse = 1 / (chloride.reference_temperature + ZERO_CELSIUS) - 1 / (temperature + ZERO_CELSIUS)
    return np.exp(chloride.temperature_coefficient * inverse)


def _aged_time(chloride: Chloride, time: Any) -> Any:
    """`matured_time` at the reference temperature.

    In Life-365, (t0/t)^a scales the present diffusivity at the age t. fib Bulletin 34 puts
    (t0/t)^a D t under the root of the error function, so there it scales the mean diffusivity
    since casting, and the present one is (1 - a) times that.
    """
    exponent, reference = chloride.ageing_exponent, chloride.ageing_reference_time
    if chloride.ageing_law == "life365":
        exponent = np.minimum(exponent, 1 - 1e-8)  # the integral tends to a logarithm at 1

    def since_casting(age: Any) -> Any:
        ageing_for = age if chloride.ageing_end is None else np.minimum(age, chloride.ageing_end)
        mean = (reference / np.where(ageing_for > 0, ageing_for, 1)) ** exponent
        return mean * (ageing_for + (1 - exponent) * (age - ageing_for))

    start = chloride.age_at_exposure
    aged = since_casting(start + np.maximum(time, 0)) - since_casting(start)
    return aged / (1 - exponent) if chloride.ageing_law == "life365" else aged


def _matured_through_seasons(chloride: Chloride, temperatures: tuple[float, ...], time: Any) -> Any:
    """The first years are summed month by month, since the concrete then ages quickly.

    Later years take the mean warmth, on a clock that runs fast in warm months and slow in cold
    ones. That keeps the cost the same for any time, and is within 0.2 % of the monthly sum.
    """
    warmths = [_warmth(chloride, temperature) for temperature in temperatures]
    early, aged = 0.0, 0.0
    for month, warmth in enumerate(warmths * _YEARS_BY_MONTH):
        before, aged = aged, _aged_time(chloride, np.minimum(time, (month + 1) * MONTH))
        early = early + warmth * (aged - before)

    start, mean_warmth = _YEARS_BY_MONTH * DAYS_PER_YEAR, sum(warmths) / 12
    end = np.maximum(time, start)
    in_year = end % DAYS_PER_YEAR
    for month, warmth in enumerate(warmths):
        gain = warmth / mean_warmth - 1
        # The clock is set to be right on average, which cancels the error of first order.
        mean_lead = gain * MONTH * (11.5 - month) / 12
        start = start - mean_lead
        end = end - mean_lead + gain * np.clip(in_year - month * MONTH, 0, MONTH)
    return early + mean_warmth * (_aged_time(chloride, end) - _aged_time(chloride, start))
