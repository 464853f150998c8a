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
releases_held = 2  # the capacity, in years of release
seed = 0

# %% [markdown]
# # Moran's chain: how often a reservoir fails
#
# The dam is built and the demand is fixed. In how many years out of a hundred will it fall short?
# You could run the record through it and count, but forty years say little about an event that comes
# once in a hundred. Moran (1954) found a way to calculate the answer from the probability
# [law](../book/glossary.md#law) of the inflow alone.
#
# You will learn to
#
# - write a reservoir as a Markov chain, and find its steady state by hand and with matrices;
# - size a reservoir for a chosen reliability, and see how much that hangs on the law of the inflow;
# - put back the seasons (Gould) and the runs of dry years (Lloyd), which the chain leaves out.

# %% tags=["set-up"]
import numpy as np
import pandas as pd
from scipy import stats

from hydrolib import Draft, moran, sequent_peak, simulate
from hydrolib.plots.moran import plot_states
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import percent
from hydrolib.records.calendar import HM3_PER_YEAR, month_factors
from hydrolib.storage.inflow_laws import annual_inflow, rival_laws
from hydrolib.storage.moran import moran_capacity

page = Chapter("moran", stations)  # reads the stations, and numbers the figures
demand, rng = Draft.parse(draft), np.random.default_rng(seed)

# %% [markdown]
# ## A reservoir small enough to do by hand
#
# Moran's year has a wet season and a dry one. First the inflow arrives, and what does not fit
# [spills](../book/glossary.md#spill). Then the [draft](../book/glossary.md#draft) is released, or as
# much of it as there is.
#
# Let the reservoir hold 3 units and the draft be 2. The inflow is 0, 1, 2 or 3, each equally likely,
# whatever it was last year. After the release at most 1 unit is left, so a year can start in only two
# *states*. Try the four inflows on each:
#
# | Starts with | Ends with 0 | Ends with 1 | Falls short |
# |:--|:--|:--|:--|
# | 0 | inflow 0, 1 or 2: ¾ | inflow 3: ¼ | inflow 0 or 1: ½ |
# | 1 | inflow 0 or 1: ½ | inflow 2 or 3: ½ | inflow 0: ¼ |
#
# Nothing in the table depends on how the reservoir reached its state. A process that forgets its past
# in this way is a [Markov chain](../book/glossary.md#markov-chain).

# %% tags=["remove-input"]
figure, (ax,) = panels(height=1.9)
plot_states(np.array([[3 / 4, 1 / 2], [1 / 4, 1 / 2]]), ax)
caption = "The two states, and the chance of each move from one year to the next."
page.figure(figure, "states", caption, alt="Two circles joined by four arrows.")

# %% [markdown]
# Let $P_0$ and $P_1$ be the shares of years that start in each state. In the long run the reservoir
# must move up as often as it moves down, so $\tfrac14 P_0 = \tfrac12 P_1$. The shares add up to one,
# which gives $P_0 = \tfrac23$ and $P_1 = \tfrac13$. Weight the last column of the table by them, and the
# share of years that fall short is $\tfrac23 \cdot \tfrac12 + \tfrac13 \cdot \tfrac14 = \tfrac{5}{12}$.
#
# ## The same year, as two matrices
#
# Write $K$ for the capacity, $D$ for the draft and $X_t$ for the inflow of year $t$. The wet season
# takes the storage $S_{t-1}$ to a *content* $U_t$, and the dry season takes that to the next storage:
#
# $$
# U_t = \min(S_{t-1} + X_t,\; K),
# $$ (moran-fill)
#
# $$
# S_t = \max(U_t - D,\; 0).
# $$ (moran-draw)
#
# We do not know the storage, only the chance of each value. Put those chances in a column
# $\mathbf{P}$. By {eq}`moran-fill`, a storage $s$ becomes a content $u < K$ if the inflow is exactly
# $u - s$, and becomes $K$ if it is $K - s$ or more. These chances fill a matrix $\mathbf{B}$, with a
# column for each $s$ and a row for each $u$. Equation {eq}`moran-draw` leaves nothing to chance, so its
# matrix $\mathbf{A}$ has a single 1 in each column. For the small reservoir,
#
# $$
# \mathbf{B} = \tfrac14 \begin{pmatrix} 1 & 0 \\ 1 & 1 \\ 1 & 1 \\ 1 & 2 \end{pmatrix}, \quad
# \mathbf{A} = \begin{pmatrix} 1 & 1 & 1 & 0 \\ 0 & 0 & 0 & 1 \end{pmatrix}.
# $$
#
# The chance of a content is the sum, over all storages, of the chance of that storage times the chance
# of the move. That sum is the product $\mathbf{B}\mathbf{P}$. A whole year is therefore
#
# $$
# \mathbf{P}_t = \mathbf{A}\mathbf{B}\,\mathbf{P}_{t-1}.
# $$ (moran-year)


