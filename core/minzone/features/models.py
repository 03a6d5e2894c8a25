"""Quick, approximate shapes, used only to decide which points belong to a feature."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from minzone.arrays import Floats
from minzone.directions import lengths, unit
from minzone.robust import robust_sigma
from minzone.solver.algebraic import algebraic_center
from minzone.solver.cloud import spread_indices
from minzone.solver.frame import plane_axes

_SAMPLE = 3000
_TRIM = 2.5  # standard deviations
_EXACT = 1e-6  # of the radius; scatter below this is rounding
_NARROW_ARC = 0.8  # the mean outward direction is longer on an arc that cannot tell taper from tilt


@dataclass(frozen=True, eq=False)
class Ball:
    center: Floats
    radius: float

    @classmethod
    def through(cls, points: Floats) -> "Ball":
        center = algebraic_center(points)
        return cls(center, float(lengths(points - center).mean()))

    def arms(self, points: Floats) -> Floats:
        return points - self.center

    def deviations(self, points: Floats) -> Floats:
        return lengths(points - self.center) - self.radius

    def directions(self, points: Floats) -> Floats:
        return unit(self.arms(points))

    def refit(self, points: Floats) -> "Ball":
        """One Gauss-Newton step."""
        step = _solve(
            np.column_stack([self.directions(points), np.ones(len(points))]), self.deviations(points)
        )
        return Ball(self.center + step[:3], abs(self.radius + float(step[3])))


@dataclass(frozen=True, eq=False)
class Wall:
    """A cylinder that may taper: `radius` at `center`, growing by `taper` for each unit along `axis`."""

    center: Floats
    axis: Floats
    radius: float
    taper: float = 0.0

    @classmethod
    def through(cls, points: Floats, axis: Floats) -> "Wall":
        across, middle = plane_axes(axis), points.mean(axis=0)
        flat = (points - middle) @ across.T
        center = algebraic_center(flat)
        return cls(middle + center @ across, axis, float(lengths(flat - center).mean()))

    def heights(self, points: Floats) -> Floats:
        return (points - self.center) @ self.axis

    def flat(self, points: Floats) -> Floats:
        """(n, 2) coordinates across the axis."""
        return (points - self.center) @ plane_axes(self.axis).T

    def arms(self, points: Floats) -> Floats:
        return self.flat(points) @ plane_axes(self.axis)

    def deviations(self, points: Floats) -> Floats:
        local = (points - self.center) @ np.vstack([plane_axes(self.axis), self.axis]).T
        return lengths(local[:, :2]) - self.taper * local[:, 2] - self.radius

    def directions(self, points: Floats) -> Floats:
        """(n, 2), about the axis."""
        return unit(self.flat(points))

    def refit(self, points: Floats, may_tilt: bool = True) -> "Wall":
        """One Gauss-Newton step, about the middle of the points."""
        heights, outward = self.heights(points), self.directions(points)
        middle, length = float(heights.mean()), max(float(heights.std()), _EXACT * self.radius)
        along = ((heights - middle) / length)[:, None]
        may_taper = not may_tilt or lengths(outward.mean(axis=0)) < _NARROW_ARC
        columns = [outward, np.ones_like(along), along * outward * may_tilt, along * may_taper]
        step, across = _solve(np.hstack(columns), self.deviations(points)), plane_axes(self.axis)
        return Wall(
            center=self.center + middle * self.axis + step[:2] @ across,
            axis=unit(self.axis + step[3:5] @ across / length) if may_tilt else self.axis,
            radius=abs(self.radius + self.taper * middle + float(step[2])),
            taper=self.taper + float(step[5]) / length,
        )


Model: TypeAlias = Ball | Wall


def tightened(model: Model, points: Floats, rounds: int = 3) -> tuple[Model, float]:
    """The model fitted to the bulk of the points, and their robust standard deviation about it."""
    points = points[spread_indices(len(points), _SAMPLE)]
    kept, sigma = points, np.inf
    for _ in range(rounds):
        model = model.refit(kept)
        deviations = model.deviations(points)
        sigma = max(robust_sigma(deviations), _EXACT * model.radius)
        kept = points[np.abs(deviations) <= _TRIM * sigma]
    return model, sigma


def _solve(jacobian: Floats, residuals: Floats) -> Floats:
    step: Floats = np.linalg.lstsq(jacobian.T @ jacobian, jacobian.T @ residuals, rcond=1e-13)[0]
    return step
