from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from hydrolib.errors import InputError
from hydrolib.records.read import read_record
from hydrolib.storage.dam_height import compare_heights, levels_to_try, valley
from hydrolib.storage.demand import random_demand
from hydrolib.storage.design import capacity_risk, design_futures
from hydrolib.storage.economics import economic_capacity, illustrative_prices
from hydrolib.storage.lake import Lake
from hydrolib.storage.pooling import compare_pooling
from hydrolib.storage.reliability import storage_for
from hydrolib.storage.simulation import simulate


@pytest.fixture
def traces():
    return np.random.default_rng(0).gamma(2, 0.5, (1000, 120))


def test_the_level_chosen_holds_the_storage_needed(traces):
    lake, inflow = Lake(valley(12), evaporation=0.05, dead_storage=0.5), traces[:10].ravel()
    heights = compare_heights(inflow, 0.8, lake, np.linspace(6, 14, 200))
    capacity = lake.shape.volume(heights.level_for(0.95)) - 0.5
    assert capacity == pytest.approx(storage_for(inflow, 0.8, 0.95, lake=lake), rel=0.02)
    assert np.isnan(compare_heights(inflow, 2, lake, [6, 7]).level_for(0.95))


def test_a_table_takes_the_place_of_the_illustration():
    assert valley(12, [[500, 0, 0], [510, 2, 10]]).volume(505) == 5


def test_random_demand_has_the_mean_spread_and_correlation_asked_for(traces):
    factor = random_demand(traces, 2, cv=0.2, correlation=-0.6)[:, ::12].ravel() / 2
    assert (factor.mean(), factor.std()) == pytest.approx((1, 0.2), abs=0.006)
    assert np.corrcoef(np.log(factor), traces.reshape(-1, 12).sum(axis=1))[0, 1] == pytest.approx(
        -0.6, abs=0.02
    )


def test_pooling_identical_rivers_saves_nothing(traces):
    assert compare_pooling([traces, 3 * traces], [0.8, 2.4]).saving == pytest.approx(0, abs=1e-12)


def test_pooling_independent_rivers_holds_the_risk_of_the_system(traces):
    other = np.roll(traces, 1, axis=0)
    found = compare_pooling([traces, other], [0.8, 0.8], risk=0.1)
    failed = simulate([traces, other], 0.8, found.separate / 2).failed.any(axis=(0, 2))
    assert failed.sum() in (99, 100)  # one rank more serves a trace at each of the two rivers
    assert simulate(traces + other, 1.6, found.pooled).failed.any(axis=1).mean() == pytest.approx(0.1)
    assert found.saving > 0.3


def test_one_step_gives_the_newsvendor_optimum():
    # Another unit of storage pays while the chance of needing it exceeds its cost over the penalty.
    inflow = stats.norm(10, 2).ppf((np.arange(2000) + 0.5) / 2000)[:, None]
    found = economic_capacity(inflow, 10, [[0, 0], [6, 6]], penalty=10, points=301)
    assert found.best.capacity == pytest.approx(2 * stats.norm.isf(0.1), abs=0.02)
    assert found.best.risk == pytest.approx(0.1, abs=0.003)
    assert replace(found, penalty=0.5).best.capacity == 0


def test_a_shortage_after_a_year_is_discounted_once():
    found = economic_capacity([1] * 11 + [0], 1, [[0, 0], [1, 9]], penalty=5, discount_rate=0.25)
    assert found.best.total == pytest.approx(4)


def test_every_row_of_costs_is_that_of_simulating_all_the_traces(traces):
    found = economic_capacity(traces[:50], 0.8, [[0, 0], [20, 1]], 1, discount_rate=0.1, points=11)
    run = simulate(traces[:50], 0.8, found.capacities[:, None])
    discount = 1.1 ** -(np.arange(1, 121) / 12)
    assert found.shortfall == pytest.approx((run.shortfall @ discount).mean(axis=1))
    assert found.time_reliability == pytest.approx(run.time_reliability.mean(axis=1))
    assert (found.risk[0], found.risk[-1]) == (1, 0)


def test_one_capacity_has_one_risk_in_design_economics_and_dam_height():
    record, terms = read_record("salto-osorio"), {"horizon": 10, "traces": 200, "seed": 3}
    futures = design_futures(record, **terms)
    life, tank = (futures.volumes(), futures.demand("70%")), Lake(valley(30_000), dead_storage=500)
    heights = compare_heights(*life, tank, [45, 55, 65])
    costs = economic_capacity(*life, np.c_[heights.capacity, [1, 2, 3]], 1, points=2)
    risks = [capacity_risk(record, capacity, "70%", **terms) for capacity in heights.capacity]
    assert 1 > risks[0] > risks[-1] > 0
    assert heights.risk.tolist() == costs.risk.tolist() == risks


def test_the_illustrative_prices_are_those_described(traces):
    curve, penalty = illustrative_prices(traces, 0.9)
    assert np.interp(12 * 0.9, *curve.T) == pytest.approx(100, rel=1e-3)
    assert penalty * 12 * 0.9 == pytest.approx(200)
    assert not simulate(traces, 0.9, curve[-1, 0]).failed.any()


@pytest.mark.parametrize("reliability", [0.8, 0.99, 1])
def test_the_levels_tried_straddle_the_one_wanted(traces, reliability):
    lake = Lake(valley(12), dead_storage=0.5)
    levels = levels_to_try(traces[:20], 0.8, lake, reliability)
    assert levels[3] < compare_heights(traces[:20], 0.8, lake, levels).level_for(reliability) < levels[-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: compare_heights([1], 1, Lake(valley(1), dead_storage=1), [5]),
        lambda: valley(1, [1, 2, 3]),
        lambda: random_demand(np.ones(13), 1, 0.1),
        lambda: random_demand(np.ones(12), 1, 0.1, correlation=2),
        lambda: compare_pooling([[1, 2], [1, 2, 3]], [1, 1]),
        lambda: compare_pooling([[1, 2], [1, 2]], [1]),
        lambda: compare_pooling([[1, 2], [1, 2]], [1, 1], risk=5),
        lambda: economic_capacity([1], 1, [[0, 0], [1, 2]], None),
        lambda: economic_capacity([1], 1, [[2, 1], [1, 2]], 1),
        lambda: economic_capacity([1], 1, [[0, 0], [1, 2]], 1, discount_rate=6),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
