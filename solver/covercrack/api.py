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

    Parameters
    ----------
    case : Case or mapping, optional
        What to simulate. The default is the paper's base case.
    progress : callable, optional
        It is called with a `Progress` after each accepted step.
    comm : mpi4py.MPI.Comm, optional
        The ranks that share the work; the default is all of them. Every rank calls `solve` and
        gets the whole result.
    checkpoint : Checkpoint, optional
        It keeps the state after each step, and supplies the state to continue from.

    Returns
    -------
    xarray.Dataset
        Series over `time`, the times of events, and fields. Times are in days and widths in mm,
        and each variable states its unit. A run that cannot go on returns what it has, and says
        why in `status`.

    Raises
    ------
    InputError
        If the mapping is not a valid case.

    Examples
    --------
    >>> import covercrack
    >>> run = covercrack.solve({"cover": "1 in", "duration": 10, "resolution": "draft"})
    >>> run.status.item(), float(run.crack_width[-1])
    ('completed', 0.0)
    """
    checked = case if isinstance(case, Case) else make_case(case)
    from covercrack.fem.simulation import simulate  # only the process that solves loads dolfinx

    return simulate(checked, progress, comm, checkpoint)


def chloride_profiles(case: Case, depths_mm: ArrayLike, times_days: ArrayLike) -> np.ndarray:
    """Total chloride (time, depth) in % of binder, behind one face of a very thick member."""
    from covercrack.fem.ingress import solve_profiles

    return solve_profiles(case, depths_mm, times_days)
