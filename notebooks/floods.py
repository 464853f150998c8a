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
# # Design floods: how high the lake will rise
#
# A reservoir must also survive too much water. How high will the lake rise once in a hundred years? The usual
# answer takes the 100-year peak flow from the whole record. Suriano and Seoane question both halves of that
# habit. The lake answers to a flood's volume as well as its peak, and the river of the old records may not be
# the river of today.
#
# You will learn to
#
# - route a flood through a lake and its spillway;
# - give a return period to the lake's level, and see why no single flood is "the" design flood;
# - test a record for a change in its floods, without being fooled by a faulty gauge;
# - fit a flood model to daily flows, and see how much the answer hangs on its law.

# %% tags=["set-up"]
import numpy as np
import pandas as pd
from scipy import optimize, stats

from hydrolib import mann_kendall, pettitt, read_record
from hydrolib.events.design_flood import FloodModel, fit_floods, flood_levels
from hydrolib.events.flood_laws import LAWS, choose_law, likelihood_ratio
from hydrolib.events.floods import annual_floods, annual_peaks, flood_change
from hydrolib.events.routing import Spillway, highest_level, route_flood
from hydrolib.plots import floods as plots
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import literal, number

page = Chapter("floods", stations)  # reads the stations, and numbers the figures

# %% [markdown]
# ## Two floods and one lake
#
# A [spillway](../book/glossary.md#spillway) is a weir, a low sill in the dam, over which floods escape.
# Suppose that a flood finds the lake full to the weir's crest. When the lake stands $h$ metres above the
# crest, the water crosses through an area proportional to $h$, at a speed proportional to $\sqrt h$. So a
# weir of width $B$ passes
#
# $$
# O = C B\, h^{3/2},
# $$ (floods-weir)
#
# where $C$ is about 2 in metres and seconds. Water can leave only as the lake rises.
#
# Take a weir 50 m wide, so that $O = 100\,h^{3/2}$, and a lake of 30 km². Two limits are easy by hand. With
# no lake, the weir must pass the whole peak. With no weir, the lake must hold the whole volume, and 1 hm³
# lifts 1 km² by a metre.
#
# | Flood | Peak (m³/s) | Volume (hm³) | Rise with no lake (m) | Rise with no weir (m) |
# |:--|--:|--:|--:|--:|
# | Sharp | 800 | 60 | 4.00 | 2.00 |
# | Long | 400 | 240 | 2.52 | 8.00 |
#
# The true rise is below both limits. Which flood lifts the lake more? To find out we must follow each through
# the lake, which is called [routing](../book/glossary.md#routing).
#
# ## Routing a flood
#
# A lake of area $A$ holds $S = A h$ above the crest. That volume grows by the inflow $I$ less the outflow:
#
# $$
# \frac{dS}{dt} = I - O .
# $$ (floods-balance)
#
# Take a short step $\Delta t$ from time 1 to time 2, and give each flow the mean of its two ends:
#
# $$
# \frac{S_2 - S_1}{\Delta t} = \frac{I_1 + I_2}{2} - \frac{O_1 + O_2}{2} .
# $$ (floods-step)
#
# Two things here are unknown, $S_2$ and $O_2$, but both depend only on the new level. Gather them into one
# quantity, the *storage indication* $G = S / \Delta t + O / 2$. Then {eq}`floods-step` becomes
#
# $$
# G_2 = G_1 - O_1 + \frac{I_1 + I_2}{2} .
# $$ (floods-indication)
#
# Everything on the right is known. $G$ rises with $h$, so a table of one against the other turns $G_2$ back
# into a level, and {eq}`floods-weir` gives the outflow for the next step.
#
# For the inflow we take a triangle with the flood's peak $Q$ and volume $V$. Its area is $V$, so it lasts
# $2V/Q$. By a common convention it rises for 1/2.67 of that time.


# %%
def triangle(peak, volume, steps=1000):
    """The times in seconds and the inflows in m³/s of a flood of this many hm³."""
    t = np.linspace(0, 2e6 * volume / peak, steps + 1)
    return t, np.interp(t, [0, t[-1] / 2.67, t[-1]], [0, peak, 0])


def route(t, inflow, width, area):
    """The level above the crest at each time, for an area in km²."""
    heads = np.linspace(0, 10, 10_001)
    table = 1e6 * area * heads / (t[1] - t[0]) + 2 * width * heads**1.5 / 2
    G, h = 0, [0]
    for mean_inflow in (inflow[:-1] + inflow[1:]) / 2:
        G += mean_inflow - 2 * width * h[-1] ** 1.5
        h.append(np.interp(G, table, heads))
    return np.array(h)


