from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrolib import Draft, InputError, Record, design_storage, fit_model, read_record, sequent_peak, simulate
from hydrolib.records.calendar import HM3_PER_YEAR, month_factors
from hydrolib.storage.design import capacity_risk, gould_dincer, supported_draft
from hydrolib.storage.sensitivity import Sensitivity

RIVER = read_record("tres-marias")
SEASONAL = [200, 200, 200, 300, 400, 600, 700, 700, 600, 400, 200, 200]


def capacity(record=RIVER, share=0.6, **terms):
    return design_storage(record, share, traces=1_000, **terms).capacity


def test_the_design_fails_at_its_risk_in_fresh_simulated_futures():
    record = replace(RIVER, water_year=10)
    design = design_storage(record, SEASONAL, risk=0.2, horizon=20)
    factors = month_factors(20, 10)
    futures = fit_model(record, "persistent").generate(20, 5_000, seed=99) * factors
    run = simulate(futures, np.tile(np.roll(SEASONAL, -9), 20) * factors, design.capacity)
    assert run.failed.any(axis=1).mean() == pytest.approx(0.2, abs=0.02)


def test_more_draft_less_risk_and_a_longer_life_need_more():
    base = capacity()
    assert min(capacity(share=0.7), capacity(risk=0.02), capacity(horizon=100)) > base
    assert capacity(share="60%") == base


def test_the_unit_does_not_matter():
    assert capacity(replace(RIVER, flow=RIVER.flow / 1e5)) * 1e5 == pytest.approx(capacity())


def test_the_sampling_error_is_the_spread_between_seeds():
    designs = [design_storage(RIVER, 0.6, horizon=10, traces=2_000, seed=seed) for seed in range(40)]
    spread = np.std([design.capacity for design in designs], ddof=1)
    assert np.mean([design.sampling_error for design in designs]) == pytest.approx(spread, rel=0.3)


def test_the_reverse_questions_undo_the_design():
    size = capacity(share=SEASONAL)
    assert capacity_risk(RIVER, size, SEASONAL, traces=1_000) == 0.05
    rate = supported_draft(RIVER, size, pattern=np.multiply(SEASONAL, 0.3), traces=1_000)
    assert rate == pytest.approx(Draft.parse(SEASONAL).mean_rate(RIVER), rel=2e-3)


def test_no_storage_supports_the_lowest_flows_and_endless_storage_the_mean():
    assert 0 < supported_draft(RIVER, 0, traces=500) < RIVER.monthly.min()
    assert supported_draft(RIVER, 1e9, traces=500) == RIVER.mean_flow


def test_gould_dincer_is_the_deepest_gap_over_runs_of_any_length():
    annual = np.random.default_rng(0).normal(100, 20, 1_000)
    months = pd.period_range("1001-01", periods=12_000, freq="M")
    record = Record("Test", pd.Series(np.repeat(annual, 12), months))
    n, r = np.linspace(0, 50, 5_000), np.corrcoef(annual[1:], annual[:-1])[0, 1]
    gap = np.max(0.9 * n * annual.mean() - (n * annual.mean() - 1.645 * annual.std() * np.sqrt(n)))
    assert gould_dincer(record, 0.9) == pytest.approx(gap * HM3_PER_YEAR * (1 + r) / (1 - r), rel=0.005)
    assert gould_dincer(record, 1.0) == np.inf


def test_persistence_seasons_and_a_short_record_each_raise_the_design():
    study = Sensitivity(RIVER, Draft.parse("60%"))
    length = study.to_length()
    assert study.to_persistence()["design"].is_monotonic_increasing
    assert study.to_seasons()["design"].is_monotonic_increasing
    assert length["design"][10] > length["design"][40]
    assert length["design"][40] * RIVER.mean_flow * HM3_PER_YEAR == pytest.approx(capacity())


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"share": 60}, "No storage sustains"),
        ({"share": "900 m3/s"}, "no storage sustains"),
        ({"share": 0}, "above zero"),
        ({"share": np.nan}, "finite"),
        ({"risk": 5}, "0.05 for 5%"),
        ({"risk": 1e-4}, "more traces"),
        ({"horizon": 2.5}, "whole number of years"),
        ({"seed": -1}, "seed"),
        ({"delay": -1}, "delay is a whole number"),
        ({"persistence": 0.8}, "low, usual, high"),
        ({"draft": "50%"}, "Give the draft once"),
        ({"share": None}, "Give the draft once"),
    ],
)
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        capacity(**terms)


def test_the_stated_risk_holds_for_rivers_drawn_from_the_models_own_prior():
    rng, months = np.random.default_rng(0), pd.period_range("1901-01", periods=360, freq="M")
    lags, exceeded = np.abs(np.subtract.outer(*[np.arange(60)] * 2)), []
    for seed, h in enumerate(rng.normal(0.7, 0.07, 250).clip(0.35, 0.95)):
        rho = ((lags + 1) ** (2 * h) - 2 * lags ** (2 * h) + np.abs(lags - 1) ** (2 * h)) / 2
        # Each river has one past and a hundred true futures.
        white = np.hstack([np.tile(rng.standard_normal(30), (100, 1)), rng.standard_normal((100, 30))])
        annual = (10 + 1.5 * white @ np.linalg.cholesky(rho).T) ** 2
        record = Record("Test", pd.Series(np.repeat(annual[0, :30], 12), months))
        needed = sequent_peak(annual[:, 30:], 0.8 * record.mean_flow, cycles=1).capacity * HM3_PER_YEAR
        needs = design_storage(record, 0.8, horizon=30, traces=400, seed=seed).needs
        exceeded.append(np.mean(needed[:, None] > np.quantile(needs, [0.95, 0.8]), axis=0))
    rare, common = np.mean(exceeded, axis=0)
    assert rare == pytest.approx(0.05, abs=0.015) and common == pytest.approx(0.2, abs=0.035)


def test_persistence_raises_the_design_and_a_delay_lets_a_drought_pass():
    assert capacity(persistence="low") < capacity() < capacity(persistence="high")
    in_drought = read_record("tres-marias-ons", last=2017)
    assert capacity(in_drought, horizon=10, delay=20) < 0.8 * capacity(in_drought, horizon=10)


def test_every_design_function_takes_a_draft():
    size = design_storage(RIVER, draft="60%", traces=1_000).capacity
    assert size == capacity() and capacity_risk(RIVER, size, draft=0.6, traces=1_000) == 0.05
    assert gould_dincer(RIVER, draft="60%") == gould_dincer(RIVER, 0.6)
    terms = {"traces": 200, "horizon": 5}
    assert supported_draft(RIVER, 5e3, draft=SEASONAL, **terms) == supported_draft(
        RIVER, 5e3, pattern=SEASONAL, **terms
    )
