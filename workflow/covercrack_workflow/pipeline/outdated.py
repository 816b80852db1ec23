"""Removes what an earlier version of a study has left, when a call starts that will replace it.

Snakemake deletes a file only when the job that makes it starts. If the call failed before that,
or asked only for the stores, an old report would pass for that of the new study.
"""

import shutil
from collections.abc import Collection
from fnmatch import fnmatchcase
from pathlib import Path

from covercrack_workflow.files import disk
from covercrack_workflow.pipeline import opening_words
from covercrack_workflow.study.model import ALL_TABLES
from covercrack_workflow.study.service_life import TABLES

INSPECTION = "updated/inspection.json"
PRICES = "decision/prices.json"
# What the latest call ran. The dates of the stores do not tell, where clocks differ.
LATEST_STUDY = "batches/study.json"

_REPORT = ("report.html", opening_words.FILE_NAME)
_COMPARISON = [f"service_life/alternatives.{suffix}" for suffix in ("csv", "png", "json")]
_DECISION = ["decision", "costs.csv", "costs_and_rates.csv"]
_ANALYSIS = [
    *("sensitivity.zarr", "surrogate.zarr", "failed_runs.csv", "updated", "figures"),
    *(f"{name}.csv" for name in ALL_TABLES),
    *(f"service_life/{name}.csv" for name in TABLES),
    *(f"service_life/{name}" for name in ("service_life.png", "service_life.pdf", "section.json")),
]
# In a study's folder: each source, and what is made from it besides the report.
_MADE_FROM = {
    "samples.zarr": [*_ANALYSIS, *_COMPARISON, *_DECISION],
    "sweeps.zarr": ["figures", *_DECISION],
    "alternatives/*/*.zarr": [*_COMPARISON, *_DECISION],
    INSPECTION: ["updated", *_DECISION],
    PRICES: _DECISION,
}


def remove_outdated(folder: Path, changing: Collection[Path]) -> None:
    """`changing` are the sources that this call will make again."""
    for source, products in _MADE_FROM.items():
        if any(fnmatchcase(path.as_posix(), f"{folder.as_posix()}/{source}") for path in changing):
            for name in (*_REPORT, *products):
                # A fault stops the call here, while the next one still knows what is outdated.
                if disk.is_folder(old := folder / name) and not old.is_symlink():
                    shutil.rmtree(old)
                else:
                    old.unlink(missing_ok=True)
