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
longest = 60  # months: the longest drought studied
duration = 30  # months: the droughts shown one by one

# %% [markdown]
# # Low flows: storage for a drought of given rarity
#
# The [sequent peak](sequent_peak.ipynb) sizes a reservoir for the worst drought on record. An owner
# who can bear a shortage every ten or twenty years wants to know what that would save. Stall (1962)
# answers by ranking the record's dry spells and giving each rank a *return period*: the mean time
# between spells at least as dry.
#
# You will learn to
#
# - separate the low-flow events of a record, and rank them;
# - turn them into a capacity for each draft and return period;
# - measure what a limit on the length of droughts costs;
# - judge how far these return periods can be trusted.

# %% tags=["remove-input"]
import numpy as np

from hydrolib.plots import low_flows as plots
from hydrolib.plots.style import PALETTE, mark_filled, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, month, number, percent, plural
from hydrolib.replication.thesis.low_flows import capacities, driest_events
from hydrolib.replication.thesis.units import in_hm3

page = Chapter("low_flows", stations)

# %% [markdown]
# ## The idea
#
# Pick a duration, say two months. Find the driest two months in a row. Strike them out, find the
# driest pair that is left, and go on. These are the *low-flow events* of that duration, and the
# driest has rank 1.
#
# | Month | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 |
# |:--|--:|--:|--:|--:|--:|--:|--:|--:|
# | Inflow | 6 | 1 | 1 | 4 | 1 | 2 | 9 | 8 |
#
# Here months 2 and 3 bring 2, and months 5 and 6 bring 3. Do the same for every duration, and set
# the driest event of each against a draft of 3 a month:
#
# | Duration | 1 | 2 | 3 | 4 | 5 | 6 |
# |:--|--:|--:|--:|--:|--:|--:|
# | Draft | 3 | 6 | 9 | 12 | 15 | 18 |
# | Driest inflow | 1 | 2 | 6 | 7 | 9 | 15 |
# | Shortfall | 2 | 4 | 3 | 5 | **6** | 3 |
#
# The reservoir must cover the largest shortfall, 6, which belongs to a *critical duration* of five
# months. The second-driest events give the capacity of rank 2 in the same way.

# %%
from hydrolib import Draft, sequent_peak
from hydrolib.storage.low_flows import low_flows

example = low_flows([6, 1, 1, 4, 1, 2, 9, 8])
first, second = example.storage(draft=3)["capacity"].head(2)
print(f"Rank 1 needs {first:g} and rank 2 needs {second:g}.")

# %% [markdown]
# ## The equations
#
# Let $V_i(\ell)$ be the volume of the event of rank $i$ among those that last $\ell$ months. In a
# record of $n$ years, $i$ events were at least that dry, so one comes every $n/i$ years on average.
# With a draft of $D$ a month, the return period and the capacity of rank $i$ are
#
# $$
# T_i = \frac{n}{i}, \qquad K_i = \max_{1 \le \ell \le L} \bigl[\, \ell D - V_i(\ell) \,\bigr].
# $$
#
# $L$ is the longest duration studied; the thesis takes 60 months. The list for a duration ends with
# the first event that brings the mean flow or more, or when no room is left for another.
#
# ## The events
#
# `low_flows` separates the events of every duration at once. We look first at a single duration.

# %% tags=["remove-input"]
for record in [one for one in page.records if one.years and not one.mean_flow]:
    page.say(f"{literal(record.name)} never flows, so no storage sustains a draft.")
    page.records.remove(record)
records = page.require(years=4, method="Stall's method")

# %%
lows = {record: low_flows(record.volumes, longest) for record in records}

# %% tags=["remove-input"]
duration = min(duration, *(low.longest for low in lows.values()))
figure, axes = panels(len(records), columns=1, height=2.3)
for ax, record in zip(axes, records, strict=True):
    plots.plot_events(lows[record], duration, ax, colour=page.colour(record)).set_title(
        record.name
    )
    if mark_filled(ax, record, 0 * record.volumes).get_legend_handles_labels()[0]:
        ax.lines[-1].set_clip_on(False)
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
page.figure(
    figure,
    "events",
    f"The low flows of {duration} months, marked with their ranks. The dashed line is what that "
    "many months bring on average.",
    alt="Bars along a time axis, one for each low-flow event, as tall as its volume.",
    rebuilds="thesis figure 21, 22",
)
for record, low in lows.items():
    events = low.events(duration)
    worst = events.loc[1]
    page.say(
        f"**{literal(record.name)}** has {plural(len(events), 'such event')}. The driest, from "
        f"{month(worst['first'])} to {month(worst['last'])}, brought {number(worst['volume'])} hm³, which is "
        f"{percent(worst['volume'] / (duration * low.mean))} of the mean."
    )
    page.table(
        events.set_axis(
            ["Return period (years)", "Volume (hm³)", "From", "To"], axis=1
        ).rename_axis("Rank"),
        page.slug(record, "events"),
        f"Low flows of {duration} months at {literal(record.name)}.",
        digits={"Return period (years)": 1},
        fold=True,
        rebuilds=page.pick(record, "thesis table 19", "thesis table 20"),
    )

