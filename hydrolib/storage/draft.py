"""The demand on a reservoir, in the three ways an engineer states it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrolib.errors import InputError
from hydrolib.records.calendar import hm3_per_m3s
from hydrolib.records.record import Record

_AMOUNT = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*(%|m[3³]/s)?", re.IGNORECASE)


@dataclass(frozen=True)
class Draft:
    """One rate or twelve (January first), in m³/s or as shares of the time-weighted mean flow.

    Examples
    --------
    >>> from hydrolib import Draft, read_record
    >>> round(Draft.parse("60%").mean_rate(read_record("tres-marias")), 1)
    433.4
    >>> print(Draft.parse(400))
    400 m³/s
    """

    values: tuple[float, ...]
    relative: bool = False

    def __post_init__(self) -> None:
        if len(self.values) not in (1, 12):
            raise InputError(
                f"A draft is one value or twelve, not {len(self.values)}. Write decimals with a point."
            )
        if not (np.isfinite(self.values).all() and min(self.values) >= 0 and max(self.values) > 0):
            raise InputError("A draft must be finite, never negative, and above zero in some month.")

    @classmethod
    def parse(cls, draft: "Draft | str | float | Sequence[float | str]") -> "Draft":
        """Read ``"60%"``, a rate in m³/s, or twelve of either (a list, or text with commas)."""
        if isinstance(draft, Draft):
            return draft
        parts = draft.split(",") if isinstance(draft, str) else list(np.ravel(np.array(draft, dtype=object)))
        found = [match for part in parts if (match := _AMOUNT.fullmatch(str(part).strip()))]
        percents = {match[2] == "%" for match in found}
        if len(found) != len(parts) or len(percents) != 1:
            raise InputError(
                f"Cannot read the draft {draft!r}. Give a share of the mean flow (60%), a rate in m³/s "
                "(435), or twelve monthly values of one kind, separated by commas."
            )
        relative = percents.pop()
        return cls(tuple(float(match[1]) / (100 if relative else 1) for match in found), relative)

    def rates(self, record: Record) -> np.ndarray:
        """The twelve rates in m³/s, January first."""
        return np.resize(self.values, 12) * (record.mean_flow if self.relative else 1.0)

    def volumes(self, record: Record) -> pd.Series:
        """The hm³ asked for in each month of ``record.monthly``."""
        months = record.monthly.index
        return pd.Series(self.rates(record)[months.month - 1] * hm3_per_m3s(months), months)

    def mean_rate(self, record: Record) -> float:
        """The time-weighted mean of the draft, in m³/s."""
        if len(self.values) == 1:
            return float(self.rates(record)[0])
        return float(self.volumes(record).sum() / hm3_per_m3s(record.monthly.index).sum())

    def share(self, record: Record) -> float:
        """The mean draft over the mean flow."""
        if record.mean_flow <= 0:
            raise InputError(f"{record.name}: the river never flows, so no storage sustains a draft.")
        return self.mean_rate(record) / record.mean_flow

    def check_sustainable(self, record: Record) -> None:
        """Refuse a draft above the mean flow."""
        if self.share(record) > 1 + 1e-9:
            raise InputError(
                f"{record.name}: no storage sustains a draft of {self.mean_rate(record):.4g} m³/s, because "
                f"the mean flow is only {record.mean_flow:.4g} m³/s. Try a smaller draft, such as 60%."
            )

    def __str__(self) -> str:
        scale, unit = (100, "% of the mean flow") if self.relative else (1, " m³/s")
        low, high = min(self.values) * scale, max(self.values) * scale
        return f"{low:,.6g}{unit}" if low == high else f"{low:,.6g} to {high:,.6g}{unit} by month"
