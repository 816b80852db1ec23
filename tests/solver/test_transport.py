"""Chloride and iron against closed forms."""

from itertools import pairwise

import numpy as np
import pytest
from covercrack import Case, solve
from covercrack.api import chloride_profiles
from scipy.special import erfc, erfcinv

MM2_PER_DAY = 8.64e10
DEPTHS = np.linspace(0, 60, 13)


def error_function(depth, apparent, days):
    return erfc(depth / (2 * np.sqrt(apparent * MM2_PER_DAY * days)))


@pytest.mark.parametrize("beta", [0, 0.7])
def test_profile_is_the_error_function(beta):
    surface = 100 * (35 / 58.44) * 35.5 * 0.15 * (1 + beta) / 575
    expected = surface * error_function(DEPTHS, 2.7e-12 / (0.15 * (1 + beta)), 400)
    found = chloride_profiles(Case(binding_ratio=beta), DEPTHS, [400])[0]
    assert found == pytest.approx(expected, abs=1e-3 * surface)


def test_ageing_temperature_convection_and_background_follow_fib():
    case = Case(
        apparent_diffusivity=9e-12,
        surface_chloride=3,
        initial_chloride=0.1,
        ageing_exponent=0.4,
        temperature=10,
        exposure_depth=8,
    )
    days = 20 * 365.25
    apparent = 9e-12 * (28 / days) ** 0.4 * np.exp(4800 * (1 / 293 - 1 / 283.15))
    expected = 0.1 + 2.9 * error_function(np.maximum(DEPTHS - 8, 0), apparent, days)
    assert chloride_profiles(case, DEPTHS, [days])[0] == pytest.approx(expected, abs=6e-3)


def test_a_boundary_that_grows_as_root_t():
    case = Case(apparent_diffusivity=1e-11, surface_chloride=1, surface_growth_time=100)
    z = DEPTHS / (2 * np.sqrt(1e-11 * MM2_PER_DAY * 900))
    expected = 3 * (np.exp(-(z**2)) - np.sqrt(np.pi) * z * erfc(z))
    assert chloride_profiles(case, DEPTHS, [900])[0] == pytest.approx(expected, abs=6e-3)


def test_bound_chloride_stays_when_the_salt_is_removed():
    case = Case(surface_chloride=1.7, surface_history=[[100, 1], [101, 0]])
    assert chloride_profiles(case, [0], [100, 500])[:, 0] == pytest.approx([1.7, 0.7], abs=1e-3)


def test_strong_and_fast_binding_settles_when_salt_comes_and_goes(small_case):
    seasons = [[0, 1], [60, 1], [61, 0], [120, 0], [121, 1.5], [200, 0.2]]
    binding = {"binding_ratio": 8, "binding_rate": 1e-2, "apparent_diffusivity": 1e-11}
    run = solve(small_case | binding | {"surface_history": seasons, "duration": 300})
    assert run.status == "completed" and "failed_steps" not in run.work


def test_salt_that_comes_late_acts_like_salt_from_the_start():
    case = {"current_density": 0, "resolution": "draft", "duration": 150}
    early = solve(case)
    late = solve(case | {"duration": 3150, "surface_history": [[2999.9, 0], [3000, 1]]})
    assert late.initiation_time - 3000 == pytest.approx(float(early.initiation_time), rel=0.02)
    assert late.total_chloride.max() <= 1.001 * early.total_chloride.max()


def test_a_thin_bar_initiates_when_the_error_function_says():
    run = solve({"bar_diameter": 1, "current_density": 0, "duration": 200})
    apparent = 2.7e-12 / (0.15 * 1.7) * MM2_PER_DAY
    expected = (20 / (2 * erfcinv(0.22 / 0.9429))) ** 2 / apparent
    assert 0.95 * expected < run.initiation_time < expected  # even this bar dams a little
    assert run.crack_width.max() == 0


def _decaying_mode(line, cells, steps):
    from covercrack.fem.chloride import ChlorideTransport

    case = Case(binding_ratio=0, surface_history=[[0, 0], [1e4, 0], [2e4, 1]], duration=2e4)
    domain, system = line(10, cells)
    x, nothing = domain.points[:, 0], np.zeros(cells + 1)
    chloride = ChlorideTransport(case, domain, system, x == 0)
    free = np.sin(np.pi * x / 20)
    exact = free * np.exp(-2.7e-12 / 0.15 * MM2_PER_DAY * (np.pi / 20) ** 2 * 30)
    for start, end in pairwise(np.linspace(1, 31, steps + 1)):
        free, _ = chloride.advance(free, nothing, start, end, nothing, nothing)
    return np.abs(free - exact).max()


@pytest.mark.parametrize(
    "runs", [[(5, 200), (10, 200), (20, 200)], [(800, 3), (800, 6), (800, 12)]]
)
def test_chloride_is_second_order_in_space_and_in_time(line, runs):
    errors = np.array([_decaying_mode(line, *run) for run in runs])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.1)


def _steady_iron_error(line, cells, saturation=0.0, phi=0.0):
    from covercrack.fem.iron import Iron

    conductance = MM2_PER_DAY * ((1 - saturation) * (1 - phi) * 1e-11 + phi * 7e-10)
    liquid, fast, slow = 0.15 * (1 - saturation), 0.028 * 86400, 2e-4 * 86400
    thin, thick = np.sqrt(conductance / (liquid * np.array([fast, slow])))
    domain, system = line(14 * thick, cells)
    x, ones, days = domain.points[:, 0], np.ones(cells + 1), 1e7
    ferrous, ferric, _ = Iron(Case(), domain, system).advance(
        (0 * x, 0 * x), days * (x == 0), days, saturation * ones, phi * ones
    )
    exact_ferrous = np.exp(-x / thin) / (fast * thin)
    exact_ferric = (thick * np.exp(-x / thick) - thin * np.exp(-x / thin)) / (
        slow * (thick**2 - thin**2)
    )
    pairs = ((ferrous, exact_ferrous), (ferric, exact_ferric))
    return max(np.abs(found - exact).max() / exact.max() for found, exact in pairs)


@pytest.mark.parametrize(("saturation", "phi"), [(0, 0), (0.4, 0), (0.2, 0.5)])
def test_steady_iron_profile(line, saturation, phi):
    assert _steady_iron_error(line, 3000, saturation, phi) < 1e-3


def test_iron_is_second_order_in_space(line):
    errors = np.array([_steady_iron_error(line, cells) for cells in (750, 1500, 3000)])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("outside", [0.0, 0.2299, 0.2301])
def test_a_step_that_starts_above_the_threshold_initiates_at_its_start(small_case, outside):
    from contextlib import closing
    from dataclasses import replace

    from covercrack import make_case
    from covercrack.fem.domain import Domain
    from covercrack.fem.model import Model
    from covercrack.layout import layout
    from covercrack.meshing import build_grid

    case = make_case(small_case | {"initial_chloride": 0.23, "surface_chloride": outside})
    part = layout(case)
    with closing(Model(case, part, Domain(build_grid(case, part)))) as model:
        old = replace(model.initial(), time=5.0, initiation_time=np.nan)
        assert model.transport(old, 25.0, old.saturation, old.phase_field).initiation_time == 5
