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
years = 50  # the reservoir's working life
traces = 10_000
few = 50  # the number of traces that the thesis could afford
seed = 0

# %% [markdown]
# # Synthetic records: from one answer to a risk
#
# The [sequent peak](sequent_peak.ipynb) gives the storage that one past sequence of flows needed. The
# dam will face another. What is the chance that a given capacity lasts its working life? With a
# [model of the flows](structure.ipynb) we can generate many possible futures, size a reservoir for
# each, and count.
#
# You will learn to
#
# - turn generated traces into a distribution of the storage needed;
# - read a capacity for a stated risk, and the risk of a given capacity;
# - choose and fit a Pearson curve;
# - tell the uncertainty that more traces remove from the uncertainty that they do not.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib.plots.style import panels
from hydrolib.plots.synthetic import plot_frequencies, plot_repetitions
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, number, percent, plural
from hydrolib.records.calendar import month_factors
from hydrolib.replication.ledger import printed_table
from hydrolib.replication.thesis import experiment
from hydrolib.replication.thesis.frequencies import SERIES, grouped
from hydrolib.replication.thesis.sequent_peak import as_printed
from hydrolib.replication.thesis.units import in_hm3

page = Chapter("synthetic", stations)

# %% [markdown]
# ## The idea
#
# Here are four equally likely futures, or *traces*, of four months each. The draft is 3 a month.
#
# | Trace | Inflows | Storage needed |
# |:--|:--|--:|
# | A | 5, 2, 4, 5 | 1 |
# | B | 2, 2, 6, 4 | 2 |
# | C | 6, 1, 2, 5 | 3 |
# | D | 1, 1, 2, 8 | 5 |
#
# A reservoir of 3 gets through three of the four, so its *risk* is 25%. No trace is a forecast.
# Only the proportions mean anything.

# %%
from hydrolib import Draft, fit_model, sequent_peak

futures = [[5, 2, 4, 5], [2, 2, 6, 4], [6, 1, 2, 5], [1, 1, 2, 8]]
needed = sequent_peak(futures, draft=3, cycles=1).capacity
print(f"A capacity of 3 fails in {np.mean(needed > 3):.0%} of the traces.")

# %% [markdown]
# ## The equations
#
# Trace $j$ of $N$ needs the storage $d^*_j$. A reservoir of capacity $K$ that starts full fails in
# that trace exactly when $d^*_j > K$. Its risk, and the standard error of that estimate, are
#
# $$
# \hat p = \frac{\text{number of traces with } d^*_j > K}{N}, \qquad
# \operatorname{se}(\hat p) = \sqrt{\frac{p\,(1 - p)}{N}} .
# $$
#
# The capacity for a risk $p$ is the $1 - p$ *quantile* of the $d^*_j$, the value that a share $p$ of
# them exceed. With 50 traces, a risk of 5% has a standard error of 3 percentage points. With 10,000
# it has 0.2.
#
# Each trace is as long as the reservoir's working life and is run once. The draft is the same in
# all of them, since it is fixed before anyone knows which future will come.
#
# ## Generate and size
#
# `fit_model` gives the model of the structure chapter. `synthetic_capacities` draws the traces from it and
# returns the storage that each one needs.

# %% tags=["remove-input"]
records = page.require(years=10, method="Generating synthetic records", fit=fit_model)

# %%
from hydrolib.storage.synthetic import synthetic_capacities

demand = Draft.parse(draft)
settings = {"years": years, "traces": traces, "seed": seed}
models, needs = {}, {}
for record in records:
    models[record] = model = fit_model(record)
    needs[record] = synthetic_capacities(record, model, [demand], **settings).squeeze()

