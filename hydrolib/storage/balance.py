"""The water balance under every simulation: inflow, losses, releases in priority, spill."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrolib.storage.lake import Lake

# A shortfall below this share of the mean draft is rounding, not failure.
ROUNDING = 1e-9
# Up to this many runs, Python floats are quicker than one NumPy call per step.
_FEW_RUNS = 12
_MAX_PASSES = 30


@dataclass(frozen=True, eq=False)
class Zone:
    """A step that opens below the volume `below` gets `supply` of the demands at the positions `demands`."""

    below: np.ndarray
    supply: np.ndarray
    demands: Sequence[int] = (0,)


@dataclass(frozen=True, eq=False)
class Balance:
    """What `balance` found. Series have time on the last axis, and are worked out when first asked for."""

    demands: Sequence[np.ndarray]
    zones: Sequence[Zone]
    capacity: np.ndarray
    start: np.ndarray
    target: np.ndarray  # the demands after rationing, summed
    surplus: np.ndarray  # what would be left above the outlet after the whole target; negative if short
    lake_loss: np.ndarray | None

    @cached_property
    def storage(self) -> np.ndarray:
        """The live storage at the end of each step; negative where losses drew the lake below its outlet."""
        lowest = 0 if self.lake_loss is None else np.minimum(self.surplus + self.target, 0)
        return np.clip(self.surplus, lowest, self.capacity)

    @cached_property
    def opening(self) -> np.ndarray:
        """The live storage at the start of each step."""
        opening = np.empty_like(self.storage)
        opening[..., 0], opening[..., 1:] = self.start, self.storage[..., :-1]
        return opening

    @cached_property
    def release(self) -> np.ndarray:
        """The volume supplied to all the demands."""
        return np.clip(self.surplus + self.target, 0, self.target)

    @property
    def spill(self) -> np.ndarray:
        return np.maximum(self.surplus - self.capacity, 0)

    @property
    def loss(self) -> np.ndarray:
        """The lake's net loss. Without a lake, the part of a negative inflow that found no water to take."""
        return np.minimum(self.surplus + self.target, 0) if self.lake_loss is None else self.lake_loss

    @cached_property
    def rations(self) -> list[np.ndarray]:
        """What the zones allow each demand."""
        return [
            demand * _share(self.opening, [(z.below, z.supply) for z in self.zones if n in z.demands])
            for n, demand in enumerate(self.demands)
        ]

    @cached_property
    def releases(self) -> list[np.ndarray]:
        """The volume supplied to each demand."""
        if len(self.demands) == 1:
            return [self.release]
        left, releases = self.release, []
        for ration in self.rations:
            releases.append(np.minimum(ration, left))
            left = left - releases[-1]
        return releases

    @property
    def ran_dry(self) -> np.ndarray:
        """True for each step in which the water did not cover even the rationed demands."""
        target = compact(self.target)
        rounding = ROUNDING * target.mean(axis=-1, keepdims=True)
        return (self.surplus < -rounding) & (target > rounding)


