"""Round holes in flat faces. They show where a wall is that is too short to be guessed from its normals."""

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
from minzone.segmentation.curved.ends import run_about
from minzone.segmentation.numbers import (
    BAND,
    BULK,
    CLEARLY,
    DEEP,
    ENOUGH,
    FEW,
    FEWEST,
    GLANCE,
    NEIGHBOURS,
    PASSES,
    RIM,
    SAMPLE,
    SHORT,
    SIGMAS,
    SQUARE,
    SURVEY,
    THIN,
)
from minzone.segmentation.samples import Samples

_LARGE = 0.04  # the share of a part from which a face is searched for holes
_OVERHEAD = 4.0  # how far over a face a thing may be that casts a shadow on it
_SQUARE_SIDE = 3.0  # spacings: scattered points leave next to no such square empty
_CORNERED = 0.043  # the RMS of a hexagon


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
    rows = np.flatnonzero(np.abs(circle.deviations(points) + DEEP / 2) < DEEP)
    heights = circle.heights(points[rows])
    low, high = run_about(heights, 0.0, RIM)
    rows = rows[
        (heights > low + 2 * thickness) & (heights < high - 2 * thickness) & (np.abs(heights) > thickness)
    ]
    return (
        (refit(circle, points[rows], rounds=PASSES, may_tilt=False), rows)
        if high - low < SHORT and len(rows) >= ENOUGH
        else None
    )


def edge(samples: Samples, hole: Hole) -> MeasuredFeature | None:
    """The hole by its edge; None if it is the shadow of something that stands over the face."""
    circle, points = hole.circle, samples.points
    inside = circle.heights(points[circle.deviations(points) < -RIM])
    inside = inside[np.abs(inside) < _OVERHEAD]
    if len(inside) > FEWEST and robust_sigma(inside - np.median(inside)) > BAND:
        return None
    if not samples.is_scan:  # a CAD face has corners on the edge itself
        is_in_plane = np.abs(circle.heights(samples.source)) <= hole.thickness / circle.radius
        indices = np.flatnonzero(is_in_plane & (np.abs(circle.deviations(samples.source)) < DEEP))
        return MeasuredFeature(indices, circle, "edge", is_profile=True) if len(indices) >= FEWEST else None
    # A sector's innermost point falls short of the edge at random, by as much as it differs from the next.
    shortfall = circle.radius * float(np.diff(circle.deviations(points[hole.edge])).std()) / 2**0.5
    play = max(shortfall * (np.log(len(hole.edge)) + 2), hole.spacing / 2)
    return MeasuredFeature(
        samples.in_source(hole.edge),
        circle,
        "edge",
        is_profile=True,
        edge_uncertainty=play,
        edge_bias=shortfall,
    )


def planes(samples: Samples) -> Iterator[FlatFace]:
    """The large ones."""
    scale = max(samples.scales, key=lambda scale: len(scale.rows) * (scale.rows.max(initial=0) < SURVEY))
    points, normals, reaches = (each[:SAMPLE] for each in (scale.points, scale.normals, scale.reaches))
    fewest = max(_LARGE * len(points), 2 * NEIGHBOURS)
    while len(points) > fewest:
        some = slice(FEW * NEIGHBOURS)
        heights = normals[some] @ points.T - (normals[some] * points[some]).sum(axis=1)[:, None]
        agrees = (np.abs(normals[some] @ normals.T) > 1 - SQUARE**2 / 2) & (np.abs(heights) < reaches / 2)
        best = on = agrees[agrees.sum(axis=1).argmax()]
        if best.sum() < fewest / 2:
            return
        for _ in range(PASSES):
            middle, normal = points[on].mean(axis=0), oriented(principal_axes(points[on])[-1])
            heights = (points - middle) @ normal
            thickness = SIGMAS * robust_sigma(heights[on]) + THIN * float(np.median(reaches))
            on = (np.abs(heights) <= thickness) & (np.abs(normals @ normal) > 1 - SQUARE**2)
            if on.sum() < FEWEST:
                break
        if on.sum() > fewest and thickness < np.median(reaches):
            yield FlatFace(middle, normal, thickness)
        points, normals, reaches = (each[~(on | best)] for each in (points, normals, reaches))


def _spacing(flat: Floats) -> float:
    """The side of the square that each point has to itself."""
    reach = np.median(tree_of(flat[:SURVEY]).query(flat[:GLANCE], NEIGHBOURS + 1)[0][:, -1])
    return float(reach * np.sqrt(np.pi / NEIGHBOURS * min(SURVEY / len(flat), 1)))


def _empty_circles(flat: Floats) -> Iterator[tuple[Floats, float]]:
    """The largest circle in each wide gap among (n, 2) points."""
    size = _SQUARE_SIDE * _spacing(flat)
    size = max(size, float(np.ptp(flat, axis=0).max()) / SAMPLE)
    corner = flat.min(axis=0)
    squares = ((flat - corner) / size).astype(np.intp)
    filled = np.zeros(squares.max(axis=0) + 1, dtype=bool)
    filled[tuple(squares.T)] = True
    is_inland = scipy.ndimage.binary_erosion(filled, np.ones((3, 3), dtype=bool))
    shore = flat[~is_inland[tuple(squares.T)]][:SURVEY]
    try:
        corners = shore[scipy.spatial.Delaunay(shore).simplices]
    except (scipy.spatial.QhullError, ValueError):
        return
    sides = corners[:, 1:] - corners[:, :1]
    is_sound = np.abs(np.linalg.det(sides)) > (THIN * size) ** 2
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
        crowd = int((deviations < 2 * RIM).sum())
        if crowd < 2 * NEIGHBOURS:
            return None
        spacing = circle.radius * float(np.sqrt(np.pi * ((1 + 2 * RIM) ** 2 - 1) / crowd))
        count = max(int(np.pi * circle.radius / spacing), FEWEST)
        sectors = (angles(circle.directions(near)) * (count / (2 * np.pi))).astype(np.intp)
        order = np.lexsort((deviations, sectors))
        edge = order[np.unique(sectors[order], return_index=True)[1]]
        if (deviations[edge] < RIM + spacing / circle.radius).sum() < BULK * count:
            return None
        circle = refit(circle, near[edge], may_tilt=False, may_taper=False)
    # A hole may be oval or three-lobed, but one with more corners than that was not meant to be round.
    deviations, turns = circle.deviations(near[edge]), np.outer(angles(circle.directions(near[edge])), [2, 3])
    waves = np.hstack([np.cos(turns), np.sin(turns)])
    rest = deviations - waves @ robust_solution(waves, deviations)
    is_round = robust_sigma(deviations) < BAND + spacing / circle.radius / 2
    is_round &= robust_sigma(rest) < np.hypot(_CORNERED, CLEARLY * robust_sigma(np.diff(rest)))
    return Hole(circle, rows[edge], spacing, thickness) if is_round else None
