"""The capacity at which the dam and its shortages together cost least."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrolib.errors import InputError
from hydrolib.results import Result
from hydrolib.storage.simulation import simulate
from hydrolib.storage.volumes import as_volumes, finite_array


@dataclass(frozen=True, repr=False, eq=False)
class Economics(Result):
    """Costs at each capacity tried. `dataclasses.replace` tries another penalty without simulating again."""

    penalty: float
    capacities: np.ndarray = field(repr=False)
    building: np.ndarray = field(repr=False)
    shortfall: np.ndarray = field(repr=False)  # discounted to the start, and averaged over the traces
    time_reliability: np.ndarray = field(repr=False)
    risk: np.ndarray = field(repr=False)  # the share of traces with any shortfall

    def to_frame(self) -> pd.DataFrame:
        """A row per capacity."""
        shortage = self.penalty * self.shortfall
        costs = {"building": self.building, "shortage": shortage, "total": self.building + shortage}
        service = {"time_reliability": self.time_reliability, "risk": self.risk}
        return pd.DataFrame(costs | service, pd.Index(self.capacities, name="capacity"))

    @property
    def best(self) -> pd.Series:
        """The capacity with the lowest total, and its row of `to_frame`."""
        table = self.to_frame().reset_index()
        return table.loc[table.total.idxmin()]

    def _shown(self) -> dict[str, object]:
        return {"penalty": self.penalty, **self.best.to_dict()}


def economic_capacity(
    inflow: ArrayLike,
    draft: ArrayLike,
    cost_curve: ArrayLike,
    penalty: float,
    *,
    discount_rate: float = 0.0,
    points: int = 41,
) -> Economics:
    """Add the cost of building to the expected, discounted cost of shortages, over a range of capacities.

    Parameters
    ----------
    inflow, draft
        Monthly volumes, as in `simulate`. Each trace is one possible life of the dam, starting full.
    cost_curve
        Rows of capacity and cost, joined by straight lines. Its own capacities are tried, and
        `points` more spread evenly between its ends.
    penalty
        The cost of each unit of volume not supplied.
    discount_rate
        Per year.

    Examples
    --------
    >>> float(economic_capacity([5, 5, 1, 1], 3, [[0, 0], [10, 10]], penalty=2).best.capacity)
    4.0
    """
    inflow, draft = as_volumes(inflow, draft)
    curve = finite_array(cost_curve, "cost curve")
    if curve.ndim != 2 or curve.shape[1] != 2 or len(curve) < 2 or (np.diff(curve[:, 0]) <= 0).any():
        raise InputError("Give the cost curve as two or more rows of capacity and cost, smallest first.")
    if not (0 <= penalty < np.inf and 0 <= discount_rate < 1):
        raise InputError("The penalty must be zero or more, and the discount rate a share: 0.06 for 6%.")
    capacities = np.union1d(np.linspace(curve[0, 0], curve[-1, 0], points), curve[:, 0])
    discount = (1 + discount_rate) ** -(np.arange(1, inflow.shape[-1] + 1) / 12)
    runs = (simulate(inflow, draft, capacity) for capacity in capacities)
    means = [
        (np.mean(r.shortfall @ discount), 1 - r.failed.mean(), r.failed.any(axis=-1).mean()) for r in runs
    ]
    return Economics(penalty, capacities, np.interp(capacities, *curve.T), *np.transpose(means))
