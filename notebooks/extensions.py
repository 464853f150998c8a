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
seed = 0
traces = 1000
years = 50
risk = 0.05  # of any shortfall in those years
# Give both in one currency, or leave both as None for an illustration.
cost_curve = None  # rows of [capacity in hm³, cost of building it], smallest first
penalty = None  # cost of each hm³ not supplied
discount_rate = 0.06  # a year

# %% [markdown]
# # Beyond one reservoir and a fixed draft
#
# Demand is not known in advance, reservoirs are seldom alone, and someone has to pay. How much does
# each of these change the size?
#
# The thesis closes with five recommendations. Two concern the seasons and the dependence between
# months, which the chapters on [design](design.ipynb) and the [deficit](deficit.ipynb) take up. The
# other three are worked here.
#
# You will learn to
#
# - size a reservoir for a demand that varies at random, and rises in dry years;
# - measure what two reservoirs save by sharing their water;
# - find the capacity at which building and shortages together cost least.

# %% tags=["remove-input"]
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrolib import InputError
from hydrolib.plots.dams import plot_costs
from hydrolib.plots.style import PALETTE, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import literal, number, percent, plural, signed
from hydrolib.records.calendar import month_factors

page = Chapter("extensions", stations)

# %% [markdown]
# ## The idea
#
# Storage answers to one series only: inflow less draft. Whatever makes that difference swing more
# needs more storage. Take four seasons, and a mean draft of 2 from each river:
#
# | Case | Inflow | Draft | Storage |
# |:--|:--|:--|--:|
# | Steady demand | 4, 0, 4, 0 | 2, 2, 2, 2 | 2 |
# | Demand rises when it is dry | 4, 0, 4, 0 | 1, 3, 1, 3 | 3 |
# | Joined to a river in step | 8, 0, 8, 0 | 4, 4, 4, 4 | 4 |
# | Joined to a river out of step | 4, 4, 4, 4 | 4, 4, 4, 4 | 0 |
#
# Two rivers in step need 2 each, joined or not. Out of step, each fills the other's gap.

# %%
from hydrolib import Draft, fit_model, sequent_peak

sequent_peak([4, 0, 4, 0], [1, 3, 1, 3]).capacity

# %% [markdown]
# ## The equations
#
# The variance $\sigma^2$ measures the swing. For an inflow $X$ less a draft $D$, and for the sum of two
# inflows $X_1$ and $X_2$, it depends on the correlation $\rho$ within the pair:
#
# $$
# \sigma^2_{X-D} = \sigma_X^2 + \sigma_D^2 - 2\rho\,\sigma_X\sigma_D, \qquad
# \sigma^2_{X_1+X_2} = \sigma_1^2 + \sigma_2^2 + 2\rho\,\sigma_1\sigma_2 .
# $$
#
# A demand that rises in dry years has $\rho < 0$ and adds to the swing. Two rivers together swing
# less than $\sigma_1 + \sigma_2$ unless $\rho = 1$.
#
# With a building cost $C(K)$, a penalty $c$ for each unit not supplied and a yearly discount rate
# $i$, the economic capacity minimises
#
# $$
# C(K) + c\; \mathrm{E}\!\left[\sum_t \frac{D_t - R_t}{(1+i)^{t/12}}\right].
# $$
#
# Here $D_t - R_t$ is the shortfall in month $t$. Discounting turns a later cost into its *present
# cost*, and $\mathrm{E}$ is the mean over many synthetic traces.
#
# ## The traces
#
# All three sections use a periodic model, in which each calendar month has its own law and its own
# memory of the months before. The [dam-sizing chapter](dam_sizing.ipynb) explains and checks it. Each
# trace starts with the reservoir full, and `storage_at_risk` is the capacity that only the chosen
# share of the traces exceed.

# %% tags=["remove-input"]
records = page.require(
    years=10,
    method="The periodic model",
    fit=lambda record: fit_model(record, kind="par", order=1),
)

# %%
demand = Draft.parse(draft)
models = {record: fit_model(record, kind="par") for record in records}


def monthly_draft(record, first_month):
    return np.roll(demand.rates(record) * month_factors(1), 1 - first_month)  # hm³


def storage_at_risk(inflow, wanted):
    needed = sequent_peak(inflow, wanted, cycles=1).capacity
    return np.quantile(needed, 1 - risk)


