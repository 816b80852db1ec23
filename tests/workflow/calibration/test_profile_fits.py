"""Fits against profiles whose properties are known."""

import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from covercrack import InputError, make_case
from covercrack.api import chloride_profiles
from covercrack_workflow.calibration import pooling
from covercrack_workflow.calibration.erfc import fit_erfc
from covercrack_workflow.calibration.profiles import Profile, read_profiles
from covercrack_workflow.calibration.transport import fit_transport, scan_diffusivity
from covercrack_workflow.files.tables import read_table
from covercrack_workflow.report.fits import study_entries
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
    assert len(close) == 46 and close.mean() >= 0.85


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


def test_entries_describe_the_cores_at_one_age():
    at_ten_years = 5e-13 * np.exp([-0.3, 0.0, 0.3])
    fits = [
        fit_erfc(exact(value * (10 / years) ** 0.4, years, core=str(core)))
        for core, value in enumerate(at_ten_years)
        for years in (2.0, 10.0)
    ]
    assert pooling.ageing_exponent(fits).value == pytest.approx(0.4, abs=1e-4)
    study = yaml.safe_load(study_entries(pooling.pool_fits(fits), fits))
    assert study["case"] == {
        "ageing_reference_time": "10 year",
        "ageing_exponent": 0.4,
        "initial_chloride": 0.1,
        "surface_chloride": 3,
    }
    (entry,) = study["uncertain"]
    assert entry["mean"] / 5e-13 == pytest.approx(np.exp(0.045), rel=0.005)
    assert entry["sd"] / entry["mean"] == pytest.approx(np.sqrt(np.expm1(0.09)), rel=0.005)
    assert pooling.pool_fits(fits[:4]) is None


def read(tmp_path, text, **options):
    (tmp_path / "cores.csv").write_text(text, encoding="utf-8")
    return read_profiles(tmp_path / "cores.csv", **options)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Chloride (% binder)", 2),
        ("Cl- [wt.% of cement]", 2),
        ("cl_pct_concrete", 2 * 400 / 2300),
        ("Chloride content (% by mass of sample)", 2 * 400 / 2300),
        ("Cl (ppm of concrete)", 2e4 * 400 / 2300),
        ("Total chlorides, kg/m³", 8),
        ("C (lb/yd3)", 8 / 0.593276),
    ],
)
def test_every_unit_gives_the_same_content(tmp_path, header, value):
    text = f'Core ID,Exposure time (months),Depth (in),"{header}"\nA,6,1,{value:.8f}\n'
    (profile,) = read(tmp_path, text, binder_content=400).profiles
    found = [profile.age, *profile.depth, *profile.in_binder()]
    np.testing.assert_allclose(found, [YEAR / 2, 25.4, 2])


def test_a_laboratory_sheet(tmp_path):
    text = "core,age_yr,depth,cl (% binder)\n"
    text += "A,5,10-20,1\n,,0-10,2%\n,,20-30,<0.02\n,,30-40,\na,9,5,3\n"
    survey = read(tmp_path, text)
    early, late = survey.profiles
    assert (early.depth.tolist(), early.chloride.tolist()) == ([5, 15, 25], [2, 1, 0.01])
    assert (late.core, late.age) == ("A", 9 * YEAR)
    assert len(survey.notes) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age_yr,depth,chloride (%)\n5,10,1\n", "% of binder, % of concrete or kg/m3"),
        ("age,depth,cl_kg_m3\n5,10,1\n", "has no unit"),
        ("depth,cl_kg_m3\n10,1\n", "no age column"),
        ("age_yr,depth,cl_kg_m3\n5,0.01,1\n", "in metres"),
        ("age_yr,depth,cl_kg_m3\n5,10,-999\n", "line 2.*outside"),
        ("age_yr,depth,cl_kg_m3\n5,10,2\n5,,1\n", "line 3: the depth is missing"),
        ("age_yr,depth,cl A (kg/m3),cl B (kg/m3)\n5,10,1,2\n", "could each be"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
