"""The report's pictures of cracks, and what each of them shows."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr
from covercrack.results import visible_width

from covercrack_workflow.arrays import Band
from covercrack_workflow.cache import CACHE, RESULTS, SUCCESSES
from covercrack_workflow.figures import chosen_runs, labels
from covercrack_workflow.figures.chosen_runs import Chosen
from covercrack_workflow.figures.sweep_groups import split
from covercrack_workflow.report import words
from covercrack_workflow.report.sections import Block, Figure, Gallery, Section, Table
from covercrack_workflow.shown_units import shown
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.curves import COUNTED
from covercrack_workflow.uq.limit_states import CRACKING, INITIATION, LIMIT_STATES


def section(stores: Mapping[str, xr.Dataset], study: Study, drawn: Collection[str]) -> Section:
    """`drawn` are the names of the figures that exist."""
    groups, tables, places = [], [], {}
    found = stores.get("sensitivity")
    if found is not None and (pair := chosen_runs.of_sample(stores["samples"], found)):
        groups.append((_how_chosen(study, pair, found), pair))
        places = {chosen.figure: _places(chosen.run, found) for chosen in pair}
        tables.append(_inputs(study, pair))
    for sweep in split(stores["sweeps"]) if "sweeps" in stores else ():
        ends = chosen_runs.of_sweep(sweep)
        which = "The ends of" if sweep.axes else "The least and the most damaged of"
        title = f"{which} {sweep.title}" if ends[1:] else labels.sentence_case(sweep.title)
        groups.append((f"{title}.", ends))

    blocks: list[Block] = []
    for caption, runs in groups:
        figures = [
            Figure(name=r.figure, caption=_outcome(r, places.get(r.figure, {})))
            for r in runs
            if r.figure in drawn
        ]
        blocks += [Gallery(caption=caption, figures=figures)] * bool(figures)
    every = [chosen for _, runs in groups for chosen in runs]
    missing = _missing([chosen for chosen in every if chosen.figure not in drawn], bool(blocks))
    if not blocks:
        return Section(title="The cracks", blocks=missing)
    reading = (
        "Each picture is the whole section at the end of its run, and a prism is cut at "
        "mid-length. The model spreads a crack over a band, which is far wider than the crack "
        "opens. To draw a run in full, give its id to covercrack plot."
    )
    swept = any("existing_crack_width" in store.coords for store in stores.values())
    if swept or study.case.get("existing_crack_width"):
        reading += " A straight purple line is the crack that was there from the start."
    rows = [[chosen.title, chosen.run["run_id"].item()] for chosen in every]
    ids = Table(caption="The ids of these runs", header=["Run", "Id"], rows=rows, folded=True)
    return Section(title="The cracks", blocks=[*blocks, reading, *missing, *tables, ids])


def _how_chosen(study: Study, pair: list[Chosen], found: xr.Dataset) -> str:
    opening = (
        "Two runs of the sample; the second is the more damaged"
        if pair[1:]
        else "One run of the sample"
    )
    if "share_sooner" not in found:
        return f"{opening}. These runs do not show how common such damage is."
    built = " as built" * bool(study.service_life and study.service_life.cover)
    return (
        f"{opening}. A run need not be typical, so its caption says where it stands among all the "
        f"sections{built}."
    )


def _places(run: xr.Dataset, found: xr.Dataset) -> dict[str, str]:
    """For initiation and cracking, a sentence on the share of the sections that are no better."""
    places, horizon = {}, labels.span(float(found["time"][-1]))
    for event, verb in ((INITIATION, "starts"), (CRACKING, "cracks")) * ("share_sooner" in found):
        at = (
            found.sel(event=event, output=event)
            .reindex(run=[run["run"].item()])
            .isel(run=0, curve_time=-1)
        )
        source = ", as counted from the runs" * (at["probability_source"].item() == COUNTED)
        if at["share_sooner_high"].notnull():
            share = words.chance(*Band.read(at, "share_sooner"))
            places[event] = f"It {verb} as soon or sooner in {share} of the sections{source}."
        else:
            share = words.chance(*Band.read(at, "probability"))
            places[event] = f"It {verb} within {horizon} in {share} of the sections{source}."
    return {event: place for event, place in places.items() if " in unknown " not in place}


def _outcome(chosen: Chosen, places: Mapping[str, str]) -> str:
    run = chosen.run
    start, end = float(run["initiation_time"]), float(run["end_time"])
    ended = (labels.span if run["status"] == "completed" else labels.life)(end)
    sentences = [f"{chosen.title}."]
    if (status := run["status"].item()) not in SUCCESSES:
        sentences.append(f"It failed ({labels.name_of(status)}), and is shown as far as it got.")
    if np.isnan(start):
        sentences += [f"After {ended}, corrosion has not started.", places.get(INITIATION, "")]
        return " ".join(filter(None, sentences))
    if start > 0:
        sentences += [f"Corrosion starts after {labels.life(start)}.", places.get(INITIATION, "")]
    cracked, delaminated = float(LIMIT_STATES[CRACKING].days(run)), float(run["delamination_time"])
    if CRACKING in places:
        when = (
            f"cracks after {labels.life(cracked)}" if cracked >= 0 else "does not count as cracked"
        )
        sentences += [f"The cover {when}.", places[CRACKING]]
    width = float(visible_width(run["final_crack_width"], run["final_widest_crack"]))
    widest = f"{labels.series_value('crack_width', width)} {shown('mm').name}"
    sentences.append(f"After {ended}, the widest crack on a face is {widest}.")
    if np.isfinite(delaminated):
        sentences.append(f"The cover delaminates after {labels.life(delaminated)}.")
    return " ".join(filter(None, sentences))


def _missing(runs: list[Chosen], some_are_drawn: bool) -> list[Block]:
    crashed = [chosen for chosen in runs if chosen.run["end_time"].isnull()]
    notes: list[Block] = [
        f"{chosen.title}: this run crashed, so it has no picture." for chosen in crashed
    ]
    if len(runs) > len(crashed):
        opening = "Some cracks" if some_are_drawn else "The cracks"
        notes.append(
            f"{opening} cannot be shown: the fields of their runs were not in {RESULTS / CACHE} "
            "when this report was made. No number depends on them. To get the pictures, run "
            "the study again with --config fields=all."
        )
    return notes


def _inputs(study: Study, pair: list[Chosen]) -> Table:
    rows = [
        [labels.label(name), *(labels.rounded(name, float(chosen.run[name])) for chosen in pair)]
        for name in study.medians()
    ]
    header = ["Input", *(chosen.title for chosen in pair)]
    return Table(caption="The inputs of the sample's runs", header=header, rows=rows, folded=True)
