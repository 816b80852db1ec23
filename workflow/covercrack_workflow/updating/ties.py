"""The limit states of a section whose width was read, tied to the curve of that width.

The surrogate fits a width and each limit state apart, so their errors are independent. A reading
would then pin the width and leave the limit states as unsure as before: a section could have a
0.1 mm crack and yet be uncracked. So each limit state is put where the width reaches its level, or
sooner, as in the runs, in which another face or a delamination may get there first.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import ndtr

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.updating.sampler import picked
from covercrack_workflow.uq.limit_states import States
from covercrack_workflow.uq.outcomes import series_of
from covercrack_workflow.uq.passages import width_passages
from covercrack_workflow.uq.runs import inputs_of
from covercrack_workflow.uq.staged.damage import WIDTHS, Charge
from covercrack_workflow.uq.staged.model import Forecast, StagedModel


@dataclass(frozen=True)
class Tie:
    series: str
    level: float
    # In rising order: each run's charge at the limit state, over that at the series' level.
    shares: Array

    def days(self, forecast: Forecast, scatter: Array) -> Array:
        """`scatter` is [section, link]. The limit states' own link is free, so it picks a run."""
        assert forecast.model.damage is not None
        ranks = ndtr(scatter[:, 1 + forecast.model.damage.links_of(WIDTHS)[0]])
        shares = self.shares[picked(np.ones(len(self.shares)), ranks), None]
        return forecast.days_to_level(self.series, self.level, shares)


def ties_to(series: str, stages: StagedModel, runs: xr.Dataset, states: States) -> dict[str, Tie]:
    """For each limit state that is a width, and that some run reaches."""
    levels = {name: state.level for name, state in states.items() if state.is_width}
    curves, finals = (part.values for part in series_of(runs, series))
    passed = width_passages(runs, curves, finals, np.array(list(levels.values())))
    passed = np.fmin(passed, runs["end_time"].values[:, None])
    closed = ClosedForm(stages.case, inputs_of(runs, stages.uncertain))
    charge = Charge(closed, runs["initiation_time"].values[:, None])
    ties = {}
    for (event, level), by_width in zip(levels.items(), charge.at(passed).T, strict=True):
        at_event = charge.at(states[event].days(runs)[:, None])[:, 0]
        if (shown := (at_event > 0) & (by_width > 0)).any():
            shares = np.minimum(at_event[shown] / by_width[shown], 1)
            ties[event] = Tie(series, level, np.sort(shares))
    return ties
