"""A survey once it is read, and the state that the steps of reading it share."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from covercrack import InputError

from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.calibration.survey.headings import Label, holds_numbers, label_of
from covercrack_workflow.files.tables import Column, Table
from covercrack_workflow.files.tables.cells import clean, key_of

ROLES = ("core", "age", "depth", "chloride", "binder", "density")
_MULTIPLIER = re.compile(r"[x×*·] ?(?:10|0[.,])|10 ?(?:\^|[-−⁻]\D?\d? ?(?:%|m\b|kg))|[(\[]1/\d")


@dataclass
class Survey:
    """The profiles of a table, the source of each role, and the facts for each kind of note."""

    profiles: list[Profile] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    notes: dict[str, dict[str, Any]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # of the depths and of the ages
    unused: list[str] = field(default_factory=list)  # headers


@dataclass
class ContentSeries:
    """One column of contents. A wide table has several, one for each core, depth or age."""

    content: Column
    depth: list[Column]  # one column, or the two ends of the slices
    core: str = ""
    # These hold what is stated for this column alone, such as an age in its header.
    properties: list[Column] = field(default_factory=list)


@dataclass
class TableReading:
    """A table that is being read. `named` holds the user's choice of columns for each role."""

    table: Table
    named: Mapping[str, str]
    survey: Survey = field(default_factory=Survey)
    used: set[str] = field(default_factory=set)  # headers

    def note(self, kind: str, **facts: Any) -> None:
        self.survey.notes.setdefault(kind, facts)

    def use(self, role: str, columns: Iterable[Column], description: str) -> None:
        self.used |= {column.header for column in columns}
        self.survey.columns.setdefault(role, description)

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.table.source}: {problem}.")

    def missing(self, role: str, example: str, other_cure: str = "") -> InputError:
        return InputError(
            f"{self.table.source} has no {role} column among {self.table.listing()}. Head one "
            f"{example!r}, or give --column {role}=NAME{other_cure}."
        )

    def rivals(self, role: str, columns: list[Column], other_cure: str = "") -> InputError:
        return self.refusal(
            f"{listed(columns)} could each be the {role}. Choose one, as in "
            f"{option(role, columns[:1])}{other_cure}"
        )

    def chosen(self, role: str) -> list[Column]:
        """Return the columns that the user named for a role. Commas separate several."""
        if role not in self.named:
            return []
        parts, columns = self.named[role].split(","), []
        while parts:  # A header may contain commas itself, so the longest match is taken.
            count = next(
                (n for n in range(len(parts), 1, -1) if self._matches(",".join(parts[:n]))), 1
            )
            columns.append(self.column(",".join(parts[:count])))
            parts = parts[count:]
        return columns

    def column(self, name: str) -> Column:
        """Return the one column of this name, which may be given without its unit."""
        found = self._matches(name)
        if len(found) > 1:
            raise self.refusal(f"{listed(found)} could each be {name!r}. Give the whole header")
        if not found:
            raise InputError(
                f"{self.table.source} has no column named {name.strip()!r}. "
                f"Its columns are {self.table.listing()}."
            )
        return found[0]

    def _matches(self, name: str) -> list[Column]:
        columns, key = self.table.columns, key_of(name)
        typed = [column for column in columns if column.header == clean(name)]
        if typed or not key:
            return typed
        return (
            [column for column in columns if key_of(column.header) == key]
            or [column for column in columns if column.named(key)]
            or [c for c in columns if c.key.startswith(f"{key}_") and _is_unit(c.key[len(key) :])]
        )

    def free_columns(self) -> list[Column]:
        """Return the columns that have no role yet, neither found nor given by the user."""
        taken = self.used | {column.header for role in self.named for column in self.chosen(role)}
        return [column for column in self.table.columns if column.header not in taken]

    def found(self, *roles: str, extra: Iterable[Column] = ()) -> list[Column]:
        """Return the columns of numbers whose headers state one of these roles."""
        taken = {column.header for role in self.named for column in self.chosen(role)}
        columns = [*extra, *(c for c in self.table.columns if c.header not in taken)]
        return [c for c in columns if label_of(c).role in roles and holds_numbers(c)]

    def remarks(self) -> list[Label]:
        """Return the titles and footnotes, which may state a unit that a header leaves out."""
        return [Label(text) for text in (*self.table.titles, *self.table.footnotes)]

    def constant(self, header: str, cell: str, *, is_exact: bool = False) -> Column:
        """Make a column that has the same cell in every row."""
        exact = frozenset(range(len(self.table)) if is_exact else ())
        return Column(header, key_of(header), None, [cell] * len(self.table), self.table, exact)

    def refuse_multiplier(self, column: Column) -> None:
        if _MULTIPLIER.search(column.header):
            raise self.refusal(
                f"{column.header!r} has a multiplier in its unit, which can be read in two ways. "
                "Apply it to the values, and take it out of the header"
            )


def _is_unit(text: str) -> bool:
    return Label(text).has_only({"binder", "cement"})


def listed(columns: Iterable[Column]) -> str:
    """List up to four headers, as in `'a', 'b' and 'c'`."""
    names = [repr(column.header) for column in columns]
    if len(names) > 4:
        names[3:] = [f"{len(names) - 3} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def option(role: str, columns: Iterable[Column]) -> str:
    """Spell the option that gives these columns a role, ready to paste into a shell."""
    return "--column " + shlex.quote(f"{role}={','.join(column.header for column in columns)}")


def require_within(column: Column, values: np.ndarray, low: float, high: float, span: str) -> None:
    for row in np.flatnonzero((values < low) | (values > high))[:1]:
        raise column.error(row, f"is {column.cells[row]}, outside {span}")


def carried_down(values: np.ndarray, cores: list[str]) -> np.ndarray:
    """Fill blanks from the row above, within each core."""
    for row in range(1, len(values)):
        if np.isnan(values[row]) and cores[row] == cores[row - 1]:
            values[row] = values[row - 1]
    return values
