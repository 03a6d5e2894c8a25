import numpy as np
import pytest

from minzone.readers.formats.polygons import triangulate


def assert_covered_once(outline, rotation):
    """Triangles that all turn the polygon's way and add up to its area can neither overlap nor stick out."""
    x, y = outline.T
    area = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    points = np.column_stack([outline, np.zeros(len(outline))]) @ rotation.T + 100
    triangles = triangulate(points, np.array([len(outline)]), np.arange(len(outline)))
    a, b, c = (x + 1j * y)[triangles].T
    areas = (np.conj(b - a) * (c - a)).imag / 2
    assert len(triangles) == len(outline) - 2
    assert np.abs(areas).sum() == pytest.approx(abs(area))


@pytest.mark.parametrize("seed", range(30))
def test_stars_in_any_plane(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(4, 25)
    angles = (np.arange(count) + rng.uniform(0, 0.9, count)) * 2 * np.pi / count
    outline = rng.uniform(0.1, 1, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    assert_covered_once(outline, np.linalg.qr(rng.normal(size=(3, 3)))[0])


@pytest.mark.parametrize(
    "outline",
    [
        [(0, 0), (2, 1), (0, 2), (1, 1)],
        [(0, 0), (1, 0), (2, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)],
        [(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)],
    ],
    ids=["dart", "channel", "keyhole"],
)
def test_from_every_corner_and_both_ways_round(outline):
    for start in range(len(outline)):
        for step in (1, -1):
            assert_covered_once(np.roll(np.array(outline, dtype=float), start, axis=0)[::step], np.eye(3))
