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
resamples = 99  # behind each p-value of a test of fit

# %% [markdown]
# # The structure of a river: from a record to a generator
#
# A record is one sequence of flows, and the dam will meet another. What other sequences could this
# river produce? To find out, we take the record apart until only chance is left. Then we can draw new
# chance and put the parts back together.
#
# You will learn to
#
# - test a record for a trend;
# - describe the seasons with harmonics, and test which of them are real;
# - measure the river's memory, and model it with an autoregression;
# - fit a probability law by maximum likelihood, and check the finished model against the record.

# %% tags=["set-up"]
import numpy as np
import pandas as pd
from scipy import linalg, optimize, signal, special, stats

from hydrolib import Draft, fit_model, sequent_peak
from hydrolib.plots import structure as plots
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, number
from hydrolib.storage.synthetic import synthetic_capacities
from hydrolib.structure.autoregression import fit_autoregression
from hydrolib.structure.checks import check_model
from hydrolib.structure.correlation import autocorrelation, correlogram, spectrum
from hydrolib.structure.goodness import goodness_of_fit
from hydrolib.structure.harmonics import fit_harmonics, harmonic_tests
from hydrolib.structure.laws import FAMILIES, best_law, fit_law
from hydrolib.structure.trend import mann_kendall, pettitt

page = Chapter("structure", stations)  # reads the stations, and numbers the figures

# %% [markdown]
# ## One month by hand
#
# We work with $x = \ln Q$, the logarithm of the flow. That tames the floods, and any $x$ we generate
# gives a positive flow.
#
# Suppose that June's $x$ has a mean of 5.0 and a standard deviation of 0.4. That is the *season*. This
# May was one standard deviation below its own mean, and dry soils hand on 0.6 of such an *anomaly*. That
# is the *memory*. So we expect June's anomaly to be −0.6. The weather adds a surprise, say −0.4, which
# is the [noise](../book/glossary.md#noise). June ends one standard deviation low, and its flow is
# $e^{5.0 - 0.4} \approx 99$ m³/s. In symbols, for a step $t$ in month $m$ of the calendar,
#
# $$
# x_t = \mu_m + \sigma_m z_t ,
# $$ (structure-season)
#
# $$
# z_t = \phi \, z_{t-1} + \sigma_\varepsilon \varepsilon_t .
# $$ (structure-memory)
#
# Here $\mu_m$ and $\sigma_m$ are the month's mean and standard deviation, $z_t$ is the anomaly, and
# $\phi$ is the share handed on. The noise $\varepsilon_t$ has mean 0 and variance 1, and
# $\sigma_\varepsilon$ sets its size.
#
# Our task is to find these parts when we are given only the flows. We practise on forty years of a
# made-up river, so that we know the right answers.

# %%
angle = 2 * np.pi * np.arange(1, 13) / 12  # January to December, round a circle
true_mean = 5 + 0.8 * np.cos(angle) + 0.3 * np.sin(2 * angle)
true_noise = np.random.default_rng(2).standard_normal(480)
true_z = signal.lfilter([0.8], [1, -0.6], true_noise)  # 0.6 of the last + 0.8 noise
x = np.tile(true_mean, 40) + 0.4 * true_z

# %% tags=["remove-input"]
parts = {"Flow (m³/s)": np.exp(x), "Season μ": np.tile(true_mean, 40)}
parts |= {"Anomaly z": true_z, "Noise ε": true_noise}
figure, axes = panels(4, columns=1, height=1.1, sharex=True)
for ax, (name, part) in zip(axes, parts.items(), strict=True):
    ax.plot(np.arange(120) / 12, part[:120], lw=1)
    ax.set(ylabel=name, xlabel="Years" if ax is axes[-1] else "")
caption = """Ten years of the made-up river, and its parts. The anomaly stays on one
side of zero for longer than the noise does: that is memory."""
page.figure(figure, "parts", caption, alt="A flow series above its three parts.")

