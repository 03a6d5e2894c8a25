import numpy as np
import pytest
from scipy.optimize import least_squares

import minzone
from tests.marks import long_after
from tests.shapes import directions, fit, lobed_ring, noisy_ball


def by_scipy(points, start):
    def residuals(center):
        distances = np.linalg.norm(points - center, axis=1)
        return distances - distances.mean()

    return least_squares(residuals, start, xtol=1e-15, ftol=1e-15, gtol=1e-15)


def test_all_nist_pairs(reference):
    datasets = sorted(reference.glob("nist-least-squares/*/*.ds"))
    assert len(datasets) == 47
    for path in datasets:
        points, answer = np.loadtxt(path, skiprows=1), np.loadtxt(path.with_suffix(".fit"))
        result = (minzone.fit_sphere if len(answer) == 4 else minzone.fit_circle)(points, "ls")
        assert [*result.center, result.diameter] == pytest.approx([*answer[:3], answer[-1]], abs=1e-8, rel=0)
        if len(answer) == 7:
            assert np.linalg.norm(np.cross(result.normal, answer[3:6])) < 1e-8


@pytest.mark.parametrize(("noise", "share"), [(0.01, 1.0), (0.01, 0.025), (1.5, 0.6)])
def test_large_scans_reach_the_minimum(noise, share):
    points = noisy_ball(40_000, noise=noise, share=share)
    result = fit(points, "ls")
    arms = points - result.center
    distances = np.linalg.norm(arms, axis=1)
    jacobian = np.column_stack([arms / distances[:, None], np.ones(len(arms))])
    correction = np.linalg.lstsq(jacobian, distances - result.radius, rcond=None)[0]
    assert np.abs(correction).max() < 1e-8 * result.form
    assert (result.bound, result.certified, result.steps) == (None, False, 0)


@pytest.mark.parametrize("seed", long_after(2, range(10)))
def test_rough_sets_reach_the_best_of_many_starts(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(9, 2 + seed % 2))
    best = min(2 * by_scipy(points, 2 * start).cost for start in directions(rng, 8, points.shape[1]))
    assert (fit(points, "ls").deviations(points) ** 2).sum() <= best * (1 + 1e-9)


def test_a_point_at_the_centre_of_symmetry_is_not_a_minimum():
    points = np.array([[1, 0], [0, 1], [-1, 0], [0, -1], [0, 0]])
    expected = 2 * by_scipy(points, [0.2, 0.2]).cost
    assert (fit(points, "ls").deviations(points) ** 2).sum() == pytest.approx(expected)


def test_points_that_a_line_fits_best_are_an_error():
    with pytest.raises(minzone.FitError, match="a circle that fits better than a line, if there is one"):
        fit([[-3, 0], [3, 0], [-1, 0], [1, 0], [0, 0.1], [0, -0.1]], "ls")


@pytest.mark.parametrize(
    ("count", "row", "outlier"),
    long_after(2, [(360, 0, (10, 0)), (10_000, 0, (100, 30)), (10_000, 1, (100, 30)), (10_000, 7, (0, 25))]),
)
def test_an_outlier_does_not_lead_to_a_worse_minimum(count, row, outlier):
    points = lobed_ring(count, radius=1.0, amplitude=0.0)
    points[row] = outlier
    best = min(2 * by_scipy(points, start).cost for start in ([0, 0], np.divide(outlier, 2)))
    assert (fit(points, "ls").deviations(points) ** 2).sum() <= best * (1 + 1e-9)
