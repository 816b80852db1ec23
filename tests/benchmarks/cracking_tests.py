"""The corrosion that cracks the cover, in the members of docs/validation.md.

    ./run python tests/benchmarks/cracking_tests.py [prisms stirrups slabs restraint anode]

A depth is that of the steel where it corrodes, by Faraday's law. The rust is the dense one.
"""

import sys

import covercrack
import numpy as np
from solver_speed import two_at_once

MICRONS_A_DAY = 100 * 11.6 / 365.25  # at 100 µA/cm²
SHARED = {"bar_diameter": 16, "corrosion": "impressed", "current_density": 100, "duration": 200}
SHARED |= {"stop_width": 0.05, "exposed_faces": [], "length_scale": "auto", "resolution": "draft"}
SLAB = {"preset": "C30/37", "section": "slab", "height": 200, "bar_spacing": 200}
SLAB |= {"stop_at_delamination": True}
STIRRUP = {"preset": "C25/30", "bar_diameter": 8, "cover": 20, "height": 200, "stop_width": None}
FINER = {"resolution": "standard"}
STIRRUP_SLAB = STIRRUP | {"section": "slab", "bar_spacing": 150}
PRISM = {"preset": "C25/30", "cover": 42}
STIRRUP_DEPTHS = np.array([254, 513])  # µm, the least and the most that the nine beams lost
LONG_PRISM = {"preset": "C35/45", "width": 150, "height": 150, "length": 200, "cover": 32}
PARTS = {
    "prisms": {"100 mm prism, central bar": PRISM | FINER, "the same at draft": PRISM},
    "stirrups": {
        "stirrup in a held slab": STIRRUP_SLAB | FINER,
        "stirrup in a free prism": STIRRUP | {"width": 150} | FINER,
        "a slab of 350 mm at draft": STIRRUP_SLAB | {"height": 350},
    },
    "slabs": {f"slab, cover of {cover} mm": SLAB | {"cover": cover} for cover in (24, 48, 70)},
    "restraint": {
        f"{name}, cover of {cover} mm": member | {"cover": cover}
        for name, member in (
            ("restraint 0.5", SLAB | {"restraint": 0.5}),
            ("restraint 0", SLAB | {"restraint": 0}),
            ("five bars, free", SLAB | {"section": "beam", "bars": 5, "width": 1000}),
        )
        for cover in (24, 48, 70)
    },
    "anode": {"prism, anode of 32 mm": LONG_PRISM | {"anodic_length": 32}},  # a quarter of an hour
}


def result(values):
    if "stop_width" in values:
        days = STIRRUP_DEPTHS / MICRONS_A_DAY
        run = covercrack.solve(SHARED | values | {"duration": days[-1] + 1})
        widths = np.interp(days, run.time, run.widest_crack.max("face"))
        return f"{widths[0]:.2f} to {widths[1]:.2f} mm wide ({run.status.item()})"
    run = covercrack.solve(SHARED | values)
    days = np.fmin(run.cracking_time, run.delamination_time)
    if np.isnan(days):
        return f"no crack at {MICRONS_A_DAY * float(run.end_time):.0f} µm ({run.status.item()})"
    event = "delaminates" if days == run.delamination_time else "cracks"
    return f"{event} at {MICRONS_A_DAY * float(days):.0f} µm"


if __name__ == "__main__":
    cases = {name: case for part in sys.argv[1:] or PARTS for name, case in PARTS[part].items()}
    for name, found in zip(cases, two_at_once(result, cases.values()), strict=True):
        print(f"{name}: {found}", flush=True)
