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
horizon = 50  # years
traces = 4000
seed = 0

# %% [markdown]
# # Five methods, one river
#
# Five engineers size the same reservoir, each by a method of the preceding chapters, and they bring
# five answers. Who is right? Often all of them are, because they were not asking the same question.
#
# You will learn to
#
# - put the methods in common units and read them on one plot;
# - trace each gap between them to one assumption;
# - choose the method that fits a decision;
# - test the conclusions of a study against its own methods.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib import fit_model
from hydrolib.plots.comparison import plot_comparison
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, number, percent, plural
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.replication.thesis import conclusions

page = Chapter("comparison", stations)

# %% [markdown]
# ## The idea
#
# A river brings 5 in each wet half-year and 1 in each dry one, and the draft is 2 per half-year.
#
# - Step by half-years, and each dry season lacks 1. The storage needed is **1**.
# - Step by years, and 6 comes in while 4 goes out. The storage needed is **0**.
# - Let the year's inflow all arrive before any is released, as Moran does. The reservoir must hold **4**.
#
# No sum is wrong. The answers differ by what each takes the river and the reservoir to be.
#
# | Method | Flows | Step | Its capacity is |
# |:--|:--|:--|:--|
# | [Low flows](low_flows.ipynb) | the record | month | the shortfall of the worst spell of up to 60 months |
# | [Sequent peak](sequent_peak.ipynb) | the record | month | the deepest deficit on record |
# | [Synthetic](synthetic.ipynb) | generated | month | a working life's deepest deficit, on average |
# | [Deficit](deficit.ipynb) | independent years | year | the same average, found without random numbers |
# | [Moran](moran.ipynb) | independent years | year | the size that fails at a given long-run rate |
#
# The last two also have monthly forms. The monthly deficit keeps the seasons and the dependence of
# one month on the last. The monthly Moran chain keeps the seasons alone.
#
# ## The equations
#
# All five rest on one balance. With inflow $X_t$ and draft $D$, the deficit below full is
#
# $$
# d_t = \max(0,\; d_{t-1} + D - X_t).
# $$
#
# The first four let it grow freely and ask for its maximum, $d^*$. Moran's chain stops it at the bottom
# of the reservoir and asks how often it gets there. To compare them, we divide every capacity by the
# mean annual inflow, and allow Moran's reservoir one failed step, a year or a month, per working life
# on average.
#
# ## One plot
#
# The five methods are run at seven steady drafts. The two monthly forms take longer to compute, so they
# are run only at the draft that the other chapters use.

# %% tags=["remove-input"]
records = page.require(years=10, method="The comparison of methods", fit=fit_model)

# %%
from hydrolib import Draft
from hydrolib.storage.comparison import Comparison

shares = [0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 1.0]
demand = Draft.parse(draft)
comparisons, curves, monthly = {}, {}, {}
for record in records:
    comparisons[record] = comparison = Comparison(record, horizon, traces, seed)
    curves[record] = comparison.curves(shares)
    monthly[record] = comparison.monthly_chains(demand.share(record))

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=4.4, sharey=True)
bands = {}
for ax, record in zip(axes, records, strict=True):
    lives = [comparisons[record].synthetic(share) for share in shares]
    bands[record] = np.quantile(lives, [0.05, 0.95], axis=1)
    plot_comparison(
        curves[record], bands[record], demand.share(record), monthly[record], ax
    )
    ax.set_title(record.name)
axes[0].set(ylabel="Storage (years of mean flow)")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
page.figure(
    figure,
    "storage-draft",
    f"Storage against draft by every method, for a working life of {horizon} years. "
    "The scale is logarithmic, so a storage at or near zero is not drawn. Hollow marks are the monthly "
    "forms.",
    alt="Five rising storage–draft curves for each station, with a band for the generated lives.",
)
for record, curve in curves.items():
    low, high = bands[record]
    peak, row = curve["Sequent peak"], curve.loc[0.9].drop("Moran")
    spread = (
        f"the first four methods range from {number(row.min())} years of flow ({row.idxmin().lower()}) to "
        f"{number(row.max())} ({row.idxmax().lower()}), and Moran asks for {number(curve['Moran'][0.9])}. "
        f"Chance alone spreads the generated lives from {number(low[-2])} to {number(high[-2])}"
        if row.max() > 1e-9
        else "only Moran's chain asks for any storage"
    )
    page.say(
        f"At **{literal(record.name)}** and a draft of 90%, {spread}. The need of the record's "
        f"{record.years} years lies inside the band at {peak.between(low, high).sum()} of the "
        f"{len(shares)} drafts."
    )
    page.table(
        (curve * record.mean_flow * HM3_PER_YEAR)
        .rename(index=percent)
        .rename_axis("Draft"),
        page.slug(record, "storage"),
        f"Storage in hm³ by each method at {literal(record.name)}.",
        fold=True,
    )

