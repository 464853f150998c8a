"""A generator for design: years that cluster, and parameters that the record leaves uncertain."""

from dataclasses import dataclass, field

import numpy as np

from hydrolib.errors import InputError, TooShort, check_traces
from hydrolib.records.calendar import month_factors
from hydrolib.records.record import Record
from hydrolib.results import Result
from hydrolib.structure.hurst import FEWEST_VALUES, GRID, Hurst, fractional_noise, hurst

# The simplest smooth hump between independence (0.5) and endless memory (1): mean 0.75, sd 0.11.
HURST_PRIOR = np.maximum((GRID - 0.5) * (1 - GRID), 0)


@dataclass(frozen=True, repr=False, eq=False)
class PersistentModel(Result):
    """The square root of the annual flow is fractional Gaussian noise; months are borrowed."""

    hurst: Hurst  # of the square roots of the annual flows, with the prior
    annual: np.ndarray = field(repr=False)  # m³/s in the years that had flow, driest first
    patterns: np.ndarray = field(repr=False)  # each of those years' months over its mean

    def _shown(self) -> dict[str, object]:
        h = self.hurst
        return {"years": h.n, "hurst": h.h, "hurst_low": h.low, "hurst_high": h.high}

    def generate(self, years: int, traces: int, seed: int = 0) -> np.ndarray:
        """Monthly flows in m³/s, shaped (traces, 12 * years), from the start of a water year.

        Each trace has its own H, mean and variance, and does not continue from the end of the record.
        """
        check_traces(traces, 12 * years)
        rng = np.random.default_rng(seed)
        annual = self._draw_years(int(years), int(traces), rng)
        count = len(self.annual)
        near = round(count**0.5)
        first = np.clip(np.searchsorted(self.annual, annual) - near // 2, 0, count - near)
        flows = self.patterns.take(first + rng.integers(near, size=annual.shape), axis=0)
        flows *= annual[..., None]
        return flows.reshape(len(flows), -1)

    def _draw_years(self, years: int, traces: int, rng: np.random.Generator) -> np.ndarray:
        fit = self.hurst
        drawn = rng.choice(len(GRID), traces, p=fit.probability)
        sd = np.sqrt(fit.sum_of_squares[drawn] / rng.chisquare(fit.n - 1, traces))
        mean = rng.normal(fit.mean[drawn], sd / np.sqrt(fit.effective_n[drawn]))
        roots = mean[:, None] + sd[:, None] * fractional_noise(GRID[drawn], years, rng)
        if len(self.annual) < fit.n:
            return np.maximum(roots, 0) ** 2
        # This river has flowed every year: below a quarter of its driest, flow nears zero but stays above.
        bend = np.sqrt(self.annual[0]) / 2
        return np.where(roots > bend, roots, bend**2 / (2 * bend - np.minimum(roots, bend))) ** 2


def fit_persistent(record: Record, *, h: float | None = None) -> PersistentModel:
    """Fit the generator on which `design_storage` rests.

    Parameters
    ----------
    record
        At least ten whole years.
    h
        Fixes the Hurst coefficient, to two decimals, to see what persistence does. By default the
        record updates a prior law that runs from 0.5 to 1 and peaks at 0.75.

    Notes
    -----
    The square roots of the annual flows are taken as fractional Gaussian noise. A square root
    removes the usual skew of annual flows and, unlike a logarithm, allows a year without flow.
    Such years are generated only if the record has one. Every trace draws its Hurst coefficient,
    mean and variance from their posterior law, so a short record gives more varied traces than a
    long one. Squaring that spread lifts the mean of all traces above the record's: by a few per
    cent on a steady river, and by a fifth or so on an erratic one, through its wettest traces.

    A generated year takes its months, rescaled, from one of the √n observed years nearest to it in
    rank. That keeps the seasons and the dry months, but invents no new shape of year, and the last
    month of one year is tied to the first of the next only through the annual flows.

    Examples
    --------
    >>> from hydrolib.records.read import read_record
    >>> fit_persistent(read_record("tres-marias")).generate(years=50, traces=3).shape
    (3, 600)
    """
    if record.years < FEWEST_VALUES:
        raise TooShort(
            f"The design model needs {FEWEST_VALUES} whole years; {record.name} has {record.years}."
        )
    prior = HURST_PRIOR if h is None else np.isclose(GRID, round(h, 2)) * 1.0
    if not prior.any():
        raise InputError(f"The Hurst coefficient lies between 0.01 and 0.99, not at {h}.")
    flows = record.by_year.to_numpy()
    if not (flows >= 0).all():
        raise InputError(f"{record.name} has negative or missing monthly flows. Correct them first.")
    annual = np.average(flows, axis=1, weights=month_factors(1, record.water_year))
    if not annual.any():
        raise InputError(f"{record.name} has no flow in any whole year, so there is nothing to model.")
    # Rounded, so that years of equal flow keep their order in any unit.
    order = np.argsort(np.round(annual / annual.max(), 12), kind="stable")
    wet = order[annual[order] > 0]
    return PersistentModel(hurst(np.sqrt(annual), prior), annual[wet], flows[wet] / annual[wet, None])
