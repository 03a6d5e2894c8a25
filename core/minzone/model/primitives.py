"""The ideal shapes of features. They choose and place points; every reported number comes from a `Fit`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from minzone.geometry.arrays import Floats, in_blocks, offsets
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import coverage, lengths, spiral, unit
from minzone.geometry.sampling import spread_indices

_COVERAGE_SAMPLE = 1000
_BRIDGED = 0.4  # radians between scanned lines, which still count as covered


@dataclass(frozen=True, eq=False)
class Primitive(ABC):
    """A plane, sphere or cylinder.

    `radius` is also its unit of length: `heights`, `deviations` and `projections` are in radii, so that one
    threshold serves features of every size.
    """

    center: Floats
    radius: float
    axis: Floats = field(default_factory=lambda: np.zeros(3))

    noun: ClassVar[str]

    def heights(self, points: Floats) -> Floats:
        """Along the axis."""
        return (points @ self.axis - self.center @ self.axis) / self.radius

    @abstractmethod
    def deviations(self, points: Floats) -> Floats:
        """The signed distances from the surface, positive outwards."""

    @abstractmethod
    def outward(self, points: Floats) -> Floats:
        """The unit normals at the points' projections."""

    @abstractmethod
    def projections(self, points: Floats) -> Floats:
        """Where on the surface each point is, however far it deviates; from the centre."""


class Plane(Primitive):
    """Through `center`, with `axis` as its normal. Its `radius` is only a scale."""

    noun = "plane"

    def deviations(self, points: Floats) -> Floats:
        deviations: Floats = (points - self.center) @ self.axis / self.radius
        return deviations

    def outward(self, points: Floats) -> Floats:
        return np.broadcast_to(self.axis, points.shape)

    def projections(self, points: Floats) -> Floats:
        return (points - self.center) / self.radius - self.deviations(points)[..., None] * self.axis


@dataclass(frozen=True, eq=False)
class Round(Primitive):
    """`radius` from `center`, or from the line through it along `axis`, growing by `taper` along that."""

    taper: float = 0.0

    least_coverage: ClassVar[float]
    least_coverage_if_named: ClassVar[float]

    def arms(self, points: Floats) -> Floats:
        """From the centre or the axis to each point."""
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

    def projections(self, points: Floats) -> Floats:
        return self.outward(points) + self.heights(points)[:, None] * self.axis

    def coverage(self, points: Floats) -> float:
        """The share of the way round that has points, with the spaces between scanned lines."""
        return coverage(self.directions(points[spread_indices(len(points), _COVERAGE_SAMPLE)]), _BRIDGED)

    @abstractmethod
    def directions(self, points: Floats) -> Floats:
        """Unit vectors outwards, in as many dimensions as they have."""

    @abstractmethod
    def spots(self, spacing: float, low: float, high: float) -> Floats:
        """Projections that are spread evenly over the whole surface between two heights."""

    @staticmethod
    @abstractmethod
    def axes_from(first: Floats, second: Floats) -> Floats:
        """The axes of shapes that have these pairs of normals."""


class Sphere(Round):
    noun = "sphere"
    least_coverage, least_coverage_if_named = 0.08, 0.02  # caps of 66° and 33° across

    def directions(self, points: Floats) -> Floats:
        return self.outward(points)

    def spots(self, spacing: float, low: float, high: float) -> Floats:
        return spiral(int(4 * np.pi / spacing**2))

    @staticmethod
    def axes_from(first: Floats, second: Floats) -> Floats:
        return np.zeros_like(second)


class Cylinder(Round):
    noun = "cylindrical wall"
    least_coverage, least_coverage_if_named = 0.34, 0.1  # more than a rounded corner, and 36°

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
