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
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.primitives import Cylinder, Round
from minzone.segmentation.curved.ends import MIN_STEP
from minzone.segmentation.curved.profile import MAX_LOBES, PROFILE_SAMPLE
from minzone.segmentation.samples import MIN_CIRCLE_POINTS, MIN_INLIER_BAND, ROUGH_FIT_SAMPLE


@dataclass(frozen=True)
class _Parameters:
    neighbours: int = 12  # the points at one place, among which two layers are looked for
    max_slope: float = 0.6  # that one surface may have between them: twice that of 8 % of seven lobes
    single_share: float = 0.7  # of the places: if more show one layer, there is one surface
    voters: int = 3  # the fewest places whose median outvotes one of them
    min_step_sigmas: float = 6.0  # standard deviations by which two opposed arcs must differ in radius
    min_gain: float = 1.5  # the ratio of all the points to the inliers, from which they are tried as one wall
    max_scatter_ratio: float = 0.85  # that wall's scatter without its lobes, over the inliers' scatter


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
    is_above = shape.deviations(places) > np.median(
        middles[tree.query(shape.projections(places), _TUBES.voters)[1]], axis=1
    )
    return robust_sigma(np.diff(layers[is_layered])), is_above[1:] == is_above[0]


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
