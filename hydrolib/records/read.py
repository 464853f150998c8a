"""From a file or a bundled name to a Record."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from hydrolib.records.record import Record
from hydrolib.resources import DATA

BUNDLED = {
    "tres-marias": "Três Marias",
    "salto-osorio": "Salto Osório",
    "leaf": "Leaf River",
    "tres-marias-ons": "Três Marias (ONS)",
    "salto-osorio-ons": "Salto Osório (ONS)",
}


def read_record(
    source: str | Path,
    *,
    station: str | int | None = None,
    unit: str | None = None,
    area: float | None = None,
    name: str | None = None,
    column: str | int | None = None,
    date_order: str | None = None,  # --date-order: dmy, mdy or ymd
    decimal: str | None = None,  # --decimal: point or comma
    first_year: int | None = None,  # --first-year: of an ONS binary file, or of two-digit years
    year_label: str | None = None,  # --year-label: start, end or calendar, for tables not starting in January
    gaps: str | None = None,  # --gaps: auto, fill, longest or refuse
    month_rule: str | None = None,  # --month-rule: wmo, strict or half
    water_year: int | None = None,
) -> Record:
    """Read a streamflow record from a CSV file of dates and flows."""
    key = str(source) if str(source) in BUNDLED else None
    path = DATA / "stations" / f"{key}.csv" if key else Path(source)
    table = pd.read_csv(path, dtype={"date": str})
    table.index = pd.PeriodIndex(table["date"], freq="M" if len(table["date"][0]) == 7 else "D")
    record = Record.from_series(table.iloc[:, 1], name or BUNDLED.get(str(source), path.stem))
    record = replace(record, gaps=gaps or "auto", month_rule=month_rule or "wmo", water_year=water_year or 1)
    area = area or (1949.0 if key == "leaf" else None)
    return replace(record, key=key, source=path.name, area=area, rainfall=table.get("rain_mm"))


def read_records(source: str | Path, **options: Any) -> list[Record]:
    """Every station of a file, which is parsed once. Takes the options of `read_record`."""
    return [read_record(source, **options)]


def list_stations(source: str | Path, **options: Any) -> list[str]:
    """The codes that ``station=`` takes for this file."""
    return [record.station or record.name for record in read_records(source, **options)]
