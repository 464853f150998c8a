# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
window = 7  # the days averaged for the annual minimum of a daily record
dry_share = 0.1  # a step is dry if its flow is among this lowest share of the record
seed = 0

# %% [markdown]
# # Droughts: how low, and for how long
#
# A town takes its water straight from a river, with no reservoir. How low will the river fall once
# in ten years? And once it is too low for the intake, how long will it stay there? Guevara Pérez
# gives a method for each question.
#
# You will learn to
#
# - fit a law to annual minima and read a low flow from it, with its confidence limits;
# - deal with years in which the river stops;
# - count dry spells, and test whether a long one is more likely to go on than a short one;
# - say what a monthly record hides.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib import InputError, mann_kendall, read_record
from hydrolib.events.low_flow_frequency import FITS
from hydrolib.plots import droughts as plots
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, month, number, percent, plural
from hydrolib.replication import guevara

page = Chapter("droughts", stations)
PERIODS = (2, 10, 50, 100)
FEWEST_SPELLS = 8

# %% [markdown]
# ## The idea
#
# A drought reaches a river through a chain of causes. One can model each link, and so forecast the
# coming weeks. The methods here ignore the causes and study only the last link. They give no dates,
# but they give odds for the life of a project.

# %% tags=["remove-input"]
figure, (ax,) = panels(height=0.8)
plots.draw_drought_chain(ax)
page.figure(
    figure,
    "chain",
    "From the weather to a low flow.",
    alt="Five boxes joined by arrows: dry weather, drier soil, less recharge, lower water table, low flow.",
    rebuilds="guevara figure A",
)

# %% [markdown]
# **How low.** Take the lowest flow of each year and sort them upwards. Of $n$ years, the $i$-th has
# about $p = i/(n+1)$ of all years at or below it. The river falls that low once in $T = 1/p$ years on
# average, the *return period*. If nine years give
#
# $$
# 1.1,\; 1.6,\; 1.9,\; 2.2,\; 2.4,\; 2.9,\; 3.3,\; 4.1,\; 5.2 ,
# $$
#
# then 1.1 is the ten-year low flow and 1.6 the five-year one. Anything rarer needs a fitted law.
#
# **How long.** Choose a threshold and call a day *dry* if its flow is below it. A *dry spell* is a
# run of dry days. With a threshold of 3, these eleven days hold three spells:
#
# | Flow | 5 | **2** | **1** | 4 | 6 | **2** | 3 | **1** | **1** | **2** | 7 |
# |:--|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|
# | Dry | 0 | 1 | 1 | 0 | 0 | 1 | 0 | 1 | 1 | 1 | 0 |

# %%
from hydrolib.events.dry_spells import dry_spells, fit_spell_series, spell_counts, wiser
from hydrolib.events.low_flow_frequency import annual_minima, fit_low_flows

dry_spells([5, 2, 1, 4, 6, 2, 3, 1, 1, 2, 7], threshold=3).lengths.tolist()

# %% [markdown]
# ## The equations
#
# ### Laws of the annual minimum
#
# A flow cannot be negative, so a law for the annual minimum $x$ needs a floor. In the **lognormal**
# law, $\ln x$ is normal and the floor is zero. The **Weibull** law has a floor $x_0$ of its own.
# The chance that a year's minimum exceeds $x$ is
#
# $$
# P = 1 - F(x) = \exp\left[-\left(\frac{x - x_0}{u - x_0}\right)^k\right] ,
# $$
#
# where $k$ sets the shape and $u$, the *characteristic drought*, is exceeded in $1/e$, or 37%, of the years.

# %% tags=["remove-input"]
figure, axes = panels(3, columns=3, height=2)
plots.draw_laws(axes)
page.figure(
    figure,
    "laws",
    "The two laws of annual minima, sketched.",
    alt="A lognormal density that starts at zero, a Weibull density that starts at its floor, and the "
    "Weibull probability of exceedance falling from one.",
    rebuilds="guevara figure 1-3",
)

