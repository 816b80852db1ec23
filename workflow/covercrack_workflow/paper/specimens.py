"""Figures 3 to 6: cracking of Ye's and Chen's specimens."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from covercrack_workflow.figures import style
from covercrack_workflow.paper import labels
from covercrack_workflow.paper.ingress import chen_assumptions
from covercrack_workflow.paper.measurements import Measurements, Points
from covercrack_workflow.paper.plot import Plot, line_style, new_plot
from covercrack_workflow.paper.runs import MODELS, MONTH, YEAR, Runs, SolvedRun
from covercrack_workflow.paper.sections import CrossSection

YE_EXPOSURE_DAYS = 32.0
ANGLES = np.linspace(0, 180, 181)
RADIAL_GAPS = np.linspace(0, 6, 121)  # mm
_SNAPSHOTS = {"1.5 years": 1.5 * YEAR, "3 years": 3 * YEAR}
_DAMAGE_LEVELS = np.linspace(0, 1, 21)
_DAMAGE, _SATURATION = "Phase field φ", "Precipitate saturation"
_ANGLE = "Angle from the top of the bar (degrees)"


def draw_ye(runs: Runs, measured: Measurements) -> Plot:
    run = runs.find()
    case = run.case
    plot = new_plot(1, 2, row_height=2.9)
    shown = {
        "ye_width": ("crack_width", labels.WIDTH),
        "ye_mass_loss": ("mass_loss", "Mass loss (%)"),
    }
    for panel, (table, (series, label)) in zip(plot.panels, shown.items(), strict=True):
        panel.set(xlabel=labels.DAYS, ylabel=label)
        plot.curve(panel, "Model", run["time"], run[series], **line_style(0))
        _overlay(plot, panel, measured.series.get(table), days_per_unit=1.0)
        end = f"Day {YE_EXPOSURE_DAYS:g}: end of the stated exposure"
        panel.axvline(YE_EXPOSURE_DAYS, color=style.GREY, linestyle=":", linewidth=1, label=end)
        panel.set(xlim=(0, None), ylim=(0, None))
    handles = {str(line.get_label()): line for panel in plot.panels for line in panel.lines}
    plot.figure.legend(handles.values(), handles, loc="outside upper center", ncols=3)
    start = float(run["initiation_time"])
    started = f"starts on day {start:.0f}" if np.isfinite(start) else "does not start"
    plot.caption = (
        f"(a) Crack width and (b) steel mass loss of Ye's concrete in {case.salinity:g} g/L of "
        f"NaCl, at {case.current_density:g} µA/cm². The paper states {YE_EXPOSURE_DAYS:g} days of "
        f"exposure, but with its inputs corrosion {started}, so the run goes on to day "
        f"{case.duration:g}."
    )
    plot.note = (
        f"Assumed: a {case.bar_diameter:g} mm {case.bar_position} bar in a {case.width:g} × "
        f"{case.height:g} mm section, with the {' and '.join(case.exposed_faces)} faces exposed."
    )
    plot.note += measured.note_on_missing(a="ye_width", b="ye_mass_loss")
    return plot


def draw_cracks(runs: Runs, measured: Measurements) -> Plot:
    section = CrossSection(runs.find())
    plot = new_plot(1, 3, row_height=3.1, width_ratios=(1, 1, 1.2))
    *maps, curves = plot.panels
    gap = section.case.cover / 2
    for panel, (title, days) in zip(maps, _SNAPSHOTS.items(), strict=True):
        section.frame(panel)
        panel.set_title(title)
        damage = section.fill(panel, "phase_field", days, _DAMAGE_LEVELS, "magma_r")
        ring = {_ANGLE: ANGLES, _DAMAGE: section.near_bar("phase_field", days, gap, ANGLES)}
        plot.record(panel, f"{gap:g} mm from the bar", ring)
    _colour_bar(plot, damage, maps, _DAMAGE, np.linspace(0, 1, 6))

    curves.set(title="Three models", xlabel=labels.YEARS, ylabel=labels.WIDTH)
    for index, (name, changes) in enumerate(MODELS.items()):
        run = runs.find(**changes)
        plot.curve(curves, name, run["time"] / YEAR, run["crack_width"], **line_style(index))
    _overlay(plot, curves, measured.series.get("chen_width"), days_per_unit=YEAR)
    curves.set(xlim=(0, None), ylim=(0, 1.2 * curves.get_ylim()[1]))
    curves.legend(loc="upper left")
    plot.caption = (
        "Cracks in Chen's prism after (a) 1.5 and (b) 3 years. (c) The surface crack width when "
        "steel corrodes only where chloride has reached the threshold (non-uniform), when the "
        "whole bar corrodes from initiation (uniform), and when cracks do not speed up chloride."
    )
    plot.note = chen_assumptions(section.case) + measured.note_on_missing(c="chen_width")
    return plot


def draw_chloride(runs: Runs, measured: Measurements) -> Plot:
    section = CrossSection(runs.find())
    case = section.case
    plot = new_plot(1, 2, row_height=4.0)
    times = {"8 months": 8 * MONTH, "18 months": 18 * MONTH}
    levels = _levels(section.run, "total_chloride", max(times.values()), bands=20)
    scale = Normalize(0, levels[-1])
    depths = np.linspace(0, case.height, 101)
    lines = {
        "Above the bar": (0.0, depths[depths < case.cover]),
        "Beside it": (case.width / 4, depths),
    }
    for panel, (title, days) in zip(plot.panels, times.items(), strict=True):
        section.frame(panel)
        panel.set_title(title)
        damage = section.fill(panel, "phase_field", days, _DAMAGE_LEVELS, "gray_r")
        content = section.run.field("total_chloride", days)
        panel.tricontour(section.concrete, content, levels[1:], norm=scale, linewidths=0.9)
        for name, (x, down) in lines.items():
            content = section.below_top("total_chloride", days, x, down)
            plot.record(
                panel, f"{name}, x = {x:g} mm", {labels.DEPTH: down, labels.CHLORIDE: content}
            )
    colours = ScalarMappable(scale)
    _colour_bar(
        plot, colours, plot.panels[:1], f"{labels.CHLORIDE}, in steps of {levels[1]:g}", levels[::4]
    )
    _colour_bar(plot, damage, plot.panels[1:], _DAMAGE, np.linspace(0, 1, 6))
    plot.caption = (
        "Contours of total chloride in Chen's prism after (a) 8 and (b) 18 months, over the "
        "cracks in grey. The largest φ is "
        + " and ".join(f"{section.run.field('phase_field', t).max():.2f}" for t in times.values())
        + "."
    )
    plot.note = chen_assumptions(case)
    return plot


def draw_rust(runs: Runs, measured: Measurements) -> Plot:
    section = CrossSection(runs.find())
    plot = new_plot(1, 3, row_height=3.1, width_ratios=(1, 1, 1.2))
    *maps, curves = plot.panels
    levels = _levels(section.run, "saturation", 3 * YEAR, bands=18)[1:]
    for panel, (title, days) in zip(maps, _SNAPSHOTS.items(), strict=True):
        section.frame(panel, around_bar=8)
        panel.set_title(title)
        damage = section.fill(panel, "phase_field", days, _DAMAGE_LEVELS, "gray_r")
        rust = section.fill(panel, "saturation", days, levels, style.COLOUR_MAP)
        ring = {_ANGLE: ANGLES, _SATURATION: section.near_bar("saturation", days, 0, ANGLES)}
        plot.record(panel, "On the bar", ring)
    _colour_bar(plot, rust, maps[:1], _SATURATION, levels[4::5])
    _colour_bar(plot, damage, maps[1:], _DAMAGE, np.linspace(0, 1, 6))

    curves.set(
        title="Above the bar, 3 years", xlabel="Distance from the bar (mm)", ylabel=_SATURATION
    )
    for index, run in enumerate(runs.sweep("current_density")):
        profile = CrossSection(run).near_bar("saturation", 3 * YEAR, RADIAL_GAPS, 0)
        name = f"{run.case.current_density:g} µA/cm²"
        plot.curve(curves, name, RADIAL_GAPS, profile, **line_style(index))
    curves.set(xlim=(0, RADIAL_GAPS[-1]), ylim=(0, None))
    curves.legend()
    plot.caption = (
        "The part of the pores that rust fills around the bar of Chen's prism after (a) 1.5 and "
        f"(b) 3 years, where it is above {levels[0]:g}, over the cracks in grey. (c) Its profile "
        "straight up from the bar, for several current densities."
    )
    plot.note = chen_assumptions(section.case)
    return plot


def _overlay(plot: Plot, panel: Axes, points: Points | None, days_per_unit: float) -> None:
    if points is not None:
        times = points.x / days_per_unit
        plot.curve(panel, "Measured", times, points.y, "measured", color=style.BLACK)


def _levels(run: SolvedRun, name: str, days: float, bands: int) -> np.ndarray:
    locator = MaxNLocator(bands, steps=[1, 2, 5, 10])
    return np.asarray(locator.tick_values(0, run.field(name, days).max()))


def _colour_bar(
    plot: Plot, colours: ScalarMappable, under: list[Axes], label: str, ticks: np.ndarray
) -> None:
    plot.figure.colorbar(
        colours,
        ax=under,
        location="bottom",
        label=label,
        ticks=ticks,
        shrink=0.85,
        pad=0.04,
        aspect=22 * len(under),
    )
