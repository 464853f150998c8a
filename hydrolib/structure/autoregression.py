"""Autoregressive models of a standardised series, with constant or periodic coefficients."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from hydrolib.errors import InputError
from hydrolib.results import Result
from hydrolib.structure.correlation import autocorrelation, monthly_correlation

ORDERS = (1, 2, 3)
# Two months that flowed only once, in the same year, correlate perfectly and would leave no noise.
MAX_PERIODIC_CORRELATION = 0.999


@dataclass(frozen=True, repr=False, eq=False)
class Autoregression(Result):
    """z(t) = φ₁ z(t-1) + ... + noise_sd ε(t), in which z and ε both have variance 1."""

    coefficients: np.ndarray  # shape (order,); if periodic (12, order), January first
    noise_sd: Any  # a number; if periodic, twelve
    correlations: np.ndarray = field(repr=False)  # at lags 1 to order; if periodic, a row per month

    def _shown(self) -> dict[str, object]:
        return {"coefficients": str(self.coefficients.round(3)), "noise_sd": self.noise_sd}

    @property
    def order(self) -> int:
        """The number of earlier steps that enter the equation."""
        return self.coefficients.shape[-1]

    @property
    def periodic(self) -> bool:
        """Whether each calendar month has its own coefficients."""
        return self.coefficients.ndim == 2

    def by_month(self) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients and `noise_sd` with a row per calendar month, periodic or not."""
        return np.broadcast_to(self.coefficients, (12, self.order)), np.broadcast_to(self.noise_sd, 12)

    def limit_notes(self, limit: float) -> tuple[str, ...]:
        """A sentence, if any of the correlations behind the model was held at `limit`."""
        held = int(np.sum(np.abs(self.correlations) >= limit))
        if not held:
            return ()
        subject = (
            "A correlation between months was" if held == 1 else f"{held} correlations between months were"
        )
        return (f"{subject} limited to {limit} in size, so that some noise is left.",)

    def residuals(self, series: Any) -> np.ndarray:
        """The noise ε behind a series, whose mean stands in for the values before its start."""
        values = np.asarray(series, dtype=float)
        month = series.index.month.to_numpy() - 1 if self.periodic else np.zeros(values.size, int)
        coefficients, noise_sd = self.by_month()
        padded = np.r_[np.full(self.order, values.mean()), values[:-1]]
        past = np.lib.stride_tricks.sliding_window_view(padded, self.order)[:, ::-1]
        return (values - np.sum(coefficients[month] * past, axis=1)) / noise_sd[month]

    def noise_weights(self, steps: int = 240) -> np.ndarray:
        """The weight in each calendar month's z of the noise 0, 1, 2, ... steps earlier."""
        coefficients, noise_sd = self.by_month()
        weights = np.zeros((12, steps))
        weights[:, 0] = noise_sd
        for age in range(1, steps):
            for lag in range(1, min(age, self.order) + 1):
                weights[:, age] += coefficients[:, lag - 1] * weights[np.arange(12) - lag, age - lag]
        return weights

    def run(self, noise: np.ndarray, rng: np.random.Generator, first_month: int = 1) -> np.ndarray:
        """Turn `noise`, shaped (steps, traces), into z in place, from a random past of variance 1."""
        steps, traces = noise.shape
        typical = np.atleast_2d(self.correlations).mean(axis=0)
        spread = np.linalg.cholesky(linalg.toeplitz(np.r_[1, typical[:-1]]))
        past = list(spread @ rng.standard_normal((self.order, traces)))  # the latest first
        if steps > 10 * traces and not self.periodic:  # a Python loop would crawl along a few long traces
            from scipy.signal import lfilter

            carried = linalg.hankel(self.coefficients) @ past
            noise[:] = lfilter([self.noise_sd], np.r_[1, -self.coefficients], noise, axis=0, zi=carried)[0]
            return noise
        coefficients, noise_sd = self.by_month()
        for step, row in enumerate(noise):
            month = (step + first_month - 1) % 12
            row *= noise_sd[month]
            for coefficient, earlier in zip(coefficients[month], past, strict=True):
                row += coefficient * earlier
            past = [row, *past[:-1]]
        return noise


