"""Invented samples in each agency's layout.

In the daily ones, day d of month m of 2001 flows 10 m + d/4 m³/s, and 10 February is missing.
In the monthly ones, month m flows 100 + m in 2001 and 200 + m in 2002.
"""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hydrolib import InputError, read_record
from hydrolib.records import stations
from hydrolib.records.read import list_stations

SAMPLES = Path(__file__).parent / "samples"
DAYS = pd.period_range("2001-01-01", "2001-03-31")
DAILY = pd.Series(10.0 * DAYS.month + DAYS.day / 4, DAYS).mask(DAYS == "2001-02-10")
MONTHS = pd.period_range("2001-01", "2002-12", freq="M")
MONTHLY = pd.Series(100.0 * (MONTHS.year - 2000) + MONTHS.month, MONTHS)


def assert_flows(record, expected):
    pd.testing.assert_series_equal(record.flow, expected, check_names=False, rtol=1e-6)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edited(tmp_path, sample, edit):
    path = tmp_path / "download"
    path.write_text(edit((SAMPLES / sample).read_text("latin-1")), "latin-1")
    return path


@pytest.mark.parametrize(
    ("sample", "options", "format", "name", "expected"),
    [
        ("ana-2001.txt", {}, "ANA Hidroweb", "ANA 12345000", DAILY),
        ("ana-2018.csv", {}, "ANA Hidroweb", "ANA 12345000", DAILY),
        ("ana-current.csv", {}, "ANA Hidroweb", "ANA 12345000", DAILY),
        ("ana-bulk.csv", {}, "ANA Hidroweb", "ANA 12345000", DAILY),
        ("usgs-daily.txt", {"station": 1234500}, "USGS RDB", "SAMPLE CREEK NEAR NOWHERE, IN", DAILY),
        ("usgs-monthly.txt", {}, "USGS RDB", "SAMPLE CREEK NEAR NOWHERE, IN", MONTHLY),
        ("camels-us.txt", {}, "CAMELS-US", "Station 01234500", DAILY),
        ("camels-br.txt", {}, "table, a row per date", "download", DAILY),
        ("caravan.csv", {"area": 864}, "Caravan", "download", DAILY),
        ("grdc-daily.txt", {}, "GRDC", "SAMPLE RIVER at NOWHERE", DAILY),
        ("grdc-monthly.txt", {}, "GRDC", "SAMPLE RIVER at NOWHERE", MONTHLY),
        ("nrfa.csv", {}, "NRFA", "Sample Brook at Nowhere", DAILY),
        ("ideam.csv", {"station": "la vega"}, "IDEAM DHIME", "LA VEGA", 2 * MONTHLY),
        ("ideam-new.csv", {}, "IDEAM DHIME", "EL PASO", DAILY),
        ("bdhi.txt", {}, "Argentina BDHI", "EL PASO", MONTHLY),
        ("ons.txt", {"station": 156}, "ONS text", "Station 156", MONTHLY),
    ],
)
def test_a_format_is_recognised_by_content(tmp_path, sample, options, format, name, expected):
    record = read_record(edited(tmp_path, sample, str), **options)
    assert (record.format, record.name) == (format, name)
    assert_flows(record, expected)


def test_ana_zip_within_a_zip_ignores_stages_and_gaugings(tmp_path):
    flows = (SAMPLES / "ana-2018.csv").read_bytes()
    members = {
        "cotas_C_12345000.zip": zipped({"cotas.csv": flows.replace(b"Vazao", b"Cota")}),
        "vazoes_C_12345000.zip": zipped({"vazoes.csv": flows}),
        "medicoes.csv": "Data;Vazao\n13/01/2001;5\n14/01/2001;6\n",
    }
    (tmp_path / "export.zip").write_bytes(zipped(members))
    assert_flows(read_record(tmp_path / "export.zip"), DAILY)


@pytest.mark.parametrize(("level", "first_day", "warned"), [("1", 30.25, False), ("2", 77.0, True)])
def test_ana_reviewed_row_wins_and_then_the_later_one(tmp_path, level, first_day, warned):
    def repeat_march(text):
        return text + text.splitlines()[-1].replace(";2;", f";{level};", 1).replace("30.25", "77")

    record = read_record(edited(tmp_path, "ana-bulk.csv", repeat_march))
    assert record.flow["2001-03-01"] == first_day
    assert any("later row" in warning for warning in record.warnings) == warned


