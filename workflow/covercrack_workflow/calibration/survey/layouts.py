"""Find the layout of a table: which columns hold the contents, and where their depths are.

In a long table, each row is one slice. A wide table has one column of contents for each core,
for each depth or for each age, or it has pairs of a depth column and a content column.
"""

import re
from collections import Counter

import numpy as np

from covercrack_workflow.calibration.survey import cores, headings
from covercrack_workflow.calibration.survey.ages import age_in
from covercrack_workflow.calibration.survey.contents import best_contents
from covercrack_workflow.calibration.survey.depths import RANGE_SIGN, depth_columns, rough_depths
from covercrack_workflow.calibration.survey.headings import LENGTH_UNITS, Label, label_of
from covercrack_workflow.calibration.survey.model import Reading, Series, listed, option
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import starts_as_number

_NUMBER = r"(?:\d+(?:[.,]\d+)?(?:[ -]\d+/\d+|/\d+| ?[¼-¾⅐-⅞])?|[¼-¾⅐-⅞])"
_LENGTH = r"(?:[ _]?(?:mm|cm|m|inch(?:es)?|in(?! [^\W\d]| %))(?![^\W\d_])|[\"”″]|′′|'')"
_DEPTH_IN_HEADER = re.compile(
    rf"(?i)(?<![\d^/]){_NUMBER}(?:{_LENGTH}?(?:{RANGE_SIGN}|_){_NUMBER})?{_LENGTH}?"
)
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_OF_QUANTITY = {"chloride", "scale", "concrete", "depth", *headings.OF_CONTENT}
MIX = ("binder", "cement", "addition")
_PROPERTIES = ("exposure", "age", "time", "age at exposure", "density", *MIX)


def find_series(reading: Reading) -> tuple[list[Series], bool]:
    """Return the columns of contents, each with its depths, and whether each row is a core."""
    first, *others = reading.table.columns
    roles = {Label(cell).role for cell in (first.header, *first.cells[:50])}
    is_on_its_side = "depth" in roles and roles & {"chloride", "content"}
    if is_on_its_side and others and not first.holds_numbers():
        reading.table = reading.table.transposed()
    if series := _column_for_each_depth(reading):
        return series, True
    stated = _take_labelled_rows(reading)
    found = reading.chosen("chloride") or _content_columns(reading)
    depths = reading.found("depth")
    may_be_pairs = 1 < len(found) <= len(depths) and "depth" not in reading.given.columns
    if not (may_be_pairs and (series := _pairs(reading, found, depths))):
        depth = depth_columns(reading, depths)
        reading.used.update(depth)
        found = reading.chosen("chloride") or _with_unlabelled(reading, found, depth[0])
        series = [Series(column, depth, stated.get(column, [])) for column in found]
    elif _are_slices(reading, series):
        return series, True
    _name_columns(reading, series)
    return series, False


def _content_columns(reading: Reading) -> list[Column]:
    # Beside `Free Cl`, a column that is only headed `Total` holds chloride too.
    found, contents = reading.found("chloride"), reading.found("content")
    if all(label_of(column).has("free") for column in found):
        found += [column for column in contents if not found or label_of(column).has("total")]
    return best_contents(found, lambda column: _name(column.header))


def _take_labelled_rows(reading: Reading) -> dict[Column, list[Column]]:
    """Take out the rows that have a label in place of a depth in the first column.

    Such a row goes on with the header, sums up the others, or states a property of each column's
    core, as `Age (years), 20, 25` does. Return these properties for each column.
    """
    table, first = reading.table, reading.table.columns[0]
    labels = {row: Label(cell) for row, cell in enumerate(first.cells) if cell[:1].isalpha()}
    heads = [row for row in labels if labels[row].role == "depth"][:1]
    if not (first.holds_numbers() and (heads or label_of(first).role == "depth")):
        heads, labels = [], {row: labels[row] for row in _lone_sums(reading) if row in labels}
    if not labels:
        return {}
    stated = [row for row in labels if labels[row].role in _PROPERTIES]
    for row in (sums := [row for row in labels if labels[row].is_summary]):
        reading.enter("summary", repr(first.cells[row]))
    reading.table = table.only_rows(sorted({*range(len(table))} - {*heads, *stated, *sums}))
    properties = {}
    for old, new in zip(table.columns, reading.table.columns, strict=True):
        for row in heads:
            new.header = f"{old.cells[row]} {'' if old is first else old.header}".strip()
        properties[new] = [reading.constant(first.cells[row], old.cells[row]) for row in stated]
    return properties


def _lone_sums(reading: Reading) -> list[int]:
    """Find the rows such as `Total` among slices. Their numbers need not be valid for a slice."""
    names, depths = reading.table.columns[0].names(), reading.found("depth")
    counts = Counter(names)
    are_slices = 0 < len({label_of(c).slice_end for c in depths}) == len(depths)  # and not pairs
    rows = [row for row, name in enumerate(names) if are_slices and Label(name).is_summary]
    return [r for r in rows if counts[names[r]] == 1 or not starts_as_number(depths[0].cells[r])]


