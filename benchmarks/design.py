"""The design's speed and precision, and its risk on years that it never saw.

With HYDROLIB_RIVERS set, this also rewrites data/evidence/split-sample.csv, which the book reads.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from timing import Measurement, cpu_seconds

from hydrolib.records.read import read_record
from hydrolib.records.record import Record
from hydrolib.storage import evidence
from hydrolib.storage.answer import size_reservoir
from hydrolib.storage.design import design_storage
from hydrolib.storage.split_sample import ons_posts

POSTS_IN_ONS_FILE = 216
WORST_SCORE = {"Abroad 30/30": 0.058, "Brazil 30/30": 0.088, "Brazil 40/49": 0.115}


def rivers_abroad() -> dict[Record, str]:
    """The long records in the folder that HYDROLIB_RIVERS names, with their regions; none without it."""
    if not (folder := os.environ.get("HYDROLIB_RIVERS")):
        return {}
    regions = pd.read_csv(Path(folder, "stations.csv"), index_col="station", encoding="utf-8")["region"]
    table = pd.read_csv(Path(folder, "monthly.csv.gz"), encoding="utf-8")
    return {
        Record(
            str(code), pd.Series(own["flow_m3s"].to_numpy(), pd.PeriodIndex(own["month"], freq="M"))
        ): regions[code]
        for code, own in table.groupby("station")
    }


def rivers_of(test: str) -> dict[Record, str]:
    if test.startswith("Brazil"):
        return dict.fromkeys(ons_posts(), "Brazil")
    return {record: region for record, region in rivers_abroad().items() if record.years >= 60}


def unseen_years() -> list[Measurement]:
    tests = {test: rivers for test in evidence.TESTS if (rivers := rivers_of(test))}
    cases = pd.concat([evidence.run_test(test, rivers) for test, rivers in tests.items()])
    if complete := len(tests) == len(evidence.TESTS):
        evidence.FILE.write_bytes(evidence.as_stored(cases).encode())
        cases = evidence.stored_evidence().cases  # rounded, as the book reads them
    found = []
    for (test, method), own in cases.groupby(["test", "method"], sort=False):
        score, size = (WORST_SCORE[test], 4) if method == "Design model" else (None, None)
        found += [
            Measurement(f"{test}, {method}: exceeded", 100 * own["exceeded"].mean(), "%"),
            Measurement(f"{test}, {method}: score", own["score"].mean(), "", at_most=score),
            Measurement(f"{test}, {method}: median size", own["size"].median(), "×", at_most=size),
        ]
    if complete:
        chances = cases.query("method == 'Design model' and test != 'Brazil 40/49'")["chance"]
        for stated, least, most in (5, 2, 8), (20, 14, 26):
            observed = 100 * np.mean(chances < stated / 100)
            found.append(
                Measurement(f"Both 30/30 tests: exceeded at a stated {stated}%", observed, "%", least, most)
            )
    return found


def speed() -> list[Measurement]:
    record = read_record("tres-marias")
    capacities = [design_storage(record, 0.6, seed=seed).capacity for seed in range(20)]
    sample = ons_posts()[::8]
    each = cpu_seconds(lambda: [size_reservoir(post, "60%") for post in sample], repeat=1) / len(sample)
    return [
        Measurement(
            "design_storage, 40 years", cpu_seconds(lambda: design_storage(record, 0.6)), "s", at_most=0.5
        ),
        Measurement(
            "Its spread over 20 seeds", 100 * np.std(capacities, ddof=1) / np.mean(capacities), "%", at_most=5
        ),
        Measurement(
            f"Sizing {POSTS_IN_ONS_FILE} posts on two cores, scaled from {len(sample)} on one",
            each * POSTS_IN_ONS_FILE / 2,
            "s",
            at_most=120,
        ),
    ]


def measure() -> list[Measurement]:
    return speed() + unseen_years()
