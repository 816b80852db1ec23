"""Observations as the rows of a sheet. A row may hold several. What is not used gets a warning."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from covercrack import InputError
from covercrack.parameters import describe
from pydantic import BaseModel, ConfigDict, Field

from covercrack_workflow.files.tables import Table
from covercrack_workflow.files.tables.names import names_in, same_name
from covercrack_workflow.files.tables.reader import read_blocks
from covercrack_workflow.study.inspection_columns import cells_of, columns_of
from covercrack_workflow.study.notation import yes_or_no
from covercrack_workflow.study.observables import DATES, FORMS, READINGS, STATES, Kind
from covercrack_workflow.study.observations import section_name


class InspectionTable(BaseModel):
    """Observations that are the rows of a table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    table: str = Field(description="A CSV file or a workbook, relative to the study file.")
    section: str | None = Field(None, description="The one section whose readings to use.")
    exposure_start: str | int | None = Field(None, description="The date on which exposure began.")


@dataclass(frozen=True)
class Written:
    """An entry as it was written, and where."""

    entry: Any
    place: str


def with_tables(entries: list[Any], study_file: Path, warnings: list[str]) -> list[Written]:
    """The entries, with the observations of each table in its place. It adds to `warnings`."""
    written = []
    for number, entry in enumerate(entries, start=1):
        if not isinstance(entry, Mapping) or "table" not in entry:
            written.append(Written(entry, f"entry {number}"))
        elif entry.keys() - InspectionTable.model_fields or not isinstance(entry["table"], str):
            raise InputError(
                f"observations: entry {number}: a table takes its file, and perhaps `section` and "
                "`exposure_start`, as in `- {table: inspection.xlsx, section: P3}`; all else is "
                "in its columns"
            )
        else:
            path, found = study_file.parent / entry["table"], list[str]()
            rows = list(_observations(path, entry.get("exposure_start"), found))
            if not rows:
                raise InputError(f"{path} holds no observations")
            written += rows if entry.get("section") is None else _of(rows, entry, found)
            warnings += [f"{path.name}: {warning}" for warning in dict.fromkeys(found)]
    return written


def _of(rows: list[Written], entry: Mapping[str, Any], warnings: list[str]) -> list[Written]:
    """The rows of one section, and those of none, such as counts."""
    wanted, names = section_name(entry["section"]), [row.entry.get("section") for row in rows]
    others = [name for name in names if name and not same_name(name, wanted)]
    if len(others) == len(list(filter(None, names))):
        held = f"it has {_listed(others)}" if others else "it names none, so remove `section`"
        if all(_kind(next(iter(row.entry)), row.entry) == "count" for row in rows):
            held = (
                "it has only counts, which belong to no section but to the whole structure. Remove "
                "`section`, and keep only the rows of the part that the study describes"
            )
        raise InputError(f"{entry['table']} has no readings of section '{wanted}'; {held}")
    if others:
        warnings.append(f"the update follows {wanted}, so it leaves out {_listed(others)}")
    return [row for row, name in zip(rows, names, strict=True) if name not in others]


def _observations(path: Path, start: Any, warnings: list[str]) -> Iterator[Written]:
    blocks = read_blocks(path)
    rows = [row for block in blocks for row in _rows(block, start, len(blocks) > 1, warnings)]
    if start is not None and not any(filled.get("exposure_start") is start for _, filled in rows):
        raise InputError(f"{path} has no date that needs `exposure_start`; remove that key")
    typed = [filled.pop("section", "") for _, filled in rows]
    names, counted = names_in(replace(blocks[0].columns[0], cells=typed)), []
    for (where, filled), name, own_name in zip(rows, names, typed, strict=True):
        place = path.name + where.removeprefix(str(path))
        entries = _entries(filled | ({"section": name} if name else {}), where)
        if filled and not entries:
            warnings.append(f"{place.split(', ')[-1]} has no finding, and is not used")
        for entry in entries:
            if _kind(next(iter(entry)), entry) == "count":
                counted += [own_name] * bool(re.search(r"\w", own_name))
            elif not name and any(names):
                warnings.append(f"{place.split(', ')[-1]} names no section, so it counts for any")
            yield Written(entry, place)
    if counted:
        warnings.append(
            f"counts belong to no section, so those of {_listed(counted)} stand for the whole "
            "structure"
        )


def _rows(
    table: Table, start: Any, is_one_of_several: bool, warnings: list[str]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The place of each row, and its filled cells."""
    columns = columns_of(table, start is not None, warnings)
    cells = {name: cells_of(name, columns) for name in columns}
    for row in range(len(table)):
        filled = {name: column[row] for name, column in cells.items() if column[row] is not None}
        if row == 0 and is_one_of_several and table.titles:
            filled.setdefault("section", table.titles[-1])  # It may be all that names the block.
        if "date" in filled and start is not None:
            filled.setdefault("exposure_start", start)
        yield table.where(row), filled


def _kind(name: str, filled: Mapping[str, Any]) -> Kind | None:
    if name in STATES:
        return "count" if yes_or_no(filled[name]) is None else "answer"
    if name in READINGS:
        return "reading"
    return "input" if name == "input" or (name in describe() and name != "section") else None


def _entries(filled: Mapping[str, Any], where: str) -> list[dict[str, Any]]:
    """The observations of one row."""
    entries, used = [], {"time", "section", *DATES}
    for name, found in filled.items():
        if kind := _kind(name, filled):
            entry = {"input": name, "value": found} if name in describe() else {name: found}
            # A column such as `crack width sd` comes before one that the row's entries share.
            own = {key: f"{name}_{key}" for key in FORMS[kind].keys if key not in entry}
            takes = {key: column if column in filled else key for key, column in own.items()}
            takes = {key: column for key, column in takes.items() if column in filled}
            entries.append(entry | {key: filled[column] for key, column in takes.items()})
            used |= {name, *takes.values()}
    if unused := sorted(filled.keys() - used):
        raise InputError(
            f"{where}: '{unused[0].replace('_', ' ')}' belongs to no observation in this row; "
            "fill in what was found, or clear it"
        )
    if "sd" in filled and sum("sd" in entry for entry in entries) > 1:
        raise InputError(
            f"{where}: this row has two readings, so `sd` is ambiguous; give each its own column, "
            "such as `crack width sd`"
        )
    return entries


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))
