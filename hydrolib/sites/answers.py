"""What a study of a site found."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.results import Result, json_ready
from hydrolib.sites.run import Run
from hydrolib.sites.site import Site


@dataclass(frozen=True)
class CriticalPeriod:
    """From the last full lake to the empty one, at the firm yield. In the futures, the median length."""

    first: pd.Period
    last: pd.Period
    months: int
    design_months: float


@dataclass(frozen=True)
class Energy:
    """MW without outages: the most that every month gives, and the mean under the demands."""

    firm_mw: float
    design_firm_mw: float
    mean_mw: float
    design_mean_mw: float


@dataclass(frozen=True, repr=False, eq=False)
class Study(Result):
    """The answers for one site.

    A name that starts with ``design_``, and any risk, comes from the futures; it is NaN if the record is too
    short for them. A design yield or size is the one that fails in a share `risk` of the futures. Every other
    figure is on the record.

    Attributes
    ----------
    site
        The site as rated. If it had no size, it has the design size; failing that, the record's; and if no
        dam is enough, the size that `warnings` states.
    sizes
        None if a size was given. Otherwise a row per `basis` (``record``, ``design``) and, for a site with
        rationing, per `rationing_accepted`: `live_hm3`, `full_hm3`, `full_level_m` and `area_km2`. The
        volumes are inf where no dam is enough.
    yields
        A row per `measure` (``months``, ``years``) and `reliability`: `yield_m3s`, `design_yield_m3s`.
    curve
        The same by `live_hm3`, for shares of the months. Only the firm yield has a design value.
    demands
        A row per demand: `name`, `mean_m3s`, `months_short`, `time_reliability`, `annual_reliability`,
        `volumetric_reliability`, `worst_shortfall` (a share of that month's demand), `worst_month`, `risk`
        (of any shortfall within the horizon), `risk_beyond_rationing`, the futures' mean
        `design_time_reliability` and `design_volumetric_reliability`, and the `design_worst_shortfall` that a
        share `risk` of them exceed.
    shortfall_risk, risk_by_year, demand_risk_by_year
        The chance that some demand falls short: within the horizon, up to each year, and that by demand.
    critical_period, firm_run
        The drought that sets the firm yield, and the record run at that yield.
    run
        The record run with the demands, or at the firm yield if there are none. ``run.to_frame()`` is the
        dated monthly balance.
    filling
        Rows ``record`` and ``design``: the `median_months` and `p90_months` that an empty valley takes to
        fill while serving the demands (inf if beyond the horizon), and the share `never_filled` within it.
    water_balance
        The hm³ a year of `inflow`, `evaporation`, `seepage`, `release`, `spill` and `storage_change`, in the
        columns ``record`` and ``design``.
    climates, climate_demands
        A row per climate case: `name`, `inflow_m3s`, the firm `yield_m3s` and `design_yield_m3s`,
        `months_short`, `volumetric_reliability`, `risk`, `mean_mw` and `design_mean_mw`; and each case's
        own `demands`, in the same order.
    """

    site: Site
    risk: float
    horizon: int
    traces: int  # 0 if the record is too short for futures
    seed: int
    persistence: str
    delay: int
    inflow_m3s: float  # the record's mean at the dam
    sizes: pd.DataFrame | None
    yields: pd.DataFrame
    curve: pd.DataFrame
    demands: pd.DataFrame
    shortfall_risk: float
    risk_by_year: pd.Series
    demand_risk_by_year: pd.DataFrame
    critical_period: CriticalPeriod
    firm_run: Run
    run: Run
    energy: Energy | None
    filling: pd.DataFrame
    water_balance: pd.DataFrame
    climates: pd.DataFrame
    climate_demands: tuple[pd.DataFrame, ...]
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def no_dam_is_enough(self) -> bool:
        """Whether a size was asked for and none was found, so that the site is rated at a stand-in."""
        return self.sizes is not None and bool(np.isinf(self.sizes.live_hm3[:2].dropna().iloc[-1]))

    @property
    def firm_yield(self) -> float:
        """The constant m³/s that every month of the record supplies."""
        return float(self.yields.yield_m3s.iloc[0])

    @property
    def design_yield(self) -> float:
        """The constant m³/s with a chance `risk` of any shortfall within the horizon."""
        return float(self.yields.design_yield_m3s.iloc[0])

    def to_dict(self) -> dict[str, Any]:
        """What ``hydrolib study --json`` prints. What is unknown or infinite is None."""
        site, months = self.site, self.site.record.monthly.index
        yields = {measure: rows.drop(columns="measure") for measure, rows in self.yields.groupby("measure")}
        sizes = None if self.sizes is None else self.sizes.assign(enough=self.sizes.live_hm3 < np.inf)
        content = {
            "name": site.name,
            "record": {"name": site.record.name, "first": months[0], "last": months[-1]},
            **{
                name: getattr(self, name)
                for name in ("risk", "horizon", "traces", "seed", "persistence", "delay")
            },
            "inflow_m3s": self.inflow_m3s,
            "dead_hm3": site.dead,
            "live_hm3": None if self.no_dam_is_enough else site.live,
            "rated_live_hm3": site.live,
            "sizes": sizes,
            "yields": yields["months"],
            "annual_yields": yields["years"],
            "demands": self.demands,
            "penalty": self.run.penalty,
            "shortfall_risk": self.shortfall_risk,
            "risk_by_year": self.risk_by_year.tolist(),
            "critical_period": vars(self.critical_period),
            "firm_energy_mw": self.energy and self.energy.firm_mw,
            "design_firm_energy_mw": self.energy and self.energy.design_firm_mw,
            "mean_energy_mw": self.energy and self.energy.mean_mw,
            "design_mean_energy_mw": self.energy and self.energy.design_mean_mw,
            "filling": self.filling.to_dict("index"),
            "water_balance_hm3_per_year": self.water_balance.to_dict(),
            "climates": [
                case | {"demands": demands}
                for case, demands in zip(self.climates.to_dict("records"), self.climate_demands, strict=True)
            ],
            "curve": self.curve,
            "assumptions": self.assumptions,
            "warnings": self.warnings,
        }
        return json_ready(content)

    def _shown(self) -> dict[str, object]:
        return {
            "site": self.site.name,
            "live_hm3": self.site.live,
            "firm_yield": self.firm_yield,
            "design_yield": self.design_yield,
            "months_short": int(self.run.failed.sum()),
            "shortfall_risk": self.shortfall_risk,
            "warnings": "\n".join(self.warnings) or None,
        }
