# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
spillway = None  # or your own: {"width": 50, "area": 20, "area_slope": 1.5, "crest": 100}, in m and km²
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
# A flood finds the lake full to the crest of its spillway. Water leaves only as the lake rises, so
# the lake stores the top of the flood and lets it out later. This is *routing*.
#
# Take a weir 50 m wide that passes $100\,h^{3/2}$ m³/s at a head of $h$ metres, and a lake of
# 30 km². Two limits are easy by hand. With no lake the weir must pass the whole peak. With no weir
# the lake must hold the whole volume.
#
# | Flood | Peak (m³/s) | Volume (hm³) | Rise with no lake (m) | Rise with no weir (m) |
# |:--|--:|--:|--:|--:|
# | Sharp | 800 | 60 | 4.0 | 2.0 |
# | Long | 400 | 240 | 2.5 | 8.0 |
#
# The true rise is below both limits. Which flood lifts the lake more?

# %%
from hydrolib.events.routing import Spillway, highest_level, route_flood

weir = Spillway(width=50, area=30)
sharp, long = highest_level(peak=[800, 400], volume=[60, 240], spillway=weir)
print(f"Sharp flood: {sharp:.2f} m. Long flood: {long:.2f} m.")

# %% tags=["remove-input"]
figure, axes = panels(2, height=2.7, sharex=True, sharey=True)
for ax, (name, *flood) in zip(
    axes, [("Sharp", 800, 60), ("Long", 400, 240)], strict=True
):
    routed = route_flood(*flood, weir)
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
# The flood with half the peak lifts the lake more. So a return period belongs to the level, and to
# find it we need the peak and the volume together (Mediero and others, 2010).
#
# ## The equations
#
# **A jump.** Pettitt's test cuts $n$ annual values after year $t$ and compares every value before
# the cut with every value after it:
#
# $$
# U_t = \sum_{i \le t} \sum_{j > t} \operatorname{sign}(x_i - x_j), \qquad
# P(t) = 1 - \exp\!\left(\frac{-6\,U_t^2}{n^3 + n^2}\right).
# $$
#
# The likeliest change is where $P(t)$ is largest, and the two-sided p-value is $2(1 - P)$ there.
#
# **A trend.** The Mann-Kendall score counts the rising pairs less the falling ones. With no trend
# it is nearly normal about zero:
#
# $$
# S = \sum_{i < j} \operatorname{sign}(x_j - x_i), \qquad
# \sigma_S^2 = \frac{n(n-1)(2n+5)}{18}, \qquad z = \frac{S - \operatorname{sign} S}{\sigma_S}.
# $$
#
# Ties reduce the variance. Runs of wet and dry years raise it, which Hamed and Rao (1998) allow for.
# The size of the trend is *Sen's slope*, the median slope of all pairs.
#
# **A law for the peak.** The gamma, lognormal, Weibull and generalised extreme value (GEV) laws are
# fitted by maximum likelihood, with the GEV's shape kept within ±0.5. With $k$ parameters and
# log-likelihood $\ell$, the best has the least $\mathrm{AIC} = 2k - 2\ell$ or
# $\mathrm{BIC} = k \ln n - 2\ell$. If one law serves two periods, the likelihood ratio
# $\Lambda = 2(\ell_1 + \ell_2 - \ell_{\text{whole}})$ follows $\chi^2$ with $k$ degrees of freedom.
#
# **The level.** Draw a peak $Q$ from its law, and a volume $V = aQ + b + \varepsilon$ with normal
# scatter. Shape them as a triangle $I(t)$ that lasts $2V/Q$ and rises for 1/2.67 of that time. A lake
# of area $A$ behind a weir of width $B$ and coefficient $C$ then obeys
#
# $$
# A(h)\,\frac{dh}{dt} = I(t) - C B\,h^{3/2}.
# $$
#
# Do this for $N$ synthetic years. The $i$-th lowest of the $N$ levels has the return period
# $T = (N + 1)/(N + 1 - i)$.

# %%
from hydrolib import mann_kendall, pettitt
from hydrolib.events.design_flood import fit_floods, flood_levels
from hydrolib.events.flood_laws import choose_law, likelihood_ratio, split_periods
from hydrolib.events.floods import annual_floods, annual_peaks, flood_year_start

# %% [markdown] tags=["book-only"]
# ## The paper's river: the Bermejo
#
# The paper studies the Bermejo at Pozo Sarmiento, in Argentina, from 1940 to 2011. It splits the
# record after 1970. The daily flows were never printed, but the fitted laws were, and for 1971–2011
# so was the line of volume on peak. With the spillway of the planned Zanja del Tigre dam, that is
# enough to run its simulation again.

