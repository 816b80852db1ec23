"""Writes the report's figures, on more than one core where the job has them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from covercrack_workflow.figures import style
from covercrack_workflow.processes.forking import in_parallel

_MOST_INTERVALS = 5

# By the stem of its file, what makes each figure. It returns None if it has nothing to show.
Drawings = dict[str, Callable[[], Figure | None]]


def draw_all(drawings: Drawings, folder: Path, cores: int) -> None:
    @style.context()
    def draw(name: str) -> None:
        if figure := drawings[name]():
            _simplify(figure)
            style.save_compact(figure, folder / f"{name}.png")

    # The pictures of cracks are the quickest, so they come last and even out the cores' ends.
    names = sorted(drawings, key=lambda name: "cracks" in name)
    in_parallel([partial(draw, name) for name in names], cores)


def _simplify(figure: Figure) -> None:
    """Most of a figure's time goes into measuring its ticks, so small panels get few of them."""
    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            if isinstance(locator := axis.get_major_locator(), AutoLocator):
                locator.set_params(nbins=_MOST_INTERVALS)
        # A title needs room found for it only beside a factor such as 1e-6 over the y axis.
        if 1e-4 < max(map(abs, panel.get_ylim())) < 1e5:
            panel.set_title(panel.get_title("left"), y=1.0)
