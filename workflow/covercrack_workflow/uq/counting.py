"""Probabilities counted from runs, with binomial intervals."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv

from covercrack_workflow.arrays import Array, Band


def binomial_interval(
    count: ArrayLike, total: Array | float, confidence: float
) -> tuple[Array, Array]:
    """The Clopper-Pearson interval of count / total. Neither need be a whole number."""
    hits = np.clip(np.asarray(count, dtype=float), 0, total)
    misses, tail = total - hits, (1 - confidence) / 2
    low = betaincinv(np.where(hits > 0, hits, 1), misses + 1, tail)
    high = betaincinv(hits + 1, np.where(misses > 0, misses, 1), 1 - tail)
    # For a small part of one hit, SciPy gives the least positive number in place of zero.
    has_low = (hits > 0) & (low > np.finfo(float).tiny)
    return np.where(has_low, low, 0.0), np.where(misses > 0, high, 1.0)


def effective_count(weights: Array) -> float:
    """The number of equal runs that would be as precise as these weighted ones (Kish)."""
    return float(weights.sum() ** 2 / (weights**2).sum())


def ranked_variance(values: Array, weights: Array) -> Array:
    """Of the weighted mean of values [run, ...], if the runs are spread evenly along their ranks.

    Each then stands for its neighbourhood, so only the differences between neighbours are error.
    """
    spans = (weights[1:] + weights[:-1]) / 2
    return np.tensordot(spans**2, np.diff(values, axis=0) ** 2, 1) / 2


def _ranked_count(hits: NDArray[np.bool_], at_risk: NDArray[np.bool_], weights: Array) -> Array:
    """The number of random runs that would count as well as these (Korn and Graubard).

    Where all runs agree, the next one to differ would be the heaviest that is at risk, or an end.
    """
    share, variance = weights @ hits, ranked_variance(hits.astype(float), weights)
    heaviest = np.maximum((weights[:, None] * at_risk).max(axis=0), weights[0])
    # One or two differences may be luck, so a whole run's worth of doubt is added to theirs.
    return np.where(variance > 0, share * (1 - share) / (variance + weights[0] ** 2), 1 / heaviest)


def reached_by(
    days: ArrayLike,
    at: ArrayLike,
    confidence: float,
    censored_at: ArrayLike = np.inf,
    weights: ArrayLike = 1.0,
    ranked_starts: Array | None = None,
) -> Band:
    """The share of the runs whose event came by each time `at`. NaN days mean that it did not.

    A run that failed at `censored_at` without the event is censored, and the value is Kaplan and
    Meier's estimate. Failures are seldom random, so the interval reaches from none of those runs
    having the event later to all of them having it at once.

    Runs in the order of a targeted design's ranks have a narrower interval. `ranked_starts` are
    then their days of initiation.
    """
    days, ends, weights = np.broadcast_arrays(np.asarray(days, dtype=float), censored_at, weights)
    happened, total = ~np.isnan(days), np.array(effective_count(weights))
    if ranked_starts is not None:
        hits, at_risk = (np.less_equal.outer(moments, at) for moments in (days, ranked_starts))
        total = _ranked_count(hits, at_risk, weights / weights.sum())
    last_seen = np.where(happened, days, ends)
    order = np.lexsort((~happened, last_seen))
    happened, weights = happened[order], weights[order].astype(float)
    passed = np.searchsorted(last_seen[order], np.asarray(at, dtype=float), side="right")

    def share(counted: NDArray[np.bool_]) -> Array:
        running = np.cumsum(weights * counted)
        return np.append(0, running / np.cumsum(weights)[-1])[passed]

    seen, possible = share(happened), share(np.ones_like(happened))
    at_risk = np.maximum(np.cumsum(weights[::-1])[::-1], np.finfo(float).tiny)
    survival = np.append(1, np.cumprod(1 - happened * weights / at_risk))[passed]
    return Band(
        np.clip(1 - survival, seen, possible),
        binomial_interval(seen * total, total, confidence)[0],
        binomial_interval(possible * total, total, confidence)[1],
    )
