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
releases_held = 2  # the capacity, as a multiple of the largest release
seed = 0

# %% [markdown]
# # Moran's chain: how often a reservoir fails
#
# The dam is built and the demand is fixed. In how many years out of a hundred will it fall short?
# Moran (1954) showed how to answer from the probability law of the inflow alone, with no sequence
# of flows and no random numbers.
#
# You will learn to
#
# - write a reservoir as a Markov chain, and find its steady state by hand;
# - read the chances of failure, of spill and of any level of storage;
# - size a reservoir for a chosen reliability;
# - follow it month by month, and judge a rule that rations water early.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib.plots.moran import plot_distribution, plot_monthly_content
from hydrolib.plots.style import PALETTE, label_months, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, number, percent
from hydrolib.records.calendar import HM3_PER_YEAR, MONTH_NAMES, month_factors
from hydrolib.replication.thesis import moran as thesis
from hydrolib.replication.thesis import moran_chain, moran_errors
from hydrolib.storage.inflow_laws import annual_inflow

page = Chapter("moran", stations)

# %% [markdown]
# ## The idea
#
# Each year has a wet season and a dry one. First the inflow arrives, and what does not fit spills.
# Then the demand is released, or as much of it as there is. If one year's inflow says nothing about
# the next, all that matters about the past is the water left in store. Such a process is a
# *Markov chain*.
#
# Let the reservoir hold 3 and the demand be 2. The inflow is 0, 1, 2 or 3, each equally likely.
# A year can end with 0 or 1 in store:
#
# | Storage at the start | Ends with 0 | Ends with 1 | Fails |
# |:--|:--|:--|:--|
# | 0 | inflow 0, 1 or 2: ¾ | inflow 3: ¼ | inflow 0 or 1: ½ |
# | 1 | inflow 0 or 1: ½ | inflow 2 or 3: ½ | inflow 0: ¼ |
#
# Let $P_0$ and $P_1$ be the shares of years that start with 0 and with 1. In the long run the reservoir
# moves up as often as down, so $\tfrac14 P_0 = \tfrac12 P_1$. It thus starts two years in three empty,
# and the share of years that fail is
#
# $$
# \tfrac23 \cdot \tfrac12 + \tfrac13 \cdot \tfrac14 = \tfrac{5}{12} .
# $$

# %%
from scipy import stats

from hydrolib import Draft, ModifiedRule, moran, simulate

chain = moran(stats.randint(0, 4), capacity=3, release=2)
print(f"It fails in {chain.failure_probability:.1%} of the years.")

# %% [markdown]
# ## The equations
#
# With storage $S_{t-1}$ and inflow $X_t$, the *content* is $U_t = S_{t-1} + X_t$. For a capacity $K$ and
# a draft $D$, the spill, the release and the next storage are
#
# $$
# W_t = \max(0,\; U_t - K), \qquad R_t = \min(D,\; U_t - W_t), \qquad S_t = U_t - W_t - R_t .
# $$
#
# The year *fails* if $R_t < D$. The storage carried over is at most $K - D$, and we call that full.
#
# Divide the storage into states and put their probabilities in a column $\mathbf{P}$. A matrix
# $\mathbf{B}$ adds the inflow and spills the excess. A matrix $\mathbf{A}$ takes out the release.
# The *steady state* is the column that a year leaves unchanged:
#
# $$
# \mathbf{P} = \mathbf{A}\mathbf{B}\,\mathbf{P}, \qquad \sum_i P_i = 1 .
# $$
#
# If $F$ is the distribution function of the inflow and $s_i$ the storage in state $i$, then
#
# $$
# \Pr(U \le u) = \sum_i P_i \, F(u - s_i),
# $$
#
# and the laws of release and spill follow from that of the content. The library uses a few hundred
# states. It counts a negative inflow, which a normal law allows, as no inflow.
#
# ## The annual chain
#
# The inflow's law is the best of [three laws](structure.ipynb): normal, lognormal and gamma. If that one
# misses the mean by over 1%, or is negative over 2% of the time, a gamma law is given the record's mean
# and variance instead ("by moments"). Years with no flow at all keep their own probability ("or dry").

# %% tags=["remove-input"]
records = page.require(years=10, method="Moran's chain", fit=annual_inflow)

# %%
from hydrolib.storage.inflow_laws import annual_inflow, monthly_inflows

