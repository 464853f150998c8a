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
horizon = 50  # the reservoir's working life, in years
seed = 0

# %% [markdown]
# # The maximum deficit: the chance of never failing
#
# A dam is to serve for some decades. What is the chance that it never runs dry in that time?
# [Synthetic records](synthetic.ipynb) answer by trying thousands of futures. Gomide (1975) showed how to
# get the same answer from the [law](../book/glossary.md#law) of the inflow, with no random numbers.
#
# You will learn to
#
# - compute the chance that a capacity is enough, by hand and with a matrix;
# - derive it exactly for one and two years;
# - see what a yearly step and independent years leave out, and put it back.

# %% tags=["set-up"]
import numpy as np
import pandas as pd
from scipy import integrate, stats

from hydrolib import Draft, deficit_distribution, sequent_peak
from hydrolib.plots.deficit import plot_paths, plot_sufficiency
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.storage.inflow_laws import annual_inflow, rival_laws
from hydrolib.storage.monthly_deficit import monthly_deficit_distribution
from hydrolib.storage.synthetic import synthetic_capacities
from hydrolib.structure.models import fit_1977_model

page = Chapter("deficit", stations)
demand, rng = Draft.parse(draft), np.random.default_rng(seed)

# %% [markdown]
# ## A walk towards a barrier
#
# The [sequent peak](sequent_peak.ipynb) follows the [deficit](../book/glossary.md#deficit) $d_t$, the
# amount by which the reservoir is below full. With a draft $D$ and an inflow $X_t$ it starts at zero, and
#
# $$
# d_t = \max(0,\; d_{t-1} + D - X_t).
# $$ (deficit-step)
#
# A capacity $K$ is enough exactly when the deepest deficit, $d^*$, is no more than $K$. If the inflows
# are random, each possible life of the dam is a different path, and we want the share of paths that
# never cross the line at $K$.

# %% tags=["remove-input"]
lives = sequent_peak(np.random.default_rng(3).gamma(9, 1 / 9, (8, 30)), 0.9, cycles=1)
figure, (ax,) = panels(height=2.8)
plot_paths(lives.deficit, 1.2, ax)
caption = """Eight lives of one reservoir on an invented river. A path bounces off the
top, where water spills. It ends if it meets the bottom, where the supply fails."""
page.figure(figure, "paths", caption, alt="Wandering lines; some end on a barrier.")

# %% [markdown]
# We need not draw the paths. Follow the *chance* of each deficit from year to year, and throw away
# whatever crosses the barrier. What is left at the end is the chance of never having failed.
#
# Let a year bring 1 unit with a chance of 0.4, and 3 otherwise. The draft is 2, so the deficit grows or
# shrinks by 1. Try $K = 1$:
#
# | After year | 0 | 1 | 2 | 3 |
# |:--|--:|--:|--:|--:|
# | Full | 1 | 0.6 | 0.60 | 0.504 |
# | Deficit of 1 | 0 | 0.4 | 0.24 | 0.240 |
# | Never failed | 1 | 1.0 | 0.84 | **0.744** |
#
# A wet year fills the reservoir from either state, so *full* is 0.6 times the last total. A dry year
# takes a full reservoir to a deficit of 1, and one that is already there over the barrier.
#
# ## The table as a matrix
#
# Let $p_i$ be the chance that inflow less draft is $i$. By {eq}`deficit-step`, a deficit $d$ becomes
# $d' > 0$ with the chance $p_{d - d'}$. It becomes zero if the surplus is $d$ or more, which has the
# chance $u_d = p_d + p_{d+1} + \dots$ With a column for each $d$ and a row for each $d'$, from 0 to $K$,
#
# $$
# \mathbf{T} = \begin{pmatrix}
# u_0 & u_1 & \cdots & u_K \\
# p_{-1} & p_0 & \cdots & p_{K-1} \\
# \vdots & \vdots & & \vdots \\
# p_{-K} & p_{1-K} & \cdots & p_0
# \end{pmatrix}.
# $$ (deficit-matrix)
#
# This is equation 3.116 of the thesis, with the states in the opposite order. There is no row for a
# deficit above $K$, so a column adds up to less than 1, and what it lacks is the chance of failing from
# that state. Start with all the chance on a full reservoir, $\mathbf{e} = (1, 0, \dots)$, apply
# $\mathbf{T}$ once for each of $n$ years, and add up what is left:
#
# $$
# \Pr(d^* \le K) = \sum_d (\mathbf{T}^n \mathbf{e})_d .
# $$ (deficit-lasts)


