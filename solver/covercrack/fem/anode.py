"""Which steel corrodes, and how much iron it releases."""

import numpy as np

from covercrack import materials, schedule
from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.layout import ON_PLANE, Layout

SMOOTHING = 0.02  # steel becomes active within this fraction of the threshold, on either side
_PARTS = 32  # a step is cut into this many parts, to find when each node becomes active


def activation(content: np.ndarray, threshold: float) -> np.ndarray:
    """A cubic step from 0 to 1 across the threshold."""
    position = np.clip((content / threshold - 1 + SMOOTHING) / (2 * SMOOTHING), 0, 1)
    return position * position * (3 - 2 * position)


class Anode:
    """The nodes of the steel surface that are able to corrode."""

    def __init__(self, case: Case, layout: Layout, domain: Domain) -> None:
        self._case, self._domain = case, domain
        self._threshold = materials.critical_content(case)
        self.area = domain.bar_area * _anodic_share(case, domain)
        self.total_area = domain.dot(self.area, np.ones(len(self.area)))
        self.nodes = np.flatnonzero(self.area > 0)
        nearest = layout.bar_distances(domain.points[self.nodes]).argmin(axis=1)
        self._bars = [nearest == bar for bar in range(len(layout.bars))]

    def steel_content(self, content: np.ndarray) -> np.ndarray:
        """The chloride content that decides whether each node of the anode corrodes."""
        local = content[self.nodes]
        if self._case.corrosion == "uniform":
            for bar in self._bars:
                local[bar] = self._domain.largest(local[bar])
        return local

    def corrosion_depth(self, dissolved: np.ndarray) -> float:
        """The mean depth of steel lost from the anode of the most corroded bar, in µm."""
        iron, area = np.zeros((2, len(self._bars)))
        owned = self.nodes < self._domain.owned
        for index, on_bar in enumerate(self._bars):
            nodes = self.nodes[on_bar & owned]
            iron[index], area[index] = dissolved[nodes].sum(), self.area[nodes].sum()
        iron, area = self._domain.sum_over_ranks(np.array([iron, area]))
        return 1e3 * materials.IRON_MOLAR_VOLUME * float(np.max(iron / area))

    def initial(self, content: np.ndarray) -> np.ndarray:
        """The activation of each node at time zero."""
        active = np.zeros(len(content))
        impressed = self._case.corrosion == "impressed"
        local = content[self.nodes]
        active[self.nodes] = 1 if impressed else activation(local, self._threshold)
        return active

    def advance(
        self,
        active: np.ndarray,
        before: np.ndarray,
        after: np.ndarray,
        start: float,
        end: float,
        initiation: float,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The new activation, and the iron that each node releases during the step.

        The content on the steel changes linearly from `before` to `after`.
        """
        case = self._case
        middles = (np.arange(_PARTS)[:, None] + 0.5) / _PARTS
        during = activation(before + middles * (after - before), self._threshold)
        during = np.maximum(np.maximum.accumulate(during), active[self.nodes])

        edges = np.linspace(start, end, _PARTS + 1)
        if case.current_history_from == "initiation":
            edges -= end if np.isnan(initiation) else initiation
        days = np.diff(schedule.integral(case.current_history, edges))
        released, active = np.zeros(len(active)), active.copy()
        released[self.nodes] = materials.iron_flux(case) * self.area[self.nodes] * (days @ during)
        active[self.nodes] = np.maximum(during[-1], activation(after, self._threshold))
        return active, released


def _anodic_share(case: Case, domain: Domain) -> np.ndarray:
    """The part of each node's steel that lies in the anode. The anode ends on a layer of nodes."""
    share = np.ones(len(domain.points))
    if case.anodic_length is None or case.anodic_length == case.length:
        return share
    end, layers = case.anodic_length / 2, np.unique(domain.grid.points[:, 2])
    inner, outer = layers[layers < end - ON_PLANE][-1], layers[layers > end + ON_PLANE][0]
    share[domain.points[:, 2] > end] = 0
    share[domain.on_plane(2, end)] = (end - inner) / (outer - inner)
    return share
