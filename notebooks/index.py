# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
seed = 0

# %% [markdown]
# # How large must a reservoir be?
#
# This book teaches the methods by rebuilding a 1977 thesis and four later papers. Then it checks
# their answers against what the rivers did next.

# %% tags=["remove-input"]
from hydrolib import read_record, sequent_peak, simulate, size_reservoir
from hydrolib.plots.style import PALETTE, decimal_years, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import number, percent
from hydrolib.records.calendar import hm3_per_m3s
from hydrolib.storage.split_sample import ons_posts, split_sample

page = Chapter("index", stations)
record = read_record("tres-marias")
answer = size_reservoir(record, "60%", seed=seed)
later = read_record("tres-marias-ons").volumes[record.monthly.index[-1] + 1 :]
wanted = answer.draft_m3s * hm3_per_m3s(later.index)
before = sequent_peak(
    record.volumes, answer.draft_m3s * hm3_per_m3s(record.monthly.index), cycles=1
)
after = sequent_peak(later, wanted, cycles=1)
first_failure = later.index[simulate(later, wanted, answer.thesis_1977_hm3).failed][0]
posts = ons_posts()
test = split_sample(
    posts, ["60%", "80%"], fit_years=40, traces=1_000, seed=seed
).to_frame()
exceeded, size = test["exceeded"], test["median_size"]

figure, (ax,) = panels(height=2.5)
past, future, built = (
    decimal_years(record.monthly.index),
    decimal_years(later.index),
    answer.thesis_1977_hm3,
)
ax.fill_between(past, before.deficit, color=PALETTE[5], lw=0)
ax.fill_between(future, after.deficit, color=page.colour(record), lw=0)
ax.fill_between(future, built, after.deficit.clip(min=built), color="#CC3311", lw=0)
ax.axhline(built, color=PALETTE[0], ls="--", lw=1)
ax.axvline(future[0], color=PALETTE[5], lw=0.8)
ax.text(past[0], 1.06 * built, "Capacity by the 1977 method, at “5% risk”")
ax.text(
    future[0] - 1,
    after.capacity,
    "What the thesis saw",
    ha="right",
    va="top",
    color="#555555",
)
ax.text(
    future[0] + 1, after.capacity, "What followed", va="top", color=page.colour(record)
)
ax.text(
    first_failure.year,
    0.7 * after.capacity,
    "Water that\nwas not there",
    ha="right",
    color="#CC3311",
)
ax.set(xlabel="Year", ylabel="Storage needed (hm³)", ylim=(0, None))
ax.yaxis.set_major_formatter("{x:,.0f}")
ax.margins(x=0.01)
ax.grid(False)
page.figure(
    figure,
    "then-and-since",
    "The São Francisco at Três Marias, supplying 60% of its mean flow.",
    alt="The storage needed stays below the 1977 capacity for eighty years, then rises to three times it.",
)
page.say(
    f"- A reservoir sized by the 1977 method runs dry in **{first_failure.year}**. The later flows needed "
    f"**{number(after.capacity / before.capacity, 2)} times** the storage of the earlier ones.\n"
    f"- On {len(posts)} Brazilian records its “5% risk” design is exceeded in "
    f"**{percent(exceeded['1977 method'])}** of cases. Allowing for long droughts brings that to "
    f"**{percent(exceeded['Design model'])}**, with a reservoir typically "
    f"{number(size['Design model'], 2)} times what the record alone needs ([the "
    "evidence](fifty_years.ipynb))."
)

# %% [markdown]
# **Read** from [the storage problem](introduction.ipynb) on, and check us in [the ledger](ledger.ipynb).\
# **Run your station** with `hydrolib size FILE`, on [a record as downloaded](your_station.md).\
# **Teach** from the [course plan](teaching.md) and the solved exercises.