# %%
def lasts(p, K, n):
    """The chance of n years without failure. p maps inflow less draft to its chance."""
    T = np.zeros((K + 1, K + 1))
    for d in range(K + 1):
        for surplus, chance in p.items():
            if d - surplus <= K:  # otherwise the path is lost
                T[max(d - surplus, 0), d] += chance
    return np.linalg.matrix_power(T, n)[:, 0].sum()


wet_or_dry = stats.rv_discrete(values=([1, 3], [0.4, 0.6]))
library = deficit_distribution(wet_or_dry, draft=2, years=3).cdf(1)
assert np.allclose([lasts({-1: 0.4, 1: 0.6}, K=1, n=3), library], 0.744)

# %% [markdown]
# Compare this with [Moran's chain](moran.ipynb). There an empty reservoir carries on, and we ask how
# *often* it fails. Here a failure ends the path, and we ask whether it *ever* does. Repeating
# {eq}`deficit-lasts` for each $K$ gives the whole law of $d^*$.
#
# ## Any volumes, and two years exactly
#
# Real inflows are not whole numbers, and the sums become integrals. Take a normal inflow, and measure
# volumes in its standard deviations. Write $a$ for the mean inflow less the draft, $y$ for the capacity,
# and $\varphi$ and $\Phi$ for the standard normal density and distribution function.
#
# From a deficit $v$, a year fails if its inflow is more than $y - v$ below the draft. The chance of that is
#
# $$
# \ell(v) = \Phi(v - y - a).
# $$ (deficit-one)
#
# So one year, starting full, fails with the chance $\ell(0)$. Two years can fail in three ways, of which
# only one can happen:
#
# 1. The first year fails, with the chance $\ell(0)$.
# 2. The first ends full, with the chance $\Phi(a)$, and the second fails from there.
# 3. The first ends with a deficit $v$ between 0 and $y$, which has the density $\varphi(v + a)$, and the
#    second fails from there.
#
# Adding them gives equations 3.139 and 3.140 of the thesis:
#
# $$
# \begin{aligned}
# \Pr(d^* > y) = {} & [1 + \Phi(a)]\,\ell(0) \\
# & + \int_0^y \varphi(v + a)\,\ell(v)\,dv .
# \end{aligned}
# $$ (deficit-two)
#
# Each further year adds one more integral of the same kind. The thesis stopped at eight years for lack
# of computer time. The library repeats the step for a century in a fraction of a second, and we can
# check its second year against {eq}`deficit-two`.

# %%
a, y, normal = 0.5, 1.0, stats.norm()
both_dry = integrate.quad(lambda v: normal.pdf(v + a) * normal.cdf(v - y - a), 0, y)[0]
fails = (1 + normal.cdf(a)) * normal.cdf(-y - a) + both_dry

library = 1 - deficit_distribution(stats.norm(10, 1), 10 - a, years=2).cdf(y)
assert abs(fails - library) < 1e-4
print(f"Two years fail with a chance of {fails:.4f}.")

# %% [markdown]
# ## A real river, year by year
#
# We fit the same law of the yearly inflow as for Moran's chain, and read off the capacity that is enough
# in 95% of lives. Again we try three rival laws with the same mean and standard deviation. The thesis
# finds far more storage than this, because it
# [computes a draft of 160% where it means 60%](replication/thesis_deficit.ipynb).

