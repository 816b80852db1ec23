"""The report's sections on a sample: how likely a crack is, and how far to trust the analysis."""

import json

import numpy as np
import xarray as xr
from covercrack.parameters import describe

from covercrack_workflow.arrays import Band, bounded
from covercrack_workflow.figures import labels
from covercrack_workflow.report import words
from covercrack_workflow.report.briefs import COUNTED_NOTE, DISAGREEMENT, IMPRECISE
from covercrack_workflow.report.sections import Block, Brief, Figure, Row, Section, Table
from covercrack_workflow.shown_units import amount
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.claims import harmless_gap
from covercrack_workflow.uq.curves import COUNTED
from covercrack_workflow.uq.limit_states import CRACKING, IN_EVERY_STUDY, INITIATION
from covercrack_workflow.uq.outcomes import SERIES
from covercrack_workflow.uq.precision import imprecise
from covercrack_workflow.wording import number_of


def likelihood(found: xr.Dataset, study: Study) -> Section:
    horizon, level, width = labels.span(float(found["time"][-1])), words.level(study), _width(study)
    end = found.isel(curve_time=-1)
    initiation, cracking = (_chance(end.sel(event=event)) for event in (INITIATION, CRACKING))
    built = study.service_life and study.service_life.cover
    opening = f"With the cover as built, and within {horizon}" if built else f"Within {horizon}"
    answer = [
        f"{opening}, the probability of a crack of {width} is {cracking}, and that of corrosion "
        f"starting is {initiation}."
    ]
    confidence = [
        f"The answer rests on {number_of(found.attrs['runs_used'], 'run')}. "
        + words.meaning_of_intervals(study)
    ]
    blocks: list[Block] = [
        Figure(
            name="probabilities",
            caption=f"The probability that corrosion has started, and that a crack on any face has "
            f"reached {width} or the cover has delaminated, with {level} intervals.",
        ),
        Figure(name="bands", caption="The spread of each series between sections."),
        _sources(found),
        _outcomes(found),
    ]
    if stopped := found.attrs["runs_stopped"]:
        blocks.append(
            f"{number_of(stopped, 'run')} stopped at stop_width, or at delamination if the study "
            "asks for that. From then on a run counts as cracked and as that wide, so values "
            "marked ≥ are lower bounds." + f" {words.NO_SHARE}" * study.sampling.is_targeted
        )
    if study.service_life:  # That section answers the question, and a second answer would blur it.
        return Section(title="How likely a crack is", blocks=[*answer, *blocks])
    return Section(
        title="How likely a crack is",
        answer=answer,
        confidence=confidence,
        cautions=[
            *(
                words.disagreement(IN_EVERY_STUDY[event].noun, times, study)
                for event, times in _disagreements(found, study).items()
            ),
            *words.imprecision([IN_EVERY_STUDY[e].noun for e in _imprecise(found, study)], study),
        ],
        brief=_brief(found, study, answer),
        blocks=blocks,
    )


def _brief(found: xr.Dataset, study: Study, answer: list[str]) -> Brief:
    """The probabilities at a quarter, half and all of the duration."""
    shown = found.sel(
        curve_time=float(found["time"][-1]) * np.array([0.25, 0.5, 1]), method="nearest"
    )
    apart, rows = _disagreements(found, study), []
    for event, state in IN_EVERY_STUDY.items():
        at = shown.sel(event=event)
        chances = map(words.chance, *Band.read(at, "probability"))
        is_withheld = (
            at["probability_source"].item() == COUNTED and found.attrs["method"] == "surrogate"
        )
        rows.append(
            Row(cells=[state.title, *chances], event=event, notes=[COUNTED_NOTE] * is_withheld)
        )
    doubted = {DISAGREEMENT: list(apart), IMPRECISE: _imprecise(found, study)}
    return Brief(
        header=["Probability within", *map(labels.span, shown["curve_time"].values)],
        rows=rows,
        sentences=answer,
        cautions={topic: events for topic, events in doubted.items() if events},
    )


def trust(found: xr.Dataset, study: Study) -> Section:
    runs = number_of(found.attrs["runs_used"], "run")
    form = "Where a plain polynomial predicts an output better, that is used."
    if study.sampling.is_targeted:
        go_on = ", and those go on until their cover fails" * bool(study.median_case().stop_width)
        form = (
            f"Most runs are sections that should corrode in time{go_on}. A probability or a band "
            "is given if its forecast holds the runs that were left out of the fit."
        )
    methods = {
        "surrogate": f"Indices come from one surrogate of {runs}. It takes ingress from the closed "
        "form with a fitted correction, and fits damage against the corrosion since initiation. "
        f"{form} Q² is the share of the variance that it predicts for runs left out of its fit; "
        "indices are withheld under "
        f"{found.attrs['min_q2']:g}. Intervals include the surrogate's own error.",
        "direct": f"Indices come directly from a Saltelli design of {runs}, with no surrogate. "
        "Intervals are bootstrapped. Sampling noise can put an estimate below zero.",
        "screening": f"Effects come from {runs} on Morris trajectories, with bootstrap intervals.",
    }
    blocks: list[Block] = [
        methods[found.attrs["method"]] + " No interval includes the error of the physical model, "
        "of its resolution or of the assumed distributions.",
        Figure(
            name="surrogate",
            caption="Each run against its prediction by a surrogate fitted without it.",
        ),
        Figure(
            name="convergence",
            caption="The same analysis of fewer and fewer of the runs. Flat lines and "
            "narrow bands mean that there are enough.",
        ),
        _quality_table(found),
    ]
    return Section(title="How far to trust this", blocks=blocks)


