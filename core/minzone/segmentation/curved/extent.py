"""From a rough shape to its extent: its own skin, between its ends, with a wall's profile taken out."""

from dataclasses import dataclass

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import angles
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.model.primitives import Cylinder, Round
from minzone.segmentation.curved.ends import ends_of, run_about, to_open_ends
from minzone.segmentation.curved.profile import Profile
from minzone.segmentation.curved.tubes import noise_and_skin
from minzone.segmentation.numbers import (
    AWAY,
    CLEARLY,
    DEEP,
    ENOUGH,
    FEW,
    FEWEST,
    LARGE_SAMPLE,
    MOST,
    ON,
    RIM,
    SHORT,
    SIGMAS,
)

_NEVER = 4.5  # standard deviations that noise does not reach among a whole feature's points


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
    is_second_skin: Mask


def extent_of(
    every: Floats, is_hidden: Mask, shape: Round, anchor: Floats, scatter: float, gap: float
) -> Extent | None:
    """The extent about `anchor`, among the points that are not hidden; None if too little is left of it.

    `scatter` is that of the points about the shape, and `gap` the widest that does not part a wall.
    """
    depth, band = max(DEEP, _NEVER * scatter), max(ON, SIGMAS * scatter)
    rows = np.flatnonzero((shape.deviations(every) < AWAY + RIM) & ~is_hidden)
    points, ends = every[rows], (-np.inf, np.inf)
    for _ in range(2):
        heights, is_near = shape.heights(points), np.abs(shape.deviations(points)) < depth
        low, high = run_about(heights[is_near], float(shape.heights(anchor)), gap)
        near = np.flatnonzero(is_near & (heights >= low) & (heights <= high))
        if len(near) < ENOUGH:
            return None
        noise, is_own = noise_and_skin(shape, points[near], anchor)
        depth = max(DEEP, _NEVER * min(scatter, CLEARLY * noise))
        skin, near = near[~is_own], near[is_own]
        if isinstance(shape, Cylinder):
            near = near[_in_its_own_directions(shape, points[near], band)]
            ends = ends_of(shape, points[near], anchor, gap, noise)
        own = points[near[(heights[near] > ends[0]) & (heights[near] < ends[1])][:LARGE_SAMPLE]]
        if (is_on := np.abs(shape.deviations(own)) < band).sum() < ENOUGH:
            return None
        shape = refit(shape, own[is_on], may_tilt=ends[1] - ends[0] > SHORT)
    if isinstance(shape, Cylinder):
        profile = Profile.of(shape, own[~_is_sheer(shape, own, noise)])
        shape, deviations = profile.wall, profile.deviations(points)
        ends = ends_of(shape, points[near], anchor, gap, noise)
        ends = to_open_ends(ends, shape.heights(points), deviations, noise)
    else:
        deviations = shape.deviations(points)
    past = np.maximum(ends[0] - shape.heights(points), shape.heights(points) - ends[1])
    is_skin, is_near = np.bincount(skin, minlength=len(rows)) > 0, np.abs(deviations) < depth
    if len(skin):  # all that is just behind a second skin is that one's
        behind = deviations * np.sign(np.median(deviations[skin]))
        is_skin |= (behind >= depth) & (behind < 2 * depth)
    within = (past < 0) & ~is_skin
    if (within & (np.abs(deviations) < ON)).sum() < FEWEST or (within & is_near).sum() < ENOUGH:
        return None
    if isinstance(shape, Cylinder):
        noise = noise_and_skin(shape, points[within & is_near], anchor, deviations[within & is_near])[0]
    is_past = is_near & (past >= 0) & (past < RIM) & ~is_skin
    return Extent(shape, ends, noise, depth, rows, deviations, within, is_past, is_skin & (past < 0))


def _is_sheer(wall: Cylinder, points: Floats, noise: float) -> Mask:
    """Points that stand one over another, as on the end of a keyway. They would pass for a groove."""
    projections = wall.projections(points)
    rises = np.ptp(wall.deviations(points)[nearest_in(tree_of(projections), projections, FEW)[1]], axis=1)
    is_sheer: Mask = rises > max(ON, 2 * SIGMAS * noise, 2 * float(np.quantile(rises, MOST)))
    return is_sheer


def _in_its_own_directions(wall: Cylinder, points: Floats, band: float) -> Mask:
    """Seen from one side, a tube shows its other skin in the other directions."""
    sectors = (angles(wall.directions(points)) / RIM).astype(np.intp)
    is_on = np.abs(wall.deviations(points)) < band
    is_own: Mask = (np.bincount(sectors, is_on) >= (1 - MOST) * is_on.mean() * np.bincount(sectors))[sectors]
    return is_own
