"""The corrosion that cracks a slab, and a prism with a short anode, for docs/validation.md.

    ./run python tests/benchmarks/held_covers.py

The depth is that of the steel where it corrodes, by Faraday's law. Every dimension is assumed.
"""

import covercrack
import numpy as np
from solver_speed import header, row, two_at_once

MICRONS_A_DAY = 11.6 / 365.25  # for each µA/cm²
SHARED = {"bar_diameter": 16, "corrosion": "impressed", "current_density": 100, "duration": 200}
SHARED |= {"stop_width": 0.05, "exposed_faces": [], "length_scale": "auto", "resolution": "draft"}
SLAB = {"preset": "C30/37", "section": "slab", "height": 200, "bar_spacing": 200}
SLAB |= {"stop_at_delamination": True}
PRISM = {"preset": "C35/45", "width": 150, "height": 150, "length": 200, "cover": 32}
CASES = {
    "prism, anode of 32 mm": PRISM | {"anodic_length": 32},
    **{f"slab, cover of {cover} mm": SLAB | {"cover": cover} for cover in (24, 48, 70)},
}


def depth(values):
    run = covercrack.solve(SHARED | values)
    days, rate = np.fmin(run.cracking_time, run.delamination_time), MICRONS_A_DAY * 100
    if np.isnan(days):
        return f"over {rate * float(run.end_time):.0f} ({run.status.item()})"
    return f"{rate * float(days):.0f}" + " (delamination)" * bool(days == run.delamination_time)


if __name__ == "__main__":
    header("Member", "µm of steel at cracking")
    for name, found in zip(CASES, two_at_once(depth, CASES.values()), strict=True):
        row(name, found)
