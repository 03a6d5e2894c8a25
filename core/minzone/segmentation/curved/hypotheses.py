"""Where a ball or a wall might be: localised RANSAC, after Schnabel, Wahl and Klein, and region growing.

A seed and a neighbour, with their normals, fix a hypothesis, which is scored on the seed's neighbourhood.
Nothing here asks how a small patch curves, which lobes and noise would falsify. The support is not the count
of inliers but of the distinct directions of their normals, where a plane gives one and an edge two.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices, Mask, in_blocks
from minzone.geometry.directions import DIRECTION_STEP, direction_keys, lengths
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.geometry.robust import robust_sigma
from minzone.model.primitives import Round
from minzone.segmentation.curved.ends import EDGE_ZONE, run_about
from minzone.segmentation.curved.tubes import one_surface
from minzone.segmentation.samples import (
    MAX_SCATTER,
    MIN_CIRCLE_POINTS,
    MIN_FACING,
    MIN_INLIER_BAND,
    MIN_SURFACE_POINTS,
    NEIGHBOURS,
    THINNING,
    Samples,
    Scale,
)


@dataclass(frozen=True)
class _RansacParameters:
    seeds: int = 1000  # that are tried at each scale
    neighbourhood: int = 48  # the points about a seed on which its hypotheses are scored
    band: float = 0.09  # in radii: how near a hypothesis, itself rough, a point must be to support it
    radius_mismatch: float = 0.2  # the share by which the radii from a pair's two points may differ
    min_radius: float = 1.5  # in k-nearest-neighbour radii: the normals cannot show a smaller shape
    sparse_cloud: int = (
        10_000  # points: so few leave small holes below that, with no finer scale to show them
    )
    min_sparse_radius: float = 0.75  # for those: a patch then reaches a quarter of the way round, each way
    block: int = 256  # hypotheses whose neighbourhoods fit in a processor's cache


_RANSAC = _RansacParameters()


@dataclass(frozen=True)
class _GrowingParameters:
    rate: float = 1.5  # of the search radius and the band in a round: quick, yet it oversteps by little
    surroundings: float = 3.0  # in inlier bands: a surface that only grazes the shape shows within these
    look_ahead: float = 12.0  # in search radii: these hold what a few rounds will need
    sample: int = 1000  # points that are enough for a fit that is only tried
    convergence: float = 0.01  # the relative change in the count of inliers at which growing stops
    exact_band: float = 1e-5  # in radii: inliers within this are CAD's, and on one surface


_GROWING = _GrowingParameters()


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """A shape through the sample `row`. It was scored on a scale's points within `knn_radius` of that."""

    shape: Round
    row: int
    scale: Scale
    knn_radius: float
    support: int


