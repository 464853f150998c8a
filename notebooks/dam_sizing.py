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
traces = 100
years = 40  # in each trace
reliability = 0.95  # the share of months to supply in full
# The site, taken for every station. Whatever is None is replaced by an illustration.
lake_table = None  # rows of [level in m, area in km², volume in hm³], bed first
outlet_level = None  # m; the water below it is dead storage
evaporation = None  # mm a month: one value, or twelve from January
lake_rain = None  # mm a month, likewise
seepage = None  # share of the contents lost each month
persistence = "usual"
delay = 0  # years from the end of the record until the reservoir is full

# %% [markdown]
# # Dam sizing: from rainfall to the height of the wall
#
# A builder needs a height, not a volume. And a real lake is not the sealed tank that we have used so far:
# it evaporates, it leaks, and the higher it stands the more it loses. How high must the water be for the
# supply to be reliable?
#
# Horque (2011) goes the whole way for a small lake in Peru with hardly any record of flow. The paper
# estimates flows from rain, generates more years like them, and runs the lake through those years. We
# start with the lake, since everything else is there to feed it.
#
# You will learn to
#
# - simulate a lake whose losses depend on how full it is;
# - see what can go wrong when flows are estimated from rain;
# - choose a top water level, and say what risk comes with it.

# %% tags=["set-up"]
import numpy as np
import pandas as pd
from scipy import special

from hydrolib import Draft, InputError, Lake, PowerShape, read_record, simulate
from hydrolib.plots.dams import plot_heights
from hydrolib.plots.style import label_months, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.records.gaps import longest_stretch
from hydrolib.replication import horque
from hydrolib.storage.dam_height import compare_heights, levels_to_try, valley
from hydrolib.storage.design import capacity_risk, design_futures
from hydrolib.storage.reliability import yield_for
from hydrolib.storage.sequent_peak import sequent_peak
from hydrolib.structure.par import zero_skew_power
from hydrolib.structure.runoff import runoff_from_rain

page = Chapter("dam_sizing", stations)  # reads the stations, and numbers the figures
demand, rng = Draft.parse(draft), np.random.default_rng(seed)

# %% [markdown]
# ## A lake by hand
#
# Take a lake with upright banks, 2 km² in area and 5 m deep, so that it holds 10 hm³. It starts full. For
# three months nothing flows in, the town draws 3 hm³ a month, and 0.25 m of water evaporates each month. A
# metre over a square kilometre is one hm³.
#
# | Month | 1 | 2 | 3 |
# |:--|--:|--:|--:|
# | Opening storage | 10 | 6.5 | 3 |
# | Evaporation, 2 × 0.25 | 0.5 | 0.5 | 0.5 |
# | Release | 3 | 3 | **2.5** |
# | Closing storage | 6.5 | 3 | 0 |
#
# A sealed tank would have had 1 hm³ to spare. The lake fails in the third month.
#
# ## A lake that shrinks
#
# Real banks slope, so the area falls with the level $h$. A survey gives both the volume $V$ and the area
# $A$ at each level, and they often follow a power:
#
# $$
# V = a h^b, \qquad A = \frac{dV}{dh} = a b\, h^{b-1} .
# $$ (dam-sizing-shape)
#
# Upright banks have $b = 1$, and a cone has $b = 3$. Let $e_t$ be the depth that evaporates in month $t$,
# less the rain that falls on the lake. The area changes during the month, so we take the mean of its opening
# and closing values. The volume lost is
#
# $$
# L_t = e_t \, \frac{A(S_{t-1}) + A(S_t)}{2} ,
# $$ (dam-sizing-loss)
#
# and it joins the inflow $X_t$, release $R_t$ and [spill](../book/glossary.md#spill) $W_t$ in the balance
# of the storage $S_t$:
#
# $$
# S_t = S_{t-1} + X_t - L_t - R_t - W_t .
# $$ (dam-sizing-balance)
#
# Here is a circle: the loss needs the closing storage, and the closing storage needs the loss. We break it
# by guessing. Suppose that the lake closes as it opened, find the loss from {eq}`dam-sizing-loss`, and get a
# better closing storage from {eq}`dam-sizing-balance`. A few rounds settle it.


# %%
def run_lake(inflows, D, K, area, e):
    """The storage at the end of each month, starting full. area(S) is in km²."""
    S, storages = K, []
    for X in inflows:
        closing = S
        for _ in range(20):
            loss = e * (area(S) + area(closing)) / 2
            closing = np.clip(S + X - loss - D, 0, K)
        S = closing
        storages.append(S)
    return np.array(storages)


