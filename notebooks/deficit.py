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
# # The maximum deficit: storage with a stated risk
#
# A dam is to serve for some decades. How large must it be to have a 95% chance of never running
# dry in that time? [Synthetic records](synthetic.ipynb) answer by trying thousands of futures.
# Gomide (1975) showed how to get the same answer from the law of the inflow, with no random numbers.
#
# You will learn to
#
# - compute by hand the chance that a capacity suffices;
# - see how the storage grows with the draft and with the working life;
# - judge what an annual step and independent years leave out;
# - put the seasons and the dependence between months back in.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib import sequent_peak
from hydrolib.plots.deficit import plot_lattice_shapes, plot_shapes, plot_sufficiency
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, number, percent, plural
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.replication.thesis import deficit as thesis
from hydrolib.storage import deficit_formulas as formulas
from hydrolib.storage.inflow_laws import annual_inflow
from hydrolib.storage.synthetic import synthetic_capacities
from hydrolib.structure.autoregression import yule_walker
from hydrolib.structure.correlation import autocorrelation

page = Chapter("deficit", stations)

# %% [markdown]
# ## The idea
#
# The [sequent peak](sequent_peak.ipynb) follows the deficit $d_t$ below full through one record and
# keeps its maximum, $d^*$. With random inflows, $d^*$ is random too. A capacity $K$ suffices exactly
# when $d^* \le K$. So follow the *probability* of each deficit from year to year, and throw away
# whatever passes $K$. What is left at the end is the chance of never having failed.
#
# Let a year bring 1 with probability 0.4 and 3 otherwise. The draft is 2, so the deficit grows or
# shrinks by 1. Try $K = 1$, starting full:
#
# | After year | 0 | 1 | 2 | 3 |
# |:--|--:|--:|--:|--:|
# | Full | 1 | 0.6 | 0.60 | 0.504 |
# | Deficit of 1 | 0 | 0.4 | 0.24 | 0.240 |
# | Never failed | 1 | 1.0 | 0.84 | **0.744** |
#
# A wet year fills the reservoir from either state, so *full* is 0.6 times the last total. A dry year
# takes a full reservoir to a deficit of 1, and one that is already there to failure.

# %%
from scipy import stats

from hydrolib import Draft, deficit_distribution

wet_or_dry = stats.rv_discrete(values=([1, 3], [0.4, 0.6]))
needed = deficit_distribution(wet_or_dry, draft=2, years=3)
print(f"A capacity of 1 suffices with probability {needed.cdf(1):.3f}.")

# %% [markdown]
# ## The equations
#
# **Whole numbers.** Let $p_i$ be the probability that inflow less draft is $i$. The matrix
# $\mathbf{T}$ moves a deficit $d$ to $d'$ with probability $p_{d-d'}$, and to zero with probability
# $p_d + p_{d+1} + \dots$ It has no row for deficits above $K$, so its columns add up to less than 1.
# Let the column $\mathbf{e}$ put all the probability on a full reservoir, and let the row
# $\mathbf{1}^\top$ add up what is left. After $n$ years
#
# $$
# \Pr(d^* \le K) = \mathbf{1}^\top \mathbf{T}^n \, \mathbf{e} .
# $$
#
# This is [Moran's chain](moran.ipynb) with two changes. The draft is drawn while the inflow arrives, so
# it takes no room. And a reservoir that fails does not recover: Moran asks how often it fails, and here
# we ask whether it ever does.
#
# **Any volumes.** Let $V_n(d)$ be the chance of lasting $n$ more years from the deficit $d$, and let
# the inflow have the density $f$ and the distribution function $F$. Next year either fills the
# reservoir or leaves some deficit $v$, so
#
# $$
# V_n(d) = [1 - F(D + d)]\,V_{n-1}(0) + \int_0^K f(D + d - v)\,V_{n-1}(v)\,dv ,
# $$
#
# with $V_0 = 1$, and $\Pr(d^* \le K) = V_n(0)$. The thesis stopped at eight years for lack of computer
# time. But each year is only a convolution, and a century now takes a fraction of a second.

# %% [markdown]
# ## The storage for one draft
#
# The method needs a law for the annual inflow. We fit the one that [Moran's chain](moran.ipynb) uses.

