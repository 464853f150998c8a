from pathlib import Path

import numpy as np
import pandas as pd
import pyhomogeneity
import pymannkendall
import pytest
from scipy.signal import lfilter

from hydrolib.errors import InputError
from hydrolib.storage.sequent_peak import sequent_peak
from hydrolib.structure.trend import MAX_VALUES, mann_kendall, pettitt

NILE = pd.read_csv(Path(__file__).parents[1] / "data" / "nile.csv", comment="#", index_col="year")["volume"]


def persistent(seed, n=80, rho=0.6):
    return lfilter([1], [1, -rho], np.random.default_rng(seed).normal(size=n))


def test_nile_trend_and_change_point():
    assert NILE.sum() == 91935
    trend, jump = mann_kendall(NILE), pettitt(NILE)
    assert (trend.s, round(trend.z, 5), round(trend.slope, 6)) == (-1387, -4.12807, -2.6)
    assert (jump.k, jump.position, jump.change) == (1617, 28, 1898)
    assert jump.p == pytest.approx(3.591e-7, abs=5e-11)
    assert jump.probability.idxmax() == 1898
    assert jump.probability.max() == pytest.approx(1 - jump.p / 2, abs=1e-12)


def test_nile_sequent_peak_is_that_of_the_r_package_reservoir():
    flows = NILE.to_numpy(float)
    assert sequent_peak(flows, 0.95 * flows.mean(), cycles=1).capacity == pytest.approx(2048.0375)


@pytest.mark.parametrize("seed", range(8))
def test_both_tests_agree_with_other_tools_on_tied_values(seed):
    x = np.round(persistent(seed, n=20 + 15 * seed) * 2)
    ours, theirs = mann_kendall(x), pymannkendall.original_test(x)
    expected = (theirs.s, theirs.var_s, theirs.z, theirs.p, theirs.slope)
    assert (ours.s, ours.variance, ours.z, ours.p, ours.slope) == pytest.approx(expected)
    jump, other = pettitt(x), pyhomogeneity.pettitt_test(x, sim=None)
    assert (jump.k, jump.position) == (other.U, other.cp)
    assert (jump.mean_before, jump.mean_after) == pytest.approx(tuple(other.avg))


@pytest.mark.parametrize(
    "index",
    [
        None,
        np.random.default_rng(0).permutation(30),  # row labels left over from sorting a table
        np.arange(30)[::-1],
        np.arange(30) % 15,  # two tables joined
        1990 + np.arange(30) // 2,
        [np.nan, *range(29)],
        [f"flood {number}" for number in range(30)],
        pd.MultiIndex.from_product([range(10), range(3)]),
        pd.date_range("1990", periods=30, freq="YS").date,
        pd.period_range("1990-01", periods=30, freq="M"),
        pd.to_timedelta(range(30), "D"),
    ],
)
def test_both_tests_agree_with_other_tools_on_any_index_with_gaps_and_ties(index):
    x = np.round(2 * persistent(0, n=30) + np.arange(30) / 7)
    x[[3, 10, 11]] = np.nan
    theirs, other = pymannkendall.original_test(x), pyhomogeneity.pettitt_test(x, sim=None)
    forms = [x, list(x), x[:, None], [pd.NA if np.isnan(value) else value for value in x]]
    for series in forms if index is None else [pd.Series(x, index), pd.DataFrame(x, index)]:
        trend, jump = mann_kendall(series), pettitt(series)
        assert (trend.s, trend.z, trend.p, trend.slope) == pytest.approx(
            (theirs.s, theirs.z, theirs.p, theirs.slope)
        )
        assert (jump.k, jump.position, jump.p) == pytest.approx((other.U, other.cp, other.p))
        assert trend.missing == jump.missing == 3


@pytest.mark.parametrize("lags", [3, None])
@pytest.mark.parametrize(("seed", "rho"), [(0, 0.6), (1, 0.6), (2, 0.6), (3, 0), (4, -0.3)])
def test_hamed_rao_agrees_with_pymannkendall(seed, rho, lags):
    x = persistent(seed, rho=rho)  # an even number of pairs, so no two detrended values tie
    theirs = pymannkendall.hamed_rao_modification_test(x, lag=lags).var_s
    assert mann_kendall(x, hamed_rao=True, lags=lags).variance == pytest.approx(theirs)


def test_a_correction_that_leaves_no_variance_gives_the_plain_test():
    x = persistent(0, rho=-0.9)
    assert mann_kendall(x, hamed_rao=True, lags=1).p == mann_kendall(x).p


def test_hamed_rao_cuts_false_alarms_on_persistent_series():
    series = [persistent(seed, n=60) for seed in range(200)]
    plain = np.mean([mann_kendall(x).p < 0.05 for x in series])
    corrected = np.mean([mann_kendall(x, hamed_rao=True).p < 0.05 for x in series])
    assert plain > 0.25 and corrected < 0.6 * plain


def test_constant_and_alternating_series():
    trend = mann_kendall([7] * 6, hamed_rao=True)
    assert (trend.s, trend.p, trend.slope) == (0, 1, 0)
    assert pettitt([7] * 6).p == pettitt([1, 2] * 4).p == 1


@pytest.mark.parametrize(
    ("index", "per"),
    [
        (pd.Index(range(1990, 2000)), "unit of the index"),
        (pd.period_range("1990", periods=10, freq="Y"), "year"),
        (pd.period_range("1990-01", periods=10, freq="M"), "month"),
        (pd.date_range("1990", periods=10, freq="YS"), "year"),
        (pd.date_range("1990", periods=10, freq="MS", tz="UTC"), "month"),
        (pd.date_range("1990", periods=10, freq="D"), "day"),
    ],
)
def test_slope_is_per_unit_of_the_index_across_a_gap_and_in_any_order(index, per):
    line = pd.Series(2.0 * np.arange(10), index)
    for series in (line.drop(index[3:7]), line.mask(line.between(6, 12)), line[::-1]):
        trend = mann_kendall(series)
        assert (trend.slope, trend.per) == (2, per)
    assert mann_kendall(line.mask(line.between(6, 12))).missing == 4


def test_answers_do_not_depend_on_the_unit():
    small = NILE.iloc[:98] / 100_000
    assert mann_kendall(small, hamed_rao=True).z == pytest.approx(
        mann_kendall(NILE.iloc[:98], hamed_rao=True).z
    )
    assert pettitt(small).p == pettitt(NILE.iloc[:98]).p


@pytest.mark.parametrize("test", [mann_kendall, pettitt])
@pytest.mark.parametrize(
    "bad", [[], [1, 2], [1, np.inf, 3], ["a", "b", "c"], np.ones((3, 3)), pd.date_range("1990", periods=3)]
)
def test_bad_series_are_refused(test, bad):
    with pytest.raises(InputError):
        test(bad)


def test_a_series_too_long_for_memory_is_refused():
    with pytest.raises(InputError, match="annual values"):
        mann_kendall(np.zeros(MAX_VALUES + 1))
