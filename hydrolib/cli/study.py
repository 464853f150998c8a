"""`hydrolib study`."""

from typing import Any

import click
from click.core import ParameterSource

from hydrolib.cli.options import as_json, print_json, several
from hydrolib.cli.size import design_terms, designing

period = several(
    click.option("--from", "first", metavar="YYYY[-MM]", help="First year or month of the record to use."),
    click.option("--to", "last", metavar="YYYY[-MM]", help="Last year or month of the record to use."),
)


@click.command()
@click.argument("site")
@designing
@click.option("--traces", "--futures", type=click.IntRange(1), help="Number of futures.  [default: 2000]")
@period
@as_json
def study(site: str, first: str | None, last: str | None, as_json: bool, **options: Any) -> None:
    """Study a real reservoir: its yields, risk and size.

    SITE is a site file, or a bundled example: tres-marias or farm-dam.
    """
    from hydrolib.cli.study_terminal import show_study
    from hydrolib.sites.read import read_site

    terms = design_terms(options) | {"traces": options.pop("traces")}
    if click.get_current_context().get_parameter_source("horizon") is ParameterSource.DEFAULT:
        terms["horizon"] = None  # the site's own life
    found = read_site(site, first=first, last=last).study(**terms)
    if as_json:
        print_json(found.to_dict())
    else:
        show_study(found)
