"""Section 4.2 of the thesis against its recomputation."""

import pytest

from hydrolib.replication.ledger import all_items, check
from hydrolib.replication.thesis.fits import thesis_goodness
from hydrolib.replication.thesis.structure import ITEMS, series
from hydrolib.structure.laws import fit_law


@pytest.mark.parametrize("item", [item for item in ITEMS if item.compute], ids=lambda item: item.name)
def test_every_printed_cell_is_accounted_for(item):
    cells = check(item).cells
    assert cells and not [cell for cell in cells if cell.status == "mismatch"]


@pytest.mark.parametrize(("tables", "most"), [(range(3, 19), 17), (range(34, 60), 14)])
def test_few_cells_of_the_tables_are_unexplained(tables, most):
    items = [i for i in all_items() if (i.source, i.kind) == ("thesis", "table") and int(i.number) in tables]
    assert sum(check(item).counts["unexplained"] for item in items) <= most


@pytest.mark.parametrize(("family", "printed_bound"), [("lognormal", -635.406), ("gamma", -685.986)])
def test_table_18_missed_a_maximum_that_passes_its_test(family, printed_bound):
    noise = series("salto-osorio", "monthly noise")
    best, printed = fit_law(noise, family), fit_law(noise, family, bound=printed_bound)
    assert best.aic < printed.aic - 9
    assert thesis_goodness(noise, best.law)["p_chi2"] < 0.95 < thesis_goodness(noise, printed.law)["p_chi2"]
