"""Membranes, coatings and other steels."""

import numpy as np
import pytest
from covercrack import Case, InputError, schedule, solve
from covercrack.api import chloride_profiles
from scipy.integrate import quad_vec
from scipy.special import erfc, erfcx

YEAR, DIFFUSIVITY = 365.25, 1e-12 * 8.64e10
# The bar is too thin and too deep to matter.
SLAB = {"section": "slab", "bar_spacing": 40, "height": 300, "cover": 120, "bar_diameter": 1}
SLAB |= {"apparent_diffusivity": 1e-12, "surface_chloride": 2, "threshold": 5, "length_scale": 8}
SLAB |= {"current_density": 0, "duration": 40 * YEAR}


def profile(run):
    return 300 - run.points.values[:, 1], run.total_chloride.values[-1].astype(float)


def chloride_in(run):
    points, cells = run.points.values, run.cells.values[~run.steel.values]
    areas = np.abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])) / 2
    return run.total_chloride.values.astype(float)[:, cells].mean(axis=-1) @ areas


@pytest.mark.parametrize(("thickness", "exponent"), [(5, 0), (60, 0), (60, 0.4)])
def test_a_coating_is_a_surface_resistance(thickness, exponent):
    case = Case(
        **SLAB, barrier_life=50 * YEAR, barrier_thickness=thickness, ageing_exponent=exponent
    )
    spread = np.sqrt(DIFFUSIVITY * schedule.matured_time(case, case.duration))

    def crank(depth):
        z = depth / (2 * spread)
        return 2 * (erfc(z) - np.exp(-(z**2)) * erfcx(z + spread / thickness))

    depth, found = profile(solve(case))
    assert np.abs(found - crank(depth))[depth < 110].max() < 0.02 * crank(0)
    depths = np.linspace(0, 2 * spread, 9)
    assert chloride_profiles(case, depths, [case.duration])[0] == pytest.approx(crank(depths), 0.02)


@pytest.mark.parametrize("zone", [0, 8])
def test_under_a_tight_membrane_chloride_is_conserved_and_moves_on(zone):
    sealed = SLAB | {"barrier_start": 15 * YEAR, "barrier_life": 50 * YEAR, "exposure_depth": zone}
    run = solve(sealed | {"binding_ratio": 0, "field_times": [15 * YEAR]})
    before, after = chloride_in(run)
    assert after == pytest.approx(before, rel=1e-6)

    depth, found = profile(run)
    entered, moved = (2 * np.sqrt(DIFFUSIVITY * years * YEAR) for years in (15, 25))

    def from_a_layer(at):  # and from its image behind the face
        kernel = np.exp(-(((depth - at) / moved) ** 2)) + np.exp(-(((depth + at) / moved) ** 2))
        return 2 * erfc(max(at - zone, 0) / entered) * kernel / (np.sqrt(np.pi) * moved)

    exact = quad_vec(from_a_layer, 0, 250, epsrel=1e-5, points=[zone])[0]
    assert np.abs(found - exact)[depth < 110].max() < 0.01 * exact.max()
    at_the_bar = run.bar_chloride.sel(time=[15 * YEAR, 40 * YEAR], method="nearest")
    assert at_the_bar[1] > 10 * at_the_bar[0]


def test_bound_chloride_stays_where_it_is_under_a_membrane():
    case = Case(**SLAB, barrier_start=15 * YEAR, barrier_life=50 * YEAR, field_times=[15 * YEAR])
    run = solve(case)
    assert np.ptp(chloride_in(run)) < 1e-6 * chloride_in(run)[0]
    depth, found = profile(run)
    line = chloride_profiles(case, depth, [case.duration])[0]
    assert np.abs(found - line)[depth < 110].max() < 0.01 * line.max()
    assert line.max() > 1.2 * chloride_profiles(case.replace(binding_ratio=0), [0], [40 * YEAR])


def test_a_membrane_from_the_start_puts_off_the_initiation_by_its_life():
    bare = SLAB | {"cover": 40, "threshold": 0.5, "resolution": "draft", "duration": 80 * YEAR}
    first = float(solve(bare).initiation_time)
    covered = bare | {"barrier_life": 20 * YEAR}
    assert solve(covered).initiation_time - 20 * YEAR == pytest.approx(first, rel=0.02)
    assert np.isnan(solve(covered | {"barrier_interval": 20 * YEAR}).initiation_time)
    assert solve(covered | {"barrier_interval": 25 * YEAR}).initiation_time > first + 25 * YEAR


def test_a_barrier_changes_at_each_laying_and_at_each_failure():
    case = Case(barrier_start=300, barrier_life=200, barrier_interval=500, duration=1400)
    assert schedule.barrier_changes(case, 1400) == [300, 500, 800, 1000, 1300]
    assert schedule.barrier_changes(case.replace(barrier_life=500), 1400) == [300]
    covered = schedule.is_under_barrier(case, np.array([100, 400, 600, 900, 1100]))
    assert covered.tolist() == [False, True, False, True, False]


def test_the_factor_multiplies_the_threshold(small_run):
    scaled, raised = small_run(threshold_factor=2), small_run(threshold=0.44)
    assert scaled.initiation_time == raised.initiation_time > small_run().initiation_time
    np.testing.assert_array_equal(scaled.crack_width, raised.crack_width)
    assert "0.99 % can never be reached" in Case(threshold_factor=4.5).warnings()[0]


def test_a_barrier_that_is_probably_not_meant_is_named():
    with pytest.raises(InputError, match="needs a barrier_life"):
        Case(barrier_thickness=50)
    with pytest.raises(InputError, match="write years"):
        Case(barrier_life="8 year", barrier_interval=10, duration="50 year")
    assert "for years write '20 year'" in Case(barrier_life=20, duration="50 year").warnings()[0]
    assert "after the run ends" in Case(barrier_life=900, barrier_start=2000).warnings()[0]
