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
    assert closed_form(case.replace(existing_crack_width=0)).initiation_times()[0] > 3 * solved


def test_rust_at_the_tip_of_a_crack_does_not_put_off_the_initiation():
    case = Case(**DECK, existing_crack_width=0.15, ageing_exponent=0.4, preset="C35/45")
    plain = float(solve(case).initiation_time)
    rusting = solve(case.replace(current_density=3, duration=1.2 * plain))
    assert rusting.initiation_time == pytest.approx(plain, rel=0.03)
