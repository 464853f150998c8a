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
swing = 0.5  # how far a seasonal draft rises above its mean

# %% [markdown]
# # Sequent peak: the storage a record needs
#
# A town wants a steady supply from a river. Had its reservoir stood through the whole record, how large
# must it have been never to run dry? You could try one capacity after another. The
# [sequent peak](../book/glossary.md#sequent-peak) method gives the exact answer at the first attempt, and
# most of the later lessons build on it.
#
# You will learn to
#
# - find the storage by hand, by a recursion and from a mass curve;
# - find the drought that sets the size, and the price of each extra unit of draft;
# - allow for a seasonal demand and for linked reservoirs, and say what the answer does not promise.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import Draft, sequent_peak, simulate
from hydrolib.plots.mass_curve import plot_mass_curve, plot_peaks
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.storage.storage_draft import record_need, seasonal_draft
from hydrolib.storage.system import capacity_schedule

page = Chapter("sequent_peak", stations)  # reads the stations, and numbers the figures
demand, rng = Draft.parse(draft), np.random.default_rng(0)

# %% [markdown]
# ## Measure from the top
#
# We cannot follow the storage without knowing the capacity. But we can follow the *empty space*. Imagine
# a reservoir with no bottom, start it full, and keep one number: how far below full it stands. This is
# the [deficit](../book/glossary.md#deficit). A month that brings less than the
# [draft](../book/glossary.md#draft) deepens it. A wetter month reduces it, but never below zero, because a
# full reservoir spills. With a draft of 3 a month:
#
# | Month | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 |
# |:--|--:|--:|--:|--:|--:|--:|--:|--:|
# | Inflow | 6 | 1 | 1 | 4 | 1 | 1 | 9 | 9 |
# | Draft less inflow | −3 | 2 | 2 | −1 | 2 | 2 | −6 | −6 |
# | Deficit | 0 | 2 | 4 | 3 | 5 | **7** | 1 | 0 |
#
# The water never falls more than 7 below full, so that is where to put the bottom. Each dry spell lacks
# only 4, but month 4 does not refill the reservoir, and the two act as one drought. Months 2 to 6, from
# full to empty, are the [critical period](../book/glossary.md#critical-period).
#
# ## The recursion
#
# In a reservoir of capacity $K$ that never fails, the storage gains the inflow $X_t$, loses the draft
# $D_t$, and stops at full: $S_t = \min(S_{t-1} + X_t - D_t,\, K)$. Subtract both sides from $K$, and write
# $d_t = K - S_t$ for the deficit. The capacity drops out:
#
# $$
# d_t = \max(d_{t-1} + D_t - X_t,\; 0).
# $$ (sequent-peak-deficit)
#
# We start full, with $d_0 = 0$. The storage stays at or above zero as long as $K \ge d_t$ in every month,
# so the smallest capacity that will do is
#
# $$
# d^* = \max_t \, d_t .
# $$ (sequent-peak-capacity)
#
# Here are {eq}`sequent-peak-deficit` and {eq}`sequent-peak-capacity` in code. The library must agree, and a
# simulated reservoir must just get through with this capacity and fail with any less.


# %%
def deficits(X, D):
    d = [0]
    for shortfall in D - np.asarray(X):
        d.append(max(d[-1] + shortfall, 0))
    return np.array(d[1:])


X = np.array([6, 1, 1, 4, 1, 1, 9, 9])
print(deficits(X, D=3))
assert deficits(X, 3).max() == sequent_peak(X, 3, cycles=1).capacity == 7
assert simulate(X, 3, 6.99).failed.any() and not simulate(X, 3, 7).failed.any()

# %% [markdown]
# ## The same answer, drawn
#
# Rippl (1883) found this number with a pencil. Add up inflow less draft to get the
# [mass curve](../book/glossary.md#mass-curve), $M_t$, starting from $M_0 = 0$. Whenever the curve reaches a
# new high, the reservoir is full. Until it next does so nothing spills, so the reservoir falls and rises
# exactly as the curve does:
#
# $$
# d_t = \max_{s \le t} M_s - M_t .
# $$ (sequent-peak-mass)
#
# A drawdown thus runs from one peak to the next, or *sequent*, peak that is higher. That gave the name to
# the algorithm of Thomas (1963).

# %% tags=["remove-input"]
caption = "The small case. Deficits hang from the peak; the longest is the capacity."
figure = plot_peaks(sequent_peak(X, 3, cycles=1)).figure
page.figure(figure, "peaks", caption, alt="A curve that dips 7 below its first peak.")

# %% [markdown]
# ## One pass or two
#
# A record may stop in the middle of a drought. The inflows 1, 9, 9, 1 with a draft of 4 need only 3, but
# they leave the reservoir empty, and we gave it a full start for nothing. Thomas therefore runs the record
# twice, so that a drought at its end joins one at its start. The need is then 6.
#
# In this book *the sequent peak* of a record means two passes, which is what `sequent_peak` does unless
# told otherwise. We say *one pass* when the reservoir starts full and lives through the inflows once, as a
# dam does through its future. The two differ only if the second pass opens with a deficit.
#
# It is often said that the need can only grow as a record lengthens. That holds for one pass at a fixed
# draft, where a new month adds one more candidate to {eq}`sequent-peak-capacity`. It fails for two passes,
# since a wet month can come between the two ends. And it fails for a draft given as a share of the mean,
# since a dry month lowers the draft itself:

