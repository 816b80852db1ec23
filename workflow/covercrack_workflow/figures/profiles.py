"""Draw each chloride profile with its fitted curve, and the scan of R²."""

from collections.abc import Sequence
from pathlib import Path
from textwrap import fill, shorten

import numpy as np
from covercrack.units import DAYS_PER_YEAR
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from covercrack_workflow.calibration.fits import ProfileFit
from covercrack_workflow.calibration.transport import Scan
from covercrack_workflow.figures import style

PANELS_PER_PAGE = 20
MAX_PANELS = 200


def plot_fits(fits: Sequence[ProfileFit], title: str, pdf: Path, png: Path) -> None:
    """Write every page to `pdf`, and the first to `png`."""
    shown = fits[:MAX_PANELS]
    with style.context(), PdfPages(pdf, metadata={"CreationDate": None}) as pages:
        for start in range(0, len(shown), PANELS_PER_PAGE):
            page = shown[start : start + PANELS_PER_PAGE]
            part = f", profiles {start + 1} to {start + len(page)} of {len(fits)}"
            figure = _page(page, title + (part if len(fits) > len(page) else ""))
            if start == 0:
                style.save(figure, png)
                figure.set_layout_engine("none")  # The layout is most of the cost.
            pages.savefig(figure)


def _page(fits: Sequence[ProfileFit], title: str) -> Figure:
    columns = min(len(fits), 4)
    figure, axes = style.grid(len(fits), columns, row_height=1.7 if len(fits) > columns else 2.6)
    for fit, panel in zip(fits, axes, strict=True):
        _panel(fit, panel)
    figure.suptitle(style.plain(title), fontsize=9, wrap=True)
    figure.supxlabel("Depth (mm); open points are left out", fontsize=8)
    figure.supylabel(f"Chloride ({fits[0].profile.unit})", fontsize=8)
    return figure


def _panel(fit: ProfileFit, panel: Axes) -> None:
    profile = fit.profile
    colour = style.VERMILION if fit.flag else style.BLUE
    panel.plot(profile.depth, profile.chloride, "o", color=style.BLACK, fillstyle="none")
    panel.plot(fit.used.depth, fit.used.chloride, "o", color=style.BLACK)
    lines = []
    if fit.curve is not None:
        depth = np.linspace(0, profile.depth.max(), 120)
        panel.plot(depth, fit.curve(depth), color=colour)
        lines = [f"{fit.apparent_diffusivity.value:.2e} m²/s", f"R² {fit.r2:.3f}"]
    text = "\n".join([*lines, fill(fit.flag, 20)])
    panel.text(
        0.98, 0.98, text, ha="right", va="top", color=colour, size=6, transform=panel.transAxes
    )
    name = profile.core if len(profile.core) < 20 else shorten(profile.core, 20, placeholder="…")
    panel.set_title(f"{style.plain(name)}, {profile.age / DAYS_PER_YEAR:.3g} years")
    panel.set_xlim(left=0)
    panel.set_ylim(0, (1.7 if fit.flag else 1.3) * profile.chloride.max() or 1)


def plot_scan(scan: Scan, title: str, png: Path) -> None:
    with style.context():
        figure, (panel,) = style.subplots(width=5)
        lines = panel.semilogx(scan.diffusivity, scan.r2.T, color=style.SKY, linewidth=0.6)
        lines[0].set_label("Each profile")
        panel.semilogx(scan.diffusivity, scan.pooled_r2, color=style.BLACK, label="All points")
        panel.set(xlabel="Diffusivity θl·D (m²/s)", ylabel="R²", ylim=(0, 1.02))
        panel.set_title(style.plain(title), wrap=True)
        figure.legend(loc="outside lower center", ncols=2)
        style.save(figure, png)
