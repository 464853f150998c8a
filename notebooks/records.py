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
# Every storage figure in this book comes from one list of flows. Can that list be trusted, and what kind of
# river does it describe? An engineer asks both before sizing anything, because no later method can tell a
# broken gauge from a drought.
#
# You will learn to
#
# - turn a flow into a volume, and check what was read from a file;
# - find a fault in a record, and decide what to do about it;
# - split a river's unsteadiness between its seasons and its years;
# - read a flow-duration curve, and say what it hides.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import Record, sequent_peak
from hydrolib.plots import records as plots
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.stations import describe
from hydrolib.publishing.text import literal, number, percent
from hydrolib.records.calendar import hm3_per_m3s

page = Chapter("records", stations)  # reads the stations, and numbers the figures

# %% [markdown]
# ## Flows and volumes
#
# A gauge gives a [flow](../book/glossary.md#flow) $Q$, in cubic metres per second. A reservoir holds a
# volume, which we count in cubic hectometres: 1 hm³ is a million m³. A day has 86,400 seconds, so 1 m³/s
# brings 0.0864 hm³ a day.
#
# | Month | Flow (m³/s) | Days | Volume (hm³) |
# |:--|--:|--:|--:|
# | January | 100 | 31 | 267.84 |
# | February | 100 | 28 | 241.92 |
# | March | 10 | 31 | 26.78 |
#
# The same flow brings a tenth less water in February. In a month $t$ of $L_t$ days, the volume is
#
# $$
# X_t = 0.0864\, L_t\, Q_t .
# $$ (records-volume)
#
# The *mean flow* $\mu$ is the steady flow that would bring the same total. Put $\mu$ for every $Q_t$ in
# {eq}`records-volume`, and make the two totals equal:
#
# $$
# \mu = \frac{\sum_t L_t Q_t}{\sum_t L_t} .
# $$ (records-mean)
#
# So the three months have a mean of 69 m³/s, not 70. A `Record` keeps this account for you. `read_record`
# makes one from a file, and `Record.from_series` from a pandas Series.

# %%
Q = pd.Series([100, 100, 10], pd.period_range("2001-01", periods=3, freq="M"))
L, example = Q.index.days_in_month.to_numpy(), Record.from_series(Q)
assert np.allclose(example.volumes, 0.0864 * L * Q)
assert np.isclose(example.mean_flow, (L * Q).sum() / L.sum())

# %% [markdown]
# ## What was read
#
# Check the table against what you know of the [station](../book/glossary.md#station). A wrong unit, or a
# missing month taken for a dry one, would pass through every later lesson. Storage methods need an unbroken
# run of months, so a short [gap](../book/glossary.md#gap) is filled from its neighbours, and a long one ends
# the stretch that is used.
#
# Then plot the flow against time before you compute anything. In this
# [hydrograph](../book/glossary.md#hydrograph), look for runs of dry years: they will set the storage.

# %% tags=["remove-input"]
facts = pd.DataFrame({record.name: describe(record) for record in page.records})
page.table(facts, "read", "What each file holds, and the part that the methods use.")
for record in page.records:
    for kind, said in ("note", record.notes), ("warning", record.warnings):
        if points := "\n".join(f"- {literal(sentence)}" for sentence in said):
            page.note(f"{kind.title()}s on {literal(record.name)}", points, kind=kind)


def draw(plot, records, slug, caption, alt, columns=1, height=2.4):
    if records:
        figure, axes = panels(len(records), columns=columns, height=height)
        for ax, record in zip(axes, records, strict=True):
            plot(record, ax, colour=page.colour(record)).set_title(record.name)
        page.figure(figure, slug, caption, alt=alt)


gauged = [record for record in page.records if record.all_months.count()]
broken = [record for record in gauged if record.all_months.hasnans]
caption = "One cell to a month: which are used, filled, left out or missing."
draw(plots.plot_coverage, broken, "coverage", caption, "A grid of months.", height=1.7)
caption = "The flow of each month, and the mean of each whole year."
draw(plots.plot_hydrograph, gauged, "hydrograph", caption, "Flow against time.")

# %% [markdown]
# ## Is the record sound?
#
# A gauge measures the height of the water, and a *rating curve* turns that height into a flow. If the river
# bed shifts and the curve does not, every flow from then on is wrong by about the same factor. The file still
# reads perfectly.
#
# A factor is easiest to find in logarithms, where it becomes a constant step. Let $y$ be the logarithm of a
# year's mean flow. Cut the years in two, give each side its own mean, and add up the squares that remain:
#
# $$
# E = \sum_{\text{before}} (y - \bar y_1)^2 + \sum_{\text{after}} (y - \bar y_2)^2 .
# $$ (records-split)
#
# The best cut has the least $E$. Every record has a best cut, so we must also ask how large its step is
# beside the ordinary scatter of the $n$ years:
#
# $$
# z = \frac{|\bar y_2 - \bar y_1|}{\sqrt{E / (n - 2)}} .
# $$ (records-step)
#
# Let us invent a river, and then break its gauge so that it reads a quarter of the flow from 2010 on.


