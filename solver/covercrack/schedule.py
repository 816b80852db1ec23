"""The exposure, the ageing and the histories as functions of time, which is in days."""

import math

import numpy as np

from covercrack import materials
from covercrack.parameters import Chloride, History, Ingress

ZERO_CELSIUS = 273.15


def factor(history: History, time: float) -> float:
    """The value of a history at this time. An empty history is 1."""
    return float(np.interp(time, *np.transpose(history))) if history else 1.0


def integral(history: History, times: np.ndarray) -> np.ndarray:
    """The exact integral of a history's factor, from the first of these increasing times."""
    if not history:
        return times - times[0]
    kinks, factors = np.transpose(history)
    grid = np.union1d(times, kinks[(kinks > times[0]) & (kinks < times[-1])])
    values = np.interp(grid, kinks, factors)
    areas = np.cumsum(np.diff(grid) * (values[1:] + values[:-1]) / 2)
    return np.append(0.0, areas)[np.searchsorted(grid, times)]


def boundary_content(ingress: Ingress, time: float) -> float:
    """The total content that the exposed faces are in equilibrium with, in % of binder."""
    growth = math.sqrt(time / ingress.surface_growth_time) if ingress.surface_growth_time else 1.0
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
    return max(boundary_content(ingress, time) for time in times)


def matured_time(chloride: Chloride, time: float) -> float:
    """The time in which unaged concrete at the reference temperature lets in as much chloride.

    fib Bulletin 34 puts k (t0/t)^a D t under the root of the error function. So (t0/t)^a scales
    the mean diffusivity since time zero, and the present one is the derivative of this function.
    """
    if time <= 0:
        return 0.0
    warmth = 1.0
    if chloride.temperature is not None:
        inverse = 1 / (chloride.reference_temperature + ZERO_CELSIUS)
        inverse -= 1 / (chloride.temperature + ZERO_CELSIUS)
        warmth = math.exp(chloride.temperature_coefficient * inverse)
    return warmth * time * (chloride.ageing_reference_time / time) ** chloride.ageing_exponent
