"""What Snakemake's command line asks for: which study, and how to run it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.study.loading import suggestion
from covercrack_workflow.study.model import Study, as_list

_SETTINGS = ("study", "ranks", "batch_minutes", "fields")
# Read by the rules of the paper and its validation.
_PAPER_SETTINGS = ("paper_studies", "measurements", "first_crack_depths")
_MOST_RANKS = 1024
ALL_RUNS = "all"
# `covercrack run` keeps a file here for each study file that it has run, which names that file.
STUDY_POINTERS = Path(".snakemake", "studies")


@dataclass(frozen=True)
class Settings:
    study_file: Path
    overrides: dict[str, Any]
    ranks: int
    batch_minutes: float | None
    fields: frozenset[str]  # the runs to solve again if their fields were deleted, or ALL_RUNS


def read_settings(
    config: Mapping[str, Any],
    config_files: Sequence[Path],
    options: Mapping[str, Any],
    default_study: Path,
) -> Settings:
    """`options` is `--config` alone; `config` is that merged into the `--configfile`.

    The study is read from its file again, since Snakemake's reader lets repeated keys through
    and takes 1e-12 for text.
    """
    known = (*_SETTINGS, *_PAPER_SETTINGS, *Study.model_fields)
    for key in options:
        if key not in known and not key.startswith("paper"):
            raise InputError(f"--config: unknown key '{key}'; {suggestion(key, known)}")
    if len(config_files) > 1:
        raise InputError("--configfile: a study file stands alone; give one")
    named = config.get("study") if config.keys() - options.keys() <= {"study"} else None
    if "study" in options and not named:
        raise InputError("--configfile and --config study= both name a study; give one")
    ranks = _positive(options, "ranks") or 1.0
    if not ranks.is_integer() or ranks > _MOST_RANKS:
        raise InputError(f"--config ranks: give a whole number from 1 to {_MOST_RANKS}")
    overrides = {key: value for key, value in options.items() if key in Study.model_fields}
    if "name" in overrides:
        overrides["name"] = str(overrides["name"])
    return Settings(
        study_file=Path(str(named)) if named else next(iter(config_files), default_study),
        overrides=overrides,
        ranks=int(ranks),
        batch_minutes=_positive(options, "batch_minutes"),
        fields=_run_names(options.get("fields", [])),
    )


def _run_names(given: Any) -> frozenset[str]:
    # Outside a list, Snakemake would read a name such as 12e34 as a number.
    if given != ALL_RUNS and not isinstance(given, list):
        raise InputError(f"--config fields: give `{ALL_RUNS}` or a list, as in 'fields=[RUN_ID]'")
    return frozenset(map(str, as_list(given)))


def _positive(options: Mapping[str, Any], key: str) -> float | None:
    if key not in options:
        return None
    try:
        number = float(options[key])
    except (TypeError, ValueError):
        number = 0.0
    if not 0 < number < 1e9:
        raise InputError(f"--config {key}: {options[key]!r} is not a positive number")
    return number
