"""Whether mpiexec or srun started this process as one of several ranks.

Launchers pass their address to MPI in PMI_* and PMIX_* variables. Every child process inherits
these, and MPI then fails or waits when it finds that the launcher does not expect it.
"""

import os
import stat
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager

_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")


def launched_ranks() -> int:
    """The number of ranks that a launcher started together with this process, or else 1."""
    if "PMI_FD" in os.environ:
        connected = _is_socket(os.environ["PMI_FD"])
    else:
        addresses = ("PMI_PORT", "PMI_CONTROL_PORT", "PMIX_SERVER_URI", "OMPI_COMM_WORLD_SIZE")
        connected = any(name.startswith(addresses) for name in os.environ)
    sizes = (os.environ.get(name, "") for name in _SIZE_VARIABLES)
    return next((int(size) for size in sizes if size.isdecimal()), 1) if connected else 1


def _is_socket(descriptor: str) -> bool:
    try:
        return stat.S_ISSOCK(os.fstat(int(descriptor)).st_mode)
    except (OSError, ValueError):
        return False


def unneeded_launcher_hidden() -> AbstractContextManager[None]:
    """While MPI starts, hide the launcher's variables from a process that works alone."""
    # `mpiexec -pmi-port` tells the number of ranks only to those that connect.
    shared = launched_ranks() > 1 or {"PMI_PORT", "PMI_ID"} <= os.environ.keys()
    names = [] if shared else [name for name in os.environ if name.startswith(("PMI_", "PMIX_"))]
    return changed_environment(dict.fromkeys(names))


@contextmanager
def changed_environment(changes: Mapping[str, str | None]) -> Iterator[None]:
    """Set these variables for a while. None removes a variable."""
    before = {name: os.environ.get(name) for name in changes}
    _set_variables(changes)
    try:
        yield
    finally:
        _set_variables(before)


def _set_variables(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
