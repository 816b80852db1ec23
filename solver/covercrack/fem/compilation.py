"""Compile the forms once, safely beside other processes and after killed ones."""

import atexit
import fcntl
import os
import platform
import shlex
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import takewhile
from pathlib import Path

from cffi import VerificationError
from dolfinx import fem
from filelock import FileLock
from mpi4py import MPI

from covercrack.fem.forms import fracture_forms, symbols, transport_forms
from covercrack.launchers import changed_environment

# No flag depends on the processor, because the nodes of a cluster share the cache. Only a part of
# -ffast-math is used, because the rest would hide NaN.
_FLAGS = [
    *("-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"),
    *("-freciprocal-math", "-fassociative-math", "-fno-signed-zeros"),
]
# A cluster's modules set these, often to -march=native, and setuptools would pass them on.
_INHERITED_FLAGS = ("CFLAGS", "CPPFLAGS", "CXXFLAGS", "LDFLAGS", "LDSHARED", "ARCHFLAGS")


def _cache_folder() -> Path:
    """The user's cache, or else a temporary folder that no other user can write to."""
    name = f"portable-forms-{platform.machine()}"
    with suppress(OSError, RuntimeError):
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return _writable(home / "covercrack" / name)
    with suppress(OSError):
        # The cache holds code that this process runs, so a folder that another made is not used.
        own = Path(tempfile.gettempdir()) / f"covercrack-{os.getuid()}"
        own.mkdir(mode=0o700, exist_ok=True)
        found = own.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            return _writable(own / name)
    return _single_use_folder()


def _single_use_folder() -> Path:
    single_use = tempfile.mkdtemp(prefix="covercrack-")
    atexit.register(shutil.rmtree, single_use, ignore_errors=True)
    return Path(single_use)


def _writable(folder: Path) -> Path:
    """Create the folder, and raise OSError if it is read-only, full or without locks."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(bytes(4096))
        fcntl.flock(probe, fcntl.LOCK_EX)
    return folder


@contextmanager
def _own_folder() -> Iterator[Path]:
    """A folder in which no other process compiles meanwhile."""
    folder = _cache_folder()
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(folder / "lock"))
        except (OSError, NotImplementedError):  # the second is filelock's word for "no locks"
            folder = _single_use_folder()
        yield folder


@contextmanager
def _compiling_in(folder: Path) -> Iterator[None]:
    """Clear what a killed compiler left, and keep the user's settings away from the compiler."""
    changes: dict[str, str | None] = dict.fromkeys(_INHERITED_FLAGS)
    command = takewhile(lambda word: word[:1] != "-", shlex.split(os.environ.get("CC", "")))
    changes["CC"] = shlex.join(command) or None
    changes["XDG_CONFIG_HOME"] = str(folder)  # FFCx fails if it cannot look in the home folder
    with changed_environment(changes):
        # FFCx locks with its .c file, which a killed process leaves behind.
        for source in folder.glob("*.c"):
            if not source.with_suffix(".c.cached").exists():
                source.unlink()
        try:
            yield
        except (VerificationError, ImportError) as error:
            raise OSError(
                f"the forms could not be compiled and loaded in {folder}: {error}. This needs a C "
                "compiler, and a folder that may hold programs; XDG_CACHE_HOME chooses another"
            ) from error


@cache
def compile_forms(dimension: int) -> dict[str, fem.forms.CompiledForm]:
    """Load every form of that dimension, compiling those that the cache lacks."""
    forms = transport_forms(symbols(dimension))
    if dimension > 1:  # one dimension serves only chloride profiles
        forms |= fracture_forms(symbols(dimension))
    with _own_folder() as folder, _compiling_in(folder):
        options = {"cache_dir": folder, "cffi_extra_compile_args": _FLAGS}
        return {
            name: fem.compile_form(MPI.COMM_SELF, form, jit_options=options)
            for name, form in forms.items()
        }
