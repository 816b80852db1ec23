"""Solve config/examples/slab.yaml, print what cracks first, and draw it.

python tests/benchmarks/structures_slab.py [docs/images/slab]
"""

import sys
from pathlib import Path

import covercrack
import numpy as np
from covercrack.layout import bar_centres
from covercrack_workflow.figures import style
from covercrack_workflow.study.loading import load_study
from matplotlib.patches import Circle

YEAR = 365.25
STUDY = Path(__file__).parents[2] / "config/examples/slab.yaml"
SHOWN_WIDTH, SHOWN_DEPTH = 300, 100  # mm


def draw(panel, case, run):
    """The solved half bay, mirrored and repeated."""
    x, y = run.points.values.T
    cells, damage = run.cells.values[~run.steel.values], run.phase_field.values[-1]
    for centre in case.bar_spacing * np.arange(-2, 3):
        for side in (-1, 1):
            image = panel.tripcolor(
                centre + side * x, case.height - y, cells, damage,
                shading="gouraud", cmap="Greys", vmin=0, vmax=1,
            )  # fmt: skip
        depth = case.height - bar_centres(case)[0][1]
        panel.add_patch(Circle((centre, depth), case.bar_diameter / 2, color=style.VERMILION))
    panel.set(xlim=(-SHOWN_WIDTH / 2, SHOWN_WIDTH / 2), ylim=(SHOWN_DEPTH, 0), aspect="equal")
    panel.set(xlabel="Along the slab (mm)", ylabel="Depth (mm)")
    panel.set_title(f"Bars at {case.bar_spacing:g} mm, after {run.end_time / YEAR:.3g} years")
    panel.grid(False)
    panel.spines[:].set_visible(True)
    return image


def main():
    study = load_study(STUDY)
    print("| Spacing (mm) | Initiation | Surface crack | Delamination | Widest crack (mm) | End |")
    with style.context():
        figure, axes = style.subplots(1, 2, row_height=1.9)
        for panel, spacing in zip(axes, study.sweeps[0]["bar_spacing"], strict=True):
            case = covercrack.make_case(study.case | {"bar_spacing": spacing})
            run = covercrack.solve(case)
            events = [run[f"{name}_time"] for name in ("initiation", "cracking", "delamination")]
            years = " | ".join("none" if np.isnan(t) else f"{t / YEAR:.1f}" for t in events)
            widest = run.widest_crack.sel(face="top")[-1]
            print(f"| {spacing:g} | {years} | {widest:.2f} | {run.status.item()} |", flush=True)
            image = draw(panel, case, run)
        figure.colorbar(image, ax=axes, label="Phase field", shrink=0.7)
        figure.suptitle("An assumed slab, exposed on top", fontsize=8)
        if len(sys.argv) > 1:
            figure.savefig(Path(sys.argv[1]).with_suffix(".png"), dpi=140)


if __name__ == "__main__":
    main()
