"""Find the layout of a table: which columns hold the contents, and where their depths are.

In a long table, each row is one slice. A wide table has one column of contents for each core,
for each depth or for each age, or it has pairs of a depth column and a content column.
"""

import re
from dataclasses import replace

import numpy as np

from covercrack_workflow.calibration.survey import contents, cores
from covercrack_workflow.calibration.survey.depths import RANGE_SIGN, depth_columns, rough_depths
from covercrack_workflow.calibration.survey.headings import (
    LENGTH_UNITS,
    TIME_UNITS,
    Label,
    holds_numbers,
    label_of,
    numbers_in,
)
from covercrack_workflow.calibration.survey.model import ContentSeries, TableReading, listed, option
from covercrack_workflow.calibration.survey.vocabulary import meanings_of, words_of
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import is_missing, unit_named

_NUMBER = r"(?:\d+(?:[.,]\d+)?(?:[ -]\d+/\d+|/\d+| ?[¼-¾⅐-⅞])?|[¼-¾⅐-⅞])"
_LENGTH = r"(?:[ _]?(?:mm|cm|m|inch(?:es)?|in(?! [^\W\d]| %))(?![^\W\d_])|[\"”″])"
_DEPTH_IN_HEADER = re.compile(
    rf"(?<![\d^/]){_NUMBER}(?P<end>{_LENGTH}?{RANGE_SIGN}{_NUMBER})?{_LENGTH}?", re.I
)
_SYMBOL_AND_DEPTH = re.compile(r"(?i)(?:cl|chloride|[cdxz])[ _=@]*(\d+(?:\.\d+)?)(?:$| ?[(\[])")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_NOT_OF_A_NAME = {"chloride", "content", "scale", "binder", "cement", "concrete", "total", "free"}
_PROPERTIES = (
    "exposure",
    "age",
    "time",
    "age at exposure",
    "binder",
    "cement",
    "addition",
    "density",
)


def find_series(reading: TableReading) -> list[ContentSeries]:
    """Return the columns of contents, each with its depths. Rows that hold no slice are dropped."""
    _drop_summary_rows(reading)
    if series := _column_for_each_depth(reading):
        return _described(reading, "depth", series)
    stated = _take_labelled_rows(reading)
    found = reading.chosen("chloride") or _content_columns(reading)
    depths = reading.found("depth")
    may_be_pairs = 1 < len(found) <= len(depths) and "depth" not in reading.named
    if may_be_pairs and (series := _pairs(reading, found, depths)):
        return series
    depth = depth_columns(reading, depths)
    reading.used |= {column.header for column in depth}
    if "chloride" not in reading.named:
        found = _with_unlabelled(reading, found)
    series = [ContentSeries(c, depth, properties=stated.get(c.header, [])) for c in found]
    return series if len(series) == 1 else _column_for_each_profile(reading, series)


def _described(
    reading: TableReading, layout: str, series: list[ContentSeries]
) -> list[ContentSeries]:
    reading.note(f"wide_{layout}", count=len(series))
    return series


def _content_columns(reading: TableReading) -> list[Column]:
    # Beside `Free Cl`, a column that is only headed `Total` holds chloride too.
    totals = [column for column in reading.found("content") if label_of(column).has("total")]
    found = reading.found("chloride")
    found += totals if all(label_of(column).has("free") for column in found) else []
    found = found if reading.found("chloride") else reading.found("content")
    return contents.one_unit(reading, contents.total_contents(reading, found))


def _drop_summary_rows(reading: TableReading) -> None:
    """Drop rows such as `Mean` and `Total`, which would otherwise count as one more core."""
    table = reading.table
    naming = [*cores.naming_columns(reading), *table.columns[:1]]
    naming += [column for column in table.columns if label_of(column).role == "depth"]
    rows = {
        row
        for column in naming
        if not any(Label(cell).has("free") for cell in set(column.cells))
        for row, cell in enumerate(column.cells)
        if len(cell) > 2 and Label(cell).has("summary") and Label(cell).has_only({"summary"})
        if not any(map(str.isdigit, cell))
    }
    if rows and len(rows) < len(table) and min(rows) > 0:
        reading.note("summary", count=len(rows), place=table.where(min(rows)))
        reading.table = table.only_rows([row for row in range(len(table)) if row not in rows])


