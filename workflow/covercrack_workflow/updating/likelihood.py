"""How probable an observation is, given what the surrogate predicts for it.

The surrogate's own error is in the prediction: each section has one draw of the fit and of the
scatter about it. The errors of the measurement and of the model are added here.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.special import log_ndtr, ndtr

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.observations import Observation

_LEAST_SHARE = 1e-6
_LEAST_MODEL_ERROR = 1e-3  # With none, the beta-binomial distribution is the binomial one.
_LARGEST_SUM = 2000  # Counts up to this are summed term by term.


@dataclass(frozen=True)
class Reading:
    """A measured number with a normal error."""

    found: float
    sd: float

    def log_density(self, predicted: Array, at_its_word: bool) -> Array:
        return -(((self.found - predicted) / self.sd) ** 2) / 2

    def chance(self, predicted: Array, weights: Array) -> float:
        """Of a result that lies as far out as this one, on either side."""
        below = float(weights @ ndtr((self.found - predicted) / self.sd))
        return 2 * max(min(below, 1 - below), 0)


@dataclass(frozen=True)
class Censored:
    """A reading of which only the ends are known, such as `<0.1`. An open end is infinite."""

    low: float
    high: float
    sd: float

    def log_density(self, predicted: Array, at_its_word: bool) -> Array:
        """The logarithm of Φ((high − predicted) / sd) − Φ((low − predicted) / sd)."""
        low, high = (self.low - predicted) / self.sd, (self.high - predicted) / self.sd
        # The mirror image has the same area, and Φ keeps its digits only in the lower tail.
        near, far = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
        return near + np.log(-np.expm1(far - near))

    def chance(self, predicted: Array, weights: Array) -> float:
        """Of a result that lies as far out as the nearer end, on either side."""
        below = float(weights @ ndtr((self.high - predicted) / self.sd))
        above = float(weights @ ndtr((predicted - self.low) / self.sd))
        return min(2 * below, 2 * above, 1)


@dataclass(frozen=True)
class YesOrNo:
    """A yes or no. Its chance of being wrong holds the errors of the inspector and of the model."""

    found: float
    wrong: float

    def log_density(self, predicted: Array, at_its_word: bool) -> Array:
        wrong = 0.0 if at_its_word else self.wrong
        unlike = math.log(wrong) if wrong else -math.inf
        return np.where(predicted == self.found, math.log1p(-wrong), unlike)

    def chance(self, predicted: Array, weights: Array) -> float:
        """That it is true. An answer that could only be a mistake is a conflict."""
        return float(weights @ (predicted == self.found))


@dataclass(frozen=True)
class Count:
    """Sections in some state, of those examined. The prediction is their share in the structure.

    It is binomial about a share whose odds are off by the model error, which makes it
    beta-binomial. So no count, however large, is trusted more than the model is.
    """

    found: int
    of: int
    model_error: float

    def log_density(self, predicted: Array, at_its_word: bool) -> Array:
        return stats.betabinom.logpmf(self.found, self.of, *self._shapes(predicted))

    def chance(self, predicted: Array, weights: Array) -> float:
        shares, which = np.unique(predicted, return_inverse=True)
        weights, shapes = np.bincount(which, weights), self._shapes(shares)
        if self.found > _LARGEST_SUM:  # The model error then outweighs that of counting.
            below = above = float(weights @ stats.beta.cdf(self.found / self.of, *shapes))
        else:
            each = (
                stats.betabinom.pmf(np.arange(self.found + 1)[:, None], self.of, *shapes) @ weights
            )
            below, above = each.sum(), each[:-1].sum()
        return float(np.clip(2 * min(below, 1 - above), 0, 1))

    def _shapes(self, predicted: Array) -> tuple[Array, Array]:
        share = np.clip(predicted, _LEAST_SHARE, 1 - _LEAST_SHARE)
        variance = max(self.model_error, _LEAST_MODEL_ERROR) ** 2  # of the logarithm of the odds
        return 1 / (variance * (1 - share)), 1 / (variance * share)


Likelihood = Reading | Censored | YesOrNo | Count


def likelihood_of(seen: Observation, among: Sequence[Observation]) -> Likelihood:
    if seen.of is not None:
        return Count(int(seen.found), seen.of, seen.model_error)
    if seen.sd is None:
        return YesOrNo(seen.found, seen.wrong)
    sd = math.hypot(seen.sd, 0 if seen.kind == "input" else _model_error(seen, among))
    if seen.bounds is None:
        return Reading(seen.found, sd)
    low, high = seen.bounds
    return Censored(-math.inf if low is None else low, math.inf if high is None else high, sd)


def _model_error(seen: Observation, among: Sequence[Observation]) -> float:
    # Repeated readings share one model error. This much for each leaves it whole in their mean.
    repeats = [o for o in among if (o.quantity, o.days) == (seen.quantity, seen.days)]
    size = seen.found if seen.bounds else np.mean([o.found for o in repeats if not o.bounds])
    return seen.model_error * float(size) * math.sqrt(len(repeats))
