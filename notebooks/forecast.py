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
# # Inflow forecast (Domínguez Calle)
#
# Once a dam is built the question changes. Its operator must decide how much to release now, and
# wants to know how little may come next month. A common rule assumes each month's lowest flow on
# record. That ignores whether the basin is wet or dry today. Domínguez Calle (2004) forecasts the
# whole probability density of the inflow instead, and reads the low flow from it.
#
# You will learn to
#
# - forecast next month's flow by treating the basin as one leaking tank;
# - judge a forecast against two that cost nothing;
# - carry a probability density forward with the Fokker-Planck-Kolmogorov equation;
# - read Q95, the flow exceeded with 95% probability, and check that it keeps its promise.

# %% tags=["remove-input"]
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrolib import read_record
from hydrolib.errors import TooShort
from hydrolib.events.kernel import LEAST_YEARS, RAIN_FORECASTS, fit_kernel, rain_supply
from hydrolib.plots import forecast as plots
from hydrolib.plots.style import PALETTE, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, month, number, percent, plural
from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.replication import dominguez

page = Chapter("forecast", stations)

# %% [markdown]
# ## The idea
#
# A basin drains like a tank: the fuller it is, the faster it flows. So next month's flow is a share
# of this month's, plus a share of the coming rain. Say half the flow carries over, and a fifth of
# the rain runs off within its month. Start from 100 m³/s, with rain in m³/s over the basin:
#
# | Month | 1 | 2 | 3 |
# |:--|--:|--:|--:|
# | Rain | 0 | 300 | 100 |
# | A fifth of the rain | 0 | 60 | 20 |
# | Half of last month's flow | 50 | 25 | 42.5 |
# | Flow | **50** | **85** | **62.5** |
#
# This rule is the *kernel*. No basin follows it exactly, so we picture the real flow as the kernel
# plus *white noise*: random pushes, each independent of the last. Many futures then fan out from the
# same start. Their *density* says how thickly they lie at each flow.

# %% tags=["remove-input"]
time = np.arange(48)
smooth = 100 + 50 * np.sin(2 * np.pi * time / 12)
noise = np.random.default_rng(seed).normal(0, 15, len(time))
figure, axes = panels(3, columns=3, height=2, sharey=True)
parts = {"Flow": smooth + noise, "= deterministic part": smooth, "+ white noise": noise}
for ax, (title, values) in zip(axes, parts.items(), strict=True):
    ax.plot(time, values)
    ax.set(title=title, xlabel="Time", xticks=[], yticks=[0])
page.figure(
    figure,
    "parts",
    "A random process as the sum of two parts. This is a sketch, not data.",
    alt="A ragged seasonal curve, shown as a smooth wave plus noise about zero.",
    rebuilds="dominguez figure 2",
)

# %% [markdown]
# ## The equations
#
# **The kernel.** Let $P$ be the rain, $k$ the share of it that runs off in the end, and $k\tau$ the
# time that water stays in the tank. The tank, and its step of one month, are
#
# $$
# \tau \frac{dQ}{dt} + \frac{Q}{k} = P, \qquad Q_{t+1} = \frac{k\tau\,Q_t + k\,P_{t+1}}{1 + k\tau}.
# $$
#
# The table above has $k = 0.4$ and $\tau = 2.5$ months. The coming rain $P_{t+1}$ is unknown, so it
# needs a forecast of its own, made from the calendar month's mean $\bar P_{t+1}$ and recent rain:
#
# | Rain forecast | Stands for $P_{t+1}$ |
# |:--|:--|
# | mean | $\bar P_{t+1}$ |
# | mean and last month | $\tfrac12 \bar P_{t+1} + \tfrac12 P_t$ |
# | mean and last two | $\tfrac12 \bar P_{t+1} + \tfrac14 P_t + \tfrac14 P_{t-1}$ |
# | observed | the true $P_{t+1}$: a perfect forecast, known only in hindsight |
#
# **Skill.** Let $\sigma_\Delta$ be the standard deviation of the flow's changes from month to month.
# The *error ratio*, which the paper writes $S/\sigma_\Delta$, is the root mean square of the errors
# divided by $\sigma_\Delta$. Lower is better. *Persistence*, the forecast that nothing will change,
# scores 1. The paper asks for 0.8 or less, and for 80% of hits. A *hit* is an error within
# $0.674\,\sigma_\Delta$, or by another rule within 30% of the flow. We add a second free rival,
# *climatology*, which always forecasts the calendar month's mean.
#
# **The density.** Write the tank as $dQ/dt = -cQ + N$, with a rate of drainage $c = 1/(k\tau)$ and a
# supply $N = P/\tau$. Add white noise to each. Its *intensity*, $G_c$ or $G_N$, is the variance that
# it builds up in a month, and $G_{cN}$ is the covariance of the two. The density $f(Q, t)$ then obeys
# the Fokker-Planck-Kolmogorov equation (Gardiner, 1985):
#
# $$
# \frac{\partial f}{\partial t} = -\frac{\partial (A f)}{\partial Q}
# + \frac12 \frac{\partial^2 (B f)}{\partial Q^2},
# $$
#
# $$
# A = -\left(c - \tfrac12 G_c\right) Q + N - \tfrac12 G_{cN}, \qquad B = G_c Q^2 - 2 G_{cN} Q + G_N .
# $$
#
# The drift $A$ slides the density towards the flow that the rain can sustain. The diffusion $B$
# spreads it. The solver cuts the range of $Q$ into cells and passes probability between neighbours.
# An end of the range is *reflecting* if no probability can cross it, and *absorbing* if what reaches
# it is lost.
#
# Here a narrow density at 200 m³/s meets a supply that can sustain about $N/c = 400$ m³/s.

