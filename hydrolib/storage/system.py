"""Sequent peak for several linked reservoirs: how much capacity must exist by each date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrolib.results import Result
from hydrolib.storage.volumes import as_volumes


@dataclass(frozen=True, repr=False, eq=False)
class CapacitySchedule(Result):
    """`mass` and `capacity` hold a value for the start and for the end of every step."""

    mass: np.ndarray
    capacity: np.ndarray
    final_capacity: float
    initial_storage: float

    def to_frame(self) -> pd.DataFrame:
        """A row per date, from 0."""
        return pd.DataFrame({"mass": self.mass, "capacity": self.capacity}).rename_axis("step")


def capacity_schedule(inflow: ArrayLike, draft: ArrayLike) -> CapacitySchedule:
    """The total capacity that a system of sites needs by each date.

    Parameters
    ----------
    inflow, draft
        Volumes per step in any one unit, with sites on the first axis and time on the last. Water moves
        freely between the sites.

    Notes
    -----
    A drawdown needs its capacity from the date at which filling for it has to begin. The final capacity
    is the one-pass `sequent_peak` of the totals. The algorithm is that of Young and Puentes (1969), as
    given by Leas Domínguez (1977), section 3.3.3, on the mass curve of equation 3.78.

    Examples
    --------
    >>> capacity_schedule([5, 2, 6, 2, 7, 1, 2, 6], 3).capacity.tolist()
    [1.0, 1.0, 1.0, 1.0, 3.0, 3.0, 3.0, 3.0, 3.0]
    """
    inflows, drafts = as_volumes(inflow, draft)
    net = (inflows - drafts).reshape(-1, inflows.shape[-1]).sum(axis=0)
    mass = np.concatenate([[0.0], np.cumsum(net)])
    needed = np.zeros_like(mass)
    # Dates lower than all that followed, each with the highest mass since the one before it.
    lows: list[tuple[int, float]] = []
    for date, level in enumerate(mass):
        peak = level
        while lows and mass[lows[-1][0]] >= level:
            peak = max(peak, lows.pop()[1])
        start = lows[-1][0] if lows else 0
        needed[start] = max(needed[start], peak - level)
        lows.append((date, peak))
    capacity = np.maximum.accumulate(needed)
    return CapacitySchedule(mass, capacity, float(capacity[-1]), abs(float(mass.min())))
