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
# A town takes its water straight from a river, with no reservoir. How low will the river fall once in ten
# years? And once it is too low for the intake, how long will it stay there? The answers tell us whether the
# town needs storage at all. We follow Guevara Pérez, who gives a method for each question.
#
# You will learn to
#
# - take the annual minima of a record, fit a law to them, and find the low flow called Q7,10;
# - say how uncertain that flow is, and deal with years in which the river stops;
# - count dry spells, and test whether an old one is more likely to go on than a young one.

# %% tags=["set-up"]
import numpy as np
import pandas as pd

from hydrolib import InputError, Record, read_record
from hydrolib.events.dry_spells import dry_spells, fit_spell_series, wiser
from hydrolib.events.low_flow_frequency import (
    annual_minima,
    fit_low_flows,
    low_flow_indices,
)
from hydrolib.plots import droughts as plots
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import literal, number
from hydrolib.replication import guevara

page = Chapter("droughts", stations)  # reads the stations, and numbers the figures

# %% [markdown]
# ## The lowest week of each year
#
# Low days come together, so a long record holds far fewer droughts than dry days. We therefore keep one
# number a year, its lowest flow. A single day is easily spoilt by a misreading or a gate closed upstream, so
# the custom is to take the lowest mean of seven days in a row. Suppose that nine years give, in order of
# size,
#
# 1.1, 1.6, 1.9, 2.2, 2.4, 2.9, 3.3, 4.1 and 5.2 m³/s.
#
# These nine values cut the range into ten intervals, and next year is equally likely to fall in any of them.
# So the chance of a year at or below the $i$-th lowest of $n$ is
#
# $$
# p = \frac{i}{n + 1} .
# $$ (droughts-rank)
#
# The river falls that low once in $T = 1/p$ years on average, the
# [return period](../book/glossary.md#return-period). Here 1.6 is the five-year low flow and 1.1 the ten-year
# one. The seven-day, ten-year low flow has a name, **Q7,10** (7Q10 in North America). Many agencies grant
# water rights and discharge permits on it.
#
# Start each year in the wet season, or one drought may be cut in two and counted twice. `annual_minima`
# starts it in the wettest month. Here are our own lines, on an invented river that is wettest in January.

# %%
days = pd.period_range("2001-01-01", "2009-12-31", freq="D")
rng = np.random.default_rng(seed)
season = np.cos(2 * np.pi * (np.arange(len(days)) - 15) / 365.25)
flow = pd.Series(5 * np.exp(season + rng.normal(0, 0.3, len(days))), days)

lowest_weeks = [
    np.convolve(year, np.ones(7) / 7, "valid").min()
    for _, year in flow.groupby(days.year)
]
assert np.allclose(lowest_weeks, annual_minima(flow, 7, first_month=1))

# %% [markdown]
# ## A law for the minima
#
# Ranking alone makes the answer hang on one or two years, and says nothing beyond the record. A fitted
# [law](../book/glossary.md#law) lets every year speak. The smallest of many values that share a floor tends
# to follow *Weibull's law*, in which the chance of a minimum at or below $x$ is
#
# $$
# p = 1 - \exp\left[-\left(\frac{x - x_0}{u - x_0}\right)^k\right] .
# $$ (droughts-weibull)
#
# Here $x_0$ is the floor, $k$ sets the shape, and $u$ is the flow for which the bracket is −1, so that 63% of
# the years fall below it. Move the exponential to one side and take logarithms twice. With
# $y = \ln[-\ln(1 - p)]$,
#
# $$
# \ln(x - x_0) = \ln(u - x_0) + y/k .
# $$ (droughts-line)
#
# That is a straight line, and {eq}`droughts-rank` gives a $y$ for every observed year. We do not know the
# floor, so we try values until the points line up best. Then we read the line at $p = 1/T$. The paper's
# example has 47 years of one-day minima, from a river that it does not name.


# %%
def weibull_low_flow(minima, T):
    x, n = np.sort(minima), len(minima)
    y = np.log(-np.log(1 - np.arange(1, n + 1) / (n + 1)))
    floors = np.linspace(0, x[0], 1000, endpoint=False)
    x0 = max(floors, key=lambda x0: np.corrcoef(y, np.log(x - x0))[0, 1])
    line = np.polyfit(y, np.log(x - x0), 1)
    return x0 + np.exp(np.polyval(line, np.log(-np.log(1 - 1 / T))))


example = guevara.minima()
graphical = fit_low_flows(example, "weibull", "graphical")
print(f"The ten-year low flow is {weibull_low_flow(example, 10):.2f} m³/s.")
assert abs(weibull_low_flow(example, 10) - graphical.flow(10)) < 0.001

