"""Units of flow: finding one in a heading, and converting it to m³/s."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrolib.errors import InputError
from hydrolib.records.gaps import step_of
from hydrolib.records.words import fold

_DAY = 86_400
_CUBIC_FOOT = 0.028316846592
# Name: (spellings, m³). Depths are m³ per km² of basin.
_AMOUNTS = {
    "hm3": (r"hm3|mm3|mcm|mmc|gl|hectometros cubicos", 1e6),
    "km3": (r"km3|bcm", 1e9),
    "dam3": (r"dam3", 1e3),
    "m3": (r"m3|mc(?=/)|cubic met(?:re|er)s?|metros cubicos", 1.0),
    "ft3": (r"ft3|cu\.? ?ft|cubic f[eo]+t|pies3|pies cubicos", _CUBIC_FOOT),
    "acre-ft": (r"acre[- ]?f[eo]*t|ac[- ]?ft|af", 43_560 * _CUBIC_FOOT),
    "ML": (r"ml|megalit(?:re|er)s?", 1e3),
    "l": (r"dm3|lit(?:re|er|ro)s?|lts?|l", 1e-3),
    "mm": (r"mm|millimet(?:re|er)s|milimetros", 1e3),
    "in": (r"inches|in(?=/)|(?<=[(\[])in(?=[)\]])", 25_400.0),
}
# Name: (spellings, seconds). A month's length depends on the month.
_TIMES = {
    "s": (r"seconds?|segundos?|se[cg]|s", 1.0),
    "min": (r"minutes?|minutos?|(?<=/)min", 60.0),
    "h": (r"hours?|horas?|hr?", 3600.0),
    "day": (r"days?|dias?|d", _DAY),
    "month": (r"months?|mes|mon?", np.nan),
    "year": (r"(?<=/)(?:years?|yr|ano|a)", 365.25 * _DAY),
}
POWER = r"1[ ,.]?000|10 ?[36]"  # "106" is 10⁶ without its superscript
_OPENING = r"(?:(?<=[(\[x])|(?<=\b(?:in|em|en) )|^) ?"  # where a number is a factor, not a quantity
_REWRITES = {
    r"\b[dy]{2,4}[-/. ]mm(?:[-/. ][dy]{2,4})?|\bmm[-/. ](?:[dy]{2,4}|aa+)|\b(?:aa+)[-/.]mm|hh:mm": " ",
    r"\b(?:cms|cumecs?|mcs)\b": "m3/s",
    r"\b(?:cfs|cusecs?)\b": "ft3/s",
    r"\bkcfs\b": "thousand ft3/s",
    r"\b[kt]af\b": "thousand af",
    r"\blps\b": "l/s",
    r"\b(h?m|ft)(?:a?[?\ufffd]+|a3| 3\b)": r"\g<1>3",  # a superscript lost to the wrong encoding
    rf"(?:\b(?:1e6|millions?|millones|milhoes|mill?\.|mio\.?)|{_OPENING}10 ?6)(?: of| de)? ?": "million ",
    rf"(?:\b(?:1e3|thousands?|miles|milhares|mil)\b|{_OPENING}(?:{POWER}))(?: of| de)? ?": "thousand ",
}
_FACTORS = {"": 1.0, "thousand ": 1e3, "million ": 1e6}
_UNIT = re.compile(
    r"(thousand |million |(?<![a-z]))"
    rf"(?:{'|'.join(f'({spellings})' for spellings, _ in _AMOUNTS.values())})"
    rf"(?: ?(?:/|per|por|[.·*-])? ?"
    rf"(?:{'|'.join(f'({spellings})' for spellings, _ in _TIMES.values())})(?:-1)?)?"
    r"( ?[/.·*]? ?km-?2)?(?![a-z0-9])"
)
_NOT_FLOW = {
    "metres": r"m|met(?:re|er|ro)s?|m ?(?:u\.? ?a|a\.?s\.?l|s\.?n\.?m|ngf|nn|ahd|aod)\.?",
    "centimetres": r"cm",
    "feet": r"ft|feet",
    "degrees": r"(?:a?[°o?\ufffd]|deg(?:rees?)?|grad) ?(?:[cf]|celsius)",
    "per cent": r"%",
}
_KNOWN = "m3/s, l/s, ft3/s, hm3, m3, ML/day, acre-ft, mm, mm/day, l/s/km2"


@dataclass(frozen=True)
class Unit:
    """An amount of water, and the time over which it flows."""

    name: str
    m3: float
    time: str  # empty for an amount per step of the record
    per_km2: bool

    def to_m3s(self, values: pd.Series, area: float | None) -> pd.Series:
        """`values`, on a PeriodIndex of days or months, as m³/s."""
        if self.per_km2 and area is None:
            raise InputError(
                f"The flow is in {self.name}, which needs the basin's area to become m³/s. Give it in km² "
                "with --area, or correct the unit with --unit."
            )
        time = self.time or step_of(values)
        seconds = values.index.days_in_month.to_numpy() * float(_DAY) if time == "month" else _TIMES[time][1]
        return values * (self.m3 * (area if self.per_km2 and area else 1) / seconds)


def find_unit(text: str) -> Unit | None:
    """The unit of flow that a heading or title names, if any."""
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text[:500])
    text = re.sub(r"10(?:\^|\*\*)?(?:⁶|(?<=[\^*])6)", " million ", text)
    text = re.sub(r"10(?:\^|\*\*)?(?:³|(?<=[\^*])3)", " thousand ", text)
    text = " ".join(re.sub(r"\^|\*\*", "", fold(text)).replace("_", " ").split())
    text = re.sub(r"\bq(?=m3|mm\b)", "q ", text.replace("qmm", "q"))
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    for match in _UNIT.finditer(text):
        factor, *spelt, specific = match.groups()
        names = [name for name, word in zip([*_AMOUNTS, *_TIMES], spelt, strict=True) if word]
        amount, time = names[0], "".join(names[1:])
        if not time and {"l", "lt"} & set(spelt):
            continue  # an initial, not a litre
        before, after = text[: match.start()], text[match.end() :]
        scaled = re.search(r"thousand|million|(?<![a-z])[x×*] ?10", f"{before} {after}")
        if scaled or re.search(rf"\b(?:{POWER}) ?$", before) or re.match(r" ?/\w", after):
            return None  # part of a longer unit, which `states_a_unit` reports
        name = factor + "/".join(filter(None, [amount, time, specific and "km2"]))
        per_km2 = bool(specific) or amount in ("mm", "in")
        return Unit(name, _FACTORS[factor] * _AMOUNTS[amount][1], time, per_km2)
    return None


def other_measure(heading: str) -> str | None:
    """The name of a unit in a heading that cannot measure a flow, such as metres."""
    for inside in re.findall(r"[(\[] ?(?:[ei][mn] )?([^)\]]+?) ?[)\]]", fold(heading[:500])):
        for name, spellings in _NOT_FLOW.items():
            if re.fullmatch(spellings, inside):
                return name
    return "degrees" if re.search(r"°[cf]\b", fold(heading[:500])) else None


def states_a_unit(heading: str) -> bool:
    """Whether a heading seems to give a unit, known or not."""
    signs = (
        r"[(\[][^)\]]*[a-z3]/[a-z]|[(\[] ?(?:[a-z]{1,3}3|ntu|[mg]w[a-z]*) ?[)\]]"
        r"|m3|\b(?:ft3|mgd|gpm|tmc|gal|gallons)\b"
    )
    return bool(other_measure(heading) or re.search(signs, fold(heading[:500]).replace("_", " ")))


def parse_unit(text: str) -> Unit:
    """The unit that the user or a format names."""
    if unit := find_unit(f"({text})"):
        return unit
    raise InputError(f"The unit {text!r} is not known. --unit takes, among others: {_KNOWN}.")
