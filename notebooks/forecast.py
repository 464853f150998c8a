# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
probability = 0.95  # of exceeding the low flow that the outlooks give
seed = 0

# %% [markdown]
# # Forecasting the inflow: how little may come next month?
#
# Once a dam is built the question changes. Its operator must decide how much to release now, and wants
# to know how little may come next month. A common rule assumes each month's lowest flow on record, which
# ignores whether the basin is wet or dry today. Domínguez Calle (2004) forecasts the chance of every
# possible [inflow](../book/glossary.md#inflow) instead, and reads the low flow from that.
#
# You will learn to
#
# - forecast next month's flow by treating the basin as one leaking tank;
# - derive the Fokker–Planck equation, and use it to carry a probability density forward;
# - check whether a forecast low flow keeps its promise, and correct it when it does not.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import Record
from hydrolib.events.fokker_planck import Density, NoisyReservoir, evolve
from hydrolib.events.forecast import fit_forecast
from hydrolib.events.kernel import fit_kernel
from hydrolib.plots.forecast import plot_low_flows
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter

page = Chapter("forecast", stations)  # reads the stations, and numbers the figures
rng = np.random.default_rng(seed)

# %% [markdown]
# ## A basin as a leaking tank
#
# The fuller a [basin](../book/glossary.md#basin) is, the faster it drains. So next month's flow is a
# share of this month's, plus a share of the coming rain. Say that half the flow carries over, and a fifth
# of the rain runs off within its month. Start from 100 m³/s, with the rain in m³/s over the basin:
#
# | Month | 1 | 2 | 3 |
# |:--|--:|--:|--:|
# | Rain | 0 | 300 | 100 |
# | A fifth of the rain | 0 | 60 | 20 |
# | Half of last month's flow | 50 | 25 | 42.5 |
# | Flow | **50** | **85** | **62.5** |
#
# The rule is a water balance. Let the tank hold a volume $V$ and give the flow $Q = cV$, where $c$ is its
# rate of drainage. A share $k$ of the rain $P$ enters it, so $V$ grows at the rate $kP - Q$. Multiply by
# $c$, and call $N = ckP$ the *supply*:
#
# $$
# \frac{dQ}{dt} = N - cQ .
# $$ (forecast-tank)
#
# Over one month put $Q_{t+1} - Q_t$ on the left, and next month's values on the right. Solving for
# $Q_{t+1}$ gives the rule of the table, which is called the *kernel*:
#
# $$
# Q_{t+1} = \frac{Q_t + ck \, P_{t+1}}{1 + c} .
# $$ (forecast-kernel)
#
# The table has $c = 1$ a month and $k = 0.4$. For a real basin we find the two shares by least squares.
# The coming rain is unknown, so its calendar month's mean takes its place. Where there are no rain data,
# that month's mean flow does. Here is the fit on twenty years of a made-up river. We use only the first
# ten, and keep the rest to judge the forecasts.

# %%
season = np.tile(100 + 60 * np.cos(2 * np.pi * np.arange(12) / 12), 20)
shocks = np.random.default_rng(0).gamma(4, 1 / 4, 240)
flow = np.full(240, 100.0)
for t in range(1, 240):
    flow[t] = 0.5 * flow[t - 1] + 0.5 * season[t] * shocks[t]

usual = np.tile(flow[:120].reshape(10, 12).mean(axis=0), 20)  # each month's mean
shares = np.linalg.lstsq(np.c_[flow[:119], usual[1:120]], flow[1:120])[0]
ours = np.c_[flow[119:-1], usual[120:]] @ shares

months = pd.period_range("2001-01", periods=240, freq="M")
kernel = fit_kernel(Record.from_series(pd.Series(flow, months)))
assert np.allclose(ours, kernel.months["forecast"].iloc[120:])
print(f"Fitted: {shares[0]:.2f} of last month's flow carries over. We put in 0.5.")

