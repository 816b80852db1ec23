"""Choose among columns of chloride content, settle their unit, and read their values."""

import re
from collections.abc import Callable

import numpy as np
from covercrack.contents import BINDER, CONCRETE, VOLUME

from covercrack_workflow.calibration.survey import vocabulary
from covercrack_workflow.calibration.survey.headings import OF_CONTENT, Label, label_of
from covercrack_workflow.calibration.survey.model import Reading, Series, listed
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import is_missing, key_of, match_number, split_header

_HIGHEST = {BINDER: 50.0, CONCRETE: 10.0, VOLUME: 200.0}
_FACTORS = vocabulary.MASS_FRACTIONS | vocabulary.MASSES_PER_VOLUME
_SPELLED = {"permille": "‰ or mg/g", "ppm": "ppm", "pcy": "lb/yd³", "fraction": "g/g"}
# These say that a slice has no value, or one under a limit that they do not give.
_NO_VALUE = re.compile(r"n_?[dnbmtv]|n_a|lo[dq]|dl|bdl|bg|ng|nwg|ld|lq|trace|lost|missing|not_\w+")
_UNIT_WORDS = {"chloride", "content", "binder", "cement", "total", "free", "unit"}
_UNITS = "% of binder, % of concrete or kg/m3"


def best_contents(columns: list[Column], name: Callable[[Column], str]) -> list[Column]:
    """Keep total chloride. Of one name in several units, keep the fullest, and then % of binder."""

    def rank(column: Column) -> tuple[bool, int, bool]:
        label, blanks = label_of(column), sum(map(is_missing, column.cells))
        return not label.has("total"), blanks, label.content_unit != BINDER

    columns = [column for column in columns if not label_of(column).has("free")] or columns
    units = {c: (label_of(c).content_unit, label_of(c).scales) for c in columns}
    best = {name(c): units[c] for c in sorted(columns, key=rank)[::-1] if units[c][0]}
    return [c for c in columns if not units[c][0] or units[c] == best[name(c)]]


def read_contents(
    reading: Reading, series: list[Series], wanted: np.ndarray
) -> list[tuple[str, np.ndarray]]:
    """Return the unit of each column, and its wanted rows with NaN for the others."""
    filled = {c: set(map(Label, filter(None, c.cells[:500]))) for c in reading.free_columns()}
    unit_columns = [c for c, own in filled.items() if own and all(map(_states_a_unit, own))][:1]
    row_units = unit_columns[0].cells if unit_columns else [""] * len(wanted)
    cell = match_number(series[0].content.cells[row := int(wanted.argmax())])
    labels, stating = [one.label for one in series], [*filter(_states_a_unit, reading.remarks())]
    hints = [*labels, Label(row_units[row]), Label((cell and cell["unit"]) or "")]
    hints += [label for label in stating if label.text not in reading.shared] or stating
    if len(series) > 1:  # The corner of a wide table may hold the unit of the whole table.
        hints += map(label_of, reading.table.columns[:1])
    words = [set(label.words) for label in labels]
    names = set.union(*words) - set.intersection(*words)
    settled = {one.content: _unit(reading, one.label, hints, names) for one in series}
    for unit, scale in dict.fromkeys(settled.values()):
        alike = [column for column in settled if settled[column] == (unit, scale)]
        how = f", converted from {_SPELLED.get(scale, 'its unit')}" if _FACTORS[scale] != 1 else ""
        reading.use("chloride", alike + unit_columns, f"{listed(alike)} in {unit}{how}")
        reading.used.add(unit)
    return [(u[0], _values(reading, c, wanted, row_units, *u)) for c, u in settled.items()]


def _states_a_unit(label: Label) -> bool:
    """Tell `Chloride in % of cement` from `Cement: 350 kg/m3` and from `Limit 0.4 % binder`."""
    is_about_chloride = label.role in ("chloride", "content") or label.has_only(_UNIT_WORDS)
    is_of_mix = label.role in ("binder", "cement")
    return bool(label.scales) and is_about_chloride and not is_of_mix and not label.has_quantity


