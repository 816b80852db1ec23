"""What the jobs' logs say. They are files on the shared disk, so a cluster is read the same way."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from covercrack_workflow.cache import SUCCESSES
from covercrack_workflow.pipeline.supervisor import CRASHED, SOLVED, SOLVING

_ERROR = "error: "  # this starts the one message of `plain_errors`
_TRACEBACK = "Traceback (most recent call last):"


class Ending(NamedTuple):
    """How a run ended."""

    status: str
    reason: str = ""

    @property
    def failed(self) -> bool:
        return self.status not in SUCCESSES


@dataclass
class BatchLog:
    endings: dict[str, Ending] = field(default_factory=dict)
    unfinished: str | None = None  # the run that was started last, unless it has ended


def batch_log_path(study_folder: Path, kind: str, batch: str) -> Path:
    return study_folder / "logs" / f"simulate-{kind}-{batch}.log"


def read_batch_log(path: Path) -> BatchLog:
    log = BatchLog()
    for line in _whole_lines(path):
        match line.split(maxsplit=2):
            case [word, run] if word == SOLVING:
                log.unfinished = run
            case [word, run, rest] if word in (SOLVED, CRASHED) and run == log.unfinished:
                ending = Ending(CRASHED, rest) if word == CRASHED else Ending(rest.split()[-1])
                log.endings[run], log.unfinished = ending, None
    return log


def stated_error(path: Path) -> str | None:
    """The message with which a job ended, if it ended with one."""
    errors = [line for line in _whole_lines(path) if line.startswith(_ERROR)]
    return errors[0].removeprefix(_ERROR) if errors else None


def last_exception(path: Path) -> str | None:
    """The line that names the exception in a job's last traceback."""
    _, found, traceback = "\n".join(_whole_lines(path)).rpartition(_TRACEBACK)
    lines = traceback.splitlines() if found else []
    return next((line for line in lines if line and not line[0].isspace()), None)


def _whole_lines(path: Path) -> list[str]:
    try:
        text = path.read_text(encoding="utf-8", errors="replace")
    except OSError:  # the job has not started, or Snakemake is about to repeat it
        return []
    return text.split("\n")[:-1]  # the job may be writing the last one
