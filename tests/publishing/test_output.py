import pytest

from hydrolib import InputError
from hydrolib.publishing.output import WORK, publish


@pytest.fixture
def built(tmp_path):
    (tmp_path / "out" / WORK).mkdir(parents=True)
    (tmp_path / "page").write_text("built")
    return tmp_path / "page", tmp_path / "out"


def test_only_files_of_an_earlier_build_are_removed(built):
    page, out = built
    publish({"html/a.html": page, "html/old/b.html": page}, out)
    (out / "html" / "mine.txt").write_text("mine")
    publish({"html/a.html": page}, out)
    assert sorted(file.name for file in (out / "html").iterdir()) == ["a.html", "mine.txt"]


def test_a_file_of_the_user_is_never_replaced(built):
    page, out = built
    (out / "book.pdf").write_text("mine")
    with pytest.raises(InputError, match="not written by hydrolib"):
        publish({"a.html": page, "book.pdf": page}, out)
    assert (out / "book.pdf").read_text() == "mine"
    assert not (out / "a.html").exists()


def test_a_list_in_format_1_is_read_and_cannot_reach_outside_the_folder(built):
    page, out = built
    (out / "stale.html").touch()
    (out / WORK / "written.json").write_text('{"format": 1, "files": ["stale.html", "../page"]}')
    publish({}, out)
    assert page.exists()
    assert not (out / "stale.html").exists()
