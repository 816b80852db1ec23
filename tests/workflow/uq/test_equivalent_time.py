"""The ingress stage's closed form against the solver, where the error function does not hold."""

import numpy as np
import pytest
from covercrack import Case, solve
from covercrack_workflow.study.closed_form import ClosedForm

YEAR = 365.25
DECK = {"section": "slab", "bar_spacing": 150, "height": 300, "cover": 60, "bar_diameter": 16}
DECK |= {"apparent_diffusivity": 2e-12, "surface_chloride": 3, "threshold": 0.6}
DECK |= {"duration": 100 * YEAR, "resolution": "draft", "length_scale": 8, "current_density": 0}


def closed_form(case):
    return ClosedForm(case, {"threshold": np.array([case.threshold])})


@pytest.mark.parametrize(
    "changes",
    [{}, {"ageing_exponent": 0.5, "exposure_depth": 9}, {"existing_crack_opening": 0.3}],
)
def test_fishers_approximation_finds_the_initiation_at_a_crack(changes):
    case = Case(**DECK, existing_crack_width=0.15, **changes)
    found, solved = closed_form(case).initiation_times()[0], float(solve(case).initiation_time)
    assert found == pytest.approx(solved, rel=0.35)  # The stage fits the bar's obstruction.
    assert closed_form(case.replace(existing_crack_width=0)).initiation_times()[0] > 1.5 * solved


def test_rust_at_the_tip_of_a_crack_does_not_put_off_the_initiation():
    case = Case(**DECK, existing_crack_width=0.15, ageing_exponent=0.4, preset="C35/45")
    plain = float(solve(case).initiation_time)
    rusting = solve(case.replace(current_density=3, duration=1.2 * plain))
    assert rusting.initiation_time == pytest.approx(plain, rel=0.03)


@pytest.mark.parametrize(
    "barrier",
    [
        {"barrier_life": 20 * YEAR},
        {"barrier_life": 200 * YEAR, "barrier_start": 12 * YEAR, "exposure_depth": 9},
        {"barrier_life": 9 * YEAR, "barrier_interval": 15 * YEAR, "barrier_thickness": 40},
        {"barrier_life": 20 * YEAR, "existing_crack_width": 0.15, "ageing_exponent": 0.3},
    ],
)
def test_the_1d_solution_follows_the_content_at_the_bar_under_a_barrier(barrier):
    case = Case(**DECK | barrier)
    run, closed = solve(case), closed_form(case)
    for days in (30 * YEAR, 55 * YEAR, 100 * YEAR):
        plain = closed.log_matured_time_to(np.ones(1)) - closed.log_matured_time(days)
        found = closed.content(np.exp(plain / 2))[0]
        rough = 0.35 if case.existing_crack_width else 0.15  # The two effects are simply added.
        assert found == pytest.approx(float(run.bar_chloride.sel(time=days)), rel=rough, abs=0.03)