# %%
records = page.require(years=10, method="The deficit method", fit=annual_inflow)
yearly, rows = {}, {}
for record in records:
    law, volume = annual_inflow(record)[1], demand.mean_rate(record) * HM3_PER_YEAR
    needs = {
        name: deficit_distribution(one, volume, horizon)
        for name, one in ({"best fit": law} | rival_laws(law)).items()
    }
    yearly[record] = needs["best fit"]
    rows[record.name] = {name: need.quantile(0.95) for name, need in needs.items()}

# %% tags=["remove-input"]
sized = pd.DataFrame(rows).T.rename_axis("Station").rename(columns=str.capitalize)
caption = f"""The capacity in hm³ that supplies {demand} for {horizon} independent years
in 95% of lives, under each law. Zero means that hardly any year brings less than the
draft."""
page.table(sized, "annual", caption)

# %% [markdown]
# On a steady river at a moderate draft, the deepest deficit comes from one or two very dry years. The laws
# disagree most about those, and the normal law, which has no floor, is usually the gloomiest.
#
# ## Month by month
#
# A yearly step lets the wet season pay for the dry one with no storage in between. The thesis ends by
# asking for a monthly chain, and the same idea provides it.
#
# Take the [seasonal model](synthetic.ipynb), in which the inflow of a month is a function of a standard
# normal value $z$, and each $z$ depends on the one before. As in Lloyd's chain, the state becomes a pair,
# $(d, z)$. Let $V_t(d, z)$ be the chance of lasting from month $t$ to the end of the life. It is 1 at the
# end and 0 beyond the barrier, and we work backwards:
#
# $$
# V_{t-1}(d, z) = E\,[\,V_t(d', z') \mid z\,].
# $$ (deficit-monthly)
#
# Here $E$ averages over next month's $z'$, and $d'$ follows from {eq}`deficit-step`. The chain and a
# simulation solve the same model in unrelated ways, so each checks the other.

# %%
monthly, tried = {}, {}
for record in page.having(years=10, method="The monthly chain", fit=fit_1977_model):
    model = fit_1977_model(record)
    monthly[record] = monthly_deficit_distribution(record, demand, horizon, model=model)
    tried[record] = synthetic_capacities(
        record, model, [demand], years=horizon, traces=2_000, seed=seed
    ).iloc[:, 0]

# %% tags=["remove-input"]
levels, both = np.linspace(0.05, 0.95, 10), [one for one in records if one in monthly]
if both:
    figure, axes = panels(len(both))
    for ax, record in zip(axes, both, strict=True):
        curves = {"Monthly chain": monthly[record], "Yearly chain": yearly[record]}
        plot_sufficiency(curves, ax).set_title(record.name)
        dots = tried[record].quantile(levels)
        ax.plot(dots, levels, "ko", mfc="white", label="Simulated months")
    axes[0].legend(loc="lower right")
    caption = f"""The chance that a capacity supplies {demand} for {horizon} years. The
    simulated lives should fall on the monthly curve."""
    page.figure(
        figure, "monthly", caption, alt="Dots lying on one of two rising curves."
    )

if page.published and (draft, horizon, seed) == ("60%", 50, 0):
    ratio = [monthly[one].mean / yearly[one].mean for one in records]
    assert ratio[0] > ratio[1] > 1 and (sized["Normal"] > 1.5 * sized["Gamma"]).all()
    assert sized["Normal"].iloc[0] > monthly[records[0]].quantile(0.95)
    page.say(f"""Counting months multiplies the mean need by {ratio[0]:.1f} at Três
Marias and by {ratio[1]:.1f} at Salto Osório. The São Francisco has a long dry season
every year, which a yearly total hides completely. The Iguaçu has no such season; its
shortages come from dry spells that can fall in any month, and yearly totals catch more
of those. Notice also that the yearly chain under a *normal* law gave Três Marias more
than the monthly chain does. It would have looked safe, but only because one error, years
drier than any river's, covered for another, the missing seasons.""")