# %% tags=["remove-input"]
historical = {
    r: sequent_peak(r.volumes, demand.volumes(r), cycles=1).capacity for r in records
}
RISKS = {"50% risk": 0.5, "20% risk": 0.8, "5% risk": 0.95, "1% risk": 0.99}
rows = {
    record.name: {"The record, one pass": historical[record]}
    | {name: need.quantile(q) for name, q in RISKS.items()}
    for record, need in needs.items()
}
page.table(
    pd.DataFrame(rows).T,
    "risk",
    f"Capacity in hm³ by the risk of failing within {plural(years, 'year')}, for a draft of {demand}. "
    f"From {traces:,} traces of a model that is taken to be true.",
)
for record, need in needs.items():
    name, safe, past = literal(record.name), need.quantile(0.95), historical[record]
    if not safe:
        page.say(
            f"At **{name}** the draft is so small that {percent(np.mean(need == 0))} of the traces need no "
            "storage at all."
        )
        continue
    ratio = f", or {number(safe / past)} times the record's need" if past else ""
    page.say(
        f"At **{name}** a reservoir sized on the record's {record.years} years fails in "
        f"{percent(np.mean(need > past))} of the {years}-year traces. A risk of 5% takes "
        f"**{number(safe)} hm³**{ratio}. The model's mean flow is "
        f"{percent(models[record].mean_flow / record.mean_flow, 1)} of the record's."
    )
    if models[record].notes:
        page.note(f"The model for {name}", " ".join(map(literal, models[record].notes)))
    # A record as long as several lives holds the worst drought of them all.
    if np.mean(need < past) ** max(record.years / years, 1) > 0.9:
        page.warn(
            f"The model gives less than one chance in ten of a drought as bad as the worst at {name}. "
            "It may be too mild. See the [design chapter](design.ipynb)."
        )

# %% [markdown]
# ## A curve for a small sample
#
# A few dozen capacities make a ragged histogram and say little about its tail. The thesis smooths
# them with Pearson's curves, a family with one member for each mean, variance, skewness and
# kurtosis (Elderton, 1953). With $\beta_1$ the squared skewness and $\beta_2$ the kurtosis, the
# criterion
#
# $$
# \kappa = \frac{\beta_1 (\beta_2 + 3)^2}{4\,(4\beta_2 - 3\beta_1)(2\beta_2 - 3\beta_1 - 6)}
# $$
#
# names the type:
#
# | Criterion | Type | Law | Range |
# |:--|:--|:--|:--|
# | $\kappa < 0$ | I | beta | bounded at both ends |
# | $0 < \kappa < 1$ | IV | a skewed Student's $t$ | unbounded |
# | $\kappa > 1$ | VI | beta prime | bounded at one end |
# | $\kappa$ infinite | III | gamma | bounded at one end |

# %%
from hydrolib.structure.pearson import fit_pearson

varied = [record for record in records if needs[record].head(few).nunique() >= 3]
small_fits = {record: fit_pearson(needs[record].head(few)) for record in varied}
large_fits = {record: fit_pearson(needs[record]) for record in varied}

# %% tags=["remove-input"]
if varied:
    figure, axes = panels(2 * len(varied), height=2.4, sharex="row", sharey="row")
    rows = {}
    for left, right, record in zip(axes[::2], axes[1::2], varied, strict=True):
        need, colour = needs[record], page.colour(record)
        classes = np.histogram_bin_edges(need, 24)
        left.set_ylabel("Traces in the class (%)")
        for ax, sample, fit in (
            (left, need.head(few), small_fits[record]),
            (right, need, large_fits[record]),
        ):
            plot_frequencies(
                sample, fit, historical[record], ax, colour=colour, classes=classes
            )
            ax.set(
                title=f"{record.name}, {len(sample):,} traces", xlabel="Capacity (hm³)"
            )
            rows[record.name, f"{len(sample):,}"] = {
                "Skewness": fit.skewness,
                "Kurtosis": fit.kurtosis,
                "κ": fit.criterion,
                "Type": fit.kind,
                "From the curve": fit.law.ppf(0.95),
                "Counted": sample.quantile(0.95),
            }
    page.figure(
        figure,
        "curves",
        "The storage that the traces need (bars), its Pearson curve (line) and the record's need (triangle).",
        alt="Histograms of capacity from few and from many traces, each with a fitted curve.",
    )
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(
        ["Station", "Traces"]
    )
    page.table(
        table,
        "curves",
        f"Pearson curves for the first {few} traces and for all. The last two columns give the capacity for "
        "a 5% risk, in hm³.",
        digits={"κ": 2},
    )
