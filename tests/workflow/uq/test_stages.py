"""The surrogate's stages, against closed forms and a made-up model."""

import numpy as np
import pytest
from covercrack import InputError, make_case, schedule
from covercrack_workflow.stores import open_store, write_store
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.model import Study
from covercrack_workflow.uq import limit_states
from covercrack_workflow.uq.analysis import observe
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.runs import inputs_of
from covercrack_workflow.uq.staged.damage import Charge
from covercrack_workflow.uq.staged.model import ALL_FITS, Forecast
from covercrack_workflow.uq.staged.shrinkage import regress
from covercrack_workflow.uq.stored import load_surrogate, to_dataset
from covercrack_workflow.uq.surrogate import StagedOutput
from scipy.special import erfc

from ...benchmarks.made_up_runs import MadeUp

YEAR = 365.25
TIMES = np.array([2, 3]) * YEAR
UNCERTAIN = [
    {"name": "cover", "distribution": "uniform", "low": 20, "high": 40},
    {"name": "diffusivity", "distribution": "loguniform", "low": 3e-13, "high": 1e-11},
    {"name": "threshold", "distribution": "uniform", "low": 0.1, "high": 1.0},
    {"name": "current_density", "distribution": "uniform", "low": 0.5, "high": 2},
]


def study_with(runs=32, seed=1, **case):
    sampling = {"runs": runs, "seed": seed}
    return Study(name="made up", case=case, uncertain=UNCERTAIN, sampling=sampling)


def fitted(study, model):
    runs = model.store(study)
    return Problem.of(study).fit(runs, observe(runs, TIMES))


def test_the_closed_form_solves_fibs_equation():
    values = {"apparent_diffusivity": 8.9e-12, "surface_chloride": 3, "initial_chloride": 0.1}
    values |= {"ageing_exponent": 0.3, "temperature": 10, "exposure_depth": 9, "cover": 50}
    thresholds = {"threshold": np.array([0.6, 0.05, 3.5])}
    days, at_once, never = ClosedForm(make_case(values), thresholds).initiation_times()
    aged = 8.9e-12 * np.exp(4800 * (1 / 293 - 1 / 283.15)) * (28 / days) ** 0.3
    assert 0.1 + 2.9 * erfc(0.041 / (2 * np.sqrt(aged * days * 86400))) == pytest.approx(0.6)
    assert (at_once, never) == (0, np.inf)


def test_the_closed_form_inverts_an_ageing_that_is_no_power_law():
    case = make_case({"ageing_law": "life365", "ageing_exponent": 0.4, "duration": "100 year"})
    days = np.geomspace(4, 100, 20) * YEAR
    closed = ClosedForm(case, {"cover": np.full(20, 50.0)})
    found, _ = closed.log_days(np.log(schedule.matured_time(case, days)))
    np.testing.assert_allclose(np.exp(found), days, rtol=0.005)


@pytest.mark.parametrize(
    ("start", "charge"), [("initiation", 0.8 * 175), ("exposure", 0.8 * 112.5)]
)
def test_the_charge_follows_the_history_of_the_current(start, charge):
    history = {"current_history": [[0, 2], [100, 1], [200, 0]], "current_history_from": start}
    closed = ClosedForm(make_case(history), {"cover": np.array([20.0])})
    clock = Charge(closed, np.array([[50.0]]))
    end = 200 if start == "exposure" else 150 + 100 * (1 - np.sqrt(0.5))
    assert clock.at(end).item() == pytest.approx(charge, rel=1e-3)
    assert clock.days(clock.at(120.0)).item() == pytest.approx(120)
    assert clock.days(np.array([[1e4]])).item() == np.inf


def test_the_regression_shrinks_what_is_not_needed_and_uses_bounds():
    rng = np.random.default_rng(0)
    terms = np.column_stack([np.ones(60), rng.normal(size=(60, 12))])
    truth = 5 + 0.5 * terms[:, 1] + 0.05 * rng.normal(size=60)
    is_bound = truth > 5.2
    found = regress(terms, np.ones(13), np.minimum(truth, 5.2), is_bound, np.ones(60), 0.15)
    np.testing.assert_allclose(found.mean, [5, 0.5, *[0] * 11], atol=0.035)
    assert found.scatter == pytest.approx(0.05, rel=0.3)


