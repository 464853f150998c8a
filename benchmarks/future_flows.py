"""How much `future_flows` knows about the next year, against replaying each past year.

From the 36th year of a record on, every 41 months, both predict ln(1 + need): the storage, in mean months
of flow, that 80% of the past mean needs over the next twelve months.
"""

import numpy as np
from design import rivers_abroad
from timing import Measurement

from hydrolib.records.record import Record
from hydrolib.storage.sequent_peak import sequent_peak
from hydrolib.storage.split_sample import ons_posts
from hydrolib.structure.futures import future_flows

TRACES = 1_000


def _need(flows: np.ndarray, mean: float) -> np.ndarray:
    return np.log1p(sequent_peak(flows / mean, 0.8, cycles=1).capacity)


def _crps(sample: np.ndarray, outcome: np.ndarray) -> float:
    """The continuous ranked probability score: the mean miss, less half the mean gap within the sample."""
    n = len(sample)
    return float(np.abs(sample - outcome).mean() - np.arange(1 - n, n, 2) @ np.sort(sample) / n**2)


def _skill(name: str, records: list[Record], least: float) -> list[Measurement]:
    rows: list[tuple[float, float, bool]] = []
    for record in records:
        flows = record.monthly.to_numpy()
        for now in range(35 * 12, len(flows) - 11, 41):
            past, mean = Record(record.name, record.monthly.iloc[:now]), flows[:now].mean()
            outcome = _need(flows[now : now + 12], mean)
            ahead = _need(future_flows(past, 12, traces=TRACES, seed=len(rows)), mean)
            replayed = _need(flows[now % 12 : now].reshape(-1, 12), mean)
            rows.append((_crps(ahead, outcome), _crps(replayed, outcome), outcome > np.quantile(ahead, 0.9)))
    own, usual, above = np.mean(rows, axis=0)
    return [
        Measurement(f"{name}, {len(rows):,} outlooks: skill", 100 * (1 - own / usual), "%", at_least=least),
        Measurement(f"{name}: outcomes above the 90% level", 100 * above, "%", at_least=7, at_most=13),
    ]


def measure() -> list[Measurement]:
    abroad = list(rivers_abroad())
    return _skill("Brazil", ons_posts(), 20) + (_skill("Abroad", abroad, 8) if abroad else [])
