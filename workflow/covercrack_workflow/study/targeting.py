"""The targeted design, which spends most runs on the sections that corrode in time.

The closed form ranks many sections by how soon they start to corrode, and the ranks are cut into
strata. A stratum's runs are spread evenly over its ranks, and share its probability.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np
from covercrack import Case
from covercrack.case import MOST_FORCED_STEPS, MOST_LAYINGS, MOST_OUTPUT_TIMES
from covercrack.parameters import LONGEST_DAYS

from covercrack_workflow.study import protected_cover
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.designs import Sampling, draw, rounded, sobol_points
from covercrack_workflow.study.population import Inputs, Population

if TYPE_CHECKING:
    import pandas as pd


class Stratum(StrEnum):
    IN_TIME = "in time"  # The closed form expects corrosion within the duration.
    NEAR = "near"  # the next sections, which show it if that expectation is too low
    FAR = "far"
    OTHER_COVER = "other cover"  # in time, under another of the designs; it has no weight


# The strata of each eight runs, so a larger design starts with the smaller one's runs.
_TURNS = (
    *(Stratum.IN_TIME, Stratum.OTHER_COVER, Stratum.IN_TIME, Stratum.NEAR),
    *(Stratum.IN_TIME, Stratum.OTHER_COVER, Stratum.IN_TIME, Stratum.FAR),
)
SHOWS_DAMAGE = (Stratum.IN_TIME, Stratum.OTHER_COVER)

_SECTIONS, _SECTIONS_OF_A_COVER = 2**14, 2**9
_LEAST_IN_TIME, _MOST_IN_TIME, _LEAST_NEAR = 2**-8, 0.8, 0.05  # shares of the sections
# Hardly a run starts to corrode before this share of the closed form's matured time.
_UNDER_ONE_FACE, _AT_A_CORNER = 0.6, 0.4
# A run that is to show damage may last this many durations. The stages follow a history for four.
_LONGER, _LONGER_WITH_A_HISTORY = 10, 4


@dataclass(frozen=True)
class Draws:
    """A sample's runs. `places` has the stratum, rank and weight of each, in a targeted design."""

    inputs: "pd.DataFrame"
    places: "pd.DataFrame | None" = None


def draws_of(population: Population, sampling: Sampling, case: Case | None) -> Draws:
    if not sampling.is_targeted:
        return Draws(draw(population.uncertain, sampling, population.correlations))
    import pandas as pd

    assert case is not None
    sections = population.inputs(population.ranks(_SECTIONS, sampling.seed + 1))
    order, in_time = _ranked(case, sections)
    first = min(max(in_time, _LEAST_IN_TIME), _MOST_IN_TIME)
    second = min(first + max(first, _LEAST_NEAR), (1 + first) / 2)
    ends = {Stratum.IN_TIME: (0, first), Stratum.NEAR: (first, second), Stratum.FAR: (second, 1)}
    turns = [turn if turn in ends or population.built else Stratum.IN_TIME for turn in _TURNS]
    strata = np.resize(np.array(turns, dtype=object), sampling.runs)

    inputs = pd.DataFrame(np.nan, range(sampling.runs), population.names)
    places = pd.DataFrame({"stratum": strata.astype(str), "rank": np.nan, "weight": 0.0})
    for stratum, rng in zip(Stratum, np.random.default_rng(sampling.seed).spawn(4), strict=True):
        rows = np.flatnonzero(strata == stratum)
        along, across = sobol_points(2, len(rows), rng).T
        if stratum in ends:
            low, high = ends[stratum]
            ranks = low + (high - low) * along
            inputs.loc[rows] = pd.DataFrame(sections).values[order[(ranks * _SECTIONS).astype(int)]]
            places.loc[rows, "rank"], places.loc[rows, "weight"] = ranks, (high - low) / len(rows)
        elif len(rows):
            covers = population.uncertain[population.names.index("cover")].quantile(along)
            for row, cover, rank in zip(rows, covers, across, strict=True):
                inputs.loc[row] = _in_time_under(cover, rank, case, sections)
    if sampling.shares_damage and "current_density" in inputs:
        inputs["current_density"] = 0.0
    return Draws(rounded(inputs), places)


def run_on(case: Case) -> dict[str, float]:
    """The changes that let a run go on until its cover fails. Without a stop it has none."""
    if case.stop_width is None:
        return {}
    longer = _LONGER_WITH_A_HISTORY if case.current_history else _LONGER
    longer = protected_cover.LONGEST if case.barrier_life else longer
    interval = float(case.output_times()[1])
    # The longer case must still be valid, and one step is spared for rounding.
    steps = (
        (MOST_OUTPUT_TIMES - 1) * interval,
        (MOST_FORCED_STEPS - 1) * (case.max_time_step or np.inf),
    )
    layings = (MOST_LAYINGS - 1) * (case.barrier_interval or np.inf)
    longest = max(min(LONGEST_DAYS, layings, *steps), case.duration)
    return {"duration": min(longer * case.duration, longest), "output_interval": interval}


def _ranked(case: Case, sections: Inputs) -> tuple[np.ndarray, float]:
    """The sections in the order in which they should corrode, and the share that is in time."""
    closed = ClosedForm(case, sections)
    needed = closed.log_matured_time_to(closed.similarity(closed.threshold))
    converges = len(case.exposed_faces) > 1 or case.section == "round" or not closed.is_plain
    sooner = _AT_A_CORNER if converges else _UNDER_ONE_FACE
    log_days, _ = closed.log_days(needed + np.log(sooner))
    return np.argsort(log_days, kind="stable"), float(np.mean(log_days <= np.log(case.duration)))


def _in_time_under(cover: float, rank: float, case: Case, sections: Inputs) -> list[float]:
    some = {name: values[:_SECTIONS_OF_A_COVER] for name, values in sections.items()}
    some["cover"] = np.full(_SECTIONS_OF_A_COVER, cover)
    order, in_time = _ranked(case, some)
    row = order[int(rank * max(in_time, 4 * _LEAST_IN_TIME) * _SECTIONS_OF_A_COVER)]
    return [values[row] for values in some.values()]
