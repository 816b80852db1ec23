"""The pooled distributions against synthetic surveys whose truth is known."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from covercrack import InputError, make_case
from covercrack_workflow.calibration import pooling
from covercrack_workflow.calibration.ageing import repeats_of
from covercrack_workflow.calibration.erfc import fit_erfc
from covercrack_workflow.calibration.evidence import gather_evidence, model_evidence
from covercrack_workflow.calibration.fits_table import table_rows
from covercrack_workflow.calibration.population import fit_population
from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.calibration.transport import fit_transport
from covercrack_workflow.files.tables import write_csv
from covercrack_workflow.report.fits import pool_notes, study_entries
from covercrack_workflow.study.priors import BetaPrior
from scipy import stats
from scipy.special import erfc
from threadpoolctl import threadpool_limits

COVERAGE = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/pooling_coverage.py"))
DEPTHS = np.array([2.0, 6, 10, 15, 20, 28, 36, 50, 70])
YEAR = 365.25


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):  # The command has one too. Threads only slow small products down.
        yield


def exact(core, diffusivity, years=10.0, surface=3.0):
    length = 2e3 * np.sqrt(diffusivity * years * YEAR * 86400)
    return Profile(str(core), years * YEAR, DEPTHS, 0.1 + (surface - 0.1) * erfc(DEPTHS / length))


def rows_of(profiles, **settings):
    fits = [fit_erfc(profile) for profile in profiles]
    return table_rows(fits, gather_evidence(fits), **settings)


THREE = [exact(core, 5e-13 * np.exp(shift)) for core, shift in enumerate([-0.3, 0, 0.3])]


@pytest.mark.parametrize("count", [4, 30])
def test_exact_values_give_the_sample_moments_and_their_usual_intervals(count):
    values = np.random.default_rng(1).lognormal(-28, 0.5, count)
    found, logs = fit_population(values, values, values), np.log(values)
    assert (found.log_mean, found.log_sd) == pytest.approx(
        (logs.mean(), logs.std(ddof=1)), abs=2e-3
    )
    mean = stats.t.interval(0.95, count - 1, logs.mean(), stats.sem(logs))
    sd = logs.std(ddof=1) * np.sqrt((count - 1) / stats.chi2.ppf([0.975, 0.025], count - 1))
    assert found.log_mean_interval == pytest.approx(mean, abs=0.01)
    assert found.log_sd_interval == pytest.approx(sd, rel=0.03)


@pytest.mark.parametrize("count", [3, 6, 20])
def test_a_further_core_has_the_tenths_of_students_prediction(count):
    values = np.random.default_rng(1).lognormal(-28, 0.5, count)
    found, logs = fit_population(values, values, values).further_core, np.log(values)
    widening = np.sqrt(1 + 1 / count) * stats.t.ppf(0.9, count - 1) / stats.norm.ppf(0.9)
    assert found.log_mean == pytest.approx(logs.mean(), abs=2e-3)
    assert found.log_sd == pytest.approx(widening * logs.std(ddof=1), rel=0.03)
    assert (found.shared_log_sd / found.log_sd) ** 2 == pytest.approx(1 / (count + 1), rel=0.05)


def test_a_further_core_is_in_the_upper_tenth_of_a_small_survey_a_tenth_of_the_time():
    rng = np.random.default_rng(3)
    shares = [COVERAGE["upper_tenth"](rng, 3 + index % 4) for index in range(48)]
    assert np.mean(shares) == pytest.approx(0.1, abs=0.04)


def repeated(ages, exponents):
    return rows_of(
        exact(core, 5e-13 * np.exp(0.2 * core) * (ages[0] / years) ** exponent, years)
        for core, exponent in enumerate(exponents)
        for years in ages
    )


@pytest.mark.parametrize("mean", [0.3, 0.6])
@pytest.mark.parametrize("exponents", [(3.5, -0.3, 1.0, 2.0), (-3, 1, -0.5, -2)])
def test_a_noisy_exponent_stays_near_the_cements_and_stays_uncertain(mean, exponents):
    cement = BetaPrior(mean=mean, sd=0.12, low=0, high=1, source="made up")
    pool = pooling.pool_rows(repeated((20.0, 25.0), exponents), cement)
    entry = pool.uncertain[-1]
    assert "ageing_exponent" not in pool.case and entry["name"] == "ageing_exponent"
    assert entry["mean"] == pytest.approx(mean, abs=0.05)
    assert entry["sd"] == pytest.approx(0.12, abs=0.015)


def test_many_repeats_combine_with_the_cement_as_two_normal_distributions_do():
    rows = repeated((4.0, 16.0), np.random.default_rng(4).normal(0.58, 0.25, 12))
    repeats, cement = repeats_of(rows), BetaPrior(mean=0.5, sd=0.06, low=0, high=1, source="-")
    alone, found = repeats.estimate(), repeats.combined_with(cement)
    weights = np.array([cement.sd, alone.error]) ** -2
    assert found.mean == pytest.approx(np.average([0.5, alone.value], weights=weights), abs=0.006)
    assert found.sd == pytest.approx(weights.sum() ** -0.5, rel=0.08)


def test_bounds_count_as_censored_values():
    values = np.random.default_rng(2).lognormal(0, 0.6, 200)
    over = values > 1.3
    best, low, high = np.where(over, [[np.inf], [1.3], [np.inf]], values)
    found = fit_population(best, low, high)
    assert np.log(values[~over]).mean() < -0.25 and abs(found.log_mean) < 0.15


@pytest.mark.parametrize("kind", ["short cores", "very short cores"])
def test_short_and_deeply_penetrated_cores_give_the_true_mean_and_scatter(kind):
    rng = np.random.default_rng(5)
    trials = np.array([COVERAGE["trial"](rng, *COVERAGE["KINDS"][kind]) for _ in range(8)])
    flagged, mean_held, sd_held, bias, sd, bias_of_unflagged = np.nanmean(trials, axis=0)
    assert flagged > 0.5 and bias_of_unflagged < -0.7
    assert mean_held >= 0.75 and sd_held >= 0.75
    assert abs(bias) < 0.15 and sd == pytest.approx(0.6, abs=0.1)


def test_entries_describe_the_cores_at_one_age():
    rows = rows_of(
        exact(core, 5e-13 * np.exp(shift) * (10 / years) ** 0.4, years)
        for core, shift in enumerate([-0.3, 0.0, 0.3])
        for years in (2.0, 10.0)
    )
    assert repeats_of(rows).estimate().value == pytest.approx(0.4, abs=1e-4)
    pool = pooling.pool_rows(rows)
    assert yaml.safe_load(study_entries(pool)) == {"case": pool.case, "uncertain": pool.uncertain}
    assert pool.case == {
        "ageing_reference_time": "10 year",
        "initial_chloride": 0.1,
        "surface_chloride": 3,
    }
    entry, ageing = pool.uncertain
    assert ageing["mean"] == pytest.approx(0.4, abs=0.01) and 0 < ageing["sd"] < 0.03
    variance = (0.3 * np.sqrt(4 / 3) * stats.t.ppf(0.9, 2) / stats.norm.ppf(0.9)) ** 2
    assert entry["mean"] / 5e-13 == pytest.approx(np.exp(variance / 2), rel=0.01)
    assert entry["sd"] / entry["mean"] == pytest.approx(np.sqrt(np.expm1(variance)), rel=0.03)
    assert entry["mean_sd"] / entry["mean"] == pytest.approx(
        np.sqrt(np.expm1(variance / 4)), rel=0.03
    )
    assert pooling.pool_rows(rows[:4]) is None


def test_a_flat_core_is_a_bound_and_an_empty_core_is_left_out():
    flat = Profile("flat", 10 * YEAR, DEPTHS[:4], np.array([2.9, 3.1, 2.8, 3.0]))
    empty = Profile("empty", 10 * YEAR, DEPTHS[:4], np.array([0.12, 0.1, 0.11, 0.12]))
    pool = pooling.pool_rows(rows_of([*THREE, flat, empty]))
    median = np.exp(pool.populations["apparent_diffusivity"].log_mean)
    assert pool.median_without_flagged / 5e-13 == pytest.approx(1, rel=0.01)
    assert 1.5 * 5e-13 < median < pool.median_with_left_out
    notes = " ".join(pool_notes(pool))
    assert (
        "flagged core(s): flat. For 1 of them, only a bound" in notes
        and "left out: empty." in notes
    )


def test_a_core_of_two_slices_counts():
    short = exact("short", 2e-12)
    short = Profile("short", short.age, DEPTHS[[1, 5]], short.chloride[[1, 5]])
    row = rows_of([*THREE, short])[-1]
    assert "too few" in row["flag"]
    assert row["pooled_diffusivity"] / 2e-12 == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("of_model", [False, True])
def test_a_saved_table_pools_as_the_fit_did(tmp_path, of_model):
    flat = Profile("=flat", 10 * YEAR, DEPTHS[:4], np.array([2.9, 3.1, 2.8, 3.0]))
    if of_model:
        case = make_case({"initial_chloride": 0.1, "binding_ratio": 2})
        fits, _ = fit_transport(case, [*THREE, flat])
        rows = table_rows(fits, model_evidence(fits, 0), case=case)
    else:
        rows = rows_of(
            [*THREE, flat, exact("old", 4e-13, 30)], convection_depth=1, ageing_exponent=0.3
        )
    write_csv(pd.DataFrame(rows), tmp_path / "fits.csv")
    saved = pooling.pool_saved_fits(tmp_path / "fits.csv")
    assert study_entries(saved) == study_entries(pooling.pool_rows(rows))
    expected = {"binding_ratio": 2} if of_model else {"exposure_depth": 1, "ageing_exponent": 0.3}
    assert expected.items() <= saved.case.items() and not saved.left_out


def test_a_table_of_the_first_release_is_pooled(tmp_path):
    path, frame = tmp_path / "fits.csv", pd.DataFrame(rows_of(THREE)).loc[:, :"flag"]
    frame.loc[3] = frame.loc[0].to_dict() | {"core": "loose", "apparent_diffusivity_se": np.inf}
    write_csv(frame, path)
    pool = pooling.pool_saved_fits(path, convection_depth=9)
    assert pool.uncertain == pooling.pool_rows(rows_of(THREE)).uncertain
    assert pool.case["exposure_depth"] == 9 and [core.name for core in pool.left_out] == ["loose"]
    assert "does not record" in pool_notes(pooling.pool_saved_fits(path))[-1]
    for broken, message in ((frame[:2], "at least 3"), (frame.iloc[:, 1:], "not a table of fits")):
        write_csv(broken, path)
        with pytest.raises(InputError, match=message):
            pooling.pool_saved_fits(path)
