import numpy as np
import pytest

from tests.shapes import lobed_ring

PLAN = """
format = 1

[defaults]
units = "mm"

[[check]]
name = "form"
characteristic = "roundness"
tolerance = "45um"

[[check]]
name = "size"
characteristic = "roundness"
size = "mc"
diameter = [19.9, 20.1]
probe-radius = 0.001
"""


@pytest.fixture
def plan(tmp_path):
    (path := tmp_path / "plan.toml").write_text(PLAN)
    return path


@pytest.fixture
def parts(tmp_path):
    """Rings 1 to 10, ring n being n hundredths out of round; ring 3 is damaged."""
    (folder := tmp_path / "parts").mkdir()
    for number in range(1, 11):
        np.savetxt(folder / f"ring{number}.xyz", lobed_ring(amplitude=0.005 * number))
    (folder / "ring3.xyz").write_text("1 2\n3 four\n5 6\n")
    (folder / "notes.md").write_text("not a part")
    return folder
