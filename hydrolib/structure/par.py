"""The periodic autoregression PAR(p) of monthly flows made symmetric by Box-Cox powers."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from hydrolib.errors import InputError, TooShort, check_traces
from hydrolib.records.calendar import MONTH_NAMES, month_factors
from hydrolib.records.record import Record
from hydrolib.results import Result
from hydrolib.structure.autoregression import ORDERS, Autoregression, choose_autoregression, lag_correlations
from hydrolib.structure.correlation import correlogram
from hydrolib.structure.marginals import latent_correlations, normal_scores

# Below 0 the flows would have no finite mean; far above 1 much of the law would fall below zero flow.
POWERS = (0.0, 2.0)
_FEWEST_YEARS = 4
_YEARS_PER_COEFFICIENT = 10
_WARM_UP = 24  # months generated and discarded, in which the start takes on the seasons' correlations
_TESTED_LAGS = 24


def zero_skew_power(values: ArrayLike) -> float:
    """The Box-Cox power λ that leaves positive `values` with no skew, or the nearer end of `POWERS`.

    Examples
    --------
    >>> round(zero_skew_power([1, 4, 9, 16, 25]), 6)
    0.5
    """
    sample = np.asarray(values, dtype=float)
    if not (sample.size and (np.isfinite(sample) & (sample > 0)).all()):
        raise InputError("A Box-Cox power needs values above zero. Leave the dry months out.")
    if np.unique(sample).size < 3:
        return 1.0
    sample = sample / sample.mean()

    def third_moment(power: float) -> float:
        transformed = special.boxcox(sample, power)
        return np.mean((transformed - transformed.mean()) ** 3)

    low, high = POWERS
    if third_moment(low) >= 0:
        return low
    return high if third_moment(high) <= 0 else float(optimize.brentq(third_moment, low, high))


@dataclass(frozen=True)
class BoxCoxLaw:
    """One calendar month: dry with some chance, and otherwise normal after a Box-Cox power."""

    dry_share: float
    power: float = 1.0
    scale: float = 0.0  # flows are divided by their mean first, so that the unit cannot matter
    mean: float = 0.0
    sd: float = 0.0

    @classmethod
    def fit(cls, flows: np.ndarray) -> "BoxCoxLaw":
        wet = flows[flows > 0]
        if not wet.size:
            return cls(1.0)
        power, scale = zero_skew_power(wet), wet.mean()
        transformed = special.boxcox(wet / scale, power)
        sd = transformed.std(ddof=1) if np.ptp(wet) > 1e-9 * scale else 0.0
        return cls(1 - wet.size / flows.size, power, scale, transformed.mean(), sd)

    def score(self, flows: np.ndarray) -> np.ndarray:
        """The standard normal values that flows above zero stand for."""
        z = (special.boxcox(flows / self.scale, self.power) - self.mean) / (self.sd or np.inf)
        return -special.ndtri((1 - self.dry_share) * special.ndtr(-z)) if self.dry_share else z

    def flow(self, z: np.ndarray) -> np.ndarray:
        """The reverse of `score`. A value below the transform's range is clipped to zero flow."""
        if self.dry_share == 1:
            return np.zeros(z.shape)
        wet = True
        if self.dry_share:
            exceeded = special.ndtr(-z) / (1 - self.dry_share)
            wet = exceeded < 1
            z = -special.ndtri(np.where(wet, exceeded, 0.5))
        transformed = self.mean + self.sd * z
        inside = wet & (self.power * transformed > -1)
        return self.scale * inside * special.inv_boxcox(np.where(inside, transformed, 0), self.power)

    @property
    def clipped_share(self) -> float:
        """The chance of a value that no flow can stand for: 1 + λy ≤ 0."""
        if not self.power * self.sd:
            return 0.0
        return float((1 - self.dry_share) * special.ndtr((-1 / self.power - self.mean) / self.sd))


