"""A ledger entry in the layout of its printed table, with each difference marked."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from html import escape
from numbers import Real
from string import ascii_lowercase

import pandas as pd

from hydrolib.publishing.text import signed
from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.replication.cells import UNAVAILABLE, Band, printed_number
from hydrolib.replication.ledger import Cell, Entry, printed_table

_CUBIC_METRES = "(m³)"


def footnotes(entry: Entry) -> dict[tuple[str, str], str]:
    """A letter for each status and reason among the cells that differ."""
    reasons = dict.fromkeys((cell.status, cell.reason) for cell in entry.cells if cell.reason)
    return dict(zip(reasons, ascii_lowercase, strict=False))


def _written(value: object, cell: Cell) -> str:
    """A value to the digits of the print, in plain decimals where they fit, and in hm³ for m³."""
    like = printed_number(cell.printed)
    if like is None or not isinstance(value, Real) or isinstance(cell.computed, str) or math.isnan(value):
        return escape(f"{value:g}" if isinstance(value, Real) else str(value))
    scaled = float(value) / (1e6 if cell.column.endswith(_CUBIC_METRES) else 1)
    _, digits, exponent = like.as_tuple()
    floating = scaled and "E" in cell.printed.upper()
    decimals = (
        len(digits) - 1 - Decimal(f"{scaled:.{len(digits) - 1}e}").adjusted() if floating else -int(exponent)
    )
    if decimals > 6:
        return f"{scaled:.{len(digits) - 1}e}".replace("-", "−")
    return signed(f"{scaled:,.{max(decimals, 0)}f}")


def _cell(cell: Cell, letter: str) -> str:
    like, value = printed_number(cell.printed), cell.computed
    printed = f"<small>({_written(cell.printed if like is None else float(like), cell)})</small>"
    if value is UNAVAILABLE:
        return printed
    band = isinstance(value, Band)
    ours = " to ".join(_written(end, cell) for end in ((value.low, value.high) if band else (value,)))
    if letter:
        return f"<mark>{ours}</mark><sup>{letter}</sup><br>{printed}"
    return f"{ours}<br>{printed}" if band else ours


def html_tables(entry: Entry, split: Sequence[int] = ()) -> str:
    """The recomputed cells, and the printed ones in brackets; `split` starts a new table at those columns."""
    item, letters = entry.item, footnotes(entry)
    grid = printed_table(item.source, item.kind, item.number)
    texts = {(c.row, c.column): _cell(c, letters.get((c.status, c.reason), "")) for c in entry.cells}
    tables = []
    for first, last in zip((0, *split), (*split, None), strict=True):
        columns = grid.columns[first:last]
        labels = (grid.index.name, *(c[:3] if c in MONTH_NAMES else c for c in columns))
        head = "".join(f"<th>{_label(label)}</th>" for label in labels)
        rows = (
            f"<tr><th>{_label(row)}</th>"
            + "".join(f"<td>{texts.get((row, column), '')}</td>" for column in columns)
            + "</tr>"
            for row in grid.index
        )
        tables.append(
            '<div class="pst-scrollable-table-container" tabindex="0">'
            f'<table class="table rebuilt{" wide" * (len(columns) > 6)}">'
            f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
        )
    return "\n".join(tables)


def _label(text: str) -> str:
    unbroken = re.sub(" ([=≤≥]) ", r"&nbsp;\1&nbsp;", escape(text.replace(_CUBIC_METRES, "(hm³)")))
    return signed(text) if text[1:].isdigit() else unbroken


def cell_list(entry: Entry) -> pd.DataFrame:
    """A row per printed cell, in the source's own units."""
    rows = [(cell.row, cell.column, cell.printed, cell.recomputed, cell.status) for cell in entry.cells]
    return pd.DataFrame(rows, columns=["Row", "Column", "Printed", "Recomputed", "Status"])