def hypotheses(
    samples: Samples, is_free: Mask, kind: type[Round], near: Floats | None, least: int, smooth_only: bool
) -> list[Hypothesis]:
    """Those with a support of `least` or more, the best first."""
    found: list[Hypothesis] = []
    for scale in samples.scales:
        is_last = scale is samples.scales[-1] and len(samples.points) < _RANSAC.sparse_cloud
        min_radius = _RANSAC.min_sparse_radius if is_last else _RANSAC.min_radius
        free = np.flatnonzero(is_free[scale.rows] & (scale.is_smooth | (not smooth_only)))
        order = free[_rare_directions_first(scale.normals[free])]
        count = len(order) // 2
        while count >= _RANSAC.neighbourhood:
            pool = order[:count]
            seeds = pool[scale.is_smooth[pool] == smooth_only][: min(count // THINNING, _RANSAC.seeds)]
            if near is not None:
                seeds = np.union1d(seeds, pool[np.argsort(lengths(scale.points[pool] - near))[:NEIGHBOURS]])
            found += _hypotheses_among(scale, pool, seeds, kind, least, min_radius) if len(seeds) else []
            count //= THINNING
    return sorted(found, key=lambda hypothesis: -hypothesis.support)


def _distinct(keys: Indices) -> Indices:
    counts: Indices = (np.diff(np.sort(keys, axis=1), axis=1) != 0).sum(axis=1)
    return counts


def _rare_directions_first(normals: Floats) -> Indices:
    """An order in which flat faces, whose normals are all alike, crowd nothing out."""
    keys = np.abs(direction_keys(normals))
    by_key = np.argsort(keys.astype(np.int16), kind="stable")
    ranks = np.arange(len(keys)) - np.searchsorted(keys[by_key], keys[by_key])
    return by_key[np.lexsort((by_key, ranks))]


def _hypotheses_among(
    scale: Scale, pool: Indices, seeds: Indices, kind: type[Round], least: int, min_radius: float
) -> Iterator[Hypothesis]:
    distances, neighbours = nearest_in(
        tree_of(scale.points[pool]), scale.points[seeds], _RANSAC.neighbourhood
    )
    steps, normals = (each.take(pool[neighbours], axis=0) for each in (scale.points, scale.normals))
    steps -= scale.points[seeds, None]
    # The centre, or the axis, is where the two normals' lines pass closest.
    partners = slice(NEIGHBOURS - 1, None, NEIGHBOURS // 2)  # the neighbours that are paired with the seed
    first, second, apart = normals[:, :1], normals[:, partners], steps[:, partners]
    cosines, ahead, behind = (
        (a * b).sum(axis=2) for a, b in ((first, second), (first, apart), (second, apart))
    )
    sines = np.maximum(1 - cosines**2, DIRECTION_STEP**2)
    radii, others = (ahead - cosines * behind) / sines, (cosines * ahead - behind) / sines
    seed, partner = np.nonzero(
        (sines > DIRECTION_STEP**2)
        & (np.abs(np.abs(radii) - np.abs(others)) < _RANSAC.radius_mismatch * np.abs(radii))
        & (np.abs(radii) > min_radius * scale.knn_radii[seeds, None])
    )
    centers = first[seed, 0] * radii[seed, partner, None]
    axes, radii = kind.axes_from(first[seed, 0], second[seed, partner]), np.abs(radii[seed, partner])
    counts = np.concatenate(
        [
            _support(steps[some], normals[some], *each_shape)
            for some, *each_shape in zip(
                *(in_blocks(each, _RANSAC.block) for each in (seed, centers, axes, radii)), strict=True
            )
        ]
        or [seed]
    )
    best = np.lexsort((-counts, seed))
    best = best[np.unique(seed[best], return_index=True)[1]]
    best = best[counts[best] >= least]
    at = seeds[seed[best]]
    shapes = map(kind, scale.points[at] + centers[best], radii[best].tolist(), axes[best])
    rows, knn_radii = scale.rows[at].tolist(), distances[seed[best], -1].tolist()
    return map(Hypothesis, shapes, rows, repeat(scale), knn_radii, counts[best].tolist())


def _support(steps: Floats, normals: Floats, centers: Floats, axes: Floats, radii: Floats) -> Indices:
    """For each of g shapes, how many distinct directions the inliers among its (g, n, 3) neighbours have."""
    arms, normals = (
        (steps.transpose(2, 0, 1) - centers.T[:, :, None]).copy(),
        normals.transpose(2, 0, 1).copy(),
    )
    along = axes.T[:, :, None]
    arms -= (arms * along).sum(axis=0) * along if axes.any() else 0.0
    arms /= radii[:, None]
    away, facing = np.sqrt(np.einsum("dgn,dgn->gn", arms, arms)), np.einsum("dgn,dgn->gn", arms, normals)
    is_inlier = (np.abs(away - 1) < _RANSAC.band) & (np.abs(facing) > MIN_FACING * away)
    normals *= np.sign(facing)
    normals -= (normals * along).sum(axis=0) * along if axes.any() else 0.0
    counts: Indices = np.minimum(
        *(_distinct(direction_keys(each.transpose(1, 2, 0)) * is_inlier) for each in (normals, arms))
    )
    return counts


def grown(hypothesis: Hypothesis, anchor: Floats) -> tuple[Round, Indices, int]:
    """Region growing: the shape, refitted to its inliers within an ever larger radius of the anchor.

    Also its inliers among the scale's points, and how many face it from up to three times as far.
    """
    shape, scale, search_radius = hypothesis.shape, hypothesis.scale, hypothesis.knn_radius
    band = width = _RANSAC.band
    inliers = around = np.empty(0, dtype=np.intp)
    gap = max(
        EDGE_ZONE, 2 * float(scale.knn_radii[np.searchsorted(scale.rows, hypothesis.row)]) / shape.radius
    )
    for step in range(12):
        if step % 4 == 0:
            wide = max(_GROWING.surroundings * band, 2 * EDGE_ZONE)
            close = _first_close(shape, scale.points, wide, anchor, _GROWING.look_ahead * search_radius)
            points, normals = np.asfortranarray(scale.points[close]), np.asfortranarray(scale.normals[close])
            away = lengths(points - anchor)
        offsets, heights = np.abs(shape.deviations(points)), shape.heights(points)
        faces_it: Mask = np.abs(np.einsum("ij,ij->i", shape.outward(points), normals)) > MIN_FACING
        on = faces_it & (offsets < band) & (away < search_radius)
        low, high = run_about(heights[on], float(shape.heights(anchor)), gap)
        faces_it &= (heights >= low) & (heights <= high)
        on &= faces_it
        has_converged = (
            step > 2
            and abs(on.sum() - len(inliers)) <= _GROWING.convergence * len(inliers)
            and search_radius > 2 * shape.radius
        )
        inliers, around = close[on], close[faces_it & (offsets < _GROWING.surroundings * width)]
        if (
            len(inliers) < MIN_CIRCLE_POINTS
            or has_converged
            or not 1 / 2 < shape.radius / hypothesis.shape.radius < 2
        ):
            break
        shape = refit(shape, points[on], rounds=1)
        width = 4 * robust_sigma(shape.deviations(points[on]))
        band = float(np.clip(width, max(MIN_INLIER_BAND, band / _GROWING.rate), 3 * MAX_SCATTER))
        search_radius = _GROWING.rate * search_radius
    if len(inliers) > MIN_SURFACE_POINTS and shape.axis.any() and width > _GROWING.exact_band:
        better = one_surface(shape, points[faces_it], normals[faces_it], on[faces_it], anchor)
        if better:
            return better[0], close[faces_it][better[1]], 0
    return shape, inliers, len(around)


def _first_close(shape: Round, points: Floats, band: float, anchor: Floats, search_radius: float) -> Indices:
    """Enough of the rows within `band` of the shape and `search_radius` of the anchor."""
    close, start = np.empty(0, dtype=np.intp), 0
    while len(close) < _GROWING.sample and len(block := points[start : start + 20_000]):
        rows = np.flatnonzero(np.abs(shape.deviations(block)) < band)
        close = np.append(close, start + rows[lengths(block[rows] - anchor) < search_radius])
        start += len(block)
    return close[: _GROWING.sample]
