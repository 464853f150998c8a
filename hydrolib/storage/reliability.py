"""The storage that a reliability needs, and the draft that a storage supports."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from hydrolib.errors import InputError
from hydrolib.storage.balance import ROUNDING, carry, compact
from hydrolib.storage.lake import Lake
from hydrolib.storage.seasons import ByMonth
from hydrolib.storage.simulation import Hedging, as_capacity, simulate, worst_of_year
from hydrolib.storage.volumes import as_volumes

MEASURES = ("time", "annual", "volumetric")
_MAX_DOUBLINGS = 30
_SEARCH_BITS = 36
_VALUES_PER_BLOCK = 30_000  # small enough to stay in the processor's cache


def storage_for(
    inflow: ArrayLike,
    draft: ArrayLike | ByMonth,
    reliability: float,
    *,
    measure: str = "time",
    lake: Lake | None = None,
    hedging: Hedging | None = None,
    steps_per_year: int = 12,
) -> float | np.ndarray:
    """The smallest capacity that supplies `draft` with the given reliability, starting full.

    Parameters
    ----------
    inflow, draft, lake, hedging, steps_per_year
        As in `simulate`.
    reliability
        A share above 0 and up to 1. At 1, with no lake, the answer is the one-pass sequent peak.
    measure
        ``"time"`` (steps fully supplied), ``"annual"`` (years fully supplied) or ``"volumetric"``
        (volume supplied over volume asked for).

    Returns
    -------
    float or ndarray
        One capacity per trace, in the unit of the inflow; inf where losses defeat every capacity.

    Notes
    -----
    The answer holds for these inflows only. No storage sustains a supply (reliability times draft) above
    the mean inflow, and `InputError` is raised if that is so of every trace; among wetter traces, such a
    one gets the capacity that its full start can mine. Time and annual answers without lake or
    hedging are exact, and the rest are searched for. Under hedging a larger reservoir also rations
    earlier, so the capacity found meets the target but a smaller one might too.

    References
    ----------
    The balance is that of `simulate`. At full reliability this is section 3.3.1 of Leas Domínguez (1977).

    Examples
    --------
    >>> storage_for([5, 5, 1, 1], draft=3, reliability=1)
    4.0
    >>> storage_for([5, 5, 1, 1], draft=3, reliability=0.75)
    2.0
    """
    lake = lake and lake.dated(inflow)
    inflow, draft = as_volumes(inflow, draft)
    _check_target(reliability, measure)
    # A lake may gain rain, so only a sealed reservoir can be refused beforehand.
    if lake is None and (inflow.sum(axis=-1) < reliability * draft.sum(axis=-1) * (1 - ROUNDING)).all():
        raise InputError(
            f"No storage sustains a draft of {draft.mean():.6g} at a reliability of {reliability:g}: "
            f"the mean inflow is only {inflow.mean():.6g}. Lower the draft or the reliability."
        )
    if lake is None and hedging is None and measure != "volumetric":
        capacity = _exact_storage(inflow, draft, reliability, steps_per_year if measure == "annual" else None)
    else:

        def too_small(capacity: np.ndarray) -> np.ndarray:
            run = simulate(inflow, draft, capacity, lake=lake, hedging=hedging, steps_per_year=steps_per_year)
            return getattr(run, f"{measure}_reliability") < reliability - 1e-12

        ceiling = lake.largest_capacity if lake else np.inf
        _, capacity = boundary(too_small, draft.mean(axis=-1), ceiling)
    return capacity if capacity.ndim else float(capacity)


def yield_for(
    inflow: ArrayLike,
    capacity: ArrayLike,
    reliability: float,
    *,
    pattern: ArrayLike | ByMonth = 1.0,
    measure: str = "time",
    lake: Lake | None = None,
    hedging: Hedging | None = None,
    steps_per_year: int = 12,
) -> float | np.ndarray:
    """The largest draft that `capacity` supplies with the given reliability, starting full.

    Parameters
    ----------
    inflow, capacity, lake, hedging, steps_per_year
        As in `simulate`.
    reliability, measure
        As in `storage_for`.
    pattern
        The draft in each step is the answer times this. Give a seasonal shape, or the hm³ that
        1 m³/s delivers in each month to have the answer in m³/s.

    Returns
    -------
    float or ndarray
        One yield per trace. With a large capacity it can exceed the mean inflow, by mining the full start.

    References
    ----------
    The inverse of `storage_for`, on the same balance: equations 1.1-1.2 of this book.

    Examples
    --------
    >>> round(yield_for([5, 5, 1, 1], capacity=4, reliability=1), 6)
    3.0
    """
    lake = lake and lake.dated(inflow)
    inflow, pattern = as_volumes(inflow, pattern)
    capacity = as_capacity(capacity, inflow)
    _check_target(reliability, measure)
    if not pattern.any(axis=-1).all():
        raise InputError("The pattern of the draft is zero throughout. Give at least one step a demand.")

    def supplied(rate: np.ndarray) -> np.ndarray:
        draft = rate[..., None] * pattern
        run = simulate(inflow, draft, capacity, lake=lake, hedging=hedging, steps_per_year=steps_per_year)
        return getattr(run, f"{measure}_reliability") >= reliability - 1e-12

    def counted(rate: np.ndarray) -> np.ndarray:
        """The same test for a sealed reservoir, without the series that it does not need."""
        surplus = np.multiply(rate[..., None], -shared, out=np.empty((*rate.shape, steps), order="F"))
        surplus += by_step
        carry(surplus, capacity[..., None], capacity)
        failed = surplus < -ROUNDING * (rate * shared.mean(axis=-1))[..., None]
        if not (shared.all() and rate.all()):
            failed &= (shared > 0) & (rate[..., None] > 0)
        if measure == "annual":
            failed = worst_of_year(failed, steps_per_year)
        return 1 - failed.sum(axis=-1, dtype=np.int32) / failed.shape[-1] >= reliability - 1e-12

    by_step, shared, steps = np.asfortranarray(inflow), compact(pattern), inflow.shape[-1]
    sealed = lake is None and hedging is None and measure != "volumetric"
    rate, _ = boundary(
        counted if sealed else supplied, (inflow.sum(axis=-1) + capacity) / pattern.sum(axis=-1)
    )
    # Step back from the edge, where the shortfall is only just small enough to pass as rounding.
    rate = rate * (1 - 2 * ROUNDING)
    return rate if rate.ndim else float(rate)


def _check_target(reliability: float, measure: str) -> None:
    if np.ndim(reliability) or isinstance(reliability, str) or not 0 < reliability <= 1:
        raise InputError(
            f"Reliability is one share above 0 and up to 1, not {reliability}. Write 0.95 for 95%."
        )
    if measure not in MEASURES:
        raise InputError(f"There is no measure {measure!r}. Choose from {', '.join(MEASURES)}.")


def boundary(
    holds: Callable[[np.ndarray], np.ndarray], guess: np.ndarray, ceiling: float = np.inf, few: int = 16
) -> tuple[np.ndarray, np.ndarray]:
    """Bracket, for each trace, the value above which `holds` turns false. Inf if it never does."""
    low, high = np.zeros(guess.shape), np.minimum(np.where(holds(0 * guess), guess, 0), ceiling)
    for _ in range(_MAX_DOUBLINGS):
        unbounded = holds(high) & (high > 0)
        growing = unbounded & (high < ceiling)
        if not growing.any():
            break
        low, high = np.where(growing, high, low), np.where(growing, np.minimum(2 * high, ceiling), high)
    # One run of the simulator costs much the same as dozens, so up to `few` traces try many cuts at once.
    bits = 1 if guess.size > few else 4
    cuts = (np.arange(1, 2**bits) / 2**bits).reshape(-1, *[1] * guess.ndim)
    for _ in range(_SEARCH_BITS // bits):
        trials = low + cuts * (high - low)
        passed = np.logical_and.accumulate(holds(trials), axis=0)
        low = np.maximum(low, np.where(passed, trials, 0).max(axis=0))
        high = np.minimum(high, np.where(passed, np.inf, trials).min(axis=0))
    return np.where(unbounded, np.inf, low), np.where(unbounded, np.inf, high)


def _exact_storage(
    inflow: np.ndarray, draft: np.ndarray, reliability: float, steps_per_year: int | None
) -> np.ndarray:
    """Rank the capacities that the steps, or the years, need, and read off the one at `reliability`."""
    steps = inflow.shape[-1]
    inflows, drafts = inflow.reshape(-1, steps), draft.reshape(-1, steps)
    capacity, size = np.empty(len(inflows)), max(_VALUES_PER_BLOCK // steps, 1)
    for first in range(0, len(inflows), size):
        block = slice(first, first + size)
        needs = _capacity_each_step_needs(inflows[block], drafts[block])
        if steps_per_year is not None:
            needs = worst_of_year(needs, steps_per_year)
        rank = max(int(np.ceil(reliability * needs.shape[1] - 1e-9)), 1) - 1
        needs.partition(rank, axis=1)
        capacity[block] = needs[:, rank]
    return capacity.reshape(inflow.shape[:-1])


def _capacity_each_step_needs(inflow: np.ndarray, draft: np.ndarray) -> np.ndarray:
    """The smallest capacity with which each step is supplied, whatever fails before it.

    Sum draft less inflow backwards from a step until the sum is no longer positive: from there on even
    an empty reservoir would have served. The largest sum on the way is what the step needs.
    """
    # Each row opens with an infinite total, which stops every search, and then the total at the start.
    totals = np.zeros((len(inflow), inflow.shape[1] + 2))
    np.cumsum(draft - inflow, axis=1, out=totals[:, 2:])
    stop = (totals - ROUNDING * draft.mean(axis=1, keepdims=True)).ravel()
    totals[:, 0], stop[:: totals.shape[1]] = np.inf, -np.inf
    total = totals.ravel()
    # A search opens by crossing its own run of dry steps, over which the total only rises.
    dry = np.r_[False, total[:-1] < stop[1:]]
    back = np.maximum.accumulate(np.arange(total.size) * ~dry)
    lowest = total.take(back)
    back -= 1
    searching = np.flatnonzero(dry & (total.take(back) < stop))
    earlier, limit, least = back.take(searching), stop.take(searching), lowest.take(searching)
    while searching.size:
        # Jump over all that the earlier step has already searched.
        lowest[searching] = np.minimum(least, lowest.take(earlier), out=least)
        back[searching] = earlier = back.take(earlier)
        further = (total.take(earlier) < limit).nonzero()[0]
        searching, earlier = searching.take(further), earlier.take(further)
        limit, least = limit.take(further), least.take(further)
    return (totals[:, 2:] - lowest.reshape(totals.shape)[:, 2:]) * (draft > 0)
