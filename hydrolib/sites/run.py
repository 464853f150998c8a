"""A site laid on a run of months, put through the balance, and read back in an engineer's terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrolib.errors import InputError
from hydrolib.records.calendar import hm3_per_m3s, month_factors
from hydrolib.results import Result
from hydrolib.storage.balance import ROUNDING, Balance, Zone, balance
from hydrolib.storage.lake import Lake, TableShape
from hydrolib.storage.simulation import Simulation
from hydrolib.storage.volumes import finite_array

if TYPE_CHECKING:
    from hydrolib.sites.site import Rationing, Site

_NO_SURFACE = TableShape([0, 1], [0, 0], [0, 1])
_LEAST_HEAD = 1e-3  # m


@dataclass(frozen=True, repr=False, eq=False)
class Run(Result):
    """What a site did. Series are in hm³ a month with time on the last axis; measures are per trace."""

    site: "Site"
    balance: Balance
    dates: pd.PeriodIndex | None
    months: np.ndarray  # 0 for January
    hm3_per_m3s: np.ndarray
    inflow: np.ndarray  # at the dam
    silt: np.ndarray
    depth: np.ndarray  # evaporation less rain, in m
    names: tuple[str, ...]  # of the demands

    @property
    def storage(self) -> np.ndarray:
        """The live storage at the end of each month; negative below the outlet."""
        return self.balance.storage

    @property
    def release(self) -> np.ndarray:
        return self.balance.release

    @property
    def spill(self) -> np.ndarray:
        return self.balance.spill

    @cached_property
    def loss(self) -> np.ndarray:
        """Evaporation and seepage, less rain on the lake."""
        return self.balance.loss + _monthly(self.site.seepage_flow, self.months) * self.hm3_per_m3s

    @cached_property
    def evaporation(self) -> np.ndarray:
        """The part of `loss` that is evaporation less rain."""
        site = self.site
        if not any(map(np.any, (site.seepage, site.seepage_share, site.seepage_flow))):
            return self.loss
        lake, bed = Lake(site.shape or _NO_SURFACE), site.dead + self.silt
        areas = lake.area(self.balance.opening + bed) + lake.area(self.storage + bed)
        return np.minimum(self.depth * areas / 2, self.loss)

    @cached_property
    def demands(self) -> dict[str, Simulation]:
        """Each demand by name, with its `release`, `shortfall`, `failed` and reliabilities."""
        shared = self.spill, self.loss
        return {
            name: Simulation(np.nan, np.broadcast_to(asked, got.shape), self.storage, got, *shared)
            for name, asked, got in zip(self.names, self.balance.demands, self.balance.releases, strict=True)
        }

    @cached_property
    def asked(self) -> np.ndarray:
        """All the demands, before rationing."""
        return sum(self.balance.demands, np.zeros(len(self.months)))

    @cached_property
    def failed(self) -> np.ndarray:
        """True for each month in which a demand got less than it asked for, rationing included."""
        return self.asked - self.release > ROUNDING * self.asked.mean(axis=-1, keepdims=True)

    @property
    def penalty(self) -> np.ndarray:
        """The sum over the months of the squared share of the whole demand that was not supplied."""
        return (((self.asked - self.release) / np.where(self.asked > 0, self.asked, 1)) ** 2).sum(axis=-1)

    def in_years(self, failed: np.ndarray) -> np.ndarray:
        """Whether each year has a failed month. Dated years are water years, and a part counts as one."""
        opens = self.months == (self.months[0] if self.dates is None else self.site.record.water_year - 1)
        opens[0] = True
        return np.logical_or.reduceat(failed, np.flatnonzero(opens), axis=-1)

    @property
    def power(self) -> np.ndarray | None:
        """The mean MW of each month. The turbines take their demands' water, and spill if they can."""
        plant = self.site.plant
        if plant is None:
            return None
        bypass = {demand.name for demand in self.site.demands if not demand.turbined}
        water = self.spill + sum(run.release for name, run in self.demands.items() if name not in bypass)
        head = _head(self.site, (self.balance.opening + self.storage) / 2 + self.silt)
        flow = np.minimum(water / self.hm3_per_m3s, plant.turbine_flow)
        return np.minimum(plant.productivity * head * flow, plant.installed)

    def to_frame(self) -> pd.DataFrame:
        """The balance of a single trace, a row a month. Storage is live storage."""
        if self.storage.ndim > 1:
            raise InputError("The monthly table is for one trace. Run the site on one row of the flows.")
        columns = {
            "opening_hm3": self.balance.opening,
            "inflow_hm3": self.inflow,
            "evaporation_hm3": self.evaporation,
            "seepage_hm3": self.loss - self.evaporation,
            "release_hm3": self.release,
            "spill_hm3": self.spill,
            "storage_hm3": self.storage,
            "level_m": self.site.level(self.storage + self.silt),
            "power_mw": self.power,
        }
        for name, demand in self.demands.items():
            columns |= {f"supplied_hm3: {name}": demand.release, f"shortfall_hm3: {name}": demand.shortfall}
        present = {name: values for name, values in columns.items() if values is not None}
        return pd.DataFrame(present, self.dates).rename_axis("month")

    def _shown(self) -> dict[str, object]:
        return {"site": self.site.name, "months_short": self.failed.sum(axis=-1), "penalty": self.penalty}


