"""The one look of every figure: journal column widths and colour-blind-safe colours.

Figures are made without pyplot, so they need no screen and leave no global state::

    with style.context():
        figure, axes = style.subplots(1, 2)
        ...
        style.save(figure, folder / "name.png")
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import numpy as np
from covercrack import InputError
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image

from covercrack_workflow.files.archive import replacing
from covercrack_workflow.palette import BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION
from covercrack_workflow.palette import GREY as GREY

# Widths of a journal's columns, in inches.
SINGLE_COLUMN = 3.54
DOUBLE_COLUMN = 7.48

COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
LINESTYLES = ("-", "--", "-.", ":")
COLOUR_MAP = "viridis"

RC: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "figure.constrained_layout.wspace": 0.04,
    "image.cmap": COLOUR_MAP,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "covercrack",
}

_NEARLY_WHITE = 252
FORMATS = ("png", "pdf", "svg")
# Without a date, equal figures are equal files.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def context() -> Iterator[None]:
    """Apply the style, whatever the user's matplotlibrc says. Also works as a decorator."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(RC)
        yield


def blank(width: float = DOUBLE_COLUMN, height: float = 2.8, layout: Any = "constrained") -> Figure:
    """An empty figure of the given size in inches, laid out so that nothing overlaps."""
    figure = Figure(figsize=(width, height), layout=layout)
    FigureCanvasAgg(figure)
    return figure


def placed(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """A panel at a fixed place, in inches, in a figure whose `layout` is "none"."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def subplots(
    rows: int = 1,
    columns: int = 1,
    *,
    width: float | None = None,
    row_height: float = 2.6,
    **options: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes as a flat list, row by row. `options` go to `Figure.subplots`."""
    if width is None:
        width = SINGLE_COLUMN if columns == 1 else DOUBLE_COLUMN
    figure = blank(width, rows * row_height)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def grid(count: int, columns: int, **options: Any) -> tuple[Figure, list[Axes]]:
    """Like `subplots`, with `count` panels in as many rows as they need."""
    figure, axes = subplots(-(-count // columns), columns, **options)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def ordered_colours(count: int) -> list[str]:
    """Colours from dark to light, for the values of one parameter in rising order."""
    return [to_hex(mpl.colormaps[COLOUR_MAP](x)) for x in np.linspace(0.0, 0.85, count)]


def plain(text: object) -> str:
    """A user's text as a label: dollar signs would otherwise start mathtext."""
    return str(text).replace("$", r"\$")


def letter_panels(axes: Iterable[Axes]) -> None:
    """Put (a), (b), ... in front of the titles."""
    for letter, panel in zip(ascii_lowercase, axes, strict=False):
        panel.set_title(f"({letter}) {panel.get_title('left')}".rstrip(), loc="left")


def check_destination(option: str, path: Path, formats: Sequence[str] = FORMATS) -> None:
    """Raise InputError unless a command's option names a file in one of these formats."""
    if path.suffix.lower().removeprefix(".") not in formats or path.is_dir():
        endings = ", ".join(f".{name}" for name in formats[:-1])
        raise InputError(
            f"{option}: {path} must be a file that ends in {endings} or .{formats[-1]}"
        )


def save(figure: Figure, *paths: Path) -> None:
    """Write each file in the format of its suffix, either whole or not at all."""
    for path in paths:
        suffix = path.suffix.lower().removeprefix(".")
        with replacing(path) as partial, context():
            figure.savefig(partial, format=suffix, metadata=_METADATA.get(suffix))


def save_compact(figure: Figure, path: Path) -> None:
    """Write a PNG of 256 colours for the report. It is a third of the size, and quicker to make."""
    dpi = RC["savefig.dpi"]
    figure.set_dpi(dpi)
    with context():
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image = Image.frombuffer("RGBA", size, pixels).convert("RGB")
    image = image.quantize(method=Image.Quantize.FASTOCTREE)
    # Each colour is the mean of many, which would make the paper a very pale grey.
    colours = np.reshape(image.getpalette() or [], (-1, 3))
    colours[colours.min(axis=1) >= _NEARLY_WHITE] = 255
    image.putpalette(colours.ravel().tolist())
    with replacing(path) as partial:
        image.save(partial, "PNG", dpi=(dpi, dpi))
