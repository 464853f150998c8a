"""What follows a stretch of fractional Gaussian noise whose mean is unknown."""

from functools import lru_cache

import numpy as np
from scipy import fft, linalg

from hydrolib.structure.hurst import GRID, autocorrelation, colour

_FEW_STEPS = 150  # up to which a Cholesky factor is quicker than a Fourier transform


def noise_width(known: int, steps: int) -> int:
    """How many standard normal values `continued` takes for each trace."""
    return steps if steps <= _FEW_STEPS else 2 * fft.next_fast_len(known + steps, real=True)


def continued(
    past: np.ndarray, latest: np.ndarray, h: np.ndarray, sd: np.ndarray, white: np.ndarray, steps: int
) -> np.ndarray:
    """The next `steps` values of each trace: the best linear forecast, plus a draw of its error.

    All traces share `past`. Each then has its own row of `latest` values, its own H and standard
    deviation, and a row of `white` noise.
    """
    known = len(past) + latest.shape[1]
    free = None if white.shape[1] == steps else colour(h, white)[:, -known - steps :]
    future = np.empty((len(h), steps))
    for value in np.unique(h).tolist():
        rows, weights = np.flatnonzero(h == value), _forecast_weights(value, known, steps)
        if free is None:
            error = white[rows] @ _error_factor(value, known, steps)
        else:  # the error that the same forecast makes on an unrelated trace
            error = free[rows, known:] - free[rows, :known] @ weights
        forecast = past @ weights[: len(past)] + latest[rows] @ weights[len(past) :]
        future[rows] = forecast + sd[rows, None] * error
    return future


@lru_cache(maxsize=len(GRID))
def _forecast_weights(h: float, known: int, steps: int) -> np.ndarray:
    """The weight of each known value (rows) in each forecast; they add up to 1, so the mean drops out."""
    rho = autocorrelation(h, known + steps - 1)
    covariance = linalg.toeplitz(rho[:known], rho)
    solved = np.linalg.solve(covariance[:, :known], np.c_[np.ones(known), covariance[:, known:]])
    mean, weights = solved[:, 0] / solved[:, 0].sum(), solved[:, 1:]
    return weights + np.outer(mean, 1 - weights.sum(axis=0))


@lru_cache(maxsize=len(GRID))
def _error_factor(h: float, known: int, steps: int) -> np.ndarray:
    to_errors = np.vstack([-_forecast_weights(h, known, steps), np.eye(steps)])
    covariance = to_errors.T @ linalg.toeplitz(autocorrelation(h, known + steps - 1)) @ to_errors
    return np.linalg.cholesky(covariance).T
