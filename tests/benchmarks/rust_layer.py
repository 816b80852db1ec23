"""How the widths of a run with a rust layer converge with the mesh and with the step.

./run python tests/benchmarks/rust_layer.py
"""

import json
from dataclasses import replace

import covercrack
import numpy as np
from covercrack.resolution import RESOLUTIONS

PRISM = {
    "preset": "C35/45",
    "width": 150,
    "height": 150,
    "cover": 32,
    "bar_diameter": 16,
    "length_scale": 6,
    "porosity": 0.1,
    "corrosion": "impressed",
    "exposed_faces": [],
    "current_density": 10,
    "duration": "5.2 year",
    "output_interval": 1,
}
DEPTHS = (150, 300, 600)  # µm
# Each run has a number of elements for each length scale, and a factor on the limits of a step.
RUNS = [(3.3, 1.8), (4.5, 1.8), (7, 1.8), (10, 1.8), (3.3, 1), (3.3, 0.4), (3.3, 0.2)]


def main():
    widths = " | ".join(f"Width at {depth} µm" for depth in DEPTHS)
    print(f"| h | Step limits | Nodes | Steps | {widths} | Iron balance | Largest saturation |")
    standard = RESOLUTIONS["standard"]
    for elements, limits in RUNS:
        RESOLUTIONS["standard"] = replace(
            standard, elements_per_length_scale=elements, step_tolerance=limits
        )
        run = covercrack.solve(PRISM)
        assert run.status == "completed" and run.corrosion_depth[-1] > DEPTHS[-1]
        work = json.loads(run.work)
        widths = " | ".join(
            f"{width:.3f}" for width in np.interp(DEPTHS, run.corrosion_depth, run.crack_width)
        )
        balance = float(abs(run.iron_found / run.iron_released - 1).max())
        print(
            f"| ℓ/{elements:g} | × {limits:g} | {work['nodes']} | {work['steps']} | {widths} "
            f"| {balance:.0e} | {float(run.max_saturation[-1]):.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
