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
# Five engineers size the same reservoir, each by a method of the earlier lessons, and they bring five
# answers. Who is right? Often all of them are, because they were not asking the same question.
#
# You will learn to
#
# - see range, deficit and Moran's chain as one random walk with different barriers;
# - measure Hurst's effect, and say what it does to storage;
# - trace each gap between two methods to one assumption;
# - judge the five conclusions of the thesis.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import Draft, deficit_distribution, fit_model, sequent_peak, simulate
from hydrolib.plots.comparison import plot_barriers, plot_methods
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.replication.thesis import conclusions
from hydrolib.storage.comparison import Comparison
from hydrolib.storage.inflow_laws import rival_laws
from hydrolib.storage.moran import moran_capacity
from hydrolib.structure.hurst import fractional_noise

page = Chapter("comparison", stations)
demand, rng = Draft.parse(draft), np.random.default_rng(seed)

# %% [markdown]
# ## One walk, three sets of barriers
#
# Every method adds up inflow less [draft](../book/glossary.md#draft). Measure the water level $L_t$ from
# where it started, and let it take the step $X_t - D$ each year. The methods differ only in what stops it:
#
# $$
# L_t = \min(\max(L_{t-1} + X_t - D,\; b),\; c),
# $$ (comparison-walk)
#
# where $b$ is a bottom and $c$ is a top.
#
# | Top | Bottom | The reservoir | We ask for |
# |:--|:--|:--|:--|
# | none | none | neither spills nor fails | the *range*: highest level less lowest |
# | 0 | none | spills, but never fails | the deepest [deficit](../book/glossary.md#deficit) |
# | 0 | $-K$ | spills and fails | how often it fails, as Moran does |
#
# Take the steps +2, −1, −3, +1, +4, −2. With no barrier the levels are 2, 1, −2, −1, 3, 1, and the range
# is 5. With a top, the first +2 spills. The levels are 0, −1, −4, −3, 0, −2, and the deepest deficit is 4.
# Add a bottom at −3, and the third year fails by 1.


# %%
def walk(steps, bottom=-np.inf, top=np.inf):
    levels = [0]
    for step in steps:
        levels.append(min(max(levels[-1] + step, bottom), top))
    return np.array(levels)


inflow = np.array([5, 2, 0, 4, 7, 1])  # with a draft of 3, the steps above
assert np.ptp(walk(inflow - 3)) == 5
assert -walk(inflow - 3, top=0).min() == sequent_peak(inflow, 3, cycles=1).capacity == 4
assert np.allclose(3 + walk(inflow - 3, -3, 0)[1:], simulate(inflow, 3, 3).storage)

# %% tags=["remove-input"]
steps = np.random.default_rng(8).normal(0.05, 0.3, 50)
figure, axes = panels(3, columns=3, height=2.6, sharey=True)
limits = {"Range": (), "Deficit": (-np.inf, 0), "Moran": (-0.8, 0)}
for ax, (name, barriers) in zip(axes, limits.items(), strict=True):
    plot_barriers(walk(steps, *barriers), barriers, ax).set_title(name)
axes[0].set(ylabel="Level (years of mean flow)")
caption = (
    "The same fifty invented years with no barrier, a top, and a top and a bottom."
)
page.figure(figure, "barriers", caption, alt="One wandering line, under three rules.")

# %% [markdown]
# The range is the reservoir that wastes nothing. That is a sensible aim only if the draft is the whole
# mean flow. At any smaller draft the level climbs without end, and the range mostly counts water that
# nobody wanted. The thesis makes this point in its section 4.7, following Gomide (1975).
#
# ## The range, and Hurst's surprise
#
# The range has one great merit: we know how it should grow. A sum of $n$ independent years has a standard
# deviation of $\sigma\sqrt{n}$, and the range of the sums grows in the same way. For a draft equal to the
# record's own mean, Hurst (1951) and Feller (1951) found that its mean over many years is
#
# $$
# R \approx \sigma \sqrt{\pi n / 2}.
# $$ (comparison-feller)
#
# Hurst then measured $R$ on long natural records, and found that it grew faster:
#
# $$
# R / \sigma \approx (n / 2)^H,
# $$ (comparison-hurst)
#
# with $H$ near 0.72 and not 0.5. Wet and dry years cluster, on every scale of time. $H$ is now called the
# [Hurst coefficient](../book/glossary.md#hurst-coefficient). Let us measure the range as he did, on
# invented years with and without such clustering.


