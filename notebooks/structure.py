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
# river produce? To find out, take the record apart until only chance is left. Then draw new chance
# and put the parts back together. If you only want the flows, go to the section *The generator*.
#
# You will learn to
#
# - test a record for jumps and trends, and decide whether to remove them;
# - read a correlogram and a spectrum;
# - describe the seasons with harmonics, and the river's memory with an autoregression;
# - fit a law to what is left, and test it honestly;
# - generate flows, and find what the generator misses.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib import fit_model
from hydrolib.plots.structure import (
    plot_correlogram,
    plot_cycle,
    plot_fits,
    plot_spectrum,
)
from hydrolib.plots.style import PALETTE, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, number, percent, signed
from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.replication.thesis import structure as thesis
from hydrolib.structure.autoregression import (
    MAX_PERIODIC_CORRELATION,
    compare_orders,
    lag_correlations,
)
from hydrolib.structure.correlation import correlogram, monthly_correlation, spectrum
from hydrolib.structure.harmonics import constancy, fit_harmonics
from hydrolib.structure.laws import FAMILIES, fit_law
from hydrolib.structure.moments import monthly_moments
from hydrolib.structure.transients import compare_halves

page = Chapter("structure", stations)
BY_MONTH = dict(enumerate(MONTH_NAMES, 1))


def p_is(p):
    return ("p < 0.001" if p < 0.001 else f"p = {number(p, 2)}").replace(
        " ", "\N{NO-BREAK SPACE}"
    )


def decimals(value, places=2):
    return signed(f"{value:.{places}f}")


