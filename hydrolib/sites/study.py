"""The study of a site: each answer on the record and on the design model's futures."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.errors import TooShort, check_traces, warnings_on_result
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.sites import rating, remarks
from hydrolib.sites.answers import CriticalPeriod, Energy, Study
from hydrolib.sites.run import Run
from hydrolib.sites.search import Lives, firm_power, size_needed, yields
from hydrolib.sites.site import Site
from hydrolib.storage.design import check_terms, design_futures

RELIABILITIES = (1.0, 0.98, 0.95, 0.9)
TRACES = 2_000
_IN_TAIL = 20  # futures beyond the risk, at the least
_CURVE = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.75, 1, 1.25, 1.5, 2])  # of the live storage
_RECORD = Lives()


@warnings_on_result()
def study(
    site: Site,
    *,
    risk: float = 0.05,
    horizon: int | None = None,
    traces: int | None = None,
    seed: int = 0,
    persistence: str = "usual",
    delay: int = 0,
) -> Study:
    """Rate a reservoir, after sizing it if it has no size. `Site.study` calls this.

    Parameters
    ----------
    site
        From `read_site`.
    risk, seed, persistence, delay
        As in `design_storage`, whose futures these are.
    horizon
        The years over which the risk is counted, in place of the site's life.
    traces
        The number of futures: 2,000, or more if the risk is below 1%.

    Examples
    --------
    >>> from hydrolib.sites.read import read_site
    >>> found = read_site("tres-marias").study(horizon=5, traces=200)
    >>> round(found.firm_yield, 1), str(found.critical_period.first)
    (334.9, '2013-05')
    """
    horizon = site.life if horizon is None else horizon
    check_terms(
        risk, horizon, seed, 10**9 if traces is None else traces, persistence=persistence, delay=delay
    )
    traces = max(TRACES, round(_IN_TAIL / min(risk, 1 - risk))) if traces is None else traces
    check_traces(traces, 12 * horizon)
    site = replace(site, life=int(horizon))
    futures = _futures(site, risk, traces=traces, seed=seed, persistence=persistence, delay=delay)

    sizes = None
    if site.live is None:
        sizes = _sizes(site, futures)
        site = replace(site, live=_size_to_rate(site, sizes))
    table, curve = _yields(site, futures)
    firm, design_firm = table.yield_m3s[0], table.design_yield_m3s[0]
    firm_run = replace(site, start=None).run(release=firm)
    # A site without demands is shown at its firm yield.
    operated = {} if site.demands else {"release": firm}
    run = site.run(**operated)
    past, coming = rating.rate(site, _RECORD, **operated), rating.rate(site, futures, **operated)
    cases = [_case(replace(site, climate=climate), futures, risk, operated) for climate in site.climates]
    first_short, years = coming.first_short, pd.RangeIndex(1, site.life + 1, name="year")
    any_short = first_short.min(axis=1)
    found = Study(
        site,
        risk,
        site.life,
        traces if futures else 0,
        seed,
        persistence,
        delay,
        inflow_m3s=_mean_inflow(run),
        sizes=sizes,
        yields=table,
        curve=curve,
        demands=rating.demand_table(run, coming, risk),
        shortfall_risk=rating.within(any_short, np.inf),
        risk_by_year=pd.Series([rating.within(any_short, 12 * year) for year in years], years),
        demand_risk_by_year=pd.DataFrame(
            {name: [rating.within(first_short[name], 12 * year) for year in years] for name in first_short},
            years,
        ),
        critical_period=_critical_period(firm_run, futures, design_firm),
        firm_run=firm_run,
        run=run,
        energy=None
        if site.plant is None
        else Energy(
            firm_power(site, _RECORD), _on(futures, firm_power, site), past.mean_power, coming.mean_power
        ),
        filling=pd.DataFrame(
            [rating.filling(site, lives) for lives in (rating.record_from_each_year(site), futures)],
            ["record", "design"],
        ),
        water_balance=pd.DataFrame({"record": past.water, "design": coming.water}),
        climates=pd.DataFrame([row for row, _ in cases]),
        climate_demands=tuple(demands for _, demands in cases),
    )
    return replace(
        found, assumptions=tuple(remarks.assumptions(found)), warnings=tuple(remarks.warnings(found))
    )


def _futures(site: Site, risk: float, **terms: Any) -> Lives | None:
    try:
        futures = design_futures(site.record, horizon=site.life, **terms)
    except TooShort:
        return None
    flows, done = np.empty((futures.traces, 12 * site.life), order="F"), 0
    for batch in futures:
        flows[done : done + len(batch)] = batch
        done += len(batch)
    return Lives(flows, futures.first_month, risk)


def _on(lives: Lives | None, search: Callable[..., Any], site: Site, *given: Any, **named: Any) -> Any:
    return np.nan if lives is None else search(site, lives, *given, **named)


def _mean_inflow(run: Run) -> float:
    return float(run.inflow.sum() / run.hm3_per_m3s.sum())


def _sizes(site: Site, futures: Lives | None) -> pd.DataFrame:
    rows = []
    for accepted in (False, True)[: 1 + bool(site.rationing)]:
        for basis, lives in (("record", _RECORD), ("design", futures)):
            live = _on(lives, size_needed, site, rationing_accepted=accepted)
            if np.isfinite(live) and not _sustained(site, live, accepted):
                live = np.inf
            level = area = np.nan
            if site.shape and np.isfinite(live):
                level = float(site.shape.level(live + site.dead))
                area = float(site.shape.area(level))
            rows.append((basis, accepted, live, live + site.dead, level, area))
    columns = ["basis", "rationing_accepted", "live_hm3", "full_hm3", "full_level_m", "area_km2"]
    return pd.DataFrame(rows, columns=columns)


def _sustained(site: Site, live: float, rationed: bool) -> bool:
    """Whether the river covers the demands and the losses. If not, the lake lives on its first filling."""
    run = site.run(live=live, rationing=[replace(zone, below=2.0) for zone in site.rationing if rationed])
    return run.balance.target.sum() + run.loss.sum() <= run.inflow.sum() * (1 + 1e-9)


def _size_to_rate(site: Site, sizes: pd.DataFrame) -> float:
    record, design = sizes.live_hm3[:2]
    if np.isfinite(needed := record if np.isnan(design) else design):
        return float(needed)
    if site.shape and site.surveyed:
        return float(site.shape.volumes[-1]) - site.dead
    return remarks.YEARS_RATED * site.record.mean_flow * site.scale * HM3_PER_YEAR


def _yields(site: Site, futures: Lives | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The yields of the site, and of other sizes, in one search on the record and one on the futures."""
    sizes = _CURVE * (site.live or site.record.mean_flow * site.scale * HM3_PER_YEAR / 2)
    sizes = np.unique(np.minimum(sizes, site.shape.volumes[-1] - site.dead if site.shape else np.inf))
    own = [(measure, share, site.live) for measure in ("months", "years") for share in RELIABILITIES]
    others = [("months", share, size) for size in sizes for share in RELIABILITIES]
    table = pd.DataFrame(own + others, columns=["measure", "reliability", "live_hm3"])

    def search(lives: Lives | None, rows: pd.DataFrame) -> pd.Series:
        by_years = (rows.measure == "years") & (rows.reliability < 1)
        asked, back = np.unique(np.c_[rows.reliability, by_years, rows.live_hm3], axis=0, return_inverse=True)
        found = _on(lives, yields, site, asked[:, 0], asked[:, 1] > 0, asked[:, 2])
        return pd.Series(np.resize(found, len(asked))[back.ravel()], rows.index)

    table["yield_m3s"] = search(_RECORD, table)
    table["design_yield_m3s"] = search(futures, table[(table.index < len(own)) | (table.reliability == 1)])
    curve = table[len(own) :].drop(columns="measure").reset_index(drop=True)
    return table[: len(own)].drop(columns="live_hm3"), curve


