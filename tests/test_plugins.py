import os
import subprocess
import sys
from pathlib import Path

PLUGIN = """
import minzone

class Scan:
    corners = [[x, y, z] for x in (-1, 1) for y in (-2, 2) for z in (-2, 2)]

def to_part(scan):
    return minzone.Part(scan.corners, units="mm")

def read(path):
    import numpy
    return minzone.Part(numpy.array(Scan.corners) * float(path.read_text()))
"""


def python(code, folder):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    return done.stdout.strip() + done.stderr


def test_a_third_party_adds_a_host_and_a_format(tmp_path):
    (tmp_path / "acme.py").write_text(PLUGIN)
    (tmp_path / "part.acme").write_text("10")
    (info := tmp_path / "acme-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[minzone.hosts]\nacme = acme:to_part\n[minzone.readers]\nacme = acme:read\n"
    )
    code = "import acme, minzone\n"
    code += "print(*(round(minzone.sphericity(source).diameter) for source in (acme.Scan(), 'part.acme')))"
    assert python(code, tmp_path) == "6 60"


def test_importing_minzone_loads_no_other_library(tmp_path):
    libraries = {"trimesh", "open3d", "matplotlib", "argparse", "rich", "scipy"}
    code = f"import minzone, sys; print({libraries} & set(sys.modules))"
    assert python(code, tmp_path) == "set()"


def test_without_open3d_the_rest_works_and_its_features_name_the_extra(samples):
    code = """
import sys
sys.modules["open3d"] = None
import minzone, minzone_open3d
try:
    minzone_open3d.annotate(None, minzone.sphericity("ball.ply"))
except minzone.MissingExtraError as error:
    print(error)
"""
    assert python(code, Path(samples)).endswith('pip install "minzone[open3d]"')
