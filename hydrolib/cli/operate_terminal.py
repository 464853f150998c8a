"""What `hydrolib outlook` and `hydrolib rule` print."""

from functools import partial

import pandas as pd

from hydrolib.cli.terminal import console, show_table, warn
from hydrolib.publishing.text import month, number, percent, plural
from hydrolib.sites.outlook import Outlook
from hydrolib.sites.rule import FOUND, NO_RULE, Rule

_SMALL_RIVER = 0.3  # m³/s; below it, litres read better


def _say(text: str) -> None:
    console().print(text, soft_wrap=True)


def show_outlook(ahead: Outlook) -> None:
    """The answer, then each month on the futures beside the replayed years."""
    site, table, replay = ahead.site, ahead.months, ahead.replay
    factor, unit = (1e3, "l/s") if site.record.mean_flow * site.scale < _SMALL_RIVER else (1, "m³/s")
    whole, end = partial(percent, digits=0), month(table.index[-1])
    _say(
        f"{site.name}: from the start of {month(ahead.first)}, with {number(ahead.storage_hm3)} hm³, "
        f"{percent(ahead.storage_share)} of the live storage."
    )
    chance, safe = percent(table["risk"].iloc[-1]), f"{number(factor * ahead.safe_release_m3s)} {unit}"
    if replay is not None:
        chance += f" (past years replayed: {percent(replay['risk'].iloc[-1])})"
        safe += f" (past years replayed: {number(factor * ahead.replay_safe_release_m3s)} {unit})"
    _say(f"The risk of a shortfall by the end of {end} is {chance}.")
    if site.rationing:
        dry = percent(table["risk_dry"].iloc[-1])
        _say(f"That counts rationing. The risk of running dry in spite of it is {dry}.")
    _say(f"The largest steady release with a risk of {percent(ahead.risk)} is {safe}.")
    _say(f"It may leave the lake empty after {end}.\n")

    columns = {
        "Low": table["p10_hm3"] / site.live,
        "Median": table["p50_hm3"] / site.live,
        "High": table["p90_hm3"] / site.live,
        "Risk": table["risk"],
    }
    if len(site.demands) > 1:
        columns |= {f"Risk: {name}": risks for name, risks in ahead.demands.items()}
    if replay is not None:
        columns |= {"Replayed median": replay["p50_hm3"] / site.live, "Replayed risk": replay["risk"]}
    rows = ([str(date), *map(whole, row)] for date, row in pd.DataFrame(columns).iterrows())
    show_table(["Month", *columns], rows)
    _say(
        "Storage is at the month's end, as a share of the live storage; one future in ten lies below Low and "
        f"one above High. Risk is of any shortfall up to then. The {ahead.traces:,} futures know how the "
        f"record ends; the {plural(ahead.replayed_years, 'replayed year')} do not."
    )
    warn(ahead.warnings, stderr=False)


def show_rule(found: Rule) -> None:
    """The rule, its scores, and what it costs."""
    if found.rationing:
        _say(f"{found.site.name}: paste this into the site file, in place of any [[rationing]] there.\n")
        _say(f"{found.to_toml()}\n")
    else:
        _say(f"{found.site.name}: no rule helps.\n")
    titles = "On the record", f"On {found.traces:,} unseen futures of {plural(found.horizon, 'year')}"
    for title, scores in zip(titles, (found.record, found.futures), strict=True):
        rows = (
            [name, number(row.iloc[0], 4), *map(percent, row.iloc[1:])] for name, row in scores.iterrows()
        )
        show_table([title, "Penalty", "Months short", "Water supplied", "Worst month"], rows)
    if found.rationing:
        before, after = found.futures.loc[NO_RULE], found.futures.loc[FOUND]
        _say(
            f"On the futures the rule lowers the penalty by {percent(1 - after.penalty / before.penalty)}. "
            f"It costs more months short, {percent(after.months_short)} against "
            f"{percent(before.months_short)}, and less water in all: {percent(after.water_supplied, 1)} of "
            f"the demand against {percent(before.water_supplied, 1)}."
        )
    _say(
        "The penalty adds up the squared share of each month's demand that was not supplied. Worst month is "
        "the least share that was."
    )
    warn(found.warnings, stderr=False)