# %%
def best_split(annual, least=5):
    """The first year after the best cut, and the size z of the step."""
    y, n = np.log(annual.to_numpy()), len(annual)
    E = {k: k * y[:k].var() + (n - k) * y[k:].var() for k in range(least, n - least)}
    k = min(E, key=E.get)
    return annual.index[k], abs(y[k:].mean() - y[:k].mean()) / np.sqrt(E[k] / (n - 2))


rng, months = np.random.default_rng(0), pd.period_range("1980-01", "2019-12", freq="M")
wetness = np.repeat(rng.normal(0, 0.25, 40), 12) + rng.normal(0, 0.2, 480)
flow = pd.Series(50 * np.exp(0.7 * np.cos(months.month * np.pi / 6) + wetness), months)
sound = Record.from_series(flow, "Sound gauge")
faulty = Record.from_series(flow.where(months.year < 2010, flow / 4), "Faulty gauge")
for record in sound, faulty:
    year, z = best_split(record.annual)
    print(f"{record.name}: the best cut is at {year}, with z = {z:.1f}")

(finding,) = faulty.findings  # the library screens every record that it reads
assert not sound.findings and (finding.kind, finding.first.year) == ("step", year)

# %% tags=["remove-input"]
caption = "The invented river. On a logarithmic scale the fault moves every flow alike."
draw(plots.plot_findings, [faulty], "step", caption, "Flows that drop for ten years.")
page.note("What the library says of the invented river", literal(finding.warning))

# %% [markdown]
# On long records of real rivers $z$ seldom passes 3. The library makes the same search month by month, and
# also looks for a stretch in another unit, a code such as 8888 left among the flows, a long run of one value,
# a year pasted twice, and floods that were cut off or left blank.
#
# It warns, and drops nothing, because one record cannot prove itself wrong. A real drought can look like a
# step. The test is a neighbouring gauge: a drought is shared, and a fault is not.

# %% tags=["remove-input"]
flagged = [record for record in page.records if record.findings]
caption = "What screening doubts. The warnings above give the details."
draw(plots.plot_findings, flagged, "flagged", caption, "Flows with parts marked.")
if not flagged:
    page.say("Screening finds none of these faults in the stations of this lesson.")

# %% [markdown]
# ## Seasons and years
#
# A reservoir has two jobs: to carry water from the wet season to the dry one, and from wet years to dry
# years. To see which a river needs, lay its years on top of one another. The mean $\mu_m$ of each calendar
# month $m$ gives the *seasonal regime*, and $\sigma_m$ is the standard deviation of that month from year to
# year. The variance of all the months splits exactly in two:
#
# $$
# \sigma^2 = \operatorname{var}(\mu_m) + \operatorname{mean}(\sigma_m^2) .
# $$ (records-variance)
#
# The first part comes every year and can be planned for. The second is chance. To compare rivers of different
# sizes we divide a standard deviation by the mean, which gives the *coefficient of variation* $C_v$. We also
# note the *skewness*, the mean of $(Q - \mu)^3 / \sigma^3$. Flows have a floor at zero and no ceiling, so it
# is nearly always positive.

# %%
records = page.having(years=2, method="Describing a river's seasons and years")
records = [record for record in records if np.ptp(record.by_year.to_numpy()) > 0]
shapes = {}
for record in records:
    table = record.by_year.to_numpy()  # a row for each year, a column for each month
    shapes[record.name] = {
        "Mean flow (m³/s)": record.mean_flow,
        "Skewness of the months": record.monthly.skew(),
        "Cv of the months": table.std() / table.mean(),
        "Cv of the years": record.annual.std() / record.annual.mean(),
        "Seasonal share of the variance": table.mean(axis=0).var() / table.var(),
    }

# %% tags=["remove-input"]
caption = "The regime. The band leaves out the driest and wettest tenth of the years."
alt, columns = "Flow by calendar month, inside a band.", min(len(records), 2)
draw(plots.plot_regime, records, "regime", caption, alt, columns, height=3)
if records:
    page.table(pd.DataFrame(shapes).map(number), "shapes", "Size and unsteadiness.")
if page.published:
    (*_, cv, seasonal), regime = pd.DataFrame(shapes).values, records[0].by_year.mean()
    assert seasonal[0] > 0.5 > 0.1 > seasonal[1] and 0 < cv[1] - cv[0] < 0.05
    page.say(f"""The thesis chose two Brazilian basins of about 50,000 km² and of unlike
character. Três Marias, on the tropical upper São Francisco, gets its rain in summer:
February brings {regime[2] / regime[9]:.0f} times the flow of September, and the
seasons explain {seasonal[0]:.0%} of the variance. Salto Osório lies far to the south,
on the Iguaçu, where it can rain in any month; there they explain {seasonal[1]:.0%}. Yet
their whole years are about equally unsteady. So Três Marias must bridge a dry season
that is sure to come, Salto Osório must stand ready for one that may come at any time,
and both face dry years. We use the thesis' flows, with
[eight misprints repaired](replication/thesis_records.ipynb).""")

