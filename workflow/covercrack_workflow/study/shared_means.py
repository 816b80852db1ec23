"""What the sections of one structure share: the `mean_sd` of an uncertain input.

An input's distribution holds all that is unknown of one section. `mean_sd` does not widen it. It
splits the input's normal score into a part that all sections share and a part of their own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from covercrack import InputError

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.correlations import Correlation, copula_matrix
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.study.service_life import BuiltCover

_SCORES = np.linspace(-7, 7, 1401)
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
_WEIGHTS /= _WEIGHTS.sum()
_ROUNDING = 1e-9


@dataclass(frozen=True)
class InputScale:
    """The value of one input at each standard normal score."""

    table: Array

    @classmethod
    def of(cls, entry: Marginal, built: BuiltCover | None) -> Self:
        from scipy.special import ndtr  # Slow to import, and most studies never need it.

        if built is not None and entry.name == "cover":
            return cls(built.quantile(_SCORES, built.mean))
        return cls(entry.quantile(ndtr(_SCORES)))

    def at(self, scores: Array) -> Array:
        # np.interp searches for each score, which takes five times as long on this even grid.
        place = np.clip((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, len(_SCORES) - 1.001)
        below = place.astype(int)
        return self.table[below] + (place - below) * np.diff(self.table)[below]

    def mean(self, shared: Array, loading: float) -> Array:
        """The mean of the sections whose scores have this shared part, whose sd is `loading`."""
        return self.at(shared[..., None] + np.sqrt(1 - loading**2) * _NODES) @ _WEIGHTS

    def mean_sd(self, loading: float) -> float:
        means = self.mean(loading * _NODES, loading)
        return float(np.sqrt(_WEIGHTS @ (means - _WEIGHTS @ means) ** 2))

    @property
    def sd(self) -> float:
        return self.mean_sd(1.0)


@dataclass(frozen=True)
class Sharing:
    """A section's scores are `shared` times its structure's variables, plus `own` times its own.

    All those variables are independent and standard normal. Only the inputs with a `mean_sd` have
    a shared part, and the means are correlated as their inputs are.
    """

    scales: dict[str, InputScale]
    loadings: Array  # [input]: the sd of the shared part of its score
    shared: Array  # [input, variable of the structure]
    own: Array  # [input, variable of the section]

    @classmethod
    def of(
        cls,
        uncertain: Sequence[Marginal],
        mean_sds: Mapping[str, float],
        correlations: Sequence[Correlation] = (),
        built: BuiltCover | None = None,
    ) -> Self:
        """Raises InputError if the distributions cannot be split so."""
        scales = {entry.name: InputScale.of(entry, built) for entry in uncertain}
        loadings = np.array(
            [_loading(e, scales[e.name], mean_sds.get(e.name, 0.0), built) for e in uncertain]
        )
        whole = copula_matrix(list(scales), correlations)
        common = whole * np.outer(loadings, loadings)
        if np.linalg.eigvalsh(whole - common)[0] < -_ROUNDING:
            raise InputError(
                "uncertain: with these `mean_sd`, too little scatter is left between the sections "
                "for the `correlations`; give correlated inputs a mean_sd that is a similar part "
                "of their sd"
            )
        return cls(scales, loadings, _root(common), _root(whole - common))


def _loading(entry: Marginal, scale: InputScale, mean_sd: float, built: BuiltCover | None) -> float:
    if not mean_sd:
        return 0.0
    is_built = built is not None and entry.name == "cover"
    stated = built.sd if built and is_built else entry.sd or 0.0
    if mean_sd > max(1.001 * scale.sd, stated):
        where = "the sd of service_life.cover" if is_built else "the sd of its distribution"
        raise InputError(
            f"uncertain: {entry.name}: mean_sd is {mean_sd:.4g}, but it is a part of {where}, "
            f"{scale.sd:.4g}, which holds all that is unknown of one section. If {scale.sd:.4g} is "
            f"only the scatter between sections, widen it to {np.hypot(scale.sd, mean_sd):.4g}"
        )
    loadings = np.linspace(0, 1, 41)
    return float(np.interp(mean_sd, [scale.mean_sd(loading) for loading in loadings], loadings))


def _root(covariance: Array) -> Array:
    """One column for each direction in which the scores vary."""
    variances, directions = np.linalg.eigh(covariance)
    varies = variances > _ROUNDING
    return directions[:, varies] * np.sqrt(variances[varies])
