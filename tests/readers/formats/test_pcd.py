import numpy as np
import pytest

from minzone import ReadError
from minzone.readers.formats import lzf
from tests.readers.writers import pcd

COLUMNS = {
    "ring": np.array([1, 2, 3], "u2"),
    "z": np.array([1000.000000001, np.nan, 3]),
    "y": np.array([0.5, 0, 2], "f4"),
    "x": np.array([0.1, 0, 1]),
    "normal_x": np.array([2, 0, 0], "f4"),
    "normal_y": np.array([0, 0, 1], "f4"),
    "normal_z": np.array([0, 0, 0], "f4"),
}
ASCII, BINARY, COMPRESSED = (pcd(COLUMNS, name) for name in ("ascii", "binary", "binary_compressed"))


@pytest.mark.parametrize(
    "content", [ASCII, ASCII.decode().encode("utf-16"), BINARY, BINARY + bytes(4000), COMPRESSED]
)
def test_fields_in_any_order_and_type(read_as, content):
    part = read_as("pcd", content)
    assert part.points.tolist() == [[0.1, 0.5, 1000.000000001], [1, 2, 3]]
    assert (part.normals.tolist(), part.invalid_points) == ([[1, 0, 0], [0, 1, 0]], 1)


def test_resolution(read_as):
    assert read_as("pcd", pcd({axis: np.array([1000], "f4") for axis in "xyz"})).resolution == 2**-14


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ASCII.replace(b"POINTS 3", b"POINTS 2"), "do not give one number"),
        (ASCII.replace(b" x ", b" w "), "no fields x, y and z"),
        (ASCII.replace(b"ring", b"x"), "twice"),
        (ASCII.replace(b"SIZE 2", b"SIZE 3"), "unknown type"),
        (ASCII.replace(b"SIZE 2", b"SIZE"), "not equally long"),
        (ASCII.replace(b"\n3 3.0", b"\n3"), "line 13: a point must have"),
        (ASCII + b"4 1 1 1 0 0 1\n", "promises 3 points, but the file holds 4"),
        (BINARY + b"more", "bytes of points"),
        (BINARY.replace(b" 3\n", b" 200000000\n"), "cut short"),
        (b"1 2 3\n", "line 1 is not part of a PCD header"),
    ],
)
def test_damage(read_as, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("pcd", content)


@pytest.mark.parametrize("unpack", [lzf.unpack, lzf.unpack_by_hand])
def test_lzf_copies(unpack):
    assert unpack(b"\x03abcd\x20\x03\xe0\x01\x00", 17) == b"abcdabc" + b"c" * 10


@pytest.mark.parametrize(
    "packed", [b"\x03abc", b"\x00a\x20\x01", b"\x00a\xe0", b"\x00a\xe0\xff\x00", b"\x00a"]
)
@pytest.mark.parametrize("unpack", [lzf.unpack, lzf.unpack_by_hand])
def test_damaged_lzf(packed, unpack):
    with pytest.raises(ReadError, match="damaged"):
        unpack(packed, 4)
