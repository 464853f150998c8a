"""Run a report's notebook on a result that is computed already."""

import pickle
import tempfile
from concurrent.futures import BrokenExecutor
from pathlib import Path

import nbformat

from hydrolib.errors import BuildError
from hydrolib.publishing import notebooks
from hydrolib.publishing.output import locked, publish, refuse_to_overwrite
from hydrolib.publishing.pdf import find_browser
from hydrolib.publishing.processes import pool
from hydrolib.resources import ROOT
from hydrolib.results import Result

_WORKBOOKS = {"study": "balance.xlsx", "outlook": "outlook.xlsx"}


def files_to_write(kind: str, out: Path, pdf: bool) -> list[str]:
    """The names of a report's files, once it is clear that they can be made and would replace nobody's."""
    if pdf:
        find_browser()
    names = ["html/index.html", *["report.pdf"] * pdf, _WORKBOOKS[kind]]
    refuse_to_overwrite(out, set(names))
    return names


def write_report(kind: str, result: Result, out: Path, *, pdf: bool, language: str, units: str) -> list[Path]:
    """Write the report on a ``study`` or an ``outlook`` under `out`; returns its files."""
    names = files_to_write(kind, out, pdf)
    try:
        with (
            locked(out),
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            pool([stage := Path(folder)]) as workers,
        ):
            (stage / "result").write_bytes(pickle.dumps(result))
            given = {"computed": "result", "out": "made", "pdf": pdf, "language": language, "units": units}
            notebook = notebooks.read(ROOT / "notebooks" / "reports" / f"{kind}.py")
            notebook.cells[0].source += "".join(f"\n{name} = {value!r}" for name, value in given.items())
            nbformat.write(notebook, prepared := stage / "report.ipynb")
            if failure := workers.submit(notebooks.execute, prepared, stage / "run.ipynb", stage).result():
                raise BuildError(f"The report could not be written: {failure}")
            publish({name: stage / "made" / name for name in names}, out)
    except BrokenExecutor as error:
        raise BuildError("The report's process was stopped, perhaps for lack of memory.") from error
    return [out / name for name in names]