# %%
def rescaled_range(years):
    """The mean of R / σ over the rows of `years`."""
    mass = np.cumsum(years - years.mean(axis=1, keepdims=True), axis=1)
    return np.mean(np.ptp(mass, axis=1) / years.std(axis=1))


lengths = np.array([10, 20, 50, 100, 200, 500, 1000])
formula = np.sqrt(np.pi * lengths / 2)
ranges = {}
for h in (0.5, 0.72):
    years = fractional_noise(np.full(400, h), 1000, rng)
    ranges[h] = [rescaled_range(years[:, :n]) for n in lengths]

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.9)
for h, kind in {0.72: "Clustered", 0.5: "Independent"}.items():
    ax.loglog(lengths, ranges[h], "o-", label=f"{kind} years, H = {h}")
ax.loglog(lengths, formula, "--", label="Hurst and Feller's formula")
ax.set(xlabel="Years", ylabel="Range (standard deviations)")
ax.set_xticks(lengths, lengths)
ax.set_yticks([3, 10, 30, 100], [3, 10, 30, 100])
ax.legend()
more = np.divide(ranges[0.72], ranges[0.5])
caption = f"""Clustering multiplies the range by {more[0]:.1f} over ten years,
{more[2]:.1f} over fifty and {more[-1]:.1f} over a thousand."""
page.figure(figure, "hurst", caption, alt="Two lines that draw apart on log scales.")

# %% [markdown]
# Independent years approach {eq}`comparison-feller`, and clustered years leave it ever further behind, as
# {eq}`comparison-hurst` says. Over a few decades the two are close, so a record of ordinary length can
# hardly tell them apart. None of the models below allows for this. The
# [design model](design.ipynb) does.
#
# ## The five methods on a real river
#
# | Method | Flows | Step | Its capacity is |
# |:--|:--|:--|:--|
# | [Low flows](low_flows.ipynb) | the record | month | the shortfall of the worst spell of up to 60 months |
# | [Sequent peak](sequent_peak.ipynb) | the record | month | the deepest deficit on record |
# | [Synthetic](synthetic.ipynb) | generated | month | a working life's deepest deficit, on average |
# | [Deficit](deficit.ipynb) | independent years | year | the same average, without random numbers |
# | [Moran](moran.ipynb) | independent years | year | the size that fails once per working life |
#
# To put rivers side by side, we give every capacity in years of mean flow.

# %%
records = page.require(years=10, method="The comparison of methods", fit=fit_model)
studies = {record: Comparison(record, horizon, traces, seed) for record in records}
shares = [0.3, 0.45, 0.6, 0.7, 0.8, 0.9]
curves = {record: study.curves(shares) for record, study in studies.items()}

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.4, sharey=True)
for ax, record in zip(axes, records, strict=True):
    plot_methods(curves[record], ax).set_title(record.name)
axes[0].set(ylabel="Storage (years of mean flow)")
axes[0].legend()
caption = f"Storage against draft by each method, for a life of {horizon} years."
page.figure(figure, "storage-draft", caption, alt="Five rising curves per station.")

# %% [markdown]
# Low flows and the sequent peak read the same droughts, and part only when one outlasts 60 months or joins
# the two ends of the record. Moran's capacity is never under one year's draft, which he stores before
# releasing it. To explain the other gaps, walk from the sequent peak to Moran's chain and change one
# assumption at a time.

# %%
walked = {one.name: study.steps(demand.share(one)) for one, study in studies.items()}
changes = [
    "The starting point",
    "A model replaces the record's luck and length",
    "Dry spells inside a year drop out",
    "Dry years no longer come in runs",
    "The lower tail changes; this is the deficit method",
    f"It serves for ever, failing one year in {horizon}",
    "A year's release is stored; this is Moran's chain",
]
table = pd.DataFrame(walked).rename_axis("Step")

# %% tags=["remove-input"]
caption = f"Storage in years of mean flow, for a steady draft that averages {demand}."
page.table(table.assign(**{"What changes": changes}), "steps", caption, digits=2)

