from dataclasses import replace

import numpy as np
import pytest

from hydrolib import Draft, InputError, Record, fit_model, read_record, simulate
from hydrolib.records.calendar import month_factors
from hydrolib.storage.monthly_deficit import monthly_deficit_distribution, monthly_probability

RIVER = read_record("salto-osorio")
EPHEMERAL = Record.from_series((RIVER.flow - RIVER.flow.quantile(0.4)).clip(lower=0))
# Dry in nine months out of ten, and never a trickle: the flow jumps at the dry threshold.
FLASHY = Record.from_series(RIVER.flow * (np.random.default_rng(0).random(len(RIVER.flow)) < 0.1))
IRRIGATION = ["20%"] * 6 + ["90%"] * 6


@pytest.mark.parametrize(
    ("record", "draft", "periodic"),
    [
        (RIVER, "60%", False),
        (RIVER, "100%", False),
        (RIVER, "25%", False),
        (replace(RIVER, water_year=9), IRRIGATION, True),
        (EPHEMERAL, "60%", False),
        (FLASHY, "90%", False),
    ],
)
def test_a_simulated_reservoir_lasts_as_often_as_promised(record, draft, periodic):
    years, traces = 4, 30_000
    model = fit_model(record, order=1, noise="normal", periodic=periodic)
    needed = monthly_deficit_distribution(record, draft, years, model=model)
    factors = month_factors(years, record.water_year)
    wanted = np.tile(np.roll(Draft.parse(draft).rates(record), 1 - record.water_year), years) * factors
    inflow = model.generate(years, traces, seed=2) * factors
    for p in (0.4, 0.9):
        lasted = np.mean(simulate(inflow, wanted, needed.quantile(p)).time_reliability == 1)
        assert lasted == pytest.approx(p, abs=4 * np.sqrt(p * (1 - p) / traces))


def test_extrapolating_the_later_years_changes_nothing(monkeypatch):
    arguments = fit_model(RIVER, order=1, noise="normal"), Draft.parse("80%").rates(RIVER), 50, 25_000
    quick = monthly_probability(*arguments)
    monkeypatch.setattr("hydrolib.storage.monthly_deficit._SETTLED", 0)
    assert 0.2 < quick < 0.8
    assert quick == pytest.approx(monthly_probability(*arguments), abs=2e-5)


def test_a_brook_gives_the_same_answer_rescaled():
    river, brook = (
        monthly_deficit_distribution(Record.from_series(RIVER.flow * scale), "60%", 2) for scale in (1, 1e-5)
    )
    assert brook.quantile(0.9) == pytest.approx(river.quantile(0.9) * 1e-5)


def test_a_longer_memory_is_refused():
    with pytest.raises(InputError, match="synthetic_capacities"):
        monthly_deficit_distribution(RIVER, "60%", 10, model=fit_model(RIVER, order=2))


def test_a_draft_above_the_mean_is_refused():
    with pytest.raises(InputError, match="no storage sustains"):
        monthly_deficit_distribution(RIVER, "160%", 10)
