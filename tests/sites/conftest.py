from pathlib import Path

import pytest

from hydrolib.sites.read import read_site


@pytest.fixture(scope="session")
def format_1():
    """Três Marias at 500 m³/s, with 70% supplied below 40%."""
    return read_site(Path(__file__).parent / "format-1.toml")
