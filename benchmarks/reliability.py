"""`storage_for` against a plain Python bisection, `yield_for` against that, and one simulation."""

import numpy as np
from timing import Measurement, cpu_seconds

from hydrolib.records.calendar import month_factors
from hydrolib.records.read import read_record
from hydrolib.storage.reliability import storage_for, yield_for
from hydrolib.storage.simulation import simulate

TRACES = 1_000
RELIABILITY = 0.95


def bisect(inflow: list[float], draft: float) -> float:
    """The capacity to a millionth of the trace's total draft, in 20 halvings."""
    allowed = round((1 - RELIABILITY) * len(inflow))
    low, high = 0.0, draft * len(inflow)
    for _ in range(20):
        storage = capacity = (low + high) / 2
        failures = 0
        for volume in inflow:
            storage += volume - draft
            if storage > capacity:
                storage = capacity
            elif storage < 0:
                storage, failures = 0.0, failures + 1
        low, high = (capacity, high) if failures > allowed else (low, capacity)
    return high


def measure() -> list[Measurement]:
    years = read_record("tres-marias").by_year.to_numpy()
    traces = years[np.random.default_rng(0).integers(len(years), size=(TRACES, 40))].reshape(TRACES, -1)
    draft = 0.7 * float(years.mean())
    rows = traces.tolist()

    plain = cpu_seconds(lambda: [bisect(row, draft) for row in rows])
    ours = cpu_seconds(lambda: storage_for(traces, draft, RELIABILITY))
    gap = np.abs(storage_for(traces[:50], draft, RELIABILITY) - [bisect(row, draft) for row in rows[:50]])
    one = cpu_seconds(lambda: [simulate(trace, draft, 2000).time_reliability for trace in traces[:100]]) / 100
    steady = cpu_seconds(lambda: yield_for(traces, 2000, RELIABILITY))
    seasonal = cpu_seconds(lambda: yield_for(traces, 2000, RELIABILITY, pattern=month_factors(40)))
    return [
        Measurement("storage_for, 1,000 traces of 40 years", 1000 * ours, "ms"),
        Measurement(
            "storage_for against a Python bisection per trace", plain / ours, "times faster", at_least=20
        ),
        Measurement(
            "storage_for, largest gap from that bisection", gap.max() / draft, "months of draft", at_most=1e-3
        ),
        Measurement("yield_for against storage_for, same traces", steady / ours, "times", at_most=12),
        Measurement("yield_for with a monthly pattern, the same", seasonal / ours, "times", at_most=12),
        Measurement("simulate, one trace of 40 years", 1000 * one, "ms"),
    ]
