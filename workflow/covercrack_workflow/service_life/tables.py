"""The CSV views of a service-life answer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from covercrack_workflow.service_life.answer import FIB, Answer, Interval, reliability_index
from covercrack_workflow.uq.counting import Band
from covercrack_workflow.uq.curves import BOUNDS, COUNTED, SURROGATE

_CHANCES = [*(f"probability{bound}" for bound in BOUNDS), "reliability_index"]


def tables_of(answer: Answer) -> dict[str, pd.DataFrame]:
    """The answer's tables, by the stem of their file's name."""
    covers, times = np.meshgrid(answer.covers, answer.times, indexing="ij")
    at_life = {name: band[:, answer.life] for name, band in answer.by_cover.items()}
    probabilities = _chances(answer.by_time, time=answer.times)
    events = probabilities["event"] + "_time"
    sources = {name: COUNTED if name in answer.withheld else SURROGATE for name in answer.counted}
    probabilities["source"] = events.map(sources | {FIB: "closed_form"})
    for name, band in answer.counted.items():
        for bound, edge in zip(BOUNDS, (band.value, band.low, band.high), strict=True):
            probabilities.loc[events == name, f"counted{bound}"] = edge
    return {
        "probabilities": probabilities,
        "covers": _chances(at_life, cover=answer.covers),
        "covers_and_times": _chances(answer.by_cover, cover=covers, time=times),
        "least_cover": _intervals(answer.least_cover, "least_cover"),
        "target_passed": _intervals(answer.target_passed, "time"),
    }


def _chances(bands: Mapping[str, Band], **axes: np.ndarray) -> pd.DataFrame:
    rows = [
        (name.removesuffix("_time"), *row)
        for name, band in bands.items()
        for row in zip(
            *map(np.ravel, (*axes.values(), band.value, band.low, band.high)),
            np.ravel(reliability_index(band.value)),
            strict=True,
        )
    ]
    return pd.DataFrame(rows, columns=["event", *axes, *_CHANCES])


def _intervals(found: Mapping[str, Interval], column: str) -> pd.DataFrame:
    rows = [(name.removesuffix("_time"), i.value, i.low, i.high) for name, i in found.items()]
    return pd.DataFrame(rows, columns=["event", *(column + bound for bound in BOUNDS)])