# %% [markdown]
# Each duration has such a list. Long durations have few events, because few fit in the record, and
# their curves below are short.

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.7)
for ax, (record, low) in zip(axes, lows.items(), strict=True):
    durations = [months for months in (1, 6, 12, 24, 36, 60) if months <= low.longest]
    plots.plot_series(low, durations, ax).set_title(record.name)
page.figure(
    figure,
    "series",
    "The low-flow series of several durations. The rarer the event, the less it brings.",
    alt="Event volume against return period, one falling curve for each duration.",
    rebuilds="thesis figure 23, 24",
)

# %% [markdown]
# ## From events to capacity
#
# Now read the same numbers the other way. Fix a return period and plot volume against duration.
# The draft is a straight line, and the capacity is the widest gap between the line and the curve
# below it. The method knows no calendar, so it takes the same draft volume in every month. The
# sequent-peak chapter took the same *rate*, and its answer can differ a little for that reason.

# %%
demand = Draft.parse(draft)
monthly_draft = {record: demand.volumes(record).mean() for record in records}
storage = {record: lows[record].storage(monthly_draft[record]) for record in records}

# %% tags=["remove-input"]
if len(set(demand.values)) > 1:
    page.warn(
        "The draft varies by month, and Stall's method uses only its mean. Prefer the sequent peak."
    )
figure, axes = panels(len(records), height=3.9)
for ax, record in zip(axes, records, strict=True):
    plots.plot_mass_curves(lows[record], monthly_draft[record], ax).set_title(
        record.name
    )
page.figure(
    figure,
    "mass-curves",
    f"Low-flow mass curves against a draft of {demand}. The bar is the capacity for the rarest drought.",
    alt="Volume against duration for several return periods, with the straight line of the draft.",
)
HEADINGS = [
    "Return period (years)",
    "Critical months",
    "Draft (hm³)",
    "Inflow (hm³)",
    "Capacity (hm³)",
]
for record, table in storage.items():
    worst, name = table.loc[1], literal(record.name)
    if not worst["capacity"]:
        page.say(
            f"**{name}** needs no storage: every month of the record brings the draft."
        )
        continue
    reading = (
        f"**{name}** needs **{number(worst['capacity'])} hm³** for the {worst['return_period']:.0f}-year "
        f"drought, whose critical duration is {plural(worst['duration'], 'month')}."
    )
    if 4 in table.index:
        reading += (
            f" The drought of rank 4, with a return period of {table.loc[4, 'return_period']:.3g} "
            f"years, needs {percent(table.loc[4, 'capacity'] / worst['capacity'])} of that."
        )
    page.say(reading)
    page.table(
        table.query("return_period >= 1")
        .set_axis(HEADINGS, axis=1)
        .rename_axis("Rank"),
        page.slug(record, "capacities"),
        f"Capacity by return period at {name}, for a draft of {demand}.",
        digits={"Return period (years)": 1},
        fold=True,
    )

# %% [markdown]
# Repeating this for other drafts gives the design chart. Where a curve is steep, a little storage
# buys much water. Where it flattens, each extra unit of draft is dear.

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.7)
for ax, (record, low) in zip(axes, lows.items(), strict=True):
    plots.plot_capacity_curves(low, ax).set_title(record.name)
page.figure(
    figure,
    "design-chart",
    "The draft that a capacity supports through droughts of several return periods.",
    alt="Draft against capacity, one curve for each return period, steep at first and then flatter.",
    rebuilds="thesis figure 27, 28",
)
for record, table in storage.items():
    low, capacity = lows[record], table.loc[1, "capacity"]
    if capacity and low.years >= 20 and 4 in table.index:
        share = low.supported_draft(capacity)[4] / low.mean
        page.say(
            f"At {literal(record.name)}, {number(capacity)} hm³ supply {percent(demand.share(record))} "
            "of the "
            f"mean through the rarest drought. An owner who plans only for the {low.years / 4:.3g}-year "
            f"drought could promise {percent(share, 0) if share < 1 else 'the whole mean'}."
        )

# %% [markdown]
# To compare with other methods, the thesis reads $1 - 1/T$ as the probability that a capacity is
# enough. That is a rough figure for *one year*, not for the life of a dam, and it has no meaning
# for $T$ under a year. To use the figure, go up from a capacity to the curve of a draft, and across.

