"""Orthonormal polynomials of the standardised inputs, from chaospy's recurrence coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from covercrack import InputError
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.distributions import Marginal, import_chaospy

MAX_DEGREE = 12
_ENOUGH_CANDIDATES = 1000
_ROUNDING = 1e-9

# A DataFrame, or any mapping from a parameter's name to its values.
Inputs = Mapping[str, Any] | Any


@dataclass(frozen=True)
class Basis:
    """One family of polynomials for each input, in z = (x - centre) / spread.

    x is the input, or its logarithm for a log-uniform or lognormal one. Standardising is what
    lets 1e-12 and 1e10 share a fit.
    """

    marginals: tuple[Marginal, ...]
    centre: Array
    spread: Array
    recurrence: Array  # [input, (alpha, beta), degree]

    def tabulate(self, inputs: Inputs, degree: int = MAX_DEGREE) -> Array:
        """Each input's polynomials at the points: [input, degree, point]."""
        checked = checked_inputs(self.marginals, inputs)
        columns = [
            np.log(checked[m.name]) if m.logarithmic else checked[m.name] for m in self.marginals
        ]
        standard = (np.array(columns) - self.centre[:, None]) / self.spread[:, None]
        return polynomials(standard, self.recurrence, degree)


def checked_inputs(marginals: Sequence[Marginal], inputs: Inputs) -> dict[str, Array]:
    """Arrays of one length. Raises InputError for names or values that a surrogate cannot take."""
    names = [marginal.name for marginal in marginals]
    if sorted(inputs) != sorted(names):
        raise InputError(
            f"the surrogate takes exactly {', '.join(names)}; "
            f"it was given {', '.join(map(str, inputs)) or 'nothing'}"
        )
    columns = []
    for marginal in marginals:
        values = np.asarray(inputs[marginal.name], dtype=float).ravel()
        low, high = marginal.support()
        slack = _ROUNDING * np.abs(values)
        inside = np.isfinite(values) & (values >= low - slack) & (values <= high + slack)
        if marginal.logarithmic:
            inside &= values > 0
        if not inside.all():
            raise InputError(
                f"{marginal.name} = {values[~inside][0]:g} is outside the range that the "
                f"surrogate was fitted on, {low:g} to {high:g}"
            )
        columns.append(values)
    return dict(zip(names, np.broadcast_arrays(*columns), strict=True))


def polynomials(standard: Array, recurrence: Array, degree: int) -> Array:
    """Orthonormal polynomials [input, degree, point] of standardised values [input, point]."""
    alpha, norm = recurrence[:, 0, :, None], np.sqrt(recurrence[:, 1, :, None])
    table = np.ones((len(standard), degree + 1, standard.shape[1]))
    for k in range(degree):
        previous = norm[:, k] * table[:, k - 1] if k else 0.0
        table[:, k + 1] = ((standard - alpha[:, k]) * table[:, k] - previous) / norm[:, k + 1]
    return table


def products(table: Array, exponents: NDArray[np.int_]) -> Array:
    """The terms with these exponents [term, input], at a table's points: [point, term]."""
    terms = np.ones((len(exponents), table.shape[2]))
    for term, index in zip(*np.nonzero(exponents), strict=True):
        terms[term] *= table[index, exponents[term, index]]
    return terms.T


def basis_for(marginals: Sequence[Marginal]) -> Basis:
    centre, spread, recurrence = zip(*map(_family, marginals), strict=True)
    return Basis(tuple(marginals), np.array(centre), np.array(spread), np.array(recurrence))


@cache
def _family(marginal: Marginal) -> tuple[float, float, Array]:
    """Jacobi polynomials (Legendre's among them) for a bounded input, else Hermite's.

    A triangular or truncated input takes the family with its mean and variance. That only
    conditions the fit: no index relies on exact orthogonality.
    """
    chaospy = import_chaospy()
    values = marginal.quantile((np.arange(2**14) + 0.5) / 2**14)
    bounds = np.array(marginal.support())
    if marginal.logarithmic:
        with np.errstate(divide="ignore"):
            values, bounds = np.log(values), np.log(bounds)
    centre, spread = float(values.mean()), float(values.std())
    low, high = (bounds - centre) / spread
    if np.isfinite([low, high]).all():
        weight = (-low * high - 1) / (high - low)
        law = chaospy.Beta(-low * weight, high * weight, low, high)
    else:
        law = chaospy.Normal()
    return centre, spread, law.ttr(np.arange(MAX_DEGREE + 1))


@cache
def candidate_exponents(inputs: int) -> NDArray[np.int_]:
    """The terms that a fit may use. With many inputs, high interactions are left out."""
    chaospy = import_chaospy()
    for truncation in (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0):
        exponents = chaospy.glexindex(
            0, MAX_DEGREE + 1, inputs, cross_truncation=truncation, graded=True
        )
        if len(exponents) >= _ENOUGH_CANDIDATES:
            break
    return exponents.astype(int)
