"""One figure for each of a study's sweeps."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from covercrack_workflow.figures import labels, style
from covercrack_workflow.figures.drawings import Drawings
from covercrack_workflow.figures.sweep_groups import Sweep, split
from covercrack_workflow.uq.limit_states import IN_EVERY_STUDY
from covercrack_workflow.uq.passages import visible_widths
from covercrack_workflow.uq.runs import failed

_MOST_CURVES = 40
_MOST_LEGEND_ENTRIES = 8
_LOGARITHMIC_RATIO = 9.5


def drawings(sweeps: xr.Dataset) -> Drawings:
    return {sweep.figure: partial(_figure, sweep) for sweep in split(sweeps)}


def _figure(sweep: Sweep) -> Figure:
    figure, axes = style.subplots(1, 3, row_height=2.9, width_ratios=[1.3, 1, 1])
    cases, label = _cases(sweep)
    _curves(axes[0], sweep.runs, cases, label)
    _final_widths(axes[1], sweep.runs, cases)
    _events(axes[2], sweep.runs, cases)
    for panel in axes[1:]:
        _abscissa(panel, cases, label)
    style.letter_panels(axes)
    return figure


def _cases(sweep: Sweep) -> tuple[pd.DataFrame, str]:
    """Each run's place on the x axis (the grid's first key) and its group (the other keys)."""
    runs, count = sweep.runs, sweep.runs.sizes["run"]
    if not sweep.axes:
        cases = pd.DataFrame({"x": np.arange(1, count + 1), "group": "", "kind": "row"})
        return cases.assign(level=cases["x"].astype(str)), "Case"

    def texts(name: str) -> list[str]:
        return [style.plain(labels.value_of(name, value)) for value in runs[name].values.tolist()]

    first, *others = sweep.axes
    numeric = runs[first].dtype.kind in "fi" and bool(runs[first].notnull().all())
    parts = [
        [
            f"{labels.name_of(name)} {text} {labels.unit_of(name).name}".strip()
            for text in texts(name)
        ]
        for name in others
    ]
    cases = pd.DataFrame(
        {
            "x": labels.unit_of(first).of(runs[first].values)
            if numeric
            else pd.factorize(np.array(texts(first)))[0],
            "level": texts(first),
            "group": [", ".join(row) for row in zip(*parts, strict=True)] if others else "",
            "kind": "number" if numeric else "category",
        }
    )
    return cases, labels.label(first)


def _widths(runs: xr.Dataset) -> list[np.ndarray]:
    return [labels.series_unit("crack_width").of(widths) for widths in visible_widths(runs)]


def _curves(panel: Axes, runs: xr.Dataset, cases: pd.DataFrame, label: str) -> None:
    unit, length = labels.time_unit(float(runs["time"].max()))
    shown = np.unique(np.linspace(0, len(cases) - 1, _MOST_CURVES).round().astype(int))
    series, finals = _widths(runs)
    levels, groups = cases.iloc[shown].sort_values("x")["level"].unique(), cases["group"].unique()
    colours = dict(zip(levels, style.ordered_colours(len(levels)), strict=True))
    styled = groups if 1 < len(groups) <= len(style.LINESTYLES) else []
    dashes = dict(zip(styled, style.LINESTYLES, strict=False))
    for row, case in cases.iloc[shown].iterrows():
        times = np.append(runs["time"].values, runs["end_time"].values[row]) / length
        widths = np.append(series[row], finals[row])
        known = np.isfinite(times + widths)
        look = {"color": colours[case["level"]], "linestyle": dashes.get(case["group"], "-")}
        panel.plot(times[known], widths[known], **look)  # type: ignore[arg-type]
    if len(levels) <= _MOST_LEGEND_ENTRIES:
        key = [Line2D([], [], color=colour, label=level) for level, colour in colours.items()]
        key += [Line2D([], [], color=style.GREY, ls=ls, label=name) for name, ls in dashes.items()]  # type: ignore[arg-type]
        panel.legend(handles=key, title=label, loc="upper left")
    title = f"{len(shown)} of {len(cases)} runs" if len(shown) < len(cases) else "Over time"
    panel.set(xlabel=f"Time ({unit})", ylabel=labels.series_label("crack_width"))
    panel.set_title(title)


def _final_widths(panel: Axes, runs: xr.Dataset, cases: pd.DataFrame) -> None:
    frame = cases.assign(y=_widths(runs)[1], status=runs["status"].values)
    _points(panel, frame.assign(y=frame["y"].where(frame["status"] == "completed")), style.BLUE)
    _bounds(panel, frame[frame["status"] == "stopped"], style.BLUE, "at least (stopped)")
    lost = int(failed(runs).sum())
    panel.set_title("At the end" + (f"; {lost} failed, not shown" if lost else ""))
    panel.set_ylabel(labels.series_label("crack_width"))
    _finish(panel)


def _events(panel: Axes, runs: xr.Dataset, cases: pd.DataFrame) -> None:
    unit, length = labels.time_unit(float(runs["time"].max()))
    pending = np.zeros(len(cases), dtype=bool)
    for state in IN_EVERY_STUDY.values():
        days = state.days(runs)
        _points(panel, cases.assign(y=days / length), state.colour, state.noun)
        pending |= np.isnan(days)
    ended = cases.assign(y=runs["end_time"].values / length)
    _bounds(panel, ended[pending & ~failed(runs)], style.GREY, "no crack by then")
    panel.set_title("Events")
    panel.set_ylabel(f"Time ({unit})")
    _finish(panel)


def _points(panel: Axes, frame: pd.DataFrame, colour: str, label: str | None = None) -> None:
    """Markers, joined along each group in the line style that its curves have."""
    groups = frame["group"].unique()
    if frame["kind"].iloc[0] != "row" and len(groups) <= len(style.LINESTYLES):
        for group, dashes in zip(groups, style.LINESTYLES, strict=False):
            line = frame[frame["group"] == group].sort_values("x")
            panel.plot(line["x"], line["y"], color=colour, linestyle=dashes)
    panel.plot(frame["x"], frame["y"], "o", color=colour, label=label)


def _bounds(panel: Axes, frame: pd.DataFrame, colour: str, label: str) -> None:
    if len(frame):
        panel.plot(frame["x"], frame["y"], "^", color=colour, markerfacecolor="none", label=label)


def _finish(panel: Axes) -> None:
    top = panel.get_ylim()[1]
    if panel.get_legend_handles_labels()[0]:
        top *= 1.3  # room for the legend
        panel.legend(loc="upper left")
    panel.set_ylim(-0.03 * top, 1.05 * top)


def _abscissa(panel: Axes, cases: pd.DataFrame, label: str) -> None:
    panel.set_xlabel(label)
    values = cases["x"]
    if cases["kind"].iloc[0] == "category":
        panel.set_xticks(values.unique(), cases["level"].unique(), rotation=30, ha="right")
        panel.margins(x=0.15)
    elif values.dtype.kind == "i":
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, nbins=6))
    elif 0 < _LOGARITHMIC_RATIO * values.min() < values.max():
        panel.set_xscale("log")
        panel.tick_params(axis="x", which="minor", labelbottom=False)
