"""The layer of rust that grows between steel and concrete once the pores there are nearly full.

This is our extension of the paper's model, which has only rust in the pores.
"""

import numpy as np

from covercrack import materials
from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.layout import Layout

# Between these saturations at the steel, the layer takes over from the pores.
FIRST_SATURATION, FULL_SATURATION = 0.8, 0.95


class RustLayer:
    """Its `expansion` at a node is how far it holds the concrete off the steel, in mm."""

    def __init__(self, case: Case, layout: Layout, domain: Domain) -> None:
        self._grows, self._domain = case.rust_layer, domain
        # Rust first takes the place of its own iron, so only the rest of it pushes.
        self._volume_per_iron = materials.IRON_MOLAR_VOLUME * materials.rust_expansion(case)
        self._nodes = np.flatnonzero(domain.bar_area > 0)
        points = domain.points[self._nodes]
        axes = np.array(layout.bars)[layout.bar_distances(points).argmin(axis=1)]
        self._normals = np.zeros(domain.points.shape)
        self._normals[self._nodes, :2] = (points[:, :2] - axes) / layout.radius

    def share(self, saturation: np.ndarray) -> np.ndarray:
        """The part of the iron released at each node that stays in the layer: a cubic step."""
        position = (saturation - FIRST_SATURATION) / (FULL_SATURATION - FIRST_SATURATION)
        position = np.clip(position, 0, 1)
        return self._grows * position * position * (3 - 2 * position)

    def expansion(self, iron: np.ndarray) -> np.ndarray:
        """The expansion that this iron causes at each node."""
        expansion, nodes = np.zeros(len(iron)), self._nodes
        expansion[nodes] = self._volume_per_iron * iron[nodes] / self._domain.bar_area[nodes]
        return expansion

    def iron(self, expansion: np.ndarray) -> float:
        """All the iron that the layer holds."""
        return self._domain.dot(expansion, self._domain.bar_area) / self._volume_per_iron

    def jump(self, expansion: np.ndarray) -> np.ndarray:
        """The displacement of the concrete less that of the steel, as a vector field."""
        return (expansion[:, None] * self._normals).ravel()