# %% [markdown]
# ## Where the method misleads
#
# - **Exact is not the same as true.** The answer is exact for the law that it is given. That law comes
#   from a few decades, and its lower tail from a few dry years.
# - **The memory is short.** The yearly chain has none, and the monthly one forgets within about a year.
#   On real rivers [such models fail far more often than they say](fifty_years.ipynb). To state a risk to
#   a client, use the [design model](design.ipynb).
# - **A factor does not mend it.** Gomide multiplies the mean storage by $\sqrt{(1 + \rho)/(1 - \rho)}$,
#   for a correlation $\rho$ between one year and the next. That holds only if the correlation dies away
#   as $\rho, \rho^2, \rho^3, \dots$, and only for droughts of many years.
# - **The law of $d^*$ is skewed.** Its mean plus a few standard deviations is less safe than a normal
#   table suggests. Read the capacity from the curve.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Use {eq}`deficit-one` to show that the mean deepest deficit of one normal year
# is $\varphi(a) - a\,[1 - \Phi(a)]$. Check it at $a = 0.5$ against `deficit_distribution`.

# %% [markdown] tags=["solution"]
# The mean of a positive quantity is the integral of its chance of exceeding $y$, here
# $\int_0^\infty \Phi(-y - a)\,dy$. Put $x = -y - a$, and note that $x\,\Phi(x) + \varphi(x)$ has the
# derivative $\Phi(x)$. Its value at $x = -a$ is the result.

# %% tags=["solution"]
library = deficit_distribution(stats.norm(10, 1), 9.5, years=1).mean
print(f"Formula {normal.pdf(0.5) - 0.5 * normal.sf(0.5):.4f}, library {library:.4f}")

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Write `smallest(p, n, risk)`, the smallest whole capacity that fails within
# `n` years with a chance of at most `risk`. Try the wet-or-dry river at a risk of 5%, for 10 and for 100
# years. Check against `deficit_distribution(...).quantile`. Does ten times the life need ten times the dam?


# %% tags=["solution"]
def smallest(p, n, risk):
    return next(K for K in range(1000) if lasts(p, K, n) >= 1 - risk)


for n in (10, 100):
    found = smallest({-1: 0.4, 1: 0.6}, n, risk=0.05)
    assert found == deficit_distribution(wet_or_dry, 2, n).quantile(0.95)
    print(f"{n} years need a capacity of {found}")

# %% [markdown] tags=["solution"]
# Far from it. This river brings more than the draft on average, so each extra unit of capacity makes a
# crossing rarer by about the same factor. The need grows only as the logarithm of a long life.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** For $\rho = 0.3$, Gomide's factor is 1.36. Simulate 50 normal years with and
# without that correlation, at margins $a$ of 2, 0.5 and 0. Where would you trust the factor?

# %% tags=["solution"]
independent = rng.standard_normal((10_000, 50))
linked = independent.copy()
for t in range(1, 50):
    linked[:, t] = 0.3 * linked[:, t - 1] + np.sqrt(1 - 0.3**2) * independent[:, t]
for a in (2, 0.5, 0):
    needs = [sequent_peak(z + a, 0, cycles=1).capacity for z in (linked, independent)]
    print(
        f"Margin {a}: the storage grows {needs[0].mean() / needs[1].mean():.2f} times"
    )

# %% [markdown] tags=["solution"]
# With a wide margin the worst drought is a single year, whose chance does not depend on the order, so the
# factor is much too large. It is about right at a margin of 0.5, where droughts last several years. At
# no margin they would outlast the 50 years, and the factor is again somewhat too large.

# %% tags=["remove-input"]
page.references("leas1977", "gomide1975")
