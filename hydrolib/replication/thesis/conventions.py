"""The thesis' two stations, and its way of turning their flows into volumes."""

from functools import cache

import numpy as np

from hydrolib.records.read import read_record
from hydrolib.records.record import Record

STATIONS = ("tres-marias", "salto-osorio")
_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@cache
def station(key: str) -> Record:
    """One of `STATIONS`, read once."""
    return read_record(key)


def month_seconds(months: int) -> np.ndarray:
    """Seconds in each of so many months from January on; the thesis knows no leap day."""
    return np.resize(_DAYS, months) * 86_400.0


def volumes_m3(key: str) -> np.ndarray:
    """A station's monthly volumes in m³. Their plain mean is the thesis' "mean"."""
    flows = station(key).monthly.to_numpy()
    return flows * month_seconds(len(flows))
