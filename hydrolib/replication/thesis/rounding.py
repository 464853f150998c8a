"""The thesis' way of making a continuous inflow discrete (sections 4.5 and 4.6)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def rounded_up(law: Any, classes: ArrayLike) -> np.ndarray:
    """p_i = F(i) - F(i - 1) for each whole number i in `classes`.

    Every inflow is rounded up, which adds half a class to the mean. What falls outside `classes` is lost.
    """
    upper = np.asarray(classes, dtype=float)
    return law.cdf(upper) - law.cdf(upper - 1)
