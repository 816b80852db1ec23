"""Rank correlations between uncertain inputs, joined by a Gaussian copula."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from covercrack import InputError
from pydantic import BaseModel, ConfigDict, Field, field_validator

from covercrack_workflow.arrays import Array

_LEAST_EIGENVALUE = 1e-6
_TAIL = 1e-12


class Correlation(BaseModel):
    """An entry of a study's `correlations`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    between: tuple[str, str] = Field(description="The names of two uncertain inputs.")
    rank: float = Field(gt=-1, lt=1, description="Spearman's rank correlation of the two.")

    @field_validator("between", mode="before")
    @classmethod
    def _two_names(cls, names: Any) -> Any:
        if not isinstance(names, list | tuple) or len(names) != 2:
            raise ValueError("expected two names, such as [apparent_diffusivity, ageing_exponent]")
        return [str(name).strip().lower() for name in names]


def copula_matrix(names: Sequence[str], correlations: Sequence[Correlation]) -> Array:
    """The correlation matrix of the inputs' normal scores. Raises InputError if none exists."""
    matrix, seen = np.eye(len(names)), set()
    for entry in correlations:
        first, second = entry.between
        for name in entry.between:
            if name not in names:
                raise InputError(
                    f"correlations: '{name}' is not uncertain; choose from {', '.join(names)}"
                    if names
                    else "correlations: there are no `uncertain` inputs; add them, or remove it"
                )
        if first == second or frozenset(entry.between) in seen:
            fault = "is paired with itself" if first == second else f"and {second} are paired twice"
            raise InputError(f"correlations: {first} {fault}; remove that entry")
        seen.add(frozenset(entry.between))
        row, column = names.index(first), names.index(second)
        matrix[row, column] = matrix[column, row] = 2 * np.sin(np.pi * entry.rank / 6)
    if correlations:
        eigenvalues, directions = np.linalg.eigh(matrix)
        if eigenvalues[0] < _LEAST_EIGENVALUE:
            involved = [
                n for n, part in zip(names, directions[:, 0], strict=True) if part**2 > 0.01
            ]
            raise InputError(
                f"correlations: those between {', '.join(involved)} cannot all hold at once, since "
                "their matrix is not positive definite. A pair that is not listed counts as "
                "uncorrelated; list it too, or weaken the strongest"
            )
    return matrix


def correlated(points: Array, names: Sequence[str], correlations: Sequence[Correlation]) -> Array:
    """Turn independent points of the unit cube into ranks with these correlations."""
    if not correlations:
        return points
    from scipy.special import ndtr, ndtri  # Slow to import, and most studies never need it.

    factor = np.linalg.cholesky(copula_matrix(names, correlations))
    return ndtr(ndtri(np.clip(points, _TAIL, 1 - _TAIL)) @ factor.T)
