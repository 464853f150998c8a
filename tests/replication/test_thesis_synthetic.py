import numpy as np
import pytest
from scipy import stats

from hydrolib.replication import ledger
from hydrolib.replication.ledger import check, printed_table
from hydrolib.replication.thesis import experiment, frequencies, synthetic
from hydrolib.replication.thesis.conventions import STATIONS


@pytest.mark.parametrize("item", synthetic.ITEMS, ids=lambda item: item.name)
def test_no_cell_is_a_mismatch(item):
    assert check(item).counts["mismatch"] == 0


@pytest.mark.parametrize("item", [item for item in synthetic.ITEMS if item.name in ("Table 32", "Table 33")])
def test_only_sample_moments_count_as_statistical(item):
    assert {cell.column for cell in check(item).cells if cell.status == "statistical"} == {"Mean", "S", "AS"}


def test_a_constant_beyond_the_reach_of_unprinted_digits_is_still_a_mismatch(monkeypatch):
    def misprinted(*key):
        table = printed_table(*key)
        if key[-1] == 32:
            table.loc["70%", "I: A2"] = "10.346"
        return table

    monkeypatch.setattr(synthetic, "printed_table", misprinted)
    monkeypatch.setattr(ledger, "printed_table", lambda *key: misprinted(*key[:2], int(key[2])))
    item = next(item for item in synthetic.ITEMS if item.name == "Table 32")
    assert check(item).counts["mismatch"] == 1


def test_the_bands_are_narrow_enough_to_tell_one_draft_from_the_next():
    bands = [experiment.moment_bands(STATIONS[0], percent)["Mean"] for percent in range(30, 101, 10)]
    assert all(lower.high < higher.low for lower, higher in zip(bands, bands[1:], strict=False))


def test_the_bands_hold_about_99_in_100_fresh_experiments():
    fresh = np.random.default_rng(1).choice(experiment.capacities(STATIONS[1], 60), (5000, 50))
    moments = frequencies.printed_moments(frequencies.grouped(fresh)[1])
    for name, band in experiment.moment_bands(STATIONS[1], 60).items():
        assert np.mean((band.low <= moments[name]) & (moments[name] <= band.high)) == pytest.approx(
            0.99, abs=0.006
        )


def test_shifting_the_classes_accounts_for_most_of_the_error_in_table_31():
    printed = printed_table("thesis", "table", 31)["Expected"].to_numpy(dtype=float)
    assert np.abs(synthetic.printed_classes(STATIONS[1])["Expected"] - printed).max() > 2.7
    assert np.abs(synthetic.printed_classes(STATIONS[1], shift=0.188)["Expected"] - printed).max() < 0.8


def test_type_one_constants_describe_the_beta_law_they_came_from():
    law = stats.beta(2, 5, scale=7)
    skew = law.stats("s") * frequencies.SKEW_FACTOR
    found = frequencies.type_one(law.std() * frequencies.SD_FACTOR, skew, m2=4)
    assert list(found.values()) == pytest.approx([1, 2, 5, 50 * law.pdf(2)])


def test_the_largest_capacity_falls_in_the_tenth_class():
    classes, midpoints = frequencies.grouped(np.array([0.0, 4.2, 10.0]))
    assert classes.tolist() == [0, 4, 9]
    assert midpoints.tolist() == [0.5, 4.5, 9.5]


def test_the_repeated_experiment_counts_all_50_series():
    table = experiment.class_table(STATIONS[0], 60)
    assert table[["Observed", "Expected"]].sum().tolist() == pytest.approx([50, 50])
    mean = (table["Midpoint"] * table["Observed"]).sum() / 50
    assert experiment.curve_table(STATIONS[0]).loc[60, "Mean"] == pytest.approx(mean)
