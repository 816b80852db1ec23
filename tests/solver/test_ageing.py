"""The two ageing laws, and Life-365's computed case."""

import numpy as np
import pytest
from covercrack import Case, schedule, solve

YEAR = 365.25
MONTHS = [-0.4, 0.7, 5.3, 10.8, 16.6, 21.7, 24.7, 24.1, 20.1, 14.1, 8.6, 2.6]


def test_the_law_alone_selects_the_defaults_of_life365():
    case = Case(ageing_law="life365", water_binder_ratio=0.4)
    assert (case.age_at_exposure, case.ageing_end, case.ageing_exponent) == (28, 25 * YEAR, 0.2)
    assert (case.temperature_coefficient, case.reference_temperature) == (4210, 20)
    assert case.apparent_diffusivity == pytest.approx(7.943e-12, rel=1e-3, abs=0)
    assert case.replace(diffusivity=1e-12).apparent_diffusivity is None
    assert case.replace(temperature_coefficient=4800).temperature_coefficient == 4800


@pytest.mark.parametrize("law", ["fib", "life365"])
@pytest.mark.parametrize("exponent", [0, 0.32, 0.6, 1])
@pytest.mark.parametrize("first_month", [None, 0, 3, 6, 9])
def test_matured_time_is_the_integral_of_the_present_diffusivity(law, exponent, first_month):
    months = np.full(12, 12.0) if first_month is None else np.roll(MONTHS, -first_month)
    weather = {"temperature": 12} if first_month is None else {"monthly_temperatures": months}
    ages = {"age_at_exposure": 28, "ageing_end": 25 * YEAR, "ageing_exponent": exponent}
    heat = {"temperature_coefficient": 4210, "reference_temperature": 20}
    case = Case(ageing_law=law, **ages, **heat, **weather)

    step = YEAR / 12 / 100
    middles = (np.arange(40 * 12 * 100) + 0.5) * step
    present = (28 / np.minimum(28 + middles, 25 * YEAR)) ** exponent
    present *= 1 - exponent if law == "fib" else 1
    kelvin = 273.15 + months[(middles // (YEAR / 12)).astype(int) % 12]
    expected = step * np.cumsum(present * np.exp(4210 * (1 / 293.15 - 1 / kelvin)))
    found = schedule.matured_time(case, middles + step / 2)
    np.testing.assert_allclose(found, expected, rtol=2e-3, atol=1e-12)
    assert (np.diff(found) > -1e-12).all()


def test_the_computed_case_of_life365():
    """From the repository markaehlen/laravel_life365. Life-365 has no bar, so this one is thin."""
    run = solve(
        {
            **{"section": "slab", "height": 200, "cover": 60, "bar_spacing": 150},
            **{"bar_diameter": 1, "current_density": 0, "duration": "25 year"},
            **{"ageing_law": "life365", "apparent_diffusivity": 6.36796e-12},
            **{"ageing_exponent": 0.32, "monthly_temperatures": MONTHS},
            **{"surface_chloride": "1 % concrete", "surface_history": [[0, 0], ["10 year", 1]]},
            **{"threshold": "0.05 % concrete", "length_scale": "auto"},
        }
    )
    assert float(run.initiation_time) / YEAR == pytest.approx(19.58, rel=0.03)
