"""A river's flow record, and the monthly views of it that the methods use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydrolib.records.calendar import hm3_per_m3s


@dataclass(frozen=True, repr=False, eq=False)
class Record:
    """The flows of one station."""

    name: str
    flow: pd.Series  # m³/s as read: a regular PeriodIndex of days or months, NaN where missing
    rainfall: pd.Series | None = None  # mm per step, on the index of `flow`
    area: float | None = None  # km²
    key: str | None = None  # the bundled name, for a record that ships with the book
    source: str = ""
    format: str = "pandas Series"
    unit: str = "m3/s"  # the unit found in the file
    water_year: int = 1  # the month in which a year starts

    @classmethod
    def from_series(cls, series: pd.Series, name: str = "Station") -> "Record":
        """A record from flows in m³/s with a date or period index."""
        if not isinstance(series.index, pd.PeriodIndex):
            series = series.to_period("M" if series.index.to_period("M").is_unique else "D")
        return cls(name, series.astype(float))

    @property
    def step(self) -> str:
        """``"day"`` or ``"month"``."""
        return "day" if self.flow.index.freqstr == "D" else "month"

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything assumed in reading and completing the record, in plain-text sentences."""
        return ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What could make an answer wrong, in plain-text sentences."""
        return ()

    @cached_property
    def monthly(self) -> pd.Series:
        """The unbroken monthly flows in m³/s that sequential methods use. May start in any month."""
        return self.flow.groupby(self.flow.index.asfreq("M")).mean()

    @cached_property
    def filled(self) -> pd.Series:
        """True for each month of `monthly` that was estimated, not observed."""
        return pd.Series(False, self.monthly.index)

    @cached_property
    def volumes(self) -> pd.Series:
        """`monthly` as hm³."""
        return self.monthly * hm3_per_m3s(self.monthly.index)

    @cached_property
    def mean_flow(self) -> float:
        """The time-weighted mean of `monthly`, in m³/s."""
        return float(self.volumes.sum() / hm3_per_m3s(self.monthly.index).sum())

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """The whole water years of `monthly`: a row per starting year, a column per month number."""
        skip = (self.water_year - self.monthly.index[0].month) % 12
        years = max(len(self.monthly) - skip, 0) // 12
        whole = self.monthly.iloc[skip : skip + 12 * years]
        months = np.roll(np.arange(1, 13), 1 - self.water_year)
        return pd.DataFrame(whole.to_numpy().reshape(years, 12), whole.index.year[::12], months)

    @cached_property
    def annual(self) -> pd.Series:
        """The time-weighted mean flow of each year of `by_year`, in m³/s."""
        skip = (self.water_year - self.monthly.index[0].month) % 12
        weights = hm3_per_m3s(self.monthly.index[skip : skip + 12 * self.years]).reshape(-1, 12)
        return (self.by_year * weights).sum(axis=1) / weights.sum(axis=1)

    @property
    def years(self) -> int:
        """The number of whole water years in `monthly`."""
        return len(self.by_year)
