"""Cylinders by SLSQP from many starts, and planes by trying every normal. Nothing here comes from minzone."""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import ConvexHull


def radii(points, point, direction):
    """In extended precision, where the machine has it."""
    direction = np.asarray(direction, dtype=np.longdouble)
    arms = np.cross(np.asarray(points, dtype=np.longdouble) - point, direction)
    return np.sqrt((arms**2).sum(axis=1) / (direction @ direction)).astype(float)


def _basis(direction):
    return np.linalg.svd(np.reshape(direction, (1, 3)))[2][1:]


def _circle(points, direction):
    """The point of Kasa's circle in the view along a direction."""
    across = _basis(direction)
    flat = points @ across.T
    terms = np.linalg.lstsq(
        np.column_stack([2 * flat, np.ones(len(flat))]), (flat**2).sum(axis=1), rcond=None
    )[0]
    return terms[:2] @ across


def _descended(points, point, direction, sides, steepest=None, start=(0, 0, 0, 0)):
    """The axis that SLSQP reaches. `sides` has 1 to lower the outer radius, and -1 to raise the inner."""
    across, sides = _basis(direction), np.array(sides)
    span = np.ptp(radii(points, point, direction)) + 1e-9

    def axis(x):
        return point + span * x[:2] @ across, direction + span * x[2:4] @ across

    def gaps(x):
        at, along = axis(x)
        arms = points - at
        heights = arms @ along / (along @ along)
        arms = arms - np.outer(heights, along)
        distances = np.linalg.norm(arms, axis=1)
        normals = arms @ across.T / np.maximum(distances, 1e-300)[:, None]
        rates = np.hstack([normals, normals * heights[:, None]])
        values = [x[4 + k] - side * distances / span for k, side in enumerate(sides)]
        slopes = [
            np.hstack([side * rates, np.tile(np.eye(len(sides))[k], (len(points), 1))])
            for k, side in enumerate(sides)
        ]
        return np.concatenate(values), np.vstack(slopes)

    rules = [{"type": "ineq", "fun": lambda x: gaps(x)[0], "jac": lambda x: gaps(x)[1]}]
    if steepest:
        rules.append({"type": "ineq", "fun": lambda x: steepest / span - np.hypot(*x[2:4])})
    x = np.append(np.divide(start, span), np.zeros(len(sides)))
    x[4:] = -gaps(x)[0].reshape(len(sides), -1).min(axis=1)
    cost = np.append(np.zeros(4), np.ones(len(sides)))
    x = minimize(
        lambda x: cost @ x,
        x,
        jac=lambda x: cost,
        constraints=rules,
        method="SLSQP",
        options={"ftol": 1e-13, "maxiter": 80},
    ).x
    x[2:4] /= max(np.hypot(*x[2:4]) * span / (steepest or np.inf), 1)
    return axis(x)


def _normalised(points):
    middle = points.mean(axis=0)
    size = np.abs(points - middle).max()
    return (points - middle) / size, middle, size


def thinnest_cylinder(points, rng, starts=12, hint=None):
    """The thinnest zone that is found, and its radius. `hint` is one more start: a point and a direction."""
    points, middle, size = _normalised(points)
    directions = np.vstack([np.linalg.svd(points)[2], rng.normal(size=(20 * starts, 3))])
    axes = [(_circle(points, one), one / np.linalg.norm(one)) for one in directions]
    best = np.argsort([np.ptp(radii(points, *axis)) for axis in axes[3:]])[: starts // 2] + 3
    axes = [*axes[: starts // 2 + 3], *(axes[number] for number in best)]
    if hint is not None:
        axes.append(((hint[0] - middle) / size, hint[1]))
    found = [radii(points, *_descended(points, *axis, sides=(1, -1))) for axis in axes]
    return min((size * np.ptp(each), size * each.max()) for each in found if each.max() < 1e7)


def best_envelope(points, criterion, about, degrees, rng, starts=6):
    """The best radius that is found within a cone about a point and a direction; NaN if none is."""
    points, middle, size = _normalised(points)
    point, direction, steepest = (
        (about[0] - middle) / size,
        about[1],
        np.tan(np.radians(degrees)) * (1 - 1e-9),
    )
    across, found = _basis(direction), []
    hull = ConvexHull(points @ across.T).equations
    for number in range(starts):
        shift = (points[rng.integers(len(points), size=3)].mean(axis=0) - point) @ across.T
        start = np.append(shift, rng.uniform(-0.7, 0.7, 2) * steepest) * (number > 0)
        at, along = _descended(points, point, direction, [1 if criterion == "mc" else -1], steepest, start)
        if criterion == "mc":
            found.append(radii(points, at, along).max())
        for place in (at, point + start[:2] @ across):
            if criterion == "mi" and (hull @ np.append(across @ place, 1)).max() < -1e-9:
                found.append(radii(points, place, along).min())
    return size * (min if criterion == "mc" else max)(found, default=np.nan)


def thinnest_plane(points):
    """The least width: its normal is square to two lines that each join two of the points."""
    points, _, size = _normalised(np.asarray(points, dtype=np.longdouble))
    edges = np.array([a - b for a, b in combinations(points, 2)])
    first, second = np.triu_indices(len(edges), 1)
    normals = np.cross(edges[first], edges[second])
    lengths = np.sqrt((normals**2).sum(axis=1))
    return float(size * (np.ptp(normals[lengths > 0] @ points.T, axis=1) / lengths[lengths > 0]).min())
