import numpy as np
import pytest
from covercrack_workflow.study.distributions import Marginal, Uncertain
from pydantic import ValidationError
from scipy import stats

MIDPOINTS = (np.arange(200_000) + 0.5) / 200_000


@pytest.mark.parametrize(
    ("entry", "mean", "sd"),
    [
        (dict(distribution="uniform", low=20, high=40), 30, 20 / 12**0.5),
        (dict(distribution="loguniform", low=1e-12, high=1e-11), 3.90865e-12, 2.4940e-12),
        (dict(distribution="normal", mean=1e10, sd=2e9), 1e10, 2e9),
        (dict(distribution="lognormal", mean=5e-12, sd=2e-12), 5e-12, 2e-12),
        (dict(distribution="beta", mean=0.6, sd=0.15, low=0.2, high=2), 0.6, 0.15),
        (dict(distribution="triangular", low=0, mode=1, high=3), 4 / 3, (7 / 18) ** 0.5),
        (dict(distribution="normal", mean=0, sd=1, low=0), 0.79788, 0.60281),
    ],
)
def test_moments_are_the_physical_ones(entry, mean, sd):
    values = Marginal(name="x", **entry).quantile(MIDPOINTS)
    assert values.mean() / mean == pytest.approx(1, rel=1e-3)
    assert values.std() / sd == pytest.approx(1, rel=1e-3)


def test_truncation_rescales_rather_than_piling_up_at_the_bounds():
    entry = Marginal(name="x", distribution="normal", mean=50, sd=10, low=40, high=80)
    expected = stats.truncnorm(-1, 3, 50, 10).ppf(MIDPOINTS[::1000])
    np.testing.assert_allclose(entry.quantile(MIDPOINTS[::1000]), expected)


@pytest.mark.parametrize("unit", [1e-13, 1, 1e10])
@pytest.mark.parametrize(
    ("family", "numbers", "law"),
    [
        ("uniform", dict(low=2, high=5), stats.uniform(2, 3)),
        ("loguniform", dict(low=2, high=50), stats.loguniform(2, 50)),
        ("normal", dict(mean=9, sd=1, high=10), stats.truncnorm(-np.inf, 1, 9)),
        ("lognormal", dict(mean=2, sd=2, low=0), stats.lognorm(np.log(2) ** 0.5, 0, 2**0.5)),
        ("beta", dict(mean=2, sd=0.5**0.5, low=1, high=4), stats.beta(1, 2, 1, 3)),
        ("triangular", dict(low=1, mode=5, high=5), stats.triang(1, 1, 4)),
    ],
)
def test_quantiles_are_scipys_to_more_digits_than_a_stored_draw_has(family, numbers, law, unit):
    entry = Marginal(name="x", distribution=family, **{k: unit * v for k, v in numbers.items()})
    ranks = np.append(np.random.default_rng(0).random(200), [1e-9, 1 - 1e-9])
    np.testing.assert_allclose(entry.quantile(ranks), unit * law.ppf(ranks), rtol=1e-11)


def test_the_ends_of_the_unit_interval_are_finite():
    entry = Marginal(name="x", distribution="lognormal", mean=1, sd=1)
    assert np.isfinite(np.log(entry.quantile([0, 1]))).all()


def test_units_are_converted_and_a_spread_takes_no_offset():
    cover = Uncertain(name="cover", distribution="Log-Normal", mean="2 in", sd="1 cm")
    assert (cover.distribution, cover.mean, cover.sd) == ("lognormal", pytest.approx(50.8), 10)
    warmth = Uncertain(name="temperature", distribution="normal", mean="293.15 K", sd="5 K")
    assert (warmth.mean, warmth.sd) == pytest.approx((20, 5))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (dict(name="covr", distribution="uniform", low=1, high=2), "did you mean 'cover'"),
        (dict(name="corrosion", distribution="uniform", low=1, high=2), "sweeps"),
        (dict(distribution="uniform", low=40, high=20), "swap"),
        (dict(distribution="uniform", low=20, high=20), "fixed value"),
        (dict(distribution="uniform", low=20), "add high"),
        (dict(distribution="uniform", low=20, high=40, sd=2), "remove sd"),
        (dict(distribution="uniform", low="20 kg", high=40), "kg"),
        (dict(distribution="uniform", low=float("nan"), high=40), "cover"),
        (dict(distribution="loguniform", low=-12, high=-11), "not its logarithm"),
        (dict(distribution="lognormal", mean=-26, sd=1), "not their logarithms"),
        (dict(distribution="normal", mean=30, sd=0), "positive sd"),
        (dict(distribution="normal", mean=30, sd=1, low=0.02, high=0.04), "units"),
        (dict(distribution="beta", mean=30, sd=11, low=20, high=40), "sd below 10"),
        (dict(distribution="beta", mean=50, sd=1, low=20, high=40), "between low and high"),
        (dict(distribution="triangular", low=20, mode=50, high=40), "mode"),
    ],
)
def test_bad_entries_name_their_cure(entry, message):
    with pytest.raises(ValidationError, match=message):
        Uncertain(**{"name": "cover"} | entry)