def _width(study: Study) -> str:
    if any(entry.name == "cracking_width" for entry in study.uncertain):
        return "the uncertain cracking width"
    return amount(study.case.get("cracking_width", describe()["cracking_width"].default), "mm")


def _chance(at: xr.Dataset) -> str:
    return words.chance(*Band.read(at, "probability"))


def _disagreements(found: xr.Dataset, study: Study) -> dict[str, np.ndarray]:
    """For each event that has any, the times at which the surrogate and the runs disagree."""
    best, counted = Band.read(found, "probability"), Band.read(found, "counted")
    return {
        event: found["curve_time"].values[apart]
        for event, apart in zip(
            IN_EVERY_STUDY, best.excludes(counted, harmless_gap(study)), strict=True
        )
        if apart.any()
    }


def _imprecise(found: xr.Dataset, study: Study) -> list[str]:
    ends = {event: found.sel(event=event).isel(curve_time=-1) for event in IN_EVERY_STUDY}
    validated = [event for event, at in ends.items() if at["probability_source"] != COUNTED]
    return imprecise(study, {e: Band.read(at, "probability") for e, at in ends.items()}, validated)


def _sources(found: xr.Dataset) -> str:
    """Which curves are counted from the runs, and why."""
    curves = {name: f"probability of {state.noun}" for name, state in IN_EVERY_STUDY.items()}
    curves |= {name: f"band of the {series.label}" for name, series in SERIES.items()}
    sources = [*found["probability_source"].values, *found["band_source"].values]
    counted = [name for name, source in zip(curves, sources, strict=True) if source == COUNTED]
    runs, reasons = (
        number_of(found.attrs["runs_counted"], "run"),
        json.loads(found.attrs["withheld_curves"]),
    )
    if not counted:
        return f"All curves come from the surrogate. Vertical lines are counted from {runs}."
    if not reasons:
        return f"All curves are counted from {runs}, with no surrogate."
    sentences = [
        f"The {curves[name]} is counted from {runs}, since {reasons[name]}." for name in counted
    ]
    return " ".join(
        [*sentences, *["The rest comes from the surrogate."] * (len(counted) < len(curves))]
    )


def _outcomes(found: xr.Dataset) -> Table:
    names = [*bounded("probability"), "mean", "quantiles", "exact_below"]
    times = found["curve_time"].sel(curve_time=found["time"], method="nearest").values
    rows = []
    for time in np.unique(times):
        at = found[names].sel(curve_time=time)
        row = [labels.span(time), *(_chance(at.sel(event=event)) for event in IN_EVERY_STUDY)]
        for name in SERIES:
            one = at.sel(series=name)
            limit, upper = float(one["exact_below"]), float(one["quantiles"].sel(level=0.95))
            mean = labels.series_value(name, float(one["mean"]))
            row.append("≥ " * bool(np.isfinite(limit)) + mean)
            row.append("≥ " * (upper >= limit) + labels.series_value(name, upper))
        rows.append(row)
    header = ["Time", *(state.title for state in IN_EVERY_STUDY.values())]
    for name in SERIES:
        counted = ", counted" * (found["band_source"].sel(series=name).item() == COUNTED)
        header += [f"{labels.series_label(name)}{counted}: mean", "95 % quantile"]
    return Table(caption="Probabilities and spread against time", header=header, rows=rows)


def _quality_table(found: xr.Dataset) -> Table:
    names = [name for name in ("state", "reason", "q2", "form") if name in found]
    cells = found[names].to_dataframe(["output", "time"]).reset_index()
    rows = [
        [
            labels.sentence_case(labels.output_at(cell["output"], cell["time"])),
            "–" if np.isnan(cell["q2"]) else f"{cell['q2']:.3f} ({cell['form']})",
            "given" if cell["state"] == "ok" else f"{cell['state']}: {cell['reason']}",
        ]
        for cell in cells.to_dict("records")
        if cell["state"]
    ]
    return Table(
        caption="Every output and time", header=["Output", "Q²", "Indices"], rows=rows, folded=True
    )
