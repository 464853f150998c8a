"""Flood routing against a general solver, and Mann-Kendall against pymannkendall."""

import numpy as np
import pymannkendall
from scipy.integrate import solve_ivp
from timing import Measurement, cpu_seconds

from hydrolib import mann_kendall
from hydrolib.events.routing import BASE_OVER_RISE, highest_level
from hydrolib.replication.suriano import SPILLWAY, flood_model

FLOODS = 10_000
SOLVED = 300  # one by one; the time for all is scaled up from these


def solver_level(peak: float, volume: float) -> float:
    """One flood by adaptive Runge-Kutta, with a tolerance that gives the level to about a centimetre."""
    base = 2e6 * volume / peak
    rising = base / BASE_OVER_RISE

    def rise(time: float, state: np.ndarray) -> list[float]:
        head = max(state[0], 0.0)
        inflow = peak * min(time / rising, (base - time) / (base - rising))
        outflow = SPILLWAY.coefficient * SPILLWAY.width * head**1.5
        return [(inflow - outflow) / (1e6 * (SPILLWAY.area + SPILLWAY.area_slope * head))]

    path = solve_ivp(rise, (0, base), [0.0], t_eval=np.linspace(0, base, 121), rtol=1e-5)
    return SPILLWAY.crest + path.y.max()


def measure() -> list[Measurement]:
    peak, volume = flood_model().sample(FLOODS)
    some = np.flatnonzero(volume > 0)[:SOLVED]

    def one_by_one() -> list[float]:
        return [solver_level(peak[flood], volume[flood]) for flood in some]

    gap = np.abs(highest_level(peak, volume, SPILLWAY)[some] - one_by_one()).max()
    ours = cpu_seconds(lambda: highest_level(peak, volume, SPILLWAY))
    theirs = cpu_seconds(one_by_one, repeat=2) * FLOODS / SOLVED

    series = np.random.default_rng(0).normal(size=1000)
    assert mann_kendall(series).s == pymannkendall.original_test(series).s
    trend = cpu_seconds(lambda: pymannkendall.original_test(series)) / cpu_seconds(
        lambda: mann_kendall(series)
    )
    return [
        Measurement("Routing 10,000 floods: speed over solve_ivp, timed on 300", theirs / ours, "×", 50),
        Measurement("Routing: largest gap in level from solve_ivp", 1000 * gap, "mm", at_most=10),
        Measurement("Mann-Kendall, 1,000 values: speed over pymannkendall", trend, "×", 1),
    ]
