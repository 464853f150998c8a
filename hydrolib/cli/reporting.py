"""What `hydrolib study` and `hydrolib outlook` share: an answer in the terminal, as JSON, or as a report."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hydrolib.cli.options import as_json, print_json, several

reporting = several(
    click.option(
        "--out", type=click.Path(file_okay=False, path_type=Path), help="Write a report to this folder."
    ),
    click.option("--pdf", is_flag=True, help="Also write report.pdf. Needs Chromium, Chrome or Edge."),
    click.option(
        "--language",
        default="en",
        type=click.Choice(["en", "pt", "es"], case_sensitive=False),
        help="Of the report, and of the warnings in the terminal.",
    ),
    click.option(
        "--units",
        default="auto",
        type=click.Choice(["auto", "hm3", "thousand-m3", "acre-feet"], case_sensitive=False),
        help="Of the report. Flows are in m³/s, l/s or ft³/s to match; auto suits the river's size.",
    ),
    as_json,
)


def answer(
    kind: str, site: Any, compute: Callable[..., Any], show: Callable[[Any], None], options: dict[str, Any]
) -> None:
    """Compute once, with the `options` that are not those of `reporting`, and give the answer as asked."""
    out, in_json = options.pop("out"), options.pop("as_json")
    look = {name: options.pop(name) for name in ("pdf", "language", "units")}
    if out:
        from hydrolib.publishing.report_runner import files_to_write, write_report

        files_to_write(kind, out, look["pdf"])  # refuse before the long work
        site = replace(
            site, files=tuple(file.resolve() for file in site.files)
        )  # the notebook runs elsewhere
    elif look["pdf"] or look["units"] != "auto":
        raise click.UsageError("--pdf and --units are for the report. Name its folder with --out.")
    elif look["language"] != "en":
        click.echo("Note: for the whole answer in that language, write the report with --out.", err=True)

    found = compute(site, **options)
    if not in_json:
        show(_translated(found, look["language"]))
    if out:
        files = write_report(kind, found, out, **look)
        click.echo(f"Wrote {', '.join(map(str, files))}", err=in_json)
    if in_json:
        print_json(found.to_dict())


def _translated(found: Any, code: str) -> Any:
    if code == "en":
        return found
    from hydrolib.publishing.language import Language

    say, remarks = Language(code), [name for name in ("warnings", "assumptions") if hasattr(found, name)]
    return replace(found, **{name: tuple(map(say, getattr(found, name))) for name in remarks})
