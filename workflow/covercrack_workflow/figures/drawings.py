"""Writes the report's figures, on more than one core where the job has them."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from covercrack_workflow.figures import style

_MOST_INTERVALS = 5

# By the stem of its file, what makes each figure. It returns None if it has nothing to show.
Drawings = dict[str, Callable[[], Figure | None]]

_inherited: Drawings = {}  # in a forked process, since a drawing cannot be pickled


def draw_all(drawings: Drawings, folder: Path, cores: int) -> None:
    # The pictures of cracks are the quickest, so they come last and even out the cores' ends.
    names = sorted(drawings, key=lambda name: "cracks" in name)
    # Only a forked process is worth starting: any other would import everything again.
    if cores < 2 or sys.platform != "linux":
        for name in names:
            _draw(folder, name, drawings)
        return
    # Each process writes its own files. One that was killed while it sent a result back would
    # leave the pool waiting for the rest.
    with ProcessPoolExecutor(
        cores, multiprocessing.get_context("fork"), _start, (drawings,)
    ) as pool:
        try:
            list(pool.map(partial(_draw, folder), names))
        except BrokenProcessPool:
            raise OSError("killed while drawing, perhaps for lack of memory; call again") from None


def _start(drawings: Drawings) -> None:
    def end_with_the_job() -> None:
        job = multiprocessing.parent_process()
        assert job is not None
        job.join()
        os._exit(1)

    _inherited.update(drawings)
    threading.Thread(target=end_with_the_job, daemon=True).start()


@style.context()
def _draw(folder: Path, name: str, drawings: Drawings = _inherited) -> None:
    if figure := drawings[name]():
        _simplify(figure)
        style.save_compact(figure, folder / f"{name}.png")


def _simplify(figure: Figure) -> None:
    """Most of a figure's time goes into measuring its ticks, so small panels get few of them."""
    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            if isinstance(locator := axis.get_major_locator(), AutoLocator):
                locator.set_params(nbins=_MOST_INTERVALS)
        # A title needs room found for it only beside a factor such as 1e-6 over the y axis.
        if 1e-4 < max(map(abs, panel.get_ylim())) < 1e5:
            panel.set_title(panel.get_title("left"), y=1.0)
