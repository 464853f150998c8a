# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
draft = "60%"
longest = 60  # months: the longest drought studied
duration = 30  # months: the droughts shown one by one

# %% [markdown]
# # Low flows: storage for a drought of given rarity
#
# The [sequent peak](sequent_peak.ipynb) sizes a reservoir for the worst drought on record. An owner who can
# bear a shortage now and then will ask what it would save to build for the second worst, or the fourth.
# Stall (1962) answers by ranking the record's dry spells.
#
# You will learn to
#
# - separate the low-flow events of a record, and rank them;
# - turn each rank into a capacity and a return period;
# - test by simulation what that return period promises.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import Draft, low_flows, sequent_peak, simulate
from hydrolib.plots.low_flows import plot_events, plot_mass_curves
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter

page = Chapter("low_flows", stations)  # reads the stations, and numbers the figures
demand = Draft.parse(draft)

# %% [markdown]
# ## Ranking dry spells by hand
#
# Pick a duration, say two months, and find the driest two months in a row.
#
# | Month | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 |
# |:--|--:|--:|--:|--:|--:|--:|--:|--:|
# | Inflow | 6 | 1 | 1 | 4 | 1 | 2 | 9 | 8 |
#
# Months 2 and 3 bring 2. They are the *low-flow event* of rank 1. Strike them out, so that no month is
# counted twice, and look again. Months 5 and 6 bring 3, and take rank 2.
#
# Which duration should we pick? A short drought is intense, and a long one is mild but goes on. We cannot
# know beforehand which will ask more of the reservoir, so we try them all. Set the driest event of each
# duration against a [draft](../book/glossary.md#draft) of 3 a month:
#
# | Duration | 1 | 2 | 3 | 4 | 5 | 6 |
# |:--|--:|--:|--:|--:|--:|--:|
# | Draft | 3 | 6 | 9 | 12 | 15 | 18 |
# | Driest inflow | 1 | 2 | 6 | 7 | 9 | 15 |
# | Shortfall | 2 | 4 | 3 | 5 | **6** | 3 |
#
# The reservoir must cover the largest shortfall, 6, which comes at a *critical duration* of five months.
# The second-driest events give the capacity of rank 2 in the same way.
#
# ## From ranks to capacities
#
# Let $V_i(\ell)$ be the volume of the event of rank $i$ among those that last $\ell$ months. A reservoir
# that enters it full must supply $\ell D$, where $D$ is the draft of one month, and receives $V_i(\ell)$.
# To survive such an event of any duration up to a limit $L$, it needs
#
# $$
# K_i = \max_{\ell \le L} \, \bigl[\, \ell D - V_i(\ell) \,\bigr].
# $$ (low-flows-capacity)
#
# In a record of $n$ years, $i$ events were at least that dry. The mean time between them is their
# [return period](../book/glossary.md#return-period),
#
# $$
# T_i = n / i .
# $$ (low-flows-period)
#
# In code, we sum every window of $\ell$ months, take the smallest, and strike out the windows that overlap
# it. A list ends when no window is left, or with the first event that brings the mean flow, which is no
# drought. Long durations run out first, and {eq}`low-flows-capacity` then passes over them.


# %%
def events(X, months):
    """The volumes of the low-flow events of one duration, driest first."""
    sums, found = np.convolve(X, np.ones(months), "valid"), []
    while np.isfinite(sums.min()):
        start = sums.argmin()
        found.append(sums[start])
        if found[-1] >= months * np.mean(X):
            break
        sums[max(start - months + 1, 0) : start + months] = np.inf  # struck out
    return found


def stall(X, D, rank, L):
    lists = {months: events(X, months) for months in range(1, L + 1)}
    gaps = [months * D - V[rank - 1] for months, V in lists.items() if len(V) >= rank]
    return max([0, *gaps])


X = [6, 1, 1, 4, 1, 2, 9, 8]
ours = [stall(X, D=3, rank=rank, L=8) for rank in (1, 2)]
print(f"Rank 1 needs {ours[0]:g}, and rank 2 needs {ours[1]:g}.")
assert ours == low_flows(X).storage(3)["capacity"].head(2).tolist() == [6, 3]

# %% [markdown]
# ## The droughts of a real river
#
# `low_flows` makes the same lists for every duration at once. The method knows no calendar, so it takes
# the same draft volume in every month, and a seasonal draft enters only through its mean.

