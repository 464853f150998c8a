"""Build an edition: run its chapters, stage their pages, and let Jupyter Book make the site."""

import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

import nbformat
import yaml
from filelock import FileLock, Timeout

from hydrolib.errors import BuildError, InputError
from hydrolib.publishing import myst, pdf
from hydrolib.publishing.edition import Edition
from hydrolib.publishing.notebooks import prepare
from hydrolib.publishing.output import WORK, publish, refuse_to_overwrite
from hydrolib.publishing.pages import Page, relink, render
from hydrolib.publishing.runner import Progress, run_chapters
from hydrolib.resources import ROOT

# Of MathJax's 24 MB the pages need one script, its TeX extensions and its fonts.
_UNUSED = re.compile(r"_static/mathjax/(?!tex-chtml\.js|input/tex/|output/chtml/)|\.map$|^\.buildinfo")


def build(edition: Edition, out: Path, *, with_pdf: bool = False, progress: Progress) -> list[str]:
    """Write ``html/``, ``tables/`` and perhaps ``book.pdf`` under `out`; returns the chapters' warnings.

    Nothing of an earlier build changes until the new one is complete.
    """
    browser = pdf.find_browser() if with_pdf else None
    work = out.resolve() / WORK
    refuse_to_overwrite(out, {"html/index.html", *(["book.pdf"] if with_pdf else [])})
    (work / "executed").mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(work / "lock", timeout=0), tempfile.TemporaryDirectory(dir=work) as folder:
            stage = Path(folder)
            pages = _stage(edition, stage, work / "executed", progress)
            warnings = [f"{page.name}: {text}" for page in pages for text in page.stderr]
            if warnings and not edition.is_report:
                raise BuildError(f"A chapter wrote a warning. {warnings[0][:600]}")
            progress("pages", "waiting")
            site = _jupyter_book(stage, "html")
            built = {file.relative_to(site).as_posix(): file for file in site.rglob("*") if file.is_file()}
            files = {f"html/{name}": file for name, file in built.items() if not _UNUSED.search(name)}
            files |= {f"tables/{name}": stage / "tables" / name for page in pages for name in page.tables}
            progress("pages", "done")
            if browser:
                progress("PDF", "waiting")
                files["book.pdf"] = pdf.print_page(browser, _jupyter_book(stage, "singlehtml") / "index.html")
                progress("PDF", "done")
            publish(files, out)
    except Timeout as error:
        raise InputError(
            f"Another build is writing to {out}. Wait for it, or choose another --out."
        ) from error
    return warnings


def _write(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def _zip(path: Path, files: Mapping[str, str | bytes]) -> None:
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # undated: builds repeat


def _stage(edition: Edition, stage: Path, cache: Path, progress: Progress) -> list[Page]:
    """Fill the staging folder with everything that Jupyter Book reads."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    if edition.is_report:
        config["title"] = "Reservoir capacity: station report"
        config["sphinx"]["config"]["smartquotes"] = False  # a station's name prints as typed
    _write(stage / "_config.yml", yaml.safe_dump(config))
    _write(stage / "_toc.yml", yaml.safe_dump(dict(edition.toc)))
    for file in (ROOT / "book" / "_static").iterdir():
        _write(stage / "_static" / file.name, file.read_bytes())
    stations = {name: file.read_bytes() for name, file in edition.files.items()}
    for name, content in stations.items():
        _write(stage / name, content)
    _zip(stage / "downloads" / "stations.zip", stations)

    notebooks = {
        name: prepare(edition, name) for name in edition.pages if edition.source(name).suffix == ".py"
    }
    executed = run_chapters(edition, notebooks, stage, cache, progress)
    pages = []
    for name in edition.pages:
        if name in notebooks:
            page = render(name, executed[name])
            _write(
                stage / "downloads" / f"{edition.source(name).stem}.ipynb", nbformat.writes(notebooks[name])
            )
            page.text += _downloads(edition, page, stage)
        else:
            page = Page(name, edition.source(name).read_text(encoding="utf-8"))
        _write(stage / f"{name}.md", relink(page.text, edition.left_out))
        for path, image in page.images.items():
            _write(stage / path, image)
        for path, table in page.tables.items():
            _write(stage / "tables" / path, table)
        pages.append(page)
    return pages


def _downloads(edition: Edition, page: Page, stage: Path) -> str:
    name = edition.source(page.name).stem
    links = [myst.download("This page as a notebook", f"downloads/{name}.ipynb")]
    if edition.files:
        links.append(myst.download("The station files, to unzip beside it", "downloads/stations.zip"))
    if page.tables:
        _zip(stage / "downloads" / f"{name}-tables.zip", page.tables)
        links.append(myst.download("Its tables as CSV", f"downloads/{name}-tables.zip"))
    return "\n" + myst.directive("div", "downloads", " · ".join(links)) + "\n"


def _jupyter_book(stage: Path, builder: str) -> Path:
    # The package has no __main__, and its script may not be on the PATH.
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", str(stage)]
    options = ["--builder", builder, "-W", "--keep-going", "-q"]
    result = subprocess.run(command + options, capture_output=True, text=True, errors="replace", check=False)
    if result.returncode:
        lines = re.sub(r"\x1b\[[\d;]*m", "", result.stderr).replace(f"{stage}/", "").splitlines()
        faults = [line for line in lines if re.search("WARNING|ERROR", line)] or lines[-10:]
        raise BuildError("Jupyter Book could not build the pages:\n" + "\n".join(faults[:20]))
    return stage / "_build" / builder
