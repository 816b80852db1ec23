"""Tell faults of the machine from facts about a case.

A lack of memory raises MemoryError, and any other fault of the machine raises OSError. The same
case may then succeed on another machine, so neither becomes the status of a run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from mpi4py import MPI

PETSc = import_module("petsc4py.PETSc")  # untyped, since its stubs reject arrays and names

_PETSC_MEMORY = 55
_PETSC_SYSTEM = {59, 65, 66, 67, 76, 88, 98}  # a signal, files, a library, a system call or MPI
# These are values of INFOG(1), from the section "Error diagnostics" of the MUMPS user's guide.
_MUMPS_SINGULAR = {-6, -10, -40}
_MUMPS_MEMORY = {-5, -7, -8, -9, -11, -12, -13, -14, -15, -17, -19, -20}
_OUT_OF_MEMORY = "the linear solver ran out of memory ({}); give it more, or use a coarser mesh"


def check_mumps(code: int) -> None:
    """Raise unless MUMPS succeeded or the matrix itself is at fault."""
    if code in _MUMPS_MEMORY:
        raise MemoryError(_OUT_OF_MEMORY.format(f"MUMPS error {code}"))
    if code < 0 and code not in _MUMPS_SINGULAR:
        raise OSError(f"the linear solver failed with MUMPS error {code}")


@contextmanager
def machine_faults() -> Iterator[None]:
    """Turn the errors in which PETSc and MPI report such faults into Python's own."""
    try:
        yield
    except PETSc.Error as error:
        if error.ierr == _PETSC_MEMORY:
            raise MemoryError(_OUT_OF_MEMORY.format(f"PETSc error {error.ierr}")) from error
        if error.ierr in _PETSC_SYSTEM:
            raise OSError(f"PETSc failed: {error}") from error
        raise
    except MPI.Exception as error:
        raise OSError(f"MPI failed: {error}") from error
