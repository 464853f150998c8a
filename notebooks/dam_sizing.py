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
seed = 0
traces = 100
years = 40  # in each trace
reliability = 0.95  # the share of months to supply in full
# The site, taken for every station. Whatever is left as None is replaced by an illustration.
lake_table = None  # rows of [level in m, area in km², volume in hm³], bed first
outlet_level = None  # m; the water below it is dead storage
evaporation = None  # mm a month: one value, or twelve from January
lake_rain = None  # mm a month, likewise
seepage = None  # share of the contents lost each month

# %% [markdown]
# # Dam sizing: from rainfall to the height of the wall
#
# A builder needs a height, not a volume. And a real lake is not a sealed tank: it evaporates, leaks,
# and keeps *dead storage* below its outlet. How high must the water stand for the supply to be reliable?
#
# Horque (2011) goes the whole way for a small lake in Peru with hardly any flow record. The paper
# estimates flows from rain, generates synthetic years, and runs the lake through them.
#
# You will learn to
#
# - estimate flows from rainfall, and see how far that can mislead;
# - fit and check a periodic autoregression with Box-Cox powers;
# - simulate a lake with evaporation, rain, seepage and dead storage;
# - choose a top water level, and a month in which to draw the water.

# %% tags=["remove-input"]
import numpy as np
import pandas as pd

from hydrolib import InputError, read_record, sequent_peak
from hydrolib.plots.dams import plot_heights, plot_seasons
from hydrolib.plots.style import PALETTE, label_months, panels
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.text import listing, literal, month, number, percent, plural
from hydrolib.records.calendar import MONTH_NAMES, month_factors
from hydrolib.records.gaps import longest_stretch
from hydrolib.replication import horque
from hydrolib.storage.dam_height import valley
from hydrolib.structure.par import par_orders
from hydrolib.structure.runoff import runoff_from_rain

page = Chapter("dam_sizing", stations)

# %% [markdown]
# ## The idea
#
# Take a lake with upright banks, 2 km² in area and 5 m deep, so that it holds 10 hm³. It starts
# full. For three months nothing flows in, the town draws 3 hm³ a month, and 0.25 m evaporates.
#
# | Month | 1 | 2 | 3 |
# |:--|--:|--:|--:|
# | Opening storage (hm³) | 10 | 6.5 | 3 |
# | Evaporation, 2 km² × 0.25 m | 0.5 | 0.5 | 0.5 |
# | Release | 3 | 3 | **2.5** |
# | Closing storage | 6.5 | 3 | 0 |
#
# A sealed tank would have had 1 hm³ to spare. The lake fails in the third month.

# %%
from hydrolib import Draft, Lake, PowerShape, fit_model, simulate

upright = PowerShape.through(level=5, volume=10, power=1)  # a cone has power=3
lake = Lake(upright, evaporation=0.25)
simulate([0, 0, 0], draft=3, capacity=10, lake=lake).release.tolist()

# %% [markdown]
# ## The equations
#
# **Runoff.** A catchment of area $A_c$ turns a share $c_m$ of the rain $P_t$ into inflow:
# $X_t = A_c\, c_m P_t$. Each calendar month $m$ has its own coefficient, found from a few gauged years.
#
# **Synthetic flows.** Monthly flows are skewed, and each month differently. Raising them to a *Box-Cox
# power* $\lambda_m$, chosen to leave no skew, makes them nearly normal. The results $y_t$ are then
# standardised by their own monthly mean $\mu_m$ and standard deviation $\sigma_m$:
#
# $$
# y_t = \frac{Q_t^{\lambda_m} - 1}{\lambda_m}, \qquad z_t = \frac{y_t - \mu_m}{\sigma_m} .
# $$
#
# A power of 1 leaves the shape alone and a power of 0 is the logarithm. In the *periodic
# autoregression* PAR($p$), each month also has its own memory of the $p$ months before it:
#
# $$
# z_t = \phi_{1,m}\, z_{t-1} + \dots + \phi_{p,m}\, z_{t-p} + \sigma_{\varepsilon,m}\, \varepsilon_t .
# $$
#
# The noise $\varepsilon_t$ is standard normal. For $p = 1$, $\phi_m$ is the correlation of $z$ with
# the month before, and $\sigma_{\varepsilon,m}^2 = 1 - \phi_m^2$. To generate a flow, draw the noise,
# find $z_t$, and undo the two steps: $Q_t = [1 + \lambda_m(\mu_m + \sigma_m z_t)]^{1/\lambda_m}$.
#
# **The lake.** With evaporation $E_t$ and rain $P_t$ as depths, a mean lake area $\bar A_t$ and
# seepage $G_t$, the storage above the outlet is
#
# $$
# S_t = S_{t-1} + X_t - (E_t - P_t)\,\bar A_t - G_t - R_t - W_t .
# $$
#
# The release $R_t$ is the draft, or what is left. The spill $W_t$ is whatever exceeds the capacity.
# The area depends on $S_t$ itself, so each month is recomputed until the two agree.

