import struct

import numpy as np
import pytest
import trimesh

from minzone import ReadError

FACETS = [[[5, 0, 0], [0, 1.5, 0], [0, 0, 0]], [[-0.0, 0, 0], [0, 1.5, 0], [0, 0, -2]]]


def binary(facets=FACETS, title=b"solid part"):
    records = (struct.pack("<12fH", 0, 0, 0, *np.ravel(facet), 0) for facet in facets)
    return struct.pack("<80sI", title, len(facets)) + b"".join(records)


def text(facets=FACETS):
    loops = ("".join("  vertex {} {} {}\n".format(*corner) for corner in facet) for facet in facets)
    body = "".join(f"facet normal 0 0 0\n outer loop\n{loop} endloop\nendfacet\n" for loop in loops)
    return f"solid part\n{body}endsolid\n"


@pytest.mark.parametrize(
    "content",
    [
        binary(),
        binary(title=b""),
        text(),
        text().upper(),
        text().replace(".", ","),
        text().encode("utf-16"),
        text(FACETS[:1]) + text(FACETS[1:]),
    ],
)
def test_vertices_count_once_in_order_of_appearance(read_as, content):
    part = read_as("stl", content)
    assert part.points.tolist() == [[5, 0, 0], [0, 1.5, 0], [0, 0, 0], [0, 0, -2]]
    assert part.faces.tolist() == [[0, 1, 2], [2, 1, 3]]


def test_resolution(read_as):
    assert (read_as("stl", binary()).resolution, read_as("stl", text()).resolution) == (2**-21, 0.1)


@pytest.mark.parametrize("content", [binary(), text().rstrip()])
def test_every_cut_is_an_error(read_as, content):
    for length in range(1, len(content), 2):
        with pytest.raises(ReadError) as error:
            read_as("stl", content[:length])
        assert "reader failed" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (binary()[:-1], "promises 2 facets, but the file holds 1"),
        (binary() + b"junk" * 20, "promises 2 facets, but the file holds 3"),
        (binary([]), "no valid points"),
        (binary([np.full((3, 3), np.nan)]), "NaN"),
        (text([FACETS[0][:2]]), "line 6: a facet must have three vertices"),
        (text().replace("5 0 0", "5 0"), "line 4: a vertex must have three"),
        (text().replace("5 0 0", "5 O 0"), "line 4: expected numbers"),
        (text().replace(" endloop\n", ""), "line 7: expected vertex or endloop"),
    ],
)
def test_damage(read_as, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("stl", content)


@pytest.mark.parametrize("padding", [0, 7, 200])
@pytest.mark.parametrize("count", [0, 30, 80, 99])
def test_a_wrong_count_or_padding(read_as, count, padding):
    content = trimesh.creation.icosphere(1, 10).export(file_type="stl")
    part = read_as("stl", content[:80] + count.to_bytes(4, "little") + content[84:] + bytes(padding))
    assert (len(part.points), len(part.faces), len(part.notes)) == (42, 80, count != 80)
    assert np.linalg.norm(part.points, axis=1) == pytest.approx(10)