# %% [markdown]
# Low flows and sequent peak read the same droughts. They part once a drought outlasts 60 months, or
# joins the two ends of the record. Otherwise they differ only in that the first draws an equal volume
# each month, and the second an equal rate.
#
# Moran's annual capacity is never under one year's draft. Near the mean flow it can soar, because its
# reservoir must serve for ever, while the others start full and stop after one record or one working life.
#
# ## Why they differ
#
# Walk from the sequent peak to Moran's chain, changing one assumption at each step.

# %%
steps = {record: comparisons[record].steps(demand.share(record)) for record in records}

# %% tags=["remove-input"]
CHANGES = {
    "Sequent peak on the record": "The starting point",
    "Mean of generated lives": "A model replaces the record's luck and length",
    "Annual steps": "Storage needed within the year drops out",
    "Independent years": "Dry years no longer come in runs",
    "Law fitted to the years": "The lower tail changes; this is the deficit method",
    "A rate of failure": f"The reservoir serves for ever, failing one year in {horizon}",
    "Spill before release": "A year's release is stored; this is Moran's chain",
}
walk = pd.DataFrame({record.name: found for record, found in steps.items()})
page.table(
    pd.concat([walk, pd.Series(CHANGES, name="What changes")], axis=1).rename_axis(
        "Step"
    ),
    "steps",
    f"Storage in years of mean flow for a draft of {demand}"
    + (", replaced by its mean." if len(set(demand.values)) > 1 else "."),
    digits=3,
)
for record, found in steps.items():
    name, lives, change = (
        literal(record.name),
        found["Mean of generated lives"],
        found.diff(),
    )
    if lives < 1e-6:
        page.say(
            f"At **{name}** the generated lives need next to no storage at this draft."
        )
        continue
    step, tail = change[["Annual steps", "Law fitted to the years"]]
    cancel = step * tail < 0 and 0.5 < abs(tail / step) < 2.5
    annual, independent, fitted = (
        f"{'adds' if moved > 0 else 'removes'} {percent(abs(moved) / lives, 0)}"
        for moved in (step, change["Independent years"], tail)
    )
    page.say(
        f"At **{name}**, measured against the need of the generated lives, the annual step {annual}, "
        f"independence {independent}, and the fitted law {fitted}."
        + (
            " The first and last pull opposite ways, so the total hides them."
            if cancel
            else ""
        )
    )

# %% [markdown]
# The monthly forms bring the storage within the year back. The monthly deficit solves the thesis' own
# model of the flows, so it should be near the mean of the generated lives wherever `fit_model` chooses
# a similar one. Moran's monthly chain can fall on either side. Its independent months make droughts too
# short, but one failed month in a life is a stricter rule than one failed year.

# %% tags=["remove-input"]
for record, chains in monthly.items():
    moran = f"asks for {number(chains['Moran'])}"
    if np.isnan(chains["Moran"]):
        moran = "is left out, because some calendar months have flowed too seldom to fit a law"
    elif np.isinf(chains["Moran"]):
        moran = "finds no capacity large enough"
    page.say(
        f"At {literal(record.name)} the monthly deficit is {chains['Deficit']:.3f} years of flow, beside "
        f"{steps[record]['Mean of generated lives']:.3f} from the generated lives. Moran's monthly "
        f"chain {moran}."
    )

# %% [markdown]
# ## Which to use when
#
# | You need | Use | Because |
# |:--|:--|:--|
# | A first figure, or a check on any other | Sequent peak | It needs no model, and names the drought |
# | A small reservoir that refills every year | Low flows | A record holds many short droughts to rank |
# | A stated risk over a working life | Synthetic | It keeps the seasons and the dependence |
# | The same, free of sampling noise | Deficit, monthly | It solves a simple monthly model exactly |
# | A quick study of over-year storage | Deficit, annual | It needs only the law of the years |
# | To compare operating rules for a dam that exists | Moran | It gives the whole long-run behaviour |
#
# A *mean* deepest deficit is exceeded in something like half of all lives, so it is not a design. The
# [design chapter](design.ipynb) chooses the risk, and allows for what a short record leaves unknown.
#
# ## The five conclusions of the thesis
#
# The thesis ends with five conclusions, given here in italics. Each can be put to the test on any
# river. A table at the end gathers the verdicts.
#
# ### 1. Low flows give the record's deficits
#
# *The longest return period gives the deepest deficit on record, and shorter ones give the other
# deficits in order.* We compare the ranks down to a return period of two years.