assert np.allclose(run_lake([0, 0, 0], 3, 10, lambda S: 2, e=0.25), [6.5, 3, 0])

# %% [markdown]
# That is the table above. Now put 100 hm³ in two cone-shaped valleys, a gorge 50 m deep and a plain 5 m
# deep. Each supplies 6 hm³ a month through a year with no inflow, under 0.15 m of evaporation a month. The
# library's `Lake` must give the same storages as our lines.


# %%
def cone_area(depth):
    """Area against storage, for a cone that holds 100 hm³ at this depth."""
    return lambda S: 3 * 100 / depth * (S / 100) ** (2 / 3)


dry_year = np.zeros(12)
storage = pd.DataFrame({"Sealed tank": simulate(dry_year, 6, 100).storage})
for name, depth in {"Gorge": 50, "Plain": 5}.items():
    storage[name] = run_lake(dry_year, 6, 100, cone_area(depth), e=0.15)
    cone = Lake(PowerShape.through(level=depth, volume=100), evaporation=0.15)
    assert np.allclose(storage[name], simulate(dry_year, 6, 100, lake=cone).storage)

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.7)
ax.plot(np.vstack([[100] * 3, storage]), "o-", label=list(storage))
ax.set(xlabel="Months without inflow", ylabel="Storage (hm³)")
ax.legend()
caption = f"""The same volume and the same draft in three shapes. The plain has ten
times the surface of the gorge, and is dry in month {storage.Plain.argmin() + 1}."""
page.figure(figure, "shapes", caption, alt="Three falling curves; one reaches zero.")

# %% [markdown]
# `Lake` adds two things in the same way. *Seepage* is a share of the contents that leaks away each month.
# [Dead storage](../book/glossary.md#dead-storage) lies below the outlet, where it cannot be released but
# still has a surface to evaporate from.
#
# ## Flows from rainfall
#
# The lake needs inflows, and small dams are often built on streams that were never gauged for long. Rain
# gauges are commoner. The paper supposes that a basin of area $B$ turns a fixed share $c_m$ of its rain
# $P_t$ into inflow:
#
# $$
# X_t = c_m \, B \, P_t .
# $$ (dam-sizing-runoff)
#
# Each calendar month $m$ has its own *runoff coefficient*, which is its flow over its rain in the few years
# when both were measured. The paper had four such years.
#
# We can test {eq}`dam-sizing-runoff` on any station with eight years or more of both. Take the coefficients
# from the first four, estimate the other years from their rain alone, and compare. Without such a station,
# no table follows.


# %%
def rain_test(record):
    estimated = longest_stretch(runoff_from_rain(record, years=4).volumes.iloc[48:])
    if len(estimated) < 48:
        raise InputError(f"The later rain of {record.name} has no four unbroken years.")
    both = pd.DataFrame({"Measured": record.volumes, "From rain": estimated}).dropna()
    need = sequent_peak(both.T, demand.volumes(record)[both.index], cycles=1).capacity
    return pd.DataFrame({"Mean": both.mean(), "Deviation": both.std(), "Storage": need})


rainy = [r for r in page.records if r.rainfall is not None and r.years >= 8]

# %% tags=["remove-input"]
for record in rainy:
    caption = f"{literal(record.name)}: monthly flows, and the storage needed, in hm³."
    try:
        page.table(rain_test(record), page.slug(record, "runoff"), caption)
    except InputError as error:
        page.say(literal(error))

# %% tags=["book-only", "remove-input"]
if page.published:
    leaf = rain_test(read_record("leaf"))
    caption = f"""The thesis' stations have no rainfall, so we borrow the Leaf River.
Its monthly flows, and their storage for a draft of {demand}, in hm³."""
    page.table(leaf, "runoff-leaf", caption)
    if draft == "60%":
        mean_kept, _, need_kept = leaf.loc["From rain"] / leaf.loc["Measured"]
        assert mean_kept > 0.9 and need_kept < 0.5
        page.say(f"""The rain gives {mean_kept:.0%} of the true mean, which looks like
success. But it asks for only {need_kept:.0%} of the true storage.""")

# %% [markdown]
# A fixed coefficient does not know that dry ground yields less of its rain than wet ground does. It
# therefore tends to make droughts too mild, and droughts are what size a reservoir.