# %% [markdown] tags=["book-only"]
# ## The paper: Lake La Victoria
#
# The lake feeds the Yaupi power station in central Peru from a catchment of 4.5 km². Four years of
# flows gave the runoff coefficients, and forty years of rain gave the volumes of annex A. Neither
# the rain nor the coefficients were printed, so we start from those volumes. What the paper calls a
# deficit is here a *shortfall*: draft that was not supplied.


# %% tags=["book-only", "remove-input"]
def show_annex(letter, table, caption, digits):
    table = table.rename(columns=lambda name: name[:3])
    rebuilds, title = (
        f"horque table {letter}",
        f"Annex {letter}: {caption.split('.')[0]}",
    )
    page.table(
        table, f"annex-{letter}", caption, digits=digits, fold=title, rebuilds=rebuilds
    )


if page.published:
    moments, normalised = horque.annex_b(), horque.annex_c()
    means, skews, powers = moments.loc["Mean"], moments.loc["Skew"], normalised.loc["λ"]
    page.say(
        f"A mean year brings {number(means.sum())} thousand m³, from {number(means.max())} in "
        f"{means.idxmax()} down to {number(means.min())} in {means.idxmin()}. The skew reaches "
        f"{number(skews.max())} in {skews.idxmax()}. Powers from {powers.min():.2f} to {powers.max():.2f} "
        "remove it."
    )
    show_annex(
        "A",
        horque.annex_a(),
        "Monthly inflows in thousands of m³. Two lost digits are restored.",
        2,
    )
    show_annex("B", moments, "Moments of the monthly inflows.", 2)
    show_annex("C", normalised, "The inflows after their Box-Cox powers.", 3)
    show_annex(
        "D",
        horque.annex_d(),
        "Parameters of the paper's PAR(1) model. C marks |φ| below 1.",
        3,
    )
    show_annex(
        "E",
        horque.annex_e(),
        "Residuals of the paper's model. A residual is the part of z that the month before does not predict.",
        4,
    )

# %% [markdown] tags=["book-only"]
# ### The coefficients belong to another series
#
# The model applies $\phi_m$ to the normalised volumes, so it must be measured on them. The printed
# values come back only when it is measured on the raw volumes, where one very wet year can make a
# correlation by itself.

# %% tags=["book-only", "remove-input"]
if page.published:
    right, as_printed = (
        horque.coefficients(horque.normalised()),
        horque.annex_d().loc["φ"].astype(float),
    )
    choices = {
        "From the normalised volumes": right,
        "From the raw volumes (the paper)": as_printed,
    }
    figure, (ax,) = panels(height=2.7)
    for shift, colour, (label, phi) in zip(
        (-0.2, 0.2), PALETTE, choices.items(), strict=False
    ):
        ax.bar(np.arange(12) + shift, phi, 0.4, color=colour, label=label)
    label_months(ax).set(ylabel="φ", ylim=(None, 1.05))
    ax.legend(loc="upper left", ncols=2)
    page.figure(
        figure,
        "coefficients",
        "Each month's correlation with the month before at La Victoria, measured in the two ways.",
        alt="Pairs of bars for twelve months, close together except in a few dry months.",
    )
    worst = (right - as_printed).abs().nlargest(2).index
    gaps = [
        f"{name} ({number(right[name], 2)} against {number(as_printed[name], 2)})"
        for name in worst
    ]
    samples = {
        label: horque.generate(phi, 1000, seed) for label, phi in choices.items()
    }
    effect = {}
    for label, sample in samples.items():
        run = simulate(sample, horque.extraction("May"), horque.useful_volume())
        effect[label] = {
            "Sd of a year's inflow (1000 m³)": sample.reshape(-1, 12).sum(axis=1).std(),
            "Shortfall (1000 m³/month)": run.shortfall.mean(),
            "Spill (1000 m³/month)": run.spill.mean(),
        }
    effect = pd.DataFrame(effect).T.rename_axis("Coefficients")
    page.table(
        effect,
        "coefficient-effect",
        "The lake on 1,000 traces from each set of coefficients, with the same random numbers. "
        "Its top level is 10 m, and it is drawn on in May.",
    )
    change = (effect.iloc[1] / effect.iloc[0] - 1).abs()
    page.say(
        f"The largest gaps are in {listing(gaps)}. Those months bring little water, so the error changes "
        f"the mean shortfall by only {percent(change.iloc[1])}. In a wet month it would matter more."
    )

