"""`hydrolib study`."""

from typing import Any

import click
from click.core import ParameterSource

from hydrolib.cli.options import several
from hydrolib.cli.reporting import answer, reporting
from hydrolib.cli.size import designing

period = several(
    click.option("--from", "first", metavar="YYYY[-MM]", help="First year or month of the record to use."),
    click.option("--to", "last", metavar="YYYY[-MM]", help="Last year or month of the record to use."),
)


@click.command()
@click.argument("site")
@designing
@click.option("--traces", "--futures", type=click.IntRange(1), help="Number of futures.  [default: 2000]")
@period
@reporting
def study(site: str, first: str | None, last: str | None, **options: Any) -> None:
    """Study a real reservoir: its yields, risk and size.

    SITE is a site file, or a bundled example: tres-marias or farm-dam.
    """
    from hydrolib.cli.study_terminal import show_study
    from hydrolib.sites.read import read_site
    from hydrolib.sites.site import Site

    if click.get_current_context().get_parameter_source("horizon") is ParameterSource.DEFAULT:
        options["horizon"] = None  # the site's own life
    answer("study", read_site(site, first=first, last=last), Site.study, show_study, options)
