# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
draft = "70%"
seed = 0

# %% [markdown]
# # Operating through a drought
#
# Most reservoirs are already built. Their owners do not ask how large they should be. They ask, at the
# end of a poor rainy season, "We are at 30%. Will we get through, and what should we cut?"
#
# You will learn to
#
# - make an outlook from today's storage, and see what knowing the present drought changes;
# - explain why it can pay to ration while there is still water;
# - find the best rule for a small reservoir by dynamic programming;
# - judge a rationing rule on years that it has not seen.

# %% tags=["set-up"]
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from hydrolib import (
    Draft,
    Site,
    future_flows,
    outlook,
    rationing_rule,
    read_site,
    simulate,
)
from hydrolib.plots.style import PALETTE, decimal_years, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.sites.site import Demand

page, rng = Chapter("operating", stations), np.random.default_rng(seed)

# %% [markdown]
# ## The outlook
#
# A reservoir holds 3 units and must release 4 in the coming year. In five past years the river brought
# 0, 2, 3, 5 and 6. *Replay* each of them from today's storage, and only the first falls short: a risk
# of one in five. That is the usual practice.
#
# But suppose that this year was dry, and that on this river dry years come in runs. Then the 0 and the 2
# are likelier than the 5 and the 6, and one in five is too hopeful. So we replace the past years with $N$
# generated futures that *continue* the record, from the [design model](design.ipynb). If future $i$ first
# falls short in month $\tau_i$, the risk up to month $t$ is
#
# $$
# p_t = \frac{1}{N} \sum_{i=1}^{N} [\tau_i \le t],
# $$ (operating-risk)
#
# where the bracket is 1 if true and 0 if not.
#
# We try it on [a real reservoir](real_reservoir.ipynb) in the last years of its record, and let the
# outlook see only what was known at the time. A station with no site file gets a tank that holds eight
# months of flow. The storage at each date is that of our simulated reservoir, not an observed one.

# %%
(record, *_) = page.require(years=20, method="This lesson")
if page.published:
    site = read_site("tres-marias")
else:
    site = Site(record.name, record, live=record.mean_flow * HM3_PER_YEAR * 8 / 12)
rates = Draft.parse(draft).rates(site.record)  # fixed in m³/s from here on
site = replace(site, demands=(Demand("Supply", tuple(rates)),), rationing=())
flows = site.record.monthly
share = pd.Series(site.run().storage / site.live, flows.index)

# The rainy season ends in the month after which the lake is usually fullest.
fullest = share.groupby(flows.index.month).mean().idxmax()
dates = flows.index[flows.index.month == fullest][-7:-2]


def known_at(date):
    return replace(site, record=replace(site.record, flow=flows[:date]))


# %% [markdown]
# Equation {eq}`operating-risk` takes three lines, and `outlook` must agree with them.

# %%
then, start = known_at(dates[2]), share[dates[2]]
futures = future_flows(then.record, months=12, traces=2_000, seed=seed)
failed = then.run(futures, start=start).failed
risk = np.logical_or.accumulate(failed, axis=1).mean(axis=0)

terms = {"months": 12, "traces": 2_000, "seed": seed}
outlooks = {date: outlook(known_at(date), share[date], **terms) for date in dates}
assert np.allclose(risk, outlooks[dates[2]].months["risk"])

# %% tags=["remove-input"]
figure, (ax,) = panels(height=3.3)
for ahead in outlooks.values():
    x, band = decimal_years(ahead.months.index), 100 * ahead.months / site.live
    fan = ax.fill_between(
        x, band.p10_hm3, band.p90_hm3, color=PALETTE[4], alpha=0.4, lw=0
    )
    (replay,) = ax.plot(
        x, 100 * ahead.replay.p50_hm3 / site.live, "--", color=PALETTE[1]
    )
