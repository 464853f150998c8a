"""How large the reservoir must be, or what a given one supplies, with the warnings that apply."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrolib.errors import InputError, TooShort
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.records.record import Record
from hydrolib.records.remarks import count
from hydrolib.results import Result
from hydrolib.storage.design import (
    capacity_risk,
    check_capacity,
    check_terms,
    design_storage,
    supported_draft,
)
from hydrolib.storage.draft import Draft, Share, as_draft
from hydrolib.storage.reliability import storage_for, yield_for
from hydrolib.storage.sequent_peak import sequent_peak
from hydrolib.storage.synthetic import synthetic_capacities
from hydrolib.structure.hurst import FEWEST_VALUES
from hydrolib.structure.models import fit_1977_model
from hydrolib.structure.trend import mann_kendall

RELIABILITY = 0.95
SHORT_RECORD = 30  # years
MANY_YEARS = 3  # of mean flow in store
_THESIS_TRACES = 5_000  # its tail is light, so fewer give the precision of the design


@dataclass(frozen=True, repr=False, eq=False)
class Sizing(Result):
    """Four capacities for one draft. What rests on a model is None when the record is too short."""

    station: str
    draft_m3s: float
    draft_share: float
    sequent_peak_hm3: float  # never fails on the record, run twice
    reliability_95_hm3: float  # supplies 95% of the record's months, starting full
    thesis_1977_hm3: float | None  # has `risk` under the thesis' model
    design_hm3: float | None  # has `risk` under the design model
    risk: float
    horizon: int
    sequent_peak_risk: float | None  # these four: the risk under the design model
    reliability_95_risk: float | None
    thesis_1977_risk: float | None
    design_risk: float | None  # `risk`, or less where no storage at all is needed
    warnings: tuple[str, ...]

    def by_method(self) -> pd.DataFrame:
        """A row for each capacity that could be computed, with its risk under the design model."""
        rows = {
            "95% of months": (self.reliability_95_hm3, self.reliability_95_risk),
            "Sequent peak": (self.sequent_peak_hm3, self.sequent_peak_risk),
            "1977 method": (self.thesis_1977_hm3, self.thesis_1977_risk),
            "Design model": (self.design_hm3, self.design_risk),
        }
        table = pd.DataFrame(rows, ["capacity_hm3", "risk"], dtype=float).T.dropna(subset="capacity_hm3")
        years = table["capacity_hm3"] * self.draft_share / (self.draft_m3s * HM3_PER_YEAR)
        return table.assign(years_of_flow=years).rename_axis("Method")


@dataclass(frozen=True, repr=False, eq=False)
class Rating(Result):
    """Three drafts for one capacity. What rests on a model is None when the record is too short."""

    station: str
    capacity_hm3: float
    mean_flow_m3s: float
    firm_yield_m3s: float  # never fails on the record, run twice
    reliability_95_m3s: float  # supplied in 95% of the record's months, starting full
    design_yield_m3s: float | None  # has `risk` under the design model
    risk: float
    horizon: int
    draft_m3s: float | None  # the draft that was asked about, if any
    draft_risk: float | None
    warnings: tuple[str, ...]


def size_reservoir(
    record: Record,
    draft: Share,
    *,
    risk: float = 0.05,
    horizon: int = 50,
    seed: int = 0,
    persistence: str = "usual",
    delay: int = 0,
) -> Sizing:
    """The storage that a draft needs by four methods, and the risk that each one runs.

    Parameters
    ----------
    record, draft
        The river, and the demand as in `design_storage`: ``0.6``, ``"60%"`` or ``"435 m3/s"``.
    risk, horizon, seed
        As in `design_storage`.

    Examples
    --------
    >>> from hydrolib.records.read import read_record
    >>> answer = size_reservoir(read_record("tres-marias"), "60%")
    >>> answer.reliability_95_hm3 < answer.sequent_peak_hm3 < answer.design_hm3
    True
    """
    demand = as_draft(draft)
    _check_record(record)
    doubts, demand = demand.doubts(record), demand.settled()
    demand.check_sustainable(record)
    check_terms(risk, horizon, seed, persistence=persistence, delay=delay)
    wanted = demand.volumes(record)
    own = sequent_peak(record.volumes, wanted, season=12).capacity
    reliable = float(storage_for(record.volumes, wanted, RELIABILITY))
    thesis = capacity = None
    risks: list[float | None] = [None] * 4
    warnings = [*doubts, *_record_warnings(record), *_open_drought(record, demand)]
    if record.years >= FEWEST_VALUES:
        design = design_storage(
            record, demand, risk=risk, horizon=horizon, seed=seed, persistence=persistence, delay=delay
        )
        capacity = design.capacity
        try:
            model = fit_1977_model(record)
        except InputError as error:
            warnings.append(f"The 1977 method cannot be applied. {error}")
        else:
            needs = synthetic_capacities(
                record, model, [demand], years=horizon, traces=_THESIS_TRACES, seed=seed
            )
            thesis = float(np.quantile(needs, 1 - risk))
        risks = [None if size is None else design.risk_of(size) for size in (own, reliable, thesis, capacity)]
    if capacity is not None and capacity < own:
        warnings.append(
            "The design is smaller than the record's own need: at this risk and horizon it accepts failing "
            "in a drought that has already happened."
        )
    warnings += _many_years(record, own if capacity is None else max(own, capacity))
    return Sizing(
        station=record.name,
        draft_m3s=demand.mean_rate(record),
        draft_share=demand.share(record),
        sequent_peak_hm3=own,
        reliability_95_hm3=reliable,
        thesis_1977_hm3=thesis,
        design_hm3=capacity,
        risk=risk,
        horizon=int(horizon),
        sequent_peak_risk=risks[0],
        reliability_95_risk=risks[1],
        thesis_1977_risk=risks[2],
        design_risk=risks[3],
        warnings=tuple(warnings),
    )


def rate_capacity(
    record: Record,
    capacity_hm3: float,
    draft: Share | None = None,
    *,
    risk: float = 0.05,
    horizon: int = 50,
    seed: int = 0,
    persistence: str = "usual",
    delay: int = 0,
) -> Rating:
    """The drafts that a capacity supports and, if `draft` is given, the risk of that one.

    The yields follow the seasonal shape of `draft`, and none is put above the mean flow.
    The other arguments are those of `size_reservoir`.

    Examples
    --------
    >>> from hydrolib.records.read import read_record
    >>> rating = rate_capacity(read_record("tres-marias"), 15_000, "60%")
    >>> rating.design_yield_m3s < rating.draft_m3s < rating.firm_yield_m3s
    True
    """
    demand = as_draft("100%" if draft is None else draft)
    _check_record(record)
    doubts, demand = demand.doubts(record), demand.settled()
    demand.check_sustainable(record)
    check_capacity(capacity_hm3)
    check_terms(risk, horizon, seed, persistence=persistence, delay=delay)
    inflow, pattern = record.volumes, demand.volumes(record) / demand.mean_rate(record)
    twice = sequent_peak(inflow, 0, season=12).order
    firm = float(yield_for(inflow.iloc[twice], capacity_hm3, 1.0, pattern=pattern.iloc[twice]))
    reliable = float(yield_for(inflow, capacity_hm3, RELIABILITY, pattern=pattern))
    supported = draft_risk = None
    if record.years >= FEWEST_VALUES:
        supported = supported_draft(
            record,
            capacity_hm3,
            pattern=demand,
            risk=risk,
            horizon=horizon,
            seed=seed,
            persistence=persistence,
            delay=delay,
        )
        if draft is not None:
            draft_risk = capacity_risk(
                record, capacity_hm3, demand, horizon=horizon, seed=seed, persistence=persistence, delay=delay
            )

    mean = record.mean_flow
    warnings = [*doubts, *_record_warnings(record), *_many_years(record, capacity_hm3)]
    if draft is not None:
        warnings += _open_drought(record, demand)
    elif firm > 0:
        warnings += _open_drought(record, Draft((min(firm, mean),)))
    if reliable > mean:
        warnings.append(
            "A yield is held down to the mean flow. More could be drawn for a while, but only by using up "
            "the water that the reservoir starts with."
        )
    return Rating(
        station=record.name,
        capacity_hm3=float(capacity_hm3),
        mean_flow_m3s=mean,
        firm_yield_m3s=min(firm, mean),
        reliability_95_m3s=min(reliable, mean),
        design_yield_m3s=supported,
        risk=risk,
        horizon=int(horizon),
        draft_m3s=None if draft is None else demand.mean_rate(record),
        draft_risk=draft_risk,
        warnings=tuple(warnings),
    )


def _check_record(record: Record) -> None:
    if len(record.monthly) < 12:
        raise TooShort(
            f"{record.name} has {count(len(record.monthly), 'month')} of unbroken record. Sizing a reservoir "
            "needs at least twelve, so that every season is seen."
        )


def _record_warnings(record: Record) -> Iterator[str]:
    yield from record.warnings
    length = f"The record has only {count(record.years, 'whole year')}"
    if record.years < FEWEST_VALUES:
        yield (
            f"{length}, and a risk can be stated only from {FEWEST_VALUES}. So short a record has probably "
            "missed the droughts that matter: its figures flatter the river."
        )
        return
    if record.years < SHORT_RECORD:
        yield f"{length}. The design allows for that doubt; the other figures do not."
    # The correction for persistence is noisy, and may only make the test stricter.
    tests = (mann_kendall(record.annual, hamed_rao=corrected) for corrected in (False, True))
    trend = max(tests, key=lambda test: test.p)
    if trend.p < 0.05 and trend.slope:
        p = "p < 0.001" if trend.p < 0.001 else f"p = {trend.p:.3f}"
        yield (
            f"Annual flow {'rises' if trend.slope > 0 else 'falls'} by "
            f"{abs(10 * trend.slope / record.mean_flow):.1%} of its mean a decade (Mann-Kendall, {p}). "
            "Every figure here takes that for a passing swing. If it lasts, they do not hold."
        )


def _open_drought(record: Record, demand: Draft) -> Iterator[str]:
    """A drawdown at the end counts if it is the worst, or has outlasted a year and is half as deep."""
    deficit = sequent_peak(record.volumes, demand.volumes(record), cycles=1).deficit
    full = np.flatnonzero(deficit <= 1e-9 * record.volumes.mean())
    last = deficit[full[-1] + 1 if full.size else 0 :]
    if last.size and last.max() >= deficit.max() * (0.5 if last.size > 12 else 1):
        yield (
            f"The record ends in a drought: at this draft the reservoir has been below full since "
            f"{record.monthly.index[-last.size]}. If it went on, it needed more than the record shows."
        )


def _many_years(record: Record, capacity: float) -> Iterator[str]:
    if (years := capacity / (record.mean_flow * HM3_PER_YEAR)) > MANY_YEARS:
        yield (
            f"The storage holds {years:,.1f} years of mean flow. Such a lake may never fill, although it is "
            "assumed to start full, and evaporation, which is left out, would take much of its yield."
        )
