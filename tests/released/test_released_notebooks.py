"""Notebooks that users copied with `hydrolib init` 1.0.0 must run on today's library.

The archive spares a clone from needing its history. It was made with::

    git archive -9 -o tests/released/notebooks-1.0.0.tar.gz 5c7ce47 'notebooks/*.ipynb'
"""

import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import nbformat
import pytest

from hydrolib.resources import DATA

pytestmark = pytest.mark.book

with tarfile.open(Path(__file__).with_name("notebooks-1.0.0.tar.gz")) as archive:
    RELEASED = {Path(file.name).stem: archive.extractfile(file).read() for file in archive if file.isfile()}
ON_ANOTHER_RIVER = ["answer", "records", "sequent_peak", "moran", "droughts"]


def run(name, course, *parameters):
    """What the notebook shows, when run to its end in a folder like the one that `init` wrote."""
    shutil.copytree(DATA, course / "data")
    folder = course / "notebooks"
    folder.mkdir()
    (folder / f"{name}.ipynb").write_bytes(RELEASED[name])
    command = [sys.executable, "-m", "papermill", f"{name}.ipynb", "out.ipynb", "--no-progress-bar"]
    result = subprocess.run([*command, *parameters], cwd=folder, capture_output=True, check=False)
    assert result.returncode == 0, result.stderr.decode(errors="replace")[-3000:]
    cells = nbformat.read(folder / "out.ipynb", as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert "error" not in {output.output_type for output in outputs}  # papermill passes an early exit
    return " ".join(output.get("data", {}).get("text/plain", "") for output in outputs)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_notebook_runs(name, tmp_path):
    assert run(name, tmp_path).strip()


@pytest.mark.parametrize("name", ON_ANOTHER_RIVER)
def test_a_released_notebook_runs_on_another_river(name, tmp_path):
    shutil.copyfile(DATA / "stations" / "leaf.csv", tmp_path / "my-creek.csv")
    shown = run(name, tmp_path, "-p", "stations", "../my-creek.csv")
    assert "creek" in shown
    assert "Três Marias" not in shown
