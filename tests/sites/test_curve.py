import numpy as np
import openpyxl
import pytest

from hydrolib.errors import InputError
from hydrolib.records.remarks import Remarks
from hydrolib.sites.curve import read_curve

LAKE = [[100, 110, 120], [0, 2.5, 6], [0, 12.5, 55]]  # m, km², hm³


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", remarks=None, **options):
        (tmp_path / "curve.csv").write_bytes(text.encode(encoding))
        shape = read_curve(tmp_path / "curve.csv", remarks or Remarks(), **options)
        return np.array([shape.levels, shape.areas, shape.volumes])

    return read


@pytest.mark.parametrize(
    "text",
    [
        "elevation_m,area_km2,volume_hm3\n100,0,0\n110,2.5,12.5\n120,6,55",
        "Curva cota x área x volume\nCota (m);Área (km²);Volume (hm³)\n120;6;55\n"
        "110;2,5;12,5\n100;0;0\nFonte: 2020",
        "Volumen (miles de m3);Superficie (ha);Elevación (msnm)\n0;0;100\n12.500;250;110\n55.000;600;120",
        "Cota\tÁrea\tVolume útil\tVolume total\nm\tm²\thm³\t10^6 m³\n"
        "100\t0\t0\t0\n110\t2500000\t0\t12,5\n120\t6000000\t9\t55",
        'Water surface elevation (ft),Surface area (acres),Capacity (acre-ft)\n'
        '328.084,0,0\n360.892,617.763,"10,133.9"\n393.701,"1,482.63","44,589.2"',
        "H (m) A (1000 m2) V (Mm3)\n99 0 0\n100 0 0\n110 2500 12.5\n110 2500 12.5\n120 6000 55",
        "Storage level (m),Storage area (ha),Storage at level (ML)\n100,0,0\n110,250,12500\n120,600,55000",
        "level (m),area (km2)\n100,0\n110,2.5\n120,6",
    ],
)  # fmt: skip
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_one_lake_as_people_save_it(read, text, encoding):
    np.testing.assert_allclose(read(text, encoding), LAKE, rtol=1e-5)


def test_a_workbook_with_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Survey of 2020"])
    sheet = book.create_sheet("CAV")
    for row in [["Cota (m)", "Área (km²)", "Volume (hm³)"], *zip(*LAKE, strict=True)]:
        sheet.append([None, *row])
    book.save(tmp_path / "lake.xlsx")
    assert read_curve(tmp_path / "lake.xlsx", Remarks()).volumes.tolist() == LAKE[2]
    book.copy_worksheet(sheet)
    book.save(tmp_path / "lake.xlsx")
    with pytest.raises(InputError, match="curve_sheet: CAV, CAV Copy"):
        read_curve(tmp_path / "lake.xlsx", Remarks())
    assert read_curve(tmp_path / "lake.xlsx", Remarks(), sheet="cav").areas.tolist() == LAKE[1]


def test_what_the_file_leaves_open_can_be_stated(read):
    np.testing.assert_allclose(
        read("cota;area;volume\n100;0;0\n110;250;12,5\n120;600;55", units=["m", "ha", "hm3"]), LAKE
    )
    either = "cota (m);area (m2);volume (m3)\n0;1.000;0\n2;3.000;4.000"
    with pytest.raises(InputError, match="curve_decimal"):
        read(either)
    assert read(either, decimal="comma")[2, 1] == pytest.approx(0.004)


def test_areas_from_volumes_and_volumes_that_disagree_are_remarked(read):
    remarks = Remarks()
    assert read("level (m),volume (hm3)\n0,0\n1,2\n2,4", remarks=remarks)[1].tolist() == [2, 2, 2]
    read("level (m),area (km2),volume (hm3)\n0,2,0\n3.28,2,2", remarks=remarks)
    assert "slope" in remarks.notes[0] and "3.3 times" in remarks.warnings[0]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("level_m,area_km2,volume_hm3\n1,1,1\n2,2,3\n3,3,2", "volume does not rise from line 3 to line 4"),
        ("level_m,area_km2,volume_hm3\n1,1,1\n2,3,3\n3,2,5", "area does not rise"),
        ("level_m,area_km2,volume_hm3\n1,1,1\n2,,3\n3,3,5", "Line 3 has no area"),
        ("level_m,area_km2,volume_hm3\n1,1,1\n2,2,5,3", "Line 3 has more numbers"),
        ("level_m,area_km2,volume_hm3\n1,1,1", "two rows"),
        ("level_m,area_ha,volume_hm3\n1,1,0\n2,1,1", "differ 100 times"),
        ("level,area,volume\n1,1,0\n2,1,1", "'area' names no known unit.*curve_units"),
        ("level_m,area_km2,volume_hm3\n#N/A,1,1\n2,2,3\n3,3,5", "Line 2 has no level"),
        ("cota (m);área (km2);volume útil (hm3)\n1;1;0\n2;1;1", "only a part of the volume"),
        ("1,1,0\n2,1,1", "No row names a level"),
    ],
)
def test_a_table_that_is_no_lake_is_refused(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)
