import re
from dataclasses import replace

import jupytext
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from hydrolib.publishing import chapter, replication_page
from hydrolib.publishing.cell_grid import html_tables
from hydrolib.publishing.replication_page import ReplicationPage
from hydrolib.replication.ledger import all_items, check, items_on
from hydrolib.resources import ROOT

ITEMS = {(item.source, item.name): item for item in all_items()}
PUBLISHED = ["tres-marias", "salto-osorio"]


@pytest.fixture
def shown(monkeypatch):
    """What a page displays, as the book would get it."""
    parts = []
    for module in chapter, replication_page:
        monkeypatch.setattr(
            module, "display", lambda _, raw, metadata: parts.append(metadata["book"]["myst"])
        )
    return parts


def grid(name, source="thesis", **layout):
    tables = BeautifulSoup(html_tables(check(ITEMS[source, name]), **layout), "html.parser").select("table")
    return [[[cell.get_text(" ") for cell in row] for row in table.select("tr")] for table in tables]


def test_a_table_shows_the_recomputed_value_over_the_printed_one():
    ((heading, first, *_, last),) = grid("Table 26")
    assert heading[2] == "Capacity (hm³)"
    assert first == ["20", "379.5", "241.2", "3", "0.13"]
    assert last[-1] == "36.58 a (26.58)"


def test_a_wrong_power_of_ten_keeps_the_digits_of_both_values():
    assert grid("Table 43")[0][1][5] == "0.0042 a (0.042)"


def test_a_printed_value_that_was_not_recomputed_is_never_shown_as_a_result():
    ((_, *rows),) = grid("Annex G", "horque")
    assert all(re.fullmatch(r"\(.+\)", cell) for row in rows for cell in row[1:])


def test_splitting_a_wide_table_loses_no_column():
    (whole,), parts = grid("Table 32"), grid("Table 32", split=(3, 10))
    assert [a + b[1:] + c[1:] for a, b, c in zip(*parts, strict=True)] == whole


def test_the_verdict_is_counted_from_the_ledger(shown, monkeypatch):
    ReplicationPage("thesis_sequent_peak", PUBLISHED).verdict("Fine.")
    assert "72 printed cells that can be compared, 98.6% agree" in shown[0]

    item = ITEMS["thesis", "Table 27"]
    broken = replace(item, compute=lambda: pd.DataFrame(item.compute() * float("nan")))
    monkeypatch.setattr(replication_page, "items_on", lambda page: [broken])
    page = ReplicationPage("thesis_sequent_peak", PUBLISHED)
    page.verdict("Fine.")
    page.printed_table(27, "A table.")
    assert "36 without being listed, so **the check fails**" in shown[2]


@pytest.mark.parametrize("stations", ["no-such-file.csv", ["leaf"], [{"source": "leaf"}]])
def test_other_stations_are_not_read_and_the_page_says_so(shown, stations):
    assert ReplicationPage("thesis_sequent_peak", stations).published
    assert "does not use your stations" in shown[0]


def test_a_page_must_show_each_item_once(shown):
    page = ReplicationPage("thesis_sequent_peak", PUBLISHED)
    page.printed_table(26, "A table.")
    assert "".join(shown).count('id="thesis-table-26"') == 1
    with pytest.raises(KeyError):
        page.printed_table(26, "Again.")
    with pytest.raises(ValueError, match="27"):
        page.references("leas1977")


@pytest.mark.parametrize("name", sorted({item.page for item in ITEMS.values()}))
def test_each_item_has_a_page_that_ends_by_checking_for_it(name):
    cells = jupytext.read(ROOT / "notebooks" / "replication" / f"{name}.py").cells
    assert f'ReplicationPage("{name}", stations)' in cells[2].source
    assert {item.page for item in items_on(name)} == {name}
    assert "page.references(" in cells[-1].source
