"""Thesis section 4.4, the sequent peak on 50 synthetic series: Tables 28-33 and Figures 31-32.

The random numbers of 1977 are lost. A cell that follows from other printed cells is recomputed from
them. One that depends on the series themselves must fall in the band that 99% of repetitions give.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hydrolib.replication.cells import agreement
from hydrolib.replication.ledger import UNAVAILABLE, Band, Item, printed_table
from hydrolib.replication.thesis import frequencies
from hydrolib.replication.thesis.conventions import STATIONS, station
from hydrolib.replication.thesis.experiment import YEARS, band, moment_bands, repetitions, single_series
from hydrolib.replication.thesis.frequencies import CLASSES, DEGREES_OF_FREEDOM, SERIES
from hydrolib.structure.pearson import fit_pearson

_SINGLE_SERIES = 199  # a further one falls within their range with probability 99%
_HALF_UNITS = np.array([-0.0005, 0.0005])


def _printed(number: int, key: str) -> pd.DataFrame:
    """Table `number`, or the next one for the second station, with NaN for its blanks."""
    return printed_table("thesis", "table", number + STATIONS.index(key)).replace("", "nan").astype(float)


@cache
def _single_series(key: str) -> pd.DataFrame:
    found = single_series(key, _SINGLE_SERIES).groupby("Draft (%)")
    return found.agg(lambda cells: Band(cells.min(), cells.max())).rename("{:.1f}".format)


def _trough_in_second_cycle(key: str) -> pd.DataFrame:
    periods = _single_series(key)[["Critical period (months)"]]
    return periods.map(lambda band: Band(band.low + 12 * YEARS, band.high + 12 * YEARS))


def _midpoints(key: str) -> np.ndarray:
    """The 50 capacities at a 60% draft, as far as Tables 30-31 keep them."""
    table = _printed(30, key)
    return np.repeat(table["Midpoint"].to_numpy(), table["Observed"].to_numpy(dtype=int))


def printed_classes(key: str, law: Any = None, shift: float = 0) -> pd.DataFrame:
    """Tables 30-31 from their counts and extremes, with the type I curve unless another is given."""
    table = _printed(30, key)
    limits = frequencies.class_limits(table["From"].iloc[0], table["From"].iloc[-1]) + shift
    return frequencies.class_table(
        limits, table["Observed"].to_numpy(), law or fit_pearson(_midpoints(key)).law
    )


def _classes(key: str) -> pd.DataFrame:
    table, samples = printed_classes(key).astype(object), repetitions(key, 60)
    classes, _ = frequencies.grouped(samples)
    table["Observed"] = [band((classes == i).sum(axis=1)) for i in range(CLASSES)]
    table.loc[1, "From"], table.loc[CLASSES, "From"] = band(samples.min(axis=1)), band(samples.max(axis=1))
    return table


def _printed_counts_summed(key: str) -> pd.DataFrame:
    return (_printed(30, key)["Expected"].cumsum() / SERIES).to_frame("Expected, cumulative")


def _constants(curve: Callable[..., dict[str, float]], inputs: list[str], row: pd.Series) -> dict[str, Any]:
    """A curve's constants from the printed `inputs` of its row.

    Where a constant differs from the print, but other inputs that round to the printed ones would give
    it, the check needs digits that were never published. It then counts neither for nor against.
    """
    values = row[inputs].to_numpy()
    corners = pd.DataFrame([curve(*values + shift) for shift in product(_HALF_UNITS, repeat=len(inputs))])
    found = curve(*values)
    for name, value in found.items():
        low, high = _HALF_UNITS + corners[name].agg(["min", "max"])
        if low <= row[name] <= high and agreement(f"{row[name]:.3f}", value) == "mismatch":
            found[name] = UNAVAILABLE
    return found


def _fit_from_classes(key: str) -> dict[str, Any]:
    midpoints = _midpoints(key)
    row: dict[str, Any] = frequencies.printed_moments(midpoints)
    fit = fit_pearson(midpoints)
    row["I: m2"] = fit.law.args[1] - 1
    row |= frequencies.type_one(row["S"], row["AS"], row["I: m2"]) | frequencies.type_three(
        row["S"], row["AS"]
    )
    for kind, law in {"I": fit.law, "III": stats.pearson3(fit.skewness, fit.mean, fit.sd)}.items():
        row[f"{kind}: χ²"] = frequencies.chi_square(printed_classes(key, law))
    return row


def _fit_from_moments(printed: pd.Series) -> dict[str, Any]:
    """The kurtosis and the counts are not printed, so m2 is taken as given and χ² cannot be checked."""
    row = dict.fromkeys(["I: m2", "I: χ²", "III: χ²"], UNAVAILABLE)
    if pd.notna(printed["I: m2"]):
        row |= _constants(frequencies.type_one, ["S", "AS", "I: m2"], printed)
    if pd.notna(printed["III: p"]):
        row |= _constants(frequencies.type_three, ["S", "AS"], printed)
    return row


def _fit_with_deviation() -> pd.DataFrame:
    """The 100% row of Table 32 with S = 10.946. The printed m1 fixes the further digits of AS."""
    return pd.DataFrame([frequencies.type_one(10.946, -0.05577, 12.169)], ["100%"])


def _probabilities(key: str, read: Callable[[float, int], float] = stats.chi2.cdf) -> pd.DataFrame:
    printed = _printed(32, key)
    columns = {
        f"{kind}: P": printed[f"{kind}: χ²"].apply(read, args=(dof,))
        for kind, dof in DEGREES_OF_FREEDOM.items()
    }
    return pd.DataFrame(columns)


def _fits(key: str) -> pd.DataFrame:
    rows = {
        draft: _fit_from_classes(key)
        if draft == "60%"
        else moment_bands(key, int(draft[:-1])) | _fit_from_moments(printed)
        for draft, printed in _printed(32, key).iterrows()
    }
    return pd.DataFrame.from_dict(rows, orient="index").join(_probabilities(key))


_SINGLE_NOTE = "The series is lost. Each cell is compared with its range over 199 new series, a 99% band."
_CLASS_NOTE = (
    "The counts and the two extremes are compared with 99% sampling bands. The other cells are "
    "recomputed from them."
)
_FIT_NOTE = (
    "The 60% row is recomputed from the printed classes. In the others, the mean, S and AS are compared "
    "with 99% sampling bands. The curves' constants are recomputed from the printed S, AS and m2; one that "
    "agrees only for some of their unprinted digits counts as unavailable. P is recomputed from the printed "
    "χ²."
)


def _items(offset: int, key: str) -> list[Item]:
    def item(kind: str, number: int, title: str, *rest: Any) -> Item:
        return Item(
            "thesis", kind, str(number + offset), f"{title}, {station(key).name}", "thesis_synthetic", *rest
        )

    series = partial(_single_series, key)
    tie = {"tie": partial(_trough_in_second_cycle, key)}
    counts = {"counts": partial(_printed_counts_summed, key)}
    faults: dict[str, Any] = {"interpolation": partial(_probabilities, key, frequencies.misread_probability)}
    if key == STATIONS[0]:
        faults["deviation"] = _fit_with_deviation
    return [
        item("table", 28, "Sequent peak on one synthetic series", series, tie, _SINGLE_NOTE),
        item("table", 30, "Frequencies of 50 capacities", partial(_classes, key), counts, _CLASS_NOTE),
        item("table", 32, "Pearson curves for the capacities", partial(_fits, key), faults, _FIT_NOTE),
        item("figure", 31, "Observed and fitted frequencies of capacity"),
    ]


ITEMS = [item for offset, key in enumerate(STATIONS) for item in _items(offset, key)]