# %% [markdown]
# ## Many futures at once
#
# The kernel gives one number, and the real flow will miss it. So picture the tank receiving random
# pushes, each independent of the last. Many futures then fan out from the same start. We could simulate
# them one by one, but we can also follow their probabilities directly, as [Moran's chain](moran.ipynb)
# does for a storage.
#
# Two numbers describe a short step $\Delta t$. The flow changes on average by $A \, \Delta t$, where the
# *drift* $A = N - cQ$ comes from {eq}`forecast-tank`. And the pushes add a variance $B \, \Delta t$, where
# $B$ is called the *diffusion*.
#
# Cut the range of flows into cells of width $h$. In one step let the flow move up a cell with a chance
# $u$, down a cell with a chance $d$, and otherwise stay. The mean move is $(u - d) h$, and must equal
# $A \, \Delta t$. The mean square move is $(u + d) h^2$, and for a short step must equal $B \, \Delta t$.
# So, with the plus sign for $u$,
#
# $$
# u, d = \frac{\Delta t}{2} \left( \frac{B}{h^2} \pm \frac{A}{h} \right).
# $$ (forecast-moves)
#
# Try it with $c = 1$, $N = 80$ and $B = 400$, on cells of 10 m³/s and steps of a tenth of a month:
#
# | Flow | Drift $A$ | Down | Stay | Up |
# |--:|--:|--:|--:|--:|
# | 90 | −10 | 0.25 | 0.6 | 0.15 |
# | 100 | −20 | 0.30 | 0.6 | 0.10 |
# | 110 | −30 | 0.35 | 0.6 | 0.05 |
#
# Start at 100. After one step the chances of 90, 100 and 110 are 0.3, 0.6 and 0.1. A second step ends at
# 100 by rising from 90, by staying, or by falling from 110. The chance is
# 0.3 × 0.15 + 0.6 × 0.6 + 0.1 × 0.35 = 0.44. In general the probability $f_i$ of cell $i$ gains what
# its neighbours send, and loses what it sends them:
#
# $$
# \begin{aligned}
# \Delta f_i = {} & u_{i-1} f_{i-1} + d_{i+1} f_{i+1} \\
# & - (u_i + d_i) \, f_i .
# \end{aligned}
# $$ (forecast-balance)


# %%
def step(f, A, B, h, dt):
    up, down = f * dt / 2 * (B / h**2 + A / h), f * dt / 2 * (B / h**2 - A / h)
    up[-1] = down[0] = 0  # nothing leaves by the ends
    return f - up - down + np.roll(up, 1) + np.roll(down, -1)


Q = np.arange(80, 121, 10)
f = np.array([0, 0, 1.0, 0, 0])
for _ in range(2):
    f = step(f, A=80 - Q, B=400, h=10, dt=0.1)
print(f.round(3))
assert np.isclose(f[2], 0.44)

# %% [markdown]
# ## The Fokker–Planck equation
#
# Put {eq}`forecast-moves` into {eq}`forecast-balance`, divide by $\Delta t$, and gather the terms in $A$
# and in $B$:
#
# $$
# \begin{aligned}
# \frac{\Delta f_i}{\Delta t} = {} & - \frac{(Af)_{i+1} - (Af)_{i-1}}{2h} \\
# & + \frac{(Bf)_{i+1} - 2 (Bf)_i + (Bf)_{i-1}}{2h^2} .
# \end{aligned}
# $$
#
# The first fraction is a slope, and the second is half a curvature. As the cells and the steps shrink,
# $f_i / h$ becomes a *density* $f(Q, t)$, the probability per unit of flow. It obeys the Fokker–Planck
# (or Kolmogorov forward) equation:
#
# $$
# \frac{\partial f}{\partial t} = - \frac{\partial (Af)}{\partial Q}
# + \frac12 \frac{\partial^2 (Bf)}{\partial Q^2} .
# $$ (forecast-fpk)
#
# The drift slides the density towards $N / c$, the flow that the supply can sustain. The diffusion
# spreads it. Our `step` solves this equation, provided that no chance in {eq}`forecast-moves` is negative
# and that $u + d \le 1$. Narrow cells therefore need very short steps. The library's `evolve` has no such
# limit, and on a fine grid the two must agree. We run both for a month, and simulate the futures too.

# %%
edges = np.arange(-0.5, 201)
Q = np.arange(201)
start = Density(edges, 1.0 * (Q == 140))  # today's flow is 140 m³/s
f, futures = {0: start.mass}, np.full((1001, 2000), 140.0)
for t in range(1000):
    f[t + 1] = step(f[t], A=80 - Q, B=400, h=1, dt=0.001)
    pushes = np.sqrt(400 * 0.001) * rng.standard_normal(2000)
    futures[t + 1] = futures[t] + (80 - futures[t]) * 0.001 + pushes

library = evolve(start, NoisyReservoir(c=1, n=80, g_n=400), time=1, steps=1000)
assert abs(np.cumsum(f[1000] - library.mass)).max() < 0.002

# %% tags=["remove-input"]
figure, (left, right) = panels(2, height=2.9, sharey=True)
left.plot(np.linspace(0, 1, 101), futures[::10, :40], color="0.5", lw=0.5)
left.set(xlabel="Time (months)", ylabel="Flow (m³/s)", ylim=(55, 165))
sideways = {"density": True, "orientation": "horizontal", "color": "0.82"}
right.hist(futures[-1], 25, label="2,000 futures, at one month", **sideways)
right.plot(f[1000], Q, label="Density at one month")
right.plot(f[100], Q, "--", label="Density after three days")
q95 = library.exceeded(0.95)
right.axhline(q95, ls=":")
right.text(0.05, q95 + 2, "Q95")
right.set_xlabel("Density (per m³/s)")
figure.legend(loc="outside upper right", ncols=3)
caption = """Forty futures of the tank, and the density that the equation gives without
drawing any. It slides down and spreads, and it matches the simulated futures."""
page.figure(figure, "fan", caption, alt="A fan of falling paths beside bell curves.")

