import base64
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minzone import ReadError
from tests.readers.writers import glb

POINTS = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]], "f4")
FACE = np.array([0, 1, 2], "u2")
POSITION = {"attributes": {"POSITION": 0}}


def changing(collection, **members):
    return lambda document: document[collection][0].update(members)


def test_instances_and_mirrors(read_as):
    nodes = [
        {"children": [1, 2], "translation": [1000.000000001, 0, 0]},
        {"mesh": 0, "rotation": [0, 0, 0.5**0.5, 0.5**0.5], "scale": [8, 1, 1]},
        {"mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1]},
        {"mesh": 0},  # in no scene
    ]
    part = read_as("glb", glb(POINTS[:3], FACE, nodes=nodes))
    expected = [[0, 8, 0], [-1, 0, 0], [0, 0, 1], [-1, 0, 5], [0, 1, 5], [0, 0, 6]]
    assert_allclose(part.points - [1000.000000001, 0, 0], expected, atol=1e-12)
    assert part.faces.tolist() == [[0, 1, 2], [5, 4, 3]]
    assert (part.units, part.resolution) == ("m", pytest.approx(8 * 2**-23))


@pytest.mark.parametrize(
    ("primitives", "faces"),
    [
        ([POSITION | {"mode": 5}], [[0, 1, 2], [1, 3, 2]]),
        ([POSITION | {"mode": 6}], [[0, 1, 2], [0, 2, 3]]),
        ([POSITION | {"indices": 1}] * 2, [[0, 1, 2]] * 2),
    ],
)
def test_strips_fans_and_shared_vertices(read_as, primitives, faces):
    part = read_as("glb", glb(POINTS, FACE, meshes=[{"primitives": primitives}]))
    assert (part.points.tolist(), part.faces.tolist()) == (POINTS.tolist(), faces)


def test_normals_stay_normal_under_a_stretch(read_as):
    meshes = [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 0}, "mode": 0}]}]
    part = read_as("glb", glb(POINTS[3:], meshes=meshes, nodes=[{"mesh": 0, "scale": [-2, 1, 1]}]))
    assert_allclose(part.normals, [[-1 / 3, 2 / 3, 2 / 3]])


def test_sparse_and_normalised_accessors(read_as):
    sparse = {"count": 1, "indices": {"bufferView": 1, "componentType": 5123}, "values": {"bufferView": 2}}
    stored = (32767 * POINTS).astype("i2")
    content = glb(stored, FACE, -stored, change=changing("accessors", sparse=sparse, normalized=True))
    part = read_as("glb", content)
    assert (part.points[:2].tolist(), part.resolution) == ([[-1, 0, 0], [0, 1, 0]], 1 / 32767)


@pytest.mark.parametrize(("scale", "units"), [(1, "mm"), (0.001, None)])
def test_the_unit_that_trimesh_notes(read_as, scale, units):
    nodes = [{"mesh": 0, "scale": [scale] * 3}]
    content = glb(POINTS, nodes=nodes, change=changing("meshes", extras={"units": "millimeters"}))
    assert read_as("glb", content).units == units


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ({"nodes": [{"mesh": 0, "children": [0]}]}, "contains itself"),
        ({"nodes": [*({"children": [n + 1] * 2} for n in range(60)), {"mesh": 0}]}, "more than the limit"),
        ({"nodes": [{"mesh": -1}]}, r"meshes\[-1\]"),
        ({"nodes": [{"mesh": 0, "scale": [1, 0, 1]}]}, "flat"),
        ({"nodes": [{"mesh": 0, "skin": 0}]}, "skins"),
        ({"scenes": [{"nodes": [0]}] * 2}, "several scenes"),
        ({"extensionsRequired": ["KHR_draco_mesh_compression"]}, "draco"),
        ({"change": changing("buffers", uri="../other.bin")}, "not followed"),
        ({"change": changing("accessors", count=10**12)}, "outside its buffer"),
        ({"change": changing("accessors", count=2)}, "a face refers to a vertex"),
        ({"meshes": [{}]}, "damaged or not GLB"),
    ],
)
def test_damage(read_as, entries, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("glb", glb(POINTS, FACE, **entries))


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("data:application/octet-stream;base64," + base64.b64encode(POINTS.tobytes()).decode(), None),
        ("my%20points.bin", None),
        ("other.bin", "is missing"),
        ("below/points.bin", "not in its own folder"),
        ("..%2Fpoints.bin", "not in its own folder"),
        ("link.bin", "not in its own folder"),
    ],
)
def test_gltf_opens_buffers_only_in_its_own_folder(read_as, tmp_path, uri, cause):
    (tmp_path / "below").mkdir()
    for name in ("my points.bin", "below/points.bin"):
        (tmp_path / name).write_bytes(POINTS.tobytes())
    (tmp_path / "link.bin").symlink_to(tmp_path / "below/points.bin")
    content = glb(POINTS, meshes=[{"primitives": [POSITION | {"mode": 0}]}])
    document = json.loads(content[20 : 20 + int.from_bytes(content[12:16], "little")])
    text = json.dumps(document | {"asset": {"version": "2.0"}, "buffers": [{"uri": uri}]})
    if cause:
        with pytest.raises(ReadError, match=cause):
            read_as("gltf", text)
    else:
        assert read_as("gltf", text).points.tolist() == POINTS.tolist()
