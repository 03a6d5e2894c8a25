import numpy as np
import pytest

import minzone
from minzone.evaluation.conditioning import gaussian
from tests.marks import long_after
from tests.shapes import directions, even_directions, noisy_ball

PASSED = [(1 / 3, 0.926), (1, 0.5), (2, 0.0625)]
SPACINGS = {
    "as a measuring machine's": lambda rng: rng.uniform(0.4, 2.7, 800),
    "at random": lambda rng: rng.exponential(1, 3000),
    "dense on one side": lambda rng: 1 + 0.9 * np.sin(np.linspace(0, 2 * np.pi, 1200)),
    "very dense": lambda rng: rng.exponential(1, 50_000),
}


def profile(angles, deviations, center=(3.0, -4.0)):
    return center + (10 + deviations)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize("spacing", SPACINGS)
@pytest.mark.parametrize(("ratio", "passed"), PASSED)
def test_transmission_on_uneven_profiles(spacing, ratio, passed):
    steps = np.cumsum(SPACINGS[spacing](np.random.default_rng(0)))
    angles, waves = 2 * np.pi * steps / steps[-1], round(45 * ratio)
    found = minzone.roundness(profile(angles, 0.001 * np.cos(waves * angles)), filter=45)
    assert found.form / 0.002 == pytest.approx(passed, abs=0.01)
    assert found.harmonics[waves] / 0.001 == pytest.approx(passed, abs=0.005)


def test_eccentricity_is_no_wave():
    angles = np.sort(np.random.default_rng(1).uniform(0, 4, 500))
    found = minzone.roundness(profile(angles, np.zeros(500), center=(900, 50)), filter=5)
    assert [*found.center[:2], found.diameter, found.form] == pytest.approx([900, 50, 20, 0], abs=1e-9)


def test_nothing_crosses_a_gap_or_joins_the_ends_of_an_arc():
    angles = np.radians(np.concatenate([np.arange(0, 100, 0.7), np.arange(130, 330, 0.7)]))
    values = np.where(angles < 2, 1.0, -1.0)
    filtered = gaussian.filtered(np.column_stack([np.cos(angles), np.sin(angles)]), values, cutoff=15)
    assert filtered == pytest.approx(values, abs=1e-6)


def test_noise_is_filtered_to_the_very_end_of_an_arc():
    angles = np.radians(np.arange(0, 200, 1.0))
    spike = (angles == 0).astype(float)
    filtered = gaussian.filtered(np.column_stack([np.cos(angles), np.sin(angles)]), spike, cutoff=15)
    assert filtered[0] == pytest.approx(
        1 / np.exp(-((angles / gaussian.sigma_for(15)) ** 2) / 2).sum(), rel=0.1
    )


@pytest.mark.parametrize("most_pairs", [0, 10**9])
@pytest.mark.parametrize(("ratio", "passed"), long_after(1, PASSED))
def test_transmission_on_a_sphere(monkeypatch, most_pairs, ratio, passed):
    monkeypatch.setattr(gaussian, "_MOST_PAIRS", most_pairs)
    units = even_directions(20_000)[:, [2, 0, 1]]  # the spiral is uneven at its poles, so keep those aside
    wave = np.cos(30 * ratio * np.arcsin(units[:, 0]))
    near_equator = np.abs(units[:, 0]) < 0.3
    filtered = gaussian.filtered(units, wave, cutoff=30)
    assert filtered[near_equator] == pytest.approx(passed * wave[near_equator], abs=0.01)


@pytest.mark.long
def test_denser_scanning_does_not_make_a_good_ball_worse():
    sparse, dense = (minzone.sphericity(noisy_ball(count), filter=15).form for count in (4000, 60_000))
    assert dense < sparse < minzone.sphericity(noisy_ball(4000)).form / 2


@pytest.mark.long
def test_a_dense_patch_does_not_outweigh_the_rest_of_a_sphere():
    even = even_directions(4000)
    extra = directions(np.random.default_rng(2), 40_000)
    units = np.vstack([even, extra[extra[:, 2] > 0]])
    filtered = gaussian.filtered(units, units[:, 2], cutoff=15)
    assert np.abs(filtered - units[:, 2]).max() < 0.6 * gaussian.sigma_for(15)


@pytest.mark.parametrize(("count", "warns"), [(300, True), (350, False)])
def test_too_few_points_an_undulation(count, warns):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    warnings = minzone.roundness(profile(angles, 0.01 * np.cos(3 * angles)), filter=50).warnings
    assert any("points an undulation" in warning for warning in warnings) == warns


def test_points_that_are_too_uneven_are_warned_of():
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 800)
    assert (
        "short waves leak"
        in minzone.roundness(profile(angles, 0.01 * np.cos(3 * angles)), filter=50).warnings[0]
    )