came = 100 * share[dates[0] - 6 : dates[-1] + 12]
(line,) = ax.plot(decimal_years(came.index), came, color=PALETTE[0])
names = ["What came", "Eight futures in ten", "Median of past years replayed"]
figure.legend([line, fan, replay], names, loc="outside upper center", ncols=3)
ax.set(xlabel="Year", ylabel="Live storage (%)")
caption = "Five outlooks of a year each, and what the reservoir then did."
page.figure(
    figure, "outlooks", caption, alt="A storage trace through five shaded fans."
)

# %%
short = pd.Series(site.run().failed, flows.index)
summary = {
    date: {
        "Storage": share[date],
        "Risk, replayed": ahead.replay["risk"].iloc[-1],
        "Risk, on futures": ahead.months["risk"].iloc[-1],
        "Safe release (m³/s)": ahead.safe_release_m3s,
        "Months that fell short": short[date + 1 : date + 12].sum(),
    }
    for date, ahead in outlooks.items()
}

# %% tags=["remove-input"]
told = pd.DataFrame(summary).T.rename_axis("End of")
caption = """The risk of a shortfall within a year. The safe release is the largest steady
one with a risk of 5% on the futures."""
page.table(told, "outlooks", caption, digits=dict.fromkeys(told.columns[:3], ".0%"))

thesis_case = page.published and (draft, seed) == ("70%", 0)
if thesis_case:
    replayed, generated, months = (told.iloc[:, n] for n in (1, 2, 4))
    lowest = outlooks[dates[1]].months["p10_hm3"].iloc[-1] / site.live
    assert generated.iloc[2] > replayed.iloc[2] + 0.1 and (months.iloc[2:] > 0).all()
    assert share[dates[2]] < lowest and told.iloc[2, 3] < 0.7 * rates[0]
    page.say(f"""This is Três Marias, releasing {rates[0]:.0f} m³/s, in the worst drought
of its record. Each year the replay expects an ordinary rainy season, and the lake to
recover. In {dates[2].year} it put the risk at {replayed.iloc[2]:.0%}; the futures, which
knew of two failed seasons, said {generated.iloc[2]:.0%}, and that the release should
come down to {told.iloc[2, 3]:.0f} m³/s. They were right, but they were no oracle. A year
earlier they gave nine chances in ten of ending above {lowest:.0%}, and the lake ended
at {share[dates[2]]:.0%}.""")

# %% [markdown]
# ## Why ration early?
#
# A reservoir has 6 units to last two dry years, and the demand is 4 in each. It can supply 4 and then 2,
# or 3 and 3. The water missing is the same, but the harm is not. A town that loses a quarter of its
# water stops washing its cars; one that loses half closes its factories. The usual way to say so is to
# square the share that is missing. A release $R$ against a demand $D$ then costs
#
# $$
# c(R) = \left( \frac{D - R}{D} \right)^2 .
# $$ (operating-penalty)
#
# Supplying 4 and 2 costs 0.25, and 3 and 3 only 0.125. Accepting a small shortage now to soften a large
# one later is called [hedging](../book/glossary.md#hedging). The catch is that the second year may be
# wet, and then the first cut was for nothing.
#
# Moran (1955) proposed a simple hedge, which the thesis gives in its section 3.4.3. With water $U$ at
# hand, try to keep a reserve $L$, but do not cut the release below a minimum $M$ for its sake:
#
# $$
# R = \min(U,\; \max(M,\; \min(D,\; U - L))).
# $$ (operating-moran)
#
# With $L = 0$ this is the *standard* rule: release the demand while there is water. But how large should
# $L$ and $M$ be, and is this even the right shape?
#
# ## The best rule, by dynamic programming
#
# Let $V_n(S)$ be the least penalty to be expected over $n$ more years, from a storage $S$. With no years
# left it is zero. With one more year to go, the inflow $X$ arrives, and we choose the release that
# balances today's penalty against what the remaining water is worth:
#
# $$
# V_{n+1}(S) = E \, \min_R \, [\, c(R) + V_n(S') \,].
# $$ (operating-bellman)
#
# Here $E$ averages over $X$, and $S' = \min(S + X - R, K)$ is what stays in a reservoir of capacity $K$.
# Apply {eq}`operating-bellman` many times and the best release for each amount of water stops changing.
# Each further year then adds the same amount to $V$, which is the mean yearly penalty of that rule.


