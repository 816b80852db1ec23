"""The picture of one run, and its animation."""

from pathlib import Path

import numpy as np
import xarray as xr
from covercrack import InputError
from covercrack.parameters import FACES
from covercrack.results import visible_width
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from covercrack_workflow.cache import SUCCESSES
from covercrack_workflow.figures import labels, style
from covercrack_workflow.figures.fields import CHLORIDE, CRACKS, RUST, Fields, key_of_all
from covercrack_workflow.files.archive import replacing
from covercrack_workflow.pipeline.lookup import find_run
from covercrack_workflow.uq.limit_states import CRACKING, DELAMINATION, INITIATION, LIMIT_STATES

# The times that the solver stores with a run.
_MOMENTS = {INITIATION: "Corrosion starts", CRACKING: "Cracked", DELAMINATION: "Delaminated"}
_LEAST_WIDTH_SHOWN = 0.01  # mm; the axis of a run with no crack does not magnify rounding errors
_MAP_WIDTH = 2.15  # inches
_FRAME_DPI = 120
_FRAME_MILLISECONDS, _LAST_FRAME_MILLISECONDS = 500, 2500


def plot_run(run: xr.Dataset | str | Path) -> Figure:
    """Draw the chloride, the rust and the cracks at the end of a run, and its width against time.

    Parameters
    ----------
    run : xarray.Dataset, str or Path
        What `covercrack.solve` or `open_run` returns, the path of a run's store, or the id of a
        run in the `results/` of the current folder.

    Returns
    -------
    matplotlib.figure.Figure
        The whole section, in mm. A 3D prism is cut at mid-length.

    Raises
    ------
    InputError
        If `run` is not a single run with its fields.

    Examples
    --------
    >>> from covercrack_workflow.stores import open_store
    >>> figure = plot_run(open_store("results/default/sweeps.zarr").run_id[0].item())
    >>> figure.savefig("cracks.png", dpi=200)
    """
    if isinstance(run, str | Path):
        run = find_run(run)
    if not isinstance(run, xr.Dataset) or "points" not in run or "field_time" not in run.dims:
        raise InputError(
            "plot_run needs one run with its fields: give what solve or open_run returns, the "
            "path of a run's store, or a run's id as text"
        )
    return _figure(Fields(run), -1)


def animate(run: xr.Dataset, path: Path) -> None:
    """Write a GIF that has one frame for each time at which the run stored its fields."""
    if run.sizes["field_time"] < 2:
        end = float(run["end_time"])
        times = ", ".join(f"{share * end:.3g}" for share in (0.2, 0.4, 0.6, 0.8))
        raise InputError(
            "this run stored its fields only at its end, so there is nothing to animate; write a "
            f".png, or solve it with more times, such as `field_times: [{times}]`"
        )
    fields, frames = Fields(run), []
    for frame in range(run.sizes["field_time"]):
        figure = _figure(fields, frame)
        figure.set_dpi(_FRAME_DPI)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        frames.append(Image.frombytes("RGBA", size, pixels).convert("RGB"))
    durations = [_FRAME_MILLISECONDS] * (len(frames) - 1) + [_LAST_FRAME_MILLISECONDS]
    with replacing(path) as partial:
        frames[0].save(
            partial, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0
        )


