"""Small point sets invented to break the solver, and their check against the oracle."""

import numpy as np

import minzone
from tests import oracle
from tests.shapes import EPS, directions, fit, rotation


def _patch(rng, count, dim, spread):
    arms = rng.uniform(-spread, spread, (count, dim))
    arms[:, -1] = 1
    return arms / np.linalg.norm(arms, axis=1, keepdims=True)


def _noisy(rng, units, low, high):
    return units * (1 + 10 ** rng.uniform(low, high) * rng.uniform(-1, 1, (len(units), 1)))


def spikes(rng, count, dim):
    points = _noisy(rng, directions(rng, count, dim), -6, -2)
    points[:2] *= 10 ** rng.uniform(-1.5, 1.5, (2, 1))
    return points


def two_patches(rng, count, dim):
    units = _patch(rng, count, dim, 10 ** rng.uniform(-2, -0.3))
    units[::2] = units[::2] @ rotation(rng, dim)
    return _noisy(rng, units, -6, -1.5)


def thin_band(rng, count, dim):
    units = directions(rng, count, dim)
    units[:, -1] *= 10 ** rng.uniform(-3, -0.7)
    return _noisy(rng, units / np.linalg.norm(units, axis=1, keepdims=True), -6, -2)


def shallow(rng, count, dim):
    spread = 10 ** rng.uniform(-3, -0.5)
    return _noisy(rng, _patch(rng, count, dim, spread), 2 * np.log10(spread) - 4, 2 * np.log10(spread) + 0.5)


def lattice(rng, count, dim):
    return rng.integers(-(side := rng.integers(1, 5)), side + 1, (count, dim)).astype(float)


def nudged_lattice(rng, count, dim):
    return lattice(rng, count, dim) + rng.normal(0, 10 ** rng.uniform(-13, -4), (count, dim))


def mirrored(rng, count, dim):
    half = _noisy(rng, directions(rng, count // 2 + 1, dim), -3, -0.2)
    return np.vstack([half, half * rng.permutation([-1, *rng.choice([-1, 1], dim - 1)])])


def two_shells(rng, count, dim):
    units = directions(rng, count // 2 + 1, dim)
    return np.vstack([units, units * rng.uniform(0.2, 0.999)])


def slab(rng, count, dim):
    return rng.uniform(-1, 1, (count, dim)) * 10 ** rng.uniform(-3, 0, dim)


def clusters(rng, count, dim):
    middles = directions(rng, dim + 1, dim)
    return middles[np.arange(count) % (dim + 1)] + rng.normal(0, 10 ** rng.uniform(-7, -1), (count, dim))


def rough(rng, count, dim):
    return _noisy(rng, directions(rng, count, dim), -1, 0)


def nearly_perfect(rng, count, dim):
    return _noisy(rng, directions(rng, count, dim), -17, -9)


KINDS = (
    *(spikes, two_patches, thin_band, shallow, lattice, nudged_lattice),
    *(mirrored, two_shells, slab, clusters, rough, nearly_perfect),
)


def awkward_set(seed):
    """Each kind in turn, in both dimensions; half are turned, moved, and scaled hugely or tinily."""
    rng = np.random.default_rng(seed)
    dim = 2 + seed // len(KINDS) % 2
    while True:
        points = KINDS[seed % len(KINDS)](rng, rng.integers(dim + 2, 18 - 2 * dim), dim)
        if np.linalg.matrix_rank(points - points[0], tol=1e-7) == dim:
            break
    if rng.random() < 0.5:
        moved = points @ rotation(rng, dim) + rng.normal(0, 10 ** rng.uniform(-1, 4), dim)
        points = moved * 10 ** rng.choice([rng.uniform(-9, 9), rng.uniform(-200, 200)])
    return points


def disagreements(points):
    """Every way in which the three extreme fits fall short of brute force."""
    finite, flat = oracle.zone(points)
    found = []
    for criterion, sign, truth in (
        ("mz", 1, min(finite, flat)),
        ("mc", 1, oracle.circumscribed(points)),
        ("mi", -1, oracle.inscribed(points)),
    ):
        rounding = EPS * np.abs(points).max()
        try:
            result = fit(points, criterion)
        except minzone.FitError as error:
            if criterion != "mz" or finite < flat * (1 - 1e-8) - 256 * rounding:
                found.append(f"{criterion}: {error}")
            continue
        value = result.form if criterion == "mz" else result.radius
        rounding = max(rounding, EPS * result.radius)
        checks = {
            "false bound": sign * (result.bound - truth) > 4 * rounding,
            "wrong": abs(value - truth) > 1e-8 * min(finite, flat) + 256 * rounding,
            "not certified": not result.certified,
            "outside the hull": sign < 0
            and oracle.distance_outside_hull(points, result.center) > 16 * rounding,
        }
        found += [
            f"{criterion} {fault}: {truth=} {value=} {result}" for fault, seen in checks.items() if seen
        ]
    return found