# %% [markdown]
# Taking logarithms twice, with $y = \ln(-\ln P)$, gives a straight line:
#
# $$
# \ln(x - x_0) = \ln(u - x_0) + y/k .
# $$
#
# The paper's *graphical method* tries values of $x_0$ until the points line up. We let the
# computer find the straightest line, and also fit by *maximum likelihood*: the parameters under which the
# observed minima are most probable. Ninety per cent *confidence limits* show how far a limited
# record leaves the answer in doubt.
#
# If the river stops in a share $p_0$ of the years, the law $F$ is fitted to the other years. Then
# $p = p_0 + (1 - p_0)\,F(x)$, and the low flow is zero for every $T \ge 1/p_0$.
#
# ### Models of the dry spell
#
# **Wiser's model** (1967) remembers only yesterday. A dry day is followed by a wet one with
# probability $a$, and a wet day by a dry one with probability $b$. Every spell starts once and ends
# once, so $a$ is the number of spells over the number of dry days, and $b$ is the same over the wet
# days. In a record of $L$ days, the expected number of spells of exactly $\ell$ days is
#
# $$
# M(\ell) = \frac{b}{a + b}\,(1 - a)^{\ell-1}\,a\,[\,2 + (L - \ell - 1)\,a\,] .
# $$
#
# The **geometric series** applies the same idea to the $N$ spells that last at least $\ell_0$ days. Each
# goes on for another day with a fixed probability $q$, so $N q^{\,j}$ of them reach $\ell_0 + j$ days.
#
# In the **logarithmic series** (Meier, 1970) the chance of going on rises as the spell ages. The
# share of those spells that end on their $j$-th day, counting $\ell_0$ as the first, is
#
# $$
# \frac{-1}{\ln(1 - \theta)}\,\frac{\theta^j}{j} .
# $$
#
# Both $q$ and $\theta$ are chosen to give the observed mean length. On a monthly record, read months
# for days.

# %% [markdown] tags=["book-only"]
# ## The paper's example
#
# The paper takes its example from Eggers (1970) and does not name the river. It prints the annual
# minima and the number of spells of each length, but not the daily flows.

