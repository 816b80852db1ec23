"""A sweep whose cases are the rows of a CSV or xlsx file."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from covercrack import InputError
from covercrack.parameters import describe
from covercrack.values import read_value
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from covercrack_workflow.files.tables import read_table
from covercrack_workflow.study.case_headers import by_name, is_label, spellings
from covercrack_workflow.study.designs import MAX_RUNS

logger = logging.getLogger(__name__)


class CaseTable(BaseModel):
    """A sweep whose cases are the rows of a table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    table: str = Field(description="A CSV or xlsx file, relative to the study file.")
    columns: dict[str, list[Any]] = Field(
        default={}, description="Filled in from the file, so that results hold their own inputs."
    )
    _places: list[str] = PrivateAttr(default=[])

    def rows(self) -> list[dict[str, Any]]:
        """Return the changes of each case. A blank cell leaves the study's value in place."""
        return [
            {name: cell for name, cell in zip(self.columns, row, strict=True) if cell is not None}
            for row in zip(*self.columns.values(), strict=True)
        ]

    def where(self, row: int) -> str:
        return self._places[row] if self._places else f"{self.table}, row {row + 1}"


def with_table(sweep: Any, study_file: Path) -> Any:
    """Read the cases of a sweep that names a table. Return any other sweep as it is."""
    if not isinstance(sweep, Mapping) or "table" not in sweep:
        return sweep
    if len(sweep) > 1 or not isinstance(sweep["table"], str) or not sweep["table"]:
        raise InputError("sweeps: a table is an entry by itself, such as `- {table: cases.csv}`")
    table = read_table(study_file.parent / sweep["table"])
    if not 0 < len(table) <= MAX_RUNS:
        raise InputError(f"{sweep['table']} has {len(table):,} cases; give 1 to {MAX_RUNS:,}")
    columns: dict[str, list[Any]] = {}
    if labels := [*filter(is_label, table.columns), *table.unnamed]:
        listing = ", ".join(repr(column.header) for column in labels)
        logger.warning("%s: %s names no parameter, and is not used.", sweep["table"], listing)
    inputs = [column for column in table.columns if column not in labels]
    for name, column in by_name(inputs, spellings(describe()), "name it as a parameter").items():
        columns[name] = []
        for row, cell in enumerate(column.values()):
            try:
                columns[name].append(None if cell is None else read_value(name, cell))
            except InputError as error:
                raise InputError(f"{table.where(row)}: {error}") from None
    if not columns:
        raise InputError(f"{sweep['table']}: no column names a parameter; add one, such as cover")
    cases = CaseTable(table=sweep["table"], columns=columns)
    cases._places = [table.where(row) for row in range(len(table))]
    return cases
