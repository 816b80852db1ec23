"""The values that the forms read, laid out as their compiled kernels want them.

Before each assembly dolfinx copies the coefficients cell by cell, which takes over a third of the
time. The layout never changes, so we ask dolfinx for it once, and then copy with one NumPy gather.
"""

from typing import Any

import numpy as np
from dolfinx import fem


class PackedValues:
    """All constants and coefficients in one array. `values` has a view of it for each name."""

    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        """`arrays` are dolfinx's own. They are filled with their positions in the one array."""
        ends = np.cumsum([array.size for array in arrays.values()])
        self._all = np.zeros(ends[-1])
        self.values = dict(zip(arrays, np.split(self._all, ends[:-1]), strict=True))
        for array, end in zip(arrays.values(), ends, strict=True):
            array.flat = np.arange(end - array.size, end)
        self._layouts: dict[fem.Form, tuple[np.ndarray, dict[Any, np.ndarray]]] = {}

    def pack(self, form: fem.Form) -> dict[str, Any]:
        """The arguments `constants` and `coeffs` of dolfinx's assemblers."""
        if form not in self._layouts:
            constants: Any = fem.pack_constants(form)
            by_integral: Any = fem.pack_coefficients(form)
            coefficients = {key: packed.astype(np.intp) for key, packed in by_integral.items()}
            self._layouts[form] = constants.astype(np.intp), coefficients
        constants, coefficients = self._layouts[form]
        packed = {key: self._all.take(places, mode="wrap") for key, places in coefficients.items()}
        return {"constants": self._all.take(constants), "coeffs": packed}
