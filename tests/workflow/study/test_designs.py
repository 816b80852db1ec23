import numpy as np
import pytest
from covercrack_workflow.study.designs import Sampling, draw, run_count, unit_points
from covercrack_workflow.study.distributions import Marginal

INPUTS = [Marginal(name=name, distribution="normal", mean=1e-12, sd=1e-13) for name in "abc"]
DESIGNS = ["sobol", "lhs", "saltelli", "morris"]


@pytest.mark.parametrize("design", DESIGNS)
def test_doubling_the_runs_keeps_every_earlier_case(design):
    small, large = (draw(INPUTS, Sampling(design=design, runs=runs)) for runs in (100, 200))
    assert (len(small), len(large)) == (100, 200)
    assert large[:100].equals(small)
    assert np.isfinite(large).all(axis=None)


@pytest.mark.parametrize("design", ["sobol", "saltelli", "morris"])
def test_any_increase_keeps_them_and_the_count_is_known_beforehand(design):
    few, more = (Sampling(design=design, runs=runs) for runs in (23, 37))
    assert len(draw(INPUTS, few)) == run_count(INPUTS, few) >= 23
    assert draw(INPUTS, more)[: run_count(INPUTS, few)].equals(draw(INPUTS, few))


@pytest.mark.parametrize("design", DESIGNS)
def test_seed_zero_is_a_seed_like_any_other(design):
    first, again, other = (draw(INPUTS, Sampling(design=design, seed=seed)) for seed in (0, 0, 1))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("runs", [1, 7, 64, 100])
def test_a_latin_hypercube_has_one_point_in_every_stratum(runs):
    strata = np.floor(runs * unit_points(3, Sampling(design="lhs", runs=runs)))
    assert (np.sort(strata, axis=0) == np.arange(runs)[:, None]).all()


def test_second_order_runs_belong_to_saltelli():
    assert run_count(INPUTS, Sampling(design="saltelli", runs=9, second_order=True)) == 16
    with pytest.raises(ValueError, match="belongs to the saltelli design"):
        Sampling(second_order=True)
