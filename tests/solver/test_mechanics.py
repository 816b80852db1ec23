"""Elasticity and fracture against closed forms."""

from collections import Counter

import numpy as np
import pytest
from covercrack import Case
from covercrack.meshing import Grid, extrude, rectangle

FT, GF = 4.1, 0.067  # MPa, N/mm


def _ring_error(divisions):
    """A quarter of a steel bar in a ring of concrete whose pores are a tenth full of rust."""
    from covercrack.fem.domain import Domain
    from covercrack.fem.fracture import Fracture, Iteration

    inner, outer, saturation = 6.0, 12.0, 0.1
    square = rectangle(*[np.linspace(0, outer, 2 * divisions + 1)] * 2, lambda x, y: x >= 0)
    radius = square.points.max(axis=1)  # square shells become circles
    stretch = radius / np.maximum(np.linalg.norm(square.points, axis=1), 1e-30)
    steel = (radius[square.cells] < inner + 1e-9).all(axis=1)
    domain = Domain(Grid(square.points * stretch[:, None], square.cells, steel))
    strong = Case().model_copy(update={"tensile_strength": 1e6})
    fracture = Fracture(strong, domain, domain.points == 0, Counter())
    start = fracture.intact()
    state = fracture.solve(start, start, np.full(len(domain.points), saturation), Iteration(1e-9))

    def lame_shear(modulus, nu):
        return modulus * nu / ((1 + nu) * (1 - 2 * nu)), modulus / (2 * (1 + nu))

    rust = 0.15 * saturation
    modulus, nu = (1 - rust) * 29000 + rust * 440, (1 - rust) * 0.18 + rust * 0.4
    bulk, rust_bulk = modulus / (3 - 6 * nu), 440 / (3 - 6 * 0.4)
    growth = 7870 * 106.85 / (0.84 * 3560 * 55.85) - 1
    swelling = saturation * growth * (1 - nu) * rust_bulk
    swelling /= (1 + nu) * rust_bulk + (2 - 4 * nu) * bulk
    (lam, mu), bar = lame_shear(modulus, nu), 2 * sum(lame_shear(205000, 0.28))
    # u = A r + B / r in the ring: free outside, and bonded to the bar inside.
    a, b = np.linalg.solve(
        [[2 * (lam + mu), -2 * mu / outer**2], [2 * (lam + mu) - bar, -(2 * mu + bar) / inner**2]],
        [3 * bulk * swelling] * 2,
    )
    r = np.maximum(np.linalg.norm(domain.points, axis=1), inner)
    exact = (a + b / r**2)[:, None] * domain.points
    error = state.displacement.reshape(-1, 2) - exact
    return np.sqrt((error**2).sum() / (exact**2).sum())


def test_elastic_ring_under_eigenstrain_converges_at_second_order():
    errors = np.array([_ring_error(divisions) for divisions in (8, 16, 32)])
    assert errors[-1] < 1e-3
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("dimension", [2, 3])
def test_driving_force_uses_the_largest_principal_stress(dimension):
    from covercrack.fem.domain import Domain
    from covercrack.fem.fracture import Fracture

    grid = rectangle(np.arange(2.0), np.arange(2.0), lambda x, y: x >= 0)
    domain = Domain(grid if dimension == 2 else extrude(grid, np.arange(2.0)))
    Fracture(Case(), domain, domain.points < 0, Counter())
    force, volume = domain.bind("driving_force"), domain.assemble(domain.bind("cell_volume"))
    lam, mu = 29000 * 0.18 / (1.18 * 0.64), 29000 / 2.36
    random = np.random.default_rng(1).normal(0, 1e-3, (20, dimension, dimension))
    for gradient in [*random, 0 * random[0], 1e-3 * np.eye(dimension)]:
        strain = np.pad(gradient + gradient.T, (0, 3 - dimension)) / 2
        largest = lam * np.trace(strain) + 2 * mu * np.linalg.eigvalsh(strain)[-1]
        domain.set(displacement=(domain.points @ gradient.T).ravel())
        expected = max(largest, FT) ** 2 / (2 * (lam + 2 * mu))
        assert domain.assemble(force) / volume == pytest.approx(expected, rel=1e-6)


@pytest.fixture(scope="module", params=[2.0, 4.0])
def pulled_bar(request):
    """Stress against crack opening, for two length scales."""
    from covercrack.fem.specimens import load_curve

    scale = request.param
    length, size = 6 * scale, scale / 40
    # The strip is 0.2 % thinner in the middle, to say where it breaks.
    grid = rectangle(np.linspace(0, length, 241), np.array([0, size]), lambda x, y: x >= 0)
    grid.points[:, 1] *= 1 - 0.002 * np.exp(-((grid.points[:, 0] / scale - 3) ** 2))
    critical = 5.1361 * GF / FT
    elastic = FT * length / 29000
    pulls = np.concatenate([[0, 0.5 * elastic], elastic + critical * np.linspace(0, 1.1, 120) ** 2])

    def held(points):
        return np.column_stack([points[:, 0] == 0, points[:, 1] == 0])

    def moved(points):
        return np.column_stack([points[:, 0] == length, points[:, 1] < 0])

    case = Case(poissons_ratio=0, length_scale=scale)
    stress = load_curve(case, grid, held, moved, pulls, 1e-5) / size
    return pulls - stress * length / 29000, stress


def test_a_bar_breaks_at_the_tensile_strength(pulled_bar):
    assert pulled_bar[1].max() == pytest.approx(FT, rel=0.01)
    assert pulled_bar[1][-1] < 0.01 * FT


def test_a_bar_dissipates_the_fracture_energy(pulled_bar):
    opening, stress = pulled_bar
    assert np.trapezoid(stress, opening) == pytest.approx(GF, rel=0.03)


def test_a_bar_softens_along_the_hordijk_cornelissen_curve(pulled_bar):
    opening, stress = (values[2:] for values in pulled_bar)
    r = np.clip(opening / (5.1361 * GF / FT), 0, 1)
    curve = FT * ((1 + 27 * r**3) * np.exp(-6.93 * r) - 28 * r * np.exp(-6.93))
    # The cubic in g matches the curve's first slope, area and end; between them it is a fit.
    assert stress == pytest.approx(curve, abs=0.05 * FT)


def test_notched_beam_peaks_within_the_measured_range():
    from covercrack.fem.specimens import notched_beam

    assert 1.24 < notched_beam("draft").force.max() < 1.57
