"""The `hydrolib` command. Each command imports what it needs, so that the quick ones start quickly."""

import json
import math
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hydrolib.errors import BuildError, InputError
from hydrolib.resources import ROOT

if TYPE_CHECKING:
    from hydrolib.publishing.edition import Edition

SCHEMA = 1
Command = Callable[..., None]


def _options(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _risk(_context: click.Context, _option: click.Parameter, text: str) -> float:
    try:
        risk = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        risk = math.nan
    if not 0 < risk < 1:
        raise click.BadParameter(f"{text!r} is not a chance between 0 and 1. Write it as 5% or 0.05.")
    return risk


reading = _options(
    click.option("--station", multiple=True, help="Code or name, in a file of several; or all. Repeatable."),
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
designing = _options(
    click.option("--risk", default="5%", callback=_risk, help="Chance of any shortfall within the horizon."),
    click.option("--horizon", default=50, type=click.IntRange(1, 1000), help="Design life in years."),
    click.option("--seed", default=0, type=click.IntRange(0), help="Seed of the random numbers."),
)
publishing = _options(
    click.option("--out", default="_build", type=click.Path(file_okay=False, path_type=Path), help="Folder."),
    click.option("--pdf", is_flag=True, help="Also write book.pdf. Needs Chromium, Chrome or Edge."),
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead.")
DRAFT_HELP = "A share of the mean flow (60%), m³/s (435), or twelve monthly values with commas."


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="reservoir-capacity-book", prog_name="hydrolib")
def cli() -> None:
    """How large must a reservoir be? Build the book, or run it on your own river.

    A FILE is a streamflow record as downloaded, or a bundled name such as tres-marias.
    """


@cli.command()
@publishing
@click.option("--no-solutions", is_flag=True, help="The students' edition.")
def build(out: Path, pdf: bool, no_solutions: bool) -> None:
    """Build the whole book."""
    from hydrolib.publishing import edition

    _publish(edition.book(solutions=not no_solutions), out, pdf)


@cli.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--draft", default="60%", help=DRAFT_HELP)
@designing
@publishing
@reading
def report(
    files: tuple[str, ...],
    draft: str,
    risk: float,
    horizon: int,
    seed: int,
    out: Path,
    pdf: bool,
    **read: Any,
) -> None:
    """Build the book for your own stations."""
    from hydrolib.publishing import edition, terminal
    from hydrolib.publishing.sizing import draft_doubts
    from hydrolib.publishing.stations import read_stations, station_arguments
    from hydrolib.storage.design import check_terms
    from hydrolib.storage.draft import Draft

    stations = [station for file in files for station in station_arguments(file, **read)]
    check_terms(risk, horizon, seed)
    records = read_stations(stations)
    for station, record in zip(stations, records, strict=True):
        Draft.parse(draft).check_sustainable(record)
        doubts = record.warnings + draft_doubts(draft, record)
        terminal.warn(f"{record.name}: {warning}" for warning in doubts)
        if "station" in station:  # its name may come from a second file, which readers will not have
            station.update(station=record.station or station["station"], name=record.name)
    _publish(edition.report(stations, records, draft=draft, risk=risk, horizon=horizon, seed=seed), out, pdf)


def _publish(edition: "Edition", out: Path, pdf: bool) -> None:
    from hydrolib.publishing import terminal
    from hydrolib.publishing.build import build as build_edition

    with terminal.build_progress() as progress:
        warnings = build_edition(edition, out, with_pdf=pdf, progress=progress)
    terminal.warn(warnings)
    click.echo(f"Open {out / 'html' / 'index.html'}" + (f" or {out / 'book.pdf'}" if pdf else ""))


@cli.command()
@click.argument("file")
@as_json
@reading
def inspect(file: str, as_json: bool, **read: Any) -> None:
    """Show what was read from a file, and how."""
    from hydrolib.publishing import terminal
    from hydrolib.publishing.stations import read_stations, station_arguments
    from hydrolib.records.summary import summarise

    records = read_stations(station_arguments(file, **read))
    if as_json:
        facts = [summarise(record) for record in records]
        _print_json(facts[0] if len(facts) == 1 else {"stations": facts})
    else:
        for record in records:
            terminal.show_record(record)


@cli.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--draft", "drafts", multiple=True, help=f"{DRAFT_HELP} Repeatable.  [default: 60%]")
@click.option("--capacity", type=float, help="Ask the reverse: what do so many hm³ supply, at what risk?")
@designing
@click.option(
    "--csv", "--out", "csv", type=click.Path(dir_okay=False, path_type=Path), help="Write a CSV file."
)
@as_json
@reading
def size(
    files: tuple[str, ...],
    drafts: tuple[str, ...],
    capacity: float | None,
    risk: float,
    horizon: int,
    seed: int,
    csv: Path | None,
    as_json: bool,
    **read: Any,
) -> None:
    """Say how large the reservoir must be, and how sure that is."""
    from hydrolib.publishing import sizing, terminal

    if csv:
        sizing.check_csv_path(csv)
    with terminal.counter("Sizing") as progress:
        batch = sizing.size_all(
            files, read, drafts or ("60%",), capacity, progress, risk=risk, horizon=horizon, seed=seed
        )
    if csv:
        sizing.write_csv(batch, csv)
    terminal.warn(batch.skipped + batch.errors, label="Not sized")
    if as_json:
        _print_json({"results": batch.rows, "errors": batch.errors, "skipped": batch.skipped})
    else:
        sizing.show(batch)
    sys.exit(1 if batch.errors else 0)


@cli.command()
@as_json
def verify(as_json: bool) -> None:
    """Compare every printed table with its recomputation."""
    from hydrolib.publishing import terminal
    from hydrolib.replication.ledger import all_items, check

    entries = [check(item) for item in all_items()]
    if as_json:
        _print_json({"items": [entry.to_dict() for entry in entries]})
    else:
        terminal.show_ledger(entries)
    sys.exit(1 if any(entry.counts["mismatch"] for entry in entries) else 0)


@cli.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--no-solutions", is_flag=True, help="Leave the solutions out of the notebooks.")
def init(folder: Path, no_solutions: bool) -> None:
    """Copy the notebooks and the data to a folder, to work on in JupyterLab."""
    from hydrolib.publishing.notebooks import write_pair

    for name in ("notebooks", "data"):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already, and nothing was copied. Name a new folder.")
    shutil.copytree(ROOT / "data", folder / "data", copy_function=shutil.copyfile)
    for copied in (folder / "data", *(folder / "data").rglob("*/")):
        copied.chmod(copied.stat().st_mode | 0o200)  # an installed package may be read-only
    (folder / "notebooks").mkdir()
    shutil.copyfile(ROOT / "notebooks" / "jupytext.toml", folder / "notebooks" / "jupytext.toml")
    for source in (ROOT / "notebooks").glob("*.py"):
        write_pair(source, folder / "notebooks", frozenset({"solution"} if no_solutions else ()))
    click.echo(f"Copied. With the lab extra installed, run: jupyter lab {folder}")


def _print_json(content: dict[str, Any]) -> None:
    click.echo(json.dumps({"schema": SCHEMA, **content}, indent=2, allow_nan=False))


def main() -> None:
    """Run the command line, turning expected failures into a message and an exit code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # not every terminal can show m³
    try:
        cli()
    except (InputError, OSError, BuildError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(1 if isinstance(error, BuildError) else 2)
