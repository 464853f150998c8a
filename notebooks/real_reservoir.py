# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
site = ""  # a site file, in place of the example
seed = 0

# %% [markdown]
# # A real reservoir
#
# So far our reservoir has been a sealed tank that starts full and serves one user. A real one is a lake.
# It evaporates, silts up, keeps room for floods and is shared. You have sized the tank for a 5%
# [risk](../book/glossary.md#risk), and now you must sign for the lake. Is the risk still 5%?
#
# You will learn to
#
# - balance one month of a lake whose losses depend on how full it is;
# - go from tank to lake one assumption at a time, and see what each costs;
# - share a shortage between users, by priority and by rationing.

# %% tags=["set-up"]
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrolib import Hedging, Lake, TableShape, simulate
from hydrolib.plots.style import decimal_years, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import literal, number
from hydrolib.sites.curve import simple_shape
from hydrolib.sites.read import read_site
from hydrolib.sites.search import Lives, yields
from hydrolib.sites.site import Climate, Demand, Rationing, Site
from hydrolib.structure.futures import future_flows

page = Chapter("real_reservoir", stations)

# %% [markdown]
# ## One month by hand
#
# Evaporation is a depth, so the volume lost is that depth times the lake's area. One metre from one km²
# is one hm³. But the area shrinks as the lake falls. Which area should we use?
#
# Take a lake that covers 1 km² for every 10 hm³ that it holds. It opens a dry month with 100 hm³,
# receives 10, releases 30, and loses 0.2 m to the air. Try its opening area first, and then improve on it
# with the mean of the opening and closing areas:
#
# | Try | Area used (km²) | Loss (hm³) | Closes with (hm³) |
# |:--|:--|:--|:--|
# | 1 | 10 | 2 | 78 |
# | 2 | (10 + 7.8) / 2 | 1.78 | 78.22 |
# | 3 | (10 + 7.822) / 2 | 1.7822 | 78.2178 |
#
# The loss depends on the closing volume, and the closing volume on the loss. Going round the circle
# settles both, and here each turn gains two digits.
#
# ## The month's balance
#
# Write $S_t$ for the *live* storage, the water above the outlet, and $K$ for its capacity. Under it lies
# the [dead storage](../book/glossary.md#dead-storage) $V_0$, which cannot be released but does widen the
# lake. A survey of the valley gives the area $A$ at each total volume, so $A_t = A(V_0 + S_t)$. With a
# depth $e_t$ of evaporation, the loss is
#
# $$
# E_t = e_t \, \frac{A_{t-1} + A_t}{2}.
# $$ (real-reservoir-loss)
#
# The depth is *net*: we take off the rain that falls on the lake, or the water that the drowned land
# would have evaporated anyway. In a wet month it can be negative.
#
# No operator can prevent the loss, so it is taken first. With an inflow $X_t$, the water on hand is
# $U_t = S_{t-1} + X_t - E_t$. The release $R_t$ is the [draft](../book/glossary.md#draft) $D_t$, or as
# much of it as there is, and what still does not fit [spills](../book/glossary.md#spill):
#
# $$
# R_t = \min(D_t,\; \max(U_t, 0)),
# $$ (real-reservoir-release)
#
# $$
# S_t = \min(U_t - R_t,\; K).
# $$ (real-reservoir-close)
#
# Notice that $S_t$ can be negative. Releases stop at the outlet, but evaporation goes on, and the next
# inflow must make that good before anyone is served.


# %%
def month(opening, inflow, draft, depth, K, dead, area):
    """The closing live storage. `area` gives the km² at a total volume."""
    closing = opening
    for _ in range(10):
        loss = depth * (area(dead + opening) + area(dead + closing)) / 2
        on_hand = opening + inflow - loss
        release = min(draft, max(on_hand, 0))
        closing = min(on_hand - release, K)
    return closing


small = {"depth": 0.2, "K": 80, "dead": 20, "area": lambda volume: volume / 10}
print(f"The lake closes with {20 + month(80, 10, 30, **small):.4f} hm³.")

