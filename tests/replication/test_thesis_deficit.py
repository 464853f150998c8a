import pytest

from hydrolib.replication.ledger import printed_table
from hydrolib.replication.thesis.deficit import draft_check


@pytest.mark.parametrize(("key", "table"), [("tres-marias", 58), ("salto-osorio", 59)])
def test_the_printed_60_percent_is_a_simulated_155(key, table):
    chain, at_160, at_155, at_60, correct = draft_check(key)
    assert chain == pytest.approx(at_155, abs=0.06)
    assert at_160 - at_155 == pytest.approx(4 * 0.5, abs=0.1)
    assert correct == pytest.approx(at_60, abs=0.015)
    assert float(printed_table("thesis", "table", table).loc["mean", "n = 4: P(d* = i)"]) > 25 * correct
