import numpy as np
import pytest

from hydrolib import InputError
from hydrolib.storage.evidence import run_test, stored_evidence
from hydrolib.storage.split_sample import ons_posts


@pytest.mark.parametrize(("test", "post"), [("Brazil 30/30", 10), ("Brazil 40/49", 60)])
def test_the_stored_results_are_what_the_code_gives(test, post):
    """If this fails, the model has changed: run the design benchmark with HYDROLIB_RIVERS set."""
    record, keys = ons_posts()[post], ["method", "direction", "start", "draft"]
    fresh = run_test(test, {record: "Brazil"}).sort_values(keys)
    stored = stored_evidence(test).cases.query("station == @record.name").sort_values(keys)
    assert stored[keys].to_numpy().tolist() == fresh[keys].to_numpy().tolist()
    columns = ["needed", "design", "size", "chance"]
    np.testing.assert_allclose(stored[columns], fresh[columns], rtol=1e-3)  # four digits are stored


def test_every_record_is_stored_and_only_stored_tests_can_be_asked_for():
    assert stored_evidence().cases.groupby("test")["station"].nunique().tolist() == [60, 87, 87]
    with pytest.raises(InputError, match="Brazil 40/49"):
        stored_evidence("Brazil")
