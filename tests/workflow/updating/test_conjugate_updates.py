"""The update against closed forms.

Under an impressed current i, the made-up crack is GROWTH × i × t wide, and i is normal.
"""

import numpy as np
import pytest
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.study.shared_means import Sharing
from covercrack_workflow.updating.likelihood import Censored
from covercrack_workflow.updating.next_measurement import narrowing
from covercrack_workflow.updating.sampler import Budget, Pool
from covercrack_workflow.uq.counting import effective_count
from scipy import stats

GROWTH, MEAN, SD = 3.75e-4, 1.0, 0.15
LINEAR = f"""
case: {{corrosion: impressed, cracking_width: 0.15}}
uncertain:
  - {{name: current_density, distribution: normal, mean: {MEAN}, sd: {SD}, low: 0.1,
     mean_sd: {SD / 2**0.5}}}
sampling: {{runs: 64}}
"""
CRACKING, LIMIT = "cracking_time", "limit_width_time"


def normal_posterior(*readings):
    """Each reading is a current and its standard deviation."""
    values, sds = np.array([(MEAN, SD), *readings]).T
    return stats.norm(np.average(values, weights=sds**-2), (sds**-2).sum() ** -0.5)


def assert_follows(draws, law):
    assert draws.mean() == pytest.approx(law.mean(), abs=0.05 * law.std())
    assert draws.std() == pytest.approx(law.std(), rel=0.04)


def test_a_reading_gives_the_normal_posterior_and_its_life(updated):
    _, result = updated(LINEAR, "{time: 400 day, crack_width: 0.17, sd: 0.005, model_error: 4 %}")
    per_current = GROWTH * 400
    law = normal_posterior((0.17 / per_current, np.hypot(0.005, 0.04 * 0.17) / per_current))
    after = result.section.after
    assert_follows(after.inputs["current_density"], law)
    life = after.remaining(LIMIT)
    expected = 0.3 / (GROWTH * law.ppf([0.5, 0.975, 0.025])) - 400
    np.testing.assert_allclose([life.value, life.low, life.high], expected, rtol=0.025)
    band = GROWTH * after.question.times[-1] * law.ppf([0.05, 0.95])
    np.testing.assert_allclose(after.bands["crack_width"].quantiles[[0, -1], -1], band, rtol=0.01)
    assert result.structure is None


@pytest.mark.parametrize(
    ("written", "low", "high", "size"),
    [("<0.14", -9, 0.14, 0.14), (">0.17", 0.17, 9, 0.17), ("0.13-0.19", 0.13, 0.19, 0.16)],
)
def test_a_bound_gives_the_posterior_of_a_truncated_reading(updated, written, low, high, size):
    entry = f"{{time: 400 day, crack_width: '{written}', sd: 0.005, model_error: 4 %}}"
    _, result = updated(LINEAR, entry)
    # The current and its reading are jointly normal, and the bound truncates the reading.
    per_current = GROWTH * 400
    spread = np.hypot(SD, np.hypot(0.005, 0.04 * size) / per_current)
    reading = stats.truncnorm(*(np.array([low, high]) / per_current - MEAN) / spread)
    slope = SD**2 / spread
    variance = SD**2 - slope**2 * (1 - reading.var())
    law = stats.norm(MEAN + slope * reading.mean(), variance**0.5)
    assert_follows(result.section.after.inputs["current_density"], law)


def test_a_bound_has_the_normal_probability_even_far_out():
    predicted = np.array([0.0, 0.1, 0.15, 0.3, 5.0])
    law = stats.norm(predicted, 0.02)
    for ends, expected in (
        ((-np.inf, 0.1), law.logcdf(0.1)),
        ((4.0, np.inf), law.logsf(4.0)),
        ((0.1, 0.2), [*np.log((law.cdf(0.2) - law.cdf(0.1))[:-1]), law.logcdf(0.2)[-1]]),
    ):
        found = Censored(*ends, 0.02).log_density(predicted, False)
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-12)


def test_only_a_bound_that_the_model_cannot_meet_is_a_conflict(updated):
    _, wide = updated(LINEAR, "{time: 400 day, crack_width: <2, sd: 0.005}")
    assert_follows(wide.section.after.inputs["current_density"], stats.norm(MEAN, SD))
    _, tight = updated(LINEAR, "{time: 400 day, crack_width: <0.03, sd: 0.005}")
    assert tight.conflict.seen.amount == "under 0.03"


