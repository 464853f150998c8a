"""The months just ahead, from how wet the last month, the last year and the last five years were."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from hydrolib.records.record import Record

MEMORIES = (12, 60)  # months
_OFFSET = 0.01  # of the mean flow, added so that a month without flow has a logarithm


@dataclass(frozen=True, eq=False)
class NextMonths:
    """A regression of standardised log flows. Arrays of twelve start at the month after the record."""

    offset: float  # m³/s
    mean: np.ndarray
    sd: np.ndarray
    last_month: np.ndarray  # the weight of the month before
    memories: np.ndarray  # the weight of the mean over each of MEMORIES
    residuals: list[np.ndarray]  # sorted
    dry_below: np.ndarray  # the standardised flow below which the river is dry
    recent: np.ndarray  # the last standardised flows

    def flows(self, noise: np.ndarray) -> np.ndarray:
        """Flows in m³/s, one for each value of standard normal `noise`, shaped (months, traces)."""
        known = len(self.recent)
        z = np.empty((known + len(noise), noise.shape[1]))
        z[:known] = self.recent[:, None]
        sums = np.array([z[known - span : known].sum(axis=0) for span in MEMORIES])
        for step, chance in enumerate(special.ndtr(noise)):
            now, own = known + step, self.residuals[step % 12]
            z[now] = self.last_month[step % 12] * z[now - 1] + (self.memories / MEMORIES) @ sums
            z[now] += own.take((chance * len(own)).astype(int), mode="clip")
            sums += z[now] - z[np.subtract(now, MEMORIES)]
        month = np.arange(len(noise))[:, None] % 12
        flows = np.exp(self.mean[month] + self.sd[month] * z[known:]) - self.offset
        return np.where(z[known:] < self.dry_below[month], 0, np.maximum(flows, 0))


def fit_next_months(record: Record) -> NextMonths:
    """Fit the regression to a record of several years with some flow."""
    flows = record.monthly.to_numpy()
    month = np.arange(-len(flows), 0) % 12
    offset = _OFFSET * record.mean_flow * (flows.min() == 0)
    logs = np.log(flows + offset)
    mean = np.array([logs[month == m].mean() for m in range(12)])
    sd = np.array([logs[month == m].std() for m in range(12)])
    sd[sd < 1e-9] = 0
    z = (logs - mean[month]) / np.where(sd, sd, np.inf)[month]

    padded = np.r_[np.zeros(max(MEMORIES)), z]  # before the record, flows are taken as usual
    total = np.cumsum(padded)
    before = np.arange(len(z)) + max(MEMORIES) - 1
    means = [(total[before] - np.r_[np.zeros(span), total][before]) / span for span in MEMORIES]
    terms = np.column_stack([(month[:, None] == np.arange(12)) * padded[before, None], *means])
    weights = np.linalg.lstsq(terms[1:], z[1:], rcond=1e-9)[0]
    errors, years = z - terms @ weights, len(z) / 12
    widen = np.sqrt((years + 2) / (years - 2))
    residuals = [np.sort(errors[1:][month[1:] == m]) * widen for m in range(12)]
    dry_below = np.array([np.inf if not flows[month == m].any() else -np.inf for m in range(12)])
    return NextMonths(offset, mean, sd, weights[:12], weights[12:], residuals, dry_below, z[-max(MEMORIES) :])