# %% tags=["remove-input"]
verdicts = {record: {} for record in records}


def verdict(record, claims, evidence):
    """Keep and show the verdict on a conclusion, given whether each claim holds at each draft tried."""
    for claim, cases in claims.items():
        held, tried = int(np.sum(cases)), np.size(cases)
        words = {tried: "yes", 0: "no" if tried else "not testable"}
        verdicts[record][claim] = words.get(held, f"at {held} of {tried} drafts")
    cases = np.hstack(list(claims.values()))
    words = {
        cases.size: "holds",
        0: "does not hold" if cases.size else "cannot be tested",
    }
    word = words.get(cases.sum(), "holds in part")
    page.say(
        f"**At {literal(record.name)} it {word}.** {evidence if cases.size else ''}"
    )


for record in records:
    found = conclusions.stall_against_deficits(record, shares)
    apart = found[~found["equal"]]
    evidence = f"The first rank is the deepest deficit at {found['equal'].sum()} of {len(found)} drafts. "
    if len(apart):
        evidence += (
            f"Where they differ the drought lasts at least {plural(apart['months'].min(), 'month')}, and "
            f"Stall finds as little as {percent((apart['stall'] / apart['deficit']).min())} of the need. "
        )
    same, ranks = found[["later_equal", "later_ranks"]].sum()
    evidence += f"The later ranks give the deficit of the same rank in {same} of {ranks:,} cases."
    claims = {
        "1. Stall's first rank is the deepest deficit": found["equal"],
        "1. His later ranks are the other deficits": [same == ranks] if ranks else [],
    }
    verdict(record, claims, evidence)

# %% [markdown]
# The first rank is exact whenever the critical period fits within the longest duration studied. Later ranks
# need not be separate droughts: one long drought can supply several of them.
#
# ### 2. Doubling the record gives the range
#
# *One pass of the sequent peak gives the maximum deficit, and two give the range of the mass curve.*
# The *range* is the curve's highest point less its lowest. The first half is true by definition, so we
# test the second.

# %% tags=["remove-input"]
for record in records:
    found = conclusions.doubling_against_range(record, shares)
    equal = found.index[found["equal"]]
    verdict(
        record,
        {
            "2. Doubling gives the range at the mean flow": found["equal"][1.0],
            "2. It does so at lower drafts": found["equal"].drop(1.0),
        },
        f"The two agree at a draft of {listing(map(percent, equal))}. At 60% the doubled record needs "
        f"{number(found['doubled'][0.6])} years of flow, and the range is {number(found['range'][0.6])}.",
    )

# %% [markdown]
# With a draft below the mean flow, the mass curve climbs without end. Its range then counts water that
# simply spills.
#
# ### 3. Capacities follow Pearson's types I and III
#
# *The capacities of generated series fit these two curves.* The thesis had 50 series. With many more,
# we ask which type Pearson's criterion picks, and how far type III, the gamma law, is from the
# capacities. Here and below, the *gap* between two laws is the largest difference between the
# probabilities that they give to a capacity being enough. Two laws count as close if it is 0.05 or less.

# %% tags=["remove-input"]
for record in records:
    found = conclusions.pearson_types(comparisons[record], shares)
    named, near = found["type"].isin(["I", "III"]), found["gap"] <= conclusions.CLOSE
    verdict(
        record,
        {
            "3. The criterion picks type I or III": named,
            "3. Type III is close to the capacities": near,
        },
        f"On {number(traces)} lives the criterion picks type I or III at {named.sum()} of "
        f"{plural(len(found), 'draft')}. Type III is close at {near.sum()}, and its "
        f"largest gap is {number(found['gap'].max(), 2)}.",
    )

# %% [markdown]
# The type rests on the kurtosis, which a few extreme lives can move, so another seed may pick another.
# Treat a Pearson curve as a summary, and read design values from the capacities themselves.
#
# ### 4. The shape of the deficit's law settles
#
# *Standardised, the law of the maximum deficit stops changing as the years increase, and the differences
# are small and shrink as the draft rises.* The thesis looked at lives of up to 4 or 8 years. To
# standardise is to
# take away the mean and divide by the standard deviation, which leaves only the shape. We measure the
# gap from the shape at 100 years.

# %% tags=["remove-input"]
settled = {
    record: conclusions.settling(comparisons[record].law, (0.6, 0.9))
    for record in records
}
for record in [
    record for record, found in settled.items() if found["mean"].min() < 1e-9
]:
    page.say(
        f"{literal(record.name)} varies so little from year to year that a draft of 60% needs no storage at "
        "an annual step. This conclusion and the next cannot be tested on it."
    )
    del settled[record]
