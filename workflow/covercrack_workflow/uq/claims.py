"""Which estimates may be given as a number. Cells, figures and sentences all follow these rules."""

from typing import Any

import numpy as np

from covercrack_workflow.arrays import Band
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.service_life import USUAL_TARGET

NEGLIGIBLE = 0.001  # A probability is not resolved this near to 0 or 1.
# One run in a sample has an upper bound of about five times its share, and half a run of ten.
_WIDEST_RATIO = 10
_LEAST_SHARE = 0.0005  # of a variance; a smaller one is zero to three decimals


def stated(chance: Band, *, is_counted: bool = False) -> Band:
    """A probability, with NaN for each value of which only the bounds are known.

    A run's weight can be tiny, so a counted value may rest on a small part of one run.
    """
    value, low, high = map(np.asarray, chance)
    # Distances from the nearer of 0 and 1.
    own, nearest, farthest = np.where(
        value < 0.5, [value, low, high], 1 - np.array([value, high, low])
    )
    if is_counted:
        is_bound = (own < NEGLIGIBLE) | ((nearest < NEGLIGIBLE) & (own < farthest / _WIDEST_RATIO))
    else:
        is_bound = (own < NEGLIGIBLE) & (farthest - own > NEGLIGIBLE)
    return Band(
        np.where(is_bound | ((low == 0) & (high == 1)), np.nan, value)[()], chance.low, chance.high
    )


def harmless_gap(study: Study) -> float:
    """Between the surrogate's interval and the counted one.

    Those of a targeted design are so narrow that they miss each other at some time by chance.
    """
    target = study.service_life.target_probability if study.service_life else USUAL_TARGET
    return min(target, USUAL_TARGET) / 10 * study.sampling.is_targeted


def is_rare(chance: Band) -> Any:
    """For a probability without a value: whether its bounds put it near 0, and not near 1."""
    return chance.low <= 1 - chance.high


def within_noise(found: Any, kind: str) -> Any:
    """Where an index's interval reaches zero. `found` is a Dataset or a DataFrame of indices."""
    return found[f"{kind}_low"] <= (0 if kind.startswith("mu_star") else _LEAST_SHARE)
