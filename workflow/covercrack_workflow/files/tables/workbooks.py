"""Turn a sheet of a workbook into rows of cells, as a spreadsheet program shows them."""

import logging
import re
import warnings
from bisect import bisect_left
from datetime import datetime
from typing import Any

from covercrack import InputError
from openpyxl.utils import get_column_letter as letter

from covercrack_workflow.files.tables.cells import Stored, clean, is_number, unit_named
from covercrack_workflow.files.tables.formats import UNSAVED, Sheet, sheets_in
from covercrack_workflow.files.tables.grids import Row, within_limits

MAX_MERGED_CELLS = 2_000_000
# In a number format, these are quoted, escaped or padding, or apply only to negative numbers.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|;.*')

logger = logging.getLogger(__name__)


def workbook_rows(data: bytes, source: str, wanted: str | None) -> list[Row]:
    """Return the rows of the named sheet, or of the only visible sheet that holds a table."""
    sheets = _read_sheets(data, source, wanted)
    found = {name: _rows(sheet, source) for name, sheet in sheets.items()}
    numeric = {n: sum(any(map(is_number, row.cells)) for row in found[n][:200]) for n in found}
    tables = [name for name in found if numeric[name] > 1] or list(filter(found.get, found))
    if len(tables) > 1:
        raise InputError(
            f"{source} has tables on several sheets: {', '.join(map(repr, tables))}. Save the "
            "one to read as its own file, or name it with --sheet where the command has that."
        )
    for name, sheet in sheets.items():
        cells = ((r, c, cell) for r, row in enumerate(sheet.rows) for c, cell in enumerate(row))
        if unsaved := [f"{letter(c + 1)}{r + 1}" for r, c, cell in cells if cell[0] is UNSAVED]:
            problem = f"{source}, cell {name}!{unsaved[0]}: the formula has no saved result"
            if tables in ([], [name]):
                raise InputError(f"{problem}. Open it in a spreadsheet program and save it again.")
            logger.warning("%s. The table is read from sheet %r.", problem, tables[0])
    for name in tables:
        sheet, rows = sheets[name], found[name]
        filled = {index for row in rows for index, cell in enumerate(row.cells) if cell}
        columns = [letter(index + 1) for index in sorted(filled & sheet.hidden_columns)]
        numbers = [row.line_number for row in rows if row.line_number - 1 in sheet.hidden_rows]
        for kind, hidden in (("row", numbers), ("column", columns)):
            if hidden:
                count = f"{len(hidden)} hidden {kind}(s), from {kind} {hidden[0]} on"
                cure = "They are read like the others, so delete them if they do not count."
                logger.warning("%s: sheet %r has %s. %s", source, name, count, cure)
    return found[tables[0]] if tables else []


def _read_sheets(data: bytes, source: str, wanted: str | None) -> dict[str, Sheet]:
    sheets, names = {}, []
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles that we never read
            for name, is_visible, read in sheets_in(data):
                names.append(repr(name))
                if is_visible if wanted is None else name.casefold() == wanted.casefold():
                    sheets[name] = read()
    except Exception as error:  # The libraries pass on whatever a damaged file causes.
        raise InputError(
            f"{source} is not a readable .xlsx, .xls or .ods workbook ({error}). Save it as .xlsx "
            "or CSV, without a password."
        ) from None
    if wanted is not None and not sheets:
        raise InputError(f"{source} has no sheet {wanted!r}. Its sheets are {', '.join(names)}.")
    return sheets


def _rows(sheet: Sheet, source: str) -> list[Row]:
    rows = []
    for number, cells in enumerate(sheet.rows, start=1):
        if (row := Row(number, [_cell_text(*cell) for cell in cells])).filled:
            rows.append(within_limits(row, source))
    numbers, covered = [row.line_number - 1 for row in rows], 0
    width = max((len(row.cells) for row in rows), default=0)
    for top, bottom, left, right in sheet.merged:
        inside = rows[bisect_left(numbers, top) : bisect_left(numbers, bottom)]
        columns = range(left, min(right, width))
        covered += len(inside) * len(columns)
        if covered > MAX_MERGED_CELLS:
            raise InputError(f"{source} merges more than the limit of {MAX_MERGED_CELLS:,} cells.")
        corner = inside[0] if inside and inside[0].line_number == top + 1 else Row(top, [])
        for row in inside:
            for index in columns[1:] if row is corner else columns:
                row.merged[index] = corner.cell(left)
                if row.cell(index):  # Some programs keep the old value, where nobody sees it.
                    row.cells[index] = ""
    return [row for row in rows if row.filled]


def _cell_text(value: Any, number_format: str | None) -> str:
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    if type(value) not in (int, float):
        return "" if value is None or value is UNSAVED else clean(str(value))
    if "%" in _DECORATION.sub("", number_format or ""):  # A cell that shows 0.5% stores 0.005.
        return Stored(f"{value * 100:.15g}%")
    # The format may add a bound or a unit, as `"<"0.0" in"` does.
    plain = re.sub(r'["\\]|[_*].|\[[^\]]*\]|;.*', "", number_format or "")
    added = re.fullmatch(r"([<>≤≥]?)[0#?.,/ ]+([^%]*)", plain)
    if added and (added[1] or unit_named(added[2])):
        return Stored(f"{added[1]}{value:.15g} {added[2]}".strip())
    # A name such as 07 or 1.10 keeps the zeros that its format shows.
    zeros = re.fullmatch(r"0+\.?(0*)" if value % 1 else "0+()", number_format or "")
    shown = f"{value:0{len(zeros[0])}.{len(zeros[1])}f}" if zeros else "nan"
    return Stored(shown if float(shown) == value else f"{value:.15g}")
