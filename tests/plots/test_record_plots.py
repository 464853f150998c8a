import numpy as np
import pytest
from matplotlib.figure import Figure

from hydrolib import Record, read_record
from hydrolib.plots.records import plot_coverage, plot_flow_duration, plot_hydrograph


@pytest.fixture
def broken():
    """Two years, a gap of three, then 35 years that lack July 1950 and have one dry month."""
    flow = read_record("tres-marias").flow.copy()
    flow["1933-01":"1935-12"] = np.nan
    flow["1950-07"], flow["1954-09"] = np.nan, 0
    return Record.from_series(flow)


def test_coverage_tells_used_filled_left_out_and_missing_months_apart(broken):
    cells = plot_coverage(broken, Figure().subplots()).collections[0].get_array()
    assert [(cells == kind).sum() for kind in range(4)] == [419, 1, 24, 36]
    assert cells[6, 1950 - 1931] == 1


def test_the_hydrograph_rings_the_filled_month(broken):
    lines = {line.get_label(): line for line in plot_hydrograph(broken, Figure().subplots()).lines}
    assert list(lines["Filled month"].get_xdata()) == pytest.approx([1950 + 6.5 / 12])


def test_a_dry_month_counts_in_the_flow_duration_curve_but_is_not_drawn(broken):
    (curve,) = plot_flow_duration(broken, Figure().subplots()).lines
    assert curve.get_ydata().min() > 0
    assert curve.get_xdata()[-1] == pytest.approx(100 * 419 / 421)
