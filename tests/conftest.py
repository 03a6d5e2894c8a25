import importlib
import os
import shutil
from itertools import count
from pathlib import Path

import pytest

# Before NumPy loads: the tests run side by side, and idle threads of its linear algebra would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SHARED = Path(__file__).resolve().parents[2] / "shared"
_NO_DATA = "the outside data is not at ../shared"


def _refusing_a_skip(report):
    """In CI a skip is a failure, unless it is for the outside data in a clone that has none at all."""
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2]
        if _NO_DATA not in reason or SHARED.exists():
            report.outcome, report.longrepr = "failed", f"CI allows no skip. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _refusing_a_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _refusing_a_skip((yield))


def _shared(folder):
    path = SHARED / folder
    if not path.is_dir():
        pytest.skip(f"{_NO_DATA}/{folder}")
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
    return lambda name: shutil.which(name) or pytest.skip(f"{name} is not installed; see .ci/system-packages")


@pytest.fixture(scope="session")
def o3d():
    try:
        return importlib.import_module("open3d")
    except (ImportError, OSError) as error:
        pytest.skip(f"Open3D does not load ({error}); see .ci/system-packages")


@pytest.fixture(scope="session")
def _journals(tmp_path_factory):
    """In one folder, since making each new one lists all that came before."""
    folder = tmp_path_factory.mktemp("journals")
    return (folder / f"{number}.db" for number in count())


@pytest.fixture(autouse=True)
def _own_journal(_journals, monkeypatch):
    monkeypatch.setenv("MINZONE_JOURNAL", str(next(_journals)))


@pytest.fixture(autouse=True)
def a_terminal_of_80_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """The points of two rings, 0.02 and 0.04 out of round, and what `Plan.inspect` returns for them."""
    import numpy as np

    import minzone
    from tests.shapes import in_space, lobed_ring

    (path := tmp_path_factory.mktemp("planned") / "plan.toml").write_text(
        'format = 1\n[defaults]\ncharacteristic = "roundness"\ntolerance = 0.03\n'
        '[[check]]\nname = "left"\nbox = [-12, -12, -1, 12, 12, 1]\n'
        '[[check]]\nname = "right"\nbox = [18, -12, -1, 42, 12, 1]\n'
    )
    points = in_space(np.vstack([lobed_ring(), lobed_ring(amplitude=0.02) + np.array([30, 0])]))
    return points, minzone.load_plan(path).inspect(points)
