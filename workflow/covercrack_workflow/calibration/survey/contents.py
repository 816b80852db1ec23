"""Choose among columns of chloride content, settle their unit, and read their values."""

import re

import numpy as np
from covercrack.contents import BINDER, CONCRETE, VOLUME

from covercrack_workflow.calibration.survey.headings import Label, label_of, numbers_in
from covercrack_workflow.calibration.survey.model import TableReading, listed
from covercrack_workflow.calibration.survey.vocabulary import (
    IN_SOLUTION,
    MASS_FRACTIONS,
    MASSES_PER_VOLUME,
)
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import is_missing, key_of, match_number

_HIGHEST = {BINDER: 50.0, CONCRETE: 10.0, VOLUME: 200.0}
_FACTORS = MASS_FRACTIONS | MASSES_PER_VOLUME
_SPELLED = {"permille": "‰ or mg/g", "ppm": "ppm", "pcy": "lb/yd³", "fraction": "g/g"}
# These say that a slice has no value, or one under a limit that they do not give.
_NO_VALUE = re.compile(r"n_?[dnbmtv]|n_a|lo[dq]|dl|bdl|bg|ng|nwg|ld|lq|trace|lost|missing|not_\w+")
_UNIT_WORDS = {"chloride", "content", "binder", "cement", "total", "free", "unit"}


def total_contents(reading: TableReading, columns: list[Column]) -> list[Column]:
    """Keep the total chloride, since the model's surface content and threshold are totals."""
    partial = [column for column in columns if label_of(column).has("free")]
    rest = [column for column in columns if not label_of(column).has("free")]
    if partial and rest:
        reading.note("total", others=listed(partial))
    return rest or partial


def one_unit(reading: TableReading, columns: list[Column]) -> list[Column]:
    """If the contents come in several units, prefer the most complete, and then % of binder."""
    stated = [column for column in columns if label_of(column).content_unit]
    groups: dict[tuple[str | None, str], list[Column]] = {}
    for column in stated:
        label = label_of(column)
        groups.setdefault((label.content_unit, label.scales[0]), []).append(column)
    if len(groups) < 2:
        return columns

    def rank(key: tuple[str | None, str]) -> tuple[bool, int, bool]:
        blanks = sum(is_missing(cell) for column in groups[key] for cell in column.cells)
        return not label_of(groups[key][0]).has("total"), blanks, key[0] != BINDER

    best = groups[min(groups, key=rank)]
    others = [column for column in stated if column not in best]
    if len(groups) * len(best) != len(stated) or not _in_proportion(best[0], others[0]):
        raise reading.rivals("chloride", stated)
    reading.note("units", chosen=listed(best), others=listed(others))
    return best


def _in_proportion(first: Column, second: Column) -> bool:
    """Return whether two columns can be one measurement in two units. Binder contents vary."""
    values = np.nan_to_num([numbers_in(first), numbers_in(second)]).T
    large = values[(values > 0.1 * values.max(axis=0)).all(axis=1)]
    return not len(large) or np.ptp(np.log(large[:, 0] / large[:, 1])) < np.log(2.5)


def read_contents(
    reading: TableReading, columns: list[Column], wanted: np.ndarray, given: str | None
) -> tuple[list[np.ndarray], str]:
    """Return the wanted rows of each column, with NaN for the others, and their one unit."""
    units = [c for c in reading.free_columns() if label_of(c).role is None and _is_unit_column(c)]
    row_units = units[0].cells if units else [""] * len(wanted)
    hints = [label_of(column) for column in columns]
    for row in np.flatnonzero(wanted)[:1]:
        cell = match_number(columns[0].cells[row])
        hints += [Label(row_units[row]), Label((cell and cell["unit"]) or "")]
    hints += [label for label in reading.remarks() if _states_only_a_unit(label)]
    if len(columns) > 1:  # The corner of a wide table may hold the unit of the whole table.
        hints += [label for label in map(label_of, reading.table.columns[:1]) if label.scales]
    settled = [_unit(reading, column, hints, given) for column in columns]
    unit, scale = settled[0]
    if any(other != unit for other, _ in settled):
        raise reading.rivals("chloride", columns)
    converted = (
        f", converted from {_SPELLED.get(scale, 'its unit')}" if _FACTORS[scale] != 1 else ""
    )
    reading.use("chloride", columns + units[:1], f"{listed(columns)} in {unit}{converted}")
    if label_of(columns[0]).has("free"):
        reading.note("free", column=listed(columns[:1]))
    pairs = zip(columns, settled, strict=True)
    values = [_values(c, wanted, row_units, unit, scale) for c, (_, scale) in pairs]
    cells = [(column, row) for column in columns for row in np.flatnonzero(wanted)]
    if count := sum(
        c.cells[row][:1] in ("<", "≤") and not _is_blank(c.cells[row]) for c, row in cells
    ):
        reading.note("undetected", count=count)
    return values, unit


