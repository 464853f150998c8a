from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrolib import InputError, Record, read_record
from hydrolib.structure.futures import future_flows
from hydrolib.structure.persistent import fit_persistent

RIVER = read_record("tres-marias")
WET_AND_DRY = np.array([9, 7, 4, 2, 1, 0, 0, 0, 0, 1, 3, 6])


def record_of(flows, **options):
    months = pd.period_range("1801-01", periods=np.size(flows), freq="M")
    return Record("Test", pd.Series(np.ravel(flows), months, float), **options)


@pytest.mark.parametrize("water_year", [1, 10])
@pytest.mark.parametrize("extra", [0, 1, 9, 11])
def test_an_ephemeral_river_goes_on_from_any_month_with_its_seasons(extra, water_year):
    flows = np.resize(WET_AND_DRY, 132 + extra) * np.random.default_rng(0).gamma(20, 1 / 20, 132 + extra)
    future = future_flows(record_of(flows, water_year=water_year), 41, traces=300)
    expected = np.resize(np.roll(WET_AND_DRY, -extra), 41)
    assert np.array_equal(future > 0, np.broadcast_to(expected > 0, (300, 41)))
    assert future.mean(axis=0) == pytest.approx(expected, rel=0.25)


def test_a_month_that_is_often_dry_stays_dry_as_often():
    flows = np.random.default_rng(0).gamma(2, size=(100, 12))
    flows[::5, 6] = flows[1::5, 6] = flows[2::5, 6] = 0
    july = future_flows(record_of(flows), 36, traces=2_000)[:, 6::12]
    assert (july == 0).mean(axis=0) == pytest.approx(0.6, abs=0.08)


def test_the_next_months_of_an_autoregression_follow_its_known_law():
    rng, logs = np.random.default_rng(0), np.zeros(3_601)
    for t in range(1, len(logs)):
        logs[t] = 0.8 * logs[t - 1] + rng.normal(0, 0.2)
    logs[-1] = -0.7
    future, lead = np.log(future_flows(record_of(np.exp(logs)), 6, traces=4_000)), np.arange(1, 7)
    assert future.mean(axis=0) == pytest.approx(-0.7 * 0.8**lead, abs=0.07)
    assert future.std(axis=0) == pytest.approx(0.2 * np.sqrt((1 - 0.64**lead) / 0.36), rel=0.1)


def test_a_dry_unfinished_year_lowers_the_years_after_it():
    flow = read_record("tres-marias-ons").flow[:"1990-11"]
    recent = flow.index.year == 1990
    dry, wet = (future_flows(Record("Test", flow * np.where(recent, f, 1)), 61, traces=500) for f in (0.3, 2))
    assert dry[:, 0].mean() < 0.6 * wet[:, 0].mean()
    assert dry[:, 13:].mean() < 0.9 * wet[:, 13:].mean()


def test_whole_water_years_are_the_same_futures_less_the_months_before_them():
    record = replace(RIVER, water_year=10)
    (seed,) = np.random.SeedSequence(4).generate_state(1, np.uint64).tolist()
    whole = fit_persistent(record).generate(3, 20, seed)
    assert np.array_equal(whole, future_flows(record, 9 + 36, traces=20, seed=4)[:, 9:])


def test_the_unit_does_not_matter_to_a_river_that_runs_dry():
    flows = np.resize(WET_AND_DRY, 245) * np.random.default_rng(0).poisson(2, 245)
    large, small = (future_flows(record_of(flows * unit), 40, traces=100) for unit in (1, 1e-5))
    assert small * 1e5 == pytest.approx(large, rel=1e-8)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [({"months": 0}, "at least 1"), ({"seed": -1}, "seed"), ({"persistence": "mild"}, "low, usual, high")],
)
def test_bad_terms_are_refused(terms, cause):
    with pytest.raises(InputError, match=cause):
        future_flows(RIVER, **{"months": 12, "traces": 10} | terms)
