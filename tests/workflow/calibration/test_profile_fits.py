"""Fits against profiles whose properties are known."""

import os
from pathlib import Path

import numpy as np
import pytest
from covercrack import make_case
from covercrack.api import chloride_profiles
from covercrack_workflow.calibration.erfc import fit_erfc
from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.calibration.survey import read_profiles
from covercrack_workflow.calibration.transport import fit_transport, scan_diffusivity
from covercrack_workflow.files.tables import read_table
from scipy.special import erfc

BESIDE_THE_CLONE = Path(__file__).parents[4] / "shared/data/florida_chloride_profiles.csv"
FLORIDA = Path(os.environ.get("FLORIDA_PROFILES", BESIDE_THE_CLONE))
DEPTHS = np.array([2.0, 6, 10, 15, 20, 28, 36, 50, 70])
YEAR = 365.25


def exact(diffusivity=5e-13, years=10.0, surface=3.0, core="A", shift=0.0):
    length = 2e3 * np.sqrt(diffusivity * years * YEAR * 86400)
    shape = erfc(np.maximum(DEPTHS - shift, 0) / length)
    return Profile(core, years * YEAR, DEPTHS, 0.1 + (surface - 0.1) * shape)


@pytest.mark.parametrize("diffusivity", [5e-14, 5e-13, 2e-11])
def test_an_exact_profile_is_recovered(diffusivity):
    fit = fit_erfc(exact(diffusivity))
    found = [fit.apparent_diffusivity.value, fit.surface.value, fit.background.value, fit.r2]
    np.testing.assert_allclose(found, [diffusivity, 3.0, 0.1, 1.0], rtol=1e-4)
    assert fit.flag == ""


def test_the_convection_zone_is_left_out_and_shifts_the_origin():
    profile = exact(shift=8.0)
    profile.chloride[:2] = 0.5
    fit = fit_erfc(profile, convection_depth=8.0, background=0.1)
    np.testing.assert_allclose(
        [fit.apparent_diffusivity.value, fit.surface.value], [5e-13, 3], 1e-5
    )


def test_standard_errors_match_the_scatter_of_repeated_fits():
    rng, truth = np.random.default_rng(1), exact()
    noisy = truth.chloride + rng.normal(0, 0.04, (200, len(DEPTHS)))
    fits = [fit_erfc(Profile("A", truth.age, DEPTHS, row)) for row in noisy]
    for name in ("apparent_diffusivity", "surface", "background"):
        values, errors = np.transpose(
            [(e.value, e.error) for e in (getattr(f, name) for f in fits)]
        )
        assert np.sqrt(np.mean(errors**2)) / values.std() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("contents", "reason"),
    [
        ([3, 2, 1], "too few depths"),
        ([1, 1, 1, 1, 1], "does not fall"),
        ([0.1, 0.2, 0.3, 0.4, 0.5], "does not fall"),
        ([3, 0.1, 0.1, 0.1, 0.1], "only the first slice"),
        ([3, 1, 2.8, 0.7, 1.5], "standard error|flat|first slice"),
    ],
)
def test_a_core_that_cannot_determine_the_fit_is_flagged(contents, reason):
    flag = fit_erfc(Profile("A", YEAR, DEPTHS[: len(contents)], np.array(contents, float))).flag
    assert any(part in flag for part in reason.split("|"))


@pytest.mark.skipif(not FLORIDA.exists(), reason="the Florida cores are not distributed")
def test_florida_diffusivities_agree_with_the_report():
    table = read_table(FLORIDA)
    published = table.column("report_d").numbers("m²/s", blanks=True)
    reported = dict(zip(table.column("core").cells, published, strict=True))
    ratios = [
        fit_erfc(profile, min_depth=2.5).apparent_diffusivity.value / reported[profile.core]
        for profile in read_profiles(FLORIDA).profiles  # only slice A lies above 2.5 mm
        if np.isfinite(reported[profile.core])
    ]
    close = np.abs(np.array(ratios) - 1) <= 0.25
    print(f"{close.sum()} of {len(close)} within 25 %; median ratio {np.median(ratios):.2f}")
    assert len(close) == 46 and close.mean() >= 0.91


def test_the_scan_peaks_at_the_diffusivity_that_made_the_profiles():
    case = make_case({"exposure_depth": 7.5, "surface_growth_time": 180})
    ages = [60.0, 180.0]
    made = chloride_profiles(case, DEPTHS, ages)
    profiles = [Profile("A", age, DEPTHS, row) for age, row in zip(ages, made, strict=True)]
    scan = scan_diffusivity(case, profiles, np.geomspace(1e-13, 1e-11, 7))
    assert scan.best / 2.7e-12 == pytest.approx(1, abs=0.002)
    assert scan.r2.shape == (2, 7) and scan.r2[:, 0].max() < 0.9 < 0.9999 < scan.best_r2


def test_after_years_the_model_fit_is_the_error_function_fit():
    case = make_case({"initial_chloride": 0.1})
    (fit,), _ = fit_transport(case, [exact()])
    found = [fit.apparent_diffusivity.value, fit.diffusivity.value, fit.surface.value]
    np.testing.assert_allclose(found, [5e-13, 5e-13 * 0.15 * 1.7, 3.0], rtol=0.02)