# %% [markdown]
# ## Has the river changed?
#
# Equation {eq}`structure-season` gives every June the same mean. So first make sure that the record has
# no [transient](../book/glossary.md#transient): a trend or a jump.
#
# Take five annual flows: 8, 6, 7, 4, 5. Compare each year with every later one. Of the ten pairs, two
# rise and eight fall. The Mann–Kendall test takes the difference, here $S = -6$:
#
# $$
# S = \sum_{i < j} \operatorname{sign}(Q_j - Q_i).
# $$ (structure-kendall)
#
# If nothing has changed and the years are independent, every order of the $n$ years is equally likely.
# Then $S$ is nearly normal, with mean 0 and variance $n(n-1)(2n+5)/18$. That gives the
# [p-value](../book/glossary.md#p-value): the chance of an $S$ this far from zero in a river that has
# not changed. A result with $p < 0.05$ is called *significant*.


# %%
def trend_test(flows):
    n = len(flows)
    S = sum(np.sign(flows[j] - flows[i]) for j in range(n) for i in range(j))
    sd = np.sqrt(n * (n - 1) * (2 * n + 5) / 18)
    return 2 * stats.norm.sf(max(abs(S) - 1, 0) / sd)  # less 1: S moves in steps of 2


assert np.isclose(trend_test([8, 6, 7, 4, 5]), mann_kendall([8, 6, 7, 4, 5]).p)
print(f"p = {trend_test([8, 6, 7, 4, 5]):.2f}")

# %% [markdown]
# Chance alone would do as much about one time in five. Pettitt's test, `pettitt`, looks for a jump in
# the same way, by comparing the years before each date with those after it.
#
# Even a significant change should be removed only if you know its cause, such as a moved gauge or a new
# diversion. A long drought also looks like a change, and it is the very thing a reservoir is built for.
#
# ## The seasons
#
# We could estimate each $\mu_m$ by its month's average. But the twelve averages carry sampling error,
# and nature's cycle is smooth. So we write them as their mean $\bar\mu$ plus waves. The
# [harmonic](../book/glossary.md#harmonic) $j$ makes $j$ cycles a year. With $\theta_m = 2\pi m / 12$,
#
# $$
# \begin{aligned}
# \mu_m = \bar\mu &+ \textstyle\sum_j A_j \cos j\theta_m \\
# &+ \textstyle\sum_j B_j \sin j\theta_m .
# \end{aligned}
# $$ (structure-fourier)
#
# To find one coefficient, multiply {eq}`structure-fourier` by its wave and add over the twelve months.
# The product of two different waves adds up to zero, so every other term vanishes. A wave times itself
# averages ½, and adds up to 6. What is left is the thesis' equations 3.27 and 3.28:
#
# $$
# \begin{aligned}
# A_j &= \tfrac16 \textstyle\sum_m \mu_m \cos j\theta_m , \\
# B_j &= \tfrac16 \textstyle\sum_m \mu_m \sin j\theta_m .
# \end{aligned}
# $$ (structure-coefficients)
#
# Twelve values can show at most six harmonics. The sixth is special. Its sine is zero in every month,
# and its cosine is ±1, whose squares add up to 12. So $A_6$ is halved.


# %%
def fourier(values):
    """A and B of harmonics 1 to 6, for twelve values or for rows of twelve."""
    angles = np.outer(angle, np.arange(1, 7))
    return values @ np.cos(angles) / [6, 6, 6, 6, 6, 12], values @ np.sin(angles) / 6


by_year = x.reshape(40, 12)
library = fit_harmonics(by_year.mean(axis=0), years=40)
assert np.allclose(fourier(by_year.mean(axis=0)), [library.a, library.b])

# %% [markdown]
# Sampling error gives every harmonic a coefficient, whether it is there or not. Which are real? Apply
# {eq}`structure-coefficients` to each year by itself. A real harmonic keeps its sign from year to year,
# so its average stands several standard errors away from zero. `harmonic_tests` judges $A_j$ and $B_j$
# together in this way (Hotelling's test), and allows for having six chances of a false alarm.