thesis_case = page.published and (draft, horizon, traces, seed) == ("60%", 50, 4000, 0)
if thesis_case:
    drop = -table.diff().iloc[2:5]
    assert np.ptp(table.iloc[0]) < 0.03 and (drop.idxmax() == "Annual steps").all()
    assert drop.iloc[0, 0] > drop.iloc[0, 1]
    page.say(f"""On their records the two rivers need almost the same storage, about
{table.iloc[0].mean():.1f} years of flow, but for different reasons. On the way to the
deficit method the largest fall comes from the yearly step. It takes more from Três
Marias ({drop.iloc[0, 0]:.2f} years of flow) than from Salto Osório
({drop.iloc[0, 1]:.2f}). The São Francisco has a dry season every year,
which deepens each drought and which a yearly total hides. On the Iguaçu more of the need
comes from whole years that are dry.""")

# %% [markdown]
# The last three rows rest on a law fitted to the years. Here are the deficit method and Moran's chain
# again, under three rival laws with the same mean and standard deviation.

# %%
rivals = {}
for record, study in studies.items():
    share = demand.share(record)
    for name, law in rival_laws(study.law).items():
        rivals[record.name, name] = {
            "Deficit": deficit_distribution(law, share, horizon).mean,
            "Moran": moran_capacity(law, share, 1 - 1 / max(horizon, 2), cells=100),
        }

# %% tags=["remove-input"]
spread = pd.DataFrame(rivals).T.rename_axis(["Station", "Law"])
page.table(spread, "rivals", "Storage in years of mean flow under each law.", digits=2)

# %% [markdown]
# ## Which to use when
#
# | You need | Use | Because |
# |:--|:--|:--|
# | A first figure, or a check on any other | Sequent peak | It needs no model, and names the drought |
# | A small reservoir that refills every year | Low flows | A record holds many short droughts to rank |
# | To see how chance alone spreads the need | Synthetic or deficit | They give its whole law under a model |
# | Long-run rates of failure and spill | Moran or Gould | They need no long simulation |
# | **A risk to state to a client** | **[The design model](design.ipynb)** | The others forget long droughts |
#
# A *mean* deepest deficit is exceeded in something like half of all lives, so it is never a design.
#
# ## The five conclusions of the thesis
#
# The thesis ends with five conclusions, put here in our own words. First we gather evidence on each, at
# drafts of 60% and 90%.

# %%
evidence = {}
for record, study in studies.items():
    stall = conclusions.stall_against_deficits(record, [0.6, 0.9])
    doubled = conclusions.doubling_against_range(record, [0.6]).iloc[0]
    gamma = conclusions.type_three_errors(study, [0.6, 0.9])
    law = conclusions.settling(study.law, [0.6, 0.9], horizons=(4, 50))
    evidence[record.name] = {
        "1. Stall's first rank at 60%": stall["stall"][0.6],
        "1. The deepest deficit at 60%": stall["deficit"][0.6],
        "2. The doubled record's need at 60%": doubled["doubled"],
        "2. The range at 60%": doubled["range"],
        "3. Type III's largest error in the 95% size (%)": 100 * gamma.abs().max(),
        "4. Change of shape from 4 to 50 years at 60%": law["gap"][0.6, 4],
        "5. The mean deficit of 50 years at 60%": law["mean"][0.6, 50],
        "5. The same at 90%": law["mean"][0.9, 50],
    }

# %% tags=["remove-input"]
found = pd.DataFrame(evidence).rename_axis("Conclusion and evidence")
caption = """Storages are in years of mean flow. The change of shape is the largest gap
between two standardised distribution functions, from 0 to 1."""
page.table(found, "evidence", caption, digits=2)
if thesis_case:
    stall, deepest, doubled, whole, error, shape, low, high = found.to_numpy()
    assert np.allclose(stall, deepest) and min(whole / doubled) > 30
    assert error.max() < 5 and shape.min() > 0.3 and min(high / low) > 5
    page.say(f"""Both of the thesis' rivers tell the same story. Stall's first rank is
exact, and type III is within {error.max():.1f}%. But the range is at least
{min(whole / doubled):.0f} times what doubling the record gives, the shape of the
deficit is far from settled after four years, and half as much draft again needs at
least {min(high / low):.0f} times the storage.""")

