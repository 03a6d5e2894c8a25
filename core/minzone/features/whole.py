"""Taking a whole source as one round feature, for roundness."""

from dataclasses import replace

import numpy as np

from minzone.arrays import Floats, Indices
from minzone.directions import coverage, lengths
from minzone.errors import FeatureError
from minzone.features.facets import Facets, faces_inwards
from minzone.features.feature import Feature
from minzone.features.growth import is_convincing
from minzone.features.models import Ball, Wall, tightened
from minzone.features.search import Search
from minzone.solver.cloud import spread_indices
from minzone.solver.frame import principal_axes

_SMOOTH = 0.02  # scatter over radius: plainly one wall
_ROUGH = 0.08  # still taken as one, if nothing better is found in it
_NEARLY_ALL = 0.9
_END_FACE = np.cos(np.radians(10))
_ALONG = np.cos(np.radians(38))
_MOST_OF_THE_AREA = 0.7
_STEP = 0.005  # of the radius
_FEWEST_SIDES = 5  # a box's corners lie on a circle too
_SAMPLE = 4000


def whole_feature(points: Floats, faces: Indices | None, axis: Floats | None) -> Feature:
    """The source as a wall or, with an axis to cut it along, a ball."""
    mesh = None if faces is None else Facets(points, faces)
    feature, scatter = min(
        (_as_wall(points, mesh, start, may_tilt=axis is None) for start in _likely_axes(points, mesh, axis)),
        key=lambda attempt: attempt[1],
    )
    if scatter > _SMOOTH / 4 and (ball := _as_ball(points)):
        if axis is None:
            raise FeatureError("this is a ball, which has no axis: give one with --axis, or use sphericity")
        return Feature(np.arange(len(points)), faces, ball)
    if scatter < _SMOOTH and not _has_two_skins(points, feature) and not _has_a_step(points, feature):
        return feature
    walls = list(Search(points, faces, Wall))
    if len(walls) == 1 and _is_the_part(points, walls[0]):
        return _noting_the_rest(walls[0], len(points))
    if (
        not walls
        and scatter < _ROUGH
        and _goes_round(points, feature)
        and not _has_two_skins(points, feature)
    ):
        return feature
    holds = {0: "", 1: " (it holds one cylindrical wall, among other things)"}.get(
        len(walls), f" (it holds {len(walls)} cylindrical walls)"
    )
    raise FeatureError(f"this is not one round feature{holds}: choose one with --near X Y Z, or take --all")


def _likely_axes(points: Floats, mesh: Facets | None, given: Floats | None) -> list[Floats]:
    if given is not None:
        return [given]
    axes = principal_axes(points[spread_indices(len(points), _SAMPLE)])
    # A wall about as long as it is wide has no principal axes to speak of, so try between them too.
    between = [(axes[0] + y * axes[1] + z * axes[2]) / 3**0.5 for y in (-1, 1) for z in (-1, 1)]
    by_faces: Floats = (
        np.empty((0, 3)) if mesh is None else np.linalg.eigh(mesh.area_normals.T @ mesh.normals)[1].T
    )
    return [*by_faces, *axes, *between]


