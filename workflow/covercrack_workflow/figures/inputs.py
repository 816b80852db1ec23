"""The picture of a study before it is solved: its section, and the distributions of its inputs."""

import textwrap
from collections.abc import Callable

import numpy as np
from covercrack import Case, make_case
from covercrack.layout import boundary_depth
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtr, ndtri

from covercrack_workflow.figures import labels, style
from covercrack_workflow.figures.member import OUTWARDS, Outline
from covercrack_workflow.palette import CONCRETE, STEEL
from covercrack_workflow.shown_units import Unit, amount, number
from covercrack_workflow.study.distributions import Uncertain
from covercrack_workflow.study.model import Study, rows_of
from covercrack_workflow.study.points import points

Pair = tuple[float, float]

_SECTION_HEIGHT, _ROW_HEIGHT = 3.6, 1.3  # inches
_NOTE_CHARACTERS = 120
_PROBABILITIES = ndtr(np.linspace(-3.3, 3.3, 200))
_CONVECTION = "#CDE5F5"
_ORIGINS = {
    "measured": ("Measured", style.GREEN),
    "published": ("Published, generic", style.BLUE),
    "assumed": ("Assumed", style.ORANGE),
    "unstated": ("Source not stated", style.GREY),
}


@style.context()
def plot_study(study: Study) -> Figure:
    case, which = _shown_case(study)
    count = len(study.uncertain)
    columns = 3 if count in (1, 2, 3, 5, 6, 9) else 4
    rows = -(-count // columns)
    heights = [_SECTION_HEIGHT, *[0.3 + rows * _ROW_HEIGHT] * bool(rows)]
    figure = style.blank(height=sum(heights) + 0.3)
    parts = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    _member(parts[0], case)
    note = textwrap.fill(f"{which} {_swept(study)}".strip(), _NOTE_CHARACTERS)
    parts[0].suptitle(f"{labels.member(case)}.\n{note}", fontsize=8)
    if rows:
        _distributions(parts[1], study, rows, columns)
    figure.suptitle(style.plain(study.name), fontsize=10, fontweight="bold")
    return figure


def _shown_case(study: Study) -> tuple[Case, str]:
    """The case to draw, and a sentence that says which it is."""
    if not study.uncertain:
        first = next(points(study, "sweeps"))
        return make_case(first.values), "This is the first case." * bool(study.sweeps)
    built = study.service_life and study.service_life.cover
    if built:
        case = study.make_case(study.medians() | {"cover": built.mean})
        return case, "The cover is the nominal one, and other inputs are at their medians."
    return study.median_case(), "Uncertain inputs are at their medians."


def _swept(study: Study) -> str:
    names = {labels.name_of(name): None for sweep in study.sweeps for name in rows_of(sweep)[0]}
    return f"The sweeps vary {labels.listed(list(names))}." if names else ""


def _member(part: FigureBase, case: Case) -> None:
    outline = Outline(case)
    margins = 4 * _gap(outline)
    shares = [size + margins for size in (outline.width, case.length) if size]
    panels = part.subplots(1, len(shares), squeeze=False, width_ratios=shares)[0]
    section, key, depth = panels[0], outline.key(), boundary_depth(case)
    if depth:
        key.append(Patch(color=_CONVECTION, label=f"Convection zone, {amount(depth, 'mm', '.3g')}"))
    (_ring if outline.is_round else _rectangle)(section, outline, depth)
    half, gap = outline.width / 2, _gap(outline)
    section.set(xlim=(-half - 2 * gap, half + 2 * gap), ylim=(-2 * gap, outline.height + 2 * gap))
    if case.length:
        key += _side_view(panels[1], outline, case.length, case.anodic_length)
    for panel in panels:
        panel.set_axis_off()
    part.legend(handles=key, loc="outside lower center", ncols=len(key))


def _rectangle(panel: Axes, outline: Outline, zone: float) -> None:
    corner = (-outline.width / 2, 0)
    panel.add_patch(Rectangle(corner, outline.width, outline.height, color=CONCRETE))
    for face in outline.member.exposed_faces if zone else ():
        edge = np.array(outline.edge(face))
        inner = edge[:, ::-1] - zone * np.array(OUTWARDS[face])[:, None]
        panel.fill(*np.hstack([edge, inner]), color=_CONVECTION, lw=0)
    outline.draw(panel)
    _dimensions(panel, outline)


def _ring(panel: Axes, outline: Outline, zone: float) -> None:
    case, top, gap = outline.member, outline.height, _gap(outline)
    panel.fill(*outline.rim(), color=_CONVECTION, lw=0)
    panel.fill(*outline.rim(zone), color=CONCRETE, lw=0)
    outline.draw(panel)
    half, steel = top / 2, top - case.cover
    _dimension(panel, (-half, -gap), (half, -gap), (0, -1), "diameter ")
    for y in (steel, top):
        _leader(panel, [0, half + 1.2 * gap], [y, y])
    _dimension(panel, (half + gap, steel), (half + gap, top), (1, 0), "cover ")
    bars = f"{case.bars} Ø{number(case.bar_diameter, 'mm', '.3g')}"
    _text(panel, bars, (0, steel - case.bar_diameter), (0, -1))


def _gap(outline: Outline) -> float:
    """The distance from the section to its dimension lines, in mm."""
    return 0.07 * max(outline.width, outline.height)


def _dimensions(panel: Axes, outline: Outline) -> None:
    case, half, top = outline.member, outline.width / 2, outline.height
    gap, radius = _gap(outline), case.bar_diameter / 2
    upper = sorted(bar for bar in outline.bars if bar[1] == max(y for _, y in outline.bars))
    (left, y), (right, _) = upper[0], upper[-1]
    _dimension(panel, (-half - gap, 0), (-half - gap, top), (-1, 0))
    if case.section != "slab":
        _dimension(panel, (-half, -gap), (half, -gap), (0, -1))
    # Covers and spacings are measured outside the section, from thin lines that lead to the bars.
    _leader(panel, [right, half + 1.2 * gap], [y + radius] * 2)
    _dimension(panel, (half + gap, y + radius), (half + gap, top), (1, 0), "cover ")
    if case.bottom_bars:
        lowest = max(x for x, low in outline.bars if low < y)
        _leader(panel, [lowest, half + 1.2 * gap], [case.cover] * 2)
        _dimension(panel, (half + gap, 0), (half + gap, case.cover), (1, 0), "cover ")
    if case.bar_spacing and len(upper) > 1:
        ends, name = [left, upper[1][0]], "spacing "
    else:
        ends, name = [-half, left - radius], "side cover "
    for x in ends:
        _leader(panel, [x, x], [y if x > -half else top, top + 1.2 * gap])
    _dimension(panel, (ends[0], top + gap), (ends[1], top + gap), (0, 1), name)
    _text(panel, f"Ø{number(case.bar_diameter, 'mm', '.3g')}", (left, y - radius), (0, -1))


def _side_view(panel: Axes, outline: Outline, length: float, anode: float | None) -> list[Artist]:
    top, diameter = outline.height, outline.member.bar_diameter
    gap, anode = _gap(outline), anode or length
    panel.add_patch(Rectangle((-length / 2, 0), length, top, fc=CONCRETE, ec="k", lw=0.7))
    for y in {y for _, y in outline.bars}:
        for size, colour in ((length, STEEL), (anode, style.VERMILION)):
            corner = (-size / 2, y - diameter / 2)
            panel.add_patch(Rectangle(corner, size, diameter, fc=colour, ec="k", lw=0.5))
    _dimension(panel, (-length / 2, -gap), (length / 2, -gap), (0, -1), "length ")
    reach = length / 2 + 2 * gap
    panel.set(xlim=(-reach, reach), ylim=(-2 * gap, top + 2 * gap), aspect="equal")
    label = f"Steel that can corrode, {amount(anode, 'mm', '.4g')}"
    return [Patch(color=style.VERMILION, label=label)]


def _dimension(panel: Axes, start: Pair, end: Pair, side: Pair, name: str = "") -> None:
    """A dimension line with its length, written on that side of it."""
    x, y = zip(start, end, strict=True)
    panel.plot(x, y, color=style.BLACK, lw=0.6, marker=(2, 0, -45), markersize=5, mew=0.8)
    length = amount(float(np.hypot(np.ptp(x), np.ptp(y))), "mm", ".4g")
    _text(panel, f"{name}{length}", (sum(x) / 2, sum(y) / 2), side)


def _leader(panel: Axes, x: list[float], y: list[float]) -> None:
    panel.plot(x, y, color=style.GREY, lw=0.4, zorder=6)


def _text(panel: Axes, text: str, at: Pair, side: Pair) -> None:
    right, up = map(int, side)
    panel.annotate(
        text,
        at,
        (4 * right, 3 * up),
        textcoords="offset points",
        ha=("center", "left", "right")[right],
        va=("center", "bottom", "top")[up],
    )


def _distributions(part: FigureBase, study: Study, rows: int, columns: int) -> None:
    grid = part.add_gridspec(rows, columns, wspace=0.08)
    built = study.service_life.cover if study.service_life else None
    for place, entry in enumerate(study.uncertain):
        panel, colour = part.add_subplot(grid[place]), _ORIGINS[entry.origin][1]
        law: str = entry.distribution
        name, unit = labels.sentence_case(labels.name_of(entry.name)), labels.unit_of(entry.name)
        if built and entry.name == "cover":
            panel.axvspan(*map(unit.of, entry.support()), color=colour, alpha=0.15, lw=0)
            _density(panel, lambda p: built.quantile(ndtri(p), built.mean), unit, colour)
            law = "as built; shaded: simulated"
        else:
            _density(panel, entry.quantile, unit, colour, _is_wide(entry))
        panel.set(title=f"{name}\n{law}", xlabel=unit.name, yticks=[])
        panel.spines["left"].set_visible(False)
        panel.grid(False)
    origins = [_ORIGINS[name] for name in _ORIGINS if name in {u.origin for u in study.uncertain}]
    key = [Patch(color=colour, alpha=0.5, label=name) for name, colour in origins]
    part.legend(handles=key, loc="outside lower center", ncols=len(key))


def _is_wide(entry: Uncertain) -> bool:
    """Whether an input needs a logarithmic axis."""
    low, high = entry.quantile([0.01, 0.99])
    return entry.logarithmic and high > (9 if entry.distribution == "loguniform" else 100) * low


def _density(
    panel: Axes,
    quantile: Callable[[np.ndarray], np.ndarray],
    unit: Unit,
    colour: str,
    log: bool = False,
) -> None:
    """The density is the slope of the probability against the quantiles, as they are sampled."""
    values = unit.of(quantile(_PROBABILITIES))
    if np.ptp(values) == 0:
        panel.axvline(values[0], color=colour)
        return
    values, kept = np.unique(values, return_index=True)
    density = np.diff(_PROBABILITIES[kept]) / np.diff(np.log(values) if log else values)
    density /= np.median(density)
    x, y = np.r_[values[0], (values[1:] + values[:-1]) / 2, values[-1]], np.pad(density, 1)
    panel.fill_between(x, y, color=colour, alpha=0.35, lw=0)
    panel.plot(x, y, color=colour, lw=1)
    # A beta can be infinite at its bounds.
    panel.set_ylim(0, 1.15 * density[(_PROBABILITIES[kept][1:] - 0.5) ** 2 < 0.2].max())
    if log:
        panel.set_xscale("log")
        panel.tick_params(axis="x", which="minor", labelbottom=False)
    else:
        panel.xaxis.set_major_locator(MaxNLocator(4))
