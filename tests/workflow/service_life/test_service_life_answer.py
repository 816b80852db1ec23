"""The service-life answer, on made-up runs whose probabilities are known."""

import numpy as np
import pytest
import yaml
from covercrack import InputError
from covercrack_workflow.arrays import Band
from covercrack_workflow.service_life import answer as answers
from covercrack_workflow.service_life.answer import FIB, assess
from covercrack_workflow.service_life.tables import tables_of
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq.analysis import observe
from covercrack_workflow.uq.limit_states import INITIATION, LIMIT_WIDTH
from covercrack_workflow.uq.methods import Problem
from scipy.optimize import brentq
from scipy.special import erfcinv, ndtr

from ...benchmarks.made_up_runs import SHORTENING, MadeUp

YEAR = 365.25
SPREAD = 0.4  # of ln D
STUDY = {
    "name": "known",
    "case": {"height": 300, "duration": "100 year", "stop_width": 0.3, "surface_chloride": 3},
    "uncertain": [
        {"name": "cover", "distribution": "uniform", "low": 30, "high": 130},
        {"name": "current_density", "distribution": "uniform", "low": 1, "high": 3},
        {
            "name": "apparent_diffusivity",
            "distribution": "lognormal",
            "mean": float(3e-13 * np.exp(SPREAD**2 / 2)),
            "sd": float(3e-13 * np.exp(SPREAD**2 / 2) * np.sqrt(np.expm1(SPREAD**2))),
        },
    ],
    "sampling": {"runs": 32},
    "service_life": {"design_life": "50 year", "cover": {"mean": 60, "sd": 8}},
}
# Cracks open steadily from initiation, and reach 0.3 mm after 20 years at 1 µA/cm².
MODEL = MadeUp(growth=0.3 / (20 * YEAR))


def closed_form(cover, diffusivity):
    return (cover / (2e3 * erfcinv(0.22 / 3))) ** 2 / diffusivity / 86400


def exact_probability(nominal, days, factor=SHORTENING):
    """Of initiation, whose time is lognormal when cover and diffusivity are."""
    variance = np.log1p((8 / nominal) ** 2)
    median = factor * closed_form(nominal * np.exp(-variance / 2), 3e-13)
    return ndtr(np.log(days / median) / np.sqrt(4 * variance + SPREAD**2))


def changed(**changes):
    return Study.model_validate(STUDY | changes)


def answered(study, runs=None, fitted_to=None):
    runs, problem = MODEL.store(study) if runs is None else runs, Problem.of(study)
    seen = runs if fitted_to is None else fitted_to
    surrogate = problem.fit(seen, observe(seen, np.array([100 * YEAR]), problem.answered))
    return assess(study, runs, surrogate)


def test_probabilities_times_and_least_cover_match_the_exact_ones():
    tables = {name: t.set_index("event") for name, t in tables_of(answered(changed())).items()}
    curves, least = tables["probabilities"].query("time > 0"), tables["least_cover"].least_cover
    for event, factor in (("initiation", SHORTENING), ("fib_initiation", 1.0)):
        curve = curves.loc[event]
        expected = exact_probability(60, curve.time, factor)
        np.testing.assert_allclose(curve.probability, expected, atol=0.005)
        seen = curve.query("0 < probability < 1")
        np.testing.assert_allclose(ndtr(-seen.reliability_index), seen.probability)
        exact = brentq(lambda c, f=factor: exact_probability(c, 50 * YEAR, f) - 0.1, 40, 120)
        assert least[event] == pytest.approx(exact, abs=0.3)
    passed = tables["target_passed"].loc["initiation"]
    exact = brentq(lambda days: exact_probability(60, days) - 0.1, 1, 1e5)
    assert passed.time_low < exact < passed.time_high < passed.time_low + 0.1 * exact
    surface = tables["covers_and_times"].loc["initiation"].query("time > 0")
    expected = exact_probability(surface.cover, surface.time)
    np.testing.assert_allclose(surface.probability, expected, atol=0.012)

    def passing(nominal):
        return exact_probability(nominal, (50 - 20 / np.linspace(1, 3, 400)) * YEAR).mean()

    at_life = curves.query("time == 50 * @YEAR").probability
    assert at_life["limit_width"] == pytest.approx(passing(60), abs=0.005)
    exact = brentq(lambda cover: passing(cover) - 0.1, 40, 120)
    assert least["limit_width"] == pytest.approx(exact, abs=0.3)
    assert at_life["initiation"] > at_life["cracking"] > at_life["limit_width"]


