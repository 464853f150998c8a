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
risk = 0.05
traces = 1_000  # for each design of the test across Brazil
seed = 0

# %% [markdown]
# # Fifty years later
#
# The thesis' records end in 1970 and 1972. The rivers went on flowing, for about as long as a
# reservoir's working life. Would its designs have held? And when a method says "5% risk", do 5% of
# its reservoirs fail?
#
# You will learn to
#
# - run a design through years that it never saw;
# - test a stated risk on many rivers at once;
# - score a design so that oversizing does not pay;
# - say how far such evidence reaches.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib import Draft, split_sample
from hydrolib.plots.design import METHODS, plot_calibration, plot_cases
from hydrolib.plots.style import decimal_years, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import month, number, percent, plural
from hydrolib.records.calendar import hm3_per_m3s

page = Chapter("fifty_years", stations)

# %% [markdown]
# ## The idea
#
# A model always agrees with the record to which it was fitted. So hide part of the record, design
# on the rest, and then look. This is a *split-sample test*.
#
# With a draft of 3, the inflows 5, 2, 5, 1, 6 need a storage of 2. If the next five are 5, 1, 1, 6, 5,
# they need 4, and the design is *exceeded*. One such failure proves little, since a 5% risk does
# come up. But of 100 designs on separate rivers, about five should be exceeded, and not fifty.
#
# ## The two rivers of the thesis
#
# Brazil's grid operator, ONS, publishes *natural flows*: what each river would have carried without
# its dams and withdrawals. We size each reservoir on the thesis' record alone, fill it, and run it
# through the ONS flows that followed.

# %%
from hydrolib import read_record, sequent_peak, simulate, size_reservoir

answers, later = {}, {}
for record in page.records if page.published else []:
    answers[record] = size_reservoir(record, draft, risk=risk, seed=seed)
    modern = read_record(f"{record.key}-ons")
    later[record] = modern.volumes[record.monthly.index[-1] + 1 :]

# %% tags=["remove-input"]
if page.published:
    figure, axes = panels(len(later), columns=1, height=2.8)
    rows, readings = {}, []
    for ax, (record, inflow) in zip(axes, later.items(), strict=True):
        answer, factors = answers[record], hm3_per_m3s(inflow.index)
        wanted = answer.draft_m3s * factors
        need = sequent_peak(inflow, wanted, cycles=1)
        ax.fill_between(
            decimal_years(inflow.index),
            need.deficit,
            color=page.colour(record),
            lw=0,
            label="Deficit",
        )
        for method, capacity in answer.by_method()["capacity_hm3"].iloc[1:].items():
            ax.axhline(
                capacity, color=METHODS[method][0], ls="--", lw=1.2, label=method
            )
            short = inflow.index[simulate(inflow, wanted, capacity).failed]
            rows[record.name, method] = (
                capacity,
                len(short),
                month(short[0]) if len(short) else "none",
            )
        ax.set(title=record.name, xlabel="Year", ylabel="Volume (hm³)", ylim=(0, None))
        ax.yaxis.set_major_formatter("{x:,.0f}")

        _, failures, first = rows[record.name, "1977 method"]
        verdict = (
            f"falls short in {plural(failures, 'month')}, starting in {first}"
            if failures
            else "never fails"
        )
        drought, change = (
            need.critical_period(),
            inflow.sum() / factors.sum() / record.mean_flow - 1,
        )
        readings.append(
            f"**{record.name}** ran {percent(abs(change))} {'above' if change > 0 else 'below'} the thesis' "
            f"mean. Its worst drawdown, from {month(inflow.index[drought.first])} to "
            f"{month(inflow.index[drought.last])}, needed {number(need.capacity)} hm³, or "
            f"{number(need.capacity / answer.sequent_peak_hm3, 2)} times the need of the thesis' record. "
            f"The reservoir of the 1977 method {verdict}."
        )
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=4
    )
    page.figure(
        figure,
        "deficits",
        f"The deficit below full in the years after the thesis, at a draft of {draft} of the thesis' mean. "
        "A reservoir empties where the deficit reaches its dashed line.",
        alt="Deficit against time at each station, with horizontal lines at three capacities.",
    )
    page.say("\n\n".join(readings))
    table = pd.DataFrame(
        rows.values(),
        list(map(": ".join, rows)),
        ["Capacity (hm³)", "Months short", "First"],
    )
    page.table(
        table.rename_axis("Reservoir"),
        "designs",
        f"Reservoirs sized on the thesis' records and run to the end of 2019. Both models state a risk of "
        f"{percent(risk)} in 50 years.",
    )
