"""The smallest reservoir that never fails on a given sequence of inflows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrolib.errors import InputError
from hydrolib.results import Result
from hydrolib.storage.seasons import ByMonth
from hydrolib.storage.volumes import as_volumes

# Sums that are equal on paper differ by rounding: this share of the turnover counts as a tie.
_TIE = 1e-10
_FEW_TRACES = 64
_BLOCK = 2048  # traces stepped together, so that their state stays in the processor's cache


@dataclass(frozen=True, repr=False, eq=False)
class CriticalPeriod(Result):
    """The drawdown that sets the capacity: its first and last steps, counted from 0.

    In a second cycle the steps go on past the end of the record.
    """

    first: int
    last: int
    steps: int


@dataclass(frozen=True, repr=False, eq=False)
class SequentPeak(Result):
    """`capacity` and `sustainable` hold one value per trace; a single trace gives plain numbers."""

    capacity: Any
    sustainable: Any
    cycles: int
    inflow: np.ndarray = field(repr=False)
    draft: np.ndarray = field(repr=False)
    order: np.ndarray = field(repr=False)  # the step of the inflow that each step of the run uses

    @property
    def deficit(self) -> np.ndarray:
        """How far below full the reservoir stands at the end of each step, over all cycles."""
        return _deficits(self.inflow, self.draft, self.order)

    def critical_period(self) -> CriticalPeriod | None:
        """The first deepest drawdown of a single trace, or None when no storage is needed."""
        if self.inflow.ndim != 1:
            raise InputError("A critical period belongs to one trace. Call sequent_peak on that trace.")
        deficit, tie = self.deficit, _TIE * self.draft.sum()
        if deficit.max() <= tie:
            return None
        last = int(np.argmax(deficit >= deficit.max() - tie))
        full = np.flatnonzero(deficit[:last] <= tie)
        first = int(full[-1]) + 1 if full.size else 0
        return CriticalPeriod(first, last, last - first + 1)

    def to_frame(self) -> pd.DataFrame:
        """A row per trace."""
        return pd.DataFrame({"capacity": np.ravel(self.capacity), "sustainable": np.ravel(self.sustainable)})


def sequent_peak(
    inflow: ArrayLike, draft: ArrayLike | ByMonth, *, cycles: int = 2, season: int = 1
) -> SequentPeak:
    r"""Smallest storage that supplies `draft` without a shortfall, starting full.

    Parameters
    ----------
    inflow
        Volumes per step in any one unit: time on the last axis, any number of traces before it.
    draft
        Volume asked for in each step, in the same unit: one, one per step, a `ByMonth`, or twelve
        that repeat from the first step.
    cycles
        Times the sequence is run. Two join a drought at its end to one at its start; one gives the
        need over this period alone.
    season
        Give 12 for months that are not a whole number of years. A repeat then begins at the calendar
        month that follows the last, so that one dry season is not joined to another.

    Returns
    -------
    SequentPeak
        ``.capacity`` in the unit of the inflow, one per trace; ``.critical_period()``; ``.deficit``.

    Notes
    -----
    The capacity is the largest :math:`d_t = \max(0, d_{t-1} + D_t - X_t)`, with :math:`d_0 = 0`. This is
    the deepest fall of the mass curve from a peak: the algorithm of Thomas (1963), as given by Leas
    Domínguez (1977), section 3.3.1 and equation 3.74.

    No storage sustains a draft above the mean inflow, and ``.sustainable`` is then false. With
    more than one cycle such a trace gets an infinite capacity; if all do, `InputError` is raised.

    Examples
    --------
    >>> from hydrolib import sequent_peak
    >>> sequent_peak([6, 1, 1, 4, 1, 1, 9, 9], 3).capacity
    7.0
    """
    if not isinstance(cycles, int | np.integer) or cycles < 1:
        raise InputError(f"cycles is {cycles!r}. Give 1 for one pass, or 2 for a record that repeats.")
    if not isinstance(season, int | np.integer) or season < 1:
        raise InputError(f"season is {season!r}. Give the number of steps in a year, such as 12.")
    inflows, drafts = as_volumes(inflow, draft)
    steps = inflows.shape[-1]
    order = np.concatenate([np.arange(steps), np.tile(np.arange(steps % season, steps), cycles - 1)])
    rows = inflows.reshape(-1, steps), drafts.reshape(-1, steps)
    if len(rows[0]) < _FEW_TRACES:
        capacity = _deficits(*rows, order).max(axis=-1)
    else:
        blocks = (slice(start, start + _BLOCK) for start in range(0, len(rows[0]), _BLOCK))
        capacity = np.concatenate([_deepest(rows[0][b], rows[1][b], order) for b in blocks])
    capacity = capacity.reshape(inflows.shape[:-1])

    sustainable = inflows.sum(axis=-1) >= drafts.sum(axis=-1) * (1 - _TIE)
    if cycles > 1:
        if not sustainable.any():
            raise InputError(
                f"No storage sustains this draft: its mean, {drafts.mean():.6g}, is above the mean inflow, "
                f"{inflows.mean():.6g}. Lower it, or pass cycles=1 for the storage that lasts one pass."
            )
        capacity = np.where(sustainable, capacity, np.inf)
    if inflows.ndim == 1:
        return SequentPeak(float(capacity), bool(sustainable), cycles, inflows, drafts, order)
    return SequentPeak(capacity, sustainable, cycles, inflows, drafts, order)


def _deficits(inflow: np.ndarray, draft: np.ndarray, order: np.ndarray) -> np.ndarray:
    mass = np.cumsum((inflow - draft)[..., order], axis=-1)
    return np.maximum.accumulate(np.maximum(mass, 0), axis=-1) - mass


def _deepest(inflow: np.ndarray, draft: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The recursion on many traces at once, which beats cumulative sums by keeping no history."""
    shortfalls = np.ascontiguousarray((draft - inflow).T)
    deficit, deepest = np.zeros((2, len(inflow)))
    for step in order.tolist():
        deficit += shortfalls[step]
        np.maximum(deficit, 0.0, out=deficit)
        np.maximum(deepest, deficit, out=deepest)
    return deepest