# %% [markdown]
# That is the figure we found by hand. The library does not iterate: between two rows of a survey the
# area is a straight line, so {eq}`real-reservoir-loss` can be solved at once. The two must agree over a
# long run in which the lake both spills and runs dry.

# %%
inflows = np.random.default_rng(1).gamma(0.5, 60, size=240)
ours = [80]
for inflow in inflows:
    ours.append(month(ours[-1], inflow, 30, **small))

valley = TableShape(levels=[0, 20], areas=[0, 10], volumes=[0, 100])
lake = Lake(valley, evaporation=0.2, dead_storage=20)
assert np.allclose(ours[1:], simulate(inflows, 30, 80, lake=lake).storage)
assert min(ours) < 0 and max(ours[1:]) == 80  # it ran dry, and it spilled

# %% [markdown]
# ## The same dam in two valleys
#
# How much evaporation matters depends on the valley. To see that, we invent a reservoir for each station.
# It holds eight months of the mean flow, loses a net 80 mm a month, and is shaped like an upturned cone.
# A `Site` gathers these facts. We build it once in a gorge and once on a plain, and find its firm
# [yield](../book/glossary.md#yield): the largest steady release that the record never fails to supply.


# %%
def invented(record, depth):
    """A conical lake, `depth` metres deep at the dam."""
    K = 8 * record.volumes.mean()
    cone = simple_shape(3, depth, volume=1.2 * K, bed=0, highest=depth)
    return Site(record.name, record, shape=cone, dead=K / 5, live=K, evaporation=80)


def firm_yield(reservoir):
    return yields(reservoir, Lives())[0]  # Lives() stands for the record


firm = {}
for record in page.records:
    gorge, plain = invented(record, depth=100), invented(record, depth=15)
    tank = replace(gorge, evaporation=0)
    firm[record.name] = [firm_yield(one) for one in (tank, gorge, plain)]

# %% tags=["remove-input"]
valleys = pd.DataFrame(firm, ["Sealed tank", "Gorge, 100 m deep", "Plain, 15 m deep"])
caption = "The firm yield in m³/s of one volume of storage, in invented valleys."
page.table(valleys.T.rename_axis("Station"), "valleys", caption)

# %% [markdown]
# The volume is the same in both valleys, but the shallow lake has nearly seven times the area. What it
# loses in the worst drought comes straight out of the yield.
#
# ## From tank to lake
#
# Now we follow one reservoir. A real one is described in a [site file](../book/site_file.md), which
# `read_site` turns into a `Site`. Without such a file, we invent one 30 m deep on the first station.

# %%
first = page.require(years=10, method="A risk")[0]
real = read_site(site or first.key) if site or page.published else invented(first, 30)
real = real.study(seed=seed).site if real.live is None else real  # sized if need be

# %% tags=["remove-input"]
thesis_case = page.published and (site, seed) == ("", 0)
if thesis_case:
    page.say(f"""Três Marias has such a file. Its lake holds {real.live:,.0f} hm³ above
the outlet, and shrinks from {real.shape.areas[-1]:,.0f} km² when full to
{real.shape.areas[0]:,.0f} km² at the outlet. The curve, the net evaporation and the
flows, which run to 2019, are those of ONS, Brazil's grid operator.""")

# %% [markdown]
# We first strip the reservoir to a sealed tank, and give it the demand that it supplies with a 5% risk
# over its life, on futures from [the design model](design.ipynb). That demand then stays fixed in m³/s
# while we put the world back, one piece at a time.
#
# - **The lake's losses**, by {eq}`real-reservoir-loss`.
# - **Sediment**, which lowers $K$ a little each year. The record's worst drought could come at any time,
#   so we run the record on the silted lake.
# - **A flood reserve**, which lowers $K$ in the flood season, just when the lake should be filling.
# - **A start that is not full.** The firm yield starts full by definition, but the risk feels this.
# - **A drier climate.**
#
# The losses are the site's own. The other four amounts are only illustrations.

