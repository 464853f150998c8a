import numpy as np
import pytest

from hydrolib import InputError, read_record, sequent_peak, simulate
from hydrolib.storage.low_flows import low_flows


def river(seed, months=72):
    return np.random.default_rng(seed).lognormal(0, 0.8, months)


def by_the_book(flows, duration):
    """The separation done literally: take the smallest window and strike out all that touch it."""
    windows = {i: sum(flows[i : i + duration]) for i in range(len(flows) - duration + 1)}
    volumes = []
    while windows and (not volumes or volumes[-1] < duration * np.mean(flows)):
        start = min(windows, key=windows.get)
        volumes.append(windows[start])
        windows = {i: volume for i, volume in windows.items() if abs(i - start) >= duration}
    return volumes


@pytest.mark.parametrize("seed", range(5))
def test_events_are_those_of_the_literal_procedure(seed):
    lows = low_flows(river(seed))
    for duration in (1, 2, 7, 30, 60):
        assert lows.events(duration)["volume"].tolist() == pytest.approx(by_the_book(river(seed), duration))


@pytest.mark.parametrize("seed", range(5))
def test_without_a_limit_rank_one_is_one_pass_of_the_sequent_peak(seed):
    lows = low_flows(river(seed), longest=None)
    for draft in lows.mean * np.array([0.01, 0.5, 0.9, 1, 1.5]):
        expected = sequent_peak(river(seed), draft, cycles=1).capacity
        assert lows.storage(draft).loc[1, "capacity"] == pytest.approx(expected)


def test_the_supported_draft_needs_exactly_the_capacity_given():
    lows = low_flows(np.random.default_rng(5).gamma(2, size=240))
    for rank, draft in lows.supported_draft(6.0).head(8).items():
        assert lows.storage(draft).loc[rank, "capacity"] == pytest.approx(6.0)


def test_the_limit_costs_storage_only_when_the_drought_outlasts_it():
    volumes = read_record("tres-marias").volumes
    lows = low_flows(volumes)
    for share, ratio in [(0.7, 1), (0.9, 17.78 / 22.83)]:
        draft = share * lows.mean
        found = lows.storage(draft).loc[1, "capacity"] / sequent_peak(volumes, draft).capacity
        assert found == pytest.approx(ratio, abs=0.002)


def test_rarer_droughts_need_no_less_storage():
    table = low_flows(river(0, 240)).storage(1.0)
    assert table["capacity"].is_monotonic_decreasing
    assert table["return_period"].iloc[:3].tolist() == pytest.approx([20, 10, 20 / 3])


def test_ties_and_dry_months_do_not_depend_on_the_unit():
    flows = np.random.default_rng(1).integers(0, 4, 120).astype(float)
    assert low_flows(flows / 1e5).starts == low_flows(flows).starts


def test_events_carry_the_dates_of_a_series():
    worst = low_flows(read_record("tres-marias").volumes).events(30).loc[1]
    assert (str(worst["first"]), str(worst["last"])) == ("1953-05", "1955-10")


def test_only_an_unlimited_search_gives_a_draft_that_an_ephemeral_creek_keeps():
    creek = np.tile([96] + [0] * 95, 5)
    limited, whole = (low_flows(creek, longest).supported_draft(60)[1] for longest in (60, None))
    assert (limited, whole) == pytest.approx((1, 60 / 95))
    assert simulate(creek, limited, 60).annual_reliability == 5 / 8
    assert not simulate(creek, whole, 60).failed.any()


def test_a_draft_below_every_flow_needs_nothing():
    assert low_flows([3, 4, 5]).storage(2).loc[1, ["duration", "capacity"]].tolist() == [0, 0]


@pytest.mark.parametrize(
    "call",
    [
        lambda: low_flows([1, np.nan]),
        lambda: low_flows([]),
        lambda: low_flows("tres-marias"),
        lambda: low_flows([[1, 2], [3, 4]]),
        lambda: low_flows([1, 2], longest=0),
        lambda: low_flows([1, 2]).events(3),
        lambda: low_flows([1, 2]).storage(-1),
        lambda: low_flows([1, 2]).storage("60%"),
        lambda: low_flows([1, 2]).storage([1, 2]),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
