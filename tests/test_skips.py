"""Which skips CI allows, tried on a copy of conftest.py in a clone of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = """
import pytest

def test_data(reference): pass
def test_program(program): program("no-such-program")

@pytest.mark.skip
def test_marked(): pass
"""


@pytest.mark.parametrize(
    ("ci", "folder", "summary"),
    [
        ("", "shared", "4 skipped"),
        ("true", "elsewhere", "1 failed, 1 skipped, 2 errors"),
        ("true", "shared", "1 failed, 3 errors"),
        ("true", "shared/reference", "1 failed, 1 passed, 2 errors"),
    ],
)
def test_ci_allows_only_the_skips_of_a_clone_without_outside_data(tmp_path, ci, folder, summary):
    (tests := tmp_path / "clone/tests").mkdir(parents=True)
    (tmp_path / folder).mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("conftest.py"), tests)
    (tests / "test_some.py").write_text(TESTS)
    (tests / "test_whole.py").write_text("import pytest\npytest.importorskip('no_such_module')")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--tb=no", "--continue-on-collection-errors", "tests"],
        cwd=tests.parent,
        env=os.environ | {"CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.stdout.splitlines()[-1].startswith(f"{summary} in ")