elif own := page.having(years=20, method="The split-sample test"):
    cases = split_sample(own, [Draft.parse(draft)], risk=risk, seed=seed).cases
    page.say(
        "No later flows are at hand for these stations, so each record is cut in half instead."
    )
    page.table(
        cases[
            ["station", "direction", "method", "design", "needed", "exceeded"]
        ].rename(columns=str.title),
        "halves",
        "Storage designed on one half and needed in the other, in months of mean flow.",
    )

# %% [markdown]
# Was that bad luck, within the stated risk? Ask each model how often its own futures need as much
# as the river did.

# %%
from hydrolib.storage.split_sample import MODELS
from hydrolib.storage.synthetic import synthetic_capacities

if page.published:
    record = page.records[0]
    inflow, years = later[record], len(later[record]) // 12
    wanted = answers[record].draft_m3s * hm3_per_m3s(inflow.index)
    needed = sequent_peak(inflow, wanted, cycles=1).capacity
    for name, fit in MODELS.items():
        needs = synthetic_capacities(
            record, fit(record), [draft], years=years, seed=seed
        )
        print(
            f"{record.name}, {name}: {(needs[draft] >= needed).sum()} of {len(needs):,}"
        )

# %% [markdown]
# A model that gives almost no chance to what then happens is in trouble. Still, this is one river,
# and we know of its drought in hindsight. A fair test needs many.
#
# ## The test across Brazil
#
# The book ships ONS records for 1931 to 2019, thinned so that no two are near copies. Each method
# sees the first 40 years and designs for the other 49, at drafts of 60% and 80% of the mean it saw.
# Then the years are put in reverse order and the test is repeated, so that a drying or wetting
# century cannot favour one side.
#
# A huge reservoir is never exceeded, so we also need a score. With the storage needed $d^*$ and the
# design $K$ in months of mean flow, and a stated risk $p$,
#
# $$
# e = \ln \frac{1 + d^*}{1 + K}, \qquad \text{score} = \max\big( (1 - p)\, e,\; -p\, e \big).
# $$
#
# At $p$ = 5%, being too small costs 19 times as much as being too large by the same factor. The
# lowest mean score goes to the design whose risk really is $p$.

# %%
from hydrolib.storage.split_sample import ons_posts

posts = ons_posts()
test = split_sample(
    posts, ["60%", "80%"], fit_years=40, risk=risk, traces=traces, seed=seed
)

# %% tags=["remove-input"]
summary = test.to_frame()
exceeded, size = summary["exceeded"], summary["median_size"]
page.table(
    pd.DataFrame(
        {
            "Exceeded (%)": 100 * exceeded,
            "Score": summary["score"],
            "Median size over the sequent peak": size,
        }
    ).rename_axis("Method"),
    "brazil",
    f"{summary['cases'].iloc[0]} designs by each method on {len(posts)} records. Both models state a risk of "
    f"{percent(risk)}.",
    digits={"Exceeded (%)": 1, "Score": 3, "Median size over the sequent peak": 1},
)
page.say(
    f"The sequent peak is exceeded in {percent(exceeded['Sequent peak'])} of the cases, as one expects of "
    f"the worst drought of a similar span. The 1977 method states {percent(risk)} and is exceeded in "
    f"**{percent(exceeded['1977 method'])}**. The design model is exceeded in "
    f"**{percent(exceeded['Design model'])}**. The price is a reservoir typically "
    f"{number(size['Design model'], 2)} times the sequent peak."
)

figure, axes = panels(2, height=3.5, sharey=True)
for ax, method in zip(axes, MODELS, strict=True):
    plot_cases(test, method, ax).label_outer()
page.figure(
    figure,
    "cases",
    "Every case of the test. A point above the diagonal is a reservoir that fell short.",
    alt="Storage needed against storage designed. The points of the 1977 method straddle the diagonal, "
    "and nearly all those of the design model lie below it.",
)

# %% [markdown]
# ## Stated against observed risk
#
# An honest model is right at every level of risk, not only at one.

