"""The evidence for the eight repairs to Tables 1-2, and the ledger's hold on the bundled records."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.replication.cells import AGREEING, agreement, is_typing_fault
from hydrolib.replication.ledger import check, printed_table
from hydrolib.replication.thesis import records
from hydrolib.replication.thesis.conventions import STATIONS, month_seconds, station, volumes_m3
from hydrolib.replication.thesis.fits import thesis_moments
from hydrolib.storage.low_flows import low_flows

REPAIRS = [
    (0, 1948, "September", 106, 160),
    (0, 1952, "November", 568, 508),
    (0, 1953, "February", 592, 529),
    (0, 1961, "February", 1520, 2520),
    (0, 1966, "April", 802, 820),
    (1, 1952, "September", 1124, 1224),
    (1, 1954, "February", 860, 806),
    (1, 1965, "January", 438, 483),
]
each_repair = pytest.mark.parametrize(("site", "year", "month", "text", "right"), REPAIRS)


def as_in_the_text(site):
    return printed_table("thesis", "table", 1 + site).astype(float).rename(int)


def repaired(site):
    return station(STATIONS[site]).by_year.set_axis(MONTH_NAMES, axis=1).copy()


def missing_from_each_year(site):
    flows = as_in_the_text(site)
    means = printed_table("thesis", "table", 4 + site).iloc[:, 0].astype(float).to_numpy()
    return 12 * means - flows.sum(axis=1)


def gives_the_monthly_moments(site, flows, month):
    printed = printed_table("thesis", "table", 7 + site).iloc[MONTH_NAMES.index(month)]
    found = thesis_moments(np.log(flows[month]))
    return all(agreement(printed[name], found[name]) in AGREEING for name in ("skewness", "kurtosis"))


@pytest.mark.parametrize("site", [0, 1])
def test_the_annual_means_fail_in_the_repaired_years_and_no_others(site):
    missing = missing_from_each_year(site)
    assert missing.index[missing.abs() > 0.61].tolist() == [year for at, year, *_ in REPAIRS if at == site]
    assert (repaired(site) != as_in_the_text(site)).sum().sum() == (missing.abs() > 0.61).sum()


@each_repair
def test_the_annual_mean_gives_the_size_of_a_typing_fault(site, year, month, text, right):
    assert (as_in_the_text(site).loc[year, month], repaired(site).loc[year, month]) == (text, right)
    assert missing_from_each_year(site)[year] == pytest.approx(right - text, abs=0.61)
    assert is_typing_fault(str(text), str(right))


@each_repair
def test_only_the_repaired_month_restores_the_monthly_moments(site, year, month, text, right):
    restoring = []
    for candidate in MONTH_NAMES:
        flows = repaired(site)
        flows.loc[year, month] = text
        flows.loc[year, candidate] += right - text
        if all(gives_the_monthly_moments(site, flows, name) for name in {month, candidate}):
            restoring.append(candidate)
    assert restoring == [month]


def test_the_low_flow_volumes_confirm_the_repairs():
    def disagreeing(site, volumes):
        printed = printed_table("thesis", "table", 19 + site)["Volume (m³)"]
        found = low_flows(volumes, 30).events(30)["volume"]
        return sum(agreement(*pair) != "match" for pair in zip(printed, found, strict=True))

    texts = [as_in_the_text(site).to_numpy().ravel() for site in (0, 1)]
    assert sum(disagreeing(site, volumes_m3(key)) for site, key in enumerate(STATIONS)) == 0
    assert sum(disagreeing(i, flows * month_seconds(flows.size)) for i, flows in enumerate(texts)) == 3


def test_only_the_repairs_differ_from_print():
    counts = pd.DataFrame([check(item).counts for item in records.ITEMS]).sum()
    assert counts[counts > 0].to_dict() == {"match": 956, "erratum": 8}


@pytest.mark.parametrize(
    ("site", "month", "change"),
    [(0, "1931-01", 1), (0, "1954-09", 0.01), (0, "1948-09", 1), (0, "1948-09", -54), (1, "1972-12", -1)],
)
def test_changing_one_flow_fails_the_ledger(monkeypatch, site, month, change):
    record = station(STATIONS[site])
    flow = record.flow.copy()
    flow[month] += change
    monkeypatch.setattr(records, "station", lambda key: replace(record, flow=flow))
    assert check(records.ITEMS[site]).counts["mismatch"] == 1
