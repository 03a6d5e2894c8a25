"""The points of a region that geometry cannot settle."""

import numpy as np

from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.neighbours import distances_to, in_cubes_about, nearest_in, tree_of
from minzone.geometry.robust import robust_sigma
from minzone.model.primitives import Round
from minzone.segmentation.curved.extent import Extent
from minzone.segmentation.curved.voxels import Voxels
from minzone.segmentation.numbers import (
    BULK,
    CELL,
    CLEARLY,
    FEW,
    HORIZON,
    LITTLE,
    MOST,
    NEIGHBOURS,
    ODD,
    RIM,
    SIGMAS,
    SOME,
    SPARSE,
)

_CLIFF = 3.0  # a slope that no scanner follows, so what stands above it is afloat
_RING = 7  # a point and the ring of those next to it
_STEPS = 8  # from neighbour to neighbour, in which a rounded edge is crossed


def thinly_scanned(voxels: Voxels, sound: Mask) -> Mask:
    thin: Mask = voxels.reaches > SPARSE * np.median(voxels.reaches[sound])
    return thin


def unscanned(shape: Round, voxels: Voxels, seen: Mask, ends: tuple[float, float]) -> tuple[Floats, Floats]:
    """The feet of spots near the seen cells that are beyond the reach of all of them, and how far."""
    spots = shape.spots(2 * max(CELL, float(np.median(voxels.reaches[seen])) * SOME), *ends)
    away, rows = nearest_in(tree_of(voxels.projections[seen]), spots, limit=HORIZON)
    is_gap = np.isfinite(away) & (away > np.append(voxels.reaches[seen], 0.0)[rows])
    return spots[is_gap], away[is_gap]


def beside(gaps: Floats, voxels: Voxels, chosen: Mask, width: float, more: float) -> Mask:
    """Which of the chosen cells are in the rim of a gap."""
    near = np.zeros(len(chosen), dtype=bool)
    reaches = width + more * voxels.reaches[chosen]
    near[chosen] = distances_to(gaps, voxels.projections[chosen], reaches.max(initial=0.0)) < reaches
    return near


def afloat(extent: Extent, points: Floats, voxels: Voxels, sound: Mask, flaws: Mask, own: Mask) -> Mask:
    """Points that stand off the feature's surface, where that was scanned right beneath them.

    One lone point may be a pit, and counts. Several are what a scanner leaves. Only the feature's `own` cells
    have a say: the points of other surfaces stand over one another too, and are no sign of strays.
    """
    shape, deviations = extent.shape, extent.deviations[extent.is_within]
    usual = np.median(voxels.deviations[voxels.neighbours[:, :_RING]], axis=1)
    usual[own & ~sound] = usual[sound][
        tree_of(voxels.projections[sound]).query(voxels.projections[own & ~sound])[1]
    ]
    heights = deviations - usual[voxels.homes]
    least = SIGMAS * max(extent.noise, robust_sigma(heights[sound[voxels.homes]]))
    is_odd = own[voxels.homes] & (np.abs(heights) > CLEARLY * least + 1e-9)
    floating = np.zeros(len(points), dtype=bool)
    if is_odd.any():
        homes, sizes = np.unique(voxels.homes[is_odd]), np.abs(heights[is_odd, None])
        is_close = np.isfinite(
            distances_to(
                voxels.projections[homes], voxels.projections, float(np.median(voxels.reaches[sound]))
            )
        )
        close = np.flatnonzero((is_close & own)[voxels.homes])
        away, near = tree_of(shape.projections(points[close])).query(shape.projections(points[is_odd]), _RING)
        near = close[np.minimum(near, len(close) - 1)]
        drops = (deviations[is_odd, None] - deviations[near]) * np.sign(heights[is_odd, None])
        is_beneath = drops > BULK * sizes
        spikes = np.sort(sizes[(is_beneath.sum(axis=1) > FEW) & (drops >= 0).all(axis=1), 0])
        has_peers = len(spikes) - np.searchsorted(spikes, SOME * sizes[:, 0]) > FEW
        is_lone = has_peers & (is_beneath.sum(axis=1) >= _RING // 2)
        is_sheer = (is_beneath & (sizes > _CLIFF * away + least)).any(axis=1)
        floating[is_odd] = is_sheer & ~flaws[voxels.homes[is_odd]] | is_lone
    patches = voxels.patches(own & ~sound, voxels.is_linked)[voxels.homes]
    is_adrift: Mask = (2 * np.bincount(patches, floating) > np.bincount(patches, is_odd))[patches]
    return floating | is_adrift & is_odd


def blending(every: Floats, extent: Extent, inside: Mask) -> Mask:
    """Points from which the surface strays ever farther until it is outside the region: a rounded edge."""
    rows = np.concatenate([np.flatnonzero(extent.is_within), np.flatnonzero(extent.is_past_an_end)])
    points, deviations = every[extent.rows[rows]], extent.deviations[rows]
    blends, inside = np.zeros(len(inside), dtype=bool), np.pad(inside, (0, len(rows) - len(inside)))
    odd = np.flatnonzero(inside & (np.abs(deviations) > ODD * robust_sigma(deviations[inside])))
    odd = at = odd[np.isfinite(distances_to(points[~inside], points[odd], RIM * extent.shape.radius))]
    if len(odd):
        tree, signs = tree_of(points), np.sign(deviations[odd, None])
        for _ in range(_STEPS):
            near = tree.query(points[at], FEW + 1)[1]
            at = np.where(inside[at], near[np.arange(len(at)), (signs * deviations[near]).argmax(axis=1)], at)
        blends[odd] = ~inside[at]
    return blends


def floors(every: Floats, extent: Extent, chosen: Mask) -> Mask:
    """Chosen points at the bottom of a dent or the top of a bump, from which the surface comes back.

    From a rounded edge it comes back on one side only, and from the foot of a side it does so sheer.
    """
    is_floor, rows = chosen.copy(), np.flatnonzero(extent.is_within)[chosen]
    if len(rows):
        shape, points, deviations = extent.shape, every.take(extent.rows, axis=0), extent.deviations
        close = np.flatnonzero(in_cubes_about(points[rows], points, HORIZON * shape.radius))
        near = close[nearest_in(tree_of(points[close]), points[rows], NEIGHBOURS)[1] % len(close)]
        sizes, projections = (
            np.abs(deviations[near]),
            shape.projections(points[near.ravel()]).reshape(*near.shape, 3),
        )
        steps, drops = projections - projections[:, :1], sizes[:, :1] - sizes
        is_gentle = (drops >= 0) & (drops <= 2 * lengths(steps) + SIGMAS * extent.noise)
        is_behind = np.einsum("nkd,nd->nk", unit(steps), unit(unit(steps).sum(axis=1))) < -MOST
        is_hollow = ((drops < sizes).sum(axis=1) > FEW) & (drops.max(axis=1) > LITTLE * sizes[:, 0])
        is_floor[chosen] = is_gentle.all(axis=1) & is_hollow & (is_behind.sum(axis=1) > 1)
    return is_floor
