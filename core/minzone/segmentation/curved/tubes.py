"""One wall or two? Telling a tube's inner surface from its outer one.

They lie over each other or, seen from one side, on opposed arcs.
A wall with three lobes that is seen from two sides also shows opposed arcs of different size. What tells
them apart is whether lobes or a step in the radius explain the points.
"""

from dataclasses import dataclass

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.directions import angles, lengths
from minzone.geometry.neighbours import distances_to, nearest_in, patch_axes, tree_of
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.primitives import Cylinder, Round
from minzone.segmentation.curved.ends import MIN_STEP
from minzone.segmentation.curved.profile import MAX_LOBES, PROFILE_SAMPLE, along_the_wall
from minzone.segmentation.curved.voxels import VOXELS
from minzone.segmentation.samples import (
    MIN_CIRCLE_POINTS,
    MIN_INLIER_BAND,
    MIN_SURFACE_POINTS,
    NEIGHBOURS,
    ROUGH_FIT_SAMPLE,
)


@dataclass(frozen=True)
class _Parameters:
    neighbours: int = 12  # the points at one place, among which two layers are looked for
    max_slope: float = 0.6  # that one surface may have between them: twice that of 8 % of seven lobes
    single_share: float = 0.7  # of the places: if more show one layer, there is one surface
    voters: int = 3  # the fewest places whose median outvotes one of them
    min_step_sigmas: float = 6.0  # standard deviations by which two opposed arcs must differ in radius
    min_gain: float = 1.5  # the ratio of all the points to the inliers, from which they are tried as one wall
    max_scatter_ratio: float = 0.85  # that wall's scatter without its lobes, over the inliers' scatter
    ring_points: int = 24  # neighbours in height, of which each of two layers must have a quarter
    patch_share: float = 0.8  # of a patch's points, that speaks for it


_TUBES = _Parameters()


def noise_and_surface(
    shape: Round, points: Floats, anchor: Floats, deviations: Floats | None = None
) -> tuple[float, Mask]:
    """The scatter between neighbours, and which points are on the anchor's surface, if there are two."""
    some = points[:PROFILE_SAMPLE]
    projections, deviations = (
        shape.projections(some),
        shape.deviations(some) if deviations is None else deviations,
    )
    near = nearest_in(tree_of(projections), projections[:ROUGH_FIT_SAMPLE], _TUBES.neighbours)[1]
    noise = robust_sigma(deviations[near[:, 0]] - deviations[near[:, 1]]) / 2**0.5
    # Two surfaces leave a gap among the points at one place, which a slope between two lines does not.
    near = np.take_along_axis(near, np.argsort(deviations[near], axis=1), axis=1)
    layers = deviations[near]
    split, each = np.diff(layers[:, 1:-1]).argmax(axis=1) + 2, np.arange(len(near))
    below, above = layers[each, split - 1], layers[each, split]
    sides = np.where(
        np.arange(near.shape[1]) < split[:, None], -1 / split[:, None], 1 / (near.shape[1] - split[:, None])
    )
    apart = lengths(np.einsum("nk,nkd->nd", sides, projections[near]))
    is_layered = above - below > np.maximum(
        np.ptp(layers, axis=1) / 2, np.maximum(_TUBES.max_slope * apart, MIN_STEP)
    )
    if is_layered.mean() < 1 - _TUBES.single_share:
        return noise, np.ones(len(points), dtype=bool)
    is_layered &= above - below > np.median((above - below)[is_layered]) / 2
    tree, middles = tree_of(projections[:ROUGH_FIT_SAMPLE][is_layered]), ((above + below) / 2)[is_layered]
    places = np.vstack([anchor, points])
    between = np.median(middles[tree.query(shape.projections(places), _TUBES.voters)[1]], axis=1)
    is_above = shape.deviations(places) > between
    if shape.axis.any():
        thickness = float(np.median((above - below)[is_layered]))
        is_above = _by_rings(shape, places, between, is_above, thickness)
    return robust_sigma(np.diff(layers[is_layered])), is_above[1:] == is_above[0]


def _by_rings(wall: Round, points: Floats, between: Floats, is_above: Mask, thickness: float) -> Mask:
    """Which points are on the outer layer, put right where both turn away together, as into a cup's floor.

    There the slope hides the gap among neighbours, and the level `between` the layers is that of a place
    farther back. Points of one height still show the gap.
    """
    size, order = _TUBES.ring_points, np.argsort(wall.heights(points), kind="stable")
    deviations = wall.deviations(points) - along_the_wall(angles(wall.directions(points)), between)
    rings = order[np.minimum(np.arange(0, len(order), size), len(order) - size)[:, None] + np.arange(size)]
    rings = np.take_along_axis(rings, np.argsort(deviations[rings], axis=1), axis=1)
    layers, fewest = deviations[rings], size // 4
    gaps = np.diff(layers[:, fewest - 1 : 1 - fewest])
    is_clear = gaps.max(axis=1) > np.maximum(thickness, np.ptp(layers, axis=1)) / 2
    is_clear &= gaps.max(axis=1) < 2 * thickness
    is_above = is_above.copy()
    is_above[rings[is_clear]] = np.arange(size) >= gaps[is_clear].argmax(axis=1)[:, None] + fewest
    return is_above


