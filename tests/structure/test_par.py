from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from hydrolib.errors import InputError, TooShort
from hydrolib.records.read import read_record
from hydrolib.records.record import Record
from hydrolib.structure.models import fit_model
from hydrolib.structure.par import BoxCoxLaw, fit_par, zero_skew_power
from hydrolib.structure.runoff import runoff_from_rain

PHI = np.linspace(0.2, 0.7, 12)


def as_record(flows):
    return Record.from_series(pd.Series(flows, pd.period_range("1001-01", periods=len(flows), freq="M")))


def scores(years, second=0.0):
    z = np.random.default_rng(0).standard_normal(12 * years)
    for t in range(2, z.size):
        z[t] = PHI[t % 12] * z[t - 1] + second * z[t - 2] + np.sqrt(1 - PHI[t % 12] ** 2) * z[t]
    return z


@pytest.fixture(scope="module")
def record():
    return read_record("tres-marias")


def test_the_power_removes_the_skew(record):
    for _, flows in record.by_year.items():
        power = zero_skew_power(flows)
        assert stats.skew(special.boxcox(flows, power)) == pytest.approx(0, abs=1e-8)


def test_known_parameters_are_recovered():
    model = fit_par(as_record((10 + 2 * scores(1000)) ** 2))
    assert model.dependence.order == 1
    np.testing.assert_allclose(model.dependence.coefficients[:, 0], PHI, atol=0.08)
    assert model.to_frame().power.mean() == pytest.approx(0.5, abs=0.05)
    assert model.checks().portmanteau_p > 0.01
    assert model.checks().yearly_decay == pytest.approx(model.dependence.coefficients.prod())


def test_the_checks_detect_too_low_an_order():
    record = as_record(np.exp(0.3 * scores(200, second=0.25)))
    assert fit_par(record).dependence.order == 2
    assert fit_par(record, order=1).checks().portmanteau_p < 0.001


def test_generated_months_resemble_the_record(record):
    model = fit_model(record, kind="par")
    flows = model.generate(50, 400, seed=1)
    np.testing.assert_array_equal(flows, model.generate(50, 400, seed=1))
    np.testing.assert_allclose(flows.reshape(-1, 12).mean(axis=0), record.by_year.mean(), rtol=0.02)
    np.testing.assert_allclose(flows.reshape(-1, 12).std(axis=0), record.by_year.std(), rtol=0.1)


def test_traces_start_in_the_water_year(record):
    model = fit_par(replace(record, water_year=10))
    means = model.generate(20, 500).reshape(-1, 12).mean(axis=0)
    np.testing.assert_allclose(means, np.roll(record.by_year.mean(), 3), rtol=0.03)


def test_dry_months_and_their_persistence_are_kept():
    flows = np.maximum(scores(400) + 0.3, 0).reshape(-1, 12)
    flows[:, 7] = 0
    model = fit_par(as_record(flows.ravel()), order=1)
    dry = model.generate(50, 400).reshape(-1, 12) == 0
    expected = (flows == 0).mean(axis=0) + model.to_frame().clipped_share
    np.testing.assert_allclose(dry.mean(axis=0), expected, atol=0.015)
    assert (dry[:, 10] & dry[:, 11]).mean() == pytest.approx(
        (flows[:, 10:] == 0).all(axis=1).mean(), abs=0.03
    )
    assert "dry" in model.notes[0]


def test_clipping_and_its_effect_on_the_mean_are_reported(record):
    normal = BoxCoxLaw(dry_share=0, power=1, scale=1, mean=0, sd=1)
    model = replace(fit_par(record), laws=(normal,) * 12)
    assert model.clipped_share == pytest.approx(0.159, abs=5e-4)
    assert model.mean_flow == pytest.approx(1.083, abs=5e-4)
    assert (model.generate(50, 200) == 0).mean() == pytest.approx(0.159, abs=0.01)
    assert "one generated month in 6 " in model.notes[0]


def test_a_flashy_river_keeps_its_mean_and_spread():
    rng = np.random.default_rng(0)
    record = as_record(np.exp(3 * scores(30)) * (rng.random(360) > 0.3))
    model, observed = fit_par(record, order=1), record.by_year
    plain = [BoxCoxLaw.fit(flows.to_numpy()).moments()[1] for _, flows in observed.items()]
    assert (plain / observed.std()).max() > 10
    flows = model.generate(100, 2000).reshape(-1, 12)
    assert flows.mean() == pytest.approx(observed.mean(axis=None), rel=0.05)
    assert flows.sum(axis=1).std() < 1.25 * observed.sum(axis=1).std()
    assert any("capped" in note for note in model.notes)


def test_a_river_that_never_ran_dry_does_not_in_the_model(record):
    model = fit_par(record)
    lowest = model.generate(50, 1000).reshape(-1, 12).min(axis=0)
    clipped = model.to_frame().clipped_share.to_numpy() > 1e-4
    assert clipped.any() and lowest.min() > 0
    np.testing.assert_allclose(lowest[clipped], record.by_year.min()[clipped] / 2)
    assert all(law.ceiling == np.inf for law in model.laws)


def test_the_unit_does_not_matter(record):
    small = Record.from_series(record.flow / 1e5)
    np.testing.assert_allclose(1e5 * fit_par(small).generate(5, 9), fit_par(record).generate(5, 9), rtol=1e-7)


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.8])
def test_twins_have_about_the_correlation_of_their_noise(correlation):
    model = fit_par(as_record(100 + scores(100)), order=1)
    first, second = model.generate_with(model, correlation, 20, 200)
    assert np.corrcoef(first.ravel(), second.ravel())[0, 1] == pytest.approx(correlation, abs=0.03)


def test_bad_input_is_refused(record):
    with pytest.raises(TooShort):
        fit_par(as_record(np.arange(1.0, 37)))
    model = fit_par(record)
    for call in (
        lambda: fit_par(record, order=4),
        lambda: fit_par(as_record(np.ones(120))),
        lambda: zero_skew_power([0, 1, 2]),
        lambda: model.generate(0, 1),
        lambda: model.generate_with(model, 2, 1, 1),
        lambda: runoff_from_rain(record),
    ):
        with pytest.raises(InputError):
            call()


def test_runoff_coefficients_recover_a_known_share_of_the_rain():
    months = pd.period_range("2001-01", periods=96, freq="M")
    rain, share = pd.Series(np.random.default_rng(0).gamma(4, 25, 96), months), np.linspace(0.1, 0.6, 12)
    cubic_metres = rain / 1000 * 50e6 * np.tile(share, 8)
    record = Record("Made up", cubic_metres / (months.days_in_month * 86_400), rainfall=rain, area=50)
    runoff = runoff_from_rain(record)
    np.testing.assert_allclose(runoff.coefficients, share)
    np.testing.assert_allclose(runoff.volumes, record.volumes)
    gapped = replace(record, flow=record.flow.mask(months == "2002-05"))
    assert gapped.filled.sum() == 1
    np.testing.assert_allclose(runoff_from_rain(gapped).coefficients, share)