# %%
A, B = fourier(by_year)  # a row for each year
months = pd.period_range("1981-01", periods=480, freq="M")
tests = harmonic_tests(pd.Series(x, months))
found = {"A": A.mean(axis=0), "Error of A": stats.sem(A)}
found |= {"B": B.mean(axis=0), "Error of B": stats.sem(B)}
assert tests.index[tests.significant].tolist() == [1, 2]

# %% tags=["remove-input"]
table = tests.assign(**found, Significant=tests.significant)[[*found, "Significant"]]
caption = """The harmonics of the made-up river, with their standard errors. The test
finds the two that we put in: 0.8 for the first cosine and 0.3 for the second sine."""
page.table(table.rename_axis("Harmonic"), "harmonics", caption, digits=3)

# %% [markdown]
# The thesis uses a rule of thumb instead, and so does `fit_harmonics`. It keeps the strongest harmonics
# until they explain nearly all the variance of the twelve values: 98% for forty years.
# [The thesis calls them significant](replication/thesis_structure.ipynb), but the rule keeps about five
# of the six on pure noise. For a generator that does little harm, since all six only return the monthly
# averages. Dropping a real season that a short record cannot prove would be worse.
#
# The standard deviations $\sigma_m$ are smoothed in the same way. Then {eq}`structure-season` gives the
# anomaly, $z_t = (x_t - \mu_m) / \sigma_m$.

# %%
sd = fit_harmonics(by_year.std(axis=0, ddof=1), years=40, moment=2).fitted
z = ((by_year - library.fitted) / sd).ravel()

# %% [markdown]
# ## Measuring the memory
#
# Does a low month tend to follow a low month? Lay the series beside itself, shifted by one step, and
# take the correlation of the pairs. For 1, 2, 4, 5, 5:
#
# | | | | | | Mean |
# |:--|--:|--:|--:|--:|--:|
# | Earlier value | 1 | 2 | 4 | 5 | 3 |
# | Later value | 2 | 4 | 5 | 5 | 4 |
# | $u$: earlier, less its mean | −2 | −1 | 1 | 2 | |
# | $v$: later, less its mean | −2 | 0 | 1 | 1 | |
#
# A product $uv$ is positive when both values lie on the same side of their means. Here the products add
# up to 7. To free that from the unit, divide by the most it could be, which is $\sqrt{10 \times 6}$ from
# the sums of squares. The result is 0.90.
#
# A shift of $k$ steps is called the *lag* $k$, and leaves $N - k$ pairs from $N$ values. Their
# correlation is the *autocorrelation* (equation 3.5 of the thesis, with its sums gathered up):
#
# $$
# r_k = \frac{\sum u_t v_t}{\sqrt{\sum u_t^2 \, \sum v_t^2}} .
# $$ (structure-r)


# %%
def r(series, k):
    u, v = series[:-k] - np.mean(series[:-k]), series[k:] - np.mean(series[k:])
    return u @ v / np.sqrt((u @ u) * (v @ v))


assert np.isclose(r(np.array([1, 2, 4, 5, 5]), 1), 7 / np.sqrt(60))
assert np.allclose([r(z, k) for k in (1, 2, 3)], autocorrelation(z, 3))

# %% [markdown]
# A plot of $r_k$ against $k$ is a [correlogram](../book/glossary.md#correlogram). Even independent
# values give an $r_k$ that is not quite zero: 95% of them lie within about $\pm 2 / \sqrt{N - k}$. The
# [spectrum](../book/glossary.md#spectrum) holds the same information in another form. It applies
# Fourier's sums to the $r_k$, and shows how the variance is shared between slow swings and fast ones.

# %% tags=["remove-input"]
figure, axes = panels(4, height=2.1)
for row, (title, part) in enumerate({"With the seasons": x, "The anomaly": z}.items()):
    plots.plot_correlogram(correlogram(part, 36), axes[2 * row]).set_title(title)
    plots.plot_spectrum(spectrum(part, 36), axes[2 * row + 1])
