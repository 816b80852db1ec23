"""Find the header of a table, which may take up to three rows, and name each column."""

import re
from dataclasses import dataclass
from itertools import zip_longest

from covercrack import InputError

from covercrack_workflow.files.tables import cells as spelling
from covercrack_workflow.files.tables.cells import is_missing, match_number, unit_named
from covercrack_workflow.files.tables.grids import Row

_ROWS_SEARCHED = 60
_TIME_UNITS = ("day", "week", "month", "year")
_UNIT_START = re.compile(
    r"[(\[]|(?:m|ma|masse|massa|mass|w|wt|gew|vikt|vekt|vægt|p)?[-. ]*[%‰]"
    r"|(?:[kmµμ]?g|lbs?) ?/|(?:ppm|pcy|pcf)\b",
    re.IGNORECASE,
)


@dataclass
class Header:
    """`rows` are `first:end` of the file's. `subheaders` are the names without the row above."""

    first: int
    end: int
    rows: list[Row]
    names: list[str]
    subheaders: list[str]

    def is_like(self, row: Row) -> bool:
        """Return whether a row names some of these columns again, perhaps in other units."""
        if row.has_numbers:  # Names may be depths, as in `Core, 5, 15`, but a core may be `Core`.
            may_be = any(own.has_numbers for own in self.rows) or _ends_in_unit(row.filled[0])
            return may_be and _bare(row.filled[0]) == _bare(self.rows[0].filled[0]) != ""
        names = {_bare(cell) for own in self.rows if not _is_unit_row(own) for cell in own.filled}
        return len(row.filled) > 1 and any(_bare(cell) in names - {""} for cell in row.filled)


def is_other_header(row: Row, above: list[Row], below: Row) -> bool:
    """Return whether a row has names with units, in columns of numbers that it interrupts."""
    cells = [] if row.has_numbers or len(row.filled) < 2 else row.cells
    named = [i for i, cell in enumerate(cells) if _ends_in_unit(cell)]
    is_over_numbers = bool(named) and all(match_number(below.cell(i)) for i in named)
    return is_over_numbers and any(all(r.cell(i)[:1].isdigit() for i in named) for r in above)


def _ends_in_unit(cell: str) -> bool:
    key, unit = spelling.split_header(cell)
    return not _is_unit(cell) and _is_unit(unit or key.partition("_")[2])


def _bare(cell: str) -> str:
    """Return a column's name without its unit. A number names no column."""
    key, unit = spelling.split_header(cell)
    return "" if spelling.starts_as_number(cell) else key if _is_unit(unit or "%") else cell


def header_at(rows: list[Row], index: int, may_have_upper: bool = True) -> Header:
    first, end = index, index + 1
    if index and may_have_upper and _is_upper_row(rows[index - 1], rows[index]):
        first -= 1
    elif end + 1 < len(rows) and _is_lower_row(rows[index], rows[end], rows[end + 1]):
        end += 1
    if end < len(rows) and _is_unit_row(rows[end]):
        end += 1
    names = rows[first].shown
    subheaders: list[str] = []
    for row in rows[first + 1 : end]:
        names = _combined(names, row.shown, _is_unit_row(row))
        subheaders = _combined(subheaders, row.shown, _is_unit_row(row))
    return Header(first, end, rows[first:end], names, subheaders)


def is_comment(row: Row) -> bool:
    """Return whether a row starts with a `#` that is no part of a name such as `# 3`."""
    first = row.cells[0]
    is_marked = first.startswith("# ") or (first.startswith("#") and len(row.filled) == 1)
    return is_marked and not re.fullmatch(r"# ?\d\S*", first)