# %% tags=["remove-input"]
records = page.require(years=10, method="The deficit method", fit=annual_inflow)

# %%
from hydrolib.storage.inflow_laws import annual_inflow

demand = Draft.parse(draft)
lives = (1, 10, horizon, 100)
families, laws, needs = {}, {}, {}
for record in records:
    families[record], laws[record] = annual_inflow(record)  # in hm³ a year
    volume = demand.mean_rate(record) * HM3_PER_YEAR
    needs[record] = {n: deficit_distribution(laws[record], volume, n) for n in lives}

# %% tags=["remove-input"]
figure, axes = panels(len(records))
rows = {}
for ax, record in zip(axes, records, strict=True):
    curves = {plural(n, "year"): needs[record][n] for n in sorted(needs[record])}
    plot_sufficiency(curves, ax).set_title(record.name)
    ax.legend(loc="lower right")
    for needed in curves.values():
        rows[record.name, needed.years] = {
            "Chance of no deficit": needed.cdf(0),
            "Mean (hm³)": needed.mean,
            "Suffices at 50% (hm³)": needed.quantile(0.5),
            "Suffices at 95% (hm³)": needed.quantile(0.95),
        }
page.figure(
    figure,
    "annual",
    f"The chance that a capacity suffices for a draft of {demand}, with independent years. "
    "A curve starts at the chance that no year brings less than the draft.",
    alt="Rising curves of probability against capacity, further to the right for a longer working life.",
)
for record in records:
    needed = needs[record][horizon]
    opening = f"**{literal(record.name)}** (annual law: {families[record]})"
    if needed.quantile(0.95) == 0:
        page.say(
            f"At {opening} the chance that every one of {horizon} years brings the draft is "
            f"{percent(needed.cdf(0))}. At an annual step it seems to need no storage; the monthly step "
            "below is the real test."
        )
        continue
    page.say(
        f"{opening} needs {number(needed.mean)} hm³ on average over {horizon} years. A reservoir of that "
        f"size fails in {percent(1 - needed.cdf(needed.mean))} of such lives. Cutting the risk to 5% takes "
        f"**{number(needed.quantile(0.95))} hm³**."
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
    "The thesis finds far more",
    "Its section 4.6 computes a draft of 160% where it means 60%. See *What the thesis computed* below.",
)
page.table(
    pd.DataFrame(rows).T.rename_axis(["Station", "Years"]),
    "annual",
    f"The storage needed for a draft of {demand}, by working life.",
    digits={"Chance of no deficit": ".1%"},
    fold=True,
)

# %% [markdown]
# ## Draft, working life and shape
#
# Repeating the calculation for other drafts gives a storage–draft curve for each level of risk.

# %% tags=["remove-input"]
shares = (0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 1.0)
by_share = {
    record: {
        share: deficit_distribution(law, share * law.mean(), horizon)
        for share in shares
    }
    for record, law in laws.items()
}
figure, (ax,) = panels()
readings = []
for record, curve in by_share.items():
    both = pd.DataFrame(
        {share: (d.mean, d.quantile(0.95)) for share, d in curve.items()}
    ).T
    both /= laws[record].mean()
    means = listing(f"{both[0][share]:.2f}" for share in (0.6, 0.8, 1.0))
    ax.plot(
        100 * both.index,
        both[0],
        "o-",
        color=page.colour(record),
        label=f"{record.name}: mean",
    )
    ax.plot(
        100 * both.index,
        both[1],
        "--",
        color=page.colour(record),
        label=f"{record.name}: 5% risk",
    )
    readings.append(
        f"At {literal(record.name)} the mean storage is {means} years of flow at drafts of 60%, 80% and 100%."
    )
ax.set(xlabel="Draft (% of the mean flow)", ylabel="Storage (years of mean flow)")
ax.legend(ax.lines, [line.get_label() for line in ax.lines])
page.figure(
    figure,
    "storage-draft",
    f"The storage needed for {horizon} independent years: its mean, and the size that fails in 5% of lives.",
    alt="Storage against draft, in curves that steepen as the draft nears the mean flow.",
)
page.say(
    " ".join(readings)
    + " It is not proportional to the draft: like the sequent peak's curve, this one can only steepen."
)