caption = """Seasons make the correlogram a wave, and give the spectrum a peak for each
harmonic. Take them out and the memory shows: a correlation that dies away, and extra
variance in slow swings. Grey marks what independent values would give."""
page.figure(figure, "correlogram", caption, alt="Two correlograms and their spectra.")

# %% [markdown]
# ## Modelling the memory
#
# Equation {eq}`structure-memory` is an [autoregression](../book/glossary.md#autoregression). It may
# look back $q$ months instead of one, and is then said to be of *order* $q$, or AR($q$):
#
# $$
# z_t = \sum_{j=1}^{q} \phi_j z_{t-j} + \sigma_\varepsilon \varepsilon_t .
# $$ (structure-ar)
#
# Multiply both sides by $z_{t-k}$ and average over time. Since $z$ has mean 0 and variance 1, the average
# of a product is a correlation. The noise drops out, because the past knows nothing of it. This leaves
# the *Yule–Walker equations*, one for each $k$ from 1 to $q$, in which $r_0 = 1$:
#
# $$
# r_k = \sum_{j=1}^{q} \phi_j \, r_{|k-j|} .
# $$ (structure-yule)
#
# Multiply {eq}`structure-ar` by $z_t$ itself, and the noise stays in. That gives its size:
#
# $$
# \sigma_\varepsilon^2 = 1 - \sum_{j=1}^{q} \phi_j r_j .
# $$ (structure-left)
#
# For AR(1) these say $\phi = r_1$ and $\sigma_\varepsilon = \sqrt{1 - r_1^2}$. The made-up river should
# give about 0.6 and 0.8.


# %%
def yule_walker(z, q):
    rs = np.array([1] + [r(z, k) for k in range(1, q + 1)])
    phi = np.linalg.solve(linalg.toeplitz(rs[:-1]), rs[1:])  # entry k, j is rs[|k - j|]
    return phi, np.sqrt(1 - phi @ rs[1:])


for q in 1, 2, 3:
    phi, size = yule_walker(z, q)
    assert np.allclose(phi, fit_autoregression(z, q).coefficients)
    bic = len(z) * np.log(size**2) + q * np.log(len(z))
    print(f"AR({q}): noise {size:.3f}, BIC {bic:.0f}, φ = {phi.round(2)}")
assert fit_autoregression(z).order == 1

# %% [markdown]
# A higher order never leaves more noise, so the noise alone cannot choose. The
# [BIC](../book/glossary.md#aic) adds a charge for each coefficient, and the lowest score wins. It picks
# the true order. Now solve {eq}`structure-ar` for $\varepsilon_t$. If the model is right, the
# correlogram of this noise shows no memory.
#
# ## Fitting a law
#
# To draw new noise we need its probability [law](../book/glossary.md#law). The same steps fit a law to
# any sample, such as the yearly volumes in [Moran's chain](moran.ipynb). Write $y$ for a value. The
# thesis tries three laws. The *normal* is symmetric, and has the density
#
# $$
# f(y) = \frac{e^{-(y - \mu)^2 / 2\sigma^2}}{\sigma \sqrt{2\pi}} .
# $$ (structure-normal)
#
# The other two have a lower bound $c$ and a long upper tail. With $w = y - c$, the *lognormal* makes
# $\ln w$ normal, and the *gamma* has a shape $a$ and a scale $b$:
#
# $$
# f(y) = \frac{e^{-(\ln w - \mu)^2 / 2\sigma^2}}{w \, \sigma \sqrt{2\pi}} ,
# $$ (structure-lognormal)
#
# $$
# f(y) = \frac{w^{a-1} e^{-w/b}}{b^a \, \Gamma(a)} .
# $$ (structure-gamma)
#
# The gamma function $\Gamma(a)$ is only there to make the area 1.
#
# [Maximum likelihood](../book/glossary.md#maximum-likelihood) picks the parameters under which the
# sample is most probable: those that maximise $\ell = \sum \ln f(y_i)$. For the normal law they are the
# sample's mean and standard deviation, with the divisor $N$. For the lognormal they are those of $\ln w$.
#
# For the gamma, take the logarithm of {eq}`structure-gamma`, add over the sample, and set the derivatives
# with respect to $b$ and $a$ to zero. With a bar for an average, and $\psi$ for the derivative of
# $\ln \Gamma$, you get $b = \bar w / a$ and
#
# $$
# \ln a - \psi(a) = \ln \bar w - \overline{\ln w} .
# $$ (structure-shape)
#
# If the bound is fixed at zero, as is natural for a volume, that is all: the *two-parameter* gamma.
# Otherwise we try bounds, and keep the one with the highest $\ell$.


