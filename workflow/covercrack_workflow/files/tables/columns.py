"""A table that has been read. Its columns give text, or numbers in a chosen unit."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, overload

import numpy as np
from covercrack import InputError

from covercrack_workflow.files.tables import cells as spelling


@dataclass
class Table:
    """Rows under a header. `line_numbers` holds each row's line or row number in the file."""

    source: str
    line_numbers: list[int]
    delimiter: str | None  # None for a workbook
    line_word: str = "line"  # what a message calls a row
    columns: list["Column"] = field(default_factory=list)
    unnamed: list["Column"] = field(default_factory=list)  # They have cells but no header.
    titles: list[str] = field(default_factory=list)  # the cells above the header
    footnotes: list[str] = field(default_factory=list)  # comments, and the notes at the end

    def __len__(self) -> int:
        return len(self.line_numbers)

    def where(self, row: int) -> str:
        """Return the file and line of a row, as the start of a message."""
        return f"{self.source}, {self.line_word} {self.line_numbers[row]}"

    @overload
    def column(self, *names: str, required: Literal[True] = True) -> "Column": ...
    @overload
    def column(self, *names: str, required: bool) -> "Column | None": ...
    def column(self, *names: str, required: bool = True) -> "Column | None":
        """Return the column with the first of `names` that occurs, with or without a unit."""
        for name in map(spelling.key_of, names):
            found = [match for column in self.columns if (match := column.named(name))]
            if len(found) > 1:
                raise InputError(
                    f"{self.source}: both {found[0].header!r} and {found[1].header!r} could be "
                    f"the {name} column. Remove or rename one."
                )
            if found:
                return found[0]
        if required:
            raise InputError(
                f"{self.source} has no column named {names[0]!r}. Its columns are {self.listing()}."
            )
        return None

    def only_rows(self, rows: list[int]) -> "Table":
        """Return a table of these rows."""
        part = replace(self, line_numbers=[self.line_numbers[row] for row in rows])
        part.columns, part.unnamed = (
            [replace(c, cells=[c.cells[row] for row in rows], table=part) for c in columns]
            for columns in (self.columns, self.unnamed)
        )
        return part

    def transposed(self) -> "Table":
        """Return the table whose header is this one's first column."""
        turned = replace(self, line_numbers=[*range(2, len(self.columns) + 1)], line_word="column")
        rows = zip(*([column.header, *column.cells] for column in self.columns), strict=True)
        turned.columns = [Column(h, *spelling.split_header(h), cells, turned) for h, *cells in rows]
        return turned

    def listing(self) -> str:
        """List the headers for a message."""
        shown = ", ".join(repr(column.header[:40]) for column in self.columns[:30])
        return shown + (", ..." if len(self.columns) > 30 else "")

    @cached_property
    def decimal_marks(self) -> set[str]:
        return set().union(*(column.decimal_marks for column in self.columns))


