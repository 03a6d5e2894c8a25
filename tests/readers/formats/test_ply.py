import gzip
import struct

import numpy as np
import pytest
import trimesh

from minzone import ReadError

POINTS = [[0.1, 0.0, 0.0], [1000.123456789, 0.0, 0.0], [1000.0, 1.0, 0.0], [0.0, 1.0, 0.0]]
ENCODINGS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}
CODES = {"float": "f", "double": "d"}


def ply(encoding="ascii", points=POINTS, faces=(), kind="double", names=("x", "y", "z")):
    header = [
        f"ply\nformat {encoding} 1.0\ncomment units mm\nelement vertex {len(points)}",
        *(f"property {kind} {name}" for name in names),
        f"element face {len(faces)}\nproperty list uchar int vertex_indices",
        "property short flags\nend_header\n",
    ]
    records = [(CODES[kind] * len(names), point) for point in points]
    records += [(f"B{len(face)}ih", [len(face), *face, -1]) for face in faces]
    if order := ENCODINGS[encoding]:
        body = b"".join(struct.pack(order + codes, *values) for codes, values in records)
    else:
        body = "".join(" ".join(map(str, values)) + "\n" for _, values in records).encode()
    return "\n".join(header).encode() + body


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    ("faces", "triangles"),
    [
        ([[0, 1, 2], [2, 3, 0]], [[0, 1, 2], [2, 3, 0]]),
        ([[3, 1, 2], [0, 1, 2, 3]], [[3, 1, 2], [0, 1, 2], [0, 2, 3]]),
        ([[0, 1, 2, 3], [3, 1, 2]], [[0, 1, 2], [0, 2, 3], [3, 1, 2]]),
    ],
)
def test_meshes(read_as, encoding, faces, triangles):
    part = read_as("PLY", ply(encoding, faces=faces))
    assert (part.points.tolist(), part.faces.tolist()) == (POINTS, triangles)
    assert (part.units, part.normals) == ("mm", None)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_normals_and_invalid_points(read_as, encoding):
    points = [[1, 0, 0, 3, 2, 1], [0, 0, 0, np.nan, np.nan, np.nan]]
    part = read_as("ply", ply(encoding, points, names=("nz", "ny", "nx", "z", "y", "x")))
    assert (part.points.tolist(), part.normals.tolist()) == ([[1, 2, 3]], [[0, 0, 1]])
    assert (part.invalid_points, part.faces) == (1, None)


def test_resolution_is_that_of_what_is_stored(read_as):
    assert read_as("ply", ply("binary_little_endian")).resolution == 0
    assert read_as("ply", ply("binary_big_endian", kind="float")).resolution == 2**-14
    written = read_as("ply", ply("ascii", kind="float"))
    assert (written.points.tolist(), written.resolution) == (POINTS, 1e-9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_ascii_as_an_editor_saves_it(read_as, encoding):
    text = ply(points=POINTS * 3, faces=[[0, 1, 2]]).decode().rstrip().replace("\n", "\r\n")
    assert read_as("ply", text.encode(encoding)).points.tolist() == POINTS * 3


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_cut_is_an_error(read_as, encoding):
    content = ply(encoding, faces=[[3, 1, 2], [0, 1, 2, 3]])
    for length in range(1, len(content) - 1, 3):
        with pytest.raises(ReadError) as error:
            read_as("ply", content[:length])
        assert "reader failed" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"solid", "not a PLY file"),
        (ply().replace(b"ascii", b"binary"), "format"),
        (ply().replace(b"double y", b"real y"), "line 6 of the header"),
        (ply(names="xyx"), "line 7 of the header"),
        (ply(names="xyw"), "no vertices with x, y and z"),
        (ply().replace(b"vertex 4", b"vertex 3"), "line 15: the file holds more"),
        (ply().replace(b"0.1 0.0 0.0\n", b"0.1 0.0\n0.0 "), "line 12: this is not a vertex"),
        (ply("binary_big_endian") + bytes(24), "holds more"),
        (ply("binary_big_endian").replace(b"vertex 4", b"vertex 200000000"), "promises 200,000,000"),
        (ply("binary_big_endian").replace(b"vertex 4", b"vertex 99999999999"), "MINZONE_MAX_POINTS"),
        (ply(faces=[[0, 1, 2, 4]]), "a face refers to a vertex"),
        (ply(faces=[[0, 1, 2.5]]), "whole number"),
        (ply(faces=[[0, 1]]), "fewer than three corners"),
    ],
)
def test_damage(read_as, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("ply", content)


THREE_POINTS = "ply\nformat ascii 1.0\nelement vertex 3\n" + "".join(f"property float {a}\n" for a in "xyz")


@pytest.mark.parametrize("declared", ["ambient_red uchar", "string name"])
def test_an_element_that_is_not_needed_may_be_odd(read_as, declared):
    content = f"{THREE_POINTS}element material 1\nproperty {declared}\nend_header\n1 0 0\n0 1 0\n0 0 1\n0\n"
    assert read_as("ply", content).points.tolist() == np.eye(3).tolist()
    assert read_as("ply.gz", gzip.compress(content.encode())).points.tolist() == np.eye(3).tolist()


def test_very_many_properties(read_as):
    more = "".join(f"property float p{n}\n" for n in range(20_000))
    rows = "".join(f"{n} 1 2{' 0' * 20_000}\n" for n in range(3))
    assert read_as("ply", f"{THREE_POINTS}{more}end_header\n{rows}").points[:, 0].tolist() == [0, 1, 2]


@pytest.mark.parametrize("has_faces", [True, False])
def test_a_file_of_many_blocks(read_as, has_faces):
    mesh = trimesh.creation.icosphere(5)
    content = (
        mesh.export(file_type="ply", vertex_normal=True)
        if has_faces
        else trimesh.PointCloud(np.tile(mesh.vertices, (2, 1))).export(file_type="ply")
    )
    part = read_as("ply", content)
    assert np.array_equal(part.points[-len(mesh.vertices) :], mesh.vertices.astype("f4"))
    assert not has_faces or (
        np.array_equal(part.faces, mesh.faces) and np.allclose(part.normals, part.points, atol=0.01)
    )
    for damaged, cause in ((content[:200_000], "cut short"), (content + b"more", "more than its header")):
        with pytest.raises(ReadError, match=cause):
            read_as("ply", damaged)
