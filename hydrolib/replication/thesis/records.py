"""Thesis sections 4.1 and 4.2, the two records and their summary statistics: Tables 1-5."""

from functools import partial

import numpy as np
import pandas as pd

from hydrolib.records.calendar import MONTH_NAMES
from hydrolib.replication.ledger import Item
from hydrolib.replication.thesis.conventions import STATIONS, station
from hydrolib.replication.thesis.fits import thesis_moments

_STATISTICS = {
    "mean": "Mean",
    "variance": "Variance",
    "sd": "Standard deviation",
    "cv": "Coefficient of variation",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "excess": "Excess",
}


def _flows(key: str) -> pd.DataFrame:
    """As text, which the ledger compares exactly: a flow that is off by 1 m³/s is no rounding."""
    return station(key).by_year.map("{:.15g}".format).set_axis(MONTH_NAMES, axis=1)


def _moments() -> pd.DataFrame:
    columns = {}
    for record in map(station, STATIONS):
        columns[f"{record.name}, flow"] = thesis_moments(record.monthly)
        columns[f"{record.name}, log"] = thesis_moments(np.log(record.monthly))
    return pd.DataFrame(columns).rename(_STATISTICS)


def _annual_means(key: str) -> pd.DataFrame:
    """The thesis gives every month the same weight."""
    means = station(key).by_year.mean(axis=1).to_numpy()
    return pd.DataFrame({"Mean flow (m³/s)": means}, range(1, len(means) + 1))


_table = partial(Item, "thesis", "table", page="thesis_records")
_INPUT = "The input to every other table. The bundled record is compared with it digit by digit."
_input = partial(_table, note=_INPUT, inputs=lambda row, column: True)
_FIRST, _SECOND = STATIONS

ITEMS = [
    _input("1", "Monthly flows, Três Marias", compute=partial(_flows, _FIRST)),
    _input("2", "Monthly flows, Salto Osório", compute=partial(_flows, _SECOND)),
    _table("3", "Moments of the monthly flows and of their logarithms", compute=_moments),
    _table("4", "Annual mean flows, Três Marias", compute=partial(_annual_means, _FIRST)),
    _table("5", "Annual mean flows, Salto Osório", compute=partial(_annual_means, _SECOND)),
]
