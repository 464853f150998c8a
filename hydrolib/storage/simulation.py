"""Run a reservoir through its inflows, step by step, and score how it served the draft."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrolib.errors import InputError
from hydrolib.results import Result
from hydrolib.storage.balance import ROUNDING, Zone, balance
from hydrolib.storage.lake import Lake
from hydrolib.storage.seasons import ByMonth
from hydrolib.storage.volumes import as_volumes

_MEASURES = (
    "time_reliability",
    "annual_reliability",
    "volumetric_reliability",
    "resilience",
    "vulnerability",
)


@dataclass(frozen=True)
class Hedging:
    """Rationing: a step that opens below `trigger` of the capacity supplies only `supply` of the draft.

    Examples
    --------
    >>> simulate([0, 0, 0], 4, capacity=8, hedging=Hedging(trigger=0.75, supply=0.5)).release
    array([4., 2., 2.])
    """

    trigger: float
    supply: float

    def __post_init__(self) -> None:
        if not (0 <= self.trigger <= 1 and 0 <= self.supply <= 1):
            raise InputError(f"The trigger and the supply are shares between 0 and 1, not {self}.")


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Result):
    """What a reservoir did. Series have time on the last axis; each measure has one value per trace."""

    capacity: float | np.ndarray
    draft: np.ndarray = field(repr=False)
    storage: np.ndarray = field(repr=False)  # at the end of the step; negative below the outlet
    release: np.ndarray = field(repr=False)
    spill: np.ndarray = field(repr=False)
    loss: np.ndarray = field(repr=False)  # evaporation and seepage, less rain on the lake
    steps_per_year: int = field(default=12, repr=False)

    @cached_property
    def failed(self) -> np.ndarray:
        """True for each step whose release is below the draft."""
        return self.draft - self.release > ROUNDING * self.draft.mean(axis=-1, keepdims=True)

    @cached_property
    def shortfall(self) -> np.ndarray:
        """The draft that was not supplied in each step."""
        return np.where(self.failed, self.draft - self.release, 0.0)

    @property
    def time_reliability(self) -> float | np.ndarray:
        """The share of steps in which the whole draft was supplied."""
        return _per_trace((~self.failed).mean(axis=-1))

    @property
    def annual_reliability(self) -> float | np.ndarray:
        """The share of years with no failed step, counted from the first step. A last part-year is one."""
        return _per_trace((~worst_of_year(self.failed, self.steps_per_year)).mean(axis=-1))

    @property
    def volumetric_reliability(self) -> float | np.ndarray:
        """The volume supplied over the volume asked for."""
        asked = self.draft.sum(axis=-1)
        return _per_trace(1 - self.shortfall.sum(axis=-1) / np.where(asked > 0, asked, 1))

    @property
    def resilience(self) -> float | np.ndarray:
        """Runs of failure over failed steps: one over a failure's mean length. NaN if nothing failed."""
        with np.errstate(invalid="ignore"):
            return _per_trace(self._run_starts.sum(axis=-1) / self.failed.sum(axis=-1))

    @property
    def vulnerability(self) -> float | np.ndarray:
        """The mean, over runs of failure, of the run's worst shortfall as a share of that step's draft.

        NaN if nothing failed.
        """
        starts = self._run_starts
        shares = self.shortfall[self.failed] / self.draft[self.failed]
        worst = np.zeros(starts.shape)
        worst[starts] = np.maximum.reduceat(shares, np.flatnonzero(starts[self.failed]))
        with np.errstate(invalid="ignore"):
            return _per_trace(worst.sum(axis=-1) / starts.sum(axis=-1))

    @cached_property
    def _run_starts(self) -> np.ndarray:
        return np.diff(self.failed, axis=-1, prepend=False) & self.failed

    def _shown(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("capacity", *_MEASURES)}

    def to_frame(self) -> pd.DataFrame:
        """The measures: a row each for one trace, or a column each and a row per trace for many."""
        if self.storage.ndim == 1:
            return super().to_frame()
        return pd.DataFrame({name: np.ravel(np.asarray(value)) for name, value in self._shown().items()})