def _is_unit_column(column: Column) -> bool:
    cells = [Label(cell) for cell in set(column.cells) if cell]
    return bool(cells) and all(cell.scales and _states_only_a_unit(cell) for cell in cells)


def _states_only_a_unit(label: Label) -> bool:
    """Tell `Chloride in % of cement` from `Cement: 350 kg/m3` and from `Limit 0.4 % binder`."""
    is_about_chloride = label.role in ("chloride", "content") or label.has_only(_UNIT_WORDS)
    is_of_mix = label.role in ("binder", "cement")
    number_first = re.search(r"\d ?(?:%|‰|kg|ppm|pcy|lb|mg)", label.text)
    return bool(label.scales) and is_about_chloride and not is_of_mix and not number_first


def _unit(
    reading: TableReading, column: Column, hints: list[Label], given: str | None
) -> tuple[str, str]:
    """Return a column's unit and scale. The hints only add what its own header leaves out."""
    reading.refuse_multiplier(column)
    own = label_of(column)
    fitting = [h for h in hints if h.scales and (not own.scales or h.scales == own.scales)]
    complete = [hint for hint in fitting if hint.content_unit]
    source = own if own.content_unit else next(iter(complete + fitting), own)
    name = repr(source.text)
    if source is not own and len({(hint.content_unit, *hint.scales) for hint in complete}) > 1:
        raise reading.refusal(f"the table states several units for {column.header!r}. Keep one")
    if IN_SOLUTION in source.scales:
        raise reading.refusal(
            f"{name} is a concentration in a solution. A fit needs the content of the concrete, "
            "in % of binder, % of concrete or kg/m3"
        )
    if len(source.scales) > 1:
        raise reading.refusal(f"{name} states two units. Keep one")
    stated, scale = source.content_unit, "".join(source.scales)
    # `Chloride in concrete (%)` says where the chloride is, and perhaps not what the % is of.
    if stated == CONCRETE and not source.unit_after_scale:
        stated = None if given else stated
        if not given:
            reading.note("basis", column=name)
    if given and (stated not in (None, given) or (given == VOLUME and scale in MASS_FRACTIONS)):
        raise reading.refusal(f"{name} is in {stated or 'parts by mass'}, but --unit says {given}")
    if not stated and not given:
        raise reading.refusal(
            f"{column.header!r} does not say whether it is in % of binder, % of concrete or "
            "kg/m3. Head it 'chloride (% binder)', 'chloride (% concrete)' or 'chloride (kg/m3)', "
            "or give --unit binder, concrete or kg/m3"
        )
    if not scale and column.unit and not Label(column.unit).has_only(_UNIT_WORDS):
        reading.note("unknown_unit", column=listed([column]), text=column.unit, unit=given)
    if source.text != own.text and stated and source in reading.remarks():
        reading.note("unit_from_title", title=name)
    is_of_cement = stated == BINDER and source.has("cement") and not source.has("binder")
    if is_of_cement and (additions := reading.found("addition")):
        reading.note("of_cement", column=name, additions=listed(additions))
    return stated or str(given), scale or ("kgmc" if given == VOLUME else "pct")


def _is_blank(cell: str) -> bool:
    return is_missing(cell) or bool(_NO_VALUE.fullmatch(key_of(cell)))


def _values(
    column: Column, wanted: np.ndarray, units: list[str], unit: str, scale: str
) -> np.ndarray:
    contents = np.full(len(column.cells), np.nan)
    for row in np.flatnonzero(wanted).tolist():
        cell = column.cells[row]
        if _is_blank(cell):
            continue
        number, suffix = column.quantity(row, cell.lstrip("<≤ "))
        own = Label(suffix or units[row])
        if own.text and (own.scales != [scale] or own.content_unit not in (None, unit)):
            shown = cell if suffix else f"{cell} {own.text}"
            raise column.error(
                row, f"is {shown!r}, but the column is in {_SPELLED.get(scale, unit)}. Use one unit"
            )
        contents[row] = number * _FACTORS[scale] / (2 if cell[0] in "<≤" else 1)
        if not 0 <= contents[row] <= _HIGHEST[unit]:
            raise column.error(
                row,
                f"is {cell}, outside 0 to {_HIGHEST[unit]:g} {unit}. If the unit is ppm or mg/g, "
                "say so in the header. Leave the cell blank if nothing was measured",
            )
    return contents