# %%
for inflow in [1, 9, 9, 1], [1, 9, 9, 1, 9], [1, 9, 9, 1, 4]:
    twice = deficits(inflow * 2, D=4).max()
    share = deficits(inflow, D=0.8 * np.mean(inflow)).max()
    print(f"{inflow}: two passes at 4 need {twice}; one at 80% needs {share:.2f}")
    assert twice == sequent_peak(inflow, 4).capacity

# %% [markdown]
# ## A real river
#
# A record gives its inflows in hm³ a month, and a `Draft` gives the volume wanted in each of those months.
# `record_need` runs the two passes and dates the critical period. If the record is not a whole number of
# years, the second pass starts at the calendar month that follows the last, to keep the seasons in order.

# %%
records = page.require(years=1, method="The sequent peak", fit=demand.check_sustainable)
needs = pd.DataFrame([record_need(record, demand) for record in records])
needs.index = pd.Index([record.name for record in records], name="Station")
needs["once"] = [deficits(r.volumes, demand.volumes(r)).max() for r in records]

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=2.9)
for ax, record in zip(axes, records, strict=True):
    peak = sequent_peak(record.volumes, demand.volumes(record), season=12)
    plot_mass_curve(record, peak, page.colour(record), ax, close_up=True)
    ax.set_title(record.name)
caption = """The mass curve around the critical period, which is shaded. The bar is the
capacity. A dotted line, if there is one, marks the start of the second pass."""
page.figure(figure, "mass-curve", caption, alt="Summed inflow less draft, by year.")
headings = {"capacity_hm3": "Sequent peak (hm³)", "once": "One pass (hm³)"}
headings |= {"months": "Critical months", "first": "From", "last": "To"}
caption = f"The storage that each record needs for a draft of {demand}."
page.table(needs[list(headings)].rename(columns=headings), "needs", caption)

# %% [markdown]
# Look first at the length of the critical period. If it is more than a year, all four seasons went by
# without refilling the reservoir. Then compare the two capacities. Where two passes need more, the critical
# period joins the end of the record to its start, in a drought that the river never gave. Its last
# month then has the date that it bore in the first pass.
#
# ## The price of each extra unit of draft
#
# Repeat the calculation for other drafts, and you have the *storage–draft curve*. We measure storage in
# years of mean flow, so that rivers of any size can share a figure.
#
# Nothing in {eq}`sequent-peak-deficit` needs the draft to be steady, either. Irrigation asks for most when
# the river has least. So we also keep the yearly total fixed, let the demand swing above and below its
# mean, and put its peak in each month in turn.

# %%
by_share = pd.DataFrame(index=range(10, 101, 5))
by_peak = pd.DataFrame(index=range(1, 13))
for record in records:
    rate = demand.mean_rate(record)
    steady = [Draft.parse(f"{share}%") for share in by_share.index]
    seasonal = [seasonal_draft(record, rate, swing, month) for month in by_peak.index]
    for curves, drafts in (by_share, steady), (by_peak, seasonal):
        curves[record.name] = [record_need(record, d)["capacity_years"] for d in drafts]

# %% tags=["remove-input"]
figure, (left, right) = panels(2)
look = {"color": [page.colour(r) for r in records], "marker": "o"}
by_share.plot(ax=left, xlabel="Steady draft (% of the mean flow)", **look)
by_peak.plot(ax=right, xlabel="Month of the highest demand", legend=False, **look)
for ax in left, right:
    ax.set(ylabel="Storage (years of mean flow)", ylim=(0, 1.05 * ax.get_ylim()[1]))
caption = f"""Left: the storage–draft curve. Right: a draft that averages {demand}, and
swings {swing:.0%} either side of that."""
page.figure(figure, "curves", caption, alt="Storage against draft, and against month.")

thesis_case = page.published and (draft, swing) == ("60%", 0.5)
if thesis_case:
    at_60, at_90 = by_share.loc[60], by_share.loc[90]
    months, ratio = needs.months, by_peak.max() / by_peak.min()
    assert np.ptp(at_60) < 0.01 and months.iloc[0] > 2 * months.iloc[1] > 24
    assert at_90.iloc[0] > 1.5 * at_90.iloc[1] and ratio.iloc[0] > ratio.iloc[1]
    drought = record_need(records[0], Draft.parse("90%"))
    assert drought["first"].year <= 1953 and drought["last"].year >= 1959
    page.say(f"""At 60% both rivers need {at_60.mean():.2f} years of flow, but through
different droughts. Salto Osório's is sharp, and over in {months.iloc[1]} months. That
of Três Marias takes {months.iloc[0]}, because its wet seasons, even poor ones, win back
part of each dry season's loss. Raise the draft and the rivers part. At 90% Três Marias
never recovers between the dry years of the 1950s, and needs {at_90.iloc[0]:.1f} years
of flow against {at_90.iloc[1]:.1f}. The timing of the demand matters more there too:
the worst month for its peak takes {ratio.iloc[0]:.1f} times the storage of the best,
against {ratio.iloc[1]:.1f} at Salto Osório, which has no regular dry season.""")