# %%
from hydrolib.events.fokker_planck import Density, NoisyReservoir, evolve

start = Density.gamma(edges=np.arange(-500, 3001, 10), mean=200, sd=40)
basin = NoisyReservoir(c=1, n=400, g_c=0.1, g_n=8000, g_cn=-10)
later = {months: evolve(start, basin, months) for months in (1, 12)}

# %% tags=["remove-input"]
figure, (left, right) = panels(2, height=2.8)
for (months, density), style in zip(
    ({0: start} | later).items(), [":", "-", "--"], strict=True
):
    left.plot(density.centres, density.pdf, style, label=f"Month {months}")
left.set(
    xlabel="Flow (m³/s)",
    ylabel="Density (per m³/s)",
    xlim=(0, 900),
    title="The density moves and spreads",
)
left.legend()
q95 = later[1].exceeded(0.95)
right.plot(later[1].edges, 1 - later[1].cdf, color=PALETTE[1])
right.plot([0, q95, q95], [0.95, 0.95, 0], ":", color=PALETTE[0])
right.annotate("Q95", (q95, 0.02), xytext=(4, 0), textcoords="offset points")
right.set(
    xlabel="Flow (m³/s)",
    ylabel="Probability of exceeding",
    xlim=(0, 900),
    title="Reading Q95 in month 1",
)
page.figure(
    figure,
    "density",
    "From a density to a low flow. Sum the density from above, and read the flow at 95%.",
    alt="Three densities that shift right and flatten, and an exceedance curve with Q95 marked.",
    rebuilds="dominguez figure 5",
)
page.say(
    f"After one month the mean is {number(later[1].mean)} m³/s and Q95 is {number(q95)} m³/s. After twelve "
    f"the start is forgotten, and Q95 has settled at {number(later[12].exceeded(0.95))} m³/s."
)

