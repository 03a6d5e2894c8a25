"""Cutting a feature into sections square to its axis."""

from dataclasses import dataclass, replace

import numpy as np

from minzone.arrays import Floats, Indices
from minzone.directions import angles, coverage, lengths, unit
from minzone.errors import FeatureError
from minzone.features.feature import Feature, Patch
from minzone.features.flat import plane_normal
from minzone.features.models import Ball, Wall
from minzone.options import Options
from minzone.solver.cloud import spread_indices
from minzone.solver.frame import oriented, plane_axes

_USUAL_COUNT = 5
_MOST_RINGS = 12  # a mesh with no more rings than this has them all evaluated
_THINNEST = 0.01  # a slab, over the feature's length
_POINTS_A_SLAB = 360
_FEWEST_IN_A_SLAB = 12
_FEWEST_IN_A_RING = 5
_DRIFT_WINDOW = 0.1  # of the length, on each side of a slab
_DRIFT_HARMONICS = 7


@dataclass(frozen=True, eq=False)
class _Body:
    """A feature's points about its axis: (n,) `heights` along it and (n, 2) `flat` across it."""

    indices: Indices
    frame: Wall
    heights: Floats
    flat: Floats
    is_ball: bool


def cut(points: Floats, feature: Feature, options: Options) -> list[Patch]:
    """The feature's sections, in order along the axis. There may be fewer than were asked for."""
    own, axis = points[feature.indices], None if options.axis is None else unit(np.array(options.axis))
    if feature.is_profile:
        return [_as_it_is(own, feature, axis, options)]
    frame = _frame(own, feature.shape, axis)
    body = _Body(feature.indices, frame, frame.heights(own), frame.flat(own), isinstance(feature.model, Ball))
    if options.surface and feature.faces is not None:
        levels = _levels(body.heights, options.sections or _USUAL_COUNT)
        return list(filter(None, (_through_faces(points, feature.faces, frame, level) for level in levels)))
    return _rings(own, body, options.sections) or _slabs(body, options.sections or _USUAL_COUNT)


def _as_it_is(points: Floats, feature: Feature, axis: Floats | None, options: Options) -> Patch:
    if (options.sections or 1) > 1:
        raise FeatureError(f"this is a single profile, which cannot be cut into {options.sections} sections")
    if options.surface:
        raise FeatureError("--surface needs a wall or a ball with faces, but this is a flat profile")
    if axis is None and options.outliers is not None and len(points) > 3:
        axis = plane_normal(points, ignore_strays=True)
    thickness = np.ptp(points @ (plane_normal(points) if axis is None else axis)) if len(points) >= 3 else 0.0
    return Patch(points, feature.indices, axis, float(thickness))


def _frame(points: Floats, model: Ball | Wall, axis: Floats | None) -> Wall:
    """The axis: the given direction, or else that of the least-squares cone through all the points."""
    sample = points[spread_indices(len(points), 200_000)]
    if isinstance(model, Ball):
        assert axis is not None
        return Wall(model.refit(sample).center, axis, model.radius)
    direction = oriented(model.axis) if axis is None else axis
    wall = replace(model, axis=direction, taper=model.taper * float(np.sign(direction @ model.axis)))
    for _ in range(3):
        wall = wall.refit(sample, may_tilt=axis is None)
    return wall


def _levels(heights: Floats, count: int) -> Floats:
    """The middles of `count` equal stretches."""
    levels: Floats = heights.min() + np.ptp(heights) * (np.arange(count) + 0.5) / count
    return levels


