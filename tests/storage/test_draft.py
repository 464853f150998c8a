import pandas as pd
import pytest

from hydrolib import Draft, InputError, Record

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
