import warnings

import numpy as np
import pandas as pd
import pytest

from hydrolib import (
    ByMonth,
    InputError,
    InputWarning,
    Lake,
    PowerShape,
    sequent_peak,
    simulate,
    storage_for,
    yield_for,
)

MONTHS = pd.period_range("1957-10", periods=36, freq="M")
# All the water comes in January, and January is the only month with a demand.
INFLOW = pd.Series(np.where(MONTHS.month == 1, 10.0, 0.0), MONTHS)
JANUARY = [4] + [0] * 11
TANK = PowerShape.through(level=1, volume=1, power=1)
NEEDS = [
    lambda inflow, twelve: sequent_peak(inflow, twelve).capacity,
    lambda inflow, twelve: storage_for(inflow, twelve, 1),
    lambda inflow, twelve: simulate(inflow, twelve, 0).shortfall.max(),
    lambda inflow, twelve: 4 - simulate(inflow, 0, 0, lake=Lake(TANK, twelve)).loss.max(),
    lambda inflow, twelve: 4 - 1.6 * yield_for(inflow, 0, 1, pattern=twelve),
]


@pytest.mark.parametrize("need", NEEDS)
@pytest.mark.parametrize("inflow", [INFLOW, INFLOW.to_timestamp()])
def test_twelve_plain_values_keep_their_result_and_are_queried(need, inflow):
    with pytest.warns(InputWarning, match="first step, which is in October"):
        assert need(inflow, JANUARY) == pytest.approx(4)


@pytest.mark.parametrize("need", NEEDS)
def test_the_spellings_with_one_meaning_are_right_and_quiet(need):
    with warnings.catch_warnings(action="error"):
        assert need(INFLOW, ByMonth(JANUARY)) == pytest.approx(0, abs=1e-6)
        assert need(INFLOW.to_numpy(), ByMonth(JANUARY).starting(10)) == pytest.approx(0, abs=1e-6)
        assert need(INFLOW["1958-01":], JANUARY) == pytest.approx(0, abs=1e-6)


def test_equal_values_and_values_with_the_same_dates_are_quiet():
    with warnings.catch_warnings(action="error"):
        simulate(INFLOW, [1] * 12, 5)
        simulate(INFLOW[:12], INFLOW[:12] / 2, 5)


def test_twelve_values_on_days_are_queried_even_from_january():
    days = pd.Series(1.0, pd.period_range("2001-01-01", "2001-12-31", freq="D"))
    with pytest.warns(InputWarning):
        simulate(days, JANUARY, 5)
    assert simulate(days, ByMonth(JANUARY), 0).failed.sum() == 31


def test_by_month_needs_twelve_values_and_dates():
    with pytest.raises(InputError, match="twelve values"):
        ByMonth([1, 2])
    with pytest.raises(InputError, match="no dates"):
        simulate(INFLOW.to_numpy(), ByMonth(JANUARY), 5)
