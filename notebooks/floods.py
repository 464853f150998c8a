# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
# Your own dam, in m and km²: {"width": 50, "area": 20, "area_slope": 1.5, "crest": 100}
spillway = None
simulated_years = 10_000
seed = 0

# %% [markdown]
# # Design floods (Suriano and Seoane)
#
# A reservoir must also survive too much water. How high will the lake rise once in a hundred years?
# The usual answer takes the 100-year peak flow from the whole record. Suriano and Seoane question
# both halves of that habit. The lake answers to a flood's volume as well as its peak, and the river
# of the old records may not be the river of today.
#
# You will learn to
#
# - test a record for a jump and for a trend;
# - cut floods out of a daily record, and choose a law for their peaks;
# - route a flood through a lake and its spillway;
# - give a return period to the lake level, and see why no single flood is "the" design flood.

# %% tags=["remove-input"]
import pandas as pd
from scipy import stats

from hydrolib import read_record
from hydrolib.events.floods import annual_peaks, flood_year_start
from hydrolib.events.routing import route_flood
from hydrolib.plots import floods as plots
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, number, percent, plural
from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.replication import suriano

page = Chapter("floods", stations)

# %% [markdown]
# ## The idea
#
# A *spillway* is a weir, a low sill in the dam, over which floods escape. Suppose that a flood finds
# the lake full to the weir's crest. Water leaves only as the lake rises, so the lake stores the top
# of the flood and lets it out later. Following this through is called *routing*.
#
# Take a lake of 30 km², and a weir 50 m wide that passes $100\,h^{3/2}$ m³/s when the lake stands
# $h$ metres above the crest. Two limits are easy by hand. With no lake the weir must pass the whole
# peak, so $h = (\text{peak}/100)^{2/3}$. With no weir the lake must hold the whole volume, so
# $h = \text{volume}/30$.
#
# | Flood | Peak (m³/s) | Volume (hm³) | Rise with no lake (m) | Rise with no weir (m) |
# |:--|--:|--:|--:|--:|
# | Sharp | 800 | 60 | 4.00 | 2.00 |
# | Long | 400 | 240 | 2.52 | 8.00 |
#
# The true rise is below both limits. Which flood lifts the lake more?

# %%
from hydrolib.events.routing import Spillway, highest_level

weir = Spillway(width=50, area=30)
sharp, long = highest_level(peak=[800, 400], volume=[60, 240], spillway=weir)
print(f"Sharp flood: {sharp:.2f} m. Long flood: {long:.2f} m.")

# %% tags=["remove-input"]
figure, axes = panels(2, height=2.7, sharex=True, sharey=True)
for ax, (name, *flood) in zip(
    axes, [("Sharp", 800, 60), ("Long", 400, 240)], strict=True
):
    routed = route_flood(*flood, weir, days=16)
    plots.plot_routing(routed, ax).set_title(
        f"{name} flood: the lake rises {routed['level'].max():.2f} m"
    )
page.figure(
    figure,
    "routing",
    "Two floods through one lake. The level is highest when the outflow meets the falling inflow.",
    alt="Two triangular inflows, each with a lower and later outflow.",
)

