"""The figure of a service-life answer."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from covercrack_workflow.arrays import Band
from covercrack_workflow.figures import labels, style
from covercrack_workflow.service_life.answer import FIB, Answer, reliability_index
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.limit_states import LIMIT_STATES

_LOOKS = {name: (s.colour, s.dashes) for name, s in LIMIT_STATES.items()} | {
    FIB: (style.BLACK, ":")
}
_COUNTED_TIMES = 5
_LARGEST_INDEX = 3.5


def titles_of(answer: Answer) -> dict[str, str]:
    titles = {name: state.title for name, state in answer.states.items()}
    return titles | {FIB: "Initiation by fib Bulletin 34"}


@style.context()
def draw_answer(answer: Answer, study: Study, paths: Sequence[Path]) -> None:
    question, names = study.service_life, titles_of(answer)
    assert question is not None
    unit, length = labels.time_unit(answer.times[-1])
    times, target = answer.times / length, question.target_probability
    figure, axes = style.subplots(1, 3 if answer.by_cover else 2, row_height=3.2)
    for state, band in answer.by_time.items():
        _draw(axes[0], times, band, state, names[state] + ", counted" * (state in answer.withheld))
        indices = reliability_index(np.array([band.value, band.high, band.low]))
        _draw(
            axes[1], times, Band(*np.clip(indices, -2 * _LARGEST_INDEX, 2 * _LARGEST_INDEX)), state
        )
    _draw_counted(axes[0], answer, times)
    for panel in axes[:2]:
        panel.axvline(times[answer.life], color=style.GREY, lw=0.7)
        panel.set(xlabel=f"Time ({unit})", xlim=(0, 1.02 * times[-1]))
    axes[0].set_ylabel("Probability")
    axes[1].axhline(float(reliability_index(target)), color=style.GREY, lw=0.7)
    lowest = np.clip(axes[1].get_ylim()[0], -_LARGEST_INDEX, 0)
    axes[1].set(ylabel="Reliability index β", ylim=(lowest, _LARGEST_INDEX))
    inches_or_mm = labels.unit_of("cover")
    for state, band in answer.covers_at_design_life().items():
        _draw(axes[2], inches_or_mm.of(answer.covers), band, state)
        life = labels.span(question.design_life)
        axes[2].set(xlabel=f"Nominal cover ({inches_or_mm.name})", ylabel=f"Probability at {life}")
    for panel in axes[::2]:
        panel.axhline(target, color=style.GREY, lw=0.7)
        panel.set_ylim(0, min(panel.get_ylim()[1], 1.01))
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    style.letter_panels(axes)
    figure.suptitle(style.plain(study.name), fontsize=9)
    figure.legend(loc="outside lower center", ncols=3)
    style.save(figure, *paths)


def _draw(panel: Axes, x: np.ndarray, band: Band, state: str, label: str | None = None) -> None:
    colour, dashes = _LOOKS[state]
    panel.fill_between(x, band.low, band.high, color=colour, alpha=0.2, linewidth=0)
    panel.plot(x, band.value, color=colour, linestyle=dashes, label=label)


def _draw_counted(panel: Axes, answer: Answer, times: np.ndarray) -> None:
    """Beside each curve from the surrogate, what the runs alone say at a few times."""
    states = [state for state in answer.counted if state not in answer.withheld]
    last = np.linspace(0, len(times) - 1, _COUNTED_TIMES + 1).round().astype(int)[1:]
    for place, state in enumerate(states):
        shown = last - 2 * (len(states) - 1 - place)  # Neighbouring times keep the bars apart.
        band = answer.counted[state][shown]
        label, colour = None if place else "Counted from the runs", _LOOKS[state][0]
        # A count may have bounds and no value, and `errorbar` would then leave out its bar.
        panel.vlines(times[shown], band.low, band.high, color=colour, linewidth=0.6)
        panel.errorbar(times[shown], band.value, 0, fmt="o", c=colour, ms=2.5, lw=0.6, label=label)
