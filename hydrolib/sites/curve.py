"""A lake's level-area-volume curve: from a table as people save it, or from a simple shape."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hydrolib.errors import InputError
from hydrolib.messages import message
from hydrolib.records.cells import has_digit, is_number, parse_numbers
from hydrolib.records.files import Sheet, read_bytes, read_sheets
from hydrolib.records.remarks import Remarks
from hydrolib.records.units import find_unit
from hydrolib.records.words import fold, is_summary, tokens
from hydrolib.sites.keys import AREA, LENGTH
from hydrolib.storage.lake import PowerShape, TableShape

SHAPES = {"box": 1.0, "wedge": 2.0, "bowl": 2.0, "cone": 3.0, "pyramid": 3.0}
_WORDS = {
    "volume": "volume volumes volumen vol storage capacity capacidade capacidad almacenamiento armazenamento "
    "contents v",
    "area": "area areas superficie surface espelho espejo sup",
    "level": "level levels elevation elev stage height depth altitude cota cotas nivel elevacao elevacion "
    "altura altitud profundidade profundidad h z rl",
}
_NOT_TOTAL = {"util", "useful", "live", "active", "usable", "dead", "morto", "muerto", "parcial", "partial",
              "incremental", "increment", "delta", "percent", "pct"}  # fmt: skip
_AREAS = AREA | {"sq km": 1.0, "sqkm": 1.0, "hectareas": 0.01, "has": 0.01, "sq mi": AREA["mi2"]}
_AREA_UNIT = re.compile(rf"(?<![a-z])({'|'.join(_AREAS)})(?![a-z0-9])")
_LEVELS = LENGTH | {"pes": LENGTH["ft"], "pies": LENGTH["ft"], "cm": 0.01}
_DOUBTFUL, _ABSURD = 1.5, 30  # how many times the volumes may differ from what the areas and levels give


def read_curve(
    path: Path,
    remarks: Remarks,
    units: Sequence[str] = (),
    decimal: str | None = None,
    sheet: str | None = None,
) -> TableShape:
    """The curve in a text table or workbook, in m, km² and hm³.

    Columns are found by their headings. `units`, of the level, the area and the volume, replace those of
    the headings. Of area and volume, one is enough.

    Examples
    --------
    >>> from hydrolib.resources import DATA
    >>> float(read_curve(DATA / "sites" / "tres-marias-curve.csv", Remarks()).volumes[-1])
    19528.0
    """
    sheets = read_sheets(path.name, read_bytes(path))
    found = [
        (page, *heading)
        for page in sheets
        if fold(sheet or page.name) == fold(page.name) and (heading := _heading(page))
    ]
    if len(found) > 1 or (sheet and not found):
        names = ", ".join(page.name for page in ([page for page, *_ in found] or sheets))
        raise InputError(f"Name the sheet that holds the curve with curve_sheet: {names}.")
    if not found:
        raise InputError(
            next((page.problem for page in sheets if page.problem), "")
            or "No row names a level and an area or total volume. Head the columns as, for example, "
            "level (m), area (km2), volume (hm3)."
        )
    page, first, columns = found[0]
    if (partial := columns.pop("partial", None)) is not None and "volume" not in columns:
        raise InputError(
            f"{page.rows[first][partial]!r} is only a part of the volume. Add a column with the total volume."
        )
    headings = {role: _full_heading(page, first, column) for role, column in columns.items()}
    stated = dict(zip(("level", "area", "volume"), units, strict=False))
    factors = _factors({role: f"({stated[role]})" if stated.get(role) else h for role, h in headings.items()})
    lines, cells = _body(page, first, columns)
    table = _numbers(cells, lines, factors, decimal, page.separator)
    return _shape(table, np.array(lines), remarks)


def simple_shape(power: float, depth: float, volume: float, bed: float, highest: float) -> TableShape:
    """The `PowerShape` that holds `volume` at `depth`, as a table from its bed to the depth `highest`."""
    law = PowerShape.through(depth, volume, power)
    depths = depth * 1.04 ** np.arange(-90.0, np.log(highest / depth) / np.log(1.04) - 1e-6)
    depths = np.r_[0, depths, highest]
    return TableShape(bed + depths, law.area(depths), law.volume(depths))


def _role(heading: str) -> str | None:
    words = tokens(re.sub(r"(?<=.)[(\[].*", "", heading))
    if len(heading) > 80 or "%" in heading or is_number(heading):
        return None
    if words[:1] in (["a"], ["na"]) and len(words) <= 3:  # A (km²); NA is the nível d'água
        return "area" if words[0] == "a" else "level"
    roles = {role for role, known in _WORDS.items() if set(known.split()) & set(words)}
    if len(roles) > 1:  # such as "storage level" or "area at this level": the unit decides
        unit = fold(heading).replace("_", " ")
        if find_unit(unit):
            roles &= {"volume"}
        else:
            roles = {"area" if _AREA_UNIT.search(unit) or "level" not in roles else "level"}
    role = roles.pop() if roles else None
    return "partial" if role == "volume" and _NOT_TOTAL & set(tokens(heading)) else role


def _heading(page: Sheet) -> tuple[int, dict[str, int]] | None:
    """The row of headings nearest above the numbers, and the column of each quantity."""
    found = None
    for number, row in enumerate(page.rows[:200]):
        if found and sum(map(is_number, row)) >= 2:
            return found
        columns: dict[str, int] = {}
        for column, cell in enumerate(row):
            if (role := _role(cell)) and (role not in columns or "total" in tokens(cell)):
                columns[role] = column
        if "level" in columns and len(columns) >= 2:
            found = number, columns
    return found


def _full_heading(page: Sheet, first: int, column: int) -> str:
    """A heading, with the row of units that may stand under it."""
    rows = [row for row in page.rows[first : first + 2] if not any(map(is_number, row))] or [page.rows[first]]
    name, *unit = (row[column] if column < len(row) else "" for row in rows)
    return f"{name} ({unit[0].strip('()[]')})" if any(unit) else name


def _factors(headings: dict[str, str]) -> dict[str, float]:
    factors, imperial = {}, False
    for role in sorted(set(headings) - {"level"}):
        text, base = headings[role], 1e-6
        if role == "area":
            # Read as a volume in m³, the heading gives up any "thousands of" or "10⁶".
            text = re.sub(
                r"m(?:[â]?[?\ufffd]+|a2|\^2| 2\b)", "m2", text.lower().replace("â²", "²").replace("²", "2")
            )
            match = _AREA_UNIT.search(text := text.replace("_", " "))
            text, base = (_AREA_UNIT.sub("m3", text, 1), _AREAS[match[1]]) if match else ("", 0)
        unit = find_unit(text)
        if unit is None or unit.time or unit.per_km2:
            raise InputError(
                f"The heading {headings[role]!r} names no known unit of {role}. Add one, or give those of "
                'the level, area and volume as curve_units = ["m", "km2", "hm3"].'
            )
        factors[role] = unit.m3 * base
        imperial |= "acre" in unit.name or base == AREA["acres"]
    named = [_LEVELS[word] for word in tokens(headings["level"]) if word in _LEVELS]
    return factors | {"level": named[0] if named else LENGTH["ft" if imperial else "m"]}


def _body(page: Sheet, first: int, columns: dict[str, int]) -> tuple[list[int], dict[str, list[str]]]:
    """The lines and cells of the rows of numbers, without units, totals, repeated headings and footnotes."""
    lines, rows = [], []
    for line, row in zip(page.lines[first + 1 :], page.rows[first + 1 :], strict=True):
        cells = [row[column] if column < len(row) else "" for column in columns.values()]
        numeric = [re.match(r"""[-+−'="]*[.,]?\d""", cell) is not None for cell in cells]
        units = line == page.lines[first + 1] and not any(map(is_number, cells))
        if any(numeric) and not units and not re.match(r"#\W*\d|# ", row[0]) and not is_summary(row[0]):
            if page.separator in (",", " ") and any(map(is_number, row[len(page.rows[first]) :])):
                raise InputError(
                    f"Line {line} has more numbers than headings. Separate them with semicolons."
                )
            if missing := [role for role, cell in zip(columns, cells, strict=True) if not has_digit(cell)]:
                raise InputError(f"Line {line} has no {missing[0]}. Complete the row, or delete it.")
            lines.append(line)
            rows.append(cells)
    if len(rows) < 2:
        raise InputError("A curve needs at least two rows of numbers under its headings.")
    return lines, {role: list(cells) for role, cells in zip(columns, zip(*rows, strict=True), strict=True)}


def _numbers(
    cells: dict[str, list[str]],
    lines: list[int],
    factors: dict[str, float],
    decimal: str | None,
    separator: str,
) -> dict[str, np.ndarray]:
    """The columns under the decimal mark that fits every cell; if both do, the one that makes a lake."""
    tables, errors = [], []
    for mark in [decimal] if decimal else ["point", "comma"]:
        try:
            read = {role: parse_numbers(column, lines, Remarks(), mark)[0] for role, column in cells.items()}
            tables.append({role: values * factors[role] for role, values in read.items()})
        except InputError as error:
            errors.append(str(error))
    if not tables:
        mixed = " Use one decimal mark throughout." if not decimal and "--decimal" in errors[0] else ""
        raise InputError(errors[0].replace(", against --decimal", ", which has no decimal") + mixed)
    if len(tables) == 1 or all(np.array_equal(tables[0][role], tables[1][role]) for role in cells):
        return tables[0]
    likely = [table for table in tables if not _first_fall(table) and _mismatch(table) < _ABSURD]
    if len(likely) == 2 and separator != ",":
        raise InputError(
            'Numbers such as 1.234 or 1,234 can be read two ways. Add curve_decimal = "point" or "comma".'
        )
    return (likely or tables)[0]


def _first_fall(table: dict[str, np.ndarray]) -> tuple[str, int, int] | None:
    """A quantity that does not rise with the level, and the two rows that show it."""
    order = np.argsort(table["level"], kind="stable")
    steps = {role: np.diff(values[order]) for role, values in table.items()}
    repeated = np.all([step == 0 for step in steps.values()], axis=0)
    for role, step in steps.items():
        flat = step == 0 if role == "level" else (step == 0) & (table[role][order][1:] > 0) & (role != "area")
        if len(wrong := np.flatnonzero(((step < 0) | flat) & ~repeated)):
            return role, order[wrong[0]], order[wrong[0] + 1]
    return None


def _mismatch(table: dict[str, np.ndarray]) -> float:
    """How many times larger or smaller the volumes are than the areas and levels make them."""
    if len(table) < 3:
        return 1.0
    order = np.argsort(table["level"])
    both = np.trapezoid(table["area"][order], table["level"][order]), np.ptp(table["volume"])
    return float(max(both) / min(both)) if min(both) > 0 else np.inf


def _shape(table: dict[str, np.ndarray], lines: np.ndarray, remarks: Remarks) -> TableShape:
    if fall := _first_fall(table):
        role, low, high = fall
        raise InputError(
            f"The {role} does not rise from line {lines[low]} to line {lines[high]}. Correct it."
        )
    if (times := _mismatch(table)) > _ABSURD:
        raise InputError(
            f"The volumes differ {times:,.0f} times from what the areas and levels give. Check the units in "
            "the headings, or state them with curve_units."
        )
    if times > _DOUBTFUL:
        remarks.warnings.append(
            message(
                "The curve's volumes differ {times:.1f} times from what its areas and levels give. Check its "
                "units.",
                times=times,
            )
        )
    levels, rows = np.unique(table["level"], return_index=True)
    if len(levels) < 2:
        raise InputError("A curve needs at least two different levels.")
    if "volume" in table:
        volumes = table["volume"][rows]
    else:
        slices = np.diff(levels) * (table["area"][rows][1:] + table["area"][rows][:-1]) / 2
        volumes = np.r_[0, slices.cumsum()]
        (remarks.warnings if table["area"].min() > 0 else remarks.notes).append(
            message(
                "The curve has no volumes. They were summed from its areas, with none below its first level."
            )
        )
    if "area" in table:
        areas = table["area"][rows]
    else:
        areas = np.maximum.accumulate(np.gradient(volumes, levels))
        remarks.notes.append(message("The curve's areas were taken from the slope of its volumes."))
    bed = max(np.count_nonzero(volumes == 0) - 1, 0)  # rounding can leave several rows without volume
    return TableShape(levels[bed:], areas[bed:], volumes[bed:])
