"""The design's speed and precision, its risk on years it never saw, and the variants it was chosen from."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.cluster import hierarchy
from timing import Measurement, cpu_seconds

from hydrolib.records.read import read_record
from hydrolib.records.record import Record
from hydrolib.storage.answer import size_reservoir
from hydrolib.storage.design import design_storage
from hydrolib.storage.split_sample import ons_posts, split_sample
from hydrolib.structure.hurst import GRID, autocorrelation, hurst
from hydrolib.structure.persistent import HURST_PRIOR, PersistentModel, fit_persistent

POSTS_IN_ONS_FILE = 216
REGIONS = 5
PRIORS = {"flat": 1.0 * (GRID > 0.5), "hump": HURST_PRIOR, "high": HURST_PRIOR * (GRID - 0.5) ** 2}
POWERS = {"logarithm": 0.0, "cube root": 1 / 3, "square root": 0.5, "flow": 1.0}


@cache
def _cholesky(index: int, years: int) -> np.ndarray:
    return np.linalg.cholesky(linalg.toeplitz(autocorrelation(GRID[index], years - 1)))


@dataclass(frozen=True, repr=False, eq=False)
class Variant(PersistentModel):
    """The design model with another transform or prior, and optionally continuing from `past`."""

    power: float
    past: np.ndarray | None

    def _draw_years(self, years: int, traces: int, rng: np.random.Generator) -> np.ndarray:
        fit, blocks = self.hurst, []
        known = 0 if self.past is None else fit.n
        for index, count in enumerate(rng.multinomial(traces, fit.probability)):
            if not count:
                continue
            sd = np.sqrt(fit.sum_of_squares[index] / rng.chisquare(fit.n - 1, count))
            mean = rng.normal(fit.mean[index], sd / np.sqrt(fit.effective_n[index]))
            factor, noise = _cholesky(index, known + years), sd * rng.standard_normal((known + years, count))
            if self.past is not None:
                noise[:known] = linalg.solve_triangular(
                    factor[:known, :known], self.past[:, None] - mean, lower=True
                )
            blocks.append(mean + factor[known:] @ noise)
        values = np.hstack(blocks).T
        return np.maximum(values, 0) ** (1 / self.power) if self.power else np.exp(values)


def fit_variant(record: Record, power: float, prior: np.ndarray, continuing: bool) -> Variant:
    base, annual = fit_persistent(record), record.annual.to_numpy()
    values = annual**power if power else np.log(annual)
    return Variant(hurst(values, prior), base.annual, base.patterns, power, values if continuing else None)


def _outcome(what: str, cases: pd.DataFrame, *, target: bool = False) -> list[Measurement]:
    low, high, worst = (2, 10, 0.12) if target else (None, None, None)
    return [
        Measurement(f"{what}: exceeded", 100 * cases["exceeded"].mean(), "%", at_least=low, at_most=high),
        Measurement(f"{what}: score", cases["score"].mean(), "", at_most=worst),
    ]


def _design_cases(
    records: list[Record], drafts: list[str], fit_years: int, traces: int = 1_000
) -> pd.DataFrame:
    test = split_sample(
        records, drafts, fit_years=fit_years, traces=traces, models={"design": fit_persistent}
    )
    return test.cases.query("method == 'design'")


def speed(posts: list[Record]) -> list[Measurement]:
    record = read_record("tres-marias")
    capacities = [design_storage(record, 0.6, seed=seed).capacity for seed in range(20)]
    sample = posts[::8]
    each = cpu_seconds(lambda: [size_reservoir(post, "60%") for post in sample], repeat=1) / len(sample)
    return [
        Measurement(
            "design_storage, 40 years", cpu_seconds(lambda: design_storage(record, 0.6)), "s", at_most=0.5
        ),
        Measurement(
            "Its spread over 20 seeds", 100 * np.std(capacities, ddof=1) / np.mean(capacities), "%", at_most=5
        ),
        Measurement(
            f"Sizing {POSTS_IN_ONS_FILE} posts on two cores, scaled from {len(sample)} on one",
            each * POSTS_IN_ONS_FILE / 2,
            "s",
            at_most=120,
        ),
    ]


def across_brazil(posts: list[Record]) -> list[Measurement]:
    found = []
    for method, cases in split_sample(posts, fit_years=40, traces=5_000).cases.groupby("method", sort=False):
        found += _outcome(f"{len(cases)} Brazilian cases, {method}", cases, target=method == "Design model")
    for years in (20, 60):
        found += _outcome(f"Design fitted on {years} years", _design_cases(posts, ["60%", "80%"], years))
    for draft, cases in _design_cases(posts, ["30%", "90%"], 40).groupby("draft"):
        found += _outcome(f"Design at a draft of {draft}", cases)
    middle = [replace(post, flow=post.flow["1946-01":"2005-12"]) for post in posts]
    return found + _outcome("Design on the halves of 1946-2005", _design_cases(middle, ["60%", "80%"], 30))


def variants(posts: list[Record]) -> list[Measurement]:
    """Score each variant; then choose the best without one group of rivers, and judge it on that group."""
    choices = [(power, prior, False) for power in POWERS for prior in PRIORS]
    choices += [("square root", prior, True) for prior in PRIORS]
    models = {
        f"{power}, {prior} prior{', continuing' * continuing}": partial(
            fit_variant, power=POWERS[power], prior=PRIORS[prior], continuing=continuing
        )
        for power, prior, continuing in choices
    }
    cases = split_sample(posts, fit_years=40, traces=1_000, models=models).cases.dropna(subset="chance")
    found = [
        one for name, own in cases.groupby("method", sort=False) for one in _outcome(f"Variant {name}", own)
    ]

    tree = hierarchy.linkage(
        [(post.annual - post.annual.mean()) / post.annual.std() for post in posts], "ward"
    )
    groups = hierarchy.fcluster(tree, REGIONS, "maxclust")
    cases["region"] = cases["station"].map(
        {post.name: group for post, group in zip(posts, groups, strict=True)}
    )
    for label, pool in (
        ("Best variant", cases),
        ("Best not continuing", cases[~cases["method"].str.endswith("ing")]),
    ):
        held_out = []
        for region, own in pool.groupby("region"):
            best = pool[pool["region"] != region].groupby("method")["score"].mean().idxmin()
            held_out.append(own[own["method"] == best])
        found += _outcome(f"{label}, on rivers left out of the choice", pd.concat(held_out), target=True)
    return found


def independent_years() -> list[Measurement]:
    """What the prior costs where it is wrong: invented rivers with no persistence at all."""
    rng, months = np.random.default_rng(0), pd.period_range("1931-01", periods=12 * 89, freq="M")
    rivers = [Record(str(n), pd.Series(np.repeat(rng.gamma(11, size=89), 12), months)) for n in range(100)]
    return _outcome(
        "Design on invented rivers of independent years", _design_cases(rivers, ["60%", "80%"], 40)
    )


def measure() -> list[Measurement]:
    posts = ons_posts()
    return speed(posts) + across_brazil(posts) + variants(posts) + independent_years()
