"""Finds and checks the tables of measurements that `--config` names.

The Snakefile imports this for every job, so the readers are imported only when they are needed.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.paper.catalogue import FIGURES, MEASURED
from covercrack_workflow.processes import plain_errors


def measured_files(config: Mapping[str, Any], figure: int | None = None) -> list[str]:
    """Find the user's tables for one figure or for all, and check them before solving."""
    if "measurements" not in config:
        return []
    with plain_errors():
        found = _tables_in(Path(str(config["measurements"])).expanduser())
    wanted = MEASURED if figure is None else FIGURES[figure].measured
    return [str(found[name]) for name in wanted if name in found]


def first_crack_files(config: Mapping[str, Any], required: bool = False) -> list[str]:
    """Find and check the table of corrosion depths at first cracking, if the user names one."""
    from covercrack_workflow.paper.measurements import read_first_cracks

    with plain_errors():
        if "first_crack_depths" in config:
            path = Path(str(config["first_crack_depths"])).expanduser()
            read_first_cracks(path)
            return [str(path)]
        if required:
            raise InputError(
                "without the measured depths, docs/validation.md would lose its comparison of "
                "first cracking; add --config first_crack_depths=FILE"
            )
    return []


@cache
def _tables_in(folder: Path) -> dict[str, Path]:
    from covercrack_workflow.paper.measurements import read_measurements, table_name

    if not folder.is_dir():
        raise InputError(
            f"--config measurements: {folder} is not a folder; name the tables' folder"
        )
    # Spreadsheet programs leave ~$name.xlsx and .~lock files beside an open table.
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls") and path.name[0] not in ".~"
    ]
    if not files:
        raise InputError(
            f"--config measurements: {folder} has no CSV or xlsx table; the names that are read "
            f"are {', '.join(MEASURED)}"
        )
    read_measurements(files)
    return {table_name(path): path for path in files}
