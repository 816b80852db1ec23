"""What holds for every run, and how runs relate to each other."""

import json

import numpy as np
import pytest
from covercrack import make_case, solve
from covercrack.layout import layout

BATTERY = [
    {},
    {"corrosion": "uniform"},
    {"corrosion": "impressed", "exposed_faces": ()},
    {"crack_transport": False},
    {
        "preset": "ye_concrete",
        "salinity": 120,
        "bar_position": "corner",
        "exposed_faces": "top left",
    },
    {"exposure_depth": 3, "surface_growth_time": 30, "initial_chloride": 0.1},
    {"section": "slab", "bar_spacing": 30, "ageing_exponent": 0.3, "temperature": 30},
    {"bars": 2, "bar_spacing": 22, "current_history": ((0, 2), (80, 0))},
    {"length": 16, "anodic_length": 8, "length_scale": 6, "mesh_size": 4, "duration": 100},
]


def check_invariants(run):
    assert run.status == "completed"
    for name, variable in run.variables.items():
        assert "units" in variable.attrs, name
        if variable.ndim and variable.dtype.kind == "f":
            assert np.isfinite(variable).all(), name
    assert run.iron_released[-1] > 0
    np.testing.assert_allclose(run.iron_found, run.iron_released, rtol=1e-8, atol=1e-14)
    for field in (run.phase_field, run.saturation, run.active_fraction):
        assert field.min() >= 0 and field.max() <= 1
        assert field.diff(field.dims[0]).min() >= 0
    assert run.ferrous.min() >= 0 and run.ferric.min() >= 0
    assert run.total_chloride.min() >= -1e-3 * run.total_chloride.max()
    assert run.phase_field.max() > 0.1


@pytest.mark.parametrize("changes", BATTERY, ids=lambda changes: "-".join(changes) or "small")
def test_invariants(small_run, changes):
    check_invariants(small_run(field_times=(0, 20, 40, 60, 80), **changes))


@pytest.mark.parametrize("seed", range(4))
def test_invariants_of_random_materials(small_case, seed):
    base, random = make_case(small_case), np.random.default_rng(seed)
    names = (
        *("tensile_strength", "fracture_energy", "youngs_modulus", "porosity", "rust_modulus"),
        *("diffusivity", "ferric_diffusivity", "precipitation_rate", "binding_ratio", "cover"),
    )
    changes = {name: getattr(base, name) * 1.4 ** random.uniform(-1, 1) for name in names}
    check_invariants(solve(small_case | changes | {"field_times": [40, 80]}))


@pytest.mark.parametrize(
    ("changes", "share"),
    [
        ({}, 1),
        ({"current_history": ((0, 0), (120, 1))}, 0.5),
        ({"bars": 2, "bar_spacing": 22}, 1),
        ({"length": 16, "anodic_length": 4, "length_scale": 6, "mesh_size": 4}, 0.25),
    ],
)
def test_mass_loss_is_faradays(small_run, changes, share):
    depth_mm = 1e3 * 0.03 * 120 * 86400 / (2 * 96485.33) * 0.05585 / 7870
    run = small_run(corrosion="impressed", exposed_faces=(), **changes)
    assert run.mass_loss[-1] == pytest.approx(share * 100 * 4 * depth_mm / 10, rel=3e-3)


def test_a_current_history_can_count_from_initiation(small_run):
    run = small_run(
        corrosion="uniform", current_history=((0, 1), (40, 0)), current_history_from="initiation"
    )
    steady = small_run(corrosion="impressed", exposed_faces=())
    assert run.mass_loss[-1] == pytest.approx(float(steady.mass_loss[-1]) * 20 / 120, rel=0.03)


