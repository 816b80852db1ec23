"""About how much a case costs to solve, without solving it.

tests/benchmarks/cost_fit.py fits the constants.
"""

from dataclasses import dataclass

from covercrack.case import Case
from covercrack.resolution import RESOLUTIONS
from covercrack.sizing import estimate_nodes
from covercrack.symmetry import solved_part


@dataclass(frozen=True)
class Cost:
    """The expected time, memory and size of one run."""

    seconds: float  # on one core, without the imports
    megabytes: float  # at the peak, with the imports
    nodes: int


def expected_steps(case: Case) -> float:
    steps = 30 + 28 / RESOLUTIONS[case.resolution].step_tolerance
    if case.max_time_step is not None:
        steps = max(steps, case.duration / case.max_time_step / 2)
    return steps


def estimate(case: Case) -> Cost:
    """Estimate a run that cracks, to a factor of four. Other runs cost less."""
    nodes, steps = estimate_nodes(case, solved_part(case)), expected_steps(case)
    thousands = nodes / 1000
    if case.dimension == 2:
        seconds, megabytes = 0.066 * steps * thousands, 300 + 14 * thousands
    else:
        seconds, megabytes = 0.13 * steps * thousands**1.5, 300 + 30 * thousands**1.25
    return Cost(0.1 + seconds * (1 if case.current_density else 0.1), megabytes, nodes)
