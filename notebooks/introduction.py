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

# %% [markdown]
# # The storage problem
#
# A river delivers its water when it rains. Towns, farms and turbines want it when they need it. A
# reservoir moves water from the first timetable to the second, and the engineer must decide how large
# to make it. Too small, and it runs dry. Too large, and it drowns a valley and a budget for water that is
# never used. How large is enough?
#
# You will learn to
#
# - name the parts of a reservoir, and keep its water balance;
# - tell storage within a year from storage over years;
# - follow the ideas that led to today's methods, and find each of them in this book.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import Draft, sequent_peak, simulate
from hydrolib.plots.reservoir import plot_average_year, plot_zones
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter

page = Chapter("introduction", stations)  # reads the stations, and numbers the figures
demand, rng = Draft.parse(draft), np.random.default_rng(0)

# %% [markdown]
# ## A reservoir and its zones
#
# Not all the water behind a dam can be used. What lies below the lowest outlet is
# [dead storage](../book/glossary.md#dead-storage), where sediment settles. What rises above the full level
# is only passing through: it leaves over the [spillway](../book/glossary.md#spillway) as a flood goes by.
# Between the two is the *live storage*, which can be kept and drawn again. Its volume is the
# [capacity](../book/glossary.md#capacity), the number that this book sets out to find.

# %% tags=["remove-input"]
caption = "A reservoir in section. Only the middle zone serves in a drought."
alt = "A valley closed by a dam, its water in three layers: dead, live and flood."
page.figure(plot_zones().figure, "zones", caption, alt=alt)

# %% [markdown]
# The water promised to users is the [draft](../book/glossary.md#draft). It is often given as a share of
# the river's mean flow, since no reservoir can supply more than the mean for ever. The chance that the
# promise is broken at some time in the dam's life is the [risk](../book/glossary.md#risk). Capacity, draft
# and risk are tied together: choose any two, and the river fixes the third.
#
# Flows are in cubic metres a second, and volumes in cubic hectometres. One hm³ is a million cubic metres,
# and a flow of 1 m³/s brings about 31.6 hm³ in a year.
#
# ## The water balance
#
# Suppose a stream brings 9 hm³ in the wet half of each year and 1 hm³ in the dry half, and a town takes
# 4 hm³ in each half. The dry half lacks 3, so a capacity of 3 hm³ is enough. Now let one wet season fail,
# and bring only 2:
#
# | Season | Wet | Dry | Failed | Dry | Wet |
# |:--|--:|--:|--:|--:|--:|
# | Inflow | 9 | 1 | 2 | 1 | 9 |
# | Release | 4 | 4 | **2** | **1** | 4 |
# | Spill | 5 | 0 | 0 | 0 | 2 |
# | Storage at the end | 3 | 0 | 0 | 0 | 3 |
#
# The reservoir began full, and still the town goes short for a year. Every method in this book keeps the
# same account as this table. The storage $S_t$ at the end of step $t$ is what was there before, plus the
# inflow $X_t$, less the release $R_t$ and the [spill](../book/glossary.md#spill) $W_t$:
#
# $$
# S_t = S_{t-1} + X_t - R_t - W_t .
# $$ (introduction-balance)
#
# Two rules complete it. We release the draft $D$ if we can, and otherwise all that there is:
#
# $$
# R_t = \min(D,\; S_{t-1} + X_t) .
# $$ (introduction-release)
#
# And we spill only what would take $S_t$ above the capacity $K$. Evaporation can wait until we
# [give the lake a shape](dam_sizing.ipynb). In code, {eq}`introduction-balance` and
# {eq}`introduction-release` are a line each, and the library's `simulate` must agree with them.


# %%
def releases(inflows, D, K):
    S, released = K, []  # start full
    for X in inflows:
        R = min(D, S + X)
        S = min(S + X - R, K)  # the rest spills
        released.append(R)
    return released


stream = [9, 1, 2, 1, 9]
assert np.allclose(releases(stream, D=4, K=3), simulate(stream, 4, 3).release)
print("With 3 hm³:", releases(stream, 4, 3), " With 8 hm³:", releases(stream, 4, 8))

