from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrolib import InputError, Record, read_record
from hydrolib.plots.design import plot_calibration, plot_cases
from hydrolib.storage.split_sample import ons_posts, split_sample
from hydrolib.structure.persistent import fit_persistent

DESIGN = {"Design model": fit_persistent}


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


def test_the_shipped_posts_follow_their_rule_and_the_design_holds_on_them():
    posts = ons_posts()
    assert np.triu(np.corrcoef([post.by_year.mean(axis=1) for post in posts]), 1).max() < 0.95
    tres_marias = next(post for post in posts if post.station == "156")
    assert np.array_equal(tres_marias.flow, read_record("tres-marias-ons").flow)
    design = split_sample(posts, fit_years=40, traces=500, models=DESIGN).to_frame().loc["Design model"]
    assert 0.02 <= design["exceeded"] <= 0.10 and design["score"] <= 0.12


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
