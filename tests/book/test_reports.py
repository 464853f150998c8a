"""Station reports on made-up rivers that are awkward in different ways."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from hydrolib.publishing import edition
from hydrolib.resources import ROOT

pytestmark = pytest.mark.book
NAME = "Río <b>*A*</b> | $5"
OTHER_RIVERS = re.compile(
    "Tr[eê]s.Marias|Salto.Os[oó]rio|São Francisco|Iguaçu|Leaf River|Bermejo|Betania", re.I
)


def write_river(path, years, *, step="M", dry=0.0):
    rng = np.random.default_rng(0)
    dates = pd.period_range("1981-04-01", f"{1981 + years}-06-30", freq=step)
    months = (dates.year - 1981) * 12 + dates.month
    wetness = np.convolve(rng.normal(size=months.max() + 4), [0.4] * 4, "valid")[months]
    flow = np.exp(wetness + np.cos(dates.month.to_numpy() / 2) + rng.normal(0, 0.3, len(dates)))
    flow = np.maximum(flow - np.quantile(flow, dry), 0) if dry else flow
    table = pd.DataFrame({"date": dates.astype(str), "flow_m3s": (flow / 20).round(5)})
    table[~months.isin([30, 31])].to_csv(path, index=False)
    return path


def articles(out):
    pages = {name: out / "html" / f"{name}.html" for name in edition.report([]).pages}
    return {name: BeautifulSoup(page.read_text(), "html.parser").article for name, page in pages.items()}


@pytest.fixture(scope="module")
def ephemeral(hydrolib_command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    river = write_river(folder / "creek.csv", 32, step="D", dry=0.4)
    result = hydrolib_command("report", river, "--name", NAME, "--water-year", 10, "--out", folder)
    assert "Warning: " not in result.stderr.replace(f"Warning: {NAME}", "")
    return folder


def test_a_report_speaks_only_of_its_river(ephemeral):
    files = [*(ephemeral / "html").glob("*.html"), *(ephemeral / "tables").glob("*.csv")]
    assert [file.name for file in files if OTHER_RIVERS.search(file.read_text())] == []


def test_the_name_prints_as_typed_on_every_page(ephemeral):
    pages = articles(ephemeral)
    assert NAME in pages["index"].get_text()
    for name, article in pages.items():
        assert "Río" not in article.get_text().replace(NAME, ""), name


def test_a_report_has_no_exercise_and_no_missing_number(ephemeral):
    for name, article in articles(ephemeral).items():
        text = " ".join(part.get_text() for part in article.select("p, h2"))
        assert not re.findall(r"Exercise|\bnan\b|np\.float|\d\.\d{9,}", text), name


def test_a_short_record_gets_a_sentence_and_the_rest_of_its_book(hydrolib_command, tmp_path):
    hydrolib_command("report", write_river(tmp_path / "brief.csv", 5), "--out", tmp_path)
    pages = articles(tmp_path)
    assert "needs at least" in pages["synthetic"].get_text()
    assert pages["sequent_peak"].select("figure")


def test_papermill_runs_a_chapter_on_a_file_by_itself(tmp_path):
    write_river(tmp_path / "mine.csv", 20)
    notebook = ROOT / "notebooks" / "sequent_peak.ipynb"
    command = [sys.executable, "-m", "papermill", notebook, "out.ipynb", "-p", "stations", "mine.csv"]
    subprocess.run(command, cwd=tmp_path, check=True)
    cells = json.loads((tmp_path / "out.ipynb").read_text())["cells"]
    shown = [output.get("data", {}).get("text/plain") for cell in cells for output in cell.get("outputs", [])]
    assert "| mine |" in str(shown)
    assert not OTHER_RIVERS.search(str(shown))