# %% [markdown]
# ## Two kinds of storage
#
# To keep its promise, the reservoir must cover a dry half, the failed season and the next dry half:
# 3 + 2 + 3 = 8 hm³. One bad season has nearly tripled it.
#
# The first 3 hm³ are [within-year storage](../book/glossary.md#within-year-storage): what the river would
# need if every year were its average year. The calendar sets it, and a few years of record measure it
# fairly well. The other 5 are [over-year storage](../book/glossary.md#over-year-storage): all that must be
# added because some years are drier than the average. Runs of bad luck set it, and a record holds few.
#
# We can split a real river's need in the same way. `sequent_peak`, which has
# [a lesson of its own](sequent_peak.ipynb), finds the smallest capacity that never falls short. We run it
# on the record, and then on the average year repeated.

# %%
records = page.having(years=2, method="This split", fit=demand.check_sustainable)
needs = pd.DataFrame(columns=["Whole need", "Within-year", "Over-year"], dtype=float)
for record in records:
    both = record.volumes, demand.volumes(record)  # inflow and draft, hm³ a month
    average = [np.tile(one.groupby(one.index.month).mean(), 2) for one in both]
    whole = sequent_peak(*both, season=12).capacity
    within = min(sequent_peak(*average, cycles=1).capacity, whole)
    needs.loc[record.name] = whole, within, whole - within

# %% tags=["remove-input"]
if records:
    figure, axes = panels(len(records), height=2.8)
    for ax, record in zip(axes, records, strict=True):
        plot_average_year(record, demand.rates(record), page.colour(record), ax)
    caption = "Within-year storage fills any shaded gap. A dry year asks for more."
    page.figure(figure, "year", caption, alt="Monthly flows and a line for the draft.")
    caption = f"The storage in hm³ that each record needs, for a draft of {demand}."
    page.table(needs.rename_axis("Station"), "needs", caption)

thesis_case = page.published and draft == "60%"
if thesis_case:
    share = needs["Within-year"] / needs["Whole need"]
    assert 0.2 < share.iloc[0] < 0.5 and share.iloc[1] == 0
    page.say(f"""These two Brazilian rivers will be with us throughout. The São
Francisco at Três Marias has a long dry season every year, yet the calendar explains
only {share.iloc[0]:.0%} of its need. The Iguaçu at Salto Osório has no dry season: its
average year never falls below the draft, so it needs no within-year storage at all. On
both, most of the reservoir is there for the bad years.""")

# %% [markdown]
# ## A century of ideas
#
# Over-year storage is the hard part, because it depends on droughts that have not happened yet. The
# history of the subject is a series of attempts to get round that. We tell it from chapter II of Leas
# Domínguez (1977), and the works are as cited there.
#
# ### Trust the record
#
# Rippl (1883) added up the recorded flows, drew the total against time, and read off the storage that
# would have carried a steady draft through the worst drought. Hazen (1913) put the records of different
# rivers on one scale. From his tables an engineer could find a capacity knowing only the draft and how
# variable the river was, provided that it was like the rivers he had studied.
#
# These *empirical* methods have three faults. The record will not repeat. The answer depends on how long
# the gauge has stood, which has nothing to do with how long the dam will. And no risk comes with it.
# Stall (1962) went some way on the last, by ranking the droughts of the record. Thomas (1963) turned
# Rippl's drawing into an algorithm, which could take a seasonal draft.
#
# ### Make more records
#
# If one record is too few, why not make others? Sudler (1927) wrote fifty annual flows on fifty cards,
# and dealt new records from the pack. Each needed a different reservoir, so for the first time a risk
# could be counted. But no card was drier than the driest year on record, and shuffling broke up the runs
# of dry years.
#
# Barnes (1954) mended the first fault. He fitted a probability [law](../book/glossary.md#law) to the
# flows, and drew a thousand years from it with a table of random numbers. Fiering (1961) mended the
# second, by letting each generated flow depend on the one before. These are the *experimental* methods,
# and a computer now deals the cards.
#
# ### Calculate the chances
#
# The *analytical* methods ask for the probabilities directly, with no dealing. Moran (1954) saw that, if
# the years are independent, next year's storage depends only on this year's and on chance. The share of
# years that fail then follows from a set of linear equations. Langbein (1958) treated the reservoir as a
# queue, in which water arrives at random and waits to be served, and asked what correlated inflows do
# to it. Gould (1961) brought the seasons into Moran's scheme, and Lloyd (1963) the memory of one year
# for the last.
#
# A second line began with Hurst (1951). He added up a river's departures from its mean. The *range* of
# that sum, from its highest point to its lowest, is the storage that would deliver the whole mean flow.
# Feller (1951) found the law of the range for a long run of independent years. Gomide (1975) found that of
# the deepest drawdown, which is what counts when the draft is less than the mean.
#
# Hurst's name has since become a warning to all three families. In many long records the range grows
# faster than independent years allow, because wet and dry years come in long runs. A method that forgets
# this [persistence](../book/glossary.md#persistence) builds too small.
#
# ## The map of this book
#
# Leas Domínguez applied methods of all three families to two rivers, and printed both the data and the
# results. We build those methods again, test them, and go on to a design.
#
# | The question | Where it is answered |
# |:--|:--|
# | Can I trust my data? | [Records](records.ipynb) |
# | What would the past have needed? | [Sequent peak](sequent_peak.ipynb), [low flows](low_flows.ipynb) |
# | What else might the river do? | [Structure](structure.ipynb), [synthetic records](synthetic.ipynb) |
# | How likely is a failure? | [Moran's chain](moran.ipynb), [the deepest deficit](deficit.ipynb) |
# | Which method should I believe? | [Comparison](comparison.ipynb), [fifty years on](fifty_years.ipynb) |
# | How large should I build? | [Design](design.ipynb); [demand, pooling and cost](extensions.ipynb) |
# | How high is the dam? | [Dam sizing](dam_sizing.ipynb), [floods](floods.ipynb) |
# | What can it supply? | [A real reservoir](real_reservoir.ipynb), [operating it](operating.ipynb) |
# | What is coming? | [Next month's inflow](forecast.ipynb), [droughts](droughts.ipynb) |
#
# For the shortest path to a size, read the sequent peak, synthetic records and design. Dam sizing, floods,
# next month's inflow and droughts each follow a later paper. The lessons give the right result where a
# source erred, and the [ledger](ledger.ipynb) sets what was printed against what we recompute.
#
# ## Where the balance misleads
#
# - **It takes the inflow as known.** The arithmetic is exact, but the flows are measured with error, and
#   the climate and the land that gave them can change.
# - **It takes the capacity as fixed.** Sediment fills a reservoir a little every year.
# - **It is one test of four.** The site must also hold the water, the benefits must repay the cost, and
#   the people of the valley must be heard. Hydrology says how much storage a promise needs. It does not
#   say whether to make the promise.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Find the capacity that the town needs if $m$ wet seasons fail in a row. Check
# with `releases` that it is enough for $m = 2$, and that a little less is not.

