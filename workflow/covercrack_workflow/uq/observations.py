"""What the runs say about one output: exact values, and bounds where the value is hidden."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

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

    def to_latent(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        relative = values / self.unit
        if self.link == "log":
            return np.log1p(relative)
        return np.sqrt(relative) if self.link == "sqrt" else relative

    def to_output(self, latent: NDArray[np.float64], capped: bool = True) -> NDArray[np.float64]:
        relative = np.maximum(latent, 0.0)
        if self.link == "log":
            relative = np.expm1(np.minimum(relative, _LARGEST_EXPONENT))
        elif self.link == "sqrt":
            relative = relative**2
        return np.minimum(self.unit * relative, self.ceiling if capped else math.inf)


@dataclass(frozen=True)
class Observations:
    """Each run's value. `side` says whether the latent value equals it, or lies below or above.

    The analysed quantity is min(output, ceiling), which every run gives exactly.
    """

    values: NDArray[np.float64]
    side: NDArray[np.int_]
    ceiling: float
    is_time: bool

    def __post_init__(self) -> None:
        if not np.isfinite(self.values).all():
            raise ValueError("an output is not finite; failed runs must be removed first")

    @property
    def capped(self) -> NDArray[np.float64]:
        return np.minimum(self.values, self.ceiling)

    @property
    def varies(self) -> bool:
        noise = max(_ABSOLUTE_NOISE, _RELATIVE_NOISE * float(self.capped.max()))
        return float(np.ptp(self.capped)) > noise

    def scales(self) -> list[Scale]:
        """The scales on which a polynomial may fit this output."""
        largest = float(self.values.max())
        if self.is_time:
            # Times multiply, as in cover² / diffusivity. The small unit keeps zero finite.
            unit = 1e-2 * float(self.values[self.values > 0].min())
            return [Scale("log", unit, self.ceiling)]
        return [Scale("identity", largest, self.ceiling), Scale("sqrt", largest, self.ceiling)]

    def first(self, runs: int) -> Self:
        return replace(self, values=self.values[:runs], side=self.side[:runs])


def amounts(values: ArrayLike, passed: ArrayLike = False) -> Observations:
    """Widths or mass losses. `passed` marks runs that had stopped, whose value is a lower bound."""
    known = np.maximum(np.asarray(values, dtype=float), 0.0)
    stopped = np.broadcast_to(np.asarray(passed, dtype=bool), known.shape)
    side = np.where(known <= _TOE * known.max(), AT_MOST, EXACT)
    if known.min() > _ABSOLUTE_NOISE:
        side[:] = EXACT
    side[stopped] = AT_LEAST
    return Observations(known, side, float(known[stopped].min(initial=math.inf)), is_time=False)


def event_times(times: ArrayLike, ended: ArrayLike) -> Observations:
    """Days to an event. NaN means that it had not happened when the run `ended`."""
    reached = np.asarray(times, dtype=float)
    ends = np.broadcast_to(np.asarray(ended, dtype=float), reached.shape)
    pending = np.isnan(reached)
    values = np.where(pending, ends, reached)
    side = np.select([pending, values <= 0], [AT_LEAST, AT_MOST], EXACT)
    return Observations(values, side, float(ends[pending].min(initial=ends.max())), is_time=True)