@dataclass(eq=False)
class Column:
    """`header` is as typed; `key` is its name in snake case, without a bracketed `unit`."""

    header: str
    key: str
    unit: str | None
    cells: list[str]
    table: Table = field(repr=False)
    subheader: str = ""  # the lower part of a header that takes two rows

    def named(self, name: str) -> "Column | None":
        """Return this column if it is called `name`, perhaps with a unit as in `depth_mm`."""
        if self.key == name or self.key == name.replace("_", ""):
            return self
        suffix = self.key.removeprefix(f"{name}_")
        if suffix != self.key and suffix in spelling.UNITS:
            return replace(self, key=name, unit=self.unit or spelling.UNITS[suffix])
        return None

    def names(self) -> list[str]:
        """Return each row's name as text, as it is first spelled. A blank takes the name above."""
        names, spellings = [""], dict[str, str]()
        for cell in self.cells:
            names.append(spellings.setdefault(cell.casefold(), cell) if cell else names[-1])
        return names[1:]

    def numbers(self, unit: str | None = None, *, blanks: bool = False) -> np.ndarray:
        """Convert to `unit`, which is also the unit of bare numbers. Allowed blanks become NaN."""

        def convert(row: int) -> float:
            number, cell_unit = self.quantity(row)
            given = cell_unit or (self.unit if unit else None)
            factor = spelling.conversion_factor(given, unit or "") if given else 1.0
            if factor is None or (given and not unit):
                wanted = f"does not convert to {unit}" if unit else "is not expected here"
                raise self.error(row, f"is {self.cells[row]!r}, and the unit {given!r} {wanted}")
            return number * factor

        numbers = self.parsed(convert)
        for row in np.flatnonzero(np.isnan(numbers) & (not blanks)).tolist():
            raise self.error(row, "has no value. Fill it in or remove the row")
        return numbers

    def holds_numbers(self) -> bool:
        """Return whether at least half of the filled cells start as a number does."""
        filled = [cell for cell in self.cells[:500] if not spelling.is_missing(cell)]
        return bool(filled) and 2 * sum(map(spelling.starts_as_number, filled)) >= len(filled)

    def any_numbers(self) -> np.ndarray:
        """Return the numbers of a column whose role is open, with NaN for each other cell."""
        numbers = np.full(len(self.cells), np.nan)
        for row in range(len(numbers)):
            with suppress(InputError):
                numbers[row] = self.quantity(row)[0]
        return numbers

    def parsed(self, parse: Callable[[int], float]) -> np.ndarray:
        """Return what a function reads in each row, with NaN where the cell is blank."""
        known: dict[str, float] = {}
        for row, cell in enumerate(self.cells):
            if cell not in known:
                known[cell] = math.nan if spelling.is_missing(cell) else parse(row)
        return np.array([known[cell] for cell in self.cells])

    def values(self) -> list[float | str | None]:
        """Return each cell as a number, as text such as `0.8 in`, or as None if it is blank."""
        values: list[float | str | None] = []
        for row, cell in enumerate(self.cells):
            if not cell.strip("-–—"):  # NaN and n/a stay text, for the caller to refuse
                values.append(None)
            elif not spelling.match_number(cell):
                values.append(cell)
            else:
                number, unit = self.quantity(row)
                unit = unit or self.unit
                values.append(f"{number!r} {spelling.usual_spelling(unit)}" if unit else number)
        return values

    def quantity(self, row: int, cell: str | None = None) -> tuple[float, str | None]:
        """Return the number in a row and any unit after it. `cell` may be a part of that row."""
        match = spelling.match_number(self.cells[row] if cell is None else cell, fractions=True)
        mark = self._decimal_mark(row, match) if match else "."
        with suppress(ValueError):
            if match and math.isfinite(number := spelling.to_float(match, mark)):
                return number, match["unit"]
        raise self.error(row, f"is {self.cells[row][:60]!r}, which is not a number")

    def require_within(self, values: np.ndarray, low: float, high: float, span: str) -> None:
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            raise self.error(row, f"is {self.cells[row]}, outside {span}")

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.table.where(row)}: {self.header!r} {problem}.")

    @cached_property
    def decimal_marks(self) -> set[str]:
        return spelling.decimal_marks(self.cells)

    @cached_property
    def _has_hundreds(self) -> bool:
        """Beside 791, 4,063 is more likely in the thousands than under ten."""
        return not self.decimal_marks and any(re.fullmatch(r"[1-9]\d\d", c) for c in self.cells)

    def _decimal_mark(self, row: int, match: re.Match[str]) -> str:
        """Settle 1,234 and 1.234 by the column's other numbers, then by the table's."""
        digits, used = match["digits"], re.sub("[^.,]", "", match["digits"])
        is_like_1234 = len(used) == 1 and not spelling.sure_mark(match)  # either 1.234 or 1234
        if isinstance(self.cells[row], spelling.Stored) or not is_like_1234:
            return "."
        marks = self.decimal_marks or self.table.decimal_marks
        if self._has_hundreds and used not in marks and (used == "," or marks):
            return "." if used == "," else ","
        # A comma-separated file has decimal points unless its own numbers say otherwise.
        if self.table.delimiter == "," and "," not in marks and (used == "." or marks):
            return "."
        usual = {","} & marks if self.table.delimiter == ";" else {"."} if not marks else set()
        if {used} in (marks, usual) and not self._has_hundreds:
            return used
        raise self.error(
            row,
            f"is {digits!r}, which could mean {digits.replace(used, '.')} or "
            f"{digits.replace(used, '')}. Write it as {digits}0 or as {digits.replace(used, '')}",
        )
