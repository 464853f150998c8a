"""The thesis' Moran tables, the two faults behind them, and its five conclusions."""

import numpy as np
import pytest
from scipy import optimize, stats

from hydrolib import read_record
from hydrolib.replication.ledger import check, printed_table
from hydrolib.replication.thesis import conclusions, moran_errors
from hydrolib.replication.thesis.moran import ITEMS, STATIONS, monthly_laws
from hydrolib.storage.comparison import Comparison


@pytest.fixture(scope="module")
def comparison():
    return Comparison(read_record("tres-marias"))


@pytest.mark.parametrize("item", ITEMS, ids=lambda item: item.name)
def test_printed_cells_are_accounted_for(item):
    assert check(item).counts["mismatch"] == 0


@pytest.mark.parametrize("station", STATIONS)
def test_rounding_up_explains_the_annual_error(station):
    found = moran_errors.annual_failure(station).iloc[1:]  # the first case is too rare to simulate well
    assert np.allclose(found["Chain"], found["Simulated"], rtol=0.05)
    assert np.allclose(found["Thesis' chain"], found["Simulated, inflow rounded up"], rtol=0.1)
    assert (found["Simulated"] > 2.5 * found["Thesis' chain"]).all()


def test_table_39_alone_gives_the_october_mean_that_explains_table_53():
    printed, sd = (
        printed_table("thesis", "table", 39)["October"].astype(float),
        monthly_laws("salto-osorio")[9].std(),
    )

    def classes(i, mean):
        return stats.norm.cdf(i, mean, sd) - stats.norm.cdf(i - 1, mean, sd)

    (mean,), _ = optimize.curve_fit(classes, np.arange(31), printed, 14)
    assert mean == pytest.approx(14.112, abs=0.003)


def test_lost_probability_ends_in_the_full_state():
    full = moran_errors.monthly_full("tres-marias")
    assert np.allclose(full["Chain"], full["Simulated"], atol=0.006)
    october = full.loc["October"]
    assert october["Simulated, inflow rounded up"] < 0.001
    assert october["Thesis' chain"] == pytest.approx(moran_errors.lost_in_a_year("tres-marias"), abs=0.001)


def test_the_walk_joins_the_curves(comparison):
    curve, steps = comparison.curves([0.9]).iloc[0], comparison.steps(0.9)
    assert (
        steps.iloc[[0, 1, 4, 6]].tolist() == curve[["Sequent peak", "Synthetic", "Deficit", "Moran"]].tolist()
    )
    assert steps["Independent years"] < steps["Annual steps"] < steps["Mean of generated lives"]
    assert steps["Spill before release"] == pytest.approx(steps["A rate of failure"] + 0.9, rel=1e-3)


def test_stall_is_the_deepest_deficit_while_the_drought_fits(comparison):
    found = conclusions.stall_against_deficits(comparison.record, [0.5, 0.7, 0.8, 1.0])
    assert found["equal"].tolist() == (found["months"] <= 60).tolist() == [True, True, False, False]
    assert found["later_equal"][0.5] < found["later_ranks"][0.5]


def test_doubling_gives_the_range_only_at_the_mean(comparison):
    assert conclusions.doubling_against_range(comparison.record, [0.9, 1.0])["equal"].tolist() == [
        False,
        True,
    ]


def test_the_shape_settles_at_once_only_above_the_mean(comparison):
    gap = conclusions.settling(comparison.law, [0.6, 1.6], (4, 50))["gap"]
    assert gap[1.6, 4] < conclusions.CLOSE < gap[0.6, 4]


def test_pearson_fit_skips_a_draft_that_needs_no_storage(comparison):
    assert conclusions.pearson_types(comparison, [0.01, 0.6]).index.tolist() == [0.6]