# %% [markdown]
# Could a mean and a safety margin replace the whole curve? Only if $d^*$ always had the same shape. To
# compare shapes, subtract from $d^*$ its mean and divide by its standard deviation.

# %% tags=["remove-input"]
figure, axes = panels(2 * len(records), height=2.3, sharex=True, sharey=True)
panel, readings = iter(axes), []
for record, law in laws.items():
    for share in (0.6, 1.0):
        short, ax = deficit_distribution(law, share * law.mean(), 4), next(panel)
        curves = {"4 years": short, f"{horizon} years": by_share[record][share]}
        plot_shapes(curves, ax).set_title(f"{record.name}, draft {percent(share)}")
        ax.legend(loc="upper right", handlelength=1.2)
    needed = by_share[record][0.8]
    if needed.cdf(0) < 0.95:
        risk = 1 - needed.cdf(needed.mean + stats.norm.ppf(0.99) * needed.std)
        readings.append(
            f"At {literal(record.name)}, with a draft of 80% for {horizon} years, the true risk of that size "
            f"is {percent(risk)}."
        )
    if law.support()[0] == 0 and law.cdf(law.mean() / 20) > 0.02:
        readings.append(
            f"The spikes at {literal(record.name)} are runs of years that bring almost nothing, each costing "
            "one draft."
        )
figure.supxlabel("Maximum deficit, in standard deviations from its mean", fontsize=9.5)
figure.supylabel("Density", fontsize=9.5)
page.figure(
    figure,
    "shapes",
    "The standardised density of the maximum deficit. The chance of no deficit at all is left out, so "
    "a curve may hold less area than the normal one, or none. Tall peaks are cut off.",
    alt="Densities of the maximum deficit drawn over the normal bell curve.",
)
page.say(
    "A normal law has no skew, and a positive skew means a long tail of large needs. Were $d^*$ normal, its "
    f"mean plus 2.33 standard deviations would have a risk of 1%. {' '.join(readings)} Read the capacity "
    "off the curve instead of adding a margin."
)

# %% [markdown]
# ## Three answers in closed form
#
# **One or two years.** For normal inflow, call the margin $a = (\mu - D)/\sigma$ and the capacity
# $y = K/\sigma$. With $\varphi$ and $\Phi$ the standard normal density and
# distribution function, $\Pr(d^* \le K)$ is $\Phi(a + y)$ for one year, and for two
#
# $$
# [1 + \Phi(a)]\,\Phi(a + y) - \Phi(a) - \int_0^y \Phi(v - y - a)\,\varphi(v + a)\,dv .
# $$
#
# The mean of $d^*/\sigma$ is $\varphi(a) - a\,[1 - \Phi(a)]$ for one year, and exactly twice that for two.
#
# **Many years.** When the draft equals the mean, the deficit wanders like a random walk and the law
# of the inflow stops mattering. In the limit, $x = d^*/(\sigma\sqrt{n})$ has the density
# $4 \sum_{j=1,3,5,\dots} (-1)^{(j-1)/2}\, j\, \varphi(jx)$, with mean 1.2533 and variance 0.2611.

# %% tags=["remove-input"]
checks = {}
for years in (1, 2, 10, 100):
    found, root = deficit_distribution(stats.norm(10, 1), 10, years), np.sqrt(years)
    checks[years] = {
        "Mean, recursion": found.mean,
        "Mean, formula": formulas.normal_mean(0, years)
        if years < 3
        else formulas.ASYMPTOTIC_MEAN * root,
        "Pr(d* ≤ √n), recursion": found.cdf(root),
        "Pr(d* ≤ √n), formula": formulas.normal_cdf(root, 0, years)
        if years < 3
        else formulas.asymptotic_cdf(1),
    }