def _take_labelled_rows(reading: TableReading) -> dict[str, list[Column]]:
    """Take out the rows that have a label in place of a depth in the first column.

    Such a row names the core of the block under it, or states a property of each column's core,
    as `Age (years), 20, 25` does. Return these properties by the header of their column.
    """
    table = reading.table
    first, *others = table.columns
    texts = {
        r: Label(c) for r, c in enumerate(first.cells) if c[:1].isalpha() and not is_missing(c)
    }
    heads = [row for row, label in texts.items() if label.role == "depth"]
    if not texts or len(texts) > len(table) / 2 or not (heads or label_of(first).role == "depth"):
        return {}
    stated = [row for row, label in texts.items() if label.role in _PROPERTIES]
    blocks = [r for r in texts if r not in heads and not any(c.cells[r] for c in others)]
    kept = [row for row in range(len(table)) if row not in {*heads, *stated, *blocks}]
    reading.table = part = table.only_rows(kept)
    for row in heads[:1]:
        part.columns[0].header = first.cells[row]
        part.titles = [*part.titles, *(column.cells[row] for column in others)]
    if blocks:
        names = {-1: "".join(table.titles[-1:]) or "first"} | {r: first.cells[r] for r in blocks}
        cells = [names[max(start for start in names if start < row)] for row in kept]
        part.columns.append(replace(reading.constant("core", ""), cells=cells))
    return {
        column.header: [
            reading.constant(first.cells[row], column.cells[row], is_exact=row in column.exact)
            for row in stated
        ]
        for column in others
    }


def _column_for_each_depth(reading: TableReading) -> list[ContentSeries]:
    """Read headers such as `5`, `0-10 mm` and `Cl at 5 mm (% binder)`."""
    candidates = reading.chosen("chloride") or reading.free_columns()
    depths = {id(column): _depth_in_header(column) for column in candidates}
    if not any(depths.values()):
        depths = _depths_after_a_symbol(candidates)
    columns = [column for column in candidates if depths.get(id(column))]
    rest = [c for c in reading.found("depth", "chloride") if not any(c is d for d in columns)]
    has_slices = any(label_of(c).role == "depth" and not label_of(c).has("core") for c in rest)
    if len(columns) < 2 or has_slices or "depth" in reading.named:
        return []
    if all(label_of(column).role == "depth" for column in columns) and (
        rest or reading.found("content")
    ):
        return []  # These are `Depth 1` and `Depth 2`, each with its column of contents.
    others = [c for c in reading.free_columns() if c not in columns and holds_numbers(c)]
    unclear = [c for c in others if re.match(r"[<>≤≥]|\d", c.header) or label_of(c).has("surface")]
    if unclear and "chloride" not in reading.named:
        reading.note("no_depth", columns=listed(unclear))
    columns = contents.one_unit(reading, contents.total_contents(reading, columns))
    return [ContentSeries(c, [reading.constant(c.header, depths[id(c)] or "")]) for c in columns]


def _depth_in_header(column: Column) -> str | None:
    label = label_of(column)
    if label.role in _PROPERTIES or label.has("statistic") or label.units(TIME_UNITS[:4]):
        return None
    if re.search(r"[<>≤≥+]", column.header):
        return None
    text = re.sub(r"(?<=\d)_(?=\d)", "-", column.header)
    text = _BRACKETS.sub(lambda part: "" if Label(part[0]).scales else part[0], text)
    matches = list(_DEPTH_IN_HEADER.finditer(re.sub(r"(?i)(m|yd)\^?3", "", text)))
    with_unit = [match for match in matches if Label(f"0 {match[0]}").units(LENGTH_UNITS)]
    if len(matches := with_unit or matches) != 1:
        return None
    is_alone = matches[0][0] == text.strip()
    is_depth = with_unit or matches[0]["end"] or label.units(LENGTH_UNITS) or label.has("depth")
    known = _NOT_OF_A_NAME | {"depth", "distance", "slice", "surface", "middle"}
    is_plain = label.has_only(known) and not label.has("core", "name")
    return matches[0][0].replace("_", " ") if is_alone or (is_depth and is_plain) else None


