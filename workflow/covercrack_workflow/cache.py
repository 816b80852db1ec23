"""Finished runs, shared by every study in results/.

No rule names them as outputs, so Snakemake never deletes one.
"""

import hashlib
import json
from pathlib import Path
from typing import TYPE_CHECKING

from covercrack import Case, InputError, solver_digest

from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import DamagedStoreError, looks_whole

if TYPE_CHECKING:
    import xarray as xr

RESULTS = Path("results")
CACHE = "_runs"
# The statuses of a run that reached its end. Any other is a failure.
SUCCESSES = ("completed", "stopped")
CRASHED = "crashed"  # Such a run is not finished, so the next call tries it again.


def run_id(case: Case) -> str:
    """The same for equal cases and an equal solver, whichever study asks."""
    identity = json.dumps([solver_digest(), case.resolved()])
    return hashlib.sha256(identity.encode()).hexdigest()[:20]


def run_path(run: str, results: Path = RESULTS) -> Path:
    return results.joinpath(CACHE, run[:2], f"{run}.zarr.zip")


def is_solved(run: str, results: Path = RESULTS) -> bool:
    return looks_whole(run_path(run, results))


def open_run(run: object, results: str | Path = RESULTS) -> "xr.Dataset":
    """Open one run of a study, with its mesh and its fields.

    Parameters
    ----------
    run : str
        A `run_id` of a sweeps or samples store.
    results : str or Path
        The folder that holds the study's own folder and `_runs`.

    Returns
    -------
    xarray.Dataset
        What `covercrack.solve` returns. Lengths are in mm and times in days.

    Raises
    ------
    InputError
        If the run is missing or damaged.
    OSError
        If the system could not read it. The run is kept.

    Examples
    --------
    >>> from covercrack_workflow.stores import open_store
    >>> run = open_run(open_store("results/default/sweeps.zarr").run_id[0])
    >>> run.phase_field.dims
    ('field_time', 'node')
    """
    from covercrack_workflow.stores import open_store  # planning does without xarray

    name = str(run.item() if hasattr(run, "item") else run)
    path = run_path(name, Path(results))
    cure = f"to solve it again, call `covercrack run STUDY.yaml --config 'fields=[{name}]'`"
    if not name.isalnum():
        raise InputError(f"there is no run '{name}'; give a run_id of a sweeps or samples store")
    if not disk.exists(path):
        raise InputError(
            f"there is no run '{name}' in {Path(results) / CACHE}, the only place that keeps "
            f"its fields; if the study wrote to another folder, work there; or else, {cure}"
        )
    try:
        return open_store(path)
    except DamagedStoreError:
        path.unlink(missing_ok=True)
        raise InputError(f"{path} was damaged and is now removed; {cure}") from None
