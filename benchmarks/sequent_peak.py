"""Sequent peak on many traces, against a plain Python loop."""

import numpy as np
from timing import Measurement, cpu_seconds

from hydrolib import sequent_peak

DRAFT = 0.7


def plain_loop(traces: list[list[float]]) -> list[float]:
    capacities = []
    for trace in traces:
        deficit = deepest = 0.0
        for inflow in trace + trace:
            deficit = max(0.0, deficit + DRAFT - inflow)
            deepest = max(deepest, deficit)
        capacities.append(deepest)
    return capacities


def measure() -> list[Measurement]:
    large = np.random.default_rng(0).gamma(2.0, 0.5, (100_000, 600))
    small = large[:10_000].copy()
    lists = small.tolist()
    np.testing.assert_allclose(sequent_peak(small[:200], DRAFT).capacity, plain_loop(lists[:200]))
    ours = cpu_seconds(lambda: sequent_peak(small, DRAFT))
    plain = cpu_seconds(lambda: plain_loop(lists), repeat=1)
    tenfold = cpu_seconds(lambda: sequent_peak(large, DRAFT))
    return [
        Measurement("Sequent peak, 10,000 × 600 months: speed over a plain loop", plain / ours, "×", 30),
        Measurement("Sequent peak: time for ten times as many traces", tenfold / ours, "×", at_most=13),
    ]
