"""The design's speed and precision, and its risk on years that it never saw."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from timing import Measurement, cpu_seconds

from hydrolib.records.read import read_record
from hydrolib.records.record import Record
from hydrolib.storage.answer import size_reservoir
from hydrolib.storage.design import design_storage
from hydrolib.storage.split_sample import Fit, ons_posts, split_sample

POSTS_IN_ONS_FILE = 216
BRAZILIAN_GROUPS = 5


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


def brazilian_rivers() -> dict[Record, str]:
    """The ONS posts, in groups whose annual flows move together."""
    posts = ons_posts()
    tree = hierarchy.linkage(
        [(post.annual - post.annual.mean()) / post.annual.std() for post in posts], "ward"
    )
    groups = hierarchy.fcluster(tree, BRAZILIAN_GROUPS, "maxclust")
    return {post: f"Brazil {group}" for post, group in zip(posts, groups, strict=True)}


def run_tests(models: Mapping[str, Fit], traces: int) -> pd.DataFrame:
    """Every case of the three tests, with its region."""
    abroad = {record: region for record, region in rivers_abroad().items() if record.years >= 60}
    brazil, found = brazilian_rivers(), []
    for test, rivers, fitted, life in (
        ("Abroad 30/30", abroad, 30, 30),
        ("Brazil 30/30", brazil, 30, 30),
        ("Brazil 40/49", brazil, 40, 49),
    ):
        if rivers:
            cases = split_sample(
                rivers, fit_years=fitted, horizon=life, traces=traces, models=models, rule_of_thumb=True
            ).cases
            regions = {record.name: region for record, region in rivers.items()}
            found.append(cases.assign(test=test, region=cases["station"].map(regions)))
    return pd.concat(found)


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
    return speed()
