# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]

# %% [markdown]
# # The records: what the river has done
#
# Every storage figure in this book comes from one list of monthly flows. Before trusting it, an
# engineer asks what was measured, what is missing, and how the water is spread between seasons and
# between years. The answers already hint at the kind of reservoir the river needs.
#
# You will learn to
#
# - check what was read from a file, and what was assumed;
# - turn a flow into a volume;
# - read a hydrograph, a seasonal regime and a flow-duration curve;
# - say what these summaries hide.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib.plots.records import (
    plot_coverage,
    plot_flow_duration,
    plot_hydrograph,
    plot_regime,
)
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.stations import describe
from hydrolib.publishing.text import listing, literal, month, number, percent, plural
from hydrolib.records.calendar import HM3_PER_YEAR, MONTH_NAMES
from hydrolib.records.summary import summarise
from hydrolib.replication.ledger import printed_table
from hydrolib.replication.thesis.fits import thesis_moments

page = Chapter("records", stations)

# %% [markdown]
# ## Flows and volumes
#
# A gauge gives a rate $Q$, in cubic metres per second. A reservoir holds a volume, which we count
# in cubic hectometres: 1 hm³ is a million m³. A day has 86,400 seconds, so 1 m³/s brings 0.0864 hm³
# a day.
#
# | Month | Flow (m³/s) | Days | Volume (hm³) |
# |:--|--:|--:|--:|
# | January | 100 | 31 | 267.84 |
# | February | 100 | 28 | 241.92 |
# | March | 10 | 31 | 26.78 |
#
# The same flow brings a tenth less water in February. For a month $t$ of $L_t$ days, the volume
# $X_t$ and the mean flow $\mu$ are
#
# $$
# X_t = 0.0864\, L_t\, Q_t, \qquad \mu = \frac{\sum_t L_t Q_t}{\sum_t L_t} .
# $$
#
# The three months above have a mean of 69 m³/s, not 70. A `Record` keeps this account for you.
# `read_record` makes one from a file, and `Record.from_series` from a pandas Series.

# %%
from hydrolib import Record

flows = pd.Series([100, 100, 10], pd.period_range("2001-01", periods=3, freq="M"))
example = Record.from_series(flows)
print("Volumes:", example.volumes.round(2).tolist(), "hm³")
print(f"Mean flow: {example.mean_flow:.0f} m³/s")

# %% [markdown]
# ## What was read
#
# Check this section against what you know of the station. A wrong unit, or a missing month taken
# for a dry one, would pass unnoticed through every later chapter.

# %% tags=["book-only", "remove-input"]
if page.published:
    page.say(
        "The thesis chose two Brazilian dam sites with basins of like size and unlike character. "
        "Três Marias drains 50,560 km² of the upper São Francisco, in Minas Gerais. Salto Osório drains "
        "46,415 km² of the Iguaçu, in Paraná. The power companies supplied both records, which rest on "
        "flows transferred to the sites from other gauges."
    )

# %% tags=["remove-input"]
facts = {record.name: describe(record) for record in page.records}
page.table(
    pd.DataFrame(facts),
    "read",
    "What each file holds, and the part that the methods use. The mean here counts every value equally, "
    "so it can differ from the mean flow below.",
)
for record in page.records:
    name, gaps = literal(record.name), pd.DataFrame(summarise(record)["gaps"])
    if record.notes:
        page.note(
            f"Assumed for {name}",
            "\n".join(f"- {literal(note)}" for note in record.notes),
        )
    if record.warnings:
        page.warn(
            f"{name}:\n\n"
            + "\n".join(f"- {literal(warning)}" for warning in record.warnings)
        )
    if len(gaps):
        gaps.columns = ["From", "To", f"Length ({record.step}s)"]
        page.table(gaps, page.slug(record, "gaps"), f"The gaps at {name}.", fold=True)
if not any(record.warnings for record in page.records):
    page.say("The checks for gaps and suspect values raised no warning.")