# %% [markdown] tags=["book-only"]
# ### Running the lake
#
# The survey gives the volume as $141.41\,h^{1.1508}$ thousand m³ and the area as
# $0.1449\,h^{0.23794}$ km² at a level of $h$ metres. The lake works between 2 m and 10 m. Once a
# year it releases 0.70 m³/s for 30 days. Which month is best? The paper decides on one synthetic
# sample, annex F.

# %% tags=["book-only", "remove-input"]
if page.published:
    generated = (
        samples["From the raw volumes (the paper)"].reshape(-1, 40, 12).mean(axis=1)
    )
    low, high = np.quantile(generated, [0.025, 0.975], axis=0)
    sample, recomputed = (
        horque.annex("F").loc["Mean"],
        horque.annex("F").loc[horque.YEARS].mean(),
    )
    comparison = {
        "Printed": sample,
        "From its cells": recomputed,
        "Model, 2.5%": low,
        "Model, 97.5%": high,
    }
    page.say(
        "The random numbers were not printed, so the sample cannot be drawn again. It is a plausible draw: "
        f"{sample.between(low, high).sum()} of its 12 monthly means lie in the model's 95% range."
    )
    caption = (
        "Means of the paper's synthetic sample, and their range under its model. Thousands of m³. "
        "The cells of May to July have lost digits."
    )
    show_annex("F", pd.DataFrame(comparison).T, caption, 1)

    gain = horque.calibrated_gain()
    versions = {"no gain": horque.annex_g(), "fitted gain": horque.annex_g(gain)}
    versions["printed"] = horque.annex("G").iloc[:, :2]
    columns = {
        f"{quantity}, {name}": version.iloc[:, position]
        for position, quantity in enumerate(("Spill", "Shortfall"))
        for name, version in versions.items()
    }
    page.table(
        pd.DataFrame(columns).rename_axis("Drawn in"),
        "annex-g",
        "Mean spill and shortfall on the paper's sample, in thousands of m³ a month. The gain is rain on the "
        "lake less evaporation, explained below.",
        digits=1,
        rebuilds="horque table G",
    )
    ranked = versions["no gain"].iloc[:, 1].sort_values().index
    page.say(
        f"The best months are {listing(ranked[:3])}, and the worst is {ranked[-1]}, as the paper found. "
        "In April and May the river still helps to meet the draft, and by October it is rising again."
    )
    least, possible = horque.annex_g_balance()
    gap = (versions["fitted gain"] - versions["printed"]).abs().max(axis=None)
    page.printed(
        "Why annex G cannot be recovered",
        "Spill less shortfall equals inflow less draft, plus any fall in storage. Annex F allows at most "
        f"{number(possible)} thousand m³ a month, and annex G has at least {number(least)}. The rest "
        "is presumably rain on the lake less evaporation, which the paper does not print. A steady "
        f"gain of {number(gain, 2)} mm a month brings every cell within {number(gap, 1)}. That figure is "
        "fitted to the answer, so it is a calibration and not a reproduction.",
    )

# %% [markdown] tags=["book-only"]
# The paper finally adopts a level of 10.5 m and a release of 0.66 m³/s. One sample cannot say how
# often that fails, but a thousand can.

