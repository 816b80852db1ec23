"""Solves a batch in a worker process. If a run ends that process, a new one takes the rest."""

import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.cache import CRASHED, is_solved
from covercrack_workflow.pipeline.batches import Batch
from covercrack_workflow.pipeline.run_states import SOLVING, RunState, note_state, remove_notes
from covercrack_workflow.processes import BAD_INPUT, SYSTEM_FAULT

SOLVED = "solved"  # Each of the worker's lines starts with this, with SOLVING or with CRASHED.
OUT_OF_MEMORY = 76
# In a store, every row is as wide as the longest reason. The log has the whole text.
_LONGEST_REASON = 300
# None of these says anything about the case, so none is recorded as a crash.
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGXCPU)


def _signal(code: int, ranks: int) -> int | None:
    """The signal that ended a worker, as Python, srun or mpiexec reports it."""
    if code < 0 or code > 128:
        return abs(code) % 128
    # mpiexec gives the bare number. But 1 is how any program fails, so it is not taken as SIGHUP.
    return code if ranks > 1 and code > 1 else None


def solve_batch(path: Path, launcher: str = "mpiexec") -> None:
    """Solve what the cache lacks, and note the reason for each run that crashes.

    Raises OSError if runs are left for a reason that a later attempt may not meet.
    """
    batch = Batch.read(path)
    command = [sys.executable, "-P", "-m", "covercrack_workflow.pipeline.worker", str(path)]
    if batch.ranks > 1:
        command = [*shlex.split(launcher), "-n", str(batch.ranks), *command]
    crashes: list[str] = []
    killed: list[str] = []
    while left := [r for r in batch.cases if not (r in crashes or r in killed or is_solved(r))]:
        code, run, reason = _watch([*command, "--skip", *crashes, *killed])
        ended_by = _signal(code, batch.ranks)
        was_stopped = code == SYSTEM_FAULT or ended_by in _STOP_SIGNALS
        if run and reason is None and (code == OUT_OF_MEMORY or ended_by == signal.SIGKILL):
            killed.append(run)
        elif run and (reason is not None or not was_stopped):
            if reason is None:
                reason = f"the solver died: {_describe(code)}"
                print(CRASHED, run, reason, flush=True)
            crashes.append(run)
            note_state(run, RunState(CRASHED, reason))
        elif code != 0 or not all(map(is_solved, left)):
            error = InputError if code == BAD_INPUT else OSError
            raise error(f"the batch ended early ({_describe(code)}); finished runs are kept")
    # A shared run that failed here is still tried by its own job, which answers for it.
    if killed := [run for run in killed if run in batch.cases]:
        raise OSError(
            f"killed, perhaps for lack of memory, while solving {', '.join(killed)}; "
            "finished runs are kept"
        )


def _watch(command: list[str]) -> tuple[int, str | None, str | None]:
    """A worker's exit code, the run that it left unfinished, and the crash that it reported."""
    run = reason = None
    # This environment's mpiexec matches its MPI library, and need not be on the PATH.
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
        errors="replace",
        env=os.environ | {"PATH": search},
    ) as worker:
        assert worker.stdout is not None
        try:
            for line in worker.stdout:
                print(line, end="", flush=True)
                match line.strip().split(maxsplit=2):
                    case [word, started] if word == SOLVING:
                        run = started
                        note_state(run, RunState(SOLVING))
                    case [word, ended, _] if word == SOLVED and ended == run:
                        remove_notes([ended])
                        run = None
                    case [word, ended, why] if word == CRASHED and ended == run:
                        reason = why[:_LONGEST_REASON]
        except BaseException:
            worker.terminate()
            raise
        finally:
            remove_notes([run] if run else [])
    return worker.returncode, run, reason


def _describe(code: int) -> str:
    return str(signal.strsignal(-code)) if code < 0 else f"exit code {code}"
