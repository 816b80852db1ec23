"""Functions with exact indices, through the analysis that the workflow runs."""

from dataclasses import replace

import numpy as np
import pytest
from covercrack import InputError
from covercrack_workflow.study.correlations import Correlation
from covercrack_workflow.study.designs import Sampling

from ...benchmarks.known_functions import HORIZON, KNOWN


@pytest.mark.parametrize(
    ("name", "design", "runs"),
    [
        ("ishigami", "sobol", 256),
        ("g_function", "sobol", 512),
        ("linear", "sobol", 128),
        ("clipped", "lhs", 128),
        ("censored", "sobol", 128),
        ("ishigami", "saltelli", 4096 * 5),
    ],
)
def test_indices_are_within_two_hundredths(name, design, runs):
    found = KNOWN[name].analysed(design=design, runs=runs)
    np.testing.assert_allclose(found["S1"], KNOWN[name].first, atol=0.02)
    np.testing.assert_allclose(found["ST"], KNOWN[name].total, atol=0.02)


@pytest.mark.parametrize(
    "sampling", [dict(runs=256), dict(design="saltelli", runs=4096 * 8, second_order=True)]
)
def test_ishigamis_one_interaction(sampling):
    joint = KNOWN["ishigami"].total[2]
    expected = [[np.nan, 0, joint], [0, np.nan, 0], [joint, 0, np.nan]]
    np.testing.assert_allclose(KNOWN["ishigami"].analysed(**sampling)["S2"], expected, atol=0.02)


def test_intervals_cover_the_truth_without_being_vague():
    known, covered, widths = KNOWN["clipped"], [], []
    for seed in range(12):
        found = known.analysed(runs=48, seed=seed)
        for kind, exact in (("S1", known.first), ("ST", known.total)):
            low, high = found[f"{kind}_low"].values, found[f"{kind}_high"].values
            covered += list((low <= exact) & (exact <= high))
            widths += list(high - low)
    assert np.mean(covered) >= 0.88
    assert np.median(widths) < 0.04


def test_morris_effects_of_a_linear_function_are_its_ranges():
    plane = replace(KNOWN["ishigami"], function=lambda x: 20 + x @ [1, -2, 0])
    found = plane.analysed(design="morris", runs=40)
    np.testing.assert_allclose(found["mu_star"], 2 * np.pi * np.array([1, 2, 0]), atol=1e-6)
    assert "ST" not in found and "probability" not in found


@pytest.mark.parametrize("design", ["sobol", "saltelli", "morris"])
def test_rounding_noise_has_undefined_indices(design):
    flat = replace(KNOWN["ishigami"], function=lambda x: 0.3 + 1e-13 * x[:, 0])
    found = flat.analysed(design=design)
    assert found["state"] == "undefined"
    assert found["mu_star" if design == "morris" else "ST"].isnull().all()


def test_a_poor_surrogate_withholds_its_indices():
    found = KNOWN["ishigami"].analysed(runs=24)
    assert found["state"] == "withheld" and "under 0.9" in found["reason"].item()
    assert found["ST"].isnull().all() and found["q2"] < 0.9


def test_shuffled_rows_and_other_designs_are_refused():
    known, saltelli = KNOWN["ishigami"], Sampling(design="saltelli", runs=100)
    shuffled = known.samples(saltelli).isel(run=np.random.default_rng(0).permutation(100))
    for samples in (shuffled, known.samples(Sampling(runs=100))):
        with pytest.raises(InputError, match="not the study's saltelli design"):
            known.analyse(samples, saltelli)


@pytest.mark.parametrize(("design", "omitted"), [("sobol", 1), ("saltelli", 7), ("morris", 6)])
def test_a_failed_run_stops_the_analysis_or_is_left_out(design, omitted):
    known, sampling = KNOWN["linear"], Sampling(design=design, runs=84)
    samples = known.samples(sampling).copy(deep=True)
    samples["status"][8], samples["status_detail"][8] = "crashed", "the solver died"
    samples["final_crack_width"][8] = samples["end_time"][8] = np.nan
    with pytest.raises(InputError, match=r"run 8 \(tiny .*crashed: the solver died"):
        known.analyse(samples, sampling)

    found = known.analyse(samples, sampling, failed_runs="omit").dataset
    assert (found.attrs["omitted_runs"], found.attrs["failed_runs"]) == (omitted, "[8]")
    assert 8 not in found["run"] and found.sizes["run"] == 84 - omitted
    assert found["state"].sel(output="crack_width") == "ok"


