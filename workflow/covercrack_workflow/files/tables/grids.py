"""Turn delimited text into rows of cells, before any header is looked for."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice

from covercrack import InputError

from covercrack_workflow.files.tables.cells import clean, is_number, starts_as_number

_split = partial(csv.reader, skipinitialspace=True)
MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Row:
    line_number: int
    cells: list[str]
    # A merged cell is typed once. These are the other cells that it covers.
    merged: dict[int, str] = field(default_factory=dict)

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @cached_property
    def shown(self) -> list[str]:
        """The cells, with the value of each merged cell in all the cells that it covers."""
        width = max(len(self.cells), max(self.merged, default=-1) + 1)
        return [self.merged.get(index, self.cell(index)) for index in range(width)]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def has_numbers(self) -> bool:
        return any(map(starts_as_number, self.cells))


def text_rows(text: str, source: str) -> tuple[list[Row], str]:
    """Return the rows that are not blank, and the delimiter."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text)
    reader, lines = _split(io.StringIO(text), delimiter=delimiter), text.split("\n")
    rows, line = [], 1
    try:
        for cells in reader:
            row = Row(line, [clean(cell) for cell in cells])
            is_joined = reader.line_num > line and any(c.count(delimiter) > 1 for c in cells)
            if is_joined and "".join(lines[line - 1 : reader.line_num]).count('"') % 2:
                raise InputError(f"{source}, line {line}: a quote is opened and never closed.")
            if row.filled:
                rows.append(within_limits(row, source))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}. Is a quote left open?") from None
    return rows, delimiter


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
    """Split the text, and return the rows that have a common number of cells. Blocks may differ."""
    reader = _split(io.StringIO(text), delimiter=delimiter)
    try:
        rows = [[cell.strip() for cell in row] for row in reader if len(row) > 1]
    except csv.Error:
        return []
    if delimiter == " ":  # Only bare numbers count, or "20 mm" would be two cells.
        rows = [row for row in rows if sum(map(is_number, row)) > 1]
    widths = Counter(map(len, rows))
    return [row for row in rows if widths[len(row)] >= min(4, max(widths.values()))]


def within_limits(row: Row, source: str) -> Row:
    if row.line_number > MAX_ROWS:
        raise InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows.")
    if any(row.cells[MAX_COLUMNS:]):
        raise InputError(f"{source} has more than the limit of {MAX_COLUMNS:,} columns.")
    del row.cells[MAX_COLUMNS:]
    return row
