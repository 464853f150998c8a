"""How often screening warns of a sound record, and how often it dates a fault planted in one.

The records are the bundled ONS posts. HYDROLIB_REAL_STATIONS adds every post of ONS's own file, and
HYDROLIB_RIVERS the long records from outside Brazil.
"""

import os
from pathlib import Path

import numpy as np
from timing import Measurement, cpu_seconds

from hydrolib import Record, list_stations, read_record
from hydrolib.storage.split_sample import ons_posts

CUBIC_FEET = 35.3147
STEADY = 0.35  # the largest coefficient of variation of annual flow in which a step is planted


def samples() -> dict[str, list[Record]]:
    found = {"bundled ONS posts": ons_posts()}
    for label, variable, name in (
        ("posts of ONS's file", "HYDROLIB_REAL_STATIONS", "ons/VAZOES.DAT"),
        ("rivers outside Brazil", "HYDROLIB_RIVERS", "monthly.csv.gz"),
    ):
        if folder := os.environ.get(variable):
            path = Path(folder, name)
            found[label] = [read_record(path, station=code) for code in list_stations(path)]
    return found


def is_dated(record: Record, start: int, stop: int, factor: float) -> bool:
    """Whether these months, multiplied by `factor`, are found with both ends right to within a year."""
    flow = record.flow.copy()
    flow.iloc[start:stop] *= factor
    first, last = flow.index[[start, stop - 1]]
    return any(
        found.factor and abs((found.first - first).n) <= 12 and abs((found.last - last).n) <= 12
        for found in Record(record.name, flow).findings
    )


def measure() -> list[Measurement]:
    rows, random = [], np.random.default_rng(0)
    for label, records in samples().items():
        warned = [bool(record.findings) for record in records]
        steady = [record for record in records if record.annual.std() < STEADY * record.annual.mean()]
        steps = [is_dated(record, len(record.flow) - 120, len(record.flow), 0.25) for record in steady]
        slips = [
            is_dated(record, start, start + 36, factor)
            for record in records
            for start, factor in zip(
                random.integers(len(record.flow) - 35, size=2), (CUBIC_FEET, 1 / CUBIC_FEET), strict=True
            )
        ]
        name = f"Screening {len(records)} {label}"
        rows += [
            Measurement(f"{name}: records warned of", 100 * np.mean(warned), "%", at_most=5),
            Measurement(f"{name}: {len(steps)} planted steps dated", 100 * np.mean(steps), "%", 90),
            Measurement(f"{name}: {len(slips)} planted unit slips dated", 100 * np.mean(slips), "%", 90),
        ]
    flow = read_record("tres-marias-ons").flow
    seconds = cpu_seconds(lambda: Record("", flow).findings)
    return [*rows, Measurement("Screening 89 years of months", 1000 * seconds, "ms")]
