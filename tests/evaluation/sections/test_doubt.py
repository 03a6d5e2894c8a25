"""A pit by a scan's edge is doubtful, and no way of cutting the part may lose it."""

import numpy as np
import pytest

import minzone
from tests import scenes
from tests.marks import long_after

DEPTH, PIT = 0.3, np.array([9.96, 0.9, 0])


def half(outline):
    """A mesh of (radius, height) rows, turned half way round z, with a pit 5° from its edge."""
    turns, (radii, heights) = np.linspace(0, np.pi, 105), np.transpose(outline)
    points = np.column_stack(
        [np.outer(radii, np.cos(turns)).ravel(), np.outer(radii, np.sin(turns)).ravel(), heights.repeat(105)]
    )
    points[:, :2] *= 1 - DEPTH / 10 * np.exp(-((points - PIT) ** 2).sum(axis=1, keepdims=True) / 0.45**2)
    corners = np.arange(len(points)).reshape(-1, 105)[:-1, :-1].reshape(-1, 1)
    faces = np.vstack([corners + np.array(steps) for steps in ((0, 1, 106), (0, 106, 105))])
    return minzone.Part(scenes.as_saved(np.random.default_rng(0).normal(points, 0.0005)), faces)


SHAFT = [(10, height) for height in np.linspace(-6, 6, 41)]
BALL = [(10 * np.cos(angle), 10 * np.sin(angle)) for angle in np.linspace(-1.2, 1.2, 81)]


@pytest.mark.parametrize(
    ("inspect", "outline", "options"),
    long_after(
        1,
        [
            (minzone.roundness, SHAFT, {"surface": True}),
            (minzone.cylindricity, SHAFT, {"surface": True}),
            (minzone.sphericity, BALL, {"surface": True}),
            (minzone.roundness, BALL, {"surface": True, "axis": (0, 0, 1)}),
            (minzone.roundness, BALL, {"axis": (0, 0, 1)}),
        ],
    ),
    ids=["roundness", "cylindricity", "sphericity", "cuts through a ball", "slabs of a ball"],
)
def test_a_pit_by_the_edge_does_not_pass(inspect, outline, options):
    found = inspect(half(outline), near=(0, 10, 0), tolerance=0.05, **options)
    assert found.form < 0.05, "without its doubtful points it would pass"
    assert (found.verdict, found.form_at_most) == ("undecided", pytest.approx(DEPTH, rel=0.15))