# %%
def moran_matrices(p, K, D):
    """A and B in whole units, where p[x] is the chance of an inflow x."""
    A, B = np.zeros((K - D + 1, K + 1)), np.zeros((K + 1, K - D + 1))
    for s in range(K - D + 1):
        for x, chance in enumerate(p):
            B[min(s + x, K), s] += chance
    for u in range(K + 1):
        A[max(u - D, 0), u] = 1
    return A, B


A, B = moran_matrices([1 / 4] * 4, K=3, D=2)
print(A @ B)

# %% [markdown]
# These are the four arrows of the diagram. Apply {eq}`moran-year` again and again, and the start is
# forgotten. The small reservoir forgets it in two or three years; a larger one takes longer.

# %% tags=["remove-input"]
T = np.matmul(*moran_matrices(stats.binom(4, 0.55).pmf(range(5)), K=8, D=2))
empty = np.array([np.linalg.matrix_power(T, year)[0] for year in range(41)])
figure, (ax,) = panels(height=2.6)
ax.plot(100 * empty[:, [0, -1]], "o-", label=["Started empty", "Started full"])
ax.set(xlabel="Years since the start", ylabel="Chance of being empty (%)")
ax.legend()
caption = """A chain forgetting its start. This reservoir holds four years of draft,
and its mean inflow is a tenth above the draft."""
page.figure(figure, "settling", caption, alt="Two curves that meet at one level.")

# %% [markdown]
# The column at which the chances settle is the [steady state](../book/glossary.md#steady-state). A year
# leaves it unchanged, so we can solve for it instead of waiting:
#
# $$
# \mathbf{A}\mathbf{B}\,\mathbf{P} = \mathbf{P}, \qquad \sum_s P_s = 1.
# $$ (moran-steady)
#
# A year fails when its content is under the draft. The chance of that is
#
# $$
# p_f = \sum_{u < D} (\mathbf{B}\mathbf{P})_u .
# $$ (moran-failure)
#
# The library's `moran` must agree with our few lines, and both with the 5/12 found by hand.


# %%
def steady_state(T):
    """The column P for which T @ P = P, and whose entries add up to one."""
    equations = np.vstack([T - np.eye(len(T)), np.ones(len(T))])
    return np.linalg.lstsq(equations, np.r_[np.zeros(len(T)), 1])[0]


def failure(p, K, D):
    A, B = moran_matrices(p, K, D)
    return (B @ steady_state(A @ B))[:D].sum()


library = moran(stats.randint(0, 4), capacity=3, release=2).failure_probability
assert np.allclose([failure([1 / 4] * 4, K=3, D=2), library], 5 / 12)

# %% [markdown]
# Now try a larger chain, whose unit is a tenth of the mean inflow. With a small draft the reservoir is
# nearly always full, and more capacity buys nothing. Raise the draft to the mean, and the storage
# wanders over its whole range. Then make the river more variable.


# %% tags=["remove-input"]
def storage_chances(capacity, share, cv):
    law, D = stats.gamma(cv**-2, scale=10 * cv**2), round(10 * share)
    p = np.diff(law.cdf(np.arange(30) + 0.5), prepend=0, append=1)
    A, B = moran_matrices(p, round(10 * capacity), D)
    P = steady_state(A @ B).clip(0)
    says = f"It falls short in {(B @ P)[:D].sum():.1%} of the years."
    return pd.Series(100 * P, np.arange(len(P)) / 10), says


settings = {
    "Capacity (years of mean flow)": [1.2, 1.5, 2, 2.5, 3],
    "Draft (share of the mean flow)": [0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1],
    "Variability (standard deviation over mean)": [0.2, 0.3, 0.4, 0.6, 0.8],
}
axes = "Storage carried over (years of mean flow)", "Share of years (%)"
page.sliders(storage_chances, settings, start=(2, 0.9, 0.4), axes=axes, bars=True)