# %% tags=["remove-input"]
figure, axes = panels(len(records), height=3.7)
for ax, (record, low) in zip(axes, lows.items(), strict=True):
    plots.plot_probabilities(low, [0.3, 0.4, 0.5, 0.6, 0.7, 0.8], ax).set_title(
        record.name
    )
page.figure(
    figure,
    "probabilities",
    "The yearly probability that a capacity is enough. Each curve's far end rests on a single drought.",
    alt="Probability against capacity, one rising curve for each draft.",
    rebuilds="thesis figure 29, 30",
)

# %% [markdown] tags=["book-only"]
# ## The thesis' worked case
#
# The thesis works through a draft of 50% of the mean, with no leap days.

# %% tags=["book-only", "remove-input"]
if page.published:
    figure, axes = panels(2, height=3.9)
    for ax, (record, low) in zip(axes, lows.items(), strict=True):
        plots.plot_mass_curves(low, 0.5 * low.mean, ax).set_title(record.name)
    page.figure(
        figure,
        "thesis-mass-curves",
        "Low-flow mass curves against a draft of 50% of the mean.",
        alt="Volume against duration for several return periods, with the line of a 50% draft.",
        fold=True,
        rebuilds="thesis figure 25, 26",
    )
    for record in records:
        page.table(
            in_hm3(driest_events(record.key).head(20)).rename_axis("Duration (months)"),
            page.slug(record, "thesis-driest"),
            f"The driest event of each duration at {record.name}, against a 50% draft.",
            digits=0,
            fold=True,
            rebuilds=page.pick(record, "thesis table 21", "thesis table 22"),
        )
        page.table(
            in_hm3(capacities(record.key).head(21)).rename_axis("Rank"),
            page.slug(record, "thesis-capacities"),
            f"Capacity by return period at {record.name}, for a 50% draft.",
            digits={"Return period (years)": 1, "Capacity (mean months)": 2},
            fold=True,
            rebuilds=page.pick(record, "thesis table 23", "thesis table 24"),
        )
    relative = capacities(records[0].key).loc[1, "Capacity (mean months)"]
    page.printed(
        "Two small errors at Três Marias",
        "The last column of Table 23 divides by too small a mean. It prints 2.05 months of mean flow "
        f"for the 40-year drought, where the answer is {relative:.2f}, as the thesis' own Table 26 has it. "
        "Table 21 uses a draft 0.03% too high. The [ledger](ledger.ipynb) lists the cells.",
    )

# %% [markdown]
# ## What the limit on duration costs
#
# With no limit, rank 1 searches every run of months for the largest shortfall. So does one pass of
# the sequent peak, and for the same draft volumes the two agree exactly. With a limit they agree only
# while the critical period fits inside it. Beyond that, Stall's method cuts the drought short and may
# give no sign of it.

# %%
shares = np.arange(10, 101, 5) / 100
limited, unlimited = {}, {}
for record, low in lows.items():
    drafts = shares * low.mean
    limited[record] = [low.storage(d).loc[1, "capacity"] for d in drafts]
    unlimited[record] = [sequent_peak(record.volumes, d, cycles=1) for d in drafts]

# %% tags=["remove-input"]
figure, axes = panels(len(records))
readings = []
for ax, (record, low) in zip(axes, lows.items(), strict=True):
    stall, needed = (
        np.array(limited[record]),
        np.array([peak.capacity for peak in unlimited[record]]),
    )
    ax.fill_between(100 * shares, stall, needed, color=PALETTE[1], alpha=0.35, lw=0)
    ax.plot(
        100 * shares, needed, "--", color=PALETTE[0], label="Sequent peak", zorder=3
    )
    ax.plot(
        100 * shares,
        stall,
        color=page.colour(record),
        label=f"Stall, up to {low.longest} months",
    )
    ax.set(title=record.name, xlabel="Draft (% of the mean)", ylabel="Capacity (hm³)")
    ax.yaxis.set_major_formatter("{x:,.7g}")
    ax.legend(loc="upper left")
    missed = 1 - np.divide(
        stall, needed, out=np.ones_like(stall), where=needed > 1e-9 * low.mean
    )
    short, most = missed > 1e-9, missed.argmax()
    if short.any():
        readings.append(
            f"At {literal(record.name)} a gap first shows at a draft of {percent(shares[short][0])}. "
            f"At {percent(shares[most])} the critical period lasts "
            f"{plural(unlimited[record][most].critical_period().steps, 'month')}, and Stall's capacity is "
            f"**{percent(missed[most])} too small**: {number(stall[most])} hm³ against "
            f"{number(needed[most])}."
        )
    else:
        readings.append(
            f"At {literal(record.name)} every critical period fits, and the limit costs nothing."
        )
