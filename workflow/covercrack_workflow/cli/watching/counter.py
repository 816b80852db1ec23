"""Counts the runs of a call as its jobs end them, and estimates the time for the rest."""

import time
from collections.abc import Sequence

from covercrack_workflow.pipeline.planner import Plan
from covercrack_workflow.wording import duration_in_words


class RunCounter:
    """Equal cases count once, in whichever stores they occur."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._plans = plans
        self._costs = {  # estimated seconds, of the runs that this call solves
            run.id: run.cost.seconds
            for plan in plans
            for run in plan.design.runs_among(plan.states.unsolved)
        }
        self.total = len({run for plan in plans for run in plan.design.cases})
        self.left, self.failed = set(self._costs), 0
        self._first_start: float | None = None
        self._last_end = 0.0

    def look(self) -> None:
        now = time.monotonic()
        states = {run: state for plan in self._plans for run, state in plan.states.look().items()}
        if self._first_start is None and self._costs.keys() & states:
            self._first_start = now
        left = {run for run in self._costs if run not in states or not states[run].has_ended}
        if len(left) < len(self.left):
            self._last_end = now
        self.left, self.failed = left, sum(state.failed for state in states.values())

    def time_left(self) -> str:
        """The runs' estimated costs, scaled by the time that the ended ones really took."""
        if self._first_start is None:
            return "waiting for the first job"
        left = sum(self._costs[run] for run in self.left)
        ended = sum(self._costs.values()) - left
        if self._last_end <= self._first_start or ended <= 0:
            return "time left not yet known"
        seconds = (self._last_end - self._first_start) * left / ended
        return f"about {duration_in_words(seconds)} left"