def header_index(rows: list[Row], source: str) -> int:
    """Find the fullest row of labels near the top. Of equal rows, take the lowest."""
    top = rows[:_ROWS_SEARCHED]
    numbers = [sum(map(spelling.is_number, row.cells)) for row in top]
    widths = [len(row.filled) for row in top]
    # Whatever follows two full rows of numbers is a note or a second table.
    starts = [sum(map(spelling.starts_as_number, row.cells)) for row in top]
    full = [i for i in range(len(top)) if numbers[i] and starts[i] >= min(2, max(widths))]
    end = full[1] if len(full) > 1 else len(top)
    lower = [i for i in range(1, end) if widths[i - 1] >= min(2, widths[i])]
    labels = [i for i in range(end) if not (numbers[i] or (i in lower and _is_unit_row(top[i])))]
    # Words in a data row can outnumber a header's, but never come before all its numbers.
    labels = [i for i in labels if any(numbers[i + 1 :])] or labels
    labels = [i for i in labels if not is_comment(top[i])] or labels
    for first in [i for i in range(min(end, len(top) - 1)) if numbers[i]]:
        # Short rows above it are titles. A row of about its own width is the real header.
        is_top = all(2 * widths[i] <= widths[first] for i in labels if i < first)
        # Names may be numbers, as in `Core, 5, 15, 25`, or in `Depth, 07, P2` over numbers alone.
        is_named = not match_number(top[first].filled[0]) and top[first + 1].has_numbers
        is_over_numbers = all(map(spelling.starts_as_number, top[first + 1].cells[: widths[first]]))
        if is_top and is_named and (numbers[first] > 1 or is_over_numbers):
            return first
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


def _is_upper_row(above: Row, names: Row) -> bool:
    """Return whether the names cannot be understood without the row above them."""
    if above.line_number != names.line_number - 1 or len(above.filled) < 2 or is_comment(above):
        return False
    if len(set(names.filled)) < len(names.filled):
        return True
    pairs = zip(above.cells, names.cells, strict=False)
    gaps = [upper for upper, name in pairs if upper and (not name or _is_unit(name))]
    return bool(gaps) and not any(map(spelling.is_number, above.cells))


def _is_lower_row(names: Row, below: Row, data: Row) -> bool:
    """Return whether a row divides some columns of the names, as `, , from, to` does."""
    columns = [i for i, cell in enumerate(below.cells) if not is_missing(cell)]
    unnamed = [i for i in columns if not names.cell(i)]
    is_indented = not below.cell(names.cells.index(names.filled[0]))
    if len(columns) < 2 or not (unnamed or is_indented):
        return False
    if any(map(match_number, below.cells)):
        return is_indented and unnamed[-len(columns) + 1 :] == columns[1:]
    return all(data.cell(i)[:1].isdigit() for i in columns)


def _is_unit(cell: str) -> bool:
    named = bool(unit_named(cell)) and len(cell) > 1 and not cell.isupper()
    return named or bool(_UNIT_START.match(cell))


def _is_unit_row(row: Row) -> bool:
    """Return whether a row holds units, as `, mm, years, %` does."""
    cells = [cell for cell in row.cells if not is_missing(cell)]
    if any(map(match_number, cells)):
        return False
    units = [cell for cell in cells if _is_unit(cell)]
    # A word such as `Years` may also be a column's name.
    signs = [cell for cell in units if unit_named(cell) not in _TIME_UNITS or cell[0] in "(["]
    return bool(signs) and 2 * len(units) >= len(cells)


def _combined(upper: list[str], lower: list[str], are_units: bool) -> list[str]:
    """Join two rows of a header. An upper name also covers the blank cells on its right."""
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        unit = below.strip("()[]")
        stated = spelling.split_header(group)[1]
        is_blank = is_missing(below) if are_units else not below.strip("-–—")  # NA may be a name.
        is_repeated = spelling.usual_spelling(stated or "?") == spelling.usual_spelling(unit)
        if is_blank or is_repeated or below == group:
            names.append(group)
        elif group and (_is_unit(below) or (are_units and above and not stated)):
            names.append(f"{group} ({unit})")
        else:
            names.append(f"{group} {below}".strip())
    return names
