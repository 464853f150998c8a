"""Chi-square and Kolmogorov-Smirnov tests of a fitted law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from hydrolib.errors import InputError
from hydrolib.results import Result
from hydrolib.structure.laws import FittedLaw, fit_law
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
    distance = _distance(sample, fit.law)
    draws = fit.law.rvs((resamples, sample.size), random_state=np.random.default_rng(seed))
    larger = sum(_distance(draw, fit_law(draw, fit.family).law) >= distance for draw in draws)
    return FitTest(distance, (larger + 1) / (resamples + 1))


def _distance(sample: np.ndarray, law: Any) -> float:
    below = law.cdf(np.sort(sample)) - np.arange(sample.size) / sample.size
    return float(max(below.max(), 1 / sample.size - below.min()))
