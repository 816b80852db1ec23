"""The CSV views of a service-life answer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from covercrack_workflow.arrays import Band, bounded
from covercrack_workflow.service_life.answer import FIB, Answer, stated_index
from covercrack_workflow.uq.curves import COUNTED, SURROGATE

LEAST_INDEX = "reliability_index_low"  # It is the last column of each table that has it.


def tables_of(answer: Answer) -> dict[str, pd.DataFrame]:
    """The answer's tables, by the stem of their file's name."""
    covers, times = np.meshgrid(answer.covers, answer.cover_times, indexing="ij")
    probabilities = _chances(answer.by_time, time=answer.times)
    events = probabilities["event"] + "_time"
    sources = {name: COUNTED if name in answer.withheld else SURROGATE for name in answer.counted}
    probabilities["source"] = events.map(sources | {FIB: "closed_form"})
    for name, band in answer.counted.items():
        for column, edge in band.named("counted").items():
            probabilities.loc[events == name, column] = edge
    probabilities[LEAST_INDEX] = probabilities.pop(LEAST_INDEX)
    return {
        "probabilities": probabilities,
        "covers": _chances(answer.covers_at_design_life(), cover=answer.covers),
        "covers_and_times": _chances(answer.by_cover, cover=covers, time=times),
        "least_cover": _intervals(answer.least_cover, "least_cover"),
        "target_passed": _intervals(answer.target_passed, "time"),
    }


def _chances(bands: Mapping[str, Band], **axes: np.ndarray) -> pd.DataFrame:
    rows = [
        (name.removesuffix("_time"), *row)
        for name, band in bands.items()
        for row in np.column_stack(
            [np.ravel(part) for part in (*axes.values(), *band, *[*stated_index(band)][:2])]
        )
    ]
    return pd.DataFrame(
        rows, columns=["event", *axes, *bounded("probability"), "reliability_index", LEAST_INDEX]
    )


def _intervals(found: Mapping[str, Band], column: str) -> pd.DataFrame:
    rows = [(name.removesuffix("_time"), *band) for name, band in found.items()]
    return pd.DataFrame(rows, columns=["event", *bounded(column)])