def test_the_regressions_draws_hold_the_truth_as_often_as_they_claim():
    rng, held = np.random.default_rng(0), []
    for _ in range(200):
        terms = np.column_stack([np.ones(21), rng.normal(size=(21, 6))])
        truth = terms @ np.append(3, 0.15 * rng.normal(size=6))
        seen = truth[1:] + 0.1 * rng.normal(size=20)
        found = regress(terms[1:], np.ones(7), seen, np.zeros(20, bool), np.ones(20), 0.15)
        low, high = np.quantile(terms[0] @ found.fits(200, rng), [0.025, 0.975])
        held.append(low < truth[0] < high)
    assert 0.9 <= np.mean(held) < 0.995


@pytest.mark.parametrize("case", [{}, {"stop_width": 0.2}, {"corrosion": "impressed"}])
def test_a_few_runs_predict_many_others(case):
    surrogate = fitted(study_with(**case), MadeUp())
    unseen = MadeUp().store(study_with(128, 2, **case))
    inputs = inputs_of(unseen, study_with().uncertain)
    for key, observed in observe(unseen, TIMES).items():
        if observed.varies:
            assert isinstance(surrogate.fits[key], StagedOutput)
            assert observed.q2(surrogate.fits[key].predict(inputs, capped=False)) > 0.995, key
    assert not surrogate.withheld_curves


def test_the_hold_out_gives_no_credit_for_scatter():
    surrogate = fitted(study_with(corrosion="impressed"), MadeUp(scatter=0.6))
    assert "runs would probably cure" in surrogate.withheld["crack_width", 3 * YEAR]
    assert {"crack_width", "cracking_time"} <= set(surrogate.withheld_curves)
    assert "Q²" in surrogate.withheld_stages["cracking_time"]
    assert "none of the 32 runs reached it" in surrogate.withheld_stages["delamination_time"]


def test_the_stages_give_delamination_the_content_on_the_bar_and_one_fit_for_each_point():
    model = MadeUp(delaminates_at=0.1)
    surrogate, unseen = fitted(study_with(), model), model.store(study_with(16, 2))
    assert not surrogate.withheld_stages
    inputs = inputs_of(unseen, study_with().uncertain)
    best = Forecast(surrogate.stages, inputs)
    expected = unseen.delamination_time.values
    found = best.event("delamination_time")[:, 0]
    np.testing.assert_allclose(np.minimum(found, 3 * YEAR), np.fmin(expected, 3 * YEAR), rtol=0.01)
    np.testing.assert_allclose(
        best.bar_content(3 * YEAR)[:, 0], unseen.final_bar_chloride, atol=3e-3
    )

    fits, scores = (
        np.arange(16) % 5,
        np.random.default_rng(0).normal(size=(surrogate.stages.links, 16)),
    )
    own, every = (Forecast(surrogate.stages, inputs, f, scores) for f in (fits, ALL_FITS))
    for ask in (lambda f: f.series("crack_width", 2 * YEAR), lambda f: f.bar_content(YEAR)):
        np.testing.assert_allclose(ask(own)[:, 0], ask(every)[np.arange(16), fits])


def test_stored_stages_predict_the_same(tmp_path):
    study = study_with(stop_width=0.2)
    surrogate, path = fitted(study, MadeUp(scatter=0.05)), tmp_path / "surrogate.zarr"
    attrs = {"min_q2": 0.9, "study": study.model_dump_json()}
    write_store(to_dataset(surrogate, study.uncertain, attrs), path)
    assert open_store(path).attrs["format_version"] == 2
    inputs = {"cover": [20, 30], "diffusivity": 8e-12, "threshold": 0.2, "current_density": 2}
    for (output, time), fit in surrogate.fits.items():
        loaded = load_surrogate(path, output, time)
        np.testing.assert_array_equal(loaded.predict(inputs), fit.predict(inputs))
        assert loaded.predict_replicates(inputs).shape == (2, 100)
    width = load_surrogate(path, "crack_width")
    assert (
        width.predict(inputs)[0] == pytest.approx(0.2)
        and width.predict(inputs, capped=False)[0] > 0.5
    )
    with pytest.raises(InputError, match="outside the range"):
        width.predict(inputs | {"cover": 50})


def test_the_limit_width_is_found_between_stored_times():
    runs = MadeUp().store(study_with(stop_width=0.3, output_interval="1 year"))
    expected = (runs.initiation_time + 0.15 / (3.75e-4 * runs.current_density)).values
    found = limit_states.LIMIT_STATES[limit_states.LIMIT_WIDTH].days_in(runs, 0.15)
    np.testing.assert_allclose(found, np.where(expected <= 3 * YEAR, expected, np.nan))
