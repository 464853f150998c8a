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
# reservoir moves water from the first timetable to the second, and the engineer must decide how
# large to make it. Too small, and it runs dry. Too large, and it drowns a valley and a budget for
# water that is never used.
#
# You will learn to
#
# - name the three quantities that every sizing method relates;
# - tell storage within a year from storage over years;
# - place any method in one of three families, and say what each family assumes.

# %% tags=["remove-input"]
import numpy as np

from hydrolib import Draft, sequent_peak
from hydrolib.plots.records import plot_shortfall
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import literal, number, percent
from hydrolib.records.calendar import HM3_PER_YEAR

page = Chapter("introduction", stations)

# %% [markdown]
# ## Draft, capacity and risk
#
# The **draft** is the water promised to users, often stated as a share of the river's mean flow.
# Promising the whole mean is *full regulation*; anything less is *partial regulation*. The
# **capacity** is the volume that can be stored and drawn again. The **risk** is the chance that
# the reservoir empties and the promise is broken. Fix any two, and the river fixes the third.
#
# Flows are in cubic metres a second, and volumes in cubic hectometres: 1 hm³ is a million cubic
# metres. A flow of 1 m³/s brings about 31.6 hm³ in a year.
#
# Every method keeps the same account. The storage $S_t$ at the end of a month is what was there
# before, plus the inflow $X_t$, less the release $R_t$ to the users and the spill $W_t$ from a full
# reservoir. It stays between zero and the capacity $K$:
#
# $$
# S_t = S_{t-1} + X_t - R_t - W_t, \qquad 0 \le S_t \le K .
# $$
#
# Suppose a stream brings 9 hm³ in the wet half of each year and 1 hm³ in the dry half, and a town
# takes 4 hm³ in each half. The dry half lacks 3, so a capacity of 3 hm³ is enough. Now let one
# wet season bring only 2. The reservoir must cover a dry half, that failed season and the next dry
# half: 3 + 2 + 3 = 8 hm³. One bad season has nearly tripled the dam.
#
# The 3 hm³ are *within-year* storage, which the calendar sets. The rest is *over-year* storage,
# which rare runs of bad luck set. It is the hard part, because a record holds few such runs.
#
# ## The problem on a real river
#
# Whenever the flow drops below the draft, the difference must come from storage. To see how much of
# the need the calendar explains, compare the record with a river that repeats its average year.

# %% tags=["remove-input"]
demand = Draft.parse(draft)
records = page.having(years=2, method="Telling the two kinds of storage apart")
if records:
    figure, axes = panels(len(records), columns=1, height=2.4)
    for ax, record in zip(axes, records, strict=True):
        plot_shortfall(record, demand.rates(record), ax, colour=page.colour(record))
        ax.set_title(record.name)
    page.figure(
        figure,
        "shortfall",
        f"The last years of the record against a draft of {demand}. A reservoir must supply any shaded area.",
        alt="Monthly flow with a line for the draft, shaded wherever the flow is below it.",
    )
for record in records:
    name, inflow, wanted = literal(record.name), record.volumes, demand.volumes(record)
    need = sequent_peak(inflow, wanted, season=12).capacity
    if not (inflow < wanted * (1 - 1e-9)).any():
        page.say(
            f"At **{name}** no month falls below the draft, so the record needs no storage."
        )
        continue
    typical = [
        np.tile(one.groupby(one.index.month).mean(), 2) for one in (inflow, wanted)
    ]
    seasonal = sequent_peak(*typical, cycles=1).capacity
    calendar = (
        f"would need {number(seasonal)} hm³, or {percent(seasonal / need, 0)} of that"
        if seasonal
        else "would need none: all of the need comes from months that were drier than usual"
    )
    page.say(
        f"**{name}** brings {number(record.mean_flow * HM3_PER_YEAR)} hm³ in an average year, and is below "
        f"the draft in {percent(np.mean(inflow < wanted))} of its months. The record needs "
        f"**{number(need)} hm³** of storage. A run of average years {calendar}."
    )