weir, two = Spillway(width=50, area=30), {"Sharp": (800, 60), "Long": (400, 240)}
for name, flood in two.items():
    rise = route(*triangle(*flood), width=50, area=30).max()
    print(f"{name} flood: the lake rises {rise:.2f} m")
    assert abs(rise - highest_level(*flood, weir)) < 0.001  # to the millimetre

# %% tags=["remove-input"]
figure, axes = panels(2, height=2.7, sharex=True, sharey=True)
for ax, (name, flood) in zip(axes, two.items(), strict=True):
    plots.plot_routing(route_flood(*flood, weir, days=16), ax).set_title(name)
caption = """Two floods through one lake. The shaded water is held back and let out
later. The level is highest where the outflow meets the falling inflow."""
page.figure(figure, "routing", caption, alt="Two triangles, each with a lower outflow.")

# %% [markdown]
# The flood with half the peak lifts the lake more. The sharp one is over before the lake has filled, so its
# high peak does little harm. Shrink the lake below, and watch the outflow close in on the inflow.


# %% tags=["remove-input"]
def routed(area, width):
    flows = route_flood(*two["Sharp"], Spillway(width=width, area=area), days=4)
    days = np.linspace(0, 4, 81).round(2)
    curves = {name.title(): np.interp(days, flows.index, flows[name]) for name in flows}
    says = f"The sharp flood lifts the lake by {max(curves.pop('Level')):.2f} m."
    return pd.DataFrame(curves, days), says


settings = {"Lake (km²)": [1, 3, 10, 30, 100], "Width of the weir (m)": [25, 50, 100]}
page.sliders(routed, settings, start=(30, 50), axes=("Days", "Flow (m³/s)"))

# %% [markdown]
# ## The return period of a level
#
# A flow or a level has a [return period](../book/glossary.md#return-period) of $T$ years if it is passed with
# probability $1/T$ in any one year. What threatens the dam is the level, so that is what needs the return
# period (Mediero and others, 2010). But the level depends on two things, and we have no record of it for a
# dam not yet built.
#
# So we simulate. Draw each year's peak from a probability [law](../book/glossary.md#law). Larger peaks tend
# to bring more water, so draw the volume from a line with a normal scatter $\varepsilon$:
#
# $$
# V = a Q + b + \varepsilon .
# $$ (floods-volume)
#
# Route all the floods and sort their levels. The $i$-th highest of $N$ is passed with probability
# $i/(N + 1)$, so $T = (N + 1)/i$. Here is an invented river above our lake.

# %%
law, rng = stats.lognorm(0.5, scale=300), np.random.default_rng(seed)
peak = law.ppf(rng.random(simulated_years))
volume = 0.15 * peak + 60 + rng.normal(0, 30, simulated_years)
levels = np.sort(highest_level(peak, volume, weir))[::-1]
century = np.interp(1 / 100, np.arange(1, len(levels) + 1) / (len(levels) + 1), levels)
print(f"The 100-year level is {century:.2f} m above the crest.")

model = FloodModel(law, slope=0.15, intercept=60, scatter=30)
simulated = flood_levels(model, weir, simulated_years, seed)
assert np.isclose(century, simulated.level(100))

# %% tags=["remove-input"]
figure, (ax,) = panels(height=3.6)
plots.plot_equal_levels({f"{T} years": (simulated, T) for T in (5, 20, 100)}, weir, ax)
caption = """Every flood on one curve lifts the lake equally. The dots are simulated
floods near each level: a lower peak is made up for by a larger volume."""
page.figure(figure, "levels", caption, alt="Three falling curves of volume on peak.")