# %% tags=["remove-input"]
figure, (ax,) = panels(height=3)
plots.plot_weibull_paper(graphical, ax).set_xlabel("y = ln[−ln(1 − p)]")
ax.legend()
caption = f"""The minima bend away from a line at the dry end. Taking off a floor of
{graphical.bound:.2f} m³/s straightens them."""
page.figure(figure, "paper", caption, alt="A curved row of dots above a straight one.")

# %% [markdown]
# ## How low the rivers fall
#
# From here on we fit by [maximum likelihood](../book/glossary.md#maximum-likelihood), and add 90% *confidence
# limits*: the range that a record of this length leaves open, if the law is right. To see how much the law
# matters we also fit the lognormal, whose floor is zero.
#
# An [ephemeral river](../book/glossary.md#ephemeral-river) stops in a share $p_0$ of its years. Those zeros
# must not be thrown away. Fit the law $F$ to the other years, and add the two ways of being at or below $x$:
#
# $$
# p = p_0 + (1 - p_0)\,F(x) .
# $$ (droughts-zeros)
#
# If the river stops in a tenth of its years or more, its Q7,10 is zero, whatever the law.
#
# Only a daily record can give Q7,10, or the Q90 and Q95 of the [flow-duration curve](records.ipynb). A
# monthly mean blends the lowest week with any storm in the same month. So for a monthly record we take the
# driest month of each year and label it so: an intake will meet less water than that.

# %%
rivers = list(page.records)

# %% tags=["book-only"]
if page.published:  # both are monthly, so add a daily record: the Leaf, in Mississippi
    rivers.append(read_record("leaf"))

# %%
fits, spans = {}, {}
for river in rivers:
    daily = river.step == "day"
    spans[river] = f"{window}-day" if daily else "monthly"
    minima = annual_minima(river.flow, window if daily else 1)
    try:
        laws = "weibull", "lognormal"
        fits[river] = {law.title(): fit_low_flows(minima, law) for law in laws}
    except InputError as error:
        print(f"No law is fitted to {river.name}.\n{error}")

# %% tags=["remove-input"]
for river in rivers:
    for finding in river.findings:
        page.warn(f"{literal(river.name)}: {literal(finding.warning)}")
rows = {}
if fits:
    figure, axes = panels(len(fits), columns=3 if page.published else None)
    for ax, (river, both) in zip(axes, fits.items(), strict=True):
        plots.plot_low_flow_frequency(both, page.colour(river), ax, seed=seed)
        ax.set(title=river.name, ylabel=f"{spans[river].capitalize()} minimum (m³/s)")
        for T, limits in both["Weibull"].limits([2, 10, 100], seed=seed).iterrows():
            row = [*limits, both["Lognormal"].flow(T)]
            rows[f"{river.name}, {spans[river]}", T] = row
    axes[0].legend()
    caption = "Annual minima under two laws, with the limits of Weibull's."
    page.figure(figure, "frequency", caption, alt="Flow falling with return period.")
    columns = ["Weibull", "Lower limit", "Upper limit", "Lognormal"]
    lows = pd.DataFrame(rows, columns).T.rename_axis(["Minimum", "T (years)"])
    page.table(lows.map(number), "low-flows", "The low flow of T years, in m³/s.")
indices = pd.concat({r.name: low_flow_indices(r) for r in rivers}, axis=1, sort=False)
caption = "The usual indices, in m³/s. A dash marks one that the record cannot give."
page.table(indices.map(number), "indices", caption)

# %% tags=["book-only", "remove-input"]
thesis_case = page.published and (window, dry_share, seed) == (7, 0.1, 0)
if thesis_case:
    share = lows["Weibull"].xs(10, level=1) / [river.mean_flow for river in rivers]
    leaf, (_, lower, upper, _) = rivers[2], lows.iloc[2]
    by_month = low_flow_indices(Record.from_series(leaf.monthly)).iloc[2]
    excess = by_month / indices.loc["Q7,10", leaf.name] - 1
    assert np.ptp(share.iloc[:2]) < 0.01 and share.max() < 0.2 and excess > 0.1
    page.say(f"""One year in ten, the driest month brings {share.iloc[0]:.0%} of the
mean flow at Três Marias and {share.iloc[1]:.0%} at Salto Osório. That is all that
either offers without a dam, and the lowest week offers less. The Leaf River shows how
much less: its driest month of one year in ten is {excess:.0%} above its Q7,10. Notice
too how the limits widen. Forty years place the 100-year month at Três Marias only
between {lower:.0f} and {upper:.0f} m³/s.""")

