"""A figure with its caption and its numbers. What is plotted is what the CSV holds."""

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

# Axis labels. The CSV repeats them, so they are plain text.
DAYS, YEARS = "Time (days)", "Time (years)"
WIDTH = "Surface crack width (mm)"
DEPTH = "Depth (mm)"
CHLORIDE = "Total chloride (% of binder)"
DIFFUSIVITY = "Diffusivity (m²/s)"

_NOTE_CHARACTERS_PER_INCH = 20
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass
class Plate:
    """`note` is printed on the figure too: it says what is assumed or synthetic."""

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
        **look: Any,
    ) -> None:
        """Plot against the panel's labelled axes. What is not the model's is drawn as points."""
        if source != "model":
            look = {"linestyle": "none", "marker": "o", "markerfacecolor": "white"} | look
        panel.plot(x, y, label=style.plain(name), **look)
        self.record(panel, name, {panel.get_xlabel(): x, panel.get_ylabel(): y}, source)

    def record(
        self, panel: Axes, name: str, axes: Mapping[str, ArrayLike], source: str = "model"
    ) -> None:
        """Add a curve to the CSV alone; `axes` holds x and then y, by their labels."""
        (x_label, x), (y_label, y) = axes.items()
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            raise ValueError(f"the curve '{name}' has values that are not finite")
        letter = ascii_lowercase[self.panels.index(panel)]
        about = {"panel": letter, "curve": name, "source": source}
        columns = {"x_quantity": x_label, "x": x, "y_quantity": y_label, "y": y}
        self._curves.append(pd.DataFrame(about | columns))

    def relative_axis(self, panel: Axes, reference: float) -> None:
        """Widths in % of a reference, on the right-hand side and in the CSV."""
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


def new_plate(rows: int, columns: int, **options: Any) -> Plate:
    return Plate(*style.subplots(rows, columns, **options))


def look(index: int, markers: bool = False) -> dict[str, Any]:
    """A colour with a dash or marker of its own, so that curves differ in grey print too."""
    colour = {"color": style.COLOURS[index % len(style.COLOURS)]}
    if markers:
        return colour | {"marker": style.MARKERS[index % len(style.MARKERS)]}
    return colour | {"linestyle": style.LINESTYLES[index % len(style.LINESTYLES)]}


def number(value: float, digits: int = 3) -> str:
    """Such as 0.22 or 2.7×10⁻¹²."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else mantissa
