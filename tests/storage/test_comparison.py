from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hydrolib import Record, read_record, sequent_peak, simulate
from hydrolib.records.calendar import HM3_PER_YEAR, month_factors
from hydrolib.replication.thesis.conclusions import type_three_errors
from hydrolib.storage.comparison import Comparison
from hydrolib.storage.inflow_laws import monthly_inflows


@pytest.fixture(scope="module")
def comparison():
    return Comparison(read_record("tres-marias"), years=10, traces=4000)


@pytest.fixture(scope="module")
def chains(comparison):
    return comparison.monthly_chains(0.6)


def test_the_monthly_deficit_is_the_mean_of_the_generated_lives(comparison, chains):
    assert chains["Deficit"] == pytest.approx(comparison.synthetic(0.6).mean(), rel=0.02)


def test_the_monthly_moran_capacity_fails_one_month_in_a_life(comparison, chains):
    record, rng, years = comparison.record, np.random.default_rng(0), 20_000
    inflow = np.column_stack([law.rvs(years, random_state=rng) for _, law in monthly_inflows(record)])
    releases = np.tile(0.6 * record.mean_flow * month_factors(1), years)
    capacity = chains["Moran"] * record.mean_flow * HM3_PER_YEAR
    stored, failures = capacity, 0
    for volume, release in zip(inflow.clip(0).ravel().tolist(), releases.tolist(), strict=True):
        content = min(stored + volume, capacity)
        failures += content < release
        stored = max(content - release, 0)
    assert failures / years == pytest.approx(1 / comparison.years, rel=0.1)


def test_moran_is_left_out_where_a_month_has_hardly_ever_flowed():
    flows = read_record("tres-marias").monthly.copy()
    flows[(flows.index.month == 9) & (flows.index.year > 1931)] = 0
    chains = Comparison(Record.from_series(flows), years=2).monthly_chains(0.5)
    assert pd.isna(chains["Moran"]) and chains["Deficit"] > 0


def test_low_flows_give_the_worst_drought_and_not_the_next(comparison):
    inflow = comparison.record.volumes.to_numpy() / (comparison.record.mean_flow * HM3_PER_YEAR)
    mass = np.r_[0, np.cumsum(0.6 / 12 - inflow)]
    worst = max((mass[months:] - mass[:-months]).max() for months in range(1, 61))
    assert comparison.curves([0.6]).loc[0.6, "Low flows"] == pytest.approx(worst)


def test_the_test_of_type_three_passes_true_gamma_samples_and_fails_others():
    rng = np.random.default_rng(0)
    samples = {0.6: 2 + rng.gamma(3, size=4000), 0.9: 1 + 9.0 * (rng.random(4000) < 0.06)}
    errors = type_three_errors(SimpleNamespace(synthetic=samples.get), [0.6, 0.9])
    assert abs(errors[0.6]) < 0.02
    assert abs(errors[0.9]) > 0.2


def test_the_reservoir_for_a_rate_of_failure_fails_once_in_a_life(comparison):
    capacity = comparison.steps(0.9)["A rate of failure"]
    inflow = comparison.law.rvs(200_000, random_state=0)
    assert simulate(inflow, 0.9, capacity).failed.mean() == pytest.approx(1 / comparison.years, rel=0.05)


def test_independent_years_lose_the_runs_of_dry_years():
    # Each life keeps one flow throughout: half the draft in half the lives, and twice it in the rest.
    lives = Comparison(read_record("tres-marias"), years=20, traces=4000)
    lives.__dict__["_generated"] = np.resize([0.25, 1.0], 4000)[:, None] * np.full(240, 1 / 12)
    independent = sequent_peak(np.random.default_rng(1).choice([0.25, 1.0], (4000, 20)), 0.5, cycles=1)
    assert lives.steps(0.5)["Independent years"] == pytest.approx(independent.capacity.mean(), rel=0.04)
