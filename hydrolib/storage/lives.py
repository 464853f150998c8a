"""The generated lives of a reservoir, and the storage that a draft needs in them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hydrolib.errors import check_traces
from hydrolib.records.calendar import month_factors
from hydrolib.records.record import Record
from hydrolib.results import Result
from hydrolib.storage.draft import Share, as_draft
from hydrolib.storage.reliability import storage_for
from hydrolib.structure.futures import future_batches, paired_flows
from hydrolib.structure.persistent import PersistentModel

_ENOUGH_YEARS = 50_000


@dataclass(frozen=True, repr=False, eq=False)
class Futures(Result):
    """The lives that a reservoir may meet. Iterate for batches of m³/s, each shaped (traces, months)."""

    start: pd.Period  # the first month of every life
    horizon: int
    traces: int
    seed: int
    record: Record = field(repr=False)
    model: PersistentModel = field(repr=False)

    @property
    def first_month(self) -> int:
        """The calendar month of the first step, 1 for January."""
        return int(self.start.month)

    @property
    def factors(self) -> np.ndarray:
        """The hm³ that 1 m³/s delivers in each step."""
        return month_factors(self.horizon, self.first_month)

    def __iter__(self) -> Iterator[np.ndarray]:
        return future_batches(self.model, 12 * self.horizon, self.traces, self.seed, skip=self._skip)

    def volumes(self) -> np.ndarray:
        """All the lives at once, in hm³ a month."""
        check_traces(self.traces, 12 * self.horizon)
        return np.concatenate(list(self)) * self.factors

    def demand(self, draft: Share) -> np.ndarray:
        """The hm³ that a draft asks for in each step."""
        rates = np.roll(as_draft(draft).rates(self.record), 1 - self.first_month)
        return np.tile(rates, self.horizon) * self.factors

    def needs(self, draft: Share) -> np.ndarray:
        """The hm³ that each life needs, starting full."""
        steps, needs = list(zip(self.factors, self.demand(draft), strict=True)), []
        for flows in self:
            # The recursion of `sequent_peak`, without its copies of the batch, which would double the time.
            deficit, deepest = np.zeros((2, len(flows)))
            for flow, (factor, wanted) in zip(flows.T, steps, strict=True):
                deficit += wanted - factor * flow
                np.maximum(deepest, np.maximum(deficit, 0, out=deficit), out=deepest)
            needs.append(deepest)
        return np.concatenate(needs)

    def storage_for_years(self, draft: Share, reliability: float) -> float:
        """The hm³ that supply the draft in full in this share of all the years of all the lives.

        A share of years needs fewer lives than a risk does, so only 50,000 years or so are used.
        """
        inflow, demand = next(iter(self))[: _ENOUGH_YEARS // self.horizon] * self.factors, self.demand(draft)
        # The lives are joined into one, each after an extra year that refills any reservoir and cannot fail.
        inflow = np.pad(inflow, ((0, 0), (12, 0)), constant_values=demand.sum() / 12)
        demand = np.tile(np.pad(demand, (12, 0)), len(inflow))
        share = (reliability * self.horizon + 1) / (self.horizon + 1)
        return float(storage_for(inflow.ravel(), demand, share, measure="annual"))

    def paired(self, other: "Futures", correlation: float) -> tuple["Futures", np.ndarray]:
        """These lives together with another river's, from random numbers with that `correlation`.

        Each river continues its own record, by its own law; the yearly flows agree somewhat less than the
        random numbers. The horizon, traces and seed are this river's, and the other waits for its
        `first_month`. Gives the other's `Futures` as shifted, and hm³ shaped (2, traces, months).
        """
        wait = (self.first_month - other.first_month) % 12
        other = replace(self, start=other.start + wait, record=other.record, model=other.model)
        models, skips = (self.model, other.model), (self._skip, other._skip)
        flows = paired_flows(models, correlation, 12 * self.horizon, self.traces, self.seed, skips)
        return other, flows * self.factors

    @property
    def _skip(self) -> int:
        return int((self.start - self.record.monthly.index[-1]).n) - 1
