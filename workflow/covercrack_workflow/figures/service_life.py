"""The figure of a service-life answer."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from covercrack.units import DAYS_PER_YEAR
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from covercrack_workflow.figures import style
from covercrack_workflow.service_life.answer import POINTS, Answer, Band, reliability_index
from covercrack_workflow.service_life.stages import CRACKING, FIB, INITIATION, LIMIT_WIDTH
from covercrack_workflow.study.model import Study

_LOOKS = {
    INITIATION: (style.BLUE, "-"),
    CRACKING: (style.ORANGE, "-."),
    LIMIT_WIDTH: (style.VERMILION, "-"),
    FIB: (style.BLACK, "--"),
}


def stage_labels(study: Study) -> dict[str, str]:
    case = study.median_case()
    assert study.service_life is not None
    return {
        INITIATION: "Initiation",
        CRACKING: f"Cracking ({case.cracking_width:g} mm)",
        LIMIT_WIDTH: f"Limit width ({study.service_life.width(case):g} mm)",
        FIB: "Initiation by fib Bulletin 34",
    }


def draw_answer(answer: Answer, study: Study, paths: Sequence[Path]) -> None:
    question, labels = study.service_life, stage_labels(study)
    assert question is not None
    years, life = answer.times / DAYS_PER_YEAR, question.design_life / DAYS_PER_YEAR
    with style.context():
        figure, axes = style.subplots(1, 3 if answer.by_cover else 2, row_height=3.1)
        for stage, band in answer.by_time.items():
            _draw(axes[0], years, band, stage, labels[stage])
            chances = np.clip([band.value, band.high, band.low], 0.1 / POINTS, 1 - 0.1 / POINTS)
            _draw(axes[1], years, Band(*reliability_index(chances)), stage)
        axes[0].axhline(question.target_probability, color=style.GREY, lw=0.7, ls=":")
        axes[1].axhline(
            float(reliability_index(question.target_probability)), color=style.GREY, lw=0.7, ls=":"
        )
        for panel in axes[:2]:
            panel.axvline(life, color=style.GREY, lw=0.7, ls=":")
            panel.set(xlabel="Time (years)", xlim=(0, years[-1]))
        axes[0].set_ylabel("Probability")
        axes[1].set(ylabel="Reliability index β", ylim=(max(axes[1].get_ylim()[0], -3.5), 3.5))
        if answer.by_cover:
            for stage, band in answer.by_cover.items():
                _draw(axes[2], answer.covers, band, stage)
            axes[2].axhline(question.target_probability, color=style.GREY, lw=0.7, ls=":")
            axes[2].set(xlabel="Nominal cover (mm)", ylabel=f"Probability at {life:.3g} years")
        for panel in axes[::2]:
            panel.set_ylim(bottom=0)
            panel.yaxis.set_major_formatter(PercentFormatter(1))
        style.letter_panels(axes)
        figure.suptitle(style.plain(study.name), fontsize=9)
        if answer.by_time:
            figure.legend(loc="outside lower center", ncols=4)
        style.save(figure, *paths)


def _draw(panel: Axes, x: np.ndarray, band: Band, stage: str, label: str | None = None) -> None:
    colour, dashes = _LOOKS[stage]
    panel.fill_between(x, band.low, band.high, color=colour, alpha=0.2, linewidth=0)
    panel.plot(x, band.value, color=colour, linestyle=dashes, label=label)
