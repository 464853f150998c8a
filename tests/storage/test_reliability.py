import numpy as np
import pytest

from hydrolib.errors import InputError
from hydrolib.records.read import read_record
from hydrolib.storage.lake import Lake, PowerShape, TableShape
from hydrolib.storage.reliability import MEASURES, storage_for, yield_for
from hydrolib.storage.sequent_peak import sequent_peak
from hydrolib.storage.simulation import Hedging, simulate


@pytest.fixture(scope="module")
def flow():
    return read_record("tres-marias").monthly.to_numpy()


@pytest.fixture
def traces():
    return np.random.default_rng(2).gamma(0.8, 1.25, (20, 120))


@pytest.mark.parametrize(
    ("share", "firm", "at_95"),
    [(0.5, 1428.5917, 715.69), (0.7, 5212.2702, 2093.03), (0.9, 16742.4287, 8065.55)],
)
def test_storage_agrees_with_the_r_package_reservoir(flow, share, firm, at_95):
    assert storage_for(flow, share * flow.mean(), 1) == pytest.approx(firm, abs=1e-4)
    assert storage_for(flow, share * flow.mean(), 0.95) == pytest.approx(at_95, abs=0.01)


def test_yield_agrees_with_the_r_package_reservoir(flow):
    assert yield_for(flow, 5000, 1) == pytest.approx(502.95, abs=0.01)
    assert yield_for(flow, 5000, 0.95) == pytest.approx(596.71, abs=0.01)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("reliability", [0.9, 0.95, 1])
@pytest.mark.parametrize("whole_numbers", [False, True])
def test_the_storage_found_is_enough_and_less_is_not(traces, measure, reliability, whole_numbers):
    # Whole numbers in tenths make exact ties, which rounding must not break.
    inflow = np.round(3 * traces) / 10 if whole_numbers else traces / 3
    draft = np.tile([0.2, 0.4, 0.3], 40)
    capacity = storage_for(inflow, draft, reliability, measure=measure)

    def reached(capacity):
        return getattr(simulate(inflow, draft, capacity), f"{measure}_reliability")

    assert (reached(capacity) >= reliability - 1e-12).all()
    assert (reached(capacity * (1 - 1e-6)) < reliability).all()


def test_full_reliability_is_the_one_pass_sequent_peak():
    inflow = np.random.default_rng(3).gamma(1, 1, (3, 100, 400))
    np.testing.assert_allclose(storage_for(inflow, 0.97, 1), sequent_peak(inflow, 0.97, cycles=1).capacity)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("scale", [1e-5, 1e6])
def test_answers_do_not_depend_on_the_unit(traces, measure, scale):
    for solve, given in ((storage_for, 0.9), (yield_for, 4)):
        scaled = solve(traces * scale, given * scale, 0.9, measure=measure)
        np.testing.assert_allclose(scaled / scale, solve(traces, given, 0.9, measure=measure), rtol=1e-8)


def test_yield_inverts_storage_under_a_seasonal_pattern(traces):
    pattern = np.tile([0.5, 1.5], 60)
    capacity = storage_for(traces, 0.8 * pattern, 1)
    np.testing.assert_allclose(yield_for(traces, capacity, 1, pattern=pattern), 0.8, rtol=1e-7)


def test_evaporation_costs_storage_and_yield(traces):
    lake = Lake(PowerShape.through(10, 8), evaporation=0.05)
    capacity = storage_for(traces[0], 0.7, 1, lake=lake)
    assert capacity > storage_for(traces[0], 0.7, 1)
    assert yield_for(traces[0], capacity, 1, lake=lake) == pytest.approx(0.7)


def test_the_storage_found_under_hedging_meets_the_target(traces):
    hedging = Hedging(0.3, 0.8)
    capacity = storage_for(traces, 0.8, 0.95, hedging=hedging)
    assert (simulate(traces, 0.8, capacity, hedging=hedging).time_reliability >= 0.95).all()


def test_a_valley_too_small_for_the_draft_gives_infinity():
    lake = Lake(TableShape([0, 1], [1, 1], [0, 3]))
    assert storage_for([5, 5, 1, 1], 3, 1, lake=lake) == np.inf
    assert storage_for([5, 5, 1, 1], 2.4, 1, lake=lake) == pytest.approx(2.8)


@pytest.mark.parametrize("measure", MEASURES)
def test_edges(measure):
    assert storage_for([5, 4], 3, 1, measure=measure) == 0
    assert storage_for([0, 0], 0, 1, measure=measure) == 0
    assert yield_for([0, 0], 0, 1, measure=measure) == 0
    assert yield_for([0, 0], 4, 1, measure=measure) == pytest.approx(2)


@pytest.mark.parametrize("reliability", [0, 95, np.nan, "95%", [0.9, 0.95]])
def test_a_reliability_that_is_not_a_share_is_refused(reliability):
    with pytest.raises(InputError, match="0.95"):
        storage_for([1, 2], 1, reliability)


def test_an_unknown_measure_and_an_empty_pattern_are_refused():
    with pytest.raises(InputError, match="volumetric"):
        yield_for([1, 2], 1, 0.9, measure="monthly")
    with pytest.raises(InputError, match="pattern"):
        yield_for([1, 2], 1, 0.9, pattern=0)


def test_a_supply_above_the_mean_inflow_is_refused():
    with pytest.raises(InputError, match="No storage sustains"):
        storage_for([5, 5, 1, 1], 3.5, 1)
    assert storage_for([5, 5, 1, 1], 3.5, 0.75) == 2.5


@pytest.mark.parametrize("measure", ["time", "annual"])
def test_the_quick_yield_of_a_sealed_reservoir_is_that_of_the_whole_simulation(traces, measure):
    inflow, terms = traces - 0.1, {"pattern": np.tile([0, 0.5, 2], 40), "measure": measure}
    whole = yield_for(inflow, 3, 0.9, hedging=Hedging(0, 1), **terms)
    np.testing.assert_allclose(yield_for(inflow, 3, 0.9, **terms), whole, rtol=1e-8)
