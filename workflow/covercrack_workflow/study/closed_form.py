"""The initiation model of fib Bulletin 34, for many sets of inputs at once.

C = C0 + (Cs - C0) erfc(x / (2 √(D τ))) reaches the threshold at the bar. x is the cover under the
convection zone, and τ is the matured time, which holds ageing and temperature.

Behind an existing crack or a barrier, τ is an equivalent time: that in which sound, bare cover
would let as much chloride reach the bar. All else then stays as it is.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from covercrack import Case, materials, schedule
from covercrack.case import unchecked_values
from scipy.special import erfc, erfcinv

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.cracked_cover import share_through_the_crack
from covercrack_workflow.study.protected_cover import share_under_a_barrier, times_of

# The times at which the matured time is tabulated, in durations. A power law is exact between them.
_TIMES = np.append(np.geomspace(1e-5, 0.03, 8)[:-1], np.geomspace(0.03, 4, 17))
_TIMES_WITH_A_CRACK = np.geomspace(1e-7, 10, 41)  # An open one fills within days.
_THINNEST = 0.5  # mm of concrete under the convection zone


def why_fib_does_not_apply(case: Case) -> str | None:
    """Why the closed form alone does not describe this case, if it does not."""
    if case.corrosion == "impressed":
        return "an impressed current needs no initiation"
    if case.surface_history or case.surface_growth_time:
        return "it needs a constant surface content"
    if case.existing_crack_width:
        return "it is for cover without cracks"
    if case.barrier_life:
        return "it knows no membrane or coating"
    if "top" not in case.exposed_faces:
        return "the face over the bars is not exposed"
    return None


class ClosedForm:
    """The case with each point of `inputs` in turn. Arrays have one value for each point."""

    def __init__(self, case: Case, inputs: Mapping[str, Array]) -> None:
        self.case, self.inputs = case, inputs
        self.values = values = unchecked_values(case, inputs)
        self.count = len(next(iter(inputs.values())))
        self.threshold = self.spread(materials.critical_content(values))
        self.depth = self.spread(np.maximum(values.cover - values.exposure_depth, _THINNEST))
        # A surface content that changes is stood in for by its peak.
        moments = [0.0, case.duration, *(t for t, _ in case.surface_history if t < case.duration)]
        contents = [self.spread(schedule.boundary_content(values, np.array(t))) for t in moments]
        self._surface = np.max(contents, axis=0) * bool(case.exposed_faces)
        self._gain = np.maximum(self._surface - values.initial_chloride, 1e-12)
        self._diffusivity = materials.MM2_PER_DAY * materials.apparent_diffusivity(values)

    def spread(self, value: Any) -> Array:
        """A value that may be the same everywhere, as one for each point."""
        return np.broadcast_to(np.asarray(value, dtype=float), self.count)

    def similarity(self, content: Any) -> Array:
        """z = erfc⁻¹((C - C0)/(Cs - C0)): infinite for a content that is there from the start, and
        zero for one that is never reached."""
        gain = content - self.values.initial_chloride
        return np.abs(erfcinv(np.clip(gain / self._gain, 0, 1)))  # erfcinv(1) is minus zero

    def content(self, similarity: Array) -> Array:
        """The inverse of `similarity`."""
        initial = self.values.initial_chloride
        return initial + (self._surface - initial) * erfc(similarity)

    def log_matured_time_to(self, similarity: Array) -> Array:
        """ln τ at which the content of this similarity reaches the bar."""
        with np.errstate(divide="ignore"):
            return 2 * np.log(self.depth / (2 * similarity)) - np.log(self._diffusivity)

    @property
    def is_plain(self) -> bool:
        """Whether τ is the matured time itself, and no equivalent one."""
        return not (self.case.existing_crack_width or self.case.barrier_life)

    def log_matured_time(self, days: Any) -> Array:
        if self.is_plain:
            return np.log(self.spread(schedule.matured_time(self.values, days)))
        with np.errstate(divide="ignore"):
            return _interpolated(np.log(self.spread(days)), *self._table)[0]

    def log_days(self, log_matured: Array) -> tuple[Array, Array]:
        """When τ first gets there, and the slope of ln t against ln τ. Arrays are [point, ...]."""
        return _interpolated(log_matured, self._highest_so_far, self._table[0])

    def initiation_times(self) -> Array:
        """In days. It is infinite where the threshold is never reached."""
        log_matured = self.log_matured_time_to(self.similarity(self.threshold))
        with np.errstate(over="ignore"):
            return np.exp(self.log_days(log_matured)[0])

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """ln t and ln τ, each as [time, point]."""
        case, values = self.case, self.values
        if case.barrier_life:
            days = times_of(values, self.count)
        else:
            days = case.duration * (_TIMES if self.is_plain else _TIMES_WITH_A_CRACK)[:, None]
        equivalent = matured = self._matured(days)
        if case.barrier_life:
            share = share_under_a_barrier(values, self.depth, self._gain, days, matured)
            equivalent = self._equivalent_time(share)
        if case.existing_crack_width:
            equivalent = equivalent + self._through_the_crack(days)
        return np.broadcast_to(np.log(days), matured.shape), np.log(equivalent)

    def _matured(self, days: Array) -> Array:
        return np.array([self.spread(schedule.matured_time(self.values, day)) for day in days])

    def _through_the_crack(self, days: Array) -> Array:
        """What the crack adds to τ. It counts only the days on which its mouth is open."""
        own = self.case.duration * _TIMES_WITH_A_CRACK[:, None]
        share = share_through_the_crack(self.values, self._cracked_depth, own, self._matured(own))
        added = self._equivalent_time(share)
        if not self.case.barrier_life:
            return added
        steps = np.diff(days, axis=0, prepend=0)
        is_open = ~schedule.is_under_barrier(self.values, days - steps / 2)
        opened = np.maximum(np.cumsum(steps * is_open, axis=0), own[0])
        axis = np.broadcast_to(np.log(own), added.shape)
        return np.exp(_interpolated(np.log(opened).T, axis, np.log(added))[0].T)

    @property
    def _cracked_depth(self) -> Array:
        """A corner bar has its crack in the thinner of its exposed covers."""
        side = self.values.side_cover
        if side is None or not {"left", "right"} & set(self.case.exposed_faces):
            return self.depth
        return np.clip(side - self.values.exposure_depth, _THINNEST, self.depth)

    def _equivalent_time(self, share: Array) -> Array:
        """The τ at which this share of the surface content is at the bar."""
        similarity = erfcinv(np.clip(share, 1e-300, 1 - 1e-6))
        return np.asarray((self.depth / (2 * similarity)) ** 2 / self._diffusivity)

    @cached_property
    def _highest_so_far(self) -> Array:
        return np.maximum.accumulate(self._table[1])


def _interpolated(at: Array, axis: Array, values: Array) -> tuple[Array, Array]:
    """Linear in each point's own table [row, point], and beyond its ends, with the slope."""
    shape = (-1, *[1] * (at.ndim - 1))
    before, points = np.zeros(at.shape, dtype=np.int16), np.arange(len(at)).reshape(shape)
    for row in axis[1:-1]:
        before += row.reshape(shape) < at
    start, first = axis[before, points], values[before, points]
    slope = (values[before + 1, points] - first) / np.maximum(
        axis[before + 1, points] - start, 1e-9
    )
    return first + slope * (at - start), slope
