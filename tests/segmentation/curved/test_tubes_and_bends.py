"""Tubes that are scanned sparsely, that round off into a floor, or that bend."""

import numpy as np
import pytest

import minzone


def revolved(outline, count, noise, seed):
    """Points at random on the surface that an outline of (radius, height) sweeps about z."""
    rng, outline = np.random.default_rng(seed), np.asarray(outline, dtype=float)
    steps = np.diff(outline, axis=0)
    areas = np.hypot(*steps.T) * (outline[1:, 0] + outline[:-1, 0])
    pieces, turns = rng.choice(len(steps), count, p=areas / areas.sum()), rng.uniform(0, 2 * np.pi, count)
    radii, heights = (outline[pieces] + rng.random((count, 1)) * steps[pieces]).T
    points = np.column_stack([radii * np.cos(turns), radii * np.sin(turns), heights])
    return points + rng.normal(0, noise, points.shape)


def bush(seed):
    return revolved([(12, 0), (14.5, 0), (14.5, 12), (12, 12), (12, 0)], 1800, 0.001, seed)


def cup(radius, thickness, fillet):
    turns = np.linspace(0, np.pi / 2, 20)
    arc = np.column_stack([np.sin(turns), -np.cos(turns)])
    outer, inner = ((radius - fillet, fillet) + size * arc for size in (fillet, fillet - thickness))
    return [(0, 0), *outer, (radius, 50), (radius - thickness, 50), *inner[::-1], (0, thickness)]


def elbow(radius, bend, degrees, leg):
    """The mesh of a pipe's outside: a leg, a bend of this radius about z, and another leg."""
    turns, around = np.radians(np.linspace(0, degrees, 13)), np.arange(40) * np.pi / 20
    outward = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    rings = outward[:, None] * (bend + radius * np.cos(around))[:, None]
    rings[:, :, 2] = radius * np.sin(around)
    along = leg * np.cross([0, 0, 1], outward)
    rings = np.concatenate([rings[:1] - along[0], rings, rings[-1:] + along[-1]])
    here = np.arange(40 * (len(rings) - 1))
    beside = here - here % 40 + (here + 1) % 40
    faces = np.hstack([[here, beside, beside + 40], [here, beside + 40, here + 40]]).T
    return rings.reshape(-1, 3), faces


def by_size(source):
    return sorted(minzone.roundness(source, all=True), key=lambda one: one.diameter)


def test_both_surfaces_of_a_sparse_bush_are_found():
    found = by_size(bush(0))
    assert [one.diameter for one in found] == pytest.approx([24, 29], abs=0.01)
    assert max(one.form_at_most for one in found) < 0.01


def test_a_pit_in_a_sparse_bore_does_not_pass_for_the_outside():
    points = bush(1)
    is_pit = np.linalg.norm(points - (12, 0, 6), axis=1) < 2
    points[is_pit, 0] += 2
    assert by_size(points)[0].form_at_most > 1.9


@pytest.mark.long
@pytest.mark.parametrize(("thickness", "fillet"), [(1.2, 12), (1.0, 16)])
def test_the_surfaces_of_a_cup_stay_apart_in_its_rounded_floor(thickness, fillet):
    found = by_size(revolved(cup(30, thickness, fillet), 9000, 0.05, 2))
    assert [one.diameter for one in found] == pytest.approx([60 - 2 * thickness, 60], abs=0.1)
    assert max(one.form_at_most for one in found) < 0.5


@pytest.mark.long
def test_an_elbow_has_a_wall_on_each_leg_and_none_in_its_bend():
    found = by_size(minzone.Part(*elbow(8, 12, 75, 20)))
    assert [one.diameter for one in found] == pytest.approx([16, 16], abs=1e-6)
    assert max(one.form_at_most for one in found) < 1e-6


@pytest.mark.long
def test_an_oval_leg_is_still_judged():
    points, faces = elbow(8, 12, 75, 20)
    points[:40, 2] *= 1.02
    forms = sorted(one.form for one in by_size(minzone.Part(points, faces)))
    assert forms == pytest.approx([0, 0.16], abs=0.01)