def _as_wall(points: Floats, mesh: Facets | None, axis: Floats, may_tilt: bool) -> tuple[Feature, float]:
    """The best wall from this start, without a mesh's end faces, and its scatter over its radius."""
    sides = None if mesh is None else np.flatnonzero(np.abs(mesh.normals @ axis) < _END_FACE)
    faces = None if mesh is None else mesh.faces[sides]
    indices = np.arange(len(points)) if faces is None else np.flatnonzero(np.bincount(faces.ravel()))
    if len(indices) < 2 * _FEWEST_SIDES:
        return Feature(indices), np.inf
    sample = points[indices[spread_indices(len(indices), _SAMPLE)]]
    wall = Wall.through(sample, axis)
    for _ in range(12):
        wall = wall.refit(sample, may_tilt)
    # On a narrow arc it is the arc's depth that the scatter must be small beside.
    flat = wall.flat(sample)
    size = min(wall.radius, 10 * float((flat @ principal_axes(flat)[-1]).std())) or np.nan
    scatter = float(np.sqrt(np.mean(wall.deviations(sample) ** 2))) / size
    is_wall = np.isfinite(scatter) and abs(wall.taper) < 1 and coverage(flat) > 0.02
    if mesh is not None and sides is not None and is_wall:
        # The vertices of a plate or a box may lie on a wall that its faces do not follow, or only close.
        areas = lengths(mesh.area_normals[sides])
        is_wall = areas @ mesh.facing(wall, sides, _ALONG) > _MOST_OF_THE_AREA * areas.sum()
        is_wall &= wall.deviations(points).max() < 0.2 * size or len(indices) == len(points)
    return _noting_the_rest(Feature(indices, faces, wall), len(points)), scatter if is_wall else np.inf


def _as_ball(points: Floats) -> Ball | None:
    sample = points[spread_indices(len(points), _SAMPLE)]
    ball, sigma = tightened(Ball.through(sample), sample)
    on_it = np.abs(ball.deviations(sample)) < 0.1 * ball.radius
    is_ball = (
        isinstance(ball, Ball) and on_it.mean() > 0.98 and is_convincing(ball, sigma, sample[on_it], 0.02)
    )
    return ball if is_ball and isinstance(ball, Ball) else None


def _goes_round(points: Floats, feature: Feature) -> bool:
    """Much else lies roughly on a narrow arc."""
    assert isinstance(feature.model, Wall)
    return coverage(feature.model.flat(points[feature.indices])) > 0.4


def _has_two_skins(points: Floats, feature: Feature) -> bool:
    """Whether the wall runs through the empty middle of a thin tube."""
    assert isinstance(feature.model, Wall)
    if feature.faces is not None:
        normals = Facets(points, feature.faces).area_normals
        if faces_inwards(feature.model, points[feature.faces[:, 0]], normals) is not None:
            return False
    sample = points[feature.indices[spread_indices(len(feature.indices), _SAMPLE)]]
    deviations = feature.model.deviations(sample)
    spread = deviations.std()
    return bool(
        len(sample) > 60
        and spread > 1e-3 * feature.model.radius
        and (np.abs(deviations) < spread / 2).mean() < 0.04
    )


def _has_a_step(points: Floats, feature: Feature) -> bool:
    """Whether the radius jumps somewhere along the axis, at a shoulder or a chamfer."""
    assert isinstance(feature.model, Wall)
    wall, sample = feature.model, points[feature.indices[spread_indices(len(feature.indices), _SAMPLE)]]
    radii = lengths(wall.flat(sample))[np.argsort(wall.heights(sample))]
    stretches = np.array_split(radii, np.clip(len(radii) // 24, 1, 40))
    low, high = np.array([np.percentile(stretch, [10, 90]) for stretch in stretches]).T
    jumps = np.maximum(low[2:] - high[:-2], low[:-2] - high[2:])
    return bool(
        jumps.max(initial=0.0) > _STEP * wall.radius and np.ptp(wall.deviations(sample)) > _STEP * wall.radius
    )


def _is_the_part(points: Floats, feature: Feature) -> bool:
    """Whether the rest of the source is next to nothing, or only closes the wall's ends."""
    assert isinstance(feature.model, Wall)
    wall, own = feature.model, points[feature.indices]
    heights, ends = wall.heights(points), wall.heights(own)
    is_near = np.abs(heights - (ends.min() + ends.max()) / 2) < np.ptp(ends) / 2 + 1.1 * wall.radius
    return len(own) > _NEARLY_ALL * len(points) or bool(
        (is_near & (wall.deviations(points) < 0.1 * wall.radius)).all()
    )


def _noting_the_rest(feature: Feature, count: int) -> Feature:
    if (rest := count - len(feature.indices)) == 0:
        return feature
    return replace(feature, notes=(f"{rest:,} points off the wall, such as on its end faces, were left out",))
