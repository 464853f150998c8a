"""`hydrolib inspect`, and the options that govern reading a file."""

from typing import Any

import click

from hydrolib.cli.options import as_json, print_json, several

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
    from hydrolib.cli import terminal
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
        facts = [summarise(record) for record in records]
        print_json(facts[0] if len(facts) == 1 else {"stations": facts})
    else:
        for record in records:
            terminal.show_record(record)