# %% tags=["book-only", "remove-input"]
if page.published:
    tops = pd.Index([9, 9.5, 10, 10.5, 11, 12], name="Top level (m)")
    sample, may = samples["From the normalised volumes"], horque.extraction("May", 0.66)
    service = pd.Series(
        [
            simulate(sample, may, volume).annual_reliability.mean()
            for volume in horque.useful_volume(tops)
        ],
        tops,
    )
    page.table(
        service.to_frame("Years fully supplied").T.rename(
            columns=lambda top: f"{top:g} m"
        ),
        "la-victoria-levels",
        "La Victoria by top level: 0.66 m³/s drawn in May, corrected coefficients, no gain on the lake.",
        digits=".1%",
    )
    page.say(
        f"At 10.5 m the lake delivers in full in {percent(service[10.5])} of the years. "
        f"At 12 m it would be {percent(service[12])}."
    )

# %% [markdown]
# ## Flows from rainfall
#
# The first step can be tested wherever both rain and flow were measured. Take the coefficients from
# the first four years, as the paper had to, and estimate the other years from their rain alone.

# %% tags=["remove-input"]
demand = Draft.parse(draft)
rainy = [
    record
    for record in page.records
    if record.rainfall is not None and record.years >= 8
]
if page.published:
    rainy = [read_record("leaf")]
    page.say(
        "The thesis' stations have no rainfall, so this test uses a different river, the Leaf River."
    )
elif not rainy:
    page.say(
        "This test needs eight years of flow with rainfall, which no station here has, so it is left out."
    )
for record in rainy:
    try:
        runoff = runoff_from_rain(record, years=4)
    except InputError as error:
        page.say(literal(error))
        continue
    estimated = longest_stretch(runoff.volumes.iloc[48:])
    if len(estimated) < 48:
        page.say(
            f"The later rainfall of {literal(record.name)} has no four years without a gap, so the test is "
            "left out."
        )
        continue
    both = pd.DataFrame({"Measured": record.volumes, "From rain": estimated}).dropna()
    needs = sequent_peak(both.T, demand.volumes(record)[both.index], cycles=1).capacity
    summary = {
        "Mean (hm³/month)": both.mean(),
        "Sd (hm³/month)": both.std(),
        "Storage needed (hm³)": needs,
    }
    page.table(
        pd.DataFrame(summary),
        page.slug(record, "runoff"),
        f"{literal(record.name)} from {month(both.index[0])} to {month(both.index[-1])}, for a "
        f"draft of {demand}.",
    )
    if runoff.coefficients is not None:
        shares = runoff.coefficients.set_axis(MONTH_NAMES)
        page.say(
            f"The share of the rain that runs off goes from {shares.min():.2f} in {shares.idxmin()} "
            f"to {shares.max():.2f} in "
            f"{shares.idxmax()}."
        )
    page.say(
        f"Flows made from rain ask for {number(needs[1])} hm³ of storage, where the measured ones need "
        f"{number(needs[0])}. A fixed coefficient does not know that dry ground yields less of its rain "
        "than wet ground, and four years fix it only roughly."
    )

# %% [markdown]
# ## A periodic model of each river
#
# How many months should the model remember? Four checks decide whether an order will do.
#
# - Akaike's criterion, the **AIC**, weighs fit against the number of coefficients. Lower is better.
# - The *residuals*, the noise that the model finds in the record, should be independent. The paper asks
#   that 90% of their autocorrelations lie within **Anderson's limits**, the range that chance allows.
# - The **portmanteau test** judges those autocorrelations together. A $p$-value below 0.05 fails.
# - A disturbance must die away from one year to the next, or the model is not **stationary**.

# %% tags=["remove-input"]
records = page.require(years=10, method="The periodic model", fit=par_orders)
orders = {record: par_orders(record) for record in records}

# %%
models = {record: fit_model(record, kind="par") for record in records}
flows = {
    record: model.generate(years, traces, seed) for record, model in models.items()
}

