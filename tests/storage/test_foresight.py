import numpy as np
import pytest
from scipy import optimize

from hydrolib import read_record, simulate
from hydrolib.storage.foresight import foresight_releases


def penalty(release, demand):
    return ((1 - release / demand) ** 2).sum()


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_a_general_optimiser(seed):
    rng, steps, capacity, start = np.random.default_rng(seed), 18, 3.0, 2.0
    inflow, demand = rng.gamma(0.8, 1.5, steps), rng.uniform(0.5, 3, steps)
    sums = np.tril(np.ones((steps, steps)))
    # The unknowns are the releases and the spills; the storage stays between empty and full.
    water = start + inflow.cumsum()
    best = optimize.minimize(
        lambda x: penalty(x[:steps], demand),
        np.r_[np.zeros(steps), inflow],
        bounds=[(0, asked) for asked in demand] + [(0, None)] * steps,
        constraints=optimize.LinearConstraint(np.c_[sums, sums], water - capacity, water),
        method="SLSQP",
        options={"ftol": 1e-10, "maxiter": 500},
    )
    (release,) = foresight_releases(inflow[None], demand, capacity, start)
    assert penalty(release, demand) == pytest.approx(best.fun, rel=1e-3)
    assert not simulate(inflow, release, capacity, start=start / capacity).failed.any()


def test_it_comes_just_under_the_stepped_dynamic_programme_of_r_reservoir():
    inflow = read_record("tres-marias-ons").monthly.to_numpy() * 2.6298
    release = foresight_releases(inflow[None], 1216.3775, 7000, 7000)
    assert 0.99 * 9.3587 < penalty(release, 1216.3775) < 9.3587


def test_months_without_demand_get_nothing():
    release = foresight_releases(np.zeros((1, 3)), np.array([2.0, 0, 2]), 2, 2)
    assert release[0] == pytest.approx([1, 0, 1])
