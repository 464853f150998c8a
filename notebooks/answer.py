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
horizon = 50
seed = 0

# %% [markdown]
# # How large must the reservoir be?

# %% tags=["remove-input"]
import pandas as pd

from hydrolib import (
    Draft,
    design_storage,
    sequent_peak,
    size_reservoir,
    supported_draft,
)
from hydrolib.plots.design import plot_risk_curve
from hydrolib.plots.mass_curve import plot_mass_curve
from hydrolib.plots.style import panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import literal, month, number, percent, plural

page = Chapter("answer", stations)
demand = Draft.parse(draft)
terms = {"risk": risk, "horizon": horizon, "seed": seed}
MEANINGS = {
    "95% of months": "95% of months supplied, on the record",
    "Sequent peak": "Sequent peak: never fails on the record",
    "1977 method": "1977 method: short memory",
    "Design model": "Design model: long memory",
}

# %% tags=["remove-input"]
answers = {}
for record in page.records:
    name = literal(record.name)
    if len(page.records) > 1:
        page.say(f"## {name}")
    if len(record.monthly) < 12:
        page.warn(
            f"{name} has {plural(len(record.monthly), 'month')} of unbroken record. Sizing needs twelve."
        )
        continue
    if not record.mean_flow or demand.share(record) > 1 + 1e-9:
        page.warn(
            f"No storage sustains this draft: {name} has a mean flow of {number(record.mean_flow)} m³/s."
        )
        continue
    answer = answers[record] = size_reservoir(record, demand, **terms)
    own = answer.sequent_peak_hm3
    rate, share = number(answer.draft_m3s), percent(answer.draft_share)
    task = f"To supply {rate} m³/s, {share} of its mean flow, {name}"
    span = f"{month(record.monthly.index[0])} to {month(record.monthly.index[-1])}"
    if answer.design_hm3 is None:
        page.say(
            f"{task} needed **{number(own)} hm³** of storage from {span}. Take that as a lower bound: "
            "the record is too short to say how likely a worse drought is."
        )
    else:
        page.say(
            f"{task} needs **{number(answer.design_hm3)} hm³** of storage. The chance that any month falls "
            f"short in {plural(horizon, 'year')} is then {'' if answer.design_hm3 else 'at most '}"
            f"**{percent(risk)}**."
        )
        reading = (
            f"The record, {span}, needed {f'{number(own)} hm³' if own else 'no storage'}. "
            f"With that, the risk is {percent(answer.sequent_peak_risk)}."
        )
        if 0 < own < answer.design_hm3:
            safe = supported_draft(record, own, pattern=demand, **terms)
            reading += (
                " If no more can be built, the risk comes down to "
                f"{percent(risk)} at a draft of {number(safe)} m³/s."
            )
        page.say(reading)

    methods = answer.by_method().rename(index=MEANINGS).rename_axis("Reservoir")
    table = pd.DataFrame(
        {
            "Capacity (hm³)": methods["capacity_hm3"],
            "Years of mean flow": methods["years_of_flow"],
        }
    )
    if answer.design_hm3 is not None:
        table[f"Risk in {plural(horizon, 'year')} (%)"] = 100 * methods["risk"]
    page.table(
        table,
        page.slug(record, "capacities"),
        f"Storage for {name} at a draft of {demand}.",
        digits={"Years of mean flow": 2, f"Risk in {plural(horizon, 'year')} (%)": 1},
    )
    if answer.warnings:
        page.warn("\n".join(f"- {literal(warning)}" for warning in answer.warnings))

    figure, (ax,) = panels(height=2.9)
    if answer.design_hm3 is None:
        plot_mass_curve(
            record,
            sequent_peak(record.volumes, demand.volumes(record), season=12),
            page.colour(record),
            ax,
        )
        ax.legend(loc="best")
        caption = "Inflow less draft, summed over time. The storage needed is the curve's deepest fall."
    else:
        marks = answer.by_method()["capacity_hm3"].to_dict()
        plot_risk_curve(
            design_storage(record, demand, **terms), marks, page.colour(record), ax
        )
        caption = "The risk of each capacity under the design model. The markers are the rows of the table."
    page.figure(figure, page.slug(record, "storage"), caption, alt=caption)

# %% [markdown]
# ## Before you use these figures
#
# They are active storage, for a reservoir that starts full and never rations. Evaporation, sediment,
# flood space and a changing climate are left out. A shortfall is any month in which less than the
# whole draft is supplied. The risks come from a cautious model, which allows for droughts longer than
# any on record and for the doubt that a few decades leave about the mean flow.
#
# - [Design](design.ipynb) explains the risk and what moves it.
# - [Sequent peak](sequent_peak.ipynb) shows the drought that sets the record's own need.
# - [Synthetic records](synthetic.ipynb) explains the 1977 method.