def balance(
    inflow: np.ndarray,
    demands: Sequence[np.ndarray],
    capacity: np.ndarray,
    start: np.ndarray,
    *,
    lake: Lake | None = None,
    zones: Sequence[Zone] = (),
    silt: ArrayLike = 0.0,
    by_storage: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Balance:
    """Run a reservoir. Nothing is checked here: `simulate` and `Site.run` are the ways in.

    All arrays are volumes in one unit and broadcast together, with time on the last axis, so one call
    runs many traces, capacities and rules.

    Parameters
    ----------
    inflow, demands
        Per step. The demands are served in their order.
    capacity, start
        The live storage above which a step spills, and the first step's opening storage (no time axis).
    lake, zones
        The losses, and the rationing. Of the zones that apply to a demand, the lowest supply wins.
    silt
        The volume of sediment on which the live storage lies, which widens the lake.
    by_storage
        Multiplies a single demand by a function of the step's mean volume above the outlet, as the flow
        for a given power depends on the head.

    Examples
    --------
    >>> run = balance(np.zeros(3), [np.ones(3), np.full(3, 2.0)], np.array([9.0]), np.array(5.0))
    >>> run.releases
    [array([1., 1., 0.]), array([2., 1., 0.])]
    """
    series = [inflow, capacity, start[..., None], *demands, *(x for z in zones for x in (z.below, z.supply))]
    shape = np.broadcast_shapes(*map(np.shape, series))
    # Fortran order keeps the runs of one step together in memory.
    surplus, loss = np.empty(shape, order="F"), None
    if lake is None and not zones and by_storage is None:
        target = np.broadcast_to(reduce(np.add, demands) if demands else 0.0, shape)
        carry(np.subtract(inflow, target, out=surplus), capacity, start)
        return Balance(demands, zones, capacity, start, target, surplus, loss)

    def steps(values: ArrayLike) -> Sequence:
        return _by_step(values, shape[-1])

    # Demands under the same zones are rationed as one.
    groups: dict[tuple[int, ...], np.ndarray] = {}
    for n, demand in enumerate(demands):
        rule = tuple(i for i, zone in enumerate(zones) if n in zone.demands)
        groups[rule] = groups.get(rule, 0) + compact(demand)
    asked = [(rule, iter(steps(demand))) for rule, demand in groups.items()]
    limits = [zip(steps(zone.below), steps(zone.supply), strict=True) for zone in zones]
    depths = lake.net_depth(np.broadcast_to(0.0, shape)) if lake else 0.0
    target, loss = np.empty_like(surplus), np.empty_like(surplus) if lake else None
    held = start
    for step, (gain, top, depth, bed) in enumerate(
        zip(*map(steps, (inflow, capacity, depths, silt)), strict=True)
    ):
        now = [next(limit) for limit in limits]
        whole: Any = sum(next(demand) * _share(held, [now[i] for i in rule]) for rule, demand in asked)
        wanted, closing = whole, held
        for attempt in range(_MAX_PASSES):
            if by_storage:
                previous, wanted = wanted, whole * by_storage((held + closing) / 2 + bed)
                if attempt and (np.abs(wanted - previous) <= 1e-6 * wanted).all():
                    wanted = previous
                    break
            lost = lake.loss(held, gain, wanted, depth, top, bed) if lake else 0.0
            available = held + gain - lost
            left = available - wanted
            closing = np.minimum(np.maximum(left, np.minimum(available, 0) if lake else 0), top)
            if not by_storage:
                break
        surplus[..., step], target[..., step], held = left, wanted, closing
        if loss is not None:
            loss[..., step] = lost
    return Balance(demands, zones, capacity, start, target, surplus, loss)


def _share(storage: np.ndarray, limits: Sequence[tuple[np.ndarray, np.ndarray]]) -> np.ndarray | float:
    shares = [np.where(storage < below, supply, 1.0) for below, supply in limits]
    return reduce(np.minimum, shares) if shares else 1.0


def compact(values: ArrayLike) -> np.ndarray:
    """An array without the repetitions that broadcasting gave it."""
    values = np.atleast_1d(values)
    return values[tuple(slice(None if stride else 1) for stride in values.strides)]


def _by_step(values: ArrayLike, steps: int) -> Sequence:
    """A series step by step: plain floats if all runs share it, else an array of the runs."""
    values = compact(values)
    if values.size == values.shape[-1]:
        return np.broadcast_to(values.ravel(), steps).tolist()
    values = np.asfortranarray(values)
    return [values[..., 0]] * steps if values.shape[-1] == 1 else list(np.moveaxis(values, -1, 0))


def carry(gain: np.ndarray, capacity: np.ndarray, start: np.ndarray) -> None:
    """Add to each step's gain, in place, the storage that the step before left in a sealed reservoir."""
    runs, steps = gain.shape[:-1], gain.shape[-1]
    if gain.size > _FEW_RUNS * steps:
        held, empty = np.empty_like(gain[..., 0]), np.zeros_like(gain[..., 0])
        held[...] = start
        for surplus, top in zip(np.moveaxis(gain, -1, 0), _by_step(capacity, steps), strict=True):
            surplus += held
            np.minimum(np.maximum(surplus, empty, out=held), top, out=held)
        return
    tops, starts = np.broadcast_to(capacity, gain.shape), np.broadcast_to(start, runs)
    for run in np.ndindex(runs):
        stored, trace = float(starts[run]), []
        for change, top in zip(gain[run].tolist(), tops[run].tolist(), strict=True):
            stored += change
            trace.append(stored)
            if stored > top:
                stored = top
            elif stored < 0.0:
                stored = 0.0
        gain[run] = trace