# %% [markdown] tags=["book-only"]
# ## The paper's lake: La Victoria
#
# La Victoria drains 4.5 km² in central Peru, and tops up the Yaupi power station in the dry season. From
# forty years of rain the paper estimates forty years of monthly inflow. That is still only one sequence, so
# it fits a model and [generates more](synthetic.ipynb).
#
# Monthly flows are skewed, and each month differently. So each month's volumes are first raised to a
# *Box–Cox power* $\lambda_m$, chosen to leave no skew:
#
# $$
# y_t = \frac{X_t^{\lambda_m} - 1}{\lambda_m} .
# $$ (dam-sizing-power)
#
# A power of 1 leaves the shape alone, and a power near 0 acts as a logarithm. Subtract the month's mean from
# $y_t$ and divide by its standard deviation, and the result $z_t$ is close to standard normal. In a
# *periodic [autoregression](../book/glossary.md#autoregression)*, each month then keeps its own share
# $\phi_m$ of the month before:
#
# $$
# z_t = \phi_m z_{t-1} + \sqrt{1 - \phi_m^2} \; \varepsilon_t .
# $$ (dam-sizing-par)
#
# The noise $\varepsilon_t$ is standard normal, and its factor keeps the variance of $z_t$ at 1. Multiply
# {eq}`dam-sizing-par` by $z_{t-1}$ and take means, and $\phi_m$ turns out to be the correlation of the two
# months. To generate inflows, run the equation and undo the two steps. A value too low for any inflow to
# give becomes zero.

# %% tags=["book-only"]
X = horque.volumes().clip(lower=0.1).to_numpy()  # 1,000 m³; a row for each year
power = np.array([zero_skew_power(month) for month in X.T])
y = special.boxcox(X, power)
mean, sd = y.mean(axis=0), y.std(axis=0, ddof=1)
z = (y - mean) / sd
before = np.r_[0, z.ravel()[:-1]].reshape(z.shape)
phi = (z * before).sum(axis=0) / (len(z) - 1)
assert np.allclose(phi, horque.coefficients(pd.DataFrame(y)))

samples, z_t = np.zeros((300, 41 * 12)), np.zeros(300)
for t in range(41 * 12):
    m = t % 12
    z_t = phi[m] * z_t + np.sqrt(1 - phi[m] ** 2) * rng.standard_normal(300)
    samples[:, t] = (1 + power[m] * (mean[m] + sd[m] * z_t)).clip(0) ** (1 / power[m])
samples = samples[:, 12:]  # the first year only lets z forget its start

for name, volumes in {"Estimated": X, "Generated": samples}.items():
    yearly = volumes.reshape(-1, 12).sum(axis=1)
    print(f"{name} years: mean {yearly.mean():,.0f}, deviation {yearly.std():,.0f}")

# %% [markdown] tags=["book-only"]
# The model was fitted to months, so the spread of whole years is a test that it could fail. It comes out
# too small here, because the model forgets a dry spell within a few months. `fit_model` with `kind="par"`
# fits such a model to any record, with a memory of up to three months. The paper measures $\phi_m$ on the
# raw volumes instead of on $z_t$, which [changes little at this lake](replication/horque.ipynb).
#
# ### When to draw, and how high to build
#
# The lake has its outlet at 2 m. Once a year it releases 0.66 m³/s for thirty days, which is three quarters
# of a mean year's inflow. The paper tries months and top levels on one generated sample, and adopts 10.5 m.
# We can try them on all 300 of ours. Its evaporation and rain were not printed, so we leave both out.

# %% tags=["book-only"]
supplied, release = pd.DataFrame(index=range(12)), 0.66 * 30 * 86.4  # 1,000 m³
for top in 9.5, 10.5, 12:
    for month in supplied.index:
        wanted = release * (np.arange(12) == month)
        failed = simulate(samples, wanted, horque.useful_volume(top)).failed
        supplied.loc[month, f"{top} m"] = 100 * (1 - 12 * failed.mean())

# %% tags=["book-only", "remove-input"]
figure, (ax,) = panels(height=2.8)
ax.plot(supplied, "o-", label=list(supplied))
label_months(ax).set(xlabel="Month of the release", ylabel="Years fully supplied (%)")
ax.legend(title="Top level")
caption = "La Victoria: the share of years in which the whole release is made."
page.figure(figure, "month", caption, alt="Three curves that dip in the dry season.")
adopted, lower = supplied["10.5 m"], supplied["9.5 m"]
assert horque.useful_volume(9.5) < release < horque.useful_volume(10.5)
assert lower[7] < 5 and 85 < adopted[7] < adopted[4] < adopted[2]
assert samples.reshape(-1, 12).sum(axis=1).std() < 0.95 * X.sum(axis=1).std()
page.say(f"""At 9.5 m the lake cannot hold the whole release. The stream must make up
the rest, and in August it is nearly dry. One metre more holds it all, and delivers in
{adopted[4]:.0f}% of the years if drawn in May, or {adopted[7]:.0f}% in August. The wet
months do best, but the power station has no need of the water then.""")

