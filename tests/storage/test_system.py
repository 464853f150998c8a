import numpy as np
import pytest

from hydrolib import sequent_peak
from hydrolib.storage.system import capacity_schedule


def test_a_system_that_starts_in_a_drought_needs_water_in_store():
    schedule = capacity_schedule(np.array([-1, 3, -1, 4, -3, 1]) + 3, 3)
    assert schedule.capacity.tolist() == [1, 1, 1, 3, 3, 3, 3]
    assert schedule.initial_storage == 1


def test_the_schedule_never_fails_and_ends_at_the_sequent_peak():
    rng = np.random.default_rng(0)
    for _ in range(300):
        inflow, demand = rng.integers(0, 6, (2, 15)), rng.integers(1, 4, (2, 1))
        schedule = capacity_schedule(inflow, demand)
        totals = inflow.sum(axis=0)
        assert schedule.final_capacity == pytest.approx(sequent_peak(totals, demand.sum(), cycles=1).capacity)
        stored = schedule.initial_storage
        for net, capacity in zip(totals - demand.sum(), schedule.capacity[:-1], strict=True):
            stored = min(stored + net, capacity)
            assert stored >= 0