# %% [markdown]
# ## A real river
#
# A river's yearly volume is not a whole number. So we fit a law to the record's years, as in
# [the structure of a record](structure.ipynb), and cut it into narrow classes. Several laws compete for
# the best fit, and one that often gives negative years may not win.
#
# Each inflow must go to its *nearest* class. The thesis rounds up instead, which hands the river 5% more
# water and [hides many of its failures](replication/thesis_moran.ipynb). With 200 classes to the draft,
# our lines come close to the library, which treats the storage as continuous.

# %%
records = page.require(years=10, method="Moran's chain", fit=annual_inflow)
laws = {record: annual_inflow(record)[1] for record in records}  # hm³ a year
releases = {record: demand.mean_rate(record) * HM3_PER_YEAR for record in records}

law, release = laws[records[0]], releases[records[0]]
edges = (np.arange(300) + 0.5) * release / 200
p = np.diff(law.cdf(edges), prepend=0, append=1)
library = moran(law, 1.5 * release, release).failure_probability
print(f"{records[0].name}, with room for a year and a half of draft, fails in")
print(f"{percent(failure(p, K=300, D=200))} of years. Library: {percent(library)}.")

# %% [markdown]
# To design a reservoir, turn the question round: try capacities until the
# [reliability](../book/glossary.md#reliability), $1 - p_f$, is the one you want.
#
# Failures come from the driest years, and that is where a short record says least about the law. So we
# also size each reservoir under three rival laws that have the same mean and standard deviation.

# %%
rows = {}
for record, law in laws.items():
    release = releases[record]
    chain = moran(law, releases_held * release, release)
    rivals = {"best fit": law} | rival_laws(law)
    rows[record.name] = {
        "Law that fits best": annual_inflow(record)[0],
        "Draft (hm³ a year)": release,
        "Years that fail": percent(chain.failure_probability),
    } | {name: moran_capacity(one, release, 0.99) for name, one in rivals.items()}

# %% tags=["remove-input"]
sized = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Station")
caption = f"A draft of {demand}, with room for {releases_held:g} years of it."
page.table(sized.iloc[:, :3], "annual", caption)
caption = "The capacity in hm³ that meets the draft in 99 years of 100, under each law."
page.table(sized.iloc[:, 3:].rename(columns=str.capitalize), "rivals", caption)

thesis_case = page.published and (draft, releases_held, seed) == ("60%", 2, 0)
if thesis_case:
    cv = [law.std() / law.mean() for law in laws.values()]
    carried = sized.iloc[:, 3:].sub(sized["Draft (hm³ a year)"], axis=0)
    spread = carried["normal"] / carried["lognormal"]
    assert 0 < cv[1] - cv[0] < 0.05 and spread.min() > 2
    page.say(f"""To this chain the two rivers look much alike. It sees nothing but the
law of their years, and a year's flow strays from the mean by about {cv[0]:.0%} at Três
Marias and {cv[1]:.0%} at Salto Osório. The dry season, which only the first has, does
not enter. The choice of law matters far more. Take away one year's draft, and on either
river the normal law leaves at least {spread.min():.1f} times the storage of the
lognormal. It allows years with hardly any flow, which neither river has had, so we do
not design on it.""")

# %% [markdown]
# Only the part of each capacity above one year's draft carries water from year to year. The rest is
# there because Moran stores the whole release before he draws it. Do not compare these figures directly
# with those of the [sequent peak](sequent_peak.ipynb), in which water leaves as it arrives.
#
# ## Putting back the seasons: Gould's matrix
#
# Moran's own remedy for the seasons is a pair of matrices for each month. The twelve are multiplied to
# make a year, and `moran` does so when it is given twelve laws. But that chain takes each month to be
# independent of the last, and on real rivers a dry month is usually followed by another.
#
# Gould (1961) kept the yearly step, and let the record supply what happens inside the year. Start the
# reservoir in state $s$, run one observed year through it month by month, and note where it ends and
# whether it fell short. Do this for every year and every state. The shares counted give the matrix, and
# the chance $f_s$ of failing in a year that starts in $s$. In place of {eq}`moran-failure`,
#
# $$
# p_f = \sum_s f_s P_s .
# $$ (moran-gould)
#
# No law is fitted, and `simulate` could as well include evaporation or rationing.