def _critical_period(firm_run: Run, futures: Lives | None, design_yield: float) -> CriticalPeriod:
    first, last = map(int, rating.drawdown(firm_run))
    design, dates = np.nan, firm_run.site.record.monthly.index
    if futures is not None:
        site = firm_run.site
        lowest = futures.each(site, lambda run: run.balance.surplus.min(axis=-1), release=design_yield)
        # The futures that this yield only just serves, and as many that it only just fails.
        marginal = np.argsort(lowest)[futures.allowed // 2 : futures.allowed * 3 // 2 + 1]
        spans = [rating.drawdown(run) for _, run in futures.runs(site, marginal, release=design_yield)]
        design = float(np.median(np.concatenate([end - start + 1 for start, end in spans])))
    return CriticalPeriod(dates[first], dates[last], last - first + 1, design)


def _case(
    site: Site, futures: Lives | None, risk: float, operated: dict[str, Any]
) -> tuple[dict[str, Any], pd.DataFrame]:
    run, coming = site.run(**operated), rating.rate(site, futures, **operated)
    asked = run.asked.sum()
    row = {
        "name": site.climate.name,
        "inflow_m3s": _mean_inflow(run),
        "yield_m3s": yields(site, _RECORD)[0],
        "design_yield_m3s": np.max(_on(futures, yields, site)),
        "months_short": int(run.failed.sum()),
        "volumetric_reliability": min(run.release.sum() / asked, 1.0) if asked else 1.0,
        "risk": rating.within(coming.first_short.min(axis=1), np.inf),
        "mean_mw": rating.rate(site, _RECORD, **operated).mean_power,
        "design_mean_mw": coming.mean_power,
    }
    return row, rating.demand_table(run, coming, risk)
