"""Find the table in a file: its header, its units and its rows, without titles and notes."""

from pathlib import Path

from covercrack import InputError

from covercrack_workflow.files.tables.cells import (
    UNITS,
    is_missing,
    is_number,
    key_of,
    match_number,
    split_header,
)
from covercrack_workflow.files.tables.columns import Column, Table
from covercrack_workflow.files.tables.grids import Row, text_rows, workbook_rows
from covercrack_workflow.files.text import decode, read_bytes

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROWS_SEARCHED = 60


def read_table(path: str | Path, *, sheet: str | None = None) -> Table:
    """Read a CSV, tab-separated or xlsx file. Its content, not its name, decides which it is."""
    source, data = str(path), read_bytes(path)
    delimiter = None
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{source} is an old .xls or a password-protected workbook. Save it as .xlsx or CSV."
        )
    if data.startswith(_ZIP):
        rows = workbook_rows(data, source, sheet)
    elif sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheet {sheet!r}.")
    else:
        rows, delimiter = text_rows(decode(data, source), source)
    if not rows:
        raise InputError(f"{source} is empty.")

    start = _header_index(rows, source)
    header, body = rows[start], rows[start + 1 :]
    names = list(header.cells)
    if body and _is_unit_row(body[0]):
        for index, unit in enumerate(body.pop(0).cells[: len(names)]):
            if names[index] and not is_missing(unit) and not split_header(names[index])[1]:
                names[index] += f" ({unit.strip('()[]')})"
    body = [row for row in body if row.filled != header.filled and not _is_comment(row)]
    body = [row for row in body if any(cell.strip("-–—=") for cell in row.cells)]  # ruled lines
    while body and len(header.filled) > 1 and _is_note(body[-1]):
        body.pop()
    if not body:
        raise InputError(f"{source} has a header but no rows under it.")

    table = Table(source, [row.line_number for row in body], delimiter)
    for index, row in enumerate(body):
        if delimiter and any(row.cells[len(names) :]):
            raise InputError(
                f"{table.where(index)} has {len(row.cells)} cells but the header has "
                f"{len(names)}. Put quotes round any cell that contains {delimiter!r}."
            )
    seen = set()
    for index, name in enumerate(names):
        if not name:
            continue
        if key_of(name) in seen:
            raise InputError(f"{source} has two columns named {name!r}. Remove or rename one.")
        seen.add(key_of(name) or name)
        cells = [row.cells[index] if index < len(row.cells) else "" for row in body]
        exact = frozenset(i for i, row in enumerate(body) if index in row.exact)
        table.columns.append(Column(name, *split_header(name), cells, table, exact))
    return table


def _header_index(rows: list[Row], source: str) -> int:
    """Find the fullest row of labels near the top. Of equal rows, take the lowest."""
    top = rows[:_ROWS_SEARCHED]
    numbers = [sum(map(is_number, row.cells)) for row in top]
    widths = [len(row.filled) for row in top]
    # Whatever follows two full rows of numbers is a note or a second table.
    full = [i for i in range(len(top)) if numbers[i] > 1 or numbers[i] == max(widths)]
    end = full[1] if len(full) > 1 else len(top)
    labels = [i for i in range(end) if not numbers[i] and not _is_unit_row(top[i])]
    # Words in a data row can outnumber a header's, but never come before all its numbers.
    labels = [i for i in labels if any(numbers[i + 1 :])] or labels
    labels = [i for i in labels if not _is_comment(top[i])] or labels
    if not labels:
        raise InputError(f"{source} has no header. Add a first row that names the columns.")
    index = max(labels, key=lambda i: widths[i])
    while (
        index + 1 in labels
        and widths[index + 1] == widths[index]
        and any(numbers[index + 2 :])
        and not any(match_number(cell) or is_missing(cell) for cell in top[index + 1].filled)
    ):
        index += 1
    return index


def _is_unit_row(row: Row) -> bool:
    """Return whether a row holds units, as `, mm, years, %` does."""
    cells = [cell for cell in row.cells if not is_missing(cell)]
    if any(map(match_number, cells)):
        return False
    units = [
        cell
        for cell in cells
        if cell[0] in "([%" or (key_of(cell) in UNITS and len(cell) > 1 and cell.islower())
    ]
    plain_units = [cell for cell in units if not cell.startswith(("day", "year", "month", "week"))]
    return bool(plain_units) and 2 * len(units) >= len(cells)


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return first.startswith("# ") or (first.startswith("#") and len(row.filled) == 1)


def _is_note(row: Row) -> bool:
    return len(row.filled) == 1 and not match_number(row.filled[0])