# %% tags=["remove-input"]
CHECKS = {
    "aic": "AIC",
    "inside_limits": "Within Anderson's limits",
    "portmanteau_p": "Portmanteau p",
    "yearly_decay": "Left after a year",
}
checks = {
    (r.name, order): model.checks()
    for r in records
    for order, model in orders[r].items()
}
page.table(
    pd.DataFrame(checks).T.rename(columns=CHECKS).rename_axis(["Station", "Order"]),
    "orders",
    "Checks on each order, with residual autocorrelations up to 24 months.",
    digits=dict(zip(CHECKS.values(), (0, ".0%", 3, ".1%"), strict=True)),
)
PARAMETERS = {
    "power": "λ",
    "phi_1": "φ₁",
    "phi_2": "φ₂",
    "phi_3": "φ₃",
    "noise_sd": "Noise sd",
}
PARAMETERS |= {"dry_share": "Dry", "clipped_share": "Clipped"}
for record, model in models.items():
    found = model.checks()
    page.say(
        f"At **{literal(record.name)}** the AIC chooses PAR({model.dependence.order}). Its residuals "
        f"{'meet' if found.inside_limits >= 0.9 else 'miss'} the 90% rule and "
        f"{'pass' if found.portmanteau_p >= 0.05 else 'fail'} the portmanteau test at 5%. The model is "
        f"{'' if found.yearly_decay < 1 else 'not '}stationary. {literal(' '.join(model.notes))}"
    )
    page.table(
        model.to_frame().rename(columns=PARAMETERS).rename_axis("Month"),
        page.slug(record, "parameters"),
        f"The periodic model of {literal(record.name)}. A clipped month has 1 + λy ≤ 0, which no "
        "flow can give.",
        digits=dict.fromkeys(PARAMETERS.values(), 2) | {"Dry": ".0%", "Clipped": ".2%"},
        fold=True,
    )
figure, axes = panels(len(records))
for ax, record in zip(axes, records, strict=True):
    plot_seasons(record, flows[record], page.colour(record), ax)
page.figure(
    figure,
    "seasons",
    "The median and the middle 80% of each month's flow, generated and recorded.",
    alt="A band of generated flows through the year, with the record's bars on top of it.",
)
readings = [
    "The model was fitted to months, so the standard deviation of whole years is a test that it could fail."
]
for record in records:
    generated = np.average(
        flows[record].reshape(-1, 12),
        axis=1,
        weights=month_factors(1, record.water_year),
    )
    ratio = generated.std() / record.annual.std()
    readings.append(
        f"At {literal(record.name)} the generated years have {percent(ratio, 0)} of the record's spread"
        + (
            "."
            if 0.8 <= ratio <= 1.25
            else ", a poor likeness, so treat its levels below as rough."
        )
    )
page.say(" ".join(readings))
page.printed(
    "Three slips in the paper's equations",
    "Its limits use 1.645 for 95%, which covers only 90% on two sides; 1.960 is used here. Its noise "
    "variance for PAR(2) squares the coefficients, where "
    "$1 - \\phi_{1,m}\\rho_{1,m} - \\phi_{2,m}\\rho_{2,m}$ "
    "is right. And it gives no rule for a generated value with $1 + \\lambda y \\le 0$.",
)

# %% [markdown]
# ## The height of the dam
#
# Now run every trace through the lake at a range of top water levels. The *reliability* of a level is
# the share of months that it supplies in full. Below, `site` builds a `Lake` from the chapter's
# parameters, and `levels_to_try` spreads thirteen levels upwards from its outlet.

# %% tags=["remove-input"]
illustrated = {
    "a cone-shaped valley scaled to the river": lake_table,
    "a dead storage of 5% of a year's flow": outlet_level if lake_table is None else 0,
    "an outlet at the foot of the table": 0 if lake_table is None else outlet_level,
    "evaporation of 125 mm a month": evaporation,
    "rain on the lake of 50 mm a month": lake_rain,
    "seepage of 0.1% a month": seepage,
}
if assumed := [text for text, given in illustrated.items() if given is None]:
    page.note(
        "An illustration, not a survey",
        f"This section assumes {listing(assumed)}. Its levels show the method and describe no real site. "
        "For your own, set `lake_table`, `outlet_level`, `evaporation`, `lake_rain` and `seepage`.",
    )


def site(record):
    """The lake of the parameters, with its months starting where the traces do."""
    yearly = record.mean_flow * month_factors(1).sum()
    shape = valley(yearly, lake_table)
    dead = 0.05 * yearly if lake_table is None else lake_table[0][2]
    depths = (
        125 if evaporation is None else evaporation,
        50 if lake_rain is None else lake_rain,
    )
    metres = (np.roll(depth, 1 - record.water_year) / 1000 for depth in depths)
    dead = dead if outlet_level is None else float(shape.volume(outlet_level))
    return Lake(shape, *metres, 0.001 if seepage is None else seepage, dead)


def levels_to_try(lake, inflow, wanted):
    """From the outlet up to three times the storage that a sealed tank needs on a dry trace."""
    largest = max(
        3 * np.quantile(storage_for(inflow, wanted, reliability), 0.8), wanted.mean()
    )
    volumes = lake.dead_storage + np.array([0, min(largest, lake.largest_capacity)])
    return np.linspace(*lake.shape.level(volumes), 13)


