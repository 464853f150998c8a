"""Moments, fitted laws and tests of fit, against scipy and against known truth."""

import numpy as np
import pytest
from scipy import stats

from hydrolib.errors import InputError, TooShort
from hydrolib.structure.goodness import compare_laws, goodness_of_fit
from hydrolib.structure.laws import FAMILIES, best_law, fit_law
from hydrolib.structure.moments import moments

TRUTH = {"lognormal": stats.lognorm(0.5, 10, np.exp(2)), "gamma": stats.gamma(5, 10, 2)}


def test_moments_agree_with_scipy():
    sample = TRUTH["gamma"].rvs(30, random_state=0)
    found = moments(sample)
    assert found.skewness == pytest.approx(stats.skew(sample, bias=False))
    assert found.excess == pytest.approx(stats.kurtosis(sample, bias=False))
    assert found.cv == pytest.approx(stats.variation(sample, ddof=1))


def test_a_month_that_is_always_dry_has_no_skewness():
    found = moments(np.zeros(10))
    assert found.sd == 0 and np.isnan(found.skewness) and np.isnan(found.cv)


@pytest.mark.parametrize(("family", "true"), [("lognormal", [2, 0.5, 10]), ("gamma", [5, 2, 10])])
def test_known_parameters_are_recovered(family, true):
    fit = fit_law(TRUTH[family].rvs(30_000, random_state=1), family)
    assert list(fit.parameters.values()) == pytest.approx(true, rel=0.05)
    assert not fit.fallback


@pytest.mark.parametrize("family", TRUTH)
def test_scipy_started_from_the_truth_finds_the_same_maximum(family):
    sample = TRUTH[family].rvs(200, random_state=2)
    shape, bound, scale = TRUTH[family].args
    theirs = TRUTH[family].dist.fit(sample, shape, loc=bound, scale=scale)
    fit = fit_law(sample, family)
    assert fit.law.args == pytest.approx(theirs, rel=1e-3)
    assert fit.aic == pytest.approx(6 + 2 * TRUTH[family].dist.nnlf(theirs, sample))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_fit_does_not_depend_on_the_unit(family):
    sample = TRUTH["gamma"].rvs(60, random_state=3)
    small = fit_law(sample / 1e5, family).law.ppf([0.01, 0.5, 0.99])
    assert small * 1e5 == pytest.approx(fit_law(sample, family).law.ppf([0.01, 0.5, 0.99]), rel=1e-5)


@pytest.mark.parametrize("family", TRUTH)
def test_a_left_skewed_sample_falls_back_on_the_normal(family):
    fit = fit_law(-TRUTH["gamma"].rvs(100, random_state=4), family)
    assert fit.family == "normal" and "no maximum" in fit.fallback


@pytest.mark.parametrize("family", TRUTH)
def test_a_j_shaped_sample_keeps_its_mean_and_variance(family):
    sample = np.r_[np.zeros(15), stats.expon.rvs(size=25, random_state=5)]
    fit = fit_law(sample, family)
    assert "J-shaped" in fit.fallback
    assert (fit.law.mean(), fit.law.std(), fit.law.cdf(0)) == pytest.approx(
        (sample.mean(), sample.std(), 1 / 41)
    )


def test_a_third_parameter_has_to_earn_its_place():
    levels = (np.arange(300) + 0.5) / 300
    assert best_law(stats.gamma(2000).ppf(levels)).family == "normal"
    assert best_law(TRUTH["gamma"].ppf(levels)).family == "gamma"
    assert best_law(TRUTH["lognormal"].ppf(levels)).family == "lognormal"


def test_both_tests_reject_a_true_law_about_as_often_as_they_claim():
    samples = np.random.default_rng(6).normal(size=(200, 100))
    tests = [goodness_of_fit(x, fit_law(x, "normal"), resamples=19, seed=i) for i, x in enumerate(samples)]
    rejected = [(test.p_chi2 <= 0.2, test.p_ks <= 0.2) for test in tests]
    assert np.mean(rejected, axis=0) == pytest.approx(0.2, abs=0.07)


def test_the_distances_agree_with_scipy_and_a_wrong_law_is_rejected():
    sample = stats.expon.rvs(size=150, random_state=7)
    fit = fit_law(sample, "normal")
    test = goodness_of_fit(sample, fit)
    counts, _ = np.histogram(fit.law.cdf(sample), 20, (0, 1))
    assert test.ks == pytest.approx(stats.kstest(sample, fit.law.cdf).statistic)
    assert test.chi2 == pytest.approx(stats.chisquare(counts).statistic)
    assert test.p_ks == test.p_chi2 == 1 / 200


def test_a_small_sample_is_compared_without_chi_square():
    table = compare_laws(TRUTH["gamma"].rvs(12, random_state=8), resamples=19)
    assert table.p_chi2.isna().all() and table.p_ks.between(0.05, 1).all()


@pytest.mark.parametrize(
    ("values", "keywords", "error", "message"),
    [
        ([1, 2, np.nan, 4], {"family": "gamma"}, InputError, "missing"),
        ([1, 2], {"family": "gamma"}, TooShort, "at least 3"),
        ([2, 2, 2], {"family": "normal"}, InputError, "vary"),
        ([1, 2, 4], {"family": "weibull"}, InputError, "normal, lognormal, gamma"),
        ([1, 2, 4], {"family": "gamma", "bound": 1}, InputError, "below the smallest"),
    ],
)
def test_bad_input_is_named(values, keywords, error, message):
    with pytest.raises(error, match=message):
        fit_law(values, **keywords)


@pytest.mark.parametrize("family", TRUTH)
def test_a_given_bound_is_not_charged_as_a_parameter(family):
    sample, law = TRUTH[family].rvs(50, random_state=9), TRUTH[family].dist
    theirs, fit = law.fit(sample, floc=0), fit_law(sample, family, bound=0)
    assert fit.law.args == pytest.approx(theirs)
    assert fit.aic == pytest.approx(4 + 2 * law.nnlf(theirs, sample))
