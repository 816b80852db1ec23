"""Where a section is held, and where chloride enters it."""

import numpy as np

from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.fem.forms import CRACK, SLANTED_MIRROR
from covercrack.fem.restraint import Surroundings
from covercrack.layout import ON_PLANE, Layout, Sector, boundary_depth, existing_cracks
from covercrack.symmetry import UpperHalf


def mark_facets(case: Case, layout: Layout, domain: Domain) -> None:
    """Give the forms the existing cracks, and the mirror that closes a sector."""
    if isinstance(layout, Sector):
        on_mirror = layout.between_bars(domain.points) < ON_PLANE
        domain.facet_sets[SLANTED_MIRROR] = domain.facets_among(on_mirror)
    for crack in existing_cracks(case, layout):
        across = 1 - layout.plane(crack.face)[0]
        depths = layout.depth(crack.face, domain.grid.points)
        on_line = np.abs(domain.grid.points[:, across] - crack.mouth[across]) < ON_PLANE
        # The crack ends at the node that is nearest to its tip.
        end = depths[on_line][np.abs(depths[on_line] - crack.depth).argmin()]
        facets = domain.facets_among((on_line & (depths < end + ON_PLANE))[domain.node_ids])
        domain.facet_sets[CRACK] = np.append(domain.facet_sets[CRACK], facets)


def supports(layout: Layout, domain: Domain) -> np.ndarray:
    """Hold the planes of symmetry, and as few other nodes as stop rigid-body motion."""
    held = np.zeros(domain.points.shape, dtype=bool)
    bottom = domain.on_plane(1, 0.0)
    if domain.dimension == 3:
        held[:, 2] = domain.on_plane(2, 0.0)
        bottom &= held[:, 2]
    left, right = domain.on_plane(0, layout.left), domain.on_plane(0, layout.right)
    held[:, 0] = left if layout.mirrored else left & bottom
    if isinstance(layout, Sector):  # The forms hold its other mirror.
        return held
    held[:, 1] = right & bottom if layout.mirrored else (left | right) & bottom
    if isinstance(layout, UpperHalf):
        held[:, 1] = domain.on_plane(1, 0.0)
    if layout.periodic:
        held[:, 0] |= right
    return held


def surroundings(case: Case, layout: Layout, domain: Domain) -> Surroundings | None:
    """What lets the side of a slab's bay move and turn. None if it is held rigidly.

    Each spring is r / (1 - r) times as stiff as the sound bay, so it prevents the share r of the
    movement that a free bay would make.
    """
    if case.restraint == 1:
        return None
    side, height = domain.on_plane(0, layout.right), layout.height
    modulus = 1e3 * case.youngs_modulus
    modulus *= case.length / 2 if case.length else 1 / (1 - case.poissons_ratio**2)
    stretching = case.restraint / (1 - case.restraint) * modulus * height / layout.right
    count = 1 if isinstance(layout, UpperHalf) else 2  # Equal halves do not bend.
    shapes = np.zeros((2, *domain.points.shape))
    shapes[0, side, 0], shapes[1, side, 0] = 1.0, domain.points[side, 1] - height / 2
    springs = stretching * np.array([1, height**2 / 12])
    return Surroundings(domain, shapes.reshape(2, -1)[:count], springs[:count])


def exposed_nodes(case: Case, layout: Layout, domain: Domain) -> np.ndarray:
    """The nodes at which the chloride content is prescribed."""
    exposed = np.zeros(len(domain.points), dtype=bool)
    for face in set(case.exposed_faces) & set(layout.faces):
        exposed |= layout.depth(face, domain.points) < boundary_depth(case) + ON_PLANE
    return exposed


def exposed_area(case: Case, layout: Layout, domain: Domain) -> np.ndarray:
    """Each node's part of the exposed faces, on which a barrier lies."""
    faces = [face for face in layout.faces if face in case.exposed_faces]
    areas = (domain.area_among(layout.depth(face, domain.points) < ON_PLANE) for face in faces)
    return sum(areas, np.zeros(len(domain.points)))