demand = Draft.parse(draft)
families, laws, releases, chains = {}, {}, {}, {}
for record in records:
    families[record], laws[record] = annual_inflow(record)  # hm³ a year
    releases[record] = demand.mean_rate(record) * HM3_PER_YEAR
    capacity = releases_held * releases[record]
    chains[record] = moran(laws[record], capacity, releases[record])

# %% tags=["remove-input"]
mean_year = {record: law.mean() for record, law in laws.items()}
top = max(demand.share(record) for record in records)
figure, axes = panels(3, columns=3, height=2.7, sharey=True)
for record, chain in chains.items():
    shown = zip(
        axes, (chain.storage_cdf, chain.release_cdf, chain.spill_cdf), strict=True
    )
    for (ax, cdf), upto in zip(
        shown, (1.2 * top * max(releases_held - 1, 1), 1.2 * top, 1.2), strict=True
    ):
        plot_distribution(cdf, mean_year[record], upto, ax, color=page.colour(record))
for ax, title in zip(axes, ("Storage carried over", "Release", "Spill"), strict=True):
    ax.set(title=title, xlabel="Years of mean flow", ylim=(1e-4, 1.5), yscale="log")
    ax.yaxis.set_major_formatter(lambda chance, _: percent(chance))
    ax.minorticks_off()
axes[0].set(ylabel="Chance of no more than this")
figure.legend(
    axes[0].lines,
    [record.name for record in records],
    loc="outside lower center",
    ncols=3,
)
page.figure(
    figure,
    "distributions",
    f"The steady state for a draft of {demand} and a capacity of {releases_held:g} years of that draft. "
    "The scale is logarithmic. A jump marks a value with a probability of its own: a full reservoir, or a "
    "full release. The foot of the jump in the release is the chance of failure.",
    alt="Distribution functions of storage, release and spill, in three panels.",
)
for record, chain in chains.items():
    page.say(
        f"At **{literal(record.name)}** (annual law: {families[record]}), take a capacity of "
        f"{number(chain.capacity)} hm³ and a draft of {number(releases[record])} hm³ a year. "
        f"The reservoir fails in **{percent(chain.failure_probability)}** of the years, starts "
        f"{percent(chain.by_step['full'][1])} of them full, and spills in {percent(chain.spill_probability)}."
    )
for record, law in laws.items():
    ratio = law.mean() / (record.mean_flow * HM3_PER_YEAR)
    if abs(ratio - 1) > 0.005:
        page.say(
            f"The law of {literal(record.name)} is fitted to whole years only, and its mean is "
            f"{percent(ratio, 1)} of the record's. The draft is {percent(demand.share(record) / ratio, 1)} "
            "of the law's mean. The curves for other drafts also refer to the law's mean."
        )
page.printed(
    "The thesis finds too few failures",
    "It rounds every inflow up to a whole tenth of the mean, which gives the river 5% more water. "
    "The effect is measured under *The chain of 1977* below.",
)

# %% [markdown]
# The content shows what capacity can and cannot do. A reservoir fails when its content is under the
# draft, so the height of each curve at its own draft, marked with a dot, is the chance of failure.

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.4, sharey=True)
for ax, record in zip(axes, records, strict=True):
    unit = mean_year[record]
    for colour, share in zip(PALETTE, (0.6, 0.8, 1.0), strict=False):
        for style, size in (("-", 1.2), ("--", 2), (":", 4)):
            chain = moran(laws[record], size * unit, share * unit, cells=100)
            label = f"Draft {share:.0%}, capacity {size:g}"
            plot_distribution(
                chain.content_cdf, unit, 5, ax, color=colour, ls=style, label=label
            )
            ax.plot(share, chain.failure_probability, "o", color=colour)
    ax.set(title=record.name, xlabel="Content (years of mean flow)")
axes[0].set(ylabel="Chance of no more than this")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
page.figure(
    figure,
    "content",
    "Storage plus inflow, for three drafts and three capacities. The capacities are in years of mean flow.",
    alt="Nine distribution functions of content for each station; larger capacities lie further right.",
    rebuilds="thesis figure 33, 34",
)

# %% [markdown]
# A reservoir that is nearly always full has a curve that simply slides to the right as the capacity
# grows. At a draft equal to the mean, the storage wanders over its whole range and the curve flattens.
#
# ## Capacity for a chosen reliability
#
# Moran's chain describes a reservoir that exists. To design one, try capacities until the share of
# years that do not fail, the *reliability*, is the one you want.