# %% [markdown]
# The dotted line has 5% of the probability below it. It marks *Q95*, the flow that will be reached or
# passed with a probability of 95%. Here it is a forecast for one particular month, not the Q95 of a
# [flow-duration curve](../book/glossary.md#flow-duration-curve). And it has that probability *if the
# model is true*, so we call it the *nominal* Q95.
#
# ## Real rivers
#
# `fit_forecast` changes one thing. A high flow strays by more than a low one, so it puts the noise in the
# rate of drainage. The diffusion is then $B = G Q^2$, and no forecast flow is negative. The drift is set
# so that the mean follows the kernel, and $G$ is fitted on the first half of the record. Each forecast
# starts from a gamma [law](../book/glossary.md#law) about the past month's flow. For a daily record it
# gives the density of next month's *days*.
#
# First, is the kernel any good? The *error ratio* is the root mean square of the errors, divided by the
# standard deviation of the changes from month to month. Lower is better, and the paper asks for 0.8 or
# less. Always compare with two forecasts that cost nothing: "the same as last month", which scores about
# 1, and "the usual flow for the time of year".

# %%
method = "Fitting and judging a forecast"
records = page.require(years=6, method=method, fit=fit_kernel)
forecasts = {record: fit_forecast(record) for record in records}
skill = {one.name: forecasts[one].kernel.skill()["Error ratio"] for one in records}

# %% tags=["remove-input"]
skill = pd.DataFrame(skill).T.rename_axis("Station")
skill.columns = ["Kernel", "Same as last month", "Usual for the month"]
caption = "The error ratio of one-month forecasts, on the second half of each record."
page.table(skill, "skill", caption, digits=2)

thesis_case = page.published and (probability, seed) == (0.95, 0)
if thesis_case:
    assert (
        skill["Kernel"].between(0.8, 0.9).all() and skill.iloc[:, 1:].min().min() > 0.99
    )
    page.say("""On both rivers the kernel beats the free forecasts, but only by a tenth
or so, and it misses the paper's 0.8. It knows how wet the basin is today, and nothing
of next month's rain.""")

# %% [markdown]
# ## Does the low flow keep its promise?
#
# One month cannot prove a probability wrong, but many can. Over the years that the model never saw,
# count how often the river reached the nominal Q95. It should be 95 times in 100.
#
# If it is not, the forecast's own track record can mend it. For each past month, divide the flow that
# came by the nominal Q95. Suppose that there are 19 such ratios, and the lowest is 0.7. Next month's ratio
# is as likely as any of them to be the lowest of the twenty, so it falls under 0.7 with a chance of
# 1 in 20. Therefore 0.7 times the nominal flow is a true Q95, whatever is wrong with the model, as long
# as its errors stay as they were. In general,
#
# $$
# Q_\text{corrected} = \lambda \, Q_\text{nominal} ,
# $$ (forecast-corrected)
#
# where $\lambda$ is the ratio that 5% of the past ratios fell below. `forecast.low_flows()` applies
# {eq}`forecast-corrected` with the 120 forecasts before each month, so it uses nothing that was unknown at
# the time. This correction is ours, not the paper's.

# %%
kept = {}
for record, forecast in forecasts.items():
    first, second = forecast.kernel.months.groupby("judged")["flow"].mean()
    kept[record.name] = {
        "Promised": probability,
        "Nominal flow reached": forecast.exceedance(probability),
        "Corrected flow reached": forecast.exceedance(probability, corrected=True),
        "Change in mean flow between the halves": second / first - 1,
    }

# %% tags=["remove-input"]
kept = pd.DataFrame(kept).T.rename_axis("Station")
caption = """How often the river reached the forecast low flow, in the second half of
its record. A daily record is counted by days."""
page.table(kept, "kept", caption, digits=".0%")
figure, axes = panels(len(records), columns=1, height=2.3)
for ax, (record, forecast) in zip(axes, forecasts.items(), strict=True):
    plot_low_flows(forecast, probability, page.colour(record), ax)