# %% [markdown]
# The flood with half the peak lifts the lake more. A flow or a level has a *return period* of
# $T$ years if it is passed with probability $1/T$ in any one year. What threatens the dam is the
# level, and its return period depends on peak and volume together (Mediero and others, 2010).
#
# ## The equations
#
# **A jump.** Pettitt's test cuts $n$ annual values $x_1, \dots, x_n$ after year $t$. It compares every
# value before the cut with every value after it, scoring +1 if the earlier is larger and −1 if it is
# smaller:
#
# $$
# U_t = \sum_{i \le t} \sum_{j > t} \operatorname{sign}(x_i - x_j), \qquad
# P(t) = 1 - \exp\!\left(\frac{-6\,U_t^2}{n^3 + n^2}\right).
# $$
#
# The likeliest change is where $P(t)$ is largest. The *p-value* is about $2(1 - P)$ there. It is the
# chance that a river which never changed would show so sharp a jump, up or down. A result is called
# *significant at 5%* when its p-value is below 0.05.
#
# **A trend.** The Mann-Kendall score $M$ counts the rising pairs less the falling ones. With no trend
# it is nearly normal about zero:
#
# $$
# M = \sum_{i < j} \operatorname{sign}(x_j - x_i), \qquad
# \sigma_M^2 = \frac{n(n-1)(2n+5)}{18}, \qquad z = \frac{M - \operatorname{sign} M}{\sigma_M}.
# $$
#
# The paper calls the score S. Ties reduce its variance. Runs of wet and dry years raise it, which
# Hamed and Rao (1998) allow for; we quote the larger of the plain and the corrected p-value. The
# size of the trend is *Sen's slope*, the median slope of all pairs.
#
# **A law for the peak.** We try the gamma, lognormal, Weibull and generalised extreme value (GEV)
# laws. Each takes the parameters that make the observed peaks most likely, with the GEV's shape kept
# within ±0.5. Let $\ell$ be the logarithm of that likelihood and $k$ the number of parameters. Two
# *information criteria* reward fit and charge for parameters, and the lowest value wins:
#
# $$
# \mathrm{AIC} = 2k - 2\ell, \qquad \mathrm{BIC} = k \ln n - 2\ell .
# $$
#
# Fitting two periods apart always raises the likelihood. The *likelihood ratio*
# $\Lambda = 2(\ell_1 + \ell_2 - \ell_{\text{whole}})$ measures the gain. If one law serves both, it
# follows the $\chi^2$ law with $k$ degrees of freedom.
#
# **The level.** Draw a peak $Q$ from its law, and a volume $V = aQ + b + \varepsilon$ from a fitted
# line with normal scatter. Shape them as a triangular inflow $I(t)$, which lasts $2V/Q$ and rises for
# 1/2.67 of that time. A lake of area $A$ behind a weir of width $B$ and coefficient $C$, 2 in metric
# units, rises by what comes in less what goes out:
#
# $$
# A(h)\,\frac{dh}{dt} = I(t) - C B\,h^{3/2}.
# $$
#
# Do this for $N$ synthetic years. The $i$-th lowest of the $N$ levels has the return period
# $T = (N + 1)/(N + 1 - i)$.

# %% [markdown] tags=["book-only"]
# ## The paper's river: the Bermejo
#
# The paper studies the Bermejo at Pozo Sarmiento, in Argentina, from 1940 to 2011. It splits the
# record after 1970. The daily flows were never printed, but the fitted laws were, and for 1971–2011
# so was the line of volume on peak. With the spillway of the planned Zanja del Tigre dam, that is
# enough to run its simulation again.

# %% tags=["book-only"]
from hydrolib.events.design_flood import flood_levels

bermejo = flood_levels(suriano.flood_model(), suriano.SPILLWAY, simulated_years, seed)

