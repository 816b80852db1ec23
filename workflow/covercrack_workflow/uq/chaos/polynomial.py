"""A fitted polynomial chaos of one output."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array
from covercrack_workflow.uq.chaos.basis import Basis, Inputs, products
from covercrack_workflow.uq.chaos.observations import Scale


@dataclass(frozen=True)
class Polynomial:
    """output = clip(link⁻¹(Σ c ψ(inputs)), 0, ceiling)."""

    basis: Basis
    exponents: NDArray[np.int_]  # [term, input]
    scale: Scale
    coefficients: Array
    q2: float  # cross-validated, of the capped output
    held_out: Array  # each run, predicted by a fit that did not see it
    replicates: Array  # [term, replicate]: bootstrap coefficients

    @property
    def ceiling(self) -> float:
        return self.scale.ceiling

    @property
    def degree(self) -> int:
        return int(self.exponents.sum(axis=1).max())

    def predict(self, inputs: Inputs, *, capped: bool = True) -> Array:
        """The output at `inputs`, which maps each parameter to values in its documented unit.

        With `capped=False`, values above the censoring limit are given, as extrapolations.
        """
        return self.scale.to_output(self.terms(inputs) @ self.coefficients, capped)

    def predict_replicates(self, inputs: Inputs, *, capped: bool = True) -> Array:
        """The same from each bootstrap fit: [point, replicate]."""
        return self.scale.to_output(self.terms(inputs) @ self.replicates, capped)

    def terms(self, inputs: Inputs) -> Array:
        """ψ(inputs): [point, term]."""
        return products(self.basis.tabulate(inputs, int(self.exponents.max())), self.exponents)