# %%
futures = future_flows(real.record, 12 * real.life, traces=1000, seed=seed)
flow = real.record.monthly
wet = flow.groupby(flow.index.month).mean().rank(method="first") > 9  # top three
losses = ("evaporation", "rain", "seepage", "seepage_share", "seepage_flow")
changes = {
    "A sealed tank": dict.fromkeys((*losses, "sediment", "flood_reserve"), 0),
    "The lake's losses": {name: getattr(real, name) for name in losses},
    "Sediment takes a tenth": {"sediment": real.live / 10 / real.life},
    "A tenth kept for floods": {"flood_reserve": tuple(wet * real.live / 10)},
    "Starts a quarter full": {"start": 0.25},
    "A tenth less flow": {"climate": Climate(flow=0.9)},
}
case, cases = replace(real, start=None), {}
for name, change in changes.items():
    case = cases[name] = replace(case, **change)  # a copy with one more change

lives = Lives(futures, flow.index[-1] + 1, risk=0.05)
promised = yields(cases["A sealed tank"], lives)[0]  # fails in 5% of the futures
rates = [firm_yield(case) for case in cases.values()]
runs = (case.run(futures, release=promised) for case in cases.values())
risks = [run.failed.any(axis=1).mean() for run in runs]

# %% tags=["remove-input"]
table = pd.DataFrame({"Firm yield (m³/s)": rates, "Risk": risks}, list(cases))
caption = f"""{literal(real.name)}, from tank to lake. Each row keeps the changes above
it. The risk is of any shortfall in {real.life} years at {number(promised)} m³/s."""
page.table(table.rename_axis("Step"), "steps", caption, digits={"Risk": ".1%"})
if thesis_case:
    assert rates[1] > 0.95 * rates[0] and risks == sorted(risks) and risks[-1] > 0.15
    page.say(f"""Três Marias is a deep lake on a large river, and evaporation takes only
{1 - rates[1] / rates[0]:.0%} of its firm yield. But every step pushes the same way,
and together they turn a risk of {risks[0]:.0%} into {risks[-1]:.0%}.""")

# %% [markdown]
# A small loss can matter because a drought is long. Ask the lake for the tank's firm yield, and watch the
# two through the [critical period](../book/glossary.md#critical-period).

# %% tags=["remove-input"]
both = np.array([one.run(release=rates[0]).storage for one in [*cases.values()][:2]])
shown = slice(max(both[0].argmin() - 84, 0), both[0].argmin() + 18)
figure, (ax,) = panels(height=2.8)
ax.plot(decimal_years(flow.index[shown]), both.T[shown], label=["Sealed tank", "Lake"])
ax.set(xlabel="Year", ylabel="Live storage (hm³)")
ax.locator_params(axis="x", integer=True)
ax.legend()
caption = f"""Both are asked for {number(rates[0])} m³/s, which just empties the tank.
The lake's losses open the gap between them, month by month."""
page.figure(figure, "drought", caption, alt="Two storage curves in the worst drought.")

# %% [markdown]
# ## Who goes short
#
# With several users, {eq}`real-reservoir-release` is applied to each in turn, on what the earlier ones
# have left. That is *priority*. It acts only in a month when the lake runs out, so it cannot stop the last
# user from drinking today what the first will need next year.
#
# [Rationing](../book/glossary.md#hedging) can. A month that opens below a trigger gives some users only
# part of their demand. We promise a fifth more than the lake's firm yield, half to a town and half to
# farms, and compare the two ways of sharing.

# %%
users = Demand("Town", 0.6 * rates[1]), Demand("Farms", 0.6 * rates[1])
shared, short = replace(cases["The lake's losses"], demands=users), {}
rules = {"Priority alone": [], "Farms cut early": [Rationing(0.5, 0.25, ("Farms",))]}
for label, zones in rules.items():
    served = shared.run(rationing=zones).demands
    short[label] = {name: user.failed.sum() for name, user in served.items()}

