"""The figure of a decision's costs."""

from itertools import cycle
from pathlib import Path

import numpy as np
from covercrack.units import DAYS_PER_YEAR
from matplotlib.axes import Axes

from covercrack_workflow.figures import labels, style
from covercrack_workflow.service_life.decision import Decision


def compares_covers(decision: Decision) -> bool:
    """Without a price for it, more cover would always look the cheapest."""
    is_priced = all(bill.costs.cover is not None for bill in decision.bills.values())
    return is_priced and decision.inspected_at is None


@style.context()
def draw_costs(decision: Decision, path: Path) -> None:
    columns, span = 1 + compares_covers(decision), decision.span
    figure, axes = style.subplots(1, columns, width=style.DOUBLE_COLUMN, row_height=3.3)
    ages = np.append(span.start, span.year_ends) / DAYS_PER_YEAR
    looks = zip(decision.bills.items(), style.COLOURS, cycle(style.LINESTYLES), strict=False)
    for (name, bill), colour, dashes in looks:
        spent = bill.cumulative()
        # A mean over many sections rises a little in each year, and steps would hide the dashes.
        form = "default" if decision.options[name].study.uncertain else "steps-post"
        axes[0].plot(ages, [*spent, spent[-1]], drawstyle=form, color=colour, linestyle=dashes)
        if axes[1:]:
            _against_cover(axes[1], decision, name, colour, dashes)
    axes[0].set(title="Spent so far", xlabel="Age (years)", xlim=(ages[0], ages[-1]))
    for panel in axes:
        panel.set(ylabel="Present value for each m²", ylim=(min(panel.get_ylim()[0], 0), None))
    if axes[1:]:
        unit = labels.unit_of("cover").name
        axes[1].set(title=f"Total by {labels.span(span.end)}", xlabel=f"Nominal cover ({unit})")
        style.letter_panels(axes)
    names = [style.plain(labels.sentence_case(name)) for name in decision.bills]
    figure.legend(axes[0].lines, names, loc="outside lower center", ncols=4)
    style.save(figure, path)


def _against_cover(panel: Axes, decision: Decision, name: str, colour: str, dashes: str) -> None:
    option, bill, unit = decision.options[name], decision.bills[name], labels.unit_of("cover")
    if (others := bill.under_other_covers(option, decision.span)) is not None:
        covers = unit.of(option.courses[bill.costs.trigger[0]].covers)
        total = others.present()["total"]
        panel.fill_between(covers, total.low, total.high, color=colour, alpha=0.15, linewidth=0)
        panel.plot(covers, total.value, color=colour, linestyle=dashes)
    face = colour if decision.verdict(name) == "met" else "white"
    point = unit.of(option.nominal_cover), bill.present()["total"].value
    panel.plot(*point, "o", color=colour, markerfacecolor=face, markersize=6, zorder=4)
