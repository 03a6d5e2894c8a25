import numpy as np
import pytest

import minzone
from tests.shapes import lobed_ring

OVAL = lobed_ring(36, 2.5, lobes=2, amplitude=0.5)  # a zone of 1, a least-squares diameter of 5


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ({}, None),
        ({"tolerance": 1}, "pass"),
        ({"tolerance": 0.999}, "fail"),
        ({"tolerance": 1.25, "uncertainty": 0.25}, "pass"),
        ({"tolerance": 1.24, "uncertainty": 0.25}, "undecided"),
        ({"tolerance": 0.75, "uncertainty": 0.25}, "undecided"),
        ({"tolerance": 0.74, "uncertainty": 0.25}, "fail"),
        ({"diameter": (4.9, 5.1)}, "pass"),
        ({"diameter": (4.9, 5.1), "size": "mc"}, "fail"),
        ({"diameter": (4.9, 5.5), "uncertainty": 0.2}, "undecided"),
        ({"diameter": (5.3, 5.9), "uncertainty": 0.2}, "fail"),
        ({"diameter": (5.3, 5.9), "tolerance": 2}, "fail"),
        ({"diameter": ("4900um", "5.1mm"), "tolerance": "0.04in", "units": "mm"}, "pass"),
    ],
)
def test_decision_rules(limits, verdict):
    assert minzone.roundness(OVAL, **limits).verdict == verdict


def test_four_points_that_are_far_from_round_do_not_settle_a_size():
    found = minzone.roundness(OVAL[::9], diameter=(4.9, 5.1))
    assert (found.diameter, found.verdict) == (pytest.approx(5), "undecided")


@pytest.mark.parametrize(("share", "verdict"), [(1e-3, "fail"), (0.999, "undecided"), (1.001, "pass")])
def test_an_unproved_zone_fails_only_if_its_bound_does(monkeypatch, share, verdict):
    monkeypatch.setattr("minzone.solver.work.LIMIT", 0)
    points = np.random.default_rng(4).normal(size=(14, 3))
    assert minzone.sphericity(points, tolerance=share * minzone.sphericity(points).form).verdict == verdict
