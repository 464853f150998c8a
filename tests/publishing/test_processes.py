import os
import signal
import subprocess
import sys

import psutil
import pytest

from hydrolib.publishing.processes import pool

PARENT = """
import subprocess, sys
from pathlib import Path
from hydrolib.publishing.processes import pool

with pool([Path("scratch")]) as workers:
    program = "import time; print('started', flush=True); time.sleep(600)"
    workers.submit(subprocess.run, [sys.executable, "-c", program]).result()
"""


def test_workers_ignore_the_users_modules_and_the_environment_is_put_back(tmp_path, monkeypatch):
    (tmp_path / "random.py").write_text("raise RuntimeError('mine')")
    monkeypatch.chdir(tmp_path)
    before = dict(os.environ)
    with pool() as workers:
        assert list(workers.map(abs, [-1, -2])) == [1, 2]
    assert os.environ == before


@pytest.mark.skipif(os.name != "posix", reason="POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_nothing_outlives_a_stopped_parent(tmp_path, name, start, ended):
    (tmp_path / "scratch").mkdir()
    parent = start([sys.executable, "-c", PARENT], cwd=tmp_path, stdout=subprocess.PIPE)
    assert parent.stdout.readline() == b"started\n"
    family = psutil.Process(parent.pid).children(recursive=True)
    parent.send_signal(getattr(signal, name))
    assert parent.wait(60)
    assert ended(family)
    assert (tmp_path / "scratch").exists() == (name != "SIGKILL")  # a living parent tidies its own
