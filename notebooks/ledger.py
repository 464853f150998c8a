# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]

# %% [markdown]
# # The replication ledger
#
# Does the book give the numbers that its sources printed? Here every printed cell is set against
# its recomputation. `hydrolib verify` makes the same check in a terminal, and fails if one cell
# differs without a listed reason.

# %% tags=["remove-input"]
from hydrolib.publishing import ledger_tables
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import number, percent, plural
from hydrolib.replication.cells import AGREEING
from hydrolib.replication.ledger import all_items, check

page = Chapter("ledger", stations)
TITLES = {
    "thesis": "The thesis",
    "horque": "Horque",
    "suriano": "Suriano and Seoane",
    "dominguez": "Domínguez Calle",
    "guevara": "Guevara",
}
entries = [check(item) for item in all_items()]
totals = ledger_tables.totals(entries)
total = totals.sum()
compared = total.drop("unavailable").sum()
page.say(
    f"The five sources print {len(entries)} tables and figures. Of the {number(compared)} cells that can be "
    f"compared, **{percent(total[list(AGREEING)].sum() / compared, 1)} agree**, "
    f"{percent(total['erratum'] / compared, 1)} differ for a demonstrated reason, and "
    f"{percent(total['unexplained'] / compared, 1)} differ for a reason that we have not found."
)
if total["mismatch"]:
    page.warn(f"The check fails on {plural(total['mismatch'], 'cell')}.")
page.table(
    totals.loc[:, total > 0].rename(index=TITLES).rename_axis("Source"),
    "totals",
    "Printed cells by status.",
)

# %% [markdown]
# ## The errors that change an answer
#
# Most differences from print change nothing that matters. These errors of method do. The library
# avoids each, and the chapter shows both results. The ledger rebuilds a table by the source's own
# method, so a cell can *match* and still be wrong.
#
# 1. **A 60% draft that is 160%** (thesis, 4.6). The net inflow has the wrong mean, so the
#    [deficits](deficit.ipynb) are many times too large and their law seems nearly normal.
# 2. **Inflow rounded up** (thesis, 4.5 and 4.6). This adds 5% of the mean, and
#    [Moran's chain](moran.ipynb) understates the risk of failure.
# 3. **Lost probability put in the full state** (thesis, 4.5). In the [monthly chain](moran.ipynb) the
#    reservoir seems sometimes to be full at the end of the dry season, when it all but never is.
# 4. **Low flows cut off at 60 months** (thesis, 4.3). [Stall's method](low_flows.ipynb) then
#    understates the storage at high drafts.
# 5. **Coefficients of the wrong series** (Horque). Those of the raw volumes are applied to the
#    transformed ones, so the [generated flows](dam_sizing.ipynb) have the wrong persistence.
# 6. **An exponent one too high, and days counted from the wrong start** (Guevara). Both distort the
#    expected number of [dry spells](droughts.ipynb).
#
# ## What the statuses mean
#
# | Status | The printed cell |
# |:--|:--|
# | match | is within half a unit of its last digit |
# | rounding | is within one unit |
# | statistical | depends on random numbers that were not published, and lies inside its sampling band |
# | erratum | differs, and the check demonstrates why |
# | unexplained | differs, and is listed as such |
# | unavailable | needs inputs that were never published; a figure of that kind counts as one cell |
# | mismatch | differs and is not listed, or is listed and no longer differs |
#
# An erratum is demonstrated in one of two ways. For a slip, the intended number must agree with the
# recomputation and be one typing fault away from the print. For an error, recomputing the table
# with that error must give the print; or, where the source used more digits than it printed, the
# print must lie in the range that those digits allow.
#
# The sources were read from scanned text, so a slip may be the
# scanner's and not the author's. That text has no images: figures are drawn from their captions.
# The thesis' Tables 1 and 2 and Horque's annex A are inputs, so their cells show only that the data
# are unchanged.

# %% tags=["remove-input"]
for source, title in TITLES.items():
    own = [entry for entry in entries if entry.item.source == source]
    page.say(f"## {title}")
    page.table(
        ledger_tables.items(own),
        f"{source}-items",
        f"{title}: every table and figure.",
        fold=f"{len(own)} tables and figures, and where each is rebuilt",
    )
    cells = ledger_tables.differences(own)
    if len(cells):
        causes = ledger_tables.causes(cells)
        page.table(
            causes,
            f"{source}-causes",
            f"{title}: why cells differ.",
            fold="Why cells differ",
        )
        page.table(
            cells.drop(columns="Reason"),
            f"{source}-cells",
            f"{title}: the cells that differ.",
            fold=f"The {plural(len(cells), 'cell')} that differ, one by one",
        )