# %% [markdown]
# ## How long they stay low
#
# Choose a threshold, and call a day *dry* if its flow is below it. A *dry spell* is a run of dry days. With a
# threshold of 3, these eleven days hold spells of two days, one and three:
#
# 5, **2**, **1**, 4, 6, **2**, 3, **1**, **1**, **2**, 7.
#
# The simplest model remembers only yesterday (Wiser, 1967). It is a
# [Markov chain](../book/glossary.md#markov-chain) in which a dry day is followed by a wet one with
# probability $a$. Every spell ends exactly once, so $a$ is the number of spells over the number of dry days:
# 3/6 here. To last $d$ days or more, a spell must fail to end $d - 1$ times. Of $N$ spells, the number that
# do is
#
# $$
# N_d = N\,(1 - a)^{d - 1} .
# $$ (droughts-geometric)
#
# This is the *geometric series*. Let us try it on the paper's river, which had 164 spells.


# %%
def spell_lengths(flows, threshold):
    dry = np.r_[0, np.asarray(flows) < threshold, 0]
    return np.flatnonzero(np.diff(dry) == -1) - np.flatnonzero(np.diff(dry) == 1)


assert list(spell_lengths([5, 2, 1, 4, 6, 2, 3, 1, 1, 2, 7], 3)) == [2, 1, 3]
assert np.array_equal(spell_lengths(flow, 2), dry_spells(flow, 2).lengths)

lengths = guevara.spell_lengths()
a = len(lengths) / lengths.sum()
for d in 2, 10, 30:
    expected = len(lengths) * (1 - a) ** (d - 1)
    print(f"{d} days or more: {expected:.1f} expected, {(lengths >= d).sum()} observed")
    assert np.isclose(expected, fit_spell_series(lengths, "geometric").at_least(d))

# %% [markdown]
# The model does not expect even one spell of a month, and the river had six. It has the mean length right,
# but real spells are more often very short or very long. The reason is physical. On the first dry day the
# river is just under the threshold, and a shower will lift it back. After a month the soil is dry and the
# river far below, and it takes a storm.
#
# So the chance of ending should fall as the spell ages. In the *logarithmic series* (Meier, 1970), the share
# of spells that last exactly $d$ days is
#
# $$
# p_d = \frac{-1}{\ln(1 - \theta)}\,\frac{\theta^d}{d} .
# $$ (droughts-logarithmic)
#
# The first factor makes the shares add up to one, and the division by $d$ favours the shortest spells. As
# with $a$, we choose $\theta$ to give the observed mean length. The paper fits both series only to the longer
# spells, and [slips in each](replication/guevara.ipynb).

# %% tags=["remove-input"]
SERIES = "geometric", "logarithmic"
figure, (ax,) = panels(height=3)
plots.plot_spell_lengths(lengths, [fit_spell_series(lengths, s) for s in SERIES], ax=ax)
ax.legend()
caption = """The paper's spells. On this scale the geometric series is a straight line,
and the long spells leave it far behind."""
page.figure(figure, "series", caption, alt="Dots that curve away from a straight line.")

# %% [markdown]
# For a real intake the threshold is the flow that it needs. Lacking that, we take the flow under which the
# river spends the share `dry_share` of its time. If that is zero, the dry days are those with no flow. On a
# monthly record, read months for days. A fair test of each series is how many spells it expects to be as long
# as the longest that was seen: the answer should not be far below one.

# %%
spells = {}
for river in rivers:
    flows = river.flow
    threshold = max(flows.quantile(dry_share), flows[flows > flows.min()].min())
    lengths = dry_spells(flows, threshold).lengths if threshold > 0 else []
    if len(lengths) < 8 or max(lengths) == 1:
        print(f"{river.name} has too few dry spells, or too short, to fit a series.")
        continue
    spells[river.name] = {
        "Threshold (m³/s)": threshold,
        "Spells": len(lengths),
        "Counted in": f"{river.step}s",
        "Mean length": lengths.mean(),
        "Longest": lengths.max(),
    }
    for series in "geometric", "logarithmic":
        expected = fit_spell_series(lengths, series).at_least(lengths.max())
        spells[river.name][f"As long, by the {series} series"] = expected

# %% tags=["remove-input"]
if spells:
    table = pd.DataFrame(spells).map(lambda x: x if isinstance(x, str) else number(x))
    page.table(table, "spells", "The runs of flows below each river's threshold.")

