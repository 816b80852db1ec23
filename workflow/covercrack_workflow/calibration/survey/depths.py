"""Find the depth of the middle of each slice, in mm."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from covercrack_workflow.calibration.survey.headings import LENGTH_UNITS, Label, label_of
from covercrack_workflow.calibration.survey.model import Reading, listed, option
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables import cells as spelling

# Profiles in cm or inches end well before this number, so larger bare depths are in mm.
PLAINLY_MM = 20
_SLICE_ENDS = ("start", "middle", "end", None)
RANGE_SIGN = r"\s*(?:[-–—−~〜～÷…]|\.{2,3}|to|bis|tot|till?|hasta|até|al?|à)\s*"
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d+[-. ]+(?!mm|cm|in)[^\W\d]{3}\.?|[^\W\d]{3}[-. ]\d+")
_number = partial(spelling.match_number, fractions=True)


def depth_columns(reading: Reading, found: list[Column]) -> list[Column]:
    """Choose the column of the slices' middles, or the two columns of their ends."""
    if len(chosen := reading.chosen("depth")) > 2:
        raise reading.refusal("--column depth takes one column, or the two ends of a slice")
    # A depth changes from slice to slice, unlike the place or the size of a core.
    found = [column for column in found if _changes(column)] or found
    if chosen or (len(found) == 2 and _are_consecutive(reading, *found)):
        return chosen or found
    if not found:
        raise reading.missing("depth", "depth (mm)")
    cure = f", or give {option('depth', found[:2])} if they are the ends of each slice"
    by_end = {kind: [c for c in found if label_of(c).slice_end == kind] for kind in _SLICE_ENDS}
    for alike in filter(None, by_end.values()):
        alike[:] = [c for c in alike if label_of(c).units(LENGTH_UNITS)] or alike
        alike[:] = [reading.agreed("depth", alike, partial(rough_depths, reading), cure)]
    start, middle, end, plain = by_end.values()
    if middle or (plain and (start or end) and _is_middle(reading, plain[0], start + end)):
        return middle or plain
    if start and end:
        return start + end
    first, *others = plain + start + end
    tops, bottoms = _ends(first, reading.stated_unit(label_of(first)) or "mm")
    if (tops < bottoms).any():
        return [first]
    if (thickness := reading.found("thickness")) and not end and (start or np.nanmin(tops) == 0):
        return [(start or plain)[0], thickness[0]]
    for other in (c for c in reading.free_columns() if c not in found):  # An end may have any name.
        meet = label_of(other).units(LENGTH_UNITS) and sum(other.any_numbers()[:-1] == tops[1:])
        if meet and 2 * meet >= len(tops) and not others:
            return [first, other]
    if others or not plain:
        ends = f", or {option('depth', [first, *others])} for the two ends" if others else ""
        raise reading.refusal(
            f"{listed(start + end)} is one end of each slice, and no column is plainly the other. "
            f"Give {option('depth', [first])} if that is the middle{ends}"
        )
    return plain


def _changes(column: Column) -> bool:
    cells = list(filter(None, column.cells))
    return 2 * sum(before != after for before, after in pairwise(cells)) >= len(cells) - 1 > 0


def _are_consecutive(reading: Reading, start: Column, end: Column) -> bool:
    """Return whether a good part of the slices start where the slice before them ends."""
    tops, bottoms = rough_depths(reading, start), rough_depths(reading, end)
    meet = np.isclose(tops[1:], bottoms[:-1]) | np.isclose(tops[:-1], bottoms[1:])
    is_middle = "middle" in (label_of(start).slice_end, label_of(end).slice_end)
    return not (is_middle or (tops >= bottoms).any()) and meet.sum() >= max(len(meet) / 4, 1)


def _is_middle(reading: Reading, depth: Column, ends: list[Column]) -> bool:
    """Return whether a depth lies between both ends, or halfway between each end and the next."""
    depths, *edges = (rough_depths(reading, column) for column in (depth, *ends))
    if len(edges) == 2:
        return not ((depths <= edges[0]) | (depths >= edges[1])).any()
    between = depths[:-1] if label_of(ends[0]).slice_end == "start" else depths[1:]
    return np.isclose((edges[0][:-1] + edges[0][1:]) / 2, between, rtol=0.01).mean() > 0.5


def rough_depths(reading: Reading, column: Column) -> np.ndarray:
    """Return depths that can be compared with another column's before the unit is settled."""
    return _ends(column, reading.stated_unit(label_of(column)) or "mm").mean(axis=0)


