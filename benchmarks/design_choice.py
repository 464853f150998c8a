"""The short list from which the design model was chosen, and the choice with each region left out.

The list and the rule were written down before any of it was scored: the lowest mean score wins, with
every region weighted alike. Rough versions of several had already been tried on all these records.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from design import rivers_of
from scipy.cluster import hierarchy
from timing import Measurement

from hydrolib.records.record import Record
from hydrolib.storage.evidence import TESTS, run_test
from hydrolib.structure.futures import future_batches
from hydrolib.structure.hurst import GRID, hurst
from hydrolib.structure.persistent import PersistentModel, fit_persistent

TRACES = 400
BRAZILIAN_GROUPS = 5


def bell(centre: float, spread: float) -> np.ndarray:
    weights = np.exp(-(((GRID - centre) / spread) ** 2) / 2) * (np.clip(GRID, 0.35, 0.95) == GRID)
    return weights / weights.sum()


def from_months(record: Record) -> np.ndarray:
    """A basin that carries water from month to month may also carry it from year to year."""
    ranks = record.monthly.groupby(record.monthly.index.month).rank(pct=True).to_numpy()
    return bell(0.5 + 0.35 * np.corrcoef(ranks[1:], ranks[:-1])[0, 1], 0.10)


@dataclass(frozen=True, repr=False, eq=False)
class Variant(PersistentModel):
    """The design model with another root, starting where the record ends."""

    power: float

    def generate(self, years: int, traces: int, seed: int = 0) -> np.ndarray:
        # With few traces and one seed, every case would err the same way and tilt the choice.
        seed += zlib.crc32(self.history.astype(np.float32).tobytes())
        return np.concatenate(list(future_batches(self, 12 * years, traces, seed)))

    def _to_normal(self, annual: np.ndarray) -> np.ndarray:
        return annual**self.power

    def _from_normal(self, roots: np.ndarray) -> np.ndarray:
        bend = (self.annual[0] / 4) ** self.power
        return np.where(roots > bend, roots, bend**2 / (2 * bend - np.minimum(roots, bend))) ** (
            1 / self.power
        )


def fit_variant(
    record: Record, prior: np.ndarray | Callable[[Record], np.ndarray], power: float = 0.5, dry: bool = False
) -> Variant:
    if dry:
        record = replace(record, water_year=int(record.by_year.mean().idxmin()) % 12 + 1)
    base = fit_persistent(record)
    fit = hurst(base.history**power, prior(record) if callable(prior) else prior)
    return Variant(**vars(base) | {"hurst": fit}, power=power)


SHORT_LIST = {
    "H a hump from 0.5 to 1": partial(fit_variant, prior=np.maximum((GRID - 0.5) * (1 - GRID), 0)),
    "H 0.60 ± 0.12": partial(fit_variant, prior=bell(0.60, 0.12)),
    "H 0.68 ± 0.15": partial(fit_variant, prior=bell(0.68, 0.15)),
    "H 0.72 ± 0.12": partial(fit_variant, prior=bell(0.72, 0.12)),
    "H 0.70 ± 0.07": partial(fit_variant, prior=bell(0.70, 0.07)),
    "H 0.85 ± 0.08": partial(fit_variant, prior=bell(0.85, 0.08)),
    "H either near 0.5 or near 0.8": partial(fit_variant, prior=bell(0.5, 0.03) + bell(0.8, 0.08)),
    "H 0.72 ± 0.12, cube root": partial(fit_variant, prior=bell(0.72, 0.12), power=1 / 3),
    "H 0.72 ± 0.12, years from the driest month": partial(fit_variant, prior=bell(0.72, 0.12), dry=True),
    "H from the months": partial(fit_variant, prior=from_months),
    "H from the months, cube root": partial(fit_variant, prior=from_months, power=1 / 3),
}


def choose(cases: pd.DataFrame) -> list[Measurement]:
    scores = cases[cases["method"].isin(SHORT_LIST)].pivot_table("score", "region", "method", sort=False)
    found = [Measurement(f"{name}: score, regions alike", mean, "") for name, mean in scores.mean().items()]
    chosen = {region: scores.drop(region).mean().idxmin() for region in scores.index}
    for name, times in pd.Series(chosen).value_counts().items():
        found.append(Measurement(f"Chosen with a region left out: {name}", times, f"of {len(chosen)}"))
    held_out = np.mean([scores.loc[region, name] for region, name in chosen.items()])
    return [*found, Measurement("The choice, on the region left out: score", held_out, "")]


def regions_of(test: str) -> dict[Record, str]:
    """Brazil counts as several regions: groups of posts whose annual flows move together."""
    rivers = rivers_of(test)
    if not test.startswith("Brazil"):
        return rivers
    tree = hierarchy.linkage(
        [(post.annual - post.annual.mean()) / post.annual.std() for post in rivers], "ward"
    )
    groups = hierarchy.fcluster(tree, BRAZILIAN_GROUPS, "maxclust")
    return {post: f"Brazil {group}" for post, group in zip(rivers, groups, strict=True)}


def measure() -> list[Measurement]:
    tests = {test: regions for test in TESTS if (regions := regions_of(test))}
    return choose(pd.concat([run_test(test, regions, SHORT_LIST, TRACES) for test, regions in tests.items()]))
