import os
from pathlib import Path

import pandas as pd
import pytest

from hydrolib import InputError
from hydrolib.publishing.output import WORK, locked, publish, replace_file, write_csv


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


def test_a_full_disk_leaves_the_old_file_whole_and_nothing_beside_it(tmp_path, monkeypatch):
    def fill_up(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "old.csv").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(InputError, match="old.csv: No space left"):
        replace_file(tmp_path / "old.csv", b"new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"old.csv": "old"}


def test_csv_has_the_mark_that_excel_needs_whatever_the_names(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"station": ["Três", "R\udcedo"], "hm³": [1.5, 2]}))
    assert (tmp_path / "t.csv").read_bytes() == b"\xef\xbb\xbf" + "station,hm³\nTrês,1.5\nR?o,2\n".encode()


@pytest.mark.skipif(os.name != "posix", reason="links and modes")
def test_a_named_csv_keeps_its_link_and_its_permissions(tmp_path):
    (tmp_path / "real.csv").touch(0o600)
    (tmp_path / "link.csv").symlink_to("real.csv")
    write_csv(tmp_path / "link.csv", pd.DataFrame({"a": [1]}))
    assert (tmp_path / "real.csv").read_text("utf-8-sig") == "a\n1\n"
    assert (tmp_path / "real.csv").stat().st_mode & 0o777 == 0o600


def test_a_folder_takes_one_build_at_a_time(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="Another build is writing"), locked(tmp_path):
        pass
    with locked(tmp_path):
        pass