# %%
from hydrolib.storage.moran import moran_capacity

sizes = {
    record: [moran_capacity(law, releases[record], p, cells=100) for p in (0.9, 0.99)]
    for record, law in laws.items()
}

# %% tags=["remove-input"]
for record, (modest, strict) in sizes.items():
    opening = f"At {literal(record.name)} a draft of {demand}"
    if np.isinf(strict):
        page.say(
            f"{opening} is too large for any practical capacity to meet it in 99 years out of 100."
        )
    elif strict < 1.001 * releases[record]:
        page.say(
            f"{opening} is met in 99 years out of 100 with nothing carried over. The capacity of "
            f"{number(releases[record])} hm³ only holds the year's release."
        )
    else:
        page.say(
            f"{opening} needs {number(modest)} hm³ to be met in nine years out of ten, and "
            f"**{number(strict)} hm³** to be met in 99 out of 100."
        )
shares = np.array([0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.95])
curves = {
    (record, reliability): [
        moran_capacity(law, release, reliability, cells=100)
        for release in shares * mean_year[record]
    ]
    for record, law in laws.items()
    for reliability in (0.9, 0.99)
}
figure, (ax,) = panels()
for (record, reliability), capacities in curves.items():
    style = "o-" if reliability == 0.99 else "s--"
    ax.plot(
        100 * shares,
        np.divide(capacities, mean_year[record]),
        style,
        color=page.colour(record),
    )
ax.plot(100 * shares, shares, ":", color=PALETTE[5])
names = [f"{record.name}, {reliability:.0%} of years" for record, reliability in curves]
ax.legend(ax.lines, [*names, "One year's release"])
ax.set(
    xlabel="Draft (% of the mean flow)",
    ylabel="Capacity (years of mean flow)",
    ylim=(0, None),
)
page.figure(
    figure,
    "capacity-release",
    "The capacity that meets each draft in 90% and in 99% of the years: the capacity–release curve.",
    alt="Capacity against draft at two reliabilities, rising steeply as the draft nears the mean flow.",
)

# %% [markdown]
# The height above the dotted line is the storage carried from one year to the next. The rest is there only
# because the year's release is stored before it is drawn, so these capacities do not compare directly with
# those of the [sequent peak](sequent_peak.ipynb).
#
# ## Month by month
#
# Give each month $m$ its own inflow law and release, and so its own matrix
# $\mathbf{T}_m = \mathbf{A}_m \mathbf{B}_m$. The state at the start of January must come back after a year:
#
# $$
# \mathbf{P}_1 = \mathbf{T}_{12} \cdots \mathbf{T}_2 \, \mathbf{T}_1 \, \mathbf{P}_1,
# \qquad \mathbf{P}_{m+1} = \mathbf{T}_m \mathbf{P}_m .
# $$
#
# The capacity is again a multiple of the release, but now of a *month's* release. Compared with
# the reservoir above this is a pond, and it feels every dry season.

# %%
month_laws, month_releases, ponds = {}, {}, {}
for record in records:
    month_laws[record] = [law for _, law in monthly_inflows(record)]
    month_releases[record] = demand.rates(record) * month_factors(1)  # January first
    capacity = releases_held * month_releases[record].max()
    ponds[record] = moran(month_laws[record], capacity, month_releases[record])

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.4, sharey=True)
for ax, record in zip(axes, records, strict=True):
    plot_monthly_content(ponds[record], mean_year[record] / 12, 4, ax)
    ax.set(title=record.name, xlabel="Content (months of mean flow)")
