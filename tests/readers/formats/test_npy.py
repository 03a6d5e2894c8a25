import numpy as np
import pytest
from numpy.testing import assert_array_equal

from minzone import ReadError
from tests.readers.writers import npy

POINTS = np.random.default_rng(0).normal(size=(12, 3))
NORMALS = POINTS / np.linalg.norm(POINTS, axis=1, keepdims=True)


@pytest.mark.parametrize(
    "array",
    [
        np.asfortranarray(POINTS.astype(">f8")),
        POINTS.reshape(3, 4, 3),
        np.column_stack([POINTS, np.ones(12)]),
        np.rec.fromarrays([np.arange(12), *POINTS.T[::-1]], names="id,Z,Y,X"),
    ],
)
def test_layouts(read_as, array):
    part = read_as("npy", npy(array))
    assert_array_equal(part.points, POINTS)
    assert part.resolution == 0


def test_a_flat_profile_in_float32(read_as):
    part = read_as("npy", npy(np.array([[1000, 0.5], [np.nan, np.nan], [2, 1], [3, 7]], "f4")))
    assert part.points.tolist() == [[1000, 0.5, 0], [2, 1, 0], [3, 7, 0]]
    assert (part.resolution, part.invalid_points) == (2**-14, 1)


def test_normals(read_as):
    columns = np.hstack([POINTS, NORMALS])
    for array in (columns, np.rec.fromarrays(columns.T, names="x,y,z,nx,ny,nz")):
        assert read_as("npy", npy(array)).normals == pytest.approx(NORMALS)


def test_point_numbers_need_columns(read_as):
    content = npy(np.column_stack([np.arange(12), POINTS]))
    with pytest.raises(ReadError, match="--columns 2,3,4"):
        read_as("npy", content)
    assert_array_equal(read_as("npy", content, columns="2,3,4").points, POINTS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(POINTS.T), "a row for each point"),
        (npy(POINTS.ravel()), "shape"),
        (npy(POINTS + 1j), "not real numbers"),
        (npy(POINTS.astype(object)), "Python objects"),
        (npy(np.rec.fromarrays(POINTS.T, names="x,y,height")), "none is named z"),
        (npy(POINTS) * 2, "several arrays"),
    ],
)
def test_refusals(read_as, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("npy", content)
