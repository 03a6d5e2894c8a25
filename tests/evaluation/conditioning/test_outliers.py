import numpy as np
import pytest

import minzone
from tests.shapes import even_directions, in_space, lobed_ring, noisy_ball


@pytest.mark.filterwarnings("ignore::minzone.UncertifiedWarning")
@pytest.mark.parametrize(("count", "warns"), [(3, False), (100, True), (900, True)])
def test_outliers_cannot_drag_the_fit_that_judges_them(monkeypatch, count, warns):
    monkeypatch.setattr(
        "minzone.solver.work.LIMIT", 100_000
    )  # the zone with the outliers in is not the point
    points = even_directions(3000) * np.random.default_rng(0).uniform(9.99, 10.01, (3000, 1))
    strays = np.arange(count) * 3
    points[strays] = np.random.default_rng(1).normal(40, 1, (count, 3))
    found = minzone.sphericity(points, outliers=4)
    assert (found.outliers.count, found.outliers.indices.tolist()) == (count, strays.tolist())
    assert found.outliers.form_without == found.form == pytest.approx(0.02, rel=0.01)
    assert found.outliers.form_with == pytest.approx(minzone.fit_sphere(points).form, rel=1e-6)
    assert np.flatnonzero(np.isnan(found.deviations)).tolist() == strays.tolist()
    assert any("dropped as outliers" in warning for warning in found.warnings) == warns


def test_k_counts_standard_deviations():
    found = minzone.sphericity(noisy_ball(40_000), outliers=2)
    assert found.outliers.count / 40_000 == pytest.approx(0.0455, abs=0.004)


def test_a_stray_point_does_not_tilt_a_profile():
    points = in_space(lobed_ring())
    points[7] += [3, 0, 4]
    found = minzone.roundness(points, outliers=4)
    assert (found.outliers.indices.tolist(), found.form) == ([7], pytest.approx(0.02, abs=1e-9))


@pytest.mark.parametrize(
    "points", [lobed_ring(amplitude=0), lobed_ring(12), lobed_ring(amplitude=0).astype("f4")]
)
def test_rounding_and_real_form_are_no_outliers(points):
    assert minzone.roundness(points, outliers=3).outliers.count == 0


def test_structured_light_loses_its_lone_outliers_and_keeps_its_streaks(reference):
    """Its smooth deviation is about ±2. One unbroken streak of points rises from there to over 30."""
    found = minzone.sphericity(path := reference / "structured-light-ball/result_ball.ply", outliers=4)
    heights = np.linalg.norm(minzone.read(path).points - found.fits["ls"].center, axis=1)
    heights -= found.fits["ls"].radius
    assert found.outliers.form_with > 30
    assert not np.isnan(found.deviations[(heights > 20) & (heights < 30)]).any()
    assert np.abs(heights[found.outliers.indices]).min() > 2
    assert 0 < found.outliers.count < 0.02 * found.points_read
    assert found.rms > 0.7