def _column_for_each_depth(reading: Reading) -> list[Series]:
    """Read headers such as `5`, `0-10 mm` and `Cl at 5 mm (% binder)`."""
    candidates = reading.chosen("chloride") or reading.free_columns()
    depths = {column: depth for column in candidates if (depth := _depth_in(label_of(column)))}
    found = reading.found("depth")
    has_slices = any(c not in depths and not label_of(c).has("core") for c in found)
    # `Depth 1` and `Depth 2` may each have a column of contents, and `Cl 1`, `Cl 2` only count.
    are_pairs = reading.found("chloride", "content") and set(found) & set(depths)
    are_counted = [*depths.values()] == [str(number + 1) for number in range(len(depths))]
    is_unclear = are_counted and not any(label_of(c).units(LENGTH_UNITS) for c in candidates)
    if len(depths) < 2 or has_slices or are_pairs or is_unclear or "depth" in reading.given.columns:
        return []
    series = [Series(c, [], stated=depths[c]) for c in best_contents([*depths], depths.__getitem__)]
    for one in series:
        units = [p.text for p in one.label.parts if Label(f"({p.text})").units(LENGTH_UNITS)]
        name = "depth in the header" + "".join(f" ({unit.strip()})" for unit in units)
        one.depth = [reading.constant(name, re.sub(r"_(?=\d)", "-", one.stated).replace("_", " "))]
    reading.note("wide_depth", count=len(series))
    return series


def _depth_in(label: Label) -> str | None:
    is_other = label.role in _PROPERTIES or label.has("statistic") or age_in(label.text)
    text = _BRACKETS.sub(lambda part: "" if Label(part[0]).scales else part[0], label.text)
    matches = [m[0] for m in _DEPTH_IN_HEADER.finditer(re.sub(r"(?i)(m|yd)\^?3", "", text))]
    matches = [match for match in matches if Label(match).units(LENGTH_UNITS)] or matches
    if is_other or len(matches) != 1 or re.search(r"[<>≤≥+]", text):
        return None
    known = _OF_QUANTITY | {"distance", "slice", "surface", "middle"}
    is_name = label.has("core", "name") or re.match(r"(?i)(?![cdxz])[^\W\d][ _-]?\d", text)
    is_plain = all(p.has_only(known) for i, p in enumerate(label.parts) if not (i and p.scales))
    return matches[0] if is_plain and not is_name else None