checks = pd.DataFrame(checks, dtype=float).T.rename_axis("Years, n")
page.table(
    checks,
    "formulas",
    "The recursion against the formulas, for normal inflow with σ = 1 and a draft equal to the mean. "
    "The formula is the closed form for one or two years, and the limit for more.",
    digits=4,
)
excess = checks["Mean, formula"] / checks["Mean, recursion"] - 1
page.say(
    f"The closed forms confirm the recursion. The limit comes slowly: its mean is {percent(excess[10])} too "
    f"high at 10 years and still {percent(excess[100])} too high at 100. It also shows that a draft equal "
    "to the mean has no safe size, since the storage grows as $\\sqrt{n}$ without end."
)
page.printed(
    "The two-year formulas as printed",
    "Equations 3.141 and 3.142 of the thesis do not follow from 3.140. The distribution function above is "
    "the one that does. Its density is "
    r"$2\Phi(a)\varphi(a+y) + \varphi(y/\sqrt2 + a\sqrt2)\,[2\Phi(y/\sqrt2) - 1]/\sqrt2$.",
)

# %% [markdown]
# ## When dry years follow dry years
#
# If each year has the correlation $\rho$ with the last, the standard deviation of a long sum of inflows
# is multiplied by
#
# $$
# \sqrt{(1 + \rho)/(1 - \rho)} .
# $$
#
# Gomide multiplies the mean storage by the same factor. We test that on simulated normal years with each
# river's variability and correlation.

# %% tags=["remove-input"]
rows, readings = {}, []
noise = np.random.default_rng(seed).standard_normal((horizon, 10_000))
for record, law in laws.items():
    rho = autocorrelation(record.annual, 1)[0]
    linked = yule_walker([rho]).run(noise.copy(), np.random.default_rng(seed + 1))
    row = {"Correlation": rho, "Factor": formulas.correlation_factor(rho)}
    for share in (0.6, 0.8, 0.9, 1.0):
        margin = (1 - share) * law.mean() / law.std()
        with_rho, without = (
            sequent_peak(z.T + margin, 0, cycles=1).capacity.mean()
            for z in (linked, noise)
        )
        row[f"At {percent(share)}"] = with_rho / without if without > 0.01 else np.nan
    rows[record.name] = row
    low, high = (f"{x:.2f}" for x in pd.Series(row).iloc[2:].agg(["min", "max"]))
    readings.append(
        f"At {literal(record.name)} the factor is {row['Factor']:.2f}, and the simulated ratio "
        + (f"is {low}." if low == high else f"runs from {low} to {high}.")
    )
page.table(
    pd.DataFrame(rows).T.rename_axis("Station"),
    "correlation",
    f"Gomide's factor, and the simulated ratio at four drafts: the mean storage for {horizon} "
    "correlated years over that for independent ones. A dash marks a draft that needs almost none.",
    digits=2,
)
page.say(
    " ".join(readings)
    + " The factor suits droughts of several years. Where the worst drought is a "
    "single year, as at a low draft on a steady river, the order of the years hardly matters."
)

# %% [markdown]
# ## Month by month
#
# An annual step lets the wet season pay for the dry one with no storage in between. The thesis ends
# by asking for a monthly chain with seasons and dependence, and the same recursion provides it.
#
# Take the [seasonal model](structure.ipynb) of order one. The flow of month $m$ is a function
# $Q_m(z)$ of a standard normal value, and $z' = \rho z + \sqrt{1 - \rho^2}\,\varepsilon$ carries the
# memory from one month to the next. The state is now the pair $(d, z)$, and one step back in time is
#
# $$
# V_{t-1}(d, z) = E\left[\,V_t\big(\max(0,\; d + D_m - X_m(z')),\; z'\big) \mid z\,\right],
# $$
#
# where $V_t$ is the chance of lasting from month $t$ to the end, $X_m$ is the volume of that flow, $E$
# averages over next month's $z'$, and $V = 0$ for a deficit above $K$.

# %%
from hydrolib import fit_model
from hydrolib.storage.monthly_deficit import monthly_deficit_distribution

models = {record: fit_model(record, order=1, noise="normal") for record in records}
monthly = {
    record: monthly_deficit_distribution(record, demand, horizon, model=models[record])
    for record in records
}