# %% [markdown]
# There is no such thing as *the* 100-year flood, only a curve of floods that reach the 100-year level. Its
# slope belongs to the dam: a small lake feels only the peak, and a large one only the volume.
#
# ## Has the river changed?
#
# The simulation needs a law, and one law can describe the annual peaks only if the river has stayed the same.
# Two tests look for a change. Both compare years in pairs and ask only which is larger, so a single huge
# flood cannot sway them.
#
# *Pettitt's test* looks for a jump. Cut the $n$ peaks after year $t$, and score every pair that straddles the
# cut, +1 if the earlier is larger and −1 if it is smaller:
#
# $$
# U_t = \sum_{i \le t} \sum_{j > t} \operatorname{sign}(Q_i - Q_j) .
# $$ (floods-pettitt)
#
# With no change the scores nearly cancel. The likeliest jump is where $|U_t|$ is largest. Call that value
# $U$. The [p-value](../book/glossary.md#p-value), the chance that an unchanging river would give one as
# large, is
#
# $$
# p \approx 2 \exp\left(\frac{-6\,U^2}{n^3 + n^2}\right) .
# $$ (floods-p)
#
# The *Mann-Kendall test* looks for a steady trend. Its score $M$ counts all the rising pairs less all the
# falling ones. Try both on the peaks 3, 1, 2, 8, 9, 7. After the third year all nine pairs rise, so $U = 9$.
# Of all 15 pairs, 11 rise and 4 fall, so $M = 7$.

# %%
six, n = np.array([3, 1, 2, 8, 9, 7]), 6
signs = np.sign(six[:, None] - six)
U = max(abs(signs[:t, t:].sum()) for t in range(1, n))
p = 2 * np.exp(-6 * U**2 / (n**3 + n**2))
M = -np.triu(signs).sum()
print(f"U = {U}, p = {p:.2f}, M = {M}")
assert np.allclose([U, p, M], [pettitt(six).k, pettitt(six).p, mann_kendall(six).s])

# %% [markdown]
# The jump looks obvious, and six years are still too few to prove it. We ask for $p < 0.05$.
#
# A small $p$ says that the *numbers* changed, which need not mean that the river did. A gauge that cannot
# measure high water gives years of small, equal peaks, and then a fine jump on the day it is mended. So
# `flood_change` tests the peaks twice: all of them, and only the years that [screening](records.ipynb) does
# not doubt. A jump that goes away with the suspect years is marked as an *artefact*: it is no evidence about
# the river until a neighbouring gauge has cleared those years.
#
# Unless a [water year](../book/glossary.md#water-year) is set, the *flood year* starts in the driest month,
# so that no wet season is counted twice. A year that lacks over a tenth of its flows is left out. On a
# monthly record the "peak" is the wettest month, which is far below the flood's true peak.

# %%
rivers = list(page.records)

# %% tags=["book-only"]
if page.published:  # both are monthly, so add a daily record: the Leaf, in Mississippi
    rivers.append(read_record("leaf"))

# %%
changes, tests = {}, {}
for river in rivers:
    if annual_peaks(river).query("peak > 0")["peak"].nunique() < 10:
        print(f"{river.name} has too few floods: the statistics need ten years.")
        continue
    changes[river] = change = flood_change(river)
    sound = change.sound
    tests[river.name] = {
        "Flood years": len(change.peaks),
        "Suspect": change.suspect.sum(),
        "Jump p, all years": change.p_all_years,
        "Jump p, sound years": change.p,
        "Trend p, sound years": mann_kendall(sound).p if len(sound) >= 10 else None,
        "Verdict on a jump": change.verdict,
    }

# %% tags=["remove-input"]
for river in rivers:
    for finding in river.findings:
        page.warn(f"{literal(river.name)}: {literal(finding.warning)}")
if changes:
    columns = 3 if page.published else None
    figure, axes = panels(len(changes), columns=columns, height=2.6)
    for ax, (river, change) in zip(axes, changes.items(), strict=True):
        plots.plot_peaks(change, page.colour(river), ax)
        ax.set(title=river.name, ylabel=f"Largest {river.step} (m³/s)")
    caption = "Annual peaks and their median, which is broken where there is a change."
    page.figure(figure, "peaks", caption, alt="Each year's peak against time.")
    table = pd.DataFrame.from_dict(tests, orient="index").rename_axis("Station")
    table[table.columns[2:5]] = table.iloc[:, 2:5].map(number, digits=2)
    page.table(table, "tests", "Tests for a change in the annual peaks.")

# %% tags=["book-only", "remove-input"]
if page.published:
    first, second, _ = changes.values()
    assert {first.verdict, second.verdict} == {"no change"} and first.after == 1951
    page.say(f"""The wettest months of Três Marias look smaller after {first.after},
about when the thesis noticed a fall in its yearly means and put it down to chance. The
test agrees: one unchanging river in {1 / first.p:.0f} would show as sharp a jump. Salto
Osório shows less still. The paper's own river, the Bermejo in Argentina, is another
matter. Its floods [rose sharply after 1970](replication/suriano.ipynb), and the authors
back the test with a cause, a shift in the belts of rainfall. They print no daily
flows, so we go on with an unrelated river that has them, the Leaf.""")

