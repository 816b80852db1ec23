"""Figure 2: chloride profiles in Chen's prisms, and the scan that fits the diffusivity."""

import numpy as np
from covercrack import Case, materials
from matplotlib.axes import Axes

from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.calibration.transport import scan_diffusivity
from covercrack_workflow.paper import labels
from covercrack_workflow.paper.labels import format_number
from covercrack_workflow.paper.measurements import Measurements
from covercrack_workflow.paper.plot import Plot, line_style, new_plot
from covercrack_workflow.paper.runs import MONTH, Runs
from covercrack_workflow.paper.sections import CrossSection

EXPOSURES = {"chen_one_face": ["top"], "chen_three_faces": ["top", "left", "right"]}
AGES = (2 * MONTH, 4 * MONTH, 6 * MONTH)
_DEEPEST = 50.0  # mm
_SYNTHETIC_SLICES = 2.5 * np.arange(10)  # mm under the boundary
_SYNTHETIC_SCATTER = 0.05
_LOWEST_R2 = -0.2


def profile_at(section: CrossSection, days: float, depths: np.ndarray) -> np.ndarray:
    """The total chloride on a vertical line midway between the bar's axis and a side face."""
    return section.below_top("total_chloride", days, section.case.width / 4, depths)


def chen_assumptions(case: Case) -> str:
    growth = (
        f" after {case.surface_growth_time / MONTH:.3g} months" if case.surface_growth_time else ""
    )
    return (
        f"Assumed: one centred {case.bar_diameter:g} mm bar under {case.cover:g} mm of cover, and "
        f"{materials.surface_content(case):.2f} % of binder at {case.exposure_depth:g} mm depth"
        f"{growth}."
    )


def draw(runs: Runs, measured: Measurements) -> Plot:
    plot = new_plot(1, 3, row_height=2.9)
    sections = {
        name: CrossSection(runs.find(exposed_faces=faces)) for name, faces in EXPOSURES.items()
    }
    titles = ("One face exposed", "Three faces exposed")
    for panel, title, name in zip(plot.panels, titles, sections, strict=False):
        panel.set(title=title, xlabel=labels.DEPTH, ylabel=labels.CHLORIDE)
        _profiles(plot, panel, sections[name], measured.profiles.get(name, []))
    top = max(panel.get_ylim()[1] for panel in plot.panels[:2])
    for panel in plot.panels[:2]:
        panel.set(xlim=(0, None), ylim=(0, top))

    section = sections["chen_one_face"]
    supplied = measured.profiles.get("chen_one_face")
    best = _scan(plot, plot.panels[2], section.case, supplied or _synthetic(section), supplied)
    plot.caption = (
        "Total chloride in Chen's mortar prisms with (a) the top and (b) the top and both sides "
        f"exposed, down a line {section.case.width / 4:g} mm from a side face (assumed). The "
        "content at the edge of the grey convection zone grows as the root of time. (c) R² of the "
        f"1D model against the one-face profiles, which is largest at {format_number(best)} m²/s."
    )
    plot.note = chen_assumptions(section.case)
    plot.note += measured.note_on_missing(a="chen_one_face", b="chen_three_faces")
    if not supplied:
        plot.note += (
            f" (c) fits synthetic profiles: those of (a) with {100 * _SYNTHETIC_SCATTER:g} % "
            "random scatter. It shows the method and validates nothing."
        )
    return plot


def _profiles(plot: Plot, panel: Axes, section: CrossSection, supplied: list[Profile]) -> None:
    start = section.case.exposure_depth
    depths = np.linspace(start, _DEEPEST, 86)
    panel.axvspan(0, start, color="#EEEEEE", linewidth=0)
    for index, age in enumerate(AGES):
        contents = profile_at(section, age, depths)
        plot.curve(panel, _months(age), depths, contents, **line_style(index))
    for profile in supplied:
        plot.curve(
            panel,
            f"Measured, {_months(profile.age)}",
            profile.depth,
            profile.in_binder(),
            "measured",
            **line_style(age_index(profile.age), markers=True),
        )
    handles, labels = panel.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    panel.legend(once.values(), once)


def _scan(
    plot: Plot, panel: Axes, case: Case, profiles: list[Profile], supplied: list[Profile] | None
) -> float:
    scan = scan_diffusivity(case, profiles)
    title = "Fit to measured profiles" if supplied else "Fit to synthetic profiles"
    panel.set(
        title=title, xlabel=labels.DIFFUSIVITY, ylabel="R²", xscale="log", ylim=(_LOWEST_R2, 1.05)
    )
    for profile, r2 in zip(profiles, scan.r2, strict=True):
        name = _months(profile.age)
        plot.curve(panel, name, scan.diffusivity, r2, **line_style(age_index(profile.age)))
        if not supplied:
            points = {labels.DEPTH: profile.depth, labels.CHLORIDE: profile.chloride}
            plot.record(panel, f"Synthetic, {name}", points, "synthetic")
    best = f"Best: {format_number(scan.best, 2)}"
    plot.curve(panel, best, [scan.best], [scan.best_r2], color="k", marker="*", ms=7, ls="none")
    panel.legend(loc="lower right")
    return scan.best


def _synthetic(section: CrossSection) -> list[Profile]:
    random = np.random.default_rng(1)
    depths = section.case.exposure_depth + _SYNTHETIC_SLICES
    scatter = 1 + _SYNTHETIC_SCATTER * random.standard_normal((len(AGES), len(depths)))
    return [
        Profile("synthetic", age, depths, profile_at(section, age, depths) * factors)
        for age, factors in zip(AGES, scatter, strict=True)
    ]


def age_index(age: float) -> int:
    """The index in `AGES` of the age within 10 % of this one, or `len(AGES)` if there is none."""
    return next((i for i, own in enumerate(AGES) if abs(age / own - 1) < 0.1), len(AGES))


def _months(age: float) -> str:
    return f"{round(age / MONTH, 1):g} months"
