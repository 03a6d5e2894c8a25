"""Round holes in flat faces. They show the walls that are too short for RANSAC to find by their normals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import oriented, plane_axes, principal_axes
from minzone.geometry.deferred import scipy
from minzone.geometry.directions import angles, lengths
from minzone.geometry.neighbours import tree_of
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.features import MeasuredFeature
from minzone.model.primitives import Cylinder
from minzone.segmentation.curved.ends import EDGE_ZONE, SHORT_WALL, run_about
from minzone.segmentation.samples import (
    MIN_CIRCLE_POINTS,
    MIN_SURFACE_POINTS,
    NEIGHBOURS,
    ROUGH_FIT_SAMPLE,
    SURFACE_SAMPLES,
    Samples,
)


@dataclass(frozen=True)
class _Parameters:
    min_face_share: float = 0.04  # of a part's points, from which a face is searched for holes
    direction_sine: float = np.sin(np.radians(8))  # how true a machined face is, draft included
    min_thickness: float = 0.02  # of a face that has no noise, in k-nearest-neighbour radii
    pixel: float = 3.0  # in spacings: scattered points leave next to no square of this side empty
    max_pixels: int = 4000  # along a face's longer side
    min_coverage: float = 0.85  # of the way round an edge: room for a flaw, but not for a missing side
    max_scatter: float = 0.06  # of an edge about its circle, in radii
    max_form: float = 0.043  # the same without ovality and three lobes: the RMS of a hexagon
    band: float = 0.15  # in radii: how far from the circle its wall or its vertices are looked for
    shadow_height: float = 4.0  # in radii: how far over a face a thing may be that casts a shadow on it
    shadow_scatter: float = 0.06  # in radii: what is seen in a hole is no floor if its heights scatter more


_HOLES = _Parameters()


class FlatFace(NamedTuple):
    """A flat face, whose points are within `thickness` of it."""

    middle: Floats
    normal: Floats
    thickness: float


@dataclass(frozen=True, eq=False)
class Hole:
    """`edge` has the face's innermost point in each direction. The face is `thickness` rough, each way."""

    circle: Cylinder
    edge: Indices
    spacing: float
    thickness: float


def holes(samples: Samples, plane: FlatFace) -> Iterator[Hole]:
    middle, normal, thickness = plane
    rows = np.flatnonzero(np.abs(samples.points @ normal - middle @ normal) <= thickness)
    flat = (samples.points[rows] - middle) @ plane_axes(normal).T
    for center, radius in _empty_circles(flat):
        near = rows[lengths(flat - center) < 2 * radius]
        if hole := _traced(
            Cylinder(middle + center @ plane_axes(normal), radius, normal), samples.points, near, thickness
        ):
            yield hole


def short_wall(points: Floats, hole: Hole) -> tuple[Cylinder, Indices] | None:
    """The wall behind a hole's edge and its points, if it is there and is short."""
    circle, thickness = hole.circle, hole.thickness / hole.circle.radius
    rows = np.flatnonzero(np.abs(circle.deviations(points) + _HOLES.band / 2) < _HOLES.band)
    heights = circle.heights(points[rows])
    low, high = run_about(heights, 0.0, EDGE_ZONE)
    rows = rows[
        (heights > low + 2 * thickness) & (heights < high - 2 * thickness) & (np.abs(heights) > thickness)
    ]
    return (
        (refit(circle, points[rows], rounds=3, may_tilt=False), rows)
        if high - low < SHORT_WALL and len(rows) >= MIN_SURFACE_POINTS
        else None
    )


def edge(samples: Samples, hole: Hole) -> MeasuredFeature | None:
    """The hole by its edge; None if it is the shadow of something that stands over the face."""
    circle, points = hole.circle, samples.points
    inside = circle.heights(points[circle.deviations(points) < -EDGE_ZONE])
    inside = inside[np.abs(inside) < _HOLES.shadow_height]
    if len(inside) > MIN_CIRCLE_POINTS and robust_sigma(inside - np.median(inside)) > _HOLES.shadow_scatter:
        return None
    if not samples.is_scan:  # a CAD face has corners on the edge itself
        is_in_plane = np.abs(circle.heights(samples.source)) <= hole.thickness / circle.radius
        indices = np.flatnonzero(is_in_plane & (np.abs(circle.deviations(samples.source)) < _HOLES.band))
        return (
            MeasuredFeature(indices, circle, "edge", is_profile=True)
            if len(indices) >= MIN_CIRCLE_POINTS
            else None
        )
    # A sector's innermost point falls short of the edge at random, by as much as it differs from the next.
    shortfall = circle.radius * float(np.diff(circle.deviations(points[hole.edge])).std()) / 2**0.5
    uncertainty = max(shortfall * (np.log(len(hole.edge)) + 2), hole.spacing / 2)
    return MeasuredFeature(
        samples.in_source(hole.edge),
        circle,
        "edge",
        is_profile=True,
        edge_uncertainty=uncertainty,
        edge_bias=shortfall,
    )


