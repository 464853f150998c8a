"""Twelve values laid on the steps of an inflow."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrolib.errors import InputError, warn
from hydrolib.records.calendar import MONTH_NAMES


@dataclass(frozen=True, eq=False)
class ByMonth:
    """Twelve values from January, which follow the dates of the inflow wherever it starts.

    Give one for a draft, a pattern, or a lake's evaporation or rain. Twelve plain values instead repeat
    from the first step, whatever its date.

    Parameters
    ----------
    values
        The amount per step in January, February, and so on.

    Examples
    --------
    >>> from hydrolib import simulate
    >>> inflow = pd.Series(20.0, pd.period_range("1957-11", periods=3, freq="M"))
    >>> simulate(inflow, ByMonth(range(1, 13)), capacity=0).release
    array([11., 12.,  1.])
    """

    values: ArrayLike

    def __post_init__(self) -> None:
        if np.shape(self.values) != (12,):
            raise InputError(f"ByMonth takes twelve values, January first, not {np.size(self.values)}.")

    def starting(self, month: int) -> np.ndarray:
        """The values in the order of an undated inflow whose first step is `month`, 1 to 12."""
        return np.roll(self.values, 1 - month)


def on_steps(values: Any, inflow: Any, what: str) -> Any:
    """A `ByMonth` as one value per step. Anything else is left alone, but queried if it misses its dates."""
    months = _months(inflow)
    if isinstance(values, ByMonth):
        if months is None:
            raise InputError(
                f"The {what} is given by month, but the inflow has no dates. Pass a dated Series such as "
                "record.volumes, or name the first step's month: ByMonth(...).starting(10)."
            )
        return np.asarray(values.values)[months - 1]
    if months is not None and len(months) >= 12 and _is_seasonal(values):
        own = _months(values)
        if not np.array_equal(np.resize(np.arange(1, 13) if own is None else own, len(months)), months):
            warn(
                f"The twelve values of the {what} repeat from the first step, which is in "
                f"{MONTH_NAMES[months[0] - 1]}, and take no notice of the dates. If they run from January, "
                "pass hydrolib.ByMonth(values). If this is what you mean, pass inflow.to_numpy()."
            )
    return values


def _months(series: Any) -> np.ndarray | None:
    """The calendar month of each step, if the steps are dated."""
    steps = series.axes[-1] if isinstance(series, pd.Series | pd.DataFrame) else None
    return steps.month.to_numpy() if isinstance(steps, pd.PeriodIndex | pd.DatetimeIndex) else None


def _is_seasonal(values: Any) -> bool:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        return False  # refused later, with its own message
    return array.shape[-1:] == (12,) and bool(np.ptp(array, axis=-1).any())