# %% tags=["book-only", "remove-input"]
if page.published:
    laws = {years.replace("-", "–"): suriano.peak_law(years) for years in suriano.YEARS}
    _, early, late = laws.values()
    test = suriano.likelihood_table()["Two periods"]
    figure, axes = panels(2)
    plots.plot_laws(laws, ax=axes[0]).set_title("Lognormal laws of the peak")
    plots.plot_cloud(suriano.flood_model(), bermejo, axes[1]).set_title(
        "Synthetic floods, 1971–2011"
    )
    page.figure(
        figure,
        "bermejo-model",
        "The Bermejo from the printed parameters: what can be drawn of the paper's Figures 3, 4 and 6.",
        alt="Peak against return period for three periods, and a cloud of volumes against peaks.",
    )
    page.say(
        f"The 100-year peak rose from {number(early.isf(0.01))} to "
        f"{number(late.isf(0.01))} m³/s between the periods. The likelihood ratio is "
        f"{test['Λ']:.2f}, far above the 5% limit of {test['Critical value']:.2f}, so one law does not "
        "serve both."
    )
    figure, (ax,) = panels(height=3.6)
    cases = {f"{years} years": (bermejo, years) for years in (10, 20, 50, 100)}
    plots.plot_equal_levels(cases, suriano.SPILLWAY, ax)
    page.figure(
        figure,
        "bermejo-levels",
        "Levels of four return periods on the Bermejo, 1971–2011; the crest is at 64 m. Every flood on a "
        "curve lifts the lake equally, and the dots are synthetic floods near it. The 50- and 100-year "
        "curves are all that the print allows of the paper's Figures 8 and 9.",
        alt="Four falling contours of lake level in the plane of peak and volume.",
        rebuilds="suriano figure 7",
    )
    ranges = suriano.extremes(bermejo)
    page.say(
        f"The 20-year level is {bermejo.level(20):.2f} m. Floods with peaks from {number(ranges.iloc[1])} "
        f"to {number(ranges.iloc[0])} m³/s reach it, while their volumes stay between "
        f"{number(ranges.iloc[3])} and {number(ranges.iloc[2])} hm³. On so large a lake the volume "
        f"counts for most, as the paper concludes. The normal scatter gave "
        f"{plural(bermejo.impossible, 'flood')} a negative "
        "volume; these count as years in which the lake does not rise."
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    page.table(
        suriano.trend_table(),
        "bermejo-trend",
        "Mann-Kendall test on the Bermejo. The score S is not printed: it is the whole number that best "
        "fits the print.",
        digits={"Z": 2},
        fold=True,
        rebuilds="suriano table 1",
    )
    page.table(
        suriano.corrected_trend_table()[["p"]].rename_axis("Period"),
        "bermejo-corrected",
        "The test allowing for autocorrelation. Only its p-value can be recomputed, from the printed Z.",
        fold=True,
        rebuilds="suriano table 2",
    )
    page.table(
        suriano.likelihood_table()
        .drop(["μ", "σ"])
        .map(lambda x: number(x, 2 if abs(x) < 1 else 5)),
        "bermejo-likelihood",
        "Likelihood ratio on the Bermejo. It follows from the printed μ and σ.",
        fold=True,
        rebuilds="suriano table 3",
    )
    page.table(
        suriano.peak_return_periods().rename_axis("Flood"),
        "bermejo-marginal",
        "Return periods of the peaks that reach the 20-year level. The peaks are those the paper "
        "found. Its rows for the volumes need a law that it does not print.",
        digits={"Probability": 3, "Return period (years)": 1},
        fold=True,
        rebuilds="suriano table 4",
    )
    page.printed(
        "Misprints in the paper",
        "Its equations 3 and 4 cube Pettitt's statistic, which should be squared. Equation 8 raises the "
        "basin area to the power 0.8, which would make surface runoff last four years; 0.2 is meant. "
        "Equations 11 and 20 take the logarithm of what are already log-likelihoods. In Table 1 the last Z "
        "does not fit its p-value. The [ledger](ledger.ipynb) has every cell.",
    )

# %% [markdown]
# ## Has the river changed?
#
# The tests run on the largest flow of each year. Unless a water year was set, the *flood year* starts
# in the driest month, so that one wet season is not counted twice. It takes the name of the year it
# starts in. A year with more than a tenth of its flows missing is left out.

# %% tags=["remove-input"]
LEAST_FLOODS = 10
records = []
for record in [*page.records, *([read_record("leaf")] if page.published else [])]:
    found = annual_peaks(record).query("peak > 0")["peak"].nunique()
    if found >= LEAST_FLOODS:
        records.append(record)
    else:
        page.say(
            f"Flood statistics need at least {LEAST_FLOODS} nearly complete flood years with different "
            f"peaks, and {literal(record.name)} has {found}, so it is left out of this chapter."
        )
daily = [record for record in records if record.step == "day"]
if monthly := [literal(record.name) for record in records if record.step == "month"]:
    page.say(
        f"Only monthly flows are at hand for {listing(monthly)}. The largest month shows whether the wet "
        "season has changed, but it hides the flood's true peak. So flood volumes, routing and levels "
        "are left out for monthly records."
    )
if page.published:
    page.note(
        "A different river",
        "To show what the paper's missing data would have shown, we add the daily record of the **Leaf "
        "River**, thought to be the gauge near Collins, Mississippi. It has nothing to do with the "
        "Bermejo, and its numbers cannot be compared with the paper's.",
    )
ON_LEAF = " The Leaf is a different river from the paper's Bermejo." * page.published

# %%
from hydrolib import mann_kendall, pettitt
from hydrolib.events.flood_laws import choose_law, likelihood_ratio, split_periods
from hydrolib.events.floods import annual_floods, annual_peaks

peaks = {record: annual_peaks(record)["peak"] for record in records}
jumps = {record: pettitt(peaks[record]) for record in records}
trends = {record: mann_kendall(peaks[record], hamed_rao=True) for record in records}
periods = {record: split_periods(peaks[record]) for record in records}

# %% tags=["remove-input"]
if records:
    figure, axes = panels(2 * len(records), height=2.3)
    for record, left, right in zip(records, axes[::2], axes[1::2], strict=True):
        plots.plot_periods(periods[record], page.colour(record), left).set_title(
            record.name
        )
        left.set_ylabel(f"Largest {record.step} (m³/s)")
        series = {"Peaks": peaks[record]} | (
            {"Annual means": record.annual} if record.years > 2 else {}
        )
        plots.plot_pettitt(series, page.colour(record), right)
    page.figure(
        figure,
        "pettitt",
        "Left: annual peaks, with the median of each period that the next section uses. Right: Pettitt's "
        f"probability of a change after each year. "
        f"Above the dashed line a change is significant at 5%.{ON_LEAF}",
        alt="For each river, peaks against time beside a curve of the probability of a change.",
        rebuilds="suriano figure 1",
    )
for record, jump in jumps.items():
    trend = trends[record]
    trend_p = max(trend.p, mann_kendall(peaks[record]).p)
    significant = [
        name for name, p in (("the jump", jump.p), ("the trend", trend_p)) if p < 0.05
    ]
    page.say(
        f"**{literal(record.name)}** has {len(peaks[record])} flood years, which start in "
        f"{MONTH_NAMES[flood_year_start(record) - 1]}. The likeliest jump comes after {jump.change}, from a "
        f"mean peak of {number(jump.mean_before)} to {number(jump.mean_after)} m³/s (p = "
        f"{number(jump.p, 2)}). Sen's slope is {number(trend.slope, 2)} m³/s a year (p = "
        f"{number(trend_p, 2)}). "
        + (
            f"At the 5% level, chance does not explain {' or '.join(significant)}."
            if significant
            else "Chance alone could give both."
        )
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    means = page.records[0].annual
    jump, trend = pettitt(means), mann_kendall(means, hamed_rao=True)
    ratio = likelihood_ratio(means.loc[: jump.change], means.loc[jump.change + 1 :])
    page.printed(
        "The shift that the thesis noticed",
        "The thesis saw by eye that the annual means of Três Marias fall between 1952 and 1953, and put it "
        f"down to chance. Pettitt's test places the change after {jump.change}, from "
        f"{number(jump.mean_before)} to {number(jump.mean_after)} m³/s, with p = {number(jump.p, 2)}, which "
        f"is {'' if jump.p < 0.05 else 'not '}significant at 5%. Mann-Kendall gives p = "
        f"{number(trend.p, 2)}. The likelihood ratio gives p = {number(ratio.p, 2)}, but it does not allow "
        "for our having picked the year from the data. No test on one record can tell a lasting change from "
        "a long dry run.",
    )

# %% [markdown]
# ## A law for the peak
#
# Each record takes the law with the least BIC, fitted to the years that had flow. To see how far the
# answer depends on the years used, we also split the record in two, even where no change is
# significant. The cut is the likeliest change that leaves eight different peaks on each side.

# %%
choices = {record: choose_law(series[series > 0]) for record, series in peaks.items()}

# %% tags=["remove-input"]
tests, scores = {}, {}
for record, choice in choices.items():
    for label, part in periods[record].items():
        plain, corrected = mann_kendall(part), mann_kendall(part, hamed_rao=True)
        row = {
            "Score M": plain.s,
            "z": plain.z,
            "p": plain.p,
            "p, Hamed-Rao": corrected.p,
        }
        tests[record.name, label] = row | {"Slope (m³/s a year)": plain.slope}
    hundred_year = {
        name: law.isf(0.01 / (peaks[record] > 0).mean())
        for name, law in choice.laws.items()
    }
    scores[record.name] = choice.scores.assign(**{"100-year peak (m³/s)": hundred_year})
    _, *parts = periods[record].values()
    verdict = "The record has too few floods to split."
    if parts:
        ratio = likelihood_ratio(*(part[part > 0] for part in parts), choice.by_bic)
        verdict = (
            f"For a cut after {parts[0].index[-1]} the likelihood ratio is {number(ratio.statistic)} "
            f"(p = {number(ratio.p, 2)}): "
            + (
                "the two periods differ, though a split picked from the data flatters this test."
                if ratio.p < 0.05
                else "one law can serve both periods."
            )
        )
    by_aic = (
        "as does AIC"
        if choice.by_aic == choice.by_bic
        else f"and AIC the {choice.by_aic}"
    )
    page.say(
        f"At **{literal(record.name)}** BIC picks the {choice.by_bic} law, {by_aic}. The four laws put the "
        f"100-year {'daily' if record in daily else 'monthly'} flow between "
        f"{number(min(hundred_year.values()))} and "
        f"{number(max(hundred_year.values()))} m³/s. {verdict}"
    )
if records:
    page.table(
        pd.DataFrame.from_dict(tests, orient="index").rename_axis(["River", "Period"]),
        "trend",
        f"Mann-Kendall tests of the peaks in each period.{ON_LEAF}",
        digits={"z": 2, "p": 3, "p, Hamed-Rao": 3},
        fold=True,
    )
    page.table(
        pd.concat(scores, names=["River"]),
        "laws",
        f"The four laws of the peak. The lowest AIC or BIC marks a river's best law.{ON_LEAF}",
        digits=dict.fromkeys(["Log-likelihood", "AIC", "BIC"], 1),
        fold=True,
    )

# %% [markdown]
# ## From daily flows to lake levels
#
# A flood's volume needs a start and an end. The HYSEP method (Sloto and Crouse, 1996) marks each day
# that is the lowest of a window centred on it, and joins those days to get the slow *base flow*. The
# rest is *direct flow*. The window is 3 to 11 days: about twice the fifth root of the basin's area in
# square miles. We let a flood run from the mark before its peak to the mark after, and count all its
# water, since the spillway must pass the base flow too.

# %%
from hydrolib.events.design_flood import fit_floods, flood_levels

floods = {record: annual_floods(record) for record in daily}
models = {
    record: fit_floods(floods[record].table, choices[record].by_bic) for record in daily
}

# %% tags=["remove-input"]
if not daily:
    page.say(
        "Lake levels need a daily record with ten years of floods, so this section has no results."
    )
for record, found in floods.items():
    name, colour, model = literal(record.name), page.colour(record), models[record]
    wet = found.table.query("peak > 0")
    figure, axes = panels(2, height=2.8)
    plots.plot_separation(record, found, colour, axes[0]).set_title("The largest flood")
    plots.plot_peak_parts(found, colour, axes[1]).set_title("Each year's peak")
    page.figure(
        figure,
        page.slug(record, "separation"),
        f"The largest flood at {name} over its base flow, and every year's peak split into base and direct "
        f"flow.{ON_LEAF}",
        alt="A flood hydrograph over its base flow, and a bar for each year's peak split in two parts.",
        rebuilds="suriano figure 2",
    )
    days = (wet["end"].array.asi8 - wet["start"].array.asi8).mean()
    page.say(
        f"With a window of {found.window} days, the year's largest flood lasts {days:.0f} days on average "
        f"and carries {number(wet['volume'].mean())} hm³, of which "
        f"{percent(wet['direct'].sum() / wet['volume'].sum())} is direct flow."
        + found.area_assumed
        * " No basin area was given (`--area`), so the window assumes 400 mm of runoff a year."
        + bool(model.dry_share)
        * f" In {percent(model.dry_share)} of the years there is no flow at all."
    )
    if wet["direct"].sum() < wet["volume"].sum() / 2:
        page.warn(
            f"The floods of {name} are mostly base flow, so the river stays high before and after them. "
            "A lone triangle leaves that water out, and the levels below are likely to be too low."
        )
    if found.cut_short:
        page.warn(
            f"A gap or an end of the record cuts {plural(found.cut_short, 'flood')} short of full volume."
        )

# %% [markdown]
# With a law for the peak and a line for the volume, we can make as many floods as we like, and route
# them all at once. Each period gets its own law and line.

# %%
dams, levels = {}, {}
for record in daily:
    table, law = floods[record].table, choices[record].by_bic
    illustration = Spillway.scaled_to(table["peak"].mean(), table["volume"].mean())
    dams[record] = Spillway(**spillway) if spillway else illustration
    levels[record] = {}
    for period, part in periods[record].items():
        model = fit_floods(table.loc[part.index], law)
        levels[record][period] = flood_levels(
            model, dams[record], simulated_years, seed
        )

# %% tags=["remove-input"]
for record in daily:
    name, colour, model = literal(record.name), page.colour(record), models[record]
    wet = floods[record].table.query("peak > 0")
    whole, *_ = levels[record].values()
    residuals = wet["volume"] - model.volume(wet["peak"])
    figure, axes = panels(4, height=2.7)
    plots.plot_laws(choices[record].laws, wet["peak"], axes[0]).set_title(
        "Laws of the peak"
    )
    plots.plot_regression(model, wet, colour, axes[1]).set_title("Volume against peak")
    plots.plot_residuals(residuals, colour, axes[2]).set_title("Scatter about the line")
    plots.plot_cloud(model, whole, axes[3]).set_title("Synthetic floods")
    axes[3].plot(wet["peak"], wet["volume"], "o", color=colour, label="Observed")
    axes[3].legend(loc="upper left")
    page.figure(
        figure,
        page.slug(record, "model"),
        f"The flood model of {name}, fitted to all the years with flow: four laws for the peak, the line "
        f"for the volume, the scatter about it, and the synthetic floods that they give.{ON_LEAF}",
        alt="Four panels: fitted laws, a regression line, its residuals, and simulated with observed floods.",
        rebuilds="suriano figure 3-6",
    )
    normal = stats.kstest(residuals, stats.norm(0, model.scatter).cdf)
    negative = whole.impossible / simulated_years
    page.say(
        f"Along the line, volume changes by {number(model.slope)} hm³ for each m³/s of peak. The correlation "
        f"is {number(wet['peak'].corr(wet['volume']), 2)} and the scatter {number(model.scatter)} hm³. The "
        f"Kolmogorov-Smirnov test {'rejects' if normal.pvalue < 0.05 else 'does not reject'} a normal "
        f"scatter (p = {number(normal.pvalue, 2)}), though it is lenient with a law fitted to the same data."
        + bool(negative)
        * f" In {percent(negative)} of the synthetic years the flood is negative, and counts as none."
    )
    if negative > 0.05:
        page.warn(
            f"So many negative floods show that the fitted law and line do not suit the small floods of "
            f"{name}. They may not suit the large ones either, so take the levels below as rough."
        )

# %% tags=["remove-input"]
for record in daily:
    name, dam = literal(record.name), dams[record]
    whole, *_ = levels[record].values()
    size = f"a weir {number(dam.width)} m wide on a lake of {number(dam.area)} km²"
    if not spillway:
        page.note(
            "The dam is an illustration",
            f"No spillway was given for {name}, so we use {size}, in proportion to the mean annual flood. "
            "Levels are metres above its crest. For a real dam, set the `spillway` parameter of this "
            "notebook.",
        )
    figure, axes = panels(3, columns=3, height=3.8)
    cases = {f"{years} years": (whole, years) for years in (10, 20, 50, 100)}
    for ax, years in zip(axes[1:], (50, 100), strict=True):
        by_period = {
            label: (simulated, years) for label, simulated in levels[record].items()
        }
        plots.plot_equal_levels(by_period, dam, ax).set(
            title=f"{years}-year level", ylabel=""
        )
    plots.plot_equal_levels(cases, dam, axes[0]).set_title("Whole record")
    page.figure(
        figure,
        page.slug(record, "levels"),
        f"Floods of equal level at {name}, for {size}. Every flood on a curve lifts the lake equally, and "
        f"the dots are synthetic floods near it.{ON_LEAF}",
        alt="Contours of lake level in the plane of peak and volume, by return period and by period.",
        rebuilds="suriano figure 8, 9",
    )
    rows = {}
    for label, simulated in levels[record].items():
        pairs = simulated.pairs(20)
        rows[label] = {
            f"{years}-year (m)": simulated.level(years) for years in (20, 50, 100)
        }
        for part in "peak", "volume":
            rarity = [
                1 / (getattr(simulated, part) >= x).mean()
                for x in pairs[part].agg(["min", "max"])
            ]
            rows[label][f"T of {part}"] = " to ".join(
                f"{years:.0f}" for years in rarity
            )
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Period")
    page.table(
        table,
        page.slug(record, "by-period"),
        f"Lake levels at {name}. The last two columns give the return periods, in years, of the peak alone "
        f"and of the volume alone, among the floods that reach the 20-year level.{ON_LEAF}",
        digits=2 if whole.level(20) - dam.crest > 0.5 else 3,
    )
    rise = table["100-year (m)"] - dam.crest
    page.say(
        f"On the whole record the lake rises {number(rise.iloc[0])} m once in a century. "
        + (
            f"Each period alone would say {listing(map(number, rise.iloc[1:]))} m. "
            if len(rise) > 1
            else ""
        )
        + f"The 20-year level comes from peaks whose own return periods run from {table.iloc[0, 3]} years, "
        "so no one flood is the 20-year flood."
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    leaf = daily[0]
    rain = leaf.rainfall.groupby(
        leaf.rainfall.index.year - (leaf.rainfall.index.month < flood_year_start(leaf))
    )
    rows = {
        label: {
            "Rain (mm a year)": rain.sum()[part.index].mean(),
            "Mean peak (m³/s)": part.mean(),
        }
        for label, part in periods[leaf].items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Period")
    page.say(
        "The paper backs its change point with a physical cause: a map, from another report, of rainfall "
        "belts that moved. The map's data are not given, so it cannot be redrawn. The same question can be "
        f"put to the Leaf River. Its rain changed by {table.iloc[2, 0] / table.iloc[1, 0] - 1:+.0%} between "
        f"the periods, and its mean peak by {table.iloc[2, 1] / table.iloc[1, 1] - 1:+.0%}."
    )
    page.table(
        table,
        "rainfall",
        f"Rain and floods on the Leaf River in each period.{ON_LEAF}",
        rebuilds="suriano figure 10",
    )

# %% [markdown]
# ## Where the method misleads
#
# - **Many floods are not many years.** The simulation repeats what the observed floods taught it,
#   and they are one a year. A split leaves fewer still, so two periods differ even when nothing changed.
# - **The tests take years as independent.** A river with long wet and dry runs shows false jumps and
#   trends. Hamed and Rao's correction removes only some of them. Look for a physical cause.
# - **The law decides the tail.** Laws that fit the record equally well part company beyond it. Real
#   spillways are checked against floods far rarer than any shown here.
# - **A daily mean is not the peak.** On a small basin the flow can be several times higher for an hour.
# - **The flood is a sketch.** It has one peak, it meets a lake exactly at its crest, and its scatter is
#   the same for small floods as for large. The year's highest peak may not be its largest volume.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** Six annual peaks are 3, 1, 2, 8, 9, 7. Find the Mann-Kendall score and Pettitt's
# largest $|U_t|$ by hand. The jump looks obvious. Is it significant?

# %% [markdown] tags=["solution"]
# Of the 15 pairs, 11 rise and 4 fall, so $M = 7$. With the cut after the third year, all nine
# comparisons agree and $|U_3| = 9$, the most that six values allow. Even that is not significant:
# one shuffle in ten puts the three largest values together at one end. The formula, which is rough
# for so short a series, gives a larger p-value still.

# %% tags=["solution"]
six = [3, 1, 2, 8, 9, 7]
print(f"M = {mann_kendall(six).s}, |U| = {pettitt(six).k}, p = {pettitt(six).p:.2f}")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Route the sharp and the long flood through lakes of 1, 10 and 100 km², with the same
# weir. Which flood governs each lake?

# %% tags=["solution"]
for area in 1, 10, 100:
    sharp, long = highest_level([800, 400], [60, 240], Spillway(width=50, area=area))
    print(f"{area:>3} km²: sharp flood {sharp:.2f} m, long flood {long:.2f} m")

# %% [markdown] tags=["solution"]
# A small lake stores little, so the peak governs. A large lake fills before much can leave, so the
# volume does. The design flood depends on the dam as well as on the river.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** Draw 200 records of 40 peaks from one unchanging lognormal law. Split each at its
# likeliest change and apply the likelihood ratio at 5%. How often does it find two periods? Would you
# discard the older half of a record on this evidence?

# %% tags=["solution"]
false_alarms = {"at the likeliest change": 0, "in the middle": 0}
for sample in stats.lognorm(0.5).rvs((200, 40), random_state=seed):
    likeliest = min(max(pettitt(sample).position, 8), 32)
    for place, cut in zip(false_alarms, [likeliest, 20], strict=True):
        false_alarms[place] += likelihood_ratio(sample[:cut], sample[cut:]).p < 0.05
for place, count in false_alarms.items():
    print(f"Split {place}: {count / 200:.0%}")

# %% [markdown] tags=["solution"]
# A split fixed in advance raises about the promised share of false alarms. A split chosen because it
# looks best raises several times as many. Trust Pettitt's own p-value, which allows for the search,
# and ask for a cause. If doubt remains, design for the worse period.

# %% tags=["remove-input"]
page.references("suriano", "hamed1998", "mediero2010", "sloto1996")