inflows, drafts = {}, {}
for record, model in models.items():
    factors = month_factors(years, record.water_year)
    inflows[record] = model.generate(years, traces, seed) * factors
    drafts[record] = monthly_draft(record, record.water_year)

# %% tags=["remove-input"]
for record, model in models.items():
    if abs((ratio := model.mean_flow / record.mean_flow) - 1) > 0.05:
        page.warn(
            f"The model of {literal(record.name)} has {number(ratio)} times the record's mean flow, so the "
            "storages below are rough."
        )

# %% [markdown]
# ## Random demand
#
# Multiply each year's draft by a random factor with a mean of 1. Its variation $C_v$ and its correlation
# with the year's inflow are illustrations; a utility's own sales would give the real ones.

# %%
from hydrolib.storage.demand import random_demand

# Each case is a variation and a correlation.
cases = [(0.0, 0.0), (0.1, 0.0), (0.1, -0.7), (0.2, 0.0), (0.2, -0.7)]
needs = {}
for record, inflow in inflows.items():
    demands = (random_demand(inflow, drafts[record], *case, seed) for case in cases)
    needs[record] = [storage_at_risk(inflow, wanted) for wanted in demands]

# %% tags=["remove-input"]
labels = pd.MultiIndex.from_tuples(
    [(percent(cv), "none" if not rho else number(rho, 1)) for cv, rho in cases],
    names=["Variation of demand", "Correlation with inflow"],
)
page.table(
    pd.DataFrame({f"{record.name} (hm³)": needs[record] for record in records}, labels),
    "random-demand",
    f"Storage with a {percent(risk)} risk of any shortfall in {plural(years, 'year')}, for a draft that "
    f"averages {demand}.",
)
for record, (fixed, *_, independent, linked) in needs.items():
    opening = f"At **{literal(record.name)}**"
    if fixed:
        page.say(
            f"{opening} a demand that varies by 20% needs {independent / fixed:,.2f} times the storage of "
            f"a fixed one. If it also rises in dry years, it needs {linked / fixed:,.2f} times."
        )
    else:
        page.say(
            f"{opening} a fixed demand needs no storage at this risk. One that varies by 20% and rises in "
            f"dry years needs {f'{number(linked)} hm³' if linked else 'none either'}."
        )

# %% [markdown]
# ## Two reservoirs, separate or pooled
#
# Each reservoir can serve its own draft, or a canal or power line can let either serve both. To be
# fair, both systems are sized for the same risk of a shortfall *anywhere*. The two rivers are
# generated together, from random numbers with a correlation `rho`. Their yearly flows agree less than
# that, unless the rivers are alike.

# %% tags=["remove-input"]
first, second = (records * 2)[:2]
if first is second:
    page.note(
        "An illustration with twins",
        f"Pooling needs two stations. Here {literal(first.name)} is paired with an imaginary twin that has "
        "the same statistics, to show the effect of correlation alone.",
    )
elif len(records) > 2:
    page.say(
        f"This section takes the first two stations, {literal(first.name)} and {literal(second.name)}."
    )

# %%
from hydrolib.storage.pooling import compare_pooling

both_drafts = [monthly_draft(record, first.water_year) for record in (first, second)]
pooling = {}
for rho in (-0.4, 0, 0.4, 0.7, 1):
    flows = models[first].generate_with(models[second], rho, years, traces, seed)
    pair = np.array(flows) * month_factors(years, first.water_year)
    yearly_correlation = np.corrcoef(pair.reshape(2, -1, 12).sum(axis=2))[0, 1]
    pooling[yearly_correlation] = compare_pooling(pair, both_drafts, risk)

