"""The verdicts on first cracking, from synthetic depths whose answers are known."""

from pathlib import Path

import numpy as np
import pytest
from covercrack import InputError
from covercrack_workflow.paper import catalogue, first_crack
from covercrack_workflow.paper.measurements import Points
from covercrack_workflow.study.designs import Sampling, draw
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.priors import COMMON

STUDIES = Path(__file__).parents[3] / "config" / "paper"
STUDY = load_study(STUDIES / "first_crack_band.yaml")


def power_law_band(runs=32, noise=0.0):
    """The depth is 100 × cover/diameter over the rust's volume ratio."""
    inputs = draw(STUDY.uncertain, Sampling(runs=runs))
    depths = 100 * inputs.cover / inputs.bar_diameter / inputs.rust_volume_ratio
    scatter = np.exp(np.random.default_rng(1).normal(0, noise, runs))
    return first_crack.regressed_band(STUDY, inputs, depths.to_numpy() * scatter)


@pytest.fixture(scope="module")
def band():
    return power_law_band()


@pytest.mark.parametrize(
    ("depths", "verdict", "factor"),
    [
        ((10.5, 95), "agrees", 20 / 10.5),
        ((9, 50), "misses", 20 / 9),
        ((20, 110), "misses", 2.2),
        ((20, np.nan), "misses", np.nan),
    ],
)
def test_the_worst_prism_decides_the_factor(depths, verdict, factor):
    tests = Points(np.array([1, 1, 4]), np.array([15, 25, 50]))
    ours = Points(np.array([1, 4]), np.array(depths))
    claim = first_crack.within_factor(first_crack.DENSE_RUST, 150, ours, tests)
    assert claim.verdict == verdict
    assert claim.value == pytest.approx(factor, nan_ok=True)


def test_the_band_of_a_power_law_has_its_exact_percentiles(band):
    ratios = np.array([0.8, 2, 4.5])
    rust = 2.6 + 2.4 * np.array([0.95, 0.5, 0.05])
    np.testing.assert_allclose(band.percentiles(ratios), 100 * ratios / rust[:, None], rtol=0.02)
    assert band.error < 1e-6


def test_the_regression_reports_the_scatter_that_it_cannot_explain():
    assert power_law_band(runs=256, noise=0.1).error == pytest.approx(0.1, rel=0.15)


@pytest.mark.parametrize(("late", "verdict"), [(1, "agrees"), (2, "misses")])
def test_the_band_must_hold_four_tests_in_five(band, late, verdict):
    depths = np.array([30, *[90] * late, *[55] * (9 - late)])
    claim = first_crack.share_in_band(band, Points(np.full(10, 2.0), depths))
    assert claim.verdict == verdict
    assert f"{late} cracked later than the band, and 1 sooner" in claim.ours


def test_a_test_outside_the_prisms_that_were_sampled_is_not_judged(band):
    claim = first_crack.share_in_band(band, Points(np.array([2, 12]), np.array([55, 330])))
    assert claim.verdict == "not checked"
    assert "cover/diameter of 12" in claim.ours


def test_too_few_runs_give_no_band():
    with pytest.raises(InputError, match="more than 12 runs"):
        power_law_band(runs=12)


def test_the_band_has_the_rust_that_init_writes():
    (ours,) = (entry for entry in STUDY.uncertain if entry.name == "rust_volume_ratio")
    assert ours.support() == (COMMON.rust_volume_ratio.low, COMMON.rust_volume_ratio.high)
    assert ours.distribution == "uniform"


def test_a_folder_of_studies_needs_only_those_of_the_first_release(tmp_path):
    assert catalogue.study_file("first_crack_band", tmp_path, STUDIES).parent == STUDIES
    assert catalogue.study_file("first_crack", tmp_path, STUDIES).parent == tmp_path
    (tmp_path / "first_crack_band.yaml").touch()
    assert catalogue.study_file("first_crack_band", tmp_path, STUDIES).parent == tmp_path