# %% [markdown] tags=["solution"]
# The drought holds $m$ failed seasons, which lack 2 each, and $m + 1$ dry halves, which lack 3 each. So
# $K = 5m + 3$. The within-year storage stays at 3, and each bad year adds 5 to the over-year storage.

# %% tags=["solution"]
drought = [9, 1, 2, 1, 2, 1, 9]
assert min(releases(drought, 4, K=13)) == 4 > min(releases(drought, 4, K=12.9))

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Be Sudler. Your pack has ten cards for the wet season: nine say 9 and one
# says 2. Deal 2,000 lives of 20 years, putting each card back, and find the risk with capacities of 3, 8
# and 13. Check: with 3, any failed season brings a shortfall, so the risk is $1 - 0.9^{20} = 88\%$.

# %% tags=["solution"]
lives = np.ones((2000, 40))  # every dry half brings 1
lives[:, ::2] = rng.choice([9] * 9 + [2], (2000, 20))
for K, about in {3: 0.88, 8: 0.3, 13: 0.07}.items():
    risk = np.mean([min(releases(life, 4, K)) < 4 for life in lives])
    print(f"Capacity {K:2}: a risk of {risk:.0%}")
    assert abs(risk - about) < 0.04

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** The town's ten-year record holds one failed season, and a councillor says that
# 8 hm³ must be safe, "since it would have seen us through the worst we have known". What do you answer?
# Would you then call 13 hm³ safe?

# %% [markdown] tags=["solution"]
# Exercise 2 uses nothing but that record, and 8 hm³ still fails in about three lives in ten. Two failed
# seasons need only come close together, before the reservoir has refilled. The risk found for 13 hm³ is
# much lower, but it is too hopeful. No card is drier than 2, the shuffle assumes that one failed season
# does not make another more likely, and "one in ten" rests on a single event.

# %% tags=["remove-input"]
page.references(
    "leas1977", "rippl1883", "hazen1913", "stall1962", "thomas1963", "sudler1927",
    "barnes1954", "fiering1961", "moran1954", "langbein1958", "gould1961", "lloyd1963",
    "hurst1951", "feller1951", "gomide1975",
)  # fmt: skip
