"""The search for a rationing rule, and what the rule gains and costs."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

from hydrolib.errors import InputError, warnings_on_result
from hydrolib.messages import message
from hydrolib.results import Result, json_ready
from hydrolib.sites.search import Lives
from hydrolib.sites.site import Rationing, Site
from hydrolib.storage.design import design_futures
from hydrolib.storage.foresight import foresight_releases

# Months of flow, for each of `traces`, on which a candidate is tried and foresight is estimated.
_SEARCHED_MONTHS, _FORESEEN_MONTHS = 72, 30
_POPULATION, _GENERATIONS = 48, 70
_LEAST_GAIN = 0.02  # of the penalty; less is not worth a rule
_ANGLES = 2 * np.pi * np.arange(12) / 12
# For each zone: its trigger and its supply as shares of those of the zone above, and its yearly wave.
_BOUNDS = ((0.02, 1.0), (0.2, 0.98), (-0.35, 0.35), (-0.35, 0.35))
NO_RULE, PRESENT, FOUND, FORESIGHT = "No rule", "Present rule", "This rule", "Perfect foresight"


@dataclass(frozen=True, repr=False, eq=False)
class Rule(Result):
    """A rationing rule, beside no rule, the site's present one if it has one, and perfect foresight.

    Attributes
    ----------
    rationing
        The zones, highest first. Empty if no rule helps.
    record, futures
        A row for each way of operating: ``penalty``; the shares ``months_short`` and ``water_supplied``;
        and ``worst_month``, the least share of a month's demand that was supplied. `futures` holds means
        over futures that the search did not see.
    """

    site: Site = field(repr=False)
    rationing: tuple[Rationing, ...] = field(repr=False)
    penalty: float
    penalty_no_rule: float
    record: pd.DataFrame = field(repr=False)
    futures: pd.DataFrame = field(repr=False)
    traces: int
    horizon: int
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """`record` and `futures`, one below the other."""
        return pd.concat({"record": self.record, "futures": self.futures})

    def _zones(self) -> list[dict[str, Any]]:
        return [
            {"below": np.ravel(zone.below).tolist(), "supply": zone.supply}
            | ({"demands": list(zone.demands)} if zone.demands else {})
            for zone in self.rationing
        ]

    def to_toml(self) -> str:
        """The zones as tables of a site file, to replace any that it has."""
        tables = (
            "\n".join(
                ["[[rationing]]", *(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in z.items())]
            )
            for z in self._zones()
        )
        return "\n\n".join(tables)

    def to_dict(self) -> dict[str, Any]:
        """What ``hydrolib rule --json`` prints."""
        scores = {name: getattr(self, name).reset_index() for name in ("record", "futures")}
        names = ("penalty", "penalty_no_rule", "traces", "horizon", "warnings")
        shown = {"name": self.site.name, "rationing": self._zones()}
        return json_ready(shown | {name: getattr(self, name) for name in names} | scores)


@warnings_on_result()
def rationing_rule(
    site: Site,
    *,
    zones: int = 3,
    demands: Sequence[str] = (),
    fit_to_record: bool = False,
    traces: int = 1_000,
    seed: int = 0,
    persistence: str = "usual",
) -> Rule:
    """The rationing zones, with a trigger for each month, that leave the least squared shortfall.

    Parameters
    ----------
    site
        A reservoir with a size, a demand and at least ten whole years of record.
    zones
        2 or 3.
    demands
        The names of the demands that may be cut. By default all.
    fit_to_record
        Choose on the record instead of on generated futures. The rule then looks better on the record
        than it is.
    traces
        The futures from which the search samples. As many others judge the rule.
    seed, persistence
        As in `design_storage`.

    Notes
    -----
    The penalty is the sum over the months of the squared share of the whole demand that is not supplied,
    so that two small cuts cost less than one large one. Each trigger is one sine wave over the year,
    and scipy's differential evolution searches the waves and the supplies. The idea is that of Moran's
    modified rule (Leas Domínguez, 1977, section 3.4.3). Perfect foresight may cut any demand, and is given
    the lake's losses under the rule found; on the futures it is estimated from a sample of them.
    """
    names = [demand.name for demand in site.demands]
    if not (site.live and names):
        raise InputError(
            f"A rule needs a reservoir and a demand. Give {site.name} full_hm3 and a [[demand]]."
        )
    if zones not in (2, 3):
        raise InputError(f"A rule has 2 or 3 zones, not {zones!r}.")
    demands = (demands,) if isinstance(demands, str) else tuple(demands)
    if unknown := [name for name in demands if name not in names]:
        raise InputError(f"{site.name} has no demand named {unknown[0]!r}. It has: {', '.join(names)}.")
    futures = design_futures(
        site.record, horizon=site.life, traces=2 * traces, seed=seed, persistence=persistence
    )
    seen, unseen = (Lives(part, futures.first_month) for part in np.split(np.concatenate(list(futures)), 2))
    cases, weights = (Lives(), np.ones(1)) if fit_to_record else _sample(site, seen, _SEARCHED_MONTHS)
    found = search(site, cases, weights, zones, demands, seed) if weights.size else ()

    judge = Lives() if fit_to_record else unseen
    without = _penalties(site, judge, ())
    gain = without - _penalties(site, judge, found)
    if gain.mean() <= max(_LEAST_GAIN * without.mean(), 2 * gain.std() / np.sqrt(gain.size), 1e-12):
        found = ()
    record, ahead = (_scores(site, lives, found) for lives in (Lives(), unseen))
    penalty = record["penalty"]
    return Rule(
        site,
        found,
        float(penalty.get(FOUND, penalty[NO_RULE])),
        float(penalty[NO_RULE]),
        record,
        ahead,
        traces,
        site.life,
        (*_warnings(record, ahead, fit_to_record), *site.warnings, *site.record.warnings),
    )


def search(
    site: Site, lives: Lives, weights: np.ndarray, zones: int, demands: tuple[str, ...] = (), seed: int = 0
) -> tuple[Rationing, ...]:
    """The rule with the least weighted penalty on these lives, rounded as it will be written."""

    def penalty(candidates: np.ndarray) -> np.ndarray:
        rules = [Rationing(b[:, None], s[:, None], demands) for b, s in _zones(candidates)]
        return site.run(lives.flows, lives.first_month, rationing=rules).penalty @ weights

    low, high = np.transpose(_BOUNDS * zones)
    rng = np.random.default_rng(seed)
    # The record is cheap to run but gives a rough surface, which takes a longer search.
    effort = 3 if lives.count == 1 else 1
    best = optimize.differential_evolution(
        penalty,
        list(zip(low, high, strict=True)),
        init=rng.uniform(low, high, (effort * _POPULATION, len(low))),
        maxiter=effort * _GENERATIONS,
        mutation=(0.4, 0.9),
        tol=1e-3,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=rng,
    )
    return tuple(Rationing(tuple(b[0].tolist()), float(s[0]), demands) for b, s in _zones(best.x[:, None]))


def _zones(candidates: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each zone's triggers, (candidates, 12), and supplies, from a column of parameters per candidate."""
    level, supply, cosine, sine = np.moveaxis(candidates.reshape(-1, 4, candidates.shape[-1]), 1, 0)
    wave = cosine[..., None] * np.cos(_ANGLES) + sine[..., None] * np.sin(_ANGLES)
    below = np.minimum.accumulate(np.clip(level.cumprod(axis=0)[..., None] + wave, 0, 1))
    return zip(below.round(2), supply.cumprod(axis=0).round(2), strict=True)


