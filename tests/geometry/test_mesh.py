import numpy as np
import pytest

from minzone.geometry import mesh


def merged_with_a_dict(points):
    number_of, first_index, inverse = {}, [], []
    for row, point in enumerate(map(tuple, points.tolist())):
        if point not in number_of:
            number_of[point] = len(first_index)
            first_index.append(row)
        inverse.append(number_of[point])
    return [first_index, inverse]


def merged(points):
    return [indices.tolist() for indices in mesh.merge_vertices(points)]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("count", [0, 1, 2, 64, 40_000])
def test_agrees_with_a_dictionary(dtype, count):
    rng = np.random.default_rng(count)
    points = (rng.integers(-9, 9, (count, 3)) * rng.choice([-1.0, 1.0], (count, 3))).astype(dtype)
    assert merged(points) == merged_with_a_dict(points)


def test_points_one_bit_apart_stay_apart():
    assert merged(np.array([[1.0, 0, 0], [np.nextafter(1, 2), 0, 0], [1, -0.0, 0]])) == [[0, 1], [0, 1, 0]]


def test_is_exact_when_every_hash_collides(monkeypatch):
    monkeypatch.setattr(mesh, "_hash_rows", lambda bits: np.zeros(len(bits), dtype=np.uint64))
    points = np.random.default_rng(0).integers(-2, 2, (500, 3)).astype(float)
    assert merged(points) == merged_with_a_dict(points)


def test_takes_any_memory_order():
    points = np.random.default_rng(0).integers(0, 3, (6, 200)).astype(float).T[:, ::2]
    assert merged(points) == merged_with_a_dict(points)
