"""Small point sets invented to break the cylinder and the plane, and their check against many starts."""

import warnings

import numpy as np

import minzone
from tests import many_starts
from tests.shapes import EPS, rotation


def wall(rng, turns, heights, roughness):
    radii = 1 + roughness * rng.uniform(-1, 1, len(turns))
    return np.column_stack([radii * np.cos(turns), radii * np.sin(turns), heights])


def _scattered(rng, count, length, arc, roughness):
    return wall(rng, rng.uniform(0, arc, count), rng.uniform(0, length, count), roughness)


def _between(rng, low, high):
    return 10 ** rng.uniform(low, high)


def bore(rng, count):
    return _scattered(rng, count, _between(rng, -0.3, 0.7), 2 * np.pi, _between(rng, -6, -2))


def rough(rng, count):
    return _scattered(rng, count, _between(rng, -0.3, 0.7), 2 * np.pi, _between(rng, -1.7, -0.5))


def arc(rng, count):
    angle = _between(rng, -1.3, 0.4)
    return _scattered(rng, count, angle * _between(rng, -0.5, 1), angle, angle**2 * _between(rng, -5, -1.5))


def short_ring(rng, count):
    length = _between(rng, -2.3, -0.7)
    return _scattered(rng, count, length, 2 * np.pi, length * _between(rng, -4, -0.7))


def long_rod(rng, count):
    return _scattered(rng, count, _between(rng, 1, 3), 2 * np.pi, _between(rng, -6, -1.5))


def two_rows(rng, count):
    each = count // 2
    turns = np.tile(np.arange(each) * 2 * np.pi / each, 2) + np.repeat(
        [0, rng.choice([0, rng.random()])], each
    )
    return wall(rng, turns, np.repeat([0, _between(rng, -1, 1)], each), _between(rng, -6, -2))


def helix(rng, count):
    along = np.linspace(0, 1, count)
    return wall(rng, along * rng.uniform(4, 20), along * _between(rng, -0.5, 1), _between(rng, -6, -2))


def cone_or_barrel(rng, count):
    points = bore(rng, count)
    heights = points[:, 2:] / points[:, 2].max() - 0.5
    points[:, :2] *= 1 + _between(rng, -4, -0.5) * heights ** rng.integers(1, 3)
    return points


def spiked(rng, count):
    points = bore(rng, count)
    points[0, :2] *= _between(rng, -1, 0.7)
    return points


def nearly_perfect(rng, count):
    return _scattered(rng, count, _between(rng, -1, 1.5), rng.uniform(1, 7), _between(rng, -17, -9))


def lattice(rng, count):
    return rng.integers(-2, 3, (count, 3)) + rng.normal(size=(count, 3)) * rng.choice(
        [0, _between(rng, -12, -3)]
    )


def slab(rng, count):
    return rng.uniform(-1, 1, (count, 3)) * _between(rng, -1.5, 0) ** rng.random(3)


KINDS = (
    bore,
    rough,
    arc,
    short_ring,
    long_rod,
    two_rows,
    helix,
    cone_or_barrel,
    spiked,
    nearly_perfect,
    lattice,
    slab,
)


def _posed(rng, points):
    if rng.random() < 0.3:
        return points
    moved = points @ rotation(rng) + rng.normal(0, _between(rng, -1, 3), 3)
    return moved * 10 ** rng.choice([rng.uniform(-6, 6), rng.uniform(-100, 100)])


def awkward_wall(seed):
    rng = np.random.default_rng(seed)
    return _posed(rng, KINDS[seed % len(KINDS)](rng, int(_between(rng, 0.8, 1.6))))


def awkward_face(seed):
    rng = np.random.default_rng(seed)
    points = KINDS[seed % len(KINDS)](rng, rng.integers(6, 15))
    return _posed(
        rng, points * [1, _between(rng, -3, 0), _between(rng, -9, 0)] if rng.random() < 0.7 else points
    )


def disagreements(points, criterion="mz"):
    """Every way in which a cylinder falls short. A refusal and a missing proof are listed too."""
    rng, size = np.random.default_rng(0), np.abs(points).max()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", minzone.UncertifiedWarning)
            result = minzone.fit_cylinder(points, criterion)
        squares = result if criterion == "mz" else minzone.fit_cylinder(points, "ls")
    except minzone.FitError as error:
        return [f"refused: {error}"]
    about, radius = (squares.center / size, squares.axis), result.radius / size
    if criterion == "mz":
        found, radius = many_starts.thinnest_cylinder(points / size, rng, hint=about)
    else:
        found = many_starts.best_envelope(points / size, criterion, about, result.cone, rng)
    radii = many_starts.radii(points / size, result.center / size, result.axis)
    value = {"mz": np.ptp(radii), "mc": radii.max(), "mi": radii.min()}[criterion]
    rounding, sign = EPS * max(1, radius, result.radius / size), -1 if criterion == "mi" else 1
    checks = {
        "false bound": sign * (result.bound / size - found) > 8 * rounding,
        "not as reported": abs(value - (result.form if criterion == "mz" else result.radius) / size)
        > 32 * rounding,
        "beaten": result.certified and sign * (value - found) > 1e-8 * np.ptp(radii) + 256 * rounding,
        "outside its cone": criterion != "mz"
        and np.linalg.norm(np.cross(result.axis, about[1])) > np.sin(np.radians(result.cone)) * (1 + 1e-9),
        "not proved": not result.certified,
    }
    return [
        f"{fault}: {found=} {value=} bound={result.bound / size}" for fault, seen in checks.items() if seen
    ]


def plane_disagreements(points):
    result, truth, rounding = (
        minzone.fit_plane(points),
        many_starts.thinnest_plane(points),
        EPS * np.abs(points).max(),
    )
    checks = {
        "false bound": result.bound > truth + 8 * rounding,
        "wrong": abs(result.form - truth) > 1e-8 * truth + 256 * rounding,
        "not as reported": abs(np.ptp(result.deviations(points)) - result.form) > 32 * rounding,
        "not proved": not result.certified,
    }
    return [f"{fault}: {truth=} {result}" for fault, seen in checks.items() if seen]
