"""Tables with a row per date: which column is the flow, and which rows belong to which station."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hydrolib.errors import InputError
from hydrolib.records.cells import has_digit, is_number
from hydrolib.records.dates import split_date
from hydrolib.records.formats.table import Table, cell
from hydrolib.records.formats.titles import basin_area, flow_unit, refuse_other_variable, station_name
from hydrolib.records.options import Options
from hydrolib.records.remarks import Remarks, some
from hydrolib.records.series import Reading, Station
from hydrolib.records.units import find_unit, parse_unit
from hydrolib.records.words import MONTH_NUMBERS, fold, is_summary, role, tidy, tokens


@dataclass(frozen=True)
class Layout:
    """What an agency's format fixes, and an ordinary table leaves to its header."""

    format: str = "table, a row per date"
    unit: str | None = None
    flow: str | None = None  # a pattern for the heading of the flow
    decimal: str | None = None
    agency: bool = False


def long_stations(table: Table, options: Options, layout: Layout | None = None) -> list[Station]:
    """The stations of a table: one per value of its station column, or one per column of flows."""
    table, layout = table.where(options), layout or Layout()
    roles = ["date" if i in table.when.values() else role(text) for i, text in enumerate(table.header)]
    _check_fit(table, roles, options)
    days = _day_columns(table.header)
    columns = [] if days else _flow_columns(table, roles, options, layout)
    stations = []
    for code, name, part in _split_stations(table, roles):
        if days:
            read = partial(_read_days, part, days, options, layout)
            stations.append(Station(code, name, read, layout.agency))
        for column in columns:
            read = partial(_read, part, roles, column, options, layout)
            heading = _label(table, column)
            if len(columns) > 1:
                stations.append(Station(f"{code} {heading}" if code else heading, None, read, layout.agency))
                continue
            is_river = options.column is not None and roles[column] == "unknown"
            stations.append(
                Station(code, name or (table.header[column] if is_river else None), read, layout.agency)
            )
    return stations


def _label(table: Table, column: int) -> str:
    heading = tidy(table.header[column])
    unique = heading and table.header.count(table.header[column]) == 1
    return heading if unique else f"{heading or 'column'} {column + 1}"


def _check_fit(table: Table, roles: list[str], options: Options) -> None:
    if any(table.header[i] and table.header.count(table.header[i]) > 1 for i in table.when.values()):
        raise InputError(
            "Several tables stand side by side. Put them one under another, or on separate sheets."
        )
    separator, width = table.sheet.separator, len(table.header)
    if separator == ",":  # a decimal comma could spill under a blank heading too
        width = max((i + 1 for i, text in enumerate(table.header) if text), default=width)
        if options.decimal == "comma":
            for row in table.rows:
                if cell(row, width).isdigit():
                    row[width - 1 : width + 1] = [",".join(row[width - 1 : width + 1])]
        elif "flow" in roles[: width - 1] and _spills(table, roles.index("flow")):
            raise InputError(
                f"The header does not fit the rows: it has {width} columns, and decimal commas seem to split "
                "the flows in two. Save the table with semicolons."
            )
    if separator:  # in a worksheet, cells beside the table cannot displace it
        table.check_width(width)
        longest = max(map(len, table.rows))
        if options.column is None and not {"flow", "value", "rain", "not flow"}.isdisjoint(roles[longest:]):
            raise InputError(
                f"The header does not fit the rows: it has {width} columns, and no row has more than "
                f"{longest}. Give the position of the flows with --column, counting from 1."
            )


def _spills(table: Table, column: int) -> bool:
    """Whether most rows are longer than the header, with whole numbers in this column and the next."""
    long = [row for row in table.rows if len(row) > len(table.header)]
    split = sum(row[column].isdigit() and row[column + 1].isdigit() for row in long)
    return split > len(table.rows) / 2 and not any("." in text for text in table.column(column))


def _split_stations(table: Table, roles: list[str]) -> list[tuple[str | None, str | None, Table]]:
    """The code, name and rows of each station of a table."""

    def find(wanted: str) -> int | None:
        # A column that changes on every row counts rows, or holds the flows of a column headed "River".
        columns = (i for i, found in enumerate(roles) if found == wanted)
        return next((i for i in columns if _repeats(table.column(i))), None)

    codes, names = find("station"), find("name")
    if codes is None and (bare := find("code")) is not None:
        # "Code" may as well head a column of quality flags, unless the dates repeat.
        dates = {tuple(cell(row, i) for i in table.when.values()) for row in table.rows}
        codes = bare if len(dates) < 0.9 * len(table.rows) or names is not None else None
    key = names if codes is None else codes
    if key is None:
        return [(None, station_name(table.titles), table)]
    found = []
    for code, part in table.groups(key).items():
        name = None if names is None else cell(part.rows[0], names)
        found.append((code or None, name or (station_name(table.titles) if not code else None), part))
    return found


