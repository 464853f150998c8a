"""The coming months of a reservoir that exists, from the storage that it has today."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.errors import InputError, warnings_on_result
from hydrolib.messages import message
from hydrolib.results import Result, json_ready
from hydrolib.sites.keys import LENGTH, VOLUME
from hydrolib.sites.run import Run
from hydrolib.sites.search import Lives
from hydrolib.sites.site import Site
from hydrolib.storage.design import check_terms
from hydrolib.structure.futures import future_flows

LONGEST = 120  # months
_FULLEST = 1.1  # a lake can stand a little above its full level
_STALE = 3  # months
_STORAGE = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*(%|[a-z][\w -]*?)\s*(live|total)?")


@dataclass(frozen=True, repr=False, eq=False)
class Outlook(Result):
    """What may happen in the coming months, on generated futures and on past years replayed.

    Attributes
    ----------
    months, replay
        A row for each month: ``p10_hm3``, ``p50_hm3`` and ``p90_hm3``, the live storage at its end;
        ``risk``, the chance of any shortfall up to then, rationing included; and ``risk_dry``, the chance
        that the water has not covered even the rationed demands. `replay` is None if the record holds no
        stretch that long.
    demands, replay_demands
        The same ``risk``, with a column for each demand.
    safe_release_m3s, replay_safe_release_m3s
        The largest steady release, in place of the demands, that fails in no more than `risk` of the cases.
        It may leave the lake empty in the last month.
    """

    site: Site = field(repr=False)
    first: pd.Period
    storage_hm3: float
    storage_share: float
    risk: float
    safe_release_m3s: float
    replay_safe_release_m3s: float
    traces: int
    replayed_years: int
    seed: int = field(repr=False)
    persistence: str = field(repr=False)
    months: pd.DataFrame = field(repr=False)
    demands: pd.DataFrame = field(repr=False)
    replay: pd.DataFrame | None = field(repr=False)
    replay_demands: pd.DataFrame | None = field(repr=False)
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """`months`."""
        return self.months.copy()

    def to_dict(self) -> dict[str, Any]:
        """What ``hydrolib outlook --json`` prints."""
        replay = None
        if self.replay is not None:
            replay = {
                "years": self.replayed_years,
                "safe_release_m3s": self.replay_safe_release_m3s,
                "months": _rows(self.replay, self.replay_demands),
            }
        names = ("first", "storage_hm3", "storage_share", "risk", "traces", "seed", "persistence")
        return json_ready(
            {"name": self.site.name, "live_hm3": self.site.live}
            | {name: getattr(self, name) for name in (*names, "safe_release_m3s")}
            | {"months": _rows(self.months, self.demands), "replay": replay, "warnings": self.warnings}
        )


@warnings_on_result()
def outlook(
    site: Site,
    storage: str | float,
    *,
    months: int = 24,
    risk: float = 0.05,
    traces: int = 4_000,
    seed: int = 0,
    persistence: str = "usual",
    today: date | None = None,
) -> Outlook:
    """The range of storage and the risk of shortfall in the months after the site's record ends.

    Parameters
    ----------
    site
        A reservoir with a size, and at least ten whole years of record.
    storage
        What it holds when the record ends: a share of the live storage (``"30%"`` or 0.3), a level
        (``"558.2 m"``), a live volume (``"4500 hm3"``) or a total one (``"8750 hm3 total"``).
    months, risk
        How far to look, and the chance of shortfall that the safe release may run.
    traces, seed, persistence
        As in `future_flows`.
    today
        The date against which the record's end is called stale. By default the computer's.

    Notes
    -----
    The futures know how the record ends. The replay, which is the usual practice, runs every past
    stretch that starts in the same calendar month, and so forgets the present drought.

    References
    ----------
    Equation 14.1 of this book, on the balance of equations 13.1-13.3.

    Examples
    --------
    >>> from hydrolib.sites.read import read_site
    >>> ahead = outlook(read_site("tres-marias", last="2014-04"), "20%", months=12, traces=500)
    >>> str(ahead.first), ahead.safe_release_m3s < ahead.replay_safe_release_m3s
    ('2014-05', True)
    """
    if months not in range(1, LONGEST + 1):
        raise InputError(f"An outlook covers 1 to {LONGEST} whole months, not {months!r}.")
    check_terms(risk, 1, seed, traces)
    share, months = starting_share(site, storage), int(months)
    flows = future_flows(site.record, months, traces=traces, seed=seed, persistence=persistence)
    known = site.record.monthly
    dates = pd.period_range(known.index[-1] + 1, periods=months, name="month")
    table, demands = _summary([site.run(flows, dates[0], start=share)], dates)

    # Each past stretch runs on its own dates, so that it keeps its own leap days.
    starts = range((dates[0].month - known.index[0].month) % 12, len(known) - months + 1, 12)
    past = np.array([known.to_numpy()[start : start + months] for start in starts])
    runs = [site.run(row[None], known.index[n], start=share) for row, n in zip(past, starts, strict=True)]
    replay, replay_demands = _summary(runs, dates) if runs else (None, None)

    return Outlook(
        site=site,
        first=dates[0],
        storage_hm3=share * (site.live or 0),
        storage_share=share,
        risk=risk,
        safe_release_m3s=_safe_release(site, Lives(flows, dates[0], risk), share),
        replay_safe_release_m3s=_safe_release(site, Lives(past, dates[0], risk), share) if runs else np.nan,
        traces=int(traces),
        replayed_years=len(runs),
        seed=seed,
        persistence=persistence,
        months=table,
        demands=demands,
        replay=replay,
        replay_demands=replay_demands,
        warnings=(*_warnings(site, dates[0], today or date.today()), *site.warnings, *site.record.warnings),
    )


def starting_share(site: Site, storage: str | float) -> float:
    """A share, a level or a volume as a share of the live storage; negative below the outlet."""
    if not site.live:
        raise InputError(f"{site.name} has no live storage to start from. Give full_hm3 in the site file.")
    found = _STORAGE.fullmatch(str(storage).strip().lower().replace("³", "3"))
    unit = re.sub("[ -]", "_", found[2]) if found else ""
    if isinstance(storage, Real):
        share = float(storage)
    elif found and unit == "%" and found[3] != "total":
        share = float(found[1]) / 100
    elif found and unit in VOLUME:
        share = (float(found[1]) * VOLUME[unit] - (site.dead if found[3] == "total" else 0)) / site.live
    elif found and unit in LENGTH:
        share = (_volume_at(site, float(found[1]) * LENGTH[unit]) - site.dead) / site.live
    else:
        raise InputError(
            f"Cannot read the storage {storage!r}. Give it with its unit and a decimal point: a share of the "
            "live storage (30%, or 30%% in a Windows batch file), a level (558.2m), a live volume (4500hm3) "
            "or a total volume ('8750 hm3 total')."
        )
    if not -site.dead / site.live - 1e-9 <= share <= _FULLEST:
        raise InputError(
            f"A storage of {storage} is {share:.0%} of the live storage of {site.name}, "
            f"{site.live:,.6g} hm³. Check the unit. If the volume includes the dead storage, add the word "
            "total."
        )
    return share


def _volume_at(site: Site, level: float) -> float:
    if site.shape is None:
        raise InputError(
            f"{site.name} has no curve to turn a level into a volume. Give a share, such as 30%."
        )
    low, high = site.shape.levels[[0, -1]]
    if not low <= level <= high:
        raise InputError(f"A level of {level:g} m is outside the lake's curve, {low:g} to {high:g} m.")
    return float(site.shape.volume(level))


def _safe_release(site: Site, lives: Lives, share: float) -> float:
    def passes(_: np.ndarray, rates: np.ndarray, traces: np.ndarray) -> np.ndarray:
        runs = lives.runs(site, traces, release=rates, start=share)
        return np.concatenate([~run.balance.ran_dry.any(axis=-1) for _, run in runs])

    return float(lives.largest(passes, np.array([site.record.mean_flow * site.scale]))[0])


def _summary(runs: list[Run], dates: pd.PeriodIndex) -> tuple[pd.DataFrame, pd.DataFrame]:
    def so_far(failed: list[np.ndarray]) -> np.ndarray:
        return np.logical_or.accumulate(np.concatenate(failed), axis=1).mean(axis=0)

    low, middle, high = np.percentile(np.concatenate([run.storage for run in runs]), [10, 50, 90], axis=0)
    storages = {"p10_hm3": low, "p50_hm3": middle, "p90_hm3": high}
    risks = {
        "risk": so_far([run.failed for run in runs]),
        "risk_dry": so_far([run.balance.ran_dry for run in runs]),
    }
    each = {name: so_far([run.demands[name].failed for run in runs]) for name in runs[0].names}
    return pd.DataFrame(storages | risks, dates), pd.DataFrame(each, dates)


def _rows(table: pd.DataFrame, demands: Any) -> list[dict[str, Any]]:
    return [
        {"month": month, **row, "demands": [{"name": n, "risk": r} for n, r in demands.loc[month].items()]}
        for month, row in table.iterrows()
    ]


def _warnings(site: Site, first: pd.Period, today: date) -> Iterator[str]:
    if (behind := (pd.Period(today, "M") - first).n) > _STALE:
        yield message(
            "The outlook starts in {first}, {behind:,} months ago, because the record used ends then. For "
            "the months ahead of today, bring the record up to date and give today's storage.",
            first=first,
            behind=behind,
        )
    if (last := site.record.flow.last_valid_index().asfreq("M")) >= first:
        yield message(
            "The file has flows up to {last}, but those from {first} on were left out, because of a gap or "
            "an incomplete month. The outlook does not know them, and the storage must be that at the start "
            "of {first}.",
            first=first,
            last=last,
        )
    if not site.demands:
        yield message("The site has no demand, so nothing is released and nothing falls short.")
