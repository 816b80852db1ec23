"""The report's section on sweeps and tables of cases."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr

from covercrack_workflow.figures import labels
from covercrack_workflow.figures.sweep_groups import Sweep, split
from covercrack_workflow.report.sections import Block, Brief, Figure, Row, Section, Table
from covercrack_workflow.shown_units import shown
from covercrack_workflow.study.cautions import sweep_inputs
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.limit_states import CRACKING, IN_EVERY_STUDY
from covercrack_workflow.uq.outcomes import SERIES, series_of
from covercrack_workflow.uq.passages import visible_widths
from covercrack_workflow.uq.runs import failed
from covercrack_workflow.wording import number_of

MOST_ROWS = 200
_MOST_ANSWERS = 6
_WIDTHS = "The final width on any face"
FAILED_IN_SWEEPS = "some runs of the sweeps failed"


def section(sweeps: xr.Dataset) -> Section:
    study = study_of(sweeps)
    blocks: list[Block] = []
    cautions, answer = [], []
    if held := [entry for entry in sweep_inputs(study) if not entry.swept]:
        values = labels.listed([f"{labels.name_of(u.name)} at {u.describe()}" for u in held])
        blocks.append(f"Where a sweep does not vary an uncertain input, it holds {values}.")
    if outside := [labels.name_of(entry.name) for entry in held if entry.outside]:
        cure = " Add sweeps_at: medians to the study." * (study.sweeps_at == "case")
        cautions.append(
            f"Caution: the sweeps hold {labels.listed(outside)} outside the range of the "
            f"uncertain inputs, so they describe another structure.{cure}"
        )
    for sweep in split(sweeps):
        caption = f"{labels.sentence_case(sweep.title)}. Widths are those of a crack on any face."
        blocks += [Figure(name=sweep.figure, caption=caption), _table(sweep)]
        answer.append(" ".join(_finding(sweep.title, sweep.runs)))
    answer = [] if study.has_samples else answer[:_MOST_ANSWERS]
    brief = Brief() if study.has_samples else _brief(sweeps)
    if cautions:
        brief = brief.model_copy(update={"cautions": {"the sweeps describe another structure": []}})
    return Section(title="Sweeps", cautions=cautions, answer=answer, brief=brief, blocks=blocks)


def _brief(sweeps: xr.Dataset) -> Brief:
    """Two sentences on all the cases. Several sweeps also get one row each."""
    each = list(split(sweeps))
    sentences = _finding(f"the {len(each)} sweeps" if each[1:] else each[0].title, sweeps)
    *cracking, widths = sentences if sentences[-1].startswith(_WIDTHS) else [*sentences, ""]
    clauses = [cracking[0], *(f"{text[0].lower()}{text[1:]}" for text in cracking[1:])]
    sentences = [
        "; ".join(text.removesuffix(".") for text in clauses) + ".",
        *[widths] * bool(widths),
    ]
    if len(each) == 1:
        return Brief(sentences=sentences)
    rows = []
    for sweep in each[:_MOST_ANSWERS]:
        days = IN_EVERY_STUDY[CRACKING].days(sweep.runs)
        cracked = days[~np.isnan(days)]
        cells = [
            f"{len(cracked)} of {len(days)}",
            _range(cracked, labels.life) if len(cracked) else "–",
        ]
        rows.append(
            Row(
                cells=[labels.sentence_case(sweep.title), *cells],
                event=CRACKING,
                notes=[FAILED_IN_SWEEPS] * bool(failed(sweep.runs).any()),
            )
        )
    which = f"The first {_MOST_ANSWERS} sweeps" if each[_MOST_ANSWERS:] else "Sweep"
    return Brief(header=[which, "Cracked", "After"], rows=rows, sentences=sentences)


def _finding(title: str, runs: xr.Dataset) -> list[str]:
    count = runs.sizes["run"]
    days = IN_EVERY_STUDY[CRACKING].days(runs)
    cracked, lost = days[~np.isnan(days)], failed(runs)
    if lost.all() and len(cracked) == 0:
        return [f"In {title}, no run got as far as a crack or its end."]
    if len(cracked):
        which = f" in {len(cracked)} of {count} cases," if count > 1 else ""
        sentence = f"the cover cracks{which} after {_range(cracked, labels.life)}"
    else:
        within = _range(runs["end_time"].values[~lost], labels.span)
        sentence = f"the cover does not crack within {within}"
    sentences = [f"In {title}, {sentence}."]
    if delaminated := int(runs["delamination_time"].notnull().sum()):
        which = f" in {number_of(delaminated, 'case')}" * (count > 1)
        sentences.append(f"It delaminates{which}, which counts as cracking.")
    if unknown := int((lost & np.isnan(days)).sum()):
        sentences.append(f"For {number_of(unknown, 'failed run')} that is not known.")
    if not lost.all():
        widths = _range(visible_widths(runs)[1][~lost], partial(labels.series_value, "crack_width"))
        early = ", or more where a run ended early" * bool((runs["status"] != "completed").any())
        sentences.append(f"{_WIDTHS} is {widths} {shown('mm').name}{early}.")
    return sentences


def _range(values: np.ndarray, form: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys([form(values.min()), form(values.max())]))


def _table(sweep: Sweep) -> Table:
    runs = sweep.runs.isel(run=slice(MOST_ROWS))
    lost = failed(runs)
    columns = {"Case": [str(row + 1) for row in range(len(lost))]}
    columns |= {
        labels.label(k): [labels.value_of(k, v) for v in runs[k].values.tolist()]
        for k in sweep.keys
    }
    for state in IN_EVERY_STUDY.values():
        columns[f"{state.title} (days)"] = [
            _days(time, "unknown" if broken else "not reached")
            for time, broken in zip(state.days(runs), lost, strict=True)
        ]
    columns["End (days)"] = [_days(time, "unknown") for time in runs["end_time"].values]
    for name in SERIES:
        finals = series_of(runs, name)[1].values
        columns[labels.series_label(name)] = [
            "unknown" if math.isnan(v) else labels.series_value(name, v) for v in finals
        ]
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


def _days(days: float, otherwise: str) -> str:
    return otherwise if math.isnan(days) else f"{days:.1f}"
