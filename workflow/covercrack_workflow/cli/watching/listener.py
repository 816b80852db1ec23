"""Listens to Snakemake's log records, and passes on only what a user needs."""

import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from covercrack_workflow.cli.watching.bar import Bar
from covercrack_workflow.cli.watching.counter import RunCounter
from covercrack_workflow.cli.words import counted
from covercrack_workflow.pipeline.job_logs import last_exception, stated_error
from covercrack_workflow.pipeline.planner import Plan

# These only repeat that a job has failed.
_REPEATS = re.compile(
    r"CalledProcessError|Exiting because a job execution failed|At least one job did not complete"
)


class Listener:
    """With `shows_log`, Snakemake prints as usual and this only collects the plans."""

    def __init__(self, *, shows_log: bool) -> None:
        self._shows_log = shows_log
        self._home = Path.cwd()
        self.folder = self._home  # Snakemake's --directory may change it
        self.plans: list[Plan] = []
        self.log: Path | None = None
        self.started_jobs = False
        self.interrupted = False
        self._bar: Bar | None = None
        self._counter: RunCounter | None = None
        self._rules: dict[int, str] = {}  # of the jobs that are running
        self._failed_jobs: dict[int, tuple[str, str]] = {}  # the cause, and where to read more
        self._errors: list[str] = []
        self._warnings: set[str] = set()

    @contextmanager
    def listening(self) -> Iterator[None]:
        # A filter, because Snakemake removes every handler from its logger when it starts.
        logger.addFilter(self._hear)
        try:
            yield
        finally:
            logger.removeFilter(self._hear)
            if self._bar:
                with suppress(OSError):
                    self._bar.stop()

    def errors(self) -> list[str]:
        """One message for each cause, however many jobs it stopped."""
        places: dict[str, list[str]] = {}
        for cause, place in self._failed_jobs.values():
            places.setdefault(cause, []).append(place)
        of_jobs = [
            f"{cause}\n  {first}{f' So did {counted(len(others), "other job")}.' if others else ''}"
            for cause, (first, *others) in places.items()
        ]
        return [*dict.fromkeys(self._errors), *of_jobs]

    def as_typed(self, path: Path) -> str:
        """A path of the workflow, as the user would type it."""
        path = self.folder / path
        return os.path.relpath(path, self._home) if self._home in path.parents else str(path)

    def _hear(self, record: Any) -> bool:
        if hasattr(record, "plan"):
            self.plans.append(record.plan)
            self.folder = Path.cwd()
        if not self._shows_log:
            self._silence_snakemake()
            with suppress(OSError):  # the study goes on if its terminal or its pipe has gone
                self._react(record)
        return True

    def _silence_snakemake(self) -> None:
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.setLevel(logging.CRITICAL + 1)
            elif isinstance(handler, logging.FileHandler):
                self.log = Path(handler.baseFilename)

    def _react(self, record: Any) -> None:
        event, text = getattr(record, "event", None), str(record.msg).strip()
        if event == "job_started" and not self.started_jobs:
            self._start()
        elif event == "job_info":
            self._rules[record.jobid] = record.rule_name
        elif event == "job_finished":
            self._rules.pop(record.job_id, None)
            self._failed_jobs.pop(record.job_id, None)
        elif event == "job_error":
            # When the call ends, Snakemake reports each failed job again, with less detail.
            if self._rules.pop(record.jobid, None) or record.jobid not in self._failed_jobs:
                self._failed_jobs[record.jobid] = self._explain(record)
        elif record.levelno >= logging.ERROR:
            self._errors += [text] * (not _REPEATS.search(text))
        elif record.levelno == logging.WARNING and text not in self._warnings:
            self._warnings.add(text)
            print(f"warning: {text.removeprefix('warning: ')}", file=sys.stderr, flush=True)

    def _start(self) -> None:
        self.started_jobs = True
        if self.log:
            print(f"Snakemake's log is {self.as_typed(self.log)}", file=sys.stderr, flush=True)
        if self.plans:
            self._counter = RunCounter(self.plans)
            self._bar = Bar(self._counter, self._note)
            self._bar.start()

    def _note(self) -> str:
        if self.interrupted:
            return "stopping"
        if self._counter and self._counter.left:
            return ""
        rules = sorted(set(self._rules.copy().values()) - {"all", "stores", "simulate"})
        return f"now: {', '.join(rules)}" if rules else ""

    def _explain(self, record: Any) -> tuple[str, str]:
        logs = [Path(log) for log in record.log]
        causes = [*map(stated_error, logs), record.rule_msg, *map(last_exception, logs)]
        cause = next(filter(None, causes), "a job ended without a message")
        where = f"; its log is {self.as_typed(logs[0])}" if logs else ""
        return cause.strip(), f"The job '{record.rule_name}' failed{where}."
