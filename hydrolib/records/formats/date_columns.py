"""Which columns date the rows of a sheet, by their content, their headings or their position."""

import re
from collections.abc import Iterator

from hydrolib.records.cells import is_number
from hydrolib.records.dates import is_year, split_date, time_of_day
from hydrolib.records.files import Sheet
from hydrolib.records.formats.table import HEAD, Table, cell
from hydrolib.records.words import is_water_year, month_number, role


def date_columns(sheet: Sheet, sample: list[list[str]]) -> Iterator[dict[str, int]]:
    """The columns that may date the rows, likeliest first."""
    yield from _dates_by_content(sample)
    yield from _dates_by_heading(sheet, sample)
    yield from _dates_by_position(sample)


def has_date(when: dict[str, int], row: list[str]) -> bool:
    """Whether a row has a date in these columns."""
    if when.keys() == {"year", "day"}:
        return bool(re.fullmatch(r"\d{4}", cell(row, when["year"]))) and is_number(cell(row, when["day"]))
    if "date" not in when:
        year = cell(row, when["year"])
        return (not year or is_year(year)) and month_number(cell(row, when["month"])) > 0
    text = cell(row, when["date"])
    return bool(split_date(text, loose=True) or re.fullmatch(r"\d{1,5}([.,]\d+)?", text))


def _dates_by_content(sample: list[list[str]]) -> list[dict[str, int]]:
    """The first column of dates that is about as varied as any: a date of installation never varies."""
    found: dict[int, set[str]] = {}
    for row in sample:
        for column, text in enumerate(row[:100]):
            if not is_number(text) and split_date(text):
                found.setdefault(column, set()).add(text)
    most = max(map(len, found.values()), default=0)
    if most < min(0.2 * len(sample), 10):
        return []
    return [{"date": min(column for column, dates in found.items() if len(dates) >= 0.8 * most)}]


def _dates_by_heading(sheet: Sheet, sample: list[list[str]]) -> list[dict[str, int]]:
    found: list[dict[str, int]] = []
    for row in sheet.rows[:HEAD]:
        columns: dict[str, int] = {}
        for column, text in sorted(enumerate(row[:100]), key=lambda at: (is_water_year(at[1]), len(at[1]))):
            columns.setdefault(role(text), column)
        if "year" in columns and "month" in columns:
            found.insert(0, {part: columns[part] for part in ("year", "month", "day") if part in columns})
        elif "year" not in columns:
            found += [{"date": columns[part]} for part in ("date", "month", "day") if part in columns][:1]
        elif "day" in columns and any(
            re.fullmatch(r"[1-3]\d\d", cell(one, columns["day"])) for one in sample
        ):
            found.insert(0, {part: columns[part] for part in ("year", "day")})
    return found[:5]


def _dates_by_position(sample: list[list[str]]) -> list[dict[str, int]]:
    """Without headings: year, month and perhaps day side by side, or a column like 19310101.

    A station's code may come first.
    """

    def mostly(column: int, pattern: str) -> bool:
        found = (re.fullmatch(pattern, cell(row, column)) for row in sample)
        return column >= 0 and sum(map(bool, found)) > len(sample) / 2

    def is_month(column: int) -> bool:
        return mostly(column, r"0?[1-9]|1[0-2]|[^\W\d]{3,10}\.?") and any(
            month_number(cell(row, column)) for row in sample
        )

    def is_day(column: int) -> bool:
        """Before the year, a small number may also be a station's."""
        days = {cell(row, column).lstrip("0") for row in sample}
        return mostly(column, r"[0-3]?\d") and (len(days) > min(12, len(sample) / 2) or days == {"1"})

    years = [column for column in range(4) if mostly(column, r"[12]\d{3}")]
    for year in years:
        year_last = year >= 2 and (is_month(year - 1) or is_month(year - 2))
        if not year_last and is_month(year + 1) and any(cell(row, year + 2) for row in sample):
            daily = mostly(year + 2, r"[0-3]?\d") and mostly(year + 3, r".+")
            return [{"year": year, "month": year + 1} | ({"day": year + 2} if daily else {})]
    for year in reversed(years):
        orders = [(year - 1, year - 2), (year - 2, year - 1)]
        # Of two columns that could be months, the one that never changes is the first of the month.
        orders.sort(key=lambda order: -len({cell(row, max(order[0], 0)) for row in sample}))
        for month, day in orders:
            if is_month(month) and is_day(day):
                return [{"year": year, "month": month, "day": day}]
        if is_month(year - 1):
            return [{"year": year, "month": year - 1}]
    compact = r"[12]\d{3}(?:[01]\d(?:[0-3]\d(?:\d\d){0,3})?|\.[01]\d)|[01]\d\.[12]\d{3}"
    columns = [column for column in (0, 1) if mostly(column, compact)]
    return [{"date": max(columns, key=lambda i: len({cell(row, i) for row in sample}))}] if columns else []


def is_clock(table: Table, column: int) -> bool:
    """Whether a column holds times of day. Without a colon or a heading, 1200 must recur before a value."""
    heading = cell(table.header, column)
    if column >= len(table.header) - 1 or time_of_day(cell(table.rows[0], column)) is None:
        return False
    times = set(table.column(column))
    recurs = not heading and len(times) <= min(len(table.rows) / 4, 96)
    evident = recurs or ":" in min(times) or role(heading) in ("date", "aside")
    return evident and None not in map(time_of_day, times)
