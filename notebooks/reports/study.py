# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
site = "tres-marias"  # a site file, or a bundled example
language = "en"  # en, pt or es
units = "auto"  # or hm3, thousand-m3, acre-feet
out = None  # the folder for html/index.html and balance.xlsx
pdf = False
first = None
last = None
risk = 0.05
horizon = None
traces = None
seed = 0
persistence = "usual"
delay = 0
computed = None  # `hydrolib study` passes its own result here, as a pickle

# %% [markdown]
# # The study of a site
#
# `hydrolib study SITE --out DIR` runs this notebook. The report holds the cells' output alone.
# Each `_("...")` is translated through the catalogues in `hydrolib/publishing/locales`.

# %%
import pickle
from pathlib import Path

import numpy as np

from hydrolib.plots import sites as plots
from hydrolib.plots.units import units_for
from hydrolib.publishing import report_inputs
from hydrolib.publishing.report import Report
from hydrolib.publishing.report_workbook import balance_workbook
from hydrolib.sites.read import read_site
from hydrolib.storage.cautions import record_warnings

if computed:
    study = pickle.loads(Path(computed).read_bytes())
else:
    terms = {"seed": seed, "persistence": persistence, "delay": delay}
    study = read_site(site, first=first, last=last).study(
        risk=risk, horizon=horizon, traces=traces, **terms
    )
dam, record = study.site, study.site.record
page = Report(language, units_for(dam, units))
say, _, percent = page.say, page.say.text, page.say.percent
volume, flow, power = page.volume, page.flow, page.power

life = _("1 year") if study.horizon == 1 else _("{n:,} years", n=study.horizon)
accepted = {"risk": percent(study.risk), "life": life}
of_record = record_warnings(record)
short = int(study.run.failed.sum())
no_risk = _(
    "The record is too short to state a risk. A worse drought than any in it must be "
    "expected."
)


def on_both(caption, rows, heading="", futures=None):
    """A table of the record beside the futures, if there are any."""
    width = 3 if study.traces else 2
    headings = [heading, _("On the record"), futures or _("In the futures")]
    page.table(caption, headings[:width], (row[:width] for row in rows))


# %% [markdown]
# ## The answer


# %%
def size_needed():
    on_record, design = study.sizes.live_hm3[:2]
    if study.no_dam_is_enough:
        yield _(
            "No dam in this valley is enough. The figures below are for a trial size, "
            "which is not a solution."
        )
    elif not dam.live:
        yield _("The river meets the demands without any live storage.")
    elif not study.traces:
        yield _(
            "To be met in every month of the record, the demands need a live storage "
            "of {volume}.",
            volume=volume(on_record),
        )
    else:
        yield _(
            "The demands need a live storage of {volume} to hold the risk of any "
            "shortfall in {life} to {risk}.",
            volume=volume(design),
            **accepted,
        )
    if study.traces and dam.live and np.isfinite(on_record):
        yield _("The record alone would ask for {volume}.", volume=volume(on_record))


def supply():
    values = {"volume": volume(dam.live), "flow": flow(study.demands.mean_m3s.sum())}
    if short:
        yield _(
            "With a live storage of {volume}, the demands, {flow} on average, fall "
            "short in {short:,} of the record's {months:,} months.",
            short=short,
            months=len(record.monthly),
            **values,
        )
    else:
        yield _(
            "With a live storage of {volume}, the demands, {flow} on average, are met "
            "in every month of the record.",
            **values,
        )
    if not study.traces or (study.sizes is not None and not study.no_dam_is_enough):
        return
    values = {"chance": percent(study.shortfall_risk), **accepted}
    if study.shortfall_risk > study.risk:
        yield _(
            "The risk of at least one shortfall in {life} is {chance}, above the "
            "accepted {risk}.",
            **values,
        )
    else:
        yield _(
            "The risk of at least one shortfall in {life} is {chance}, within the "
            "accepted {risk}.",
            **values,
        )