@pytest.mark.parametrize(
    ("sample", "old", "new", "message"),
    [
        ("ana-2018.csv", "Vazao", "Chuva", "no daily flows"),
        ("ideam-new.csv", "Caudal medio diario", "Precipitacion total", "mean flow"),
        ("ideam-new.csv", "Caudal medio diario", "Caudal maximo diario", "mean flow"),
        ("usgs-daily.txt", "_00060_", "_00010_", "No column of flows"),
        ("nrfa.csv", "parameter,Flow", "parameter,Rainfall", "not flow"),
        ("grdc-daily.txt", "DISCHARGE", "WATER LEVEL", "not flow"),
        ("bdhi.txt", "Caudal Medio Mensual", "Altura", "not mean flow"),
        ("bdhi.txt", "Medio", "Maximo", "not mean flow"),
        ("ideam.csv", "Q_MEDIA_M", "Q_MX_M", "mean flow"),
        ("ons.txt", "   203", "", "Line 5"),
        ("caravan.csv", "", "", "--area"),
        ("ideam.csv", "", "", r"12345000 \(EL PASO\), 12346000 \(LA VEGA\).*--station"),
    ],
)
def test_a_file_that_is_not_one_mean_flow_is_refused(tmp_path, sample, old, new, message):
    options = {"station": 12345000} if old == "Q_MEDIA_M" else {}
    with pytest.raises(InputError, match=message):
        read_record(edited(tmp_path, sample, lambda text: text.replace(old, new)), **options)


@pytest.mark.parametrize(
    ("sample", "edit", "options", "expected"),
    [
        ("usgs-daily.txt", lambda text: text.replace("agency_cd", "agency").replace("\t", ";"), {}, DAILY),
        ("ideam.csv", str.upper, {"station": 12345000}, MONTHLY),
        ("ana-bulk.csv", lambda text: text.replace(";", ","), {}, DAILY),
    ],
)
def test_an_agency_file_survives_being_saved_again(tmp_path, sample, edit, options, expected):
    assert_flows(read_record(edited(tmp_path, sample, edit), **options), expected)


def test_agency_duplicates_keep_the_later_row_with_a_warning(tmp_path):
    record = read_record(edited(tmp_path, "nrfa.csv", lambda text: text + "2001-01-01,9\n"))
    assert record.flow.iloc[0] == 9
    assert "later row" in record.warnings[0]