# %%
records = page.require(years=4, method="Stall's method", fit=demand.check_sustainable)
lows = {record: low_flows(record.volumes, longest) for record in records}
drafts = {record: demand.volumes(record).mean() for record in records}  # hm³ a month

# %% tags=["remove-input"]
months = min(duration, *(low.longest for low in lows.values()))
figure, axes = panels(len(records), columns=1, height=2.3)
for ax, (record, low) in zip(axes, lows.items(), strict=True):
    plot_events(low, months, ax, colour=page.colour(record)).set_title(record.name)
caption = f"""The events of {months} months, with their ranks. The dashed line is what
that many months bring on average."""
page.figure(figure, "events", caption, alt="A bar for each event, along the years.")

# %% [markdown]
# Now fix the rank and let the duration vary. The next figure is {eq}`low-flows-capacity` drawn: the draft
# is a straight line, each rank is a curve, and its capacity is the widest gap below the line.

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.7)
for ax, (record, low) in zip(axes, lows.items(), strict=True):
    plot_mass_curves(low, drafts[record], ax, ranks=(1, 4)).set_title(record.name)
caption = f"Ranks 1 and 4 against a draft of {demand}. The bar is rank 1's capacity."
page.figure(figure, "gaps", caption, alt="Volume against duration, and the draft line.")

# %% [markdown]
# ## Test the promise
#
# It is tempting to tell the owner that a reservoir built for the ten-year drought fails one year in ten.
# The thesis reads it so, and takes $1 - 1/T$ for the [reliability](../book/glossary.md#reliability). By
# {eq}`low-flows-period`, rank $i$ should then fail in no more than $i$ years of the record. We can find out:
# build each capacity, run the record through it, and count.

# %%
rows = {}
for record, low in lows.items():
    ranked = low.storage(drafts[record]).filter([1, 2, 4, 8], axis=0)
    for rank, row in ranked.query("return_period >= 1").iterrows():
        run = simulate(record.volumes, drafts[record], row.capacity)
        rows[record.name, rank] = {
            "Return period (years)": row.return_period,
            "Critical months": row.duration,
            "Capacity (hm³)": row.capacity,
            "Years that fail": record.volumes.index.year[run.failed].nunique(),
        }

# %% tags=["remove-input"]
table = pd.DataFrame(rows).T.rename_axis(["Station", "Rank"])
caption = f"Stall's capacities for a draft of {demand}, tried on the record."
page.table(table, "ranks", caption, digits={"Return period (years)": 1})

thesis_case = page.published and (draft, longest) == ("60%", 60)
if thesis_case:
    K, failed = table["Capacity (hm³)"].unstack(), table["Years that fail"].unstack()
    saved, names = 1 - K[2] / K[1], [record.name for record in records]
    (little, much), (kept, broken) = saved[names], failed[4][names]
    assert little < 0.1 < 0.3 < much and kept <= 4 < broken
    page.say(f"""Giving up the worst drought saves {much:.0%} of the reservoir at Salto
Osório, where that drought stands alone. At Três Marias it saves only {little:.0%},
because the second was nearly as bad as the first. Rank 4 keeps its promise there, with
{kept:.0f} failed years. At Salto Osório it fails in {broken:.0f}.""")

# %% [markdown]
# Wherever the last column is above the rank, the promise is broken. A return period counts *droughts*, and
# one drought can empty the reservoir in several years running. The method also takes the reservoir to be
# full when each event begins. Both matter little on a river that refills it every year. On an
# [ephemeral river](../book/glossary.md#ephemeral-river), which may wait years for a flood, they matter a
# great deal, and a draft read from Stall's curves must never be promised without a simulation.
#
# ## What the limit on duration costs
#
# With no limit, rank 1 searches every run of months for the largest shortfall. So does one pass of the
# sequent peak, and the two must agree. With a limit they agree only while the
# [critical period](../book/glossary.md#critical-period) fits inside it. A higher draft lengthens that
# period, so we compare them over a range of drafts. If rank 1 failed in the table above, this is why.

