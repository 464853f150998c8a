import json

import pandas as pd
import pytest

from hydrolib.cli import sizing

RELEASED = (
    "station,draft_m3s,draft_share,sequent_peak_hm3,reliability_95_hm3,thesis_1977_hm3,design_hm3,risk,horizon,"
    "sequent_peak_risk,reliability_95_risk,thesis_1977_risk,design_risk,warnings,code,source"
)


def test_an_old_table_is_replaced_and_new_columns_follow_the_old(hydrolib_command, tmp_path):
    table = tmp_path / "sizes.csv"
    table.write_text(f"{RELEASED}\n", encoding="utf-8")
    terms = "--horizon", 5, "--persistence", "low", "--delay", 2
    (row,) = json.loads(hydrolib_command("size", "tres-marias", *terms, "--csv", table, "--json").stdout)[
        "results"
    ]
    assert table.read_bytes().startswith(f"\ufeff{RELEASED},".encode())
    assert list(pd.read_csv(table)) == list(row)
    assert row["delay"] == 2 and row["design_hm3"] == row["design_low_hm3"] < row["design_high_hm3"]
    sizing.check_csv_path(table)


def test_a_name_that_cannot_be_encoded_does_not_empty_the_table(tmp_path):
    sizing.write_csv(
        sizing.Batch([{"station": "Tr\udceas", "draft_m3s": 2, "warnings": ()}]), tmp_path / "a.csv"
    )
    assert pd.read_csv(tmp_path / "a.csv")["draft_m3s"].tolist() == [2]


@pytest.mark.parametrize("capacity", [None, 5_000])
@pytest.mark.parametrize("drafts", [["60%"], ["40%", "60%"]])
def test_the_terminal_shows_the_range_over_persistence(capsys, capacity, drafts):
    batch = sizing.size_all(["tres-marias"], {"station": ()}, drafts, capacity, lambda *_: None, horizon=3)
    sizing.show(batch)
    shown, row = capsys.readouterr().out, batch.rows[-1]
    if capacity is None:
        keys = "design_low_hm3", "design_high_hm3", "years_95_hm3", "design_years_98_hm3"
        assert all(f"{row[key]:,.0f}" in shown for key in keys)
    else:
        assert sizing.percent(row["draft_risk_high"]) in shown
