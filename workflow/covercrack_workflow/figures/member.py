"""Draws a member as its drawing would: the outline, the bars and the exposed faces."""

from dataclasses import dataclass

import numpy as np
from covercrack.layout import (
    Point,
    bar_centres,
    existing_cracks,
    layout,
    section_height,
    section_width,
)
from covercrack.parameters import FACES, Face, Member
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.transforms import offset_copy

from covercrack_workflow.figures import style
from covercrack_workflow.palette import STEEL

OUTWARDS = {"top": (0, 1), "bottom": (0, -1), "left": (-1, 0), "right": (1, 0)}
_EXPOSED_WIDTH = 2.5  # points


@dataclass(frozen=True)
class Outline:
    """The whole section, in the solver's coordinates. A slab shows two or three of its bays."""

    member: Member

    @property
    def bays(self) -> np.ndarray:
        """The x of the middle of each copy of the section."""
        width = section_width(self.member)
        count = (2 + (width < self.member.height)) if self.member.section == "slab" else 1
        return (np.arange(count) - (count - 1) / 2) * width

    @property
    def width(self) -> float:
        return len(self.bays) * section_width(self.member)

    @property
    def height(self) -> float:
        return section_height(self.member)

    @property
    def bars(self) -> list[Point]:
        return [(x + bay, y) for bay in self.bays for x, y in bar_centres(self.member)]

    @property
    def is_round(self) -> bool:
        return self.member.section == "round"

    @property
    def cracks(self) -> list[np.ndarray]:
        """The existing cracks, each as (end, axis)."""
        found = existing_cracks(self.member, layout(self.member, use_symmetry=False))
        if self.is_round and found:
            centre, reach = np.array([0, self.height / 2]), self.height / 2
            rays = [(bar - centre) / np.linalg.norm(bar - centre) for bar in self.bars]
            return [centre + np.outer([reach, reach - found[0].depth], ray) for ray in rays]
        ends = [np.array([crack.at(0), crack.at(crack.depth)]) for crack in found]
        return [line + np.array([bay, 0]) for bay in self.bays for line in ends]

    def rim(self, depth: float = 0.0) -> np.ndarray:
        """The x and the y of a circle at this depth in a round section."""
        angles, reach = np.linspace(0, 2 * np.pi, 241), self.height / 2 - depth
        return np.array([reach * np.sin(angles), self.height / 2 + reach * np.cos(angles)])

    def edge(self, face: Face) -> tuple[list[float], list[float]]:
        """The x and the y of a face's two ends."""
        half, (right, up) = self.width / 2, OUTWARDS[face]
        if right:
            return [right * half] * 2, [0, self.height]
        return [-half, half], [self.height * (up > 0)] * 2

    def draw(self, panel: Axes) -> None:
        """Draw over the panel's fields."""
        if self.is_round:
            panel.plot(*self.rim(), "k", lw=0.7, zorder=5)
            if self.member.exposed_faces:
                panel.add_artist(exposed_line(*self.rim(-0.02 * self.height).tolist()))
        else:
            self._draw_faces(panel)
        for ends in self.cracks:
            panel.add_artist(existing_crack_line(*ends.T.tolist()))
        for centre in self.bars:
            draw_bar(panel, centre, self.member.bar_diameter)
        margin = 0.04 * max(self.width, self.height)
        half = self.width / 2 + margin
        panel.set(xlim=(-half, half), ylim=(-margin, self.height + margin), aspect="equal")
        panel.grid(False)

    def key(self) -> list[Artist]:
        return [exposed_line([], []), *[existing_crack_line([], [])] * bool(self.cracks)]

    def _draw_faces(self, panel: Axes) -> None:
        """The edges at which a slab goes on are dashed."""
        for face in FACES:
            is_cut = self.member.section == "slab" and face in ("left", "right")
            panel.plot(*self.edge(face), "k", lw=0.7, ls=(0, (5, 4)) if is_cut else "-", zorder=5)
            if face in self.member.exposed_faces:
                x, y = np.multiply(OUTWARDS[face], _EXPOSED_WIDTH)
                outside = offset_copy(panel.transData, panel.get_figure(root=True), x, y, "points")
                line = exposed_line(*self.edge(face))
                line.set_transform(outside)
                panel.add_artist(line)


def exposed_line(x: list[float], y: list[float]) -> Line2D:
    return Line2D(
        x, y, color=style.BLUE, lw=_EXPOSED_WIDTH, solid_capstyle="butt", label="Exposed face"
    )


def existing_crack_line(x: list[float], y: list[float]) -> Line2D:
    return Line2D(x, y, color=style.PURPLE, lw=1.2, zorder=5, label="Existing crack")


def draw_bar(panel: Axes, centre: Point, diameter: float) -> None:
    panel.add_patch(Circle(centre, diameter / 2, fc=STEEL, ec="k", lw=0.5, zorder=5))