axes[0].set(ylabel="Chance of no more than this")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
page.figure(
    figure,
    "monthly-content",
    f"Storage plus inflow in each month, for a draft of {demand} and a capacity of {releases_held:g} "
    "times the largest monthly release. The driest months lie to the left.",
    alt="Twelve distribution functions of content for each station, one for each calendar month.",
    rebuilds="thesis figure 35, 36",
)
HEADINGS = {
    "failure": "Fails",
    "spill": "Spills",
    "empty": "Starts empty",
    "full": "Starts full",
}
for record, pond in ponds.items():
    months = pond.to_frame().set_axis(pd.Index(MONTH_NAMES, name="Month"))
    detail = (
        f" The chance is highest in {months['failure'].idxmax()}, at {percent(months['failure'].max())}. "
        f"Failed months still release what they have, so {percent(pond.volumetric_reliability)} of the water "
        "asked for is delivered."
    )
    page.say(
        f"With {number(pond.capacity)} hm³, {literal(record.name)} fails in "
        f"**{percent(pond.failure_probability)}** of the months."
        + (detail if pond.failure_probability > 1e-4 else "")
    )
    page.table(
        months[list(HEADINGS)].rename(columns=HEADINGS),
        page.slug(record, "months"),
        f"The steady state month by month at {literal(record.name)}.",
        digits=".1%",
        fold=True,
    )

# %% [markdown]
# ### Does it agree with the river?
#
# The chain assumes that a dry month makes the next one no more likely to be dry. To see what that
# costs, run a reservoir through the record twice: as it happened, and with each calendar month's flows
# shuffled among the years. Shuffling keeps the seasons and destroys the dependence.
#
# `simulate` releases while the inflow arrives, and spills last. `rule=ModifiedRule()` makes the chain
# do the same. The pond then has more room to carry water over, so it can fail less often than above.

# %% tags=["remove-input"]
rng, failures = np.random.default_rng(seed), {}
for record in records:
    wanted = month_releases[record]
    capacity = ponds[record].capacity
    first = record.water_year - 1
    years = record.by_year.to_numpy() * np.roll(month_factors(1), -first)
    shuffled = rng.permuted(np.tile(years, (100, 1)), axis=0)
    failures[record] = {
        "Chain": moran(
            month_laws[record], capacity, wanted, rule=ModifiedRule()
        ).failure_probability,
        "Shuffled record": simulate(
            shuffled.ravel(), np.roll(wanted, -first), capacity
        ).failed.mean(),
        "Record": simulate(
            years.ravel(), np.roll(wanted, -first), capacity
        ).failed.mean(),
    }
page.table(
    pd.DataFrame(
        failures.values(), pd.Index([record.name for record in records], name="Station")
    ),
    "dependence",
    "The share of months in which the pond fails, when it releases before it spills.",
    digits=".2%",
)
for record, found in failures.items():
    if found["Record"] > 1.2 * max(found["Shuffled record"], found["Chain"]):
        verdict = "dry months come in runs, and the chain is too hopeful"
    elif not found["Record"]:
        verdict = "the record cannot test the chain at this size"
    else:
        verdict = "the order of the months adds little to the failures that the chain accounts for"
    page.say(
        f"The chain expects {percent(found['Chain'])} of the months to fail at {literal(record.name)}, and "
        f"{percent(found['Record']) if found['Record'] else 'none'} did. Here {verdict}."
    )

# %% [markdown]
# ## A rule that rations early
#
# Releasing the whole draft until the lake is empty gives few failures, but they are severe. Moran (1955)
# proposed keeping a reserve $L$. The release is cut as far as is needed to protect it, though not below
# a minimum $D_{\min}$, which alone may be drawn from the reserve:
#
# $$
# R_t = \min\bigl(U_t,\; \max(D_{\min},\; \min(D,\; U_t - L))\bigr), \qquad S_t = \min(K,\; U_t - R_t).
# $$
#
# Here the spill comes last, so the storage can reach $K$. Take the pond again, with half of it in reserve
# and a minimum of 70% of the mean release.

# %%
operated, minimum = {}, {}
for record in records:
    capacity, wanted = ponds[record].capacity, month_releases[record]
    minimum[record] = 0.7 * wanted.mean()
    reserve = ModifiedRule(reserve=capacity / 2, minimum=minimum[record])
    for name, rule in {"Plain": ModifiedRule(), "Reserve": reserve}.items():
        operated[record, name] = moran(month_laws[record], capacity, wanted, rule=rule)

# %% tags=["remove-input"]
scores = {}
for (record, name), chain in operated.items():
    floors = (
        np.minimum(minimum[record], month_releases[record]) - 1e-6 * minimum[record]
    )
    scores[record.name, name] = {
        "Months under the draft": chain.failure_probability,
        "Months under the minimum": np.mean(
            [chain.release_cdf(x, m) for m, x in enumerate(floors, 1)]
        ),
        "Volume delivered": chain.volumetric_reliability,
    }
