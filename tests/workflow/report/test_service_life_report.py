"""What an owner reads first, for each state that the answer can be in."""

import re

import numpy as np
import pandas as pd
import pytest
from covercrack_workflow import init_study
from covercrack_workflow.arrays import Band
from covercrack_workflow.report import words
from covercrack_workflow.report.limits import field_check
from covercrack_workflow.study.loading import load_study

STUDY = """
case: {height: 300, duration: 100 year, stop_width: 0.3, surface_chloride: 3, current_density: 0.2}
uncertain:
  - {name: cover, distribution: uniform, low: 30, high: 130}
  - {name: apparent_diffusivity, distribution: lognormal, mean: %s, cov: 0.4, source: assumed}
  - {name: threshold, distribution: uniform, low: 0.2, high: 0.25, source: a code}
sampling: {%s}
analysis: {times: 100 year}
service_life: {design_life: 50 year, cover: {mean: %s, sd: 8}}
"""


def study(diffusivity=3e-13, sampling="runs: 32", cover=60):
    return STUDY % (diffusivity, sampling, cover)


def test_a_validated_answer(results, tmp_path):
    page, answer = results.report(study(), scatter=0.05)
    least = pd.read_csv(tmp_path / "service_life/least_cover.csv").set_index("event").least_cover
    assert f"Least nominal cover: {np.ceil(least['initiation']):.0f} mm" in answer
    assert re.search(
        r"10 % is missed: it is exceeded after [\d.]+ years \([\d.]+ to [\d.]+ years\)", answer
    )
    assert "of the structure as built" in answer and "withheld" not in answer
    assert "Caution" not in answer
    assert "not measured on this structure: apparent diffusivity (assumed) and threshold" in answer
    assert "Of these, apparent diffusivity is most worth measuring" in answer
    assert "as built: lognormal, mean 60" in page


def test_a_target_that_is_met(results):
    _, answer = results.report(study(cover=100))
    assert "is met for all three" in answer and "missed" not in answer


def test_a_withheld_answer_leads_with_the_runs_and_not_with_the_closed_form(results, tmp_path):
    page, answer = results.report(study(sampling="runs: 6"))
    assert answer.index("counted from 6 runs") < answer.index("closed form of fib Bulletin 34")
    assert "cannot tell whether it is met" in answer and "The least nominal cover" not in answer
    assert "runs would probably cure that" in page
    table = pd.read_csv(tmp_path / "service_life/probabilities.csv").query("source == 'counted'")
    assert set(table.event) == {"initiation", "cracking", "limit_width"}
    np.testing.assert_array_equal(table.probability, table.counted)


def test_rare_cracking_is_bounded_by_initiation(results, tmp_path):
    _, answer = results.report(study(diffusivity=5e-14, sampling="runs: 24", cover=50))
    assert "it is counted from 24 runs" in answer and "it cannot be more" in answer
    table = pd.read_csv(tmp_path / "service_life/probabilities.csv").query("time == 18262.5")
    table = table.set_index("event")
    assert list(table.source) == ["surrogate", "counted", "counted", "closed_form"]
    assert table.probability_high["cracking"] == table.probability_high["initiation"] < 0.05
    assert table.counted_high["cracking"] > 0.2


def test_direct_indices_say_that_they_describe_the_range_of_designs(results):
    _, answer = results.report(study(sampling="design: saltelli, runs: 160"))
    assert "over the whole range of designs and not for the structure as built" in answer


@pytest.mark.parametrize(
    ("numbers", "said"),
    [
        ((0.123, 0.0951, 0.1501), "12 % (9.5 to 16 %)"),
        ((0, 0, 0.109), "at most 11 %"),
        ((0.0004, 0, 0.0032), "at most 0.4 %"),
        ((0, 0, 0.0002), "under 0.1 %"),
        ((1, 0.891, 1), "at least 89 %"),
        ((1, 0.9995, 1), "over 99.9 %"),
        ((0.995, 0.9925, 0.9996), "99.5 % (99.2 to 100 %)"),
        ((0, 0, 1), "unknown"),
    ],
)
def test_a_probability_is_never_rounded_to_more_than_is_known(numbers, said):
    assert words.chance(*numbers) == said


def test_a_time_beyond_the_runs_is_said_to_be_so():
    year = 365.25
    assert (
        words.days_interval(Band(20 * year, 300, np.inf), 50 * year)
        == "20 years (300 days to over 50 years)"
    )
    assert (
        words.days_interval(Band(np.inf, 40 * year, np.inf), 50 * year)
        == "after 50 years (or as soon as 40 years)"
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [({}, "0.84 times"), ({"law": "life365"}, "2.3 times"), ({"migration": 4e-12}, None)],
)
def test_a_drawing_says_how_far_such_inputs_were_off_in_the_field(tmp_path, options, said):
    drawing = dict(structure="deck", exposure="tidal", concrete="C35/45", cement="CEM I", wb=0.4)
    path = init_study(tmp_path / "a.yaml", **drawing, cover=60, bar=16, life=50, **options)
    sentence = field_check(load_study(path))
    assert (
        (said in sentence and "marine concrete in a warm climate" in sentence)
        if said
        else not sentence
    )
