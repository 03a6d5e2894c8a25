"""Taking a whole source as one round feature, for roundness."""

from dataclasses import replace

import numpy as np

from minzone.arrays import Floats, Indices
from minzone.directions import coverage, lengths
from minzone.errors import FeatureError
from minzone.features.borders import groups
from minzone.features.facets import Facets, faces_inwards
from minzone.features.feature import Feature
from minzone.features.growth import is_convincing
from minzone.features.models import Ball, Model, Wall, tightened
from minzone.features.search import Search
from minzone.features.shoulders import step_heights
from minzone.robust import bulk
from minzone.solver.cloud import spread_indices
from minzone.solver.frame import principal_axes

_SMOOTH = 0.02  # scatter over radius: plainly one wall
_ROUGH = 0.08  # still taken as one, if nothing better is found in it
_NEARLY_ALL = 0.9
_END_FACE = np.cos(np.radians(10))
_CHAMFER = np.sin(np.radians(8))  # how much more than the wall a face must slope along the axis
_ALONG = np.cos(np.radians(38))
_MOST_OF_THE_AREA = 0.7
_FEWEST_POINTS = 10  # two rings of five: a box's corners lie on a circle too
_SAMPLE = 4000


def whole_feature(points: Floats, faces: Indices | None, axis: Floats | None) -> Feature:
    """The source as a wall or, with an axis to cut it along, a ball."""
    feature, scatter = _best_wall(points, faces, axis)
    if scatter > _SMOOTH / 4 and (ball := _as_ball(points, faces)):
        if axis is None:
            raise FeatureError("this is a ball, which has no axis: give one with --axis, or use sphericity")
        return Feature(np.arange(len(points)), faces, ball)
    if scatter < _SMOOTH and _is_one_wall(points, feature):
        return _noting_the_rest(feature, len(points))
    walls = list(Search(points, faces, Wall))
    if len(walls) == 1 and _is_the_part(points, walls[0]):
        return _noting_the_rest(walls[0], len(points))
    if (
        not walls
        and scatter < _ROUGH
        and _goes_round(points, feature)
        and not _has_two_skins(points, feature)
    ):
        return _noting_the_rest(feature, len(points))
    about = "" if axis is None else " about that axis"
    holds = f" (it holds {len(walls)} cylindrical wall{'s' * (len(walls) > 1)})" if walls else ""
    raise FeatureError(
        f"this is not one round feature{about}{holds}: choose one with --near X Y Z, or take --all"
    )


def plain_wall(points: Floats) -> list[Feature]:
    """A cloud, if it is plainly one wall. A search misses one that was probed in a few rings."""
    feature, scatter = _best_wall(points, None, None)
    is_plain = scatter < _SMOOTH and _is_one_wall(points, feature)
    sigma = scatter * feature.shape.radius if is_plain else np.inf
    return (
        [feature] if is_plain and is_convincing(feature.shape, sigma, points[feature.indices], 0.36) else []
    )


def _best_wall(points: Floats, faces: Indices | None, axis: Floats | None) -> tuple[Feature, float]:
    """The wall that fits best, and its scatter over its radius; infinite if there is none."""
    mesh = None if faces is None else Facets(points, faces)
    starts = _likely_axes(points, mesh) if axis is None else [axis]
    return min((_as_wall(points, mesh, start, axis is None) for start in starts), key=lambda wall: wall[1])


def _sample(points: Floats, indices: Indices) -> Floats:
    return bulk(points[indices[spread_indices(len(indices), _SAMPLE)]])


def _likely_axes(points: Floats, mesh: Facets | None) -> list[Floats]:
    axes = principal_axes(_sample(points, np.arange(len(points))))
    # A wall about as long as it is wide has no principal axes to speak of, so try between them too.
    between = [(axes[0] + y * axes[1] + z * axes[2]) / 3**0.5 for y in (-1, 1) for z in (-1, 1)]
    by_faces = [] if mesh is None else list(np.linalg.eigh(mesh.area_normals.T @ mesh.normals)[1].T)
    return [*by_faces, *axes, *between]


