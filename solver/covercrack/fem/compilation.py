"""Compile the forms once, safely beside other processes and after killed ones."""

import os
import platform
from functools import cache
from pathlib import Path

from dolfinx import fem
from filelock import FileLock
from mpi4py import MPI

from covercrack.fem.forms import fracture_forms, symbols, transport_forms

# No flag depends on the processor, because the nodes of a cluster share the cache. Only a part of
# -ffast-math is used, because the rest would hide NaN.
_FLAGS = [
    *("-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"),
    *("-freciprocal-math", "-fassociative-math", "-fno-signed-zeros"),
]


def _cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return home / "covercrack" / f"forms-{platform.machine()}"


@cache
def compile_forms(dimension: int) -> dict[str, fem.forms.CompiledForm]:
    """Load every form of that dimension, compiling those that the cache lacks."""
    folder = _cache_folder()
    folder.mkdir(parents=True, exist_ok=True)
    forms = transport_forms(symbols(dimension)) | fracture_forms(symbols(dimension))
    options = {"cache_dir": folder, "cffi_extra_compile_args": _FLAGS}
    # FFCx locks with its .c file, which a killed process leaves behind. The system releases this
    # lock instead, so whoever holds it knows that any unfinished .c file is stale.
    with FileLock(folder / "lock"):
        for source in folder.glob("*.c"):
            if not source.with_suffix(".c.cached").exists():
                source.unlink()
        return {
            name: fem.compile_form(MPI.COMM_SELF, form, jit_options=options)
            for name, form in forms.items()
        }
