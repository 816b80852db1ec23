import chaospy
import numpy as np
import pytest
from covercrack import InputError
from covercrack_workflow.stores import write_store
from covercrack_workflow.study.designs import Sampling, draw
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.chaos import observations
from covercrack_workflow.uq.chaos.basis import basis_for
from covercrack_workflow.uq.chaos.fitting import fit
from covercrack_workflow.uq.chaos.regression import CensoredRidge
from covercrack_workflow.uq.stored import load_surrogate, to_dataset
from covercrack_workflow.uq.surrogate import Surrogate
from scipy.optimize import minimize

INPUTS = [
    Marginal(name="cover", distribution="uniform", low=20, high=40),
    Marginal(name="diffusivity", distribution="loguniform", low=1e-12, high=1e-11),
]
SEEN, UNSEEN = (draw(INPUTS, Sampling(runs=runs, seed=runs)) for runs in (64, 512))


def arrival(inputs):
    return (1e-3 * inputs["cover"].values) ** 2 / (4 * inputs["diffusivity"].values) / 86400


def width(inputs):
    return np.maximum(1 - arrival(inputs) / 900, 0) * 0.3


def test_the_basis_is_chaospys_orthonormal_one():
    entry = Marginal(name="x", distribution="beta", mean=0.25, sd=0.1, low=0, high=1)
    points = np.linspace(0.05, 0.7, 9)
    expected = chaospy.generate_expansion(4, chaospy.Beta(4.4375, 13.3125), normed=True)(points)
    np.testing.assert_allclose(
        basis_for([entry]).tabulate({"x": points})[0, :5], expected, atol=0.02
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_regression_finds_the_minimum(seed):
    rng = np.random.default_rng(seed)
    terms, target, side = rng.normal(size=(30, 8)), rng.normal(size=30), rng.integers(-1, 2, 30)

    def cost(coefficients):
        miss = target - terms @ coefficients
        miss = np.where(side == 0, miss, np.maximum(side * miss, 0))
        return miss @ miss + 0.01 * coefficients @ coefficients

    found = CensoredRidge(terms, side).solve(target, np.full(8, 0.01), np.zeros(8))
    np.testing.assert_allclose(found, minimize(cost, np.zeros(8), tol=1e-10).x, atol=1e-4)


def test_the_zero_floor_is_fitted_as_a_kink():
    surrogate = fit(INPUTS, SEEN, observations.amounts(width(SEEN)))
    predicted = surrogate.predict(UNSEEN)
    assert observations.amounts(width(UNSEEN)).q2(predicted) > 0.999
    assert (predicted[arrival(UNSEEN) > 1000] == 0).all()


def test_censored_times_are_bounds_not_values():
    times = arrival(SEEN)
    observed = observations.event_times(np.where(times < 900, times, np.nan), 900)
    surrogate = fit(INPUTS, SEEN, observed)
    assert surrogate.predict(UNSEEN).max() == 900
    assert len(surrogate.coefficients) < (times < 900).sum()
    near = UNSEEN[arrival(UNSEEN) < 2 * 900]
    np.testing.assert_allclose(surrogate.predict(near, capped=False), arrival(near), rtol=0.05)


def test_noise_gets_no_credit():
    noise = 5 + np.random.default_rng(0).normal(size=len(SEEN))
    assert fit(INPUTS, SEEN, observations.amounts(noise)).q2 < 0.2


def test_too_few_exact_values_are_refused():
    times = np.where(np.arange(len(SEEN)) < 5, arrival(SEEN), np.nan)
    assert fit(INPUTS, SEEN, observations.event_times(times, 5000)) is None


def test_a_stored_surrogate_predicts_the_same_and_refuses_what_it_does_not_know(tmp_path):
    fitted = {
        ("crack_width", time): fit(INPUTS, SEEN, observations.amounts(width(SEEN) ** power))
        for time, power in ((365.25, 2), (730.5, 1))
    }
    path = tmp_path / "surrogate.zarr"
    write_store(to_dataset(Surrogate(fits=fitted), INPUTS, {"min_q2": 0.9}), path)
    for time, key in (("1 year", 365.25), (None, 730.5)):
        loaded, original = load_surrogate(path, "crack_width", time), fitted["crack_width", key]
        np.testing.assert_allclose(loaded.predict(UNSEEN), original.predict(UNSEEN))
    assert loaded.predict({"cover": [20, 40], "diffusivity": 1e-12}).shape == (2,)
    with pytest.raises(InputError, match="outside the range"):
        loaded.predict({"cover": 50, "diffusivity": 1e-12})
    with pytest.raises(InputError, match="takes exactly cover, diffusivity"):
        loaded.predict({"cover": 30})
    with pytest.raises(InputError, match=r"at 365\.25, 730\.5 days"):
        load_surrogate(path, "crack_width", 100)
    with pytest.raises(InputError, match="no surrogate of mass_loss"):
        load_surrogate(path, "mass_loss")

    write_store(to_dataset(Surrogate(fits=fitted), INPUTS, {"min_q2": 1.0}), path)
    with pytest.warns(UserWarning, match="predicts poorly"):
        load_surrogate(path, "crack_width")