def rationing():
    if dam.rationing and study.traces:
        yield _(
            "A rationed month counts as short. For the demand most exposed, the risk of "
            "getting less than even its ration is {chance}.",
            chance=percent(study.demands.risk_beyond_rationing.max()),
        )


def yields():
    if study.firm_yield > 0:
        yield _(
            "The firm yield, the constant release that every month of the record "
            "supplies, is {flow}.",
            flow=flow(study.firm_yield),
        )
    else:
        yield _(
            "The firm yield is zero: no constant release is supplied in every month of "
            "the record."
        )
    if study.traces:
        yield _(
            "The design yield, with a {risk} risk of any shortfall in {life}, is {flow}.",
            flow=flow(study.design_yield),
            **accepted,
        )


def energy():
    if study.energy:
        yield _(
            "On the record, the plant's firm energy is {firm} and its mean energy {mean}.",
            firm=power(study.energy.firm_mw),
            mean=power(study.energy.mean_mw),
        )


def doubts():
    if not study.traces:
        yield no_risk
    if of_record:
        yield _(
            "Read the warnings on the record in section 3 before using these figures."
        )


parts = [size_needed] * (study.sizes is not None)
parts += [supply, rationing] * bool(dam.demands) + [yields, energy, doubts]
page.title(dam.name, _("Reservoir yield study"))
page.section(_("The answer"))
page.answer(*filter(None, (" ".join(part()) for part in parts)))
page.remarks([said for said in study.warnings if said not in of_record], "warnings")
if study.traces:
    page.text(
        _(
            "Figures “on the record” replay the river's past flows. Risks and design "
            "figures come from {traces:,} futures: sequences of flow generated to "
            "resemble the record, which include droughts that it has not seen.",
            traces=study.traces,
        ),
        small=True,
    )

# %%
if study.sizes is not None:
    rows = []
    for size in study.sizes.dropna(subset="live_hm3").itertuples():
        basis = _("On the record") if size.basis == "record" else _("Design")
        if size.rationing_accepted:
            basis = _("{basis}, if rationing is accepted", basis=basis)
        cells = [_("none is enough"), "–"]
        if np.isfinite(size.live_hm3):
            cells = [volume.number(size.live_hm3), volume.number(size.full_hm3)]
        lake = [page.level.number(size.full_level_m), page.area.number(size.area_km2)]
        rows.append([basis, *cells, *lake * bool(dam.shape)])
    headings = [
        "",
        volume.heading(_("Live storage")),
        volume.heading(_("Total storage")),
    ]
    lake = [page.level.heading(_("Full level")), page.area.heading(_("Area"))]
    page.table(_("The size needed"), headings + lake * bool(dam.shape), rows)

page.table(
    _("The demands on the record; a shortfall is a share of its month's demand"),
    [
        "",
        flow.heading(_("Mean demand")),
        _("Months short"),
        _("Months supplied"),
        _("Years supplied"),
        _("Volume supplied"),
        _("Worst shortfall"),
        _("Worst month"),
    ],
    (
        [
            row.name,
            flow.number(row.mean_m3s),
            say(row.months_short),
            percent(row.time_reliability),
            percent(row.annual_reliability),
            percent(row.volumetric_reliability),
            percent(row.worst_shortfall),
            say(row.worst_month),
        ]
        for row in study.demands.itertuples()
    ),
)

rows = []
for row in study.yields.itertuples():
    if row.measure == "months":
        name = _("{share:.0%} of months", share=row.reliability)
    elif row.reliability < 1:
        name = _("{share:.0%} of years", share=row.reliability)
    else:
        continue
    rows.append([name, flow(row.yield_m3s), flow(row.design_yield_m3s)])
design = _("Design, at a {risk} risk in {life}", **accepted)
on_both(_("The yield at each reliability"), rows, _("Supplied in full in"), design)
if study.energy:
    found = study.energy
    rows = [
        [_("Firm energy"), power(found.firm_mw), power(found.design_firm_mw)],
        [_("Mean energy"), power(found.mean_mw), power(found.design_mean_mw)],
    ]
    futures = _("In the futures; firm at a {risk} risk", **accepted)
    on_both(_("Energy, as mean power"), rows, futures=futures)