caption = """The first years of forecasts. A promise is broken wherever the river dips
under a forecast's line."""
page.figure(
    figure, "low-flows", caption, alt="A river's flow above two low-flow lines."
)
if thesis_case:
    (_, nominal, mended, change), osorio = kept.to_numpy()
    assert nominal < 0.8 and 0.92 < mended < 0.95 and change < -0.1 < 0.1 < osorio[3]
    assert osorio[1:3].min() > 0.94 and forecasts[records[0]].judged[0].year == 1951
    page.say(f"""At Três Marias the nominal Q95 is really a Q{100 * nominal:.0f}: the
river fell short of it {(1 - nominal) / 0.05:.0f} times as often as promised. The model
was fitted on two wet decades and then met the drought of the 1950s. The second half
brought {-change:.0%} less water, and the tank kept drifting back to a mean that the
river had left. The correction learns this from its misses, though only after it has
made some, and reaches {mended:.0%}.

At Salto Osório the nominal flow kept its promise. Give the model only part of the
credit, since that river's second half was {osorio[3]:.0%} wetter than its first.""")

# %% [markdown]
# ## Where the method misleads
#
# - **A nominal probability is a claim.** Publish a forecast low flow only with the share of past months
#   in which it was reached.
# - **The correction lags.** It is about right over many years, and too high when a drought begins. It is
#   also one factor for all seasons. On a river that is often dry it is zero, which is true but no help.
# - **Beating "same as last month" is easy.** On a river with no memory at all, forecasting the mean
#   scores $1 / \sqrt2 \approx 0.71$. A ratio under 0.8 shows skill only if the calendar does worse.
# - **One tank has no soil and no snow.** It turns the same share of rain into flow in every season, and
#   it never runs dry.
# - **Twelve values of Q95 are not a 95% year.** Each holds for its own month. The chance of emptying a
#   reservoir needs whole sequences, as in [operating through a drought](operating.ipynb).
#
# The paper's own record was never published, and its numerical scheme can lose probability.
# [Its replication page](replication/dominguez.ipynb) shows both, and what a perfect rain forecast is worth.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** With a constant $B$, the density settles to a shape that no longer changes.
# Show from {eq}`forecast-fpk` that it is normal, with the mean $N / c$ and the variance $B / 2c$. Check by
# running the tank of the first figure for a year.

# %% [markdown] tags=["solution"]
# The right side of {eq}`forecast-fpk` is the slope of $\tfrac12 B f' - Af$. In a steady state that slope
# is zero, so the expression is a constant, and the constant is zero because $f$ vanishes far away. Then
# $f' / f = 2 (N - cQ) / B$, and $\ln f = -c \, (Q - N/c)^2 / B$ plus a constant. A normal law has
# $-(Q - \mu)^2 / 2\sigma^2$ there, so $\mu = N/c = 80$ and $\sigma^2 = B / 2c = 200$.

# %% tags=["solution"]
settled = evolve(start, NoisyReservoir(c=1, n=80, g_n=400), time=12)
assert np.allclose([settled.mean, settled.sd**2], [80, 200], rtol=1e-3)

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** An intake needs 60 m³/s. What is the chance that this tank falls to 60 at
# *any* time in three months? Run `step`, and each time throw away the probability that has reached 60.
# Check against `evolve` on cells that start at 60, with `ends=("absorbing", "reflecting")`.

# %% tags=["solution"]
left = start.mass
for _ in range(3000):
    left = step(left, A=80 - Q, B=400, h=1, dt=0.001) * (Q > 60)

tank = NoisyReservoir(c=1, n=80, g_n=400)
above = Density(np.arange(60, 200, 0.5), np.zeros(279))
above.mass[159:161] = 0.5  # the two cells that meet at 140
library = evolve(above, tank, 3, steps=3000, ends=("absorbing", "reflecting"))
assert abs(left.sum() - library.mass.sum()) < 0.001
at_end = evolve(start, tank, 3).cdf[61]
print(f"At some time: {1 - left.sum():.0%}. At the end: {at_end:.0%}.")
assert 1 - left.sum() > 3 * at_end

# %% [markdown] tags=["solution"]
# What is thrown away is the chance of touching the limit. It is more than three times the chance of being
# under the limit at the end, because most futures that touch it recover. A low flow for one date is no
# promise for the whole period.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** An operator plans to sell power on the corrected low flow, and to budget for
# missing it a little in every year. For the first station, count the misses year by year. Is that a sound
# budget?

# %% tags=["solution"]
observed = records[0].flow.dropna()
low = forecasts[records[0]].low_flows(probability)["corrected"]
margin = (observed - low.reindex(observed.index.asfreq("M")).to_numpy()).dropna()
missed = (margin < 0).groupby(margin.index.year).mean()
print(f"No miss in {(missed == 0).sum()} of {len(missed)} years.")
print(f"Missed {missed.mean():.0%} of the time; in the worst year, {missed.max():.0%}.")

# %% [markdown] tags=["solution"]
# Compare the worst year with the average. The further apart they are, the more the misses come together,
# and they do so in dry years, when replacement power is dearest. A budget should carry the worst year.
# The probability says how often the promise fails, and nothing of when or by how much.

# %% tags=["remove-input"]
page.references("dominguez2004", "gardiner1985")