def read_depths(reading: Reading, groups: list[list[Column]], oldest: float) -> list[np.ndarray]:
    """Return the depths for each group of one or two columns. `oldest` is an age in days."""
    stated = {column: reading.stated_unit(label_of(column)) for group in groups for column in group}
    for column in stated if reading.given.depth_unit else ():  # The cells must agree with it too.
        reading.stated_unit(Label(column.cells[0].lstrip("0123456789.,/- ")))
    units = sorted(set(filter(None, stated.values())))
    bare = [c for c in stated if not stated[c] and any(cell[-1:].isnumeric() for cell in c.cells)]
    usual, how = reading.given.depth_unit or (units[0] if len(units) == 1 else None), ""
    if bare and not usual:
        usual, how = _unit_of_bare_depths(reading, bare, oldest)
    unit = usual or " and ".join(units) or "the unit of each cell"
    reading.survey.units |= {"depth": usual} if usual else {}
    reading.used |= {*units, unit}
    middle = "the middle of each slice, from " if len(groups[0]) == 2 else ""
    reading.use("depth", stated, f"{middle}{listed(stated)} in {unit}{how}")
    values = {c: _ends(c, stated[c] or usual or "mm").mean(axis=0) for c in stated}
    # A slice ends at its second depth, or one thickness below its start.
    tops, seconds = ([values[group[index]] for group in groups] for index in (0, -1))
    is_thickness = label_of(groups[0][-1]).role == "thickness"
    return list(np.add(tops, np.add(tops, seconds) if is_thickness else seconds) / 2)


def _unit_of_bare_depths(reading: Reading, bare: list[Column], oldest: float) -> tuple[str, str]:
    """Return the unit that the rest of the table makes plain, and how it does so."""
    for label in [*reading.remarks(), label_of(reading.table.columns[0])]:
        is_of_depth = label.has("depth") and not label.has("elsewhere")
        if is_of_depth and not re.search(r"\d ?[mc]m$", label.text) and label.units(LENGTH_UNITS):
            return str(reading.stated_unit(label)), f", from {label.text!r}"
    text = spelling.plain_signs("\n".join(cell for column in bare for cell in column.cells))
    fractions = re.findall(r"(\d+)/(\d+)", text)
    if fractions and all(int(n) % 2 and _number(f"{n}/{d}") for n, d in fractions):
        return "inch", ", as the fractions show"
    deepest = max(np.nanmax(_ends(column, "mm"), initial=0) for column in bare)
    # In half a year of a laboratory test, chloride does not get 8 cm deep.
    unknown = [c for c in bare if c.unit and not Label(c.unit).has_only({"start", "end", "middle"})]
    if not unknown and deepest >= (8 if oldest < 183 else PLAINLY_MM):
        return "mm", f", assumed because they reach {deepest:g}"
    raise reading.refusal(
        f"{listed(bare)} states no known unit, and depths up to {deepest:g} could be in mm, cm, "
        "inches or metres. Give --depth-unit mm, cm, in or m, or head the column 'depth (mm)'"
    )


def _ends(column: Column, unit: str) -> np.ndarray:
    """Return the top and the bottom of each slice in mm. A single depth is both."""
    ends = {cell: _slice(cell, unit) for cell in set(column.cells)}
    # The ends of ranges help to settle the decimal mark, as whole cells do.
    column = replace(column)
    column.decimal_marks = spelling.decimal_marks(end for pair in ends.values() for end in pair)
    tops, bottoms = (column.parsed(partial(_millimetres, column, ends, i, unit)) for i in (0, 1))
    column.require_within(bottoms, 0, 5000, "0 to 5000 mm")
    for row in np.flatnonzero(tops > bottoms).tolist():
        raise column.error(row, f"is {column.cells[row]!r}, which ends above its start")
    return np.array([tops, bottoms])


def _slice(cell: str, unit: str) -> tuple[str, str]:
    """Split a cell where a sign has a number on both sides. `1-1/2` is one and a half inches."""
    text = spelling.plain_signs(cell)
    in_inches = unit == "inch" or "inch" in Label(text).units(LENGTH_UNITS)
    if in_inches and (whole := _number(text)) and not re.search(r"\d", whole["unit"] or ""):
        return cell, cell
    signs = RANGE_SIGN if in_inches else rf"{RANGE_SIGN}| ?/ ?"  # `10/20`, as in France
    for sign in re.finditer(rf"(?i)(?<!\de)(?:{signs})(?=[\d.,])", text):
        top, bottom = _number(text[: sign.start()]), _number(text[sign.end() :])
        if top and bottom:
            own = top["unit"] or bottom["unit"] or ""  # A unit at one end holds for both.
            return top[0] + own * (not top["unit"]), bottom[0] + own * (not bottom["unit"])
    return cell, cell


def _millimetres(column: Column, ends: dict, index: int, unit: str, row: int) -> float:
    if _DATE.fullmatch(cell := column.cells[row]):
        raise column.error(
            row,
            f"is {cell!r}. A spreadsheet has probably turned a depth such as 5-10 into a date. "
            "Format the column as text and type the depth again",
        )
    number, own = column.quantity(row, ends[cell][index])
    factor = spelling.conversion_factor(own or unit, "mm")
    if factor is None or re.search(r"\d", own or ""):
        raise column.error(row, f"is {cell!r}, and {own!r} is not a unit of length")
    return number * factor
