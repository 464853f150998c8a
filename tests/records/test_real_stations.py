"""Files as the agencies issue them, against facts counted without this library.

The files may not be redistributed, so this runs only when HYDROLIB_REAL_STATIONS names their folder.
"""

import csv
import os
from decimal import Decimal
from pathlib import Path

import pytest

from hydrolib import read_record
from hydrolib.records.summary import summarise

FOLDER = os.environ.get("HYDROLIB_REAL_STATIONS")
FACTS = list(csv.DictReader(Path(__file__).with_name("real_stations.csv").read_text().splitlines()))


@pytest.mark.skipif(not FOLDER, reason="HYDROLIB_REAL_STATIONS does not name a folder of real files")
@pytest.mark.parametrize("facts", FACTS, ids=lambda facts: f"{facts['file']} {facts['station']}".strip())
def test_a_real_file_gives_its_known_facts(facts):
    area = float(facts["area"]) if facts["area"] else None
    found = summarise(read_record(Path(FOLDER, facts["file"]), station=facts["station"] or None, area=area))
    for key in ("step", "first", "last", "values", "missing", "zeros"):
        assert str(found[key]) == facts[key], key
    assert Decimal(found["mean_m3s"]).quantize(Decimal(facts["mean_m3s"])) == Decimal(facts["mean_m3s"])