scores = pd.DataFrame(scores).T.rename_axis(["Station", "Rule"])
page.table(scores, "rationing", "The same pond under two rules.", digits=".2%")
for record in records:
    short, severe = (
        scores.loc[record.name].iloc[:, column].map(percent) for column in (0, 1)
    )
    if scores.loc[record.name].iloc[:, 0].max() < 1e-3:
        page.say(
            f"At {literal(record.name)} the pond hardly ever runs low, so the rule hardly matters."
        )
        continue
    page.say(
        f"At {literal(record.name)} the reserve takes the months under the minimum from {severe.iloc[0]} to "
        f"{severe.iloc[1]}, and the months with any shortage from {short.iloc[0]} to {short.iloc[1]}."
    )

# %% [markdown]
# A reserve makes no water. At best it trades a few deep shortages for many shallow ones, which pays when the
# last of the supply is worth much more than the first to be cut.

# %% [markdown] tags=["book-only"]
# ## The chain of 1977
#
# The thesis works in whole tenths of the mean, with $K = 12$ and $D = 6$ as its example. Two steps of
# its arithmetic change the answer. Each is tested here against a simulated reservoir, fed by the
# thesis' own fitted laws.
#
# ### Inflow is rounded up
#
# The thesis gives class $i$ the probability $F(i) - F(i-1)$. An inflow of 6.1 thus counts as 7, and the
# mean rises from 10 to 10.5.

# %% tags=["book-only", "remove-input"]
if page.published:
    annual = pd.concat(
        {
            record.name: moran_errors.annual_failure(record.key, seed)
            for record in records
        }
    )
    page.table(
        annual.rename_axis(["Station", "Case"]),
        "rounding",
        "The share of years that fail, with K and D in tenths of the mean year.",
        digits=".3%",
    )
    ratios = annual["Chain"] / annual["Thesis' chain"]
    page.say(
        "The chain of this book agrees with the simulation. The thesis' chain agrees with a simulation whose "
        f"inflows are rounded up. The true chance of failure is {number(ratios.min(), 2)} to "
        f"{number(ratios.max(), 2)} times what its method gives."
    )

# %% [markdown] tags=["book-only"]
# ### Lost probability fills the reservoir
#
# The classes run from 0 to 48. Inflows beyond either end are dropped, and so is the class that holds a
# lognormal law's lower bound. The probabilities no longer add up to one. The thesis then puts
# $\sum P_i = 1$ in place of the equation of the full state, which hands that state all that was lost.

# %% tags=["book-only", "remove-input"]
if page.published:
    figure, axes = panels(2, height=3.2, sharey=True)
    readings = []
    for ax, record in zip(axes, records, strict=True):
        full = moran_errors.monthly_full(record.key, seed)
        for label, style, colour in zip(
            full, ("-", "o", "s", "--"), (0, 0, 1, 1), strict=True
        ):
            ax.plot(range(12), full[label], style, color=PALETTE[colour], label=label)
        ax.set(title=record.name, xlabel="Month")
        label_months(ax)
        fitted = thesis.monthly_laws(record.key)
        readings.append(
            f"{record.name} loses {percent(moran_errors.lost_in_a_year(record.key))} of its probability in "
            f"a year. With both faults it seems to fail in "
            f"{percent(moran_chain.failure_probability(fitted, thesis.CAPACITY, thesis.RELEASE))} of the "
            "months; on the same laws the right figure is "
            f"{percent(moran(fitted, thesis.CAPACITY, thesis.RELEASE).failure_probability)}."
        )
    axes[0].set(ylabel="Chance of starting full")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4
    )
    page.figure(
        figure,
        "lost",
        "The chance that the monthly reservoir starts full. Rounding up lifts the circles to the squares. "
        "Lost probability lifts the squares to the dashed line.",
        alt="By month, the thesis' chain lies above both simulations, and never falls to zero.",
    )
    page.say(
        "\n\n".join(readings)
        + "\n\nThe second fault shows best at the end of the dry season at "
        "Três Marias. The reservoir is then all but never full, yet the thesis' curve stays at the "
        "level of the lost probability."
    )

# %% [markdown] tags=["book-only"]
# ### The thesis' tables
#
# These are recomputed from the flows by the thesis' own method, both faults included, with volumes in
# tenths of the mean. In each matrix a column is the state left and a row the state reached. The
# [ledger](ledger.ipynb) compares them with the print, cell by cell.