# %%
assert stall(X, D=3, rank=1, L=len(X)) == sequent_peak(X, 3, cycles=1).capacity
missed = pd.DataFrame(0.0, range(10, 101, 5), [record.name for record in records])
for record, low in lows.items():
    for share in missed.index:
        D = share / 100 * low.mean
        if need := sequent_peak(record.volumes, D, cycles=1).capacity:
            found = low.storage(D).loc[1, "capacity"]
            missed.loc[share, record.name] = round(100 * (1 - found / need), 6)

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.7)
missed.plot(ax=ax, color=[page.colour(r) for r in records], marker="o", clip_on=False)
ax.set(xlabel="Draft (% of the mean flow)", ylabel="Storage missed (%)")
ax.set_ylim(0, max(10, 1.1 * missed.max(axis=None)))
caption = "How far rank 1 falls below the storage that one pass of the record needs."
page.figure(figure, "limit", caption, alt="The share of storage missed, by draft.")
if thesis_case:
    assert missed.loc[:70].max(axis=None) == 0 == missed.loc[90].iloc[1]
    assert missed.loc[90].iloc[0] > 20 and missed.loc[100].min() > 20
    page.say(f"""The thesis stops at 60 months, which is harmless up to a draft of 70%.
At 90% it leaves Três Marias {missed.loc[90].iloc[0]:.0f}% short, since the dry years of
the 1950s then act as one long drought. Salto Osório's worst drought still fits. At 100%
both are short. The thesis notices only this last gap, and
[gives it another cause](replication/thesis_low_flows.ipynb).""")

# %% [markdown]
# ## Where the method misleads
#
# - **The limit errs on the unsafe side.** It once saved computer time. Today, pass `longest=None`.
# - **A return period is not a reliability.** For the storage that fails in a stated share of the record's
#   years, use `storage_for`, which simulates.
# - **The ranks are not separate droughts.** Events are kept apart only within one duration. The same dry
#   year may be rank 2 at eight months and rank 4 at five.
# - **Nothing is rarer than the record.** The longest return period is $n$ years, and rests on one event.
#   Droughts that last years are too few to give frequencies at all.
#
# The method serves best where the reservoir refills every year. Joy and McMahon (1972) found that it
# overstates the storage for short critical periods, and understates it for long ones. To go beyond the
# record we need a model of the river, and that begins with [its structure](structure.ipynb).

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Suppose that the $T$-year drought has a chance $1/T$ of coming in any year,
# whatever happened before. Find the chance of meeting it in a life of $N$ years. Check your formula for
# $T = N = 40$ by drawing random numbers.

# %% [markdown] tags=["solution"]
# Each year escapes with a chance $1 - 1/T$, so all of them do with a chance $(1 - 1/T)^N$. The risk is one
# less that. A dam built for the 40-year drought has nearly two chances in three of meeting it in 40 years.

# %% tags=["solution"]
met = (np.random.default_rng(0).random((20_000, 40)) < 1 / 40).any(axis=1)
print(f"Simulated: {met.mean():.3f}. By the formula: {1 - (1 - 1 / 40) ** 40:.3f}.")

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Turn {eq}`low-flows-capacity` round. Write `largest_draft(X, K, L)`, the draft
# for which rank 1 needs a capacity $K$. Check that a capacity of 6 gives back the draft of 3 in the small
# case.

# %% [markdown] tags=["solution"]
# We need $\ell D - V_1(\ell) \le K$ for every duration, so $D$ is the smallest of $[K + V_1(\ell)] / \ell$.


# %% tags=["solution"]
def largest_draft(X, K, L):
    return min((K + events(X, months)[0]) / months for months in range(1, L + 1))


assert largest_draft(X, K=6, L=8) == low_flows(X).supported_draft(6)[1] == 3

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** A desert creek brings one flood of 96 hm³ every eighth year, and nothing between.
# A site holds 60 hm³. On forty years of record, with the usual limit of 60 months, what draft does Stall's
# method offer against the worst drought? Would you promise it?

# %% tags=["solution"]
creek = np.tile([96] + [0] * 95, 5)
offers = {L: low_flows(creek, L).supported_draft(60)[1] for L in (60, None)}
fails = [1 - simulate(creek, D, 60).annual_reliability for D in offers.values()]
for (L, D), share in zip(offers.items(), fails, strict=True):
    print(f"Limit {L}: {D:.2f} hm³ a month, which fails in {share:.0%} of the years.")
assert offers[60] == creek.mean() and np.allclose(fails, [3 / 8, 0])

# %% [markdown] tags=["solution"]
# No. The method offers the whole mean flow, 1 hm³ a month, because it never looks at a drought of more than
# 60 months. The real one lasts 95, and the reservoir is dry for three years in eight. A critical duration
# at or near the limit is a warning. Without the limit the offer falls to 60/95, and holds.

# %% tags=["remove-input"]
page.references("leas1977", "stall1962", "joy1972")