def _pairs(reading: Reading, found: list[Column], depths: list[Column]) -> list[Series]:
    """Read a depth column, or two, for each column of contents."""
    size, spare = divmod(len(depths), len(found))
    groups = [depths[index * size : (index + 1) * size] for index in range(len(found))]
    in_turn = [column for column in reading.table.columns if column in depths + found]
    if any(in_turn.index(column) // (size + 1) != index for index, column in enumerate(found)):
        # All the depths come first, so their names must match the contents'.
        groups = [[d for d in depths if _name(d.header) == _name(c.header)] for c in found]
    is_paired = not spare and all(0 < len(group) <= 2 for group in groups)
    return list(map(Series, found, groups)) if is_paired else []


def _are_slices(reading: Reading, pairs: list[Series]) -> bool:
    """Return whether each pair of columns is one slice of every core, and not one core."""
    grid = np.array([rough_depths(reading, one.depth[0]) for one in pairs])
    across, down = (not (np.diff(grid, axis=axis) <= 0).any() for axis in (0, 1))
    if cores.naming_columns(reading) or (across and not (down and len(reading.table) > 1)):
        reading.note("wide_slice_pairs", count=len(pairs))
        return True
    if across or not down:
        raise reading.refusal(
            f"each pair of columns such as {listed([pairs[0].depth[0], pairs[0].content])} could "
            "be one core or one slice. If each row is a core, name its column with "
            "--column core=NAME. Otherwise sort each pair by depth"
        )
    return False


def _with_unlabelled(reading: Reading, found: list[Column], depth: Column) -> list[Column]:
    """Add the columns that only name a core, as `P2` does after `Cl (% binder) P1`."""
    naming = cores.grouping_columns(reading)
    free = [c for c in reading.free_columns() if c.holds_numbers() and c not in found + naming]
    falling = [column for column in free if falls(reading, depth, column)]
    free = [c for c in free if c in falling or c not in cores.naming_columns(reading)]
    bare = [column for column in free if _is_only_a_name(column, column in falling)]
    if not found:
        are_profiles = len(bare) > 1 and 2 * len(set(bare) & set(falling)) > len(bare)
        if not are_profiles or (naming and not all(age_in(column.header) for column in bare)):
            raise reading.missing("chloride", "chloride (% binder)")
        found = bare
    elif not all(_name(column.header) for column in found):
        found = [column for column in found if label_of(column).has("total")] or found
        return [column for column in found if label_of(column).content_unit] or found
    elif found[0].header.endswith(f") {_name(found[0].header)}") and not naming:
        found += [column for column in bare if column in falling]
    shapes = {_shape(column) for column in found}
    least = min(np.nanmax(column.any_numbers(), initial=0) for column in found)
    for column in (column for column in free if _shape(column) in shapes):
        # Beside `NE` and `NW`, `SE` is a core and no standard error, unless it is much smaller.
        is_word = label_of(column).has("free", "statistic") and len(_name(column.header)) > 2
        is_large = column in falling and np.nanmax(column.any_numbers()) > least / 3
        found = [*found, column] if column in bare or (is_large and not is_word) else found
    return [column for column in reading.table.columns if column in found]


def _is_only_a_name(column: Column, falls: bool) -> bool:
    """Without a unit, `CEM I` and `FA30` name mixes, if their values fall as a profile's do."""
    label, age = label_of(column), age_in(column.header)
    is_other = label.has("statistic", "water", "method", "slice", "aggregate")
    is_other |= label.has("elsewhere") and not (falls and label.has_number)  # but `w/c 0.4`
    is_free = not label.role or not column.header[1:] or age or (label.role in MIX and falls)
    return bool(is_free and not is_other and (not column.unit or label.scales or age))


def falls(reading: Reading, depth: Column, column: Column) -> bool:
    """Return whether a column is clearly lower at depth, as a chloride profile is."""
    depths, values = rough_depths(reading, depth), column.any_numbers()
    depths, values = depths[values >= 0], values[values >= 0]
    if len(set(depths)) < 3:
        return False
    return values[depths.argmax()] < 0.9 * values[np.argsort(depths, kind="stable")[:2]].max()


def _name_columns(reading: Reading, series: list[Series]) -> None:
    """Give each column the age and the core that its header states."""
    columns, are_pairs = [one.content for one in series], series[0].depth != series[-1].depth
    ages = [age_in(column.header) for column in columns]
    # One age for all may be that of a test, so it does not overrule a column of ages.
    by_age = all(ages) and len(set(ages)) > 1
    for one, age in zip(series, ages, strict=True):
        role, one.stated = "exposure time" if by_age else "age", age
        one.properties += [reading.constant(f"{role} in the header", age)] if age else []
    if len(series) == 1:
        return
    names = [_name(one.label.text) or _name(one.depth[0].header) * are_pairs for one in series]
    are_years = all(re.fullmatch(r"19[5-9]\d|20[0-4]\d", name) for name in names)
    are_no_cores = any(Label(name).has("method", "replicate", "curing") for name in names)
    words = [word for one in series for word in one.label.words if len(word) > 3]
    are_no_cores |= any(Label(word).units(headings.TIME_UNITS) for word in words)  # `six months`
    are_unnamed = not (all(names) or are_pairs) and len({column.header for column in columns}) > 1
    are_unclear = not by_age and (are_years or are_unnamed or cores.grouping_columns(reading))
    if (are_unclear or are_no_cores) and "chloride" not in reading.given.columns:
        cure = f", or give {option('chloride', columns)} if each of them is a core of its own"
        years = ". If they are years of surveys or ages, head each of them as in '10 years'"
        raise reading.rivals("chloride", columns, cure + years * (are_years or any(ages)))
    keys = [(name.casefold(), age) for name, age in zip(names, ages, strict=True)]
    for number, (one, name, key) in enumerate(zip(series, names, keys, strict=True), start=1):
        other = f"{'pair' if are_pairs else 'column'} {number}"
        one.core = name if (name or by_age) and keys.count(key) == 1 else other
    reading.note("wide_age" if by_age else "wide_core", count=len(series))


def _name(header: str) -> str:
    """Return what is left of a header without the words for the quantity and its unit."""
    if not Label(header).has("chloride", "scale", "depth"):
        return header.strip()
    units = [b for b in map(Label, _BRACKETS.findall(header)) if b.scales or b.units(LENGTH_UNITS)]
    text = _BRACKETS.sub(lambda part: " " if Label(part[0]) in units else part[0], header)
    text = re.sub(r"(?i)(?:kg|lbs?)[_/ ](?:m|yd)\^?[3³]|\b(?:cl|chloride|depth)(?=\d)", " ", text)
    ends = ("start", "end") if Label(header).has("depth") else ()
    known, names = {*_OF_QUANTITY, "filler", "from", "to", *ends}, []
    for part in filter(None, re.split(r"[\s_:()\[\]]+|,(?!\d)", text)):
        # Among small letters, capitals are a name, as in `Cl DA (% binder)`.
        is_marked = part.isupper() and len(part) <= (1 if header.isupper() or part == "CL" else 2)
        if is_marked or part == "#" or not all(Label(w).has(*known) for w in Label(part).words):
            names.append(part)
    return " ".join(names)


def _shape(column: Column) -> str:
    """`P1` and `P12` have one shape, and so have `NE` and `SW`, or `Sound 1` and `Crack 1`."""
    shape = re.sub(r"[^\W\d]{3,}(?= ?\d)", "word", _name(column.header))
    return re.sub(r"\d+", "9", re.sub(r"(?<![^\W\d])[^\W\d]{1,2}(?![^\W\d])", "A", shape))
