"""The `hydrolib` command. Each command imports what it needs, so that the quick ones start quickly."""

import sys

import click

from hydrolib.cli import book, inspect, operate, size, study, verify
from hydrolib.errors import BuildError, InputError


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="reservoir-capacity-book", prog_name="hydrolib")
def cli() -> None:
    """How large must a reservoir be? Build the book, or run it on your own river.

    A FILE is a streamflow record as downloaded, or a bundled name such as tres-marias.
    """


for _command in (
    book.build,
    book.report,
    book.init,
    inspect.inspect,
    size.size,
    verify.verify,
    study.study,
    operate.outlook,
    operate.rule,
):
    cli.add_command(_command)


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
