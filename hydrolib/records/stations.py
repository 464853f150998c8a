"""Which stations a file holds, and which of them the user means."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath

from hydrolib.errors import InputError
from hydrolib.records.files import Sheet, read_bytes, read_sheets
from hydrolib.records.formats import agencies, ana, ons
from hydrolib.records.formats.table import NoTable
from hydrolib.records.options import Options
from hydrolib.records.remarks import some
from hydrolib.records.series import Reading, Station
from hydrolib.records.words import fold, role

# Each gives no stations for a sheet of another format. The last takes any table.
_READERS = (
    ana.ana_stations,
    agencies.usgs_stations,
    agencies.nrfa_stations,
    ons.text_stations,
    ons.workbook_stations,
    agencies.table_stations,
)


# The last file that had several stations, so that reading them one by one parses it once.
_parsed: dict[tuple[Path, bytes, Options], list[Station]] = {}


def find_stations(path: Path, options: Options) -> list[Station]:
    """The stations in every sheet of a file. Where there are several, each has its own code."""
    content = read_bytes(path)
    key = (path, hashlib.sha256(content).digest(), options)
    stations = _parsed.get(key) or _file_stations(path, read_sheets(path.name, content), options)
    if len(stations) > 1:
        _parsed.clear()
        _parsed[key] = stations
    return stations


def _file_stations(path: Path, sheets: list[Sheet], options: Options) -> list[Station]:
    found: list[tuple[Sheet, Station]] = []
    errors: list[tuple[str, InputError]] = []
    for sheet in sheets:
        try:
            found += [(sheet, station) for station in _sheet_stations(sheet, options)]
        except InputError as error:
            errors.append((sheet.name, error))
    faults = [(name, error) for name, error in errors if not isinstance(error, NoTable)]
    if not found:
        where, first = (faults or errors or [("", InputError("The archive is empty."))])[0]
        raise InputError(f"In {where!r}: {first}") if len(sheets) > 1 else first

    # An agency's download also holds stages and gaugings, and a workbook may have a sheet of rainfall.
    found = [pair for pair in found if pair[1].agency] or found
    found = [pair for pair in found if role(pair[0].name) not in ("rain", "not flow")] or found
    names = (
        _post_names(path, sheets) if any(sheet.binary or sheet.separator == " " for sheet in sheets) else {}
    )
    codes = Counter(station.code for _, station in found)
    stations = []
    for sheet, station in found:
        code = station.code
        if len(found) > 1 and (code is None or codes[code] > 1):
            code = " ".join(
                filter(None, [PurePath(sheet.name).stem if sheet.separator else sheet.name, code])
            )
        name = station.name or (names.get(code or "") if station.agency else None)
        warnings = [f"{name!r} was left out. {error}" for name, error in faults if not station.agency]
        stations.append(replace(station, code=code, name=name, read=partial(_warned, station.read, warnings)))
    return stations


def _sheet_stations(sheet: Sheet, options: Options) -> list[Station]:
    if sheet.problem:
        raise InputError(sheet.problem)
    if sheet.binary:
        stations = ons.binary_stations(sheet, options)
    elif not sheet.rows:
        raise NoTable("The file is empty.")
    else:
        stations = next(filter(None, (reader(sheet, options) for reader in _READERS)), [])
    if not stations:
        raise NoTable("No station in the file has any flow.")
    return stations


def _warned(read: Callable[[], Reading], warnings: list[str]) -> Reading:
    reading = read()
    reading.remarks.warnings += warnings
    return reading


def _post_names(path: Path, sheets: list[Sheet]) -> dict[str, str]:
    """ONS keeps the names of its posts in a second file of the deck."""
    contents = [sheet.binary for sheet in sheets]
    for beside in (path.with_name("POSTOS.DAT"), path.with_name("postos.dat")):
        if beside.is_file() and beside.stat().st_size < 100_000:
            contents.append(beside.read_bytes())
    return next(filter(None, map(ons.post_names, contents)), {})


def choose_station(stations: list[Station], wanted: str | int | None) -> Station:
    """The station with this code or name, or with this as a part of its name."""
    if len(stations) == 1 and wanted is None:
        return stations[0]
    if len(stations) == 1 and not (stations[0].code or stations[0].name):
        ignored = f"--station {wanted} was ignored: the file names no station. --column picks a column."
        return replace(stations[0], read=partial(_warned, stations[0].read, [ignored]))
    listed = some(
        [f"{one.code} ({one.name})" if one.code and one.name else one.code or one.name for one in stations],
        12,
    )
    if wanted is None:
        raise InputError(
            f"The file has {len(stations)} stations or columns of flow: {listed}. Choose one with --station "
            "(or --column, for a column)."
        )
    key = _plain(str(wanted))
    tests: list[Callable[[Station], bool]] = [
        lambda one: one.code == str(wanted),
        lambda one: key in (_plain(one.code or ""), _plain(one.name or "")),
        lambda one: (
            re.search(rf"(?<!\w){re.escape(key)}(?!\w)", _plain(f"{one.code} {one.name or ''}")) is not None
        ),
    ]
    for test in tests:
        if len(matches := list(filter(test, stations))) == 1:
            return matches[0]
    raise InputError(f"--station {wanted} does not pick one station with flows. The file has: {listed}.")


def _plain(text: str) -> str:
    return " ".join(fold(text).replace("-", " ").split()).lstrip("0")
