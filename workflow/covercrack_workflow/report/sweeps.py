"""The report's section on sweeps and tables of cases."""

import math

import xarray as xr

from covercrack_workflow.figures import labels
from covercrack_workflow.figures.sweep_groups import Sweep, split
from covercrack_workflow.report.sections import Figure, Section, Table
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.outcomes import EVENTS, SERIES, series_of
from covercrack_workflow.uq.runs import failed

MOST_ROWS = 200
_MOST_ANSWERS = 6


def section(sweeps: xr.Dataset) -> Section:
    blocks: list[str | Figure | Table] = []
    answer = []
    for sweep in split(sweeps):
        title = labels.sentence_case(sweep.title)
        caption = f"{title}. Other parameters are as under Assumptions."
        blocks += [Figure(name=sweep.figure, caption=caption), _table(sweep)]
        answer.append(_finding(sweep))
    answers_itself = not study_of(sweeps).has_samples
    return Section(title="Sweeps", answer=answer[:_MOST_ANSWERS] * answers_itself, blocks=blocks)


def _finding(sweep: Sweep) -> str:
    runs = sweep.runs.isel(run=~failed(sweep.runs))
    count, cracked = runs.sizes["run"], runs["cracking_time"].dropna("run")
    if count == 0:
        return f"In {sweep.title}, no run succeeded."
    widths = runs["final_crack_width"]
    low, high = (f"{float(width):.3f}" for width in (widths.min(), widths.max()))
    ending = f"the final width is {low if low == high else f'{low} to {high}'} mm"
    if (runs["status"] == "stopped").any():
        ending += ", or more where a run stopped early"
    if len(cracked) == 0:
        return f"In {sweep.title}, the cover does not crack, and {ending}."
    first, last = labels.span(float(cracked.min())), labels.span(float(cracked.max()))
    when = first if first == last else f"{first} to {last}"
    which = f" in {len(cracked)} of {count} cases," if count > 1 else ""
    return f"In {sweep.title}, the cover cracks{which} after {when}, and {ending}."


def _table(sweep: Sweep) -> Table:
    runs = sweep.runs.isel(run=slice(MOST_ROWS))
    lost = failed(runs)
    columns = {"Case": [str(row + 1) for row in range(len(lost))]}
    columns |= {
        labels.label(k): [labels.value(v) for v in runs[k].values.tolist()] for k in sweep.keys
    }
    for event in EVENTS:
        columns[f"{labels.sentence_case(EVENTS[event])} (days)"] = [
            _number(time, ".1f", "unknown" if broken else "not reached")
            for time, broken in zip(runs[event].values, lost, strict=True)
        ]
    columns["End (days)"] = [_number(time, ".1f", "unknown") for time in runs["end_time"].values]
    for name in SERIES:
        finals = series_of(runs, name)[1].values
        columns[labels.series_label(name)] = [_number(v, ".3f", "unknown") for v in finals]
    columns["Status"] = list(runs["status"].values)
    cut = f"; the first {MOST_ROWS}, and sweeps.zarr has all" * (
        sweep.runs.sizes["run"] > MOST_ROWS
    )
    return Table(
        caption=f"Numbers for {sweep.title}, with each series at each run's end{cut}",
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        folded=True,
    )


def _number(number: float, form: str, otherwise: str) -> str:
    return otherwise if math.isnan(number) else format(number, form)
