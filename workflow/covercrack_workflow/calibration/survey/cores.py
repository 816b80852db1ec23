"""Find the core that each row belongs to, without merging two cores of the same name."""

from collections import defaultdict
from operator import not_

import numpy as np

from covercrack_workflow.calibration.survey.headings import LENGTH_UNITS, label_of
from covercrack_workflow.calibration.survey.model import Reading, Slice, listed, option
from covercrack_workflow.files.tables import Column

# What a header may name, from the likeliest name of a core to the least likely.
_KINDS = ("core", "sample", "structure", "place", "name")


def naming_columns(reading: Reading) -> list[Column]:
    """Return the columns whose headers say that they name the cores, the likeliest first."""
    found = [c for k in _KINDS for c in reading.free_columns() if _kind(c) == k != "structure"]
    return reading.chosen("core") or found


def grouping_columns(reading: Reading) -> list[Column]:
    """Return the naming columns of a table of slices. A number for each slice names no core."""
    most, found = max(len(reading.table) / 2, 1), naming_columns(reading)
    found = [c for c in found if _kind(c) == "core" or len(set(c.names())) <= most]
    return reading.chosen("core") or found


def _kind(column: Column) -> str | None:
    label = label_of(column)
    if label.has("core") and label.has("depth") and ("\\" in label.text or " / " in label.text):
        return "core"  # This is the corner of a wide table: `Core \ Depth (mm)`.
    # `Core 1` heads the contents of one core, and `Sample mass` is no name.
    is_measured = label.scales or label.role or label.has_number or label.has("size")
    if is_measured or label.units(LENGTH_UNITS) or not label.has_only({"structure", "place"}):
        return None
    return next(filter(label.has, _KINDS), None) if any(column.cells) else None


def core_columns(reading: Reading, is_row_a_core: bool) -> list[Column]:
    """Return the columns that name the cores at first sight, and set the core of each row."""
    first = [c for c in reading.table.columns[:1] if label_of(c).role in (None, "depth")]
    found = naming_columns(reading) + first if is_row_a_core else grouping_columns(reading)
    columns = reading.chosen("core") or [c for c in found if c not in reading.used][:1]
    if columns and not columns[-1].cells[0]:
        raise columns[-1].error(0, "is blank. Name the core")
    structures = [column for column in reading.free_columns() if _kind(column) == "structure"]
    reading.cores = names_of(reading, structures + columns)
    return columns


def names_of(reading: Reading, columns: list[Column]) -> list[str]:
    rows = zip([""] * len(reading.table), *map(Column.names, columns), strict=True)
    return ["/".join(filter(None, parts)) for parts in rows]


def selected_rows(reading: Reading) -> np.ndarray:
    """Return which rows have the wanted value in each of the columns of --only."""
    wanted = np.ones(len(reading.table), dtype=bool)
    for name, value in reading.given.where.items():
        column = reading.column(name)
        cells = reading.carried_down(column.names() if _kind(column) else list(column.cells), not_)
        wanted &= [cell.casefold().split() == value.casefold().split() for cell in cells]
    return wanted


def told_apart(reading: Reading, columns: list[Column], slices: list[Slice]) -> list[Column]:
    """Add the structures and places that split a name into several cores. Name any other column."""

    def profiles(extra: list[Column]) -> tuple[list[list[float]], int]:
        names, groups = names_of(reading, [*extra, *columns]), defaultdict(list)
        for one in slices:
            groups[names[one.row], one.series.core, one.age].append(one.depth)
        return list(groups.values()), len({names[one.row] for one in slices})

    is_free = "core" not in reading.given.columns
    for column in sorted(reading.free_columns()[::-1], key=lambda column: not _kind(column)):
        (wholes, cores), (parts, more_cores) = profiles([]), profiles([column])
        label, kind = label_of(column), _kind(column)
        # One slice alone under another name is a slip of the pen, or a property of that slice.
        is_whole = min(map(len, parts)) >= min(2, *map(len, wholes))
        repeats = any(len(set(depths)) < len(depths) for depths in wholes)
        is_label = kind in ("structure", "place") or not (kind or column.holds_numbers())
        overlap = _span(parts) > _span(wholes) and (repeats or kind or is_label)
        splits = kind == "structure" or overlap or (is_label and len(parts) == len(wholes))
        if more_cores == cores or label.has("replicate") or not splits:
            continue
        cure = option("core", [column, *columns])
        if is_free and is_whole and (kind or label.has("place", "structure")):
            columns = [column, *columns]
        elif is_free and is_whole and repeats:
            together = f". {option('core', columns)} fits them together" if columns else ""
            raise reading.refusal(
                f"one core has several sets of depths, which differ in {column.header!r}. Give "
                f"{cure} if they are different cores, or --only to keep one set{together}"
            )
        else:
            reading.note("merged", column=listed([column]), option=cure)
    return columns


def _span(profiles: list[list[float]]) -> float:
    """Parts of a profile span more than the whole only if they cover the same depths."""
    return round(sum(max(depths) - min(depths) for depths in profiles), 6)
