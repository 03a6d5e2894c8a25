import importlib
import os
import shutil
from pathlib import Path

import pytest

# Before NumPy loads: the tests run side by side, and idle threads of its linear algebra would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def _missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def _shared(folder):
    path = SHARED / folder
    if not path.is_dir():
        _missing(f"the outside data is not at ../shared/{folder}")
    return path


@pytest.fixture(scope="session")
def reference():
    """The folder of outside point sets with known answers."""
    return _shared("reference")


@pytest.fixture(scope="session")
def drawings():
    """The folder of outside STEP and QIF files, with their faces and tolerances in expected.json."""
    return _shared("drawings")


@pytest.fixture(scope="session")
def formats():
    """The folder of ordinary files in each format."""
    return _shared("formats")


@pytest.fixture(scope="session")
def samples():
    """The project's own sample parts."""
    return Path(__file__).resolve().parents[1] / "sample_meshes"


@pytest.fixture(scope="session")
def program():
    """The path of a system program that a test needs."""
    return lambda name: shutil.which(name) or _missing(f"{name} is not installed; see .ci/system-packages")


@pytest.fixture(scope="session")
def o3d():
    try:
        return importlib.import_module("open3d")
    except (ImportError, OSError) as error:
        _missing(f"Open3D does not load ({error}); see .ci/system-packages")


@pytest.fixture(autouse=True)
def _own_journal(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MINZONE_JOURNAL", str(tmp_path_factory.mktemp("journal") / "journal.db"))


@pytest.fixture(autouse=True)
def a_terminal_of_80_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
