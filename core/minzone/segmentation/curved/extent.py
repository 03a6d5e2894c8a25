"""From a rough shape to its extent: its own surface, between its ends, less a wall's profile."""

from dataclasses import dataclass

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import angles
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.model.primitives import Cylinder, Round
from minzone.segmentation.curved.ends import EDGE_ZONE, SHORT_WALL, ends_of, run_about, to_open_ends
from minzone.segmentation.curved.profile import PROFILE_SAMPLE, Profile
from minzone.segmentation.curved.tubes import noise_and_surface, surface_behind
from minzone.segmentation.samples import MIN_CIRCLE_POINTS, MIN_INLIER_BAND, MIN_SURFACE_POINTS


@dataclass(frozen=True)
class _Parameters:
    max_deviation: float = 1.2  # in radii: room to see a surface lead a radius off, and so be another one
    min_depth: float = 0.15  # in radii: beyond this, a stretch of surface may be a flaw or something else
    depth_sigmas: float = 4.5  # standard deviations that noise does not reach among a whole feature's points
    sheer_neighbours: int = 4  # the points at one place, whose deviations are compared
    sector: float = 0.2  # in radians
    max_shortfall: float = 0.7  # a sector with so much less than its share of inliers is another surface's


_EXTENT = _Parameters()


@dataclass(frozen=True, eq=False)
class Extent:
    """The `rows` of all that is about a shape, and what is known of each. Lengths are in radii.

    `noise` is the scatter between neighbours, and `depth` the deviation from which a point is deep.
    """

    shape: Round
    ends: tuple[float, float]
    noise: float
    depth: float
    rows: Indices
    deviations: Floats
    is_within: Mask
    is_past_an_end: Mask
    is_opposite_surface: Mask


def extent_of(
    every: Floats, is_hidden: Mask, shape: Round, anchor: Floats, scatter: float, gap: float
) -> Extent | None:
    """The extent about `anchor`, among the points that are not hidden; None if too little is left of it.

    `scatter` is that of the points about the shape, and `gap` the widest that does not part a wall.
    """
    depth, band = max(_EXTENT.min_depth, _EXTENT.depth_sigmas * scatter), max(MIN_INLIER_BAND, 4 * scatter)
    rows = np.flatnonzero((shape.deviations(every) < _EXTENT.max_deviation) & ~is_hidden)
    points, ends = every[rows], (-np.inf, np.inf)
    for _ in range(2):
        heights, is_near = shape.heights(points), np.abs(shape.deviations(points)) < depth
        low, high = run_about(heights[is_near], float(shape.heights(anchor)), gap)
        near = np.flatnonzero(is_near & (heights >= low) & (heights <= high))
        if len(near) < MIN_SURFACE_POINTS:
            return None
        noise, is_own = noise_and_surface(shape, points[near], anchor)
        depth = max(_EXTENT.min_depth, _EXTENT.depth_sigmas * min(scatter, 1.5 * noise))
        other, near = near[~is_own], near[is_own]
        if isinstance(shape, Cylinder):
            near = near[_in_its_own_directions(shape, points[near], band)]
            ends = ends_of(shape, points[near], anchor, gap, noise)
        own = points[near[(heights[near] > ends[0]) & (heights[near] < ends[1])][:PROFILE_SAMPLE]]
        if (is_on := np.abs(shape.deviations(own)) < band).sum() < MIN_SURFACE_POINTS:
            return None
        shape = refit(shape, own[is_on], may_tilt=ends[1] - ends[0] > SHORT_WALL)
    if isinstance(shape, Cylinder):
        profile = Profile.of(shape, own[~_is_sheer(shape, own, noise)])
        shape, deviations = profile.wall, profile.deviations(points)
        ends = ends_of(shape, points[near], anchor, gap, noise)
        ends = to_open_ends(ends, shape.heights(points), deviations, noise)
    else:
        deviations = shape.deviations(points)
    past = np.maximum(ends[0] - shape.heights(points), shape.heights(points) - ends[1])
    is_other, is_near = np.bincount(other, minlength=len(rows)) > 0, np.abs(deviations) < depth
    if len(other):  # all that is just behind a tube's other surface is that one's
        behind = deviations * np.sign(np.median(deviations[other]))
        is_other |= (behind >= depth) & (behind < 2 * depth)
    within = (past < 0) & ~is_other
    if isinstance(shape, Cylinder):
        is_other[within] = surface_behind(shape, points[within], deviations[within], depth)
        within &= ~is_other
    inliers = (within & (np.abs(deviations) < MIN_INLIER_BAND)).sum()
    if inliers < MIN_CIRCLE_POINTS or (within & is_near).sum() < MIN_SURFACE_POINTS:
        return None
    if isinstance(shape, Cylinder):
        noise = noise_and_surface(shape, points[within & is_near], anchor, deviations[within & is_near])[0]
    is_past = is_near & (past >= 0) & (past < EDGE_ZONE) & ~is_other
    return Extent(shape, ends, noise, depth, rows, deviations, within, is_past, is_other & (past < 0))


def _is_sheer(wall: Cylinder, points: Floats, noise: float) -> Mask:
    """Points that stand one over another, as on the end of a keyway. They would pass for a groove."""
    projections = wall.projections(points)
    neighbours = nearest_in(tree_of(projections), projections, _EXTENT.sheer_neighbours)[1]
    rises = np.ptp(wall.deviations(points)[neighbours], axis=1)
    is_sheer: Mask = rises > max(MIN_INLIER_BAND, 8 * noise, 2 * float(np.quantile(rises, 0.7)))
    return is_sheer


def _in_its_own_directions(wall: Cylinder, points: Floats, band: float) -> Mask:
    """Seen from one side, a tube shows its other surface in the other directions."""
    sectors = (angles(wall.directions(points)) / _EXTENT.sector).astype(np.intp)
    is_on = np.abs(wall.deviations(points)) < band
    least = (1 - _EXTENT.max_shortfall) * is_on.mean() * np.bincount(sectors)
    is_own: Mask = (np.bincount(sectors, is_on) >= least)[sectors]
    return is_own
