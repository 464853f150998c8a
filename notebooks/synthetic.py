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
persistence = "usual"  # these two are for the design model
delay = 0

# %% [markdown]
# # Synthetic records: from one answer to a risk
#
# The [sequent peak](sequent_peak.ipynb) gives the storage that one past sequence of flows needed. The
# dam will face another. What is the chance that a given [capacity](../book/glossary.md#capacity) lasts
# its working life? With a [model of the flows](structure.ipynb) we can generate many possible futures,
# size a reservoir for each, and count. This was the thesis' way in 1977, and we call it the *1977 method*.
#
# You will learn to
#
# - build an autoregressive generator, and see what persistence does to a reservoir;
# - read the risk of a capacity, and the capacity for a risk;
# - tell the uncertainty that more traces remove from the uncertainty that they do not.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import Draft, design_storage, sequent_peak
from hydrolib.plots.style import panels
from hydrolib.plots.synthetic import plot_repetitions, plot_traces
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import number
from hydrolib.records.calendar import month_factors
from hydrolib.storage.synthetic import thesis_capacities
from hydrolib.structure.autoregression import yule_walker
from hydrolib.structure.models import fit_1977_model
from hydrolib.structure.pearson import fit_pearson

page = Chapter("synthetic", stations)  # reads the stations, and numbers the figures
demand, rng = Draft.parse(draft), np.random.default_rng(seed)

# %% [markdown]
# ## Four futures by hand
#
# Here are four equally likely futures, or [traces](../book/glossary.md#trace), of four months each. The
# [draft](../book/glossary.md#draft) is 3 a month, and the reservoir starts full. Trace C falls 2 short
# and then 1 short before it recovers, so it needs a storage of 3.
#
# | Trace | Inflows | Storage needed |
# |:--|:--|--:|
# | A | 5, 2, 4, 5 | 1 |
# | B | 2, 2, 6, 4 | 2 |
# | C | 6, 1, 2, 5 | 3 |
# | D | 1, 1, 2, 8 | 5 |
#
# A reservoir of 3 gets through three of the four, so its [risk](../book/glossary.md#risk) is 25%. No
# trace is a forecast. Only the proportions mean anything.
#
# In general, let trace $j$ of $N$ need the storage $d^*_j$. A capacity $K$ fails in that trace exactly
# when $d^*_j > K$, so its risk is about
#
# $$
# p = \frac{\text{number of } d^*_j \text{ above } K}{N} .
# $$ (synthetic-risk)
#
# Read backwards, the capacity for a risk $p$ is the value that a share $p$ of the needs exceed. Each trace
# lasts one working life and is run once. All face the same draft, since it is fixed before anyone knows
# which future will come.

# %%
futures = [[5, 2, 4, 5], [2, 2, 6, 4], [6, 1, 2, 5], [1, 1, 2, 8]]
assert sequent_peak(futures, draft=3, cycles=1).capacity.tolist() == [1, 2, 3, 5]

# %% [markdown]
# ## A generator in a few lines
#
# We need futures in which dry spells last as they do in a river. Start with the *anomaly* $z$, which
# says how many standard deviations wetter than usual a step is. Let each step keep a share $\phi$ of the
# last one, and add a share $b$ of fresh standard normal [noise](../book/glossary.md#noise) $\varepsilon$.
#
# The two parts are independent, so their variances add up to $\phi^2 + b^2$. We want that to be 1, which
# fixes $b$:
#
# $$
# z_t = \phi \, z_{t-1} + \sqrt{1 - \phi^2} \; \varepsilon_t .
# $$ (synthetic-ar)
#
# With $\phi = 0.6$, a start of −1 and the draws −0.5 and 1, you get −1.0 and then 0.2. This is an
# [autoregression](../book/glossary.md#autoregression), and $\phi$ measures the
# [persistence](../book/glossary.md#persistence). To turn an anomaly into a flow that is skewed and never
# negative, take an exponential, where $\mu$ and $\sigma$ are the mean and standard deviation of $\ln Q$:
#
# $$
# Q_t = e^{\mu + \sigma z_t} .
# $$ (synthetic-flow)
#
# The library can recover the noise from a series. Given ours, it must find the noise that we put in.


