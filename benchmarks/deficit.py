"""The accuracy and cost of the annual and monthly distributions of the maximum deficit."""

from functools import partial

import numpy as np
from scipy import stats
from timing import Measurement, cpu_seconds

from hydrolib import Draft, deficit_distribution, fit_model, read_record
from hydrolib.storage.inflow_laws import annual_inflow, rival_laws
from hydrolib.storage.monthly_deficit import monthly_deficit_distribution, monthly_probability
from hydrolib.storage.synthetic import synthetic_capacities

LEVELS = (0.05, 0.5, 0.95)
SHARES = (0.3, 0.6, 1.0)


def by_quadrature(margin: float, capacity: float, years: int) -> float:
    """The same recursion for normal inflow by another route: Gauss-Legendre on the density."""
    points, weights = np.polynomial.legendre.leggauss(200)
    deficits = np.r_[0, capacity * (points + 1) / 2]
    step = stats.norm.pdf(deficits[:, None] - deficits - margin) * np.r_[0, capacity * weights / 2]
    step[:, 0] = stats.norm.sf(deficits - margin)
    return np.linalg.matrix_power(step, years)[0].sum()


def measure() -> list[Measurement]:
    annual_errors, annual_times, monthly_errors, monthly_times = [], [], [], []
    for record in map(read_record, ("tres-marias", "salto-osorio")):
        law = rival_laws(annual_inflow(record)[1])["normal"]  # the law that the quadrature assumes
        model = fit_model(record, order=1, noise="normal")
        for share in SHARES:
            annual = partial(deficit_distribution, law, share * law.mean(), 100)
            annual_times.append(cpu_seconds(annual))
            needed, margin = annual(), (1 - share) * law.mean() / law.std()
            annual_errors += [
                needed.cdf(capacity) - by_quadrature(margin, capacity / law.std(), 100)
                for capacity in np.linspace(0, needed.quantile(0.9999), 25)
            ]
            draft = Draft((share,), relative=True)
            monthly = partial(monthly_deficit_distribution, record, draft, 50, model=model)
            monthly_times.append(cpu_seconds(monthly, repeat=1))
            monthly_errors += [
                level - monthly_probability(model, draft.rates(record), 50, capacity, refine=3)
                for level, capacity in zip(LEVELS, monthly().quantile(LEVELS), strict=True)
            ]
    # A million lives have a standard error of at most 0.0005.
    tried = synthetic_capacities(record, model, ["60%"], traces=1_000_000).to_numpy()
    capacities = monthly_deficit_distribution(record, "60%", 50, model=model).quantile(LEVELS)
    simulated = np.mean(tried <= capacities, axis=0) - LEVELS
    annual_curve, monthly_curve = "Annual deficit curve, 100 years", "Monthly deficit curve, 50 years"
    return [
        Measurement(f"{annual_curve}: slowest of 6", max(annual_times), "s", at_most=1),
        Measurement(f"{annual_curve}: against quadrature", _worst(annual_errors), "in P", at_most=1e-4),
        Measurement(f"{monthly_curve}: slowest of 6", max(monthly_times), "s", at_most=5),
        Measurement(f"{monthly_curve}: against finer grids", _worst(monthly_errors), "in P", at_most=0.002),
        Measurement(f"{monthly_curve}: against a million traces", _worst(simulated), "in P", at_most=0.002),
    ]


def _worst(errors: list[float]) -> float:
    return float(np.abs(errors).max())
