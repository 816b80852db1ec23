"""Counts the runs of a call as its jobs end them, and estimates the time for the rest."""

import time
from collections.abc import Iterable
from pathlib import Path

from covercrack_workflow.cli.words import duration_in_words
from covercrack_workflow.pipeline.job_logs import batch_log_path, read_batch_log
from covercrack_workflow.pipeline.planner import Plan
from covercrack_workflow.pipeline.tally import finished_runs


class RunCounter:
    """Equal cases count once, in whichever stores they occur."""

    def __init__(self, plans: Iterable[Plan]) -> None:
        self._costs: dict[str, float] = {}  # estimated seconds, of the runs that this call solves
        self._jobs: dict[Path, tuple[Path, list[str]]] = {}  # log: receipt and runs
        self._failed: set[str] = set()
        self._first_start: float | None = None
        self._last_end = 0.0
        plans = list(plans)
        for plan in plans:
            costs = {run.id: run.cost.seconds for run in plan.design.runs}
            # A plan with batches waits for their receipts, in the same order.
            for (name, batch), receipt in zip(plan.batches.items(), plan.receipts, strict=False):
                log = batch_log_path(plan.store.parent, plan.store.stem, name)
                self._jobs[log.absolute()] = Path(receipt).absolute(), list(batch.cases)
                self._costs |= {run: costs[run] for run in batch.cases}
        self._left = set(self._costs)
        self.total = len({run.id for plan in plans for run in plan.design.runs})
        for plan in plans if self._left else []:
            earlier = {run.id: run.values for run in plan.design.runs if run.id not in self._left}
            endings = finished_runs(earlier, plan.design.times)
            self._failed |= {run for run, ending in endings.items() if ending.failed}

    @property
    def left(self) -> int:
        return len(self._left)

    @property
    def failed(self) -> int:
        return len(self._failed)

    def look(self) -> None:
        """Read the logs of the jobs that have not ended."""
        now, before = time.monotonic(), self.left
        for path, (receipt, runs) in list(self._jobs.items()):
            has_ended = receipt.exists()  # this comes first, so that the log is then complete
            log = read_batch_log(path)
            if self._first_start is None and (log.unfinished or log.endings):
                self._first_start = now
            self._left -= log.endings.keys()
            self._failed -= log.endings.keys()  # a job's retry may solve a run that had crashed
            self._failed |= {run for run, ending in log.endings.items() if ending.failed}
            if has_ended:
                self._left.difference_update(runs)  # another study may have solved some
                del self._jobs[path]
        if self.left < before:
            self._last_end = now

    def time_left(self) -> str:
        """The runs' estimated costs, scaled by the time that the ended ones really took."""
        if self._first_start is None:
            return "waiting for the first job"
        left = sum(self._costs[run] for run in self._left)
        ended = sum(self._costs.values()) - left
        if self._last_end <= self._first_start or ended <= 0:
            return "time left not yet known"
        seconds = (self._last_end - self._first_start) * left / ended
        return f"about {duration_in_words(seconds)} left"
