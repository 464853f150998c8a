import numpy as np
import pytest
from scipy import stats

from hydrolib.errors import InputError
from hydrolib.structure.pearson import fit_pearson, pearson_curve

CHANCES = [0.001, 0.05, 0.5, 0.95, 0.999]


def curve_of(law, sign=1):
    mean, variance, skewness, excess = law.stats("mvsk")
    return pearson_curve(sign * mean, np.sqrt(variance), sign * skewness, excess + 3)


@pytest.mark.parametrize(
    ("law", "kind"),
    [
        (stats.beta(2, 5, 1, 3), "I"),
        (stats.beta(0.5, 3), "I"),
        (stats.uniform(2, 4), "I"),
        (stats.gamma(3, 1, 2), "III"),
        (stats.norm(5, 2), "III"),
        (stats.t(9, 1, 2), "IV"),
        (stats.invgamma(12), "IV"),
        (stats.f(8, 30), "VI"),
        (stats.betaprime(0.7, 12), "VI"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_member_of_the_family_is_recovered_from_its_moments(law, kind, sign):
    fit = curve_of(law, sign)
    assert fit.kind == kind
    assert fit.law.ppf(CHANCES) == pytest.approx(np.sort(sign * law.ppf(CHANCES)), abs=1e-3 * law.std())


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0.5, 4), (-0.8, 5), (1.2, 7), (0.05, 3.02)])
def test_type_four_has_the_moments_asked_for(skewness, kurtosis):
    fit = pearson_curve(10, 2, skewness, kurtosis)
    assert fit.kind == "IV" and 0 < fit.criterion < 1
    assert fit.law.stats("mvsk") == pytest.approx([10, 4, skewness, kurtosis - 3], abs=5e-3)


def test_the_criterion_names_the_type():
    assert curve_of(stats.beta(2, 5)).criterion < 0
    assert curve_of(stats.invgamma(12)).criterion == pytest.approx(1)
    assert curve_of(stats.f(8, 30)).criterion > 1


def test_a_fit_does_not_depend_on_the_unit():
    sample = np.random.default_rng(0).lognormal(0, 0.3, 500)
    small, large = fit_pearson(sample / 1e5), fit_pearson(sample)
    assert small.law.ppf(CHANCES) * 1e5 == pytest.approx(large.law.ppf(CHANCES))


@pytest.mark.parametrize("sample", [[0, 0, 0], [1, 2, 1, 2], [1, 2, 3, np.nan], [[1, 2], [3, 4]]])
def test_a_sample_without_a_shape_is_refused(sample):
    with pytest.raises(InputError, match="three different values"):
        fit_pearson(sample)


def test_impossible_moments_are_refused():
    with pytest.raises(InputError, match="No curve"):
        pearson_curve(0, 1, 2, 4)
