"""How long the book and a station report take by the clock, and whether a build repeats."""

import filecmp
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import Measurement


def seconds(*arguments: object) -> float:
    command = [sys.executable, "-c", "from hydrolib.cli import main; main()", *map(str, arguments)]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        first, second, report = (Path(folder, name) for name in ("first", "second", "report"))
        clean = min(seconds("build", "--out", out) for out in (first, second))
        names = [file.name for file in (first / "tables").iterdir()]
        same, *_ = filecmp.cmpfiles(first / "tables", second / "tables", names, shallow=False)
        return [
            Measurement("Clean build of the book", clean, "s", at_most=120),
            Measurement(
                f"Of {len(names)} tables, those that differ between two clean builds",
                len(names) - len(same),
                "",
                at_most=0,
            ),
            Measurement("Rebuild with no chapter changed", seconds("build", "--out", first), "s"),
            Measurement(
                "Report on 40 years of months",
                seconds("report", "tres-marias", "--out", report),
                "s",
                at_most=60,
            ),
        ]
