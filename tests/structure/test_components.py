"""Transients, the yearly cycle and serial dependence, on series whose make-up is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from hydrolib.errors import InputError
from hydrolib.structure.autoregression import fit_autoregression, yule_walker
from hydrolib.structure.correlation import autocorrelation, correlogram, spectrum
from hydrolib.structure.harmonics import constancy, fit_harmonics, harmonic_tests, remove_periodicity
from hydrolib.structure.transients import compare_halves, remove_jump, remove_trend

WAVE = np.cos(2 * np.pi * np.arange(1, 13) / 12)


def monthly(values, start="1001-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"))


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(size=size)


def test_halves_agree_with_scipy():
    values = noise(31)
    test, theirs = compare_halves(values), stats.ttest_ind(values[:15], values[15:])
    assert (test.t, test.p_mean) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_a_jump_and_a_trend_are_removed():
    assert remove_jump(pd.Series([5.0, 7, 1, 3], range(2000, 2004)), 2002).tolist() == [1, 3, 1, 3]
    curve = pd.Series(np.arange(9.0) ** 2)
    assert remove_trend(curve, degree=2).to_numpy() == pytest.approx(curve.mean())
    assert np.ptp(remove_trend(pd.Series(np.arange(9.0)), window=3)[1:-1]) == pytest.approx(0)
    with pytest.raises(InputError, match="one side empty"):
        remove_jump(curve, 50)


def test_andersons_limits_and_ljung_box_hold_their_level():
    found = [correlogram(series, 10) for series in noise((300, 120))]
    assert np.mean([one.share_outside for one in found]) == pytest.approx(0.05, abs=0.012)
    assert np.mean([one.p < 0.1 for one in found]) == pytest.approx(0.1, abs=0.045)


def test_the_spectrum_of_ar1_follows_its_closed_form():
    density = spectrum(signal.lfilter([1], [1, -0.5], noise(200_000)), 40)
    exact = 2 * 0.75 / (1.25 - np.cos(2 * np.pi * density.index))
    assert density.to_numpy() == pytest.approx(exact, rel=0.06)
    assert np.trapezoid(density, density.index) == pytest.approx(1)


def test_harmonics_share_out_the_variance_and_rebuild_the_values():
    values = noise(12)
    found = fit_harmonics(values, years=1e9)
    assert found.variance.sum() == pytest.approx(values.var())
    assert found.fitted == pytest.approx(values)
    assert fit_harmonics(np.ones(12), 30).kept == ()


@pytest.mark.parametrize(
    ("removal", "mean", "sd", "constant"),
    [
        ("I", 10 + 0 * WAVE, 2 + WAVE, "mean"),
        ("II", 10 + 4 * WAVE, 2 + 0 * WAVE, "sd"),
        ("III A", 10 + 4 * WAVE, 2 + 0.8 * WAVE, "cv"),
        ("III B", 10 + 4 * WAVE, 2 - WAVE, None),
    ],
)
@pytest.mark.parametrize("parametric", [True, False])
def test_each_kind_of_periodicity_is_recognised_and_removed(removal, mean, sd, constant, parametric):
    series = monthly((mean + sd * noise((1500, 12), 1)).ravel())[4:]  # starts in May
    p = constancy(series)
    assert p.index[p > 0.01].tolist() == ([constant] if constant else [])
    found = remove_periodicity(series, removal, parametric=parametric)
    assert found.mean == pytest.approx(mean, abs=0.25)
    assert found.sd == pytest.approx(sd, rel=0.07)


@pytest.mark.parametrize("true", [[0.7], [0.5, 0.3], [0.5, -0.2, 0.3]])
def test_order_coefficients_and_noise_are_recovered(true):
    shocks = noise(20_000)
    series = stats.zscore(signal.lfilter([1], np.r_[1, -np.array(true)], shocks))
    model = fit_autoregression(series)
    assert model.coefficients == pytest.approx(true, abs=0.02)
    assert model.residuals(series)[3:] == pytest.approx(shocks[3:], abs=0.12)


def test_periodic_coefficients_are_recovered():
    true = np.c_[0.5 + 0.3 * WAVE, 0.2 * np.roll(WAVE, 3)]
    values = noise(48_000)
    for t in range(2, values.size):
        values[t] += true[t % 12, 0] * values[t - 1] + true[t % 12, 1] * values[t - 2]
    seasons = remove_periodicity(monthly(values), parametric=False)
    model = fit_autoregression(seasons.standardised, periodic=True)
    rescaled = (
        model.coefficients * seasons.sd[:, None] / np.c_[np.roll(seasons.sd, 1), np.roll(seasons.sd, 2)]
    )
    assert rescaled == pytest.approx(true, abs=0.05)
    assert abs(autocorrelation(model.residuals(seasons.standardised), 3)).max() < 0.015
    assert np.sum(model.noise_weights() ** 2, axis=1) == pytest.approx(1)


def test_a_run_is_stationary_from_its_first_step():
    rng = np.random.default_rng(0)
    z = yule_walker([0.9, 0.85, 0.7]).run(rng.normal(size=(4, 50_000)), rng)
    assert np.cov(z)[0] == pytest.approx([1, 0.9, 0.85, 0.7], abs=0.02)


def test_one_long_trace_follows_the_same_equation_as_many_short_ones():
    model, shocks = yule_walker([0.6, 0.5, 0.45]), noise((100, 2))
    short, long = (model.run(shocks[:steps].copy(), np.random.default_rng(1)) for steps in (15, 100))
    assert long[:15] == pytest.approx(short)


def test_impossible_correlations_are_refused():
    with pytest.raises(InputError, match="lower order"):
        yule_walker([0.9, -0.9])


def test_the_f_test_of_the_halves_is_two_sided():
    test = compare_halves([1, 2, 3, 2, 4, 6])  # with 2 and 2 degrees of freedom, P(F < f) = f / (1 + f)
    assert (test.f, test.p_variance) == pytest.approx((0.25, 0.4))


def test_ljung_box_holds_its_level_on_the_residuals_of_a_fitted_model():
    p = [correlogram(fit_autoregression(z, 3).residuals(z), 6, fitted=3).p for z in noise((200, 200))]
    assert np.mean(np.less(p, 0.3)) == pytest.approx(0.3, abs=0.08)


def test_the_spectrum_of_an_alternating_series_by_hand():
    # r = -1, 1 and the window is ½, 0, so the density is 2 - 2 cos 2πf.
    assert spectrum([1, 3] * 5, 2).tolist() == pytest.approx([0, 2, 4])


def test_the_thesis_rule_asks_more_of_a_second_moment():
    # For twelve years its limits are 1 - 0.033 and 1 - 0.033 / √2, on either side of 97%.
    values = np.sqrt(0.97) * WAVE + np.sqrt(0.03) * np.sin(2 * np.pi * np.arange(1, 13) / 4)
    assert [fit_harmonics(values, 12, moment=moment).kept for moment in (1, 2)] == [(1,), (1, 3)]


@pytest.mark.parametrize(("moment", "phi", "sd"), [(1, 0, 1), (2, 0, 1), (1, 0.7, 2 + 1.5 * WAVE)])
def test_harmonics_that_are_not_there_are_found_no_more_often_than_the_level(moment, phi, sd):
    samples = signal.lfilter([1], [1, -phi], noise((250, 20, 12))) * sd  # each year starts afresh
    tests = [harmonic_tests(monthly(years.ravel()), moment=moment, level=0.1) for years in samples]
    assert np.mean([test.significant.any() for test in tests]) == pytest.approx(0.1, abs=0.05)
    assert np.mean([test.p < 0.1 for test in tests]) == pytest.approx(0.1, abs=0.025)


@pytest.mark.parametrize("unit", [1, 1e-8])
def test_known_harmonics_are_significant_and_no_others(unit):
    angle = 2 * np.pi * np.arange(1, 13) / 12
    mean, sd = 5 * WAVE + 0.4 * np.sin(3 * angle) + 0.3 * np.cos(6 * angle), 1 + 0.4 * np.cos(2 * angle)
    series = unit * monthly((mean + sd * noise((60, 12))).ravel())[4:]  # from May, and not whole years
    tests = [harmonic_tests(series, moment=moment, level=0.001) for moment in (1, 2)]
    assert [test.query("significant").index.tolist() for test in tests] == [[1, 3, 6], [2]]


def test_the_sixth_harmonic_is_students_t_test_and_a_cycle_without_noise_is_certain():
    years = noise((10, 12))
    theirs = stats.ttest_1samp(years @ np.tile([-1, 1], 6), 0).pvalue
    assert harmonic_tests(monthly(years.ravel())).p[6] == pytest.approx(theirs)
    assert harmonic_tests(monthly(np.tile(WAVE, 5))).significant.tolist() == [True] + 5 * [False]