# %%
from hydrolib import storage_for
from hydrolib.storage.dam_height import compare_heights

inflows, drafts, lakes, heights = {}, {}, {}, {}
for record in records:
    first = record.water_year
    inflow = flows[record] * month_factors(years, first)  # hm³
    wanted = np.roll(demand.rates(record) * month_factors(1), 1 - first)
    lake = site(record)
    levels = levels_to_try(lake, inflow, wanted)
    heights[record] = compare_heights(inflow, wanted, lake, levels)
    inflows[record], drafts[record], lakes[record] = inflow, wanted, lake

# %% tags=["remove-input"]
figure, axes = panels(len(records))
readings = []
for ax, record in zip(axes, records, strict=True):
    lake, found = lakes[record], heights[record]
    sealed = Lake(lake.shape, dead_storage=lake.dead_storage)
    lossless = compare_heights(inflows[record], drafts[record], sealed, found.level)
    plot_heights(found, lossless, reliability, page.colour(record), ax).set_title(
        record.name
    )
    level, opening = found.level_for(reliability), f"At **{literal(record.name)}**"
    if np.isnan(level):
        readings.append(
            f"{opening} no level tried reaches the target. The highest, {found.level[-1]:,.1f} m, supplies "
            f"{percent(found.time_reliability[-1])} of the months."
        )
    elif level == found.level[0]:
        readings.append(f"{opening} the river meets the target with no live storage.")
    else:
        live = lake.shape.volume(level) - lake.dead_storage
        lost = np.interp(level, found.level, found.loss) / inflows[record].mean()
        without = lossless.level_for(reliability)
        readings.append(
            f"{opening} the water must stand at about **{level:,.1f} m** to supply {percent(reliability)} of "
            f"the months, with {number(float(live))} hm³ above the outlet. The lake "
            f"{'loses' if lost >= 0 else 'gains'} {percent(abs(lost))} of the inflow."
            + (
                ""
                if np.isnan(without)
                else f" A sealed tank would need {without:,.1f} m."
            )
        )
page.figure(
    figure,
    "heights",
    f"Reliability against the top water level, for a draft of {demand}, over {plural(traces, 'trace')} of "
    f"{plural(years, 'year')}. The sealed tank has the lake's shape, but no evaporation, rain or seepage.",
    alt="The share of months supplied against the water level, for the lake and for a sealed tank.",
)
page.say("\n\n".join(readings))
HEADINGS = {
    "capacity": "Live storage (hm³)",
    "time_reliability": "Months supplied",
    "shortfall": "Shortfall (hm³/month)",
    "spill": "Spill (hm³/month)",
    "loss": "Net loss (hm³/month)",
}
for record in records:
    table = (
        heights[record]
        .to_frame()
        .rename(columns=HEADINGS, index=lambda level: round(level, 2))
    )
    page.table(
        table.rename_axis("Top level (m)"),
        page.slug(record, "heights"),
        f"Each level tried at {literal(record.name)}.",
        digits={"Months supplied": ".1%"},
        fold=True,
    )

# %% [markdown]
# The crest must stand higher still, by the depth of the [design flood](floods.ipynb) over the
# spillway and a margin for waves.
#
# ## The month of extraction
#
# Some lakes exist to top up a river downstream, and release a whole year's supply in one month. Give
# a sealed lake just the capacity to hold that supply, and try each month in turn.

# %% tags=["remove-input"]
shares, readings = {}, []
for record in records:
    supply = drafts[record].sum()
    in_month = supply * np.roll(np.eye(12), 1 - record.water_year, axis=1)
    run = simulate(inflows[record], in_month[:, None], supply)
    # The first year is left out, because the full start favours an early month.
    short, spill = (
        12 * series[..., 12:].mean(axis=(1, 2)) / supply
        for series in (run.shortfall, run.spill)
    )
    opening = f"At **{literal(record.name)}**"
    if short.max() < 0.001:
        readings.append(
            f"{opening} the month hardly matters: the shortfall is under 0.1% of the supply in each."
        )
        continue
    shares[record] = short, spill
    readings.append(
        f"{opening} the shortfall is least for {MONTH_NAMES[short.argmin()]}, {percent(short.min())} of the "
        f"supply, and greatest for {MONTH_NAMES[short.argmax()]}, {percent(short.max())}."
    )
