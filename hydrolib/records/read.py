"""From a file or a bundled name to a Record."""

from dataclasses import replace
from pathlib import Path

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
) -> Record:
    """Read a streamflow record from a CSV file of dates and flows."""
    key = str(source) if str(source) in BUNDLED else None
    path = DATA / "stations" / f"{key}.csv" if key else Path(source)
    table = pd.read_csv(path, dtype={"date": str})
    table.index = pd.PeriodIndex(table["date"], freq="M" if len(table["date"][0]) == 7 else "D")
    record = Record.from_series(table.iloc[:, 1], name or BUNDLED.get(str(source), path.stem))
    return replace(record, key=key, source=path.name, area=area, rainfall=table.get("rain_mm"))
