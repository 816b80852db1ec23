"""Figures 7 and 8: the base case, one parameter at a time."""

from matplotlib.axes import Axes

from covercrack_workflow.figures import style
from covercrack_workflow.paper import labels
from covercrack_workflow.paper.labels import format_number
from covercrack_workflow.paper.measurements import Measurements
from covercrack_workflow.paper.plot import Plot, line_style, new_plot
from covercrack_workflow.paper.runs import MODELS, YEAR, Runs, SolvedRun

CHLORIDE_PARAMETERS = ("diffusivity", "threshold", "salinity")
_LABELS = {
    "cover": "Cover (mm)",
    "diffusivity": labels.DIFFUSIVITY,
    "threshold": "Threshold (% of binder)",
    "salinity": "Salinity (g/L NaCl)",
}


def draw_cover(runs: Runs, measured: Measurements) -> Plot:
    figure = style.blank(height=5.4)
    grid = figure.subplot_mosaic("ab;cb")
    plot = Plot(figure, [grid[letter] for letter in "abc"])
    by_year, over_time, by_model = plot.panels
    reference = runs.find().at(3 * YEAR)
    _two_panels(plot, by_year, over_time, runs, "cover")
    by_model.set(xlabel=_LABELS["cover"], ylabel=labels.WIDTH)
    for index, (name, changes) in enumerate(MODELS.items()):
        swept = runs.sweep("cover", **changes)
        covers, widths = [run.case.cover for run in swept], [run.at(3 * YEAR) for run in swept]
        plot.curve(by_model, name, covers, widths, **line_style(index, markers=True))
    by_model.set_ylim(0, 1.08 * by_model.get_ylim()[1])
    by_model.legend(title="After 3 years", alignment="left", loc="lower left")
    plot.relative_axis(by_model, reference)
    plot.caption = (
        "The base case under other covers: the surface crack width (a) after 1, 2 and 3 years, "
        f"(b) over time and (c) by the three models. {_relative_to(runs.find())}"
    )
    plot.note = _assumed(runs.find(), "covers")
    return plot


def draw_chloride(runs: Runs, measured: Measurements) -> Plot:
    plot = new_plot(3, 2, row_height=2.5)
    for row, parameter in enumerate(CHLORIDE_PARAMETERS):
        _two_panels(plot, plot.panels[2 * row], plot.panels[2 * row + 1], runs, parameter)
    plot.panels[0].set_xscale("log")
    plot.caption = (
        "The base case with another (a, b) diffusivity, (c, d) threshold or (e, f) salinity: the "
        "surface crack width after 1, 2 and 3 years on the left, and over time on the right. "
        f"{_relative_to(runs.find())}"
    )
    plot.note = _assumed(runs.find(), "ranges")
    return plot


def _two_panels(plot: Plot, by_year: Axes, over_time: Axes, runs: Runs, parameter: str) -> None:
    swept = runs.sweep(parameter)
    values = [getattr(run.case, parameter) for run in swept]
    by_year.set(xlabel=_LABELS[parameter], ylabel=labels.WIDTH)
    for index, year in enumerate((1, 2, 3)):
        widths = [run.at(year * YEAR) for run in swept]
        name = f"{year} year{'s' * (year > 1)}"
        plot.curve(by_year, name, values, widths, clip_on=False, **line_style(index, markers=True))
    top = by_year.get_ylim()[1]
    by_year.set_ylim(0, 1.16 * top)
    by_year.legend(ncols=3, loc="upper center", columnspacing=1.0, borderaxespad=0.1)
    plot.relative_axis(by_year, runs.find().at(3 * YEAR))

    over_time.set(xlabel=labels.YEARS, ylabel=labels.WIDTH)
    colours = style.ordered_colours(len(swept))
    for index, (run, value) in enumerate(zip(swept, values, strict=True)):
        name, appearance = format_number(value), line_style(index) | {"color": colours[index]}
        plot.curve(over_time, name, run["time"] / YEAR, run["crack_width"], **appearance)
    over_time.set(xlim=(0, None), ylim=(0, 1.16 * top))
    over_time.legend(title=_LABELS[parameter], alignment="left", loc="upper left")


def _relative_to(base: SolvedRun) -> str:
    return f"100 % is {base.at(3 * YEAR):.3f} mm, the base case's width after 3 years."


def _assumed(base: SolvedRun, swept: str) -> str:
    return f"Assumed: one centred bar of {base.case.bar_diameter:g} mm, and the {swept} shown."