def show_dependence(series, slug, subject, *, step="month", fitted=None, **options):
    """A correlogram and a spectrum for each station. Returns the correlograms."""
    figure, axes = panels(2 * len(series), height=2.1)
    found = {}
    for (record, values), left, right in zip(
        series.items(), axes[::2], axes[1::2], strict=True
    ):
        lags = (
            min(len(values) // 2, 25)
            if step == "year"
            else min(max(len(values) // 10, 24), 60)
        )
        found[record] = correlogram(
            values, lags, fitted=fitted[record].order if fitted else 0
        )
        plot_correlogram(
            found[record], left, colour=page.colour(record), step=step
        ).set_title(record.name)
        plot_spectrum(
            spectrum(values, lags), right, colour=page.colour(record), step=step
        )
    page.figure(
        figure,
        slug,
        f"Correlogram and spectrum of {subject}. For independent values, 95% of the lags stay in the grey "
        "band and the spectrum scatters about the dashed line.",
        alt=f"Autocorrelation against lag, and variance against frequency, for {subject}.",
        **options,
    )
    return found


def show_laws(record, laws, slug, subject, **options):
    described = [
        ", ".join(f"{k.replace('_', ' ')} {number(v)}" for k, v in row.items())
        for row in laws.parameters
    ]
    table = laws.assign(parameters=described, aic=laws.aic - laws.aic.min()).drop(
        columns="fallback"
    )
    table.columns = [
        "Parameters",
        "AIC above the best",
        "χ²",
        "p of χ²",
        "KS",
        "p of KS",
    ]
    page.table(
        table.rename(index=str.capitalize).rename_axis("Law"),
        page.slug(record, slug),
        " ".join(
            [
                f"Laws fitted to {subject} at {literal(record.name)}.",
                f"With {resamples} resamples no p-value can be under {number(1 / (resamples + 1), 1)}.",
                *laws.fallback,
            ]
        ),
        digits={"AIC above the best": 1, "χ²": 1, "p of χ²": 2, "KS": 3, "p of KS": 2},
        **options,
    )


def read_laws(laws):
    own = laws[~laws.fallback.str.contains("normal law")]
    p = own[["p_chi2", "p_ks"]].min(axis=1)
    rejected = own.index[p <= 0.05]
    verdict = (
        f"one test or both reject the {listing(rejected)}"
        if len(rejected)
        else "neither test rejects any law"
    )
    close = own.index[p.between(0.025, 0.085)]
    doubt = (
        f" For the {listing(close)} it is a close call, which another seed could turn."
        * bool(len(close))
    )
    best = laws.aic.idxmin()
    return f"the {best} law has the lowest AIC. At the 5% level {verdict}.{doubt}"


# %% [markdown]
# ## The idea
#
# A month's flow has four parts.
#
# 1. A *transient*: a jump or a trend, if the river or its gauge has changed.
# 2. A *season*: each calendar month has its own mean and spread.
# 3. A *memory*: a dry month leaves soils and aquifers low, so the next tends to be dry too.
# 4. *Noise*: whatever the first three could not foretell.
#
# Suppose the logarithm of a river's June flow has a mean of 5.0 and a standard deviation of 0.4. May
# was one standard deviation below its own mean, and each month hands on 0.6 of its anomaly. Then June
# starts from $0.6 \times (-1) = -0.6$. Chance adds $0.8\,\varepsilon$, where the factor
# $0.8 = \sqrt{1 - 0.6^2}$ keeps the variance at 1. A draw of $\varepsilon = -0.5$ brings June to $-1.0$,
# and its flow to $e^{5.0 - 0.4} \approx 99$ m³/s. Repeat for July, and you are generating a river.
#
# ## The equations
#
# For time step $t$, which falls in calendar month $m$,
#
# $$
# \ln Q_t = \mu_m + \sigma_m z_t,
# \qquad z_t = \phi_1 z_{t-1} + \dots + \phi_p z_{t-p} + \sigma_\varepsilon\,\varepsilon_t .
# $$
#
# The first equation holds the season: $\mu_m$ and $\sigma_m$ are the mean and standard deviation of that
# month's log flows, and $z_t$ is the anomaly. The second, an *autoregression* of order $p$ or AR($p$),
# holds the memory of the last $p$ months. Both $z$ and the noise $\varepsilon$ have mean 0 and variance 1.
# Above, $p = 1$, $\phi_1 = 0.6$ and $\sigma_\varepsilon = 0.8$.
#
# Logarithms tame the floods and keep every generated flow positive. The thesis follows Yevjevich (1972) in
# estimating the parts one after another, and so does this chapter.
#
# ## Has the river changed?
#
# The simplest test cuts the annual flows in two. Student's t test compares the means of the halves and
# Fisher's F test their variances. Each gives a *p-value*: the chance of a difference this large in a river
# that has not changed. One under 0.05 is called *significant at the 5% level*.

# %% tags=["remove-input"]
records = page.require(years=4, method="A model of monthly flows", fit=fit_model)
models, long_records = {record: fit_model(record) for record in records}, []
for record in records:
    if record.years >= 10 and record.annual.nunique() >= 3:
        long_records.append(record)
    else:
        lack = record.years if record.years < 10 else "years that are nearly all alike"
        page.say(
            f"The analysis of annual flows needs at least 10 whole years that vary, and "
            f"{literal(record.name)} has {lack}."
        )
if long_records:
    figure, axes = panels(len(long_records), height=2.5)
    readings = []
    for ax, record in zip(axes, long_records, strict=True):
        annual, test = record.annual, compare_halves(record.annual)
        halves = annual.iloc[: len(annual) // 2], annual.iloc[len(annual) // 2 :]
        ax.plot(annual, "o-", color=page.colour(record), lw=1, ms=3)
        for half in halves:
            ax.hlines(half.mean(), half.index[0], half.index[-1], color=PALETTE[0])
        ax.set(
            title=record.name,
            xlabel="Year",
            ylabel="Annual flow (m³/s)",
            ylim=(0, None),
        )
        ax.locator_params(axis="x", integer=True, nbins=5)
        means, variances = (
            "significant" if p < 0.05 else "not significant"
            for p in (test.p_mean, test.p_variance)
        )
        readings.append(
            f"At {literal(record.name)} the halves average {number(halves[0].mean())} and "
            f"{number(halves[1].mean())} m³/s. At the 5% level the change in the mean is {means} "
            f"({p_is(test.p_mean)})"
            + (
                f" and that in the variance is {variances} ({p_is(test.p_variance)})."
                if test.p_variance >= 0
                else "."
            )
        )
    page.figure(
        figure,
        "halves",
        "Annual flows, with the mean of each half of the record.",
        alt="Annual mean flow against year, with a horizontal line through each half.",
    )
    page.say("\n\n".join(readings))

# %% [markdown]
# A jump can be taken out by shifting one part of the record, and a trend by subtracting a polynomial or
# a moving average; `remove_jump` and `remove_trend` do so. Use them only when you know the cause, such
# as a moved gauge or a new diversion. A run of dry years also fails the test, and it is the very thing
# a reservoir is built for. Nothing is removed here.

# %% tags=["book-only", "remove-input"]
if page.published:
    page.table(
        thesis.transients(),
        "thesis-transients",
        "The thesis' tests for transients. Its t test is one-sided at 5%. It too removes nothing.",
        fold=True,
        rebuilds="thesis table 6",
    )

# %% [markdown]
# ## Two ways to see a pattern
#
# The *correlogram* plots $r_k$, the correlation between values $k$ steps apart, against the
# *lag* $k$. For $N$ independent
# values, 95% of the $r_k$ fall within Anderson's limits,
#
# $$
# \frac{-1 \pm 1.96\sqrt{N-k-1}}{N-k} .
# $$
#
# The *spectrum* shows the same information by frequency $\nu$, in cycles per step (the plots count
# cycles a year). Its area between two frequencies is their share of the variance, so it says how much
# belongs to slow swings and how much to fast ones:
#
# $$
# g(\nu) = 2\Big[1 + 2\sum_{k=1}^{M} w_k\, r_k \cos 2\pi \nu k\Big],
# \qquad w_k = \tfrac12\Big(1 + \cos\frac{\pi k}{M}\Big).
# $$
#
# The weights $w_k$ fade to nothing at the longest lag, $M$, since long lags are the least reliable.
# Seasons make the correlogram a wave and give the spectrum sharp peaks. Memory makes the correlogram
# decay and lifts the left end of the spectrum.

# %% tags=["remove-input"]
logs = {record: np.log(record.monthly) for record in records if not models[record].laws}
series = {record: logs.get(record, record.monthly) for record in records}
kind = {record: "log flows" if record in logs else "flows" for record in records}
for record in records:
    if record not in logs:
        page.note(
            "A river without logarithms",
            f"{literal(record.name)} needs another route. {literal(models[record].notes[0])} Its seasons "
            "are shown for the flows themselves. Its $z$ is each flow's rank within its calendar month, "
            "turned into a normal value. No constant is added to any flow.",
        )
subject = f"the monthly {listing(sorted(set(kind.values())))}"
seasonal = show_dependence(series, "monthly", subject, rebuilds="thesis figure 5-8")
for record, values in series.items():
    share = values.groupby(values.index.month).transform("mean").var() / values.var()
    page.say(
        f"At {literal(record.name)} the calendar month explains {percent(share)} of the variance of the "
        f"{kind[record]}, and months a year apart have a correlation of {decimals(seasonal[record].r[11])}. "
        + (
            "The seasons dominate."
            if share > 0.5
            else "Most of the variation is not seasonal."
        )
    )

# %% [markdown]
# ## Taking out the seasons
#
# Standardising, $z_t = (x_t - \mu_m)/\sigma_m$, removes the seasons from a series $x$. Whatever is constant
# through the year needs one parameter instead of twelve, so the thesis names four cases:
#
# | Type | Constant through the year | Standardised value |
# |:--|:--|:--|
# | I | the mean | $(x_t - \mu)/\sigma_m$ |
# | II | the standard deviation | $(x_t - \mu_m)/\sigma$ |
# | III A | the coefficient of variation | $(x_t - \mu_m)/(C_v\,\mu_m)$ |
# | III B | nothing | $(x_t - \mu_m)/\sigma_m$ |
#
# *Analysis of variance* compares the differences between months with the scatter within each, and so tests
# whether the months share a mean. Applied to distances from each month's median, it tests whether they
# share a spread. Type III B contains the other three, so it is the safe choice, and the model of the
# logarithms always uses it.

# %% tags=["remove-input"]
for record, values in series.items():
    p = constancy(values)
    mean, sd = (
        "varies" if p[name] < 0.05 else "could be constant" for name in ("mean", "sd")
    )
    # The coefficient of variation of logarithms changes with the unit of flow, so it decides nothing.
    if p["sd"] >= 0.05:
        simplest = (
            "Type II would do"
            if p["mean"] < 0.05
            else "The record shows no clear seasons"
        )
    elif p["mean"] >= 0.05:
        simplest = "Type I would do"
    elif record not in logs and p["cv"] >= 0.05:
        simplest = f"The coefficient of variation could be constant ({p_is(p['cv'])}), so type III A would do"
    else:
        simplest = "That calls for type III B"
    page.say(
        f"At {literal(record.name)} the mean of the {kind[record]} {mean} through the year "
        f"({p_is(p['mean'])}) and their spread {sd} ({p_is(p['sd'])}). {simplest}."
    )
for record, values in series.items():
    table = (
        thesis.log_moments(record.key) if page.published else monthly_moments(values)
    )
    table.columns = ["Mean", "Variance", "SD", "Cv", "Skewness", "Kurtosis", "Excess"]
    page.table(
        table.rename(index=BY_MONTH).rename_axis("Month"),
        page.slug(record, "moments"),
        f"Moments of the {kind[record]} at {literal(record.name)}. Flows are in m³/s.",
        digits=3 if record in logs else None,
        fold=True,
        rebuilds=page.pick(record, "thesis table 7", "thesis table 8"),
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    page.table(
        thesis.constancy_of_parameters(),
        "thesis-constancy",
        "The thesis' test of constancy. It compares six months with the other six, for each of the six ways "
        "to halve the year, and gives the most extreme t and F that reject; a dash means none does. The "
        "printed values come back only if the test is run on the smoothed statistics, which hides their "
        "sampling noise and makes rejection easy.",
        digits=3,
        fold=True,
        rebuilds="thesis table 9",
    )

# %% [markdown]
# The twelve observed means and standard deviations can be used as they are, which is the
# *non-parametric* method. The *parametric* method smooths each set with a Fourier series,
#
# $$
# \mu_m = \bar\mu + \sum_j \Big(A_j \cos\frac{2\pi j m}{12} + B_j \sin\frac{2\pi j m}{12}\Big),
# $$
#
# in which $\bar\mu$ is the average of the twelve and *harmonic* $j$ is a wave with $j$ cycles a year.
# All six would return the twelve values exactly. The
# strongest are kept until they explain more than $1 - 0.033\sqrt{12/(cn)}$ of the variance, for $n$
# years, with $c = 1$ for the mean and $c = 2$ for the standard deviation.

# %%
from hydrolib.structure.harmonics import remove_periodicity

# `logs` holds np.log(record.monthly) for each record that suits logarithms.
seasons = {r: remove_periodicity(logs[r], "III B", parametric=True) for r in logs}

# %% tags=["remove-input"]
figure, axes = panels(2 * len(records), height=2.1)
harmonics, summary = {}, {}
for record, left, right in zip(records, axes[::2], axes[1::2], strict=True):
    by_month, unit = (
        series[record].groupby(series[record].index.month),
        "ln Q" if record in logs else "Q (m³/s)",
    )
    for ax, name, observed, moment in (
        (left, "Mean", by_month.mean(), 1),
        (right, "SD", by_month.std(), 2),
    ):
        found = harmonics[record, name] = fit_harmonics(
            observed, len(series[record]) / 12, moment=moment
        )
        used = getattr(seasons[record], name.lower()) if record in logs else observed
        plot_cycle(observed, used, ax, colour=page.colour(record)).set_ylabel(
            f"{name} of {unit}"
        )
        summary[record.name, f"{name} of {unit}"] = (
            ", ".join(map(str, found.kept)),
            found.explained,
        )
    left.set_title(record.name)
page.figure(
    figure,
    "cycle",
    "The yearly cycle: observed values (circles) and those the model uses (line). Q is in m³/s.",
    alt="Monthly mean and standard deviation against calendar month, with fitted curves.",
)
page.table(
    pd.DataFrame(
        summary, ["Harmonics, strongest first", "Variance explained"]
    ).T.rename_axis(["Station", "Statistic"]),
    "harmonics",
    "The significant harmonics.",
    digits={"Variance explained": ".1%"},
    rebuilds="thesis table 12",
)
counts = []
for record, found in seasons.items():
    kept = found.mean_harmonics, found.sd_harmonics or range(1, 7)
    count = sum(1 + 2 * len(own) - (6 in own) for own in kept)
    counts.append(f"{count} at {literal(record.name)}")
page.say(
    f"Unsmoothed, the seasons take 24 numbers. With harmonics they take {listing(counts)}."
    if counts
    else "The harmonics only describe the cycle here. The model keeps each month's own mean and variance."
)
for record in records:
    parts = {
        name: harmonics[record, name].to_frame()[["a", "b", "variance"]]
        for name in ("Mean", "SD")
    }
    page.table(
        pd.concat(parts, axis=1)
        .rename(columns={"a": "A", "b": "B"})
        .rename_axis("Harmonic"),
        page.slug(record, "fourier"),
        f"Fourier coefficients of the {kind[record]} at {literal(record.name)}. The twelve means average "
        f"{number(harmonics[record, 'Mean'].mean, 5)} and the standard deviations "
        f"{number(harmonics[record, 'SD'].mean, 4)}.",
        digits=3 if record in logs else None,
        fold=True,
        rebuilds=page.pick(record, "thesis table 10", "thesis table 11"),
    )

# %% [markdown]
# ## Taking out the memory
#
# The standardised series $z$ has no seasonal mean or spread, so what its correlogram shows is memory.

# %% tags=["remove-input"]
z = {record: model.standardised for record, model in models.items()}
memory = show_dependence(
    z, "standardised", "the standardised months", rebuilds="thesis figure 9-12"
)

# %% [markdown]
# The coefficients of an autoregression follow from the first $p$ correlations, through the Yule–Walker
# equations:
#
# $$
# r_k = \sum_{j=1}^{p} \phi_j\, r_{|k-j|} \quad (k = 1, \dots, p),
# \qquad \sigma_\varepsilon^2 = 1 - \sum_{j=1}^{p} \phi_j r_j .
# $$
#
# Here $r_0 = 1$. For AR(1) they give $\phi_1 = r_1$, and the correlation at lag $k$ is $r_1^k$.
# A higher order always explains a little more. The order chosen is the one with the lowest
# *Bayesian information criterion*, $N \ln \sigma_\varepsilon^2 + p \ln N$,
# which charges for each coefficient.

# %%
from hydrolib.structure.autoregression import fit_autoregression

# `z` holds each record's standardised series. The residuals are the noise.
fits = {record: fit_autoregression(z[record]) for record in records}
noise = {record: fits[record].residuals(z[record]) for record in records}

# %% tags=["remove-input"]
for record in records:
    explained = compare_orders(lag_correlations(z[record]), len(z[record])).explained
    r, fit = memory[record].r, fits[record]
    page.say(
        f"At {literal(record.name)}, $r_1 = {r[0]:.3f}$. Orders {listing(explained.index)} explain "
        f"{listing(percent(share, 1) for share in explained)} of the variance, and **AR({fit.order})** is "
        f"chosen. At a lag of twelve months the record has a correlation of {decimals(r[11])}, "
        f"where AR(1) would have {r[0] ** 12:.2f}."
        + " Dry months hide how low $z$ went, which weakens these correlations. The generator corrects for "
        "that, so its order and coefficients can differ."
        * bool(models[record].dry_share.any())
    )
left_over = show_dependence(
    noise,
    "noise",
    "the monthly noise",
    fitted=fits,
    fold=True,
    rebuilds="thesis figure 17-20",
)
page.say(
    "If the model is right, the noise it leaves is independent. The Ljung–Box test judges all the lags "
    "together. "
    + " ".join(
        f"At {literal(record.name)}, {percent(found.share_outside)} of the lags are outside the band and the "
        f"test {'rejects' if found.p < 0.05 else 'does not reject'} independence ({p_is(found.p)})."
        for record, found in left_over.items()
    )
    + " A rejection suggests that the river has memory which the generated flows will lack."
    * any(found.p < 0.05 for found in left_over.values())
)

# %% tags=["book-only", "remove-input"]
if page.published:
    unseasoned = thesis.quoted_numbers(records[1].key, "logarithms").iloc[:, 0]
    page.printed(
        "The limits and the correlation as printed",
        "The thesis draws its limits with 1.645 and allows 5% of the lags outside. That band holds 90%, so "
        f"independent values leave 10% outside. For {records[1].name} it quotes "
        f"$r_1 = {unseasoned['r1']:.3f}$, which is the value before the seasons are removed. Its Table 18 "
        f"was computed with the right one, {memory[records[1]].r[0]:.3f}.",
    )

# %% [markdown]
# Memory can have seasons too. While a river only drains its aquifers, one month all but fixes the
# next, whereas a storm starts afresh. Solving the Yule–Walker equations for each
# calendar month gives *periodic* coefficients, which `fit_model(record, periodic=True)` uses. The thesis
# measures this and keeps the coefficients constant, and so does the default model.

# %% tags=["remove-input"]
by_month = {
    record: pd.Series(monthly_correlation(z[record]), MONTH_NAMES) for record in records
}
for record, r in by_month.items():
    own = lag_correlations(z[record], periodic=True)
    periodic = compare_orders(own, len(z[record])).bic.min()
    constant = compare_orders(lag_correlations(z[record]), len(z[record])).bic.min()
    page.say(
        f"At {literal(record.name)} the correlation with the next month runs from {decimals(r.min())} in "
        f"{r.idxmin()} to {decimals(r.max())} in {r.idxmax()}. The information criterion prefers "
        f"{'periodic' if periodic < constant else 'constant'} coefficients."
        + f" For that comparison, correlations are limited to {MAX_PERIODIC_CORRELATION}."
        * bool(abs(own).max() >= MAX_PERIODIC_CORRELATION)
    )
page.table(
    pd.concat(
        by_month.values(), axis=1, keys=[record.name for record in records]
    ).rename_axis("Month"),
    "monthly-correlation",
    "The correlation of each month with the next. A month that is always dry counts as 0."
    if any(model.dry_share.max() == 1 for model in models.values())
    else "The correlation of each month with the next.",
    digits=3,
    fold=True,
    rebuilds="thesis table 13",
)

# %% [markdown]
# ## A law for the noise
#
# Three laws are tried: the normal, and the lognormal and gamma with a lower bound as a third parameter.
# Each is fitted by *maximum likelihood*, which picks the parameters that make the sample most probable.
# A skewed law may have no such maximum. If the sample is not skewed to the right, the normal law is used
# in its place. If the sample piles up at its smallest value, the law keeps the sample's mean and
# variance instead. The table says when either happens.
#
# Akaike's criterion (AIC) ranks the fits, charging for the third parameter; lower is better.
# Two tests ask whether a fit is
# good at all. The $\chi^2$ test compares counts $N_i$ in $J$ equally likely classes. The Kolmogorov–Smirnov
# test takes the widest gap between the sample's distribution function $F_N$ and the law's $F$:
#
# $$
# \chi^2 = \sum_{i=1}^{J} \frac{(N_i - N/J)^2}{N/J}, \qquad \mathrm{KS} = \max_x \lvert F_N(x) - F(x) \rvert .
# $$
#
# A law fitted to a sample is flattered by it. The standard tables allow for this roughly or not at all,
# so both p-values here come from drawing new samples from the law and fitting each afresh.

# %%
from hydrolib.structure.goodness import compare_laws

laws = {r: compare_laws(noise[r], resamples=resamples, seed=seed) for r in records}

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=2.8)
for ax, record in zip(axes, records, strict=True):
    plot_fits(
        noise[record],
        [fit_law(noise[record], name) for name in FAMILIES],
        ax,
        colour=page.colour(record),
    )
    ax.set(title=record.name, ylabel="Noise ε")
page.figure(
    figure,
    "noise-laws",
    "The monthly noise on normal probability paper. A normal law is a straight line; a skewed one bends.",
    alt="Sorted noise against normal quantiles, with the fitted laws.",
)
for record in records:
    unused = " The generator for this river works on ranks, and uses normal noise whatever the verdict."
    page.say(
        f"At {literal(record.name)} {read_laws(laws[record])}{'' if record in logs else unused}"
    )
    show_laws(record, laws[record], "laws", "the monthly noise", fold=len(records) > 1)

# %% tags=["book-only", "remove-input"]
if page.published:
    second = records[1]
    as_printed = thesis.noise_laws("18", at_printed_bounds=True)
    page.printed(
        "The fits as printed",
        f"For {second.name} the thesis finds that no law passes the χ² test, and adopts the normal. Its "
        f"search for the lower bounds ran off to {number(as_printed.bound['lognormal'])} and "
        f"{number(as_printed.bound['gamma'])}, where both skewed laws are all but normal. The maxima lie at "
        f"{listing(number(laws[second].parameters[name]['bound']) for name in FAMILIES[1:])}.\n\n"
        "The thesis writes SK for KS. Its P(χ²) and P(SK) are one minus a p-value, so a *small* number is "
        "a good fit. Neither allows fully for the fitting. Read from Kolmogorov's table, the normal law at "
        f"{second.name} passes with {p_is(1 - as_printed['P(SK)']['normal'])}; resampling gives "
        f"{p_is(laws[second].p_ks['normal'])}.",
    )


def show_thesis_laws(record, table, step):
    fitted = thesis.noise_laws(table)
    tests = ["χ²", "SK", "P(χ²)", "P(SK)"]
    described = [
        ", ".join(f"{k} {number(round(v, 9), 4)}" for k, v in row.dropna().items())
        for _, row in fitted.drop(columns=tests).iterrows()
    ]
    page.table(
        fitted.assign(Parameters=described)[["Parameters", *tests]]
        .rename(index=str.capitalize)
        .rename_axis("Law"),
        page.slug(record, f"thesis-{step}-laws"),
        f"Laws of the {step} noise at {record.name}, with the thesis' conventions.",
        digits=3,
        fold=True,
        rebuilds=f"thesis table {table}",
    )


if page.published:
    for record, table in zip(records, ("17", "18"), strict=True):
        show_thesis_laws(record, table, "monthly")

# %% [markdown]
# ## The same steps for annual flows
#
# Annual flows have no seasons, so only memory and noise remain. There are also twelve times fewer of
# them, and the limits of the correlogram are wide. An AR(1) is removed before the laws are fitted.

# %% tags=["remove-input"]
if long_records:
    years = {r: (r.annual - r.annual.mean()) / r.annual.std() for r in long_records}
    yearly = show_dependence(
        years,
        "annual",
        "the annual flows",
        step="year",
        fold=True,
        rebuilds="thesis figure 1-4",
    )
    year_fits = {
        record: fit_autoregression(values, 1) for record, values in years.items()
    }
    year_noise = {
        record: year_fits[record].residuals(years[record]) for record in years
    }
    show_dependence(
        year_noise,
        "annual-noise",
        "the annual noise",
        step="year",
        fitted=year_fits,
        fold=True,
        rebuilds="thesis figure 13-16",
    )
    for record, found in yearly.items():
        inside = found.lower[0] <= found.r[0] <= found.upper[0]
        year_laws = compare_laws(year_noise[record], resamples=resamples, seed=seed)
        r, reach = found.r[0], (found.upper[0] - found.lower[0]) / 2
        if inside:
            reading = (
                f"Chance could explain it, yet {record.years} years cannot rule out a true correlation "
                f"as high as {min(r + reach, 0.9):.1f}."
            )
        elif r > 0:
            reading = "That is evidence of memory from year to year, or of a change in the river."
        else:
            reading = "Wet and dry years have alternated more than chance would usually have them."
        page.say(
            f"At {literal(record.name)} one year's correlation with the next is {decimals(r)}, "
            f"{'inside' if inside else 'outside'} the limits of {decimals(found.lower[0])} and "
            f"{decimals(found.upper[0])}. {reading} For the noise, {read_laws(year_laws)}"
        )
        show_laws(record, year_laws, "annual-laws", "the annual noise", fold=True)
else:
    page.say("This step needs at least 10 whole years that vary.")

# %% tags=["book-only", "remove-input"]
if page.published:
    outside = [
        thesis.quoted_numbers(record.key, "annual").iloc[0, 0] for record in records
    ]
    page.printed(
        "Annual dependence as printed",
        f"The thesis calls both annual series dependent because {listing(f'{v:g}%' for v in outside)} of "
        "their lags are outside its limits. Independent years would leave 10% outside those limits. Its "
        "Tables 15 and 16 come back only with a correction that it does not mention, "
        "$\\phi_1 = (r_1 (n-1) + 1)/(n-4)$, for the bias of $r_1$ in a short sample.",
    )
    page.table(
        thesis.annual_scale().rename(
            columns={"mean (m³/s)": "Mean (m³/s)", "sd (m³/s)": "SD (m³/s)"}
        ),
        "thesis-annual",
        "Mean and standard deviation of the annual flows, with months weighted equally.",
        digits=3,
        fold=True,
        rebuilds="thesis table 14",
    )
    for record, table in zip(records, ("15", "16"), strict=True):
        show_thesis_laws(record, table, "annual")

# %% [markdown]
# ## The generator
#
# `fit_model` takes all the monthly steps, choosing the harmonics, the order and the law of the noise from
# the record. It chooses between normal and gamma noise only: the exponential of lognormal noise would give
# flows with no finite mean. If the river runs dry, or logarithms would miss its mean flow by more than
# 5%, it keeps each month's share of dry years, mean and variance instead, and says so.

# %%
from hydrolib import fit_model

model = fit_model(records[0])
flows = model.generate(years=50, traces=1000, seed=seed)  # m³/s, a row per trace
print(f"{len(flows):,} traces of {flows.shape[1]} months")

# %% [markdown]
# Each generated sequence is a *trace*. Do they behave like the river? Generate many as long as the record,
# and see whether the record could be one of them.
# The statistics that were not fitted are the real test, above all the droughts.

# %%
from hydrolib.structure.checks import check_model

checks = {record: check_model(record, models[record], seed=seed) for record in records}

# %% tags=["remove-input"]
for record, check in checks.items():
    if not models[record].dry_share.any():
        check = check.drop("share of dry months")
    table = check.set_axis(["Record", "Low", "Median", "High", "Inside"], axis=1)
    table = table.astype(object).map(
        lambda value: value if isinstance(value, bool) else number(value)
    )
    flows_in = check.index.str.contains("mean|sd|driest")
    table.index = [
        f"{name.capitalize().replace('Sd', 'SD')}{' (m³/s)' if unit else ''}"
        for name, unit in zip(check.index, flows_in, strict=True)
    ]
    page.table(
        table.rename_axis("Statistic"),
        page.slug(record, "check"),
        f"The record of {literal(record.name)} against 1,000 generated traces of {record.years} years. "
        "Low and high enclose 95% of the traces.",
    )
    missed = [
        f"the {name.replace('sd', 'standard deviation')}"
        for name in check.index[~check.inside]
    ]
    reading = (
        f"The record lies outside the traces' range for {listing(missed)}."
        if missed
        else "The record lies inside the traces' range for every statistic."
    )
    too_mild = (check.observed < check.low).filter(like="driest").any()
    too_steady = (check.observed > check.high).filter(like="of years").any()
    if too_mild or too_steady:
        reading += " **The generated years are too mild**, so a reservoir sized on them may be too small."
    own = models[record]
    notes = own.notes[1:] if own.laws else own.notes  # the first has its own box above
    page.say(
        f"The model of {literal(record.name)} is AR({own.dependence.order}), with φ = "
        f"{listing(decimals(phi, 3) for phi in own.coefficients)}, and has {own.noise_family} noise. Its "
        f"long-run mean is {number(own.mean_flow)} m³/s, against {number(record.mean_flow)} in the record. "
        f"{reading} {literal(' '.join(notes))}"
    )

# %% [markdown]
# ## Where the method misleads
#
# - **Monthly memory fades within a year.** With $r_1 = 0.7$, the correlation after twelve months is 0.01.
#   Such a model has no cause for one dry year to follow another, and long droughts size large reservoirs.
# - **The parameters are taken as known.** Ten thousand traces hold no more information than the record.
#   If the record was a wet spell, every trace is wet.
# - **Passing a test proves little.** A short record accepts almost any law, and the tests hardly see the
#   tails.
# - **A good fit to logarithms is not a good fit to flows.** The exponential magnifies errors in the upper
#   tail, and they shift the mean flow.
# - **The tests assume independent values.** Memory makes jumps and seasonal differences look more
#   significant than they are.
#
# [Synthetic records](synthetic.ipynb) puts this generator to work. The [design chapter](design.ipynb)
# repairs the first two faults.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** An AR(1) river has $r_1 = 0.8$, and this month $z = -2$. What $z$ do you expect in one,
# three and twelve months, and with what standard deviation?

# %% [markdown] tags=["solution"]
# After $k$ months the expected value is $-2 \times 0.8^k$ and the variance is $1 - 0.8^{2k}$. A year on,
# the drought is all but forgotten.

# %% tags=["solution"]
for k in (1, 3, 12):
    print(
        f"Month {k}: expect {-2 * 0.8**k:.2f}, standard deviation {np.sqrt(1 - 0.8 ** (2 * k)):.2f}"
    )

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Remove from the first station's annual flows a jump at mid-record, and separately a
# straight trend. What happens to the correlation between years? Does that tell you which description is
# right?

# %% tags=["solution"]
from hydrolib.structure.correlation import autocorrelation
from hydrolib.structure.transients import remove_jump, remove_trend

annual = records[0].annual
versions = {
    "As observed": annual,
    "Without a jump": remove_jump(annual, annual.index[len(annual) // 2]),
    "Without a trend": remove_trend(annual),
}
for name, values in versions.items():
    print(f"{name}: r1 = {autocorrelation(values, 1)[0]:.2f}")

# %% [markdown] tags=["solution"]
# A jump, a trend and a long memory all make neighbouring years alike, so removing one takes away evidence
# for the others. The flows alone cannot choose between them. The station's history may.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** Size a reservoir on traces as long as the first station's record, from three models: AR(1)
# with normal noise, AR(3), and periodic coefficients. Compare them with the storage that the record itself
# needs. Would you design with any of them?

# %% tags=["solution"]
from hydrolib import Draft, sequent_peak
from hydrolib.storage.synthetic import synthetic_capacities

record = records[0]
observed = sequent_peak(
    record.volumes, Draft.parse(draft).volumes(record), cycles=1
).capacity
print(f"The record needs {number(observed)} hm³.")
choices = {
    "AR(1)": {"order": 1, "noise": "normal"},
    "AR(3)": {"order": 3},
    "Periodic": {"periodic": True},
}
for name, choice in choices.items():
    needs = synthetic_capacities(
        record,
        fit_model(record, **choice),
        [draft],
        years=record.years,
        traces=1000,
        seed=seed,
    )
    median, share = np.median(needs), np.mean(needs.to_numpy() >= observed)
    print(
        f"{name}: median {number(median)} hm³; {percent(share)} of the traces need at least as much"
    )

# %% [markdown] tags=["solution"]
# If a model were right, the record would be a typical trace, and the share would seldom be below 5%. A
# share near zero says that the model cannot produce a drought that has already happened, however well it
# passed the other tests. A large share clears a model only of the droughts seen so far, and none of the three
# allows for errors in its parameters. Judge a generator by the quantity you will use it for.

# %% tags=["remove-input"]
page.references("leas1977", "yevjevich1972")
