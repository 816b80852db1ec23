"""The first stage: when a content of chloride reaches the bar.

The closed form holds nearly all the dependence on diffusivity, ageing, temperature and contents.
Only what the full model adds is fitted: the logarithm of its matured time over the closed form's.
That holds the bar's obstruction, a second exposed face and a changing surface content.

Every run shows it, whether or not it initiates, since the content on the bar at any time says when
a threshold of that value would have been reached.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr
from covercrack import schedule
from covercrack.parameters import Geometry
from numpy.typing import NDArray
from scipy.special import expit

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.staged.features import LIKELY, MAIN, UNLIKELY, Terms, input_features
from covercrack_workflow.uq.staged.shrinkage import Posterior, regress

LEAST_RUNS = 8
_EFFECT = 0.1
# Beyond this z the content is under 0.05 % of the surface's, and is mostly the mesh's error.
_FAINTEST = 2.5
_SIMILARITIES = (1e-3, 4.0)  # Features stay finite within these.


def ingress_features(
    uncertain: Sequence[Marginal], closed: ClosedForm, similarity: Array
) -> dict[str, Array]:
    similarity = np.clip(similarity, *_SIMILARITIES)
    needed = closed.log_matured_time_to(similarity)
    log_days = np.minimum(closed.log_days(needed)[0], np.log(4 * closed.case.duration))
    features = input_features(uncertain, closed.inputs)
    features |= {"similarity": np.log(similarity), "depth": np.log(closed.depth), "days": log_days}
    if not closed.is_plain:
        # From 0, where a crack brings all the chloride, to 1, where a barrier holds it all back.
        plain = np.log(schedule.matured_time(closed.values, np.exp(log_days)) + 1e-300)
        features["protection"] = expit((plain - needed) / 2)
    return features


@dataclass(frozen=True)
class IngressEvidence:
    """One row for each run that shows ingress: its initiation, or else its last content."""

    runs: NDArray[np.int_]
    terms: Terms
    matrix: Array  # [row, term]
    target: Array
    weight: Array

    @classmethod
    def of(cls, uncertain: Sequence[Marginal], closed: ClosedForm, runs: xr.Dataset) -> Self | None:
        """None if too few runs show any ingress."""
        initiation, stored = runs["initiation_time"].values, runs["time"].values
        # The first time at the highest content, since a surface history can lower it again.
        contents = np.column_stack(
            [runs["bar_chloride"].transpose("run", "time").values, runs["final_bar_chloride"]]
        )
        peak = np.nan_to_num(contents).argmax(axis=1)
        days = np.fmin(np.append(stored, np.inf)[peak], runs["end_time"].values)
        started = ~np.isnan(initiation)
        days = np.where(started, initiation, days)
        content = np.where(started, closed.threshold, contents[np.arange(len(peak)), peak])
        similarity = closed.similarity(content)
        shown = (days > 0) & (similarity > 0) & (similarity < np.where(started, np.inf, _FAINTEST))
        if shown.sum() < LEAST_RUNS:
            return None
        similarity, days = np.where(shown, similarity, 1.0), np.where(shown, days, 1.0)
        target = closed.log_matured_time(days) - closed.log_matured_time_to(similarity)
        features = ingress_features(uncertain, closed, similarity)
        features = {name: values[shown] for name, values in features.items()}
        changing = closed.case.surface_history or closed.case.surface_growth_time
        relevance = {
            name: LIKELY if name in Geometry.model_fields else UNLIKELY for name in features
        }
        relevance |= {"similarity": MAIN, "depth": MAIN, "cover": UNLIKELY}
        relevance |= {"restraint": UNLIKELY, "protection": MAIN, "existing_crack_depth": MAIN}
        relevance |= {"days": MAIN, "ageing_exponent": LIKELY} if changing else {}
        terms = Terms.of(features, relevance)
        # Faint contents are the least accurate, and the farthest from any threshold.
        weight = 1 / (1 + (similarity[shown] / 1.5) ** 4)
        return cls(np.flatnonzero(shown), terms, terms.at(features), target[shown], weight)

    def fit(self, seen: NDArray[np.bool_]) -> Posterior:
        """From the rows of the runs that are `seen`."""
        rows = seen[self.runs]
        exact = np.zeros(rows.sum(), dtype=bool)
        matrix, target, weight = self.matrix[rows], self.target[rows], self.weight[rows]
        return regress(matrix, self.terms.relevance, target, exact, weight, _EFFECT)