# %% [markdown]
# ## What it rests on

# %%
# The answer has the first page to itself, unless many demands overflow it.
page.section(_("Inputs and assumptions"), new_page=len(dam.demands) <= 5)
report_inputs.inputs(page, study)
report_inputs.demands(page, dam)
page.remarks(study.assumptions)
if study.traces and study.delay:
    page.text(
        _("Years from the record's end to the first future month: {n}.", n=study.delay)
    )

page.section(_("Warnings on the record"))
page.remarks(of_record, "warnings")
if of_record and dam.scale != 1:
    page.text(
        _("Any flows and volumes in these warnings are at the gauge, not the dam.")
    )
if not of_record:
    page.text(
        _(
            "The checks for gaps, steps, wrong units, repeated values and a trend gave "
            "no warning. They cannot prove that the flows are right."
        )
    )
if record.years > 1:
    caption = _("The inflow at the dam in each whole year of the record.")
    page.figure(caption, plots.plot_yearly_inflow, study, 2.3, units=page.units)
if record.notes:
    page.text(_("How the record was read:"))
    page.remarks(record.notes)

# %% [markdown]
# ## Yield and drought

# %%
page.section(_("Storage, yield and reliability"))
caption = _(
    "The constant release that each size supplies in a given share of the record's months."
)
if study.traces:
    caption += " " + _(
        "The design yield has a {risk} risk of any shortfall in {life}.", **accepted
    )
page.figure(caption, plots.plot_yield_curve, study, 3.3, units=page.units)

page.section(_("The worst drought"))
period = study.critical_period
empties = study.firm_yield > 0 and dam.live > dam.sediment * study.horizon
if empties:
    said = [
        _(
            "At the firm yield, the lake falls from full to empty between the start of "
            "{first} and the end of {last}. This is the critical period.",
            first=period.first,
            last=period.last,
        )
    ]
else:
    said = [_("On the record, water is scarcest in {last}.", last=period.last)]
if dam.demands and dam.live:
    lowest = int(study.run.storage.argmin())
    said.append(
        _(
            "With the demands, the live storage is lowest at the end of {month}: {volume}.",
            month=record.monthly.index[lowest],
            volume=volume(round(study.run.storage[lowest] / dam.live, 6) * dam.live),
        )
    )
if min(study.run.storage.min(), study.firm_run.storage.min()) < -1e-6 * dam.live:
    said.append(
        _("A storage below zero means that losses took the lake below its outlet.")
    )
page.text(*said)
caption = _("The live storage at the end of each month, through the critical period.")
page.figure(caption, plots.plot_worst_drought, study, units=page.units)


def wait(months):
    return (
        _("over {n:,}", n=12 * study.horizon)
        if np.isinf(months)
        else say(months, ",.0f")
    )


filling = study.filling.map(lambda months: "–" if np.isnan(months) else wait(months))
lengths = [period.months, period.design_months]
rows = [
    [_("Critical period"), *(say(length, ",.0f") for length in lengths)],
    [_("First filling, median"), *filling.median_months],
    [_("First filling, 9 times in 10"), *filling.p90_months],
]
if dam.live:
    caption = _(
        "Months to empty, and to fill from an empty valley while serving any demands"
    )
    on_both(caption, rows if empties else rows[1:])

names = {
    "inflow": _("Inflow"),
    "evaporation": _("Evaporation less rain"),
    "seepage": _("Seepage"),
    "release": _("Release"),
    "spill": _("Spill"),
    "storage_change": _("Change in storage"),
}
water = study.water_balance.loc[list(names)]
rows = zip(
    names.values(), *map(volume.alike, (water.record, water.design)), strict=True
)
caption = volume.heading(_("The water balance of a mean year"))
on_both(_("{caption}; each month's is in balance.xlsx", caption=caption), rows)

# %% [markdown]
# ## Risk

# %%
page.section(_("Risk"))
if not study.traces:
    page.text(no_risk)
