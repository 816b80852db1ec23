"""Dense rust, the layer that it forms, and the chloride in the pores that it fills."""

from collections import Counter
from contextlib import closing

import numpy as np
import pytest
from covercrack import Case, solve
from covercrack.layout import Layout
from covercrack.meshing import Grid, rectangle

IRON = 0.05585 / 7870  # m³/mol
# Under this current, rust fills the pores at the bar well within the small case's duration.
FULL = {"rust_volume_ratio": 3, "rust_layer": True, "porosity": 0.08, "current_density": 200}


def integral(run, values):
    """The integral of a nodal field over the concrete of the solved section."""
    cells = run.cells.values[~run.steel.values]
    corners = run.points.values[cells]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    return np.asarray(values, dtype=float)[..., cells].mean(axis=-1) @ areas


def _cylinder_error(divisions):
    """A quarter of a bar in a thick cylinder of concrete, with an even layer between them."""
    from covercrack.fem.domain import Domain
    from covercrack.fem.fracture import Fracture, Iteration
    from covercrack.fem.rust_layer import RustLayer

    inner, outer, depth = 6.0, 18.0, 1e-4  # mm; the hoop stress stays below the strength
    square = rectangle(*[np.linspace(0, outer, 3 * divisions + 1)] * 2, lambda x, y: x >= 0)
    radius = square.points.max(axis=1)  # square shells become circles
    stretch = radius / np.maximum(np.linalg.norm(square.points, axis=1), 1e-30)
    steel = (radius[square.cells] < inner + 1e-9).all(axis=1)
    domain = Domain(Grid(square.points * stretch[:, None], square.cells, steel))
    case = Case(rust_volume_ratio=3, rust_layer=True)
    layer = RustLayer(case, Layout(0, outer, outer, inner, ((0, 0),), True, False), domain)
    expansion = layer.expansion(domain.bar_area * depth / IRON)
    with closing(Fracture(case, domain, domain.points == 0, Counter())) as fracture:
        fracture.bear_layer(layer.press(expansion, np.ones(len(domain.points))))
        start = fracture.intact()
        state = fracture.solve(start, start, 0 * domain.volume, Iteration(1e-9))
    assert state.phase_field.max() == 0

    def lame(r):
        """The displacement of the cylinder under a unit pressure, in plane strain."""
        return 1.18 / 29000 * inner**2 * (0.64 * r + outer**2 / r) / (outer**2 - inner**2)

    pressure = (3 - 1) * depth / (lame(inner) + inner * 1.28 * 0.44 / 205000)
    points = domain.points[domain.in_concrete]
    r = np.linalg.norm(points, axis=1, keepdims=True)
    exact = pressure * lame(r) * points / r
    error = state.displacement.reshape(-1, 2)[domain.in_concrete] - exact
    return np.linalg.norm(error) / np.linalg.norm(exact)


def test_the_layer_presses_like_a_fluid_in_a_thick_cylinder():
    errors = np.array([_cylinder_error(divisions) for divisions in (8, 16, 32)])
    assert errors[-1] < 1e-3
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.2)


def test_a_section_grows_by_the_volume_of_its_layer(small_case):
    """This is exact for one elastic material, if the rust in its pores presses on nothing."""
    case = Case(**small_case | FULL, corrosion="impressed", steel_modulus=29)
    ideal = {"rust_modulus": 1e-6, "tensile_strength": 1e6, "steel_poissons_ratio": 0.18}
    run = solve(case.model_copy(update=ideal)).isel(time=-1, field_time=-1)
    assert run.phase_field.max() == 0
    in_pores = 0.08 * integral(run, run.saturation) / 3  # mm² of iron in the half section
    in_layer = 1e6 * IRON * float(run.iron_released) / 2 - in_pores
    assert in_layer > in_pores
    (x, y), u, growth = run.points.values.T, run.displacement.values, 0
    for face, along, outwards in (
        (y == 40, x, u[:, 1]),
        (y == 0, x, -u[:, 1]),
        (x == 25, y, u[:, 0]),
    ):
        order = np.argsort(along[face])
        growth += np.trapezoid(outwards[face][order], along[face][order])
    assert growth == pytest.approx((3 - 1) * in_layer, rel=0.02)


def test_the_layer_carries_a_run_past_full_pores(small_run):
    """In 390 days this current uses up nearly the whole bar."""
    run, without = (small_run(**FULL | {"rust_layer": on}, duration=390) for on in (True, False))
    assert without.status == "clogged" and run.status == "completed"
    np.testing.assert_allclose(run.iron_found, run.iron_released, rtol=1e-8, atol=1e-14)
    assert 0.9 < run.max_saturation[-1] < 1
    later = run.widest_crack.sel(time=slice(float(without.end_time), None)).max("face")
    assert len(later) > 5 and (later.diff("time") > 0).all()


