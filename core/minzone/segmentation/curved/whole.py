"""Taking a whole source as one round feature."""

from dataclasses import dataclass, replace

import numpy as np

from minzone.errors import FeatureError
from minzone.fit.robust import cylinder_through, refit, sphere_through
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import principal_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, fair_sample, is_coarse, sample_faces
from minzone.geometry.robust import bulk
from minzone.geometry.sampling import spread_indices
from minzone.model.features import MeasuredFeature
from minzone.model.notices import Notice
from minzone.model.primitives import Cylinder, Round
from minzone.readers.scan import Scan
from minzone.segmentation.curved.ends import EDGE_ZONE, MIN_STEP, has_step
from minzone.segmentation.curved.traces import NEEDS_AXIS
from minzone.segmentation.curved.tubes import noise_and_surface
from minzone.segmentation.samples import (
    MAX_SCATTER,
    MIN_CIRCLE_POINTS,
    MIN_FACING,
    MIN_FEATURE_POINTS,
    MIN_SURFACE_POINTS,
    ROUGH_FIT_SAMPLE,
    lie_along,
)
from minzone.solver.algebraic import algebraic_center

PLAIN_SCATTER = 0.02  # RMS, in radii: a source that fits a shape better is plainly one feature


@dataclass(frozen=True)
class _Parameters:
    dense_points: int = 400  # more would show a step or a tube's second surface
    min_height_spread: float = 0.2  # standard deviation, in radii, from which a wall shows its axis
    parallel: float = np.cos(np.radians(5))  # axes that differ by more are rivals
    end_tolerance: float = 0.005  # in radii: a vertex this near a wall's end is on it
    min_part_share: float = 0.9  # of the points, beside which the rest is no second thing
    min_agreement: float = 0.7  # the net share of the normals that must point one way, in or out
    side_cosine: float = 1 - MIN_FACING + 0.2  # between a face's normal and a rough axis, if it is a side
    min_side_share: float = 0.7  # of the sides' area, that must lie along the wall
    shallow: float = 0.1  # in radii: the depth below which an arc or cap would fit a plane nearly as well


_WHOLE = _Parameters()


def as_one_feature(scan: Scan) -> MeasuredFeature:
    return MeasuredFeature(np.arange(len(scan.points)), faces=scan.faces)


def as_wall(
    points: Floats, faces: Indices | None, axis: Floats | None, some: Floats
) -> tuple[MeasuredFeature, float]:
    """The source as one wall, without a mesh's end faces, and its scatter; infinite if it is none.

    `some` are a fair sample of the points.
    """
    sample = bulk(some[fair_sample(some, ROUGH_FIT_SAMPLE)])
    corners = (
        None if faces is None else points[faces[fair_sample(points[faces].sum(axis=1), ROUGH_FIT_SAMPLE)]]
    )
    tries = []
    for start in _likely_axes(sample, corners) if axis is None else [axis]:
        tries.append(_fitted(sample, corners, start, axis is None))
        wall, scatter = tries[-1]
        if (
            faces is None
            and len(sample) > _WHOLE.dense_points
            and scatter < MIN_STEP
            and wall.heights(sample).std() > _WHOLE.min_height_spread
        ):
            break  # so many points are on no second wall
    wall, scatter = min(tries, key=lambda one: one[1])
    is_rival = (
        one < 3 * scatter + 1e-9 and abs(other.axis @ wall.axis) < _WHOLE.parallel for other, one in tries
    )
    is_ambiguous = len(points) < MIN_FEATURE_POINTS or (
        len(points) < MIN_SURFACE_POINTS and scatter < PLAIN_SCATTER and any(is_rival)
    )
    if faces is None and axis is None and is_ambiguous:
        raise FeatureError(NEEDS_AXIS)
    indices = np.arange(len(points))
    if faces is not None and np.isfinite(scatter):
        along = lie_along(wall, points[faces])
        heights = wall.heights(points)
        ends = heights[faces[along]]
        low = ends.min(initial=np.inf) + _WHOLE.end_tolerance
        high = ends.max(initial=-np.inf) - _WHOLE.end_tolerance
        is_inner = ((heights[faces] > low) & (heights[faces] < high)).any(axis=1)
        faces = faces[along | is_inner]  # a dent's faces do not lie along the wall, but are within it
        indices = np.unique(faces)
        if len(indices) < MIN_FEATURE_POINTS or not is_the_part(points, MeasuredFeature(indices, wall)):
            return MeasuredFeature(indices, wall), np.inf
        is_cad = is_coarse(points[faces])
        sample = sample_faces(points[faces], ROUGH_FIT_SAMPLE)[0] if is_cad else points[indices]
        sample = sample[fair_sample(sample, ROUGH_FIT_SAMPLE)]
        scatter = max(scatter, float(wall.deviations(sample).std()) / 2)
        if faces_inwards(wall, points[faces[:, 0]], area_normals(points[faces])) is None:
            scatter = max(scatter, PLAIN_SCATTER)  # a tube, unless the faces are only wound at random
    if len(sample) > _WHOLE.dense_points and np.isfinite(scatter):
        noise, is_own = noise_and_surface(wall, sample, sample[0])
        scatter = np.inf if not is_own.all() else max(scatter, PLAIN_SCATTER * has_step(wall, sample, noise))
    return MeasuredFeature(indices, wall, faces=faces), scatter


