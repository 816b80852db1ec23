"""Turn delimited text into rows of cells, before any header is looked for."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from covercrack import InputError

from covercrack_workflow.files.tables.cells import clean, is_number

MAX_ROWS = 200_000
MAX_COLUMNS = 1_000


@dataclass
class Row:
    line_number: int
    cells: list[str]
    exact: frozenset[int] = frozenset()  # the cells that a workbook stores as numbers
    # A merged cell is typed once. For each other cell that it covers: (its text, is exact).
    merged: dict[int, tuple[str, bool]] = field(default_factory=dict)

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def with_merged(self) -> "Row":
        """Return the row with the value of each merged cell in all the cells that it covers."""
        if not self.merged:
            return self
        width = max(len(self.cells), max(self.merged) + 1)
        cells = [self.merged[i][0] if i in self.merged else self.cell(i) for i in range(width)]
        exact = self.exact | {i for i, (_, is_exact) in self.merged.items() if is_exact}
        return Row(self.line_number, cells, exact)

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
                rows.append(within_width(row, source))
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
    """Find the delimiter that splits the header and most lines alike, and sets numbers free.

    Of those that do about equally well, commas come last, because they also mark decimals.
    """
    sample = "\n".join(islice((line for line in io.StringIO(text) if line.strip()), 200))
    alike = {mark: _rows_alike(sample[:100_000], mark) for mark in "\t;|, "}
    most = max(map(len, alike.values()))
    marks = [mark for mark, rows in alike.items() if rows and len(rows) >= 0.6 * most]
    numbers = {mark: [sum(map(is_number, row)) for row in alike[mark]] for mark in marks}
    marks = [mark for mark in marks if mark != " "] or marks
    marks = [mark for mark in marks if any(numbers[mark]) and 0 in numbers[mark]] or marks
    best = max((sum(numbers[mark]) for mark in marks), default=0)
    return next((mark for mark in marks if sum(numbers[mark]) >= best / 2), ",")


def _rows_alike(text: str, delimiter: str) -> list[list[str]]:
    """Split the text, and return the rows that have the commonest number of cells."""
    try:
        rows = [[cell.strip() for cell in row] for row in _split(text, delimiter) if len(row) > 1]
    except csv.Error:
        return []
    if delimiter == " ":  # Only bare numbers count, or "20 mm" would be two cells.
        rows = [row for row in rows if sum(map(is_number, row)) > 1]
    widths = Counter(map(len, rows)).most_common(1)
    return [row for row in rows if len(row) == widths[0][0]]


def within_width(row: Row, source: str) -> Row:
    if any(row.cells[MAX_COLUMNS:]):
        raise InputError(f"{source} has more than the limit of {MAX_COLUMNS:,} columns.")
    del row.cells[MAX_COLUMNS:]
    return row
