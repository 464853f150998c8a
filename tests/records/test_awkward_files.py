"""Files that are easily misread, against values counted without this library.

Some may not be redistributed, so this runs only when HYDROLIB_AWKWARD_FILES names their folder.
"""

import os
from pathlib import Path

import pytest

from hydrolib import InputError, read_record

FOLDER = os.environ.get("HYDROLIB_AWKWARD_FILES", "")
pytestmark = pytest.mark.skipif(not FOLDER, reason="HYDROLIB_AWKWARD_FILES does not name a folder")


@pytest.mark.parametrize(
    ("file", "options", "values", "mean", "said"),
    [
        ("no_unit_cfs.csv", {"unit": "cfs"}, 144, "15.21126", ""),
        ("hubeau_obs_elab.csv", {}, 730, "14.62414", "from l/s"),
        ("spillway.csv", {"column": "00060_total_Mean"}, 730, "14.62398", "from ft3/s"),
        ("eccc_flow_and_level.csv", {}, 730, "14.62414", "PARAM"),
        ("eccc_level_after_flow.csv", {}, 365, "14.66819", "PARAM"),
        ("real/wsc_stave.csv", {}, 12_064, "34.4732", "PARAM"),
        ("cedex_afliq.csv", {"station": 9001}, 730, "14.62414", ""),
        ("cedex_two_spans.csv", {"where": "indroea=9001"}, 365, "14.66819", ""),
        ("ons_open_data.csv", {}, 730, "495.2385", "natural flow"),
        ("code_c.csv", {}, 140, "15.40121", "99999.999"),
        ("ehyd_datum_only.csv", {}, 730, "14.62414", ""),
        ("real/ehyd_207373.csv", {}, 6210, "1902.31", ""),
        ("real/hzb_zwettl.dat", {}, 837, "2.21446", ""),
        ("cdec_daily.csv", {}, 730, "14.62398", ""),
        ("cdec_monthly.csv", {}, 144, "15.21125", ""),
        ("stamp_yyyymmddhhmm.dat", {}, 730, "14.62414", ""),
        ("real/lfu_oberammergau.dat", {}, 32_202, "3.70985", ""),
        ("headerless_post_year.csv", {}, 144, "152.0694", ""),
        ("utc_monthly.csv", {"first": 2001}, 144, "15.21125", "UTC"),
    ],
)
def test_it_gives_the_right_record(file, options, values, mean, said):
    record = read_record(Path(FOLDER, file), **options)
    assert (record.flow.count(), f"{record.flow.mean():.{len(mean.split('.')[1])}f}") == (values, mean)
    assert said in " ".join(record.notes + record.warnings)


@pytest.mark.parametrize(("file", "said"), [("no_unit_cfs.csv", "was assumed"), ("q_mm_mon.csv", "mm/month")])
def test_it_gets_a_warning(file, said):
    assert said in " ".join(read_record(Path(FOLDER, file)).warnings)


@pytest.mark.parametrize(
    ("file", "options", "cause"),
    [
        ("cedex_afliq.csv", {}, "9001, 9002"),
        ("cedex_two_spans.csv", {}, "9001, 9002"),
        ("ehyd_temperature.csv", {}, "degrees"),
        ("hydroportail_stage_m.csv", {"column": 2}, "metres"),
        ("usgs_api_max_only.csv", {}, "00001 .maximum"),
        ("usgs_api.json", {}, "JSON.*f=csv"),
    ],
)
def test_it_is_refused_with_the_cause(file, options, cause):
    with pytest.raises(InputError, match=cause):
        read_record(Path(FOLDER, file), **options)