# %%
def fit_gamma(sample, c):
    w = sample - c
    gap = np.log(w.mean()) - np.log(w).mean()
    a = optimize.brentq(lambda a: np.log(a) - special.digamma(a) - gap, 1e-3, 1e7)
    return a, w.mean() / a, stats.gamma.logpdf(w, a, scale=w.mean() / a).sum()


sample = stats.gamma(4, loc=10, scale=5).rvs(200, random_state=0)
bounds = np.arange(0, sample.min(), 0.05)
c = max(bounds, key=lambda c: fit_gamma(sample, c)[2])
a, b, _ = fit_gamma(sample, c)
assert np.allclose([a, c, b], fit_law(sample, "gamma", bound=c).law.args)
assert abs(c - fit_law(sample, "gamma").parameters["bound"]) < 0.05
print(f"Shape {a:.1f}, scale {b:.1f}, bound {c:.1f}. The truth is 4, 5 and 10.")

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.6)
ax.hist(sample, 18, density=True, color="0.85")
y = np.linspace(0, 70, 200)
for name, dashes in zip(FAMILIES, ["-", "--", ":"], strict=True):
    ax.plot(y, fit_law(sample, name).law.pdf(y), dashes, lw=2, label=name.capitalize())
ax.set(xlabel="Yearly volume (hm³)", ylabel="Density (per hm³)")
ax.legend()
caption = """Three laws fitted to the same 200 made-up years. Look at the dry end, where
reservoirs fail: the normal law allows years that the other two rule out."""
page.figure(figure, "laws", caption, alt="A skewed histogram under three curves.")

# %% [markdown]
# To choose between laws, `best_law` takes the lowest [AIC](../book/glossary.md#aic), which is $-2\ell$
# plus 2 for each parameter. For yearly volumes the two-parameter gamma competes as well, and a law that
# often gives negative years is barred.
#
# The best of three may still be bad. The Kolmogorov–Smirnov test takes the widest gap between the share
# of the sample below a value and the law's chance of being below it. A law fitted to a sample is
# flattered by it, so the usual tables pass almost anything. `goodness_of_fit` finds an honest p-value by
# drawing new samples from the law and fitting each one afresh.
#
# ## Real rivers
#
# `fit_model` takes all these steps. It chooses between normal and gamma noise only, since lognormal noise
# would give flows with no finite mean. If the river runs dry, or logarithms would miss its mean flow by
# more than 5%, it gives each calendar month a law of its own, takes $z$ from the ranks of the flows, and
# keeps the noise normal. Dry months hide how low $z$ went, so the model's correlation allows for them.
#
# Memory makes the plain trend test raise false alarms. So we also run it with Hamed and Rao's (1998)
# allowance for memory, and report the larger p-value. Where a zero forbids logarithms, we test the
# harmonics on the ranks of the flows.

