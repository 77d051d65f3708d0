import pytest

from tests.io.read.samples import write


@pytest.fixture
def csv(tmp_path):
    """Write text to a CSV file and return its path."""
    return lambda text, encoding="utf-8": write(tmp_path / "sites.csv", text, encoding)