# %% [markdown]
# ## From daily flows to lake levels
#
# It remains to fit the model to a real river, and for that we need days. A flood's volume must have a start
# and an end. The HYSEP method (Sloto and Crouse, 1996) marks each day that is the lowest of a window of 3 to
# 11 days, longer on a larger basin. Joining the marks gives the slow
# [base flow](../book/glossary.md#base-flow). We let a flood run from the mark before its peak to the mark
# after, and count all its water, since the spillway must pass the base flow too.
#
# For the peak we try four laws: the gamma, the lognormal, Weibull's and the generalised extreme value law
# (GEV). Each is fitted by [maximum likelihood](../book/glossary.md#maximum-likelihood). A law with more
# parameters always has the better chance to fit, so we charge for them. With $k$ parameters and a
# log-likelihood $\ell$, the best law has the least *Bayesian information criterion*,
#
# $$
# \mathrm{BIC} = k \ln n - 2\ell .
# $$ (floods-bic)
#
# We simulate under all four laws, to see how much the choice matters. Where the river has changed, we also
# simulate each period that has ten floods. Set `spillway` to try your own dam. Otherwise the dam is only an
# illustration, in proportion to the river's mean flood.

# %%
fitted, rows = {}, {}
for river in (river for river in changes if river.step == "day"):
    floods = annual_floods(river)
    table = floods.table
    choice = choose_law(table.query("peak > 0")["peak"])
    sketch = Spillway.scaled_to(table["peak"].mean(), table["volume"].mean())
    dam = Spillway(**spillway) if spillway else sketch
    cases = {name: fit_floods(table, name) for name in LAWS}
    for part in changes[river].periods:
        if part[part > 0].nunique() >= 10:
            name = f"{choice.by_bic}, {part.index[0]}–{part.index[-1]}"
            cases[name] = fit_floods(table.loc[part.index], choice.by_bic)
    fitted[river] = floods, choice, cases[choice.by_bic], dam
    for name, case in cases.items():
        run = flood_levels(case, dam, simulated_years, seed)
        rows[river.name, name] = {
            "BIC": choice.scores["BIC"].get(name),
            "20-year level (m)": run.level(20),
            "100-year level (m)": run.level(100),
            "Negative floods": run.impossible / simulated_years,
        }

# %% tags=["remove-input"]
for river, (floods, choice, best, dam) in fitted.items():
    name, colour, wet = literal(river.name), page.colour(river), floods.table
    wet = wet.query("peak > 0")
    figure, (ax,) = panels(height=2.6)
    plots.plot_separation(river, floods, colour, ax)
    caption = f"The largest flood at {name}, cut out between two low days."
    page.figure(figure, page.slug(river, "flood"), caption, alt="A flood's hydrograph.")
    figure, (left, right) = panels(2)
    plots.plot_laws(choice.laws, wet["peak"], left).set_title("Laws of the peak")
    plots.plot_regression(best, wet, colour, right).set_title("Line for the volume")
    caption = f"""The flood model of {name}. Its floods are routed through a weir
    {number(dam.width)} m wide, with its crest at {dam.crest:g} m, on a lake of
    {number(dam.area)} km²."""
    page.figure(figure, page.slug(river, "model"), caption, alt="Curves and a line.")
    if changes[river].suspect.any():
        page.warn(f"The model of {name} includes its suspect years. See above.")
    if wet["direct"].sum() < wet["volume"].sum() / 2:
        page.warn(f"""The floods of {name} are mostly base flow. A lone triangle omits
the high water before and after them, so the levels are probably too low.""")
    if floods.cut_short:
        page.warn(f"Gaps cut short {floods.cut_short} of the floods of {name}.")
if fitted:
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Station", "Law"])
    caption = """Lake levels under each law. A flood drawn with a negative peak or
    volume counts as none; more than a few per cent mean that the model fits badly."""
    digits = dict(zip(table, [1, 2, 2, ".1%"], strict=True))
    page.table(table, "levels", caption, digits=digits)
else:
    page.say("Lake levels need ten years of daily flows, which no station here has.")