# %%
records = page.require(years=4, method="A model of monthly flows", fit=fit_model)
models, rows = {record: fit_model(record) for record in records}, {}
for record, model in models.items():
    trends = [mann_kendall(record.annual, hamed_rao=allow) for allow in (False, True)]
    series = np.log(record.monthly) if record.monthly.all() else record.monthly.rank()
    waves = [harmonic_tests(series, moment=n).query("significant") for n in (1, 2)]
    noise = model.dependence.residuals(model.standardised)
    law = best_law(noise, ["normal", "gamma"])
    fit = goodness_of_fit(noise, law, resamples=resamples, seed=seed)
    rows[record.name] = {
        "Trend (% of the mean a decade)": 1000 * trends[0].slope / record.mean_flow,
        "p of the trend": max(trend.p for trend in trends),
        "p of a jump": pettitt(record.annual).p,
        "Significant harmonics of the mean": listing(waves[0].index),
        "Significant harmonics of the spread": listing(waves[1].index),
        "Correlation at one month": r(model.standardised.to_numpy(), 1),
        "Autoregression": f"AR({model.dependence.order})",
        "p of the memory left in the noise": correlogram(
            noise, 24, fitted=model.dependence.order
        ).p,
        "Best law of the noise": law.family,
        "p of the misfit of that law": fit.p_ks,
    }

# %% tags=["remove-input"]
table = pd.DataFrame(rows)
caption = """The parts of each river. A p-value under 0.05 is evidence of the thing
named. The memory left is tested on 24 lags together (the Ljung–Box test)."""
rounded = table.map(lambda cell: cell if isinstance(cell, str) else number(cell, 2))
page.table(rounded, "rivers", caption)
for record, model in models.items():
    if model.notes:
        page.note(literal(record.name), literal(" ".join(model.notes)))
figure, axes = panels(2 * len(records), height=2.2)
for row, (record, model) in enumerate(models.items()):
    plots.plot_model(record, model, axes[2 * row :], colour=page.colour(record))
caption = """Each river's seasons and memory (points) beside its model's (black line).
Points that stay above the line at long lags are memory that the model lacks."""
page.figure(figure, "fitted", caption, alt="A yearly cycle and a correlogram a river.")

# %% tags=["remove-input"]
thesis_case = page.published and (draft, seed, resamples) == ("60%", 0, 99)
if thesis_case:
    marias, osorio = (table[name].tolist() for name in table)
    far = r(models[records[0]].standardised.to_numpy(), 12)
    assert min(*marias[1:3], *osorio[1:3]) > 0.05 and marias[7] < 0.05 and far > 0.15
    assert (marias[3], osorio[3]) == ("1 and 2", "3") and marias[6] == osorio[6]
    winter = models[records[0]].standardised.to_numpy().reshape(-1, 12)[:, 6:8]
    assert np.corrcoef(winter.T)[0, 1] > 0.9 and marias[6] == "AR(1)" and osorio[0] > 5
    page.say(f"""Neither river shows a significant trend or jump. That says as much
about the tests as about the rivers: at Salto Osório a rise of {osorio[0]:.0f}% a decade
cannot be told from chance.

The two are built very differently. Três Marias has one rainy season and a long dry one,
which two harmonics describe. Salto Osório can be high or low in any month. Its cycle is
so faint that even the once-a-year wave is not significant; only the third harmonic is.

Três Marias also remembers more ({marias[5]:.2f} against {osorio[5]:.2f}). Through its
dry season the river only drains what the rains left in the ground, so one month all but
fixes the next. AR(1) is chosen for both, yet it does not catch all this memory. A year
on, Três Marias still has a correlation of {far:.2f} where the model has
{marias[5] ** 12:.2f}, and the test finds memory left in its noise.""")

# %% [markdown]
# The last check is on the whole model. Generate many [traces](../book/glossary.md#trace), each as long
# as the record, and ask whether the record could be one of them. Look hardest at what was *not* fitted.
# We fitted months, and a large reservoir lives on years.

# %%
checks = {one.name: check_model(one, models[one], seed=seed) for one in records}

# %% tags=["remove-input"]
names = {"sd of years": "Standard deviation of years (m³/s)"}
names["lag-one correlation of years"] = "Correlation between years"
names["driest three years"] = "Mean of the driest three years (m³/s)"
shown = {name: one.loc[list(names)].rename(names) for name, one in checks.items()}
table = pd.concat(shown, names=["Station", "Statistic"]).drop(columns="median")
table = table.map(lambda value: value if isinstance(value, bool) else number(value))
caption = "The record against 1,000 traces. Low and high enclose 95% of the traces."
page.table(table.rename(columns=str.capitalize), "check", caption)
if thesis_case:
    assert all(one.inside.all() for one in checks.values())
    assert all(
        one.observed.iloc[-1] < one["median"].iloc[-1] for one in checks.values()
    )
    page.say("""Both records pass. But see how wide the ranges are: thirty or forty
years can convict only a very bad model. And on both rivers the driest three years were
drier than in most of the traces.""")

