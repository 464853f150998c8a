import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from hydrolib.errors import InputError
from hydrolib.events.design_flood import FloodLevels, FloodModel, fit_floods, flood_levels
from hydrolib.events.routing import Spillway, highest_level, route_flood
from hydrolib.replication import suriano


def solver_head(peak, volume, dam):
    base = 2e6 * volume / peak

    def rise(time, head):
        net = np.interp(time, [0, base / 2.67, base], [0, peak, 0]) - dam.outflow(dam.crest + head)
        return net / (1e6 * (dam.area + dam.area_slope * head))

    times = np.linspace(0, base, 2671)
    return solve_ivp(rise, (0, base), [0], "LSODA", times, rtol=1e-9, atol=1e-11).y.max()


@pytest.mark.parametrize(
    "dam",
    [
        suriano.SPILLWAY,
        Spillway(50, 0.01),
        Spillway(50, 1),
        Spillway(5, 5000),
        Spillway(20, 0.01, area_slope=40),
    ],
)
@pytest.mark.parametrize(("peak", "volume"), [(11551, 2587), (800, 60), (3, 900)])
def test_levels_agree_with_a_general_solver_from_pond_to_inland_sea(dam, peak, volume):
    head = highest_level(peak, volume, dam) - dam.crest
    assert head == pytest.approx(solver_head(peak, volume, dam), rel=1e-3)


@pytest.mark.parametrize("days", [0, 30])
def test_the_water_balance_closes(days):
    dam = suriano.SPILLWAY
    routed = route_flood(9000, 2500, dam, days)
    came, left = np.trapezoid(routed[["inflow", "outflow"]], routed.index, axis=0) * 0.0864
    head = routed["level"].iloc[-1] - dam.crest
    assert came == pytest.approx(2500, rel=1e-12)
    assert came - left == pytest.approx(dam.area * head + dam.area_slope * head**2 / 2, rel=1e-9)


def test_the_lake_drains_by_its_closed_form_after_the_flood():
    routed = route_flood(800, 60, Spillway(width=50, area=30), days=14)
    level = routed["level"][routed["inflow"] == 0].iloc[1:]
    seconds = (level.index - level.index[0]) * 86_400
    assert level.index[-1] == pytest.approx(14)
    np.testing.assert_allclose(level, (level.iloc[0] ** -0.5 + 100 * seconds / 60e6) ** -2, rtol=1e-3)


def test_the_level_rises_with_the_volume_and_stays_under_both_limits():
    dam, peaks, volumes = Spillway(50, 30), np.geomspace(1, 5000, 20)[:, None], np.geomspace(1, 500, 20)
    levels = highest_level(peaks, volumes, dam)
    assert (np.diff(levels, axis=1) > -1e-3 * levels[:, 1:]).all()
    assert (levels <= 1.001 * np.minimum((peaks / 100) ** (2 / 3), volumes / 30)).all()


def test_an_impossible_flood_leaves_the_lake_at_the_crest():
    assert highest_level([0, 100, -1], [5, -5, 5], suriano.SPILLWAY).tolist() == [64, 64, 64]


def test_the_illustration_keeps_its_proportions_on_any_river():
    shares = []
    for scale in 1, 1e-5:
        dam = Spillway.scaled_to(500 * scale, 200 * scale)
        shares.append(dam.outflow(highest_level(500 * scale, 200 * scale, dam)) / (500 * scale))
    assert 0.3 < shares[0] < 0.7 and shares[1] == pytest.approx(shares[0])


def test_bermejo_levels_are_those_of_an_independent_simulation():
    # Mean and standard deviation of 300 runs of 10,000 floods, routed by second-order Runge-Kutta.
    floods = flood_levels(suriano.flood_model(), suriano.SPILLWAY, years=160_000)
    for years, mean, sd in (20, 69.67, 0.04), (50, 70.55, 0.07), (100, 71.21, 0.10):
        assert floods.level(years) == pytest.approx(mean, abs=3 * sd / 4)
    assert floods.impossible / 16 == pytest.approx(15, abs=4)


def test_return_periods_follow_the_ranks():
    levels = np.random.default_rng(0).permutation(np.arange(1.0, 100))
    floods = FloodLevels(levels, levels, levels)
    assert floods.level(20) == pytest.approx(95)
    assert floods.pairs(20)["level"].tolist() == [95]
    with pytest.raises(InputError, match="more floods"):
        floods.level(1000)


def test_the_fit_recovers_the_model_that_made_the_floods():
    truth = FloodModel(stats.lognorm(0.5, scale=500), slope=0.3, intercept=50, scatter=20, dry_share=0.2)
    peak, volume = truth.sample(100_000, seed=3)
    fit = fit_floods(pd.DataFrame({"peak": peak, "volume": volume}))
    found = fit.peak_law.median(), fit.slope, fit.intercept, fit.scatter, fit.dry_share
    assert found == pytest.approx((500, 0.3, 50, 20, 0.2), rel=0.03)
    np.testing.assert_array_equal(truth.sample(100_000, seed=3)[1], volume)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Spillway(0, 10),
        lambda: Spillway(10, np.nan),
        lambda: Spillway(10, 10, area_slope=-1),
        lambda: highest_level([1, np.nan], 1, suriano.SPILLWAY),
        lambda: route_flood(0, 1, suriano.SPILLWAY),
        lambda: suriano.flood_model().sample(10**9),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
