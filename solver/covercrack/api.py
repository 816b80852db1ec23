"""`solve`, and what a caller can hand to it."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from covercrack.case import Case, make_case
from covercrack.progress import Checkpoint, Progress

if TYPE_CHECKING:
    import xarray as xr


def solve(
    case: Case | Mapping[str, Any] | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    comm: Any = None,
    checkpoint: Checkpoint | None = None,
) -> "xr.Dataset":
    """Simulate a case, or the base case with a mapping of changes.

    Every rank of `comm` (default: all MPI ranks) calls this and gets the whole result. A run that
    cannot go on returns what it has, and says why in `status`.
    """
    checked = case if isinstance(case, Case) else make_case(case)
    from covercrack.fem.simulation import simulate  # only the process that solves loads dolfinx

    return simulate(checked, progress, comm, checkpoint)


def chloride_profiles(case: Case, depths_mm: ArrayLike, times_days: ArrayLike) -> np.ndarray:
    """Total chloride (time, depth) in % of binder, behind one face of a very thick member."""
    from covercrack.fem.ingress import solve_profiles

    return solve_profiles(case, depths_mm, times_days)
