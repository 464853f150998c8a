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
swing = 0.5  # how far a seasonal draft rises above its mean

# %% [markdown]
# # Sequent peak: the storage a record needs
#
# A town wants a steady supply from a river. Had its reservoir stood through the whole record, how
# large must it have been never to run dry? The sequent-peak method answers that exactly, in one
# line of arithmetic. Most of the later chapters build on it.
#
# You will learn to
#
# - find the required storage by hand, and read it from a mass curve;
# - identify the critical period, the drought that sets the size;
# - handle a demand that changes with the season, and several linked reservoirs;
# - say what the answer does not promise.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib.plots.mass_curve import plot_mass_curve, plot_operation
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, month, number, percent, plural
from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.replication.thesis.sequent_peak import as_printed
from hydrolib.replication.thesis.units import in_hm3
from hydrolib.storage.storage_draft import (
    record_need,
    seasonal_draft,
    storage_draft_table,
)

page = Chapter("sequent_peak", stations)

# %% [markdown]
# ## The idea
#
# Start with the reservoir full and keep one number: how far below full it stands. A month whose
# inflow is less than the draft deepens this *deficit*. A wetter month reduces it, but never below
# zero, because a full reservoir spills. The deepest deficit is the capacity needed.
#
# Take a draft of 3 a month and these inflows:
#
# | Month | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 |
# |:--|--:|--:|--:|--:|--:|--:|--:|--:|
# | Inflow | 6 | 1 | 1 | 4 | 1 | 1 | 9 | 9 |
# | Draft less inflow | −3 | 2 | 2 | −1 | 2 | 2 | −6 | −6 |
# | Deficit | 0 | 2 | 4 | 3 | 5 | **7** | 1 | 0 |
#
# Each dry spell lacks only 4. But month 4 does not refill the reservoir, so the two act as one
# drought and need 7. Months 2 to 6, from full to empty, are the *critical period*.

# %%
from hydrolib import Draft, sequent_peak, simulate

print("Capacity:", sequent_peak([6, 1, 1, 4, 1, 1, 9, 9], draft=3).capacity)

# %% [markdown]
# ## The equations
#
# With inflow $X_t$ and draft $D_t$, both volumes in month $t$, the deficit $d_t$ and the storage
# needed $d^*$ are
#
# $$
# d_t = \max(0,\; d_{t-1} + D_t - X_t), \qquad d_0 = 0, \qquad d^* = \max_t d_t .
# $$
#
# Rippl (1883) found the same number by drawing. Sum $X_t - D_t$ over time to get the *mass curve*.
# The deficit is the curve's fall below its highest peak so far, and it ends at the next, or
# *sequent*, peak that is higher. Thomas (1963) turned the drawing into this algorithm.
#
# A record may stop in the middle of a drought, so the method runs through it twice. The second
# pass lets a drought at the end join one at the start; with `season=12` it begins at the calendar month
# that follows the last. No storage sustains a draft above the mean inflow: the deficit would grow
# with every pass.
#
# ## The storage for one draft
#
# A record gives its inflows in hm³. A `Draft` turns a share of the mean flow, a rate or twelve
# monthly rates into the volume wanted in each of the record's months.

# %% tags=["remove-input"]
for record in [one for one in page.records if one.years and not one.mean_flow]:
    page.say(f"{literal(record.name)} never flows, so no storage sustains a draft.")
    page.records.remove(record)
records = page.require(years=1, method="The sequent-peak method")

# %%
demand = Draft.parse(draft)
results = {}
for record in records:
    results[record] = sequent_peak(record.volumes, demand.volumes(record), season=12)

# %% tags=["remove-input"]
figure, axes = panels(2 * len(records), height=2.9)
for whole, near, record in zip(axes[::2], axes[1::2], records, strict=True):
    plot_mass_curve(record, results[record], page.colour(record), whole)
    plot_mass_curve(record, results[record], page.colour(record), near, close_up=True)
