"""Writes the report's figures, on more than one core where the job has them."""

import multiprocessing
import sys
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from covercrack_workflow.figures import style

_MOST_INTERVALS = 5

# By the stem of its file, what makes each figure. It returns None if it has nothing to show.
Drawings = dict[str, Callable[[], Figure | None]]


def draw_all(drawings: Drawings, folder: Path, cores: int) -> None:
    # Only a forked process is worth starting: any other would import everything again.
    count = min(cores, len(drawings)) if sys.platform == "linux" else 1

    @style.context()
    def draw(share: int) -> None:
        for name in list(drawings)[share::count]:
            if figure := drawings[name]():
                _simplify(figure)
                style.save_compact(figure, folder / f"{name}.png")

    others = [
        multiprocessing.get_context("fork").Process(target=draw, args=(share,), daemon=True)
        for share in range(1, count)
    ]
    for process in others:
        process.start()
    draw(0)
    for process in others:
        process.join()
        if process.exitcode:
            raise OSError(f"a process that draws figures ended with status {process.exitcode}")


def _simplify(figure: Figure) -> None:
    """Most of a figure's time goes into measuring its ticks, so small panels get few of them."""
    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            if isinstance(locator := axis.get_major_locator(), AutoLocator):
                locator.set_params(nbins=_MOST_INTERVALS)
        # A title needs room found for it only beside a factor such as 1e-6 over the y axis.
        if 1e-4 < max(map(abs, panel.get_ylim())) < 1e5:
            panel.set_title(panel.get_title("left"), y=1.0)
