"""The ledger's entries as the tables of its appendix."""

import pandas as pd

from hydrolib.publishing.tables import Markup
from hydrolib.publishing.text import literal
from hydrolib.replication.cells import STATUSES
from hydrolib.replication.ledger import Entry
from hydrolib.replication.sources import SOURCES


def totals(entries: list[Entry]) -> pd.DataFrame:
    """Cells per status, a row for each source."""
    counts = pd.DataFrame([entry.counts for entry in entries], index=[entry.item.source for entry in entries])
    return counts.groupby(level=0).sum().reindex(list(SOURCES), fill_value=0)[list(STATUSES)]


def items(entries: list[Entry]) -> pd.DataFrame:
    """A row per table or figure, linked to where the book rebuilds it."""
    rows = []
    for entry in entries:
        cells = ", ".join(f"{count} {status}" for status, count in entry.counts.items() if count)
        # Plain HTML, because Sphinx does not know these anchors as labels.
        link = Markup(f'<a href="{entry.item.anchor}">{literal(entry.item.name).replace(" ", "&nbsp;")}</a>')
        rows.append({"Item": link, "Subject": f"{entry.item.title}. {entry.note}", "Cells": cells})
    return pd.DataFrame(rows)


def differences(entries: list[Entry]) -> pd.DataFrame:
    """A row per cell that differs from print, with its reason."""
    rows = [
        (entry.item.name, cell.row, cell.column, cell.printed, cell.recomputed, cell.status, cell.reason)
        for entry in entries
        for cell in entry.cells
        if cell.reason
    ]
    return pd.DataFrame(rows, columns=["Item", "Row", "Column", "Printed", "Recomputed", "Status", "Reason"])


def causes(cells: pd.DataFrame) -> pd.DataFrame:
    """`differences` with one row for each reason within an item."""
    grouped = cells.groupby(["Item", "Status", "Reason"], sort=False).size()
    return grouped.rename("Cells").reset_index()[["Item", "Cells", "Status", "Reason"]]
