"""One wall or two? The skins of a tube lie over each other, or, seen from one side, on opposed arcs.

A wall with three lobes that is seen from two sides also shows opposed arcs of different size. What tells
them apart is whether lobes or a step in the radius explain the points.
"""

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.directions import angles, lengths
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.primitives import Cylinder, Round
from minzone.segmentation.numbers import (
    BULK,
    CLEARLY,
    FEWEST,
    LARGE_SAMPLE,
    LOBES,
    MOST,
    ODD,
    ON,
    PASSES,
    SAMPLE,
    STEEP,
    STEP,
)

_VOTERS = 3  # the fewest places whose median outvotes one of them


def noise_and_skin(
    shape: Round, points: Floats, anchor: Floats, deviations: Floats | None = None
) -> tuple[float, Mask]:
    """The scatter between neighbours, and which points are on the anchor's skin, if there are two."""
    some = points[:LARGE_SAMPLE]
    projections, deviations = (
        shape.projections(some),
        shape.deviations(some) if deviations is None else deviations,
    )
    near = nearest_in(tree_of(projections), projections[:SAMPLE], FEWEST)[1]
    noise = robust_sigma(deviations[near[:, 0]] - deviations[near[:, 1]]) / 2**0.5
    # Two skins leave an empty middle among the points at one place, which a slope between two lines does not.
    near = np.take_along_axis(near, np.argsort(deviations[near], axis=1), axis=1)
    layers = deviations[near]
    split, each = np.diff(layers[:, 1:-1]).argmax(axis=1) + 2, np.arange(len(near))
    below, above = layers[each, split - 1], layers[each, split]
    sides = np.where(
        np.arange(near.shape[1]) < split[:, None], -1 / split[:, None], 1 / (near.shape[1] - split[:, None])
    )
    apart = lengths(np.einsum("nk,nkd->nd", sides, projections[near]))
    is_layered = above - below > np.maximum(np.ptp(layers, axis=1) / 2, np.maximum(2 * STEEP * apart, STEP))
    if is_layered.mean() < 1 - MOST:
        return noise, np.ones(len(points), dtype=bool)
    is_layered &= above - below > np.median((above - below)[is_layered]) / 2
    tree, middles = tree_of(projections[:SAMPLE][is_layered]), ((above + below) / 2)[is_layered]
    places = np.vstack([anchor, points])
    is_above = shape.deviations(places) > np.median(
        middles[tree.query(shape.projections(places), _VOTERS)[1]], axis=1
    )
    return robust_sigma(np.diff(layers[is_layered])), is_above[1:] == is_above[0]


def one_skin(
    shape: Round, points: Floats, normals: Floats, is_on: Mask, anchor: Floats
) -> tuple[Round, Mask] | None:
    """A better wall and its points, if those that are on the shape are a part of one, or are two."""
    wall = _by_normals(shape, points[is_on], normals[is_on])
    radii = wall.deviations(points)
    middle = radii[is_on].mean()
    for _ in range(PASSES):
        middle = (radii[is_on & (radii >= middle)].mean() + radii[is_on & (radii <= middle)].mean()) / 2
    is_own = is_on & ((radii > middle) == (wall.deviations(anchor) > middle))
    if min(is_own.sum(), (is_on & ~is_own).sum()) >= FEWEST:
        rest, step = _without_lobes(wall, points[is_on], is_own[is_on])
        if abs(step) > max(ON, 2 * ODD * robust_sigma(rest)):
            return refit(wall, points[is_own], rounds=2 * PASSES), is_own
    if len(points) > CLEARLY * is_on.sum():
        wall = refit(_by_normals(shape, points, normals), points)
        if _without_lobes(wall, points)[0].std() < BULK * shape.deviations(points[is_on]).std():
            return wall, np.ones(len(points), dtype=bool)
    return None


def _by_normals(shape: Round, points: Floats, normals: Floats) -> Cylinder:
    """About the axis that the normals point to, which is the same for both skins of a tube."""
    axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    across = np.cross(normals, axis)
    shift = robust_solution(across, np.einsum("ij,ij->i", across, points - shape.center))
    return Cylinder(shape.center + shift, shape.radius, axis)


def _without_lobes(wall: Cylinder, points: Floats, *steps: Mask) -> tuple[Floats, float]:
    """What is left of the deviations by the best count of lobes and these steps, and the last's height."""
    heights, directions, deviations = wall.heights(points), wall.directions(points), wall.deviations(points)
    section, tries = np.column_stack([np.ones(len(points)), directions]), []
    along = section, section * heights[:, None], heights**2  # with tilt, taper and barrel
    for turns in np.outer(np.arange(2, LOBES), angles(directions)):
        design = np.column_stack([*along, np.cos(turns), np.sin(turns), *steps])
        terms = np.linalg.lstsq(design.T @ design, design.T @ deviations, rcond=1e-12)[0]
        tries.append((deviations - design @ terms, float(terms[-1])))
    return min(tries, key=lambda one: one[0].std())