# %%
def gould(years, wanted, capacity, top=100):
    """The share of years that fail. `years` has a row of twelve inflows for each."""
    T, f = np.zeros((top + 1, top + 1)), np.zeros(top + 1)
    for s in range(top + 1):
        run = simulate(years, wanted, capacity, start=s / top)
        ends = np.rint(top * run.storage[:, -1] / capacity).astype(int)
        T[:, s] = np.bincount(ends, minlength=top + 1) / len(years)
        f[s] = run.failed.any(axis=1).mean()
    return f @ steady_state(T)


# %% [markdown]
# Gould still takes the *years* to be independent. So his answer should match a long simulation in which
# the observed years are drawn at random, and need not match the record in its true order. We give each
# reservoir half the storage that its record needs, so that there are failures to count.

# %%
failed = {}
for record in records:
    hm3 = month_factors(1, record.water_year)  # from m³/s to hm³ in each month
    years = record.by_year.to_numpy() * hm3
    wanted = demand.rates(record)[record.by_year.columns - 1] * hm3
    capacity = max(sequent_peak(years.ravel(), wanted, cycles=1).capacity / 2, 1e-9)
    orders = {"Years at random": rng.choice(years, 50_000), "Years in order": years}
    failed[record.name] = {"Gould's matrix": gould(years, wanted, capacity)} | {
        name: 1 - simulate(order.ravel(), wanted, capacity).annual_reliability
        for name, order in orders.items()
    }

# %% tags=["remove-input"]
shares = pd.DataFrame(failed).T.rename_axis("Station")
caption = "The share of years with a shortfall, by the matrix and by two simulations."
page.table(shares, "gould", caption, digits=".1%")
if thesis_case:
    counts = shares["Years in order"] * [record.years for record in records]
    assert np.ptp(shares.to_numpy(), axis=1).max() < 0.02 and counts.max() < 10
    page.say(f"""The matrix agrees with the random years, as it should. Here it agrees
with the true order too, but do not conclude that the order never matters. The last
column rests on only {counts.iloc[0]:.0f} failed years at Três Marias and
{counts.iloc[1]:.0f} at Salto Osório. And reservoirs this small refill in most years,
which wipes out the memory of the year before. A larger one would feel a run of dry
years.""")

# %% [markdown]
# ## Putting back the dry runs: Lloyd's chain
#
# If dry years come in runs, the storage no longer tells us all that matters. An empty reservoir has
# probably just had a dry year, so its next inflow is likely to be low too. Lloyd (1963) saved the method
# by enlarging the state to a *pair*: the storage $s$, and the inflow $x$ of the year just ended.
#
# Let $L_{yx}$ be the chance of an inflow $y$ after an inflow $x$. With that chance the pair $(s, x)$
# moves to $(s', y)$, where $s'$ follows from {eq}`moran-fill` and {eq}`moran-draw`. For a simple river
# with [persistence](../book/glossary.md#persistence), let each year repeat the last with a chance
# $\rho$, and otherwise be drawn afresh from the chances $p_y$:
#
# $$
# L_{yx} = \rho \, [y = x] + (1 - \rho) \, p_y .
# $$ (moran-lloyd)
#
# The bracket is 1 if $y = x$ and 0 if not. The law of a single year is still $p$, and the correlation
# between one year and the next is $\rho$.


# %%
def lloyd(p, K, D, rho):
    L = rho * np.eye(len(p)) + (1 - rho) * np.c_[p]
    pairs = [(s, x) for s in range(K - D + 1) for x in range(len(p))]
    T, f = np.zeros((len(pairs), len(pairs))), np.zeros(len(pairs))
    for j, (s, x) in enumerate(pairs):
        for y in range(len(p)):
            T[pairs.index((max(min(s + y, K) - D, 0), y)), j] += L[y, x]
            f[j] += L[y, x] * (s + y < D)
    return f @ steady_state(T)


def simulated(p, K, D, rho, n=200_000):
    last_fresh = np.maximum.accumulate(np.arange(n) * (rng.random(n) >= rho))
    inflow = rng.choice(len(p), n, p=p)[last_fresh]
    return simulate(inflow, D, K - D).failed.mean()  # K - D is the most carried over


p = [0.1, 0.2, 0.2, 0.3, 0.2]  # a mean inflow of 2.3, against a draft of 2
assert np.isclose(lloyd(p, K=8, D=2, rho=0), failure(p, K=8, D=2))

