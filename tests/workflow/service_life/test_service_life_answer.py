"""The service-life answer, on made-up runs whose probabilities are known."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from covercrack import InputError, make_case
from covercrack_workflow.jobs import analysis as jobs
from covercrack_workflow.report.sections import Section
from covercrack_workflow.service_life import answer as answers
from covercrack_workflow.service_life import fib, stages
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.designs import draw
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import Study
from scipy.optimize import brentq
from scipy.special import erfc, erfcinv, ndtr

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
    "sampling": {"runs": 64},
    "service_life": {"design_life": "50 year", "cover": {"mean": 60, "sd": 8}},
}
SHORTENING = 0.8  # of the closed form's initiation time, as by a bar


@pytest.fixture(autouse=True)
def fewer_points(monkeypatch):
    monkeypatch.setattr(answers, "POINTS", 2**11)


def closed_form(cover, diffusivity):
    return (cover / (2e3 * erfcinv(0.22 / 3))) ** 2 / diffusivity / 86400


def exact_probability(nominal, days, factor=SHORTENING):
    """Of initiation, whose time is lognormal when cover and diffusivity are."""
    variance = np.log1p((8 / nominal) ** 2)
    median = factor * closed_form(nominal * np.exp(-variance / 2), 3e-13)
    return ndtr(np.log(days / median) / np.sqrt(4 * variance + SPREAD**2))


def made_up_runs(study):
    """Cracks open steadily from initiation, and reach 0.3 mm after 20 years at 1 µA/cm²."""
    inputs = draw(study.uncertain, study.sampling)
    horizon, time = 100 * YEAR, np.linspace(0, 100 * YEAR, 101)
    start = SHORTENING * closed_form(inputs.cover, inputs.apparent_diffusivity).values
    rate = 0.3 * inputs.current_density.values / (20 * YEAR)
    end = np.minimum(start + 0.3 / rate, horizon)
    width = rate[:, None] * np.maximum(time - start[:, None], 0)
    events = {"initiation_time": start, "cracking_time": start + 0.05 / rate}
    scalars = {name: np.where(days <= horizon, days, np.nan) for name, days in events.items()} | {
        "delamination_time": np.full(len(end), np.nan),
        "end_time": end,
        "final_crack_width": rate * np.maximum(end - start, 0),
        "status": np.where(end < horizon, "stopped", "completed"),
    }
    return xr.Dataset(
        {name: ("run", values) for name, values in scalars.items()}
        | {"crack_width": (("run", "time"), np.where(time <= end[:, None], width, np.nan))},
        {"time": time} | {name: ("run", inputs[name].values) for name in inputs},
    )


def write_answer(study, folder):
    runs = made_up_runs(study).assign_attrs(study=study.model_dump_json())
    write_store(runs, folder / "samples.zarr")
    tables = [folder / f"{name}.csv" for name in ("probabilities", "covers", "least_cover")]
    section = folder / "section.json"
    jobs.service_life(folder / "samples.zarr", tables, [folder / "service_life.png"], section)
    return Section.model_validate_json(section.read_bytes())


def changed(**changes):
    return Study.model_validate(STUDY | changes)


def test_probabilities_and_least_cover_match_the_exact_ones(tmp_path):
    study = changed()
    section = write_answer(study, tmp_path)
    curves = pd.read_csv(tmp_path / "probabilities.csv").query("time > 0").set_index("event")
    least = pd.read_csv(tmp_path / "least_cover.csv").set_index("event").least_cover
    for event, factor in (("initiation", SHORTENING), ("fib_initiation", 1.0)):
        curve = curves.loc[event]
        expected = exact_probability(60, curve.time, factor)
        np.testing.assert_allclose(curve.probability, expected, atol=0.005)
        np.testing.assert_allclose(ndtr(-curve.reliability_index), curve.probability)
        exact = brentq(lambda c, f=factor: exact_probability(c, 50 * YEAR, f) - 0.1, 40, 120)
        assert least[event] == pytest.approx(exact, abs=0.5)

    def passing(nominal):
        return exact_probability(nominal, (50 - 20 / np.linspace(1, 3, 400)) * YEAR).mean()

    at_life = curves.query("time == 50 * @YEAR").probability
    assert at_life["limit_width"] == pytest.approx(passing(60), abs=0.005)
    assert least["limit_width"] == pytest.approx(
        brentq(lambda c: passing(c) - 0.1, 40, 120), abs=0.5
    )
    assert at_life["initiation"] > at_life["cracking"] > at_life["limit_width"]
    assert f"{least['initiation']:.1f} mm" in section.answer[1]
    assert (tmp_path / "service_life.png").exists()


def test_without_a_built_cover_the_runs_are_counted():
    study = changed(service_life={"design_life": "50 year"})
    runs = made_up_runs(study)
    answer = answers.assess(study, runs)
    band = answer.by_time["limit_width"]
    assert band.value[-1] == float((runs.status == "stopped").mean()) > 0
    assert band.low[-1] < band.value[-1] < band.high[-1]
    # Shifted further, too much of the uniform cover would leave the simulated range.
    assert answer.covers[[0, -1]] == pytest.approx([80, 90], abs=1)


def test_too_few_runs_withhold_the_answer_and_say_so(tmp_path):
    study = changed(sampling={"runs": 8})
    section = write_answer(study, tmp_path)
    assert set(pd.read_csv(tmp_path / "probabilities.csv").event) == {"fib_initiation"}
    assert "no service-life answer" in section.answer[-1]
    assert any("Raise sampling.runs" in str(block) for block in section.blocks)


def test_a_surrogate_that_predicts_badly_is_not_used():
    study = changed()
    runs = made_up_runs(study)
    runs["initiation_time"] *= np.random.default_rng(1).uniform(0.05, 1, 64)
    answer = answers.assess(study, runs)
    assert "Q²" in answer.withheld["initiation"] and "initiation" not in answer.least_cover


def test_stopped_and_delaminated_runs_have_passed_the_width():
    runs = made_up_runs(changed())
    stopped = runs.status.values == "stopped"
    sooner = runs.end_time.values - 10 * YEAR / runs.current_density.values
    np.testing.assert_allclose(stages.passing_times(runs, 0.15)[stopped], sooner[stopped])
    passing = stages.stage_times(runs, 0.3)["limit_width"]
    np.testing.assert_allclose(passing, np.where(stopped, runs.end_time, np.nan))
    runs["delamination_time"] = runs.initiation_time + 1
    np.testing.assert_array_equal(
        stages.stage_times(runs, 0.3)["limit_width"], runs.delamination_time
    )


def test_the_closed_form_solves_fibs_equation():
    values = {"apparent_diffusivity": 8.9e-12, "surface_chloride": 3, "initial_chloride": 0.1}
    values |= {"ageing_exponent": 0.3, "temperature": 10, "exposure_depth": 9}
    thresholds = pd.DataFrame({"threshold": [0.6, 0.05, 3.5]})
    days, at_once, never = fib.ThresholdDepth.of(make_case(values), thresholds).initiation_times(
        50.0
    )
    aged = 8.9e-12 * np.exp(4800 * (1 / 293 - 1 / 283.15)) * (28 / days) ** 0.3
    assert 0.1 + 2.9 * erfc(0.041 / (2 * np.sqrt(aged * days * 86400))) == pytest.approx(0.6)
    assert (at_once, never) == (0, np.inf)


@pytest.mark.parametrize(
    ("chances", "expected"),
    [([0.3, 0.2, 0.0], 65), ([0.3, 0.05, 0.2], np.inf), ([0.1, 0.05, 0.0], -np.inf)],
)
def test_the_least_cover_is_never_extrapolated(chances, expected):
    assert answers.least_cover(np.array([50.0, 60, 70]), np.array(chances), 0.1) == expected


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"design_life": 50}, "'50 year'"),
        ({"design_life": "120 year"}, "duration"),
        ({"design_life": "50 year", "limit_width": 0.5}, "stop_width"),
        ({"design_life": "50 year", "target_probability": 10}, "target_probability"),
        ({"design_life": "50 year", "cover": {"mean": 35, "sd": 9}}, "needs runs from 18 to"),
        ({"design_life": "50 year", "limit": 0.3}, "limit"),
    ],
)
def test_a_question_that_the_runs_could_not_answer_is_refused(tmp_path, block, message):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(STUDY | {"service_life": block}))
    with pytest.raises(InputError, match=message):
        load_study(tmp_path / "study.yaml")
