"""What each column of an inspection sheet holds, and its cells as a study file would give them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from covercrack import InputError
from covercrack.parameters import describe

from covercrack_workflow.files.tables import Column, Table
from covercrack_workflow.files.tables.cells import is_missing, match_number
from covercrack_workflow.study.case_headers import matched, spellings, suggestion
from covercrack_workflow.study.notation import YEAR_LAST, Bounds, bounds_in, yes_or_no
from covercrack_workflow.study.observables import DATES, FORMS, READINGS, STATES

_NUMERIC = [name for name, info in describe().items() if info.numeric and name != "duration"]
_MEASURED = spellings([*READINGS, *_NUMERIC])
_KNOWN = spellings(["input", *STATES, *(key for form in FORMS.values() for key in form.keys)])
_KNOWN |= {key: f"{n}_sd" for word, n in _MEASURED.items() for key in (f"{word}sd", f"sd{word}")}
_KNOWN |= _MEASURED | dict.fromkeys(("location", "sectionid", "sectionno"), "section")
_FINDINGS = {"input", *STATES, *_MEASURED.values()}
_FOR_PEOPLE = re.compile(r"(notes?|comments?|remarks?|inspector)(_\d+)?")
_COUNTED = re.compile(r"count|number|no?\.?|nr\.?|sections?|[a-z]+ ?/ ?[a-z]+", re.IGNORECASE)
_ONE_IS_YES = re.compile(r"0 ?/ ?1|1 ?/ ?0|(0 ?= ?no\W+)?1 ?= ?yes(\W+0 ?= ?no)?", re.IGNORECASE)
_A_UNIT = re.compile(r"\b(cm|[µμu]m|microns?|inch(es)?|mils?|ppm)\b|%|/(m|yd)", re.IGNORECASE)


def columns_of(table: Table, has_start: bool, warnings: list[str]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    above = [matched(Column(t, "", None, [], table), _KNOWN) for t in table.titles]
    if (lost := {each[0] for each in above if each}) & {"time", "date"} and lost & _FINDINGS:
        raise InputError(f"{table.source} has blocks with unlike headers; give all the same columns")
    unused = [column for column in table.columns if _FOR_PEOPLE.fullmatch(column.key)]
    for column in (column for column in table.columns if column not in unused):
        if not (found := matched(column, _KNOWN)):
            cure = suggestion(column.key, _KNOWN) or "rename it to `notes`, or remove it"
            raise InputError(f"{table.source}: the column '{column.header}' is not known; {cure}")
        if found[0] in columns:
            raise InputError(f"{table.source}: two columns give {found[0]}; keep one")
        columns[found[0]] = found[1]
    if "date" in columns and not has_start and "exposure_start" not in columns:
        warnings.append(f"'{columns.pop('date').header}' is not used without `exposure_start`")
    for column in [c for c in unused if re.search(r"\d", "".join(c.cells))] + table.unnamed:
        warnings.append(f"'{column.header}' is not used, whatever numbers or names it holds")
    bare = [c for name, c in columns.items() if name in _MEASURED.values() and c.unit is None]
    for text in filter(_A_UNIT.search, table.titles + table.footnotes if bare else []):
        warnings.append(f"'{bare[0].header}' takes no unit from '{text}'; put it in the header")
    return columns


def cells_of(name: str, columns: Mapping[str, Column]) -> list[Any]:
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
        is_flag = not unit or re.fullmatch(r"(?i)y(es)? ?/ ?no?", unit)
        is_flag = is_flag and not ("of" in columns and any(columns["of"].cells))
        is_flag = is_flag and all(c in (None, "0", "1") or yes_or_no(c) is not None for c in cells)
        if is_flag or _ONE_IS_YES.fullmatch(unit or ""):
            cells = [{"0": "no", "1": "yes"}.get(cell or "", cell) for cell in cells]
        unit = None if _COUNTED.fullmatch(unit or "") else unit
    column = replace(column, unit=unit)
    return [cell and _value(column, row, cell) for row, cell in enumerate(cells)]


def _value(column: Column, row: int, text: str) -> Any:
    """A number without a unit of its own gets the header's."""
    if bounds := bounds_in(text):
        return Bounds(*(end and _value(column, row, end) for end in bounds))
    if not match_number(text):  # a word, a fraction, or a count such as 6/80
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
