"""A survey once it is read, and the state that the steps of reading it share."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from typing import Any

import numpy as np
from covercrack import InputError

from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.calibration.survey.headings import (
    LENGTH_UNITS,
    TIME_UNITS,
    Label,
    label_of,
)
from covercrack_workflow.files.tables import Column, Table
from covercrack_workflow.files.tables.cells import clean, key_of, plain_signs, unit_named

ROLES = ("core", "age", "depth", "chloride", "binder", "density")
_MULTIPLIER = re.compile(
    r"(?i)(?:[×*·]|(?<![^\W\d])x) ?(?:10|0[.,])|[m%]/ ?10|10 ?\^|10-\d ?(?:%|k?g|m)|√"
    r"|(?<![^\W_])(?:0[.,p]0*1|1e-?\d|1/\d+)[ _]?(?:%|[mc]m|in)"
    r"|^10+ ?[×*x]|\) ?/ ?10| x \d+ ?\)|tenth|hundredth|zehntel|dixi[eè]me|d[eé]cim"
    r"|(?:[mc]m|inch|\bin)[)\]]? ?(?:[×*]|(?-i:x)) ?\d|\(x ?\d+ ?[mc]m"
    r"|(?:step|increment|unit|multiple)s of \d"
)
_FACTOR = re.compile(r"(?!1$)\d+|half|quarter|two|five|ten")


@dataclass(frozen=True)
class Options:
    """What the user adds to a table. The age is in days, and the last two are in kg/m³."""

    columns: Mapping[str, str] = field(default_factory=dict)  # by role
    where: Mapping[str, str] = field(default_factory=dict)
    age: float | None = None
    age_unit: str | None = None
    depth_unit: str | None = None
    unit: str | None = None
    binder_content: float | None = None
    density: float | None = None


@dataclass
class Survey:
    """The profiles of a table, the sources of each role, and the facts for each kind of note."""

    profiles: list[Profile] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    notes: dict[str, dict[str, Any]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # of the depths and of the ages
    ledger: dict[str, list[str]] = field(default_factory=dict)  # what is not used, by cause


@dataclass
class Series:
    """One column of contents. A wide table has several, one for each core, depth or age."""

    content: Column
    depth: list[Column]  # one column, or the two ends of the slices
    properties: list[Column] = field(default_factory=list)  # stated for this column alone
    stated: str = ""  # the depth or the age in its header
    core: str = ""

    @property
    def label(self) -> Label:
        return Label(self.content.header.replace(self.stated, "", 1))


@dataclass
class Slice:
    """One content, with its age in days and its depth in mm."""

    row: int
    series: Series
    core: str
    unit: str
    age: float
    depth: float
    content: float
    binder: float
    density: float


@dataclass
class Reading:
    """One block of a table as it is read."""

    table: Table
    given: Options
    survey: Survey
    shared: list[str]  # the titles and footnotes of the whole table
    cores: list[str] = field(default_factory=list)  # of each row
    used: set[Column | str] = field(default_factory=set)  # columns and units

    def note(self, kind: str, **facts: Any) -> None:
        self.survey.notes.setdefault(kind, facts)

    def use(self, role: str, columns: Iterable[Column], description: str) -> None:
        self.used.update(columns)
        self.survey.columns.setdefault(role, []).append(description)

    def enter(self, cause: str, place: str) -> None:
        self.survey.ledger.setdefault(cause, []).append(place)

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.table.source}: {problem}.")

    def missing(self, role: str, example: str, other_cure: str = "") -> InputError:
        return InputError(
            f"{self.table.source} has no {role} column of numbers among {self.table.listing()}. "
            f"Head one {example!r}, or give --column {role}=NAME{other_cure}."
        )

    def rivals(self, role: str, columns: list[Column], other_cure: str = "") -> InputError:
        cure = f"Choose one, as in {option(role, columns[:1])}{other_cure}"
        return self.refusal(f"{listed(columns)} could each be the {role}. {cure}")

    def agreed(self, role: str, columns: list[Column], values: Callable, cure: str = "") -> Column:
        """Return the first column for a role, if any others have the same values."""
        for other in columns[1:]:
            if not np.allclose(values(columns[0]), values(other), 0.03, 0.5, equal_nan=True):
                raise self.rivals(role, columns, cure)
        return columns[0]

    def chosen(self, role: str) -> list[Column]:
        """Return the columns that the user named for a role. Commas separate several."""
        parts, columns = self.given.columns.get(role, "").split(","), []
        while any(parts):  # A header may contain commas itself, so the longest match is taken.
            counts = (n for n in range(len(parts), 1, -1) if self._matches(",".join(parts[:n])))
            count = next(counts, 1)
            columns.append(self.column(",".join(parts[:count])))
            parts = parts[count:]
        return columns

    def column(self, name: str) -> Column:
        """Return the one column of this name, which may be given without its unit."""
        if len(found := self._matches(name)) > 1:
            raise self.refusal(f"{listed(found)} could each be {name!r}. Give the whole header")
        return found[0] if found else self.table.column(name.strip())

    def _matches(self, name: str) -> list[Column]:
        columns, key = self.table.columns, key_of(name)
        ends = {c: c.key.removeprefix(key) for c in columns if key and c.key.startswith(f"{key}_")}
        return (
            [column for column in columns if column.header == clean(name)]
            or [column for column in columns if key and key_of(column.header) == key]
            or [column for column in columns if key and column.named(key)]
            or [column for column in ends if Label(ends[column]).has_only({"binder", "cement"})]
        )

    def free_columns(self) -> list[Column]:
        """Return the columns that have no role yet, neither found nor given by the user."""
        taken = self.used.union(*map(self.chosen, self.given.columns))
        return [column for column in self.table.columns if column not in taken]

    def found(self, *roles: str, of: Series | None = None) -> list[Column]:
        """Return the columns of numbers whose headers state one of these roles."""
        taken = set().union(*map(self.chosen, self.given.columns))
        columns = (of.properties if of else []) + [c for c in self.table.columns if c not in taken]
        return [c for c in columns if label_of(c).role in roles and c.holds_numbers()]

    def stated_unit(self, label: Label, role: str = "depth") -> str | None:
        """Return the unit of a depth or of an age that a header states. An option must agree."""
        kinds = LENGTH_UNITS if role == "depth" else TIME_UNITS
        given = self.given.depth_unit if role == "depth" else self.given.age_unit
        if len(units := label.units(kinds)) > 1:
            raise self.refusal(f"{label.text!r} states both {units[0]} and {units[1]}. Keep one")
        if units and given not in (None, units[0]):
            raise self.refusal(f"{label.text!r} is in {units[0]}, but --{role}-unit says {given}")
        self.refuse_multiplier(label, own := [w for w in label.words if unit_named(w) in units])
        # A unit is read whole. One word too many changes a unit, so it is refused by name.
        parts = [part for part in label.parts[1:] if set(part.words) & set(own)]
        for word in (w for p in parts for w in takewhile(lambda w: not unit_named(w), p.words)):
            if not Label(word).meanings:
                raise self.refusal(f"{label.text!r} has {word!r} in its unit. Use plain {units[0]}")
        return units[0] if units else None

    def refuse_multiplier(self, label: Label, units: list[str]) -> None:
        """A number beside these words multiplies the unit, unless it ends a name like `K1`."""
        parts = [part for part in label.parts[1:] if set(part.words) & set(units)]
        pairs = [pair for part in parts for pair in pairwise(("", *part.words))]
        numbers = [b for a, b in pairs if b.isdigit() and len(a) != 1 and not Label(a).has("core")]
        is_scaled = numbers or (not parts and self._has_number_before(units, label))
        if is_scaled or _MULTIPLIER.search(plain_signs(label.text)):
            raise self.refusal(
                f"{label.text!r} has a multiplier in its unit, which can be read in two ways. "
                "Apply it to the values, and take it out of the header"
            )

    def _has_number_before(self, units: list[str], label: Label) -> bool:
        """Tell `Depth 5mm steps` from `Depth BH5 mm`, and from `Depth 1 mm` beside `Depth 2 mm`."""
        words, headers = label.words, {label_of(c).words for c in self.table.columns}
        for i, (word, unit) in enumerate(pairwise(words)):
            # `50% GGBS` names a mix.
            if unit in {*units} - {"pct"} and _FACTOR.fullmatch(word) and words in headers:
                is_name = re.search(rf"(?i)(?<![^\W_])(?!x\d)[a-z]{{1,3}}{word}[ _]", label.text)
                alike = sum(h[:i] + h[i + 1 :] == words[:i] + words[i + 1 :] for h in headers)
                if alike == 1 and not is_name:
                    return True
        return False

    def remarks(self) -> list[Label]:
        """Return the titles and footnotes, which may state a unit that a header leaves out."""
        return [Label(text) for text in (*self.table.titles, *self.table.footnotes, *self.shared)]

    def constant(self, header: str, cell: str) -> Column:
        """Make a column that has the same cell in every row."""
        return Column(header, key_of(header), None, [cell] * len(self.table), self.table)

    def carried_down(self, values: Any, is_blank: Callable = np.isnan) -> Any:
        """Fill blanks from the row above, within each core."""
        for row in range(1, len(values)):
            if is_blank(values[row]) and self.cores[row] == self.cores[row - 1]:
                values[row] = values[row - 1]
        return values


def listed(columns: Iterable[Column]) -> str:
    """List up to four headers, as in `'a', 'b' and 'c'`."""
    names = list(dict.fromkeys(repr(column.header) for column in columns))
    if len(names) > 4:
        names[3:] = [f"{len(names) - 3} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def option(role: str, columns: Iterable[Column]) -> str:
    """Spell the option that gives these columns a role, ready to paste into a shell."""
    return "--column " + shlex.quote(f"{role}={','.join(column.header for column in columns)}")