# %% tags=["book-only", "remove-input"]
if page.published:
    example = guevara.minima()
    page.table(
        guevara.ordered_minima(),
        "paper-minima",
        f"The paper's {len(example)} annual minimum daily flows, in order. Their mean is "
        f"{example.mean():.2f} m³/s and their standard deviation {example.std():.2f} m³/s.",
        digits=2,
        fold=True,
        rebuilds="guevara table 1",
    )
    four = {
        f"{law.capitalize()}, {method}": fit_low_flows(example, law, method)
        for law, method in FITS
    }
    drawn = {
        name: four[name]
        for name in ("Weibull, graphical", "Weibull, likelihood", "Lognormal, moments")
    }
    graphical = four["Weibull, graphical"]
    figure, (left, right) = panels(2)
    plots.plot_weibull_paper(graphical, left).set_title("Weibull paper")
    plots.plot_low_flow_frequency(drawn, ax=right, seed=seed).set_title(
        "Frequency curves"
    )
    left.legend()
    right.legend()
    page.figure(
        figure,
        "paper-fits",
        "The paper's minima. On the left, subtracting x₀ straightens them. On the right are the fitted laws, "
        "with the confidence limits of the Weibull law.",
        alt="Minima on a straight line after a shift, and three falling frequency curves.",
        rebuilds="guevara figure 4, 5",
    )
    table = pd.DataFrame(
        {
            name: {
                "Shape": fit.shape,
                "Floor x₀": fit.bound,
                "u or median": fit.characteristic,
            }
            | {f"T = {period}": fit.flow(period) for period in PERIODS[1:]}
            for name, fit in four.items()
        }
    ).T
    page.table(
        table.rename_axis("Fit"),
        "paper-fits",
        "Four fits to the paper's minima, with flows in m³/s. The lognormal shape is the standard deviation "
        "of the logarithms. The paper's own fitted values are not in its text.",
        digits=2,
    )
    _, lower, upper = graphical.limits(100, seed=seed).iloc[0]
    page.say(
        f"The 100-year low flow runs from {table['T = 100'].min():.2f} to {table['T = 100'].max():.2f} m³/s "
        f"across the fits. The Weibull law's 90% limits, {lower:.2f} to {upper:.2f} m³/s, are wider. "
        "The shortness of the record matters more than the choice of fit."
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    lengths = guevara.spell_lengths()
    chain, counted = wiser(lengths, guevara.DAYS), guevara.observed_spells()
    page.say(
        f"In {number(guevara.DAYS)} days the river fell below {guevara.THRESHOLD} m³/s {len(lengths)} times, "
        f"for {lengths.sum()} days in all. That gives $a$ = {chain.dry_to_wet:.3f} and "
        f"$b$ = {chain.wet_to_dry:.4f}."
    )
    page.table(
        counted,
        "paper-spells",
        "The paper's observed dry spells. Here d is the length. The running sum adds the column "
        "before it from the bottom up.",
        fold=True,
        rebuilds="guevara table 2",
    )
    first = counted.index[:18]
    page.table(
        pd.DataFrame(
            {"Wiser's model": chain.expected(first), "Observed": counted["spells"][:18]}
        ),
        "paper-wiser",
        "Spells of each length by Wiser's model.",
        digits={"Wiser's model": 1},
        fold=True,
        rebuilds="guevara table 3",
    )
    figure, axes = panels(2, sharey=True)
    for ax, shortest in zip(axes, guevara.SHORTEST, strict=True):
        both = [
            fit_spell_series(lengths, series, shortest)
            for series in ("geometric", "logarithmic")
        ]
        plots.plot_spell_lengths(lengths, both, ax=ax).set_title(
            f"Fitted to spells of {shortest} days or more"
        )
    axes[0].legend()
    page.figure(
        figure,
        "paper-series",
        "The paper's spells against the two series. On this scale the geometric series is a straight line.",
        alt="Observed counts curving away from a straight line and following the logarithmic series.",
    )
    right, as_printed = guevara.series_table(), guevara.series_as_printed()
    page.say(
        f"Wiser's model expects {chain.expected(1):.0f} one-day spells where there were "
        f"{counted['spells'][1]}. It expects {chain.expected(np.arange(30, 400)).sum():.1f} spells of 30 "
        f"days or more where there were {right['observed'][30]}. Real spells are more often very short or "
        "very long. The logarithmic series "
        f"from two days on expects {right['logarithmic, d ≥ 2'][30]:.1f} of those long spells."
    )
    shown = [
        *range(1, 26),
        *counted.index[(counted.index > 25) & (counted["spells"] > 0)],
    ]
    page.table(
        right.loc[shown].join(
            as_printed.iloc[:-3, 1:]
            .where(right.notna())
            .add_suffix(", paper's formula")
        ),
        "paper-series",
        "Spells of each length d or more, by the two series. The last four columns repeat the "
        "paper's errors.",
        digits=dict.fromkeys(right.columns[1:], 1),
        fold=True,
        rebuilds="guevara table 4",
    )
    page.printed(
        "Two errors in the printed series",
        "The paper's geometric exponent is one too high. From two days on it gives "
        f"{as_printed['geometric, d ≥ 2'][3]:.0f} spells of three days or more, where the series gives "
        f"{right['geometric, d ≥ 2'][3]:.0f}. Its logarithmic series starts at $\\ell_0$ but is "
        "fitted to whole "
        "spells, days before $\\ell_0$ included. From six days on it gives "
        f"{as_printed['logarithmic, d ≥ 6'][40]:.1f} spells of 40 days or more, where the series gives "
        f"{right['logarithmic, d ≥ 6'][40]:.1f}. Several equations are also misprinted; this chapter has "
        "the corrected forms.",
    )

# %% [markdown]
# ## How low the rivers fall
#
# Each year starts in the river's wettest month, so that no dry season is cut in two. A year that lacks
# more than 5% of its values is left out; nothing is filled in.

# %% tags=["remove-input"]
records = list(page.records)
if page.published:
    records.append(read_record("leaf"))
    page.say(
        "The two stations have only monthly flows. To show the daily methods we add the **Leaf River** in "
        "Mississippi. It is a different river, neither one of those stations nor the paper's."
    )

# %%
minima = {}
for record in records:
    length = window if record.step == "day" else 1
    minima[record] = annual_minima(record.flow, length)

# %% tags=["remove-input"]
fits, rows = {}, {}
for record, lows in minima.items():
    try:
        fits[record] = {
            law.capitalize(): fit_low_flows(lows, law)
            for law in ("weibull", "lognormal")
        }
    except InputError as error:
        stops = ""
        if zeros := (lows == 0).sum():
            reach = f"any return period above {np.ceil(10 * len(lows) / zeros) / 10:g} years"
            stops = (
                f" The minimum is zero in {zeros} of {plural(len(lows), 'year')}, which puts the low flow at "
                f"zero for {reach if zeros < len(lows) else 'every return period'}."
            )
        page.say(f"No law is fitted at **{literal(record.name)}**. {error}{stops}")
SPAN = {"day": f"{window}-day", "month": "monthly"}
if fits:
    figure, axes = panels(len(fits), columns=min(len(fits), 3))
    for ax, (record, both) in zip(axes, fits.items(), strict=True):
        plots.plot_low_flow_frequency(both, page.colour(record), ax, seed=seed)
        ax.set(
            title=record.name, ylabel=f"{SPAN[record.step].capitalize()} minimum (m³/s)"
        )
    axes[0].legend()
    page.figure(
        figure,
        "frequency",
        "Annual minima with the two laws fitted by likelihood. The limits are those of the Weibull law.",
        alt="Annual minimum flow falling with return period, with two fitted curves and a confidence band.",
    )
for record, both in fits.items():
    weibull, lognormal = both.values()
    limits = weibull.limits(PERIODS, seed=seed).set_axis(
        ["Weibull", "Lower limit", "Upper limit"], axis=1
    )
    rows[record.name] = limits.assign(Lognormal=lognormal.flow(PERIODS))
    flow, lower, upper = map(number, limits.loc[10])
    reading = [
        f"At **{literal(record.name)}**, {weibull.years} years put the ten-year {SPAN[record.step]} minimum "
        f"at **{flow} m³/s**, with 90% limits of {lower} and {upper}.",
        weibull.note,
    ]
    if weibull.zero_share:
        reading.append(
            f"The minimum is zero in {percent(weibull.zero_share)} of the years."
        )
    if weibull.flow(100):
        reading.append(
            f"At 100 years the Weibull law gives {number(weibull.flow(100))} m³/s and the lognormal "
            f"{number(lognormal.flow(100))}."
        )
    if (trend := mann_kendall(minima[record])).p < 0.05:
        reading.append(
            f"But the minima {'rise' if trend.s > 0 else 'fall'} over the record (Mann–Kendall test, at 5%), "
            "so one law may not describe all its years."
        )
    page.say(" ".join(filter(None, reading)))
if rows:
    page.table(
        pd.concat(rows, names=["Station", "Return period (years)"]),
        "low-flows",
        "Low flows in m³/s, with the 90% confidence limits of the Weibull law.",
        fold=True,
    )

# %% [markdown]
# For droughts of many months, the paper takes the driest windows that do not overlap. That is
# [Stall's method](low_flows.ipynb), which has its own chapter.
#
# ## How long they stay low
#
# The threshold should be the flow that the intake needs. Lacking that, we take the flow below which the
# river spends a small share of its time. If that is its lowest flow of all, such as zero, the days or
# months at that flow are the dry ones.

# %%
spells = {}
for record in records:
    flow = record.flow
    threshold = max(flow.quantile(dry_share), flow[flow > flow.min()].min())
    spells[record] = dry_spells(flow, threshold)

# %% tags=["remove-input"]
series, rows = {}, {}
for record, found in spells.items():
    if len(found.lengths) >= FEWEST_SPELLS and found.lengths.max() > 1:
        series[record] = [
            fit_spell_series(found.lengths, name)
            for name in ("geometric", "logarithmic")
        ]
if series:
    figure, axes = panels(len(series), columns=min(len(series), 3))
    for ax, (record, both) in zip(axes, series.items(), strict=True):
        plots.plot_spell_lengths(
            spells[record].lengths, both, record.step, page.colour(record), ax
        )
        ax.set_title(record.name)
    axes[0].legend()
    page.figure(
        figure,
        "spells",
        "The number of dry spells that reach each length, with the threshold at the lowest "
        f"{percent(dry_share)} of the flows.",
        alt="Counts of dry spells falling with length, beside the geometric and logarithmic series.",
    )
for record, found in spells.items():
    name, count = f"**{literal(record.name)}**", len(found.lengths)
    if not count:
        page.say(
            f"{name} never falls below {number(found.threshold)} m³/s, so it has no dry spell."
        )
        continue
    longest = found.to_frame().loc[found.lengths.argmax()]
    stops = record.flow.quantile(dry_share) == 0
    state = "with no flow" if stops else f"below {number(found.threshold)} m³/s"
    mean = f", lasting {number(found.lengths.mean(), 2)} {record.step}s on average. The longest"
    reading = (
        f"{name} has {plural(count, 'spell')} {state}{mean if count > 1 else '. It'} began in "
        f"{month(longest['first'])} and lasted {plural(longest['length'], record.step)}."
    )
    if found.cut:
        reading += f" A gap or an end of the record may have shortened {plural(found.cut, 'spell')}."
    if record not in series:
        page.say(
            f"{reading} A series needs {FEWEST_SPELLS} spells, some longer than one {record.step}."
        )
        continue
    geometric, logarithmic = series[record]
    rare, common = (fit.at_least(longest["length"]) for fit in series[record])
    lead = logarithmic.log_likelihood - geometric.log_likelihood
    verdict = "neither series is clearly the likelier"
    if abs(lead) > 2:  # one series is over seven times as likely as the other
        verdict = f"the {'logarithmic' if lead > 0 else 'geometric'} is the likelier"
    if lead < -2 and rare < 0.05:
        verdict += ", but it all but rules out the longest, which matters most"
    page.say(
        f"{reading} The geometric series expects {number(rare, 2)} spells as long as the longest, and the "
        f"logarithmic {number(common, 2)}. Over all the spells, {verdict}."
    )
    if found.steps >= found.lengths.sum() + len(found.lengths):
        chain, counts = wiser(found.lengths, found.steps), spell_counts(found.lengths)
        rows[record.name] = {
            "Step": record.step,
            "Dry to wet, a": chain.dry_to_wet,
            "Wet to dry, b": chain.wet_to_dry,
            "One-step spells expected": chain.expected(1).item(),
            "Observed": counts["exactly"][1],
        }
if rows:
    page.table(
        pd.DataFrame(rows).T.rename_axis("Station"),
        "wiser",
        "Wiser's model of each record. More one-step spells than it expects are a sign that a young spell "
        "ends more easily than an old one.",
        digits={"Dry to wet, a": 3, "Wet to dry, b": 3, "One-step spells expected": 0},
    )

# %% [markdown]
# ## What a monthly record hides
#
# A monthly mean blends the lowest days with any storm in the same month. So a monthly minimum
# overstates the flow an intake meets, and most spells shorter than a month are not seen at all.

# %% tags=["remove-input"]
monthly = [literal(record.name) for record in records if record.step == "month"]
if monthly:
    page.say(
        f"For {listing(monthly)} the daily and {window}-day minima, and spells counted in days, are "
        "left out: they need a daily record."
    )
rows = {}
for record in records:
    if record.step != "day":
        continue
    means = record.flow.groupby(record.flow.index.asfreq("M")).agg(
        lambda days: days.mean(skipna=False)
    )
    if not means.count():
        continue
    by_span = {
        plural(days, "day"): annual_minima(record.flow, days)
        for days in sorted({1, window, 30})
    }
    common_years = pd.DataFrame(
        by_span | {"Calendar month": annual_minima(means)}
    ).dropna()
    if common_years.empty:
        continue
    rows[record.name] = common_years.median()
    daily, by_month = rows[record.name].iloc[[0, -1]]
    seen = dry_spells(means, spells[record].threshold)
    page.say(
        f"The daily record of **{literal(record.name)}** can be read both ways. Its median annual minimum is "
        f"{number(daily)} m³/s by the day and {number(by_month)} m³/s by the month. The days show "
        f"{plural(len(spells[record].lengths), 'dry spell')}, and the months {len(seen.lengths)}."
    )
if rows:
    page.table(
        pd.DataFrame(rows).T.rename_axis("Station"),
        "spans",
        "The median annual minimum in m³/s, by the span averaged.",
    )

# %% [markdown]
# ## Where the method misleads
#
# - **The floor is not a guarantee.** The Weibull $x_0$ is the least certain parameter, and it
#   depends mostly on one or two years. Rivers do fall below it.
# - **The limits trust the law.** They allow for a short record, but not for a wrong law, a trend, or
#   dry years that come in runs. They are also too narrow for rare flows when the true floor is zero.
# - **Low flows are the worst measured.** Weed, a shifting bed or an intake upstream can change them by
#   more than the weather does.
# - **One wet day splits a drought in two.** The spells then look short, though the river never
#   recovered. A reservoir feels the summed shortfall, which the [sequent peak](sequent_peak.ipynb) counts.
# - **The spell models have no seasons.** Where a wet season always ends the drought, they allow spells
#   that cannot happen.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** In 100 days there are four dry spells, of 1, 2, 3 and 14 days. Find Wiser's $a$ and $b$.
# Under his model, what is the chance that a spell lasts 14 days or more?

# %% [markdown] tags=["solution"]
# There are 20 dry days and 80 wet ones, so $a = 4/20$ and $b = 4/80$. A spell has to go on 13 times,
# which has the probability $0.8^{13}$.

# %% tags=["solution"]
chain = wiser([1, 2, 3, 14], steps=100)
a, b = chain.dry_to_wet, chain.wet_to_dry
print(f"a = {a}, b = {b}, chance = {(1 - a) ** 13:.1%}")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Fit the lognormal law to the nine minima at the start of this chapter. Then add three
# years in which the river stopped. What happens to the two-year and the five-year low flow?

# %% tags=["solution"]
nine = [1.1, 1.6, 1.9, 2.2, 2.4, 2.9, 3.3, 4.1, 5.2]
for sample in (nine, [*nine, 0, 0, 0]):
    two, five = fit_low_flows(sample, "lognormal").flow([2, 5])
    print(f"{len(sample)} years: two-year {two:.2f}, five-year {five:.2f}")

# %% [markdown] tags=["solution"]
# The river now stops in a quarter of the years, which is more often than one in five. Dropping the
# zeros because they have no logarithm would promise water that is not there.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** A town on the paper's river needs 0.75 m³/s and accepts a shortage once in 50 years.
# Fit the Weibull law to `guevara.minima()`. Would you approve an intake with no storage?

# %% tags=["solution"]
flow, lower, upper = fit_low_flows(guevara.minima()).limits(50, seed=seed).iloc[0]
print(f"50-year low flow: {flow:.2f} m³/s, 90% limits {lower:.2f} to {upper:.2f}")

# %% [markdown] tags=["solution"]
# The estimate passes, but the demand lies well inside its limits, and it would leave almost nothing in
# the river. The record cannot show that the target is met. A small storage or a second source would
# cover the doubt.

# %% tags=["remove-input"]
page.references("guevara", "eggers1970", "meier1970", "wiser1967")