def yule_walker(correlations: ArrayLike) -> Autoregression:
    """The model that has these correlations at lags 1, 2, ...

    Parameters
    ----------
    correlations
        One value for each lag. Twelve rows, each holding one month's correlations with the months after it,
        give a periodic model.

    References
    ----------
    Leas Domínguez (1977), equations 3.33-3.34, solved in 3.39-3.40 and 3.44-3.46, and for periodic
    coefficients in 3.49-3.55.

    Examples
    --------
    >>> model = yule_walker([0.6, 0.36])
    >>> abs(model.coefficients).round(6), round(model.noise_sd, 6)
    (array([0.6, 0. ]), 0.8)
    """
    r = np.asarray(correlations, dtype=float)
    order = r.shape[-1]
    ahead = np.c_[np.ones(12), np.broadcast_to(r, (12, order))]
    i, j = np.indices((order + 1, order + 1))
    # For each month, the correlation matrix of that month and those before it.
    matrices = ahead[(np.arange(12)[:, None, None] - np.maximum(i, j)) % 12, abs(i - j)]
    if not np.isfinite(r).all() or np.linalg.eigvalsh(matrices).min() < 1e-9:
        raise InputError(f"No autoregression of order {order} has these correlations. Try a lower order.")
    coefficients = np.linalg.solve(matrices[:, 1:, 1:], matrices[:, 1:, :1])[..., 0]
    noise_sd = np.sqrt(1 - np.sum(coefficients * matrices[:, 0, 1:], axis=1))
    if r.ndim == 1:
        return Autoregression(coefficients[0], float(noise_sd[0]), r)
    return Autoregression(coefficients, noise_sd, r)


def compare_orders(correlations: np.ndarray, size: int) -> pd.DataFrame:
    """For each order that the correlations allow: the share of variance explained, and the BIC.

    The Bayesian information criterion is measured from an independent series, which scores 0.

    Parameters
    ----------
    correlations
        As `lag_correlations` gives them.
    size
        The number of values behind the correlations.

    References
    ----------
    The thesis gives no rule for the order. The criterion is N ln(noise variance) + ln N for each coefficient.
    """
    rows = {}
    for order in range(1, correlations.shape[-1] + 1):
        try:
            model = yule_walker(correlations[..., :order])
        except InputError:
            if order == 1:
                raise InputError(
                    "Each value fixes the next exactly, so the series has no random part to model."
                ) from None
            break
        left = np.square(model.noise_sd)
        bic = size * np.mean(np.log(left)) + model.coefficients.size * np.log(size)
        rows[order] = {"explained": 1 - np.mean(left), "bic": bic}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("order")


def choose_autoregression(correlations: np.ndarray, size: int, order: int | None = None) -> Autoregression:
    """`yule_walker` at the order given, or else at the one with the lowest BIC.

    Parameters
    ----------
    correlations
        As `lag_correlations` gives them.
    size
        The number of values behind the correlations.
    order
        1, 2 or 3.
    """
    if order is None:
        order = compare_orders(correlations, size).bic.idxmin()
    elif order not in ORDERS:
        raise InputError(f"The order must be 1, 2 or 3, not {order!r}.")
    return yule_walker(correlations[..., : int(order)])


def lag_correlations(series: Any, *, periodic: bool = False) -> np.ndarray:
    """What `yule_walker` takes: r at lags 1 to 3, for the whole series or for each calendar month.

    Parameters
    ----------
    series
        Standardised values in order of time; if `periodic`, monthly and with a date index.
    periodic
        Treat each calendar month separately.

    References
    ----------
    Leas Domínguez (1977), equations 3.5 and 3.48.
    """
    if periodic:
        r = np.column_stack([monthly_correlation(series, lag) for lag in ORDERS])
        return r.clip(-MAX_PERIODIC_CORRELATION, MAX_PERIODIC_CORRELATION)
    return autocorrelation(series, max(ORDERS))


def fit_autoregression(series: Any, order: int | None = None, *, periodic: bool = False) -> Autoregression:
    """Fit AR(1), AR(2) or AR(3) to a standardised series; the BIC chooses unless `order` is given.

    Parameters
    ----------
    series
        Standardised values in order of time; if `periodic`, monthly and with a date index.
    order
        1, 2 or 3.
    periodic
        Treat each calendar month separately.

    References
    ----------
    Leas Domínguez (1977), section 3.1.2.6, equation 3.33.
    """
    return choose_autoregression(lag_correlations(series, periodic=periodic), len(series), order)