# %% tags=["remove-input"]
figure, axes = panels(len(records))
levels, traces, readings = np.linspace(0.05, 0.95, 10), 2000, []
for ax, record in zip(axes, records, strict=True):
    exact, annual, model = monthly[record], needs[record][horizon], models[record]
    tried = synthetic_capacities(
        record, model, [demand], years=horizon, traces=traces, seed=seed
    ).iloc[:, 0]
    plot_sufficiency(
        {"Monthly chain": exact, "Independent years": annual}, ax
    ).set_title(record.name)
    ax.plot(tried.quantile(levels), levels, "ko", mfc="white", label="Simulated months")
    safe, yearly = exact.quantile(0.95), annual.quantile(0.95)
    if not safe:
        readings.append(
            f"At **{literal(record.name)}** the chance that every month of {horizon} years brings the draft "
            f"is {percent(exact.cdf(0))}. For a risk of 5% it needs no storage."
        )
        continue
    reading = (
        f"Month by month, **{literal(record.name)}** needs {number(exact.mean)} hm³ on average and "
        f"**{number(safe)} hm³** for a risk of 5%. That size fails in {percent(np.mean(tried > safe))} of "
        f"{number(traces)} simulated lives, a share that chance alone moves by a point either way. "
        f"Independent years asked for {f'{number(yearly)} hm³' if yearly else 'no storage'}."
    )
    if yearly > 1.05 * safe:
        reading += " That is more, so their law must give worse droughts than the monthly model."
    if model.dry_share.any():
        reading += (
            " This river stops flowing. The model makes a month dry when $z$ is below that month's "
            "threshold, and the chain does the same, so runs of dry months are kept. The chain's grid then "
            "errs by up to about one percentage point."
        )
    readings.append(reading)
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
page.figure(
    figure,
    "monthly",
    f"The chance that a capacity supplies {demand} for {horizon} years. "
    "The dots come from traces of the same monthly model.",
    alt="The curve of the monthly chain passing through simulated points, beside the annual curve.",
)
page.say("\n\n".join(readings))

# %% [markdown]
# The chain and the simulation solve one model, so each checks the other. The chain
# gives the same answer every time.

# %% [markdown] tags=["book-only"]
# ## What the thesis computed
#
# Section 4.6 counts volumes in tenths of the mean. At a draft of 60% the inflow exceeds the draft by
# $10 - 6 = +4$ on average. The thesis uses $-6$, which is the draft with the inflow left out. That is
# the margin of a draft of **160%**. It also rounds each inflow up to a whole tenth, which gives back
# 5%. If this reading is right, a reservoir simulated at a draft of 155% should match its chain.

# %% tags=["book-only", "remove-input"]
if page.published:
    check = pd.concat(
        [thesis.draft_check(record.key, seed=seed) for record in records], axis=1
    )
    page.table(
        check.rename_axis("Calculation"),
        "draft-check",
        "The mean maximum deficit in four years, in tenths of the mean annual inflow.",
        digits=2,
    )
    ratios = listing(f"{ratio:.0f}" for ratio in check.iloc[0] / check.iloc[-1])
    page.printed(
        "The printed “60%” is a draft of 160%",
        "It does match. The storage of Tables 58 and 59 is "
        f"{ratios} times what a draft of 60% needs. "
        "Such a reservoir falls almost every year, so its deficit is nearly a sum of normal inflows. That is "
        "why the thesis finds a shape that soon settles and a mean in step with the draft. The "
        "[comparison](comparison.ipynb) returns to those two conclusions.",
    )
    for record in records:
        figure, axes = panels(8, columns=4, height=1.8, sharex=True, sharey=True)
        for ax, level in zip(axes, range(30, 101, 10), strict=True):
            cdfs = {
                plural(n, "year"): thesis.thesis_cdf(record.key, n, level)
                for n in ((1, 2, 4, 8) if level <= 40 else (1, 2, 4))
            }
            plot_lattice_shapes(cdfs, ax).set_title(f"“{level}%”")
        axes[0].set(xticks=(-3, 0, 3), yticks=(0, 0.3, 0.6))
        figure.legend(
            *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5
        )
        figure.supxlabel(
            "Maximum deficit, in standard deviations from its mean", fontsize=9.5
        )
        figure.supylabel("Density", fontsize=9.5)
        page.figure(
            figure,
            page.slug(record, "thesis-shapes"),
            f"The shapes from the thesis' chain at {record.name}. Its drafts of 30% to 100% are really 130% "
            "to 200%. A spike on the left is the chance of no deficit.",
            alt="Densities for eight drafts, which lie on the normal curve after a few years.",
            fold=record is not records[0],
            rebuilds=page.pick(record, "thesis figure 37", "thesis figure 38"),
        )
    page.table(
        thesis.net_inflow_table(),
        "thesis-net-inflow",
        "The thesis' probabilities of inflow less draft. They centre near −6, where +4 was meant.",
        digits=4,
        fold=True,
        rebuilds="thesis table 55",
    )
    for record in records:
        page.table(
            thesis.transition_table(record.key)
            .set_axis(range(9, -1, -1), axis=1)
            .set_axis(pd.Index(range(9, -1, -1), name="Deficit")),
            page.slug(record, "thesis-matrix"),
            f"The thesis' transition matrix at {record.name}, for a capacity of 9 tenths. A column is "
            "the deficit left, and a row the deficit reached.",
            digits=4,
            fold=True,
            rebuilds=page.pick(record, "thesis table 56", "thesis table 57"),
        )
    for record in records:
        page.table(
            thesis.distribution_table(record.key),
            page.slug(record, "thesis-distribution"),
            f"The thesis' distribution of the maximum deficit at {record.name}. "
            "As in the print, the moments leave out the upper tail.",
            digits=4,
            fold=True,
            rebuilds=page.pick(record, "thesis table 58", "thesis table 59"),
        )

