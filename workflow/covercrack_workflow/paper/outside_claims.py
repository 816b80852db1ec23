"""Checks that do not come from the paper: other people's tests, and our own 3D numerics."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr
from covercrack import materials
from covercrack.resolution import element_size
from scipy.special import erfcinv

from covercrack_workflow.paper.claims import Claim, compare, joined, percent_change, within
from covercrack_workflow.paper.runs import MONTH, Runs, SolvedRun

# The lowest and highest measured peak loads in kN. They come from the test data of OpenGeoSys
# (© OpenGeoSys Community, modified BSD licence).
BEAM_PEAKS = (1.24, 1.57)
BEAM_PEAK_DEFLECTION = 0.09  # mm
# These come from Florida DOT report BA502. Each key is (diameter/cover, threshold/surface content).
_OBSTRUCTION_FACTORS = {(0.25, 0.1): 0.83, (0.5, 0.4): 0.60}
# The resolution `draft` promises this accuracy in 2D.
_CONVERGED = 0.05


def claims(studies: Mapping[str, Runs], beam: xr.Dataset) -> Iterator[Claim]:
    forces = beam["force"].values
    peak, deflection = float(forces.max()), float(beam["deflection"][forces.argmax()])
    low, high = BEAM_PEAKS
    claim, source = f"A notched beam carries {low} to {high} kN", "OpenGeoSys test data"
    yield Claim("beam_peak", claim, source, f"{peak:.2f} kN", low <= peak <= high, peak)
    claim = f"Its load peaks at a deflection of {BEAM_PEAK_DEFLECTION} mm"
    yield compare("beam_deflection", claim, source, deflection, BEAM_PEAK_DEFLECTION, "mm")
    yield from _obstruction(studies["obstruction"])
    yield _boundary_scale(studies["chen"].sweep("surface_growth_time"))
    yield from _section(studies["prism"], studies["prism_checks"])
    yield _convergence(studies["prism"], studies["prism_checks"])


def refinements(prisms: Runs, checks: Runs) -> list[SolvedRun]:
    """The runs of one prism of figure 9 on several meshes, from coarse to fine."""
    others = [run for run in checks.all if run.case.dimension == 3]
    if not others:
        return []
    case = others[0].case
    shown = prisms.find(cover=case.cover, anodic_length=case.anodic_length)
    return sorted([shown, *others], key=lambda run: -element_size(run.case))


def _obstruction(runs: Runs) -> Iterator[Claim]:
    for run in runs.all:
        case = run.case
        ratio = case.bar_diameter / case.cover
        level = case.threshold / materials.surface_content(case)
        theirs = _OBSTRUCTION_FACTORS.get((round(ratio, 2), round(level, 2)))
        if theirs is None:
            continue
        spread = materials.MM2_PER_DAY * materials.chloride_diffusivity(case) / case.porosity
        without_bar = (case.cover / (2 * erfcinv(level))) ** 2 / spread
        yield compare(
            f"obstruction_{ratio:g}",
            f"A bar shortens initiation by a factor of {theirs:.2f} at diameter/cover {ratio:g} "
            f"and threshold/surface content {level:g}",
            "Florida DOT BA502",
            float(run["initiation_time"] / without_bar),
            theirs,
        )


def _boundary_scale(runs: list[SolvedRun]) -> Claim:
    widths = [run.final() for run in runs]
    months = joined(((run.case.surface_growth_time or 0.0) / MONTH for run in runs), "g")
    days = joined((float(run["cracking_time"]) for run in runs), ".0f")
    return Claim(
        "boundary_scale",
        "Chen's 3-year width does not hinge on the scale that we assume for the boundary",
        "our own check",
        f"{joined(widths)} mm, and cracking on day {days}, with the spray's salinity reached in "
        f"month {months}",
        within(max(widths), min(widths)),
    )


def _section(prisms: Runs, checks: Runs) -> Iterator[Claim]:
    for cover in prisms.values("cover"):
        prism = prisms.find(cover=cover, anodic_length=prisms.all[0].case.length)
        section = checks.find(cover=cover)
        solid, flat = prism.final(), section.final()
        yield Claim(
            f"prism_section_{cover:g}",
            f"The fully corroding prism cracks like its 2D section, under {cover:g} mm of cover",
            "our own check",
            f"{solid:.4f} against {flat:.4f} mm ({percent_change(solid, flat, 1)})",
            within(solid, flat),
            solid / flat if flat else None,
        )
        (along, spread), (_, (plane,)) = _top_spread(prism), _top_spread(section)
        mean = float(np.trapezoid(spread, along) / along[-1])
        middle, end, overall = (
            percent_change(value, plane, 1) for value in (spread[0], spread[-1], mean)
        )
        yield Claim(
            f"prism_spread_{cover:g}",
            "On average along it, its top face widens as the section's does",
            "our own check",
            f"{overall}: {middle} at mid-length, {end} at the ends",
            within(mean, plane),
            mean / plane,
        )


def _top_spread(run: SolvedRun) -> tuple[np.ndarray, np.ndarray]:
    """Distances from mid-length, and how far the top right edge has moved sideways at each."""
    points = run["points"]
    edge = np.isclose(points[:, :2], [run.case.width / 2, run.case.height]).all(axis=1)
    along = points[edge, 2] if run.case.dimension == 3 else np.zeros(1)
    order = np.argsort(along)
    return along[order], run.field("displacement", run.case.duration)[edge, 0][order]


def _convergence(prisms: Runs, checks: Runs) -> Claim:
    claim = f"Figure 9's width is within {100 * _CONVERGED:g} % of that on a finer mesh"
    about = ("prism_convergence", claim, "our own check")
    runs = refinements(prisms, checks)
    if not runs or runs[-1] in prisms.all:
        return Claim(*about, "prism_checks.yaml has no finer 3D run", None)
    shown, finest = next(run for run in runs if run in prisms.all).final(), runs[-1].final()
    nodes = " / ".join(f"{run.data.sizes['node']:,}" for run in runs)
    ours = (
        f"{shown:.4f} mm ({percent_change(shown, finest, 1)}), of "
        f"{joined((run.final() for run in runs), '.4f')} mm on {nodes} nodes"
    )
    return Claim(
        *about, ours, within(shown, finest, _CONVERGED), shown / finest if finest else None
    )
