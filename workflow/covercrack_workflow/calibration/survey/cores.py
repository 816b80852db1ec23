"""Find the core that each row belongs to, without merging two cores of the same name."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from covercrack_workflow.calibration.survey.headings import (
    LENGTH_UNITS,
    TIME_UNITS,
    holds_numbers,
    label_of,
)
from covercrack_workflow.calibration.survey.model import TableReading, listed, option
from covercrack_workflow.files.tables import Column


@dataclass(frozen=True)
class Slice:
    row: int
    series: int
    age: float
    depth: float


def naming_columns(reading: TableReading) -> list[Column]:
    """Return the columns whose headers say that they name the cores, the likeliest first."""
    if chosen := reading.chosen("core"):
        return chosen
    ranked = [(rank, column) for column in reading.free_columns() if (rank := _rank(column))]
    return [column for _, column in sorted(ranked, key=lambda pair: pair[0]) if any(column.cells)]


def grouping_columns(reading: TableReading) -> list[Column]:
    """Return the naming columns of a table of slices. A number for each slice names no core."""
    is_named = "core" in reading.named
    return [c for c in naming_columns(reading) if is_named or _has_groups(c) or _rank(c) == 1]


def _rank(column: Column) -> int | None:
    label = label_of(column)
    if label.has("core") and label.has("depth") and ("\\" in label.text or " / " in label.text):
        return 1  # This is the corner of a wide table: `Core \ Depth (mm)`.
    # `Core 1` heads the contents of one core.
    if label.scales or label.role or label.has_number:
        return None
    if label.has("core", "sample") and label.has_only({"structure"}) and not column.unit:
        is_mass = any(word in label.words for word in ("mass", "weight", "masse", "peso", "g"))
        return None if is_mass else 1 if label.has("core") else 2
    is_height = any(word in label.words for word in ("elevation", "height"))
    if label.has("place") and label.has_only({"place"}) and not is_height and not column.unit:
        return 3
    return 4 if label.has("name") and label.has_only(set()) else None


def core_columns(reading: TableReading, is_row_a_core: bool) -> list[Column]:
    """Return the columns that name a core together: its structures, and then its own name."""
    candidates = naming_columns(reading)
    if "core" in reading.named:
        columns = candidates
    elif is_row_a_core:
        first = [
            column for column in reading.free_columns()[:1] if column is reading.table.columns[0]
        ]
        columns = (candidates or [c for c in first if label_of(c).role in (None, "depth")])[:1]
    else:
        columns = grouping_columns(reading)[:1]
    for column in columns[-1:]:
        if not column.cells[0]:
            raise column.error(0, "is blank. Name the core")
    structures = [c for c in reading.free_columns() if _names_structures(c) and c not in columns]
    for column in reversed(structures):
        names = names_of(reading, columns)
        sizes = Counter(zip(names, _filled(column), strict=True))
        parts = Counter(name for name, _ in sizes)
        if len(parts) == len(sizes):
            continue
        # One slice alone under another structure's name is more likely a slip of the pen.
        is_slip = any(size == 1 and parts[name] > 1 for (name, _), size in sizes.items())
        if "core" in reading.named or (is_slip and not is_row_a_core):
            cure = option("core", [column, *columns])
            reading.note("merged", column=listed([column]), option=cure)
        else:
            columns = [column, *columns]
    return columns


def _has_groups(column: Column) -> bool:
    return len(set(_filled(column))) <= max(len(column.cells) / 2, 1)


def _names_structures(column: Column) -> bool:
    label = label_of(column)
    is_name = label.has("structure") and label.has_only({"structure"})
    is_name = is_name and not (label.scales or label.units(LENGTH_UNITS + TIME_UNITS))
    return is_name and not label.has_number and any(column.cells)


def _filled(column: Column) -> list[str]:
    """A name that is typed once holds for the rows under it, in any letter case."""
    names: list[str] = []
    spellings: dict[str, str] = {}
    for cell in column.cells:
        key = cell.casefold().removesuffix(".0")  # Some exports write the number 12 as 12.0.
        names.append(spellings.setdefault(key, cell) if cell or not names else names[-1])
    return names


def names_of(reading: TableReading, columns: list[Column]) -> list[str]:
    if not columns:
        return [""] * len(reading.table)
    return ["/".join(filter(None, parts)) for parts in zip(*map(_filled, columns), strict=True)]


def selected_rows(reading: TableReading, where: Mapping[str, str], names: list[str]) -> np.ndarray:
    """Return which rows have the wanted value in each of the columns of --only."""
    wanted = np.ones(len(names), dtype=bool)
    for name, value in where.items():
        column = reading.column(name)
        cells = _filled(column) if _names_structures(column) else list(column.cells)
        for row in range(1, len(cells)):
            if not cells[row] and names[row] == names[row - 1]:
                cells[row] = cells[row - 1]
        wanted &= [cell.casefold() == value.strip().casefold() for cell in cells]
        if not wanted.any():
            seen = ", ".join(list(dict.fromkeys(cells))[:12])
            raise reading.refusal(f"no row is left with {name} = {value}. The column has {seen}")
    return wanted


def without_repeats(
    reading: TableReading, columns: list[Column], slices: list[Slice], series_names: list[str]
) -> list[Column]:
    """Add the columns that tell cores apart where one name has the same depth twice."""

    def profiles(extra: list[Column]) -> list[list[float]]:
        names = names_of(reading, [*extra, *columns])
        groups: dict[Hashable, list[float]] = defaultdict(list)
        for one in slices:
            groups[names[one.row], series_names[one.series], one.age].append(one.depth)
        return list(groups.values())

    def overlaps(groups: list[list[float]]) -> int:
        """Count the times that a profile goes back to a depth, or starts again from the surface."""
        repeats = sum(count - 1 for depths in groups for count in Counter(depths).values())
        return repeats or sum(
            int((np.diff(depths) < 0).sum()) for depths in groups if _restarts(depths)
        )

    if not (count := overlaps(profiles([]))):
        return columns
    splitting = []
    for column in reading.free_columns():
        groups = profiles([column])
        if column not in columns and np.median([len(set(depths)) for depths in groups]) > 1:
            splitting.append((overlaps(groups), column))
    splitting = sorted((pair for pair in splitting if pair[0] < count), key=lambda pair: pair[0])
    helpful = [column for _, column in splitting]
    places = [column for column in helpful if _names_places(column)]
    if not helpful or all(map(_numbers_replicates, helpful)):
        return columns
    cure = option("core", [(places or helpful)[0], *columns])
    if "core" in reading.named:
        reading.note("merged", column=listed((places or helpful)[:1]), option=cure)
        return columns
    if places:
        return without_repeats(reading, [places[0], *columns], slices, series_names)
    if splitting[0][0] > count / 2:
        return columns
    column = helpful[0]
    together = f". {option('core', columns)} fits them together" if columns else ""
    raise reading.refusal(
        f"one core has several sets of depths, which differ in {column.header!r}. Give {cure} if "
        f"they are different cores, or --only to keep one set{together}"
    )


def across_ages(reading: TableReading, columns: list[Column], slices: list[Slice]) -> list[Column]:
    """Add the places that differ where one name has several ages. Those are not one core."""
    for column in reading.free_columns():
        names, cells = names_of(reading, columns), _filled(column)
        profiles = {(names[one.row], one.age) for one in slices}
        places = {(names[one.row], one.age, cells[one.row]) for one in slices}
        differs = len({(name, cell) for name, _, cell in places}) > len(dict(profiles))
        if column in columns or len(places) > len(profiles) or not differs:
            continue
        if _rank(column) == 3 and "core" not in reading.named:
            columns = [column, *columns]
        elif not holds_numbers(column):
            cure = option("core", [column, *columns])
            reading.note("merged", column=listed([column]), option=cure)
    return columns


def _restarts(depths: list[float]) -> bool:
    """Return whether the depths are whole profiles, one after another."""
    runs = np.split(depths, np.flatnonzero(np.diff(depths) < 0) + 1)
    return all(len(run) > 2 for run in runs)


def _names_places(column: Column) -> bool:
    label = label_of(column)
    return bool(_rank(column)) or (label.has("place") and not label.has("method"))


def _numbers_replicates(column: Column) -> bool:
    words = ("replicate", "rep", "repeat", "duplicate", "trial", "run", "wiederholung")
    return any(word in words for word in label_of(column).words)