if shares:
    figure, axes = panels(2, height=2.9)
    for position, (ax, name) in enumerate(
        zip(axes, ("Shortfall", "Spill"), strict=True)
    ):
        for record, both in shares.items():
            ax.plot(100 * both[position], "o-", color=page.colour(record))
        label_months(ax).set(
            title=name, xlabel="Month of extraction", ylabel="% of the yearly supply"
        )
    names = [record.name for record in shares]
    figure.legend(axes[0].lines, names, loc="outside lower center", ncols=3)
    page.figure(
        figure,
        "extraction",
        "Mean shortfall and spill when a year's draft is taken in one month.",
        alt="Shortfall and spill against the month of extraction, for each of the twelve months.",
    )
    readings.append("Water that is not supplied leaves as spill instead.")
page.say(" ".join(readings))

# %% [markdown]
# ## Where the method misleads
#
# - **The model forgets quickly.** Little of a disturbance is left after a year, so runs of dry years
#   are too rare. Where storage carries over between years, use the [design chapter](design.ipynb).
# - **Synthetic years add no knowledge.** The model's dozens of parameters come from one record, and
#   are then taken as exact. Flows estimated from rain are less certain again.
# - **One sample is an anecdote.** A single synthetic record is no better a test than the real one.
# - **Months supplied can flatter.** A lake that fails one month in every year still scores 92%.
# - **The site changes.** Sediment fills the dead storage and then the live storage, and dry years
#   often evaporate more than the mean.

# %% [markdown] tags=["exercise"]
# ## Exercises
#
# **Exercise 1.** A month has $\lambda = 0.5$, $\mu = 18$, $\sigma = 4$ and $\phi = 0.6$. The month
# before had $z = -1$, and the noise drawn is $\varepsilon = -0.5$. What flow is generated?

# %% [markdown] tags=["solution"]
# The noise is scaled by $\sqrt{1 - 0.36} = 0.8$, so $z = -0.6 - 0.4 = -1$ and $y = 14$. Undoing the
# power gives $Q = (1 + 0.5 \times 14)^2$.

# %% tags=["solution"]
z = 0.6 * -1 + np.sqrt(1 - 0.6**2) * -0.5
print(f"Q = {(1 + 0.5 * (18 + 4 * z)) ** 2:.0f}")

# %% [markdown] tags=["exercise"]
# **Exercise 2.** Two sites each hold 100 hm³: a gorge 50 m deep and a plain 5 m deep, both
# cone-shaped. With no inflow and 0.15 m of evaporation a month, what steady draft can each keep up
# for a year?

# %% tags=["solution"]
from hydrolib import yield_for

for name, depth in (("Gorge", 50), ("Plain", 5)):
    cone = Lake(PowerShape.through(depth, 100), evaporation=0.15)
    steady = yield_for(np.zeros(12), 100, reliability=1, lake=cone)
    print(f"{name}: {steady:.1f} hm³ a month")

# %% [markdown] tags=["solution"]
# A sealed tank gives 100 / 12 = 8.3. The plain has ten times the surface for the same volume.

# %% [markdown] tags=["exercise"]
# **Exercise 3.** An operator proposes *hedging*: supply only 70% of the draft whenever the reservoir
# is under half full. Try it on the first station's traces, with a sealed reservoir that supplies 90%
# of the months. Would a town accept the rule? Would a farmer whose crop dies in any short month?

# %% tags=["solution"]
from hydrolib import Hedging

inflow, wanted = inflows[records[0]], drafts[records[0]]
capacity = storage_for(inflow.ravel(), wanted, 0.9)
for name, rule in (("No rule", None), ("Hedging", Hedging(trigger=0.5, supply=0.7))):
    run = simulate(inflow, wanted, capacity, hedging=rule)
    short, severe = run.failed.mean(), np.mean(run.shortfall > 0.4 * run.draft)
    print(f"{name}: {short:.1%} of months short, {severe:.1%} by over 40%")

# %% [markdown] tags=["solution"]
# Hedging accepts small shortfalls in the hope of avoiding deep ones. That suits a town,
# which can stop watering its gardens but not stop drinking. It does not suit the farmer.
# No single measure of reliability settles the choice; the cost of a shortfall does.

# %% tags=["remove-input"]
page.references("horque2011")