# %% [markdown]
# **1. Low flows give the record's deficits, in order of size. Right for the first, wrong for the rest.**
# The driest spell of the right length *is* the critical period, so the first rank equals the deepest
# deficit whenever that period is within the 60 months studied. But one long drought can supply several
# later ranks, so they are not the record's other deficits.
#
# **2. Running the record twice gives the range. True only when the draft is the whole mean.** The
# sequent peak has a top barrier however often it is run. Only when inflow and draft balance does the
# second pass spill nothing, and so sweep out the whole range.
#
# **3. Generated capacities follow Pearson's types I and III. A fair summary, not a law.** Type III is the
# gamma law with a shifted origin. The fair test is how far it misses the size that a designer would read
# from it. Asking which type Pearson's criterion picks would be unfair: type III is the borderline between
# two others, so even true gamma samples almost never land on it.
#
# **4. The shape of the deficit's law settles within a few years. An effect of a mistake.** The thesis
# [computed a draft of 160% for one of 60%](replication/thesis_deficit.ipynb). Such a reservoir only
# drains, so its deficit is a sum of normal inflows and looks normal from the start. At a true 60% on a
# steady river, a short life often has no deficit at all, and the shape goes on changing for decades.
#
# **5. The mean deficit grows with the years, and in proportion to the draft. The first half only.** A
# longer life can only add chances of a deeper drought. But storage rises ever more steeply with the
# draft, because a larger draft makes droughts both deeper and longer. The straight line came from the
# same mistake.
#
# [The replication page](replication/thesis_comparison.ipynb) has the thesis' own comparison.
#
# ## Where the method misleads
#
# - **Agreement is not confirmation.** Every method here learns from the same record. If its years were
#   wet, all five are too small together.
# - **Errors can cancel.** A yearly step leaves storage out, and a law with a long lower tail puts some
#   back.
# - **The lake loses nothing.** Evaporation and sediment are left out of every figure on this page.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Show that two passes of the sequent peak give the range when the draft equals
# the mean inflow. Check it on the inflows 1, 6, 5, 0, 3.

# %% [markdown] tags=["solution"]
# The deepest deficit is the largest fall of the level from an earlier peak. At this draft the level ends
# where it began, so the second pass repeats the first. The highest point of the first pass then comes
# before the lowest point of the second, and the fall between them is the range. No fall can be larger.

# %% tags=["solution"]
inflow = np.array([1, 6, 5, 0, 3])
passes = [sequent_peak(inflow, 3, cycles=cycles).capacity for cycles in (1, 2)]
print(f"One pass {passes[0]:g}, two {passes[1]:g}, range {np.ptp(walk(inflow - 3))}")

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Write `by_years(inflow, draft, k)`, the storage needed when every `k` steps
# are merged into one. Check that the half-years 5, 1, 2, 0, 7, 3, with a draft of 2 in each, need 3 as
# they are and 2 as whole years. Can the longer step ever ask for more?


# %% tags=["solution"]
def by_years(inflow, draft, k):
    merged = np.reshape(inflow, (-1, k)).sum(axis=1)
    return -walk(merged - k * draft, top=0).min()


assert [by_years([5, 1, 2, 0, 7, 3], 2, k) for k in (1, 2)] == [3, 2]

# %% [markdown] tags=["solution"]
# Never. Every run of whole years is also a run of half-years, so the finer step sees each drought that
# the coarser one sees, and others besides.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** For a draft of 80%, a client proposes to build the largest of the first four
# answers, "to be safe". What risk does that carry on the first station's generated lives?

# %% tags=["solution"]
proposed = curves[records[0]].loc[0.8].drop("Moran").max()
needs = studies[records[0]].synthetic(0.8)
print(f"{proposed:.2f} years of flow fail in {np.mean(needs > proposed):.0%} of lives.")
print(f"A risk of 5% would take {np.quantile(needs, 0.95):.2f}.")

# %% [markdown] tags=["solution"]
# Each of the four is a typical need, so the largest of them carries no stated margin. And this risk is
# itself too hopeful, since the generated lives lack Hurst's clustering. Agree on the risk first, and take
# the capacity from the design model.

# %% tags=["remove-input"]
page.references("leas1977", "hurst1951", "feller1951", "gomide1975", "moran1954")