def surface_behind(shape: Round, points: Floats, deviations: Floats, depth: float) -> Mask:
    """The deep points of a surface that runs over or under this one, if the scan is too sparse to part them.

    Each point's nearest neighbours would be on both, and neither would look like a surface. A dent is no
    such thing: it has no sound surface over it, or else it is too narrow to hold a patch.
    """
    is_behind, is_deep = np.zeros(len(points), dtype=bool), np.abs(deviations) >= depth
    own, rows = points[~is_deep], np.flatnonzero(is_deep)
    if min(len(own), len(rows)) < MIN_SURFACE_POINTS:
        return is_behind
    tree = tree_of(shape.projections(own[:PROFILE_SAMPLE]))
    knn_radius = float(np.median(tree.query(tree.data[:200], NEIGHBOURS)[0][:, -1]))
    reach = VOXELS.longest_link * knn_radius * min(PROFILE_SAMPLE / len(own), 1) ** 0.5
    if (np.abs(deviations[rows]) < reach).sum() < MIN_SURFACE_POINTS:
        return is_behind
    places, projections, levels = (
        points[rows] / shape.radius,
        shape.projections(points[rows]),
        deviations[rows],
    )
    distances, near = nearest_in(tree_of(places), places, NEIGHBOURS)
    is_level = np.abs(levels[near] - levels[:, None]) <= VOXELS.steepest * distances
    is_covered = np.isfinite(distances_to(tree.data, projections, knn_radius / 2))
    _, width, length = patch_axes(places[near])[0].T
    is_core = ((is_level & is_covered[near]).mean(axis=1) > _TUBES.patch_share) & (
        width > VOXELS.least_aspect * length
    )
    if (np.abs(levels[is_core]) < reach).sum() < MIN_CIRCLE_POINTS:
        return is_behind
    # It goes on behind the gaps that a sparse scan leaves by chance, where it would pass for a dent's floor.
    count = 0
    while count < (count := int(is_core.sum())):
        is_core |= (is_level & is_core[near]).sum(axis=1) >= _TUBES.voters
    # What stops short of it by more than its own scatter may be the floor of a deep pit.
    rows, levels, near, is_mate = (
        rows[is_core],
        np.abs(levels),
        near[is_core],
        (is_level & is_core[near])[is_core],
    )
    shortfalls = np.where(is_mate, levels[near], 0.0).max(axis=1) - levels[is_core]
    is_behind[rows] = shortfalls < max(_TUBES.min_step_sigmas * robust_sigma(shortfalls), MIN_STEP)
    return is_behind


def one_surface(
    shape: Round, points: Floats, normals: Floats, is_on: Mask, anchor: Floats
) -> tuple[Round, Mask] | None:
    """A better wall and its points, if those that are on the shape are a part of one, or are two."""
    wall = _by_normals(shape, points[is_on], normals[is_on])
    radii = wall.deviations(points)
    middle = radii[is_on].mean()
    for _ in range(3):
        middle = (radii[is_on & (radii >= middle)].mean() + radii[is_on & (radii <= middle)].mean()) / 2
    is_own = is_on & ((radii > middle) == (wall.deviations(anchor) > middle))
    if min(is_own.sum(), (is_on & ~is_own).sum()) >= MIN_CIRCLE_POINTS:
        rest, step = _without_lobes(wall, points[is_on], is_own[is_on])
        if abs(step) > max(MIN_INLIER_BAND, _TUBES.min_step_sigmas * robust_sigma(rest)):
            return refit(wall, points[is_own], rounds=6), is_own
    if len(points) > _TUBES.min_gain * is_on.sum():
        wall = refit(_by_normals(shape, points, normals), points)
        if (
            _without_lobes(wall, points)[0].std()
            < _TUBES.max_scatter_ratio * shape.deviations(points[is_on]).std()
        ):
            return wall, np.ones(len(points), dtype=bool)
    return None


def _by_normals(shape: Round, points: Floats, normals: Floats) -> Cylinder:
    """About the axis that the normals point to, which is the same for both surfaces of a tube."""
    axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    across = np.cross(normals, axis)
    shift = robust_solution(across, np.einsum("ij,ij->i", across, points - shape.center))
    return Cylinder(shape.center + shift, shape.radius, axis)


def _without_lobes(wall: Cylinder, points: Floats, *steps: Mask) -> tuple[Floats, float]:
    """What is left of the deviations by the best count of lobes and these steps, and the last's height."""
    heights, directions, deviations = wall.heights(points), wall.directions(points), wall.deviations(points)
    section, tries = np.column_stack([np.ones(len(points)), directions]), []
    along = section, section * heights[:, None], heights**2  # with tilt, taper and barrel
    for turns in np.outer(np.arange(2, MAX_LOBES), angles(directions)):
        design = np.column_stack([*along, np.cos(turns), np.sin(turns), *steps])
        terms = np.linalg.lstsq(design.T @ design, design.T @ deviations, rcond=1e-12)[0]
        tries.append((deviations - design @ terms, float(terms[-1])))
    return min(tries, key=lambda one: one[0].std())
