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
risk = 0.05
horizon = 50
seed = 0

# %% [markdown]
# # Design: a capacity and its risk
#
# How large must the reservoir be, and how sure is that? Each method so far gives a size. This
# chapter puts them side by side and asks of each the same thing: what is the chance that such a
# reservoir falls short during its life?
#
# You will learn to
#
# - tell reliability from risk, and read a storage–yield–reliability curve;
# - measure how strongly dry years cluster, and how little a record says about it;
# - size a reservoir for a stated risk, or find the draft that a given one supports;
# - judge which assumptions move the answer.

# %% tags=["remove-input"]
import numpy as np

from hydrolib.plots.design import plot_risk_curve, plot_storage_yield
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import literal, number, percent, plural
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.storage.sensitivity import Sensitivity

page = Chapter("design", stations)

# %% [markdown]
# ## The idea
#
# *Reliability* is the share of the time in which the draft is supplied. *Risk* is the chance of at
# least one shortfall in the reservoir's life, its *horizon*. They are easily confused. If a
# reservoir fails in one year out of 100, independently, it is 99% reliable. Its risk over 50 years is
#
# $$
# 1 - 0.99^{50} = 39\%.
# $$
#
# A risk of 5% in 50 years therefore means surviving the drought of about 1,000 years. No record is
# that long, so a model must supply the missing droughts. Two things decide how bad they are.
#
# **Dry years cluster.** With a draft of 3, these two rivers have the same flows in a different order:
#
# | Inflows | Mean | Storage needed |
# |:--|--:|--:|
# | 7, 1, 7, 1, 7, 1 | 4 | 2 |
# | 7, 7, 7, 1, 1, 1 | 4 | 6 |
#
# **The record is only a sample.** Its mean is not the river's mean. Where years cluster, a whole
# record may have fallen in a wet spell.
#
# ## Storage, yield and reliability
#
# Begin with what the record shows unaided. The *yield* is the draft that a reservoir can supply.
# `storage_for` finds the smallest reservoir that supplies a draft in a given share of the months.

# %% tags=["remove-input"]
records = page.require(years=1, method="A storage–yield curve")

# %%
from hydrolib import Draft, storage_for

demand = Draft.parse(draft)
needed = {}
for record in records:
    inflow, wanted = record.volumes, demand.volumes(record)
    needed[record] = storage_for(inflow, wanted, 1.0), storage_for(inflow, wanted, 0.95)

# %% tags=["remove-input"]
figure, axes = panels(len(records), sharey=True)
for ax, record in zip(axes, records, strict=True):
    plot_storage_yield(record, page.colour(record), ax)
page.figure(
    figure,
    "storage-yield",
    "Storage–yield–reliability curves on the record, for a steady draft and a full start.",
    alt="Storage against draft at three reliabilities. The curves steepen as the draft nears the mean flow.",
)
for record, (always, mostly) in needed.items():
    name = literal(record.name)
    page.say(
        f"At {name} a draft of {demand} needs {number(always)} hm³ to be supplied in every month, and "
        f"{number(mostly)} hm³ for 95% of them. That saves {percent(1 - mostly / always)}."
        if always
        else f"At {name} the river alone supplied a draft of {demand} in every month."
    )

# %% [markdown]
# ## Try it yourself
#
# Move the draft and the capacity, and watch which months fail. Find the smallest reservoir that
# never empties. Then raise the draft by a tenth.

# %% tags=["remove-input"]
page.explorer(records[0])

# %% [markdown]
# ## How strongly do dry years cluster?
#
# The mean of $n$ independent years has a standard deviation of $\sigma / \sqrt{n}$. Hurst (1951)
# found that long natural records wander further than independent values would. *Fractional Gaussian
# noise* describes this with one number, the Hurst coefficient $H$:
#
# $$
# \operatorname{sd}(\text{mean of } n \text{ years}) = \frac{\sigma}{n^{1-H}}, \qquad
# \rho_k = \tfrac12 \left[ (k+1)^{2H} - 2k^{2H} + (k-1)^{2H} \right].
# $$
#
# Independent years have $H = 0.5$. At $H = 0.75$, it takes 100 years to fix the mean as well as
# 10 independent ones would. A monthly autoregression forgets a drought within a year or two, so
# over decades it behaves like $H = 0.5$.

