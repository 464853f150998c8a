"""The plain sentences that say what was done to a record and what looks wrong in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hydrolib.records.gaps import MONTH_RULES, SHORT_GAP, runs


@dataclass
class Remarks:
    """What a reader collects on its way: assumptions (`notes`) and doubts (`warnings`)."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def count(number: int, noun: str) -> str:
    """``1 day``, ``1,200 days``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(items: Sequence[object] | pd.Index | np.ndarray, limit: int = 4) -> str:
    """The first few items, each cut to a readable length, and how many more there are."""
    shown = ", ".join(str(item)[:60] for item in items[:limit])
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit:,} more"


def month_notes(flow: pd.Series, months: pd.Series, rule: str) -> Iterator[str]:
    """How the days of a daily record became `months`."""
    days = flow.groupby(flow.index.asfreq("M")).count()
    yield f"Days were averaged into months under the rule '{rule}': {MONTH_RULES[rule]}."
    partial = (days > 0) & (days < days.index.days_in_month)
    if len(kept := days.index[partial & months.notna()]):
        yield f"The mean of the days present stands for {count(len(kept), 'incomplete month')}: {some(kept)}."
    if len(lost := days.index[partial & months.isna()]):
        yield f"Too few days were present in {count(len(lost), 'month')}, counted as missing: {some(lost)}."


def gap_warnings(months: pd.Series, used: pd.Series) -> Iterator[str]:
    """What was estimated and what was left out to get `used` from the observed `months`."""
    if used.empty:
        yield "No month has enough days for a monthly mean, so no storage method can run."
        return
    absent = months[used.index].isna().to_numpy()
    if absent.any():
        yield (
            f"Gaps were filled from the anomalies of the neighbouring months in {absent.sum():,} of the "
            f"{len(used):,} months used: {some(used.index[absent])}."
        )
        starts, stops = runs(absent)
        if (longest := (stops - starts).max()) > SHORT_GAP:
            yield (
                f"The longest filled gap has {longest} months. Far from its ends the estimates are ordinary "
                "months, so a drought inside it would be missed and the storage understated."
            )
    outside = months.drop(used.index).dropna()
    if outside.empty:
        return
    yield (
        f"Gaps break the record, so the methods use its longest continuous stretch, {used.index[0]} to "
        f"{used.index[-1]}, and leave out {count(len(outside), 'observed month')}. --gaps fill uses them all."
    )
    # Like is compared with like: a dry season left out is not a drought left out.
    usual = used.groupby(used.index.month).mean().reindex(outside.index.month).fillna(used.mean()).mean()
    driest = months.mask(months.index.isin(used.index)).rolling(12).mean().dropna()
    if outside.mean() < 0.99 * usual:
        yield (
            f"The part left out is {1 - outside.mean() / usual:.0%} drier than the same seasons of the part "
            "used, so the storage may be understated."
        )
    elif len(driest) and driest.min() < 0.99 * used.rolling(12).mean().min():
        yield (
            f"The twelve months to {driest.idxmin()}, left out, are drier than any twelve in the part used, "
            "so the storage may be understated."
        )


def value_warnings(flow: pd.Series, step: str) -> Iterator[str]:
    """Values that were kept although they look wrong."""
    values = flow.dropna()
    flowing = values[values > 0]
    if flowing.empty:
        yield "Every flow in the record is zero."
        return
    # A river that does run dry gets there through small flows; a blank typed as 0 does not.
    typical = flowing.median()
    padded = np.concatenate([[np.inf], values, [np.inf]])
    starts, stops = runs(values.to_numpy() == 0)
    sudden = np.minimum(padded[starts], padded[stops + 1]) > 0.1 * typical
    if sudden.any() and len(flowing) > 0.75 * len(values) and flowing.quantile(0.05) > 0.05 * typical:
        spans = zip(starts[sudden], stops[sudden], strict=True)
        zeros = values.index[np.concatenate([np.arange(*span) for span in spans])]
        yield (
            f"Suspect zero flow in {count(len(zeros), step)} ({some(zeros)}): the river is far from dry on "
            "either side. Zeros are kept as flows; if they mean 'not measured', blank them in the file."
        )
    if len(flowing) >= 24 and flowing.max() > 20 * flowing.nlargest(3).iloc[-1]:
        yield (
            f"Suspect peak on {flowing.idxmax()}: {flowing.max():,.6g} m³/s is over 20 times the third "
            "largest flow. It was kept; check it for a lost decimal mark."
        )
    if typical > 300_000:
        yield "The usual flow is above the Amazon's. Check the unit, and set it with --unit."
