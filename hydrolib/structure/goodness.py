"""Chi-square and Kolmogorov-Smirnov tests of a fitted law."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from hydrolib.errors import InputError, TooShort
from hydrolib.results import Result
from hydrolib.structure.laws import FAMILIES, FittedLaw, fit_law
from hydrolib.structure.moments import as_sample


@dataclass(frozen=True, repr=False, eq=False)
class FitTest(Result):
    """A test statistic, and the chance `p` of one as large if the law is right."""

    statistic: float
    p: float
    dof: int | None = None


def class_count(size: int) -> int:
    """How many classes hold at least five values each, up to twenty."""
    return min(size // 5, 20)


def chi_square_statistic(sample: np.ndarray, limits: np.ndarray) -> float:
    """χ² of the counts between `limits` that are meant to cut equally likely classes."""
    counts = np.bincount(np.searchsorted(limits, sample), minlength=len(limits) + 1)
    return float(np.sum((counts - counts.mean()) ** 2) / counts.mean())


def chi_square(values: ArrayLike, fit: FittedLaw) -> FitTest:
    """Chi-square test on equally likely classes, losing a degree of freedom per fitted parameter.

    It needs 20 values for a law of two parameters and 25 for one of three.

    Examples
    --------
    >>> values = np.arange(40)
    >>> test = chi_square(values, fit_law(values, "normal"))
    >>> test.statistic, test.dof
    (2.4, 5)
    """
    estimated = len(fit.parameters)
    sample = as_sample(values, 5 * (estimated + 2), f"The chi-square test of a {fit.family} law")
    classes = class_count(sample.size)
    statistic = chi_square_statistic(sample, fit.law.ppf(np.arange(1, classes) / classes))
    dof = classes - 1 - estimated
    return FitTest(statistic, float(stats.chi2.sf(statistic, dof)), dof)


def kolmogorov_smirnov(values: ArrayLike, fit: FittedLaw, *, resamples: int = 199, seed: int = 0) -> FitTest:
    """Kolmogorov-Smirnov test of a law that was fitted to these same values.

    A fitted law lies closer to its sample than the true law does, so Kolmogorov's tables accept
    almost anything. Here `p` comes from `resamples` samples drawn from the law, each fitted afresh.
    It cannot be below 1/(resamples + 1).
    """
    sample = as_sample(values, 5, "The Kolmogorov-Smirnov test")
    if resamples < 19:
        raise InputError("A test at the 5% level needs at least 19 resamples.")
    distance = _distance(sample, fit)
    draws = fit.law.rvs((resamples, sample.size), random_state=np.random.default_rng(seed))
    larger = sum(_distance(draw, fit_law(draw, fit.family)) >= distance for draw in draws)
    return FitTest(distance, (larger + 1) / (resamples + 1))


def compare_laws(values: ArrayLike, *, resamples: int = 199, seed: int = 0) -> pd.DataFrame:
    """Fit each family and test it: a row per family, with NaN for χ² where the sample is too small."""
    rows = {}
    for family in FAMILIES:
        fit = fit_law(values, family)
        try:
            chi2 = chi_square(values, fit)
        except TooShort:
            chi2 = FitTest(np.nan, np.nan)
        ks = kolmogorov_smirnov(values, fit, resamples=resamples, seed=seed)
        tests = {"chi2": chi2.statistic, "p_chi2": chi2.p, "ks": ks.statistic, "p_ks": ks.p}
        rows[family] = {"parameters": fit.parameters, "aic": fit.aic, **tests, "fallback": fit.fallback}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("law")


def _distance(sample: np.ndarray, fit: FittedLaw) -> float:
    below = fit.cdf(np.sort(sample)) - np.arange(sample.size) / sample.size
    return float(max(below.max(), 1 / sample.size - below.min()))