# %% tags=["book-only", "remove-input"]
if page.published:
    FITS = (
        "A, B and C are the mean and standard deviation (normal), the mean and standard deviation of the "
        "logarithms and the bound (lognormal), or the shape, scale and bound (gamma). SK is the "
        "Kolmogorov–Smirnov gap. P is the chance of a smaller statistic, so a value near 1 is a poor fit."
    )
    LABELS = {34: "Law", 35: "Law", 37: "Month"} | dict.fromkeys(
        [*range(40, 47), 50, 51], "State"
    )
    for item in (item for item in thesis.ITEMS if item.kind == "table"):
        n = int(item.number)
        fits = n in (34, 35, 37)
        page.table(
            item.compute().rename_axis(LABELS.get(n, "i")),
            f"thesis-{n}",
            f"{item.title}. {FITS if fits else ''} {thesis.ROW_OF_ONES if n in (50, 51) else ''}",
            digits=3 if fits else 0 if n == 40 else 4,
            fold=f"Table {n} of the thesis: {item.title}",
            rebuilds=f"thesis table {n}",
        )

# %% [markdown]
# ## Where the method misleads
#
# - **It forgets.** Real dry months, and often dry years, come in runs. The chain then understates failure,
#   most of all at a monthly step.
# - **An annual step hides the dry season.** Moran's order of events makes up for this by storing a whole
#   year's release, which is often far more than the season needs.
# - **Failure lives in the lower tail.** Laws that fit the record equally well can differ severalfold
#   in the chance of a very dry year.
# - **A rate is not a risk.** Failing in 2% of the years does not tell you the chance of getting through
#   fifty, because failures cluster. The [maximum deficit](deficit.ipynb) answers that.
# - **The steady state may be far off.** A large reservoir that starts empty can take decades to reach it.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** In the opening example, lower the demand to 1 and the capacity to 2. Find the steady
# state and the chance of failure by hand.

# %% [markdown] tags=["solution"]
# From 0 the storage rises with an inflow of 2 or 3, a chance of ½. From 1 it falls only with no inflow,
# a chance of ¼. So $P_0 = \tfrac13$. A year fails only if it starts empty and brings nothing:
# $\tfrac13 \cdot \tfrac14 = \tfrac1{12}$.

# %% tags=["solution"]
print(f"{moran(stats.randint(0, 4), capacity=2, release=1).failure_probability:.4f}")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Check the first station's annual chain by simulation. Remember that `simulate` spills
# last. What capacity makes it behave as Moran's reservoir does?

# %% [markdown] tags=["solution"]
# Both orders give $S_t = \max(0, \min(S_{t-1} + X_t - D,\; K - D))$ if the simulated capacity is $K - D$.

# %% tags=["solution"]
record = records[0]
law, release, chain = laws[record], releases[record], chains[record]
inflow = law.rvs(100_000, random_state=seed).clip(0)
run = simulate(inflow, release, chain.capacity - release)
print(f"Chain: {chain.failure_probability:.3%}. Simulation: {run.failed.mean():.3%}.")

# %% [markdown] tags=["exercise"]
# **Exercise 3.** Give the first station a normal, a gamma and a lognormal law, all with the mean and
# standard deviation of its years. Size it for 99% reliability under each. Which answer would you defend?

# %% tags=["solution"]
mean, cv = law.mean(), law.std() / law.mean()
candidates = {
    "normal": stats.norm(mean, cv * mean),
    "gamma": stats.gamma(cv**-2, scale=mean * cv**2),
    "lognormal": stats.lognorm(
        np.sqrt(np.log1p(cv**2)), scale=mean / np.sqrt(1 + cv**2)
    ),
}
needed = {
    name: moran_capacity(one, release, 0.99, cells=100)
    for name, one in candidates.items()
}
print(listing(f"{number(size)} hm³ ({name})" for name, size in needed.items()))

# %% [markdown] tags=["solution"]
# The laws differ most in years drier than any that a few decades are likely to show, so a test of fit
# seldom settles it. Report the range. Then check the chosen size on [generated flows](synthetic.ipynb),
# which also keep the dependence that all three laws leave out.

# %% tags=["remove-input"]
page.references("leas1977", "moran1954", "moran1955")
