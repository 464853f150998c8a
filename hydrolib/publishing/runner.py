"""Run an edition's chapters in parallel, each only when its inputs have changed."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from hydrolib.errors import BuildError
from hydrolib.publishing.edition import Edition
from hydrolib.publishing.notebooks import execute
from hydrolib.publishing.processes import workers
from hydrolib.publishing.stations import HANDOVER
from hydrolib.resources import BIBLIOGRAPHY, DATA, PACKAGE

Progress = Callable[[str, str], None]
"""Told the name of a step and its new state: waiting, unchanged, done or failed."""


def digest(files: Iterable[Path]) -> str:
    """A fingerprint of the names and contents of files."""
    summed = hashlib.sha256()
    for file in sorted(files):
        if file.is_file():
            summed.update(file.name.encode(errors="replace") + hashlib.sha256(file.read_bytes()).digest())
    return summed.hexdigest()


def _start_worker(handover: str) -> None:
    os.environ[HANDOVER] = handover
    # Kernels chatter as they start and stop. What a cell writes is kept in its notebook.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def run_chapters(
    edition: Edition, notebooks: dict[str, NotebookNode], stage: Path, cache: Path, progress: Progress
) -> dict[str, NotebookNode]:
    """The executed notebooks. They run in `stage`, and are kept in `cache` under their inputs' hash."""
    inputs = [*PACKAGE.rglob("*.py"), *DATA.rglob("*.csv"), BIBLIOGRAPHY]
    libraries = [version(name) for name in ("numpy", "scipy", "pandas", "matplotlib")]
    stations = [digest([file]) for file in edition.files.values()]
    shared = repr([digest(inputs), stations, libraries, sys.version])
    kept = {}
    for page, notebook in notebooks.items():
        key = hashlib.sha256((shared + nbformat.writes(notebook)).encode()).hexdigest()
        kept[page] = cache / f"{page}-{key[:16]}.ipynb"
        progress(page, "unchanged" if kept[page].exists() else "waiting")

    # Longest first, so that no core is left with a slow chapter at the end.
    stale = sorted((page for page in kept if not kept[page].exists()), key=lambda p: -len(notebooks[p].cells))
    scratch = stage / "_build"  # the one folder in which Jupyter Book looks for no pages
    scratch.mkdir()
    handover = scratch / "records.pickle"
    handover.write_bytes(pickle.dumps((edition.records and edition.parameters["stations"], edition.records)))
    with ProcessPoolExecutor(workers(), get_context("spawn"), _start_worker, (str(handover),)) as pool:
        running = {}
        for page in stale:
            prepared, executed = scratch / f"{page}.ipynb", scratch / f"{page}.executed.ipynb"
            nbformat.write(notebooks[page], prepared)
            running[pool.submit(execute, prepared, executed, stage)] = page, executed
        try:
            for future in as_completed(running):
                page, executed = running[future]
                failure = future.result()
                progress(page, "failed" if failure else "done")
                if failure:
                    log = executed.replace(cache / f"{page}-failed.ipynb")
                    name = edition.source(page).stem
                    raise BuildError(f"The chapter {name} failed: {failure[:400]}\nTraceback: {log}")
                for outdated in cache.glob(f"{page}-*.ipynb"):
                    outdated.unlink()
                executed.replace(kept[page])
        finally:
            pool.shutdown(cancel_futures=True)
    return {page: nbformat.read(path, as_version=4) for page, path in kept.items()}