# %% tags=["remove-input"]
rhos = np.linspace(0, 0.8, 9)
exact, counted = ([100 * f(p, 8, 2, rho) for rho in rhos] for f in (lloyd, simulated))
figure, (ax,) = panels(height=2.7)
ax.plot(rhos, exact, label="Lloyd's chain")
ax.plot(rhos, counted, "o", ms=6, label="200,000 simulated years")
ax.set(xlabel="Correlation between one year and the next", ylabel="Years failed (%)")
ax.set_ylim(bottom=0)
ax.legend()
caption = f"""The same inflows in a stickier order. Moran's chain gives the left end of
the curve; a correlation of 0.3 makes failure {exact[3] / exact[0]:.1f} times as
frequent."""
page.figure(figure, "lloyd", caption, alt="A rising curve with dots lying on it.")

# %% [markdown]
# ## Where the method misleads
#
# - **It forgets.** Moran's and Gould's chains understate failure wherever dry years come in runs.
#   Lloyd's remembers one year, and [real droughts can last ten](fifty_years.ipynb).
# - **Failure lives in the lower tail.** Laws that fit the record equally well can give very different
#   capacities. Report the range.
# - **A rate is not a risk.** Failing in 2% of the years does not tell you the chance of getting through
#   fifty, because failures cluster. The [maximum deficit](deficit.ipynb) answers that.
# - **The steady state may be far off.** A large reservoir that starts empty can take decades to reach it.
# - **It releases everything it can.** Operators cut the supply before the lake is empty. Moran (1955)
#   allowed for that with the rule that `ModifiedRule` gives, and
#   [operating through a drought](operating.ipynb) takes it further.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** `simulate` releases while the inflow arrives, and spills last: with a capacity
# $C$ it follows $S_t = \min(\max(S_{t-1} + X_t - D, 0), C)$. Show that this is Moran's reservoir when
# $C = K - D$. Check by simulating the small reservoir, which should fail in 5/12 of its years.

# %% [markdown] tags=["solution"]
# Put {eq}`moran-fill` into {eq}`moran-draw` and take $D$ inside the minimum:
# $S_t = \max(\min(S_{t-1} + X_t - D, K - D), 0)$. This holds $S_{t-1} + X_t - D$ between 0 and $K - D$,
# and it does not matter which limit is applied first. Both fail when $S_{t-1} + X_t < D$.

# %% tags=["solution"]
run = simulate(rng.integers(4, size=100_000), draft=2, capacity=3 - 2)
print(f"Simulated: {run.failed.mean():.3f}. By hand: {5 / 12:.3f}.")

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Write `spills(p, K, D)`, the long-run share of years in which water is
# spilled. Check it on the small reservoir against `moran(...).spill_probability`.

# %% [markdown] tags=["solution"]
# A year that starts with $s$ spills if its inflow is above $K - s$. The small reservoir spills only when
# it starts with 1 and receives 3, so the share is $\tfrac13 \cdot \tfrac14 = \tfrac1{12}$.


# %% tags=["solution"]
def spills(p, K, D):
    A, B = moran_matrices(p, K, D)
    return steady_state(A @ B) @ [sum(p[K - s + 1 :]) for s in range(K - D + 1)]


library = moran(stats.randint(0, 4), capacity=3, release=2).spill_probability
assert np.allclose([spills([1 / 4] * 4, K=3, D=2), library], 1 / 12)

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** A client wants the river of the last figure to fail in at most 5% of years.
# Find the capacity for independent years, and for a correlation of 0.3. Forty years of record give that
# correlation with a standard error of about 0.15. What do you tell the client?

# %% tags=["solution"]
for rho, expected in {0: 6, 0.15: 7, 0.3: 8, 0.45: 11}.items():
    K = next(K for K in range(2, 40) if lloyd(p, K, 2, rho) <= 0.05)
    print(f"Correlation {rho:.2f}: capacity {K}, of which {K - 2} is carried over")
    assert expected == K

# %% [markdown] tags=["solution"]
# The storage carried over grows from 4 units to 6 at the estimated correlation. One standard error
# either side gives 5 to 9, and the doubt is lopsided: too little persistence saves one unit, too much
# costs three. Tell the client that 8 is the best estimate and that the record cannot rule out 11. Then
# ask what a failed year costs. [The design model](design.ipynb) builds this kind of doubt into the size.

# %% tags=["remove-input"]
page.references("leas1977", "moran1954", "moran1955", "gould1961", "lloyd1963")