def _depths_after_a_symbol(columns: list[Column]) -> dict[int, str | None]:
    """Read `Cl_5, Cl_15, Cl_25`. The numbers of `Cl_1, Cl_2, Cl_3` only count the slices."""
    matches = {id(column): _SYMBOL_AND_DEPTH.match(column.header) for column in columns}
    depths = {key: match[1] for key, match in matches.items() if match}
    steps = np.diff([float(depth) for depth in depths.values()])
    return dict(depths) if len(steps) > 1 and steps.min() > 0 and np.median(steps) > 1 else {}


def _pairs(reading: TableReading, found: list[Column], depths: list[Column]) -> list[ContentSeries]:
    """Read a depth column, or two, for each column of contents. A pair is a slice or a core."""
    places = {id(column): index for index, column in enumerate(reading.table.columns)}
    size, spare = divmod(len(depths), len(found))
    groups = [depths[index * size : (index + 1) * size] for index in range(len(found))]
    names = [_name(column) for column in found]
    in_turn = sorted(depths + found, key=lambda column: places[id(column)])
    alternate = all(
        any(c is content for c in in_turn[i * (size + 1) : (i + 1) * (size + 1)])
        for i, content in enumerate(found)
    )
    if not alternate:  # All the depths come first, so their names must match the contents'.
        groups = [[column for column in depths if _name(column) == name] for name in names]
    if spare or size > 2 or not all(0 < len(group) <= 2 for group in groups):
        return []
    grid = np.array([rough_depths(reading, group[0]) for group in groups])
    across, down = (np.diff(grid, axis=axis) for axis in (0, 1))
    rises_across, rises_down = (not (steps <= 0).any() for steps in (across, down))
    series = [ContentSeries(column, group) for column, group in zip(found, groups, strict=True)]
    if cores.naming_columns(reading) or (rises_across and not (rises_down and down.size)):
        return _described(reading, "slice_pairs", series)
    if not rises_down or rises_across:
        raise reading.refusal(
            f"each pair of columns such as {listed([groups[0][0], found[0]])} could be one core "
            "or one slice. If each row is a core, name its column with --column core=NAME. "
            "Otherwise sort each pair by depth"
        )
    for number, (one, name) in enumerate(zip(series, names, strict=True), start=1):
        name = name or _name(one.depth[0])
        one.core = name if name and (not names[0] or names.count(name) == 1) else f"pair {number}"
    return _described(reading, "core_pairs", series)


def _with_unlabelled(reading: TableReading, found: list[Column]) -> list[Column]:
    """Add the columns that only name a core, as `P2` does after `Cl (% binder) P1`."""
    naming = cores.grouping_columns(reading)
    taken = found + cores.naming_columns(reading)
    free = [c for c in reading.free_columns() if holds_numbers(c) and c not in taken]
    bare = [column for column in free if _is_only_a_name(column)]
    if not found:
        are_profiles = len(bare) > 1 and 2 * sum(_falls(reading, c) for c in bare) > len(bare)
        if not are_profiles or (naming and not all(map(_age_in_header, bare))):
            raise reading.missing("chloride", "chloride (% binder)")
        return _without_summaries(reading, bare)
    name = _name(found[0])
    like = [column for column in bare if name and _shape(_name(column)) == _shape(name)]
    if name and found[0].header.endswith(f") {name}") and not naming:
        like = [column for column in bare if column in like or _falls(reading, column)]
    if left := [c for c in bare if c not in like and not naming and _falls(reading, c)]:
        reading.note(
            "other_profiles", columns=listed(left), option=option("chloride", found + left)
        )
    if not like:
        found = [c for c in found if label_of(c).has("total")] or found
        if not all(map(_name, found)):
            found = [c for c in found if label_of(c).content_unit] or found
    return _without_summaries(reading, found + like)


