"""The forecast before and after an inspection, with the observations on it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from covercrack_workflow.figures import labels, style
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.observations import Observation
from covercrack_workflow.updating.outlooks import Outlook
from covercrack_workflow.updating.update import Scope, Update
from covercrack_workflow.uq.counting import binomial_interval
from covercrack_workflow.uq.limit_states import LIMIT_STATES, States
from covercrack_workflow.uq.outcomes import SERIES


@style.context()
def draw_update(result: Update, study: Study, paths: Sequence[Path]) -> None:
    """Without an update, the observations are drawn on the forecast from before them."""
    inspection, before = result.inspection, result.before
    after = result.section.after if result.section else None
    read = [seen.quantity for seen in inspection.singles]
    series = [name for name in SERIES if name in read] or list(before.bands if before else [])
    has_section = bool(inspection.singles)
    figure, axes = style.subplots(
        1, len(series) + has_section + bool(inspection.counts), row_height=3.2
    )
    unit, length = labels.time_unit(result.question.times[-1])
    for panel, name in zip(axes, series, strict=False):
        panel.set_title("That section" if has_section else "Any section")
        _draw_series(panel, result, name, length)
    if has_section:
        axes[len(series)].set(title="That section", ylabel="Probability")
        _draw_chances(axes[len(series)], result, result.section, length)
        _draw_states(axes[len(series)], inspection.singles, result.question.confidence, length)
    if inspection.counts:
        axes[-1].set(title="The whole structure", ylabel="Share of the sections")
        _draw_chances(axes[-1], result, result.structure, length)
        _draw_states(axes[-1], inspection.counts, result.question.confidence, length)
    for panel in axes:
        panel.axvline(result.question.now / length, color=style.GREY, lw=0.4, zorder=1)
        panel.set(xlabel=f"Time ({unit})", xlim=(0, 1.02 * result.question.times[-1] / length))
    style.letter_panels(axes)
    figure.suptitle(style.plain(study.name), fontsize=9)
    figure.legend(
        handles=_key(result.states, before, after), loc="outside lower center", ncols=len(axes) + 1
    )
    style.save(figure, *paths)


def _draw_series(panel: Axes, result: Update, name: str, length: float) -> None:
    times, after = result.question.times / length, result.section and result.section.after
    for outlook, colour, dashes in ((result.before, style.GREY, ":"), (after, style.GREEN, "-")):
        if outlook and name in outlook.bands:
            low, _, median, _, high = labels.series_unit(name).of(outlook.bands[name].quantiles)
            panel.fill_between(times, low, high, color=colour, alpha=0.2, linewidth=0)
            panel.plot(times, median, color=colour, linestyle=dashes)
    for seen in result.inspection.singles:
        if seen.quantity == name:
            _draw_reading(panel, seen, seen.days / length)
    panel.set(ylabel=labels.series_label(name), ylim=(0, None))


def _draw_reading(panel: Axes, seen: Observation, time: float) -> None:
    """A bound is a triangle that points to its open side, and a range is a thick bar."""
    unit = labels.series_unit(seen.quantity)
    found, (low, high) = unit.of(seen.found), (end and unit.of(end) for end in seen.ends)
    if seen.bounds is None:
        panel.errorbar(time, found, 2 * unit.of(seen.sd or 0), fmt="ko", elinewidth=1, capsize=2)
    elif low is None or high is None:
        panel.plot(time, found, "kv" if low is None else "k^", markersize=6)
    else:
        panel.plot([time, time], [low, high], "k", linewidth=4, solid_capstyle="butt")


def _draw_chances(panel: Axes, result: Update, scope: Scope | None, length: float) -> None:
    times = result.question.times / length
    drawn = [(scope.before, ":"), (scope.after, "-")] if scope else [(result.before, ":")]
    for outlook, dashes in drawn:
        for event, band in outlook.probabilities.items() if outlook else ():
            panel.plot(times, band.value, color=LIMIT_STATES[event].colour, linestyle=dashes)
    if scope:
        band, colour = scope.after.probabilities[result.event], LIMIT_STATES[result.event].colour
        panel.fill_between(times, band.low, band.high, color=colour, alpha=0.2, linewidth=0)
    panel.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")


def _draw_states(
    panel: Axes, observations: Sequence[Observation], confidence: float, length: float
) -> None:
    """A yes is at 100 % and a no at 0 %. A count has its binomial interval."""
    for seen in observations:
        if seen.kind in ("answer", "count"):
            share = seen.found / (seen.of or 1)
            ends = binomial_interval(seen.found, seen.of, confidence) if seen.of else (share, share)
            panel.errorbar(
                seen.days / length,
                share,
                np.abs(np.array(ends) - share)[:, None],
                fmt=LIMIT_STATES[seen.quantity].marker,
                color=style.BLACK,
                markerfacecolor=LIMIT_STATES[seen.quantity].colour,
                markersize=5,
                markeredgewidth=0.7,
                elinewidth=1,
                capsize=2,
                zorder=3,
            )


def _key(states: States, before: Outlook | None, after: Outlook | None) -> list[Line2D]:
    drawn = [states[event] for event in before.probabilities] if before else []
    return [
        *[Line2D([], [], color=style.GREY, linestyle=":", label="Before")] * bool(before),
        *[Line2D([], [], color=style.GREY, label="After")] * bool(after),
        Line2D([], [], color=style.BLACK, marker="o", linestyle="", label="Observed"),
        *(Line2D([], [], color=state.colour, lw=4, label=state.title) for state in drawn),
    ]
