import numpy as np
import pytest
from scipy import signal, stats

from hydrolib.replication import ledger
from hydrolib.replication.ledger import check, printed_table
from hydrolib.replication.thesis import experiment, frequencies, synthetic
from hydrolib.replication.thesis.conventions import STATIONS, month_seconds, station
from hydrolib.structure.models import fit_1977_model

ITEMS = {item.name: item for item in synthetic.ITEMS}


def outside(band, values):
    return np.mean((values < band.low) | (values > band.high))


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
    assert check(ITEMS["Table 32"]).counts["mismatch"] == 1


def test_the_bands_are_narrow_enough_to_tell_one_draft_from_the_next():
    bands = [experiment.moment_bands(STATIONS[0], percent)["Mean"] for percent in range(30, 101, 10)]
    assert all(lower.high < higher.low for lower, higher in zip(bands, bands[1:], strict=False))


def test_the_bands_hold_about_99_in_100_fresh_experiments():
    fresh = np.random.default_rng(1).choice(experiment.capacities(STATIONS[1], 70), (5000, 50))
    moments = frequencies.printed_moments(frequencies.grouped(fresh)[1])
    for name, band in ITEMS["Table 33"].compute().loc["70%", list(moments)].items():
        assert outside(band, moments[name]) == pytest.approx(0.01, abs=0.006)


def test_the_bands_of_the_classes_hold_about_99_in_100_fresh_experiments():
    fresh = np.random.default_rng(1).choice(experiment.capacities(STATIONS[0], 60), (5000, 50))
    table, (classes, _) = ITEMS["Table 30"].compute(), frequencies.grouped(fresh)
    assert outside(table.loc[1, "From"], fresh.min(axis=1)) == pytest.approx(0.01, abs=0.006)
    missed = [outside(table.loc[i + 1, "Observed"], (classes == i).sum(axis=1)) for i in range(10)]
    assert 0.002 < np.mean(missed) < 0.01  # counts are whole, so a band holds somewhat more than 99%


def fresh_series(key, r1, count=1000):
    """The columns of Tables 28-29 by draft and series, from other random numbers and a plain recursion."""
    model = fit_1977_model(station(key))
    z = signal.lfilter([np.sqrt(1 - r1**2)], [1, -r1], np.random.default_rng(7).standard_normal((count, 600)))
    volumes = np.exp(np.tile(model.log_mean, 50) + np.tile(model.log_sd, 50) * z) * month_seconds(600)
    mean = volumes.mean(axis=1)
    draft = np.arange(2, 11)[:, None] / 10 * mean
    deficit, deepest, months, critical = np.zeros((4, *draft.shape))
    for inflow in np.tile(volumes, 2).T:
        deficit = np.maximum(deficit + draft - inflow, 0)
        months = (months + 1) * (deficit > 1e3)
        critical = np.where(deficit > deepest + 1e3, months, critical)
        deepest = np.maximum(deepest, deficit)
    return draft, deepest, critical, deepest / mean


def test_one_new_series_in_100_falls_outside_the_bands_of_tables_28_and_29():
    """The range of 199 series misses a further one with probability 2/200, whatever their law."""
    missed = []
    for name, key, r1 in zip(("Table 28", "Table 29"), STATIONS, (0.725, 0.595), strict=True):
        columns = zip(ITEMS[name].compute().T.to_numpy(), fresh_series(key, r1), strict=True)
        missed.append([[outside(*cell) for cell in zip(*column, strict=True)] for column in columns])
    draft, capacity, critical, relative = np.mean(missed, axis=(0, 2))
    assert (capacity + relative) / 2 == pytest.approx(0.01, abs=0.003)
    assert 0.002 < min(draft, critical) < max(draft, critical) < 0.025  # one band for nine drafts; ties


def test_the_note_says_how_wide_the_bands_of_the_capacities_are():
    bands = [band for key in STATIONS for band in synthetic.single_bands(key).filter(like="Capacity").stack()]
    factors = [band.high / band.low for band in bands]
    assert f"a factor of {min(factors):.0f} to {max(factors):.0f}," in ITEMS["Table 28"].note


def test_the_range_of_a_constant_is_what_the_hidden_digits_can_reach():
    hidden = np.random.default_rng(0).uniform(-0.0005, 0.0005, (2, 5000))
    ordinates = frequencies.type_three(0.290 + hidden[0], 0.987 + hidden[1])["III: Ye"]
    band = ITEMS["Table 33"].fitted["rounded input"]().loc["40%", "III: Ye"]
    assert (band.low, band.high) == pytest.approx((ordinates.min(), ordinates.max()), abs=0.003)


def test_one_pass_admits_the_mean_at_a_full_draft_at_one_station_only():
    inside = {}
    for number, key in zip((32, 33), STATIONS, strict=True):
        mean = float(printed_table("thesis", "table", number).loc["100%", "Mean"])
        inside[key] = [not outside(experiment.moment_bands(key, 100, n)["Mean"], mean) for n in (1, 2)]
    assert inside == {"tres-marias": [True, False], "salto-osorio": [False, False]}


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
