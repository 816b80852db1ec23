"""Chloride profiles in plain concrete: the model's own transport and binding, in one dimension."""

import math
from collections import Counter
from contextlib import closing
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from covercrack import materials, schedule
from covercrack.case import Case
from covercrack.errors import InputError
from covercrack.fem.chloride import ChlorideTransport
from covercrack.fem.domain import Domain
from covercrack.fem.linear import LinearSystem
from covercrack.layout import boundary_depth
from covercrack.meshing import Grid

_CELLS = 240
_STEP_GROWTH = 1.2
_AFTER_A_CHANGE = np.geomspace(1e-3, 1, 24)[:-1]


def solve_profiles(case: Case, depths_mm: ArrayLike, times_days: ArrayLike) -> np.ndarray:
    """Total chloride (time, depth) in % of binder, behind one face of a very thick member."""
    depths, times = (np.atleast_1d(np.asarray(a, dtype=float)) for a in (depths_mm, times_days))
    if not (np.isfinite([*depths, *times]).all() and depths.min() >= 0 and times.min() > 0):
        raise InputError("a profile needs finite depths of 0 mm or more, and times above 0 days")
    last = float(times.max())
    case = case.model_copy(update={"duration": last})
    pore_diffusivity = materials.MM2_PER_DAY * materials.chloride_diffusivity(case) / case.porosity
    penetration = 7 * math.sqrt(pore_diffusivity * schedule.matured_time(case, last))
    nodes = boundary_depth(case) + penetration * np.linspace(0, 1, _CELLS + 1) ** 2
    changes = schedule.barrier_changes(case, last)
    if case.barrier_life:  # Under a barrier, the convection zone is concrete like the rest.
        nodes = np.union1d(np.linspace(0, nodes[0], _CELLS // 6), nodes)
    cells = np.column_stack([np.arange(len(nodes) - 1), np.arange(1, len(nodes))])

    count = math.ceil(math.log(100 * last / times.min(), _STEP_GROWTH))
    kinks = [time for time, _ in case.surface_history if 0 < time < last]
    for change, following in pairwise([*changes, last]):  # Steps start small again after each.
        kinks += [change, *(change + (following - change) * _AFTER_A_CHANGE)]
    ends = np.union1d(np.geomspace(times.min() / 100, last, count)[:-1], [*times, *kinks])

    domain = Domain(Grid(nodes[:, None], cells, np.zeros(len(cells), dtype=bool)))
    with closing(LinearSystem(domain, "diffusion", Counter())) as system:
        exposed, face = domain.points[:, 0] <= boundary_depth(case), 1.0 * (domain.node_ids == 0)
        chloride = ChlorideTransport(case, domain, system, exposed, face)
        (free, bound), zeros = chloride.initial(), np.zeros(len(nodes))
        profiles = {}
        for start, end in zip([0.0, *ends], ends, strict=False):
            free, bound = chloride.advance(free, bound, start, end, zeros, zeros)
            content = domain.gather_nodes(chloride.content(free, bound))
            profiles[end] = np.interp(depths, nodes, content)
    return np.array([profiles[time] for time in times])
