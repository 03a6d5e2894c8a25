"""A nominal's balls, walls and faces: where each should be, and how far it should reach."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from minzone.fit import fit_cylinder, fit_plane, fit_sphere
from minzone.fit.robust import cylinder_through, least_median_residuals, refit, sphere_through
from minzone.geometry import curves
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import oriented, plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import is_coarse, sample_faces
from minzone.geometry.neighbours import distances_to, tree_of
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.features import FeatureSpec, MeasuredFeature
from minzone.model.primitives import Cylinder, Plane, Round, Sphere
from minzone.readers.scan import Scan
from minzone.segmentation.curved.ends import SHORT_WALL
from minzone.segmentation.numbers import FEWEST, RIM, SIZE_RANGE

_RIM_POINTS = 6000


@dataclass(frozen=True, eq=False)
class Target(ABC):
    """`own` are places on it, and `rim` places just off it. None of it is farther from `own` than `gap`.

    `slack` is how far the nominal's own facets or points are from its `shape`.
    """

    shape: Any
    feature: MeasuredFeature
    own: Floats
    rim: Floats
    gap: float
    slack: float

    noun: ClassVar[str]

    @classmethod
    def of(cls, scan: Scan, feature: MeasuredFeature) -> Self:
        points = scan.points[feature.inliers]
        shape = cls._exact(points, feature)
        if feature.faces is not None and scan.faces is not None and is_coarse(scan.points[scan.faces]):
            own, rim = _inside_and_rim(scan.points, feature.faces)
        else:
            own, rest = points[:64_000], np.delete(scan.points, feature.inliers, axis=0)
            rim = np.vstack(
                [rest[np.isfinite(distances_to(own, rest, RIM * shape.radius))], cls._ends(shape, own)]
            )
        some = own[:4000]
        gap = float(np.quantile(tree_of(own).query(some, min(8, len(own)))[0][:, -1], 0.9))
        return cls(
            shape,
            feature,
            own,
            rim,
            1.5 * gap,
            shape.radius * float(np.quantile(np.abs(shape.deviations(some)), 0.95)),
        )

    @staticmethod
    @abstractmethod
    def _exact(points: Floats, feature: MeasuredFeature) -> Any: ...

    @staticmethod
    def _ends(shape: Any, own: Floats) -> Floats:
        """More of the rim, where a scanned nominal's other points are too few to close it."""
        return own[:0]

    @abstractmethod
    def actual(self, points: Floats) -> Any:
        """The shape that most of these points are on."""

    @abstractmethod
    def onto(self, actual: Any, points: Floats) -> Floats:
        """The places on the nominal that answer to these points' feet on the actual shape."""

    @abstractmethod
    def is_absent(self, points: Floats, samples: Floats, within: float) -> bool:
        """Whether the scan shows a surface where it should be, and the nominal's `samples` show none."""

    @property
    def diameter(self) -> float | None:
        return 2 * float(self.shape.radius)

    @cached_property
    def spec(self) -> FeatureSpec:
        return FeatureSpec(self.noun, self.shape, self.own, self.is_internal)

    @property
    def is_internal(self) -> bool | None:
        return self.feature.is_internal

    def is_about(self, points: Floats) -> Mask:
        """Which points could be its own, even if it is misplaced."""
        is_near: Mask = self.shape.deviations(points) < 1 + RIM
        return is_near

    def distance(self, place: Floats) -> float:
        """From a place that names it, in radii; infinite unless that is close to it or inside it."""
        outside = float(self.shape.deviations(place))
        return abs(outside) if outside < RIM + SIZE_RANGE else np.inf


def _inside_and_rim(points: Floats, faces: Indices) -> tuple[Floats, Floats]:
    """Each place on the rim has a twin just inside, so the nearer one tells which side a point is on."""
    sides = faces[:, [[0, 1, 2], [1, 2, 0], [2, 0, 1]]].reshape(-1, 3)
    _, first, counts = np.unique(np.sort(sides[:, :2], axis=1), axis=0, return_index=True, return_counts=True)
    start, end, third = points[sides[first[counts == 1]]].transpose(1, 0, 2)
    inside = sample_faces(points[faces], 12_000)[0]
    if not len(start):
        return inside, inside[:0]
    along, reaches = unit(end - start), np.cumsum(lengths(end - start))
    inwards = unit(third - start - along * np.einsum("nd,nd->n", third - start, along)[:, None])
    steps = (np.arange(_RIM_POINTS) + 0.5) * reaches[-1] / _RIM_POINTS
    on = np.searchsorted(reaches, steps)
    rim = end[on] - along[on] * (reaches[on] - steps)[:, None]
    return np.vstack([inside, rim + 1e-3 * steps[0] * inwards[on]]), rim


class _RoundTarget(Target):
    def actual(self, points: Floats) -> Round:
        """From the nominal; or if it has moved far, from the few points that the nearer half agree with."""
        shape: Round = self.shape
        flat = points - shape.center
        residuals = np.abs(
            least_median_residuals(flat @ plane_axes(shape.axis).T if shape.axis.any() else flat)
        )
        core = points[residuals <= 2 * np.median(residuals)]
        far = cylinder_through(core, shape.axis) if shape.axis.any() else sphere_through(core)
        may_tilt = bool(np.ptp(shape.heights(points)) > SHORT_WALL)
        tries = [refit(one, points, 6, may_tilt, may_taper=False) for one in (shape, far)]
        fair = [
            one
            for one in tries
            if 0.4 < one.radius / shape.radius < 2 and lengths(shape.arms(one.center)) < 2
        ]
        return min(
            fair or [shape],
            key=lambda one: (
                one.radius * robust_sigma(one.deviations(points)) * (1 if one is tries[0] else 1.5)
            ),
        )

    def onto(self, actual: Round, points: Floats) -> Floats:
        shape: Round = self.shape
        places: Floats = shape.center + shape.radius * (
            actual.outward(points) + shape.heights(points)[:, None] * shape.axis
        )
        return places