def test_a_broken_download_is_refused_or_flagged(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        read_record(edited(tmp_path, "ana-bulk.csv", lambda text: text[: text.index("30.25") + 1]))
    for sample in ("grdc-daily.txt", "nrfa.csv"):
        record = read_record(edited(tmp_path, sample, lambda text: text[: text.rindex("37.75") + 1]))
        assert "cut short" in record.warnings[0]


def test_camels_volume_column_is_a_rate(tmp_path):
    table = pd.DataFrame({"discharge_spec": DAILY / 10, "discharge_vol": DAILY})
    table.rename_axis("date").to_csv(tmp_path / "gb.csv")
    assert_flows(read_record(tmp_path / "gb.csv"), DAILY)


def test_ons_daily_has_a_column_per_post_whatever_its_name(tmp_path):
    posts = {"TRES MARIAS (156)": DAILY, "Q. QUEIXO (286)": 7} | {f"DAM ({post})": 5 for post in range(1, 10)}
    table = pd.DataFrame(posts).set_axis(DAYS.strftime("%d/%b/%Y"))
    table.to_excel(tmp_path / "daily.xlsx", startrow=5)
    record = read_record(tmp_path / "daily.xlsx", station=156)
    assert (record.name, record.format) == ("TRES MARIAS", "ONS daily")
    assert_flows(record, DAILY)


def test_usgs_sites_may_each_have_their_own_header(tmp_path):
    path = edited(
        tmp_path, "usgs-daily.txt", lambda text: text + text.replace("01234500", "07").replace("78_", "9_")
    )
    assert list_stations(path) == ["01234500", "07"]
    assert_flows(read_record(path, station="07"), DAILY)


def test_grdc_gives_the_area_and_warns_of_its_false_zero():
    record = read_record(SAMPLES / "grdc-monthly.txt")
    assert record.area == 864
    assert "2001-05" in record.warnings[0]
    original = read_record(SAMPLES / "grdc-monthly.txt", column="Original")
    assert original.flow["2001-05"] == 0
    assert "Suspect zero" in original.warnings[0]


def grdc_with_flags(tmp_path, content, rows):
    header = f"# GRDC-No.: 1\n# Data Set Content: MEAN {content} DISCHARGE\n"
    header += "YYYY-MM-DD;hh:mm;Original;Calculated;Flag\n"
    (tmp_path / "grdc.txt").write_text(
        header + "".join(f"{date};--:--;{rest}\n" for date, rest in rows.items())
    )
    return tmp_path / "grdc.txt"


def test_grdc_days_that_the_provider_advises_against(tmp_path):
    rows = {
        day: f"{day.day};{day.day};{99 if 3 <= day.day <= 5 and day.month == 1 else -999}" for day in DAYS
    }
    path = grdc_with_flags(tmp_path, "DAILY", rows)
    for options in ({}, {"column": "Original"}):
        assert "3 values from 2001-01-03 to 2001-01-05" in read_record(path, **options).warnings[0]
    assert read_record(path, where="Flag!=99").flow.count() == len(DAYS) - 3
    assert read_record(path, first="2001-02").reading_warnings == ()


def test_grdc_month_that_rests_on_two_days_is_missing(tmp_path):
    rows = {f"{month}-01": f"-999;{flow};{6 if flow == 105 else 99}" for month, flow in MONTHLY.items()}
    path = grdc_with_flags(tmp_path, "MONTHLY", rows)
    record = read_record(path)
    assert_flows(record, MONTHLY.mask(MONTHS == "2001-05"))
    assert ["too few days" in warning for warning in record.reading_warnings] == [True]
    assert_flows(read_record(path, column="Calculated"), MONTHLY)


@pytest.mark.parametrize("sample", ["monthly.xls", "monthly.ods"])
def test_other_workbooks(tmp_path, sample):
    (tmp_path / "download").write_bytes(
        zipped({"sheet": (SAMPLES / sample).read_bytes(), "about.xml": "<?xml ?>"})
    )
    for path in (SAMPLES / sample, tmp_path / "download"):
        record = read_record(path)
        assert_flows(record, MONTHLY)
        assert record.reading_warnings == ()


def test_caravan_keeps_its_rainfall():
    assert read_record(SAMPLES / "caravan.csv", area=864).monthly_rainfall.tolist() == [62, 56, 62]


@pytest.mark.parametrize("posts", [320, 600])
def test_ons_binary_width_is_found_when_the_size_fits_both(tmp_path, posts):
    rng = np.random.default_rng(0)
    flows = (rng.integers(1, 2000, posts) * rng.uniform(1, 2, (57_600 // posts, posts))).astype("<i4")
    flows[-5:] = flows[:, 2] = 0
    flows.tofile(tmp_path / "VAZOES.DAT")
    names = np.zeros(posts, [("name", "S12"), ("first", "<i4"), ("last", "<i4")])
    names[155] = (b"TRES MARIAS ", 1931, 1940)
    names.tofile(tmp_path / "POSTOS.DAT")

    record = read_record(tmp_path / "VAZOES.DAT", station="Três Marias")
    assert (record.station, str(record.flow.index[0])) == ("156", "1931-01")
    assert record.flow.tolist() == flows[:-5, 155].tolist()
    assert read_record(tmp_path / "VAZOES.DAT", station=1, first_year=1950).flow.index[0].year == 1950
    with pytest.raises(InputError, match="--station 3 does not pick"):
        read_record(tmp_path / "VAZOES.DAT", station=3)


def test_ons_workbook_of_stacked_blocks(tmp_path):
    book = openpyxl.Workbook()
    months = "jan fev mar abr mai jun jul ago set out nov dez jan-dez"
    book.active.append([None, None, *months.split()])
    for label, factor in (("FURNAS (6)", 2), ("SANTO ANTONIO (MADEIRA) (287)", 1), (None, 3)):
        for year, flows in zip((2001, 2002), MONTHLY.to_numpy().reshape(2, 12) * factor, strict=True):
            book.active.append([label if year == 2001 else None, year, *flows, flows.mean()])
        book.active.append([None, "med(2001 - 2002)", *[1] * 13])
        book.active.append([])
    book.save(tmp_path / "ons.xlsx")
    record = read_record(tmp_path / "ons.xlsx", station=287)
    assert (record.name, record.format) == ("SANTO ANTONIO (MADEIRA)", "ONS workbook")
    assert_flows(record, MONTHLY)
    assert list_stations(tmp_path / "ons.xlsx") == ["6", "287", "unnamed, line 10"]


def test_snih_export_with_a_title_and_marked_values(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Datos Historicos - Estacion 1413 - Guido"])
    book.active.append(["Fecha y Hora", "Caudal Medio Diario [m3/seg]"])
    for day, flow in DAILY.dropna().items():
        book.active.append([day.strftime("%d/%m/%Y 09:00"), f"{flow} Dudoso" if day.day == 3 else flow])
    book.active.append(["01/04/2001 00:00", "0 Río Seco"])
    book.save(tmp_path / "snih.xlsx")
    record = read_record(tmp_path / "snih.xlsx")
    assert (record.station, record.name, record.format) == ("1413", "Guido", "Argentina SNIH")
    assert_flows(record, pd.concat([DAILY, pd.Series({pd.Period("2001-04-01"): 0.0})]))


def test_a_file_of_many_stations_is_parsed_once_until_it_changes(tmp_path, monkeypatch):
    parses = []
    read_sheets = stations.read_sheets
    monkeypatch.setattr(stations, "read_sheets", lambda *file: parses.append(file) or read_sheets(*file))
    path = edited(tmp_path, "ons.txt", str)
    assert [read_record(path, station=code).flow.iloc[0] for code in list_stations(path)] == [202, 101]
    assert len(parses) == 1
    edited(tmp_path, "ons.txt", lambda text: text.replace("101", "555"))
    assert read_record(path, station=156).flow.iloc[0] == 555
