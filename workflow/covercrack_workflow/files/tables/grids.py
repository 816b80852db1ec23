"""Turn delimited text and workbooks into rows of cells, before any header is looked for."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from covercrack import InputError

from covercrack_workflow.files.tables.cells import clean, is_number

MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
MAX_UNPACKED_BYTES = 200_000_000


@dataclass
class Row:
    line_number: int
    cells: list[str]
    exact: frozenset[int] = frozenset()  # the cells that a workbook stores as numbers

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def text_rows(text: str, source: str) -> tuple[list[Row], str]:
    """Return the rows that are not blank, and the delimiter."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows.")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text)
    reader = _split(text, delimiter)
    rows, line = [], 1
    try:
        for cells in reader:
            row = Row(line, [clean(cell) for cell in cells])
            if reader.line_num > line and any(cell.count(delimiter) > 1 for cell in cells):
                _refuse_open_quote(text, line, reader.line_num, source)
            if row.filled:
                rows.append(_within_width(row, source))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}. Is a quote left open?") from None
    return rows, delimiter


def _refuse_open_quote(text: str, first: int, last: int, source: str) -> None:
    if "".join(text.split("\n")[first - 1 : last]).count('"') % 2:
        raise InputError(f"{source}, line {first}: a quote is opened and never closed.")


def _split(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """Find the delimiter that splits most lines alike. Commas come last, as they mark decimals."""
    sample = "\n".join(islice((line for line in io.StringIO(text) if line.strip()), 200))
    scores = {}
    for delimiter in "\t;|, ":
        try:
            rows = [row for row in _split(sample[:100_000], delimiter) if row]
        except csv.Error:
            continue
        if delimiter == " ":  # Only bare numbers count, or "20 mm" would be two cells.
            rows = [row for row in rows if sum(map(is_number, row)) > 1]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        scores[delimiter] = max(widths.values(), default=0)
    best = max(scores.values(), default=0)
    return next((mark for mark, score in scores.items() if score and score >= 0.6 * best), ",")


def _within_width(row: Row, source: str) -> Row:
    if any(row.cells[MAX_COLUMNS:]):
        raise InputError(f"{source} has more than the limit of {MAX_COLUMNS:,} columns.")
    del row.cells[MAX_COLUMNS:]
    return row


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
        yield sheet.title, list(_sheet_rows(sheet, formulas[sheet.title], source))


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
            yield _within_width(row, source)


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) not in (int, float):
        return clean(str(cell.value))
    # A cell that shows 0.5% stores 0.005; a quoted or escaped sign is only decoration.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{cell.value * 100:.15g}%"
    return f"{cell.value:.15g}"
