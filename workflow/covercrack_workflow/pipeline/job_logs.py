"""Why a job failed, from its log. That is on the shared disk, so a cluster is read the same way."""

from pathlib import Path

_ERROR = "error: "  # this starts the one message of `plain_errors`
_TRACEBACK = "Traceback (most recent call last):"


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
    except FileNotFoundError:  # the job has not started, or Snakemake is about to repeat it
        return []
    return text.split("\n")[:-1]  # the job may be writing the last one