# %% tags=["remove-input"]
curve = pd.DataFrame(
    {rho: vars(found) | {"saving": found.saving} for rho, found in pooling.items()}
).T
shared = pd.concat([first.volumes, second.volumes], axis=1, join="inner")
shared = shared.iloc[: len(shared) // 12 * 12]
observed = None
if first is not second and len(shared) >= 120:
    observed = np.corrcoef(shared.to_numpy().T.reshape(2, -1, 12).sum(axis=2))[0, 1]

if curve.separate.any():
    figure, (ax,) = panels(height=2.9)
    ax.plot(curve.separate, "o--", color=PALETTE[5], label="Separate", clip_on=False)
    ax.plot(curve.pooled, "o-", color=PALETTE[0], label="Pooled", clip_on=False)
    ax.set(
        xlabel="Correlation of the two rivers' yearly flows",
        ylabel="Total storage (hm³)",
    )
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    if observed is not None:
        ax.axvline(observed, color=PALETTE[1], label="Correlation on record")
    figure.legend(loc="outside lower center", ncols=3)
    names = f"{literal(first.name)} and {'its imaginary twin' if first is second else literal(second.name)}"
    page.figure(
        figure,
        "pooling",
        f"Total storage at {names}, for a {percent(risk)} risk of a shortfall at either.",
        alt="Separate and pooled storage against correlation between the rivers, as two lines.",
    )
    page.say(
        f"Pooling saves {percent(curve.saving.iloc[1])} of the storage when the rivers are independent, and "
        f"{percent(curve.saving.iloc[-1])} when the same random numbers drive both."
    )
else:
    observed = None
    page.say(
        "At this draft and risk neither river needs storage, so pooling has nothing to save."
    )

if observed is not None:
    own = [demand.volumes(record)[shared.index] for record in (first, second)]
    on_record = compare_pooling(shared.to_numpy().T, own, risk=0)
    saving = np.interp(observed, curve.index, curve.saving)
    reading = f"which implies a saving of about **{percent(saving)}**"
    if not curve.index[0] <= observed <= curve.index[-1]:
        reading = "which is outside the range generated"
    check = "On those years neither needed storage."
    if on_record.separate:
        check = (
            f"On those years, pooling takes the need from {number(on_record.separate)} to "
            f"{number(on_record.pooled)} hm³, a saving of {percent(on_record.saving)}."
        )
    page.say(
        f"Over their {plural(len(shared) // 12, 'common year')} the two rivers have a correlation of "
        f"{signed(f'{observed:.2f}')}, {reading}. That correlation is uncertain by about "
        f"±{2 * (1 - observed**2) / np.sqrt(len(shared) // 12):.2f}. {check} Whether the two can in fact "
        "be linked is another question."
    )
elif first is not second and curve.separate.any():
    page.say(
        "The records share fewer than ten years, too few to say where on the curve these rivers lie."
    )

# %% [markdown]
# ## The economic optimum
#
# A risk such as 5% is a convention. With prices, the risk becomes a result: build until one more
# hm³ costs as much as the shortages it prevents. Below, `prices` gives the cost curve and the penalty.

# %% tags=["remove-input"]
if (cost_curve is None) != (penalty is None):
    raise InputError(
        "Give both `cost_curve` and `penalty`, in one currency, or neither."
    )
if cost_curve is None:
    page.note(
        "Illustrative prices",
        "No prices were given. Here a reservoir that holds one year's draft costs 100, cost grows as "
        "capacity to the power 0.8, and going without a whole year's draft costs 200. They describe no real "
        "project. Set `cost_curve`, `penalty` and `discount_rate` to use your own.",
    )


def prices(record):
    """The reader's cost curve and penalty, or the illustration scaled to this draft."""
    if cost_curve is not None:
        return cost_curve, penalty
    yearly = drafts[record].sum()
    largest = (
        sequent_peak(inflows[record], drafts[record], cycles=1).capacity.max()
        or yearly / 12
    )
    capacities = largest * np.linspace(0, 1, 31) ** 2
    return np.c_[capacities, 100 * (capacities / yearly) ** 0.8], 200 / yearly


# %%
from hydrolib.storage.economics import economic_capacity

economics = {}
for record in records:
    curve, price = prices(record)
    inflow = inflows[record][:300]  # a mean needs fewer traces than a quantile
    economics[record] = economic_capacity(
        inflow, drafts[record], curve, price, discount_rate=discount_rate
    )

# %% tags=["remove-input"]
figure, axes = panels(len(records))
for ax, record in zip(axes, records, strict=True):
    plot_costs(economics[record], page.colour(record), ax).set_title(record.name)
page.figure(
    figure,
    "costs",
    f"Costs over {plural(years, 'year')}, discounted at {percent(discount_rate)} a year. "
    "A ring marks the cheapest capacity.",
    alt="Building cost rises with capacity and shortage cost falls; their total has a lowest point.",
)
for record, found in economics.items():
    best, total = found.best, found.to_frame().total
    near = total.index[total <= 1.05 * best.total]
    ending = f"Capacities from {number(near[0])} to {number(near[-1])} hm³ cost within 5% of it."
    if not best.capacity:
        ending = "At these prices no reservoir pays for itself."
    elif best.capacity in (total.index[0], total.index[-1]):
        ending = (
            "That is an end of the cost curve, not a balance between the two costs."
        )
    page.say(
        f"At **{literal(record.name)}** the cheapest capacity tried is **{number(best.capacity)} hm³**. It "
        f"supplies {percent(best.time_reliability)} of the months, and its risk of some shortfall in "
        f"{plural(years, 'year')} is {percent(best.risk)}. {ending}"
    )
optima = {
    (record.name, f"× {factor:g}"): replace(found, penalty=factor * found.penalty).best
    for record, found in economics.items()
    for factor in (0.25, 1, 4, 16)
}
HEADINGS = {
    "capacity": "Capacity (hm³)",
    "time_reliability": "Months supplied",
    "risk": "Risk",
}
page.table(
    pd.DataFrame(optima)
    .T[list(HEADINGS)]
    .rename(columns=HEADINGS)
    .rename_axis(["Station", "Penalty"]),
    "penalty",
    "The cheapest capacity as the penalty changes, with its risk of any shortfall in "
    f"{plural(years, 'year')}.",
    digits={"Months supplied": ".2%", "Risk": ".0%"},
)

# %% [markdown]
# A dearer shortage can only raise the capacity and lower the risk. The table also reads backwards:
# whoever fixes a risk has put a price on a shortage, whether they name it or not.
#
# ## Where the method misleads
#
# - **The traces can be too kind.** The periodic model has few runs of dry years and takes its parameters
#   as exact. Read this chapter for its comparisons, and take a capacity from [design](design.ipynb).
# - **Demand also grows.** A trend over the life of a dam can outweigh any year-to-year variation.
# - **Pooling is an upper limit.** It assumes a link with no limit, loss or cost, and that neither
#   reservoir spills while the other has room. Rivers may also agree more in droughts than on average.
# - **A flat penalty ignores depth.** Losing all of a month's water is far worse than losing a tenth
#   of it ten times.
# - **Discounting hides the future.** At 6% a year, a shortage forty years on counts for a tenth of one today.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** A yearly inflow has a standard deviation of 30 and the demand one of 10. Find the
# standard deviation of their difference for correlations of 0 and −0.7. Storage that carries over
# between years grows roughly as the variance. By how much does it grow in each case?

# %% tags=["solution"]
for rho in (0, -0.7):
    variance = 30**2 + 10**2 - 2 * rho * 30 * 10
    growth = variance / 30**2 - 1
    print(f"Correlation {rho}: sd {variance**0.5:.1f}, storage up {growth:.0%}")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Two towns on independent rivers each build for a 5% risk. What is the risk that at
# least one runs short? What must each build for, to bring that down to 5%? Find the extra storage
# on the first station's traces.

# %% tags=["solution"]
each = 1 - np.sqrt(0.95)
print(f"Risk to either: {1 - 0.95**2:.2%}. Each must build for {each:.2%}.")
needed = sequent_peak(inflows[records[0]], drafts[records[0]], cycles=1).capacity
before, after = np.quantile(needed, [0.95, 1 - each])
print(f"The storage goes from {number(before)} to {number(after)} hm³.")

# %% [markdown] tags=["exercise"]
# **Exercise 3.** Suppose the penalty could be a quarter of that above, or four times it. At the first
# station, build for the low guess and let the high one be true, then the reverse. Which mistake
# would you rather make?

# %% tags=["solution"]
found = economics[records[0]]
low, high = (replace(found, penalty=factor * found.penalty) for factor in (0.25, 4))
for name, guess, truth in (("Guessed low", low, high), ("Guessed high", high, low)):
    regret = truth.to_frame().total[guess.best.capacity] - truth.best.total
    print(f"{name}: {number(regret)} more than the best choice would have cost")

# %% [markdown] tags=["solution"]
# The cost of building too much is limited by the price of the dam. The cost of building too little
# grows with the penalty and has no such limit. Weigh the two figures by how likely each guess is,
# and remember that these traces understate long droughts.

# %% tags=["remove-input"]
page.references("leas1977", "horque2011")