# %%
def best_rule(p, K, D, years=200):
    """The best release for each amount of water, and its mean yearly penalty."""
    water, release, V = np.arange(K + len(p)), np.arange(D + 1), np.zeros(K + 1)
    left = water[:, None] - release
    for _ in range(years):
        cost = np.where(left < 0, np.inf, (1 - release / D) ** 2 + V[left.clip(0, K)])
        before, least = V, cost.min(axis=1)
        V = np.array([p @ least[S : S + len(p)] for S in range(K + 1)])
    return cost.argmin(axis=1), (V - before).mean()


K, D = 20, 20  # on an invented river with a mean inflow of 24
p = np.diff(stats.gamma(3, scale=8).cdf(np.arange(80) + 0.5), prepend=0, append=1)
best, promised = best_rule(p, K, D)
water = np.arange(len(best))
rules = {
    "Standard": np.minimum(water, D),
    "Moran's, L = 8 and M = 16": np.minimum(water, np.clip(water - 8, 16, D)),
    "Best": best,
}

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.9)
for (name, releases), style in zip(rules.items(), (":", "--", "o-"), strict=True):
    ax.plot(water[:41], releases[:41], style, label=name, ms=3)
ax.set(xlabel="Water at hand (units)", ylabel="Release (units)")
ax.set_yticks(range(0, 21, 5))
ax.legend()
caption = """Three rules. The best one releases all of a small supply, and above
that shares each extra unit between today and the future."""
page.figure(figure, "rules", caption, alt="Three rising lines that level off at 20.")

# %% [markdown]
# Now run all three rules through the same long sequence of inflows. The standard rule must agree with
# `simulate`, and the best rule should deliver the penalty that it promised.


# %%
def penalty(releases, inflow):
    S, total = K, 0
    for X in inflow:
        R = releases[S + X]
        S, total = min(S + X - R, K), total + (1 - R / D) ** 2
    return total / len(inflow)


inflow = rng.choice(len(p), 200_000, p=p)
library = np.mean((simulate(inflow, D, K).shortfall / D) ** 2)
assert np.isclose(penalty(rules["Standard"], inflow), library)
for name, releases in rules.items():
    print(f"{name}: {penalty(releases, inflow):.4f} a year")
print(f"The programme promised {promised:.4f}")

# %% [markdown]
# ## A rule that an operator can use
#
# A real reservoir has seasons, a lake and a river with a long memory, and the programme would need a
# state for each. Operators also want something simpler than a table of releases. So they use *zones*:
# below this storage in this month, supply that share of the demand.
#
# `rationing_rule` searches for the zones with the least penalty {eq}`operating-penalty` on generated
# futures. We let it see the record only up to the first of our five dates, and then run its rule through
# what came.

# %%
found = rationing_rule(known_at(dates[0]), zones=2, traces=300, seed=seed)
later = flows[dates[0] + 1 :]
runs = {
    name: site.run(later, later.index[0], start=share[dates[0]], rationing=zones)
    for name, zones in {"No rule": (), "With the rule": found.rationing}.items()
}
print(found.to_toml() or "No rule helps.")

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.8)
for name, run in runs.items():
    supplied = 100 * run.release / np.where(run.asked > 0, run.asked, np.nan)
    label = f"{name}: penalty {run.penalty:.1f}"
    ax.step(decimal_years(later.index), supplied, where="mid", label=label)
ax.set(xlabel="Year", ylabel="Demand supplied (%)", ylim=(0, 105))
figure.legend(loc="outside upper center", ncols=2)
caption = "The years that the search did not see, with and without its rule."
page.figure(figure, "supplied", caption, alt="Two stepped lines of the share supplied.")

