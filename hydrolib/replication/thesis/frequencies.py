"""How the thesis groups 50 capacities into classes and describes the Pearson curves fitted to them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

SERIES = 50
CLASSES = 11  # ten span the sample, and the last stays empty
DEGREES_OF_FREEDOM = {"I": 6, "III": 7}
# From moments with divisor n to the printed S and AS. The second is the factor of `thesis_moments`.
SD_FACTOR = np.sqrt(SERIES / (SERIES - 1))
SKEW_FACTOR = SERIES * (SERIES - 1) / (SERIES - 2) ** 2 / SD_FACTOR**3


def class_limits(smallest: float, largest: float) -> np.ndarray:
    """The twelve limits of the classes."""
    return np.linspace(smallest, largest + (largest - smallest) / 10, CLASSES + 1)


def grouped(capacities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each capacity's class, from 0, and that class's midpoint. Experiments are on the first axis."""
    smallest = capacities.min(axis=-1, keepdims=True)
    width = np.ptp(capacities, axis=-1, keepdims=True) / 10
    classes = np.minimum((capacities - smallest) // width, 9).astype(int)
    return classes, smallest + (classes + 0.5) * width


def class_table(limits: np.ndarray, observed: np.ndarray, law: Any) -> pd.DataFrame:
    """The layout of Tables 30-31, with exact areas under the curve; the outer classes take its tails."""
    expected = SERIES * np.diff(law.cdf(limits[1:-1]), prepend=0, append=1)
    columns = {
        "From": limits[:-1],
        "To": limits[1:],
        "Midpoint": (limits[:-1] + limits[1:]) / 2,
        "Observed": observed,
        "Observed, cumulative": observed.cumsum() / SERIES,
        "Expected": expected,
        "Expected, cumulative": expected.cumsum() / SERIES,
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, CLASSES + 1, name="Class"))


def chi_square(classes: pd.DataFrame) -> float:
    """χ² of a `class_table`, with no pooling of thin classes."""
    return float(((classes["Observed"] - classes["Expected"]) ** 2 / classes["Expected"]).sum())


def printed_moments(midpoints: np.ndarray) -> dict[str, np.ndarray]:
    """The mean, S and AS of Tables 32-33, along the last axis."""
    return {
        "Mean": midpoints.mean(axis=-1),
        "S": midpoints.std(axis=-1) * SD_FACTOR,
        "AS": stats.skew(midpoints, axis=-1) * SKEW_FACTOR,
    }


def type_one(s: float, skew: float, m2: float) -> dict[str, float]:
    """The constants of y = Ye (1 + x/A1)^m1 (1 - x/A2)^m2, with x from the mean, given S, AS and m2."""
    b = m2 + 1

    def skewness(a: float) -> float:
        return 2 * (b - a) * np.sqrt((a + b + 1) / (a * b)) / (a + b + 2)

    a = optimize.brentq(lambda a: skewness(a) - skew / SKEW_FACTOR, 1e-6, 1e3)
    span = s / SD_FACTOR * (a + b) * np.sqrt((a + b + 1) / (a * b))
    below = span * a / (a + b)
    ordinate = SERIES * stats.beta.pdf(below, a, b, scale=span)
    return {"I: m1": a - 1, "I: A1": below, "I: A2": span - below, "I: Ye": ordinate}


def type_three(s: float, skew: float) -> dict[str, float]:
    """The constants of the gamma curve. A runs from its start to the mode; Ye stands at the mean."""
    shape = (2 * SKEW_FACTOR / skew) ** 2
    rate = np.sqrt(shape) * SD_FACTOR / s
    ordinate = SERIES * rate * stats.gamma.pdf(shape, shape)
    return {"III: γ": rate, "III: p": shape - 1, "III: A": (shape - 1) / rate, "III: Ye": ordinate}


def misread_probability(chi2: float, dof: int) -> float:
    """P(χ²) interpolated in a printed table without dividing by its step: 0.2, or 0.5 beyond 10."""
    step = 0.2 if chi2 < 10 else 0.5
    entry = chi2 // step * step
    below, above = stats.chi2.cdf([entry, entry + step], dof)
    return below + (chi2 - entry) * (above - below)
