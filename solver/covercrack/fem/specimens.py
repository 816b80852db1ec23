"""The fracture model alone, on specimens that are pulled or pushed instead of corroded."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing

import numpy as np
import xarray as xr

from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.fem.fracture import Deformation, Fracture, Iteration
from covercrack.meshing import Grid, rectangle
from covercrack.resolution import element_size

Nodes = Callable[[np.ndarray], np.ndarray]  # takes points, and returns a mask of (node, axis)


def load_curve(
    case: Case, grid: Grid, held: Nodes, moved: Nodes, movements: np.ndarray, tolerance: float
) -> np.ndarray:
    """The force on the moved nodes at each movement. In 2D it is per mm of thickness."""
    domain = Domain(grid)
    driven = moved(domain.points)
    with closing(Fracture(case, domain, held(domain.points) | driven, Counter())) as fracture:
        state, forces = fracture.intact(), []
        for movement in movements:
            start = np.where(driven.ravel(), movement, state.displacement)
            guess = Deformation(start, state.phase_field, state.history)
            fracture.expire_factors()
            state = fracture.solve(state, guess, np.zeros(len(domain.points)), Iteration(tolerance))
            forces.append(fracture.forces(state)[driven].sum())
    return np.array(forces)


def notched_beam(resolution: str = "standard") -> xr.Dataset:
    """Load against deflection in three-point bending, in plane stress.

    The beam spans 450 mm, is 100 mm deep and thick, and has a central notch of 5 × 50 mm.
    """
    modulus, nu, thickness, half_span, depth, half_notch = 20.0, 0.2, 100.0, 225.0, 100.0, 2.5
    case = Case(
        # Plane strain with these two constants is plane stress with the real ones.
        youngs_modulus=modulus * (1 + 2 * nu) / (1 + nu) ** 2,
        poissons_ratio=nu / (1 + nu),
        tensile_strength=2.4,
        fracture_energy=113.0,
        length_scale=2.5,
        resolution=resolution,
    )
    # The crack lies on the mirror plane, where it breaks an element on each side: halve them.
    across = round(2 * half_notch / element_size(case))
    near = np.linspace(0, 3 * half_notch, 3 * across + 1)
    xs = np.concatenate([near[:-1], np.geomspace(near[-1], half_span, 5 * across)])
    upper = np.linspace(depth / 2, depth, round(depth / 2 / element_size(case)) + 1)
    ys = np.concatenate([depth / 2 + 1 - np.geomspace(depth / 2 + 1, 1, 3 * across)[:-1], upper])
    grid = rectangle(xs, np.round(ys, 9), lambda x, y: (x > half_notch) | (y > depth / 2))

    def held(points: np.ndarray) -> np.ndarray:
        x, y = points.T
        return np.column_stack([x == 0, (x == xs[-1]) & (y == 0)])

    def moved(points: np.ndarray) -> np.ndarray:
        x, y = points.T
        return np.column_stack([np.zeros(len(x), dtype=bool), (x <= half_notch) & (y == depth)])

    deflection = np.concatenate([np.arange(0, 0.12, 0.005), np.arange(0.12, 0.501, 0.02)])
    load = -2e-3 * thickness * load_curve(case, grid, held, moved, -deflection, 1e-3)
    return xr.Dataset(
        {"force": ("deflection", load, {"units": "kN"})},
        {"deflection": ("deflection", deflection, {"units": "mm"})},
    )