# %% tags=["remove-input"]
records = page.require(years=10, method="A design with a stated risk")

# %%
from hydrolib import hurst

estimates = {record: hurst(record.annual) for record in records}

# %% tags=["remove-input"]
for record, estimate in estimates.items():
    verdict = "Independent years are within that range."
    if estimate.low > 0.5:
        verdict = "Independent years lie below that range."
    elif estimate.high < 0.5:
        verdict = (
            "Independent years lie above that range: wet and dry tend to alternate."
        )
    page.say(
        f"The {estimate.n} years of {literal(record.name)} give $H$ = {estimate.h:.2f}, with a 90% range of "
        f"{estimate.low:.2f} to {estimate.high:.2f}. {verdict}"
    )

# %% [markdown]
# ## The design model
#
# A few decades leave $H$ uncertain, and the mean with it. So the design model does not pick one set
# of parameters. It takes the square root of the annual flow in year $i$ as
#
# $$
# \sqrt{Q_i} = \mu + \sigma\, \varepsilon_i ,
# $$
#
# where $\varepsilon$ is fractional Gaussian noise. The root removes the usual skew and allows years
# without flow. Each of many possible futures is then made in four steps.
#
# 1. Draw $H$, $\sigma$ and $\mu$ in proportion to how well they explain the record. Before the
#    record is seen, $H$ has the weight $(H - 0.5)(1 - H)$ between 0.5 and 1.
# 2. Generate the annual flows of one working life.
# 3. Give each year the monthly pattern of an observed year of similar size.
# 4. Find the storage $d^*$ that this future needs, starting full.
#
# The risk of a capacity $K$ is the share of futures with $d^* > K$. The design is the capacity at
# which that share equals the risk you accept.

# %%
from hydrolib import design_storage

terms = {"risk": risk, "horizon": horizon, "seed": seed}
designs = {record: design_storage(record, demand, **terms) for record in records}
designs[records[0]]

# %% [markdown]
# The capacity and its sampling error are in hm³. That error comes only from the finite number of
# futures. The doubt about the river is already inside the capacity.
#
# ## The methods side by side
#
# | Method | Droughts considered | Memory | Parameters | What it promises |
# |:--|:--|:--|:--|:--|
# | 95% of months | The record's | As observed | None | Few failed months in the past |
# | [Sequent peak](sequent_peak.ipynb) | The record's | As observed | None | No failure in the past |
# | Gould–Dincer | Normal annual flows | One year | Taken as known | A share of years supplied |
# | [Moran's chain](moran.ipynb) | A fitted law | None | Taken as known | A long-run chance of failure |
# | [1977 method](synthetic.ipynb) | Generated months | Months | Taken as known | A risk over the horizon |
# | Design model | Generated years | Decades | Uncertain | A risk over the horizon |
#
# `size_reservoir` computes four of these and rates them all with the design model.

# %%
from hydrolib import size_reservoir

answers = {record: size_reservoir(record, demand, **terms) for record in records}

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.3)
for ax, (record, answer) in zip(axes, answers.items(), strict=True):
    marks = answer.by_method()["capacity_hm3"].to_dict()
    plot_risk_curve(designs[record], marks, page.colour(record), ax).set_title(
        record.name
    )
page.figure(
    figure,
    "risk",
    f"The risk of each capacity under the design model, at a draft of {demand}.",
    alt="Risk falls as capacity grows, with a marker for the capacity that each of four methods gives.",
)
for record, answer in answers.items():
    name, methods = literal(record.name), answer.by_method()
    methods = methods.assign(risk=100 * methods.pop("risk"))
    methods.columns = ["Capacity (hm³)", "Years of mean flow", "Risk (%)"]
    page.table(
        methods,
        page.slug(record, "methods"),
        f"Four capacities for {name}, and their risk in {plural(horizon, 'year')} under the design model.",
        digits={"Years of mean flow": 2, "Risk (%)": 1},
    )
    own = answer.sequent_peak_hm3
    ratio = (
        f" The design is {number(answer.design_hm3 / own, 2)} times the record's own need."
        if own
        else ""
    )
    if answer.thesis_1977_risk is not None:
        page.say(
            f"The 1977 method states a risk of {percent(risk)}. The design model puts the same reservoir at "
            f"{percent(answer.thesis_1977_risk)}.{ratio}"
        )
    if answer.warnings:
        page.warn("\n".join(f"- {literal(warning)}" for warning in answer.warnings))

