"""The figures of a sample's sensitivity indices."""

import json
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from covercrack_workflow.figures import labels, sample, style
from covercrack_workflow.figures.drawings import Drawings
from covercrack_workflow.uq.claims import within_noise
from covercrack_workflow.uq.limit_states import IN_EVERY_STUDY
from covercrack_workflow.uq.outcomes import SERIES

_KINDS = {
    "S1": "First-order",
    "ST": "Total",
    "shapley": "Shapley effect",
    "mu_star": "Mean absolute effect μ*",
    "sigma": "σ",
}
_MOST_WRITTEN_INPUTS = 11  # With more, a cell has no room for its index.
_NOISE_COLOUR, _NOISE = "#DDDDDD", "Within the noise"


def drawings(found: xr.Dataset, samples: xr.Dataset) -> Drawings:
    """Every figure that this analysis has something to show in."""
    last = found.isel(time=-1)
    shares = "mu_star" not in found and bool((found["state"] == "ok").any())
    pairs = "S2" in found and bool(last["S2"].notnull().any())
    drawn: Drawings = {
        "indices": lambda: _bars(last) if (last["state"] == "ok").any() else None,
        "indices_over_time": lambda: _over_time(found) if shares else None,
        "interactions": lambda: _interactions(last) if pairs else None,
        "convergence": lambda: _convergence(found) if shares else None,
        "scatter": lambda: sample.scatter(last, samples),
        "probabilities": lambda: sample.probabilities(found) if "probability" in found else None,
        "bands": lambda: sample.bands(found) if "mean" in found else None,
        "surrogate": lambda: sample.predictions(last) if last["q2"].notnull().any() else None,
    }
    failed = len(json.loads(found.attrs["failed_runs"]))

    def with_warning(name: str) -> Figure | None:
        if (figure := drawn[name]()) and failed:
            figure.suptitle(f"May be biased by failed runs: {failed}", size="medium")
        return figure

    return {name: partial(with_warning, name) for name in drawn}


def _ranked_panels(
    last: xr.Dataset, columns: int, row_height: float
) -> tuple[Figure, list[tuple[Axes, xr.Dataset]]]:
    """A panel for each output that has indices. The report says why the others have none."""
    outputs = [last.isel(output=place) for place in np.flatnonzero(last["state"] == "ok")]
    columns = min(columns, max(len(outputs), 2))
    figure, axes = style.grid(len(outputs), columns, row_height=row_height, sharey=True)
    for panel, at in zip(axes, outputs, strict=True):
        sample.titled(panel, at, True)
        panel.set_title(panel.get_title("left").replace(", capped", ",\ncapped"))
    style.letter_panels(axes)
    return figure, list(zip(axes, outputs, strict=True))


def _bars(last: xr.Dataset) -> Figure:
    kinds = [kind for kind in _KINDS if kind in last]
    colours, offsets = (
        ([style.SKY, style.BLUE], [-0.2, 0.2]) if kinds[1:] else ([style.BLUE], [0.0])
    )
    names = [labels.name_of(name) for name in last["parameter"].values]
    figure, panels = _ranked_panels(last, 3, row_height=1.1 + 0.2 * len(names))
    for panel, at in panels:
        for kind, colour, offset in zip(kinds, colours, offsets, strict=True):
            places = np.arange(len(names)) + offset
            bars = panel.barh(places, at[kind], height=0.8 / len(kinds), color=colour)
            if f"{kind}_low" in at:
                for place in np.flatnonzero(within_noise(at, kind)):
                    bars[place].set_facecolor(_NOISE_COLOUR)
                panel.hlines(places, at[f"{kind}_low"], at[f"{kind}_high"], color=style.BLACK)
        panel.set_yticks(range(len(names)), names)
        panel.set_ylim(len(names) - 0.5, -0.5)
        panel.grid(False, axis="y")
        if "mu_star" not in at:
            panel.set(xlabel="Share of the variance", xlim=(min(0, panel.get_xlim()[0]), 1))
        else:
            panel.set_xlabel(f"Change over the input's range ({at['unit'].item()})")
    handles = [Line2D([], [], color=colour, linewidth=6) for colour in (*colours, _NOISE_COLOUR)]
    titles = [*(_KINDS[kind] for kind in kinds), _NOISE]
    figure.legend(handles, titles, loc="outside lower center", ncols=3)
    return figure


def _over_time(found: xr.Dataset) -> Figure:
    unit, length = labels.time_unit(float(found["time"][-1]))
    cells = [(output, kind) for output in SERIES for kind in _KINDS if kind in found]
    columns = 2 if "ST" in found else len(SERIES)
    figure, axes = style.grid(len(cells), columns, row_height=2.0, sharex=True, sharey=True)
    for panel, (output, kind) in zip(axes, cells, strict=True):
        _lines(panel, found.sel(output=output), kind, found["time"].values / length)
        panel.set_title(f"{_KINDS[kind]}: {labels.OUTPUT_NAMES[output]}")
        panel.set(xlabel=f"Time ({unit})", ylabel="Share of the variance", ylim=(0, 1))
        panel.set_xlim(0, 1.02 * float(found["time"][-1]) / length)
        panel.label_outer()
    _legend(figure, found)
    style.letter_panels(axes)
    return figure