def test_runs_over_a_range_of_covers_are_counted_as_built():
    answer = answered(changed(sampling={"runs": 256}))
    counted, exact = answer.counted[INITIATION][1:], exact_probability(60, answer.times[1:])
    assert ((counted.low <= exact) & (exact <= counted.high)).all()
    np.testing.assert_allclose(np.nan_to_num(counted.value), exact, atol=0.08)
    assert answer.effective_runs == pytest.approx(256 * 2 * np.sqrt(np.pi) * 8 / 100, rel=0.2)
    assert not answer.disagreements()


def test_without_a_built_cover_the_runs_are_counted_as_they_are():
    study = changed(service_life={"design_life": "50 year"})
    answer = answered(study)
    band = answer.counted[LIMIT_WIDTH]
    assert band.value[-1] == pytest.approx(float((MODEL.store(study).status == "stopped").mean()))
    assert band.low[-1] < answer.by_time[LIMIT_WIDTH].value[-1] < band.high[-1]
    # Shifted further, too much of the uniform cover would leave the simulated range.
    assert answer.covers[[0, -1]] == pytest.approx([80, 90], abs=1)


def test_a_surrogate_that_predicts_badly_is_not_used():
    study = changed()
    runs = MODEL.store(study)
    runs["initiation_time"] *= np.random.default_rng(1).uniform(0.02, 1, 32)
    answer = answered(study, runs)
    assert "Q²" in answer.withheld[INITIATION] and INITIATION not in answer.least_cover
    np.testing.assert_array_equal(
        answer.by_time[INITIATION].value, answer.counted[INITIATION].value
    )
    assert FIB in answer.least_cover


def test_a_disagreement_between_the_surrogate_and_the_runs_is_found():
    study = changed(sampling={"runs": 128})
    quicker = MadeUp(growth=1).store(study)
    assert list(answered(study, MadeUp(growth=1e-5).store(study), quicker).disagreements()) == [
        "cracking_time",
        "limit_width_time",
    ]


@pytest.mark.parametrize(
    ("chances", "expected"),
    [([0.3, 0.2, 0.0], 65), ([0.3, 0.05, 0.2], np.inf), ([0.1, 0.05, 0.0], -np.inf)],
)
def test_the_least_cover_is_never_extrapolated(chances, expected):
    band = Band(*[np.array(chances)] * 3)
    assert answers.least_cover(np.array([50.0, 60, 70]), band, 0.1).value == expected


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"design_life": 50}, "'50 year'"),
        ({"design_life": "120 year"}, "duration"),
        ({"design_life": "50 year", "limit_width": 0.5}, "stop_width"),
        ({"design_life": "50 year", "target_probability": 10}, "target_probability"),
        ({"design_life": "50 year", "cover": {"mean": 35, "sd": 9}}, "needs runs from 18 to"),
        ({"design_life": "50 year", "limit_depth": 0.05}, "limit_depth is in µm"),
        ({"design_life": "50 year", "limit_depth": "50 mm"}, "the bar's radius"),
        ({"design_life": "50 year", "limit": 0.3}, "limit"),
    ],
)
def test_a_question_that_the_runs_could_not_answer_is_refused(tmp_path, block, message):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(STUDY | {"service_life": block}))
    with pytest.raises(InputError, match=message):
        load_study(tmp_path / "study.yaml")