def _as_wall(points: Floats, mesh: Facets | None, axis: Floats, may_tilt: bool) -> tuple[Feature, float]:
    sides = np.empty(0, dtype=np.intp) if mesh is None else _side_faces(mesh, axis)
    faces = None if mesh is None else mesh.faces[sides]
    indices = np.arange(len(points)) if faces is None else np.flatnonzero(np.bincount(faces.ravel()))
    if len(indices) < _FEWEST_POINTS or (points[indices] == points[indices[0]]).all():
        return Feature(indices), np.inf
    sample = _sample(points, indices)
    wall = Wall.through(sample, axis)
    for _ in range(12):
        wall = wall.refit(sample, may_tilt)
    # On a narrow arc it is the arc's depth that the scatter must be small beside.
    flat = wall.flat(sample)
    size = min(wall.radius, 10 * float((flat @ principal_axes(flat)[-1]).std())) or np.nan
    scatter = float(np.sqrt(np.mean(wall.deviations(sample) ** 2))) / size
    is_wall = np.isfinite(scatter) and abs(wall.taper) < 1 and coverage(flat) > 0.02
    if mesh is not None and is_wall:
        # The vertices of a plate or a box may lie on a wall that its faces do not follow, or only close.
        areas = lengths(mesh.area_normals[sides])
        is_wall = areas @ mesh.facing(wall, sides, _ALONG) > _MOST_OF_THE_AREA * areas.sum()
        is_wall &= len(indices) == len(points) or _is_the_part(points, Feature(indices, faces, wall))
    return Feature(indices, faces, wall), scatter if is_wall else np.inf


def _side_faces(mesh: Facets, axis: Floats) -> Indices:
    """All but the end faces, and the chamfers and fillets beyond the ends of the wall."""
    slopes = np.abs(mesh.normals @ axis)
    sides = np.flatnonzero(slopes < _END_FACE)
    if not len(sides):
        return sides
    by_slope = sides[np.argsort(slopes[sides])]
    areas = np.cumsum(lengths(mesh.area_normals[by_slope]))
    usual = slopes[by_slope[np.searchsorted(areas, areas[-1] / 2)]]
    heights = (mesh.points @ axis)[mesh.faces[sides]]
    ends, middles = heights[slopes[sides] < usual + _CHAMFER], heights.mean(axis=1)
    within: Indices = sides[(middles >= ends.min()) & (middles <= ends.max())]
    return within


def _as_ball(points: Floats, faces: Indices | None) -> Model | None:
    sample = _sample(points, np.arange(len(points)))
    ball, sigma = tightened(Ball.through(sample), sample)
    # The few rings of a CAD pin lie near a sphere, but the middles of its faces do not.
    places = sample if faces is None else points[faces[spread_indices(len(faces), _SAMPLE)]].mean(axis=1)
    on_it = np.abs(ball.deviations(places)) < 0.1 * ball.radius
    return ball if on_it.mean() > 0.98 and is_convincing(ball, sigma, sample, 0.02) else None


def _wall_of(feature: Feature) -> Wall:
    assert isinstance(feature.model, Wall)
    return feature.model


def _is_one_wall(points: Floats, feature: Feature) -> bool:
    if _has_two_skins(points, feature) or len(step_heights(_wall_of(feature), points[feature.indices])):
        return False
    if feature.faces is None:
        return True
    # In a CAD mesh, walls that a shoulder parts share no face. Loose patches of a scan are all at one radius.
    labels = groups(len(points), np.vstack([feature.faces[:, :2], feature.faces[:, 1:]]))[feature.indices]
    radii = lengths(_wall_of(feature).flat(points[feature.indices]))
    pieces = [
        radii[labels == label] for label in np.argsort(np.bincount(labels))[-10:] if (labels == label).any()
    ]
    apart = max(piece.min() for piece in pieces) - min(piece.max() for piece in pieces)
    return bool(apart <= 1e-4 * radii.max())


def _goes_round(points: Floats, feature: Feature) -> bool:
    """Much else lies roughly on a narrow arc."""
    return coverage(_wall_of(feature).flat(points[feature.indices])) > 0.4


def _has_two_skins(points: Floats, feature: Feature) -> bool:
    """Whether the wall runs through the empty middle of a thin tube."""
    wall = _wall_of(feature)
    if feature.faces is not None:
        normals = Facets(points, feature.faces).area_normals
        if faces_inwards(wall, points[feature.faces[:, 0]], normals) is not None:
            return False
    deviations = wall.deviations(_sample(points, feature.indices))
    spread = float(deviations.std())
    is_hollow = (np.abs(deviations) < spread / 2).mean() < 0.04
    return bool(is_hollow and len(deviations) > 60 and spread > 1e-3 * wall.radius)


def _is_the_part(points: Floats, feature: Feature) -> bool:
    """Whether the rest of the source is next to nothing, or only closes the wall's ends."""
    wall, own = _wall_of(feature), points[feature.indices]
    heights, ends = wall.heights(points), wall.heights(own)
    is_near = np.abs(heights - (ends.min() + ends.max()) / 2) < np.ptp(ends) / 2 + 1.1 * wall.radius
    only_closes = (is_near & (wall.deviations(points) < 0.1 * wall.radius)).all()
    return bool(only_closes or len(own) > _NEARLY_ALL * len(points))


def _noting_the_rest(feature: Feature, count: int) -> Feature:
    rest = count - len(feature.indices)
    note = f"{rest:,} points off the wall, such as on its end faces, were left out"
    return replace(feature, notes=(*feature.notes, note)) if rest else feature
