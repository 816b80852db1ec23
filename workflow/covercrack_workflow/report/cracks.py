"""The report's pictures of cracks, and what each of them shows."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr
from covercrack.results import visible_width

from covercrack_workflow.cache import CACHE, RESULTS, SUCCESSES
from covercrack_workflow.figures import chosen_runs, labels
from covercrack_workflow.figures.chosen_runs import Chosen
from covercrack_workflow.figures.sweep_groups import split
from covercrack_workflow.report.sections import Block, Figure, Gallery, Section, Table
from covercrack_workflow.study.model import Study


def section(stores: Mapping[str, xr.Dataset], study: Study, drawn: Collection[str]) -> Section:
    """`drawn` are the names of the figures that exist."""
    groups, tables = [], []
    if "samples" in stores and (pair := chosen_runs.of_sample(stores["samples"])):
        groups.append((_how_chosen(study, pair), pair))
        tables.append(_inputs(study, pair))
    for sweep in split(stores["sweeps"]) if "sweeps" in stores else ():
        ends = chosen_runs.of_sweep(sweep)
        which = "The ends of" if sweep.axes else "The least and the most damaged of"
        title = f"{which} {sweep.title}" if ends[1:] else labels.sentence_case(sweep.title)
        groups.append((f"{title}.", ends))

    blocks: list[Block] = []
    for caption, runs in groups:
        figures = [Figure(name=r.figure, caption=_outcome(r)) for r in runs if r.figure in drawn]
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
    rows = [[chosen.title, chosen.run["run_id"].item()] for chosen in every]
    ids = Table(caption="The ids of these runs", header=["Run", "Id"], rows=rows, folded=True)
    return Section(title="The cracks", blocks=[*blocks, reading, *missing, *tables, ids])


def _how_chosen(study: Study, pair: list[Chosen]) -> str:
    if len(pair) == 1:
        return "One run of the sample."
    built = " and weighted to the cover as built" * bool(
        study.service_life and study.service_life.cover
    )
    return (
        f"Two runs of the sample. With the runs ordered by damage{built}, the typical one is in "
        f"the middle, and the bad one is among the worst {100 * (1 - chosen_runs.BAD_SHARE):.0f} %."
    )


def _outcome(chosen: Chosen) -> str:
    run = chosen.run
    end, start = float(run["end_time"]), float(run["initiation_time"])
    sentences = [f"{chosen.title}."]
    if (status := run["status"].item()) not in SUCCESSES:
        sentences.append(f"It failed ({labels.name_of(status)}), and is shown as far as it got.")
    if np.isnan(start):
        return " ".join([*sentences, f"After {labels.span(end)}, corrosion has not started."])
    sentences += [f"Corrosion starts after {labels.span(start)}."] * (start > 0)
    width = float(visible_width(run["final_crack_width"], run["final_widest_crack"]))
    sentences.append(f"After {labels.span(end)}, the widest crack on a face is {width:.3f} mm.")
    if np.isfinite(delaminated := float(run["delamination_time"])):
        sentences.append(f"The cover delaminates after {labels.span(delaminated)}.")
    return " ".join(sentences)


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
        [labels.label(entry.name), *(f"{float(chosen.run[entry.name]):.3g}" for chosen in pair)]
        for entry in study.uncertain
    ]
    header = ["Input", *(chosen.title for chosen in pair)]
    return Table(caption="The inputs of the sample's runs", header=header, rows=rows, folded=True)
