"""`hydrolib inspect`, and the options that govern reading a file."""

import math
from typing import TYPE_CHECKING, Any

import click

from hydrolib.cli.options import as_json, print_json, several

if TYPE_CHECKING:
    from hydrolib.records.record import Record

reading = several(
    click.option("--station", multiple=True, help="Code or name, in a file of several; or all. Repeatable."),
    click.option("--from", "first", metavar="YYYY[-MM]", help="First year or month to use."),
    click.option("--to", "last", metavar="YYYY[-MM]", help="Last year or month to use."),
    click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Only these rows. Repeatable."),
    click.option("--unit", help="Unit of the flows: m3/s, l/s, ft3/s, hm3 or mm."),
    click.option("--area", type=float, help="Basin area in km², for flows in mm."),
    click.option("--name", help="What to call the station."),
    click.option("--column", help="The flow column, by name or number."),
    click.option("--date-order", help="dmy, mdy or ymd, where the dates do not show it."),
    click.option("--decimal", help="point or comma, where the numbers do not show it."),
    click.option("--first-year", type=int, help="First year of an ONS binary file, or of two-digit years."),
    click.option("--year-label", help="start, end or calendar: the year of a row not starting in January."),
    click.option("--gaps", help="auto (default), fill, longest or refuse."),
    click.option("--month-rule", help="When days make a month: wmo (default), strict or half."),
    click.option(
        "--water-year", type=click.IntRange(1, 12), help="Number of the month in which a year starts."
    ),
)


@click.command()
@click.argument("file")
@click.option("--list", "listing", is_flag=True, help="Only list the file's stations, one a line.")
@as_json
@reading
def inspect(file: str, listing: bool, as_json: bool, **read: Any) -> None:
    """Show what was read from a file, and how."""
    from hydrolib.publishing.stations import read_stations, station_arguments
    from hydrolib.records.read import station_labels
    from hydrolib.records.summary import summarise

    if listing:
        labels = station_labels(file, **read)
        if as_json:
            print_json({"stations": labels})
        else:
            click.echo("\n".join(labels))
        return
    records = read_stations(station_arguments(file, **read))
    if as_json:
        facts = [summarise(record) | {"q7_10_m3s": _q7_10(record)} for record in records]
        print_json(facts[0] if len(facts) == 1 else {"stations": facts})
    else:
        for record in records:
            _show(record)


def _q7_10(record: "Record") -> float | None:
    """Q7,10 in m³/s. None for a monthly record, or one with too few whole years."""
    if record.step != "day":
        return None
    from hydrolib.events.low_flow_frequency import low_flow_indices  # SciPy is slow to import

    flow = float(low_flow_indices(record)["Q7,10"])
    return None if math.isnan(flow) else flow


def _show(record: "Record") -> None:
    from hydrolib.cli import terminal
    from hydrolib.publishing.stations import describe
    from hydrolib.publishing.text import number

    rows = [("Station", record.name), *describe(record).items()]
    if (flow := _q7_10(record)) is not None:
        rows.insert([label for label, _ in rows].index("Q90, Q95") + 1, ("Q7,10", f"{number(flow)} m³/s"))
    terminal.show_table(["", ""], rows, text_columns=2)
    terminal.warn(record.notes, "Note", stderr=False)
    terminal.warn(record.warnings, stderr=False)