@dataclass(frozen=True, repr=False, eq=False)
class ParModel(Result):
    """Twelve Box-Cox laws, January first, joined by a periodic autoregression of their scores."""

    laws: tuple[BoxCoxLaw, ...] = field(repr=False)
    dependence: Autoregression = field(repr=False)
    standardised: pd.Series = field(repr=False)  # the record's own scores
    first_month: int
    record_mean: float

    def _shown(self) -> dict[str, object]:
        notes = {f"note {count}": note for count, note in enumerate(self.notes, 1)}
        return {"order": self.dependence.order, "mean_flow": self.mean_flow, **notes}

    def to_frame(self) -> pd.DataFrame:
        """The parameters, a row per calendar month."""
        columns = {
            "power": [law.power for law in self.laws],
            **{f"phi_{lag}": phi for lag, phi in enumerate(self.dependence.coefficients.T, 1)},
            "noise_sd": self.dependence.noise_sd,
            "dry_share": [law.dry_share for law in self.laws],
            "clipped_share": [law.clipped_share for law in self.laws],
        }
        return pd.DataFrame(columns, pd.Index(MONTH_NAMES, name="month"))

    @property
    def clipped_share(self) -> float:
        """The expected share of generated months that fall below the transform's range and become zero."""
        return float(np.mean([law.clipped_share for law in self.laws]))

    @cached_property
    def mean_flow(self) -> float:
        """The model's long-run mean in m³/s, clipping included, weighted by the lengths of the months."""
        z = np.linspace(-8, 12, 4001)
        means = [np.average(law.flow(z), weights=np.exp(-(z**2) / 2)) for law in self.laws]
        return float(np.average(means, weights=month_factors(1)))

    @property
    def notes(self) -> tuple[str, ...]:
        """Every departure from the plain model, in plain-text sentences."""
        notes = []
        if dry := sum(law.dry_share > 0 for law in self.laws):
            notes.append(f"{dry} of the calendar months can be dry; each keeps its share of dry years.")
        if limited := sum(law.power in POWERS for law in self.laws):
            notes.append(f"In {limited} of the calendar months no power from 0 to 2 removes all the skew.")
        if self.clipped_share >= 5e-7:
            notes.append(
                f"About {1e6 * self.clipped_share:,.0f} generated months in a million fall below the range "
                "of the transform and are set to zero flow."
            )
        if abs(self.mean_flow / self.record_mean - 1) > 0.05:
            notes.append(
                f"The model's mean flow is {self.mean_flow / self.record_mean:,.2f} times the record's."
            )
        return tuple(notes)

    def checks(self) -> pd.Series:
        """How well the order suits the record.

        ``aic`` is lower for a better order. ``inside_limits`` is the share of the residuals' first 24
        autocorrelations within Anderson's 95% limits, and ``portmanteau_p`` tests them together.
        ``yearly_decay`` is how much of a disturbance is left a year later: below 1 is stationary.
        """
        order, (coefficients, noise_sd) = self.dependence.order, self.dependence.by_month()
        residuals = correlogram(
            self.dependence.residuals(self.standardised)[order:], _TESTED_LAGS, fitted=order
        )
        year = np.linalg.multi_dot([np.vstack([row, np.eye(order)[:-1]]) for row in coefficients[::-1]])
        return pd.Series(
            {
                "aic": len(self.standardised) * np.mean(np.log(noise_sd**2)) + 2 * coefficients.size,
                "inside_limits": 1 - residuals.share_outside,
                "portmanteau_p": residuals.p,
                "yearly_decay": np.abs(np.linalg.eigvals(year)).max(),
            }
        )

    def generate(self, years: int, traces: int, seed: int = 0) -> np.ndarray:
        """Monthly flows in m³/s, shaped (traces, 12 * years) and starting in `first_month`."""
        check_traces(traces, 12 * years)
        rng = np.random.default_rng(seed)
        return self._flows(rng.standard_normal((_WARM_UP + int(12 * years), int(traces))), rng)

    def generate_with(
        self, other: "ParModel", correlation: float, years: int, traces: int, seed: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Flows of this river and another, whose noises in the same month have this `correlation`.

        Both start in this model's `first_month`. The flows are less correlated than the noises
        unless the two rivers are alike.
        """
        check_traces(traces, 24 * years)
        if not -1 <= correlation <= 1:
            raise InputError(f"A correlation lies between -1 and 1, not {correlation}.")
        rng = np.random.default_rng(seed)
        own, apart = rng.standard_normal((2, _WARM_UP + int(12 * years), int(traces)))
        shared = correlation * own + np.sqrt(1 - correlation**2) * apart
        return self._flows(own, rng), replace(other, first_month=self.first_month)._flows(shared, rng)

    def _flows(self, noise: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        values = self.dependence.run(noise, rng, self.first_month)[_WARM_UP:]
        for offset in range(12):
            values[offset::12] = self.laws[(self.first_month - 1 + offset) % 12].flow(values[offset::12])
        return values.T


def fit_par(record: Record, *, order: int | None = None) -> ParModel:
    """Fit a periodic autoregression to a record's monthly flows, each month with its own Box-Cox power.

    Parameters
    ----------
    order
        1, 2 or 3. By default the one with the lowest AIC among `par_orders`.

    Notes
    -----
    The coefficients come from the transformed flows, to which they are applied. A month that is
    sometimes dry keeps its share of dry years, and no constant is added to any flow. The model has
    little memory from year to year, so it understates long droughts: design with ``kind="persistent"``.

    Examples
    --------
    >>> from hydrolib.records.read import read_record
    >>> model = fit_par(read_record("tres-marias"), order=1)
    >>> model.generate(years=50, traces=3).shape
    (3, 600)
    """
    if order is None:
        return min(par_orders(record).values(), key=lambda model: model.checks().aic)
    if record.years < _FEWEST_YEARS:
        raise TooShort(f"A PAR model needs {_FEWEST_YEARS} whole years; {record.name} has {record.years}.")
    flow = record.monthly
    if not ((flow >= 0).all() and flow.any()):
        raise InputError(f"{record.name} never flows, or has negative or missing months. Check the file.")
    values, months = flow.to_numpy(), flow.index.month.to_numpy()
    laws = tuple(BoxCoxLaw.fit(values[months == month]) for month in range(1, 13))
    z = normal_scores(flow)  # kept for the dry months, which have no transform
    for month, law in enumerate(laws, 1):
        wet = (months == month) & (values > 0)
        z[wet] = law.score(values[wet])
    dry_share = np.array([law.dry_share for law in laws])
    correlations = latent_correlations(lag_correlations(z, periodic=True), dry_share)
    dependence = choose_autoregression(correlations, len(z), order)
    return ParModel(laws, dependence, z, record.water_year, record.mean_flow)


def par_orders(record: Record) -> dict[int, ParModel]:
    """The model of each order that the record can support: ten years for each coefficient past the first."""
    models = {1: fit_par(record, order=1)}
    for order in ORDERS[1 : record.years // _YEARS_PER_COEFFICIENT + 1]:
        try:
            models[order] = fit_par(record, order=order)
        except InputError:  # the sample correlations contradict one another at this order
            break
    return models
