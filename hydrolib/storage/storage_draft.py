"""What a record needs at each draft, with the dates of its critical periods."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.records.record import Record
from hydrolib.storage.draft import Draft
from hydrolib.storage.sequent_peak import sequent_peak


def record_need(record: Record, draft: Draft) -> dict[str, object]:
    """The sequent-peak capacity of a record, in hm³ and in years of mean flow, and its critical period.

    `wraps` is true where the period runs past the end of the record into its repetition.
    """
    result = sequent_peak(record.volumes, draft.volumes(record), season=12)
    period, months = result.critical_period(), record.monthly.index
    return {
        "draft_m3s": draft.mean_rate(record),
        "capacity_hm3": result.capacity,
        "capacity_years": result.capacity / (record.mean_flow * HM3_PER_YEAR),
        "months": period.steps if period else 0,
        "first": months[result.order[period.first]] if period else None,
        "last": months[result.order[period.last]] if period else None,
        "wraps": period is not None and period.last >= len(months),
    }


def storage_draft_table(
    record: Record, shares: Iterable[float] = tuple(np.arange(2, 11) / 10)
) -> pd.DataFrame:
    """`record_need` for each of several shares of the mean flow."""
    needs = {share: record_need(record, Draft((share,), relative=True)) for share in shares}
    return pd.DataFrame(needs.values(), index=pd.Index(needs, name="share"))


def seasonal_draft(record: Record, rate: float, swing: float, peak_month: int) -> Draft:
    """A cosine over the year with a mean of `rate` m³/s, `swing` times that above it in `peak_month`."""
    shape = 1 + swing * np.cos(2 * np.pi * (np.arange(1, 13) - peak_month) / 12)
    return Draft(tuple(shape * rate / Draft(tuple(shape)).mean_rate(record)))