def test_repeated_readings_do_not_average_the_model_error_away(updated):
    _, result = updated(LINEAR, *["{time: 400 day, crack_width: 0.15, sd: 0.01}"] * 9)
    law = normal_posterior((1.0, np.hypot(0.01 / 3, 0.015) / (GROWTH * 400)))
    assert_follows(result.section.after.inputs["current_density"], law)


def test_a_measured_input_gives_the_normal_posterior(updated):
    _, result = updated(LINEAR, "{input: current_density, value: 0.8, sd: 0.01}")
    assert_follows(result.section.after.inputs["current_density"], normal_posterior((0.8, 0.01)))


@pytest.mark.parametrize("wrong", [0, 0.2])
def test_a_yes_follows_bayes_rule(updated, wrong):
    _, result = updated(LINEAR, f"{{time: 350 day, cracked: yes, wrong: {wrong}}}")
    prior = stats.norm(MEAN, SD).sf(0.15 / (GROWTH * 350))
    expected = prior * (1 - wrong) / (prior * (1 - wrong) + (1 - prior) * wrong)
    assert result.section.after.now[CRACKING].value == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("found", "of"), [(6, 80), (1, 5), (210, 280)])
def test_a_count_gives_the_beta_posterior(updated, found, of):
    # The median section cracks on day 400. Half the variance is shared, so the share of cracked
    # sections is Φ of a standard normal variable, which is uniform.
    _, result = updated(LINEAR, f"{{time: 400 day, cracked: {found}, of: {of}, model_error: 0}}")
    law, share = stats.beta(1 + found, 1 + of - found), result.structure.after.now[CRACKING]
    assert share.value == pytest.approx(law.mean(), abs=0.1 * law.std())
    np.testing.assert_allclose([share.low, share.high], law.interval(0.95), atol=0.3 * law.std())
    assert result.section.after.now[CRACKING].value == pytest.approx(law.mean(), abs=0.015)


def test_a_section_starts_from_its_structure_and_does_not_move_it(updated):
    count = "{time: 400 day, cracked: 6, of: 80, model_error: 0}"
    _, alone = updated(LINEAR, count)
    _, both = updated(LINEAR, count, "{input: current_density, value: 1.1, sd: 0.1}")
    means = alone.structure.after.inputs["current_density"]
    np.testing.assert_array_equal(both.structure.after.inputs["current_density"], means)
    precisions = np.array([1 / (means.var() + SD**2 / 2), 100])
    law = stats.norm(np.average([means.mean(), 1.1], weights=precisions), precisions.sum() ** -0.5)
    assert_follows(both.section.after.inputs["current_density"], law)


def test_the_sampler_finds_a_narrow_posterior_far_out_in_many_dimensions():
    direction = np.ones(9) / 3
    budget = Budget(first=2**13, batch=2**12, fitted=256)
    pool = Pool(lambda x: {"y": x[:, :9] @ direction}, 12, 9, budget, np.random.default_rng(0))

    def log_likelihood():
        return -(((pool.outcomes["y"] - 4) / 0.05) ** 2) / 2

    pool.refine(log_likelihood, 2000, 20)
    weights = pool.weights(log_likelihood)
    assert effective_count(weights) >= 2000
    np.testing.assert_allclose(weights @ pool.steered, 4 / 1.0025 * direction, atol=0.07)
    spread = np.cov(pool.outcomes["y"], aweights=weights) ** 0.5
    assert spread == pytest.approx(0.05, rel=0.05)


@pytest.mark.parametrize(
    "numbers",
    [
        {"distribution": "lognormal", "mean": 3, "sd": 2},
        {"distribution": "uniform", "low": 1, "high": 7},
    ],
)
def test_mean_sd_is_the_spread_of_the_means_and_leaves_the_distribution_whole(numbers):
    entry = Marginal(name="x", **numbers)
    sharing, rng = Sharing.of([entry], {"x": 1.2}), np.random.default_rng(0)
    shared = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)[:, None]
    scores = shared * sharing.shared.item() + rng.normal(size=(2000, 500)) * sharing.own.item()
    values = sharing.scales["x"].at(scores)
    assert values.mean(axis=1).std() == pytest.approx(1.2, rel=0.02)
    levels = [0.05, 0.5, 0.95]
    np.testing.assert_allclose(np.quantile(values, levels), entry.quantile(levels), rtol=0.01)


@pytest.mark.parametrize("error", [0.5, 1, 1000])
def test_a_measurement_narrows_a_normal_answer_as_it_must(error):
    answer, noise = np.random.default_rng(0).normal(size=(2, 4096))
    expected = 1 - (error**2 / (1 + error**2)) ** 0.5
    assert narrowing(answer, answer + error * noise) == pytest.approx(expected, abs=0.025)
