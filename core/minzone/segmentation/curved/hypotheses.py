"""Where a ball or a wall might be. Two points with normals fix one; the points about them say if it is there.

Nothing here asks how a small patch curves, which lobes and noise would falsify. A guess is good if many
directions of normals speak for it, where a plane gives one and an edge two.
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
from minzone.segmentation.curved.ends import run_about
from minzone.segmentation.curved.tubes import one_skin
from minzone.segmentation.numbers import (
    BAND,
    CLEARLY,
    ENOUGH,
    EXACT,
    FACING,
    FEW,
    FEWEST,
    GROWTH,
    LARGE_SAMPLE,
    NEIGHBOURS,
    ODD,
    ON,
    RIM,
    ROUGHEST,
    ROUNDS,
    SIGMAS,
    SMALL_SAMPLE,
    THINNING,
)
from minzone.segmentation.samples import Samples, Scale

_PLACES = 1000  # that are tried at each scale
_WITNESSES = 48  # the points about a place that speak for or against a guess there
_PARTNERS = slice(NEIGHBOURS - 1, None, NEIGHBOURS // 2)  # those of them that are paired with it
_BAND = CLEARLY * BAND  # how near a guess, itself rough, a point must be to speak for it
_BLOCK = 256  # guesses whose witnesses fit in a processor's cache
_SURROUNDINGS = 3.0  # bands, within which a surface that only grazes the shape shows itself
_LOOK_AHEAD = 12.0  # reaches, which hold what a few rounds of growth will need
_SETTLED = 0.01  # the change in its points at which a shape has stopped growing


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """A shape through the survey's point `row`. It was judged on a scale's points within `reach` of that."""

    shape: Round
    row: int
    scale: Scale
    reach: float
    directions: int


def hypotheses(
    samples: Samples, is_free: Mask, kind: type[Round], near: Floats | None, least: int, smooth_only: bool
) -> list[Hypothesis]:
    """The best first."""
    found: list[Hypothesis] = []
    for scale in samples.scales:
        free = np.flatnonzero(is_free[scale.rows] & (scale.is_smooth | (not smooth_only)))
        order = free[_rare_directions_first(scale.normals[free])]
        count = len(order) // 2
        while count >= _WITNESSES:
            pool = order[:count]
            places = pool[scale.is_smooth[pool] == smooth_only][: min(count // THINNING, _PLACES)]
            if near is not None:
                places = np.union1d(places, pool[np.argsort(lengths(scale.points[pool] - near))[:NEIGHBOURS]])
            found += _guesses_among(scale, pool, places, kind, least) if len(places) else []
            count //= THINNING
    return sorted(found, key=lambda hypothesis: -hypothesis.directions)


def _distinct(keys: Indices) -> Indices:
    counts: Indices = (np.diff(np.sort(keys, axis=1), axis=1) != 0).sum(axis=1)
    return counts


def _rare_directions_first(normals: Floats) -> Indices:
    """An order in which flat faces, whose normals are all alike, crowd nothing out."""
    keys = np.abs(direction_keys(normals))
    by_key = np.argsort(keys.astype(np.int16), kind="stable")
    ranks = np.arange(len(keys)) - np.searchsorted(keys[by_key], keys[by_key])
    return by_key[np.lexsort((by_key, ranks))]


def _guesses_among(
    scale: Scale, pool: Indices, places: Indices, kind: type[Round], least: int
) -> Iterator[Hypothesis]:
    distances, neighbours = nearest_in(tree_of(scale.points[pool]), scale.points[places], _WITNESSES)
    steps, normals = (each.take(pool[neighbours], axis=0) for each in (scale.points, scale.normals))
    steps -= scale.points[places, None]
    # The centre, or the axis, is where the two normals' lines pass closest.
    first, second, apart = normals[:, :1], normals[:, _PARTNERS], steps[:, _PARTNERS]
    cosines, ahead, behind = (
        (a * b).sum(axis=2) for a, b in ((first, second), (first, apart), (second, apart))
    )
    sines = np.maximum(1 - cosines**2, DIRECTION_STEP**2)
    radii, others = (ahead - cosines * behind) / sines, (cosines * ahead - behind) / sines
    place, partner = np.nonzero(
        (sines > DIRECTION_STEP**2)
        & (np.abs(np.abs(radii) - np.abs(others)) < RIM * np.abs(radii))
        & (np.abs(radii) > CLEARLY * scale.reaches[places, None])
    )
    centers = first[place, 0] * radii[place, partner, None]
    axes, radii = kind.axes_from(first[place, 0], second[place, partner]), np.abs(radii[place, partner])
    counts = np.concatenate(
        [
            _directions_for(steps[some], normals[some], *each_shape)
            for some, *each_shape in zip(
                *(in_blocks(each, _BLOCK) for each in (place, centers, axes, radii)), strict=True
            )
        ]
        or [place]
    )
    best = np.lexsort((-counts, place))
    best = best[np.unique(place[best], return_index=True)[1]]
    best = best[counts[best] >= least]
    at = places[place[best]]
    shapes = map(kind, scale.points[at] + centers[best], radii[best].tolist(), axes[best])
    rows, reaches = scale.rows[at].tolist(), distances[place[best], -1].tolist()
    return map(Hypothesis, shapes, rows, repeat(scale), reaches, counts[best].tolist())


def _directions_for(steps: Floats, normals: Floats, centers: Floats, axes: Floats, radii: Floats) -> Indices:
    """For each of g shapes, how many distinct directions its (g, n, 3) neighbours speak for it from."""
    arms, normals = (
        (steps.transpose(2, 0, 1) - centers.T[:, :, None]).copy(),
        normals.transpose(2, 0, 1).copy(),
    )
    along = axes.T[:, :, None]
    arms -= (arms * along).sum(axis=0) * along if axes.any() else 0.0
    arms /= radii[:, None]
    away, facing = np.sqrt(np.einsum("dgn,dgn->gn", arms, arms)), np.einsum("dgn,dgn->gn", arms, normals)
    speaks = (np.abs(away - 1) < _BAND) & (np.abs(facing) > FACING * away)
    normals *= np.sign(facing)
    normals -= (normals * along).sum(axis=0) * along if axes.any() else 0.0
    counts: Indices = np.minimum(
        *(_distinct(direction_keys(each.transpose(1, 2, 0)) * speaks) for each in (normals, arms))
    )
    return counts


def grown(hypothesis: Hypothesis, anchor: Floats) -> tuple[Round, Indices, int]:
    """The shape once it has taken in all that follows it.

    Also the scale's points that lie on it, and how many face it from up to three times as far.
    """
    shape, scale, reach = hypothesis.shape, hypothesis.scale, hypothesis.reach
    band = width = _BAND
    own = around = np.empty(0, dtype=np.intp)
    gap = max(RIM, 2 * float(scale.reaches[np.searchsorted(scale.rows, hypothesis.row)]) / shape.radius)
    for step in range(ROUNDS):
        if step % FEW == 0:
            wide = max(_SURROUNDINGS * band, 2 * RIM)
            close = _first_close(shape, scale.points, wide, anchor, _LOOK_AHEAD * reach)
            points, normals = np.asfortranarray(scale.points[close]), np.asfortranarray(scale.normals[close])
            away = lengths(points - anchor)
        offsets, heights = np.abs(shape.deviations(points)), shape.heights(points)
        faces_it: Mask = np.abs(np.einsum("ij,ij->i", shape.outward(points), normals)) > FACING
        on = faces_it & (offsets < band) & (away < reach)
        low, high = run_about(heights[on], float(shape.heights(anchor)), gap)
        faces_it &= (heights >= low) & (heights <= high)
        on &= faces_it
        is_settled = step > 2 and abs(on.sum() - len(own)) <= _SETTLED * len(own) and reach > 2 * shape.radius
        own, around = close[on], close[faces_it & (offsets < _SURROUNDINGS * width)]
        if len(own) < FEWEST or is_settled or not 1 / 2 < shape.radius / hypothesis.shape.radius < 2:
            break
        shape = refit(shape, points[on], rounds=1)
        width = SIGMAS * robust_sigma(shape.deviations(points[on]))
        band, reach = float(np.clip(width, max(ON, band / GROWTH), ODD * ROUGHEST)), GROWTH * reach
    if len(own) > ENOUGH and shape.axis.any() and width > EXACT:
        better = one_skin(shape, points[faces_it], normals[faces_it], on[faces_it], anchor)
        if better:
            return better[0], close[faces_it][better[1]], 0
    return shape, own, len(around)


def _first_close(shape: Round, points: Floats, band: float, anchor: Floats, reach: float) -> Indices:
    """Enough of the rows that are within `band` of the shape and `reach` of the anchor."""
    close, start = np.empty(0, dtype=np.intp), 0
    while len(close) < SMALL_SAMPLE and len(block := points[start : start + LARGE_SAMPLE]):
        rows = np.flatnonzero(np.abs(shape.deviations(block)) < band)
        close = np.append(close, start + rows[lengths(block[rows] - anchor) < reach])
        start += len(block)
    return close[:SMALL_SAMPLE]
