"""Read the table in a file, without its titles and notes."""

import logging
from itertools import zip_longest
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.files.tables import cells as spelling
from covercrack_workflow.files.tables import header as heading
from covercrack_workflow.files.tables.columns import Column, Table
from covercrack_workflow.files.tables.grids import OLD_EXCEL, ZIP, Row, text_rows
from covercrack_workflow.files.tables.header import Header
from covercrack_workflow.files.text import decode, read_bytes

_DITTOS = {'"', "''", "〃", "”", "“", "„", '-"-', "ditto", "dito", "idem", "do."}

logger = logging.getLogger(__name__)


def read_table(path: str | Path, *, sheet: str | None = None) -> Table:
    """Read delimited text or a workbook. Its content, not its name, decides which it is."""
    rows, header, delimiter = _rows(path, sheet)
    table = _table(str(path), delimiter, rows[: header.first], header, rows[header.end :])
    keys = [spelling.key_of(column.header) or column.header for column in table.columns]
    for column in (c for i, c in enumerate(table.columns) if keys[i] in keys[:i]):
        raise InputError(f"{path} has two columns named {column.header!r}. Remove or rename one.")
    return table


def read_blocks(path: str | Path, *, sheet: str | None = None) -> list[Table]:
    """Read tables that stand under one another. A title or another header starts each of them."""
    rows, header, delimiter = _rows(path, sheet)
    blocks: list[tuple[list[Row], Header, list[Row]]] = [(rows[: header.first], header, [])]
    index = header.end
    while index < len(rows):
        (titles, header, body), row = blocks[-1], rows[index]
        below = rows[min(index + 1, len(rows) - 1)]
        if header.is_like(row) or heading.is_other_header(row, body, below):
            header = heading.header_at(rows, index, may_have_upper=not rows[index - 1].has_numbers)
            del body[len(body) - (index - header.first) :]
            titles = _pop_titles(body)
            if titles or header.names != blocks[-1][1].names:
                blocks.append((titles, header, []))
            index = header.end - 1
        elif _is_title(row, below):
            blocks.append(([row] if body else [*titles, row], header, []))
        else:
            body.append(row)
        index += 1
    filled = [block for block in blocks if block[2]] or blocks
    return [_table(str(path), delimiter, *block) for block in filled]


def _pop_titles(body: list[Row]) -> list[Row]:
    """Take the next block's titles from the end of this one. A blank line ends them."""
    titles: list[Row] = []
    while body and (len(body[-1].filled) == 1 or not body[-1].has_numbers):
        if titles and body[-1].line_number < titles[0].line_number - 1:
            break
        titles.insert(0, body.pop())
    return titles


def _is_title(row: Row, below: Row) -> bool:
    """Return whether a row is one text, in a column that goes on with a number."""
    if row.has_numbers or not _is_note(row) or heading.is_comment(row) or _is_ruled(row):
        return False
    return spelling.starts_as_number(below.cell(row.cells.index(row.filled[0])))


def _rows(path: str | Path, sheet: str | None) -> tuple[list[Row], Header, str | None]:
    data, source, delimiter = read_bytes(path), str(path), None
    if data.startswith((ZIP, OLD_EXCEL)):
        from covercrack_workflow.files.tables.workbooks import workbook_rows  # slow to import

        rows = workbook_rows(data, source, sheet)
    elif sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheet {sheet!r}.")
    else:
        rows, delimiter = text_rows(decode(data, source), source)
    if not rows:
        raise InputError(f"{source} is empty.")
    return rows, heading.header_at(rows, heading.header_index(rows, source)), delimiter


def _table(
    source: str, delimiter: str | None, titles: list[Row], header: Header, rows: list[Row]
) -> Table:
    # Set the rows of data apart from the comments and notes among and under them.
    head = [row.filled for row in header.rows]
    rows = [row for row in rows if row.filled not in head and not _is_ruled(row)]
    remarks = [row for row in rows if heading.is_comment(row)]
    body = [row for row in rows if not heading.is_comment(row)]
    while body and len(header.names) - header.names.count("") > 1 and _is_note(body[-1]):
        remarks.append(body.pop())
    if not body:
        raise InputError(f"{source} has a header but no rows under it.")
    numbers = [row.line_number for row in body]
    table = Table(source, numbers, delimiter, "line" if delimiter else "row")
    table.titles = [cell for row in titles for cell in row.filled]
    table.footnotes = [cell for row in remarks for cell in row.filled]
    unread = [row for row in titles if row.has_numbers and len(row.filled) > 1]
    unread += [row for row in remarks if row.has_numbers or len(row.filled) > 2]
    if lines := ", ".join(f"{table.line_word} {row.line_number}" for row in unread):
        logger.warning("%s: a title, a note or a # comment is not read as data: %s.", source, lines)
    for index, row in enumerate(body):
        if delimiter and any(row.cells[len(header.names) :]):
            raise InputError(
                f"{table.where(index)} has {len(row.cells)} cells but the header has "
                f"{len(header.names)}. Put quotes round any cell that contains {delimiter!r}."
            )
    columns = zip_longest(header.names, *(row.shown for row in body), fillvalue="")
    for index, (name, *cells) in enumerate(columns):
        is_typed = any(row.cell(index) for row in body)
        if not is_typed and (not name or (index and name == header.names[index - 1])):
            continue  # The column is empty, or merged cells only make its neighbour wider.
        for i in range(1, len(cells)):
            cells[i] = cells[i - 1] if cells[i].casefold() in _DITTOS else cells[i]
        shown_name, lower = name or f"column {index + 1}", header.subheaders[index : index + 1]
        column = Column(shown_name, *spelling.split_header(shown_name), cells, table, *lower)
        counted = [str(number) for number in range(len(body) + 1)]
        if name or table.columns or column.cells not in (counted[1:], counted[:-1]):  # row numbers
            (table.columns if name else table.unnamed).append(column)
    return table


def _is_ruled(row: Row) -> bool:
    return not any(cell.strip("-–—=") for cell in row.cells)


def _is_note(row: Row) -> bool:
    # A word beside cells that are merged down from the rows above belongs to the table.
    alone = set(row.shown) <= {row.filled[0], ""}
    return len(row.filled) == 1 and alone and not spelling.match_number(row.filled[0])