class BallTarget(_RoundTarget):
    noun = "ball"

    @staticmethod
    def _exact(points: Floats, feature: MeasuredFeature) -> Sphere:
        fit = fit_sphere(points, "ls")
        return Sphere(fit.center, fit.radius)

    def is_absent(self, points: Floats, samples: Floats, within: float) -> bool:
        inside = points[self.shape.deviations(points) < -RIM]
        return bool(np.isinf(distances_to(samples, inside, within + self.gap)).sum() >= FEWEST)


class WallTarget(_RoundTarget):
    noun = "wall"

    @staticmethod
    def _exact(points: Floats, feature: MeasuredFeature) -> Cylinder:
        wall = refit(
            feature.found,
            points,
            FEWEST,
            may_tilt=bool(np.ptp(feature.found.heights(points)) > SHORT_WALL),
            may_taper=False,
        )
        free = refit(wall, points, FEWEST, may_taper=False)  # a CAD wall shows its axis however short it is
        wall = free if free.deviations(points).std() < wall.deviations(points).std() / 2 else wall
        fit = fit_cylinder(points, "ls", axis=oriented(wall.axis))
        heights = (points - fit.center) @ oriented(wall.axis)
        return Cylinder(
            fit.center + (heights.min() + heights.max()) / 2 * oriented(wall.axis),
            fit.radius,
            oriented(wall.axis),
        )

    @staticmethod
    def _ends(shape: Cylinder, own: Floats) -> Floats:
        ends = shape.center + shape.radius * np.outer(np.quantile(shape.heights(own), [0, 1]), shape.axis)
        return np.vstack([curves.circle(end, shape.radius, shape.axis) for end in ends])

    @cached_property
    def reach(self) -> float:
        """From its middle to each end, in radii."""
        return float(np.abs(self.shape.heights(self.own)).max())

    def is_about(self, points: Floats) -> Mask:
        is_near: Mask = np.abs(self.shape.heights(points)) < self.reach + SHORT_WALL
        is_near[is_near] = super().is_about(points[is_near])
        return is_near

    def distance(self, place: Floats) -> float:
        past_end = max(abs(float(self.shape.heights(place))) - self.reach, 0.0)
        off_middle = 1e-3 * abs(float(self.shape.heights(place)))  # settles a tie between walls that meet
        return float(np.hypot(super().distance(place), past_end)) + off_middle if past_end < RIM else np.inf

    def is_absent(self, points: Floats, samples: Floats, within: float) -> bool:
        """One mouth is covered, and none is seen to be open: a table may show through a hole."""
        wall = self.shape
        scanned, drawn = (
            np.column_stack([lengths(wall.arms(each)), wall.heights(each)]) for each in (points, samples)
        )
        drawn = drawn[drawn[:, 0] < 1.01]
        is_new = (scanned[:, 0] < 0.9) & np.isinf(
            distances_to(drawn, scanned, max(2 * within / wall.radius, 0.08))
        )
        covered = []
        for end in (-self.reach, self.reach):
            is_there = np.abs(scanned[:, 1] - end - np.sign(end) * RIM) < RIM + min(2 * RIM, self.reach)
            around, inside = (is_there & (scanned[:, 0] > 1.1)).sum(), (is_there & is_new).sum()
            is_closed = ((drawn[:, 0] < 0.5) & (np.abs(drawn[:, 1] - end) < SHORT_WALL)).any()
            if inside >= max(3, around / 25):
                covered.append(True)
            elif around >= FEWEST and not is_closed and self.is_internal is not False:
                covered.append(False)
        return bool(covered) and all(covered)


class FaceTarget(Target):
    noun = "face"

    @staticmethod
    def _exact(points: Floats, feature: MeasuredFeature) -> Plane:
        fit = fit_plane(points, "ls")
        normal = np.asarray(fit.normal)
        flat = (points - fit.center) @ plane_axes(normal).T
        middle = fit.center + (flat.min(axis=0) + flat.max(axis=0)) / 2 @ plane_axes(normal)
        return Plane(
            middle,
            fit._size / 10,
            normal if feature.normal is None or feature.normal @ normal > 0 else -normal,
        )

    @property
    def diameter(self) -> None:
        return None

    def is_about(self, points: Floats) -> Mask:
        is_near: Mask = np.abs(self.shape.deviations(points)) < 1 + RIM
        return is_near

    def distance(self, place: Floats) -> float:
        arm = self.own[lengths(self.own - place).argmin()] - place
        return (
            float(abs(arm @ self.shape.axis) + RIM * lengths(arm)) / self.shape.radius
            if lengths(arm) < self.shape.radius + self.gap
            else np.inf
        )

    def actual(self, points: Floats) -> Plane:
        shape, across = self.shape, plane_axes(self.shape.axis)
        design = np.column_stack([(points - shape.center) @ across.T / shape.radius, np.ones(len(points))])
        *slopes, level = robust_solution(design, shape.deviations(points), rounds=FEWEST)
        return Plane(
            shape.center + level * shape.radius * shape.axis,
            shape.radius,
            unit(shape.axis - np.array(slopes) @ across),
        )

    def onto(self, actual: Plane, points: Floats) -> Floats:
        places: Floats = points - np.outer(self.shape.deviations(points) * self.shape.radius, self.shape.axis)
        return places

    def is_absent(self, points: Floats, samples: Floats, within: float) -> bool:
        return False
