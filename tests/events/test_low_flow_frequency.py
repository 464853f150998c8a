import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hydrolib import Record, read_record
from hydrolib.errors import InputError, TooShort
from hydrolib.events.low_flow_frequency import (
    FITS,
    annual_minima,
    fit_low_flows,
    low_flow_indices,
    plotting_positions,
)
from hydrolib.replication.guevara import minima

LAW = stats.weibull_min(1.8, 0.6, 2.6)


def flat_years():
    flow = pd.Series(10.0, pd.period_range("2000-07-01", "2003-06-30", freq="D"))
    flow[flow.index.month == 7] = 50
    return flow


def test_a_drought_across_new_year_counts_once():
    flow = flat_years()
    flow["2001-12-30":"2002-01-02"] = 3
    assert annual_minima(flow, 4).to_dict() == {2000: 10, 2001: 3, 2002: 10}
    assert annual_minima(flow, 7)[2001] == pytest.approx((4 * 3 + 3 * 10) / 7)


def test_a_gap_is_not_a_zero_and_a_long_one_drops_the_year():
    flow = flat_years()
    flow["2001-02-01":"2001-02-05"] = flow["2002-02-01":"2002-03-05"] = np.nan
    assert annual_minima(flow, 7).to_dict() == {2000: 10, 2002: 10}


def test_a_dry_week_after_floods_is_exactly_zero():
    flow = flat_years() * np.random.default_rng(0).lognormal(0, 3, 1095)
    flow["2001-03-01":"2001-03-07"] = 0
    assert annual_minima(flow, 7, first_month=7)[2000] == 0


def test_the_graphical_method_recovers_a_perfect_sample():
    fit = fit_low_flows(LAW.ppf(plotting_positions(30)), "weibull", "graphical")
    assert (fit.shape, fit.bound, fit.characteristic) == pytest.approx((1.8, 0.6, 3.2), rel=1e-3)


@pytest.mark.parametrize(
    ("law", "family", "fixed"),
    [("weibull", stats.weibull_min, {}), ("lognormal", stats.lognorm, {"floc": 0})],
)
def test_likelihood_agrees_with_scipy(law, family, fixed):
    fit = fit_low_flows(minima(), law)
    assert fit.distribution.args == pytest.approx(family.fit(minima(), **fixed), rel=1e-3)
    assert not fit.note


def test_an_unbounded_likelihood_falls_back_and_says_so():
    sample = stats.weibull_min(0.6, 1).ppf(plotting_positions(20))
    fit = fit_low_flows(sample)
    assert "no maximum" in fit.note
    assert fit.bound == fit_low_flows(sample, method="graphical").bound < sample.min()


def test_lognormal_limits_are_the_exact_ones():
    logs, n = np.log(minima()), len(minima())
    t = stats.nct(n - 1, stats.norm.ppf(0.02) * np.sqrt(n)).ppf([0.05, 0.95])
    limits = fit_low_flows(minima(), "lognormal").limits(50).iloc[0, 1:]
    assert limits.to_numpy() == pytest.approx(np.exp(logs.mean() + t * logs.std() / np.sqrt(n)), rel=0.005)


def test_weibull_limits_cover_the_truth_nine_times_in_ten():
    samples = LAW.rvs((100, 30), random_state=0)
    limits = pd.concat(fit_low_flows(sample, method="graphical").limits(20) for sample in samples)
    assert 0.83 <= np.mean((limits["lower"] < LAW.ppf(0.05)) & (LAW.ppf(0.05) < limits["upper"])) <= 0.97


def test_dry_years_are_counted_apart():
    mixed, flowing = fit_low_flows([*minima()[:40], *[0] * 10]), fit_low_flows(minima()[:40])
    assert mixed.flow([5, 50]).tolist() == [0, 0]
    assert mixed.flow(1 / 0.6) == pytest.approx(flowing.flow(2))
    assert mixed.limits(5).iloc[0]["upper"] > 0 == mixed.limits(100).iloc[0]["upper"]


@pytest.mark.parametrize(("law", "method"), FITS)
def test_the_unit_does_not_matter(law, method):
    river, brook = (fit_low_flows(minima() * scale, law, method).limits([10, 100]) for scale in (1, 1e-5))
    assert brook.to_numpy() == pytest.approx(river.to_numpy() * 1e-5, rel=1e-4)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: fit_low_flows([0] * 30 + [1, 2]), TooShort),
        (lambda: fit_low_flows([2.0] * 20), InputError),
        (lambda: fit_low_flows([*minima(), np.nan]), InputError),
        (lambda: fit_low_flows(minima(), "gumbel"), InputError),
        (lambda: fit_low_flows(minima()).flow(0.1), InputError),
        (lambda: fit_low_flows(minima()).limits(10, level=90), InputError),
        (lambda: annual_minima(minima()), InputError),
        (lambda: annual_minima(flat_years(), 400), InputError),
    ],
)
def test_bad_input_is_refused(call, error):
    with pytest.raises(error):
        call()


def test_the_indices_of_a_daily_record_come_from_its_days():
    record = read_record("leaf")
    indices = low_flow_indices(record)
    assert (record.flow >= indices["Q95"]).mean() == pytest.approx(0.95, abs=0.003)
    assert (record.flow >= indices["Q90"]).mean() == pytest.approx(0.90, abs=0.003)
    weeks = [
        record.flow[f"{year}-02" : f"{year + 1}-01"].rolling(7).mean().min() for year in range(1957, 1987)
    ]
    law = stats.weibull_min.fit(weeks, 2, loc=1, scale=2)
    assert indices["Q7,10"] == pytest.approx(stats.weibull_min.ppf(0.1, *law), rel=0.001)
    monthly = low_flow_indices(Record.from_series(record.monthly))
    assert not set(monthly.index) & set(indices.index)
    assert (monthly.to_numpy() > indices.to_numpy()).all()


def test_q7_10_of_a_dry_a_short_and_a_regulated_river():
    flow = read_record("leaf").flow
    rivers = (flow - 3).clip(lower=0), flow[:"1961"], flow.clip(lower=20)
    found = [low_flow_indices(Record("River", river))["Q7,10"] for river in rivers]
    assert found == pytest.approx([0, np.nan, 20], nan_ok=True)
