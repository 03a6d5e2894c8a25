import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def _shared(folder):
    path = SHARED / folder
    if not path.is_dir():
        reason = f"the outside data is not at ../shared/{folder}"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path


@pytest.fixture(scope="session")
def reference():
    """The folder of outside point sets with known answers."""
    return _shared("reference")


@pytest.fixture(scope="session")
def formats():
    """The folder of ordinary files in each format."""
    return _shared("formats")


@pytest.fixture(scope="session")
def samples():
    """The project's own sample parts."""
    return Path(__file__).resolve().parents[1] / "sample_meshes"
