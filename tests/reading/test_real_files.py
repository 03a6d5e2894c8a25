"""Files that other programs wrote."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from minzone import ReadError
from minzone.reading import read

SUFFIXES = (".ply", ".stl", ".obj", ".xyz", ".pts", ".txt")


def samples(formats, suffixes):
    listed = json.loads((formats / "expected.json").read_text())
    return [(formats / entry["file"], entry) for entry in listed if entry["file"].lower().endswith(suffixes)]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_counts_and_extents(formats, suffix):
    for path, expected in samples(formats, suffix):
        points = read(path).points
        assert len(points) == expected["unique" if suffix == ".stl" else "points"], path
        # The extents of ASCII PLY were computed in float32, whereas minzone keeps the written digits.
        tolerance = 1e-7 if "ascii" in path.name else 1e-15
        extent = [points.min(axis=0), points.max(axis=0)]
        assert_allclose(
            extent, [expected["bbox_min"], expected["bbox_max"]], rtol=tolerance, err_msg=path.name
        )


@pytest.mark.parametrize("share", [0.02, 0.2, 0.45, 0.7, 0.9])
def test_files_that_state_their_length_cannot_be_cut_short(formats, tmp_path, share):
    for path, _ in samples(formats, (".ply", ".stl", ".pts")):
        content = path.read_bytes()
        (tmp_path / path.name).write_bytes(content[: int(share * len(content))])
        with pytest.raises(ReadError):
            read(tmp_path / path.name)


@pytest.mark.parametrize(
    ("pattern", "how"),
    [
        ("nist-least-squares/*/*.ds", {"skiprows": 1}),
        ("enclosing/*.data", {"skiprows": 1, "comments": "//"}),
        ("laser-spheres/SPH*.xyz", {}),
        ("laser-spheres/tSPH*.xyz", {"delimiter": ","}),
        ("paper-circles/*.csv", {"skiprows": 1, "delimiter": ","}),
        ("qif-cmm/*.xyz", {}),
    ],
)
def test_reference_tables(reference, pattern, how):
    paths = list(reference.glob(pattern))
    assert paths
    for path in paths:
        expected = np.loadtxt(path, **how)
        assert_array_equal(read(path).points[:, : expected.shape[1]], expected, err_msg=path.name)


def test_reference_trace(reference):
    path = reference / "traces/balyrond_sample_data.csv"
    angles, radii, _ = np.loadtxt(path, skiprows=1, delimiter=",").T
    x, y, _ = read(path, polar=True).points.T
    assert_allclose(x + 1j * y, radii * np.exp(1j * np.radians(angles)))


def test_reference_meshes_agree_with_trimesh(reference):
    import trimesh

    for path in reference.glob("cad-meshes/*.[sS][tT][lL]"):
        part = read(path)
        assert_array_equal(part.points[part.faces], trimesh.load(path, process=False).triangles)
    path = reference / "structured-light-ball/result_ball.ply"
    assert_array_equal(read(path).points, trimesh.load(path, process=False).vertices)
