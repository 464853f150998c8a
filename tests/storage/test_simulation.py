import numpy as np
import pytest

from hydrolib.errors import InputError
from hydrolib.records.read import read_record
from hydrolib.storage.lake import Lake, PowerShape, TableShape
from hydrolib.storage.sequent_peak import sequent_peak
from hydrolib.storage.simulation import Hedging, simulate

CONE = PowerShape.through(level=10, volume=8)


@pytest.fixture
def traces():
    return np.random.default_rng(1).gamma(0.8, 1.25, (30, 120))


def test_measures_agree_with_the_r_package_reservoir():
    flow = read_record("tres-marias").monthly.to_numpy()
    run = simulate(flow, 0.7 * flow.mean(), 2000)
    assert run.failed.sum() == 25
    assert run.time_reliability == pytest.approx(0.947917, abs=5e-7)
    assert run.volumetric_reliability == pytest.approx(0.971827, abs=5e-7)
    assert run.annual_reliability == pytest.approx(0.85)
    assert run.resilience == pytest.approx(0.24)
    assert run.vulnerability == pytest.approx(0.669343, abs=5e-6)


def test_runs_of_failure_do_not_join_across_traces():
    run = simulate([[4, 4, 1, 3], [2, 4, 0, 4], [4, 4, 4, 4]], 4, 0)
    np.testing.assert_allclose(run.resilience, [0.5, 1, np.nan])
    np.testing.assert_allclose(run.vulnerability, [0.75, 0.75, np.nan])
    assert run.to_frame().shape == (3, 6)


def test_no_draft_never_fails():
    run = simulate([0, 0, 1], 0, 0)
    assert (run.time_reliability, run.volumetric_reliability) == (1, 1)
    assert "time_reliability" in repr(run)


@pytest.mark.parametrize("hedging", [None, Hedging(0.4, 0.7)])
@pytest.mark.parametrize("lake", [None, Lake(CONE, 0.3, 0.1, seepage=0.02, dead_storage=0.5), Lake(CONE, 9)])
def test_the_water_balance_closes(traces, lake, hedging):
    run = simulate(traces, np.tile([0.3, 1.2], 60), 4, start=0.5, lake=lake, hedging=hedging)
    change = np.diff(run.storage, axis=-1, prepend=2)
    np.testing.assert_allclose(change, traces - run.release - run.spill - run.loss, atol=1e-12)
    assert run.storage.max() <= 4
    assert run.storage.min() >= -(lake.dead_storage if lake else 0) - 1e-12
    assert not (run.failed & (run.spill > 0)).any() or hedging


@pytest.mark.parametrize("hedging", [None, Hedging(0, 1)])
def test_a_negative_inflow_takes_only_the_water_there_is(hedging):
    run = simulate([-1, -3, 2], 1, 3, hedging=hedging)
    assert (run.storage.tolist(), run.release.tolist(), run.loss.tolist()) == (
        [1, 0, 1],
        [1, 0, 1],
        [0, -2, 0],
    )


@pytest.mark.parametrize("scale", [1e-5, 1, 1e7])
def test_the_sequent_peak_just_suffices_in_any_unit(traces, scale):
    inflow, draft = traces * scale, 0.8 * scale
    capacity = sequent_peak(inflow, draft, cycles=1).capacity
    assert not simulate(inflow, draft, capacity).failed.any()
    assert simulate(inflow, draft, capacity * (1 - 1e-6)).failed.any(axis=-1).all()


def test_one_trace_many_traces_and_an_idle_lake_agree(traces):
    together = simulate(traces, 0.9, 3).storage
    np.testing.assert_array_equal(together, [simulate(trace, 0.9, 3).storage for trace in traces])
    np.testing.assert_allclose(together, simulate(traces, 0.9, 3, lake=Lake(CONE)).storage, atol=1e-12)


def test_several_capacities_run_on_one_trace():
    np.testing.assert_allclose(simulate([5, 5, 1, 1], 3, [0, 2, 4]).time_reliability, [0.5, 0.75, 1])


def test_evaporation_lowers_an_idle_lake_by_its_depth():
    run = simulate(np.zeros(100), 0, 8, lake=Lake(CONE, evaporation=0.05))
    assert CONE.level(run.storage[-1]) == pytest.approx(5, abs=1e-3)


def test_seepage_empties_the_lake_exponentially_and_below_the_outlet():
    run = simulate(np.zeros(100), 0, 1, lake=Lake(CONE, seepage=0.01, dead_storage=4))
    assert run.storage[-1] + 4 == pytest.approx(5 / np.e, rel=1e-4)
    assert not run.release.any()


def test_a_fine_table_behaves_as_its_power_law(traces):
    levels = np.linspace(0, 10, 400)
    table = TableShape(levels + 500, CONE.area(levels), CONE.volume(levels))
    surveyed, law = (simulate(traces, 0.7, 8, lake=Lake(shape, 0.1)) for shape in (table, CONE))
    np.testing.assert_allclose(surveyed.storage, law.storage, atol=1e-3)


def test_hedging_fails_more_often_but_less_deeply(traces):
    plain, hedged = simulate(traces, 0.9, 4), simulate(traces, 0.9, 4, hedging=Hedging(0.5, 0.7))
    assert hedged.failed.sum() > plain.failed.sum()
    assert np.nanmean(hedged.vulnerability) < np.nanmean(plain.vulnerability)


@pytest.mark.parametrize(
    "call",
    [
        lambda: simulate([1, np.nan], 1, 1),
        lambda: simulate([1, 2], 1, -1),
        lambda: simulate([1, 2], 1, np.inf),
        lambda: simulate([1, 2], 1, "large"),
        lambda: simulate(np.ones((3, 4)), 1, [1, 2]),
        lambda: simulate([1, 2], 1, 1, start=50),
        lambda: simulate([1, 2], 1, 1, steps_per_year=0).annual_reliability,
        lambda: simulate([1, 2], 1, 1, lake=Lake(CONE, [1, 2, 3])),
        lambda: simulate([1, 2], 1, 9, lake=Lake(TableShape([0, 1], [0, 1], [0, 1]))),
        lambda: Hedging(30, 70),
        lambda: Lake(CONE, rain=-1),
        lambda: Lake(CONE, seepage=2),
        lambda: PowerShape(1, 0, 1, 1),
        lambda: PowerShape.through(0, 1),
        lambda: TableShape([0, 1], [0, 1], [1, 0]),
        lambda: TableShape([0, 1], [0, 1], [0]),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()


def test_a_negative_net_evaporation_is_a_gain():
    box = TableShape([0, 10], [2, 2], [0, 20])
    assert simulate([0, 0], 0, 20, start=0.5, lake=Lake(box, evaporation=[-1, 0.5])).storage.tolist() == [
        12,
        11,
    ]


def test_a_table_solved_at_once_agrees_with_the_iteration(traces):
    table = TableShape([0, 2, 5, 10], [0, 1, 1.5, 4], [0, 1, 4, 20])
    depths = np.resize([0.3, -0.1, 0.05], traces.shape)
    # Depths given trace by trace are iterated.
    shared, own = (simulate(traces, 0.7, 8, lake=Lake(table, d, 0, 0.02, 0.5)) for d in (depths[0], depths))
    np.testing.assert_allclose(shared.storage, own.storage, atol=1e-9)
