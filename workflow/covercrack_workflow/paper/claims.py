"""A row of the validation table, and the rules that give its verdict."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

# Every number has the same tolerance. The paper does not state the bar's diameter, and that alone
# moves the width by this much.
TOLERANCE = 0.10
AGREES, MISSES, UNCHECKED = "agrees", "misses", "not checked"


@dataclass(frozen=True)
class Claim:
    """One row of the table.

    `key` names the row and never changes. `ours` is our result in words, and `value` is the number
    that the verdict rests on. `holds` is None if the claim could not be checked.
    """

    key: str
    claim: str
    source: str
    ours: str
    holds: bool | None
    value: float | None = None

    @property
    def verdict(self) -> str:
        return UNCHECKED if self.holds is None else AGREES if self.holds else MISSES


def compare(key: str, claim: str, source: str, ours: float, theirs: float, unit: str = "") -> Claim:
    """Compare our number with the one that the source states."""
    if not np.isfinite(ours):
        return Claim(key, claim, source, "not reached within the run", False)
    text = f"{ours:#.3g} {unit}".rstrip() + f" ({percent_change(ours, theirs)})"
    return Claim(key, claim, source, text, within(ours, theirs), ours)


def within(ours: float, theirs: float, tolerance: float = TOLERANCE) -> bool:
    return bool(abs(ours - theirs) <= tolerance * abs(theirs))


def is_increasing(values: Iterable[float]) -> bool:
    """Whether each value is above the one before it. Any NaN makes this false."""
    return all(low < high for low, high in pairwise(values))


def percent_change(value: float, reference: float, decimals: int = 0) -> str:
    if reference == 0:
        return "against zero"
    return f"{100 * (value / reference - 1):+z.{decimals}f} %"


def joined(values: Iterable[float], form: str = ".3f") -> str:
    return " / ".join(f"{value:{form}}" if np.isfinite(value) else "never" for value in values)
