"""The initiation model of fib Bulletin 34, for many sets of inputs at once.

C = C0 + (Cs - C0) erfc(x / (2 √(D τ))) reaches the threshold at the bar. x is the cover under the
convection zone, and τ is the matured time, which holds ageing and temperature.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from covercrack import Case, materials, schedule
from covercrack.case import unchecked_values
from scipy.special import erfc, erfcinv

from covercrack_workflow.arrays import Array

# The times at which the matured time is tabulated, in durations. A power law is exact between them.
_TIMES = np.append(np.geomspace(1e-5, 0.03, 8)[:-1], np.geomspace(0.03, 4, 17))
_THINNEST = 0.5  # mm of concrete under the convection zone


def why_fib_does_not_apply(case: Case) -> str | None:
    """Why the closed form alone does not describe this case, if it does not."""
    if case.corrosion == "impressed":
        return "an impressed current needs no initiation"
    if case.surface_history or case.surface_growth_time:
        return "it needs a constant surface content"
    if "top" not in case.exposed_faces:
        return "the face over the bars is not exposed"
    return None


class ClosedForm:
    """The case with each point of `inputs` in turn. Arrays have one value for each point."""

    def __init__(self, case: Case, inputs: Mapping[str, Array]) -> None:
        self.case, self.inputs = case, inputs
        self.values = values = unchecked_values(case, inputs)
        self.count = len(next(iter(inputs.values())))
        self.depth = self.spread(np.maximum(values.cover - values.exposure_depth, _THINNEST))
        # A surface content that changes is stood in for by its peak.
        moments = [0.0, case.duration, *(t for t, _ in case.surface_history if t < case.duration)]
        contents = [self.spread(schedule.boundary_content(values, np.array(t))) for t in moments]
        self._surface = np.max(contents, axis=0) * bool(case.exposed_faces)
        self._diffusivity = materials.MM2_PER_DAY * materials.apparent_diffusivity(values)

    def spread(self, value: Any) -> Array:
        """A value that may be the same everywhere, as one for each point."""
        return np.broadcast_to(np.asarray(value, dtype=float), self.count)

    def similarity(self, content: Any) -> Array:
        """z = erfc⁻¹((C - C0)/(Cs - C0)): infinite for a content that is there from the start, and
        zero for one that is never reached."""
        gain = content - self.values.initial_chloride
        room = np.maximum(self._surface - self.values.initial_chloride, 1e-12)
        return np.abs(erfcinv(np.clip(gain / room, 0, 1)))  # erfcinv(1) is minus zero

    def content(self, similarity: Array) -> Array:
        """The inverse of `similarity`."""
        initial = self.values.initial_chloride
        return initial + (self._surface - initial) * erfc(similarity)

    def log_matured_time_to(self, similarity: Array) -> Array:
        """ln τ at which the content of this similarity reaches the bar."""
        with np.errstate(divide="ignore"):
            return 2 * np.log(self.depth / (2 * similarity)) - np.log(self._diffusivity)

    def log_matured_time(self, days: Any) -> Array:
        return np.log(self.spread(schedule.matured_time(self.values, days)))

    def log_days(self, log_matured: Array) -> tuple[Array, Array]:
        """The inverse of `log_matured_time`, and the slope of ln t against ln τ there."""
        table, log_times = self._matured_table, np.log(self.case.duration * _TIMES)
        before = np.clip((table < log_matured).sum(axis=0) - 1, 0, len(_TIMES) - 2)
        start, end = (table[before + step, np.arange(self.count)] for step in (0, 1))
        slope = np.diff(log_times)[before] / np.maximum(end - start, 1e-9)
        return log_times[before] + slope * (log_matured - start), slope

    def initiation_times(self) -> Array:
        """In days. It is infinite where the threshold is never reached."""
        log_matured = self.log_matured_time_to(self.similarity(self.values.threshold))
        with np.errstate(over="ignore"):
            return np.exp(self.log_days(log_matured)[0])

    @cached_property
    def _matured_table(self) -> Array:
        return np.array([self.log_matured_time(days) for days in self.case.duration * _TIMES])
