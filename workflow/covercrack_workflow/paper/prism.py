"""Figure 9: a prism whose bar corrodes over part of its length."""

from itertools import combinations, product

import numpy as np
from covercrack.symmetry import reflected
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from covercrack_workflow.figures import style
from covercrack_workflow.palette import STEEL
from covercrack_workflow.paper import labels, rendering
from covercrack_workflow.paper.measurements import Measurements
from covercrack_workflow.paper.plot import Plot, line_style
from covercrack_workflow.paper.runs import Runs, SolvedRun

CRACKED, RUSTY = 0.5, 0.05
_RED, _BLUE = "#F0502A", "#1F8FE0"
_VIEW = rendering.view_from((-1.0, 0.42, 0.75))
_PIXELS = 1100


def draw(runs: Runs, measured: Measurements) -> Plot:
    figure = style.blank(height=5.6)
    rows = figure.add_gridspec(2, 1, height_ratios=(1.2, 1))
    halves = rows[0].subgridspec(1, 2)
    views = [figure.add_subplot(halves[side]) for side in (0, 1)]
    curves = figure.add_subplot(rows[1].subgridspec(1, 3, width_ratios=(1, 3, 1))[1])
    plot = Plot(figure, [*views, curves])
    covers, case = runs.values("cover"), runs.all[0].case
    length = case.length or 0.0
    for panel, share in zip(views, (0.5, 1.0), strict=True):
        panel.set_title(f"{100 * share:g} % of the bar corrodes")
        _view(plot, panel, runs.find(cover=covers[0], anodic_length=share * length))
    keys = {f"Cracks, φ > {CRACKED:g}": _RED, f"Rust, $S_p$ > {RUSTY:g}": _BLUE, "Steel": STEEL}
    handles = [Patch(color=colour, label=label) for label, colour in keys.items()]
    figure.legend(handles=handles, loc="outside upper center", ncols=3)

    curves.set(xlabel="Anodic length (% of the bar)", ylabel=labels.MID_LENGTH_WIDTH)
    for index, cover in enumerate(covers):
        swept = runs.sweep("anodic_length", cover=cover)
        shares = [100 * (run.case.anodic_length or length) / length for run in swept]
        widths = [run.final() for run in swept]
        name = f"{cover:g} mm cover"
        plot.curve(curves, name, shares, widths, clip_on=False, **line_style(index, markers=True))
    reference = runs.find(cover=covers[0], anodic_length=length).final()
    curves.set(xlim=(0, 103), ylim=(0, 1.05 * curves.get_ylim()[1]))
    curves.legend(loc="lower right")
    plot.relative_axis(curves, reference)
    plot.caption = (
        f"A {length:g} × {case.width:g} × {case.height:g} mm prism with a {case.bar_diameter:g} mm "
        f"bar, after {case.duration:g} days at {case.current_density:g} µA/cm². (a, b) Cracks and "
        f"rust under {covers[0]:g} mm of cover; the near half of the concrete is cut away. "
        f"(c) The surface crack width at mid-length. 100 % is {reference:.3f} mm, that of (b)."
    )
    plot.note = (
        "Assumed: Chen's mortar, a bar centred in the width, and an anode centred on the bar."
    )
    return plot


def _view(plot: Plot, panel: Axes, run: SolvedRun) -> None:
    """Draw half of the concrete with the whole bar and its rust, from the solved quarter."""
    case, half = run.case, SolvedRun(reflected(run.data, axis=2))
    points, cells, steel = half["points"], half["cells"], half["steel"].astype(bool)
    damage, saturation = (half.field(name, case.duration) for name in ("phase_field", "saturation"))
    cracks = rendering.region_surface(points, cells[~steel], damage, CRACKED)
    rust = rendering.region_surface(points, cells[~steel], saturation, RUSTY)
    bar = points[rendering.outer_faces(cells[steel])]
    if run.data.attrs["mirrored"]:
        rust, bar = (np.concatenate([body, body * [-1, 1, 1]]) for body in (rust, bar))

    limits = np.stack([points.min(axis=0), points.max(axis=0)], axis=1)
    corners = np.array(list(product(*limits)))
    seen = corners @ _VIEW.T
    # The bar and its rust stand out of the cut face by less than a diameter.
    reach = np.concatenate([corners, corners - [case.bar_diameter, 0, 0]]) @ _VIEW.T
    (left, bottom, _), (right, top, _) = reach.min(axis=0) - 1, reach.max(axis=0) + 1
    extent = (left, right, bottom, top)
    bodies = [(body @ _VIEW.T, c) for body, c in ((cracks, _RED), (rust, _BLUE), (bar, STEEL))]
    panel.imshow(rendering.render(bodies, extent, _PIXELS), extent=extent, origin="lower", zorder=2)
    farthest = seen[:, 2].argmin()
    for pair in combinations(range(len(corners)), 2):
        if np.count_nonzero(corners[pair[0]] - corners[pair[1]]) == 1:
            behind = {"linestyle": ":", "zorder": 1} if farthest in pair else {"zorder": 3}
            panel.plot(*seen[list(pair), :2].T, color=style.GREY, linewidth=0.6, **behind)
    panel.set_axis_off()

    # The largest value in each slice across the bar shows how far each body reaches.
    slices = np.linspace(limits[2, 0], limits[2, 1], 21)
    nearest = np.abs(points[:, 2, None] - slices).argmin(axis=1)
    filled = np.unique(nearest)
    for name, values in (("Phase field φ", damage), ("Precipitate saturation", saturation)):
        largest = [values[nearest == index].max() for index in filled]
        along = {"Distance from mid-length (mm)": slices[filled], name: largest}
        plot.record(panel, f"{name}, largest in the slice", along)