def _unit(reading: Reading, own: Label, hints: list[Label], names: set[str]) -> tuple[str, str]:
    """Return a column's unit and scale. The hints only add what its own header leaves out."""
    fitting = [h for h in hints if h.scales and (not own.scales or h.scales == own.scales)]
    complete = [hint for hint in fitting if hint.content_unit]
    source = own if own.content_unit else next(iter(complete + fitting), own)
    name, given = repr(source.text) if source.text else "the table", reading.given.unit
    stated, scale = source.content_unit, "".join(source.scales)
    rivals = {(hint.content_unit, *hint.scales) for hint in complete if source is not own}
    if len(rivals) > 1 or len(source.scales) > 1:
        raise reading.refusal(f"the table states several units for {own.text!r}. Keep one")
    if scale == vocabulary.IN_SOLUTION:
        raise reading.refusal(f"{name} is a concentration in a solution. A fit needs {_UNITS}")
    for label in (own, source):
        reading.refuse_multiplier(label, label.scales)
        if unknown := _unknown_in_unit(label, names):
            if not given:
                cure = f"Convert the values to {_UNITS}, or give --unit if they are in one of these"
                raise reading.refusal(f"{label.text!r} has {unknown!r} in its unit. {cure}")
            reading.note("unknown_unit", column=repr(label.text), text=unknown, unit=given)
    if given and (stated not in (None, given) or (given == VOLUME and scale and not stated)):
        raise reading.refusal(f"{name} is in {stated or 'parts by mass'}, but --unit says {given}")
    if not stated and not given:
        raise reading.refusal(
            f"{name} does not say whether it is in {_UNITS}. Put that in the header, as in "
            "'chloride (% binder)', or give --unit binder, concrete or kg/m3"
        )
    if source.text != own.text and source in reading.remarks():
        reading.note("unit_from_title", title=name)
    if own.has("free") or source.has("free"):
        reading.note("free", column=name)
    is_of_cement = stated == BINDER and source.has("cement") and not source.has("binder")
    if is_of_cement and (additions := reading.found("addition")):
        reading.note("of_cement", column=name, additions=listed(additions))
    return stated or str(given), scale or ("kgmc" if given == VOLUME else "pct")


def _unknown_in_unit(label: Label, names: set[str]) -> str:
    """Return the words of a content's unit that are not understood. `names` may end a header."""
    words = [w for w in label.after_scale if w not in names or not label.parts[-1].words]
    if not label.scales:  # as in `Cl (Skt.)`
        words = [w for w in Label(split_header(label.text)[1] or "").words if w not in names]
    words += [w for w in label.words if w not in (*words, *names) and Label(w).has("unlike")]
    known = {"chloride", "addition", *OF_CONTENT}
    known -= {"binder", "cement"} if label.content_unit == VOLUME else set()
    return " ".join(word for word in words if not Label(word).has_only(known))


def _values(
    reading: Reading, column: Column, wanted: np.ndarray, units: list[str], unit: str, scale: str
) -> np.ndarray:
    contents = np.full(len(column.cells), np.nan)
    for row in np.flatnonzero(wanted).tolist():
        cell = column.cells[row]
        if is_missing(cell) or _NO_VALUE.fullmatch(key_of(cell)):
            continue
        number, suffix = column.quantity(row, cell.lstrip("<≤ "))
        own = Label(suffix or units[row])
        is_same = own.scales == [scale] and own.content_unit in (None, unit)
        if own.text and not (is_same and own.has_only(_UNIT_WORDS)):
            problem = f"is in {own.text!r}, but the column is in {_SPELLED.get(scale, unit)}"
            raise column.error(row, f"{problem}. Use one unit")
        contents[row] = number * _FACTORS[scale]
        if cell[0] in "<≤":
            contents[row] /= 2
            reading.survey.notes.setdefault("undetected", {"count": 0})["count"] += 1
    cure = "If the unit is ppm or mg/g, say so in the header. Leave a cell with no value blank"
    column.require_within(contents, 0, _HIGHEST[unit], f"0 to {_HIGHEST[unit]:g} {unit}. {cure}")
    return contents