def test_scaling_salinity_and_threshold_changes_only_the_chloride(small_run):
    run, scaled = small_run(), small_run(salinity=105, threshold=0.66)
    for name in ("crack_width", "initiation_time", "cracking_time", "phase_field", "saturation"):
        np.testing.assert_allclose(scaled[name], run[name], rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(scaled.total_chloride, 3 * run.total_chloride, rtol=1e-5, atol=1e-6)


def test_the_half_section_gives_the_whole_sections_result(small_case, monkeypatch):
    case = make_case(small_case | {"resolution": "standard"})
    half = solve(case)
    unreduced = layout(case, use_symmetry=False)
    monkeypatch.setattr("covercrack.fem.simulation.solved_part", lambda _: unreduced)
    whole = solve(case)
    assert (half.mirrored, whole.mirrored) == (1, 0)
    for name in ("crack_width", "mass_loss", "iron_found"):
        assert half[name][-1] == pytest.approx(float(whole[name][-1]), rel=0.03)


@pytest.mark.parametrize(
    "changes",
    [
        {"bars": 2, "bottom_bars": 2, "bar_position": "corner", "side_cover": 14, "width": 100},
        {"section": "slab", "bar_spacing": 50, "exposure_depth": 2},
    ],
)
def test_the_upper_half_gives_the_whole_heights_result(small_case, monkeypatch, changes):
    from covercrack.layout import layout

    symmetric = {"height": 90, "bottom_bars": 1, "exposed_faces": "top bottom"}
    half = solve(small_case | symmetric | changes)
    monkeypatch.setattr("covercrack.fem.simulation.solved_part", layout)
    whole = solve(small_case | symmetric | changes)
    assert json.loads(half.work)["nodes"] < 0.55 * json.loads(whole.work)["nodes"]
    for name in ("crack_width", "widest_crack", "mass_loss", "iron_found", "corrosion_depth"):
        np.testing.assert_allclose(half[name][-1], whole[name][-1], rtol=0.03, atol=1e-4)
    for name, reduce in (("points", np.min), ("points", np.max), ("displacement", np.ptp)):
        found, expected = (reduce(run[name].values, axis=-2) for run in (half, whole))
        np.testing.assert_allclose(found, expected, rtol=0.05, atol=1e-9)


def test_crack_width_is_how_much_longer_the_face_has_become(small_run):
    run = small_run()
    x, y = run.points.values.T
    corner = np.flatnonzero(np.isclose(x, 25) & np.isclose(y, 40))[0]
    jump = 2 * float(run.displacement[-1, corner, 0])  # a cracked face has little elastic strain
    assert run.crack_width[-1] == pytest.approx(jump, rel=0.02)
    assert run.widest_crack.sel(face="top")[-1] == pytest.approx(jump, rel=0.02)


def test_close_bars_delaminate_and_a_lone_bar_cannot(small_run):
    run = small_run(section="slab", bar_spacing=25, cover=20, height=60, corrosion="impressed")
    assert run.delamination_time < 120 and np.isnan(run.cracking_time)
    assert np.isnan(small_run().delamination_time)


def test_nothing_happens_below_the_threshold(small_run):
    run = small_run(threshold=1.0)
    assert np.isnan(run.initiation_time) and np.isnan(run.cracking_time)
    assert run.crack_width.max() == 0 and run.mass_loss.max() == 0
    assert "stiffness_solves" not in json.loads(run.work)


# From an independent implementation, with h = 0.6 mm and 5-day steps.
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (108, 328, 0.185, 0.297)),
        ({"corrosion": "uniform"}, (108, 258, 0.213, 0.328)),
        ({"crack_transport": False}, (108, 403, 0.149, 0.255)),
    ],
)
def test_the_base_cases_three_models(changes, expected):
    run = solve(changes)
    widths = run.crack_width.sel(time=[730.5, 1095.75]).values
    found = (float(run.initiation_time), float(run.cracking_time), *widths)
    assert found == pytest.approx(expected, rel=0.05)


# Here the side cracks are easily sent off at another angle, which moves the width by 6 to 8 %.
# The values are our own, at `fine` with h = 0.3 mm.
@pytest.mark.parametrize(
    ("changes", "converged"),
    [
        ({"diffusivity": 1e-12, "threshold": 0.1, "salinity": 20}, (469.4, 0.1306, 0.2288)),
        ({"diffusivity": 1e-11, "threshold": 0.6, "salinity": 40}, (338.7, 0.1661, 0.2637)),
    ],
)
def test_standard_is_within_two_percent_where_cracks_compete(changes, converged):
    run = solve(changes)
    widths = run.crack_width.sel(time=[730.5, 1095.75]).values
    assert (float(run.cracking_time), *widths) == pytest.approx(converged, rel=0.02)


def test_damage_within_a_long_step_does_not_delay_initiation():
    slab = {"preset": "ye_concrete", "section": "slab", "height": 200, "bar_spacing": 75}
    slab |= {"cover": 40, "bar_diameter": 16, "length_scale": 6, "duration": "11.6 year"}
    slab |= {"apparent_diffusivity": 1e-12, "surface_chloride": 3}
    passive, corroding = (solve(slab | {"current_density": i}).initiation_time for i in (0, 1))
    assert corroding == pytest.approx(float(passive), rel=0.005)
