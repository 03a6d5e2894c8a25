"""Rough shapes, which only choose points. Every number that is reported comes from `fit`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from minzone.features.numbers import ENOUGH, EXACT, MOST, RIM, SAMPLE, SMALL_SAMPLE
from minzone.geometry.arrays import Floats, in_blocks, offsets
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import coverage, lengths, spiral, unit
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.geometry.sampling import spread_indices
from minzone.solver.algebraic import algebraic_center

_SETTLED = 0.005  # a step that moves the deviations by less of their scatter is the last


@dataclass(frozen=True, eq=False)
class Round(ABC):
    """`radius` from `center`, or from the line through it along `axis`, growing by `taper` along that.

    Heights, deviations and feet are in radii.
    """

    center: Floats
    radius: float
    axis: Floats = field(default_factory=lambda: np.zeros(3))
    taper: float = 0.0

    noun: ClassVar[str]
    least_coverage: ClassVar[float]
    least_coverage_if_named: ClassVar[float]

    def heights(self, points: Floats) -> Floats:
        return (points @ self.axis - self.center @ self.axis) / self.radius

    def arms(self, points: Floats) -> Floats:
        arms = offsets(points, self.center)
        if self.axis.any():
            arms -= np.multiply((arms @ self.axis)[..., None], self.axis, order="F")
        arms *= 1 / self.radius
        return arms

    def deviations(self, points: Floats) -> Floats:
        if points.ndim == 2 and len(points) > 1 << 16:  # in blocks that stay in the cache
            return np.concatenate([self.deviations(block) for block in in_blocks(points)])
        deviations = lengths(self.arms(points)) - 1
        return deviations - self.taper * self.heights(points) if self.taper else deviations

    def outward(self, points: Floats) -> Floats:
        return unit(self.arms(points))

    def feet(self, points: Floats) -> Floats:
        """Where on the surface each point is, however far it strays."""
        return self.outward(points) + self.heights(points)[:, None] * self.axis

    def coverage(self, points: Floats) -> float:
        """The share of the way round that has points, with the spaces between scanned lines."""
        return coverage(self.directions(points[spread_indices(len(points), SMALL_SAMPLE)]), 2 * RIM)

    def refit(self, points: Floats, rounds: int = 2, may_tilt: bool = True, may_taper: bool = True) -> Self:
        """Fitted to the bulk of the points, by Gauss-Newton steps that flaws and strays hardly pull."""
        shape, points = self, points[spread_indices(len(points), SAMPLE)]
        few = points[spread_indices(len(points), ENOUGH)]
        for _ in range(rounds):
            shape, before = shape._stepped(points, may_tilt, may_taper), shape
            if (
                rounds > 2
                and np.ptp((now := shape.deviations(few)) - before.deviations(few)) < _SETTLED * now.std()
            ):
                break
        return shape

    @abstractmethod
    def directions(self, points: Floats) -> Floats:
        """Unit vectors outwards, in as many dimensions as they have."""

    @abstractmethod
    def spots(self, spacing: float, low: float, high: float) -> Floats:
        """Feet spread evenly over the whole surface between two heights."""

    @staticmethod
    @abstractmethod
    def axes_from(first: Floats, second: Floats) -> Floats:
        """The axes of shapes that have these pairs of normals."""

    @abstractmethod
    def _stepped(self, points: Floats, may_tilt: bool, may_taper: bool) -> Self: ...


class Ball(Round):
    noun = "sphere"
    least_coverage, least_coverage_if_named = 0.08, 0.02  # caps of 66° and 33° across

    @classmethod
    def through(cls, points: Floats) -> "Ball":
        center = algebraic_center(points)
        return cls(center, float(lengths(points - center).mean()) or 1.0)

    def directions(self, points: Floats) -> Floats:
        return self.outward(points)

    def spots(self, spacing: float, low: float, high: float) -> Floats:
        return spiral(int(4 * np.pi / spacing**2))

    @staticmethod
    def axes_from(first: Floats, second: Floats) -> Floats:
        return np.zeros_like(second)

    def _stepped(self, points: Floats, may_tilt: bool, may_taper: bool) -> Self:
        design = np.column_stack([self.outward(points), np.ones(len(points))])
        step = self.radius * robust_solution(design, self.deviations(points), 2)
        return type(self)(self.center + step[:3], abs(self.radius + float(step[3])))


class Wall(Round):
    noun = "cylindrical wall"
    least_coverage, least_coverage_if_named = 0.34, 0.1  # more than a rounded corner, and 36°

    @classmethod
    def through(cls, points: Floats, axis: Floats) -> "Wall":
        across, middle = plane_axes(axis), points.mean(axis=0)
        flat = (points - middle) @ across.T
        center = algebraic_center(flat)
        return cls(middle + center @ across, float(lengths(flat - center).mean()) or 1.0, axis)

    def directions(self, points: Floats) -> Floats:
        return unit((plane_axes(self.axis) @ offsets(points, self.center).T).T)

    def spots(self, spacing: float, low: float, high: float) -> Floats:
        around, along = np.arange(0, 2 * np.pi, spacing), np.arange(low + spacing / 2, high, spacing)
        ring = np.column_stack([np.cos(around), np.sin(around)]) @ plane_axes(self.axis)
        spots: Floats = (ring + along[:, None, None] * self.axis).reshape(-1, 3)
        return spots

    @staticmethod
    def axes_from(first: Floats, second: Floats) -> Floats:
        return unit(np.cross(first, second))

    def _stepped(self, points: Floats, may_tilt: bool, may_taper: bool) -> Self:
        heights, outward = self.heights(points), self.directions(points)
        middle, length = float(heights.mean()), float(heights.std())
        length = length if length > EXACT else np.inf  # one ring shows neither tilt nor taper
        along = ((heights - middle) / length)[:, None]
        design = np.hstack([outward, np.ones_like(along), along * outward * may_tilt, along * may_taper])
        deviations, across = self.deviations(points), plane_axes(self.axis)
        step = robust_solution(design, deviations, 2)
        if may_tilt and may_taper and lengths(outward.mean(axis=0)) > MOST:
            # On an arc a taper looks like a tilt, so it is believed only where it fits far better.
            straight = deviations + self.taper * (heights - middle)
            plain = robust_solution(design[:, :-1], straight, 2)
            if robust_sigma(deviations - design @ step) > MOST * robust_sigma(
                straight - design[:, :-1] @ plain
            ):
                step = np.append(plain, -self.taper * float(heights.std()))
        shift, growth, tilt, taper = step[:2], float(step[2]), step[3:5], float(step[-1])
        return type(self)(
            center=self.center + self.radius * (middle * self.axis + shift @ across),
            radius=self.radius * abs(1 + self.taper * middle + growth),
            axis=unit(self.axis + tilt @ across / length) if may_tilt else self.axis,
            taper=self.taper + taper / length,
        )