for record in records:
    if record not in varied:
        page.say(
            f"At {literal(record.name)} the first {few} traces need too few different sizes to fit a curve."
        )
        continue
    small, large = small_fits[record], large_fits[record]
    name = literal(record.name)
    reading = f"At {name}, {few} traces give type {small.kind} and {traces:,} type {large.kind}."
    if small.kind == "I":
        ceiling = small.law.support()[1]
        beyond = int((needs[record] > ceiling).sum())
        reading += (
            f" The small sample's curve says that no future needs more than {number(ceiling)} hm³. "
            + (
                f"Yet {plural(beyond, 'trace needs', 'traces need')} more."
                if beyond
                else "No trace does."
            )
        )
    page.say(reading)

# %% [markdown]
# ## What a small sample leaves to chance
#
# Cut the traces into small groups. Each group is one experiment of the size that was possible in
# 1977, and each would have been reported as *the* distribution. We ask each for the capacity with a
# risk of 5%.

# %%
groups, designs = {}, {}
for record, need in needs.items():
    groups[record] = need.to_numpy()[: traces // few * few].reshape(-1, few)
    designs[record] = np.quantile(groups[record], 0.95, axis=1)

# %% tags=["remove-input"]
if varied:
    figure, axes = panels(len(varied))
    for ax, record in zip(axes, varied, strict=True):
        plot_repetitions(
            needs[record], few, historical[record], ax, colour=page.colour(record)
        )
        ax.set_title(record.name)
    page.figure(
        figure,
        "repetitions",
        f"The distribution of the storage needed, from all the traces and from separate groups of {few}.",
        alt="Many thin, ragged cumulative curves scattered about one smooth curve.",
    )
for record in records:
    low, high = np.quantile(designs[record], [0.05, 0.95])
    if not high:
        page.say(
            f"At {literal(record.name)} nearly every experiment finds that no storage is needed."
        )
        continue
    page.say(
        f"At {literal(record.name)}, nine experiments in ten put the capacity for a 5% risk between "
        f"{number(low)} and {number(high)} hm³. Judged on all the traces, those two sizes have risks of "
        f"{percent(np.mean(needs[record] > low))} and {percent(np.mean(needs[record] > high))}."
    )

# %% [markdown]
# ## Whose mean, and how many passes?
#
# The thesis has two rules of its own. It sets the draft as a share of each trace's *own* mean, so a
# dry future gets a smaller demand and a wet one a larger, as if the designer had seen them coming.
# And it runs each trace twice, which joins droughts that lie a working life apart. The second rule
# can only add storage. The first can move it either way. At a draft of 100% it removes the main
# danger, which is a whole life drier than the mean.
#
# To see the rules alone, the fixed draft here is a share of the mean of all the traces.

# %% tags=["remove-input"]
compared = {}
for record, model in models.items():
    lengths = month_factors(years, record.water_year)
    volumes = model.generate(years, min(traces, 2_000), seed) * lengths
    own = volumes.sum(axis=1, keepdims=True) * lengths / lengths.sum()
    rules = {
        "Fixed draft": (own.mean(axis=0), 1),
        "Own mean": (own, 1),
        "Own mean, two passes": (own, 2),
    }
    for share in (0.5, 0.7, 0.9, 1.0):
        compared[record.name, percent(share)] = {
            rule: np.quantile(
                sequent_peak(volumes, share * mean, cycles=cycles).capacity, 0.95
            )
            for rule, (mean, cycles) in rules.items()
        }
page.table(
    pd.DataFrame(compared).T.rename_axis(["Station", "Draft"]),
    "rules",
    f"Capacity in hm³ for a 5% risk under each rule, from {len(volumes):,} traces.",
)
for record in models:
    fixed, own, twice = compared[record.name, "100%"].values()
    page.say(
        f"At {literal(record.name)} and a draft of 100%, the trace's own mean gives "
        f"{percent(own / fixed, 0)} of the capacity that a fixed draft needs. With the second pass it gives "
        f"{percent(twice / fixed, 0)}."
    )

# %% [markdown] tags=["book-only"]
# ## The experiment of 1977
#
# The thesis generated 50 series of 50 years for each river. Its random numbers are lost, so its
# tables cannot be rebuilt digit for digit. We can run its model and its rules again, and ask whether
# the printed results are ones that chance could give.

# %% tags=["book-only", "remove-input"]
if page.published:
    columns, outside = {}, []
    for table_number, record in enumerate(records, 32):
        printed = printed_table("thesis", "table", table_number)["Mean"]
        bands = [
            experiment.moment_bands(record.key, int(label[:-1]))["Mean"]
            for label in printed.index
        ]
        columns[record.name, "printed"] = printed
        columns[record.name, "band"] = [
            f"{number(band.low)} to {number(band.high)}" for band in bands
        ]
        pairs = zip(printed.items(), bands, strict=True)
        outside += [
            label
            for (label, mean), band in pairs
            if not band.low <= float(mean) <= band.high
        ]
    page.table(
        pd.DataFrame(columns),
        "bands",
        "The mean of 50 capacities, in months of mean flow: as printed, and in 99% of repetitions.",
    )
    page.say(
        f"Of the {2 * len(bands)} printed means, {2 * len(bands) - len(outside)} lie inside their bands. "
        f"The others, at a draft of {listing(sorted(set(outside)))}, are too low, and we have not found why. "
        "The [ledger](ledger.ipynb) judges every other cell. A band shows only that a number is plausible, "
        "which is a weaker check than a match.\n\nThe tables and figures below come from 50 new series, with "
        "capacities in months of each series' mean flow."
    )

# %% tags=["book-only", "remove-input"]
for record in records if page.published else ():
    key, name = record.key, record.name
    page.table(
        in_hm3(experiment.single_series(key, 1).droplevel("Series")),
        page.slug(record, "thesis-series"),
        f"Sequent peak on one new series for {name}.",
        digits={"Capacity (mean months)": 2},
        fold=True,
        rebuilds=page.pick(record, "thesis table 28", "thesis table 29"),
    )
    page.table(
        experiment.class_table(key, 60),
        page.slug(record, "thesis-classes"),
        f"Observed and expected counts of 50 new capacities at {name}, for a 60% draft.",
        fold=True,
        rebuilds=page.pick(record, "thesis table 30", "thesis table 31"),
    )
    page.table(
        experiment.curve_table(key),
        page.slug(record, "thesis-curves"),
        f"Pearson curves for 50 new capacities at {name}. S is the standard deviation and AS the skewness, "
        "both from class midpoints. A p-value under 0.05 rejects the curve. χ² is infinite if a "
        "class beyond the curve's bounds holds a capacity.",
        digits=2,
        fold=True,
        rebuilds=page.pick(record, "thesis table 32", "thesis table 33"),
    )
    figure, axes = panels(8, columns=4, height=1.9, sharey=True)
    past = as_printed(key)["Capacity (mean months)"].iloc[1:]
    for ax, share, capacity in zip(axes, experiment.PERCENTS[1:], past, strict=True):
        sample = experiment.capacities(key, share)[:SERIES]
        fit = fit_pearson(grouped(sample)[1])
        plot_frequencies(sample, fit, capacity, ax, colour=page.colour(record))
        ax.set_title(f"{share}%, type {fit.kind}")
    figure.supxlabel("Capacity (months of mean flow)", size=9.5)
    figure.supylabel("Series in the class (%)", size=9.5)
    page.figure(
        figure,
        page.slug(record, "thesis-frequencies"),
        f"Frequencies of 50 new capacities at {name}, by draft. The line is the Pearson curve and the "
        "triangle "
        "the record's capacity.",
        alt="Eight histograms of capacity, for drafts from 30% to 100%, each with a fitted curve.",
        fold=True,
        rebuilds=page.pick(record, "thesis figure 31", "thesis figure 32"),
    )
page.printed(
    "Types I and III",
    "The thesis concludes that capacities follow Pearson's types I and III. Fifty values rarely reach far "
    "into the tail, so their kurtosis comes out low, and a low kurtosis selects type I. Its upper bound "
    "belongs to the sample and not to the river.",
)

# %% [markdown]
# ## Where the method misleads
#
# - **More traces add no knowledge of the river.** They remove the luck of the draw. The model's
#   parameters still come from one short record, and every trace treats them as exact.
# - **The model decides the droughts.** One with a memory of a few months makes too few runs of dry
#   years, and understates the storage for a high draft.
# - **A curve that fits the middle may miss the tail.** Burges and Lettenmaier (1975) described such
#   capacities with Gumbel's law, which has no upper bound. With enough traces, count instead.
# - **The risk belongs to a life and a start.** A longer life raises it, and so does a reservoir that
#   begins empty.
#
# The [design chapter](design.ipynb) takes up the first two.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** You build for the largest of 50 generated capacities. What is the risk on average?
# What is the chance that it is above 5%?

# %% [markdown] tags=["solution"]
# The real future is a 51st trace, as likely as any other to be the worst, so the mean risk is 1/51.
# The risk is above 5% if all 50 traces fall below the 95% quantile, which has the chance $0.95^{50}$.

# %% tags=["solution"]
record = records[0]
risks = np.array([np.mean(needs[record] > group.max()) for group in groups[record]])
above = np.mean(risks > 0.05)
print(f"Mean risk: {1 / (few + 1):.1%} in theory, {risks.mean():.1%} here.")
print(f"Above 5%: {0.95**few:.1%} in theory, {above:.1%} here.")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Fit a Pearson curve to each of 100 small groups at the first station. They all come
# from one distribution. How often do they agree on its type?

# %% tags=["solution"]
kinds = pd.Series(
    [fit_pearson(group).kind for group in groups[record][:100] if len(set(group)) >= 3]
)
for kind, count in kinds.value_counts().items():
    print(f"Type {kind}: {count}")

# %% [markdown] tags=["solution"]
# Compare these with the type from all the traces. A sample of 50 seldom holds the rare large values
# that make a kurtosis high, so it leans towards type I whatever the truth.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** Fit the model to each half of the first station's record, and find the capacity for
# a 5% risk at the same demand. Would you rather have ten times the traces or twice the record?

# %% tags=["solution"]
from hydrolib import Record

rates, middle = list(demand.rates(record)), len(record.monthly) // 2
for name, part in (("First", slice(middle)), ("Second", slice(middle, None))):
    half = Record.from_series(record.monthly.iloc[part])
    need = synthetic_capacities(
        half, fit_model(half), [rates], years=years, traces=1000
    )
    print(f"{name} half: {number(np.quantile(need, 0.95))} hm³")
noise = 2 * designs[record].std() * np.sqrt(few / 1_000)
print(f"Sampling noise with 1,000 traces: about ±{number(noise)} hm³")

# %% [markdown] tags=["solution"]
# A gap between the halves that is larger than the noise comes from the record, and no number of
# traces reduces it. Traces cost seconds and records cost decades. Generate plenty, then allow for
# the uncertainty of the parameters.

# %% tags=["remove-input"]
page.references("leas1977", "elderton1953", "burges1975")
