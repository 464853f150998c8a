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
persistence = "usual"  # or "low" or "high"
delay = 0  # years from the end of the record until the reservoir is full

# %% [markdown]
# # How large must the reservoir be?

# %% tags=["remove-input"]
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
from hydrolib.storage.answer import WHICH_TO_USE

page = Chapter("answer", stations)
asked = Draft.parse(draft)
demand, life = asked.settled(), plural(horizon, "year")
terms = {"risk": risk, "horizon": horizon, "seed": seed}
terms |= {"persistence": persistence, "delay": delay}
MEANINGS = {
    "95% of months": "95% of months supplied, on the record",
    "Sequent peak": "Sequent peak: never fails on the record",
    "1977 method": "1977 method: short memory",
    "Design model": "Design model: long memory",
}


# %% tags=["remove-input"]
def warn(warnings):
    if warnings:
        page.warn("\n".join(f"- {literal(warning)}" for warning in warnings))


def headline(record, answer):
    own, months = answer.sequent_peak_hm3, record.monthly.index
    task = f"""To supply {number(answer.draft_m3s)} m³/s, {percent(answer.draft_share)}
of its mean flow, {literal(record.name)}"""
    span = f"{month(months[0])} to {month(months[-1])}"
    if answer.design_hm3 is None:
        page.say(f"""{task} needed **{number(own)} hm³** of storage from {span}. Take
that as a lower bound: the record is too short to say how likely a worse drought is.""")
        return
    page.say(f"""{task} needs **{number(answer.design_hm3)} hm³** of storage. The chance
that any month falls short in the {life} from {month(months[-1] + 1 + 12 * delay)} is
then {"" if answer.design_hm3 else "at most "}**{percent(risk)}**. That is for
{persistence} [persistence](../book/glossary.md#persistence) of wet and dry years; from
low to high, the size runs from **{number(answer.design_low_hm3)}** to
**{number(answer.design_high_hm3)} hm³**.""")
    reading = f"""The record, {span}, needed
{f"{number(own)} hm³" if own else "no storage"}. With that, the risk is
{percent(answer.sequent_peak_risk)}."""
    if 0 < own < answer.design_hm3:
        safe = supported_draft(record, own, draft=demand, **terms)
        reading += f""" If no more can be built, the risk comes down to {percent(risk)}
at a draft of {number(safe)} m³/s."""
    page.say(reading)


# %% tags=["remove-input"]
def tables(record, answer):
    methods = answer.by_method().rename(index=MEANINGS).rename_axis("Reservoir")
    methods["risk"] = 100 * methods.pop("risk")
    methods.columns = "Capacity (hm³)", "Years of mean flow", f"Risk in {life} (%)"
    page.table(
        methods.dropna(axis=1),
        page.slug(record, "capacities"),
        f"Storage for {literal(record.name)} at a draft of {demand}.",
        digits={"Years of mean flow": 2, f"Risk in {life} (%)": 1},
    )
    if answer.design_hm3 is not None:
        drought = float(f"{1 / (1 - (1 - risk) ** (1 / horizon)):.2g}")
        page.say(f"""A risk of {percent(risk)} in {life} means outlasting a drought that
comes about once in {plural(drought, "year")}. Practice usually asks that the draft be
met in 95% or 98% of years. {WHICH_TO_USE}""")
    caption = "The storage that supplies the whole draft in a share of the years."
    if record.years < 50:
        caption += " On a record of under 50 years, 98% allows no year to fail."
    years = answer.by_reliability().add_suffix(" (hm³)")
    page.table(years, page.slug(record, "years"), caption)


# %% tags=["remove-input"]
def picture(record, answer):
    figure, (ax,) = panels(height=2.9)
    if answer.design_hm3 is None:
        need = sequent_peak(record.volumes, demand.volumes(record), season=12)
        plot_mass_curve(record, need, page.colour(record), ax).legend(loc="best")
        caption = """Inflow less draft, summed over time. The storage needed is the
curve's deepest fall."""
    else:
        design = design_storage(record, demand, **terms)
        marks = answer.by_method()["capacity_hm3"].to_dict()
        plot_risk_curve(design, marks, page.colour(record), ax)
        caption = """The risk of each capacity under the design model. The markers are
the rows of the first table."""
    page.figure(figure, page.slug(record, "storage"), caption, alt=caption)


# %% tags=["remove-input"]
for record in page.records:
    name = literal(record.name)
    if len(page.records) > 1:
        page.say(f"## {name}")
    warn(record.warnings)  # a fault in the record comes before any figure made from it
    if len(record.monthly) < 12:
        months = plural(len(record.monthly), "month")
        page.warn(f"{name} has {months} of unbroken record. Sizing needs twelve.")
    elif not record.mean_flow or demand.share(record) > 1 + 1e-9:
        mean = number(record.mean_flow)
        page.warn(f"No storage sustains this draft: {name} averages {mean} m³/s.")
    else:
        answer = size_reservoir(record, asked, **terms)
        headline(record, answer)
        warn([one for one in answer.warnings if one not in record.warnings])
        tables(record, answer)
        picture(record, answer)

# %% [markdown]
# ## Before you use these figures
#
# They are active storage, for a reservoir that starts full and never rations. Evaporation, sediment,
# flood space and a changing climate are left out. A shortfall is any month in which less than the
# whole draft is supplied. The risks come from a model that continues the record, and allows for droughts
# longer than any in it and for the doubt that a few decades leave about the mean flow. To compare two
# periods or two gauges, give the draft in m³/s: a percentage moves with the mean.
#
# - [Design](design.ipynb) explains the risk, and which persistence suits which region.
# - [Sequent peak](sequent_peak.ipynb) shows the drought that sets the record's own need.
# - [Synthetic records](synthetic.ipynb) explains the 1977 method.
