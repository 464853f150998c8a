import numpy as np
import pytest

from hydrolib.replication import guevara


def test_the_printed_geometric_series_is_the_right_one_a_day_late():
    right, printed = (
        table()["geometric, d ≥ 2"] for table in (guevara.series_table, guevara.series_as_printed)
    )
    assert [printed[d] for d in range(3, 10)] == pytest.approx([right[d + 1] for d in range(3, 10)], rel=0.01)


@pytest.mark.parametrize("shortest", guevara.SHORTEST)
def test_only_the_corrected_logarithmic_series_keeps_the_observed_dry_days(shortest):
    column, days = f"logarithmic, d ≥ {shortest}", np.arange(shortest, 62)
    observed = guevara.series_table()["observed"][days].sum()
    assert (
        guevara.series_table()[column][days].sum()
        <= observed
        < guevara.series_as_printed()[column][days].sum()
    )
