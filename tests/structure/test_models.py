"""The flow generator: known parameters, dry rivers, skewed rivers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from hydrolib.errors import InputError, TooShort
from hydrolib.records.calendar import month_factors
from hydrolib.records.read import read_record
from hydrolib.records.record import Record
from hydrolib.structure.checks import check_model
from hydrolib.structure.models import fit_1977_model, fit_model

WAVE = np.cos(2 * np.pi * np.arange(1, 13) / 12)
LOG_MEAN, LOG_SD = 3 + WAVE, 0.5 + 0.1 * WAVE


def river(by_year):
    months = pd.period_range("1201-01", periods=by_year.size, freq="M")
    return Record.from_series(pd.Series(by_year.ravel(), months))


def latent(years, coefficients, law=stats.norm):
    shocks = law.rvs(size=12 * years, random_state=0)
    return stats.zscore(signal.lfilter([1], np.r_[1, -np.array(coefficients)], shocks)).reshape(years, 12)


@pytest.mark.parametrize(("coefficients", "law"), [([0.7], stats.norm()), ([0.5, 0.2], stats.gamma(16, -16))])
def test_known_parameters_are_recovered(coefficients, law):
    model = fit_model(river(np.exp(LOG_MEAN + LOG_SD * latent(900, coefficients, law))))
    assert model.log_mean == pytest.approx(LOG_MEAN, abs=0.04)
    assert model.log_sd == pytest.approx(LOG_SD, abs=0.03)
    assert model.coefficients == pytest.approx(coefficients, abs=0.03)
    assert model.noise.stats("mvs") == pytest.approx((0, 1, law.stats("s")), abs=0.06)
    assert not model.notes


@pytest.mark.parametrize("periodic", [False, True])
def test_generated_flows_have_the_models_moments_from_the_first_month(periodic):
    model = fit_model(replace(read_record("salto-osorio"), water_year=10), periodic=periodic)
    flows = model.generate(1, 100_000)
    assert np.log(flows).mean(axis=0) == pytest.approx(np.roll(model.log_mean, -9), abs=0.01)
    assert np.log(flows).std(axis=0) == pytest.approx(np.roll(model.log_sd, -9), rel=0.012)
    assert np.average(flows.mean(axis=0), weights=month_factors(1, 10)) == pytest.approx(
        model.mean_flow, rel=0.005
    )
    if periodic:
        by_month = np.diag(np.corrcoef(np.log(flows).T), 1)
        assert model.dependence.order == 1
        assert by_month == pytest.approx(np.roll(model.coefficients[:, 0], -9)[1:], abs=0.01)


def test_the_1977_model_has_normal_noise_where_the_data_ask_for_gamma():
    record = read_record("salto-osorio")
    assert (fit_1977_model(record).noise.dist.name, fit_model(record).noise.dist.name) == ("norm", "gamma")


@pytest.mark.parametrize("dry_below", [0, 300])
def test_the_unit_does_not_matter(dry_below):
    flows = (read_record("salto-osorio").by_year.to_numpy() - dry_below).clip(0)
    large, small = (fit_model(river(flows / unit)).generate(5, 20) for unit in (1, 1e5))
    assert small * 1e5 == pytest.approx(large, rel=1e-4)


def test_the_seed_decides_the_flows():
    model = fit_model(read_record("tres-marias"))
    assert np.array_equal(model.generate(2, 5, seed=1), model.generate(2, 5, seed=1))
    assert not np.array_equal(model.generate(2, 5, seed=1), model.generate(2, 5, seed=2))


@pytest.mark.parametrize("periodic", [False, True])
def test_an_ephemeral_river_keeps_its_dry_months_its_means_and_its_persistence(periodic):
    flows = np.maximum(latent(900, [0.7]) + WAVE, 0) ** 2
    model = fit_model(river(flows), periodic=periodic)
    generated = model.generate(20, 5000).reshape(-1, 12)
    assert (generated == 0).mean(axis=0) == pytest.approx((flows == 0).mean(axis=0), abs=0.006)
    assert generated.mean(axis=0) == pytest.approx(flows.mean(axis=0), rel=0.04)
    # The driest month's own coefficient has a standard error of 0.04.
    assert model.coefficients == pytest.approx(0.7, abs=0.12 if periodic else 0.02)
    assert model.coefficients.mean() == pytest.approx(0.7, abs=0.03)
    assert "zero has no logarithm" in model.notes[0]


@pytest.mark.parametrize("periodic", [False, True])
def test_months_that_are_always_or_nearly_always_dry(periodic):
    flows = np.exp(latent(30, [0.5]))
    flows[:, 6], flows[1:, 7] = 0, 0
    model = fit_model(river(flows), periodic=periodic)
    generated = model.generate(10, 2000).reshape(-1, 12)
    assert not generated[:, 6].any() and (generated[:, :6] > 0).all()
    assert (generated[:, 7] > 0).mean() == pytest.approx(1 / 30, abs=0.005)
    assert "coefficient of variation is borrowed" in model.notes[1]


def test_a_river_that_flowed_only_three_times():
    flows = np.zeros((6, 12))
    flows[0, 1], flows[2, 1], flows[4, 8] = 1, 5, 2
    generated = fit_model(river(flows)).generate(50, 500)
    assert (generated.mean(), (generated > 0).mean()) == pytest.approx((8 / 72, 3 / 72), rel=0.05)


def test_a_limited_periodic_correlation_is_reported():
    flows = np.exp(0.3 * np.random.default_rng(0).standard_normal((30, 12)))
    assert not fit_model(river(flows), periodic=True, noise="normal").notes
    flows[:, 7] = 0.8 * flows[:, 6]  # a pure recession
    assert "limited to 0.999" in fit_model(river(flows), periodic=True, order=1, noise="normal").notes[0]


def test_a_very_skewed_river_keeps_its_mean():
    record = river(stats.gamma(0.25).ppf(stats.norm.cdf(latent(40, [0.5]))))
    model = fit_model(record)
    assert "times the record's" in model.notes[0]
    assert model.generate(50, 2000).mean() == pytest.approx(record.mean_flow, rel=0.015)


def test_the_check_passes_the_true_model_and_catches_a_missing_memory():
    model = fit_1977_model(read_record("tres-marias"))
    inside = [check_model(river(own), model, traces=200).inside for own in model.generate(20, 60, seed=3)]
    assert np.mean(inside) == pytest.approx(0.95, abs=0.04)
    drifting = model.generate(200, 1).reshape(200, 12) * np.exp(0.3 * latent(200, [0.99]))
    assert not check_model(river(drifting), model, traces=200).inside["lag-one correlation of years"]


def test_bad_requests_are_named():
    record = read_record("tres-marias")
    for choices, message in [
        ({"kind": "arma"}, "thesis, par, persistent"),
        ({"order": 4}, "1, 2 or 3"),
        ({"noise": "lognormal"}, "'normal' or 'gamma'"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_model(record, **choices)
    with pytest.raises(TooShort, match="has 3"):
        fit_model(river(record.by_year.to_numpy()[:3]))
    with pytest.raises(InputError, match="nothing random"):
        fit_model(river(np.ones((10, 12))))
    with pytest.raises(InputError, match="cap"):
        fit_model(record).generate(1000, 1_000_000)


def test_the_check_measures_the_droughts_of_the_record():
    record = river(np.outer([5, 9, 1, 2, 6, 8], np.ones(12)))
    check = check_model(record, fit_model(read_record("tres-marias")), traces=20)
    assert check.observed[["driest year", "driest three years"]].tolist() == pytest.approx([1, 3])


@pytest.mark.parametrize("shape", [0.7, 1, 1.5, 2, 4])
def test_no_model_misses_the_mean_flow_by_more_than_five_percent(shape):
    record = river(stats.gamma(shape).ppf(stats.norm.cdf(latent(40, [0.5]))))
    assert fit_1977_model(record).mean_flow == pytest.approx(record.mean_flow, rel=0.05)


@pytest.mark.parametrize(("family", "law"), [("gamma", stats.gamma(2)), ("lognormal", stats.lognorm(0.7))])
def test_the_wet_months_of_an_ephemeral_river_get_their_true_law(family, law):
    flows = law.rvs((100, 12), random_state=0)
    flows[::10] = 0
    assert fit_model(river(flows)).laws.family == family
