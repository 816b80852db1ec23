"""The finite element solver. Importing this package loads dolfinx."""

from importlib import import_module
from importlib.util import find_spec

from covercrack.errors import system_libraries
from covercrack.launchers import unneeded_launcher_hidden

with system_libraries(), unneeded_launcher_hidden():
    if find_spec("dolfinx_solver"):  # the wheel needs this first; conda-forge has no such module
        import_module("dolfinx_solver")
    import_module("mpi4py.MPI")  # this starts MPI
with system_libraries():
    import_module("dolfinx")

from covercrack.fem.compilation import compile_forms

__all__ = ["compile_forms"]
