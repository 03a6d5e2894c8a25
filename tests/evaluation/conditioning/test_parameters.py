import numpy as np
import pytest

import minzone
from tests.shapes import lobed_ring, noisy_ball


def profile(angles, deviations):
    return (10 + deviations)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]) + 40


@pytest.mark.parametrize("count", [400, 100_000])
def test_constructed_harmonics_come_back(count):
    angles = np.cumsum(np.random.default_rng(0).uniform(0.4, 2.7, count))
    angles *= 2 * np.pi / angles[-1]
    waves = {2: 0.002, 3: 0.001, 5: 0.004, 17: 0.0005, 60: 0.0003}
    found = minzone.roundness(
        profile(angles, sum(size * np.cos(order * angles + order) for order, size in waves.items()))
    )
    assert [found.harmonics[order] for order in waves] == pytest.approx(list(waves.values()), rel=0.01)
    assert (found.lobes, found.ovality) == (5, pytest.approx(0.002, rel=0.01))


def test_an_arc_has_no_harmonics_and_noise_no_lobes():
    assert minzone.roundness(lobed_ring(share=0.5)).harmonics is None
    angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    assert minzone.roundness(profile(angles, np.random.default_rng(1).normal(0, 0.001, 720))).lobes is None


def test_a_valley_points_into_the_material():
    angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    points = profile(angles, 0.002 * np.cos(2 * angles) + 0.001 * np.cos(4 * angles))
    shaft, bore = minzone.roundness(points), minzone.roundness(points, internal=True)
    assert (shaft.peak, shaft.valley, shaft.rms) == pytest.approx((0.003, 0.0015, 0.0025**0.5 / 1000**0.5))
    assert (bore.peak, bore.valley, bore.kind) == (shaft.valley, shaft.peak, "bore")


@pytest.mark.parametrize("share", [1.0, 0.5, 0.1])
def test_coverage(share):
    assert minzone.sphericity(noisy_ball(9000, share=share)).coverage == pytest.approx(share, abs=0.025)
    assert minzone.roundness(lobed_ring(share=share)).coverage == pytest.approx(share, abs=0.005)


@pytest.mark.parametrize(("stretch", "warns"), [(1.0, True), (1.02, False)])
def test_noise_is_told_from_form(stretch, warns):
    ball = minzone.sphericity(noisy_ball(5000, noise=0.002) * [1, 1, stretch])
    ring = minzone.roundness(
        (lobed_ring(2000, amplitude=0) + np.random.default_rng(2).normal(0, 0.002, (2000, 2))) * [1, stretch]
    )
    for found in (ball, ring):
        assert found.noise == pytest.approx(0.002, rel=0.1)
        assert any("noise alone" in warning for warning in found.warnings) == warns
