import numpy as np
import pytest
from scipy import linalg, stats

from hydrolib.errors import InputError
from hydrolib.events.fokker_planck import Density, NoisyReservoir, evolve
from hydrolib.replication.dominguez import weighted_scheme

C, N, G_C, G_N, G_CN = 1, 400, 0.1, 8000, -10
BASIN = NoisyReservoir(C, N, G_C, G_N, G_CN)


def start(cell):
    return Density.gamma(np.arange(-500, 3001, cell), 200, 40)


def exact_moments(time):
    """The equations of the first two moments are closed and linear."""
    rates = [[0, 0, 0], [N - G_CN / 2, G_C / 2 - C, 0], [G_N, 2 * N - 3 * G_CN, 2 * G_C - 2 * C]]
    _, first, second = linalg.expm(np.array(rates) * time) @ [1, 200, 200**2 + 40**2]
    return first, np.sqrt(second - first**2)


def pearson_iv(flow):
    root = np.sqrt(G_C * G_N - G_CN**2)
    turn = 2 / root * (N - C * G_CN / G_C) * np.arctan((G_C * flow - G_CN) / root)
    law = BASIN.diffusion(flow) ** (-C / G_C - 0.5) * np.exp(turn)
    return law / law.sum()


def test_moments_follow_their_equations():
    assert exact_moments(1) == pytest.approx((338.790, 104.668), abs=1e-3)
    for time in 0.3, 1, 5:
        end = evolve(start(2), BASIN, time, steps=2000)
        assert (end.mean, end.sd) == pytest.approx(exact_moments(time), rel=5e-4)


def test_the_stationary_law_is_pearson_iv_to_second_order():
    ends = [evolve(start(cell), BASIN, 60) for cell in (10, 5)]
    coarse, fine = (np.abs(end.mass - pearson_iv(end.centres)).sum() for end in ends)
    assert fine < 5e-5 and coarse / fine == pytest.approx(4, rel=0.05)
    assert ends[1].exceeded(0.95) == pytest.approx(234.0, abs=0.1)


def test_noise_in_the_drainage_alone_gives_an_inverse_gamma_law_on_uneven_cells():
    edges = np.r_[0, np.geomspace(1, 1e5, 600)]
    end = evolve(Density.gamma(edges, 200, 40), NoisyReservoir(C, N, g_c=0.5), 60)
    np.testing.assert_allclose(end.cdf, stats.invgamma(2 * C / 0.5, scale=2 * N / 0.5).cdf(edges), atol=5e-4)


@pytest.mark.parametrize("seed", range(20))
def test_mass_and_sign_are_kept_for_any_step_and_noise(seed):
    random = np.random.default_rng(seed)
    g_c, g_n = random.uniform(0, [3, 1e4]) * random.integers(0, 2, 2)
    cross = random.uniform(-1, 1) * np.sqrt(g_c * g_n)
    process = NoisyReservoir(random.uniform(0.1, 5), random.uniform(0, 900), g_c, g_n, cross)
    end = evolve(start(10), process, random.uniform(0.01, 100), steps=int(random.integers(1, 200)))
    assert abs(end.mass.sum() - 1) < 1e-10 and end.mass.min() >= 0


@pytest.mark.parametrize(
    ("ends", "point"), [(("absorbing", "reflecting"), 1), (("reflecting", "absorbing"), 9)]
)
def test_an_absorbing_end_takes_what_a_random_walk_would_lose(ends, point):
    walk = evolve(
        Density.gamma(np.linspace(0, 10, 1001), point, 0),
        NoisyReservoir(0, 0, g_n=1),
        1,
        ends=ends,
        steps=1000,
    )
    assert walk.mass.sum() == pytest.approx(2 * stats.norm.cdf(1) - 1, abs=5e-4)


def test_many_densities_at_once_do_not_mix():
    edges, means, supplies = np.linspace(0, 600, 61), [50, 550, 300], np.array([600, 0, 200])
    ends = ("absorbing", "absorbing")
    together = evolve(
        Density.gamma(edges, means, 30), NoisyReservoir(1, supplies[:, None], g_n=900), ends=ends
    )
    for row, mean, supply in zip(together.mass, means, supplies, strict=True):
        alone = evolve(Density.gamma(edges, mean, 30), NoisyReservoir(1, supply, g_n=900), ends=ends)
        np.testing.assert_allclose(row, alone.mass, atol=1e-14)


@pytest.mark.parametrize(("cell", "lost"), [(10, 0.26), (5, 0.15)])
def test_the_papers_scheme_leaks_where_the_drift_changes_sign(cell, lost):
    assert 1 - weighted_scheme(start(cell), BASIN, 12, steps=1200).mass.sum() == pytest.approx(lost, abs=0.01)


@pytest.mark.parametrize("weight", [0, 0.5, 1])
def test_the_papers_scheme_is_sound_while_the_drift_keeps_its_sign(weight):
    steady = NoisyReservoir(0, 400, g_n=8000)
    end = weighted_scheme(start(10), steady, 1, steps=500, weight=weight)
    assert (end.mass.sum(), end.mean) == pytest.approx((1, 600), rel=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda: NoisyReservoir(1, 1, g_c=-1),
        lambda: NoisyReservoir(1, 1, 1, 1, 2),
        lambda: NoisyReservoir(1, np.nan),
        lambda: Density.gamma([0, 2, 1, 3], 1, 1),
        lambda: Density.gamma([0, 1, 2, 3], np.nan, 1),
        lambda: start(10).exceeded(95),
        lambda: evolve(start(10), BASIN, -1),
        lambda: evolve(start(10), BASIN, ends=("open", "reflecting")),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