def run_site(
    site: "Site",
    flows: ArrayLike | None,
    first: pd.Period | str | int | None,
    start: ArrayLike | None,
    live: ArrayLike | None,
    rationing: "Sequence[Rationing] | None",
    release: ArrayLike | None,
    power: ArrayLike | None,
    age: float | None,
) -> Run:
    """See `Site.run`."""
    if flows is None:
        flows, first = site.record.monthly.to_numpy(), site.record.monthly.index[0]
        age = site.life if age is None else age
    flows = np.atleast_1d(finite_array(flows, "flow"))
    dates, months, factors = _calendar(site.record.monthly.index[-1] + 1 if first is None else first, flows)
    years = (np.arange(len(months)) + 0.5) / 12 if age is None else np.full(len(months), float(age))

    river = flows * (site.scale * _monthly(site.climate.flow, months) * factors)
    if np.any(site.upstream_use):
        river = river - np.clip(river, 0, _monthly(site.upstream_use, months) * factors)

    if live is None and site.live is None:
        raise InputError(f"{site.name} has no size to run. Give full_hm3 in the site file, or pass live=.")
    size = _per_run(site.live if live is None else live, "live storage")
    silt = np.minimum(site.sediment * years, size.max())
    room = np.maximum(size - silt, 0) if site.sediment else size
    top = np.maximum(room - _monthly(site.flood_reserve, months), 0) if np.any(site.flood_reserve) else room
    start = site.start if start is None else start
    opening = top if start is None else _per_run(start, "starting storage", -np.inf) * room[..., :1]

    zones, by_storage = [], None
    names: tuple[str, ...] = ("Release",)
    if power is not None:
        if site.plant is None:
            raise InputError(f"{site.name} has no [plant], so it cannot be run at a constant power.")
        demands = [_per_run(power, "power") / site.plant.productivity * factors]
        by_storage = lambda storage: 1 / np.maximum(_head(site, storage), _LEAST_HEAD)  # noqa: E731
    elif release is not None:
        demands = [np.multiply(_per_run(release, "release"), factors, order="F")]
    else:
        names, demands = tuple(demand.name for demand in site.demands), []
        for demand in site.demands:
            asked = _monthly(demand.flow, months) * (1 + demand.growth) ** years * factors
            demands.append(np.clip(river, 0, asked) if demand.up_to_inflow else asked)
        for rule in site.rationing if rationing is None else rationing:
            limited = [n for n, name in enumerate(names) if name in (rule.demands or names)]
            below = (_monthly(rule.below, months) - ROUNDING) * room
            # A trigger of zero means no rationing, even when the lake is below its outlet.
            zones.append(Zone(np.where(below < 0, -np.inf, below), _per_run(rule.supply, "supply"), limited))

    depth = _net_depth(site, months)
    lost = depth + _monthly(site.seepage, months) / 1000
    lake = None
    if lost.any() or site.seepage_share or (opening < 0).any():  # only a lake holds water below its outlet
        lake = Lake(site.shape or _NO_SURFACE, lost, seepage=site.seepage_share, dead_storage=site.dead)
    gain = river - _monthly(site.seepage_flow, months) * factors if np.any(site.seepage_flow) else river
    done = balance(
        gain, demands, top, opening[..., 0], lake=lake, zones=zones, silt=silt, by_storage=by_storage
    )
    return Run(
        site,
        done,
        dates,
        months,
        factors,
        river,
        silt,
        depth,
        names,
    )


def _calendar(
    first: pd.Period | str | int, flows: np.ndarray
) -> tuple[pd.PeriodIndex | None, np.ndarray, np.ndarray]:
    """The dates, the months from 0, and the hm³ that 1 m³/s delivers in each."""
    steps = flows.shape[-1]
    if first in range(1, 13):
        months = (np.arange(steps) + int(first) - 1) % 12
        return None, months, month_factors(1)[months]
    try:
        dates = pd.period_range(first, periods=steps, freq="M")
    except (ValueError, TypeError):
        raise InputError(f"The first month is a date such as '2020-01', or 1 to 12, not {first!r}.") from None
    return dates, dates.month.to_numpy() - 1, hm3_per_m3s(dates)


def _monthly(values: ArrayLike, months: np.ndarray) -> np.ndarray:
    values = np.atleast_1d(np.asarray(values, dtype=float))
    if values.shape[-1] not in (1, 12):
        raise InputError(f"Give one value, or twelve from January, not {values.shape[-1]}.")
    return values[..., months % values.shape[-1]]


def _per_run(values: ArrayLike | None, what: str, least: float = 0.0) -> np.ndarray:
    array = finite_array(np.asarray(values), what)
    if array.min() < least:
        raise InputError(f"The {what} must be zero or more.")
    return array[..., None]


def _net_depth(site: "Site", months: np.ndarray) -> np.ndarray:
    """Evaporation less rain in m. A warmer climate raises even a negative net evaporation."""
    evaporation, climate = _monthly(site.evaporation, months), site.climate
    change = np.abs(evaporation) * (_monthly(climate.evaporation, months) - 1)
    change += _monthly(climate.added_evaporation, months)
    present = 0 if site.net_of_evaporation else evaporation - _monthly(site.rain, months)
    return (present + change) / 1000


def _head(site: "Site", storage: np.ndarray) -> np.ndarray:
    level, plant = site.level(storage), site.plant
    if level is None or plant is None:
        raise InputError("A power plant needs the lake's levels. Give the site a curve or a shape.")
    return np.maximum(level - (plant.tailwater + plant.head_loss), 0)