def test_nan_in_a_successful_run_is_not_passed_on():
    known, sampling = KNOWN["linear"], Sampling(runs=32)
    samples = known.samples(sampling)
    samples["final_crack_width"][3] = np.nan
    with pytest.raises(InputError, match="run 3 has a crack_width that is not a number"):
        known.analyse(samples, sampling)


def test_stopped_runs_have_passed_the_width():
    """The runs of a plane that pass 22 mm stop there, and still give the capped plane's indices."""
    plane = replace(KNOWN["ishigami"], function=lambda x: 20 + x @ [1, 1, 0])
    sampling = Sampling(runs=64)
    samples = plane.samples(sampling)
    final = samples["final_crack_width"]
    stopped = final > 22
    samples["end_time"] = HORIZON * np.minimum(22 / final, 1)
    samples["crack_width"] = samples["crack_width"].where(samples["time"] <= samples["end_time"])
    samples["final_crack_width"] = np.minimum(final, 22)
    samples["status"] = samples["status"].where(~stopped, "stopped")
    result = plane.analyse(samples, sampling)
    found = result.dataset.sel(output="crack_width", series="crack_width", time=HORIZON)
    assert found.attrs["runs_used"] == 64 and found.attrs["runs_stopped"] == stopped.sum() > 10
    assert found["capped_at"] == found["exact_below"][-1] == 22
    assert found["q2"] > 0.9999
    corner = {"x0": 3.0, "x1": 3.0, "x2": 0.0}
    beyond = result.surrogate.fits["crack_width", HORIZON].predict(corner, capped=False)
    assert beyond == pytest.approx(26, abs=0.01)


def test_the_summary_weighs_times_by_their_variance():
    """One input drives the width at half time, and another, twice as strongly, at the end."""
    known, sampling = KNOWN["ishigami"], Sampling(runs=32)
    samples = known.samples(sampling).reindex(time=[0, HORIZON / 2, HORIZON], fill_value=0)
    samples["crack_width"][:, 1] = 5 + samples["x0"].values
    samples["final_crack_width"][:] = 20 + 2 * samples["x1"].values
    found = known.analyse(samples, sampling, times=HORIZON / 2).dataset
    np.testing.assert_allclose(found["ST_over_time"][0], [0.2, 0.8, 0], atol=0.01)
    assert list(found["state_over_time"]) == ["ok", "undefined", "undefined"]
    assert found["ST_over_time"][1].isnull().all()
    np.testing.assert_array_equal(found["runs"], [4, 8, 16, 32])
    assert list(found["convergence_state"][0]) == ["withheld", "withheld", "ok", "ok"]


@pytest.mark.parametrize("rank", [-0.6, 0.8])
def test_shapley_effects_of_a_plane_with_correlated_normal_inputs(rank):
    """The closed form is Owen and Prieur's (2017). The last two inputs are independent."""
    slopes, rho = np.array([2.0, 1.0, 1.5, 0.0]), 2 * np.sin(np.pi * rank / 6)
    pair = Correlation(between=("x0", "x1"), rank=rank)
    plane = replace(KNOWN["clipped"], function=lambda x: 30 + x @ slopes, correlations=(pair,))
    first, second = slopes[:2] ** 2
    shared = rho * slopes[0] * slopes[1] + np.array([1, -1]) * rho**2 * (second - first) / 2
    exact = slopes**2 + [*shared, 0, 0]
    exact /= exact.sum()
    found = plane.analysed(runs=64)
    np.testing.assert_allclose(found["shapley"], exact, atol=0.015)
    assert ((found["shapley_low"] <= exact + 1e-6) & (exact <= found["shapley_high"])).sum() >= 3
    assert "ST" not in found
