"""The yearly cycle of a monthly series: its harmonics, tests for it, and its removal."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from hydrolib.errors import InputError
from hydrolib.results import Result
from hydrolib.structure.moments import as_sample
from hydrolib.structure.transients import compare_halves

REMOVALS = ("I", "II", "III A", "III B")
_ANGLES = 2 * np.pi * np.outer(np.arange(1, 7), np.arange(1, 13)) / 12


@dataclass(frozen=True, repr=False, eq=False)
class Harmonics(Result):
    """The Fourier series of twelve monthly values. Harmonic j makes j cycles a year."""

    mean: float
    kept: tuple[int, ...]  # the significant harmonics, strongest first
    explained: float  # their share of the variance of the twelve values
    fitted: np.ndarray  # January to December, from the significant harmonics
    a: np.ndarray = field(repr=False)
    b: np.ndarray = field(repr=False)
    variance: np.ndarray = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """A row per harmonic."""
        table = pd.DataFrame({"a": self.a, "b": self.b, "variance": self.variance}, range(1, 7))
        share = table.variance / table.variance.sum()
        return table.assign(share=share, kept=table.index.isin(self.kept)).rename_axis("harmonic")


@dataclass(frozen=True, repr=False, eq=False)
class Seasonality(Result):
    """A monthly series split as ``mean + sd * standardised``; `mean` and `sd` run January to December."""

    removal: str
    mean: np.ndarray
    sd: np.ndarray
    mean_harmonics: tuple[int, ...]  # empty if the mean is constant or was not smoothed
    sd_harmonics: tuple[int, ...]
    standardised: pd.Series

    def to_frame(self) -> pd.DataFrame:
        """A row per month."""
        return pd.DataFrame({"mean": self.mean, "sd": self.sd}, pd.RangeIndex(1, 13, name="month"))


def fit_harmonics(values: ArrayLike, years: float, *, moment: int = 1) -> Harmonics:
    """Fourier series of a statistic's twelve monthly values, January first, estimated from `years` years.

    Harmonics are kept, strongest first, until they explain more than 1 - 0.033 √(12 / (moment · years))
    of the variance. `moment` is 1 for a mean and 2 for a standard deviation or a correlation.

    Examples
    --------
    >>> fit_harmonics(5 + np.cos(2 * np.pi * np.arange(1, 13) / 6), years=30).kept
    (2,)
    """
    monthly = _twelve(values)
    if years < 1 or moment < 1:
        raise InputError("`years` and `moment` must be at least 1.")
    a, b = np.cos(_ANGLES) @ monthly / 6, np.sin(_ANGLES) @ monthly / 6
    a[5], b[5] = a[5] / 2, 0.0  # the sixth harmonic only alternates in sign
    waves = a[:, None] * np.cos(_ANGLES) + b[:, None] * np.sin(_ANGLES)
    variance = waves.var(axis=1)
    if np.ptp(monthly) == 0:
        return Harmonics(float(monthly[0]), (), 1.0, monthly, a, b, variance)
    ranked = np.argsort(-variance)
    share = np.cumsum(variance[ranked]) / variance.sum()
    last = int(np.argmax(share > 1 - 0.033 * np.sqrt(12 / (moment * years))))
    kept = ranked[: last + 1]
    fitted = monthly.mean() + waves[kept].sum(axis=0)
    return Harmonics(
        float(monthly.mean()), tuple((kept + 1).tolist()), float(share[last]), fitted, a, b, variance
    )


def rotation_tests(values: ArrayLike) -> pd.DataFrame:
    """`compare_halves` for the six ways to cut twelve monthly values into two half-years.

    Rows are labelled by the month in which the first half starts. This is a rough screen for
    periodicity: it cannot see a cycle that repeats within a half-year.
    """
    monthly = _twelve(values)
    rows = {start + 1: vars(compare_halves(np.roll(monthly, -start))) for start in range(6)}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("first month")


def constancy(series: pd.Series) -> pd.Series:
    """p-values that the mean, the sd and the coefficient of variation are the same in every month.

    The mean is tested by analysis of variance. The other two apply it to distances from each
    month's median (Brown and Forsythe's test). The last is NaN unless every monthly mean is positive.
    """
    as_sample(series, 36, "Testing for periodicity")
    months = [values.to_numpy() for _, values in series.groupby(series.index.month)]
    positive = all(values.mean() > 0 for values in months)
    cv = stats.levene(*(values / values.mean() for values in months)).pvalue if positive else np.nan
    return pd.Series({"mean": stats.f_oneway(*months).pvalue, "sd": stats.levene(*months).pvalue, "cv": cv})


def remove_periodicity(series: pd.Series, removal: str = "III B", *, parametric: bool = True) -> Seasonality:
    """Standardise a monthly series by its seasonal mean and standard deviation.

    Parameters
    ----------
    removal
        What is held constant through the year: the mean (``"I"``), the standard deviation
        (``"II"``), the coefficient of variation (``"III A"``) or nothing (``"III B"``).
    parametric
        Smooth the monthly statistics with their significant harmonics. Standard deviations that
        smoothing would take to zero or below are left as observed.
    """
    if removal not in REMOVALS:
        raise InputError(f"There is no removal of type {removal!r}. Choose one of {', '.join(REMOVALS)}.")
    as_sample(series, 36, "Removing periodicity")
    by_month = series.groupby(series.index.month)
    mean, sd = by_month.mean().to_numpy(), by_month.std().to_numpy()
    pooled_sd = np.sqrt(np.mean(sd**2))
    mean_kept: tuple[int, ...] = ()
    sd_kept: tuple[int, ...] = ()
    if parametric:
        means, sds = fit_harmonics(mean, len(series) / 12), fit_harmonics(sd, len(series) / 12, moment=2)
        mean, mean_kept = means.fitted, means.kept
        if (sds.fitted > 0).all():
            sd, sd_kept = sds.fitted, sds.kept
    if removal == "I":
        mean, mean_kept = np.full(12, mean.mean()), ()
    elif removal == "II":
        sd, sd_kept = np.full(12, pooled_sd), ()
    elif removal == "III A":
        if (mean <= 0).any():
            raise InputError("A constant coefficient of variation needs positive means. Use type III B.")
        sd, sd_kept = mean * np.sqrt(np.mean((sd / mean) ** 2)), ()
    if (sd <= 1e-9 * series.std()).any():
        raise InputError("A month has the same value every year and cannot be standardised. Use type II.")
    month = series.index.month.to_numpy() - 1
    return Seasonality(removal, mean, sd, mean_kept, sd_kept, (series - mean[month]) / sd[month])


def _twelve(values: ArrayLike) -> np.ndarray:
    if np.size(values) != 12:
        raise InputError(f"Give twelve monthly values, January first, not {np.size(values)}.")
    return as_sample(values, 12, "Analysing a yearly cycle", varying=False)