keys = {
    label: handle
    for ax in axes
    for handle, label in list(zip(*ax.get_legend_handles_labels(), strict=True))[1:]
}
figure.legend(keys.values(), keys, loc="outside lower center", ncols=5)
page.figure(
    figure,
    "mass-curve",
    f"The mass curve, which sums inflow less draft, for a draft of {demand}. The capacity is its "
    "deepest fall below an earlier peak.",
    alt="Cumulative inflow less draft against time, with the critical period shaded.",
)
for record in records:
    need = record_need(record, demand)
    opening = f"**{literal(record.name)}** supplies {number(need['draft_m3s'])} m³/s"
    if not need["months"]:
        page.say(
            f"{opening} with no storage: no month of the record brings less than the draft."
        )
        continue
    dates = f"from {month(need['first'])} to {month(need['last'])}"
    if need["wraps"]:
        dates = f"from {month(need['first'])} past the end of the record and on to {month(need['last'])}"
    elif need["months"] == 1:
        dates = month(need["first"])
    reading = (
        "The reservoir has to carry water from one year to another."
        if need["months"] > 12
        else "The reservoir goes from full to empty within a year."
    )
    page.say(
        f"{opening} with **{number(need['capacity_hm3'])} hm³**, which is {percent(need['capacity_years'])} "
        f"of a mean year's flow. The critical period lasts {plural(need['months'], 'month')}, {dates}. "
        + reading
    )
    if need["wraps"]:
        once = sequent_peak(record.volumes, demand.volumes(record), cycles=1).capacity
        page.warn(
            f"At {literal(record.name)} the critical period joins the end of the record to its start, "
            f"a sequence that the river never gave. One pass needs {number(once)} hm³."
        )

# %% [markdown]
# ## Storage and spill
#
# Now build that reservoir, with capacity $K = d^*$, and run it. Its storage $S_t$ and spill $W_t$ are
#
# $$
# S_t = \min(K,\; S_{t-1} + X_t - D_t), \qquad W_t = \max(0,\; S_{t-1} + X_t - D_t - K).
# $$

# %%
runs = {}
for record, result in results.items():
    runs[record] = simulate(record.volumes, demand.volumes(record), result.capacity)

# %% tags=["remove-input"]
figure, axes = panels(len(records), columns=1, height=2.6)
for ax, record in zip(axes, records, strict=True):
    plot_operation(
        record, runs[record].storage, runs[record].spill, page.colour(record), ax
    )
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3)
page.figure(
    figure,
    "operation",
    "A reservoir of exactly the required size, run once through the record from full. Each month's spill "
    "is stacked on top of the storage.",
    alt="Stored volume against time, with spikes above the full level in the months that spill.",
)
for record in records:
    run, capacity = runs[record], results[record].capacity
    use = f" It is less than half full in {percent(np.mean(run.storage < capacity / 2))} of the months."
    page.say(
        f"At {literal(record.name)} the reservoir spills in {percent(np.mean(run.spill > 0))} of the months, "
        f"losing {percent(run.spill.sum() / record.volumes.sum())} of the inflow.{use if capacity else ''}"
    )
page.printed(
    "The spill as printed",
    "Equation 3.76 of the thesis subtracts the water already stored from the month's surplus. "
    "It should subtract the empty space, $K - S_{t-1}$, as here. Otherwise the water does not balance.",
)

# %% [markdown]
# ## The price of each extra draft
#
# Repeating the calculation for other drafts gives the *storage–draft curve*. With storage measured
# in *years of mean flow*, the volume that an average year brings, rivers of any size can be compared.

# %% tags=["remove-input"]
curves = {
    record: storage_draft_table(record, np.arange(2, 21) / 20) for record in records
}
figure, (ax,) = panels()
for record, curve in curves.items():
    ax.plot(
        100 * curve.index,
        curve["capacity_years"],
        "o-",
        color=page.colour(record),
        label=record.name,
    )
ax.set(xlabel="Draft (% of the mean flow)", ylabel="Storage (years of mean flow)")
ax.legend(ax.lines, [record.name for record in records])
page.figure(
    figure,
    "storage-draft",
    "The storage each draft needs on the record.",
    alt="Required storage against draft, a curve that steepens as the draft nears the mean flow.",
)
HEADINGS = {
    "draft_m3s": "Draft (m³/s)",
    "capacity_hm3": "Storage (hm³)",
    "capacity_years": "Storage (years)",
    "months": "Critical months",
    "first": "From",
    "last": "To",
}
for record, curve in curves.items():
    storage = curve["capacity_hm3"]
    page.say(
        f"At {literal(record.name)}, raising the draft from 50% to 60% of the mean takes "
        f"{number(storage[0.6] - storage[0.5])} hm³ more storage. The same step from 90% to 100% takes "
        f"{number(storage[1.0] - storage[0.9])} hm³."
    )
    rows = curve.iloc[2::2][list(HEADINGS)].rename(columns=HEADINGS)
    page.table(
        rows.rename(index=percent).rename_axis("Draft"),
        page.slug(record, "storage-draft"),
        f"Storage and critical period at {literal(record.name)}.",
        digits={"Storage (years)": 2},
        fold=len(records) > 1,
    )

