"""What every entry point shares: one thread, MPI, closed pipes and errors without tracebacks."""

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

BAD_INPUT = 2
# The machine's fault rather than the case's: a full disk, a lost file system.
SYSTEM_FAULT = 75
INTERRUPTED = 130

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def use_one_thread() -> None:
    """Call before importing NumPy. Threads would oversubscribe, and change the order of sums."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def collect_garbage_seldom() -> None:
    """Call before heavy imports. Their many objects last, so searching among them is wasted."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def outlive_readers() -> None:
    """Go on working if nobody reads the output any more, as after `| head -1`."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # it was closed from the start
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif stream is getattr(sys, f"__{name}__"):
            stream.flush()
            replacement = io.TextIOWrapper(
                io.BufferedWriter(_Output(stream.fileno())),
                stream.encoding,
                stream.errors,
                line_buffering=stream.line_buffering or stream.write_through,
            )
            setattr(sys, name, replacement)


class _Output(io.FileIO):
    """It drops what is written after its pipe or its terminal has gone."""

    def __init__(self, descriptor: int) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._gone = {errno.EPIPE, errno.ECONNRESET, *[errno.EIO] * self.isatty()}

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in self._gone:
                raise
            return len(data)


def forget_launcher() -> None:
    """Drop what srun or mpiexec told this process, so that its children start MPI by themselves."""
    for name in [name for name in os.environ if name.startswith(("PMI_", "PMIX_"))]:
        del os.environ[name]


def mpi_world(launched: int) -> Any:
    """MPI's world, provided that it joins all the processes that were launched."""
    from covercrack.errors import InputError, system_libraries

    with system_libraries():
        with suppress(ModuleNotFoundError):
            import dolfinx_solver  # noqa: F401  The wheel must load MPI first; conda has none.
        from mpi4py import MPI

    if MPI.COMM_WORLD.size != launched:
        raise InputError(
            f"{launched} MPI ranks were asked for, but this process is in a world of "
            f"{MPI.COMM_WORLD.size}, so the launcher is starting separate copies; "
            "launch with `mpiexec` from this environment, or with `srun --mpi=pmi2`"
        )
    return MPI.COMM_WORLD


@contextmanager
def plain_errors(memory_code: int = SYSTEM_FAULT) -> Iterator[None]:
    """End the process with one message for anything that the user can cure."""
    from covercrack import InputError

    try:
        yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise SystemExit(BAD_INPUT) from None
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
        raise SystemExit(SYSTEM_FAULT) from None
    except MemoryError as error:
        print(f"error: out of memory{f': {error}' if error.args else ''}", file=sys.stderr)
        raise SystemExit(memory_code) from None
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
