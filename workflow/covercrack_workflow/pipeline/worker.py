"""The process that solves. It takes a batch's runs in turn, and tells its supervisor on stdout."""

import argparse
import sys
import time
import traceback
from collections.abc import Collection
from pathlib import Path
from typing import Any

import covercrack

from covercrack_workflow import cache
from covercrack_workflow.pipeline.batches import Batch
from covercrack_workflow.pipeline.checkpoints import CheckpointFile
from covercrack_workflow.pipeline.locks import Locks
from covercrack_workflow.pipeline.run_states import SOLVING, checkpoint_path, crash_reason
from covercrack_workflow.pipeline.supervisor import OUT_OF_MEMORY, SOLVED
from covercrack_workflow.processes import collect_garbage_seldom, mpi_world, plain_errors
from covercrack_workflow.stores import write_store


class Worker:
    """Rank 0 decides, writes and reports; every rank solves."""

    def __init__(self, batch: Batch) -> None:
        self._batch, self._cases = batch, batch.cases | batch.shared
        self._world: Any = mpi_world(batch.ranks) if batch.ranks > 1 else None
        self._leads = self._world is None or self._world.rank == 0
        self._locks = Locks(cache.RESULTS)

    def solve_all(self, skipped: Collection[str]) -> None:
        runs = [run for run in self._cases if run not in skipped]
        # Own runs that another job is solving wait until the rest are done.
        taken = [run for run in runs if not self._solve_unless_taken(run, wait=False)]
        for run in taken:
            if run in self._batch.cases:
                self._solve_unless_taken(run, wait=True)

    def _solve_unless_taken(self, run: str, *, wait: bool) -> bool:
        """Solve a run unless it is solved. False if another process has it."""
        mine = self._leads and self._locks.acquire(run, wait=wait)
        # Only its own job tries a crashed run again, so that no other takes its note away.
        is_wanted = mine and (run in self._batch.cases or not crash_reason(run))
        state = mine, is_wanted and not cache.is_solved(run)
        mine, unsolved = self._world.bcast(state) if self._world else state
        if unsolved:
            self._solve(run)
        if mine and self._leads:
            self._locks.release(run)
        return bool(mine)

    def _solve(self, run: str) -> None:
        case = covercrack.make_case(self._cases[run])
        if cache.run_id(case) != run:
            raise covercrack.InputError("the solver changed during this call; call again")
        checkpoint = CheckpointFile(checkpoint_path(run))
        self._say(f"{SOLVING} {run}")
        started = time.monotonic()
        try:
            result = covercrack.solve(
                case, comm=self._world, checkpoint=checkpoint if case.dimension == 3 else None
            )
        except (OSError, MemoryError):  # these are faults of the machine, not of the case
            raise
        except Exception as error:
            traceback.print_exc()
            print(cache.CRASHED, run, f"{type(error).__name__}:", *str(error).split(), flush=True)
            # The libraries' state is now unknown, so the supervisor starts a fresh process.
            raise SystemExit(1) from None
        if self._leads:
            write_store(result, cache.run_path(run))
            checkpoint.remove()
            seconds = time.monotonic() - started
            self._say(f"{SOLVED} {run} in {seconds:.2f} s: {result['status'].item()}")

    def _say(self, line: str) -> None:
        if self._leads:
            print(line, flush=True)

    def abort(self, code: int) -> None:
        """The other ranks would wait for this one for ever."""
        if self._world is not None:
            sys.stderr.flush()
            time.sleep(1)  # mpiexec drops the lines that it has not yet passed on
            self._world.Abort(code)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("batch", type=Path)
    parser.add_argument("--skip", nargs="*", default=[])
    arguments = parser.parse_args()
    with plain_errors():
        batch = Batch.read(arguments.batch)
        worker = Worker(batch)
    try:
        with plain_errors(memory_code=OUT_OF_MEMORY):
            worker.solve_all(arguments.skip)
    except SystemExit as stop:
        worker.abort(stop.code if isinstance(stop.code, int) and stop.code else 1)
        raise
    except Exception:
        traceback.print_exc()
        worker.abort(1)
        raise SystemExit(1) from None


if __name__ == "__main__":
    collect_garbage_seldom()
    main()