page.figure(
    figure,
    "limit",
    "Stall's capacity for the rarest drought, and the sequent peak. Any gap is storage lost to the limit.",
    alt="Capacity against draft by the two methods, with any gap between them shaded.",
)
page.say("\n\n".join(readings))
for record, low in lows.items():
    needed = sequent_peak(record.volumes, monthly_draft[record], cycles=1).capacity
    if storage[record].loc[1, "capacity"] < 0.999 * needed - 1e-9 * low.mean:
        page.warn(
            f"At {literal(record.name)} the limit affects the draft of this chapter. The record needs "
            f"{number(needed)} hm³, not {number(storage[record].loc[1, 'capacity'])}."
        )

# %% tags=["book-only", "remove-input"]
if page.published:
    pairs = zip(shares, limited[records[0]], unlimited[records[0]], strict=True)
    gaps = [
        f"{percent(1 - stall / peak.capacity)} short at a draft of {percent(share)}"
        for share, stall, peak in pairs
        if share in (0.8, 0.9)
    ]
    page.printed(
        "The cause of the gap",
        "The thesis finds the two methods equal except at a 100% draft, and puts that gap down to the "
        f"difference between a range and a deficit. But at Três Marias Stall is also {listing(gaps)}. "
        "The cause is the 60-month limit: without it the gap closes at every draft.",
    )

# %% [markdown]
# ## Where the method misleads
#
# - **The limit errs on the unsafe side.** It saved computer time in 1977. Today, give `low_flows`
#   `longest=None`.
# - **One drought can fill several ranks.** Events are kept apart only within a duration. The same
#   dry year may be rank 2 at eight months and rank 4 at five, so the ranks are not separate droughts.
# - **Nothing is rarer than the record.** The longest return period is $n$ years, and it rests on
#   one event. Droughts that last years are too few to give frequencies at all.
# - **A return period is not a promise.** The 40-year drought has about two chances in three of
#   coming within 40 years.
#
# The method serves best where the reservoir refills every year. Joy and McMahon (1972) found that it
# overstates the storage for short critical periods and understates it for long ones.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** The inflows are 5, 2, 1, 6, 7, 3, 1, 2, 8, 5. List the two-month events by hand.
# What capacities do ranks 1 and 2 need for a draft of 3?

# %% [markdown] tags=["solution"]
# Months 2–3 and 7–8 bring 3 each. Months 5–6 come next with 10, which is above the mean of 8 and
# ends the list. Both ranks lack 6 − 3 = 3 over two months, and no other duration lacks more.

# %% tags=["solution"]
small = low_flows([5, 2, 1, 6, 7, 3, 1, 2, 8, 5])
print("Events:", small.events(2)["volume"].tolist())
print("Capacities:", small.storage(3)["capacity"].head(2).tolist())

# %% [markdown] tags=["exercise"]
# **Exercise 2.** At the first station, raise the limit step by step for a draft of 90% of the mean.
# If the capacity stops growing between two limits, is it safe to stop?

# %% tags=["solution"]
record = records[0]
whole = low_flows(record.volumes, longest=None)
shortfall = whole.shortfalls(0.9 * whole.mean).loc[1]
for limit in (6, 12, 36, 42, 48, 60, 120, whole.longest):
    print(f"Up to {limit:3} months: {number(shortfall.loc[:limit].max())} hm³")

# %% [markdown] tags=["solution"]
# It is not. The shortfall falls with each wet season that the window takes in and rises with the
# next dry one, so the capacity can rest for a while and then climb again. Only a search of all
# durations, or the sequent peak, settles it.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** A client picks the capacity of rank 4 for a draft of 80% and expects the three worse
# droughts to be the only failures. Run that reservoir through the record. Would you quote its return
# period to the client?

# %% tags=["solution"]
from hydrolib import simulate

capacity = whole.storage(0.8 * whole.mean)["capacity"].iloc[:4].iloc[-1]
run = simulate(record.volumes, 0.8 * whole.mean, capacity)
failed = record.volumes.index[run.release < 0.8 * whole.mean * (1 - 1e-9)]
print(f"{number(capacity)} hm³, for a return period of {whole.years / 4:.1f} years.")
print(f"It fails in {len(failed)} months, spread over {failed.year.nunique()} years.")

# %% [markdown] tags=["solution"]
# A return period counts droughts. It does not say how long each failure lasts, and one long drought
# can empty a reservoir in several successive years. Quote the failures of a simulation, as the
# [design chapter](design.ipynb) does.

# %% tags=["remove-input"]
page.references("leas1977", "stall1962", "joy1972")
