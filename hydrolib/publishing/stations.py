"""A notebook's `stations` parameter, read into records."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydrolib.errors import InputError
from hydrolib.records.read import read_record
from hydrolib.records.record import Record

Station = str | Path | Record | Mapping[str, Any]
"""A bundled name, a path, a Record, or the arguments of `read_record` as a dict."""


def read_stations(stations: Station | Sequence[Station]) -> list[Record]:
    """One record per station, numbered where two have the same name."""
    several = [stations] if isinstance(stations, str | Path | Record | Mapping) else list(stations)
    if not several:
        raise InputError("`stations` is empty. Give a file, or a bundled name such as 'tres-marias'.")
    records = []
    seen: Counter[str] = Counter()
    for station in several:
        if not isinstance(station, Record):
            station = read_record(**station) if isinstance(station, Mapping) else read_record(station)
        seen[station.name] += 1
        copy = seen[station.name]
        records.append(station if copy == 1 else replace(station, name=f"{station.name} ({copy})"))
    return records