# %% tags=["remove-input"]
gauged = [record for record in page.records if record.all_months.count()]
if gauged:
    figure, axes = panels(len(gauged), columns=1, height=1.6)
    for ax, record in zip(axes, gauged, strict=True):
        plot_coverage(record, ax, colour=page.colour(record)).set_title(record.name)
    page.figure(
        figure,
        "coverage",
        "Coverage, one cell to a month. Storage methods need an unbroken run of months, so a gap is "
        "either filled or ends the stretch that is used.",
        alt="A grid of months against years, coloured by whether each month is used, filled or missing.",
    )
page.printed(
    "Eight repaired flows",
    "Eight of the 864 flows in the thesis' Tables 1 and 2 contradict its own statistics. For each, "
    "the printed annual mean gives the size of the error, and only one month of that year restores the "
    "printed monthly skewness and kurtosis. Every repair changes one digit or swaps two. "
    "The book uses the repaired flows.",
)

# %% tags=["book-only", "remove-input"]
if page.published:
    repairs = []
    for table, record in enumerate(page.records, 1):
        text = printed_table("thesis", "table", table).to_numpy(dtype=float).ravel()
        both = pd.DataFrame(
            {"Station": record.name, "In the text": text, "Repaired": record.monthly}
        )
        repairs.append(both[text != record.monthly])
    page.table(
        pd.concat(repairs).rename_axis("Month"),
        "repairs",
        "The repaired flows, in m³/s.",
        fold=True,
    )

# %% [markdown]
# ## The hydrograph
#
# Plot flow against time before computing anything. Look for runs of dry years, since they will set
# the storage, and for jumps that suggest a new gauge or a dam upstream.

# %% tags=["remove-input"]
if gauged:
    figure, axes = panels(len(gauged), columns=1, height=2.5)
    for ax, record in zip(axes, gauged, strict=True):
        plot_hydrograph(record, ax, colour=page.colour(record)).set_title(record.name)
    page.figure(
        figure,
        "hydrograph",
        "The flow of each month, and the mean of each whole year.",
        alt="Monthly flow against time, with each year's mean drawn as a step.",
    )
for record in gauged:
    annual, mean = record.annual, record.mean_flow
    year = (
        "{}"
        if record.water_year == 1
        else f"from {MONTH_NAMES[record.water_year - 1]} {{}}"
    )
    stretch = (
        "In the months used, "
        if record.all_months.drop(record.monthly.index).count()
        else ""
    )
    reading = (
        f"{stretch}**{literal(record.name)}** has a mean flow of **{number(mean)} m³/s**, or "
        f"{number(mean * HM3_PER_YEAR)} hm³ a year. Its highest month, {month(record.monthly.idxmax())}, "
        f"had {number(record.monthly.max())} m³/s."
    )
    if record.years > 1 and np.ptp(annual) > 0.01 * mean:
        dry = annual < mean
        longest = dry.groupby((~dry).cumsum()).sum().max()
        reading += (
            f" The driest year, {year.format(annual.idxmin())}, brought {percent(annual.min() / mean)} of "
            f"the mean. The wettest, {year.format(annual.idxmax())}, brought {percent(annual.max() / mean)}. "
            f"The longest run below the mean lasted {plural(longest, 'year')}."
        )
    page.say(reading)

# %% tags=["remove-input"]
records = page.require(years=1, method="Describing a river's seasons and years")
for record in records:
    name, starts = (
        literal(record.name),
        "Year" if record.water_year == 1 else "Year starting in",
    )
    filled = record.filled.index[record.filled]
    page.table(
        record.by_year.rename(columns=lambda m: MONTH_NAMES[m - 1][:3]).rename_axis(
            starts
        ),
        page.slug(record, "monthly"),
        f"Monthly flows at {name}, in m³/s."
        + (
            f" Filled, not observed: {listing(map(month, filled))}."
            if len(filled)
            else ""
        ),
        fold=True,
        rebuilds=page.pick(record, "thesis table 1", "thesis table 2"),
    )
    means = {
        "Mean flow (m³/s)": record.annual,
        "Mean of the twelve months (m³/s)": record.by_year.mean(axis=1),
    }
    page.table(
        pd.DataFrame(means).rename_axis(starts),
        page.slug(record, "annual"),
        f"Annual means at {name}. The first weights each month by its length; the second, which is the "
        "thesis' convention, does not.",
        digits=1 if record.mean_flow >= 10 else None,
        fold=True,
        rebuilds=page.pick(record, "thesis table 4", "thesis table 5"),
    )

