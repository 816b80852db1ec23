"""The layer of rust that grows between steel and concrete once the pores there are nearly full.

This is our extension of the paper's model, which has only rust in the pores.
"""

import numpy as np

from covercrack import materials
from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.fem.forms import COLLAR, CONCRETE
from covercrack.layout import Layout

# Between these saturations at the steel, the layer takes over from the pores.
FIRST_SATURATION, FULL_SATURATION = 0.8, 0.95
# Within this many ℓ of the steel, damaged concrete passes the layer's pressure on. If damage
# softened it in compression too, the layer could grow into it and never crack the cover.
_COLLAR_LENGTHS = 3


class RustLayer:
    """Its `expansion` at a node is how far it holds the concrete off the steel, in mm."""

    def __init__(self, case: Case, layout: Layout, domain: Domain) -> None:
        self._grows, self._domain = case.rust_layer, domain
        # Rust first takes the place of its own iron, so only the rest of it pushes.
        self._volume_per_iron = materials.IRON_MOLAR_VOLUME * materials.rust_expansion(case)
        self._nodes = np.flatnonzero(domain.bar_area > 0)
        distances = layout.bar_distances(domain.points)
        self._nearest_bar, self._bars = distances.argmin(axis=1), len(layout.bars)
        self._radial = np.zeros(domain.points.shape)
        self._radial[:, :2] = domain.points[:, :2] - np.array(layout.bars)[self._nearest_bar]
        self._radial /= np.maximum(distances.min(axis=1), layout.radius)[:, None]
        domain.set(radial=self._radial.ravel())
        if self._grows:
            grid, concrete = domain.grid, domain.cell_sets[CONCRETE]
            centres = grid.points[grid.cells[domain.cell_ids[concrete]]].mean(axis=1)
            gaps = layout.bar_distances(centres).min(axis=1) - layout.radius
            domain.cell_sets[COLLAR] = concrete[gaps < _COLLAR_LENGTHS * case.length_scale]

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

    def press(self, expansion: np.ndarray, saturation: np.ndarray) -> bool:
        """Give the forms the jump across the layer, and each bar's largest share of iron in it.

        Returns whether there is any of either.
        """
        if not self._grows:
            return False
        shares, bars = self.share(saturation[self._nodes]), self._nearest_bar[self._nodes]
        largest = np.array([self._domain.largest(shares[bars == bar]) for bar in range(self._bars)])
        self._domain.set(
            layer_jump=(expansion[:, None] * self._radial).ravel(),
            layer_share=largest[self._nearest_bar],
        )
        return bool(largest.any()) or self._domain.largest(expansion) > 0
