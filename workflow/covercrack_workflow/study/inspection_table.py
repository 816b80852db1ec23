"""Observations as the rows of a CSV or xlsx file. One row may hold several."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from covercrack import InputError
from covercrack.parameters import describe
from pydantic import BaseModel, ConfigDict, Field

from covercrack_workflow.files.tables import Column, Table, read_table
from covercrack_workflow.files.tables.cells import is_missing
from covercrack_workflow.study.observables import FORMS, READINGS, STATES, Kind

_ALIASES = {"age": "time", "location": "section"}
_SHARED = ("input", *dict.fromkeys(key for form in FORMS.values() for key in form.keys))
_TEXTS = (*STATES, "input", "section")
_FOR_PEOPLE = ("note", "notes", "comment", "comments", "remark", "remarks", "date", "inspector")


class InspectionTable(BaseModel):
    """Observations that are the rows of a table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    table: str = Field(description="A CSV or xlsx file, relative to the study file.")
    section: str | None = Field(None, description="The one section whose readings to use.")


@dataclass(frozen=True)
class Written:
    """An entry as it was written, and where."""

    entry: Any
    place: str


def with_tables(entries: list[Any], study_file: Path) -> list[Written]:
    """The entries, with the observations of each table in its place."""
    written = []
    for number, entry in enumerate(entries, start=1):
        if not isinstance(entry, Mapping) or "table" not in entry:
            written.append(Written(entry, f"entry {number}"))
        elif entry.keys() - InspectionTable.model_fields or not isinstance(entry["table"], str):
            raise InputError(
                f"observations: entry {number}: a table takes its file and perhaps a section, as "
                "in `- {table: inspection.xlsx, section: P3}`; all else is in its columns"
            )
        else:
            table = read_table(study_file.parent / entry["table"])
            rows = list(_observations(table, Path(entry["table"]).name))
            if not rows:
                raise InputError(f"{table.source} holds no observations")
            written += rows if entry.get("section") is None else _of(rows, entry["section"], table)
    return written


def _of(rows: list[Written], section: Any, table: Table) -> list[Written]:
    """The rows of one section, and those of none, such as counts."""
    wanted, names = str(section).strip(), [row.entry.get("section") for row in rows]
    if wanted not in names:
        held = ", ".join(dict.fromkeys(filter(None, names))) or "no `section` column"
        raise InputError(f"{table.source} has no readings of section '{wanted}'; it has {held}")
    return [row for row, name in zip(rows, names, strict=True) if name in (wanted, None)]


def _observations(table: Table, file_name: str) -> Iterator[Written]:
    columns = _named_columns(table)
    cells = {name: _cells(name, column, columns) for name, column in columns.items()}
    for row in range(len(table)):
        place = file_name + table.where(row).removeprefix(table.source)
        filled = {name: column[row] for name, column in cells.items() if column[row] is not None}
        entries, used = _entries(filled)
        if unused := sorted(filled.keys() - used - {"time", "section"}):
            raise InputError(
                f"{table.where(row)}: '{columns[unused[0]].header}' belongs to no observation in "
                "this row; fill in what was found, or clear it"
            )
        if sum("sd" in entry and "sd" in filled for entry in entries) > 1:
            raise InputError(
                f"{table.where(row)}: this row has two readings, so `sd` is ambiguous; give each "
                "its own column, such as `crack width sd`"
            )
        yield from (Written(entry, place) for entry in entries)


def _entries(filled: Mapping[str, Any]) -> tuple[list[dict[str, Any]], set[str]]:
    """The observations of one row, and the columns that they use."""
    entries, used = [], set()
    for name, found in filled.items():
        entry = {name: found}
        if name in STATES:
            kind: Kind = "count" if found.isdecimal() else "answer"
        elif name in READINGS or name == "input":
            kind = "reading" if name in READINGS else "input"
        elif name in describe() and name not in _SHARED:
            kind, entry = "input", {"input": name, "value": found}
        else:
            continue
        # A column such as `crack width sd` comes before one that the row's entries share.
        own = {key: f"{name}_{key}" for key in FORMS[kind].keys if key not in entry}
        takes = {key: column if column in filled else key for key, column in own.items()}
        takes = {key: column for key, column in takes.items() if column in filled}
        entries.append(entry | {key: filled[column] for key, column in takes.items()})
        used |= {name, *takes.values()}
    return entries, used


def _named_columns(table: Table) -> dict[str, Column]:
    measured = [*READINGS, *(name for name, info in describe().items() if info.numeric)]
    names = {name: name for name in (*_SHARED, *STATES, *measured)} | _ALIASES
    names |= {key: f"{name}_sd" for name in measured for key in (f"{name}_sd", f"sd_{name}")}
    columns: dict[str, Column] = {}
    for column in table.columns:
        if column.key in _FOR_PEOPLE:
            continue
        keys = [column.key] if column.key in names else names
        matches = [(names[key], named) for key in keys if (named := column.named(key))]
        if not matches:
            near = get_close_matches(column.key, names, n=1, cutoff=0.75)
            cure = f"did you mean '{near[0]}'?" if near else "rename it to `notes`, or remove it"
            raise InputError(f"{table.source}: the column '{column.header}' is not known; {cure}")
        name, named = matches[0]
        if name in columns:
            raise InputError(f"{table.source}: two columns give {name}; keep one")
        columns[name] = named
    return columns


def _cells(name: str, column: Column, columns: Mapping[str, Column]) -> list[Any]:
    if name in _TEXTS:
        return [None if is_missing(cell) else cell for cell in column.cells]
    reading = columns.get(name.removesuffix("_sd"))
    if reading is not None and column.unit is None:
        column.unit = reading.unit  # An error is in the unit of its reading.
    found = column.values()
    return [None if is_missing(cell) else found[row] for row, cell in enumerate(column.cells)]
