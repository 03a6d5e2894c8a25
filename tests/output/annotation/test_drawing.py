import numpy as np
import pytest

import minzone
from minzone.geometry.directions import spiral
from minzone.output.annotation import draw
from minzone.output.annotation.colors import RAMP
from tests import scenes
from tests.shapes import in_space, lobed_ring


def radii(points):
    return np.hypot(points[:, 0], points[:, 1])


def test_colours_diverge_and_unused_points_are_grey():
    drawing = draw(minzone.roundness(lobed_ring(), mask=np.arange(1, 360)))
    unused, high, zero, low = drawing.part.colors[[0, 120, 30, 60]].astype(int)
    assert np.ptp(unused) == 0
    assert high[0] > 3 * high[2]
    assert low[2] > 3 * low[0]
    assert zero.min() > 180
    assert np.ptp(zero) > 30


@pytest.mark.parametrize(("magnify", "factor"), [(1, 1), (50, 50), ("auto", 100)])
def test_magnifying_moves_the_part_the_zone_and_the_contacts_alike(magnify, factor):
    points = in_space(lobed_ring(), 7)
    drawing = draw(minzone.roundness(points), magnify=magnify)
    inner, outer, axis = drawing.lines
    assert radii(drawing.part.points) - 10 == pytest.approx(factor * (radii(points) - 10), abs=1e-9)
    assert radii(inner.points) == pytest.approx(10 - 0.01 * factor)
    assert radii(outer.points) == pytest.approx(10 + 0.01 * factor)
    assert drawing.contacts[1].points.reshape(3, -1, 3).mean(axis=1) == pytest.approx(
        drawing.part.points[::120]
    )
    assert radii(axis.points) == pytest.approx(0, abs=1e-9)


def test_each_section_is_magnified_about_its_own_fit(samples):
    found = minzone.roundness(samples / "lobed_bore.stl")
    assert radii(draw(found, magnify=100).part.points) - 10 == pytest.approx(100 * found.deviations, abs=1e-5)


def test_several_features_share_one_drawing():
    found = minzone.sphericity(scenes.two_balls(5000), all=True)
    assert len(found) == 2
    assert np.isfinite(draw(found).deviations).sum() == sum(ball.points_used for ball in found)


def test_another_object_is_refused():
    with pytest.raises(minzone.OptionError, match="inspect the object that you annotate"):
        draw(minzone.roundness(lobed_ring()), geometry=lobed_ring()[::-1])


@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_one_outlier_does_not_take_the_colours_from_the_rest(factor):
    points = spiral(3000) * [10, 10, 10.01]
    clean = draw(minzone.sphericity(points, criterion="ls"))
    points[700] *= factor
    drawing = draw(found := minzone.sphericity(points))
    assert drawing.scale.is_clipped
    assert np.corrcoef(drawing.part.colors[:, 2], clean.part.colors[:, 2])[0, 1] > 0.95
    assert drawing.part.colors[700].tolist() == RAMP[0 if factor < 1 else -1].tolist()
    assert np.array_equal(drawing.deviations, found.deviations)
