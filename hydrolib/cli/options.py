"""The options that several commands share, and their JSON output."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

SCHEMA = 1
Command = Callable[..., None]


def several(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


publishing = several(
    click.option("--out", default="_build", type=click.Path(file_okay=False, path_type=Path), help="Folder."),
    click.option("--pdf", is_flag=True, help="Also write book.pdf. Needs Chromium, Chrome or Edge."),
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead.")


def print_json(content: dict[str, Any]) -> None:
    click.echo(json.dumps({"schema": SCHEMA, **content}, indent=2, allow_nan=False))
