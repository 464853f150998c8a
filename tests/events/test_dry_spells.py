import itertools

import numpy as np
import pytest
from scipy import stats

from hydrolib.errors import InputError
from hydrolib.events.dry_spells import Wiser, dry_spells, fit_spell_series, spell_counts, wiser


def test_a_gap_ends_a_spell_and_marks_it():
    found = dry_spells([1, 5, 2, 0, np.nan, 1, 3, 2, 4], threshold=3)
    assert found.to_frame().to_dict("list") == {
        "first": [0, 2, 5, 7],
        "length": [1, 2, 1, 1],
        "shortfall": [2, 4, 2, 1],
        "cut": [True, True, True, False],
    }
    assert (found.steps, found.cut) == (8, 3)


def test_a_river_that_is_never_dry_has_no_spells():
    assert dry_spells([4, 5], 1).to_frame().empty


def test_counts():
    assert spell_counts([1, 3, 1]).to_dict("list") == {"exactly": [2, 0, 1], "at_least": [3, 1, 1]}


def test_wiser_matches_every_possible_week():
    ending, starting = 0.3, 0.1
    moves = np.array([[1 - ending, ending], [starting, 1 - starting]])
    expected = np.zeros(9)
    for week in itertools.product([0, 1], repeat=7):
        chance = [starting, ending][week[0]] / (starting + ending) * moves[week[:-1], week[1:]].prod()
        expected += chance * np.bincount(dry_spells(week, 0.5).lengths, minlength=9)
    assert Wiser(7, ending, starting).expected(np.arange(1, 9)) == pytest.approx(expected[1:])


def test_wiser_recovers_a_known_chain():
    random = np.random.default_rng(0)
    dry, wet = random.geometric(0.2, 5000), random.geometric(0.02, 5000)
    chain = wiser(dry, dry.sum() + wet.sum())
    assert (chain.dry_to_wet, chain.wet_to_dry) == pytest.approx((0.2, 0.02), rel=0.04)


@pytest.mark.parametrize(
    ("series", "other", "law"),
    [("geometric", "logarithmic", stats.geom(0.1)), ("logarithmic", "geometric", stats.logser(0.9))],
)
def test_each_series_recovers_its_ratio_and_is_the_likelier(series, other, law):
    lengths = np.r_[law.rvs(5000, random_state=0) + 2, [1, 2] * 300]
    fit = fit_spell_series(lengths, series, shortest=3)
    assert fit.ratio == pytest.approx(0.9, abs=0.01)
    assert fit.at_least([3, 8]) == pytest.approx([5000, np.sum(lengths >= 8)], rel=0.05)
    assert fit.log_likelihood > fit_spell_series(lengths, other, shortest=3).log_likelihood


@pytest.mark.parametrize(
    "call",
    [
        lambda: dry_spells([1, 2], 0),
        lambda: dry_spells([np.nan], 1),
        lambda: wiser([], 10),
        lambda: wiser([5, 5], 10),
        lambda: spell_counts([1.5]),
        lambda: fit_spell_series([1, 1, 1]),
        lambda: fit_spell_series([1, 2], "poisson"),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
