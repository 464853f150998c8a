import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from hydrolib import Draft, InputError, fit_model, read_record
from hydrolib.storage.synthetic import synthetic_capacities

RECORD = read_record("tres-marias")
MODEL = fit_model(RECORD)


class DryFirstMonth:
    """A river of 1,000 m³/s that stops in the first month of every year."""

    def generate(self, years, traces, seed=0):
        return np.tile([0.0] + [1000.0] * 11, (traces, years))


class Recording:
    def __init__(self):
        self.batches = []

    def generate(self, years, traces, seed=0):
        self.batches.append(MODEL.generate(years, traces, seed))
        return self.batches[-1].copy()


@pytest.mark.parametrize(("water_year", "days"), [(1, 31), (2, 28.25), (11, 30)])
def test_a_seasonal_draft_meets_the_right_month(water_year, days):
    record, rates = replace(RECORD, water_year=water_year), list(range(1, 13))
    found = synthetic_capacities(record, DryFirstMonth(), [Draft.parse(rates).settled()], years=3, traces=2)
    assert found.to_numpy() == pytest.approx(water_year * days * 0.0864)


def test_batches_are_distinct_and_agree_with_a_plain_loop():
    model = Recording()
    found = synthetic_capacities(RECORD, model, [700], years=100, traces=2001)["700"]
    assert len(model.batches) > 1 and found.nunique() == 2001
    days = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 100
    deficit = deepest = 0
    for flow, length in zip(model.batches[-1][-1], days, strict=True):
        deficit = max(0, deficit + (700 - flow) * length * 0.0864)
        deepest = max(deepest, deficit)
    assert found.iloc[-1] == pytest.approx(deepest)


def test_the_seed_decides_the_answer():
    first, again, other = (synthetic_capacities(RECORD, MODEL, ["60%"], traces=20, seed=s) for s in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_the_answer_scales_with_the_river():
    brook = replace(RECORD, flow=RECORD.flow / 1e5)
    small = synthetic_capacities(brook, fit_model(brook), ["60%"], traces=20)
    assert small.to_numpy() * 1e5 == pytest.approx(synthetic_capacities(RECORD, MODEL, ["60%"], traces=20))


def test_memory_does_not_grow_with_the_number_of_traces():
    def peak(traces):
        tracemalloc.start()
        synthetic_capacities(RECORD, DryFirstMonth(), ["60%"], traces=traces)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(20_000) < 1.2 * peak(4_000)


@pytest.mark.parametrize(
    "arguments",
    [{"drafts": "60%"}, {"drafts": []}, {"drafts": ["most"]}, {"traces": 0}, {"traces": 10**7}, {"years": 0}],
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(InputError):
        synthetic_capacities(RECORD, MODEL, **({"drafts": ["60%"]} | arguments))