elif not dam.demands:
    page.text(
        _(
            "No demand is given, so there is no risk of shortfall to state. The design "
            "yield is the demand that would run the accepted risk."
        )
    )
else:
    page.text(
        _(
            "Of the {traces:,} futures of {life}, the number with any shortfall is "
            "{failed:,}. The risk counts a small shortfall like a grave one; the table "
            "shows how much water is at stake.",
            failed=round(study.shortfall_risk * study.traces),
            traces=study.traces,
            life=life,
        )
    )
    caption = _("The risk of at least one shortfall up to each year.")
    page.figure(caption, plots.plot_risk_by_year, study, 2.6)
    columns = {"risk": _("Risk in {life}", life=life)}
    if dam.rationing:
        columns["risk_beyond_rationing"] = _("Risk beyond rationing")
    columns |= {
        "design_time_reliability": _("Months supplied"),
        "design_volumetric_reliability": _("Volume supplied"),
        "design_worst_shortfall": _("Worst shortfall, at a {risk} risk", **accepted),
    }
    rows = study.demands.set_index("name")[list(columns)].map(percent).itertuples()
    page.table(_("The demands in the futures"), ["", *columns.values()], rows)

if dam.climates:
    present = {
        "name": _("Climate of the record"),
        "inflow_m3s": study.inflow_m3s,
        "yield_m3s": study.firm_yield,
        "design_yield_m3s": study.design_yield,
        "months_short": short,
        "risk": study.shortfall_risk,
        "mean_mw": study.energy and study.energy.mean_mw,
    }
    columns = {
        "name": ("", str),
        "inflow_m3s": (flow.heading(_("Mean inflow")), flow.number),
        "yield_m3s": (flow.heading(_("Firm yield")), flow.number),
    }
    if study.traces:
        columns["design_yield_m3s"] = flow.heading(_("Design yield")), flow.number
    if dam.demands:
        columns["months_short"] = _("Months short on the record"), say
    if dam.demands and study.traces:
        columns["risk"] = _("Risk in {life}", life=life), percent
    if study.energy:
        columns["mean_mw"] = power.heading(_("Mean energy")), power.number
    cases = [present, *study.climates.to_dict("records")]
    rows = (
        [show(case[key]) for key, (_name, show) in columns.items()] for case in cases
    )
    page.table(_("The climate cases"), [name for name, _show in columns.values()], rows)

# %% [markdown]
# ## Limits and versions

# %%
page.section(_("Limits"), new_page=True)
limits = [
    _(
        "The study is of water supply alone. It says nothing of floods, the spillway, "
        "the safety of the dam, water quality, water rights or cost."
    ),
    _(
        "The balance is monthly, so it cannot see shortages that last days. Outlets are "
        "taken to pass whatever is asked of them."
    ),
    _(
        "The inputs are taken as exact. An error in the flows, in carrying them to the "
        "dam or in the lake's curve passes into every figure."
    ),
    _(
        "The river is taken to go on behaving as in its record. A lasting change of "
        "climate or of use upstream counts only if it is among the inputs."
    ),
]
if study.traces:
    error = 1.96 * np.sqrt(study.risk * (1 - study.risk) / study.traces)
    limits.append(
        _(
            "A risk is a model's estimate. Sampling alone leaves a risk of {risk} "
            "uncertain by {points:.2g} percentage points either way, and the doubt about "
            "how long droughts can last is larger.",
            points=100 * error,
            **accepted,
        )
    )
    limits.append(
        _(
            "Tested on years that it had not seen, the model with its usual persistence "
            "understated the risk on Brazilian rivers, and overstated it on North "
            "American ones."
        )
    )
if not dam.sediment:
    limits.append(_("Sediment is left out, so the live storage never shrinks."))
page.items(limits)

page.section(_("Versions and checksums"))
report_inputs.provenance(page, study)
page.signatures()
if out:
    page.save(out, {"balance.xlsx": balance_workbook(page, study)}, pdf=pdf, pages=8)
