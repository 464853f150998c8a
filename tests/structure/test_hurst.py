import numpy as np
import pytest
from scipy import linalg, special

from hydrolib.errors import InputError, TooShort
from hydrolib.structure.hurst import GRID, autocorrelation, fractional_noise, hurst


def test_autocorrelation_has_its_closed_form_at_lag_one():
    assert autocorrelation(0.5, 3) == pytest.approx([1, 0, 0, 0])
    assert autocorrelation(0.75, 1)[1] == pytest.approx(2**0.5 - 1)


@pytest.mark.parametrize("h", [0.3, 0.5, 0.9])
def test_the_mean_of_n_values_has_the_spread_that_defines_h(h):
    noise = fractional_noise(np.full(20_000, h), 30, np.random.default_rng(0))
    for n in (1, 5, 30):
        assert noise[:, :n].mean(axis=1).std() == pytest.approx(n ** (h - 1), rel=0.02)


def test_the_recursion_agrees_with_matrix_algebra():
    values = np.random.default_rng(1).gamma(3, size=25).cumsum() % 7
    logs, means = [], []
    for h in GRID:
        inverse = np.linalg.inv(linalg.toeplitz(autocorrelation(h, 24)))
        means.append(inverse.sum(axis=0) @ values / inverse.sum())
        squares = (values - means[-1]) @ inverse @ (values - means[-1])
        logs.append((np.linalg.slogdet(inverse)[1] - np.log(inverse.sum()) - 24 * np.log(squares)) / 2)
    estimate = hurst(values)
    assert estimate.mean == pytest.approx(means)
    assert estimate.probability == pytest.approx(special.softmax(logs))


def test_the_range_covers_the_truth_nine_times_in_ten():
    rng = np.random.default_rng(2)
    truths = rng.choice(GRID, 400)
    estimates = [hurst(series) for series in fractional_noise(truths, 40, rng)]
    covered = np.mean([e.low <= h <= e.high for e, h in zip(estimates, truths, strict=True)])
    assert 0.86 < covered < 0.95


def test_a_constant_series_leaves_the_prior_unchanged():
    assert hurst([0.1] * 12).probability == pytest.approx(1 / len(GRID))


def test_bad_series_are_refused():
    with pytest.raises(TooShort):
        hurst(range(9))
    with pytest.raises(InputError, match="without gaps"):
        hurst([*range(20), np.nan])
