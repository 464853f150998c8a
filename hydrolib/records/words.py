"""What the words of a table mean, in English, Portuguese and Spanish."""

import re
import unicodedata
from functools import lru_cache

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_MONTHS = (
    "january janeiro enero janvier", "february fevereiro febrero fevrier", "march marco marzo mars",
    "april abril avril", "may maio mayo", "june junho junio juin", "july julho julio juillet",
    "august agosto aout", "september setembro septiembre setiembre septembre",
    "october outubro octubre octobre", "november novembro noviembre novembre",
    "december dezembro diciembre decembre",
)  # fmt: skip
MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_EXTREMES = _words("min minimum minimo minima minimos minimas max maximum maximo maxima maximos maximas")
MEANS = _words("mean average avg media medias medio medios med promedio prom")
_TOTALS = _words(
    "total totals totais totales subtotal sum soma suma median mediana mlt annual anual std stdev sd desvio "
    "desviacion dp cv count"
)
_SUMMARY = _TOTALS | MEANS | _EXTREMES
_FILLERS = _words("de da do del of the no nu nr num number numero n")
_WATER_YEAR = _words("water wy hydrological hydrologic hydro hidrologico hidro hid")
_CODE = _words("id code cod codigo")
_NAME = _words("name nome nombre nom")
_PLACE = _words(
    "station stations site gauge gage estacao estacion posto usina reservoir reservatorio embalse river rio "
    "location monitoring"
)
# A heading has one of these roles when all its words belong to the role.
_WHOLE_ROLES = {
    "year": _words("year years yr yyyy yy aaaa ano anos anio anho agno annee calendar civil") | _WATER_YEAR,
    "month": _words("month months mon mo mm mes meses mois"),
    "day": _words("day dd dy dia jour"),
    "code": _CODE,
    "station": _PLACE | _CODE,
    "name": _PLACE | _NAME,
    "unit": _words("unit units unidad unidade unidades measure"),
    "variable": _words("variable variavel parameter parametro etiqueta cd code"),
}
# Failing that, the first role that has any of its words.
_PART_ROLES = {
    "other": _words(
        "flag flags status cd qual quality qualifier qc calificador qualidade calidad grado consistencia "
        "approval aprobacion latitude latitud lat longitude longitud lon altitude altitud index unnamed ts "
        "count code velocity velocidade velocidad sediment solida solido turbidity"
    ),
    "rain": _words(
        "rain rainfall precip precipitation precipitacao precipitacion prec prcp ppt pp chuva chuvas lluvia "
        "lluvias pluviometria"
    ),
    "extreme": _EXTREMES | _words("mn mx peak pico qmax qmin"),
    "flow": _words(
        "flow flows streamflow discharge inflow inflows runoff q qo qobs qm qmm qmd qmed vazao vazoes caudal "
        "caudales gasto gastos descarga afluencia afluente aporte aportes aportacion escurrimiento "
        "debit 00060"
    ),
    "date": _words("date dates data fecha datetime timestamp time period periodo yyyymm yyyymmdd datum"),
    "not flow": _words(
        "stage stages level levels height cota cotas nivel niveis niveles altura alturas temp temperature "
        "temperatura tmax tmin tmean evap evaporation evaporacao evaporacion pet etp"
    ),
    "aside": _words("area storage hour hora hh doy row"),
    "value": _words("value values valor valores va volume volumen"),
}
_VOCABULARY = frozenset().union(_FILLERS, _SUMMARY, *_WHOLE_ROLES.values(), *_PART_ROLES.values())


def fold(text: str) -> str:
    """Lower case without accents, so that spellings compare equal."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.replace("−", "-").replace("–", "-"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


@lru_cache(maxsize=4096)
def tidy(name: str) -> str:
    """A name with single plain spaces and composed accents, so that its copies are equal."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def tokens(text: str) -> list[str]:
    """The folded words and numbers of a heading; ``CodigoEstacion`` has two."""
    return re.findall(r"[a-z]+|\d+", fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])))


@lru_cache(maxsize=4096)
def role(heading: str) -> str:
    """What a column holds, judging by its heading; ``"unknown"`` for a name such as a river's."""
    plain = re.sub(r"[(\[].*", "", heading[:200])
    words = {part for word in tokens(plain) for part in _parts(word)} - _FILLERS
    if not words:
        return "unknown"
    for name, vocabulary in _WHOLE_ROLES.items():
        if words <= vocabulary and words != {"cd"}:
            return name
    if words <= _WHOLE_ROLES["year"] | _WHOLE_ROLES["month"] | _WHOLE_ROLES["day"]:
        return "date"
    if words - {"mm"} == {"p"}:
        return "rain"
    return next((name for name, vocabulary in _PART_ROLES.items() if words & vocabulary), "unknown")


def _parts(word: str) -> tuple[str, ...]:
    """The two words of a heading like ``stationid``."""
    cuts = range(2, len(word) - 1) if len(word) > 5 and word not in _VOCABULARY else ()
    return next(((word[:i], word[i:]) for i in cuts if {word[:i], word[i:]} <= _VOCABULARY), (word,))


def is_summary(text: str) -> bool:
    """Whether a label announces a total, a mean or the like."""
    return not _SUMMARY.isdisjoint(tokens(text))


def is_water_year(heading: str) -> bool:
    """Whether a heading says that its years are not calendar years."""
    return not _WATER_YEAR.isdisjoint(tokens(heading))


@lru_cache(maxsize=4096)
def month_number(text: str) -> int:
    """1 to 12 for a month's name or number, and 0 for anything else."""
    folded = fold(text).rstrip(".")
    if match := re.fullmatch(r"m?(0?[1-9]|1[0-2])(?:[.,]0+)?", folded):
        return int(match[1])
    return _ROMAN.index(folded) + 1 if folded in _ROMAN else MONTH_NUMBERS.get(folded, 0)