def _interactions(last: xr.Dataset) -> Figure:
    names = [labels.name_of(name) for name in last["parameter"].values]
    count, top = len(names) - 1, max(0.1, float(last["S2"].max()))
    figure, panels = _ranked_panels(last, 3 if count < 6 else 2, row_height=1.3 + 0.24 * count)
    scale = LinearSegmentedColormap.from_list("shares", ["#BBD9F0", style.BLUE])
    blues = scale.with_extremes(under=_NOISE_COLOUR)
    rows, columns = np.tril_indices(count)
    for panel, at in panels:
        pairs = np.where(within_noise(at, "S2"), -1, at["S2"])[1:, :-1]
        pairs = np.where(np.tri(count), pairs, np.nan)
        cells = panel.pcolormesh(pairs, vmin=0, vmax=top, cmap=blues, ec="white", lw=1)
        for row, column, share in zip(rows, columns, pairs[rows, columns], strict=True):
            if share > 0 and count < _MOST_WRITTEN_INPUTS:
                colour = "white" if share > 0.6 * top else "black"
                look: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "color": colour}
                panel.text(
                    column + 0.5, row + 0.5, f"{share:.2f}" if share >= 0.005 else "<.01", **look
                )
        places = np.arange(count) + 0.5
        panel.set_xticks(places, names[:-1], rotation=35, ha="right", rotation_mode="anchor")
        panel.set_yticks(places, names[1:])
        panel.set_ylim(count, 0)
        panel.spines[:].set_visible(False)
        panel.grid(False)
    if count >= _MOST_WRITTEN_INPUTS:
        figure.colorbar(cells, ax=figure.axes, shrink=0.5)
    figure.legend([Patch(color=_NOISE_COLOUR)], [_NOISE], loc="outside lower center")
    return figure


def _convergence(found: xr.Dataset) -> Figure:
    count, fitted = found.sizes["output"], found.attrs["method"] == "surrogate"
    figure, axes = style.grid(count + 1 + fitted, 3, row_height=2.2, sharex=True)
    kind = "ST" if "ST" in found else "shapley"
    sizes, horizon = found["runs"].values, float(found["time"][-1])
    for panel, output in zip(axes, found["output"].values, strict=False):
        _lines(panel, found.sel(output=output), f"convergence_{kind}", sizes)
        panel.set_title(labels.sentence_case(labels.OUTPUT_NAMES[output]))
        panel.set(ylabel=_KINDS[kind], ylim=(0, 1))
    for (event, state), marker in zip(IN_EVERY_STUDY.items(), style.MARKERS, strict=False):
        at = found.sel(event=event)
        bounds = at["convergence_probability_low"], at["convergence_probability_high"]
        axes[count].fill_between(sizes, *bounds, color=style.GREY, alpha=0.15, linewidth=0)
        label = state.noun
        axes[count].plot(sizes, at["convergence_probability"], "k-", marker=marker, label=label)
    axes[count].set(ylabel="Counted probability", ylim=(0, 1))
    axes[count].set_title(f"Within {labels.span(horizon)}")
    axes[count].legend()
    if fitted:
        for output, marker in zip(found["output"].values, style.MARKERS, strict=False):
            q2 = found["convergence_q2"].sel(output=output)
            label = labels.OUTPUT_NAMES[output]
            axes[-1].plot(sizes, q2, "k-", marker=marker, linewidth=0.7, label=label)
        axes[-1].axhline(found.attrs["min_q2"], color=style.GREY, linestyle=":")
        axes[-1].set_ylabel("Cross-validated Q²")
        axes[-1].set_title("Surrogates")
        axes[-1].legend(fontsize="small", frameon=True, edgecolor="none")
    for panel in axes:
        panel.set_xscale("log", base=2)
        panel.set_xticks(sizes, [str(size) for size in sizes])
        panel.minorticks_off()
        panel.tick_params(labelbottom=True)
        panel.set_xlabel("Runs")
    _legend(figure, found)
    style.letter_panels(axes)
    return figure


def _line_style(index: int) -> dict[str, str]:
    turn, place = divmod(index, len(style.COLOURS))
    return {
        "color": style.COLOURS[place],
        "marker": style.MARKERS[place],
        "linestyle": style.LINESTYLES[turn % len(style.LINESTYLES)],
    }


def _lines(panel: Axes, found: xr.Dataset, name: str, x: np.ndarray) -> None:
    """A line and a band for each parameter. seaborn would bridge the withheld values."""
    for index in range(found.sizes["parameter"]):
        at, look = found.isel(parameter=index), _line_style(index)
        low, high = at[f"{name}_low"], at[f"{name}_high"]
        panel.fill_between(x, low, high, color=look["color"], alpha=0.2, linewidth=0)
        panel.plot(x, at[name], **look)  # type: ignore[arg-type]
    if found[name].isnull().all():
        sample.note(panel, "no indices")


def _legend(figure: Figure, found: xr.Dataset) -> None:
    names = [labels.name_of(name) for name in found["parameter"].values]
    handles = [Line2D([], [], **_line_style(i)) for i in range(len(names))]  # type: ignore[arg-type]
    figure.legend(handles, names, loc="outside lower center", ncols=min(len(names), 4))
