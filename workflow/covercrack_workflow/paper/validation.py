"""Writes the validation table, and the figure of the checks that are not the paper's."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from covercrack.resolution import element_size

from covercrack_workflow.figures import style
from covercrack_workflow.files.archive import write_text
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.paper import labels, measured_claims, outside_claims, text_claims
from covercrack_workflow.paper.claims import AGREES, MISSES, UNCHECKED, Claim
from covercrack_workflow.paper.measurements import Measurements, Points
from covercrack_workflow.paper.plot import Plot, line_style, new_plot
from covercrack_workflow.paper.runs import Runs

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
        "Other checks": list(outside_claims.claims(studies, beam, first_cracks)),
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
    plot = new_plot(1, 3, row_height=2.9)
    bending, cracking, meshes = plot.panels

    bending.set(title="Notched beam", xlabel="Deflection (mm)", ylabel="Load (kN)")
    plot.curve(bending, "Model", beam["deflection"].values, beam["force"].values, **line_style(0))
    where = [outside_claims.BEAM_PEAK_DEFLECTION] * 2
    span = {"color": style.BLACK, "linestyle": "-", "marker": "_", "markersize": 7}
    plot.curve(bending, "Measured peak", where, outside_claims.BEAM_PEAKS, "measured", **span)

    cracking.set(title="First crack", xlabel="Cover / diameter", ylabel="Corrosion depth (µm)")
    runs = [run for run in studies["first_crack"].sweep("cover") if run["cracking_time"] >= 0]
    ratios = [run.case.cover / run.case.bar_diameter for run in runs]
    depths = [outside_claims.cracking_depth(run) for run in runs]
    plot.curve(cracking, "Model", ratios, depths, **line_style(0, markers=True))
    if first_cracks is not None:
        ends = np.array([first_cracks.x.min(), first_cracks.x.max()])
        line = np.polyval(np.polyfit(first_cracks.x, first_cracks.y, 1), ends)
        fit = {"color": style.GREY, "linestyle": "--", "marker": ""}
        plot.curve(cracking, f"Fit to {len(first_cracks.x)} tests", ends, line, "fit", **fit)

    meshes.set(
        title="Refining the prism", xlabel="Element size (mm)", ylabel=labels.MID_LENGTH_WIDTH
    )
    prisms, checks = studies["prism"], studies["prism_checks"]
    cover = prisms.values("cover")[0]
    families = {
        "2D section": [r for r in checks.all if r.case.dimension == 2 and r.case.cover == cover],
        "Prism, half corroding": outside_claims.refinements(prisms, checks),
    }
    for index, (name, family) in enumerate(families.items()):
        if family:
            sizes, widths = np.transpose(sorted((element_size(r.case), r.final()) for r in family))
            plot.curve(meshes, name, sizes, widths, **line_style(index, markers=True))

    for panel in plot.panels:
        panel.set(xlim=(0, None), ylim=(0, 1.15 * panel.get_ylim()[1]))
        panel.legend()
    plot.caption = (
        "(a) Three-point bending of a notched beam. (b) The depth of uniform corrosion at which "
        "the surface cracks. (c) The width of figure 9's specimen against the element size."
    )
    plot.note = "Peak in (a): OpenGeoSys test data. " + (
        "Tests in (b): the table first_crack_depths."
        if first_cracks is not None
        else "No measurements supplied for (b): the model alone."
    )
    return plot
