"""The limit states. Every probability, table, figure and sentence takes them from here.

Delaminated cover can fall off with no crack on its surface, so it counts as every width.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np
import xarray as xr
from covercrack import Case

from covercrack_workflow import palette
from covercrack_workflow.arrays import Array
from covercrack_workflow.shown_units import amount
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.service_life import ServiceLife, limit_width_of
from covercrack_workflow.uq import runs as sample
from covercrack_workflow.uq.passages import passages, visible_widths, width_passages

INITIATION, CRACKING, LIMIT_WIDTH = "initiation_time", "cracking_time", "limit_width_time"
DELAMINATION = "delamination_time"


class Use(IntEnum):
    """Where a limit state first appears. It appears in the later of these too."""

    EVERY_STUDY = auto()  # sweeps, indices and probabilities.csv
    SERVICE_LIFE = auto()
    UPDATE = auto()


@dataclass(frozen=True)
class LimitState:
    """One declaration. `states_of` gives those that a study has, each with its `level`."""

    name: str  # of its time; the service-life tables leave out `_time`
    noun: str
    wording: str  # as in "the probability of ..."; `{level}` stands for the level with its unit
    use: Use
    follows: str | None  # the limit state that always comes first
    days_in: Callable[[xr.Dataset, float], Array]  # of each run, for a level; NaN if not reached
    colour: str
    dashes: str  # a name that matplotlib and Bokeh share
    marker: str = "o"
    # For a state with a level: its unit, and the study's value. Without one, it is not asked for.
    unit: str = ""
    level_in: Callable[[Case, ServiceLife | None], float | None] = lambda case, question: 0.0
    level: float = 0.0
    is_width: bool = False
    # For a separate state: like `days_in`, had each run that stopped gone on as it was going.
    continued_days_in: Callable[[xr.Dataset, float], Array] | None = None

    @property
    def is_separate(self) -> bool:
        """Whether it is a limit of its own, off the way from initiation to a failed cover.

        A run that stops at a failed cover may then stop too soon to show it.
        """
        return bool(self.unit) and not self.is_width

    @property
    def title(self) -> str:
        """As in a legend: `Cracking (0.05 mm)`."""
        name = self.noun.removeprefix("the ").capitalize()
        return f"{name} ({amount(self.level, self.unit)})" if self.level else name

    @property
    def event(self) -> str:
        """As in a sentence: `a 0.05 mm crack`."""
        return self.wording.format(level=amount(self.level, self.unit))

    def days(self, runs: xr.Dataset) -> Array:
        return self.days_in(runs, self.level)

    def censored_at(self, runs: xr.Dataset) -> Array:
        """The day after which a run does not show whether it is reached. Infinite for most runs."""
        hidden = sample.stopped(runs) & self.is_separate
        return np.where(hidden, runs["end_time"].values, sample.failed_at(runs))


States = Mapping[str, LimitState]


def _cracking_days(runs: xr.Dataset, _: float) -> Array:
    return np.fmin(runs[CRACKING].values, runs[DELAMINATION].values)


def _width_days(runs: xr.Dataset, width: float) -> Array:
    passed = width_passages(runs, *visible_widths(runs), np.array([width]))[:, 0]
    return np.maximum(np.fmin(passed, runs[DELAMINATION].values), _cracking_days(runs, width))


def _depth_days(runs: xr.Dataset, depth: float) -> Array:
    series = runs["corrosion_depth"].transpose("run", "time").values
    return passages(runs, series, runs["final_corrosion_depth"].values, np.array([depth]))[:, 0]


def _continued_depth_days(runs: xr.Dataset, depth: float) -> Array:
    ends, lost = runs["end_time"], runs["final_corrosion_depth"]
    # The last rate is that since the last stored time, or else since initiation.
    earlier = runs["corrosion_depth"].where(runs["time"] < ends)
    since = np.fmax(runs["time"].where(earlier > 0).fillna(0).max("time"), runs[INITIATION])
    rate = (lost - earlier.fillna(0).max("time")) / (ends - since)
    continued = (ends + (depth - lost) / rate).where((rate > 0) & sample.stopped(runs)).values
    days = _depth_days(runs, depth)
    return np.where(np.isnan(days), continued, days)


# A new one goes last, so that rows and random numbers keep their places.
_DECLARED = (
    LimitState(
        INITIATION,
        noun="initiation",
        wording="corrosion starting",
        use=Use.EVERY_STUDY,
        follows=None,
        days_in=lambda runs, _: runs[INITIATION].values,
        colour=palette.BLUE,
        dashes="solid",
        marker="s",
    ),
    LimitState(
        CRACKING,
        noun="cracking",
        wording="a {level} crack",
        use=Use.EVERY_STUDY,
        follows=INITIATION,
        days_in=_cracking_days,
        colour=palette.ORANGE,
        dashes="dashdot",
        marker="^",
        is_width=True,
        unit="mm",
        level_in=lambda case, question: case.cracking_width,
    ),
    LimitState(
        LIMIT_WIDTH,
        noun="the limit width",
        wording="a crack wider than {level}",
        use=Use.SERVICE_LIFE,
        follows=CRACKING,
        days_in=_width_days,
        colour=palette.VERMILION,
        dashes="dashed",
        is_width=True,
        unit="mm",
        level_in=lambda case, question: limit_width_of(question, case),
    ),
    LimitState(
        DELAMINATION,
        noun="delamination",
        wording="delaminated cover",
        use=Use.UPDATE,
        follows=LIMIT_WIDTH,
        days_in=lambda runs, _: runs[DELAMINATION].values,
        colour=palette.PURPLE,
        dashes="solid",
        marker="D",
    ),
    LimitState(  # that of EN 1992-1-1:2023, as JCSS quotes it
        "steel_loss_time",
        noun="steel loss",
        wording="a mean steel loss of {level}",
        use=Use.SERVICE_LIFE,
        follows=INITIATION,
        days_in=_depth_days,
        continued_days_in=_continued_depth_days,
        colour=palette.SKY,
        dashes="dotted",
        unit="µm",
        level_in=lambda case, question: question.limit_depth if question else None,
    ),
)
LIMIT_STATES: States = {state.name: state for state in _DECLARED}
IN_EVERY_STUDY: States = {s.name: s for s in _DECLARED if s.use == Use.EVERY_STUDY}


def states_of(study: Study, use: Use | None = None) -> States:
    """By default, those that the study's own answer has."""
    use = use or (Use.SERVICE_LIFE if study.service_life else Use.EVERY_STUDY)
    if use == Use.EVERY_STUDY and "cracking_width" in study.medians():
        return IN_EVERY_STUDY  # Each run has a level of its own.
    case = study.median_case()
    return {
        state.name: replace(state, level=level)
        for state in _DECLARED
        if state.use <= use and (level := state.level_in(case, study.service_life)) is not None
    }


def leading_to(name: str, among: Collection[str]) -> str | None:
    """The last of these limit states that must come before this one."""
    before = LIMIT_STATES[name].follows
    return before if before is None or before in among else leading_to(before, among)


def in_order(days: Mapping[str, Array]) -> dict[str, Array]:
    """Predicted days, with no limit state before one that leads to it."""
    ordered: dict[str, Array] = {}
    for name, own in days.items():
        before = leading_to(name, ordered)
        ordered[name] = np.maximum(ordered[before] if before else 0.0, own)
    return ordered
