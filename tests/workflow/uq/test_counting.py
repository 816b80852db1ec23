import numpy as np
import pytest
from covercrack_workflow.uq.counting import binomial_interval, reached_by
from scipy import stats


def test_probabilities_count_never_as_not_yet():
    band = reached_by([10, np.nan, 30, 20], [5, 20, 1e9], 0.95)
    np.testing.assert_allclose(band.value, [0, 0.5, 0.75])
    assert (band.low[0], band.high[0]) == pytest.approx((0, 1 - 0.025**0.25))
    assert binomial_interval(5, 10, 0.95) == pytest.approx((0.1871, 0.8129), abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_censored_runs_give_kaplan_and_meiers_estimate_within_both_extremes(seed):
    days, ends = np.random.default_rng(seed).exponential([[1], [2]], (2, 40))
    seen, at = days <= ends, np.linspace(0, 2, 30)
    band = reached_by(np.where(seen, days, np.nan), at, 0.95, ends)
    expected = stats.ecdf(stats.CensoredData(days[seen], right=ends[~seen])).cdf.evaluate(at)
    np.testing.assert_allclose(band.value, expected, atol=1e-12)
    none_later = reached_by(np.where(seen, days, np.nan), at, 0.95)
    all_at_once = reached_by(np.minimum(days, ends), at, 0.95)
    np.testing.assert_allclose([band.low, band.high], [none_later.low, all_at_once.high])


def test_a_weight_of_two_counts_as_two_runs_but_is_less_sure():
    weighted = reached_by([1, 2, np.nan], [1.5], 0.95, weights=[2, 1, 1])
    repeated = reached_by([1, 1, 2, np.nan], [1.5], 0.95)
    assert weighted.value == pytest.approx(repeated.value) and weighted.high > repeated.high