# %%
def anomalies(phi, noise):
    """A row of noise for each trace. The first value starts it at random."""
    z = noise.copy()
    for t in range(1, z.shape[1]):
        z[:, t] = phi * z[:, t - 1] + np.sqrt(1 - phi**2) * noise[:, t]
    return z


assert np.allclose(anomalies(0.6, np.array([[-1, -0.5, 1]])), [-1, -1, 0.2])
noise = rng.standard_normal((2000, 50))
recovered = yule_walker([0.6]).residuals(anomalies(0.6, noise)[0])
assert np.allclose(recovered[1:], noise[0, 1:])

# %% [markdown]
# ## What persistence does
#
# Take a river without seasons, in steps of a year. Its mean flow is 1, and its *variability* $C_v$ is its
# standard deviation over its mean. In {eq}`synthetic-flow` that calls for $\sigma^2 = \ln(1 + C_v^2)$ and
# $\mu = -\sigma^2 / 2$. Here is one life with $C_v = 0.3$. Move the slider: the noise stays the same, and
# so does the law of any single year. Only the way that years follow one another changes.


# %%
def river(phi, cv, noise):
    sigma = np.sqrt(np.log(1 + cv**2))
    return np.exp(sigma * anomalies(phi, noise) - sigma**2 / 2)


# %% tags=["remove-input"]
def one_life(phi):
    flows = river(phi, 0.3, noise[:1])[0]
    need = sequent_peak(flows, 0.9, cycles=1).capacity
    says = f"This life needs a storage of {need:.2f} years of mean flow."
    return pd.DataFrame({"Inflow": flows, "Draft": 0.9}, range(1, 51)), says


phis = {"Persistence φ": [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]}
page.sliders(one_life, phis, start=[0], axes=("Year", "Flow (the mean is 1)"))

# %% [markdown]
# The dry years gather into runs, and a reservoir must carry the sum of a run. But one life is an
# anecdote. Size a reservoir for each of 2,000 lives, and {eq}`synthetic-risk` gives the risk of every
# capacity. The draft is a share of the mean flow. Try a low one and then a high one.


# %% tags=["remove-input"]
def risk_curves(phi, share):
    lives = np.stack([river(0, 0.3, noise), river(phi, 0.3, noise)])
    needs, K = sequent_peak(lives, share, cycles=1).capacity, np.arange(41) / 8
    risks = 100 * (needs > K[:, None, None]).mean(axis=2)
    plain, sticky = np.quantile(needs, 0.95, axis=1)
    says = f"A risk of 5% takes {sticky:.2f}; independent years would take {plain:.2f}."
    return pd.DataFrame(risks, K, ["Independent years", "With persistence"]), says


settings = {"Persistence φ": [0, 0.2, 0.4, 0.6], "Draft": [0.6, 0.7, 0.8, 0.9]}
axes = "Capacity (years of mean flow)", "Risk of failing within 50 years (%)"
page.sliders(risk_curves, settings, start=(0.4, 0.8), axes=axes)

# %% [markdown]
# ## The record among its traces
#
# A real river has seasons, so we step by months and give each calendar month its own $\mu$ and $\sigma$.
# `fit_1977_model` estimates them and $\phi$ as in [the structure of a record](structure.ipynb). Its `flow`
# applies {eq}`synthetic-flow`, or a law for each month if logarithms do not suit the river.
#
# Before you trust a generator, hide the record among its traces and see whether it stands out.


# %%
def suitable(record):
    demand.check_sustainable(record)  # no storage can give more than the river brings
    fit_1977_model(record)


records = page.require(years=10, method="The 1977 method", fit=suitable)


def generate(record, years, traces):
    """Monthly volumes in hm³, with a row for each trace."""
    model = fit_1977_model(record)
    z = anomalies(model.coefficients[0], rng.standard_normal((12 * years, traces)).T)
    for step, month in enumerate(record.by_year.columns):
        z[:, step::12] = model.flow(z[:, step::12], month)
    return z * month_factors(years, record.water_year)


# %% tags=["remove-input"]
figure, axes = panels(2 * len(records), height=2.4)
for row, record in enumerate(records):
    volumes = generate(record, record.years, 500)
    plot_traces(record, volumes, axes[2 * row :], colour=page.colour(record))
