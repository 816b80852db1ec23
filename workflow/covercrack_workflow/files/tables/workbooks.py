"""Turn a sheet of an xlsx workbook into rows of cells, as a spreadsheet program shows them."""

import io
import logging
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from covercrack import InputError

from covercrack_workflow.files.tables.cells import clean, is_number
from covercrack_workflow.files.tables.grids import MAX_COLUMNS, MAX_ROWS, Row, within_width
from covercrack_workflow.library_internals import worksheet_xml

MAX_UNPACKED_BYTES = 200_000_000
MAX_MERGED_CELLS = 2_000_000

logger = logging.getLogger(__name__)


def workbook_rows(data: bytes, source: str, sheet: str | None) -> list[Row]:
    """Return the rows of the named sheet, or of the only visible sheet that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we never read
            sheets = dict(_read_sheets(data, source, sheet))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file causes
        raise InputError(
            f"{source} is not a readable .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from None
    numeric = {name: rows for name, rows in sheets.items() if _numeric_rows(rows) > 1}
    tables = numeric or {name: rows for name, rows in sheets.items() if rows}
    if len(tables) > 1:
        raise InputError(
            f"{source} has tables on several sheets: {', '.join(map(repr, tables))}. Save the "
            "one to read as its own file, or name it with --sheet where the command has that."
        )
    return next(iter(tables.values()), [])


def _numeric_rows(rows: list[Row]) -> int:
    return sum(any(map(is_number, row.cells)) for row in rows[:200])


def _read_sheets(data: bytes, source: str, wanted: str | None) -> Iterator[tuple[str, list[Row]]]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached)
        for cached in (True, False)
    )
    if wanted is None:
        chosen = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    else:
        chosen = [s for s in values.worksheets if s.title.casefold() == wanted.casefold()]
        if not chosen:
            raise InputError(
                f"{source} has no sheet {wanted!r}. "
                f"Its sheets are {', '.join(map(repr, values.sheetnames))}."
            )
    for sheet in chosen:
        rows = list(_sheet_rows(sheet, formulas[sheet.title], source))
        merged, hidden_rows = _merged_ranges_and_hidden_rows(sheet)
        if hidden := sorted(hidden_rows & {row.line_number for row in rows}):
            logger.warning(
                "%s: sheet %r has %d hidden row(s), from row %d on. They are read like the "
                "others, so delete them if they do not count.",
                *(source, sheet.title, len(hidden), hidden[0]),
            )
        yield sheet.title, _with_merged_cells(rows, merged, source)


def _merged_ranges_and_hidden_rows(sheet: Any) -> tuple[list[str], set[int]]:
    # openpyxl offers these only outside its read-only mode. There it makes an object for every
    # cell of a merged range, so that one merged column takes a minute.
    merged, hidden = [], set()
    with worksheet_xml(sheet) as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.endswith("}mergeCell"):
                merged.append(element.attrib["ref"])
            elif element.tag.endswith("}row") and element.get("hidden") in ("1", "true"):
                hidden.add(int(element.get("r", 0)))
            element.clear()
    return merged, hidden


def _with_merged_cells(rows: list[Row], ranges: list[str], source: str) -> list[Row]:
    from openpyxl.utils import range_boundaries

    numbers, covered = [row.line_number for row in rows], 0
    width = min(max((len(row.cells) for row in rows), default=0), MAX_COLUMNS)
    for left, top, right, bottom in map(range_boundaries, ranges):
        inside = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        columns = range(left - 1, min(right, width))
        covered += len(inside) * len(columns)
        if covered > MAX_MERGED_CELLS:
            raise InputError(f"{source} merges more than the limit of {MAX_MERGED_CELLS:,} cells.")
        corner = inside[0] if inside and inside[0].line_number == top else Row(top, [])
        value = corner.cell(left - 1), left - 1 in corner.exact
        for row in inside:
            for index in columns[1:] if row is corner else columns:
                row.merged[index] = value
                if row.cell(index):  # Some programs keep the old value, where nobody sees it.
                    row.cells[index], row.exact = "", row.exact - {index}
    return [row for row in rows if row.filled]


def _sheet_rows(values: Any, formulas: Any, source: str) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs record a wrong extent
    pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for number, (cells, typed) in enumerate(pairs, start=1):
        for cell, formula in zip(cells, typed, strict=True):
            if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise InputError(
                    f"{source}, cell {formula.coordinate}: the formula has no saved result. "
                    "Open the workbook in a spreadsheet program and save it again."
                )
        exact = frozenset(i for i, cell in enumerate(cells) if type(cell.value) in (int, float))
        row = Row(number, [_cell_text(cell) for cell in cells], exact)
        if row.filled:
            if number > MAX_ROWS:
                raise InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows.")
            yield within_width(row, source)


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) not in (int, float):
        return clean(str(cell.value))
    # A cell that shows 0.5% stores 0.005; a quoted or escaped sign is only decoration.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{cell.value * 100:.15g}%"
    return f"{cell.value:.15g}"
