"""A figure with its caption and its numbers. Its CSV file holds exactly what is plotted."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from covercrack_workflow.figures import style
from covercrack_workflow.files.archive import write_text
from covercrack_workflow.files.tables import write_csv

_NOTE_CHARACTERS_PER_INCH = 20


@dataclass
class Plot:
    """A figure being drawn. `note` says what is assumed or synthetic, and is printed on it."""

    figure: Figure
    panels: list[Axes]
    caption: str = ""
    note: str = ""
    _curves: list[pd.DataFrame] = field(default_factory=list)

    def curve(
        self,
        panel: Axes,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        source: str = "model",
        **appearance: Any,
    ) -> None:
        """Draw a curve and add it to the CSV. Values from another source are drawn as points."""
        if source != "model":
            appearance = {"linestyle": "none", "marker": "o", "mfc": "white"} | appearance
        panel.plot(x, y, label=style.plain(name), **appearance)
        self.record(panel, name, {panel.get_xlabel(): x, panel.get_ylabel(): y}, source)

    def record(
        self, panel: Axes, name: str, axes: Mapping[str, ArrayLike], source: str = "model"
    ) -> None:
        """Add a curve to the CSV without drawing it. `axes` maps the labels to x and then y."""
        (x_label, x), (y_label, y) = axes.items()
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            raise ValueError(f"the curve '{name}' has values that are not finite")
        letter = ascii_lowercase[self.panels.index(panel)]
        about = {"panel": letter, "curve": name, "source": source}
        columns = {"x_quantity": x_label, "x": x, "y_quantity": y_label, "y": y}
        self._curves.append(pd.DataFrame(about | columns))

    def relative_axis(self, panel: Axes, reference: float) -> None:
        """Show the widths in % of a reference too, on a right-hand axis and in the CSV."""
        if reference <= 0:
            raise ValueError("the reference case has not cracked, so no width is relative to it")
        label = "Relative width (%)"
        scale = 100 / reference
        there_and_back = (partial(np.multiply, scale), partial(np.multiply, 1 / scale))
        panel.secondary_yaxis("right", functions=there_and_back).set_ylabel(label)
        letter = ascii_lowercase[self.panels.index(panel)]
        self._curves += [
            curve.assign(y_quantity=label, y=curve["y"] * scale)
            for curve in self._curves
            if curve["panel"][0] == letter
        ]

    def write(self, files: Sequence[Path]) -> None:
        """Write the PDF, the PNG, the CSV and the caption, which `files` names in that order."""
        *images, numbers, caption = files
        if len(self.panels) > 1:
            style.letter_panels(self.panels)
        columns = int(self.figure.get_figwidth() * _NOTE_CHARACTERS_PER_INCH)
        note = style.plain(textwrap.fill(self.note, columns))
        self.figure.supxlabel(note, x=0.01, ha="left", fontsize=6.5, color=style.GREY)
        style.save(self.figure, *images)
        table = pd.concat(self._curves).sort_values("panel", kind="stable")
        write_csv(table, numbers)
        write_text(f"{self.caption} {self.note}\n", caption)


def new_plot(rows: int, columns: int, **options: Any) -> Plot:
    return Plot(*style.subplots(rows, columns, **options))


def line_style(index: int, markers: bool = False) -> dict[str, Any]:
    """A colour with a dash or marker of its own, so that curves differ in grey print too."""
    colour = {"color": style.COLOURS[index % len(style.COLOURS)]}
    if markers:
        return colour | {"marker": style.MARKERS[index % len(style.MARKERS)]}
    return colour | {"linestyle": style.LINESTYLES[index % len(style.LINESTYLES)]}
