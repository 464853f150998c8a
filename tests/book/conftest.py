import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def book(hydrolib_command, tmp_path_factory):
    """The built book. Naming an earlier build's folder spares running its chapters again."""
    out = Path(os.environ.get("HYDROLIB_BUILT_BOOK") or tmp_path_factory.mktemp("book"))
    hydrolib_command("build", "--out", out)
    return out