def simulate(
    inflow: ArrayLike,
    draft: ArrayLike | ByMonth,
    capacity: ArrayLike,
    *,
    start: float = 1.0,
    lake: Lake | None = None,
    hedging: Hedging | None = None,
    steps_per_year: int = 12,
) -> Simulation:
    """Operate a reservoir: supply the draft while there is water, and spill what does not fit.

    Parameters
    ----------
    inflow, draft
        Volumes per step in any one unit, with time on the last axis and any number of traces before
        it. The draft is one volume, one per step, a `ByMonth`, or twelve that repeat from the first step.
    capacity
        The live storage in the same unit: one value, or an array that broadcasts against the traces.
        Several capacities with one trace give one run each.
    start
        The opening storage as a share of the capacity.
    lake
        Evaporation, rain, seepage and dead storage. Without it nothing is lost.
    hedging
        A rationing rule. A rationed step counts as failed.
    steps_per_year
        Used by the annual reliability alone. Give 1 for annual volumes.

    Returns
    -------
    Simulation
        The series `storage`, `release`, `spill`, `loss`, `shortfall` and `failed`, and the measures
        `time_reliability`, `annual_reliability`, `volumetric_reliability`, `resilience` and `vulnerability`.

    Notes
    -----
    Inflow and release are simultaneous: ``S[t] = min(K, max(0, S[t-1] + X[t] - D[t]))``. Moran's
    chain spills before it releases, and so needs a larger capacity for the same reliability.

    References
    ----------
    Equations 1.1-1.2 of this book, and 13.1-13.3 with a lake. The measures are defined as in the R package
    reservoir, against which they are tested.

    Examples
    --------
    >>> run = simulate([5, 5, 1, 1], draft=3, capacity=3)
    >>> run.storage, run.release, run.spill
    (array([3., 3., 1., 0.]), array([3., 3., 3., 2.]), array([2., 2., 0., 0.]))
    >>> run.time_reliability
    0.75
    """
    lake = lake and lake.dated(inflow)
    inflow, draft = as_volumes(inflow, draft)
    capacity = as_capacity(capacity, inflow)
    if not 0 <= start <= 1:
        raise InputError(f"The start is a share of the capacity between 0 and 1, not {start}.")
    top = capacity[..., None]
    zones = [Zone((hedging.trigger - ROUNDING) * top, np.array(hedging.supply))] if hedging else []
    run = balance(inflow, [draft], top, start * capacity, lake=lake, zones=zones)
    if lake:  # refuses a lake that rose above its table
        lake.shape.level(max(run.start.max(), run.storage.max()) + lake.dead_storage)
    draft = np.broadcast_to(draft, run.storage.shape)
    return Simulation(
        _per_trace(capacity), draft, run.storage, run.release, run.spill, run.loss, steps_per_year
    )


def as_capacity(capacity: ArrayLike, inflow: np.ndarray) -> np.ndarray:
    """Check a capacity and give it one value per run."""
    try:
        capacity = np.asarray(capacity, dtype=float)
        runs = np.broadcast_shapes(capacity.shape, inflow.shape[:-1])
    except (TypeError, ValueError):
        raise InputError(f"Give the capacity as one volume, or one per trace: {inflow.shape[:-1]}.") from None
    if not (np.isfinite(capacity) & (capacity >= 0)).all():
        raise InputError("The capacity must be a finite volume, zero or more.")
    return np.broadcast_to(capacity, runs)


def worst_of_year(values: np.ndarray, steps_per_year: int) -> np.ndarray:
    """The largest value in each year, counting years from the first step."""
    if not (steps_per_year >= 1 and steps_per_year % 1 == 0):
        raise InputError(f"A year has a whole number of steps, at least 1, not {steps_per_year}.")
    return np.maximum.reduceat(values, np.arange(0, values.shape[-1], int(steps_per_year)), axis=-1)


def _per_trace(values: np.ndarray) -> float | np.ndarray:
    return values if values.ndim else float(values)