# %% tags=["remove-input"]
counts = pd.DataFrame(short).T.rename_axis("Rule")
caption = """Months short on the record. In the second row, the farms get a quarter of
their demand in any month that opens below half full."""
page.table(counts, "sharing", caption)
if thesis_case:
    (town, farms), (town_after, farms_after) = counts.to_numpy()
    assert town > 0 and town_after == 0 and farms_after > 2 * farms
    page.say(f"""Though first in line, the town goes short in {town} months, when the
lake is empty. Cutting the farms early carries it through, and the farms pay with
{farms_after} short months in place of {farms}.""")

# %% [markdown]
# Rationing chooses who goes without, and when. [Operating through a drought](operating.ipynb) looks for
# the best such rule. For a dam of your own, `hydrolib study` puts all of this lesson into one run, and
# reports each user's reliability and risk.
#
# ## Where the method misleads
#
# - **Evaporation counted twice.** An inflow worked out from a lake's own levels and releases has already
#   lost it. Only a gauged or [natural flow](../book/glossary.md#natural-flow) needs
#   {eq}`real-reservoir-loss`.
# - **Dry years are also hot.** We used the same evaporation and demand every year. In a drought both
#   tend to rise.
# - **A month is a long step.** It lets a flood on the 30th serve a demand on the 1st. That flatters a
#   pond that holds only a few weeks of flow.
# - **The survey ages.** Sediment arrives mostly in a few floods, and settles in the live storage as well
#   as in the dead.
# - **A climate case is not a forecast.** It says what a change would cost, not how likely it is.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Let the area be $A = bV$ at a total volume $V$. For a month with no spill and no
# shortfall, solve {eq}`real-reservoir-loss` for the closing volume. Check it on the month done by hand.

# %% [markdown] tags=["solution"]
# Write $h = eb/2$. The loss is $h(V_{t-1} + V_t)$, so $V_t = V_{t-1} + X - D - h(V_{t-1} + V_t)$. Gathering
# $V_t$ on the left gives $V_t = [(1 - h) V_{t-1} + X - D] / (1 + h)$. Each turn of the iteration multiplies
# the error by $-h$, here $-0.01$, which is why it gained two digits a turn.

# %% tags=["solution"]
h = 0.2 * 0.1 / 2
assert np.isclose(((1 - h) * 100 + 10 - 30) / (1 + h), 20 + month(80, 10, 30, **small))

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Run the small lake through `inflows` with rationing: a month that opens below
# half of its live storage gets 70% of the draft. Check it against `simulate` with `Hedging(0.5, 0.7)`.

# %% tags=["solution"]
ours = [80]
for inflow in inflows:
    ours.append(month(ours[-1], inflow, 30 * (0.7 if ours[-1] < 40 else 1), **small))
run = simulate(inflows, 30, 80, lake=lake, hedging=Hedging(0.5, 0.7))
assert np.allclose(ours[1:], run.storage)

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** A consultant tests a tank of 80 hm³ on `inflows`, at a draft of 70% of the mean.
# He cuts the flows by a fifth, runs it again at 70% of the mean, and reports that a drier climate makes
# the supply *safer*. Repeat his runs. What went wrong?

# %% tags=["solution"]
drier = 0.8 * inflows
runs = [(inflows, inflows.mean()), (drier, drier.mean()), (drier, inflows.mean())]
today, his, right = (simulate(x, 0.7 * mean, 80).failed.sum() for x, mean in runs)
print(f"Months short: {today} today, {his} in his run, {right} at today's draft.")
assert his < today < right

# %% [markdown] tags=["solution"]
# His draft shrank with the river while the tank kept its size, so he tested a larger reservoir for a
# smaller town. The town does not shrink when the rain fails. Fix the demand as a flow or a volume before
# you compare climates, periods or gauges.

# %% tags=["remove-input"]
page.references("leas1977", "ons2020")
