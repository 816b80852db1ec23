"""The fields at one time, and how a checkpoint holds them."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from covercrack.fem.domain import Domain
from covercrack.fem.fracture import Deformation


def between(first: Any, last: Any, fraction: float) -> Any:
    """Interpolate linearly. A fraction of 1 gives exactly `last`."""
    return last if fraction == 1 else first + fraction * (last - first)


@dataclass(frozen=True)
class State:
    """All that the model knows at one time. Arrays hold the nodes of this rank."""

    time: float
    initiation_time: float  # NaN before initiation
    released: float  # iron since time zero, in mol/m³ × mm^dimension
    free: np.ndarray  # chloride concentrations
    bound: np.ndarray
    active: np.ndarray  # 0 to 1, on the steel
    dissolved: np.ndarray  # the part of `released` that came from each node
    layer: np.ndarray  # the expansion of the rust layer on the steel, mm
    ferrous: np.ndarray  # θl c
    ferric: np.ndarray
    saturation: np.ndarray
    displacement: np.ndarray
    phase_field: np.ndarray
    history: np.ndarray  # by cell

    @property
    def deformation(self) -> Deformation:
        return Deformation(self.displacement, self.phase_field, self.history)

    def towards(self, later: "State", fraction: float) -> "State":
        """The state this fraction of the way to a later one, with every field linear in time."""
        names = [field.name for field in fields(self) if field.name != "initiation_time"]
        return replace(
            later, **{n: between(getattr(self, n), getattr(later, n), fraction) for n in names}
        )

    def gathered(self, domain: Domain, prefix: str) -> dict[str, np.ndarray]:
        """The arrays in the grid's order, so that any number of ranks can resume from them."""
        whole = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if np.ndim(value):
                gather = domain.gather_cells if field.name == "history" else domain.gather_nodes
                value = gather(value)
            whole[prefix + field.name] = np.asarray(value)
        return whole

    @classmethod
    def scattered(cls, domain: Domain, prefix: str, whole: dict[str, np.ndarray]) -> "State":
        """This rank's part of a state that `gathered` made."""
        local: dict[str, Any] = {}
        for field in fields(cls):
            value = whole[prefix + field.name]
            ids = domain.cell_ids if field.name == "history" else domain.node_ids
            local[field.name] = value[ids].ravel() if np.ndim(value) else value.item()
        return cls(**local)
