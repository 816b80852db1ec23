"""The report's explorer: every number and sentence that its sliders can show.

The sliders stop only at the covers and times of the CSV files, and explorer.js only looks values
up. So the page cannot extrapolate, and it cannot disagree with those files.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from covercrack_workflow.arrays import Band, bounded
from covercrack_workflow.figures import labels
from covercrack_workflow.report import words
from covercrack_workflow.report.sections import Block, Explorer, Section
from covercrack_workflow.service_life.answer import least_cover
from covercrack_workflow.service_life.covers import CoverDesigns
from covercrack_workflow.shown_units import amount, shown
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.population import Population
from covercrack_workflow.study.service_life import THIN_TAIL, ServiceLife
from covercrack_workflow.uq.claims import is_rare
from covercrack_workflow.uq.curves import COUNTED
from covercrack_workflow.uq.limit_states import LIMIT_STATES, states_of

# A target under 1 % needs more points from the surrogate, so only a study's own may be smaller.
_TARGETS = np.array([*range(1, 11), 15, 20, 25, 30, 40, 50]) / 100
_RANKS = (np.arange(4096) + 0.5) / 4096
_STEPS = 10**6


@dataclass(frozen=True)
class _Curves:
    """The bands of each limit state, as [cover, time]. With no `covers` there is one row."""

    covers: np.ndarray
    times: np.ndarray
    bands: dict[str, Band]
    counted: set[str]


def section(
    study: Study, samples: xr.Dataset, tables: Mapping[str, Path], is_inspected: bool
) -> Section:
    """`tables` has `probabilities`, and for a service-life study `covers_and_times` too."""
    curves = _read(tables["covers_and_times"]) if "covers_and_times" in tables else None
    if curves is None or not curves.bands:
        curves = _read(tables["probabilities"])
    question = study.service_life or ServiceLife.model_validate({"design_life": curves.times[-1]})
    targets = np.union1d(_TARGETS, question.target_probability)
    thinnest = _thinnest_covers(study, samples, curves.covers, targets)
    unit, length = labels.time_unit(curves.times[-1])
    nominal = question.cover.mean if question.cover else study.medians().get("cover", 0)
    states = states_of(study)
    data = {
        "covers": shown("mm").of(curves.covers).tolist(),
        "coverUnit": shown("mm").name,
        "coverWords": [amount(cover, "mm") for cover in curves.covers],
        "times": (curves.times / length).tolist(),
        "timeUnit": unit,
        "timeWords": [labels.span(days) for days in curves.times],
        "targets": targets.tolist(),
        "targetWords": [f"{100 * target:g} %" for target in targets],
        "thinnest": thinnest,
        "start": {
            "cover": _nearest(curves.covers, nominal) if len(curves.covers) else 0,
            "life": _nearest(curves.times, question.design_life),
            "target": _nearest(targets, question.target_probability),
        },
        "events": [
            {"name": states[state].title + ", counted" * (state in curves.counted)}
            | _event(state, curves, targets, thinnest)
            for state in curves.bands
        ],
    }
    blocks: list[Block] = [Explorer(data=data), " ".join(_notes(study, curves))]
    title = "Explore the forecast before the inspection" if is_inspected else "Explore"
    return Section(title=title, blocks=blocks)


def _read(path: Path) -> _Curves:
    """The limit states of the runs. The code's check has its own place in the report."""
    table = pd.read_csv(path)
    states = table["event"].astype(str).str.removesuffix("_time") + "_time"
    covers, times = np.unique(table.get("cover", [])), np.unique(table["time"])
    columns, shape = bounded("probability"), (3, -1, len(times))
    bands = {
        state: Band(*table.loc[states == state, columns].to_numpy().T.reshape(shape))
        for state in LIMIT_STATES
        if (states == state).any()
    }
    counted = set(states[table["source"] == COUNTED]) if "source" in table else set()
    return _Curves(covers, times, bands, counted)


def _thinnest_covers(
    study: Study, samples: xr.Dataset, covers: np.ndarray, targets: np.ndarray
) -> list[int]:
    """For each target, the place of the thinnest nominal cover that the runs support.

    A target that is stricter than the study's allows fewer built covers to be thinner than any run.
    """
    if study.service_life is None or len(covers) == 0:
        return [0] * len(targets)
    designs = CoverDesigns(Population.of(study), _RANKS, samples["cover"].values)
    shares = np.array([designs.outside(cover)[0] for cover in covers])
    own = study.service_life.target_probability
    return [int((shares > THIN_TAIL * target).sum()) if target < own else 0 for target in targets]


def _event(state: str, curves: _Curves, targets: np.ndarray, thinnest: list[int]) -> dict[str, Any]:
    band, covers = curves.bands[state], curves.covers
    is_known = ~np.isnan(band.value)
    # A blank value is all but 0 or 1, which is enough to tell its side of a target.
    filled = replace(
        band, value=np.where(is_known, band.value, np.where(is_rare(band), band.low, band.high))
    )

    def least(target: float, first: int, time: int) -> str:
        if first == len(covers):
            return "unknown"
        found = least_cover(covers[first:], filled[first:, time], target)
        return words.least_cover(found, covers[first:])

    return {
        "colour": LIMIT_STATES[state].colour,
        "dashes": LIMIT_STATES[state].dashes,
        # Rounding keeps the page small. An interval is rounded outwards.
        "value": np.where(
            is_known, np.round(band.value * _STEPS) / _STEPS, np.array(None)
        ).tolist(),
        "low": (np.floor(band.low * _STEPS) / _STEPS).tolist(),
        "high": (np.ceil(band.high * _STEPS) / _STEPS).tolist(),
        "words": [list(map(words.chance, *band[row])) for row in range(len(band.value))],
        "leastCover": [
            [least(target, first, time) for time in range(len(curves.times))]
            for target, first in zip(targets, thinnest, strict=True)
            if len(covers)
        ],
    }


def _nearest(stops: np.ndarray, value: float) -> int:
    return int(np.abs(stops - value).argmin())


def _notes(study: Study, curves: _Curves) -> list[str]:
    notes = [f"Bands and brackets are {words.level(study)} intervals."]
    if len(curves.covers):
        notes.append(
            "The sliders span what the runs support: nominal covers from "
            f"{words.covers_tried(curves.covers)}, and up to {labels.span(curves.times[-1])}. "
            "service_life/covers_and_times.csv has the probabilities."
        )
        states = states_of(study).values()
        if withheld := [s.title.lower() for s in states if s.name not in curves.bands]:
            notes.append(
                f"The surrogate is withheld for {labels.listed(withheld)}, so that is not shown."
            )
    elif study.service_life is None:
        notes.append(
            "This study sets no design life and no target. Add a service_life block with a cover "
            "to get a slider for the cover too. probabilities.csv has these values."
        )
    else:
        notes.append(
            "There is no slider for the cover: that needs a validated surrogate, and runs over a "
            "range of covers. service_life/probabilities.csv has these values."
        )
    if curves.counted:
        notes.append("Where the surrogate is withheld, a curve is counted from the runs.")
    if any(np.isnan(band.value).any() for band in curves.bands.values()):
        notes.append("A band has no line where only its bounds are known.")
    return notes
