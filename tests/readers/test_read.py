import io
import subprocess
import sys

import numpy as np
import pytest

from minzone import OptionError, Part, ReadError
from minzone.model import plugins
from minzone.readers import read

TABLE = "1.5 2 3\n-4 5 6\n"


@pytest.fixture
def read_with(tmp_path, monkeypatch):
    """Read a file whose suffix belongs to a third party's reader."""

    def install_and_read(reader, **options):
        monkeypatch.setattr(plugins, "load", lambda group, name: reader if name == "scan" else None)
        (tmp_path / "ball.SCAN").write_text("content")
        return read(tmp_path / "ball.SCAN", **options)

    return install_and_read


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode("utf-16"))))
    part = read("-", units="Millimetres")
    assert (part.points.tolist(), part.name, part.units) == ([[1.5, 2, 3], [-4, 5, 6]], "-", "mm")


@pytest.mark.parametrize(
    ("name", "cause"), [("gone.ply", "No such file"), ("empty.stl", "empty"), ("", "folder")]
)
def test_errors_name_the_file_once(tmp_path, name, cause):
    (tmp_path / "empty.stl").touch()
    with pytest.raises(ReadError, match=cause) as error:
        read(tmp_path / name)
    assert str(error.value).count(str(tmp_path / name)) == 1


@pytest.mark.parametrize("options", [{"units": "deg"}, {"nominal_diameter": -1}, {"nominal_diameter": "big"}])
def test_bad_options(read_table, options):
    with pytest.raises(OptionError):
        read_table(TABLE, **options)


@pytest.mark.parametrize(("variable", "need"), [("MINZONE_MAX_POINTS", 2), ("MINZONE_MAX_BYTES", len(TABLE))])
def test_limits_can_be_raised(read_table, monkeypatch, variable, need):
    monkeypatch.setenv(variable, str(need - 1))
    with pytest.raises(ReadError, match=variable):
        read_table(TABLE)
    monkeypatch.setenv(variable, str(need))
    assert len(read_table(TABLE).points) == 2


def test_invalid_points_are_left_out_and_faces_follow(read_with):
    points = np.array([[np.nan, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], dtype=np.float32)
    part = read_with(lambda path: Part(points, faces=np.array([[3, 1, 2]]), normals=2 * points))
    assert part.points.dtype == np.float64
    assert part.points.tolist() == part.normals.tolist() == np.eye(3).tolist()
    assert (part.faces.tolist(), part.invalid_points) == ([[2, 0, 1]], 1)


@pytest.mark.parametrize(
    ("reader", "cause"),
    [
        (lambda path: {}["key"], "the reader failed with KeyError"),
        (lambda path: Part(np.zeros((4, 2))), "shape"),
        (lambda path: Part(np.zeros((0, 3))), "no valid points"),
        (lambda path: Part(np.full((1, 3), np.inf)), "infinite"),
        (lambda path: Part(np.eye(3), np.array([[0, 1, 3]])), "a face refers to a vertex"),
        (lambda path: Part(np.diag([1, 1, np.nan]), np.array([[0, 1, 2]])), "NaN"),
    ],
)
def test_a_reader_is_not_trusted(read_with, reader, cause):
    with pytest.raises(ReadError, match=rf"ball\.SCAN: .*{cause}"):
        read_with(reader)


def test_table_options_are_refused_for_other_files(read_with):
    with pytest.raises(OptionError, match="only to tables"):
        read_with(lambda path: Part(np.eye(3)), polar=True)


def test_binary_ply_loads_no_heavy_library(tmp_path):
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex 1\n{properties}end_header\n"
    (tmp_path / "point.ply").write_bytes(header.encode() + bytes(12))
    script = "import sys; from minzone.readers import read; read('point.ply'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()
    assert not {"trimesh", "scipy", "open3d"}.intersection(loaded)
