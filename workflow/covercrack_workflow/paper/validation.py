"""Writes the validation table, and the figure of the checks that are not the paper's."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from covercrack.resolution import element_size
from matplotlib.axes import Axes

from covercrack_workflow.figures import style
from covercrack_workflow.files.archive import write_text
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.paper import (
    first_crack,
    labels,
    measured_claims,
    outside_claims,
    text_claims,
)
from covercrack_workflow.paper.claims import AGREES, MISSES, UNCHECKED, Claim
from covercrack_workflow.paper.measurements import Measurements, Points
from covercrack_workflow.paper.plot import Plot, line_style, new_plot
from covercrack_workflow.paper.runs import Runs, SolvedRun

_COLUMNS = ("key", "claim", "source", "ours", "value", "verdict")


def write_validation(
    studies: Mapping[str, Runs],
    beam: xr.Dataset,
    measured: Measurements,
    first_cracks: Points | None,
    table: Path,
    page: Path,
    figure_files: Sequence[Path],
) -> None:
    groups = {
        "The paper's text": list(text_claims.claims(studies)),
        "The paper's experiments": list(measured_claims.claims(studies, measured)),
        "First cracking in laboratory tests": list(first_crack.claims(studies, first_cracks)),
        "Other checks": list(outside_claims.claims(studies, beam)),
    }
    rows = [[getattr(c, name) for name in _COLUMNS] for claims in groups.values() for c in claims]
    write_csv(pd.DataFrame(rows, columns=_COLUMNS), table)
    write_text(_page(groups), page)
    with style.context():
        _draw(studies, beam, first_cracks).write(figure_files)


def _page(groups: Mapping[str, list[Claim]]) -> str:
    counts = Counter(claim.verdict for claims in groups.values() for claim in claims)
    lines = [
        f"Of {counts.total()} claims, {counts[AGREES]} agree, {counts[MISSES]} miss and "
        f"{counts[UNCHECKED]} are not checked."
    ]
    for title, claims in groups.items():
        lines += ["", f"### {title}", "", "| Claim | Source | Our value | Verdict |"]
        lines.append("| --- | --- | --- | --- |")
        for c in claims:
            verdict = f"**{MISSES}**" if c.verdict == MISSES else c.verdict
            lines.append(f"| {c.claim} | {c.source} | {c.ours} | {verdict} |")
    return "\n".join(lines) + "\n"


def _draw(studies: Mapping[str, Runs], beam: xr.Dataset, first_cracks: Points | None) -> Plot:
    plot = new_plot(2, 3, row_height=2.9)
    bending, mortar, meshes, *rusts, scatter = plot.panels

    bending.set(title="Notched beam", xlabel="Deflection (mm)", ylabel="Load (kN)")
    plot.curve(bending, "Model", beam["deflection"].values, beam["force"].values, **line_style(0))
    where = [outside_claims.BEAM_PEAK_DEFLECTION] * 2
    span = {"color": style.BLACK, "linestyle": "-", "marker": "_", "markersize": 7}
    plot.curve(bending, "Measured peak", where, outside_claims.BEAM_PEAKS, "measured", **span)

    mortar.set_title("The paper's mortar")
    _draw_depths(plot, mortar, {"Model": studies["first_crack"].sweep("cover")}, first_cracks)

    meshes.set(
        title="Refining the prism", xlabel="Element size (mm)", ylabel=labels.MID_LENGTH_WIDTH
    )
    prisms, checks = studies["prism"], studies["prism_checks"]
    cover = prisms.values("cover")[0]
    meshed = {
        "2D section": [r for r in checks.all if r.case.dimension == 2 and r.case.cover == cover],
        "Prism, half corroding": outside_claims.refinements(prisms, checks),
    }
    for index, (name, family) in enumerate(meshed.items()):
        if family:
            sizes, widths = np.transpose(sorted((element_size(r.case), r.final()) for r in family))
            plot.curve(meshes, name, sizes, widths, **line_style(index, markers=True))

    families = first_crack.prism_families(studies["first_crack_concrete"])
    for panel, rust in zip(rusts, (first_crack.PAPERS_RUST, first_crack.DENSE_RUST), strict=True):
        panel.set_title(f"Concrete, {rust}")
        own = {f"{width:g} mm prism": runs for (of, width), runs in families.items() if of == rust}
        _draw_depths(plot, panel, own, first_cracks)
    band = first_crack.band_of(studies["first_crack_band"])
    _draw_band(plot, scatter, band, first_cracks)

    for panel in plot.panels:
        panel.set(xlim=(0, None), ylim=(0, 1.15 * panel.get_ylim()[1]))
        panel.legend()
    for panel in (*rusts, scatter):
        panel.set_ylim(0, max(other.get_ylim()[1] for other in (*rusts, scatter)))
    plot.caption = (
        "(a) Three-point bending of a notched beam. (b) The depth of uniform corrosion at which "
        "the paper's mortar cracks. (c) The width of figure 9's specimen against the element size. "
        "(d, e) The depth at which square concrete prisms crack, with each rust. (f) Its scatter "
        f"over the uncertain inputs, from a regression of {len(studies['first_crack_band'].all)} "
        f"runs. The regression's error on runs left out of it is {100 * band.error:.0f} %."
    )
    plot.note = "Assumed: the prisms of (b) and (d) to (f). Peak in (a): OpenGeoSys test data. " + (
        "Tests: the table first_crack_depths."
        if first_cracks is not None
        else "No measurements supplied for (b) and (d) to (f): the model alone."
    )
    return plot


def _draw_depths(
    plot: Plot, panel: Axes, families: Mapping[str, list[SolvedRun]], tests: Points | None
) -> None:
    panel.set(xlabel="Cover / diameter", ylabel="Corrosion depth (µm)")
    for index, (name, runs) in enumerate(families.items()):
        curve = first_crack.depth_curve([run for run in runs if run["cracking_time"] >= 0])
        plot.curve(panel, name, curve.x, curve.y, **line_style(index, markers=True))
    if tests is not None:
        ends = [tests.x.min(), tests.x.max()]
        dashed = {"color": style.GREY, "linestyle": "--", "marker": ""}
        name = f"Fit to {len(tests.x)} tests"
        plot.curve(panel, name, ends, first_crack.line_through(tests, ends), "fit", **dashed)


def _draw_band(plot: Plot, panel: Axes, band: first_crack.DepthBand, tests: Points | None) -> None:
    panel.set_title("Concrete, uncertain inputs")
    _draw_depths(plot, panel, {}, tests)
    least, most = np.quantile(band.ratios, (0.003, 0.997))
    ratios = np.geomspace(least, most, 15)
    low, median, high = band.percentiles(ratios)
    plot.curve(panel, "Median", ratios, median, color=style.BLUE)
    panel.fill_between(ratios, low, high, color=style.BLUE, alpha=0.2, lw=0, label="5 to 95 %")
    for name, depths in (("5 %", low), ("95 %", high)):
        plot.record(panel, name, {panel.get_xlabel(): ratios, panel.get_ylabel(): depths})