# %% [markdown]
# The curve never gets flatter as the draft rises. Its slope is the length of the critical period,
# since each extra unit of draft must be stored for every month of that period, and a larger draft
# merges droughts into longer ones.

# %% tags=["book-only", "remove-input"]
if page.published:
    gaps = []
    for record in records:
        printed_way = as_printed(record.key)
        ours = curves[record]["capacity_hm3"].iloc[2::2].to_numpy()
        gaps.append(
            np.abs(printed_way["Capacity (m³)"].to_numpy() / 1e6 / ours - 1).max()
        )
        page.table(
            in_hm3(printed_way),
            page.slug(record, "thesis"),
            f"Sequent peak at {record.name} with the thesis' conventions.",
            digits={"Capacity (mean months)": 2},
            fold=True,
            rebuilds=page.pick(record, "thesis table 26", "thesis table 27"),
        )
    page.printed(
        "Why the printed tables differ a little",
        "The thesis draws the same *volume* in every month and has no leap days. This book draws the same "
        f"*rate*, so a long month takes more. The capacities differ by up to {percent(max(gaps))}. "
        "With the thesis' conventions the printed tables come back, apart from one mistyped digit "
        "listed in the [ledger](ledger.ipynb).",
    )

# %% [markdown]
# ## A draft that follows the seasons
#
# Nothing in the recursion needs $D_t$ to be constant. Irrigation asks for most when the river has
# least, and evaporation can be added to the draft in the same way. Here the yearly total stays
# fixed while the demand swings about its mean, with its peak in each month in turn.

# %% tags=["remove-input"]
figure, (ax,) = panels(height=2.9)
readings = []
for record in records:
    rate = demand.mean_rate(record)
    seasonal = [seasonal_draft(record, rate, swing, peak) for peak in range(1, 13)]
    needs = pd.Series(
        [record_need(record, one)["capacity_years"] for one in seasonal], MONTH_NAMES
    )
    level = record_need(record, Draft((rate,)))["capacity_years"]
    ax.plot([name[:3] for name in MONTH_NAMES], needs, "o-", color=page.colour(record))
    ax.axhline(level, color=page.colour(record), ls="--", lw=1)
    readings.append(
        f"At {literal(record.name)} a steady draft needs {number(level)} years of mean flow. "
        f"A demand that peaks in {needs.idxmax()} needs the most, {number(needs.max())}, and one that peaks "
        f"in {needs.idxmin()} the least, {number(needs.min())}."
        if needs.max() > 0
        else f"At {literal(record.name)} none of these twelve demands needs any storage."
    )
ax.set(
    xlabel="Month of the highest demand",
    ylabel="Storage (years of mean flow)",
    ylim=(0, 1.08 * ax.get_ylim()[1]),
)
names = [record.name for record in records]
figure.legend(ax.lines[::2], names, loc="outside lower center", ncols=4)
page.figure(
    figure,
    "seasonal",
    f"Storage for a demand that swings {percent(swing)} above and below its mean. "
    "A dashed line marks the steady draft of the same total.",
    alt="Required storage against the month in which demand peaks.",
)
page.say("\n\n".join(readings))

# %% [markdown]
# ## Several reservoirs
#
# If canals or pumps let sites share their water, the system acts as one reservoir: add the inflows
# and add the demands. Young and Puentes (1969) also ask *when* the capacity is needed, since a dam
# built later costs less. As the thesis gives their algorithm:
#
# 1. Draw the mass curve of the totals, starting from zero.
# 2. At each date where it falls, look back to the last date at which it was lower still. Filling
#    for this drawdown has to begin then.
# 3. From that date on, the system needs the curve's fall from its peak between the two dates.
# 4. Capacity once built stays, so keep the largest need so far.
#
# Take two sites over eight periods, with demands of 2 and 1. In the table below, the mass curve
# falls to 4 in period 7. It was last lower than that in period 4, and it peaks at 7 between the two.
# So a capacity of 7 − 4 = 3 must stand by the end of period 4.