# %% [markdown]
# ## The height of a dam on your river
#
# The paper generates its years with a model of short memory, which suits a lake that refills in most years.
# A larger one must outlast runs of dry years, and that model makes them too rare. So for the stations we take
# the futures of [the design model](design.ipynb).
#
# First we need a site. Whatever the parameters do not give is replaced by an illustration: a cone-shaped
# valley scaled to the river, with 5% of a year's flow as dead storage. Each month 125 mm evaporate, 50 mm
# of rain fall on the lake, and 0.1% of it seeps away. Levels found on such a lake describe no real site.


# %%
def site(record, first_month):
    """The lake, with its monthly depths in metres and starting in `first_month`."""
    yearly = record.mean_flow * HM3_PER_YEAR
    shape = valley(yearly, lake_table)
    dead = 0.05 * yearly if lake_table is None else lake_table[0][2]
    if outlet_level is not None:
        dead = float(shape.volume(outlet_level))
    lost = np.roll(125 if evaporation is None else evaporation, 1 - first_month)
    gained = np.roll(50 if lake_rain is None else lake_rain, 1 - first_month)
    leak = 0.001 if seepage is None else seepage
    return Lake(shape, lost / 1000, gained / 1000, leak, dead)


# %% tags=["remove-input"]
given = [lake_table, outlet_level, evaporation, lake_rain, seepage]
parts = ["the valley", "the outlet", "evaporation", "rain on the lake", "seepage"]
if assumed := [part for part, one in zip(parts, given, strict=True) if one is None]:
    page.note("An illustration, not a survey", f"Assumed here: {listing(assumed)}.")

# %% [markdown]
# Now run every future through the lake at a range of top levels, from the outlet upwards, and count the
# share of months supplied in full. That share is the [reliability](../book/glossary.md#reliability) of the
# level. We do the same for a sealed tank of the same shape, to see what the losses cost. The tank also gives
# a check: it must run short in just the share of futures that `capacity_risk` finds for its volume.

# %%
records = page.require(years=10, method="The design model", fit=design_futures)
terms = {"horizon": years, "traces": traces, "seed": seed}
terms |= {"persistence": persistence, "delay": delay}
curves, rows = {}, {}
for record in records:
    futures = design_futures(record, **terms)
    life = futures.volumes(), futures.demand(demand)  # hm³ a month
    lake = site(record, futures.first_month)
    tank = Lake(lake.shape, dead_storage=lake.dead_storage)
    levels = levels_to_try(*life, lake, reliability)
    real, sealed = (compare_heights(*life, one, levels) for one in (lake, tank))
    same = capacity_risk(record, sealed.capacity[6], demand, **terms)
    assert np.isclose(sealed.risk[6], same)

    level = real.level_for(reliability)
    chosen = compare_heights(*life, lake, [levels[-1] if np.isnan(level) else level])
    curves[record] = real, sealed
    rows[record.name] = {
        "Top level (m)": chosen.level[0],
        "If sealed (m)": sealed.level_for(reliability),
        "Live storage (hm³)": chosen.capacity[0],
        "Loss / inflow": chosen.loss[0] / life[0].mean(),
        "Months supplied": chosen.time_reliability[0],
        "Risk": chosen.risk[0],
    }

# %% tags=["remove-input"]
figure, axes = panels(len(records))
for ax, (record, pair) in zip(axes, curves.items(), strict=True):
    plot_heights(*pair, reliability, page.colour(record), ax).set_title(record.name)
caption = f"Reliability against the top water level, for a draft of {demand}."
page.figure(figure, "heights", caption, alt="Rising curves that cross a target line.")
table = pd.DataFrame(rows).T.rename_axis("Station")
caption = f"""The level for {100 * reliability:g}% of the months, or the highest tried
if none reaches that. The risk is of any shortfall in {years} years."""
digits = dict(zip(table, [1, 1, None, ".1%", ".1%", ".0%"], strict=True))
page.table(table, "levels", caption, digits=digits)

