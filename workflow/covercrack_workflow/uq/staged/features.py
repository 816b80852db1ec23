"""Orthonormal polynomials of the quantities on which a stage depends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.distributions import Marginal, import_chaospy
from covercrack_workflow.uq.chaos.basis import polynomials, products

# A term's expected variance is the product of its features' relevances, once for each power.
MAIN, LIKELY, UNLIKELY = 0.25, 0.1, 0.002
_DEGREE = 3
_MOST_TERMS = 60
_LEAST_RELEVANCE = 0.001
# Beyond the runs by this many standard deviations, a feature is held where it is.
_MARGIN = 0.5
_TINY = 1e-300


@dataclass(frozen=True)
class Terms:
    """Hermite polynomials of standardised features."""

    names: tuple[str, ...]
    ranges: Array  # [(centre, spread, lowest, highest), feature]
    exponents: NDArray[np.int_]  # [term, feature]; the first term is the constant
    relevance: Array  # each term's expected variance, against that of a main linear term
    recurrence: Array  # [(alpha, beta), degree]

    @classmethod
    def of(cls, features: Mapping[str, Array], relevance: Mapping[str, float]) -> Self:
        """The terms for these features of the runs. Features that do not vary are left out."""
        names = tuple(name for name, values in features.items() if np.ptp(values) > 1e-9)
        table = np.array([features[name] for name in names]).reshape(len(names), -1 if names else 1)
        spread = table.std(axis=1)
        bounds = table.min(axis=1) - _MARGIN * spread, table.max(axis=1) + _MARGIN * spread
        exponents, recurrence = _candidates(len(names))
        expected = np.prod(np.array([relevance[n] for n in names]) ** exponents, axis=1) / MAIN
        ranked = np.argsort(-(expected + (exponents.sum(axis=1) <= 1)), kind="stable")
        ranked = ranked[expected[ranked] >= _LEAST_RELEVANCE][: max(_MOST_TERMS, len(names) + 1)]
        ranges = np.array([table.mean(axis=1), spread, *bounds])
        return cls(names, ranges, exponents[ranked], expected[ranked], recurrence)

    def at(self, features: Mapping[str, Array]) -> Array:
        """[point, term]."""
        count = len(next(iter(features.values())))
        table = np.array([features[name] for name in self.names]).reshape(len(self.names), count)
        centre, spread, lowest, highest = self.ranges[..., None]
        standard = (np.clip(table, lowest, highest) - centre) / spread
        return products(polynomials(standard, self.recurrence[None], _DEGREE), self.exponents)


def input_features(uncertain: Sequence[Marginal], inputs: Mapping[str, Array]) -> dict[str, Array]:
    """Each input, as its logarithm where it is sure to be positive."""
    return {
        # Runs that show only ingress have no current.
        e.name: np.log(np.maximum(inputs[e.name], _TINY)) if _is_positive(e) else inputs[e.name]
        for e in uncertain
    }


def trusted_range(entry: Marginal, values: Array) -> tuple[float, float]:
    """The values of an input between which the stages follow it, given those of the runs."""
    feature = input_features([entry], {entry.name: values})[entry.name]
    ends = np.array([feature.min(), feature.max()]) + _MARGIN * feature.std() * np.array([-1, 1])
    low, high = np.exp(ends) if _is_positive(entry) else ends
    return float(low), float(high)


def _is_positive(entry: Marginal) -> bool:
    return entry.logarithmic or entry.support()[0] > 0


@cache
def _candidates(features: int) -> tuple[NDArray[np.int_], Array]:
    chaospy = import_chaospy()
    recurrence = chaospy.Normal().ttr(np.arange(_DEGREE + 1))
    if not features:
        return np.zeros((1, 0), dtype=int), recurrence
    return chaospy.glexindex(0, _DEGREE + 1, features, graded=True).astype(int), recurrence