@pytest.mark.parametrize(
    "member",
    [
        {"bar_diameter": 11, "cover": 108, "width": 400, "height": 400},
        {"bar_diameter": 8, "cover": 100, "section": "slab", "bar_spacing": 200, "height": 300},
    ],
)
def test_damage_round_a_thin_bar_does_not_absorb_the_layer(member):
    """Tests on prisms crack near 9 + 11.3 c/d µm. A soft ring took 1,100 µm here with no crack."""
    run = solve(
        member
        | {"preset": "C35/45", "porosity": 0.2, "length_scale": 12, "resolution": "draft"}
        | {"corrosion": "impressed", "current_density": 1, "duration": "100 year"}
        | {"stop_width": 0.05, "stop_at_delamination": True}
    )
    tested = 9 + 11.3 * member["cover"] / member["bar_diameter"]
    assert run.status == "stopped" and run.max_saturation[-1] > 0.8
    assert tested / 2 < run.corrosion_depth[-1] < 2 * tested


@pytest.mark.parametrize(
    ("radial_strain", "phi", "expected"),
    [(-1e-3, 0.5, 0.24 * 30000 * -1.5e-3), (1e-3, 0.5, 0), (-1e-3, 0, 0), (-1e-3, 1, 0)],
)
def test_only_partly_damaged_concrete_bears_and_only_in_compression(radial_strain, phi, expected):
    import ufl
    from covercrack.fem.laws import bearing_stress

    radial, hoop = np.array([[0.6, 0.8], [-0.8, 0.6]])
    strain = radial_strain * np.outer(radial, radial) + 0.1 * np.outer(hoop, hoop)
    g = {0: 1, 0.5: 0.01, 1: 0}[phi]
    stress = bearing_stress(
        30000, ufl.as_matrix(strain.tolist()), 5e-4, ufl.as_vector(radial.tolist()), phi, g
    )
    values = [[stress[i, j](()) for j in (0, 1)] for i in (0, 1)]
    np.testing.assert_allclose(values, expected * np.outer(radial, radial), atol=1e-9)


def test_the_layer_changes_nothing_while_the_pores_have_room(small_run):
    np.testing.assert_array_equal(small_run(rust_layer=True).crack_width, small_run().crack_width)


def test_a_volume_ratio_stands_for_the_rust_of_that_volume(small_run):
    goethite = small_run(rust_molar_mass=88.85, rust_density=4270, rust_porosity=0)
    by_ratio = small_run(rust_volume_ratio=0.08885 / 4270 / IRON)
    np.testing.assert_allclose(by_ratio.crack_width, goethite.crack_width, rtol=1e-5, atol=1e-9)
    assert 0 < by_ratio.crack_width[-1] < small_run().crack_width[-1]


def test_a_sealed_section_keeps_its_chloride_as_rust_fills_the_pores(small_run):
    run = small_run(**FULL, exposed_faces=(), initial_chloride=1, field_times=(0, 10, 40))
    assert run.max_saturation[-1] > 0.9
    chloride = integral(run, run.total_chloride)
    assert chloride == pytest.approx(integral(run, np.ones(run.sizes["node"])), rel=1e-5)


def test_rust_does_not_raise_the_content_above_that_of_the_surface(small_run):
    run = small_run(**FULL, surface_chloride=1)
    assert 0.22 < run.bar_chloride.max() < 1
    assert run.total_chloride.max() < 1.02


@pytest.mark.parametrize(
    "changes",
    [{}, {"length": 16, "anodic_length": 4, "length_scale": 6, "mesh_size": 4}],
)
def test_corrosion_depth_is_faradays_over_the_corroding_length(small_run, changes):
    run = small_run(corrosion="impressed", exposed_faces=(), **changes)
    per_day = 1e6 * 0.03 * 86400 / (2 * 96485.33) * IRON
    np.testing.assert_allclose(run.corrosion_depth, per_day * run.time, rtol=1e-6)


def test_a_passive_bar_does_not_dilute_the_corrosion_depth(small_case):
    run = solve(small_case | {"height": 100, "bottom_bars": 1, "duration": 60}).isel(time=-1)
    depth_of_both = 1e3 * float(run.mass_loss) / 100 * 10 / 4
    assert run.corrosion_depth == pytest.approx(2 * depth_of_both, rel=3e-3) != 0