usual = (draft, reliability, *terms.values()) == ("60%", 0.95, 40, 100, 0, "usual", 0)
thesis_case = page.published and usual and len(assumed) == 5
if thesis_case:
    extra = table["Top level (m)"] - table["If sealed (m)"]
    lost = table["Loss / inflow"].max()
    assert lost < 0.03 and 0 < extra.max() < 2 and table.Risk.min() > 0.6
    page.say(f"""On rivers as large as these, in valleys as deep as our cone, the losses
hardly matter. They take at most {lost:.1%} of the inflow, and add
at most {extra.max():.1f} m to the dam. The choice of target matters far more. Supplying
95% of the months sounds safe, yet {100 * table.Risk.iloc[0]:.0f} of our 100 futures run
short at Três Marias, and {100 * table.Risk.iloc[1]:.0f} at Salto Osório.""")

# %% [markdown]
# Read the last two columns together. Reliability is a share of *months*, and
# [risk](../book/glossary.md#risk) is a share of *lives*, so a dam can score well on the first and still be
# nearly sure to run short some day. Notice too how the curves flatten. The top metres of a valley hold the
# most water, and buy the least reliability.
#
# The crest must stand higher than this level, by the depth of the [design flood](floods.ipynb) over the
# spillway and a margin for waves. For a surveyed site, see [a real reservoir](real_reservoir.ipynb).
#
# ## Where the method misleads
#
# - **Generated years add no knowledge.** They all come from one record, and flows estimated from rain are
#   less certain again.
# - **A few samples are an anecdote.** One generated record is no better a test than the real one, and a
#   hundred fix a risk only to about ten points either way. Raise `traces` before you quote one.
# - **Months supplied can flatter.** A lake that fails for one month in every year still scores 92%.
# - **The full start is a gift.** Where the draft and the losses together exceed the inflow, a higher dam
#   seems to help only because it begins with more water. No height can sustain such a draft.
# - **The site changes.** Sediment fills the dead storage and then the live storage, and dry years often
#   evaporate more than the mean.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** A lake has no inflow and no draft. Use {eq}`dam-sizing-shape` to show that its
# level falls by the depth evaporated, whatever its shape. How much is left of the plain after twelve
# months? Check with `run_lake`.

# %% [markdown] tags=["solution"]
# The volume falls at the rate $eA$, and $dV = A\,dh$, so the level falls at the rate $e$. The plain drops
# 1.8 m, to 3.2 m, and keeps $100 \times (3.2/5)^3 = 26.2$ hm³. Monthly steps are very nearly exact.

# %% tags=["solution"]
left = run_lake(dry_year, 0, 100, cone_area(5), e=0.15)[-1]
print(f"Simulated: {left:.1f} hm³. By the formula: {100 * (3.2 / 5) ** 3:.1f} hm³.")

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Find by bisection the largest steady draft that the plain keeps up for twelve
# months with no inflow. Check it against `yield_for` with a reliability of 1.

# %% tags=["solution"]
low, high = 0, 100 / 12  # a sealed tank could give no more
for _ in range(30):
    D = (low + high) / 2
    lasts = run_lake(dry_year, D, 100, cone_area(5), e=0.15)[-1] > 0
    low, high = (D, high) if lasts else (low, D)
plain = Lake(PowerShape.through(level=5, volume=100), evaporation=0.15)
assert np.isclose(low, yield_for(dry_year, 100, reliability=1, lake=plain), rtol=1e-3)
print(f"{low:.2f} hm³ a month, against {100 / 12:.2f} from a sealed tank.")

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** The stream that feeds the plain brings 10 hm³ a month on average, with a gamma
# law of shape 0.5, and the town wants 5. A councillor says that any reliability can be had by building high
# enough. Try capacities from 10 to 1,000 hm³, starting empty, over lives of thirty years. Is she right?

# %% tags=["solution"]
stream, sizes = np.random.default_rng(0).gamma(0.5, 20, (20, 360)), [10, 30, 100, 1000]
run = simulate(stream, 5, np.c_[sizes], start=0, lake=plain)
served = run.time_reliability.mean(axis=1)
for K, share, lost in zip(sizes, served, run.loss.mean(axis=(1, 2)), strict=True):
    print(f"{K:5} hm³ supply {share:.1%} of the months, and lose {lost:.1f} a month.")
assert served[-1] < 0.97 and served[-1] - served[-2] < 0.01

# %% [markdown] tags=["solution"]
# No. The fuller the lake, the more it loses, and at about 40 hm³ it evaporates all of the 5 hm³ a month that
# the town leaves over. It hovers around that volume however high the dam, and the step from 100 to 1,000
# buys next to nothing. The town needs a deeper valley or a smaller draft.

# %% tags=["remove-input"]
page.references("horque2011")
