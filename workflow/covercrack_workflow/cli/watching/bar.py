"""One bar over the runs in a terminal, and plain lines anywhere else."""

import math
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn
from rich.table import Column

from covercrack_workflow.cli.watching.counter import RunCounter
from covercrack_workflow.wording import number_of

_SECONDS_BETWEEN_LOOKS = 0.25
# Looking at the runs of a large study on a slow disk may take this part of the time.
_BUSY_SHARE = 0.02
_SECONDS_BETWEEN_LINES = 60


class Bar:
    """It runs in a thread of its own, since Snakemake has the main one."""

    def __init__(self, counter: RunCounter, note: Callable[[bool], str]) -> None:
        """`note` is told whether runs are left. It gives what else is going on, or no text."""
        self._counter, self._note = counter, note
        console = Console(stderr=True, soft_wrap=True)
        self._progress = Progress(
            SpinnerColumn("line"),
            BarColumn(bar_width=16),
            TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
            console=console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._is_drawn = sys.stderr.isatty() and console.is_interactive
        self._task = self._progress.add_task("", total=counter.total)
        self._printed: tuple[int, int, float] = 0, -1, -math.inf  # tenths, runs left, and when
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._follow, daemon=True)

    def start(self) -> None:
        if self._is_drawn:
            self._progress.start()
            # A hidden cursor would stay hidden after Ctrl-Z or a kill.
            self._progress.console.show_cursor(True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        if self._is_drawn:
            self._progress.stop()
        with suppress(OSError):  # no count is better than an old one
            self._counter.look()
            if self._is_drawn or self._printed[1] != len(self._counter.left):
                print(self._counts(), file=sys.stderr, flush=True)

    def _follow(self) -> None:
        pause = 0.0
        while not self._stopping.wait(pause):
            started = time.monotonic()
            with suppress(OSError):  # the next look may succeed
                self._counter.look()
                self._show()
            pause = max(_SECONDS_BETWEEN_LOOKS, (time.monotonic() - started) / _BUSY_SHARE)

    def _show(self) -> None:
        left, total = len(self._counter.left), self._counter.total
        note = self._note(left > 0) or (self._counter.time_left() if left else "")
        line = ", ".join(filter(None, [self._counts(), note]))
        if self._is_drawn:
            # One short of the total, the bar is full to the eye and the spinner still turns.
            done = min(total - left, total - 1e-6)
            self._progress.update(self._task, completed=done, description=line, refresh=True)
            return
        tenths, now = 10 * (total - left) // total, time.monotonic()
        last_tenths, last_left, last_time = self._printed
        if left != last_left and (tenths > last_tenths or now > last_time + _SECONDS_BETWEEN_LINES):
            print(line, file=sys.stderr, flush=True)
            self._printed = tenths, left, now

    def _counts(self) -> str:
        counter = self._counter
        ended = counter.total - len(counter.left)
        return f"{ended:,} of {number_of(counter.total, 'run')}, {counter.failed:,} failed"
