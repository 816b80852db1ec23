"""The report's small pictures of single runs."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from covercrack import InputError
from matplotlib.figure import Figure

from covercrack_workflow.cache import open_run
from covercrack_workflow.figures import style
from covercrack_workflow.figures.chosen_runs import Chosen
from covercrack_workflow.figures.drawings import Drawings
from covercrack_workflow.figures.fields import Fields
from covercrack_workflow.shown_units import shown

_SCALE_BARS = np.outer([0.1, 1, 10, 100, 1000], [1, 2, 5]).ravel()
_TALLEST = 2.7  # inches


def drawings(runs: Iterable[Chosen]) -> Drawings:
    return {chosen.figure: partial(_picture, chosen) for chosen in runs}


def _picture(chosen: Chosen) -> Figure | None:
    """A run that is not in the cache gets no picture, and the report says so."""
    try:
        run = open_run(chosen.run["run_id"])
    except InputError as error:
        print(f"{chosen.figure} is not drawn: {error}")
        return None
    return _section(Fields(run))


def _section(fields: Fields) -> Figure:
    outline, width = fields.outline, style.SINGLE_COLUMN
    height = float(np.clip(width * outline.height / outline.width, 0.8, _TALLEST))
    figure = style.blank(width, height + 0.3, layout="none")
    panel = style.placed(figure, 0.05, 0.25, width - 0.1, height)
    fields.paint_all(panel, -1)
    panel.set_axis_off()
    unit = shown("mm")
    length = unit.size * _SCALE_BARS[unit.of(outline.width) / 3 >= _SCALE_BARS].max()
    left, below = -outline.width / 2, panel.get_ylim()[0] - 0.02 * outline.height
    panel.plot([left, left + length], [below] * 2, "k|-", lw=0.8, clip_on=False)
    panel.annotate(
        f"{unit.of(length):g} {unit.name}",
        (left + length, below),
        (4, 0),
        textcoords="offset points",
        va="center",
        annotation_clip=False,
    )
    return figure
