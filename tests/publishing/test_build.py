"""The build itself, on a book of two tiny chapters."""

from dataclasses import replace

import pytest
from pypdf import PdfReader

from hydrolib import InputError
from hydrolib.errors import BuildError
from hydrolib.publishing.build import build
from hydrolib.publishing.edition import Edition

pytestmark = pytest.mark.book

CHAPTER = """# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
stations = "tres-marias"

# %% [markdown]
# # A chapter
#
# The deficit is $\\sqrt{d}$.

# %% tags=["solution"]
print("forty", 1 + 1)

# %%
"""


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "index.md").write_text("# Front\n")
    for name in ("one", "two"):
        (tmp_path / "notebooks" / f"{name}.py").write_text(CHAPTER + "pass\n")
    parts = [{"caption": "Part", "chapters": [{"file": "one"}, {"file": "two"}]}]
    return Edition({"format": "jb-book", "root": "index", "parts": parts}, root=tmp_path)


def run(edition, **options):
    states = {}
    build(edition, edition.root / "out", progress=states.__setitem__, **options)
    return states


def test_only_an_edited_chapter_runs_again_and_a_failure_keeps_the_book(tiny):
    page, source = tiny.root / "out" / "html" / "two.html", tiny.source("two")
    assert run(tiny) == {"one": "done", "two": "done", "pages": "done"}
    source.write_text(CHAPTER + "print('edit' + 'ed')\n")
    assert run(tiny) == {"one": "unchanged", "two": "done", "pages": "done"}

    for fault, message in [
        ("1 / 0", "chapter two failed: ZeroDivisionError"),
        ("import warnings; warnings.warn('careful')", "(?s)wrote a warning.*careful"),
        ("pass\n\n# %% [markdown]\n# [A link](#nowhere)", "nowhere"),
        ("pass\n\n# %% [markdown]\n# [A link](misspelt.ipynb)", "misspelt"),
    ]:
        source.write_text(CHAPTER + fault + "\n")
        with pytest.raises(BuildError, match=message):
            run(tiny)
        assert "edited" in page.read_text()


def test_the_students_edition_leaves_no_solution_behind(tiny):
    def holders():
        files = [file for file in (tiny.root / "out").rglob("*") if file.suffix in (".html", ".ipynb")]
        return [file for file in files if "forty" in file.read_text()]

    run(tiny)
    assert holders()
    run(replace(tiny, dropped_tags=frozenset({"solution"})))
    assert not holders()


def test_the_pdf_has_rendered_maths_and_page_numbers(tiny, browser_path):
    picture = """
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
Chapter("one", stations).figure(panels()[0], "empty", "Empty axes.", alt="Empty axes.")
"""
    tiny.source("one").write_text(CHAPTER + picture)
    run(tiny, with_pdf=True)
    assert b"file://" not in (tiny.root / "out" / "book.pdf").read_bytes()
    pages = [page.extract_text() for page in PdfReader(tiny.root / "out" / "book.pdf").pages]
    assert "√" in pages[-1]
    assert "sqrt" not in pages[-1]
    assert "forty 2" in pages[-1]
    assert str(len(pages)) in pages[-1].splitlines()


def test_without_a_browser_the_pdf_says_what_to_install(tiny, monkeypatch):
    monkeypatch.setenv("HYDROLIB_BROWSER", str(tiny.root / "absent"))
    with pytest.raises(InputError, match="Install Chromium"):
        run(tiny, with_pdf=True)
