import warnings

import pandas as pd
import pytest

import hydrolib
from hydrolib import Draft, InputError, InputWarning, Record
from hydrolib.storage.storage_draft import record_need

RIVER = Record.from_series(pd.Series(2.0, pd.period_range("1931-07", "1933-06", freq="M")), name="Even")


@pytest.mark.parametrize(
    "draft", ["50%", " 50 % ", 1, "1.0", "1 m3/s", "1m³/s", [1] * 12, ",".join(["50%"] * 12)]
)
def test_every_spelling_gives_calendar_volumes(draft):
    volumes = Draft.parse(draft).volumes(RIVER)
    assert volumes[["1932-01", "1932-02", "1933-02"]].tolist() == pytest.approx([2.6784, 2.5056, 2.4192])


def test_twelve_rates_follow_the_calendar_wherever_the_record_starts():
    volumes = Draft.parse([1] + [0] * 11).volumes(RIVER)
    assert volumes[volumes > 0].index.month.tolist() == [1, 1]


@pytest.mark.parametrize(
    "draft", ["", "much", "-5%", 0, "nan", "1e999", "0,6", [1, 2], ["5%"] + [1] * 11, None]
)
def test_a_draft_that_makes_no_sense_is_refused(draft):
    with pytest.raises(InputError, match="draft"):
        Draft.parse(draft)


def test_the_whole_mean_is_the_most_that_can_be_sustained():
    Draft.parse("100%").check_sustainable(RIVER)
    with pytest.raises(InputError, match="Even: no storage sustains"):
        Draft.parse(2.01).check_sustainable(RIVER)


@pytest.mark.parametrize(
    ("draft", "m3s"),
    [
        ("250 l/s", 0.25),
        ("250L/s", 0.25),
        ("100 cfs", 2.8316846592),
        ("100 ft³/s", 2.8316846592),
        ("31.5576 hm3 a year", 1),
        ("31.5576 hm³/año", 1),
        ("31.5576 million m3 per year", 1),
        ("2.6298 hm3/month", 1),
        ("86400 m3/day", 1),
        ("86.4 ML/d", 1),
        ("3600 m3/h", 1),
        ("1000 acre-ft/yr", 1000 * 1233.48183754752 / 31_557_600),
        ("500," * 11 + "500 l/s", 0.5),
    ],
)
def test_a_rate_is_read_in_any_usual_unit(draft, m3s):
    assert Draft.parse(draft).rates(RIVER) == pytest.approx([m3s] * 12, rel=1e-9)


def test_twelve_monthly_volumes_are_delivered_in_their_months():
    volumes = Draft.parse("1,2,3,4,5,6,7,8,9,10,11,12 hm3/month").volumes(RIVER)
    assert volumes[["1932-01", "1932-09"]].tolist() == pytest.approx([1, 9])


@pytest.mark.parametrize(
    "draft", ["5 hm3", "5 billion m3/year", "60 000 m3/day", "5 mm/day", "5 m3/week", ["5 l/s"] + [1] * 11]
)
def test_a_unit_that_is_only_partly_understood_is_refused(draft):
    with pytest.raises(InputError, match="Cannot read the draft"):
        Draft.parse(draft)


@pytest.fixture(scope="module")
def large():
    return hydrolib.read_record("tres-marias")


@pytest.mark.parametrize("draft", ["0.6", [0.6], [0.6] * 12, "60", [60] * 12])
def test_a_rate_that_looks_like_a_share_keeps_its_result_and_is_queried(large, draft):
    with pytest.warns(InputWarning, match="write 60%") as caught:
        design = hydrolib.design_storage(large, draft, traces=200)
    assert design.draft_m3s == pytest.approx(float(draft if isinstance(draft, str) else draft[0]))
    assert {warning.filename for warning in caught} == {__file__}


def test_a_result_with_warnings_carries_the_doubt_itself(large):
    with warnings.catch_warnings(action="error"):
        answers = hydrolib.size_reservoir(large, "0.6"), hydrolib.rate_capacity(large, 5_000, "60")
    assert [sum("write 60%" in text for text in answer.warnings) for answer in answers] == [1, 1]


@pytest.mark.parametrize("draft", [0.6, "60%", ["60%"] * 12, "0.6 m3/s", "60m3/s", "400", [400] * 12, "7.5"])
def test_a_draft_with_one_meaning_is_quiet(large, draft):
    with warnings.catch_warnings(action="error"):
        hydrolib.design_storage(large, draft, traces=200)


def test_a_small_rate_on_a_small_river_and_a_pattern_are_quiet(large):
    with warnings.catch_warnings(action="error"):
        Draft.parse("0.6").volumes(RIVER)
        hydrolib.supported_draft(large, 5_000, pattern=[0.5] * 6 + [1] * 6, traces=200)


def test_the_mean_of_twelve_rates_weighs_each_month_by_its_days():
    assert Draft.parse("0,1" + ",0" * 10 + " m3/s").mean_rate(RIVER) == pytest.approx((29 + 28) / 731)


def test_a_record_that_ends_mid_year_repeats_with_its_seasons_in_order():
    # January to March are dry. The record ends in a March, so a plain repeat would join two dry seasons.
    months = pd.period_range("1933-01", "1935-03", freq="M")
    record = Record.from_series(pd.Series(10.0 * (months.month > 3), months))
    assert record_need(record, Draft((1,)))["capacity_hm3"] == pytest.approx(90 * 0.0864)