# %% tags=["book-only", "remove-input"]
if page.published:
    rows = {}
    for cell in 20, 10, 5:
        coarse = Density.gamma(np.arange(-500, 3001, cell), 200, 40)
        ours = evolve(coarse, basin, 12)
        theirs = dominguez.weighted_scheme(coarse, basin, 12)
        rows[cell] = {
            "Probability left, this book": ours.mass.sum(),
            "Probability left, the paper": theirs.mass.sum(),
            "Q95, this book (m³/s)": ours.exceeded(0.95),
            "Q95, the paper (m³/s)": theirs.exceeded(0.95),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Cell (m³/s)")
    page.table(
        table,
        "schemes",
        "This book's solver and the paper's on the same example, after twelve months. The paper's Q95 is "
        "read from the probability that is left.",
        digits=dict.fromkeys(table.columns[:2], ".0%"),
    )
    page.printed(
        "The paper's scheme and its misprints",
        "The solver here moves probability from cell to cell, so none is lost and no cell goes negative. "
        "The paper's equation 16 takes a one-sided difference at each node, and does not say how the side "
        f"is chosen. If each node looks to the side that its drift comes from, it loses "
        f"{percent(1 - table.iloc[1, 1])} of the "
        "probability in a year on cells of 10 m³/s, at the flow where the drift changes sign.\n\nEquations "
        "6, 7, 11 and 18 are misprinted, and the paper does not give $A$ or $B$; those above are derived "
        "here. Equations 21 to 23 have lost the bars that mark a mean, so our three rain forecasts are a "
        "reading of them. Equations 24 and 25 name functions that are never defined, and are left out.",
    )

# %% [markdown]
# ## The kernel on real rivers
#
# We fit $k$ and $\tau$ on the first half of each record, and judge the forecasts on the second half.
# Months that were filled in take no part in either.

# %% tags=["remove-input"]
variants = {}
long_enough = page.require(years=LEAST_YEARS, method="Fitting and judging a forecast")
for record in [*long_enough, *([read_record("leaf")] if page.published else [])]:
    options = ["mean"] if rain_supply(record) is None else RAIN_FORECASTS
    try:
        variants[record] = {rain: fit_kernel(record, rain) for rain in options}
    except TooShort as error:
        page.say(literal(error))
records = list(variants)
if page.published:
    page.note(
        "A different river",
        "The paper forecasts the inflow to the Betania reservoir in Colombia. It prints neither that "
        "record nor any fitted parameter, so **none of its results can be recomputed**. We show its tables "
        "and figures on the **Leaf River**, thought to be the gauge near Collins, Mississippi, which has "
        "daily flow and rainfall. Its numbers are not Betania's.",
    )
ON_LEAF = (
    " The Leaf is a different river from the one that feeds Betania." * page.published
)
rainy = [record for record in records if "observed" in variants[record]]
daily = [record for record in records if record.step == "day"]
if rainless := [literal(record.name) for record in records if record not in rainy]:
    page.say(
        f"There is no usable rainfall for {listing(rainless)}. The calendar month's mean flow drives the "
        "kernel in its place, and the comparison of rain forecasts is left out."
    )
if records:
    figure, axes = panels(len(records), columns=min(len(records), 3), height=2.5)
    for ax, record in zip(axes, records, strict=True):
        plots.plot_realisations(record, page.colour(record), ax).set_title(record.name)
    page.figure(
        figure,
        "realisations",
        f"Each year's monthly flows, as one run of the same random process. "
        f"The heavy line is their mean.{ON_LEAF}",
        alt="For each river, a bundle of twelve-month flow curves around their mean.",
        rebuilds="dominguez figure 1",
    )

# %% [markdown]
# Climatology forecasts the same mean curve every year. The kernel also looks at last month's flow,
# which helps if a river that is above its mean tends to stay there.

# %%
from hydrolib.events.kernel import fit_kernel

kernels = {record: fit_kernel(record, rain="mean") for record in records}

# %% tags=["remove-input"]
for record, kernel in kernels.items():
    name, tried = literal(record.name), {"Kernel": kernel}
    if record in rainy:
        tried = {f"Kernel: {rain}": one for rain, one in variants[record].items()}
        tried["Kernel: no rain data"] = fit_kernel(replace(record, rainfall=None))
    rows = {
        label: {**one.skill().loc["kernel"], "k": one.k, "τ (months)": one.tau}
        for label, one in tried.items()
    }
    skill = kernel.skill()
    rows |= skill.drop("kernel").rename(str.capitalize).to_dict("index")
    page.table(
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Forecast"),
        page.slug(record, "skill"),
        f"Skill of one-month forecasts at {name}"
        + (f", for each forecast of the rain.{ON_LEAF}" if record in rainy else "."),
        digits=dict.fromkeys(skill.columns[1:], ".0%") | {"Error ratio": 2, "k": 2},
        rebuilds="dominguez table 1" if record in rainy else None,
    )
    ratio, hits = skill["Error ratio"].round(2), skill.iloc[0, 1:].max()
    rival = ratio.drop("kernel").idxmin()
    lead = round(ratio[rival] - ratio["kernel"], 2)
    verdict = (
        "beats" if lead > 0.02 else "loses to" if lead < -0.02 else "is level with"
    )
    text = (
        f"At **{name}**, {percent(kernel.carry_over)} of a month's flow carries over. "
        f"{'With mean rain the' if record in rainy else 'The'} kernel {verdict} {rival}, the better free "
        f"forecast, at {ratio['kernel']:.2f} against {ratio[rival]:.2f}. It "
        f"{'meets' if ratio['kernel'] <= 0.8 else 'misses'} the paper's limit of 0.8, and "
        f"{'reaches' if round(hits, 2) >= 0.8 else 'falls short of'} 80% of hits."
    )
    if record in rainy:
        knowing, without = (
            rows[f"Kernel: {rain}"]["Error ratio"]
            for rain in ("observed", "no rain data")
        )
        text += (
            f" Knowing the coming rain, it would score {knowing:.2f}. Driven by the calendar month's mean "
            f"flow instead of rain, it scores {without:.2f}."
        )
        if without < ratio["kernel"] - 0.02:
            text += " Mean rain may be the poorer guide because the share that runs off varies by season."
    if not (record in rainy and record.area):
        text += " Without both rain and basin area, $k$ is only a scale, not the share that runs off."
    page.say(text)

# %% [markdown]
# ## Forecasting the density
#
# The solver needs a density to start from. For a daily record it is a gamma law with the mean and
# spread of the past month's daily flows, and the forecast is then the law of next month's *daily*
# flows. For a monthly record it is a narrow gamma law about the past month's flow, with a spread of
# 10% for gauging error.
#
# The drift is set so that the mean follows the kernel. We keep one noise, $G_c$, fitted on the first
# half of the record. It scales with the flow, so no forecast flow is ever negative.

# %%
from hydrolib.events.forecast import fit_forecast

forecasts = {record: fit_forecast(record, rain="mean") for record in records}
hindsight = {record: fit_forecast(record, rain="observed") for record in rainy}

# %% tags=["remove-input"]
for record in daily:
    forecast = forecasts[record]
    flows = record.monthly[forecast.judged]
    typical = (flows - flows[flows > 0].quantile(0.75)).abs().idxmin()
    figure, axes = panels(2, height=2.5)
    plots.plot_initial(forecast, typical, page.colour(record), axes)
    page.figure(
        figure,
        page.slug(record, "initial"),
        f"A starting density: the daily flows of {month(typical)} at {literal(record.name)} and their gamma "
        f"law, cumulated and as a histogram.{ON_LEAF}",
        alt="A month's daily flows as a distribution function and as a histogram, each with a gamma law.",
        rebuilds="dominguez figure 4",
    )
if records:
    figure, axes = panels(len(records), columns=1, height=2.1)
    for ax, record in zip(axes, records, strict=True):
        plots.plot_forecasts(forecasts[record], page.colour(record), ax=ax).set_title(
            record.name
        )
    page.figure(
        figure,
        "forecasts",
        f"One-month forecasts at the end of each record, made without knowing the coming rain. The band "
        "runs from Q95 up to Q5, the flow exceeded with 5% probability, and should hold nine flows in "
        f"ten.{ON_LEAF}",
        alt="Observed and forecast monthly flows against time, inside a grey band.",
        rebuilds="dominguez figure 3",
    )
for record, forecast in forecasts.items():
    kept = forecast.exceedance(0.95)
    verdict = "about right" if kept <= 0.98 else "on the safe side"
    verdict = verdict if kept >= 0.92 else "too high to rely on"
    fitted, judged = forecast.kernel.months.groupby("judged")["flow"].mean()
    dry = (record.flow.dropna() == 0).mean()
    page.say(
        f"At **{literal(record.name)}** the flow was at or above the forecast Q95 in {percent(kept)} of the "
        f"{record.step}s judged, so Q95 is {verdict}. The mean flow of those years was "
        f"{judged / fitted:.0%} of that in the years fitted."
        + (
            f" The river is dry in {percent(dry)} of its {record.step}s; the tank never is."
            if dry > 0.01
            else ""
        )
    )

# %% [markdown]
# The paper checks the whole density. It compares each month's daily flows with their forecast by
# three tests of fit, and counts the months that pass. Kolmogorov's test takes the widest gap between
# the two distribution functions, Smirnov's the mean squared gap, and Pearson's the counts of days in
# five equally likely classes. A right forecast should fail a test at the 5% level one month in twenty.

# %% tags=["remove-input"]
if monthly := [literal(record.name) for record in records if record not in daily]:
    page.say(
        f"These tests need daily flows, so they are left out for {listing(monthly)}."
    )
for record in daily:
    runs = {"Mean rain" if record in rainy else "Mean flow": forecasts[record]}
    runs |= {"Observed rain": hindsight[record]} if record in rainy else {}
    passed = pd.concat(
        {supply: run.acceptance() for supply, run in runs.items()},
        names=["Driven by", "Test"],
    )
    page.table(
        passed.rename(columns=lambda level: f"Passed at {level:.0%}"),
        page.slug(record, "fit"),
        f"Months at {literal(record.name)} whose daily flows fit the forecast density.{ON_LEAF}",
        digits=".0%",
        rebuilds="dominguez table 2",
    )
    best = passed[0.05].max()
    page.say(
        f"At the 5% level, {f'at most {percent(best)}' if best else 'none'} of the months pass. "
        "That need not be the forecast's fault alone. The tests take days as independent, but a month's "
        "days rise and fall together, so they fill only a part of the range that was possible beforehand. "
        "How often Q95 is reached over many months is the fairer check."
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    skill = dominguez.betania(1).drop("Observed rain")
    fit = dominguez.betania(2).loc["Equation 21"]
    ratios, hits = skill.filter(like="S/σΔ").stack(), skill.filter(like="Hits").stack()
    page.printed(
        "What the paper reports for Betania",
        f"With forecast rain, its Table 1 has error ratios from "
        f"{ratios.min():.2f} to {ratios.max():.2f}, and at "
        f"best {hits.max():.0f}% of hits, where the text claims over 82%. It makes no comparison with "
        f"climatology. The nine pass rates of its Table 2 average {fit.mean():.0f}%, as the text says. It "
        "found Betania's daily flows independent in 93% of the months, which would make the tests much "
        "easier to pass than here.",
    )

# %% [markdown]
# ## A dry year and a wet year
#
# Now run the density through twelve months without looking at the river again, from the month before
# the driest year and before the wettest. Where there is rainfall, each year gets the rain it really
# had. This is a scenario for planning, not a forecast.

# %%
outlooks = {}
for record, model in (forecasts | hindsight).items():
    wetness = record.annual.filter(model.years())
    if len(wetness) > 1:
        years = {"Dry": wetness.idxmin(), "Wet": wetness.idxmax()}
        outlooks[record] = {
            f"{kind} {year}": model.outlook(year, probability)
            for kind, year in years.items()
        }

# %% tags=["remove-input"]
LOW = f"Q{100 * probability:g}"
SHORT = {m: name[:3] for m, name in enumerate(MONTH_NAMES, start=1)}
if broken := [literal(record.name) for record in records if record not in outlooks]:
    page.say(
        f"Comparing two years needs two with no month of data missing, so it is left out for "
        f"{listing(broken)}."
    )
if blind := [literal(record.name) for record in outlooks if record not in rainy]:
    page.say(
        "Without rainfall the model cannot know that a year will be dry. The two runs differ only in their "
        f"start and merge as it is forgotten, so for {listing(blind)} they are no drought scenario."
    )
tables = {}
for record, runs in outlooks.items():
    flows = {label: run.set_axis(run.index.month) for label, run in runs.items()}
    observed = record.flow.groupby(record.flow.index.month).min()
    tables[record] = pd.DataFrame(flows).assign(**{f"Lowest {record.step}": observed})
if tables:
    figure, axes = panels(len(tables), columns=min(len(tables), 3), height=2.9)
    for ax, (record, table) in zip(axes, tables.items(), strict=True):
        plots.plot_outlooks(table, ax).set_title(record.name)
    page.figure(
        figure,
        "outlooks",
        f"{LOW} through a dry and a wet year, against the lowest flow on record in each calendar "
        f"month.{ON_LEAF}",
        alt="For each river, two low-flow curves over twelve months and a dashed curve of record minima.",
    )
for record, table in tables.items():
    dry, wet, lowest = table.mean()
    promised, _ = outlooks[record].values()
    flow = record.flow.dropna()
    margin = (flow - promised.reindex(flow.index.asfreq("M")).to_numpy()).dropna()
    kept = (margin >= 0).mean()
    page.say(
        f"At **{literal(record.name)}**, {LOW} averages {number(dry)} m³/s in the dry year and "
        f"{number(wet)} m³/s in the wet one, against {number(lowest)} m³/s for the record minima. In the "
        f"dry year the river reached {LOW} in {plural((margin >= 0).sum(), record.step)} of {len(margin)}"
        + (f", so {LOW} was too high." if kept < probability - 0.05 else ".")
    )
for record, table in tables.items():
    name, on_leaf = literal(record.name), ON_LEAF * (record in rainy)
    if record in rainy:
        rain = {
            label: record.monthly_rainfall[run.index].to_numpy()
            for label, run in outlooks[record].items()
        }
        page.table(
            pd.DataFrame(rain, table.index).rename(SHORT).rename_axis("Month"),
            page.slug(record, "rain"),
            f"Rain in the two years at {name}, in mm.{on_leaf}"
            + page.published
            * " The paper prints sums over eight rain gauges, but not the gauges' own records.",
            digits=0,
            fold=True,
            rebuilds="dominguez table 3",
        )
    page.table(
        table.rename(SHORT).rename_axis("Month"),
        page.slug(record, "low-flows"),
        f"{LOW} and the record minima at {name}, in m³/s.{on_leaf}",
        fold=True,
        rebuilds="dominguez table 4" if record in rainy else None,
    )

# %% tags=["book-only", "remove-input"]
if page.published:
    follows = dominguez.rain_correlations()
    page.printed(
        "The paper's two years",
        "Three flows in its last table look like slips: "
        f"{listing(f'{q:.0f}' for q in dominguez.implausible_flows())} m³/s, on a river whose mean is 400. "
        "The rest follow the printed rain closely in 1985, with a correlation of "
        f"{number(follows['1985'], 2)}. In 1999 the correlation is {number(follows['1999'], 2)}, which a "
        "rain-driven tank should not give, and which we cannot explain.",
    )

# %% [markdown]
# ## Where the method misleads
#
# - **Beating persistence is easy.** On a seasonal river the calendar alone does it. On a river with
#   no memory at all, forecasting the mean scores $1/\sqrt2 \approx 0.71$. An error ratio under 0.8
#   shows skill only if climatology does worse.
# - **The rain forecast is the hard part.** Results with observed rain are hindsight.
# - **One tank has no soil and no snow.** It turns the same share of rain into flow in every season,
#   and it never runs dry. On an ephemeral river the true Q95 is often zero, and the model's is not.
# - **The fitted years must resemble the future.** After a [shift in the river](floods.ipynb), the
#   forecast keeps drifting back to the old mean.
# - **Twelve values of Q95 are not a 95% year.** Each holds for its own month. They give no probability
#   for the year's volume, which is what empties a reservoir. [Synthetic records](synthetic.ipynb) do.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** A basin has $k = 0.4$ and $\tau = 2.5$ months, and flows at 80 m³/s. Find the next two
# months' flows if no rain falls. What steady rain would hold the flow at 80 m³/s?

# %% [markdown] tags=["solution"]
# Half the flow carries over, since $k\tau = 1$, so the flows are 40 and 20 m³/s. In a steady state
# $Q = kP$, which needs rain of 200 m³/s.

# %% tags=["solution"]
k, tau = 0.4, 2.5
for rain in 0, 200:
    flows = [80]
    for _ in range(2):
        flows.append((k * tau * flows[-1] + k * rain) / (1 + k * tau))
    print(f"Rain of {rain} m³/s: {flows[1]:g}, then {flows[2]:g} m³/s")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** A tank has $c = 1$, $N = 50$ and $G_N = 1800$, and starts near 50 m³/s. Run it for
# twelve months with a reflecting end at zero flow, and then with an absorbing one. What does the lost
# probability mean?

# %% tags=["solution"]
brook = Density.gamma(np.arange(301), mean=50, sd=5)
tank = NoisyReservoir(c=1, n=50, g_n=1800)
for lower in "reflecting", "absorbing":
    left = evolve(brook, tank, 12, ends=(lower, "reflecting")).mass.sum()
    print(f"{lower}: {left:.0%} of the probability is left")

# %% [markdown] tags=["solution"]
# An absorbing end removes every future in which the flow touches zero. What is lost is the chance
# that the stream dries at least once in the year.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** On the first station, find how often the flow reached the forecast Q95, Q50 and Q5.
# Would you let an operator promise power on this Q95? If not, what would you change?

# %% tags=["solution"]
for record in records[:1]:
    for promised in 0.95, 0.5, 0.05:
        reached = forecasts[record].exceedance(promised)
        print(f"Promised {promised:.0%}, reached {reached:.0%}")

# %% [markdown] tags=["solution"]
# If Q95 and Q50 are both reached too seldom, the forecast is too wet: the river may have changed since
# the years fitted, and the kernel needs fitting again. If Q95 is reached too seldom and Q5 too often,
# the density is too narrow. Either way, promise power only on a flow that has kept its word in years
# the model never saw.

# %% tags=["remove-input"]
page.references("dominguez2004", "gardiner1985")