def _rings(points: Floats, body: _Body, count: int | None) -> list[Patch]:
    """The rings that the points come in, if they do."""
    order = np.argsort(body.heights)
    gaps = np.diff(body.heights[order])
    for least_gap in (1e-4 * body.frame.radius, min(gaps.max() / 4, body.frame.radius / 25)):
        starts = np.flatnonzero(gaps > least_gap) + 1
        if not 0 < len(starts) < len(order) / _FEWEST_IN_A_RING * 2:
            continue
        rings = [ring for ring in np.split(order, starts) if len(ring) >= _FEWEST_IN_A_RING]
        rings = [ring for ring in rings if np.ptp(body.heights[ring]) < least_gap / 2]
        if sum(map(len, rings)) < 0.6 * len(order):
            continue
        shares = np.array([coverage(body.flat[ring]) for ring in rings])
        rings = [
            ring
            for ring, share in zip(rings, shares, strict=True)
            if share >= 0.6 * coverage(body.flat[order[:: max(len(order) // 20_000, 1)]])
        ]
        if not rings:
            continue
        wanted = min(count or (len(rings) if len(rings) <= _MOST_RINGS else _USUAL_COUNT), len(rings))
        ends = body.is_ball or wanted == 1  # a wall's first and last ring are worth having; a ball's are not
        places = (
            (np.arange(wanted) + 0.5) / wanted * len(rings)
            if ends
            else np.linspace(0, len(rings) - 1, wanted) + 0.5
        )
        chosen = (np.sort(rings[int(place)]) for place in places)
        return [_slid(body, ring, float(body.heights[ring].mean()), None) for ring in chosen]
    return []


def _slabs(body: _Body, count: int) -> list[Patch]:
    """As many of `count` slabs as hold points all round; at the least, one that holds them all."""
    length, whole = float(np.ptp(body.heights)), coverage(body.flat)
    for stretches in range(min(count, len(body.heights) // _FEWEST_IN_A_SLAB), 0, -1):
        patches = []
        for level in _levels(body.heights, stretches):
            away = np.abs(body.heights - level)
            slab = _thin_slab(body, np.flatnonzero(away <= length / stretches / 2), away, length)
            if len(slab) >= _FEWEST_IN_A_SLAB and coverage(body.flat[slab]) >= 0.6 * whole:
                window = np.flatnonzero(away <= max(_DRIFT_WINDOW * length, 2 * away[slab].max()))
                patches.append(
                    _slid(body, slab, float(level), window if len(window) > 1.5 * len(slab) else None)
                )
        if 2 * len(patches) > stretches:
            return patches
    return [_slid(body, np.arange(len(body.heights)), float(body.heights.mean()), None)]


def _thin_slab(body: _Body, stretch: Indices, away: Floats, length: float) -> Indices:
    """The thinnest slab in a stretch that has enough points, and goes as far round as the stretch does."""
    if len(stretch) <= _POINTS_A_SLAB:
        return stretch
    reach = max(_THINNEST * length / 2, float(np.partition(away[stretch], _POINTS_A_SLAB)[_POINTS_A_SLAB]))
    wanted = 0.95 * coverage(body.flat[stretch])
    while coverage(body.flat[slab := stretch[away[stretch] <= reach]]) < wanted:
        reach *= 1.5
    return slab


def _slid(body: _Body, slab: Indices, level: float, window: Indices | None) -> Patch:
    """The slab's points slid along the wall into its middle plane, so that taper and bend drop out."""
    frame, heights, flat = body.frame, body.heights[slab], body.flat[slab]
    radii = lengths(flat)
    if body.is_ball:
        radii = np.sqrt(np.maximum(radii**2 + heights**2 - level**2, 0.0))
    elif window is None:
        radii = radii - frame.taper * (heights - level)
    else:
        radii = radii - _drift(body, slab, level, window[spread_indices(len(window), 20_000)])
    points = frame.center + level * frame.axis + (unit(flat) * radii[:, None]) @ plane_axes(frame.axis)
    return Patch(points, body.indices[slab], frame.axis, float(np.ptp(heights)))


def _drift(body: _Body, slab: Indices, level: float, window: Indices) -> Floats:
    """How much of each radius is due to its height: taper, barrel and lean, as a wider window shows them."""
    reach = np.abs(body.heights[window] - level).max()

    def with_height(rows: Indices) -> Floats:
        rise = (body.heights[rows, None] - level) / reach
        return np.hstack([rise, rise**2, rise * unit(body.flat[rows])])

    # The profile's own waves are fitted too, or uneven points would pass some of them off as drift.
    orders = np.arange(1, min(_DRIFT_HARMONICS, len(window) // 20) + 2)
    waves = np.outer(angles(body.flat[window]), orders)
    design = np.hstack([with_height(window), np.ones((len(window), 1)), np.cos(waves), np.sin(waves)])
    terms = np.linalg.lstsq(design, lengths(body.flat[window]) - body.frame.radius, rcond=1e-6)[0]
    drift: Floats = with_height(slab) @ terms[:4]
    return drift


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
