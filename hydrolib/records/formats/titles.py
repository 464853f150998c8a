"""What the text around a table says of the station, its area and the unit."""

import re
from collections.abc import Iterable

from hydrolib.errors import InputError
from hydrolib.records.options import Options
from hydrolib.records.remarks import Remarks, some
from hydrolib.records.units import Unit, find_unit, states_a_unit
from hydrolib.records.words import fold, role, tokens

# "Storage 21,000 hm³" is a quantity, not the unit of the table; "1000 m³" and "1931-1970 hm³" may be.
_QUANTITY = re.compile(
    r"(?<![\w^*.,])(?!(?:19|20)\d\d |1[ ,.]?000 ?m)\d[\d.,]* ?(?:mm|[hk]?m[3³])(?![/\w])", re.I
)


def _statements(titles: Iterable[str], label: str) -> list[str]:
    pattern = re.compile(rf"[#/\s]*(?:{label})\s*[:=;,\t][:;,\s]*(.+)", re.IGNORECASE)
    return [match[1].strip() for title in titles if (match := pattern.fullmatch(title[:300]))]


def stated(titles: Iterable[str], label: str) -> str | None:
    """The text after a label in a line such as ``# Station: Guido``. `label` is a pattern."""
    return next(iter(_statements(titles, label)), None)


def station_name(titles: list[str]) -> str | None:
    """The station's name, if a title gives it."""
    label = r"station|site|esta[cç][aã]o|estaci[oó]n|posto"
    names = list(dict.fromkeys(_statements(titles, rf"(?:{label})(?=\s*:)")))
    if len(names) > 1:
        raise InputError(
            f"The tables of several stations ({some(names)}) follow one another. Give each its own file or "
            "worksheet, or name the station in a column and choose it with --station."
        )
    return stated(titles, rf"(?:{label})(?:[ ,]name)?")


def basin_area(titles: list[str]) -> float | None:
    """The area in km², if a title gives it in a form that can be read only one way."""
    for title in map(fold, titles[:300]):
        match = re.search(r"\barea\b[a-z ]*(\(km.\))?[:=;,\s]+(\d+(?:[.,]\d\d?)?) *(km2)?$", title[:300])
        if match and (match[1] or match[3]):
            return float(match[2].replace(",", ".")) or None
    return None


def flow_unit(labels: Iterable[str], titles: list[str], options: Options, remarks: Remarks) -> Unit | None:
    """The unit in the flow's own `labels` (its heading, its unit column), or else in the titles."""
    labels = list(labels)
    units = {unit for label in labels if (unit := find_unit(label))}
    unknown = [label for label in labels if states_a_unit(label) and not find_unit(label)]
    if not units and not unknown:
        titles = [title for title in titles[:300] + titles[-20:] if "rain" not in map(role, tokens(title))]
        titles = [_QUANTITY.sub("", title[:500]) for title in titles]
        units = {unit for title in titles if (unit := find_unit(title))}
        unknown = [
            title
            for title in titles
            if not units and re.search(r"\b(h?m3|ft3|gallons|mgd|gpm)\b", fold(title))
        ]
        if len(units) == 1:
            remarks.notes.append(
                f"The unit, {next(iter(units)).name}, is taken from the text around the table."
            )
    if options.unit is None and unknown:
        raise InputError(f"The unit in {unknown[0][:80]!r} is not a known unit of flow. Set it with --unit.")
    if options.unit is None and not units and any(_is_volume(label) for label in labels):
        raise InputError("The values are volumes, and no unit is stated. Set it with --unit, such as hm3.")
    if options.unit is None and len(units) > 1:
        names = " and ".join(sorted(unit.name for unit in units))
        raise InputError(f"The file names more than one unit, {names}. If all flows share one, set --unit.")
    return units.pop() if len(units) == 1 else None


def _is_volume(heading: str) -> bool:
    return not {"volume", "volumen", "vol"}.isdisjoint(tokens(heading))


def refuse_other_variable(titles: list[str], options: Options) -> None:
    """Refuse a table whose titles speak of rainfall or stage and never of flow."""
    roles = {
        role(word): word for title in titles[:300] for word in tokens(title) if word not in ("area", "p")
    }
    other = roles.get("rain") or next(
        (word for title in titles[:300] for word in tokens(title) if word in ("altura", "cotas", "stage")),
        None,
    )
    rate = any((unit := find_unit(title)) and not unit.per_km2 for title in titles[:300])
    if other and "flow" not in roles and not rate and options.unit is None:
        raise InputError(
            f"The titles speak of {other!r} and not of flow. If these are flows, give their --unit."
        )
