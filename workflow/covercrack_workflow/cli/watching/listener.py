"""A logger plugin of Snakemake, which passes on only what a user needs."""

import logging
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from covercrack_workflow.cli.watching.bar import Bar
from covercrack_workflow.cli.watching.counter import RunCounter
from covercrack_workflow.pipeline.job_logs import last_exception, stated_error
from covercrack_workflow.pipeline.planner import Plan
from covercrack_workflow.wording import number_of, warn

_PLUGIN = "covercrack"
_FAILED_COMMAND = "RuleException"  # It only says that a job's command failed, and quotes it.


class Listener:
    """With `shows_log`, Snakemake prints as usual and this only collects the plans.

    The Snakefile logs records of its own: each `plan`, the `log_files` when the jobs start,
    `is_closing` after the last job of a call that failed, and `asks_to_call_again` after a round.
    """

    def __init__(self, *, shows_log: bool, earlier: "Listener | None" = None) -> None:
        """`earlier` heard the round before this one, and its warnings are not repeated."""
        self._shows_log = shows_log
        self._home = Path.cwd()
        self.folder = self._home  # Snakemake's --directory may change it
        self.plans: list[Plan] = []
        self.log: Path | None = None
        self.started_jobs = False
        self.interrupted = False
        self._bar: Bar | None = None
        self._rules: dict[int, str] = {}  # of the jobs that are running
        self._failed_jobs: dict[int, tuple[str, str]] = {}  # the cause, and where to read more
        self._errors: list[Any] = []  # their records
        self._is_closing = False
        self.warnings: set[str] = earlier.warnings if earlier else set()
        self.asks_to_call_again = False

    def register(self) -> str:
        """Make this a plugin in this process alone, and return its name for `--logger`."""
        listener, registry = self, LoggerPluginRegistry()

        class LogHandler(LogHandlerBase):
            # A plugin that writes to the stream takes the place of Snakemake's own output.
            writes_to_stream = not listener._shows_log
            has_filter = has_formatter = True
            writes_to_file = needs_rulegraph = False

            def emit(self, record: logging.LogRecord) -> None:
                try:
                    listener._hear(record)
                except Exception:  # this would end Snakemake's thread, and lose all later records
                    self.handleError(record)

            def close(self) -> None:
                bar, listener._bar = listener._bar, None
                if bar:
                    bar.stop()

        module = ModuleType(registry.module_prefix + _PLUGIN)
        vars(module)["LogHandler"] = LogHandler
        registry.register_plugin(module.__name__, module)
        return _PLUGIN

    def errors(self) -> list[str]:
        """One message for each cause, however many jobs it stopped."""
        places: dict[str, list[str]] = {}
        for cause, place in self._failed_jobs.values():
            places.setdefault(cause, []).append(place)
        of_jobs = []
        for cause, (first, *others) in places.items():
            more = f" So did {number_of(len(others), 'other job')}." * bool(others)
            of_jobs.append(f"{cause}\n  {first}{more}")
        # Beside a failed job, an error that is no exception only says that the call ends.
        others = [r.msg.strip() for r in self._errors if hasattr(r, "exception") or not of_jobs]
        return [*dict.fromkeys(others), *of_jobs]

    def as_typed(self, path: Path) -> str:
        """A path of the workflow, as the user would type it."""
        path = self.folder / path
        return os.path.relpath(path, self._home) if self._home in path.parents else str(path)

    def _hear(self, record: Any) -> None:
        event, text = getattr(record, "event", None), record.msg.strip()
        if hasattr(record, "plan"):
            self.plans.append(record.plan)
            self.folder = Path.cwd()
            if record.plan.round.why and not self._shows_log:
                print(record.plan.round.why, file=sys.stderr, flush=True)
        elif hasattr(record, "asks_to_call_again"):
            self.asks_to_call_again = True
        elif self._shows_log:
            return
        elif hasattr(record, "log_files"):
            self._start(record.log_files)
        elif hasattr(record, "is_closing"):
            self._is_closing = True  # Snakemake's last error only says that a job has failed.
        elif event == LogEvent.JOB_INFO:
            self._rules[record.jobid] = record.rule_name
        elif event == LogEvent.JOB_FINISHED:
            self._rules.pop(record.job_id, None)
            self._failed_jobs.pop(record.job_id, None)
        elif event == LogEvent.JOB_ERROR:
            # When the call ends, Snakemake reports each failed job again, with less detail.
            if self._rules.pop(record.jobid, None) or record.jobid not in self._failed_jobs:
                self._failed_jobs[record.jobid] = self._explain(record)
        elif record.levelno >= logging.ERROR:
            is_repeat = self._is_closing or getattr(record, "exception", "") == _FAILED_COMMAND
            self._errors += [record] * (not is_repeat)
        elif record.levelno == logging.WARNING and text not in self.warnings:
            self.warnings.add(text)
            warn(text.removeprefix("warning: "))

    def _start(self, log_files: list[str]) -> None:
        self.started_jobs = True
        if log_files:
            self.log = Path(log_files[0])
            print(f"Snakemake's log is {self.as_typed(self.log)}", file=sys.stderr, flush=True)
        if self.plans:
            self._bar = Bar(RunCounter(self.plans), self._note)
            self._bar.start()

    def _note(self, is_solving: bool) -> str:
        if self.interrupted:
            return "stopping"
        rules = sorted(set(self._rules.copy().values()) - {"all", "stores", "simulate"})
        return f"now: {', '.join(rules)}" if rules and not is_solving else ""

    def _explain(self, record: Any) -> tuple[str, str]:
        logs = [Path(log) for log in record.log]
        try:
            causes = [*map(stated_error, logs), record.rule_msg, *map(last_exception, logs)]
        except OSError as error:
            causes = [f"a job's log could not be read: {error.strerror}"]
        cause = next(filter(None, causes), "a job ended without a message")
        where = f"; its log is {self.as_typed(logs[0])}" if logs else ""
        return cause.strip(), f"The job '{record.rule_name}' failed{where}."
