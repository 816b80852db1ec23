"""What the runs say about one output: exact values, and bounds where the value is hidden."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from covercrack_workflow.arrays import Array

Link = Literal["identity", "sqrt", "log"]

AT_MOST, EXACT, AT_LEAST = -1, 0, 1
# A spread below this part of the values is rounding, not an effect of the inputs.
_RELATIVE_NOISE = 1e-6
# Likewise in the output's own unit: a nanometre of width, 0.1 s of time.
_ABSOLUTE_NOISE = 1e-6
# Amounts below this part of the largest are the toe of the curve, and count as "at most".
_TOE = 0.01
_LARGEST_EXPONENT = 50.0


@dataclass(frozen=True)
class Scale:
    """The map between an output, which is never negative, and the latent polynomial."""

    link: Link
    unit: float
    ceiling: float

    def to_latent(self, values: Array) -> Array:
        relative = values / self.unit
        if self.link == "log":
            return np.log1p(relative)
        return np.sqrt(relative) if self.link == "sqrt" else relative

    def to_output(self, latent: Array, capped: bool = True) -> Array:
        relative = np.maximum(latent, 0.0)
        if self.link == "log":
            relative = np.expm1(np.minimum(relative, _LARGEST_EXPONENT))
        elif self.link == "sqrt":
            relative = relative**2
        return np.minimum(self.unit * relative, self.ceiling if capped else math.inf)


@dataclass(frozen=True)
class Observations:
    """Each run's value. `side` says whether the latent value equals it, or lies below or above.

    The analysed quantity is min(output, ceiling). Every run gives it exactly, unless it failed
    before it got that far.
    """

    values: Array
    side: NDArray[np.int_]
    ceiling: float
    is_time: bool

    def __post_init__(self) -> None:
        if not np.isfinite(self.values).all():
            raise ValueError("an output is not finite; failed runs must be removed first")

    @property
    def capped(self) -> Array:
        return np.minimum(self.values, self.ceiling)

    @property
    def known(self) -> NDArray[np.bool_]:
        """The runs that give the capped output exactly."""
        return (self.side != AT_LEAST) | (self.values >= self.ceiling)

    @property
    def varies(self) -> bool:
        known = self.capped[self.known]
        noise = max(_ABSOLUTE_NOISE, _RELATIVE_NOISE * float(known.max(initial=0)))
        return len(known) > 1 and float(np.ptp(known)) > noise

    def errors(self, predicted: Array) -> Array:
        """Of predictions of the capped output. A bound that is respected is no error."""
        error = np.minimum(predicted, self.ceiling) - self.capped
        return np.where(self.known, error, np.minimum(error, 0))

    def q2(self, predicted: Array) -> float:
        """The share of the variance that the predictions explain."""
        variance = np.var(self.capped[self.known])
        return float(1 - np.sum(self.errors(predicted) ** 2) / self.known.sum() / variance)

    def scales(self) -> list[Scale]:
        """The scales on which a polynomial may fit this output."""
        largest = float(self.values.max())
        if self.is_time:
            # Times multiply, as in cover² / diffusivity. The small unit keeps zero finite.
            unit = 1e-2 * float(self.values[self.values > 0].min())
            return [Scale("log", unit, self.ceiling)]
        return [Scale("identity", largest, self.ceiling), Scale("sqrt", largest, self.ceiling)]


def amounts(
    values: ArrayLike, stopped: ArrayLike = False, failed: ArrayLike = False
) -> Observations:
    """Widths or mass losses. A run that had `stopped` or `failed` gives a lower bound.

    Stopping is part of the study, so the output is capped where runs stop. A failure sets no cap.
    """
    known = np.maximum(np.asarray(values, dtype=float), 0.0)
    stopped, failed = (
        np.broadcast_to(mask, known.shape).astype(bool) for mask in (stopped, failed)
    )
    side = np.where(known <= _TOE * known.max(), AT_MOST, EXACT)
    if known.min() > _ABSOLUTE_NOISE:
        side[:] = EXACT
    side[stopped | failed] = AT_LEAST
    return Observations(known, side, float(known[stopped].min(initial=math.inf)), is_time=False)


def event_times(times: ArrayLike, horizon: float, failed_at: ArrayLike = np.inf) -> Observations:
    """Days to an event, up to the horizon. NaN means that it had not happened at the run's end."""
    reached = np.asarray(times, dtype=float)
    pending = ~(reached <= horizon)
    values = np.where(pending, np.minimum(failed_at, horizon), reached)
    side = np.select([pending, values <= 0], [AT_LEAST, AT_MOST], EXACT)
    return Observations(values, side, horizon, is_time=True)
