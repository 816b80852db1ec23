"""Samples the fields of a 2D section with one bar, and draws them as maps."""

from functools import cached_property

import numpy as np
from covercrack.layout import bar_centres
from covercrack.symmetry import unfolded
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.patches import Rectangle
from matplotlib.tri import LinearTriInterpolator, Triangulation
from numpy.typing import ArrayLike

from covercrack_workflow.figures.fields import fill
from covercrack_workflow.figures.member import draw_bar
from covercrack_workflow.paper.runs import SolvedRun

# A sample point stays this many mm inside the edge of the mesh.
_INSIDE = 1e-4


class CrossSection:
    """The whole section of a run. Angles are in degrees from straight up."""

    def __init__(self, run: SolvedRun) -> None:
        self.run = SolvedRun(unfolded(run.data))
        self.case = run.case
        self.centre = np.array(bar_centres(run.case)[0])
        self.radius = run.case.bar_diameter / 2

    @cached_property
    def concrete(self) -> Triangulation:
        x, y = self.run["points"].T
        return Triangulation(x, y, self.run["cells"][~self.run["steel"].astype(bool)])

    def sample(self, name: str, days: float, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        values = LinearTriInterpolator(self.concrete, self.run.field(name, days))(
            *np.broadcast_arrays(x, y)
        )
        if np.ma.is_masked(values):
            raise ValueError(f"{name} was asked for outside the concrete")
        return np.asarray(values)

    def below_top(self, name: str, days: float, x: float, depths: ArrayLike) -> np.ndarray:
        return self.sample(name, days, x, self.case.height - np.maximum(depths, _INSIDE))

    def near_bar(self, name: str, days: float, gap: ArrayLike, angle: ArrayLike) -> np.ndarray:
        """Sample a field at a distance `gap` from the steel, in mm."""
        reach, turn = self.radius + np.maximum(gap, _INSIDE), np.radians(angle)
        x, y = self.centre
        return self.sample(name, days, x + reach * np.sin(turn), y + reach * np.cos(turn))

    def peak_angle(self, name: str, days: float) -> float:
        """The direction from the bar's axis in which a field is largest, from 0 to 180."""
        x, y = self.run["points"][self.run.field(name, days).argmax()] - self.centre
        return float(np.degrees(np.arctan2(abs(x), y)))

    def frame(self, panel: Axes, around_bar: float | None = None) -> None:
        """Draw the outline and the bar. `around_bar` limits the view to that many mm from it."""
        half, height = self.case.width / 2, self.case.height
        panel.add_patch(Rectangle((-half, 0), 2 * half, height, fill=False, lw=0.8, zorder=5))
        draw_bar(panel, tuple(self.centre), self.case.bar_diameter)
        panel.set(xlim=(-half, half), ylim=(0, height), aspect="equal", anchor="N")
        if around_bar is not None:
            span = np.array([-1, 1]) * (self.radius + around_bar)
            panel.set(xlim=self.centre[0] + span, ylim=self.centre[1] + span)
        panel.set(xlabel="x (mm)", ylabel="y (mm)")
        panel.spines[:].set_visible(True)
        panel.grid(False)

    def fill(
        self, panel: Axes, name: str, days: float, levels: np.ndarray, colours: str
    ) -> ContourSet:
        """Draw filled contours. Values under the first level are left unpainted."""
        return fill(panel, self.concrete, self.run.field(name, days), levels, colours)
