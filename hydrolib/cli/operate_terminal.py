"""What `hydrolib outlook` and `hydrolib rule` print."""

from functools import partial

import pandas as pd

from hydrolib.cli.terminal import say, show_table, warn
from hydrolib.plots.units import units_for
from hydrolib.publishing.text import month, number, percent, plural
from hydrolib.sites.outlook import Outlook
from hydrolib.sites.rule import FOUND, NO_RULE, Rule


def show_outlook(ahead: Outlook) -> None:
    """The answer, then each month on the futures beside the replayed years."""
    site, table, replay = ahead.site, ahead.months, ahead.replay
    flow, volume = units_for(site).flow, units_for(site).volume
    whole, end = partial(percent, digits=0), month(table.index[-1])
    say(
        f"{site.name}: from the start of {month(ahead.first)}, with {number(volume(ahead.storage_hm3))} "
        f"{volume.name}, {percent(ahead.storage_share)} of the live storage."
    )
    chance, safe = percent(table["risk"].iloc[-1]), f"{number(flow(ahead.safe_release_m3s))} {flow.name}"
    if replay is not None:
        chance += f" (past years replayed: {percent(replay['risk'].iloc[-1])})"
        safe += f" (past years replayed: {number(flow(ahead.replay_safe_release_m3s))} {flow.name})"
    say(f"The risk of a shortfall by the end of {end} is {chance}.")
    if site.rationing:
        dry = percent(table["risk_dry"].iloc[-1])
        say(f"That counts rationing. The risk of running dry in spite of it is {dry}.")
    say(f"The largest steady release with a risk of {percent(ahead.risk)} is {safe}.")
    say(f"It may leave the lake empty after {end}.\n")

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
    say(
        "Storage is at the month's end, as a share of the live storage; one future in ten lies below Low and "
        f"one above High. Risk is of any shortfall up to then. The {ahead.traces:,} futures know how the "
        f"record ends; the {plural(ahead.replayed_years, 'replayed year')} do not."
    )
    warn(ahead.warnings, stderr=False)


def show_rule(found: Rule) -> None:
    """The rule, its scores, and what it costs."""
    if found.rationing:
        say(f"{found.site.name}: paste this into the site file, in place of any [[rationing]] there.\n")
        say(f"{found.to_toml()}\n")
    else:
        say(f"{found.site.name}: no rule helps.\n")
    titles = "On the record", f"On {found.traces:,} unseen futures of {plural(found.horizon, 'year')}"
    for title, scores in zip(titles, (found.record, found.futures), strict=True):
        rows = (
            [name, number(row.iloc[0], 4), *map(percent, row.iloc[1:])] for name, row in scores.iterrows()
        )
        show_table([title, "Penalty", "Months short", "Water supplied", "Worst month"], rows)
    if found.rationing:
        before, after = found.futures.loc[NO_RULE], found.futures.loc[FOUND]
        say(
            f"On the futures the rule lowers the penalty by {percent(1 - after.penalty / before.penalty)}. "
            f"It costs more months short, {percent(after.months_short)} against "
            f"{percent(before.months_short)}, and less water in all: {percent(after.water_supplied, 1)} of "
            f"the demand against {percent(before.water_supplied, 1)}."
        )
    say(
        "The penalty adds up the squared share of each month's demand that was not supplied. Worst month is "
        "the least share that was."
    )
    warn(found.warnings, stderr=False)
