import re

import jupytext
import pytest

from hydrolib.publishing import edition
from hydrolib.publishing.notebooks import tags
from hydrolib.resources import ROOT

SCRIPTS = sorted((ROOT / "notebooks").glob("*.py"))
WITHOUT_EXERCISES = {"index", "answer", "ledger", "provenance", "references"}


def content(path):
    return [
        (cell.cell_type, cell.source, tags(cell), cell.get("outputs")) for cell in jupytext.read(path).cells
    ]


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_each_pair_is_in_sync_and_starts_with_its_parameters(script):
    cells = content(script)
    assert cells == content(script.with_suffix(".ipynb")), f"Run: jupytext --to ipynb {script}"
    assert cells[0][2] == {"parameters"}
    assert re.search("^stations = ", cells[0][1], re.MULTILINE)


@pytest.mark.parametrize(
    "script", [s for s in SCRIPTS if s.stem not in WITHOUT_EXERCISES], ids=lambda s: s.stem
)
def test_each_chapter_has_goals_and_three_solved_exercises(script):
    cells = content(script)
    assert any("You will learn" in source for _, source, *_ in cells)
    solved = [("exercise" in a[2] and "solution" in b[2]) for a, b in zip(cells, cells[1:], strict=False)]
    assert sum(solved) >= 3


def test_every_notebook_is_in_the_book_or_the_report():
    editions = edition.book(), edition.report([])
    assert set(SCRIPTS) <= {one.source(page) for one in editions for page in one.pages}