# %% [markdown]
# ## Where the method misleads
#
# - **Exact is not the same as true.** The answer is exact for the law it is given. That law comes
#   from a few decades, and its lower tail, which sets the storage, from a few dry years.
# - **A normal law has no floor.** It allows years far drier than any seen, even negative ones. An
#   annual answer may look right only because this error offsets the missing seasons.
# - **The memory is short.** The annual chain has none, and the monthly one forgets within about a
#   year. Rivers with long runs of dry years need more.
# - **The reservoir starts full.** A new one has first to fill.
#
# The [design chapter](design.ipynb) allows for uncertain parameters and long droughts.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** Carry the hand calculation on to a fourth year. Then find, without a table, the
# chance that $K = 2$ suffices for three years.

# %% [markdown] tags=["solution"]
# In year 4 the only failures are a dry year on a deficit of 1, so $0.744 - 0.4 \times 0.24 = 0.648$.
# With $K = 2$ only three dry years in a row fail, which leaves $1 - 0.4^3 = 0.936$.

# %% tags=["solution"]
print(f"K = 1, four years: {deficit_distribution(wet_or_dry, 2, 4).cdf(1):.3f}")
print(f"K = 2, three years: {deficit_distribution(wet_or_dry, 2, 3).cdf(2):.3f}")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** A river has a mean of 100 and a standard deviation of 30. Find the storage with a 5%
# risk in 50 years, at drafts of 60 and 95, under a normal law and under a gamma law. At which draft
# does the choice of law matter more, and why?

# %% tags=["solution"]
normal, gamma = stats.norm(100, 30), stats.gamma((100 / 30) ** 2, scale=30**2 / 100)
for volume in (60, 95):
    sizes = [
        deficit_distribution(law, volume, 50).quantile(0.95) for law in (normal, gamma)
    ]
    print(f"Draft {volume}: normal {sizes[0]:.0f}, gamma {sizes[1]:.0f}")

# %% [markdown] tags=["solution"]
# At the low draft one very dry year decides, and the two laws disagree about how dry a year can be.
# At the high draft the deficit builds over many years, and sums of either law look alike.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** Size a reservoir on the first station for a 5% risk at a draft of 90%. A mean from
# $n$ years has a standard error of $\sigma/\sqrt{n}$. What is the risk if the true mean is lower by
# that much? Would you still tell the client "5%"?

# %% tags=["solution"]
law, years = laws[records[0]], records[0].years
capacity = deficit_distribution(law, 0.9 * law.mean(), horizon).quantile(0.95)
# A lower inflow has the same effect on the deficit as a higher draft.
poorer = deficit_distribution(
    law, 0.9 * law.mean() + law.std() / np.sqrt(years), horizon
)
print(
    f"The risk of {number(capacity)} hm³ goes from 5% to {percent(1 - poorer.cdf(capacity))}."
)

# %% [markdown] tags=["solution"]
# An error of that size or more, in that direction, happens to about one record in six. The 5% is the
# risk *if the law is right*, and should be reported with those words.

# %% tags=["remove-input"]
page.references("leas1977", "gomide1975")