def planes(samples: Samples) -> Iterator[FlatFace]:
    """The large ones, by sequential RANSAC: a point and its normal are a hypothesis."""
    scale = max(
        samples.scales, key=lambda scale: len(scale.rows) * (scale.rows.max(initial=0) < SURFACE_SAMPLES)
    )
    points, normals, knn_radii = (
        each[:ROUGH_FIT_SAMPLE] for each in (scale.points, scale.normals, scale.knn_radii)
    )
    fewest = max(_HOLES.min_face_share * len(points), 2 * NEIGHBOURS)
    while len(points) > fewest:
        some = slice(4 * NEIGHBOURS)
        heights = normals[some] @ points.T - (normals[some] * points[some]).sum(axis=1)[:, None]
        agrees = np.abs(normals[some] @ normals.T) > 1 - _HOLES.direction_sine**2 / 2
        agrees &= np.abs(heights) < knn_radii / 2
        best = on = agrees[agrees.sum(axis=1).argmax()]
        if best.sum() < fewest / 2:
            return
        for _ in range(3):
            middle, normal = points[on].mean(axis=0), oriented(principal_axes(points[on])[-1])
            heights = (points - middle) @ normal
            thickness = 4 * robust_sigma(heights[on]) + _HOLES.min_thickness * float(np.median(knn_radii))
            on = (np.abs(heights) <= thickness) & (np.abs(normals @ normal) > 1 - _HOLES.direction_sine**2)
            if on.sum() < MIN_CIRCLE_POINTS:
                break
        if on.sum() > fewest and thickness < np.median(knn_radii):
            yield FlatFace(middle, normal, thickness)
        points, normals, knn_radii = (each[~(on | best)] for each in (points, normals, knn_radii))


def _spacing(flat: Floats) -> float:
    """The side of the square that each point has to itself."""
    knn_radius = np.median(tree_of(flat[:SURFACE_SAMPLES]).query(flat[:200], NEIGHBOURS + 1)[0][:, -1])
    return float(knn_radius * np.sqrt(np.pi / NEIGHBOURS * min(SURFACE_SAMPLES / len(flat), 1)))


def _empty_circles(flat: Floats) -> Iterator[tuple[Floats, float]]:
    """The largest circle in each wide gap among (n, 2) points."""
    size = _HOLES.pixel * _spacing(flat)
    size = max(size, float(np.ptp(flat, axis=0).max()) / _HOLES.max_pixels)
    corner = flat.min(axis=0)
    squares = ((flat - corner) / size).astype(np.intp)
    filled = np.zeros(squares.max(axis=0) + 1, dtype=bool)
    filled[tuple(squares.T)] = True
    is_inland = scipy.ndimage.binary_erosion(filled, np.ones((3, 3), dtype=bool))
    shore = flat[~is_inland[tuple(squares.T)]][:SURFACE_SAMPLES]
    try:
        corners = shore[scipy.spatial.Delaunay(shore).simplices]
    except (scipy.spatial.QhullError, ValueError):
        return
    sides = corners[:, 1:] - corners[:, :1]
    is_sound = np.abs(np.linalg.det(sides)) > (0.02 * size) ** 2
    arms = np.linalg.solve(sides[is_sound], (sides[is_sound] ** 2).sum(axis=2, keepdims=True) / 2)[:, :, 0]
    centers, radii = corners[is_sound, 0] + arms, lengths(arms)
    wide = np.flatnonzero((radii > size) & ((centers > corner) & (centers < flat.max(axis=0))).all(axis=1))
    wide = wide[~filled[tuple(((centers[wide] - corner) / size).astype(np.intp).T)]]
    wide = wide[np.argsort(-radii[wide], kind="stable")]
    while len(wide):
        yield centers[wide[0]], float(radii[wide[0]])
        wide = wide[lengths(centers[wide] - centers[wide[0]]) > radii[wide[0]]]


def _traced(circle: Cylinder, points: Floats, rows: Indices, thickness: float) -> Hole | None:
    """The hole, if the face surrounds it and its edge is round."""
    near, edge, spacing = points[rows], rows[:0], 0.0
    for _ in range(2):
        deviations = circle.deviations(near)
        crowd = int((deviations < 2 * EDGE_ZONE).sum())
        if crowd < 2 * NEIGHBOURS:
            return None
        spacing = circle.radius * float(np.sqrt(np.pi * ((1 + 2 * EDGE_ZONE) ** 2 - 1) / crowd))
        count = max(int(np.pi * circle.radius / spacing), MIN_CIRCLE_POINTS)
        sectors = (angles(circle.directions(near)) * (count / (2 * np.pi))).astype(np.intp)
        order = np.lexsort((deviations, sectors))
        edge = order[np.unique(sectors[order], return_index=True)[1]]
        if (deviations[edge] < EDGE_ZONE + spacing / circle.radius).sum() < _HOLES.min_coverage * count:
            return None
        circle = refit(circle, near[edge], may_tilt=False, may_taper=False)
    # A hole may be oval or three-lobed, but one with more corners than that was not meant to be round.
    deviations, turns = circle.deviations(near[edge]), np.outer(angles(circle.directions(near[edge])), [2, 3])
    waves = np.hstack([np.cos(turns), np.sin(turns)])
    rest = deviations - waves @ robust_solution(waves, deviations)
    is_round = robust_sigma(deviations) < _HOLES.max_scatter + spacing / circle.radius / 2
    is_round &= robust_sigma(rest) < np.hypot(_HOLES.max_form, 1.5 * robust_sigma(np.diff(rest)))
    return Hole(circle, rows[edge], spacing, thickness) if is_round else None
