"""Runs a study from Python."""

import json
import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.api.results import StudyResults, open_study
from covercrack_workflow.cache import RESULTS
from covercrack_workflow.processes import BAD_INPUT, INTERRUPTED, SYSTEM_FAULT
from covercrack_workflow.study.loading import load_study

_ERROR = "error: "
_RAISED = {BAD_INPUT: InputError, SYSTEM_FAULT: OSError, INTERRUPTED: KeyboardInterrupt}


def run_study(
    study: str | Path | Mapping[str, Any],
    *,
    cores: int | None = None,
    profile: str | Path | None = None,
) -> StudyResults:
    """Run a study into results/ of the current folder, as `covercrack run` does.

    It prints its progress, its warnings and its answer. Runs that are finished are not solved
    again, so a study that was interrupted goes on where it stopped.

    Parameters
    ----------
    study : str, Path or mapping
        A study file, or its keys and values. A mapping is named "study" unless it has a `name`,
        and its tables are relative to the current folder.
    cores : int, optional
        How many cores to use. The default is all.
    profile : str or Path, optional
        A Snakemake profile, such as "slurm".

    Returns
    -------
    StudyResults
        What `open_study` returns for the study's folder.

    Raises
    ------
    InputError
        If the study is not valid, or is running already.
    OSError
        If the system refused something, such as a write to a full disk.
    RuntimeError
        If a job failed. The message gives the cause and the job's log.

    Examples
    --------
    >>> case = {"resolution": "draft", "duration": "10 day"}
    >>> results = run_study({"name": "covers", "case": case, "sweeps": [{"cover": [20, 30]}]})
    ... # doctest: +ELLIPSIS
    Snakemake's log is ...
    Report: results/covers/report.html
    >>> results.sweeps.cover.values.tolist()
    [20.0, 30.0]
    """
    if cores is not None and (not isinstance(cores, Integral) or cores < 1):
        raise InputError(f"cores: {cores!r} is not a whole number above zero")
    options = [f"--cores={cores}"] * bool(cores) + [f"--profile={profile}"] * bool(profile)
    with _as_file(study) as (path, shown):
        try:
            name = load_study(path).name
        except InputError as error:
            raise InputError(str(error).replace(str(path), shown)) from None
        code, error_message = _call(path, options, shown)
    if code:
        raise _RAISED.get(code, RuntimeError)(error_message or f"the call ended with code {code}")
    return open_study(RESULTS / name)


@contextmanager
def _as_file(study: object) -> Iterator[tuple[Path, str]]:
    """A study file, and its name in messages."""
    if isinstance(study, str | os.PathLike):
        yield Path(study), str(Path(study))
        return
    if not isinstance(study, Mapping):
        raise InputError(f"study: expected a file or a mapping, not {type(study).__name__}")
    has_name = any(str(key).strip().lower() == "name" and study[key] is not None for key in study)
    try:
        text = json.dumps(
            study if has_name else {**study, "name": "study"}, default=_plain, ensure_ascii=False
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"study: {error}") from None
    # It lies in the current folder, since a table is relative to its study file.
    path = Path(f".study-{secrets.token_hex(4)}.yaml")
    path.write_text(text, encoding="utf-8")
    try:
        yield path, "study"
    finally:
        path.unlink(missing_ok=True)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    # The text of a quantity has its unit, which `tolist` could lose.
    if isinstance(value, os.PathLike) or hasattr(value, "magnitude"):
        return str(value)
    if hasattr(value, "tolist"):  # NumPy and pandas
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be a value; give numbers, text or lists")


def _call(path: Path, options: list[str], shown: str) -> tuple[int, str]:
    """Pass the command's lines on, since a notebook does not show those of another process."""
    command = [sys.executable, "-P", "-m", "covercrack_workflow.cli", "run"]
    error: list[str] = []
    with subprocess.Popen(
        [*command, os.path.join(".", path) if str(path).startswith("-") else path, *options],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    ) as call:
        assert call.stdout is not None
        try:
            for line in call.stdout:
                line = line.replace(str(path.absolute()), shown).replace(str(path), shown)
                if error or line.startswith(_ERROR):
                    error.append(line)
                else:
                    print(line, end="", flush=True)
        except KeyboardInterrupt:
            call.send_signal(signal.SIGINT)
            print(call.stdout.read(), end="", flush=True)
            raise
    return call.returncode, "".join(error).removeprefix(_ERROR).strip()
