from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrolib import InputError, Record, design_storage, read_record, size_reservoir
from hydrolib.plots.design import plot_calibration, plot_cases
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.storage.split_sample import ons_posts, split_sample


def record_of(annual):
    flows = np.repeat(annual, 12).astype(float)
    return Record("Test", pd.Series(flows, pd.period_range("1900-01", periods=flows.size, freq="M")))


class TrueLaw:
    def generate(self, years, traces, seed=0):
        return np.random.default_rng(seed).gamma(4, size=(traces, years)).repeat(12, axis=1)


def test_a_case_by_hand():
    # The later years hold one with no flow: twelve months of a draft of half the mean.
    forward = split_sample(record_of([2] * 12 + [0] + [2] * 7), ["50%"], models={}).cases.iloc[0]
    assert forward["design"] == 0 and forward["exceeded"]
    assert forward["needed"] == pytest.approx(6)
    assert forward["score"] == pytest.approx(0.95 * np.log(7))


def test_the_rule_of_thumb_and_its_size_by_hand():
    # 1901 is dry, so a draft of 1.9 needs 12 months of it: 6 months of the mean flow, which is 3.8.
    record = record_of([4, 0] + [4] * 38)
    cases = split_sample(record, draft="1.9 m3/s", models={}, rule_of_thumb=True).cases.iloc[:2]
    assert cases["design"].tolist() == pytest.approx([6, 13], rel=1e-3)
    assert cases["size"].tolist() == pytest.approx([1, 13 / 6], rel=1e-3)


def test_windows_move_along_the_record_in_both_directions():
    record = record_of([2] * 17 + [0] + [2] * 7)
    cases = split_sample(record, draft="1 m3/s", fit_years=10, horizon=5, every=5, models={}).cases
    assert cases["start"].tolist() == [0, 5, 10] * 2
    assert cases["needed"].round(6).tolist() == [0, 6, 0, 0, 0, 0]


def test_the_test_judges_the_very_capacities_that_a_user_is_given():
    whole, past = read_record("tres-marias-ons"), read_record("tres-marias-ons", last=2014)
    cases = split_sample(whole, draft="60%", fit_years=84, traces=5_000).cases.iloc[:3]
    answer = size_reservoir(past, "60%", horizon=5)
    given = (
        answer.sequent_peak_hm3,
        answer.thesis_1977_hm3,
        design_storage(past, 0.6, horizon=5, traces=5_000).capacity,
    )
    assert (cases["design"] * past.mean_flow * HM3_PER_YEAR / 12).tolist() == pytest.approx(given)


def test_the_true_model_is_exceeded_at_its_stated_risk():
    rivers = [record_of(annual) for annual in np.random.default_rng(7).gamma(4, size=(150, 20))]
    test = split_sample(rivers, ["3.5 m3/s"], risk=0.2, traces=500, models={"True": lambda _: TrueLaw()})
    assert test.to_frame()["exceeded"]["True"] == pytest.approx(0.2, abs=0.06)
    assert test.observed_risk([0.1, 0.5])["True"].to_numpy() == pytest.approx([0.1, 0.5], abs=0.07)


def test_a_design_never_sees_the_years_it_is_judged_on():
    river = read_record("tres-marias")
    drier = replace(river, flow=river.flow * np.repeat([1, 0.5], 240))
    one, other = (split_sample(r, traces=200).cases.query("direction == 'forward'") for r in (river, drier))
    assert one["design"].equals(other["design"]) and (other["needed"] > one["needed"]).all()


def test_the_shipped_posts_follow_their_rule():
    posts = ons_posts()
    assert np.triu(np.corrcoef([post.by_year.mean(axis=1) for post in posts]), 1).max() < 0.95
    tres_marias = next(post for post in posts if post.station == "156")
    assert np.array_equal(tres_marias.flow, read_record("tres-marias-ons").flow)


def test_the_plots_show_every_case_and_every_model():
    test = split_sample(read_record("tres-marias"), traces=200)
    needed = test.cases.query("method == '1977 method'")["needed"]
    assert np.array_equal(plot_cases(test, "1977 method").lines[1].get_ydata(), needed)
    assert [line.get_label() for line in plot_calibration(test).lines[1:]] == ["1977 method", "Design model"]


def test_too_little_to_split_is_refused():
    with pytest.raises(InputError, match="at least 10"):
        split_sample(record_of(np.arange(1, 20)))
    with pytest.raises(InputError, match="one or more records"):
        split_sample([])