names = ["Penalty", "Months short", "Water supplied", "Supplied in the worst month"]
scores = found.futures.set_axis(names, axis=1).rename_axis("Operation")
caption = f"""Means over {found.traces:,} futures of {found.horizon} years that the search
did not see. Perfect foresight knows every inflow to come, so no rule can beat it."""
page.table(scores, "scores", caption, digits=dict.fromkeys(names[1:], ".1%"))
if thesis_case:
    plain, ruled = runs.values()
    dry = [run.balance.ran_dry.sum() for run in runs.values()]
    assert ruled.penalty < 0.85 * plain.penalty and 0 < dry[1] < dry[0]
    assert ruled.failed.sum() > plain.failed.sum() and later.mean() < rates[0]
    page.say(f"""At Três Marias the rule would have cut the months with an empty lake
from {dry[0]} to {dry[1]}. The price is {ruled.failed.sum()} months of short supply
instead of {plain.failed.sum()}. It softens this drought and does not defeat it: the
river brought {later.mean():.0f} m³/s over those years, against a demand of
{rates[0]:.0f}.""")

# %% [markdown]
# ## Where the method misleads
#
# - **A rule makes no water.** It trades a few deep shortages for many shallow ones, and spills a little
#   more. If the demand is above what the river brings, only a lower demand will do.
# - **The square is a choice.** If harm were proportional to the water missing, the standard rule would be
#   best. Ask the users what a cut costs them.
# - **A rule fitted to the record flatters itself.** It learns the dates of one drought. Judge it on
#   other years.
# - **A safe release is safe for its horizon only.** It may leave the lake empty on the last day. Look
#   two years ahead, and look again every month.
# - **The outlook reads the river, not the sky.** It uses no forecast of rain.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** A reservoir has $W$ units, with $W < 2D$. Next year brings nothing with a chance
# $q$, and otherwise plenty. Find the release this year that minimises the expected penalty
# {eq}`operating-penalty` of both years. Check it for $W = 6$, $D = 4$ and $q = 0.5$ by trying many releases.

# %% [markdown] tags=["solution"]
# The expected penalty is proportional to $(D - R)^2 + q\,(D - W + R)^2$. Its derivative is zero when
# $D - R = q\,(D - W + R)$, so $R = D - q\,(2D - W)/(1 + q)$, or all of $W$ if that is less. A certain
# drought splits the shortage evenly, and an impossible one calls for no cut. Here $R = 10/3$.

# %% tags=["solution"]
R = np.linspace(2, 4, 601)
assert np.isclose(R[np.argmin((4 - R) ** 2 + 0.5 * (4 - 6 + R) ** 2)], 10 / 3)

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Search over whole values of $L$ and $M$ for the best rule of Moran's shape,
# {eq}`operating-moran`, on the first 5,000 of the invented inflows. Check that it is no worse than the
# standard rule. How much of the best rule's gain does it get?

# %% tags=["solution"]
tried = {
    (L, M): penalty(np.minimum(water, np.clip(water - L, M, D)), inflow[:5_000])
    for L in range(0, 21, 2)
    for M in range(14, D + 1)
}
(L, M), standard = min(tried, key=tried.get), tried[0, D]
part = (standard - tried[L, M]) / (standard - penalty(best, inflow[:5_000]))
print(f"L = {L} and M = {M} get {part:.0%} of the gain.")
assert part > 0.5

# %% [markdown] tags=["solution"]
# Two numbers get most of it. That is why simple zones, with well-chosen triggers, are good enough.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** At the second of the five dates, a manager wants to release the safe amount for
# twelve months. Find the safe release for 24 and 36 months too. Which would you advise?

# %% tags=["solution"]
for months in (12, 24, 36):
    ahead = outlook(known_at(dates[1]), share[dates[1]], months=months, traces=2_000)
    print(f"{months} months: {ahead.safe_release_m3s:.3g} m³/s")

# %% [markdown] tags=["solution"]
# A longer horizon can only lower the figure, because the same stored water must cover more months. The
# twelve-month release spends the whole lake in a bad year, and leaves nothing for a second one. Advise a
# longer horizon, and raise the release when the rains allow.

# %% tags=["remove-input"]
page.references("leas1977", "moran1955", "ons2020")