# %% tags=["book-only", "remove-input"]
if thesis_case:
    first, second = (r.flow[r.flow < r.flow.quantile(0.1)].index for r in rivers[:2])
    *_, geometric, logarithmic = spells[leaf.name].values()
    assert first.month.min() == 6 and second.month.nunique() == 12
    assert geometric < 0.02 and 0.5 < logarithmic < 1.5
    page.say(f"""The two thesis rivers have spells of much the same length, but not at
the same times. At Três Marias {np.mean(first.month.isin([7, 8, 9])):.0%} of the dry
months fall in July to September, and none from January to May: the summer rains always
end the drought. At Salto Osório they have come in every month of the year. The Leaf,
counted in days, repeats the paper's lesson. The logarithmic series expects about one
spell as long as its longest; the geometric, one in {1 / geometric:.0f} such
records.""")

# %% [markdown]
# ## Where the method misleads
#
# - **The floor is not a guarantee.** $x_0$ is the least certain parameter, and rests on one or two years.
#   Rivers do fall below it.
# - **The limits trust the law.** They allow for a short record, but not for a wrong law, a trend, or dry
#   years that come in runs. They are also too narrow for rare flows when the true floor is zero.
# - **Low flows are easily disturbed.** Weed, a shifting bed or an intake upstream can change them by more
#   than the weather does.
# - **The spell models have no seasons.** Where a wet season always ends the drought, they allow spells that
#   cannot happen. Where there is a long dry season, they miss that long spells are the rule.
# - **One wet day splits a drought in two.** The spells then look short, though the river never recovered. A
#   reservoir feels the summed shortfall, which [Stall's method](low_flows.ipynb) and the
#   [sequent peak](sequent_peak.ipynb) count.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** In Wiser's chain, let a wet day be followed by a dry one with probability $b$. Find
# the mean length of a dry spell, and the long-run share of dry days. Check both on 100 days with spells of 1,
# 2, 3 and 14 days, for which `wiser` gives $a$ and $b$.

# %% [markdown] tags=["solution"]
# Each spell adds one to $N_d$ for every day that it lasts, so the dry days number $\sum_d N_d$. By
# {eq}`droughts-geometric` that is $N/a$, and the mean length is $1/a$. Wet spells likewise last $1/b$. The
# two alternate, so the dry share is $(1/a)/(1/a + 1/b) = b/(a + b)$. The example has 20 dry days in four
# spells.

# %% tags=["solution"]
chain = wiser([1, 2, 3, 14], steps=100)
a, b = chain.dry_to_wet, chain.wet_to_dry
assert np.allclose([1 / a, b / (a + b)], [20 / 4, 20 / 100])

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Add three years in which the river stopped to the nine minima at the start of
# the lesson. Use {eq}`droughts-zeros` and `weibull_low_flow` to find the two-year and five-year low flows.
# Check them against the graphical method of `fit_low_flows`.


# %% tags=["solution"]
def with_zeros(minima, T):
    flowing = [x for x in minima if x > 0]
    p0 = 1 - len(flowing) / len(minima)
    F = (1 / T - p0) / (1 - p0)
    return weibull_low_flow(flowing, 1 / F) if F > 0 else 0


nine = [1.1, 1.6, 1.9, 2.2, 2.4, 2.9, 3.3, 4.1, 5.2]
for sample in nine, [*nine, 0, 0, 0]:
    ours = [with_zeros(sample, T) for T in (2, 5)]
    print(f"{len(sample)} years: two-year {ours[0]:.2f}, five-year {ours[1]:.2f} m³/s")
    library = fit_low_flows(sample, method="graphical").flow([2, 5])
    assert np.allclose(ours, library, atol=0.001)

# %% [markdown] tags=["solution"]
# The river now stops in a quarter of the years, which is more often than one in five, so the five-year flow
# is zero. Dropping the zeros because they have no logarithm would promise water that is not there.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** A town on the paper's river needs 0.75 m³/s, and accepts a shortage once in 50
# years. Find the 50-year low flow of `example` with its `limits`. Would you approve an intake with no
# storage?

# %% tags=["solution"]
estimate, lower, upper = fit_low_flows(example).limits(50).iloc[0]
print(f"50-year low flow: {estimate:.2f} m³/s, 90% limits {lower:.2f} to {upper:.2f}")
assert lower < 0.75 < estimate < 1

# %% [markdown] tags=["solution"]
# The estimate passes, but the demand lies inside its limits, and it would leave almost nothing in the river.
# Forty-seven years cannot show that the target is met. A small storage or a second source would cover the
# doubt.

# %% tags=["remove-input"]
page.references("guevara", "eggers1970", "meier1970", "wiser1967")