# %% [markdown]
# ## The flow-duration curve
#
# What does the river supply with no reservoir at all? Sort its $N$ flows from the largest down. They cut the
# range of possible flows into $N + 1$ intervals, and a new flow is equally likely to fall in any of them. So
# the flow of rank $i$ is reached with the probability
#
# $$
# p = \frac{i}{N + 1} .
# $$ (records-rank)
#
# Flow plotted against $p$ is the [flow-duration curve](../book/glossary.md#flow-duration-curve). Water rights
# are often granted on two of its points, Q90 and [Q95](../book/glossary.md#q95): the flows reached on 90% and
# 95% of the *days*. A monthly mean blends the lowest days with any storm in the same month, so the monthly
# Q95 usually promises too much. Use days wherever the record has them.


# %%
def exceeded(flows, p):
    ranked = np.sort(flows.dropna())[::-1]
    return np.interp(p, np.arange(1, len(ranked) + 1) / (len(ranked) + 1), ranked)


lows = {}
for record in records:
    assert np.isclose(exceeded(record.flow, 0.95), record.flow_exceeded(0.95))
    sources = {"Q": record.flow} if record.step == "day" else {}
    for name, flows in (sources | {"Monthly Q": record.all_months}).items():
        for p in 90, 95:
            lows.setdefault(f"{name}{p}", {})[record.name] = exceeded(flows, p / 100)

# %% tags=["remove-input"]
if records:
    figure, (ax,) = panels()
    for record in records:
        plots.plot_flow_duration(record, ax, colour=page.colour(record), as_read=True)
    caption = "The flow-duration curve, which stops short if the river runs dry."
    page.figure(figure, "duration", caption, alt="Flow falling as the share grows.")
    caption = "Low flows in m³/s. Only a daily record gives the true Q90 and Q95."
    page.table(pd.DataFrame(lows).map(number), "low-flows", caption)
if page.published:
    shares = [record.flow_exceeded(0.95) / record.mean_flow for record in records]
    assert all(0.2 < share < 0.27 for share in shares)
    page.say(f"""The monthly Q95 is {percent(shares[0])} of the mean flow at Três
Marias and {percent(shares[1])} at Salto Osório. Without a dam, three quarters of either
river cannot be counted on. These figures are alike although the regimes are not,
because sorting throws away *when* the low flows come.""")

# %% [markdown]
# ## Where the method misleads
#
# - **Summaries forget the order.** Shuffle the years, and the regime, the moments and the flow-duration curve
#   stay the same. The storage needed does not, which is why the [sequent peak](sequent_peak.ipynb) reads the
#   record in order.
# - **Passing the screen is not proof.** A gauge that drifts slowly, or is wrong by a fifth, passes.
# - **A filled month is a guess.** It follows its neighbours, and cannot reveal a drought that nobody
#   measured.
# - **A record is a sample.** With a yearly $C_v$ of 0.3, forty years fix the mean only to about 10%, at two
#   standard errors. Dams, withdrawals and climate may also have changed the river since.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** Prove {eq}`records-variance` for a table of whole years in which every month counts
# equally. Check it on `sound.by_year`.

# %% [markdown] tags=["solution"]
# Write $Q - \mu = (Q - \mu_m) + (\mu_m - \mu)$, square it, and average over the years of one calendar month.
# The cross term vanishes, because $Q - \mu_m$ averages zero there. That leaves
# $\sigma_m^2 + (\mu_m - \mu)^2$. Now average over the twelve months.

# %% tags=["solution"]
table = sound.by_year.to_numpy()
assert np.isclose(table.var(), table.mean(axis=0).var() + table.var(axis=0).mean())

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** A colleague says that the monthly Q95 "fails one year in twenty". Count the
# months and the years in which `sound` falls below it. Check that the months are 5% of the 480.

# %% tags=["solution"]
short = sound.monthly < exceeded(sound.monthly, 0.95)
years = short.groupby(short.index.year).any()
print(f"It fails in {short.sum()} months, which fall in {years.sum()} of the 40 years.")
assert short.sum() == 24 and years.mean() > 0.2

# %% [markdown] tags=["solution"]
# The curve counts months, not years. The low months are spread over many dry seasons, so the supply fails in
# several times as many years as your colleague thinks.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** A town wants 30 m³/s from the invented river, and you have only the faulty record.
# Use `sequent_peak` to find the storage with and without its last ten years. Which would you build?

# %% tags=["solution"]
needs = []
for record in faulty, Record.from_series(faulty.flow, "Up to 2009", last=2009), sound:
    wanted = 30 * hm3_per_m3s(record.monthly.index)
    needs.append(sequent_peak(record.volumes, wanted).capacity)
    print(f"{record.name}: {needs[-1]:,.0f} hm³")
assert needs[0] > 10 * needs[1] and needs[1] == needs[2]

# %% [markdown] tags=["solution"]
# Neither, yet. The answers are more than tenfold apart, and the record cannot choose between them. Here we
# know that the gauge failed, and leaving out its last years gives the right size. But had the river really
# dropped, that reservoir would run dry within the year. An afternoon spent on the neighbouring gauges is
# worth more than any refinement of method. Notice that we held the demand in m³/s: a percentage of the mean
# would have moved with the fault.

# %% tags=["remove-input"]
page.references("leas1977")