# %% [markdown]
# ## The seasons
#
# Folding the years on top of one another gives the *seasonal regime*. A reservoir has two jobs: to
# carry water from the wet season to the dry one, and from wet years to dry years. The rise and fall
# of the curve shows the first. The width of the band around it hints at the second.

# %% tags=["remove-input"]
figure, axes = panels(len(records))
for ax, record in zip(axes, records, strict=True):
    plot_regime(record, ax, colour=page.colour(record)).set_title(record.name)
page.figure(
    figure,
    "regime",
    "The flow of each calendar month. The band leaves out the driest tenth of the years and the wettest.",
    alt="Mean and median flow by calendar month, inside a band from the 10th to the 90th percentile.",
)
for record in records:
    regime, flows = record.by_year.mean(), record.by_year.to_numpy()
    if record.years > 1 and np.ptp(regime) > 0:
        page.say(
            f"At {literal(record.name)} the average flow ranges from {number(regime.max())} m³/s in "
            f"{MONTH_NAMES[regime.idxmax() - 1]} to {number(regime.min())} in "
            f"{MONTH_NAMES[regime.idxmin() - 1]}. This cycle explains "
            f"{percent(regime.var(ddof=0) / flows.var())} of the "
            "variance of the monthly flows."
        )

# %% [markdown]
# ## The flow-duration curve
#
# Sort the months from highest to lowest. Of $N$ months, the one of rank $i$ is reached or exceeded
# about $i/(N+1)$ of the time. The curve tells what the river supplies with no reservoir at all.
# The flow reached in 95% of the months, $Q_{95}$, is a common measure of that supply.

# %%
dependable = {record: record.monthly.quantile(0.05) for record in records}

# %% tags=["remove-input"]
flowing = [record for record in records if record.mean_flow > 0]
if flowing:
    figure, (ax,) = panels()
    for record in flowing:
        plot_flow_duration(record, ax, colour=page.colour(record))
    page.figure(
        figure,
        "flow-duration",
        "Flow-duration curve of the monthly flows, on a logarithmic scale.",
        alt="Flow as a multiple of the mean, falling as the share of months that reach it grows.",
    )
for record in flowing:
    flows, low = record.monthly, dependable[record]
    supply = f"$Q_{{95}}$ is {number(low)} m³/s, or {percent(low / record.mean_flow)} of the mean."
    if (flows == 0).any():
        supply += f" The river is dry in {percent((flows == 0).mean())} of the months, where the curve ends."
    page.say(
        f"{literal(record.name)} reaches its mean flow in {percent((flows >= record.mean_flow).mean())} of "
        f"the months. {supply}"
    )

# %% [markdown]
# ## Four moments
#
# The mean $\mu$ gives a river's size, and the coefficient of variation $C_v = \sigma/\mu$ its
# unsteadiness. Here $\sigma$ is the standard deviation. *Skewness* is the mean of $z^3$, where
# $z = (Q - \mu)/\sigma$, and is positive when the high flows lie farther from the mean than the low.
# *Kurtosis* is the mean of $z^4$, and grows with the weight of the extremes. The normal law, or bell
# curve, has 0 and 3.
#
# Flows have a floor at zero and no ceiling, so they tend to be skewed to the right.
# Their logarithms are often nearer to normal, which the [model of the flows](structure.ipynb) uses.

# %%
from hydrolib.structure.moments import moments

statistics = {}
for record in records:
    statistics[record.name, "flow"] = moments(record.monthly)
    if record.monthly.min() > 0:
        statistics[record.name, "logarithm"] = moments(np.log(record.monthly))

