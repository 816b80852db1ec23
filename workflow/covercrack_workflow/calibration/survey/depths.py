"""Find the depth of the middle of each slice, in mm."""

import re
import unicodedata
from dataclasses import replace
from itertools import pairwise

import numpy as np
from covercrack import InputError

from covercrack_workflow.calibration.survey.headings import (
    LENGTH_UNITS,
    Label,
    holds_numbers,
    label_of,
)
from covercrack_workflow.calibration.survey.model import (
    TableReading,
    listed,
    option,
    require_within,
)
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import conversion_factor, is_missing

# Profiles in cm or inches end well before this number, so larger bare depths are in mm.
PLAINLY_MM = 20
RANGE_SIGN = r"\s*(?:[-–—−~÷…]|\.{2,3}|to|bis|tot|till?|hasta|até|al?|à)\s*"
_END = r"[\d.,]*\d(?:[ -]\d+/\d+|/\d+)?"
_UNIT = r" ?(?:mm|cm|m|in\.?|inch(?:es)?|[\"”″]|'')"
_RANGE = re.compile(rf"({_END})({_UNIT})?{RANGE_SIGN}({_END})(\D*)", re.IGNORECASE)
_FRACTION = re.compile(r"(?:([1-9]\d*)[ -])?(\d{1,2})/(2|4|8|16|32|64)(\D*)")
_SLASHED_RANGE = re.compile(r"([\d.,]+) ?/ ?([\d.,]+)(\D*)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d+[-. ]+(?!mm|cm|in)[^\W\d]{3}\.?|[^\W\d]{3}[-. ]\d+")


def depth_columns(reading: TableReading, found: list[Column]) -> list[Column]:
    """Choose the column of the slices' middles, or the two columns of their ends."""
    if chosen := reading.chosen("depth"):
        if len(chosen) > 2:
            raise reading.refusal("--column depth takes one column, or the two ends of a slice")
        return chosen
    # A depth changes from slice to slice, unlike the place or the size of a core.
    found = [column for column in found if _changes(column)] or found
    by_end = {
        end: [column for column in found if label_of(column).slice_end == end]
        for end in ("start", "middle", "end", None)
    }
    plain = by_end[None]
    if len(plain) == 2 and _are_consecutive(reading, *plain):
        return plain
    start, middle, end, depth = (_one(reading, columns) for columns in by_end.values())
    if middle:
        return [middle]
    if start and end:
        # A third column is the depth that the laboratory assigns, if it lies inside the slice.
        inside = depth and _ordered(reading, start, depth) and _ordered(reading, depth, end)
        return [depth] if depth and inside else [start, end]
    if depth and (start or end):
        return _with_one_end(reading, depth, start, end)
    thickness = reading.found("thickness")[:1]
    if start and thickness:
        return [start, *thickness]
    if lone := start or end:
        if any(_RANGE.fullmatch(cell) for cell in lone.cells):
            return [lone]
        raise reading.refusal(
            f"{lone.header!r} is one end of each slice, and no column has the other end. Add one, "
            f"or give {option('depth', [lone])} if these depths are the middles"
        )
    if not depth:
        raise reading.missing("depth", "depth (mm)")
    for other in filter(_changes, reading.free_columns()):
        is_length = label_of(other).units(LENGTH_UNITS) and holds_numbers(other)
        if is_length and other not in found + thickness and _follows(reading, depth, other):
            return _with_one_end(reading, depth, None, other)
    if thickness and np.nanmin(rough_depths(reading, depth)) == 0:
        return [depth, *thickness]
    if thickness and not any(_RANGE.fullmatch(cell) for cell in depth.cells):
        reading.note("thickness", depth=listed([depth]), thickness=listed(thickness))
    return [depth]


def _changes(column: Column) -> bool:
    cells = list(filter(None, column.cells))
    return 2 * sum(before != after for before, after in pairwise(cells)) >= len(cells) - 1 > 0


def _follows(reading: TableReading, depth: Column, other: Column) -> bool:
    """Return whether a column of lengths with an unknown name could be the end of each slice."""
    try:
        tops, bottoms = rough_depths(reading, depth), rough_depths(reading, other)
    except InputError:
        return False
    return bool((tops < bottoms).all() and (np.diff(tops) * np.diff(bottoms) > 0).all())


def _one(reading: TableReading, columns: list[Column]) -> Column | None:
    """Return the one column of a kind. Several will do if they give the same depths."""
    plain = {"depth", "start", "end", "middle", "slice", "surface", "exposure", "chloride"}
    columns = [c for c in columns if label_of(c).has_only(plain)] or columns
    columns = [c for c in columns if label_of(c).units(LENGTH_UNITS)] or columns
    for other in columns[1:]:
        first, second = rough_depths(reading, columns[0]), rough_depths(reading, other)
        if not np.allclose(first, second, rtol=0.03, atol=0.5, equal_nan=True):
            ends = f", or give {option('depth', columns[:2])} if they are the ends of each slice"
            raise reading.rivals("depth", columns, ends)
    return columns[0] if columns else None