# %% tags=["remove-input"]
figure, (ax,) = panels(height=3.6)
plot_calibration(test, ax)
page.figure(
    figure,
    "calibration",
    "The share of designs exceeded against the risk stated. Above the diagonal a model is too hopeful.",
    alt="The curve of the 1977 method is nearly flat and far above the diagonal at small risks. "
    "That of the design model stays near the diagonal.",
)
observed = test.observed_risk([0.01, 0.2, 0.5])
old, new = observed["1977 method"], observed["Design model"]
page.say(
    f"Asking the 1977 method for 1% still gives {percent(old[0.01])}: its futures are too much alike for "
    f"the stated risk to matter. The design model gives {percent(new[0.01])} when it states 1%, "
    f"{percent(new[0.2])} when it states 20% and {percent(new[0.5])} when it states 50%. It is much nearer "
    "the diagonal, but not on it."
)

# %% [markdown]
# The thesis' arithmetic is not at fault. Its model forgets a drought within months and takes the
# mean of a few decades as exact. These rivers ran wet or dry for decades at a time.
#
# ## Where the test misleads

# %% tags=["remove-input"]
correlation = np.corrcoef([post.annual for post in posts])
independent = len(posts) ** 2 / np.sum(correlation**2)
by_direction = test.to_frame("direction")["exceeded"]["Design model"]
page.say(
    f"- **The cases are not independent.** One drought strikes many rivers. By their correlations, the "
    f"{len(posts)} records vary like about {independent:.0f} separate ones. The test can tell 5% from 50%, "
    "but not from 10%.\n"
    f"- **The period matters.** The design model is exceeded in {percent(by_direction['forward'])} of the "
    f"cases going forwards and {percent(by_direction['backward'])} going backwards."
)

# %% [markdown]
# - **The design model was chosen on these records.** Logarithms, cube roots and untransformed flows
#   were tried, with other weights on $H$, and futures that continue from the end of the record.
#   `benchmarks/design.py` scores the variants, and repeats the choice with each group of similar rivers
#   left out in turn. The best score comes from continuing the record with more weight on high $H$.
#   The design model does neither: a dam's life begins at some unknown date after its record ends, and
#   other regions may be less persistent.
# - **Natural flows are computed.** Parts of some series are reconstructed and some posts are
#   artificial. Errors there, and changes in land use, look like persistence.
# - **ONS has revised the thesis' records**, most of all in the 1930s. The first half of
#   this chapter joins two editions of each river.
# - **It is one country and one century.** Where years cluster less, the design model oversizes, and
#   the 1977 method can have the better score. To test your region, pass its records to `split_sample`.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** A river turns out to need 3 months of mean flow. Score designs of 1 and of 15 months
# at a stated risk of 5%. Which error costs more?

# %% tags=["solution"]
for capacity in (1, 15):
    error = np.log((1 + 3) / (1 + capacity))
    print(f"Design of {capacity}: score {max(0.95 * error, -0.05 * error):.3f}")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Run the test on the ONS record of Salto Osório alone. Going forwards, what would you
# conclude about the 1977 method? And going backwards?

# %% tags=["solution"]
alone = split_sample(
    read_record("salto-osorio-ons"), ["60%", "80%"], fit_years=40, seed=seed
)
cases = alone.cases.query("method == '1977 method'")
print(
    cases[["direction", "draft", "design", "needed", "exceeded"]]
    .round(1)
    .to_string(index=False)
)

# %% [markdown] tags=["solution"]
# The verdict depends on which half was the drier. One river cannot test a risk.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** A colleague would rather multiply the sequent peak by a safety factor. Find the factor
# that is exceeded in 5% of the Brazilian cases, and its score. Would you use it instead?

# %% tags=["solution"]
peak = test.cases.query("method == 'Sequent peak'")
for factor in (1, 2, 4, 8, 16, 32):
    error = np.log1p(peak["needed"]) - np.log1p(factor * peak["design"])
    score = np.maximum(0.95 * error, -0.05 * error).mean()
    print(
        f"Factor {factor:>2}: exceeded in {(error > 1e-9).mean():.1%}, score {score:.3f}"
    )

# %% [markdown] tags=["solution"]
# A factor of several times does nearly as well as the design model, which is a useful check on it.
# But the factor is picked with the answers in view, and only for this record length, horizon, risk
# and range of drafts. And no factor helps a river whose record happened to need no storage at all.

# %% tags=["remove-input"]
page.references("leas1977", "ons2020")
