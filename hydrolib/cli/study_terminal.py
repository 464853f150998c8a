"""What `hydrolib study` prints."""

import numpy as np
import pandas as pd

from hydrolib.cli.terminal import say, show_table, warn
from hydrolib.plots.units import Units, units_for
from hydrolib.publishing.text import month, number, percent, plural
from hydrolib.sites.answers import Study

_BASES = ("On the record", "In the futures")


def show_study(study: Study) -> None:
    """The answers first, then what they rest on."""
    units = units_for(study.site)
    site, months = study.site, study.site.record.monthly.index
    size = f"{number(units.volume(site.live or 0))} {units.volume.name} of live storage"
    if study.no_dam_is_enough:
        size = f"no dam in this valley is enough. It is rated below with {size}"
    elif study.sizes is not None:
        size = f"the demands need {size}"
    inflow = f"{number(units.flow(study.inflow_m3s))} {units.flow.name}"
    say(f"{site.name}: {size}, on a mean inflow of {inflow}.")
    say(f"Record: {site.record.name}, {month(months[0])} to {month(months[-1])}.")
    if study.traces:
        say(
            f"Futures: {study.traces:,} of {plural(study.horizon, 'year')}. A design figure is one that "
            f"fails in {percent(study.risk)} of them."
        )
    say("")
    for part in (_sizes, _demands, _yields, _lake, _climates):
        part(study, units)
    warn((*study.assumptions, *site.record.notes), "Assumed", stderr=False)
    warn(study.warnings, stderr=False)


def _sizes(study: Study, units: Units) -> None:
    if study.sizes is None:
        return
    rows = []
    for size in study.sizes.dropna(subset="live_hm3").itertuples():
        basis = "On the record" if size.basis == "record" else "Design"
        volumes = (
            [number(units.volume(size.live_hm3)), number(units.volume(size.full_hm3))]
            if size.live_hm3 < np.inf
            else ["none is enough", "–"]
        )
        level = "–" if np.isnan(size.full_level_m) else f"{size.full_level_m:,.2f}"
        area = number(units.area(size.area_km2))
        rows.append([basis + ", rationing accepted" * size.rationing_accepted, *volumes, level, area])
    volume = units.volume.name
    show_table(
        ["Size needed", f"Live, {volume}", f"Total, {volume}", "Full level, m", f"Area, {units.area.name}"],
        rows,
    )


def _demands(study: Study, units: Units) -> None:
    if study.demands.empty:
        return
    rows = [
        [
            row.name,
            number(units.flow(row.mean_m3s)),
            number(row.months_short),
            percent(row.annual_reliability),
            percent(row.volumetric_reliability),
            "–" if pd.isna(row.worst_month) else f"{percent(row.worst_shortfall)} in {row.worst_month}",
        ]
        for row in study.demands.itertuples()
    ]
    served = ["Volume supplied", "Worst shortfall"]
    show_table([_BASES[0], f"Mean, {units.flow.name}", "Months short", "Years supplied", *served], rows)
    if study.traces:
        risks = {"risk": f"Risk in {plural(study.horizon, 'year')}"}
        if study.site.rationing:
            risks["risk_beyond_rationing"] = "Beyond rationing"
        columns = risks | {
            "design_time_reliability": "Months supplied",
            "design_volumetric_reliability": served[0],
            "design_worst_shortfall": f"{served[1]}, design",
        }
        table = study.demands.set_index("name")[list(columns)].map(percent)
        show_table([_BASES[1], *columns.values()], table.itertuples())


def _yields(study: Study, units: Units) -> None:
    rows = [
        [
            f"{percent(row.reliability)} of {row.measure}",
            number(units.flow(row.yield_m3s)),
            number(units.flow(row.design_yield_m3s)),
        ]
        for row in study.yields.itertuples()
        if (row.measure, row.reliability) != ("years", 1)
    ]
    rows[0][0] += " and years"
    show_table([f"Yield, {units.flow.name}", _BASES[0], "Design"], rows)


def _lake(study: Study, units: Units) -> None:
    period, energy = study.critical_period, study.energy
    design_months = "–" if np.isnan(period.design_months) else plural(round(period.design_months), "month")
    rows = [
        [
            "Critical period",
            f"{period.first} to {period.last}, {plural(period.months, 'month')}",
            design_months,
        ]
    ]
    for label, column in (("median", "median_months"), ("9 times in 10", "p90_months")):
        rows.append(
            [f"First filling, {label}", *(_wait(time, study.horizon) for time in study.filling[column])]
        )
    if energy:
        rows.append(
            [
                f"Firm energy, {units.power.name}",
                number(units.power(energy.firm_mw)),
                number(units.power(energy.design_firm_mw)),
            ]
        )
        rows.append(
            [
                f"Mean energy, {units.power.name}",
                number(units.power(energy.mean_mw)),
                number(units.power(energy.design_mean_mw)),
            ]
        )
    show_table(["The lake", *_BASES], rows)
    water = study.water_balance
    water = water.mask(water.abs() < 1e-9 * water.record.inflow, 0).rename(
        {"evaporation": "evaporation less rain"}
    )
    rows = [
        [name.replace("_", " ").capitalize(), number(units.volume(past)), number(units.volume(coming))]
        for name, past, coming in water.itertuples()
    ]
    show_table([f"Water balance, {units.volume.name} a year", *_BASES], rows)


def _wait(months: float, horizon: int) -> str:
    if np.isfinite(months):
        return plural(months, "month")
    return "–" if np.isnan(months) else f"over {plural(horizon, 'year')}"


def _climates(study: Study, units: Units) -> None:
    if study.climates.empty:
        return
    present = "As recorded", study.inflow_m3s, study.firm_yield, study.design_yield, study.run.failed.sum()
    columns = ["name", "inflow_m3s", "yield_m3s", "design_yield_m3s", "months_short", "risk"]
    cases = [(*present, study.shortfall_risk), *study.climates[columns].itertuples(index=False)]
    rows = [
        [name, *(number(units.flow(flow)) for flow in flows), number(short), percent(risk)]
        for name, *flows, short, risk in cases
    ]
    flows = [f"{what}, {units.flow.name}" for what in ("Inflow", "Firm yield", "Design yield")]
    show_table(["Climate", *flows, "Months short", "Risk"], rows)
