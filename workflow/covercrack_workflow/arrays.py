"""The types in which numbers pass between the layers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# In a table or a store, these end the names of a value and of its two bounds.
BOUNDS = ("", "_low", "_high")


def bounded(name: str) -> list[str]:
    return [name + bound for bound in BOUNDS]


@dataclass(frozen=True)
class Band:
    """A number or an array, and the bounds of its interval. It unpacks in that order.

    An infinite time or cover lies beyond what the runs show, on that side.
    """

    value: Any
    low: Any
    high: Any

    @classmethod
    def read(cls, store: Any, name: str) -> Self:
        """From a Dataset or a DataFrame."""
        return cls(*(store[column].values[()] for column in bounded(name)))

    def named(self, name: str) -> dict[str, Any]:
        """As the columns of a table."""
        return dict(zip(bounded(name), self, strict=True))

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.low, self.high))

    def __getitem__(self, where: Any) -> "Band":
        return Band(*(edge[where] for edge in self))

    def excludes(self, other: "Band", gap: float = 0.0) -> NDArray[np.bool_]:
        """Where the two intervals are further apart than the gap."""
        return (self.low > other.high + gap) | (self.high < other.low - gap)


Verdict = Literal["met", "missed", "open"]  # The last means that the runs cannot tell.


def verdict_on(chance: Band, target: float) -> Verdict:
    if chance.high <= target:
        return "met"
    return "missed" if chance.low > target else "open"


def stacked(bands: list[Band]) -> Band:
    """With one more axis, the first."""
    return Band(*map(np.array, zip(*bands, strict=True)))
