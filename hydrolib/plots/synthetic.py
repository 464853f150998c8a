"""The capacities of generated traces, in hm³."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from hydrolib.plots.style import PALETTE, STATION_COLOURS, axes_or_new
from hydrolib.structure.pearson import PearsonFit


def plot_frequencies(
    capacities: ArrayLike,
    fit: PearsonFit,
    historical: float,
    ax: Axes | None = None,
    *,
    colour: str = STATION_COLOURS[0],
    classes: ArrayLike = 10,
) -> Axes:
    """The share of capacities in each class, the share under a fitted curve, and the record's capacity.

    `classes` is their number, or their limits. The outer ones take the curve's tails.
    """
    ax = axes_or_new(ax)
    counts, limits = np.histogram(capacities, classes)
    ax.stairs(100 * counts / counts.sum(), limits, fill=True, color=colour, alpha=0.55)
    expected = np.diff(fit.law.cdf(limits[1:-1]), prepend=0, append=1)
    ax.plot((limits[:-1] + limits[1:]) / 2, 100 * expected, "o-", ms=2.5, lw=1, color=PALETTE[0])
    ax.plot(historical, 0, "^", ms=9, color=PALETTE[1], mec=PALETTE[0], clip_on=False, zorder=5)
    ax.locator_params(nbins=3)
    ax.xaxis.set_major_formatter("{x:,.7g}")
    return ax


def plot_repetitions(
    capacities: ArrayLike,
    size: int,
    historical: float,
    ax: Axes | None = None,
    *,
    colour: str = STATION_COLOURS[0],
) -> Axes:
    """The distribution of all the capacities, over those of up to forty separate groups of `size`."""
    ax, values = axes_or_new(ax), np.asarray(capacities)
    groups = np.sort(values[: values.size // size * size].reshape(-1, size)[:40])
    lines = ax.plot(groups.T, np.arange(1, size + 1) / (size + 1), color=PALETTE[5], lw=0.5, alpha=0.5)
    lines[0].set_label(f"{size} traces")
    chances = np.linspace(0.001, 0.999, 300)
    ax.plot(np.quantile(values, chances), chances, color=colour, lw=2.2, label=f"{values.size:,} traces")
    ax.axvline(historical, color=PALETTE[0], ls="--", lw=1, label="The record")
    ax.set(xlabel="Capacity (hm³)", ylabel="Share of traces that need no more", ylim=(0, 1))
    ax.locator_params("x", nbins=4)
    ax.xaxis.set_major_formatter("{x:,.7g}")
    ax.legend(loc="lower right")
    return ax
