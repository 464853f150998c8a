"""Reading takes time and memory in proportion to the record, up to 1,000 years of days."""

import tempfile
import tracemalloc
from contextlib import suppress
from pathlib import Path

import numpy as np
from timing import Measurement, cpu_seconds

from hydrolib import InputError, read_record
from hydrolib.records.files import MAX_CELLS, MAX_FILE_BYTES
from hydrolib.records.summary import summarise


def write_days(path: Path, years: int) -> Path:
    """A table on the slow path: day-first dates, decimal commas, and one day in a hundred missing."""
    rng = np.random.default_rng(0)
    days = np.arange("1001-01-01", f"{1001 + years}-01-01", dtype="datetime64[D]")
    days = days[rng.random(len(days)) > 0.01].astype(str)
    flows = rng.lognormal(3, 1, len(days))
    rows = (f"{day[8:]}/{day[5:7]}/{day[:4]};{flow:.2f}\n" for day, flow in zip(days, flows, strict=True))
    path.write_text("Data;Vazao (m3/s)\n" + "".join(rows).replace(".", ","))
    return path


def seconds(path: Path, repeat: int) -> float:
    return cpu_seconds(lambda: summarise(read_record(path)), repeat)


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    summarise(read_record(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def refuse(path: Path) -> None:
    with suppress(InputError):
        read_record(path)


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        century, millennium = (write_days(Path(folder, f"{years}.csv"), years) for years in (100, 1000))
        short, long = seconds(century, repeat=3), seconds(millennium, repeat=1)
        small, large = peak_megabytes(century), peak_megabytes(millennium)
        oversized = Path(folder, "oversized.csv")
        with oversized.open("wb") as file:
            file.truncate(MAX_FILE_BYTES + 1)
        refusal = cpu_seconds(lambda: refuse(oversized))
        crowded = Path(folder, "crowded.txt")
        crowded.write_text(("12 " * 1000 + "\n") * (MAX_CELLS // 1000 + 100))
        crowded_refusal = cpu_seconds(lambda: refuse(crowded), 1)
    return [
        Measurement("Reading 100 years of days", short, "s"),
        Measurement("Reading 1,000 years of days", long, "s"),
        Measurement("Time for 1,000 years over 100", long / short, "times", at_most=15),
        Measurement("Peak memory for 1,000 years of days", large, "MB"),
        Measurement("Memory for 1,000 years over 100", large / small, "times", at_most=12),
        Measurement("Refusing a file past the size cap", refusal, "s", at_most=0.1),
        Measurement("Refusing 75 MB of text past the cell cap", crowded_refusal, "s", at_most=5),
    ]
