"""How a site of a given size fares over some lives: its demands, water balance, filling and worst drought."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.sites.run import Run
from hydrolib.sites.search import Lives
from hydrolib.sites.site import Site
from hydrolib.storage.balance import ROUNDING

FLOWS = ("inflow", "evaporation", "seepage", "release", "spill", "storage_change")
_MEASURES = ("first_short", "beyond_rationing", "time", "volumetric", "worst")


@dataclass(frozen=True, eq=False)
class Rating:
    """The measures of every life."""

    demands: dict[str, pd.DataFrame]  # by name: a row per life, and the columns of _MEASURES
    water: pd.Series  # the mean hm³ a year of each of FLOWS
    mean_power: float

    @property
    def first_short(self) -> pd.DataFrame:
        """The month, from 0, of each life's first shortfall in each demand; inf if it has none."""
        return pd.DataFrame({name: lives.first_short for name, lives in self.demands.items()})


def rate(site: Site, lives: Lives | None, **given: Any) -> Rating:
    """Run the site once over the lives. Without lives, every measure is NaN."""
    names = [demand.name for demand in site.demands]
    if lives is None:
        unknown = pd.DataFrame(np.nan, [0], _MEASURES)
        return Rating(dict.fromkeys(names, unknown), pd.Series(np.nan, FLOWS), np.nan)
    water, power, measures = [], [], []
    for _, run in lives.runs(site, **given):
        series = run.inflow, run.evaporation, run.loss - run.evaporation, run.release, run.spill
        means = [np.mean(values, axis=-1) for values in (*series, run.storage - run.balance.opening)]
        water.append(12 * np.column_stack(means))
        generated = run.power
        power.append(np.nan if generated is None else np.average(generated, -1, run.hm3_per_m3s))
        measures.append([_measure(run, n) for n in range(len(names))])
    return Rating(
        {
            name: pd.concat([batch[n] for batch in measures], ignore_index=True)
            for n, name in enumerate(names)
        },
        pd.Series(np.concatenate(water).mean(axis=0), FLOWS),
        float(np.hstack(power).mean()),
    )


def demand_table(run: Run, futures: Rating, risk: float) -> pd.DataFrame:
    """The `Study.demands` of a run on the record and a rating on the futures."""
    rows = []
    for name, lives in futures.demands.items():
        served, share = run.demands[name], _share_short(run, name)
        rows.append(
            {
                "name": name,
                "mean_m3s": served.draft.sum() / run.hm3_per_m3s.sum(),
                "months_short": int(served.failed.sum()),
                "time_reliability": served.time_reliability,
                "annual_reliability": 1 - run.in_years(served.failed).mean(),
                "volumetric_reliability": served.volumetric_reliability,
                "worst_shortfall": share.max(),
                "worst_month": run.dates[share.argmax()] if share.any() and run.dates is not None else pd.NaT,
                "risk": within(lives.first_short, np.inf),
                "risk_beyond_rationing": lives.beyond_rationing.mean(),
                "design_time_reliability": lives.time.mean(),
                "design_volumetric_reliability": lives.volumetric.mean(),
                "design_worst_shortfall": lives.worst.quantile(1 - risk, "lower"),
            }
        )
    return pd.DataFrame(rows)


def within(first_short: pd.Series, months: float) -> float:
    """The share of the lives that fall short within so many months."""
    return float((first_short < months).mean()) if first_short.notna().any() else np.nan


def filling(site: Site, lives: Lives | None) -> dict[str, float]:
    """How long an empty valley takes to fill, up to any flood reserve, while serving the demands."""
    months = np.array([np.nan])
    if lives is not None:
        size = max(site.live or 0.0, ROUNDING * site.dead, ROUNDING)  # the start is a share of it
        empty = replace(site, live=size, start=-site.dead / size)
        months = lives.each(empty, lambda run: _first(run.balance.surplus >= run.balance.capacity) + 1)
    median, slow = np.sort(months)[np.ceil(np.array([0.5, 0.9]) * len(months)).astype(int) - 1]
    return {
        "median_months": median,
        "p90_months": slow,
        "never_filled": 1 - within(pd.Series(months), np.inf),
    }


def record_from_each_year(site: Site) -> Lives | None:
    """The record's whole years, started from each in turn and repeated to fill the life."""
    years = site.record.by_year.to_numpy()
    if not len(years):
        return None
    order = (np.arange(len(years))[:, None] + np.arange(site.life)) % len(years)
    return Lives(years[order].reshape(len(years), -1), site.record.water_year)


def drawdown(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """The first and last month of the fall from a full lake to the moment when water was shortest."""
    surplus = run.balance.surplus
    last, steps = surplus.argmin(axis=-1), np.arange(surplus.shape[-1])
    full = (surplus >= run.balance.capacity) & (steps < last[..., None])
    return np.where(full, steps, -1).max(axis=-1) + 1, last


def _measure(run: Run, position: int) -> pd.DataFrame:
    name = run.names[position]
    served, ration = run.demands[name], run.balance.rations[position]
    beyond = served.failed & (served.release < ration * (1 - ROUNDING))
    measures = (
        _first(served.failed),
        beyond.any(axis=-1),
        served.time_reliability,
        served.volumetric_reliability,
        _share_short(run, name).max(axis=-1),
    )
    return pd.DataFrame(np.column_stack(measures), columns=_MEASURES)


def _share_short(run: Run, name: str) -> np.ndarray:
    served = run.demands[name]
    return served.shortfall / np.where(served.failed, served.draft, 1)


def _first(happened: np.ndarray) -> np.ndarray:
    return np.where(happened.any(axis=-1), happened.argmax(axis=-1), np.inf)
