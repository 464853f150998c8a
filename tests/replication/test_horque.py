import numpy as np
import pytest
from scipy import special

from hydrolib.replication import horque
from hydrolib.replication.ledger import check


@pytest.mark.parametrize("item", horque.ITEMS, ids=lambda item: item.number)
def test_no_annex_has_a_mismatch(item):
    assert check(item).counts["mismatch"] == 0


def test_annex_c_confirms_the_two_repairs_of_annex_a():
    printed = horque.annex("C")
    for year, month in (("1992", "June"), ("1994", "October")):
        inverted = special.inv_boxcox(printed.loc[year, month], printed.loc["λ", month])
        assert inverted == pytest.approx(horque.volumes().loc[year, month], abs=0.5)


def test_the_printed_coefficients_are_not_those_of_the_normalised_volumes():
    printed, right = horque.annex("D").loc["φ"], horque.coefficients(horque.normalised())
    assert ((printed - right).abs() > 0.001).all()
    assert right[["June", "August"]].tolist() == pytest.approx([-0.102, 0.558], abs=5e-4)


def test_generated_volumes_follow_the_coefficients_given():
    flows = horque.generate(horque.annex("D").loc["φ"], 200).reshape(-1, 12)
    assert np.corrcoef(flows[:, 6] ** 0.2, flows[:, 7] ** 0.2)[0, 1] == pytest.approx(0.808, abs=0.02)


def test_the_lake_gives_the_printed_useful_volumes():
    np.testing.assert_allclose(horque.useful_volume([10, 10.5]), [1687, 1802], atol=1)


def test_annex_g_needs_water_that_annex_f_does_not_bring():
    printed, possible = horque.annex_g_balance()
    assert (horque.annex_g() @ [1, -1]).max() <= possible < printed - 10


def test_one_constant_gain_brings_annex_g_close():
    gap = horque.annex_g(horque.calibrated_gain()) - horque.annex("G").iloc[:, :2]
    assert gap.abs().max(axis=None) < 1


def test_annex_e_differs_about_as_often_as_the_rounding_of_annex_a_would_make_it():
    ours, powers = horque.annex_e().loc[horque.YEARS], horque.annex("C").loc["λ"].to_numpy()
    volumes, rng = special.inv_boxcox(horque.normalised(), powers), np.random.default_rng(0)
    hidden = rng.uniform(-0.005, 0.005, (30, *volumes.shape)) * (volumes.to_numpy() > 0.11)
    rivals = [horque.annex_e(special.boxcox(volumes + digits, powers)).round(4) for digits in hidden]
    counts = [((rival - ours).abs() > 1e-4).sum().sum() for rival in rivals]
    gaps = (horque.annex("E") - ours).abs()
    assert gaps.max(axis=None) < 0.004
    assert (gaps > 1e-4).sum().sum() == pytest.approx(np.mean(counts), abs=3 * np.std(counts))


def test_the_range_of_annex_e_holds_the_print_only_with_the_papers_coefficients():
    printed, phi = horque.annex("E").loc[horque.YEARS[1:]], horque.annex("D").loc["φ"].astype(float)

    def share_inside(bands):
        low, high = bands.map(lambda band: band.low), bands.map(lambda band: band.high)
        return ((low <= printed) & (printed <= high)).mean(axis=None)

    assert share_inside(horque.annex_e_range()) > 0.98
    assert share_inside(horque.annex_e_range(phi + 0.01)) < 0.1
