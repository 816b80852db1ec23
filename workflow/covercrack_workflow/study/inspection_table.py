"""Observations as the rows of a sheet. A row may hold several. What is not used gets a warning."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from covercrack import InputError
from covercrack.parameters import describe
from pydantic import BaseModel, ConfigDict, Field

from covercrack_workflow.files.tables import Column, Table, read_blocks
from covercrack_workflow.files.tables.cells import is_missing, match_number, unit_named
from covercrack_workflow.study.case_headers import by_name, matched, spellings
from covercrack_workflow.study.notation import YEAR_LAST, bounds_in, yes_or_no
from covercrack_workflow.study.observables import DATES, FORMS, READINGS, STATES, Kind
from covercrack_workflow.study.observations import section_name

_NUMERIC = [name for name, info in describe().items() if info.numeric and name != "duration"]
_MEASURED = spellings([*READINGS, *_NUMERIC])
_KNOWN = spellings(["input", *STATES, *(key for form in FORMS.values() for key in form.keys)])
_KNOWN |= {key: f"{n}_sd" for word, n in _MEASURED.items() for key in (f"{word}sd", f"sd{word}")}
_KNOWN |= _MEASURED | dict.fromkeys(("location", "sectionid", "sectionno"), "section")
_FOR_PEOPLE = re.compile(r"(notes?|comments?|remarks?|inspector)(_\d+)?")
_COUNTED = re.compile(r"count|number|no?\.?|nr\.?|sections?", re.IGNORECASE)
_ONE_IS_YES = re.compile(r"0 ?/ ?1|1 ?/ ?0|(0 ?= ?no\W+)?1 ?= ?yes(\W+0 ?= ?no)?", re.IGNORECASE)
_A_UNIT = re.compile(
    r"\b(cm|[µμu]m|microns?|inch(es)?|mils?|ppm|per ?cent)\b|[%‰]|/(m|yd)", re.IGNORECASE
)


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
    others = [name for name in names if name and name.casefold() != wanted.casefold()]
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
    blocks, rows = read_blocks(path), []  # the place of each row, and its filled cells
    for table in blocks:
        columns = _columns(table, start is not None, warnings)
        cells = {name: _cells(name, columns) for name in columns}
        for row in range(len(table)):
            filled = {name: own[row] for name, own in cells.items() if own[row] is not None}
            if row == 0 and len(blocks) > 1 and table.titles:
                filled.setdefault("section", table.titles[-1])  # It may be the block's only name.
            if "date" in filled and start is not None:
                filled.setdefault("exposure_start", start)
            rows.append((table.where(row), filled))
    if start is not None and not any(filled.get("exposure_start") is start for _, filled in rows):
        raise InputError(f"{path} has no `Date` that needs `exposure_start`; add one, or remove it")
    typed = [filled.pop("section", "") for _, filled in rows]
    names, counted = replace(blocks[0].columns[0], cells=typed).names(), []
    for (where, filled), name, own_name in zip(rows, names, typed, strict=True):
        line = where.rpartition(", ")[2]
        entries = _entries(filled | ({"section": name} if name else {}), where)
        if filled and not entries:
            warnings.append(f"{line} has no finding, and is not used")
        for entry in entries:
            if _kind(next(iter(entry)), entry) == "count":
                counted += [own_name] * bool(re.search(r"\w", own_name))
            elif not name and any(names):
                warnings.append(f"{line} names no section, but is used for this one")
            yield Written(entry, f"{path.name}, {line}")
    if counted:
        warnings.append(f"the counts of {_listed(counted)} are used for the whole structure")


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


def _columns(table: Table, has_start: bool, warnings: list[str]) -> dict[str, Column]:
    for cells in (table.titles, *zip(*(c.cells for c in table.columns), strict=True)):
        names = {m[0] for cell in cells if (m := matched(Column(cell, "", "", [], table), _KNOWN))}
        if names & {"time", "date"} and names & {"input", *STATES, *_MEASURED.values()}:
            raise InputError(f"{table.source} has unlike headers; give each block the same columns")
    unused = [column for column in table.columns if _FOR_PEOPLE.fullmatch(column.key)]
    cure = "rename it to a key such as `section` or `cracked`, or else to `notes`"
    columns = by_name((c for c in table.columns if c not in unused), _KNOWN, cure)
    if "date" in columns and not has_start and "exposure_start" not in columns:
        warnings.append(f"'{columns.pop('date').header}' is not used without `exposure_start`")
    for column in [c for c in unused if re.search(r"\d", "".join(c.cells))] + table.unnamed:
        warnings.append(f"'{column.header}' is not used, whatever numbers or names it holds")
    texts = table.titles * any(yes_or_no(cell) is not None for cell in table.titles)
    if texts := texts + [note for note in table.footnotes if re.search(r"\d", note)]:
        warnings.append(f"'{', '.join(texts)}' is taken as a title or a note, and is not used")
    if "bar_chloride" in columns and columns["bar_chloride"].unit == "%":
        warnings.append("the chloride is taken as % of binder; if not, write `(% of concrete)`")
    with_unit = {*_MEASURED.values(), *(STATES if "of" in columns else ())}
    bare = [column for name, column in columns.items() if name in with_unit and not column.unit]
    for text in filter(_A_UNIT.search, table.titles + table.footnotes if bare else []):
        warnings.append(f"'{bare[0].header}' takes no unit from '{text}'; put it in the header")
    return columns


def _cells(name: str, columns: Mapping[str, Column]) -> list[Any]:
    """The value of each row, or None."""
    column = columns[name]
    if name == "section":
        return [cell or None for cell in column.cells]
    cells = [None if is_missing(cell) else cell for cell in column.cells]
    if name in DATES or name == "input":
        return _dates(column, cells) if name in DATES else cells
    unit = column.unit or columns.get(name.removesuffix("_sd"), column).unit  # that of its reading
    if name in STATES:
        # Beside counts, a 1 may be a count whose `of` was left out.
        is_answer = all(yes_or_no(word) is not None for word in (unit or "yes").split("/"))
        is_flag = is_answer and not ("of" in columns and any(columns["of"].cells))
        is_flag = is_flag and all(c in (None, "0", "1") or yes_or_no(c) is not None for c in cells)
        if is_flag or _ONE_IS_YES.fullmatch(unit or ""):
            cells = [{"0": "no", "1": "yes"}.get(cell or "", cell) for cell in cells]
        unit = None if is_answer or _COUNTED.fullmatch(unit or "") else unit
    column = replace(column, unit=unit)
    return [cell and _value(column, row, cell) for row, cell in enumerate(cells)]


def _value(column: Column, row: int, text: str) -> Any:
    """A number without a unit of its own gets the header's."""
    if bounds := bounds_in(text):
        low, high = (None if end is None else _value(column, row, end) for end in bounds)
        return f"<{high}" if low is None else f">{low}" if high is None else f"{low} to {high}"
    if not match_number(text):  # a word, a fraction, or a count such as 6/80
        is_unit = unit_named(text) or (_A_UNIT.search(text) and not re.search(r"\b\d", text))
        if is_unit and yes_or_no(text) is None:  # It would change the rows of other sections too.
            raise column.error(row, "holds a unit. To change units, repeat the whole header")
        return f"{text} {column.unit}" if column.unit and text[-1].isnumeric() else text
    number, unit = column.quantity(row, text)
    return f"{number!r} {unit or column.unit}" if unit or column.unit else number


def _dates(column: Column, cells: list[str | None]) -> list[str | None]:
    """Put the year first, if the column or its header proves which of day and month is first."""
    dates = [date for cell in cells if (date := YEAR_LAST.match(cell or ""))]
    days = {part for date in dates for part in (1, 2) if int(date[part]) > 12}
    days |= {"dd": {1}, "mm": {2}}.get((column.unit or "")[:2].lower(), set())
    order = r"\3-\2-\1" if days == {1} else r"\3-\1-\2" if days == {2} else r"\g<0>"
    return [cell and YEAR_LAST.sub(order, cell) for cell in cells]


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))
