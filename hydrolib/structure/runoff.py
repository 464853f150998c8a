"""Flows estimated from rainfall by monthly runoff coefficients."""

from dataclasses import dataclass, field, replace

import pandas as pd

from hydrolib.errors import InputError, TooShort
from hydrolib.records.record import Record
from hydrolib.results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Runoff(Result):
    """Volumes in hm³ estimated as area times coefficient times rain."""

    years: int
    hm3_per_mm: pd.Series  # area times coefficient, by calendar month
    volumes: pd.Series = field(repr=False)  # for each month of the record; NaN where rain is missing
    coefficients: pd.Series | None = None  # the share of the rain that runs off; None without an area


def runoff_from_rain(record: Record, years: int = 4) -> Runoff:
    """Take each calendar month's runoff over its rain in the first `years`, and apply it to all the rain.

    Parameters
    ----------
    record
        A record with rainfall.
    years
        How many years, from the first, to take the coefficients from.

    References
    ----------
    Horque (2011), section 3.3.

    Examples
    --------
    >>> from hydrolib.records.read import read_record
    >>> runoff = runoff_from_rain(read_record("leaf"))
    >>> bool(runoff.coefficients[3] > runoff.coefficients[8])
    True
    """
    rain = record.monthly_rainfall
    if rain is None:
        raise InputError(f"{record.name} has no rainfall. Add a column of rain in mm to its file.")
    if not 1 <= years <= record.years:
        raise TooShort(f"Calibrate on 1 to {record.years} years of {record.name}, not {years}.")
    measured = record.volumes.mask(record.filled)
    gauged = pd.DataFrame({"runoff": measured, "rain": rain}).iloc[: 12 * years].dropna()
    totals = gauged.groupby(gauged.index.month).sum().reindex(range(1, 13))
    if not (totals.rain > 0).all():
        raise InputError(
            f"In the first {years} years of {record.name}, some calendar month has no rain "
            "with a measured flow, and so no coefficient."
        )
    ratio = totals.runoff / totals.rain
    runoff = Runoff(years, ratio, rain * ratio[rain.index.month].to_numpy())
    return replace(runoff, coefficients=1000 * ratio / record.area) if record.area else runoff
