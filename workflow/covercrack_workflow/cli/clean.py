"""`covercrack clean`: list, and on request delete, the cached runs that no study here uses."""

import argparse
from pathlib import Path

from covercrack import InputError
from rich.filesize import decimal

from covercrack_workflow.cache import CACHE, RESULTS
from covercrack_workflow.files import disk
from covercrack_workflow.pipeline import stored_rows
from covercrack_workflow.pipeline.locks import Cleaning
from covercrack_workflow.pipeline.run_states import cached_files
from covercrack_workflow.pipeline.runs_in_use import runs_in_use
from covercrack_workflow.wording import number_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--yes", action="store_true", help="delete the files that are listed")


def run(arguments: argparse.Namespace) -> None:
    if not disk.is_folder(RESULTS / CACHE):
        print(f"This folder has no {RESULTS / CACHE}, so there is nothing to clean.")
    elif arguments.yes:
        with Cleaning(RESULTS) as cleaning:
            _delete(_list_unused(), cleaning)
    elif _list_unused():
        print("Nothing was deleted. To delete them, use `covercrack clean --yes`.")


def _list_unused() -> dict[Path, int]:
    """Print the files of unused runs and the unused copies of stores, and return their sizes."""
    # The files come first, so that a run which is solved during the search is not among them.
    cached, copies = cached_files(), stored_rows.copies()
    try:
        used = runs_in_use()
        spare = {
            path: path.stat().st_size for path in copies if not stored_rows.is_needed(path, used)
        }
    except InputError as error:
        raise InputError(
            f"nothing was deleted, since the runs in use are unknown: {error}"
        ) from None
    sizes = {path: path.stat().st_size for path, run in cached.items() if run not in used}
    for path, size in (sizes | spare).items():
        print(f"{decimal(size):>10}  {path}")
    runs = set(cached.values())
    print(f"Cached runs:  {len(runs)}")
    print(f"Unused:       {len(runs - used)}, with {decimal(sum(sizes.values()))}")
    if copies:
        print(f"Store copies: {len(copies)}")
        print(f"Unused:       {len(spare)}, with {decimal(sum(spare.values()))}")
    return sizes | spare


def _delete(sizes: dict[Path, int], cleaning: Cleaning) -> None:
    for deleted, path in enumerate(sizes):
        if cleaning.is_disturbed():
            raise InputError(
                f"a study has started, so only {deleted} of the {number_of(len(sizes), 'file')} "
                "were deleted; call again when it has ended"
            )
        path.unlink(missing_ok=True)
    if sizes:
        print(
            f"Deleted {number_of(len(sizes), 'file')}, which freed {decimal(sum(sizes.values()))}."
        )