def as_ball(points: Floats, faces: Indices | None, some: Floats) -> tuple[MeasuredFeature, float]:
    """The source as one ball, and its scatter beside how much it curves."""
    sample = bulk(some[fair_sample(some, ROUGH_FIT_SAMPLE)])
    ball = refit(sphere_through(sample), sample)
    # The few rings of a CAD pin lie near a sphere, but the middles of its faces do not.
    places = sample if faces is None else points[faces[:ROUGH_FIT_SAMPLE]].mean(axis=1)
    scatter = _scatter(ball, places) if len(points) >= MIN_CIRCLE_POINTS else np.inf
    return MeasuredFeature(np.arange(len(points)), ball, faces=faces), scatter


def scatter_about_a_ball(points: Floats) -> float:
    """A quick look: the RMS, in radii, of a few points without outliers."""
    some = points[spread_indices(len(points), 400)]
    for _ in range(2):
        distances = lengths(some - algebraic_center(some))
        if (scatter := float(distances.std() / (distances.mean() or 1.0))) < PLAIN_SCATTER:
            break
        some = bulk(some)
    return scatter


def is_the_part(points: Floats, feature: MeasuredFeature) -> bool:
    """Whether the rest of the source is next to nothing, or only closes the wall's ends."""
    wall = feature.found
    heights, ends = wall.heights(points), wall.heights(points[feature.inliers])
    is_near = np.abs(heights - (ends.min() + ends.max()) / 2) < np.ptp(ends) / 2 + 1 + EDGE_ZONE
    only_closes = (is_near & (wall.deviations(points) < EDGE_ZONE)).all()
    own = len(feature.inliers) + len(feature.doubtful_indices)
    return bool(only_closes or own > _WHOLE.min_part_share * len(points))


def noting_the_rest(feature: MeasuredFeature, total: int) -> MeasuredFeature:
    rest = total - len(feature.inliers) - len(feature.doubtful_indices)
    note = Notice("off_the_wall", details={"points": rest})
    left_out = feature.outliers or {"beyond_ends": rest}
    return replace(feature, notices=(*feature.notices, note), outliers=left_out) if rest else feature


def faces_inwards(shape: Round, places: Floats, normals: Floats) -> bool | None:
    """Whether normals point to the shape's centre or axis, or None if they do not agree."""
    along = np.einsum("ij,ij->i", shape.outward(places), normals)
    return bool(along.sum() < 0) if abs(along.sum()) > _WHOLE.min_agreement * np.abs(along).sum() else None


def _likely_axes(sample: Floats, corners: Floats | None) -> list[Floats]:
    axes = principal_axes(sample)
    # A wall about as long as it is wide has no principal axes to speak of, so try between them too.
    between = [(axes[0] + y * axes[1] + z * axes[2]) / 3**0.5 for y in (-1, 1) for z in (-1, 1)]
    normals = np.zeros((0, 3)) if corners is None else area_normals(corners)
    if len(normals):
        return [*np.linalg.eigh(normals.T @ unit(normals))[1].T, *axes, *between]
    some = sample[:200]
    return sorted(
        [*axes, *between],
        key=lambda axis: float(np.std((wall := cylinder_through(some, axis)).deviations(some)) * wall.radius),
    )


def _fitted(sample: Floats, corners: Floats | None, axis: Floats, may_tilt: bool) -> tuple[Cylinder, float]:
    if corners is not None:
        normals = area_normals(corners)
        is_side = np.abs(unit(normals) @ axis) < _WHOLE.side_cosine
        areas, corners = lengths(normals[is_side]), corners[is_side]
        sample = corners.reshape(-1, 3)
    if len(sample) < 4 or not np.ptp(sample, axis=0).any():
        return Cylinder(np.zeros(3), 1.0, axis), np.inf
    wall = refit(cylinder_through(sample, axis), sample[:1000], 12, may_tilt)
    # The vertices of a plate or a box may lie on a wall that its faces do not follow.
    is_followed = corners is None or areas @ lie_along(wall, corners) > _WHOLE.min_side_share * areas.sum()
    scatter = _scatter(wall, sample)
    is_wide = scatter < PLAIN_SCATTER or wall.coverage(sample) > wall.least_coverage
    is_wall = is_followed and is_wide and abs(wall.taper) < 1
    return wall, scatter if is_wall and scatter < MAX_SCATTER else np.inf


def _scatter(shape: Round, points: Floats) -> float:
    """In radii; or on a narrow arc, cap or belt, beside its depth."""
    directions = shape.directions(points)
    depth = float((directions @ principal_axes(directions)[-1]).std())
    return (
        float(np.sqrt(np.mean(shape.deviations(points) ** 2))) / min(1.0, depth / _WHOLE.shallow)
        if depth > 1e-9
        else np.inf
    )
