import pytest

from hydrolib.replication.ledger import check, printed_table
from hydrolib.replication.thesis.low_flows import ITEMS

ENTRIES = {item.number: item for item in ITEMS if item.kind == "table"}


@pytest.mark.parametrize(("number", "cells"), [("19", 66), ("20", 48)])
def test_the_thirty_month_events_match_in_every_cell_and_end_where_printed(number, cells):
    entry = check(ENTRIES[number])
    assert entry.counts["match"] == len(entry.cells) == cells
    assert len(ENTRIES[number].compute()) == len(printed_table("thesis", "table", number))


@pytest.mark.parametrize("number", ["21", "22", "23", "24"])
def test_the_capacities_match_or_are_listed_errata(number):
    assert {cell.status for cell in check(ENTRIES[number]).cells} <= {"match", "erratum", "consistent"}