def _repeats(cells: list[str]) -> bool:
    values = set(cells) - {""}
    numbers = [text for text in values if is_number(text)]
    if all(fold(text) in MONTH_NUMBERS for text in values):
        return False
    return all(map(str.isdigit, numbers)) and len(numbers) <= max(len(cells) / 2, 1)


def _flow_columns(table: Table, roles: list[str], options: Options, layout: Layout) -> list[int]:
    header = table.header
    free = [i for i, found in enumerate(roles) if i not in table.when.values()]
    if options.column is not None:
        wanted = fold(str(options.column)).strip()
        tests: list[Callable[[int], bool]] = [
            lambda i: wanted in (fold(header[i]), fold(_label(table, i))),
            lambda i: wanted == str(i + 1),
            lambda i: not wanted.isdigit() and wanted in fold(header[i]),
        ]
        for test in tests:
            if len(found := list(filter(test, free))) == 1:
                return found
        if "variable" not in roles:
            choices = some([_label(table, i) for i in free], 45)
            raise InputError(f"--column {options.column} does not name one column. There are: {choices}.")
    if layout.flow and (found := [i for i in free if re.fullmatch(layout.flow, fold(header[i]))]):
        return found

    sample = table.rows[:: len(table.rows) // 2000 + 1]
    filled = [i for i in free if _holds_numbers([cell(row, i) for row in sample])]
    with_unit = [i for i in filled if roles[i] == "unknown" and (u := find_unit(header[i])) and not u.per_km2]
    named = [
        i for i in free if roles[i] == "flow" and (i in filled or not any(map(has_digit, table.column(i))))
    ]
    unnamed = [i for i in filled if roles[i] == "unknown" and not _counts_rows(table, i)]
    named = [i for i in named if i in filled] or named
    # A depth beside a rate is the same flow again, and would need the area.
    rates = [i for i in named if not ((unit := find_unit(header[i])) and unit.per_km2)]
    if layout.flow is None:
        for found in (
            sorted(with_unit + (rates or named)),
            [i for i in filled if roles[i] == "value"],
            [i for i in unnamed if not is_summary(header[i])] or unnamed,
            [i for i in filled if roles[i] in ("date", "station") and not _repeats(table.column(i))],
        ):
            if found:
                return found
    choices = some([_label(table, i) for i in free], 45) or "only the dates"
    raise InputError(f"No column of flows was found; the table has: {choices}. Name one with --column.")


def _holds_numbers(cells: list[str]) -> bool:
    digits = [text for text in cells if has_digit(text)][:50]
    numbers = [text for text in digits if re.match(r"""[-+−<>~'="\s]*[.,]?\d(?!\d?:)""", text)]
    return sum(split_date(text) is None for text in numbers) > len(digits) / 2


def _counts_rows(table: Table, column: int) -> bool:
    """Whether a column numbers the rows, as the index that pandas and R write does."""
    cells = table.column(column)
    in_order = any(cells == [str(i) for i in range(first, first + len(cells))] for first in (0, 1))
    return column == 0 and (in_order or (not table.header[0] and all(map(str.isdigit, cells))))


def _flow_rows(table: Table, roles: list[str], options: Options) -> tuple[Table, list[str]]:
    """The rows that hold flow, where a column names each row's variable, and that variable's names."""
    labels = []
    for column in (i for i, found in enumerate(roles) if found == "variable"):
        parts = table.groups(column, lambda text: fold(tidy(text)).rstrip("."))
        chosen = [name for name in parts if fold(name) == fold(str(options.column))]
        chosen = chosen or [name for name in parts if role(name) == "flow"]
        if not chosen and len(parts) == 1 and role(next(iter(parts))) in ("unknown", "value"):
            chosen = [name for name in parts if not name.isdigit() and "flow" in roles]
        if len(chosen) != 1:
            if "flow" in roles and len(parts) == 1:
                continue
            raise InputError(
                f"The column {table.header[column]!r} lists {some(list(parts), 12)}, and not exactly "
                "one of these is a mean flow. Download mean flows, or name the one to use with --column."
            )
        table = parts[chosen[0]]
        labels.append(chosen[0])
        if fold(chosen[0]) == fold(str(options.column)):
            break
    return table, labels


def _read(table: Table, roles: list[str], column: int, options: Options, layout: Layout) -> Reading:
    table, labels = _flow_rows(table, roles, options)
    remarks = table.new_remarks()
    heading, labels = table.header[column], [*labels, table.header[column]]
    if not cell(table.header, column + 1) and find_unit(cell(table.rows[0], column + 1)):
        labels += [f"({text})" for text in set(table.column(column + 1)) if text]
    if roles[column] != "flow" and "variable" not in roles and not find_unit(heading):
        refuse_other_variable(table.titles, options)
    if len(table.header) > len(table.when) + 1 and heading != "flow":
        remarks.notes.append(f"The flow is the column {_label(table, column)!r}.")

    reading = read_columns(table, [column], table.stamps(options, remarks), labels, remarks, options, layout)
    rains = [i for i, found in enumerate(roles) if found == "rain" and i != column]
    if rains:
        reading.rain = _rain(table, rains[0], options, layout, remarks)
    return reading


def read_columns(
    table: Table,
    columns: list[int],
    stamps: np.ndarray,
    labels: list[str],
    remarks: Remarks,
    options: Options,
    layout: Layout,
) -> Reading:
    """The flows in these columns, row after row. `labels` are the texts that may name their unit."""
    values, marks = table.numbers(columns, options, remarks, layout.decimal)
    # An agency ends every line; a person may not, but fills the row.
    if table.stops_by(max(columns)) and (layout.agency or len(table.rows[-1]) < len(table.header)):
        remarks.warnings.append(
            f"The file stops within line {table.lines[-1]}. If it was cut short, its last value may be wrong."
        )
    for i in (i for i, text in enumerate(table.header) if role(text) == "unit"):
        marks += [f"({text})" for text in set(table.column(i)) if text]
    unit = flow_unit(labels + marks, [] if layout.unit else table.titles, options, remarks)
    unit = unit or (parse_unit(layout.unit) if layout.unit else None)
    if not (unit or options.unit) and {"volume", "volumen", "vol"} & set(tokens(" ".join(labels))):
        raise InputError("The values are volumes, and no unit is stated. Set it with --unit, such as hm3.")
    lines, area = np.repeat(table.lines, len(columns)), basin_area(table.titles)
    return Reading(layout.format, stamps, values, lines, remarks, unit, area=area, later_wins=layout.agency)


def _rain(table: Table, column: int, options: Options, layout: Layout, remarks: Remarks) -> np.ndarray | None:
    heading = table.header[column]
    try:
        rain, _ = table.numbers([column], options, Remarks(), layout.decimal)
    except InputError as error:
        remarks.warnings.append(f"The rainfall in {heading!r} was left out. {error}")
        return None
    inches = re.search(r"(?<![a-z])in(?:ch|ches)?[)\]]?$", fold(heading)) is not None
    remarks.notes.append(f"Rainfall is the column {heading!r}, in {'inches' if inches else 'mm'} per row.")
    return np.where(rain > 0, rain * 25.4, rain) if inches else rain


def _day_columns(header: list[str]) -> list[int]:
    """The columns of days 1 to 31, in a table that has a row per month."""
    days = [match and int(match[1]) for match in (re.fullmatch(r"\D*?(\d\d?)", text) for text in header)]
    start = next((i for i in range(len(days)) if days[i : i + 31] == list(range(1, 32))), None)
    return [] if start is None else list(range(start, start + 31))


def spread_over_days(months: np.ndarray) -> np.ndarray:
    """Thirty-one dates for each month, with NaT for those that it does not have."""
    months = months.astype("datetime64[M]")[:, None]
    days = months.astype("datetime64[D]") + np.arange(31)
    return np.where(days.astype("datetime64[M]") == months, days, np.array("NaT", days.dtype)).ravel()


def _read_days(table: Table, columns: list[int], options: Options, layout: Layout) -> Reading:
    remarks = table.new_remarks()
    refuse_other_variable([*table.titles, table.header[columns[0]]], options)
    stamps = spread_over_days(table.stamps(options, remarks))
    layout = replace(layout, format="table, a row per month and a column per day")
    return read_columns(table, columns, stamps, [], remarks, options, layout)