for record, found in settled.items():
    gap = found["gap"].unstack()
    verdict(
        record,
        {
            "4. The deficit's shape has settled by 50 years": gap[50]
            <= conclusions.CLOSE,
            "4. It has settled by 4 years": gap[4] <= conclusions.CLOSE,
            "4. It settles sooner at a higher draft": gap[4][0.9] < gap[4][0.6],
        },
        f"At a draft of 60% the gap is {number(gap[4][0.6], 2)} after 4 years and {number(gap[50][0.6], 2)} "
        f"after 50. At 90% it is {number(gap[4][0.9], 2)} and {number(gap[50][0.9], 2)}.",
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    gaps = [
        conclusions.settling(one.law, [1.6], (4, 100))["gap"].max()
        for one in comparisons.values()
    ]
    page.printed(
        "Why it seemed to settle at once",
        "Where the thesis means a draft of 60%, its deficit tables compute one of 160%. Such a reservoir "
        "only drains, so its deficit is a sum of normal inflows and keeps their shape. At that draft the gap "
        f"after 4 years is at most {number(max(gaps), 1)}.",
    )

# %% [markdown]
# ### 5. The mean deficit grows with time, and in proportion to the draft
#
# *The expected maximum deficit rises with the number of years and is proportional to the draft.* If so,
# a draft of 90% would need 1.5 times the storage of one of 60%. We accept anything within a tenth of that.

# %% tags=["remove-input"]
for record, found in settled.items():
    mean = found["mean"].unstack()
    ratio = mean[50][0.9] / mean[50][0.6]
    verdict(
        record,
        {
            "5. The mean deficit grows with the years": (mean[4] < mean[50])
            & (mean[50] < mean[100]),
            "5. It is proportional to the draft": abs(ratio / 1.5 - 1) <= 0.1,
        },
        f"At 90% the mean deficit over 4, 50 and 100 years is {listing(map(number, mean.loc[0.9]))} years of "
        f"flow. Over 50 years that draft needs {number(ratio, 2)} times the storage of 60%.",
    )

# %% [markdown]
# ### The verdicts

# %% tags=["remove-input"]
page.table(
    pd.DataFrame({record.name: found for record, found in verdicts.items()})
    .fillna("not testable")
    .rename_axis("Claim"),
    "verdicts",
    "The five conclusions, claim by claim. Does each hold?",
)

# %% [markdown]
# ## Where the method misleads
#
# - **Agreement is not confirmation.** Every method here learns from the same record. If its years were
#   wet, all five are too small together.
# - **Errors can cancel.** An annual step leaves storage out, and a law with a long lower tail puts some back.
# - **The band is too narrow.** It shows luck under one model, not doubt about the model.
# - **The lake loses nothing.** Evaporation and sediment are left out of every figure on this page.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** The half-years bring 5, 1, 2, 0, 7 and 3, and the draft is 2 in each. Find the storage
# by hand at a half-year step and at an annual step. Can the longer step ever ask for more?

# %% [markdown] tags=["solution"]
# The deficits are 0, 1, 1, 3, 0, 0. The years bring 6, 2 and 10 against a draft of 4, which needs only 2.
# Every run of whole years is also a run of half-years, so the longer step can never ask for more.

# %% tags=["solution"]
from hydrolib import sequent_peak

print("By half-years:", sequent_peak([5, 1, 2, 0, 7, 3], 2).capacity)
print("By years:", sequent_peak([6, 2, 10], 4).capacity)

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Repeat the walk from sequent peak to Moran's chain for the first station at a draft of
# 90%. Which assumptions matter more than they did?

# %% tags=["solution"]
comparison = comparisons[records[0]]
for step, storage in comparison.steps(0.9).items():
    print(f"{step}: {number(storage)} years of flow")

# %% [markdown] tags=["solution"]
# A higher draft lengthens the critical period. The season within a year then counts for less of the
# total, and the dependence between years, where the river has any, for more.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** For a draft of 80%, a client proposes to build the largest of the low-flow, sequent-peak,
# synthetic and deficit answers, "to be safe". What risk does that carry? What would you advise?

# %% tags=["solution"]
proposed = curves[records[0]].loc[0.8].drop("Moran").max()
needs = comparison.synthetic(0.8)
risk = np.mean(needs > proposed)
print(f"{number(proposed)} years of flow fail in {percent(risk)} of the lives.")
print(f"A risk of 5% takes {number(np.quantile(needs, 0.95))}.")

# %% [markdown] tags=["solution"]
# Each of the four is a typical need, so the largest of them carries no stated margin. Agree on the risk
# first, and read the capacity from the distribution.

# %% tags=["remove-input"]
page.references("leas1977", "stall1962", "thomas1963", "moran1954", "gomide1975")
