"""What holds for every format, on seeded random points."""

import contextlib
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from minzone import ReadError
from minzone.errors import MissingExtraError
from tests.readers import writers

pytestmark = pytest.mark.usefixtures("in_process")


def named(points, prefix=""):
    return dict(zip((prefix + axis for axis in "XYZ"), points.T, strict=True))


WRITERS = {
    "3mf": lambda points: writers.threemf(writers.model_3mf(writers.object_3mf(points))),
    "e57": lambda points: writers.e57(named(points, "cartesian")),
    "glb": lambda points: writers.glb(points.astype("f4")),
    "las": writers.las,
    "laz": lambda points: writers.las(points, compressed=True),
    "npy": writers.npy,
    "off": lambda points: writers.off(points, [[0, 1, 2]]),
    "ascii.pcd": lambda points: writers.pcd(named(points), "ascii"),
    "binary.pcd": lambda points: writers.pcd(named(points)),
    "compressed.pcd": lambda points: writers.pcd(named(points), "binary_compressed"),
    "xlsx": lambda points: writers.xlsx(points=points.tolist()),
}
NATIVE = ("e57", "las", "laz")


def random_points(seed=0, count=30):
    """In steps of 1/1024, which every format holds exactly."""
    return np.random.default_rng(seed).integers(-(2**20), 2**20, (count, 3)) / 1024


@pytest.mark.parametrize("suffix", WRITERS)
def test_points_come_back_exactly_and_in_order(read_as, suffix):
    for seed, count in enumerate([3, 17, 600]):
        points = random_points(seed, count)
        assert_array_equal(read_as(suffix.upper(), WRITERS[suffix](points)).points, points)


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_cut_is_an_error(read_as, suffix):
    content = WRITERS[suffix](random_points())
    # Text that stops within its last number can be a whole file.
    longest = content.rindex(b" ") if suffix in ("off", "ascii.pcd") else len(content) - 1
    for length in np.linspace(1, longest, 25, dtype=int):
        with pytest.raises(ReadError) as error:
            read_as(suffix, content[:length])
        assert "reader failed" not in str(error.value)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning")
@pytest.mark.parametrize("suffix", [suffix for suffix in WRITERS if suffix not in NATIVE])
def test_changed_bytes_are_refused_or_change_no_count(read_as, suffix):
    content, random = WRITERS[suffix](random_points(count=5)), np.random.default_rng(1)
    assert len(read_as(suffix, content).points) == 5, "or else every change would be refused"
    for _ in range(40):
        damaged = bytearray(content)
        damaged[random.integers(len(content))] = random.choice(list(b"019-. \n\0\xff"))
        with contextlib.suppress(ReadError):
            part = read_as(suffix, damaged)
            assert len(part.points) + part.invalid_points == 5


@pytest.mark.parametrize("suffix", WRITERS)
def test_the_limit_on_points(read_as, monkeypatch, suffix):
    monkeypatch.setenv("MINZONE_MAX_POINTS", "29")
    with pytest.raises(ReadError, match="MINZONE_MAX_POINTS"):
        read_as(suffix, WRITERS[suffix](random_points()))


@pytest.mark.parametrize("suffix", ["3mf", "laz", "xlsx"])
def test_the_limit_on_unpacked_size(read_as, monkeypatch, suffix):
    content = WRITERS[suffix](np.ones((500, 3)))
    monkeypatch.setenv("MINZONE_MAX_BYTES", str(len(content)))
    with pytest.raises(ReadError, match="MINZONE_MAX_BYTES"):
        read_as(suffix, content)


@pytest.mark.parametrize(
    ("suffix", "module"), [("e57", "pye57.libe57"), ("las", "laspy"), ("laz", "lazrs"), ("xlsx", "openpyxl")]
)
def test_a_missing_extra_is_named(read_as, monkeypatch, suffix, module):
    content = WRITERS[suffix](random_points())
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=r'part\.\w+: reading .* pip install "minzone\[formats\]"'):
        read_as(suffix, content)


@pytest.mark.parametrize("wrong", ["txt", "ply"])
@pytest.mark.parametrize("suffix", ["3mf", "e57", "glb", "las", "npy", "binary.pcd", "xlsx"])
def test_a_wrong_suffix_is_named(read_as, suffix, wrong):
    with pytest.raises(ReadError, match=rf"suffix .*\.{suffix.removeprefix('binary.')}"):
        read_as(wrong, WRITERS[suffix](random_points()))


@pytest.mark.parametrize(
    ("suffix", "content", "advice"),
    [
        ("npz", writers.zipped({"points.npy": ""}), "save the points as NPY"),
        ("FBX", "Kaydara FBX Binary", "export it as PLY or STL"),
        ("xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as plain XLSX"),
        ("xyz", b"\x1f\x8b\x08", "unpack it"),
        ("dat", bytes(range(256)), "not text"),
    ],
)
def test_other_formats_get_advice(read_as, suffix, content, advice):
    with pytest.raises(ReadError, match=advice):
        read_as(suffix, content)


def test_text_that_an_instrument_calls_xls_is_a_table(read_as):
    assert len(read_as("xls", "x\ty\n1.5\t2\n3\t4\n").points) == 2