def _with_one_end(
    reading: TableReading, depth: Column, start: Column | None, end: Column | None
) -> list[Column]:
    """Decide whether a plain depth beside one end of the slice is its middle or its other end."""
    pair = [start or depth, end or depth]
    if any(_RANGE.fullmatch(cell) for cell in depth.cells):
        return [depth]
    first, second = (rough_depths(reading, column) for column in pair)
    if _are_consecutive(reading, *pair) or (end and np.nanmin(first) == 0):
        reading.note("slice_ends", start=listed(pair[:1]), end=listed(pair[1:]))
        return pair
    known, middle = (first, second[:-1]) if start else (second, first[1:])
    if np.isclose((known[:-1] + known[1:]) / 2, middle, rtol=0.01).mean() > 0.5:
        return [depth]
    raise reading.refusal(
        f"beside {listed([start or end or depth])}, {depth.header!r} could be the middle of each "
        f"slice or its other end. Give {option('depth', [depth])} for the middle, or "
        f"{option('depth', pair)} for the two ends"
    )


def _are_consecutive(reading: TableReading, start: Column, end: Column) -> bool:
    """Return whether a good part of the slices start where the slice before them ends."""
    tops, bottoms = rough_depths(reading, start), rough_depths(reading, end)
    meet = np.isclose(tops[1:], bottoms[:-1]) | np.isclose(tops[:-1], bottoms[1:])
    return _ordered(reading, start, end) and meet.sum() >= max(len(meet) / 4, 1)


def _ordered(reading: TableReading, upper: Column, lower: Column) -> bool:
    return not (rough_depths(reading, upper) >= rough_depths(reading, lower)).any()


def rough_depths(reading: TableReading, column: Column) -> np.ndarray:
    """Return depths that can be compared with another column's before the unit is settled."""
    return _middles(column, _stated_unit(reading, column) or "mm")


def read_depths(
    reading: TableReading, groups: list[list[Column]], given: str | None, oldest: float
) -> list[np.ndarray]:
    """Return the depths for each group of one or two columns. `oldest` is an age in days."""
    columns = list({id(column): column for group in groups for column in group}.values())
    for column in columns:
        reading.refuse_multiplier(column)
    stated = {id(column): _stated_unit(reading, column) for column in columns}
    for column in columns:
        if given and (unit := stated[id(column)] or _cell_unit(column)) and unit != given:
            raise reading.refusal(f"{column.header!r} is in {unit}, but --depth-unit says {given}")
    units = {unit for unit in stated.values() if unit}
    bare = [c for c in columns if not stated[id(c)] and _has_bare_numbers(c)]
    usual = given or (units.pop() if len(units) == 1 else None)
    how = " (--depth-unit)" if given else ""
    if bare and not usual:
        usual, how = _unit_of_bare_depths(reading, bare, oldest)
    values = {id(c): _middles(c, stated[id(c)] or usual or "mm") for c in columns}
    depths = [_joined(group, [values[id(column)] for column in group]) for group in groups]
    names = listed(columns)
    if len(groups[0]) == 2:
        is_thickness = label_of(groups[0][1]).role == "thickness"
        names = (
            f"the middle of each slice, from {names}" if is_thickness else f"midway between {names}"
        )
    unit = stated[id(columns[0])] or usual or "the unit of each cell"
    reading.survey.units |= {"depth": unit} if unit in LENGTH_UNITS else {}
    reading.use("depth", columns, f"{names} in {unit}{how}")
    return depths


def _joined(group: list[Column], values: list[np.ndarray]) -> np.ndarray:
    if len(group) == 1:
        return values[0]
    if label_of(group[1]).role == "thickness":
        return values[0] + values[1] / 2
    return (values[0] + values[1]) / 2


def _stated_unit(reading: TableReading, column: Column) -> str | None:
    units = label_of(column).units(LENGTH_UNITS)
    if len(units) > 1:
        raise reading.refusal(f"{column.header!r} states both {units[0]} and {units[1]}. Keep one")
    return units[0] if units else None


def _cell_unit(column: Column) -> str | None:
    units = Label(next((cell for cell in column.cells if cell), "")).units(LENGTH_UNITS)
    return units[0] if units else None


def _has_bare_numbers(column: Column) -> bool:
    return any(_plain(cell)[-1:].isdigit() for cell in column.cells)


