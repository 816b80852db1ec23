"""The figures of a sample's outcomes, and of how well its surrogates predict them."""

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from covercrack_workflow.figures import labels, style
from covercrack_workflow.shown_units import shown
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.curves import COUNTED
from covercrack_workflow.uq.limit_states import IN_EVERY_STUDY
from covercrack_workflow.uq.outcomes import SERIES

_SCATTER_COLUMNS = 4
_DOTS = {"s": 9, "linewidth": 0, "alpha": 0.7, "color": style.BLUE}


def probabilities(found: xr.Dataset) -> Figure:
    unit, length = labels.time_unit(float(found["time"][-1]))
    times = found["curve_time"] / length
    figure, [panel] = style.subplots(width=style.DOUBLE_COLUMN)
    for event, state in IN_EVERY_STUDY.items():
        at, colour, dashes, label = found.sel(event=event), state.colour, state.dashes, state.title
        bounds = at["probability_low"], at["probability_high"]
        panel.fill_between(times, *bounds, color=colour, alpha=0.2, linewidth=0)
        if at["probability_source"] == COUNTED:
            label += ", counted"
        else:
            dots = at.sel(curve_time=found["time"].values, method="nearest")
            where = dots["curve_time"] / length
            panel.vlines(where, dots["counted_low"], dots["counted_high"], color=colour, lw=0.5)
            panel.plot(where, dots["counted"], "o", color=colour, markersize=2.5, clip_on=False)
        panel.plot(times, at["probability"], color=colour, linestyle=dashes, label=label)
    panel.legend()
    panel.set(xlabel=f"Time ({unit})", ylabel="Probability", ylim=(0, 1.01), xlim=(0, times[-1]))
    return figure


def bands(found: xr.Dataset) -> Figure:
    unit, length = labels.time_unit(float(found["time"][-1]))
    times = found["curve_time"] / length
    figure, axes = style.subplots(1, len(SERIES))
    for panel, name in zip(axes, SERIES, strict=True):
        at = found.sel(series=name)
        names = ("quantiles", "mean", "exact_below")
        quantiles, mean, exact = (labels.series_unit(name).of(at[part]) for part in names)
        for low, high, alpha in ((0.05, 0.95, 0.15), (0.25, 0.75, 0.35)):
            label = f"{100 * low:g} to {100 * high:g} % of sections"
            edges = quantiles.sel(level=low), quantiles.sel(level=high)
            panel.fill_between(times, *edges, color=style.BLUE, alpha=alpha, lw=0, label=label)
        panel.plot(times, quantiles.sel(level=0.5), color=style.BLUE, label="median")
        panel.plot(times, mean, "--", color=style.VERMILION, label="mean")
        if np.isfinite(exact).any():
            panel.plot(times, exact, "k:", label="lower bounds above this")
        panel.set(xlabel=f"Time ({unit})", ylabel=labels.series_label(name), xlim=(0, times[-1]))
        panel.set_ylim(bottom=0)
        panel.set_title("Counted" if at["band_source"] == COUNTED else "From the surrogate")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    style.letter_panels(axes)
    return figure


def scatter(last: xr.Dataset, samples: xr.Dataset) -> Figure:
    """The final width against each input."""
    uncertain = study_of(samples).uncertain
    columns = min(len(uncertain), _SCATTER_COLUMNS)
    figure, axes = style.grid(len(uncertain), columns, row_height=2.0, sharey=True)
    widths = labels.series_unit("crack_width").of(
        last["simulated"].sel(output="crack_width").values
    )
    for panel, entry in zip(axes, uncertain, strict=False):
        drawn = labels.unit_of(entry.name).of(samples[entry.name].values[last["run"]])
        sns.scatterplot(x=drawn, y=widths, ax=panel, **_DOTS)
        panel.set_xlabel(labels.label(entry.name).replace(" (", "\n("))
        if entry.logarithmic:
            panel.set_xscale("log")
            if np.ptp(np.log10(panel.get_xlim())) > 1:
                panel.tick_params(axis="x", which="minor", labelbottom=False)
            else:
                panel.set_xscale("linear")
    for panel in axes[::columns]:
        panel.set_ylabel(labels.series_label("crack_width"))
    return figure


def predictions(last: xr.Dataset) -> Figure:
    """Each run against its prediction by a surrogate that was fitted without it."""
    figure, axes = style.grid(last.sizes["output"], 2, row_height=2.6)
    time_unit, length = labels.time_unit(float(last["time"]))
    for panel, output in zip(axes, last["output"].values, strict=True):
        at = last.sel(output=output)
        if not titled(panel, at, bool(at["q2"].notnull())):
            continue
        own = shown(at["unit"].item())
        unit, size = (own.name, own.size) if output in SERIES else (time_unit, length)
        sns.scatterplot(x=at["simulated"] / size, y=at["held_out"] / size, ax=panel, **_DOTS)
        middle = float(at["simulated"].mean()) / size
        panel.axline((middle, middle), slope=1, color=style.GREY, linewidth=0.6)
        summary = f"Q² = {float(at['q2']):.3f}, {at['form'].item()}"
        panel.text(0.04, 0.92, summary, transform=panel.transAxes)
        panel.set(xlabel=f"Simulated ({unit})", ylabel=f"Predicted ({unit})")
    style.letter_panels(axes)
    return figure


def titled(panel: Axes, at: xr.Dataset, drawable: bool) -> bool:
    """Name the panel of one output. With nothing to draw, it shows the output's state."""
    panel.set_title(labels.sentence_case(labels.output_at(at["output"].item(), float(at["time"]))))
    if not drawable:
        note(panel, at["state"].item())
        panel.set_axis_off()
    return drawable


def note(panel: Axes, text: str) -> None:
    panel.text(0.5, 0.5, text, ha="center", color=style.GREY, transform=panel.transAxes)