# %% [markdown]
# ## Three families of methods
#
# The methods share the account above. They differ in where the inflows come from.
#
# **Empirical methods use the record as it came.** Rippl (1883) read the storage from a curve of
# accumulated flow; [sequent peak](sequent_peak.ipynb) is its modern form. Stall (1962) ranked the
# record's [low flows](low_flows.ipynb) to give each drought a *return period*, the mean time between
# droughts at least as severe. These methods are quick and easy to check. But the record will not
# repeat, the answer depends on how long the gauge has stood, and one record says little about risk.
#
# **Experimental methods make more records.** Sudler (1927) wrote fifty annual flows on cards and
# dealt new records from the pack. Barnes (1954) drew from a fitted probability distribution, or
# *law*, which allows years drier than any yet seen. Fiering (1961) let each flow depend on the last.
# Today one fits a model of the river's
# [structure](structure.ipynb), sizes a reservoir on thousands of
# [synthetic records](synthetic.ipynb), and counts. The risk so found is only as good as the model.
#
# **Analytical methods calculate the probabilities directly.** [Moran](moran.ipynb) (1954) treated
# the stored volume as a *Markov chain*, whose next value depends only on its present one and on
# chance. Gomide (1975) derived the law of the
# [deepest drawdown](deficit.ipynb) in a dam's life. No random numbers blur the answer, but the inflows must
# be simple enough for the mathematics.
#
# Hurst (1951) adds a warning that touches all three. In long records, wet and dry years gather in
# longer runs than chance explains, so storage grows faster with time than independent years
# predict. The [design chapter](design.ipynb) takes this into account.
#
# ## What this book follows
#
# Leas Domínguez (1977) applied four of these methods to two Brazilian rivers, and printed both the
# data and the results. This book rebuilds that thesis and [compares its methods](comparison.ipynb).
# Four later papers add [the height of the dam](dam_sizing.ipynb), [the spillway](floods.ipynb),
# [next month's inflow](forecast.ipynb) and [droughts](droughts.ipynb).
#
# Hydrology is only one of the thesis' four criteria for a dam. The site must hold the water, the
# benefits must repay the cost, and the people of the valley must be heard. What follows says how
# much storage a promise needs. It does not say whether to make the promise.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** For the stream above, how much storage does the town need if two wet seasons in a
# row bring only 2 hm³?

# %% [markdown] tags=["solution"]
# Three dry halves lack 3 each and two failed seasons lack 2 each, which makes 13 hm³.

# %% tags=["solution"]
need = sequent_peak([9, 1, 2, 1, 2, 1, 9, 1], 4, cycles=1).capacity
print(f"{need:g} hm³")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Treat the first station's years as a pack of cards. Shuffle it 1,000 times, and find
# the storage that each order needs for a draft of 80%. How much does the order alone matter?

# %% tags=["solution"]
from hydrolib.records.calendar import month_factors

record = page.records[0]
deck = record.by_year.to_numpy() * month_factors(1, record.water_year)
shuffle = np.random.default_rng(0).permutation
if record.years >= 2:
    monthly = 0.8 * deck.mean()
    needs = sequent_peak([shuffle(deck).ravel() for _ in range(1000)], monthly).capacity
    low, high = np.quantile(needs, [0.05, 0.95])
    actual = sequent_peak(deck.ravel(), monthly).capacity
    print(f"Nine orders in ten need {number(low)} to {number(high)} hm³.")
    print(f"The true order needs {number(actual)} hm³.")

# %% [markdown] tags=["exercise"]
# **Exercise 3.** A colleague proposes to build for the worst of those shuffles, "since nothing worse
# can happen". Give two reasons to doubt it.

# %% [markdown] tags=["solution"]
# No card is drier than the driest year on record, and the river is not bound by that. Shuffling
# also breaks up runs of dry years, so if dry years tend to follow each other, most shuffles are
# kinder than the river. A true order near the top of the range in Exercise 2 is a sign of this.

# %% tags=["remove-input"]
page.references(
    "leas1977", "rippl1883", "stall1962", "sudler1927", "barnes1954", "fiering1961", "moran1954",
    "gomide1975", "hurst1951",
)  # fmt: skip
