"""Moran's chain: its error against a far finer grid, and its cost."""

from scipy import stats
from timing import Measurement, cpu_seconds

from hydrolib import moran


def measure() -> list[Measurement]:
    law = stats.norm(10, 3)
    months = [stats.gamma(2, scale=scale) for scale in (9, 8, 6, 4, 2, 1, 0.5, 0.5, 1, 2, 5, 8)]
    errors = [
        abs(moran(law, k, d).failure_probability / moran(law, k, d, cells=2000).failure_probability - 1)
        for k, d in ((12, 6), (20, 9), (30, 10), (70, 10))
    ]
    return [
        Measurement(
            "Moran: largest error in failure, against 2,000 cells", 100 * max(errors), "%", at_most=1
        ),
        Measurement("Moran: an annual chain", cpu_seconds(lambda: moran(law, 20, 9)), "s"),
        Measurement("Moran: a monthly chain", cpu_seconds(lambda: moran(months, 20, 5)), "s"),
    ]