def _unit_of_bare_depths(
    reading: TableReading, bare: list[Column], oldest: float
) -> tuple[str, str]:
    """Return the unit that the rest of the table makes plain, and how it does so."""
    others = reading.remarks() + [label_of(column) for column in reading.table.columns[:1]]
    for label in others:
        is_bare = not label.has_number
        if label.role == "depth" and is_bare and len(units := label.units(LENGTH_UNITS)) == 1:
            return units[0], f", from {label.text!r}"
    cells = [_plain(cell) for column in bare for cell in column.cells]
    halves = [re.findall(r"(\d+)/(\d+)", cell) for cell in cells]
    fractions = [pair for pairs in halves for pair in pairs]
    if fractions and all(int(n) % 2 and _FRACTION.fullmatch(f"{n}/{d}") for n, d in fractions):
        return "inch", ", as the fractions show"
    deepest = max(np.nanmax(_ends(column, "mm")[1], initial=0) for column in bare)
    # In half a year of a laboratory test, chloride does not get 8 cm deep.
    unknown = [c for c in bare if c.unit and not Label(c.unit).has_only({"start", "end", "middle"})]
    if not unknown and deepest >= (8 if oldest < 183 else PLAINLY_MM):
        return "mm", f", assumed because they reach {deepest:g}"
    raise reading.refusal(
        f"{listed(bare)} states no known unit, and depths up to {deepest:g} could be in mm, cm, "
        "inches or metres. Give --depth-unit mm, cm, in or m, or head the column 'depth (mm)'"
    )


def _middles(column: Column, unit: str) -> np.ndarray:
    tops, bottoms = _ends(column, unit)
    require_within(column, bottoms, 0, 5000, "0 to 5000 mm")
    for row in np.flatnonzero(tops > bottoms)[:1]:
        raise column.error(row, f"is {column.cells[row]!r}, which ends above its start")
    return (tops + bottoms) / 2


def _ends(column: Column, unit: str) -> np.ndarray:
    """Return the top and the bottom of each slice in mm. A single depth is both."""
    spelled = [_slice(_plain(cell), unit) for cell in column.cells]
    # The parts of ranges help to settle the decimal mark, as whole cells do.
    parts = replace(column, cells=[end for ends in spelled for end in ends], exact=frozenset())
    reader = replace(column)
    reader.decimal_marks = column.decimal_marks if column.exact else parts.decimal_marks
    depths, known = np.full((2, len(spelled)), np.nan), {}
    for row, ends in enumerate(spelled):
        key = ends, row in column.exact
        if key not in known and not is_missing(column.cells[row]):
            known[key] = [_millimetres(reader, row, end, unit) for end in ends]
        depths[:, row] = known.get(key, np.nan)
    return depths


def _plain(cell: str) -> str:
    """Spell `1½` as `1 1/2`."""
    cell = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", cell)
    return (
        unicodedata.normalize("NFKC", cell.replace("″", '"')).replace("⁄", "/").replace("''", '"')
    )


def _slice(cell: str, unit: str) -> tuple[str, str]:
    """Split a cell into the two ends of a slice. `1-1/2` is one and a half inches."""
    in_inches = unit == "inch" or "inch" in Label(cell).units(LENGTH_UNITS)
    if in_inches and _FRACTION.fullmatch(cell):
        return cell, cell
    if in_inches and (ends := re.fullmatch(r"(\d+)-([1-9]\d*-\d+/\d+\D*)", cell)):
        return ends[1], ends[2]
    if in_inches and (ends := re.fullmatch(r"([1-9]\d*-\d+/\d+)-(\d.*)", cell)):
        return ends[1], ends[2]
    if ends := _RANGE.fullmatch(cell):
        return ends[1] + (ends[2] or ends[4]), ends[3] + (ends[4] or ends[2] or "")
    if not in_inches and (ends := _SLASHED_RANGE.fullmatch(cell)):  # `10/20`, as in France
        return ends[1] + ends[3], ends[2] + ends[3]
    return cell, cell


def _millimetres(column: Column, row: int, text: str, unit: str) -> float:
    if _DATE.fullmatch(column.cells[row]):
        raise column.error(
            row,
            f"is {column.cells[row]!r}. A spreadsheet has probably turned a depth such as 5-10 "
            "into a date. Format the column as text and type the depth again",
        )
    if fraction := _FRACTION.fullmatch(text):
        number = int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        own = fraction[4].strip()
    else:
        number, written = column.quantity(row, text)
        own = written or ""
    factor = conversion_factor(own or unit, "mm")
    if factor is None:
        raise column.error(row, f"is {column.cells[row]!r}, and {own!r} is not a unit of length")
    return number * factor