# %%
from hydrolib.storage.system import capacity_schedule

inflows = np.array([[4, 0, 5, 0, 6, 1, 0, 4], [1, 2, 1, 2, 1, 0, 2, 2]])
demands = np.array([[2], [1]])
schedule = capacity_schedule(inflows, demands)

# %% tags=["remove-input"]
rows = {
    "Total inflow": [None, *inflows.sum(axis=0)],
    "Mass curve": schedule.mass,
    "Capacity needed": schedule.capacity,
}
page.table(
    pd.DataFrame(rows, dtype=float).T.rename_axis("End of period"),
    "system",
    "The capacity that two linked sites need by each date.",
)
apart = sequent_peak(inflows, demands, cycles=1).capacity
page.say(
    f"Until period {schedule.capacity.argmax()}, a capacity of {schedule.capacity[0]:g} is enough. "
    f"Apart, the sites would need {listing(f'{one:g}' for one in apart)}, so linking them saves "
    f"{apart.sum() - schedule.final_capacity:g}. "
    "The algorithm gives only the total; it does not say where to build."
)

# %% [markdown]
# ## Where the method misleads
#
# - **It states no risk.** The answer is exact for one sequence of flows, which will not come again.
#   The next drought may be worse than any on record.
# - **The answer grows with the record.** More years can only add droughts, and the length of a
#   record has nothing to do with the life of a dam.
# - **One drought decides.** An error in a few dry months moves the answer; errors elsewhere hardly do.
# - **It allows no failure at all.** Accepting a rare shortfall often saves much of the storage.
#
# [Synthetic records](synthetic.ipynb) address the first two, and the [design chapter](design.ipynb)
# the last.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** The inflows are 1, 3, 3, 5, 8, 6, 7, 2, 1 and the draft is 3.5. Find the storage by
# hand, in one pass and in two. Why do they differ?

# %% [markdown] tags=["solution"]
# The first pass ends with a deficit of 4. The second starts from there, and its three dry months
# add 2.5, 0.5 and 0.5. The droughts at the two ends of the record become one.

# %% tags=["solution"]
inflow = [1, 3, 3, 5, 8, 6, 7, 2, 1]
print("One pass:", sequent_peak(inflow, 3.5, cycles=1).capacity)
print("Two passes:", sequent_peak(inflow, 3.5).capacity)

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Gauges are least accurate at low flows. Suppose the first station's gauge reads 10%
# too high in the driest third of its months. How much more storage does the same demand need?

# %% tags=["solution"]
record = records[0]
volumes, wanted = record.volumes, demand.volumes(record)
corrected = volumes.where(volumes > volumes.quantile(1 / 3), volumes / 1.1)
before, after = sequent_peak([volumes, corrected], wanted, cycles=1).capacity
print(f"The mean flow falls by {1 - corrected.sum() / volumes.sum():.1%}.")
print(f"The storage goes from {number(before)} to {number(after)} hm³.")

# %% [markdown] tags=["exercise"]
# **Exercise 3.** Size the reservoir on each half of the record alone, for a draft of 80% of the
# whole record's mean. Would you sign a design that rests on either half? What does that say about
# the whole record?

# %% tags=["solution"]
wanted, middle = Draft.parse("80%").volumes(record), len(volumes) // 2
for name, part in (("First", slice(middle)), ("Second", slice(middle, None))):
    capacity = sequent_peak(volumes.iloc[part], wanted.iloc[part], cycles=1).capacity
    print(f"{name} half: {number(capacity)} hm³")

# %% [markdown] tags=["solution"]
# A reservoir of the smaller size fails in the other half. The whole record stands in the same
# relation to the future. If the river does not change, and a dam is to last as long as the record,
# the worse drought is as likely to lie ahead as behind. The sequent peak is then a design with a
# risk of about 50%.

# %% tags=["remove-input"]
page.references("leas1977", "rippl1883", "thomas1963", "young1969")
