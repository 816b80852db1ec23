"""Fit the constants of solver/covercrack/cost.py to runs that crack. Run it on an idle machine:

./run python tests/benchmarks/cost_fit.py
"""

import covercrack
import numpy as np
from covercrack import cost
from random_structures import random_structure
from solver_speed import CORNER_BAR, apart, header, measure, row

PRISM = {"length": 100, "width": 50, "height": 50, "bar_diameter": 10, "cover": 10, "duration": 60}
PRISM |= {"corrosion": "impressed", "current_density": 6, "resolution": "draft"}
SEEDS = range(24)  # of the random structures; those that do not crack are left out


def cases():
    yield from ({"resolution": name} for name in ("draft", "standard", "fine"))
    yield from ({"mesh_size": 0.35}, CORNER_BAR, {"cover": 40, "resolution": "draft"})
    yield from (PRISM | {"mesh_size": size, "anodic_length": 50} for size in (2, 1.6, 1.3))
    yield from (random_structure(seed)[1].model_dump(exclude_unset=True) for seed in SEEDS)


def main():
    rows = {2: [], 3: []}
    header("Dimension", "Nodes", "Steps", "Seconds", "Estimate", "MB", "Estimate")
    for values in cases():
        case, run = covercrack.make_case(values), apart(measure, values)
        if run["has_cracked"]:
            guess, steps = cost.estimate(case), cost.expected_steps(case)
            found = run["seconds"], guess.seconds, run["megabytes"], guess.megabytes
            row(case.dimension, guess.nodes, f"{steps:.0f}", *(f"{x:.1f}" for x in found))
            rows[case.dimension].append((guess.nodes / 1000, steps, *found))
    for dimension, table in rows.items():
        thousands, steps, seconds, guessed, megabytes, allowed = np.transpose(table)
        power, factor = np.polyfit(np.log(thousands), np.log(seconds / steps), 1)
        ratios = guessed / seconds
        print(
            f"{dimension}D: seconds = {np.exp(factor):.4f} * steps * thousands**{power:.2f}. "
            f"cost.py gives {ratios.min():.2f} to {ratios.max():.2f} times the seconds, and "
            f"at least {(allowed / megabytes).min():.2f} times the memory."
        )


if __name__ == "__main__":
    main()