caption = """Left: the record and three traces, alike in character but not in dates.
Right: the driest run of years in the record and in 500 traces. A record near the
bottom of the band has worse droughts than the model usually makes."""
page.figure(figure, "traces", caption, alt="Each record among grey generated traces.")

# %% [markdown]
# ## Generate, size and count
#
# Now make lives for the first station, and find the storage that each one needs. The library's
# `thesis_capacities` does the same with 5,000 traces of its own, so the two should nearly agree.

# %%
record = records[0]
wanted = demand.rates(record)[record.by_year.columns - 1]
wanted = wanted * month_factors(1, record.water_year)
ours = sequent_peak(generate(record, years, traces), wanted, cycles=1).capacity

needs = {one: thesis_capacities(one, demand, years=years, seed=seed) for one in records}
print(f"{record.name}: the mean need is {number(ours.mean())} hm³ by our lines,")
print(f"and {number(needs[record].mean())} hm³ by the library.")

# %% [markdown]
# The 1977 method builds the capacity that only 5% of its traces exceed. That is a 5% risk *if the model
# is true*: if the record gave the exact mean, and the river forgets a drought within months.
# [The design model](design.ipynb) assumes neither, so let it judge that capacity.

# %%
rows = {}
for one, need in needs.items():
    past = sequent_peak(one.volumes, demand.volumes(one), cycles=1).capacity
    thesis = np.quantile(need, 0.95)
    terms = {"horizon": years, "persistence": persistence, "delay": delay}
    design = design_storage(one, draft=demand, seed=seed, **terms)
    sizes = {"The record, one pass": past, "1977 method": thesis}
    for name, K in (sizes | {"Design model": design.capacity}).items():
        rows[one.name, name] = K, np.mean(need > K), design.risk_of(K)

# %% tags=["remove-input"]
columns = ["Capacity (hm³)", "Risk by the 1977 model", "Risk by the design model"]
sized = pd.DataFrame(rows, columns).T.rename_axis(["Station", "Sized by"])
caption = f"""Three capacities for a draft of {demand}, and the risk that each fails
within {years} years. For a stated risk, use the design model's."""
page.table(sized, "risk", caption, digits=dict.fromkeys(columns[1:], ".1%"))

usual = (draft, years, seed, persistence, delay) == ("60%", 50, 0, "usual", 0)
thesis_case = page.published and usual
if thesis_case:
    K, by_1977, by_design = (sized[name].to_numpy().reshape(2, 3) for name in columns)
    assert by_1977[:, 0].min() > 0.25
    held = K[:, 1] / [12 * one.volumes.mean() for one in records]
    spread = [fit_1977_model(one).log_sd.mean() for one in records]
    assert by_design[:, 1].min() > 0.1 and np.ptp(held) < 0.05 < spread[1] - spread[0]
    page.say(f"""A reservoir that would just have got through the record is far from
safe. Even the 1977 model has it failing in {by_1977[0, 0]:.0%} of the lives at Três
Marias and {by_1977[1, 0]:.0%} at Salto Osório. To cut that to 5%, both need nearly the
same share of a year's flow, {held[0]:.0%} and {held[1]:.0%}, but for different reasons.
Três Marias must cross a dry season every year. Salto Osório has none, but its months
stray much further from normal.

The method is a real advance on the record alone, yet its 5% is too hopeful. Allow for
long droughts and an uncertain mean, and the risks of its capacities become
{by_design[0, 1]:.0%} and {by_design[1, 1]:.0%}.""")

# %% [markdown]
# ## How many traces?
#
# Each trace fails or not, like a toss of a biased coin. So the risk in {eq}`synthetic-risk` has the
# standard error
#
# $$
# \sqrt{p \, (1 - p) / N} .
# $$ (synthetic-error)
#
# The thesis could afford 50 traces. For a risk of 5%, {eq}`synthetic-error` then gives 3 percentage
# points; with 10,000 traces it gives 0.2. Cut our traces into small groups. Each is an experiment that
# would have been reported as *the* answer.

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.9)
past = sized.loc[record.name].iloc[0, 0]
plot_repetitions(ours, few, past, ax, colour=page.colour(record))
caption = f"""The storage needed, from all our traces and from separate groups of {few}.
Look along the top, where a design is read: that is where the groups differ most."""
page.figure(figure, "groups", caption, alt="Ragged curves about one smooth curve.")

