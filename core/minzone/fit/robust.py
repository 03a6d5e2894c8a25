"""Primitives fitted to the bulk of some points, by M-estimation. They are rough, and are never reported."""

from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.geometry.sampling import spread_indices
from minzone.model.primitives import Cylinder, Plane, Round, Sphere
from minzone.solver.algebraic import algebraic_center

AnyRound = TypeVar("AnyRound", bound=Round)


@dataclass(frozen=True)
class _Parameters:
    sample: int = 4000
    trials: int = 300  # with 40 % of outliers, all of them miss once in 10^18 runs
    probes: int = 24  # points that show whether a step has changed anything
    convergence: float = 0.005  # a step that moves the deviations by less of their scatter is the last
    ring_length: float = 1e-5  # in radii: one ring shows neither tilt nor taper
    arc_lean: float = 0.7  # the length of the mean direction, from which points are on a narrow arc
    taper_gain: float = 0.7  # the share of the scatter that a taper on an arc may leave, to be believed


_FITTING = _Parameters()


def sphere_through(points: Floats) -> Sphere:
    """The algebraic fit, as a start."""
    center = algebraic_center(points)
    return Sphere(center, float(lengths(points - center).mean()) or 1.0)


def cylinder_through(points: Floats, axis: Floats) -> Cylinder:
    """The algebraic fit along a given direction, as a start."""
    across, middle = plane_axes(axis), points.mean(axis=0)
    flat = (points - middle) @ across.T
    center = algebraic_center(flat)
    return Cylinder(middle + center @ across, float(lengths(flat - center).mean()) or 1.0, axis)


def refit(
    shape: AnyRound, points: Floats, rounds: int = 2, may_tilt: bool = True, may_taper: bool = True
) -> AnyRound:
    """From this start, by Gauss-Newton steps that flaws and outliers hardly pull."""
    points = points[spread_indices(len(points), _FITTING.sample)]
    few = points[spread_indices(len(points), _FITTING.probes)]
    for _ in range(rounds):
        is_sphere, before = isinstance(shape, Sphere), shape
        step = (
            _sphere_step(shape, points) if is_sphere else _cylinder_step(shape, points, may_tilt, may_taper)
        )
        shape = cast(AnyRound, step)
        if rounds > 2:
            now = shape.deviations(few)
            if np.ptp(now - before.deviations(few)) < _FITTING.convergence * now.std():
                break
    return shape


def _sphere_step(ball: Round, points: Floats) -> Sphere:
    design = np.column_stack([ball.outward(points), np.ones(len(points))])
    step = ball.radius * robust_solution(design, ball.deviations(points), 2)
    return Sphere(ball.center + step[:3], abs(ball.radius + float(step[3])))


def _cylinder_step(wall: Round, points: Floats, may_tilt: bool, may_taper: bool) -> Cylinder:
    heights, outward = wall.heights(points), wall.directions(points)
    middle, length = float(heights.mean()), float(heights.std())
    length = length if length > _FITTING.ring_length else np.inf
    along = ((heights - middle) / length)[:, None]
    design = np.hstack([outward, np.ones_like(along), along * outward * may_tilt, along * may_taper])
    deviations, across = wall.deviations(points), plane_axes(wall.axis)
    step = robust_solution(design, deviations, 2)
    if may_tilt and may_taper and lengths(outward.mean(axis=0)) > _FITTING.arc_lean:
        # On an arc a taper looks like a tilt, so it is believed only where it fits far better.
        straight = deviations + wall.taper * (heights - middle)
        plain = robust_solution(design[:, :-1], straight, 2)
        without_taper = robust_sigma(straight - design[:, :-1] @ plain)
        if robust_sigma(deviations - design @ step) > _FITTING.taper_gain * without_taper:
            step = np.append(plain, -wall.taper * float(heights.std()))
    shift, growth, tilt, taper = step[:2], float(step[2]), step[3:5], float(step[-1])
    return Cylinder(
        center=wall.center + wall.radius * (middle * wall.axis + shift @ across),
        radius=wall.radius * abs(1 + wall.taper * middle + growth),
        axis=unit(wall.axis + tilt @ across / length) if may_tilt else wall.axis,
        taper=wall.taper + taper / length,
    )


def least_median_residuals(every: Floats) -> Floats:
    """Least median of squares: from the one, of the spheres through a few points at random,
    that the nearer half are closest to.
    """
    middle = np.median(points := every[spread_indices(len(every), 2000)], axis=0)
    points = points - middle
    rng, dim = np.random.default_rng(0), points.shape[1]
    subsets = np.argsort(rng.random((_FITTING.trials, len(points))), axis=1)[:, : dim + 1]
    edges = points[subsets[:, 1:]] - points[subsets[:, :1]]
    offsets = np.linalg.pinv(edges) @ (edges**2).sum(axis=2, keepdims=True) / 2
    centers = np.vstack([algebraic_center(points), points[subsets[:, 0]] + offsets[:, :, 0]])
    distances = np.sort(lengths(points - centers[:, None]), axis=1)
    half = min((len(points) + dim + 1) // 2, len(points) - 1)
    widths = distances[:, half:] - distances[:, :-half]
    best, start = np.unravel_index(widths.argmin(), widths.shape)
    residuals: Floats = lengths(every - (middle + centers[best])) - (
        distances[best, start] + widths[best, start] / 2
    )
    return residuals


def plane_through(points: Floats, normal: Floats) -> Plane:
    """Through the bulk of the points, from about this normal. Its scale is a tenth of their reach."""
    center, across = np.median(points, axis=0), plane_axes(normal)
    scale = float(lengths(points - center).max()) / 10 or 1.0
    heights = (points - center) @ normal / scale
    design = np.column_stack([(points - center) @ across.T / scale, np.ones(len(points))])
    start = float(np.median(heights))
    *slopes, level = robust_solution(design, heights - start, rounds=12)
    return Plane(center + (start + level) * scale * normal, scale, unit(normal - np.array(slopes) @ across))
