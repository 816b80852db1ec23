"""The figure that compares a study's alternatives."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

from matplotlib.ticker import PercentFormatter

from covercrack_workflow.figures import labels, style
from covercrack_workflow.service_life.answer import Answer
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.limit_states import states_of


@style.context()
def draw_alternatives(answers: Mapping[str, Answer], study: Study, path: Path) -> None:
    """One panel for each limit state, with one curve for each alternative."""
    question, states = study.service_life, states_of(study)
    assert question is not None
    longest = max(answer.times[-1] for answer in answers.values())
    unit, length = labels.time_unit(longest)
    figure, axes = style.subplots(1, len(states), row_height=3.0, sharey=True)
    for panel, state in zip(axes, states.values(), strict=True):
        looks = zip(answers.values(), style.COLOURS, cycle(style.LINESTYLES), strict=False)
        for answer, colour, dashes in looks:
            times, band = answer.times / length, answer.by_time[state.name]
            panel.fill_between(times, band.low, band.high, color=colour, alpha=0.15, linewidth=0)
            # A count of few runs is often zero, and its line would pass for the best alternative.
            shown = slice(0 if state.name in answer.withheld else None)
            panel.plot(times[shown], band.value[shown], color=colour, linestyle=dashes)
        panel.axhline(question.target_probability, color=style.GREY, lw=0.7)
        panel.axvline(question.design_life / length, color=style.GREY, lw=0.7)
        panel.set(title=state.title, xlabel=f"Time ({unit})", xlim=(0, 1.02 * longest / length))
    axes[0].set(ylabel="Probability", ylim=(0, min(axes[0].get_ylim()[1], 1.01)))
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    style.letter_panels(axes)
    names = [style.plain(labels.sentence_case(name)) for name in answers]
    figure.legend(axes[0].lines[: len(names)], names, loc="outside lower center", ncols=4)
    style.save(figure, path)