# %% [markdown]
# [The thesis smooths its small samples](replication/thesis_synthetic.ipynb) with Pearson's curves, a
# family with one member for each mean, variance, skewness and kurtosis. Today
# traces are cheap, so generate plenty and count.
#
# ## Where the method misleads
#
# - **More traces add no knowledge of the river.** They remove the luck of the draw. The parameters still
#   come from one short record, and every trace treats them as exact.
# - **The model decides the droughts.** A memory of a few months makes too few runs of dry years.
#   [On years that it never saw](fifty_years.ipynb), the 1977 method fails far more often than it promises.
#   Learn from it, but do not design with it.
# - **The draft must not know the future.** The thesis sets it as a share of each trace's *own* mean, so a
#   dry life gets a smaller demand. That hides the danger of a whole life drier than the record.
# - **A risk belongs to a life and a start.** A longer life raises it, and so does starting empty.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** You build for the largest need among $N$ traces. If the model is true, what is
# your risk on average, and what is the chance that it is above 5%? Check for $N = 50$ by simulation.

# %% [markdown] tags=["solution"]
# The real future is one more trace, as likely as any other to be the worst, so the mean risk is
# $1 / (N + 1)$. The risk is above 5% if all $N$ needs fall among the lowest 95%, which has the chance
# $0.95^N$. Neither depends on the river, so we can check with needs drawn evenly between 0 and 1.

# %% tags=["solution"]
risks = 1 - rng.random((20_000, 50)).max(axis=1)
print(f"Mean risk: {1 / 51:.1%} derived, {risks.mean():.1%} simulated.")
print(f"Above 5%: {0.95**50:.1%} derived, {np.mean(risks > 0.05):.1%} simulated.")

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Give `river` an uncertain mean. Forty independent years with $C_v = 0.3$ fix
# the mean to within $0.3 / \sqrt{40}$, about 5%, so multiply each trace by its own random factor with
# that spread. For a draft of 0.9, find the risk of the capacity that had 5%. Check that a spread of zero
# gives 5% back.

# %% tags=["solution"]
draws = np.random.default_rng(0).standard_normal((10_000, 51))
lives, error = river(0, 0.3, draws[:, 1:]), draws[:, :1]
K = np.quantile(sequent_peak(lives, 0.9, cycles=1).capacity, 0.95)
for spread, expected in {0: 0.05, 0.3 / np.sqrt(40): 0.10}.items():
    need = sequent_peak(lives * (1 + spread * error), 0.9, cycles=1).capacity
    print(f"Mean known to within {spread:.0%}: a risk of {np.mean(need > K):.0%}")
    assert abs(np.mean(need > K) - expected) < 0.01

# %% [markdown] tags=["solution"]
# The risk doubles, although the mean is as likely to be higher as lower. A wetter river can remove only
# the few failures that there were, and a drier one adds many.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** A colleague fits a Pearson curve to 50 needs, and gets type I, which has an
# upper bound. "Build to that bound," she says, "and the reservoir can never fail." Try her method with
# `fit_pearson` on 100 groups of 50 lives of `river(0.2, 0.3, ...)`, at a draft of 0.8. What do you reply?

# %% tags=["solution"]
lives = river(0.2, 0.3, np.random.default_rng(0).standard_normal((5000, 50)))
sample = sequent_peak(lives, 0.8, cycles=1).capacity
curves = [fit_pearson(group) for group in sample.reshape(100, 50)]
bounds = np.array([curve.law.support()[1] for curve in curves if curve.kind == "I"])
beaten = np.sum(bounds < sample.max())
print(f"{len(bounds)} groups give type I, and {beaten} of their bounds are exceeded.")
assert len(bounds) > 75 and beaten > len(bounds) / 2 and fit_pearson(sample).kind != "I"

# %% [markdown] tags=["solution"]
# Most groups give type I, and most of their bounds are broken by other lives of the same river. All 5,000
# together give a curve with no upper bound. Fifty values seldom reach far into the tail, so the bound
# belongs to the sample and not to the river. No capacity has a risk of zero.

# %% tags=["remove-input"]
page.references("leas1977", "elderton1953")
