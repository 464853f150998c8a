"""`hydrolib verify`."""

import sys

import click

from hydrolib.cli.options import as_json, print_json


@click.command()
@as_json
def verify(as_json: bool) -> None:
    """Compare every printed table with its recomputation."""
    from hydrolib.cli import terminal
    from hydrolib.replication.ledger import all_items, check

    entries = [check(item) for item in all_items()]
    if as_json:
        print_json({"items": [entry.to_dict() for entry in entries]})
    else:
        terminal.show_ledger(entries)
    sys.exit(1 if any(entry.counts["mismatch"] for entry in entries) else 0)
