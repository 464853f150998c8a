from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hydrolib import Record, read_record
from hydrolib.errors import InputError, TooShort
from hydrolib.events.flood_laws import LAWS, choose_law, fit_maxima, likelihood_ratio, split_periods
from hydrolib.events.floods import annual_floods, annual_peaks, flood_change, flood_year_start, hysep_window

DAYS = pd.period_range("2001-01-01", "2003-12-31", freq="D")
TRUE_LAWS = {
    "gamma": stats.gamma(3, scale=200),
    "lognormal": stats.lognorm(0.7, scale=500),
    "Weibull": stats.weibull_min(3.5, scale=500),
    "GEV": stats.genextreme(-0.2, 900, 100),
}


def river(flow):
    return replace(Record.from_series(flow), area=500.0)


def one_flood_a_year():
    """10 m³/s, with 20, 60, 40 and 30 more from each 10 June."""
    flow = pd.Series(10.0, DAYS)
    for year in 2001, 2002, 2003:
        flow[f"{year}-06-10" : f"{year}-06-13"] += [20, 60, 40, 30]
    return flow


def test_a_hand_sized_flood_has_its_peak_ends_and_volumes():
    flow = one_flood_a_year()
    flow[DAYS.month == 1] = 9
    floods = annual_floods(river(flow))
    flood = floods.table.loc[2002]
    assert [str(flood[key]) for key in ("start", "date", "end")] == ["2002-06-09", "2002-06-11", "2002-06-14"]
    assert (flood["peak"], flood["base"], floods.cut_short) == (70, 10, 0)
    assert (flood["direct"], flood["volume"]) == pytest.approx((150 * 0.0864, 210 * 0.0864))


def test_a_flood_stops_at_a_gap_and_is_counted_as_cut_short():
    flow = one_flood_a_year()
    flow[DAYS.month == 1] = 9
    flow["2002-06-12":"2002-06-20"] = np.nan
    floods = annual_floods(river(flow))
    assert floods.cut_short == 1
    assert floods.table.loc[2002, "volume"] == pytest.approx((10 + 30 + 70) * 0.0864)


def test_a_dry_year_has_no_flood_and_an_incomplete_year_no_row():
    flow = one_flood_a_year() - 10
    flow["2002-01-01":"2002-12-31"] = 0
    flow["2003-08-01":"2003-10-31"] = np.nan
    table = annual_floods(river(flow)).table
    assert table.index.tolist() == [2001, 2002]
    assert table.loc[2002, ["peak", "volume"]].tolist() == [0, 0]


def test_a_flood_across_new_year_is_counted_once():
    flow = pd.Series(np.where(DAYS.month == 7, 5.0, 10.0), DAYS)
    flow["2001-12-31":"2002-01-01"] = [100, 90]
    assert flood_year_start(river(flow)) == 7
    assert annual_peaks(river(flow))["peak"].to_dict() == {2001: 100, 2002: 10}


@pytest.mark.parametrize(("square_miles", "days"), [(0.1, 3), (31, 3), (33, 5), (752, 7), (9653, 11)])
def test_hysep_window(square_miles, days):
    assert hysep_window(square_miles * 2.589988) == days


def test_base_flow_lies_under_the_flow_and_scales_with_it():
    leaf = read_record("leaf")
    floods, small = annual_floods(leaf), annual_floods(replace(leaf, flow=leaf.flow / 1e5))
    assert floods.base_flow.between(leaf.flow.min(), leaf.flow).all()
    np.testing.assert_allclose(small.table["volume"] * 1e5, floods.table["volume"])


def test_a_monthly_record_has_peaks_but_no_flood_volumes():
    record = read_record("tres-marias")
    assert annual_peaks(record)["peak"].max() == record.flow.max()
    with pytest.raises(InputError, match="daily"):
        annual_floods(record)


@pytest.mark.parametrize("name", LAWS)
def test_bic_finds_the_law_that_made_the_sample(name):
    choice = choose_law(TRUE_LAWS[name].rvs(2000, random_state=1))
    assert choice.by_bic == name
    assert choice.laws[name].isf(0.01) == pytest.approx(TRUE_LAWS[name].isf(0.01), rel=0.06)


@pytest.mark.parametrize("seed", range(5))
def test_gev_fit_is_as_likely_as_scipys_started_from_the_truth(seed):
    x = TRUE_LAWS["GEV"].rvs(60, random_state=seed)
    theirs = stats.genextreme(*stats.genextreme.fit(x, -0.2, loc=900, scale=100))
    assert fit_maxima(x, "GEV").logpdf(x).sum() == pytest.approx(theirs.logpdf(x).sum(), abs=1e-4)


@pytest.mark.parametrize("name", LAWS)
def test_fits_do_not_depend_on_the_unit(name):
    x = TRUE_LAWS["lognormal"].rvs(30, random_state=0)
    assert fit_maxima(x / 1e5, name).isf(0.01) * 1e5 == pytest.approx(fit_maxima(x, name).isf(0.01), rel=1e-5)


def test_likelihood_ratio_has_its_closed_form_and_its_size():
    samples = np.random.default_rng(0).lognormal(size=(300, 2, 50))
    tests = [likelihood_ratio(*pair) for pair in samples]
    logs = np.log(samples[0])
    assert tests[0].statistic == pytest.approx(100 * np.log(logs.var()) - 50 * np.log(logs.var(axis=1)).sum())
    assert 0.02 < np.mean([test.p < 0.05 for test in tests]) < 0.09


def test_periods_split_at_the_jump_but_keep_enough_peaks():
    def peaks(jump):
        return pd.Series(np.arange(30) % 9 + 1 + 100 * (np.arange(30) >= jump), range(1951, 1981))

    assert list(split_periods(peaks(12))) == ["1951–1980", "1951–1962", "1963–1980"]
    assert min(map(len, split_periods(peaks(3)).values())) >= 8
    assert list(split_periods(peaks(6).iloc[:12])) == ["1951–1962"]


@pytest.mark.parametrize(
    ("values", "law", "error"),
    [
        ([1, 2, 3, 4, 0], "gamma", InputError),
        ([1, 2, 3, 4, np.nan], "GEV", InputError),
        ([1, 2, 3, 4, 5], "Gumbel", InputError),
        ([1, 2, 3], "gamma", TooShort),
        ([2] * 9, "Weibull", TooShort),
    ],
)
def test_bad_maxima_are_refused(values, law, error):
    with pytest.raises(error):
        fit_maxima(values, law)


def test_capped_floods_are_an_artefact_and_larger_floods_a_change():
    flow = read_record("leaf").flow
    early = flow.index.year < 1971
    capped = flood_change(Record("Capped", flow.mask(early, flow.clip(upper=120))))
    assert capped.verdict == "artefact"
    assert capped.p_all_years < 0.01 < 0.05 < capped.p
    assert capped.sound.index[0] in (1970, 1971)
    wilder = flow.mask(~early & (flow > 100), 3 * flow - 200)
    change = flood_change(Record("Wilder", wilder))
    assert (change.verdict, capped.periods) == ("change", [])
    assert change.periods[0].index[-1] == change.after == pytest.approx(1970, abs=1)
    assert flood_change(Record("All capped", flow.clip(upper=120))).verdict == "too few sound years"
