"""Distributions from Moran's chain."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hydrolib.plots.style import PALETTE, axes_or_new
from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.storage.moran import MoranChain


def plot_distribution(
    cdf: Callable[[np.ndarray], np.ndarray], unit: float, upto: float, ax: Axes | None = None, **line: Any
) -> Axes:
    """One of a chain's distribution functions, for volumes from zero to `upto` times `unit`."""
    ax = axes_or_new(ax)
    volumes = np.linspace(0, upto, 161)
    ax.plot(volumes, cdf(volumes * unit), **line)
    ax.set(ylim=(-0.02, 1.02))
    return ax


def plot_monthly_content(chain: MoranChain, unit: float, upto: float, ax: Axes | None = None) -> Axes:
    """The distribution of storage plus inflow in each month, in multiples of `unit`."""
    ax = axes_or_new(ax)
    for index, name in enumerate(MONTH_NAMES):
        plot_distribution(
            partial(chain.content_cdf, month=index + 1),
            unit,
            upto,
            ax,
            color=PALETTE[index % 6],
            ls="-" if index < 6 else "--",
            lw=1.2,
            label=name[:3],
        )
    return ax