# %% [markdown] tags=["book-only"]
# Two models disagree, and only the rivers can say which is nearer the truth.
# [Fifty years later](fifty_years.ipynb) asks them.

# %% [markdown]
# ### A check on the back of an envelope
#
# The Gould–Dincer formula (reviewed by McMahon and others, 2007) needs only annual statistics. The
# worst run of $n$ years brings about $n - z C_v \sqrt{n}$ mean years of flow, where $z$ is the normal
# quantile of the reliability, 1.645 for 95%. The draft takes $\alpha n$. The largest gap over all $n$,
# widened for the correlation $r_1$ between successive years, is
#
# $$
# \frac{K}{\text{mean annual inflow}} = \frac{z^2 C_v^2}{4 (1 - \alpha)} \cdot \frac{1 + r_1}{1 - r_1}.
# $$

# %%
from hydrolib.storage.design import gould_dincer

quick = {record: gould_dincer(record, demand, reliability=0.95) for record in records}

# %% tags=["remove-input"]
for record, capacity in quick.items():
    simulated = storage_for(
        record.volumes, demand.volumes(record), 0.95, measure="annual"
    )
    page.say(
        f"For {literal(record.name)} the formula gives {number(capacity)} hm³. On the record, supplying 95% "
        f"of the years in full takes {number(simulated)} hm³."
    )

# %% [markdown]
# The formula ignores the seasons, and it has no finite answer at a draft of 100%. Use it to catch a
# wrong unit, not to size a dam.
#
# ## The reverse question
#
# A small risk can ask for more than the valley holds. Then fix the capacity and ask for the draft.
# Here the capacity is the record's own need.

# %%
from hydrolib import supported_draft

supported = {}
for record in records:
    capacity = answers[record].sequent_peak_hm3
    supported[record] = supported_draft(record, capacity, pattern=demand, **terms)

# %% tags=["remove-input"]
for record, answer in answers.items():
    page.say(
        f"At {literal(record.name)}, {number(answer.sequent_peak_hm3)} hm³ supplied "
        f"{number(answer.draft_m3s)} m³/s throughout the record. At a risk of {percent(risk)} it supports "
        f"**{number(supported[record])} m³/s**, which is "
        f"{percent(supported[record] / record.mean_flow)} of the mean."
    )

# %% [markdown]
# ## What moves the answer
#
# Change one thing at a time: use only part of the record, take $H$ as known, or flatten the months
# of each year towards that year's mean.

# %% tags=["remove-input"]
figure, axes = panels(3, columns=3, sharey=True)
readings = []
for record in records:
    study = Sensitivity(record, demand, **terms)
    length, memory, seasons = (
        study.to_length(),
        study.to_persistence(),
        study.to_seasons(),
    )
    for ax, table in zip(
        axes,
        (length, memory, seasons.rename(index=lambda kept: 100 * kept)),
        strict=True,
    ):
        ax.plot(table["design"], "o-", color=page.colour(record))
        ax.plot(table["sequent_peak"], ".--", color=page.colour(record), lw=1)
    if base := length["design"].iloc[-1]:
        ratio = number(length["design"].iloc[0] / base, 2)
        short = f"Ten years of record would make it {ratio} times as large. "
        readings.append(
            f"At {literal(record.name)}, $H$ = 0.5 gives {number(memory['design'][0.5] / base, 2)} times the "
            f"design and $H$ = 0.9 gives {number(memory['design'][0.9] / base, 2)} times. "
            f"{short if len(length) > 1 else ''}"
            f"With no variation inside the year, {percent(seasons['design'][0.0] / base)} of it remains."
        )