# %% tags=["book-only"]
bermejo = flood_levels(suriano.flood_model(), suriano.SPILLWAY, simulated_years, seed)

# %% tags=["book-only", "remove-input"]
if page.published:
    laws = {period: suriano.peak_law(period) for period in suriano.YEARS}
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
        f"The 100-year peak rose from {number(laws[suriano.EARLY].isf(0.01))} to "
        f"{number(laws[suriano.LATE].isf(0.01))} m³/s between the periods. The likelihood ratio is "
        f"{test['Λ']:.2f}, far above the 5% limit of {test['Critical value']:.2f}, so one law does not "
        "serve both."
    )
    figure, (ax,) = panels(height=3.6)
    cases = {f"{years} years": (bermejo, years) for years in (10, 20, 50, 100)}
    plots.plot_equal_levels(cases, suriano.SPILLWAY, ax)
    page.figure(
        figure,
        "bermejo-levels",
        "Floods of 1971–2011 that lift the lake to the same level. The crest is at 64 m. The 50- and "
        "100-year curves are all that the print allows of the paper's Figures 8 and 9.",
        alt="Four falling contours of lake level in the plane of peak and volume.",
        rebuilds="suriano figure 7",
    )
    ranges = suriano.extremes(bermejo)
    page.say(
        f"The 20-year level is {bermejo.level(20):.2f} m. Floods with peaks from {number(ranges.iloc[1])} "
        f"to {number(ranges.iloc[0])} m³/s reach it, while their volumes stay between "
        f"{number(ranges.iloc[3])} and {number(ranges.iloc[2])} hm³. On so large a lake the volume decides, "
        f"as the paper concludes. The normal scatter gave {plural(bermejo.impossible, 'flood')} a negative "
        "volume; these count as years in which the lake does not rise."
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    page.table(
        suriano.trend_table(),
        "bermejo-trend",
        "Mann-Kendall test on the Bermejo. S is not printed: it is the whole number that best fits the "
        "print.",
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
        suriano.likelihood_table().drop(["μ", "σ"]).map(lambda value: number(value, 5)),
        "bermejo-likelihood",
        "Likelihood ratio on the Bermejo. It follows from the printed μ and σ.",
        fold=True,
        rebuilds="suriano table 3",
    )
    page.table(
        suriano.peak_return_periods().rename_axis("Flood"),
        "bermejo-marginal",
        "Return periods of the peaks that reach the 20-year level. The peaks are those the paper found.",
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
# starts in.

# %% tags=["remove-input"]
LEAST_FLOODS = 10
records = []
for record in [*page.records, *([read_record("leaf")] if page.published else [])]:
    found = annual_peaks(record).query("peak > 0")["peak"].nunique()
    if found >= LEAST_FLOODS:
        records.append(record)
    else:
        page.say(
            f"Flood statistics need at least {LEAST_FLOODS} nearly complete years with different peaks, "
            f"and {literal(record.name)} has {found}."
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
ON_LEAF = " The Leaf River stands in for the paper's Bermejo." if page.published else ""

# %%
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
        "Annual peaks with the medians of two periods, and Pettitt's probability of a change after each "
        f"year. Above the dashed line a change is significant at 5%.{ON_LEAF}",
        alt="For each river, peaks against time beside a curve of the probability of a change.",
        rebuilds="suriano figure 1",
    )
for record, jump in jumps.items():
    trend, changed = trends[record], min(jump.p, trends[record].p) < 0.05
    page.say(
        f"At **{literal(record.name)}** the flood year starts in "
        f"{MONTH_NAMES[flood_year_start(record) - 1]}. The likeliest jump comes after {jump.change}, from a "
        f"mean peak of {number(jump.mean_before)} to {number(jump.mean_after)} m³/s (p = "
        f"{number(jump.p, 2)}). Sen's slope is {number(trend.slope, 2)} m³/s a year (p = "
        f"{number(trend.p, 2)}). "
        + (
            "At the 5% level the peaks have changed."
            if changed
            else "Chance alone could give both."
        )
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    means = page.records[0].annual
    jump, plain, corrected = (
        pettitt(means),
        mann_kendall(means),
        mann_kendall(means, hamed_rao=True),
    )
    ratio = likelihood_ratio(means.loc[: jump.change], means.loc[jump.change + 1 :])
    page.printed(
        "The shift that the thesis noticed",
        "The thesis saw by eye that the annual means of Três Marias fall between 1952 and 1953, and put it "
        f"down to chance. Pettitt's test places the change after {jump.change}, from "
        f"{number(jump.mean_before)} to {number(jump.mean_after)} m³/s, with p = {number(jump.p, 2)}. The "
        f"likelihood ratio gives p = {number(ratio.p, 2)}. Mann-Kendall gives p = {number(plain.p, 2)}, or "
        f"{number(corrected.p, 2)} allowing for autocorrelation. The shift is "
        f"{'' if jump.p < 0.05 else 'not '}significant at 5% if the years are independent. No test on one "
        "record can tell a lasting change from a long dry run.",
    )

# %% [markdown]
# Like the paper, we now split each record at its likeliest change, provided that each part keeps
# eight different peaks. We do so even where the change is not significant, to see how far the
# answer moves. Each record takes the law with the least BIC, fitted to the years that had flow.

# %%
choices = {record: choose_law(series[series > 0]) for record, series in peaks.items()}

# %% tags=["remove-input"]
tests, scores = {}, {}
for record, choice in choices.items():
    for label, part in periods[record].items():
        plain, corrected = mann_kendall(part), mann_kendall(part, hamed_rao=True)
        row = {"S": plain.s, "z": plain.z, "p": plain.p, "p, Hamed-Rao": corrected.p}
        tests[record.name, label] = row | {"Slope (m³/s a year)": plain.slope}
    hundred_year = {
        name: law.isf(0.01 / (peaks[record] > 0).mean())
        for name, law in choice.laws.items()
    }
    scores[record.name] = choice.scores.assign(**{"100-year peak (m³/s)": hundred_year})
    _, *parts = (part[part > 0] for part in periods[record].values())
    verdict = "It is too short to split."
    if parts:
        ratio = likelihood_ratio(*parts, choice.by_bic)
        verdict = (
            f"The likelihood ratio is {number(ratio.statistic)} (p = {number(ratio.p, 2)}): "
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
        f"At {literal(record.name)} BIC picks the {choice.by_bic} law, {by_aic}. The four laws put the "
        f"largest {record.step} of a century between {number(min(hundred_year.values()))} and "
        f"{number(max(hundred_year.values()))} m³/s. {verdict}"
    )
if records:
    page.table(
        pd.DataFrame.from_dict(tests, orient="index").rename_axis(["River", "Period"]),
        "trend",
        "Mann-Kendall tests of the peaks in each period.",
        digits={"z": 2, "p": 3, "p, Hamed-Rao": 3},
        fold=True,
    )
    page.table(
        pd.concat(scores, names=["River"]),
        "laws",
        "The four laws of the peak.",
        digits=dict.fromkeys(["Log-likelihood", "AIC", "BIC"], 1),
        fold=True,
    )

# %% [markdown]
# ## From daily flows to lake levels
#
# A flood's volume needs a start and an end. The HYSEP method (Sloto and Crouse, 1996) marks each day
# that is the lowest of a window centred on it, and joins those days to get the *base flow*. The window
# is about $2A^{0.2}$ days for a basin of $A$ square miles. We let a flood run from the mark before its
# peak to the mark after, and count all its water, since the spillway must pass the base flow too.

# %%
floods = {record: annual_floods(record) for record in daily}
models = {r: fit_floods(floods[r].table, choices[r].by_bic) for r in daily}

# %% tags=["remove-input"]
if not daily:
    page.say(
        "This step needs a daily record with ten years of floods, and none was given."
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
        f"Base flow and direct flow at {name}.{ON_LEAF}",
        alt="A flood hydrograph over its base flow, and a bar for each year's peak split in two parts.",
        rebuilds="suriano figure 2",
    )
    days = (wet["end"].array.asi8 - wet["start"].array.asi8).mean()
    page.say(
        f"With a window of {found.window} days, the year's largest flood lasts {days:.0f} days on average "
        f"and carries {number(wet['volume'].mean())} hm³, of which "
        f"{percent(wet['direct'].sum() / wet['volume'].sum())} is direct flow."
        + found.area_assumed
        * " No basin area was given, so the window assumes 400 mm of runoff a year."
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
spillways, levels = {}, {}
for record in daily:
    table, law = floods[record].table, choices[record].by_bic
    illustration = Spillway.scaled_to(table["peak"].mean(), table["volume"].mean())
    spillways[record] = Spillway(**spillway) if spillway else illustration
    dam, levels[record] = spillways[record], {}
    for label, part in periods[record].items():
        model = fit_floods(table.loc[part.index], law)
        levels[record][label] = flood_levels(model, dam, simulated_years, seed)

# %% tags=["remove-input"]
for record in daily:
    name, colour, model = literal(record.name), page.colour(record), models[record]
    wet, whole = (
        floods[record].table.query("peak > 0"),
        next(iter(levels[record].values())),
    )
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
        f"The flood model of {name}, fitted to all the years with flow.{ON_LEAF}",
        alt="Four panels: fitted laws, a regression line, its residuals, and simulated with observed floods.",
        rebuilds="suriano figure 3-6",
    )
    normal = stats.kstest(residuals, stats.norm(0, model.scatter).cdf)
    page.say(
        f"Each extra m³/s of peak brings {number(model.slope)} hm³, with a correlation of "
        f"{number(wet['peak'].corr(wet['volume']), 2)} and a scatter of {number(model.scatter)} hm³. The "
        f"Kolmogorov-Smirnov test {'rejects' if normal.pvalue < 0.05 else 'does not reject'} a normal "
        f"scatter (p = {number(normal.pvalue, 2)}). Of the synthetic floods, "
        f"{percent(whole.impossible / simulated_years)} come out negative and leave the lake at its crest."
    )

# %% tags=["remove-input"]
for record in daily:
    name, dam, whole = (
        literal(record.name),
        spillways[record],
        next(iter(levels[record].values())),
    )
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
        f"Floods of equal level at {name}, for {size}.{ON_LEAF}",
        alt="Contours of lake level in the plane of peak and volume, by return period and by period.",
        rebuilds="suriano figure 8, 9",
    )
    rows = {}
    for label, simulated in levels[record].items():
        pairs = simulated.pairs(20)
        rows[label] = {
            f"{years}-year level (m)": simulated.level(years) for years in (20, 50, 100)
        }
        for part in "peak", "volume":
            rarity = [
                1 / (getattr(simulated, part) >= x).mean()
                for x in pairs[part].agg(["min", "max"])
            ]
            rows[label][f"T of the {part} (years)"] = " to ".join(
                f"{years:.0f}" for years in rarity
            )
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Period")
    page.table(
        table,
        page.slug(record, "by-period"),
        f"Lake levels at {name}. The last two columns give the return periods of the peak alone and of the "
        "volume alone, among the floods that reach the 20-year level.",
        digits=2,
    )
    rise = table["100-year level (m)"] - dam.crest
    page.say(
        f"On the whole record the lake rises {number(rise.iloc[0])} m once in a century. "
        + (
            f"Each period alone would say {listing(map(number, rise.iloc[1:]))} m. "
            if len(rise) > 1
            else ""
        )
        + f"The 20-year level comes from peaks whose own return periods run from {table.iloc[0, 3]} years."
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
        "Rain and floods on the Leaf River, in place of the paper's rainfall map.",
        rebuilds="suriano figure 10",
    )

# %% [markdown]
# ## Where the method misleads
#
# - **Many floods are not many years.** The simulation repeats what a few dozen observed floods
#   taught it. Splitting the record halves those, and two periods differ even when nothing changed.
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
# Of the 15 pairs, 11 rise and 4 fall, so $S = 7$. With the cut after the third year, all nine
# comparisons agree and $|U_3| = 9$, the most that six values allow. Even that is not significant:
# one shuffle in ten puts the three largest values together at one end. The formula, which is rough
# for so short a series, gives a larger p-value still.

# %% tags=["solution"]
six = [3, 1, 2, 8, 9, 7]
print(f"S = {mann_kendall(six).s}, |U| = {pettitt(six).k}, p = {pettitt(six).p:.2f}")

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
samples = stats.lognorm(0.5).rvs((200, 40), random_state=seed)
cuts = [min(max(pettitt(sample).position, 8), 32) for sample in samples]
for name, places in ("at the likeliest change", cuts), ("in the middle", [20] * 200):
    found = [
        likelihood_ratio(x[:cut], x[cut:]).p < 0.05
        for x, cut in zip(samples, places, strict=True)
    ]
    print(f"Split {name}: {sum(found) / len(found):.0%}")

# %% [markdown] tags=["solution"]
# A split fixed in advance raises about the promised share of false alarms. A split chosen because it
# looks best raises several times as many. Trust Pettitt's own p-value, which allows for the search,
# and ask for a cause. If doubt remains, design for the worse period.

# %% tags=["remove-input"]
page.references("suriano", "hamed1998", "mediero2010", "sloto1996")
