import numpy as np
import pytest
from scipy.interpolate import BSpline

from minzone.geometry.splines import basis_at


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_values_and_slopes_are_those_of_scipy(degree):
    rng = np.random.default_rng(degree)
    knots = np.pad(np.sort(rng.uniform(0, 9, 8)), degree, mode="edge")
    places, terms = np.append(rng.uniform(knots[0], knots[-1], 50), knots), rng.normal(size=7 + degree)
    first, values, slopes = basis_at(places, knots, degree)
    own, spline = terms[first + np.arange(degree + 1)[:, None]], BSpline(knots, terms, degree)
    assert (own * values).sum(axis=0) == pytest.approx(spline(places))
    assert (own * slopes).sum(axis=0) == pytest.approx(spline(places, 1))