def _is_only_a_name(column: Column) -> bool:
    label = label_of(column)
    has_other_unit = column.unit and not label.scales and not _age_in_header(column)
    is_other = label.has("statistic", "elsewhere", "water", "method", "slice", "aggregate")
    is_free = label.role is None or len(column.header) == 1 or _age_in_header(column)
    return bool(is_free) and not has_other_unit and not is_other


def _falls(reading: TableReading, column: Column) -> bool:
    """Return whether a column is clearly lower at depth, as a chloride profile is."""
    depth = next(column for column in reading.table.columns if column.header in reading.used)
    values = numbers_in(column)[np.argsort(rough_depths(reading, depth))]
    values = values[~np.isnan(values)]
    return len(values) > 2 and values.min() >= 0 and values[-1] < 0.9 * values[:2].max()


def _without_summaries(reading: TableReading, columns: list[Column]) -> list[Column]:
    summaries = [c for c in columns if Label(_name(c)).has("summary")]
    if len(columns) - len(summaries) < 2 or not summaries or cores.grouping_columns(reading):
        return columns
    reading.note("summary_columns", columns=listed(summaries))
    return [column for column in columns if column not in summaries]


def _column_for_each_profile(
    reading: TableReading, series: list[ContentSeries]
) -> list[ContentSeries]:
    columns = [one.content for one in series]
    ages = [_age_in_header(column) for column in columns]
    if all(ages) and len(set(ages)) > 1:
        for one, age in zip(series, ages, strict=True):
            one.properties = [*one.properties, reading.constant("exposure time", age or "")]
            one.core = _name(replace(one.content, header=one.content.header.replace(age or "", "")))
        return _described(reading, "age", series)
    names = [_name(column) for column in columns]
    are_years = all(re.fullmatch(r"19[5-9]\d|20[0-4]\d", name) for name in names)
    are_methods = any(Label(name).has("method", "summary") for name in names)
    are_unnamed = not all(names) and len({column.header for column in columns}) > 1
    are_unclear = are_years or are_methods or are_unnamed or cores.grouping_columns(reading)
    if are_unclear and "chloride" not in reading.named:
        cure = f", or give {option('chloride', columns)} if each of them is a core of its own"
        if are_years:
            cure += ". If they are the years of surveys, head them with ages, as in '10 years'"
        raise reading.rivals("chloride", columns, cure)
    for number, (one, name) in enumerate(zip(series, names, strict=True), start=1):
        one.core = name if name and names.count(name) == 1 else f"column {number}"
    return _described(reading, "core", series)


def _age_in_header(column: Column) -> str | None:
    ages = re.finditer(r"(?<![^\W_])\d+(?:[.,]\d+)? ?([^\W\d_]+)", column.header)
    # `1A` and `2D` are the names of cores.
    return next(
        (a[0] for a in ages if unit_named(a[1]) in TIME_UNITS and (a[1][1:] or a[1].islower())),
        None,
    )


def _name(column: Column) -> str:
    """Return what is left of a header without the words for the quantity and its unit."""
    if not label_of(column).has("chloride", "scale", "depth"):
        return column.header

    def is_unit(text: str) -> bool:
        return bool(Label(text).scales or Label(f"({text})").units(LENGTH_UNITS))

    text = _BRACKETS.sub(lambda part: " " if is_unit(part[0][1:-1]) else part[0], column.header)
    text = re.sub(r"(?i)(?:kg|lbs?)[_/ ](?:m|yd)\^?[3³]|\b(?:cl|chloride|depth)(?=\d)", " ", text)
    return " ".join(
        part for part in re.split(r"[\s_,:()\[\]]+", text) if part and not _is_of_quantity(part)
    )


def _is_of_quantity(part: str) -> bool:
    if len(part) == 1 and (part.isupper() or part.isdigit()):
        return False
    known = _NOT_OF_A_NAME | {"depth", "filler", "from", "to", "start", "end"}
    return all(meanings_of(word) & known for word in words_of(part))


def _shape(name: str) -> str:
    """`P1` and `P12` have one shape, and so have `A` and `B`."""
    return re.sub(r"\b[^\W\d]\b|(?<=\d)[^\W\d]\b|\b[^\W\d](?=\d)", "A", re.sub(r"\d+", "9", name))
