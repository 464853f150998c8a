"""Tables 26-27: sequent peak on the two records."""

from functools import partial

import pandas as pd

from hydrolib.replication.ledger import Item
from hydrolib.replication.thesis.conventions import STATIONS, station, volumes_m3
from hydrolib.storage.sequent_peak import sequent_peak


def as_printed(key: str) -> pd.DataFrame:
    """The table with the thesis' draft: the same volume in every month, however long the month is."""
    volumes = volumes_m3(key)
    rows = {}
    for percent in range(20, 101, 10):
        draft = volumes.mean() * percent / 100
        result = sequent_peak(volumes, draft)
        period = result.critical_period()
        rows[percent] = {
            "Monthly draft (m³)": draft,
            "Capacity (m³)": result.capacity,
            "Critical period (months)": period.steps if period else 0,
            "Capacity (mean months)": result.capacity / volumes.mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Draft (%)")


ITEMS = [
    Item(
        "thesis",
        "table",
        number,
        f"Sequent peak, {station(key).name}",
        "thesis_sequent_peak",
        partial(as_printed, key),
    )
    for number, key in zip(("26", "27"), STATIONS, strict=True)
]
