"""A ledger entry in the layout of its printed table, with each difference marked."""

from collections.abc import Sequence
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
    if like is None or not isinstance(value, Real):
        return escape(f"{value:g}" if isinstance(value, Real) else str(value))
    shift = 6 * cell.column.endswith(_CUBIC_METRES)
    decimals, scaled = max(shift - int(like.as_tuple().exponent), 0), float(value) / 10**shift
    if decimals > 6:
        return f"{scaled:.{len(like.as_tuple().digits) - 1}e}".replace("-", "−")
    return signed(f"{scaled:,.{decimals}f}")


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
        labels = [c[:3] if c in MONTH_NAMES else c.replace(_CUBIC_METRES, "(hm³)") for c in columns]
        head = "".join(f"<th>{escape(label)}</th>" for label in (_label(grid.index.name), *labels))
        rows = (
            f"<tr><th>{escape(_label(row))}</th>"
            + "".join(f"<td>{texts.get((row, column), '')}</td>" for column in columns)
            + "</tr>"
            for row in grid.index
        )
        tables.append(
            '<div class="pst-scrollable-table-container" tabindex="0">'
            f'<table class="table rebuilt{" wide" * (len(columns) > 8)}">'
            f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
        )
    return "\n".join(tables)


def _label(text: str) -> str:
    return signed(text) if text[1:].isdigit() else text


def cell_list(entry: Entry) -> pd.DataFrame:
    """A row per printed cell, in the source's own units."""
    rows = [(cell.row, cell.column, cell.printed, cell.recomputed, cell.status) for cell in entry.cells]
    return pd.DataFrame(rows, columns=["Row", "Column", "Printed", "Recomputed", "Status"])
