"""Print the one-page form of the book to PDF with a Chromium browser."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from hydrolib.errors import BuildError, InputError

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
    "C:/Program Files (x86)/Microsoft/Edge/Application/msedge.exe",
)
OFFLINE_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_browser() -> str:
    """The program named by HYDROLIB_BROWSER, or else the first Chromium browser installed."""
    named = os.environ.get("HYDROLIB_BROWSER")
    for candidate in [named] if named else _BROWSERS:
        if path := shutil.which(candidate):
            return path
    raise InputError(
        "--pdf needs a browser, and none was found. Install Chromium (on Debian: apt install chromium), "
        "Google Chrome or Edge, or set HYDROLIB_BROWSER to the program's path."
    )


def print_page(browser: str, page: Path) -> Path:
    """The PDF of a page, written beside it. Page numbers come from the style sheet."""
    target = page.with_suffix(".pdf")
    # The ledger's links name other pages, which are all this one here.
    html = re.sub(r'href="\w+\.html#', 'href="#', page.read_text(encoding="utf-8"))
    # A link to a full-size picture would point into the scratch folder.
    page.write_text(re.sub(r' href="_images/[^"]*"', "", html), encoding="utf-8")
    # Chromium refuses to start its sandbox as root.
    as_root = ["--no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [
            browser,
            "--headless",
            *OFFLINE_FLAGS,
            *as_root,
            f"--user-data-dir={profile}",
            "--no-pdf-header-footer",
            "--generate-pdf-document-outline",
            "--virtual-time-budget=60000",  # lets MathJax finish
            f"--print-to-pdf={target}",
            page.as_uri(),
        ]
        try:
            result = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
        except subprocess.TimeoutExpired as error:
            raise BuildError(f"{browser} did not finish the PDF in ten minutes.") from error
    if not target.exists():
        raise BuildError(f"{browser} wrote no PDF: {result.stderr.strip()[-400:]}")
    return target