# %% [markdown]
# The storage–draft curve never gets flatter as the draft rises. Each extra unit of draft must be stored for
# every month of the critical period, and a larger draft joins droughts into longer ones. The last tenth of
# a river is the dearest.
#
# ## Several reservoirs
#
# If canals or pumps let several sites share their water, they act as one reservoir. Add the inflows, add
# the drafts, and use the same recursion. A flood at one site can then make up for a drought at another.
#
# Young and Puentes (1969) also ask *when* the capacity is needed, since a dam built later costs less. For
# each fall of the mass curve, look back to the last time that the curve was lower still. Filling must begin
# then, so the room must exist by then. Take two sites with drafts of 2 and 1:

# %%
sites = np.array([[4, 0, 5, 0, 6, 1, 0, 4], [1, 2, 1, 2, 1, 0, 2, 2]])
schedule = capacity_schedule(sites, [[2], [1]])
print("Apart:", deficits(sites[0], 2).max(), "+", deficits(sites[1], 1).max())
print("Mass curve of the totals:", schedule.mass)
print("Capacity needed by then: ", schedule.capacity)
assert schedule.final_capacity == deficits(sites.sum(axis=0), 3).max() == 3

# %% [markdown]
# The lists start at month 0. The curve falls from 7 to 4 in month 7, and was last below 4 in month 4. So a
# capacity of 1 will do at first, and 3 must stand by the end of month 4. The method gives only the total,
# and does not say where to build it.
#
# ## Where the method misleads
#
# - **It states no risk.** The answer is exact for one sequence of flows, which will not come again.
#   [Synthetic records](synthetic.ipynb) supply other sequences.
# - **It depends on the length of the record.** A longer record is more likely to hold a severe drought,
#   and the age of a gauge has nothing to do with the life of a dam.
# - **One drought decides.** At a fixed draft, a gauging error in the critical period goes straight into
#   the answer, and the other years only have to be less bad.
# - **It allows no failure at all.** Accepting a rare shortfall often saves much of the storage, as the
#   [low flows](low_flows.ipynb) show.
#
# The thesis draws the same *volume* in every month, where we draw the same *rate*, so
# [its tables](replication/thesis_sequent_peak.ipynb) differ a little from ours.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Use {eq}`sequent-peak-mass` to show that $d^*$ is the largest total of
# $D_t - X_t$ over any run of months. Deduce the slope of the storage–draft curve. Check it on the small
# case, by raising the draft from 3 to 3.1.

# %% [markdown] tags=["solution"]
# By {eq}`sequent-peak-mass`, $d^*$ is the largest $M_s - M_t$ with $s \le t$, which is the total of draft
# less inflow from month $s + 1$ to month $t$. For a run of $\ell$ months that total is a straight line in
# $D$, with slope $\ell$. The curve is the highest of these lines, so its slope is the length of the
# critical period, and can only rise. Here that is 5 months, and the need grows by 0.5.

# %% tags=["solution"]
assert np.isclose(deficits(X, 3.1).max() - deficits(X, 3).max(), 5 * 0.1)

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Write `critical_period(X, D)`, which gives the first and last step of the
# deepest drawdown, counted from 0. Check it on the small case against the library's
# `sequent_peak(X, 3).critical_period()`.


# %% tags=["solution"]
def critical_period(X, D):
    d = deficits(X, D)
    first = last = d.argmax()
    while first > 0 and d[first - 1] > 0:  # walk back until the reservoir is full
        first -= 1
    return first, last


library = sequent_peak(X, 3).critical_period()
assert critical_period(X, 3) == (library.first, library.last) == (1, 5)

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** A consultant sizes a dam on one pass of a 30-year record, and reports that it
# "will not fail". Test this on a river whose yearly flows are independent, with a gamma law of mean 1 and
# standard deviation ⅓, and a draft of 0.8. How often does the dam fail in the next 30 years? And in 100?

# %% tags=["solution"]
past, future = rng.gamma(9, 1 / 9, (4000, 30)), rng.gamma(9, 1 / 9, (4000, 100))
built = sequent_peak(past, 0.8, cycles=1).capacity
for life, about in {30: 0.5, 100: 0.78}.items():
    risk = np.mean(sequent_peak(future[:, :life], 0.8, cycles=1).capacity > built)
    print(f"It fails within {life} years in {risk:.0%} of the trials.")
    assert abs(risk - about) < 0.03

# %% [markdown] tags=["solution"]
# Half the dams fail within 30 years. No simulation was needed for that: of two equal stretches of one
# unchanging river, each is as likely as the other to hold the worse drought. Over a century more than
# three in four fail. "Would not have failed" is all that the consultant can say. A capacity with a stated
# risk comes from [the design model](design.ipynb).

# %% tags=["remove-input"]
page.references("leas1977", "rippl1883", "thomas1963", "young1969")
