import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrolib import InputError, Record, design_storage, read_record
from hydrolib.storage.answer import rate_capacity, size_reservoir

RIVER = read_record("tres-marias")
FIVE_YEARS = replace(RIVER, flow=RIVER.flow.iloc[:60])


def record_of(flows):
    return Record("Test", pd.Series(flows, pd.period_range("1950-01", periods=len(flows), freq="M"), float))


def warned(answer, words):
    return any(words in warning for warning in answer.warnings)


def test_larger_reservoirs_run_smaller_risks_and_the_answer_survives_pickling():
    answer = pickle.loads(pickle.dumps(size_reservoir(RIVER, "60%")))
    table = answer.by_method()
    assert table["capacity_hm3"].is_monotonic_increasing and table["risk"].is_monotonic_decreasing
    assert answer.design_hm3 == design_storage(RIVER, 0.6).capacity
    assert answer.design_risk == 0.05 and answer.warnings == ()


def test_one_dry_january_needs_its_missing_volume():
    answer = size_reservoir(record_of([5] * 12 + [1] + [5] * 23), "3 m3/s")
    assert answer.sequent_peak_hm3 == pytest.approx(2 * 2.6784)
    assert answer.reliability_95_hm3 == 0


def test_a_short_record_gets_the_records_own_figures_only():
    answer, rating = size_reservoir(FIVE_YEARS, "60%"), rate_capacity(FIVE_YEARS, 3_000, "60%")
    assert list(answer.by_method().index) == ["95% of months", "Sequent peak"]
    assert answer.design_hm3 is answer.thesis_1977_hm3 is rating.design_yield_m3s is rating.draft_risk is None
    assert warned(answer, "only 5 whole years") and warned(rating, "only 5 whole years")


def test_rating_undoes_sizing():
    answer = size_reservoir(RIVER, "60%", horizon=10)
    rating = rate_capacity(RIVER, answer.sequent_peak_hm3, "60%", horizon=10)
    assert rating.firm_yield_m3s == pytest.approx(answer.draft_m3s)
    assert rating.draft_risk == answer.sequent_peak_risk
    assert rating.design_yield_m3s < rating.firm_yield_m3s < rating.reliability_95_m3s


def test_no_yield_exceeds_the_mean_flow():
    rating = rate_capacity(FIVE_YEARS, 1e6)
    assert rating.firm_yield_m3s == rating.reliability_95_m3s == FIVE_YEARS.mean_flow
    assert warned(rating, "held down") and warned(rating, "years of mean flow")


def test_an_open_drought_is_dated_but_an_ordinary_dry_season_is_not_one():
    assert warned(size_reservoir(read_record("tres-marias-ons"), "60%", horizon=5), "since 2013-05")
    assert not warned(
        size_reservoir(record_of([9] * 6 + [0] * 6 + [9] * 9 + [1] * 3), "3 m3/s"), "ends in a drought"
    )


def test_a_trend_is_reported_with_its_direction():
    falling = replace(RIVER, flow=RIVER.flow * np.linspace(2, 0.5, 480))
    assert warned(size_reservoir(falling, "30%", horizon=5), "Annual flow falls")


def test_a_design_below_the_records_need_is_pointed_out():
    assert warned(size_reservoir(RIVER, "60%", risk=0.5, horizon=5), "already happened")


def test_a_constant_river_needs_nothing():
    answer = size_reservoir(record_of([4] * 240), "60%", horizon=5)
    assert answer.design_hm3 == answer.design_risk == 0
    assert answer.thesis_1977_hm3 is None and warned(answer, "1977 method cannot")


def test_impossible_questions_are_refused():
    with pytest.raises(InputError, match="no storage sustains"):
        size_reservoir(RIVER, "101%")
    with pytest.raises(InputError, match="at least twelve"):
        size_reservoir(record_of([1] * 11), "60%")
    with pytest.raises(InputError, match="0.05 for 5%"):
        size_reservoir(FIVE_YEARS, "60%", risk=5)
    with pytest.raises(InputError, match="zero or more"):
        rate_capacity(RIVER, -1)