axes[0].set_yscale("symlog", linthresh=0.1, linscale=0.5)
axes[0].yaxis.set_major_formatter("{x:g}")
axes[0].set(
    title="Record length",
    xlabel="Years used",
    ylabel="Storage (years of mean flow)",
    ylim=(0, None),
)
axes[1].set(title="Persistence", xlabel="Hurst coefficient")
axes[2].set(title="Seasons", xlabel="Monthly variation kept (%)")
figure.legend(
    axes[0].lines[::2],
    [record.name for record in records],
    loc="outside upper right",
    ncols=3,
)
page.figure(
    figure,
    "sensitivity",
    f"The design (solid) and the one-pass sequent peak (dashed). Each point rests on {study.traces:,} "
    "futures, so it is rougher than the design above. "
    "For part of a record it is the median of up to five stretches.",
    alt="Three panels of storage against record length, Hurst coefficient and strength of the seasons.",
)
page.say("\n\n".join(readings) or "At this draft the design needs no storage.")

# %% [markdown]
# A short record tends to make the sequent peak smaller, because it holds fewer droughts. The design
# counts that ignorance against the river instead. Seasons add at most about a year's draft to the
# storage, so they matter most to a small reservoir. Persistence has no such limit.
#
# ## Where the method misleads
#
# - **Any shortfall counts as failure.** One month at 99% of the draft weighs as much as a dry decade.
#   Rationing early in a drought is usually far cheaper than storing for it.
# - **The lake starts full and loses nothing.** A lake of several years' flow takes years to fill and
#   has a large surface to evaporate from.
# - **Sediment is left out.** It takes storage away every year. Add its volume over the horizon.
# - **The climate is taken to wander, not to change.** Warming, land use and withdrawals upstream can
#   move the mean for good. Try a drier record, as well as a smaller risk.
# - **Persistence is assumed unless the record argues against it.** On a river whose years really are
#   independent, the design is larger than it need be.
# - **The model was chosen on Brazilian rivers**, at a risk of 5%. Risks far below that rest on the
#   shape of a tail that no record can confirm. `split_sample` tests it on the rivers of your region.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** A river has $C_v = 0.3$ and independent years. Use the Gould–Dincer formula to find the
# storage for a draft of 80% at 95% reliability. What if $r_1 = 0.3$?

# %% tags=["solution"]
independent = 1.645**2 * 0.3**2 / (4 * (1 - 0.8))
print(f"Independent years: {independent:.2f} years of mean flow")
print(f"With r₁ = 0.3: {independent * 1.3 / 0.7:.2f} years of mean flow")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** For the first station, find the capacities for risks of 50%, 20%, 5% and 1%. Which
# step costs the most storage for each point of risk removed?

# %% tags=["solution"]
record = records[0]
for level in (0.5, 0.2, 0.05, 0.01):
    capacity = np.quantile(designs[record].needs, 1 - level)
    print(
        f"{level:>4.0%}: {number(capacity)} hm³, {capacity / (record.mean_flow * HM3_PER_YEAR):.1f} years"
    )

# %% [markdown] tags=["solution"]
# Wherever storage is needed, the last step does. The risk curve has a long tail, made of the few
# futures with very long droughts.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** The valley holds only twice the record's own need. Run that reservoir through the
# design model's futures. How likely is a shortfall, and how much water goes missing? Would you
# build it for a city? For irrigation?

# %% tags=["solution"]
from hydrolib import fit_model, simulate
from hydrolib.records.calendar import month_factors

factors = month_factors(horizon, record.water_year)
futures = (
    fit_model(record, "persistent").generate(horizon, traces=1_000, seed=seed) * factors
)
rates = np.tile(np.roll(demand.rates(record), 1 - record.water_year), horizon)
run = simulate(futures, rates * factors, 2 * answers[record].sequent_peak_hm3)
print(f"Futures with a shortfall: {run.failed.any(axis=1).mean():.0%}")
print(
    f"Share of the water supplied, on average: {run.volumetric_reliability.mean():.1%}"
)
print(
    f"In the worst twentieth of the futures: at most {np.quantile(run.volumetric_reliability, 0.05):.1%}"
)

# %% [markdown] tags=["solution"]
# A high risk of *some* shortfall can go with nearly all the water delivered. Farmers who can leave
# land fallow may accept that. A city with no other source needs a smaller draft, a second source or
# a rationing plan. The acceptable risk follows from the cost of failure, which hydrology cannot supply.

# %% tags=["remove-input"]
page.references("leas1977", "hurst1951", "mcmahon2007")
