"""Chloride at a bar under a membrane or a coating, from a 1D solution for many sections at once.

It has the solver's own barrier and its binding, which is never reversed. It is coarse, since the
surrogate fits what it leaves. Arrays are [node or time, point].
"""

import numpy as np
from covercrack import materials, schedule
from covercrack.parameters import Parameters
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array

Mask = NDArray[np.bool_]

LONGEST = 2  # durations, for which the solution is followed
_TIMES = np.append(np.linspace(0, 1, 29)[1:] ** 2, np.linspace(1, LONGEST, 7)[1:])  # in durations
_AFTER_THE_FIRST = (0.003, 0.01, 0.025, 0.05)  # further times after the first two changes
_IN_THE_ZONE, _IN_THE_COVER = 2, 10  # cells
_BEHIND = np.cumprod(np.full(8, 1.5))  # cells, as multiples of one in the cover
_THINNEST_ZONE = 0.05  # mm
_GAMMA = 1 - 0.5**0.5  # the solver's two-stage scheme
# A bar dams chloride about as if it lay this many radii nearer to the face.
_DAMMING = 0.85
_TRACE = 1e-12  # of the surface content; anything less is slow to compute with


def times_of(values: Parameters, count: int) -> Array:
    """Times that hold each section's own changes of its barrier."""
    end = LONGEST * values.duration
    layings = schedule.barrier_layings(values, end)
    ends = [laying + values.barrier_life for laying in layings]
    later = [t + step * values.duration for t in (layings[0], ends[0]) for step in _AFTER_THE_FIRST]
    rows = [*(values.duration * _TIMES), *layings, *ends, *later]
    times = np.sort([np.broadcast_to(row, count) for row in rows], axis=0)
    times = np.clip(times, values.duration * _TIMES[0] / 10, end)
    # No two may be equal, since they are interpolated between.
    return np.asarray(times * (1 + 1e-9 * np.arange(len(times)))[:, None])


def share_under_a_barrier(
    values: Parameters, cover: Array, gain: Array, days: Array, matured: Array
) -> Array:
    """The rise of the content at the bar by these `days`, as a share of the surface's `gain`.

    `cover` is that under the convection zone, and `matured` is the matured time.
    """
    zone = np.broadcast_to(np.maximum(values.exposure_depth, _THINNEST_ZONE), cover.shape)
    cell = cover / (1 + _DAMMING * values.bar_diameter / (2 * cover)) / _IN_THE_COVER
    lengths = np.array(
        [*[zone / _IN_THE_ZONE] * _IN_THE_ZONE, *[cell] * _IN_THE_COVER, *np.outer(_BEHIND, cell)]
    )
    line = _Line(lengths, materials.equilibrium_binding(values))
    leak = 0.0 if values.barrier_thickness is None else 1 / values.barrier_thickness
    middles = days - np.diff(days, axis=0, prepend=0) / 2
    surface = np.broadcast_to(schedule.boundary_content(values, middles), days.shape)
    surface = (surface - values.initial_chloride) / gain
    diffusivity = materials.MM2_PER_DAY * materials.apparent_diffusivity(values)
    spreads = diffusivity * np.diff(matured, axis=0, prepend=0)
    steps = zip(spreads, surface, schedule.is_under_barrier(values, middles), strict=True)
    shares = np.array([line.advance(*step, leak) for step in steps])
    is_corner = values.bar_position == "corner" and len(values.exposed_faces) > 1
    return 1 - (1 - shares) ** 2 if is_corner else shares


class _Line:
    """Free chloride, and the most that each node has had. Binding holds β times the latter."""

    def __init__(self, lengths: Array, binding: Array | float) -> None:
        self._conductances, self._binding = 1 / lengths, binding
        padded = np.pad(lengths, ((1, 1), (0, 0)))
        self._volumes = (padded[1:] + padded[:-1]) / 2
        self._free = np.full(self._volumes.shape, _TRACE)
        self._most, self._was_covered = self._free.copy(), np.zeros(lengths.shape[1], dtype=bool)

    def advance(
        self, spread: Array, surface: Array, is_covered: Mask, leak: Array | float
    ) -> Array:
        """Take a step in which Dτ rises by `spread`. It returns the total content at the bar."""
        beta = self._binding
        # Where nothing covers the face, a strong tie to the surface stands for the prescribed zone.
        ties = np.zeros((_IN_THE_ZONE + 1, len(spread)))
        ties[:], ties[0] = 1e4 * ~is_covered, np.where(is_covered, leak, 1e4)
        rate = _GAMMA * (1 + beta) * spread
        binds = self._free >= self._most
        binds[: _IN_THE_ZONE + 3] &= ~is_covered | self._was_covered
        start = self._free + beta * self._most
        first = self._stage(start, binds, rate, ties, surface)
        second = start + (1 - _GAMMA) / _GAMMA * (first - start)
        total = self._stage(second, first >= (1 + beta) * self._most, rate, ties, surface)
        self._most = np.maximum(self._most, total / (1 + beta))
        self._free, self._was_covered = total - beta * self._most, is_covered
        return np.asarray(total[_IN_THE_ZONE + _IN_THE_COVER] / (1 + beta))

    def _stage(self, total: Array, binds: Mask, rate: Array, ties: Array, surface: Array) -> Array:
        """The total content after an implicit step, for a guess of the nodes that bind."""
        capacity, held = 1 + self._binding * binds, self._binding * self._most * ~binds
        links = rate * self._conductances
        diagonal, load = capacity * self._volumes, (total - held) * self._volumes
        diagonal[1:] += links
        diagonal[:-1] += links
        diagonal[: len(ties)] += rate * ties
        load[: len(ties)] += rate * ties * surface
        for node, link in enumerate(links):  # Thomas's algorithm, on all the points at once
            share = link / diagonal[node]
            diagonal[node + 1] -= share * link
            load[node + 1] += share * load[node]
        load[-1] /= diagonal[-1]
        for node in reversed(range(len(links))):
            load[node] = (load[node] + links[node] * load[node + 1]) / diagonal[node]
        return np.asarray(capacity * load + held)
