"""Figure 1: the domains and boundaries, on the mesh of a real run."""

from dataclasses import replace

import numpy as np
from covercrack.layout import layout
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from covercrack_workflow.figures import style
from covercrack_workflow.palette import STEEL
from covercrack_workflow.paper.measurements import Measurements
from covercrack_workflow.paper.plot import Plot, new_plot
from covercrack_workflow.paper.runs import Runs
from covercrack_workflow.paper.sections import CrossSection

_CONCRETE = "#F4F1EA"
_BOUNDARIES = {
    "Exposed face": (r"$\Gamma^{c,c}$: chloride prescribed", style.BLUE, 3.0),
    "Sealed faces": (r"$\Gamma^{c,f}$: no flux", style.BLACK, 1.4),
    "Active steel": (r"$\Gamma^{s,a}$: active, $C_\mathrm{tot} \geq T$", style.VERMILION, 3.0),
    "Passive steel": (r"$\Gamma^{s,p}$: passive, $C_\mathrm{tot} < T$", style.GREEN, 1.4),
}


def draw(runs: Runs, measured: Measurements) -> Plot:
    run = runs.find()
    section, case = CrossSection(run), run.case
    plot = new_plot(1, 1, width=5.5, row_height=3.7)
    panel = plot.panels[0]
    section.frame(panel)
    panel.fill_between(panel.get_xlim(), 0, case.height, color=_CONCRETE, linewidth=0)
    x, y = run["points"].T
    mesh, _ = panel.triplot(Triangulation(x, y, run["cells"]), color="#8A8A8A", linewidth=0.15)
    handles = [
        Patch(fc=_CONCRETE, ec="k", lw=0.5, label=r"$\Omega^c$: concrete"),
        Patch(fc=STEEL, ec="k", lw=0.5, label=r"$\Omega^s$: steel"),
    ]
    lines = []
    for name, edges in _boundaries(section).items():
        label, colour, width = _BOUNDARIES[name]
        drawn = LineCollection(
            list(edges), colors=colour, linewidths=width, label=label, zorder=6, capstyle="round"
        )
        lines.append(panel.add_collection(drawn))
        across, up = np.unique(edges.reshape(-1, 2), axis=0).T
        plot.record(panel, name, {"x (mm)": across, "y (mm)": up})
    mesh.set_label("Mesh of the solved part")
    plot.figure.legend(handles=[*handles, *lines, mesh], loc="outside right center")

    x, top = section.centre[0] - section.radius - 6, case.height
    arrow = {"arrowstyle": "<->", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 1}
    panel.annotate("", (x, top), (x, top - case.cover), arrowprops=arrow)
    panel.plot([x - 2, section.centre[0]], [top - case.cover] * 2, color="k", linewidth=0.4)
    panel.text(x - 2, top - case.cover / 2, f"cover\n{case.cover:g} mm", ha="right", va="center")
    panel.set(xlim=(-0.54 * case.width, 0.54 * case.width), ylim=(-0.04 * top, 1.04 * top))
    panel.spines[["top", "right"]].set_visible(False)

    plot.caption = (
        f"The domains and boundaries of the base case after {case.duration:.0f} days, when "
        f"{100 * run.final('active_fraction'):.0f} % of the steel surface corrodes. The active "
        "part grows as chloride arrives. By symmetry, only the meshed half is solved."
    )
    plot.note = f"Assumed: one centred bar of {case.bar_diameter:g} mm."
    return plot


def _boundaries(section: CrossSection) -> dict[str, np.ndarray]:
    """The outer edges of the concrete for each kind of boundary, with shape (edge, end, axis)."""
    case, mesh, points = section.case, section.concrete, section.run["points"]
    cell, side = np.nonzero(mesh.neighbors < 0)
    nodes = np.stack([mesh.triangles[cell, side], mesh.triangles[cell, (side + 1) % 3]], axis=1)
    middles = points[nodes].mean(axis=1)
    on_bar = np.linalg.norm(middles - section.centre, axis=1) <= section.radius * (1 + 1e-6)
    total, rust = (section.run.field(n, case.duration) for n in ("total_chloride", "saturation"))
    # The threshold applies to the content that the concrete would have without rust.
    active = (total / (1 - rust))[nodes].mean(axis=1) >= case.threshold
    whole = replace(layout(case), left=-case.width / 2, right=case.width / 2)
    exposed = np.any([whole.depth(face, middles) < 1e-6 for face in case.exposed_faces], axis=0)
    kinds = (exposed, ~exposed & ~on_bar, on_bar & active, on_bar & ~active)
    return {name: points[nodes[kind]] for name, kind in zip(_BOUNDARIES, kinds, strict=True)}
