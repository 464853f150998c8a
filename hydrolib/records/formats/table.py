"""Finding the table in a sheet: its titles, its header, its rows and the columns that date them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from hydrolib.errors import InputError
from hydrolib.messages import message
from hydrolib.records.cells import has_digit, is_number, parse_numbers
from hydrolib.records.dates import (
    calendar_years,
    is_year,
    local_days,
    make_stamps,
    parse_dates,
    split_date,
    time_of_day,
)
from hydrolib.records.files import Sheet
from hydrolib.records.options import Options
from hydrolib.records.remarks import Remarks, count, some
from hydrolib.records.units import find_unit, states_a_unit
from hydrolib.records.words import is_summary, is_water_year, month_number, role, tidy, tokens

HEAD = 300  # rows searched for a header
_LABEL = re.compile(r"\D+:")
_COMMENT = re.compile(r"//|#(?!N/[AD]$|[A-Z/0]+[!?]$|#+$)")  # a spreadsheet's #REF! is a lost date


class NoTable(InputError):
    """A sheet with nothing in it that looks like a record, such as a page of notes."""


def cell(row: list[str], column: int) -> str:
    """A cell, or a blank where the row ends early."""
    return row[column] if column < len(row) else ""


@dataclass
class Table:
    """The rows of data of a sheet, under a header that is blank if the sheet has none."""

    sheet: Sheet
    header: list[str]
    titles: list[str]  # the lines of text above and below
    when: dict[str, int]  # the column of the "date", or of the "year", "month" and "day"; perhaps a "time"
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    settled: frozenset[int] = frozenset()  # the columns that --where has named
    joined: frozenset[int] = frozenset()  # those whose values it has made one series

    def label(self, column: int) -> str:
        """A column's heading, with its position if that is blank or not unique."""
        heading = tidy(self.header[column])
        unique = heading and self.header.count(self.header[column]) == 1
        return heading if unique else f"{heading or 'column'} {column + 1}"

    def column(self, column: int) -> list[str]:
        """The cells of one column."""
        return [row[column] if column < len(row) else "" for row in self.rows]

    def filled_down(self, column: int) -> list[str]:
        """The cells of one column, where a blank continues the value above it as a merged cell does."""
        above = ""
        return [above := text or above for text in self.column(column)]

    def groups(self, column: int, spelling: Callable[[str], str] = tidy) -> dict[str, "Table"]:
        """The table split by the values of a column."""
        parts: dict[str, Table] = {}
        for key, row, line in zip(
            map(spelling, self.filled_down(column)), self.rows, self.lines, strict=True
        ):
            if key not in parts:
                parts[key] = replace(self, rows=[], lines=[])
            parts[key].rows.append(row)
            parts[key].lines.append(line)
        return parts

    def check_width(self, width: int) -> None:
        """Refuse a row that has numbers beyond the header, since its values may sit in the wrong columns."""
        for row, line in zip(self.rows, self.lines, strict=True):
            # What follows a label, as in "Mean,555", is a remark beside the table.
            if len(row) > width and is_number(next(filter(None, row[width:]), "")):
                raise InputError(
                    f"The header does not fit the rows: it has {width} columns, and line {line} has more: "
                    f"{self.sheet.text(row)[:80]!r}. Give each column a heading. If an unquoted decimal "
                    "comma splits the last one, say --decimal comma; if others, save with semicolons."
                )

    def new_remarks(self) -> Remarks:
        """A start for the remarks on one station: those on the table as a whole."""
        return Remarks([*self.remarks.notes], [*self.remarks.warnings])

    def numbers(
        self, columns: Sequence[int], options: Options, remarks: Remarks, habit: str | None = None
    ) -> tuple[np.ndarray, list[str]]:
        """The numbers of these columns, row after row, and the marks that followed them."""
        cells = [row[column] if column < len(row) else "" for row in self.rows for column in columns]
        lines = np.repeat(self.lines, len(columns)).tolist()
        habit = habit or ("comma" if self.sheet.separator == ";" else "point")
        return parse_numbers(cells, lines, remarks, options.decimal, habit)

    def stamps(self, options: Options, remarks: Remarks) -> np.ndarray:
        """The date of each row, with its time if a column gives that."""
        when = {part: self.column(column) for part, column in self.when.items()}
        if "date" in when:
            stamps = parse_dates(when["date"], self.lines, options, remarks)
        elif "month" in when:
            month = np.array([month_number(text) for text in when["month"]])
            start, heading = _first_month(when["year"], month), self.header[self.when["year"]]
            year = calendar_years(when["year"], month, start, heading, options, remarks)
            stamps = make_stamps(year, month, self.days())
        else:  # the days are counted through the year
            years = np.array(when["year"], "datetime64[Y]")
            stamps = years.astype("datetime64[D]") + self.days() - 1
            stamps[stamps.astype(years.dtype) != years] = "NaT"
        if "time" in when and stamps.dtype == "datetime64[D]":
            stamps = stamps + np.array([time_of_day(text) for text in when["time"]], "timedelta64[s]")
        example = [self.header[i] for i in self.when.values()] + when.get("date", [])[:1]
        return local_days(stamps, " ".join(example), remarks)

    def days(self) -> np.ndarray | None:
        """The number of the day of each row, if a column gives it; 0 where it is unreadable."""
        if "day" not in self.when:
            return None
        matches = (re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", text) for text in self.column(self.when["day"]))
        return np.array([int(match[1]) if match else 0 for match in matches])

    def take_rows(self, start: int, is_dated: Callable[[list[str]], bool]) -> None:
        """Take the sheet's rows from `start` on, setting aside totals, footnotes and repeated headers."""
        sheet, year, label = self.sheet, self.when.get("year"), ""
        skipped = 0
        undated: list[tuple[int, str]] = []
        other_header = ""
        for row, line in zip(sheet.rows[start:], sheet.lines[start:], strict=True):
            # Under a merged cell, the year is written once.
            if year is not None and len(self.when) > 1 and year < len(row) and not row[year]:
                row = [*row[:year], label, *row[year + 1 :]]
            if is_dated(row):
                if undated:
                    raise InputError(
                        f"Line {undated[0][0]} has a value but no readable date: {undated[0][1][:80]!r}. "
                        "Correct it, or delete the line."
                    )
                if other_header:
                    raise InputError(
                        f"Another table starts at {other_header}. Give each its own file or worksheet or, "
                        "if it continues the series above, delete that line."
                    )
                label = "" if year is None else row[year]
                self.rows.append(row)
                self.lines.append(line)
                continue
            values = [text for column, text in enumerate(row) if column not in self.when.values()]
            if _COMMENT.match(row[0]) or row == sheet.rows[start - 1] or not any(map(is_number, values)):
                if row[0].lower().startswith(("<!doctype", "<html")):
                    break  # BDHI appends its web page to the data
                if self.rows and row not in sheet.rows[:start] and self._heads_other_series(row):
                    other_header = f"line {line}, {sheet.text(row)[:80]!r}"
                self.titles.append(sheet.text(row))
            elif any(is_summary(text) for text in row[: max(self.when.values()) + 1]):
                skipped += 1
            else:
                undated.append((line, sheet.text(row)))
        if skipped:
            self.remarks.notes.append(f"Totals and other summaries were skipped in {count(skipped, 'row')}.")
        if undated:
            lines = some([f"{line} ({text[:40]!r})" for line, text in undated])
            self.remarks.warnings.append(
                message("Lines after the table have no date and were skipped: {lines}.", lines=lines)
            )
        if not self.rows:
            raise NoTable("The table has a header but no rows of data.")

    def _heads_other_series(self, row: list[str]) -> bool:
        """Whether a row repeats the heading of the dates, and beside it names other things."""

        def sense(text: str) -> object:
            return (find_unit(text), states_a_unit(text)) if role(text) == "flow" else "".join(tokens(text))

        same = [not text or sense(text) == sense(cell(self.header, i)) for i, text in enumerate(row)]
        first = min(self.when.values())
        return _is_about_dates(cell(row, first)) and same[first] and not all(same)

    def stops_by(self, column: int) -> bool:
        """Whether the file stops without a line break in this column of the last row, or before it."""
        return (
            self.sheet.open_end
            and self.lines[-1] == self.sheet.lines[-1]
            and len(self.rows[-1]) <= column + 1
        )


def _first_month(labels: list[str], month: np.ndarray) -> int:
    """The month in which the label of the year changes, when the rows run in order; otherwise 1."""
    for order in (slice(None), slice(None, None, -1)):
        months, years = month[order], np.array(labels)[order]
        steps = np.diff(months) % 12
        same_year = years[1:] == years[:-1]
        new_year = (steps == 1) & (months[1:] == 1)
        if new_year.any() and (steps <= 1).mean() > 0.8 and same_year[new_year].all():
            starts = months[1:][~same_year]
            return int(np.bincount(starts).argmax() if len(starts) else months[0])
    return 1


def find_table(sheet: Sheet) -> Table:
    """The table of a sheet that has one row per date."""
    sample = sheet.rows[:: len(sheet.rows) // 150 + 1]
    for when in _date_columns(sheet, sample):
        is_dated = partial(_is_dated, when)
        dated = [is_dated(row) for row in sheet.rows[: HEAD + 1]]
        preamble = _preamble(sheet, when, dated)
        listed, dated[:preamble] = sum(dated[:preamble]), [False] * preamble
        # A title may hold a date too, but seldom two titles in a row.
        start = next((i for i in range(len(dated)) if all(dated[i : i + 2])), None)
        if start is not None and sum(map(is_dated, sample)) >= min(0.2 * len(sample), 10):
            break
    else:
        raise NoTable(
            "No record was found. A table needs a column of dates (or of years and months) and one of flows, "
            "or a row per year under twelve month names. Daily or monthly values are needed."
        )
    # Two may, as the first and last dates do. They have no value beside them, and the header is below.
    column = min(when.values())
    heading = next(
        (i for i, row in enumerate(sheet.rows[: start + 6]) if _is_about_dates(cell(row, column))), 0
    )
    if heading > start and not any(map(is_number, sheet.rows[start][column + 1 :])):
        start = heading + 1 if any(dated[heading + 1 : heading + 2]) else start
    header, top, start = _header(sheet, when, start, dated, preamble)
    header += [""] * (max(when.values()) + 1 - len(header))
    table = Table(sheet, header, [sheet.text(row) for row in sheet.rows[:top]], when)
    table.take_rows(start, is_dated)
    if _is_clock(table, after := max(when.values()) + 1):
        table.when = when | {"time": after}
    if listed:
        table.remarks.notes.append(f"Above the table, {count(listed, 'dated line')} counted as titles.")
    return table


def _is_clock(table: Table, column: int) -> bool:
    """Whether a column holds times of day. Without a colon or a heading, 1200 must recur before a value."""
    heading = cell(table.header, column)
    if column >= len(table.header) - 1 or time_of_day(cell(table.rows[0], column)) is None:
        return False
    times = set(table.column(column))
    recurs = not heading and len(times) <= min(len(table.rows) / 4, 96)
    evident = recurs or ":" in min(times) or role(heading) in ("date", "aside")
    return evident and None not in map(time_of_day, times)


def _preamble(sheet: Sheet, when: dict[str, int], dated: list[bool]) -> int:
    """How many rows it takes to pass any dated list above the table, such as that of the gauge's zeros.

    Text or a blank line follows such a list, and its dates are far apart or spelt otherwise than the table's.
    """
    runs = [
        list(rows)
        for _, rows in groupby(range(len(dated)), lambda i: (dated[i], dated[i] and sheet.lines[i] - i))
    ]
    body, first = max(runs, key=lambda run: len(run) * dated[run[0]]), min(when.values())
    end = 0
    for run, below in pairwise(runs[: runs.index(body) + 1]):
        if not dated[run[0]]:
            continue
        above = sheet.rows[run[0] - 1] if run[0] else []
        opens = any(not dated[i] and _opens_table(sheet, i, first) and sheet.rows[i] != above for i in below)
        if _is_about_dates(cell(above, first)) and not opens:
            break
        both = Table(
            sheet, [""] * (max(when.values()) + 1), [], when, [sheet.rows[i] for i in run + body], run + body
        )
        timed = [":" in cell(sheet.rows[i], first) for i in (run[0], body[0])]
        listed = opens and len(above) > 1 and above[-1].endswith(":")  # under "valid from: height:"
        if not (listed or timed[0] != timed[1] or _starts_sparsely(both, len(run), 1.5 if opens else 10)):
            break
        end = run[-1] + 1
    return end


def _opens_table(sheet: Sheet, row: int, date: int) -> bool:
    """Whether a row is a header, or a label such as "Values:"."""
    return _is_about_dates(cell(sheet.rows[row], date)) or bool(_LABEL.fullmatch(sheet.text(sheet.rows[row])))


def _starts_sparsely(table: Table, rows: int, times: float) -> bool:
    """Whether the first `rows` are dated that many `times` further apart than the rest."""
    try:
        steps = np.abs(np.diff(table.stamps(Options(), Remarks()).astype("datetime64[s]").astype(float)))
    except InputError:  # the whole column may yet settle the order of day and month
        return False
    return len(steps) > rows and bool(np.median(steps[:rows]) > times * np.median(steps[rows:]) > 0)


def _date_columns(sheet: Sheet, sample: list[list[str]]) -> Iterator[dict[str, int]]:
    """The columns that may date the rows, likeliest first."""
    yield from _dates_by_content(sample)
    yield from _dates_by_heading(sheet, sample)
    yield from _dates_by_position(sample)


def _is_dated(when: dict[str, int], row: list[str]) -> bool:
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


def _header(
    sheet: Sheet, when: dict[str, int], start: int, dated: list[bool], preamble: int
) -> tuple[list[str], int, int]:
    """The header, the row where it begins, and the first row under it."""
    first = min(when.values())
    width = max(map(len, sheet.rows[start : start + HEAD]))

    def is_heading(i: int) -> bool:
        row, label = sheet.rows[i], cell(sheet.rows[i], first)
        others = any(re.search(r"\w", text) for column, text in enumerate(row) if column != first)
        if _is_about_dates(label):
            return others
        is_remark = (
            row[0].startswith("#") or row[0].endswith(":") or (sheet.separator == " " and len(row) != width)
        )
        has_values = any(is_number(text) and not text.isdigit() for text in row)
        return others and not (dated[i] or has_digit(label) or is_summary(label) or is_remark or has_values)

    found = [i for i in range(max(start - 12, preamble), start) if is_heading(i)]
    if _LABEL.fullmatch(sheet.text(sheet.rows[start - 1])):  # "Values:" closes a list of facts
        found = [i for i in found if _is_about_dates(cell(sheet.rows[i], first))]
    if not found:
        top = next((i for i in range(start) if dated[i] and len(sheet.rows[i]) == width), start)
        return [""] * width, top, top
    top = last = found[-1]
    header = list(sheet.rows[last])
    # Units, or the names of stations, may have a row of their own.
    if last - 1 in found:
        above = sheet.rows[last - 1]
        named = _is_about_dates(cell(header, first))
        units = all(_is_unit(text) or not text for i, text in enumerate(header) if i not in when.values())
        if ((units or not named) and role(cell(above, first)) != "unknown") or (
            not cell(above, first) and any(above[1:])
        ):
            top = last - 1
            size = max(len(above), len(header))
            header = [_joined(cell(above, i), cell(header, i), i in when.values()) for i in range(size)]
    if first == 1 and len(header) == width - 1 and _is_about_dates(header[0]):
        header = ["", *header]  # R gives its row numbers no heading
    if header[0] == "#" and sheet.separator == " ":
        header = header[1:]
    if sheet.separator == " " and len(header) > width:  # a heading of several words
        header[width - 1 :] = [" ".join(header[width - 1 :])]
    return header, top, last + 1


def _is_about_dates(heading: str) -> bool:
    return role(heading) in ("date", "year", "month", "day")


def _is_unit(text: str) -> bool:
    return role(text) in ("unknown", "month") and (
        bool(find_unit(text)) or states_a_unit(f"({text.strip('()')})")
    )


def _joined(above: str, below: str, dates: bool) -> str:
    if dates or not (above and below):
        return above or below
    if role(below) in ("station", "name", "code", "unit", "variable"):
        return below
    return f"{above} ({below.strip('()[]')})" if _is_unit(below) else f"{above} {below}"
