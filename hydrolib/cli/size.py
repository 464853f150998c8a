"""`hydrolib size`, and the options that set the terms of a design."""

import math
import sys
from pathlib import Path
from typing import Any

import click

from hydrolib.cli.inspect import reading
from hydrolib.cli.options import as_json, print_json, several


def read_risk(_context: click.Context, _option: click.Parameter, text: str) -> float:
    try:
        risk = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        risk = math.nan
    if not 0 < risk < 1:
        raise click.BadParameter(f"{text!r} is not a chance between 0 and 1. Write it as 5% or 0.05.")
    return risk


generating = several(
    click.option("--seed", default=0, type=click.IntRange(0), help="Seed of the random numbers."),
    click.option(
        "--persistence",
        default="usual",
        type=click.Choice(["low", "usual", "high"]),
        help="How strongly wet and dry years cluster in the region.",
    ),
)
designing = several(
    click.option(
        "--risk", default="5%", callback=read_risk, help="Chance of any shortfall within the horizon."
    ),
    click.option("--horizon", default=50, type=click.IntRange(1, 1000), help="Design life in years."),
    generating,
    click.option(
        "--delay",
        default=0,
        type=click.IntRange(0, 100),
        help="Years from the record's end until the dam fills.",
    ),
)
DRAFT_HELP = "A share of the mean flow (60%), a rate (435m3/s, 80l/s), or twelve monthly values with commas."


def design_terms(options: dict[str, Any]) -> dict[str, Any]:
    """Take the options of `designing` out of a command's `options`."""
    return {name: options.pop(name) for name in ("risk", "horizon", "seed", "persistence", "delay")}


@click.command()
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
    csv: Path | None,
    as_json: bool,
    **read: Any,
) -> None:
    """Say how large the reservoir must be, and how sure that is."""
    from hydrolib.cli import sizing, terminal

    terms = design_terms(read)
    if csv:
        sizing.check_csv_path(csv)
    with terminal.counter("Sizing") as progress:
        batch = sizing.size_all(files, read, drafts or ("60%",), capacity, progress, **terms)
    if csv:
        sizing.write_csv(batch, csv)
    terminal.warn(batch.skipped + batch.errors, label="Not sized")
    if as_json:
        print_json({"results": batch.rows, "errors": batch.errors, "skipped": batch.skipped})
    else:
        sizing.show(batch)
    sys.exit(1 if batch.errors else 0)
