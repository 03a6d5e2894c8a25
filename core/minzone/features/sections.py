"""Cutting a feature into sections square to its axis."""

import numpy as np

from minzone.arrays import Floats, Indices
from minzone.directions import coverage, unit
from minzone.errors import FeatureError
from minzone.features.body import Body
from minzone.features.feature import Feature, Patch
from minzone.features.flat import plane_normal
from minzone.features.models import Wall
from minzone.options import Options

_USUAL_COUNT = 5
_MOST_RINGS = 12  # a mesh with no more rings than this has them all evaluated
_THINNEST = 0.01  # a slab, over the feature's length
_POINTS_A_SLAB = 360
_FEWEST_IN_A_SLAB = 12
_POINTS_A_WAVE = 50  # at the filter's cut-off; scattered points need far more than even ones
_FEWEST_FOR_DRIFT = 60
_FEWEST_IN_A_RING = 5
_MOST_OF_THE_WAY = 0.6  # how far round a section must go, beside the whole feature
_DRIFT_WINDOW = 0.1  # of the length, on each side of a slab
_CLEARLY_ASKEW = 0.7  # the scatter about the wall's own axis, over that about the given one


def cut(points: Floats, feature: Feature, options: Options) -> list[Patch]:
    """The feature's sections, in order along the axis. There may be fewer than were asked for."""
    axis, count = None if options.axis is None else unit(np.array(options.axis)), options.sections
    if feature.is_profile:
        return [_as_it_is(points[feature.indices], feature, axis, options)]
    body = Body.of(points, feature.indices, feature.shape, axis)
    if options.surface and feature.faces is not None:
        levels = body.levels(count or _USUAL_COUNT)
        return list(filter(None, (_through_faces(points, feature.faces, body.frame, at) for at in levels)))
    if rings := _rings(body, count):
        return rings
    if axis is not None and not body.is_ball:
        # Points slide along the wall's own axis, whatever the direction of the cuts.
        own = Body.of(points, feature.indices, body.frame, None)
        if own.deviations.std() < _CLEARLY_ASKEW * body.deviations.std():
            sections = [
                own.obliquely(section, axis) for section in _rings(own, count) or _slabs(own, options)
            ]
            return sorted(sections, key=lambda section: float(section.points[0] @ axis))
    return _slabs(body, options)


def _as_it_is(points: Floats, feature: Feature, axis: Floats | None, options: Options) -> Patch:
    if (options.sections or 1) > 1:
        raise FeatureError(f"this is a single profile, which cannot be cut into {options.sections} sections")
    if options.surface:
        raise FeatureError("--surface needs a wall or a ball with faces, but this is a flat profile")
    if axis is None and options.outliers is not None and len(points) > 3:
        axis = plane_normal(points, ignore_strays=True)
    thickness = np.ptp(points @ (plane_normal(points) if axis is None else axis)) if len(points) >= 3 else 0.0
    return Patch(points, feature.indices, axis, float(thickness))


def _rings(body: Body, count: int | None) -> list[Patch]:
    """Some or all of the rings that the points come in; none if they do not."""
    rings = _exact_or_blurred_rings(body)
    if not rings:
        return []
    wanted = min(count or (len(rings) if len(rings) <= _MOST_RINGS else _USUAL_COUNT), len(rings))
    places = np.linspace(0, len(rings) - 1, wanted) + 0.5
    if body.is_ball or wanted == 1:  # a wall's first and last ring are worth having; a ball's are not
        places = (np.arange(wanted) + 0.5) / wanted * len(rings)
    heights = np.array([body.heights[ring].mean() for ring in rings])
    levels = heights[places.astype(int)]
    if len(rings) > max(wanted, _MOST_RINGS):
        levels = body.toward_any_flaw(levels)
    chosen = np.unique([np.abs(heights - level).argmin() for level in levels])
    return [body.section(np.sort(rings[number]), float(heights[number])) for number in chosen]


def _exact_or_blurred_rings(body: Body) -> list[Indices]:
    order = np.argsort(body.heights)
    gaps, radius = np.diff(body.heights[order]), body.frame.radius
    for least_gap in (1e-4 * radius, min(gaps.max() / 4, radius / 25)):
        starts = np.flatnonzero(gaps > least_gap) + 1
        if 0 < len(starts) < 2 * len(order) / _FEWEST_IN_A_RING:
            groups = (group for group in np.split(order, starts) if len(group) >= _FEWEST_IN_A_RING)
            thin = [group for group in groups if np.ptp(body.heights[group]) < least_gap / 2]
            if sum(map(len, thin)) > 0.6 * len(order) and (
                rings := [r for r in thin if _goes_round(body, r)]
            ):
                return rings
    return []


def _goes_round(body: Body, rows: Indices) -> bool:
    return coverage(body.flat[rows]) >= _MOST_OF_THE_WAY * body.coverage


def _slabs(body: Body, options: Options) -> list[Patch]:
    """As many of the wanted slabs as hold points all round; at the least, one that holds them all."""
    length, count = float(np.ptp(body.heights)), options.sections
    size = max(_POINTS_A_SLAB, int(_POINTS_A_WAVE * (options.filter or 0)))
    for stretches in range(min(count or _USUAL_COUNT, len(body.heights) // _FEWEST_IN_A_SLAB), 0, -1):
        patches = []
        for level in body.toward_any_flaw(body.levels(stretches)):
            away = np.abs(body.heights - level)
            slab = _thin_slab(
                body, np.flatnonzero(away <= length / stretches / 2 * (1 + 1e-9)), away, length, size
            )
            if len(slab) >= _FEWEST_IN_A_SLAB and _goes_round(body, slab):
                window = np.flatnonzero(away <= max(_DRIFT_WINDOW * length, 2 * away[slab].max()))
                patches.append(
                    body.section(slab, level, window if len(window) >= _FEWEST_FOR_DRIFT else None)
                )
        if 2 * len(patches) > stretches:
            return patches
    return [body.section(np.arange(len(body.heights)), float(body.heights.mean()))]


def _thin_slab(body: Body, stretch: Indices, away: Floats, length: float, size: int) -> Indices:
    """The thinnest slab in a stretch that has `size` points, and goes as far round as the stretch does."""
    if len(stretch) <= size:
        return stretch
    reach = max(_THINNEST * length / 2, float(np.partition(away[stretch], size)[size]))
    wanted = 0.95 * coverage(body.flat[stretch])
    while coverage(body.flat[slab := stretch[away[stretch] <= reach]]) < wanted:
        reach *= 1.5
    return slab


def _through_faces(points: Floats, faces: Indices, frame: Wall, level: float) -> Patch | None:
    """The exact cut of a plane through the faces: one segment for each face that it meets."""
    heights = frame.heights(points) - level
    edges = faces[:, [[0, 1], [1, 2], [2, 0]]]
    crosses = (heights[edges[..., 0]] > 0) != (heights[edges[..., 1]] > 0)
    unique, segments = np.unique(np.sort(edges[crosses], axis=1), axis=0, return_inverse=True)
    if len(unique) < 3:
        return None
    start, end = unique.T
    shares = heights[start] / (heights[start] - heights[end])
    cuts = points[start] + shares[:, None] * (points[end] - points[start])
    nearer = unique[np.arange(len(unique)), (shares >= 0.5).astype(np.intp)]
    return Patch(cuts, nearer, frame.axis, facets=segments.reshape(-1, 2))
