"""Read the table in a file, without its titles and notes."""

import logging
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.files.tables.cells import key_of, match_number, split_header
from covercrack_workflow.files.tables.columns import Column, Table
from covercrack_workflow.files.tables.grids import Row, text_rows
from covercrack_workflow.files.tables.header import Header, find_header, is_comment
from covercrack_workflow.files.tables.workbooks import workbook_rows
from covercrack_workflow.files.text import decode, read_bytes

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DITTO_MARKS = {'"', "''", "〃", "”", "“", "„", '-"-', "ditto", "dito", "idem", "do."}

logger = logging.getLogger(__name__)


def read_table(
    path: str | Path, *, sheet: str | None = None, repeated_names: bool = False
) -> Table:
    """Read a CSV, tab-separated or xlsx file. Its content, not its name, decides which it is.

    Two columns of one name are refused, unless `repeated_names` allows them.
    """
    source = str(path)
    rows, delimiter = _rows(read_bytes(path), source, sheet)
    header = find_header(rows, source)
    body, remarks = _body(rows, header)
    if not body:
        raise InputError(f"{source} has a header but no rows under it.")
    table = Table(source, [row.line_number for row in body], delimiter)
    table.titles = [cell for row in rows[: header.first] for cell in row.filled]
    table.footnotes = [cell for row in remarks for cell in row.filled]
    for row in [r for r in remarks if 2 * len(r.filled) > max(len(header.names), 2)][:1]:
        logger.warning("%s, line %d starts with # and is not read.", source, row.line_number)
    for index, row in enumerate(body):
        if delimiter and any(row.cells[len(header.names) :]):
            raise InputError(
                f"{table.where(index)} has {len(row.cells)} cells but the header has "
                f"{len(header.names)}. Put quotes round any cell that contains {delimiter!r}."
            )
    shown, seen = [row.with_merged() for row in body], set()
    for index in range(max(len(row.cells) for row in rows[header.first :])):
        name = header.names[index] if index < len(header.names) else ""
        is_typed = any(row.cell(index) for row in body)
        if not is_typed and (not name or (index and name == header.names[index - 1])):
            continue  # The column is empty, or merged cells only make its neighbour wider.
        column = _column(table, name or f"column {index + 1}", index, shown)
        if not name:
            table.unnamed += [column] if table.columns else []  # Row numbers often come first.
            continue
        if key_of(name) in seen and not repeated_names:
            raise InputError(f"{source} has two columns named {name!r}. Remove or rename one.")
        seen.add(key_of(name) or name)
        column.subheader = "".join(header.subheaders[index : index + 1])
        table.columns.append(column)
    return table


def _rows(data: bytes, source: str, sheet: str | None) -> tuple[list[Row], str | None]:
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
    return rows, delimiter


def _body(rows: list[Row], header: Header) -> tuple[list[Row], list[Row]]:
    """Return the rows of data, and the comments and notes among and under them."""
    head = [row.filled for row in rows[header.first : header.end]]
    body = [row for row in rows[header.end :] if row.filled not in head]
    body = [row for row in body if any(cell.strip("-–—=") for cell in row.cells)]  # ruled lines
    remarks = [row for row in body if is_comment(row)]
    body = [row for row in body if not is_comment(row)]
    while body and len(header.names) - header.names.count("") > 1 and _is_note(body[-1]):
        remarks.append(body.pop())
    return body, remarks


def _is_note(row: Row) -> bool:
    # A word beside cells that are merged down from the rows above belongs to the table.
    alone = set(row.with_merged().filled) == {row.filled[0]}
    return len(row.filled) == 1 and alone and not match_number(row.filled[0])


def _column(table: Table, name: str, index: int, rows: list[Row]) -> Column:
    cells = [row.cell(index) for row in rows]
    exact = {number for number, row in enumerate(rows) if index in row.exact}
    for number in range(1, len(cells)):
        if cells[number].casefold() in _DITTO_MARKS:
            cells[number] = cells[number - 1]
            exact |= {number} if number - 1 in exact else set()
    return Column(name, *split_header(name), cells, table, frozenset(exact))
