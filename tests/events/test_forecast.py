from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from hydrolib import Record, read_record
from hydrolib.errors import InputError, TooShort
from hydrolib.events.forecast import _misfits, fit_forecast
from hydrolib.events.kernel import RAIN_FORECASTS, fit_kernel

MONTHS = pd.period_range("1951-01", periods=240, freq="M")


def tank():
    """An exact tank with k = 0.4 and τ = 2.5 on 1,000 km²."""
    rain = pd.Series(np.random.default_rng(0).gamma(2, 50, len(MONTHS)), MONTHS)
    supply = rain * 1e6 / (MONTHS.days_in_month * 86_400)
    flow = pd.Series(signal.lfilter([0.2], [1, -0.5], supply), MONTHS)
    return replace(Record.from_series(flow), rainfall=rain, area=1000.0)


@cache
def leaf_forecast():
    return fit_forecast(read_record("leaf"), "observed")


def test_an_exact_tank_is_recovered_and_scores_perfectly():
    kernel = fit_kernel(tank(), "observed")
    assert (kernel.k, kernel.tau, kernel.carry_over) == pytest.approx((0.4, 2.5, 0.5))
    assert kernel.skill().loc["kernel"].tolist() == pytest.approx([0, 1, 1], abs=1e-9)
    assert kernel.skill().loc["persistence", "Error ratio"] == pytest.approx(1, abs=1e-3)


def test_an_unknown_area_changes_k_but_not_the_forecasts():
    known, unknown = (fit_kernel(replace(tank(), area=area)) for area in (1000.0, None))
    assert unknown.k == pytest.approx(1, abs=0.1)
    np.testing.assert_allclose(unknown.months["forecast"], known.months["forecast"])


@pytest.mark.parametrize("rain", [name for name in RAIN_FORECASTS if name != "observed"])
def test_a_forecast_never_sees_the_future(rain):
    record, later = tank(), np.where(np.arange(len(MONTHS)) >= 130, 3, 1)
    altered = replace(record, flow=record.flow * later, rainfall=record.rainfall * later)
    before, after = (fit_kernel(one, rain).months[["forecast", "climatology"]] for one in (record, altered))
    np.testing.assert_allclose(before.iloc[:131], after.iloc[:131])
    assert before["forecast"].iloc[131] < after["forecast"].iloc[131]


def test_filled_months_are_neither_fitted_nor_judged():
    record = tank()
    gappy = replace(record, flow=record.flow.mask(MONTHS.isin(MONTHS[[30, 200]])))
    kernel = fit_kernel(gappy, "observed")
    assert gappy.filled.sum() == 2
    assert (kernel.k, kernel.skill().iloc[0, 0]) == pytest.approx((0.4, 0), abs=1e-9)
    assert not fit_forecast(gappy).judged.isin(MONTHS[[200, 201]]).any()


def test_rain_that_always_lacks_a_calendar_month_gives_way_to_the_seasonal_mean_flow():
    record = replace(tank(), rainfall=tank().rainfall.mask(MONTHS.month == 12))
    months = fit_kernel(record).months
    pd.testing.assert_series_equal(months["supply"], months["climatology"], check_names=False)
    assert len(fit_forecast(record).years()) == 19


def test_the_mean_of_the_density_is_the_kernels_forecast():
    forecast = fit_forecast(read_record("tres-marias"))
    np.testing.assert_allclose(
        forecast.densities.mean, forecast.kernel.months["forecast"][forecast.judged], rtol=0.01
    )


def test_the_noise_of_a_simulated_river_is_recovered_and_q95_keeps_its_promise():
    random, steps, noise, flow, flows = np.random.default_rng(1), 50, 0.3, 100.0, []
    for shocks in random.normal(0, np.sqrt(noise / steps), (1200, steps)):
        for shock in shocks:
            flow = (flow + 100 / steps) * np.exp(-1 / steps + shock)
        flows.append(flow)
    forecast = fit_forecast(
        Record.from_series(pd.Series(flows, pd.period_range("1901", periods=1200, freq="M")))
    )
    assert forecast.noise == pytest.approx(noise, rel=0.2)
    assert forecast.exceedance(0.95) == pytest.approx(0.95, abs=0.025)


def test_forecasts_do_not_depend_on_the_unit():
    record = read_record("salto-osorio")
    small = fit_forecast(replace(record, flow=record.flow / 1e5)).outlook(1960)
    np.testing.assert_allclose(small * 1e5, fit_forecast(record).outlook(1960), rtol=1e-6)


def test_a_wet_year_has_higher_low_flows_than_a_dry_one():
    assert leaf_forecast().outlook(1979).mean() > 1.5 * leaf_forecast().outlook(1963).mean()
    assert leaf_forecast().years() == list(range(1958, 1988))


def test_the_three_statistics_agree_with_scipy():
    u = np.sort(np.random.default_rng(0).beta(2, 3, 30))
    counts = np.bincount((5 * u).astype(int), minlength=5)
    expected = (
        stats.cramervonmises(u, "uniform").statistic,
        np.sqrt(30) * stats.kstest(u, "uniform").statistic,
        stats.chisquare(counts).statistic,
    )
    assert _misfits(u) == pytest.approx(expected)


def test_days_drawn_from_the_forecast_pass_at_the_promised_rates():
    forecast, random = leaf_forecast(), np.random.default_rng(0)
    observed = list(forecast.observed)
    positions = forecast.record.monthly.index.get_indexer(forecast.judged)
    for month, cdf in zip(positions, forecast.densities.cdf, strict=True):
        observed[month] = np.interp(random.random(30), cdf, forecast.initial.edges)
    rates = replace(forecast, observed=observed).acceptance()
    np.testing.assert_allclose(rates, np.tile(1 - rates.columns, (3, 1)), atol=0.05)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: fit_kernel(tank(), "tomorrow"), InputError),
        (lambda: fit_kernel(read_record("tres-marias"), "observed"), InputError),
        (lambda: fit_kernel(Record.from_series(tank().flow.iloc[:60])), TooShort),
        (lambda: fit_kernel(Record.from_series(tank().flow.mask(MONTHS.year < 1962, 0))), TooShort),
        (lambda: fit_forecast(tank()).acceptance(), InputError),
        (lambda: leaf_forecast().outlook(1957), InputError),
    ],
)
def test_what_cannot_be_forecast_is_refused(call, error):
    with pytest.raises(error):
        call()


@pytest.mark.parametrize("probability", [0.95, 0.8])
def test_the_corrected_low_flow_keeps_its_promise_on_a_river_that_dried(probability):
    flows = np.random.default_rng(0).gamma(4, 25, 960) * np.repeat([1, 0.6], 480)
    forecast = fit_forecast(
        Record.from_series(pd.Series(flows, pd.period_range("1901", periods=960, freq="M")))
    )
    assert forecast.exceedance(probability) < probability - 0.1
    reached = flows[480:] >= forecast.low_flows(probability)["corrected"]
    assert forecast.exceedance(probability, corrected=True) == reached.mean()
    # The correction learns from ten years of forecasts, and lags the change for as long.
    assert reached.iloc[120:].mean() == pytest.approx(probability, abs=0.03)


def test_the_correction_never_sees_the_month_that_it_forecasts():
    forecast = fit_forecast(tank())
    dried = replace(forecast, observed=[days * (month < 150) for month, days in enumerate(forecast.observed)])
    before, after = (one.low_flows(0.5)["corrected"] for one in (forecast, dried))
    pd.testing.assert_series_equal(before[: MONTHS[150]], after[: MONTHS[150]])
    assert after.iloc[-1] == 0 < before.iloc[-1]
