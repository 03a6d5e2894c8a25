"""The points of a region that geometry cannot settle."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.neighbours import distances_to, in_voxels_about, nearest_in, tree_of
from minzone.geometry.robust import robust_sigma
from minzone.model.primitives import Round
from minzone.segmentation import labelling
from minzone.segmentation.curved.borders import BORDERS
from minzone.segmentation.curved.extent import Extent
from minzone.segmentation.curved.voxels import VOXELS, Voxels


@dataclass(frozen=True)
class _Parameters:
    sparse: float = 1.5  # spacing over the usual one, where a scanner's beam grazed the surface
    noise_sigmas: float = 4.0  # standard deviations that noise seldom exceeds
    ring: int = 7  # neighbouring voxels whose median is the local level
    blend_sigmas: float = 3.0  # standard deviations from which a point may be on a rounded edge
    blend_steps: int = 8  # from neighbour to neighbour, in which a rounded edge is crossed


_DOUBT = _Parameters()


def thinly_scanned(voxels: Voxels, sound: Mask) -> Mask:
    thin: Mask = voxels.knn_radii > _DOUBT.sparse * np.median(voxels.knn_radii[sound])
    return thin


def unscanned(shape: Round, voxels: Voxels, seen: Mask, ends: tuple[float, float]) -> tuple[Floats, Floats]:
    """Projections near the seen voxels but beyond their k-nearest-neighbour radii, and how far off."""
    spots = shape.spots(2 * max(VOXELS.size, float(np.median(voxels.knn_radii[seen])) / 4), *ends)
    away, rows = nearest_in(tree_of(voxels.projections[seen]), spots, limit=BORDERS.horizon)
    is_gap = np.isfinite(away) & (away > np.append(voxels.knn_radii[seen], 0.0)[rows])
    return spots[is_gap], away[is_gap]


def beside(gaps: Floats, voxels: Voxels, chosen: Mask, width: float, more: float) -> Mask:
    """Which of the chosen voxels are in the rim of a gap."""
    near = np.zeros(len(chosen), dtype=bool)
    widths = width + more * voxels.knn_radii[chosen]
    near[chosen] = distances_to(gaps, voxels.projections[chosen], widths.max(initial=0.0)) < widths
    return near


def afloat(extent: Extent, points: Floats, voxels: Voxels, sound: Mask, flaws: Mask, own: Mask) -> Mask:
    """`labelling.afloat` among the feature's `own` voxels, and the rest of a patch that is mostly afloat."""
    shape, deviations = extent.shape, extent.deviations[extent.is_within]
    usual = np.median(voxels.deviations[voxels.neighbours[:, : _DOUBT.ring]], axis=1)
    usual[own & ~sound] = usual[sound][
        tree_of(voxels.projections[sound]).query(voxels.projections[own & ~sound])[1]
    ]
    level = usual[voxels.homes]
    heights = deviations - level
    noise = max(extent.noise, robust_sigma(heights[sound[voxels.homes]]))
    is_odd = own[voxels.homes] & labelling.stands_off(heights, noise)
    floating = np.zeros(len(points), dtype=bool)
    if is_odd.any():
        odd = voxels.projections[np.unique(voxels.homes[is_odd])]
        away = distances_to(odd, voxels.projections, float(np.median(voxels.knn_radii[sound])))
        close = np.flatnonzero((np.isfinite(away) & own)[voxels.homes])
        floating[close] = labelling.afloat(
            shape.projections(points[close]),
            deviations[close],
            level[close],
            noise,
            flaws[voxels.homes[close]],
        )
    patches = voxels.patches(own & ~sound, voxels.is_linked)[voxels.homes]
    is_adrift: Mask = (2 * np.bincount(patches, floating) > np.bincount(patches, is_odd))[patches]
    return floating | is_adrift & is_odd


def blending(every: Floats, extent: Extent, inside: Mask) -> Mask:
    """Points from which the surface deviates ever farther until it is outside the region: a rounded edge."""
    rows = np.concatenate([np.flatnonzero(extent.is_within), np.flatnonzero(extent.is_past_an_end)])
    points, deviations = every[extent.rows[rows]], extent.deviations[rows]
    blends, inside = np.zeros(len(inside), dtype=bool), np.pad(inside, (0, len(rows) - len(inside)))
    odd = np.flatnonzero(
        inside & (np.abs(deviations) > _DOUBT.blend_sigmas * robust_sigma(deviations[inside]))
    )
    odd = at = odd[
        np.isfinite(distances_to(points[~inside], points[odd], BORDERS.edge_width * extent.shape.radius))
    ]
    if len(odd):
        tree, signs = tree_of(points), np.sign(deviations[odd, None])
        for _ in range(_DOUBT.blend_steps):
            near = tree.query(points[at], 5)[1]
            at = np.where(inside[at], near[np.arange(len(at)), (signs * deviations[near]).argmax(axis=1)], at)
        blends[odd] = ~inside[at]
    return blends


def floors(every: Floats, extent: Extent, chosen: Mask) -> Mask:
    """Chosen points at the bottom of a dent or the top of a bump, from which the surface comes back.

    From a rounded edge it comes back on one side only, and from the base of a side it does so sheer.
    """
    is_floor, rows = chosen.copy(), np.flatnonzero(extent.is_within)[chosen]
    if len(rows):
        shape, points, deviations = extent.shape, every.take(extent.rows, axis=0), extent.deviations
        close = np.flatnonzero(in_voxels_about(points[rows], points, BORDERS.horizon * shape.radius))
        near = close[nearest_in(tree_of(points[close]), points[rows], 16)[1] % len(close)]
        sizes = np.abs(deviations[near])
        projections = shape.projections(points[near.ravel()]).reshape(*near.shape, 3)
        steps, drops = projections - projections[:, :1], sizes[:, :1] - sizes
        is_gentle = (drops >= 0) & (drops <= 2 * lengths(steps) + _DOUBT.noise_sigmas * extent.noise)
        is_behind = np.einsum("nkd,nd->nk", unit(steps), unit(unit(steps).sum(axis=1))) < -0.7
        is_hollow = ((drops < sizes).sum(axis=1) > 4) & (drops.max(axis=1) > sizes[:, 0] / 8)
        is_floor[chosen] = is_gentle.all(axis=1) & is_hollow & (is_behind.sum(axis=1) > 1)
    return is_floor
