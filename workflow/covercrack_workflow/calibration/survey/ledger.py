"""Account for every number of a table. What no slice uses goes into the survey's ledger.

The steps of reading only say what they use, so that none of them can drop a number in silence.
The report makes a warning of each entry that has numbers.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np
from covercrack.contents import BINDER, VOLUME

from covercrack_workflow.calibration.survey.ages import age_in
from covercrack_workflow.calibration.survey.headings import LENGTH_UNITS, TIME_UNITS, Label
from covercrack_workflow.calibration.survey.layouts import MIX, falls
from covercrack_workflow.calibration.survey.model import Reading, Series, Slice
from covercrack_workflow.files.tables.cells import starts_as_number

_STATISTICS: list[Callable] = [np.mean, np.median, sum, min, max, np.std, partial(np.std, ddof=1)]


def without_summaries(reading: Reading, slices: list[Slice]) -> list[Slice]:
    """Leave out a core such as `Mean`, but only if its values sum up the others. `Media` stays."""
    named, others = defaultdict[str, list[Slice]](list), defaultdict[float, list[Slice]](list)
    summaries = {one.core for one in slices if Label(one.core.split("/")[-1]).is_summary}
    for one in slices:
        (named[one.core] if one.core in summaries else others[one.depth]).append(one)
    for core, own in named.items():
        values = [one.content for one in own]
        peers = [[other.content for other in others[one.depth]] for one in own]
        sums = [list(map(f, peers)) for f in _STATISTICS] if min(map(len, peers)) > 1 else []
        is_profile = len({one.depth for one in own}) > 2 and not np.isnan(own[0].age)
        if is_profile and not any(np.allclose(values, s, atol=0.01 * max(values)) for s in sums):
            reading.note("not_summary", core=core)
        else:
            reading.enter("summary", repr(core))
            slices = [one for one in slices if one.core != core]
    return slices


def enter_unused(reading: Reading, series: list[Series], is_row_a_core: bool) -> None:
    """Enter each unused column by what it may be, and each remark that has a quantity."""
    table, stated = reading.table, [column for one in series for column in one.properties]
    remarks = reading.remarks()
    for column in (c for c in (*table.columns, *table.unnamed, *stated) if c not in reading.used):
        label = Label(column.header)
        cause = "time" if label.units(TIME_UNITS[:4]) or label.has("curing") else label.role
        if not any(map(starts_as_number, column.cells)):
            cause = "text"  # It may still hold the unit of each row, or a value in a remark.
            remarks += [Label(f"{column.header} ({cell})") for cell in sorted({*column.cells})]
        elif column in table.unnamed or (is_row_a_core and starts_as_number(column.header)):
            cause = "header"
        elif cause in (None, *MIX) and falls(reading, series[0].depth[0], column):
            cause = "profile"
        elif cause in (*MIX, "density") or (not cause and label.content_unit == VOLUME):
            cause = "other" if BINDER in reading.used else "mix"
        reading.enter(cause or "other", repr(column.header))
    for label in remarks:
        # `Basis (concrete)` names half of a unit.
        is_basis = label.parts[0].has("basis", "unit") and label.parts[1:] and not label.scales
        unit = (Label(f"% {label.parts[1].text}") if is_basis else label).content_unit
        other_units = {unit, *label.units(LENGTH_UNITS)} - {None, "m", *reading.used}
        if other_units or label.has_quantity or age_in(label.text):
            reading.enter("remark", repr(label.text))