@style.context()
def _figure(fields: Fields, frame: int) -> Figure:
    run, outline, is_prism = fields.run, fields.outline, fields.case.dimension == 3
    days = float(run["field_time"][frame])
    # The layout is fixed, in inches, so that nothing moves between the frames of an animation.
    tall = float(np.clip(_MAP_WIDTH * outline.height / outline.width, 0.6, 3.2))
    figure = style.blank(height=tall + 4.65, layout="none")
    lefts = 0.6 + (_MAP_WIDTH + 0.18) * np.arange(3)
    maps = [style.placed(figure, left, 4.0, _MAP_WIDTH, tall) for left in lefts]
    spans = [(0.6, 1.7), (2.9, 1.7), (5.25, 2.1)] if is_prism else [(0.6, 1.9), (3.3, 4.0)]
    below = [style.placed(figure, left, 0.8, width, 1.9) for left, width in spans]

    for panel, left, layer in zip(maps, lefts, (CHLORIDE, RUST, CRACKS), strict=True):
        filled = fields.paint(panel, fields.section, layer, frame)
        outline.draw(panel)
        panel.spines[:].set_visible(False)
        panel.set(title=layer.title + " at mid-length" * is_prism, xlabel="x (mm)")
        panel.tick_params(left=panel is maps[0], labelleft=panel is maps[0])
        scale = style.placed(figure, left + 0.15, 3.42, _MAP_WIDTH - 0.3, 0.09)
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10])
        figure.colorbar(filled, scale, orientation="horizontal", label=layer.label, ticks=ticks)
    maps[0].set_ylabel("y (mm)")
    _close_up(below[0], fields, frame)
    if is_prism:
        _cracked_face(below[1], fields, frame)
    _widths(below[-1], run, days)
    style.letter_panels([*maps, *below])
    figure.legend(handles=key_of_all(outline), loc="lower left", ncols=7)
    figure.suptitle(_title(fields, days), fontsize=9, y=1 - 0.08 / figure.get_figheight())
    return figure


def _title(fields: Fields, days: float) -> str:
    run, case = fields.run, fields.case
    title = f"{labels.member(case)}, after {labels.span(days)}"
    if (status := run["status"].item()) not in SUCCESSES:
        end = labels.span(float(run["end_time"]))
        title += f"\nThis run failed ({labels.name_of(status)}) after {end}"
    return title


def _close_up(panel: Axes, fields: Fields, frame: int) -> None:
    fields.paint_all(panel, frame)
    case, (x, y) = fields.case, fields.worst_bar()
    reach = 1.25 * (max(case.cover, case.side_cover or 0) + case.bar_diameter / 2)
    panel.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach))
    panel.set(title="Round the bar", xlabel="x (mm)", ylabel="y (mm)")
    panel.spines[:].set_visible(False)


def _cracked_face(panel: Axes, fields: Fields, frame: int) -> None:
    """The face of a prism that ends with the widest crack."""
    face = FACES[int(fields.run["widest_crack"].values[-1].round(6).argmax())]
    fields.paint(panel, fields.face(face), CRACKS, frame)
    across = "x" if face in ("top", "bottom") else "y"
    panel.set(title=f"Cracks on the {face} face", aspect="equal")
    panel.set(xlabel="Along the bar, z (mm)", ylabel=f"{across} (mm)")
    panel.spines[:].set_visible(True)
    panel.grid(False)


def _widths(panel: Axes, run: xr.Dataset, days: float) -> None:
    unit, length = labels.time_unit(float(run["end_time"]))
    times, over_bar = run["time"].values / length, run["crack_width"].values
    widths = visible_width(over_bar, run["widest_crack"].values)
    panel.plot(times, widths, color=style.BLACK, label="On any face")
    if not np.allclose(widths, over_bar, rtol=0.02, atol=1e-4):
        panel.plot(times, over_bar, "--", color=style.GREY, label="Over a bar")
    for event, name in _MOMENTS.items():
        colour = LIMIT_STATES[event].colour
        if np.isfinite(day := float(run[event])):
            panel.axvline(day / length, color=colour, lw=0.9, label=f"{name}: {labels.life(day)}")
    now = days / length
    panel.plot(now, np.interp(now, times, widths), "o", color=style.VERMILION, clip_on=False)
    top = 1.05 * max(widths.max(), _LEAST_WIDTH_SHOWN)
    panel.set(title="Crack width", xlabel=f"Time ({unit})", ylabel="Width (mm)", ylim=(0, top))
    panel.set_xlim(0, 1.02 * times[-1] or None)
    panel.legend(loc="upper left", frameon=True, edgecolor="none")
