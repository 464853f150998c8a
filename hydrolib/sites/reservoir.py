"""The [reservoir] table of a site file: the lake's shape, size and losses."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hydrolib.errors import InputError
from hydrolib.messages import message
from hydrolib.records.calendar import HM3_PER_YEAR
from hydrolib.records.remarks import Remarks
from hydrolib.sites.curve import SHAPES, read_curve, simple_shape
from hydrolib.sites.keys import Table
from hydrolib.sites.site import Monthly, Site

_OF_SHAPE = ("shape", "area_km2", "depth_m", "bed_level_m", "highest_level_m")
_SLACK = 1e-4  # of a curve's range: a figure rounded in another unit may lie this far outside
_YEARS_OF_FLOW = 100  # what the table of a shape without a highest level holds
_MOST_MM = 500  # in a month; the driest deserts stay below


def with_reservoir(site: Site, table: Table, remarks: Remarks) -> Site:
    """The site with the lake that the table describes."""
    if table.get("curve") is not None:
        site = _with_curve(site, table, remarks)
    elif any(key in table.values for key in _OF_SHAPE):
        site = _with_shape(site, table, remarks)
    site = _with_losses(_with_size(site, table, remarks), table, remarks)

    life = table.get("life_years", site.life)
    table.one_of("sediment_hm3_per_year", "sediment_hm3")
    reserve = table.get("flood_reserve_hm3", 0.0)
    if table.one_of("flood_reserve_hm3", "flood_level_m") == "flood_level_m":
        reserve = monthly(
            np.multiply(site.live or 0, np.subtract(1, live_share(site, table, "flood_level_m")))
        )
    if site.live is not None and np.max(reserve) > site.live:
        raise table.error("flood_reserve_hm3", f"is more than the live storage, {site.live:,g} hm³.")
    start = table.one_of("start", "start_hm3", "start_level_m")
    return replace(
        site,
        life=life,
        sediment=table.get("sediment_hm3_per_year", table.get("sediment_hm3", 0.0) / life),
        flood_reserve=reserve,
        start=float(np.max(live_share(site, table, start))) if start else None,
    )


def monthly(values: ArrayLike) -> Monthly:
    """An array as the plain value, or twelve, that a `Site` holds."""
    array = np.asarray(values, dtype=float)
    return tuple(array.tolist()) if array.ndim else float(array)


def live_share(site: Site, table: Table, key: str) -> Monthly:
    """A share, a total volume or a level, as a share of the live storage."""
    if not key.endswith(("_hm3", "_m")):
        return table.get(key)
    if not site.live:
        raise table.error(key, "needs the reservoir's size. Give full_hm3, or a share of the live storage.")
    share = (_volume(site, table, key) - site.dead) / site.live
    if share.min() < -_SLACK or share.max() > 1 + _SLACK:
        raise table.error(
            key,
            f"lies outside the live storage, which runs from a total volume of {site.dead:,g} to "
            f"{site.dead + site.live:,g} hm³.",
        )
    return monthly(share.clip(0, 1))


def _volume(site: Site, table: Table, key: str) -> np.ndarray:
    """The total volume that a key gives as a volume or a level, refused if it is off the curve."""
    value, shape, is_level = np.array(table.get(key)), site.shape, key.endswith("_m")
    if key == "live_hm3":
        value = value + site.dead
    if shape is None:
        if is_level:
            raise table.error(key, "needs a curve or a shape, to turn the level into a volume.")
        return value
    known, unit = (shape.levels, "m") if is_level else (shape.volumes, "hm³")
    off = value[np.abs(value - value.clip(known[0], known[-1])) > _SLACK * np.ptp(known) * site.surveyed]
    if off.size:
        raise table.error(
            key,
            f"gives {off[0]:,g} {unit}, outside the curve, which runs from {known[0]:,g} to {known[-1]:,g} "
            f"{unit}. Correct it, or extend the curve.",
        )
    return np.asarray(np.interp(value, known, shape.volumes) if is_level else value.clip(known[0], known[-1]))


def _with_curve(site: Site, table: Table, remarks: Remarks) -> Site:
    for key in _OF_SHAPE:
        table.one_of("curve", key)
    units, decimal = table.get("curve_units", ["", "", ""]), table.get("curve_decimal")
    if len(units) != 3 or not all(isinstance(unit, str) for unit in units):
        raise table.error("curve_units", 'takes those of the level, area and volume: ["m", "km2", "hm3"].')
    if decimal not in (None, "point", "comma"):
        raise table.error("curve_decimal", f'is "point" or "comma", not {decimal!r}.')
    path = site.files[0].parent / Path(table.get("curve").replace("\\", "/")).expanduser()
    try:
        shape = read_curve(path, remarks, units, decimal, table.get("curve_sheet"))
    except InputError as error:
        raise table.error("curve", f"({path}): {error}") from None
    return replace(site, shape=shape, files=(*site.files, path))


def _with_shape(site: Site, table: Table, remarks: Remarks) -> Site:
    """A lake whose volume is a power of its depth: volume = area x depth / power."""
    name, area, depth = table.get("shape"), table.get("area_km2"), table.get("depth_m")
    bed, volume = table.get("bed_level_m", 0.0), table.get("full_hm3")
    if "live_hm3" in table.values and "dead_level_m" not in table.values:
        volume = table.get("live_hm3") + table.get("dead_hm3", 0.0)
    if depth is None and {"full_level_m", "bed_level_m"} <= set(table.values):
        depth = table.get("full_level_m") - bed
    power = SHAPES.get(name.lower()) if isinstance(name, str) else name
    if name is not None and not (power and 1 <= power <= 10):
        raise table.error("shape", f"is one of {', '.join(SHAPES)}, or a power from 1 to 10, not {name!r}.")
    if sum(value is not None and value > 0 for value in (area, depth, volume)) < 2:
        raise table.error("shape", "needs two of area_km2, depth_m and full_hm3, each above 0.")
    if area and depth and volume:
        stated, power = power, area * depth / volume
        if not 0.999 <= power <= 10 or (stated and abs(power / stated - 1) > 0.05):
            raise table.error(
                "area_km2",
                f"times the depth is {power:.3g} times the full volume; in this shape it is "
                f"{stated or '1 to 10'} times. Check their units, or leave one of the three out.",
            )
    power = max(power or SHAPES["cone"], 1.0)
    depth = depth or power * volume / area
    volume = volume or area * depth / power
    if "full_level_m" in table.values and "bed_level_m" not in table.values:
        bed = table.get("full_level_m") - depth
    limit = table.get("highest_level_m")
    if limit is not None and limit <= bed:
        raise table.error("highest_level_m", f"must be above the lake's bed, at {bed:g} m.")
    most = max(_YEARS_OF_FLOW * site.record.mean_flow * site.scale * HM3_PER_YEAR / volume, 10)
    highest = depth * most ** (1 / power) if limit is None else limit - bed
    remarks.notes.append(
        message(
            "The lake has no survey: its volume is taken to grow as its depth to the power {power:.3g}.",
            power=power,
        )
    )
    return replace(site, shape=simple_shape(power, depth, volume, bed, highest), surveyed=limit is not None)


def _with_size(site: Site, table: Table, remarks: Remarks) -> Site:
    if key := table.one_of("dead_hm3", "dead_level_m"):
        site = replace(site, dead=float(_volume(site, table, key)))
    elif site.shape and site.shape.volumes[0] > 0:
        site = replace(site, dead=float(site.shape.volumes[0]))
        remarks.warnings.append(
            message(
                "No dead storage is given, so the curve's lowest row, {dead:,g} hm³, is used.", dead=site.dead
            )
        )
    sizes = ["full_hm3", "live_hm3"]
    # A simple shape was drawn through the full level, so there a volume may stand beside it.
    drawn = site.shape and "curve" not in table.values and not {"bed_level_m", "depth_m"} <= set(table.values)
    if not (drawn and table.one_of(*sizes)):
        sizes.append("full_level_m")
    if (key := table.one_of(*sizes)) is None:
        return site
    full = float(_volume(site, table, key))
    if full < site.dead:
        raise table.error(key, f"is below the dead storage, {site.dead:,g} hm³. It counts the total volume.")
    return replace(site, live=full - site.dead)


def _with_losses(site: Site, table: Table, remarks: Remarks) -> Site:
    for key in ("evaporation_mm", "rain_mm", "seepage_mm"):
        if (
            site.shape is None
            and np.any(table.get(key, 0))
            and (key == "seepage_mm" or not site.net_of_evaporation)
        ):
            raise table.error(key, "needs the lake's area. Give a curve, or a shape with its area_km2.")
    evaporation = monthly(np.multiply(table.get("evaporation_mm", 0.0), table.get("pan_coefficient", 1.0)))
    if np.max(evaporation) > _MOST_MM:
        remarks.warnings.append(
            message(
                "An evaporation of {depth:,.0f} mm in one month is more than any lake loses. If it is a "
                "year's, write evaporation_mm_per_year.",
                depth=float(np.max(evaporation)),
            )
        )
    return replace(
        site,
        evaporation=evaporation,
        rain=table.get("rain_mm", 0.0),
        seepage=table.get("seepage_mm", 0.0),
        seepage_share=table.get("seepage_percent", 0.0),
        seepage_flow=table.get("seepage_m3s", 0.0),
    )
