"""Yields, firm power and size, searched for by running the whole site, on the record or on futures."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.sites.run import Run
from hydrolib.sites.site import Site
from hydrolib.storage.reliability import boundary
from hydrolib.structure.futures import batch_size

_PILOT_TRACES = 100
_PRECISION = 1e-4
_MANY_CUTS = 64  # up to this many questions, a run of the record costs the same with 15 trials of each
Passes = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
"""Given the numbers of some questions, a trial value for each and a trace for each: does it pass?"""


@dataclass(frozen=True, eq=False)
class Lives:
    """The flows on which a site is judged: its record, or futures of which a share `risk` may fail."""

    flows: np.ndarray | None = None  # m³/s at the gauge, shaped (traces, months); None for the record
    first_month: pd.Period | int = 1
    risk: float = 0.0

    @property
    def count(self) -> int:
        return 1 if self.flows is None else len(self.flows)

    @property
    def allowed(self) -> int:
        """How many of the lives may fail."""
        return int(self.risk * self.count + 1e-9)

    def runs(self, site: Site, traces: np.ndarray | None = None, **given: Any) -> Iterator[tuple[slice, Run]]:
        """The site run on these traces, a batch at a time. Each of `given` is one value, or one a trace."""
        traces = np.arange(self.count) if traces is None else traces
        size = batch_size((site.record.monthly if self.flows is None else self.flows[0]).size)
        for first in range(0, len(traces), size):
            batch = slice(first, first + size)
            options: dict[str, Any] = {key: np.broadcast_to(given[key], traces.shape)[batch] for key in given}
            if self.flows is None:
                yield batch, site.run(**options)
            else:
                yield batch, site.run(self.flows.T.take(traces[batch], axis=1).T, self.first_month, **options)

    def each(self, site: Site, measure: Callable[[Run], ArrayLike], **given: Any) -> np.ndarray:
        """A measure of every life."""
        return np.concatenate([np.atleast_1d(measure(run)) for _, run in self.runs(site, **given)])

    def largest(self, passes: Passes, guess: np.ndarray) -> np.ndarray:
        """For each question, the largest value that passes in enough of the lives."""
        if self.flows is None:

            def holds(values: np.ndarray) -> np.ndarray:
                questions = np.resize(np.arange(guess.size), values.size)
                return passes(questions, values.ravel(), 0 * questions).reshape(values.shape)

            return boundary(holds, guess, few=_MANY_CUTS)[0] * (1 - 1e-8)  # back from the edge of rounding
        found = guess
        while (found > 0.99 * guess).any():
            guess = np.where(found > 0.99 * guess, 4 * guess, guess)
            found = quantile_boundary(passes, 0 * guess, guess, self.count, self.allowed)
        return found


def quantile_boundary(
    passes: Passes, good: np.ndarray, bad: np.ndarray, traces: int, allowed: int, rounds: int = 40
) -> np.ndarray:
    """For each question, the value nearest to `bad` at which no more than `allowed` traces fail.

    It is a bisection that forgets the traces it has settled: one that fails a good value fails all worse
    ones, and one that passes a bad value passes all better ones. A first trial taken from a few traces
    settles most of them, so the search costs about two runs of them all.

    Examples
    --------
    >>> limits = np.arange(100.0)
    >>> passes = lambda questions, values, traces: values <= limits[traces]
    >>> quantile_boundary(passes, np.zeros(1), np.full(1, 200.0), traces=100, allowed=5).round(2)
    array([5.])
    """
    trial, least = (good + bad) / 2, 1e-2 * _PRECISION * np.abs(good - bad)
    if traces > 4 * _PILOT_TRACES:
        generous = int(_PILOT_TRACES * min(1.5 * allowed / traces + 0.05, 0.99))
        pilot = quantile_boundary(passes, good, bad, _PILOT_TRACES, generous, rounds=8)
        trial = np.where(pilot == good, trial, pilot)
    unsettled, failing = np.ones((good.size, traces), dtype=bool), np.zeros(good.size)
    for _ in range(rounds):
        searching = np.abs(good - bad) > _PRECISION * good + least
        question, trace = np.nonzero(unsettled & searching[:, None])
        if not question.size:
            break
        passed = passes(question, trial[question], trace)
        failures = failing + np.bincount(question, ~passed, good.size)
        enough = failures <= allowed
        unsettled[question, trace] = passed == enough[question]
        failing = np.where(enough, failures, failing)
        good, bad = np.where(searching & enough, trial, good), np.where(searching & ~enough, trial, bad)
        trial = (good + bad) / 2
    return good


def yields(
    site: Site, lives: Lives, reliability: ArrayLike = 1.0, by_years: ArrayLike = False, live: Any = None
) -> np.ndarray:
    """The largest constant m³/s, from full, for each `reliability` in months or years and `live` storage."""
    site = replace(site, start=None)
    share, annual, size = np.broadcast_arrays(
        np.atleast_1d(reliability), by_years, (site.live or 0.0) if live is None else live
    )

    def passes(questions: np.ndarray, rates: np.ndarray, traces: np.ndarray) -> np.ndarray:
        short = np.empty(len(questions))
        for batch, run in lives.runs(site, traces, release=rates, live=size[questions]):
            dry = run.balance.ran_dry
            short[batch] = dry.mean(axis=-1)
            if (years := annual[questions[batch]]).any():
                short[batch][years] = run.in_years(dry[years]).mean(axis=-1)
        return 1 - short >= share[questions] - 1e-12

    return lives.largest(passes, _some_flow(site, size))


def firm_power(site: Site, lives: Lives) -> float:
    """The largest constant MW, from full, that the plant gives in every month."""
    site, plant = replace(site, start=None), site.plant
    if plant is None:
        return np.nan

    def passes(_: np.ndarray, power: np.ndarray, traces: np.ndarray) -> np.ndarray:
        served = power <= plant.installed
        for batch, run in lives.runs(site, traces, power=power):
            too_much = run.balance.target > plant.turbine_flow * run.hm3_per_m3s
            served[batch] &= ~(run.balance.ran_dry | too_much).any(axis=-1)
        return served

    size = np.atleast_1d(site.live or 0.0)
    head = np.maximum(np.asarray(site.level(size)) - plant.tailwater, 1)
    return float(lives.largest(passes, plant.productivity * head * _some_flow(site, size))[0])


def size_needed(site: Site, lives: Lives, *, rationing_accepted: bool = False) -> float:
    """The least live storage with no shortfall, or none beyond the rationing. Inf if the valley has none.

    A larger lake also rations earlier and loses more, so the sizes are tried from below.
    """

    def passes(_: Any, size: Any, traces: np.ndarray | None) -> np.ndarray:
        runs = lives.runs(site, traces, live=size)
        return np.concatenate(
            [~(run.balance.ran_dry if rationing_accepted else run.failed).any(axis=-1) for _, run in runs]
        )

    def enough(size: float) -> bool:
        return int(np.count_nonzero(~passes(None, size, None))) <= lives.allowed

    year = float(_some_flow(site, np.zeros(1))[0]) * HM3_PER_YEAR
    ceiling = float(site.shape.volumes[-1]) - site.dead if site.shape else 1_000 * year
    if lives.flows is None:

        def too_small(size: np.ndarray) -> np.ndarray:
            return ~passes(None, size.ravel(), np.zeros(size.size, int)).reshape(size.shape)

        size = min(float(boundary(too_small, np.array([year / 12]), ceiling)[1][0]) * (1 + 1e-8), ceiling)
        return size if enough(size) else np.inf
    if enough(0.0):
        return 0.0
    bad, good = 0.0, min(year / 2, ceiling)
    while not enough(good):
        if good == ceiling:
            return np.inf
        bad, good = good, min(2 * good, ceiling)
    return float(quantile_boundary(passes, np.array([good]), np.array([bad]), lives.count, lives.allowed)[0])


def _some_flow(site: Site, size: np.ndarray) -> np.ndarray:
    """An m³/s of the order of any yield, and above zero."""
    return site.record.mean_flow * site.scale + size / (site.life * HM3_PER_YEAR) + 1e-12