# %% [markdown]
# ## Where the method misleads
#
# - **Monthly memory fades within a year.** Such a model has little cause for one dry year to follow
#   another, and runs of dry years are what size a large reservoir.
# - **The parameters are taken as known.** If the record was a wet spell, every trace is wet.
# - **Passing a test proves little.** A short record hides trends and seasons, and accepts almost any law.
# - **Memory has seasons too.** A recession hands on more than a month of storms does.
#   `fit_model(record, periodic=True)` gives each calendar month its own coefficients.
# - **A good fit to logarithms is not a good fit to flows.** The exponential magnifies errors in the
#   upper tail, and they shift the mean flow.
#
# [Synthetic records](synthetic.ipynb) puts this generator to work, and [the design model](design.ipynb)
# repairs the first two faults.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Show that an AR(1) river has the correlation $\phi^k$ at lag $k$. With
# $\phi = 0.7$, what is left after a year? Check with `r` on a long series made as the practice river was.

# %% [markdown] tags=["solution"]
# Multiply {eq}`structure-memory` by $z_{t-k}$ and average. The noise drops out, so the correlation at lag
# $k$ is $\phi$ times that at lag $k - 1$. Starting from 1 at lag 0 gives $\phi^k$. After a year only
# $0.7^{12} = 0.014$ is left: this river has forgotten last year's drought.

# %% tags=["solution"]
long = signal.lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal(10**6))
for k in 1, 3, 12:
    print(f"Lag {k}: {r(long, k):.3f} measured, {0.7**k:.3f} derived")

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Fit the lognormal law {eq}`structure-lognormal` to `sample` with its bound
# at zero, and compute its AIC. Check against `fit_law(sample, "lognormal", bound=0).aic`.

# %% [markdown] tags=["solution"]
# The parameters are the mean and standard deviation of the logarithms. Do not forget the $w$ under the
# line in {eq}`structure-lognormal`: without it this AIC could not be compared with another law's.

# %% tags=["solution"]
logs = np.log(sample)
likelihood = np.sum(stats.norm.logpdf(logs, logs.mean(), logs.std()) - logs)
assert np.isclose(2 * 2 - 2 * likelihood, fit_law(sample, "lognormal", bound=0).aic)

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** Which of our choices matter to a reservoir? For the first station, find the
# [storage that the record needs](sequent_peak.ipynb) for the [draft](../book/glossary.md#draft). Then
# size it on traces of the same length: as fitted, with unsmoothed seasons, and with AR(3).

# %% tags=["solution"]
record = records[0]
past = sequent_peak(record.volumes, Draft.parse(draft).volumes(record), cycles=1)
print(f"The record needs {number(past.capacity)} hm³. The middle 90% of traces:")
choices = {"as fitted": {}, "unsmoothed": {"parametric": False}, "AR(3)": {"order": 3}}
for name, choice in choices.items():
    model, terms = fit_model(record, **choice), {"years": record.years, "seed": seed}
    needs = synthetic_capacities(record, model, [draft], traces=1000, **terms)
    low, high = np.quantile(needs, [0.05, 0.95])
    print(f"{name}: {number(low)} to {number(high)} hm³")

# %% [markdown] tags=["solution"]
# Compare the gaps between the models with the width of each range, which is the luck of one record. A
# choice that moves the range by much less than its width is not worth a long argument. If the record's
# own need lies above a range, reject that model: it can hardly make a drought that has already happened.
# Judge a generator by the quantity you will use it for.

# %% tags=["remove-input"]
page.references("leas1977", "yevjevich1972", "hamed1998", "suriano")