# %% tags=["remove-input"]
LABELS = [
    "Mean",
    "Variance",
    "Standard deviation",
    "Cv",
    "Skewness",
    "Kurtosis",
    "Kurtosis less 3",
]
table = pd.DataFrame(
    {label: vars(found) for label, found in statistics.items()}
).set_axis(LABELS)
page.table(
    table.map(number),
    "moments",
    "Moments of the monthly flows in m³/s and of their natural logarithms. Every month counts equally.",
    rebuilds="thesis table 3",
)
for record in flowing:
    plain, logs = (
        statistics[record.name, "flow"],
        statistics.get((record.name, "logarithm")),
    )
    if plain.sd > 0:
        effect = "Its dry months have no logarithm."
        if logs:
            nearer = (
                "nearer" if abs(logs.skewness) < abs(plain.skewness) else "no nearer"
            )
            effect = f"Their logarithms, with {number(logs.skewness)}, are {nearer} to symmetry."
        page.say(
            f"At {literal(record.name)} the flows have a $C_v$ of {number(plain.cv)} and a skewness of "
            f"{number(plain.skewness)}. {effect}"
        )

# %% tags=["book-only", "remove-input"]
if page.published:
    theirs = [thesis_moments(record.monthly)["kurtosis"] for record in records]
    page.printed(
        "Small-sample factors",
        "The thesis corrects skewness and kurtosis for sample size with factors of its own. They give "
        f"the flows a kurtosis of {listing(map(number, theirs))}, and reproduce every cell of its Table 3.",
    )

# %% [markdown]
# ## Where the method misleads
#
# - **Summaries forget the order.** Shuffle the years and the regime, the flow-duration curve and
#   the moments stay the same. The storage needed does not.
# - **A month hides its days.** Floods and short dry spells are averaged away. That suits a large
#   reservoir, but not a pond that can empty in a few weeks.
# - **A filled month is a guess.** It follows its neighbours, and cannot reveal a drought that
#   nobody measured.
# - **A record is a sample.** Its mean is uncertain, its skewness more so, and dams, withdrawals and
#   climate may have changed the river since.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** A river brings 40 m³/s in April and 10 m³/s in May. A town takes 20 m³/s. What
# volume is left over in April, and does it cover the shortfall in May?

# %% tags=["solution"]
print(f"Left over in April: {(40 - 20) * 30 * 0.0864:.1f} hm³")
print(f"Lacking in May: {(20 - 10) * 31 * 0.0864:.1f} hm³")

# %% [markdown] tags=["solution"]
# It does, provided that a reservoir can hold the second figure. The rest spills.

# %% [markdown] tags=["exercise"]
# **Exercise 2.** With independent years, the mean of $n$ annual flows has a standard error of
# $\sigma/\sqrt{n}$. How well is the first station's mean known? How many years would fix it to
# within 5%, at two standard errors?

# %% tags=["solution"]
record = records[0]
if record.years > 1 and record.mean_flow > 0:
    cv = record.annual.std() / record.annual.mean()
    error = 2 * cv / np.sqrt(record.years)
    print(f"From {record.years} years the mean is known to ±{percent(error)}.")
    print(
        f"±5% takes about {(2 * cv / 0.05) ** 2:.0f} years, more if dry ones cluster."
    )

# %% [markdown] tags=["exercise"]
# **Exercise 3.** A colleague proposes to promise $Q_{95}$ with no reservoir, since it "fails only
# one year in twenty". Find the months in which the first station falls below it. What do you tell
# your colleague?

# %% tags=["solution"]
short = record.monthly < dependable[record]
by_year = short.groupby(short.index.year).any()
longest = short.groupby((~short).cumsum()).sum().max()
print(f"It fails in {short.sum()} of {len(short)} months.")
print(f"They fall in {by_year.sum()} of {len(by_year)} calendar years.")
print(f"The longest failure lasts {plural(longest, 'month')}.")

# %% [markdown] tags=["solution"]
# The curve counts months, not years, and it has forgotten their order. The same 5% could be a short
# failure in every other year or one long drought. Only the record in its true order tells which,
# and that is what the [sequent peak](sequent_peak.ipynb) uses.

# %% tags=["remove-input"]
page.references("leas1977")