# %% tags=["book-only", "remove-input"]
if page.published and (spillway, simulated_years, seed) == (None, 10_000, 0):
    bic, twenty, hundred, _ = table.to_numpy().T
    assert np.ptp(hundred) > 2 * np.ptp(twenty) and np.ptp(np.sort(bic)[:2]) < 4
    page.say(f"""The two best laws for the Leaf River are close in BIC, so its
{len(wet)} floods cannot choose firmly. The four laws differ by {np.ptp(twenty):.1f} m
on the 20-year level, which lies within the record's experience, and by
{np.ptp(hundred):.1f} m on the 100-year level, which does not. A real spillway is
checked against floods far rarer still.""")

# %% [markdown]
# ## Where the method misleads
#
# - **Many floods are not many years.** The simulation only repeats what the observed floods taught it, and
#   they are one a year.
# - **The tests take years as independent.** Long wet and dry runs show as false jumps and trends.
#   `mann_kendall` can allow for some of that, as Hamed and Rao (1998) do. Look for a physical cause.
# - **Floods are the worst measured flows.** Few are gauged directly; most are read from a rating curve
#   stretched beyond its measurements. Screening catches only the grossest faults.
# - **A daily mean is not the peak.** On a small basin the flow can be several times higher for an hour.
# - **The flood is a sketch.** It has one peak, and it meets a lake exactly at its crest. The year's highest
#   peak may not bring its largest volume.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1 (derive).** The inflow stops with the lake $h_0$ above the crest. Solve {eq}`floods-balance`
# for the level as the lake drains. How long does our lake take to fall from 2 m to 0.5 m? Check by giving
# `route` a flood followed by days of no inflow.

# %% [markdown] tags=["solution"]
# With $I = 0$, $A\,dh/dt = -CB\,h^{3/2}$. Separate the variables and integrate:
#
# $$
# \frac{1}{\sqrt h} = \frac{1}{\sqrt{h_0}} + \frac{CB}{2A}\,t .
# $$
#
# So $t = (1.414 - 0.707) \times 2 \times 30 \times 10^6 / 100$ seconds, or 4.9 days. A second storm within
# the week would find the lake still high.

# %% tags=["solution"]
days = np.linspace(0, 12, 12_001)
h = route(86_400 * days, np.where(days < 1, 1500, 0), width=50, area=30)
taken = days[h > 0.5].max() - days[h > 2].max()
assert round(taken, 1) == 4.9

# %% [markdown] tags=["exercise"]
# **Exercise 2 (implement).** Find the narrowest weir that keeps both the sharp and the long flood within 1.5
# m of the crest, for lakes of 3, 10 and 30 km². Check each answer with `route`. Which flood governs?


# %% tags=["solution"]
def excess(width, area, flood):
    return highest_level(*flood, Spillway(width, area)) - 1.5


governs = []
for area in 3, 10, 30:
    widths = {name: optimize.brentq(excess, 1, 300, (area, two[name])) for name in two}
    name = max(widths, key=widths.get)
    assert abs(route(*triangle(*two[name]), widths[name], area).max() - 1.5) < 0.001
    print(f"{area} km²: {widths[name]:.0f} m, set by the {name.lower()} flood")
    governs.append(name)
assert governs == ["Sharp", "Sharp", "Long"]

# %% [markdown] tags=["solution"]
# A small lake stores little, so the peak governs. The largest lake swallows the sharp flood, and the long one
# takes over. The design flood depends on the dam as well as on the river.

# %% [markdown] tags=["exercise"]
# **Exercise 3 (judge).** The paper confirms its jump with `likelihood_ratio`, which tests one law for the
# whole record against one for each period. Draw 300 records of 40 peaks from one unchanging law. How often
# does that test find two periods at 5%, if you cut in the middle? And if you cut where Pettitt's test points?
# Would you discard the older half of a record on such evidence?

# %% tags=["solution"]
alarms = []
for sample in stats.lognorm(0.5).rvs((300, 40), random_state=0):
    cuts = 20, np.clip(pettitt(sample).position, 8, 32)
    alarms.append([likelihood_ratio(sample[:k], sample[k:]).p < 0.05 for k in cuts])
fixed, chosen = np.mean(alarms, axis=0)
print(f"Cut in the middle: {fixed:.0%}. Cut at the likeliest jump: {chosen:.0%}.")
assert fixed < 0.1 and chosen > 3 * fixed

# %% [markdown] tags=["solution"]
# A cut fixed in advance raises about the promised share of false alarms. A cut chosen because it looks best
# raises several times as many. Trust {eq}`floods-p`, which allows for the search, and then ask for a cause.
# If doubt remains, design for the worse period.

# %% tags=["remove-input"]
page.references("suriano", "hamed1998", "mediero2010", "sloto1996")
