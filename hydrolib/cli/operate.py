"""`hydrolib outlook` and `hydrolib rule`: running a reservoir that exists."""

from typing import Any

import click

from hydrolib.cli.options import as_json, print_json
from hydrolib.cli.reporting import answer, reporting
from hydrolib.cli.size import generating, read_risk
from hydrolib.cli.study import period


@click.command()
@click.argument("site")
@click.option(
    "--storage", required=True, help="When the record ends: 30% of the live storage, 558.2m, or 4500hm3 live."
)
@click.option("--months", default=24, type=int, help="How far to look.")
@click.option("--risk", default="5%", callback=read_risk, help="Chance of shortfall for the safe release.")
@generating
@period
@reporting
def outlook(site: str, first: str | None, last: str | None, **terms: Any) -> None:
    """Say whether a reservoir will get through the coming months.

    SITE is a site file, or a bundled example: tres-marias or farm-dam. The outlook starts in the month
    after its record ends.
    """
    from hydrolib.cli.operate_terminal import show_outlook
    from hydrolib.sites.outlook import outlook as look_ahead
    from hydrolib.sites.read import read_site

    answer("outlook", read_site(site, first=first, last=last), look_ahead, show_outlook, terms)


@click.command()
@click.argument("site")
@click.option("--zones", default=3, type=click.IntRange(2, 3), help="Number of rationing zones.")
@click.option("--demand", "demands", multiple=True, help="Cut only this demand. Repeatable.")
@click.option("--fit-to-record", is_flag=True, help="Choose on the record, which flatters the rule.")
@generating
@period
@as_json
def rule(site: str, first: str | None, last: str | None, as_json: bool, **terms: Any) -> None:
    """Find a rationing rule, ready to paste into the site file."""
    from hydrolib.cli.operate_terminal import show_rule
    from hydrolib.sites.read import read_site
    from hydrolib.sites.rule import rationing_rule

    found = rationing_rule(read_site(site, first=first, last=last), **terms)
    if as_json:
        print_json(found.to_dict())
    else:
        show_rule(found)