def _penalties(site: Site, lives: Lives, rationing: Sequence[Rationing]) -> np.ndarray:
    return lives.each(replace(site, rationing=tuple(rationing)), lambda run: run.penalty)


def _sample(site: Site, lives: Lives, months: int) -> tuple[Lives, np.ndarray]:
    """So many months for each future, with weights that make them stand for all. Empty if none fails.

    Futures with a shortage are taken more often, since a few of them hold most of the penalty.
    """
    assert lives.flows is not None
    harm = np.sqrt(_penalties(site, lives, ()))
    count = max(months * lives.count // lives.flows.shape[1], 20) if harm.max() > 1e-6 else 0
    order = np.argsort(harm, kind="stable")
    chance = (harm + harm.mean() / 2 + 1e-12)[order]
    chance /= chance.sum()
    picked = np.searchsorted(chance.cumsum(), (np.arange(count) + 0.5) / max(count, 1))
    return Lives(lives.flows[order[picked]], lives.first_month), 1 / (count * lives.count * chance[picked])


def _measures(release: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """A row of the four scores for each life."""
    release, asked = np.broadcast_arrays(np.atleast_2d(release), asked)
    short = (asked - release) / np.where(asked > 0, asked, 1)
    supplied = 1 - (asked - release).sum(axis=1) / np.maximum(asked.sum(axis=1), 1e-300)
    return np.c_[(short**2).sum(axis=1), (short > 1e-6).mean(axis=1), supplied, 1 - short.max(axis=1)]


def _scores(site: Site, lives: Lives, found: Sequence[Rationing]) -> pd.DataFrame:
    rules = {NO_RULE: (), PRESENT: site.rationing, FOUND: found}
    rows = {
        name: lives.each(
            replace(site, rationing=tuple(rule)), lambda run: _measures(run.release, run.asked)
        ).mean(0)
        for name, rule in rules.items()
        if rule or name == NO_RULE
    }
    cases, weights = (lives, np.ones(1)) if lives.flows is None else _sample(site, lives, _FORESEEN_MONTHS)
    rows[FORESIGHT] = faultless = np.array([0.0, 0, 1, 1])
    if weights.size:
        run = site.run(cases.flows, cases.first_month, rationing=found)
        inflow = np.atleast_2d(run.inflow - run.loss)
        best = foresight_releases(inflow, run.asked, run.balance.capacity, run.balance.start)
        rows[FORESIGHT] = faultless + weights @ (_measures(best, run.asked) - faultless)
    columns = ["penalty", "months_short", "water_supplied", "worst_month"]
    return pd.DataFrame(rows, columns).T.rename_axis("rule")


def _warnings(record: pd.DataFrame, futures: pd.DataFrame, fit_to_record: bool) -> Iterator[str]:
    if FOUND not in record.index:
        yield message(
            "No rule helps: none that was found lowers the penalty by more than chance and {least:.0%}. "
            "Either shortages are rare, or they cannot be seen coming from the storage.",
            least=_LEAST_GAIN,
        )
        return
    if fit_to_record:
        yield message("The rule was fitted to the record, which flatters it there. Judge it on the futures.")
    if record["penalty"][FOUND] > record["penalty"][NO_RULE]:
        yield message(
            "On the record the rule does worse than none. It is insurance against droughts that the futures "
            "hold and the record does not."
        )
    if PRESENT in futures.index and futures["penalty"][PRESENT] <= futures["penalty"][FOUND]:
        yield message("The site's present rule does at least as well on the futures. Keep it.")
