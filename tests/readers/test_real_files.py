"""Files that other programs wrote."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from minzone import ReadError
from minzone.readers import read

WITHOUT_A_LENGTH = (".obj", ".xyz", ".txt")


def samples(formats):
    return [(formats / entry["file"], entry) for entry in json.loads((formats / "expected.json").read_text())]


def test_counts_and_extents(formats, in_process):
    assert len(samples(formats)) == 36
    for path, expected in samples(formats):
        part = read(path)
        assert len(part.points) == expected["unique" if path.suffix.lower() == ".stl" else "points"], path
        assert part.invalid_points == max(0, expected["stored"] - expected["points"]), path
        # The extents of ASCII PLY were computed in float32, whereas minzone keeps the written digits.
        tolerance = 1e-7 if "ascii" in path.name else 1e-15
        extent = [part.points.min(axis=0), part.points.max(axis=0)]
        assert_allclose(
            extent, [expected["bbox_min"], expected["bbox_max"]], rtol=tolerance, err_msg=path.name
        )


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("featuretype.3MF", "in"),
        ("nested.glb", "m"),
        ("pins.glb", "mm"),
        ("A_moved_B.e57", "m"),
        ("simple.laz", None),
        ("1_4_w_evlr.las", None),  # US survey feet
    ],
)
def test_declared_units(formats, in_process, name, units):
    assert read(formats / name).units == units


@pytest.mark.parametrize("share", [0.02, 0.2, 0.45, 0.7, 0.9])
def test_files_that_state_their_length_cannot_be_cut_short(formats, read_as, in_process, share):
    for path, _ in samples(formats):
        content = path.read_bytes()
        if path.suffix not in WITHOUT_A_LENGTH:
            length = len(content.rstrip(b"\0"))  # PCD is padded
            with pytest.raises(ReadError):
                read_as(path.suffix[1:], content[: int(share * length)])


def test_reference_workbook(reference):
    path = reference / "paper-circles/emu_Dataset2.xlsx"
    assert_array_equal(read(path).points, read(path.with_suffix(".csv")).points)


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

    paths = list(reference.glob("cad-meshes/*.[sS][tT][lL]"))
    assert len(paths) >= 3
    for path in paths:
        part = read(path)
        assert_array_equal(part.points[part.faces], trimesh.load(path, process=False).triangles)
    path = reference / "structured-light-ball/result_ball.ply"
    assert_array_equal(read(path).points, trimesh.load(path, process=False).vertices)
