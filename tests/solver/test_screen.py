"""Every point counts, however many there are and wherever in the array they stand."""

import numpy as np
import pytest

from minzone.solver.cloud import Cloud
from minzone.solver.screen import Screen
from minzone.solver.work import Work
from tests.shapes import accuracy, directions, fit, known_zone, lobed_ring, noisy_ball, optimised


def test_survey_holds_the_extremes_as_the_centre_wanders():
    rng = np.random.default_rng(0)
    points = noisy_ball(100_003) + 50
    cloud = Cloud.of(points, np.array([[40.0] * 3, [60.0] * 3]))
    work = Work()
    screen, center = Screen(cloud, work), np.zeros(3)
    for stride in 10 ** rng.uniform(-6, -2, 40):
        center = center + stride * directions(rng, 1)[0]
        distances = np.linalg.norm(points - cloud.to_world(center), axis=1)
        assert {distances.argmin(), distances.argmax()} <= set(screen.survey(center).indices.tolist())
    assert 100 * work.done < 30 * len(points)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(("criterion", "expected"), [("mz", 0.02), ("mc", 10.01), ("mi", 9.99)])
def test_a_dozen_contacts_among_many_points_decide(dim, criterion, expected):
    points = known_zone(np.random.default_rng(dim), 150_000, dim, 9.99, 10.01) + 300
    result = fit(points, criterion)
    assert optimised(result) == pytest.approx(expected, abs=accuracy(points, 0.02))
    assert result.certified


@pytest.mark.parametrize("index", [0, 63, 64, 16_384, 31_337, 50_000])
@pytest.mark.parametrize("criterion", ["mz", "mc", "mi", "ls"])
def test_one_stray_point_is_never_missed(index, criterion):
    points = lobed_ring(50_001, amplitude=0.0)
    points[index] *= 0.999 if criterion == "mi" else 1.001
    result = fit(points, criterion)
    distances = np.linalg.norm(points - result.center, axis=1)
    assert (result.inner_radius, result.outer_radius) == pytest.approx(
        (distances.min(), distances.max()), abs=1e-12
    )
    assert index in (result.inner_contacts if criterion == "mi" else result.outer_contacts)


def test_a_few_points_off_a_plane_make_a_sphere():
    points = np.column_stack([lobed_ring(60_000, amplitude=0.0), np.zeros(60_000)])
    points[[12_345, 12_347]] = [[0, 0, 10], [0, 6, -8]]
    for criterion in ("mz", "mi", "ls"):
        assert fit(points, criterion).radius == pytest.approx(10, abs=1e-9)


def test_a_tight_cluster_with_a_few_unsampled_points_is_certified():
    rng = np.random.default_rng(267)
    points = rng.normal([1, 0, 0], 1e-7, (40_000, 3))
    points[1:12:2] = directions(rng, 6) * rng.uniform(0.7, 1.3, (6, 1))
    result = fit(points)
    assert result.certified
    assert result.form == pytest.approx(fit(points[:14]).form, abs=1e-5)
