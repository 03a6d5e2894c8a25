"""The least-squares pose of a scan on the nominal's exact faces, over all that belongs to the part.

A robust loss on all residuals alike would cling to one corner of a part that has shrunk. So outliers are
told face by face, and a face that is off as a whole pulls in full:

- A point is an outlier if it is far from its own face's other points: a burr, a fixture, a flying pixel.
- A hole, a small boss, or a face with hardly any points is left out if it is off by several times as much as
  the rest of the part is. The rest is measured by leverage, so that a plate's narrow sides count.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from minzone.alignment.projection import Projections
from minzone.alignment.reference import Reference
from minzone.alignment.scan_samples import ScanSamples
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths
from minzone.geometry.neighbours import tree_of
from minzone.geometry.robust import robust_sigma


@dataclass(frozen=True)
class _Parameters:
    points: int = 4000  # that stand for the scan, shared among the faces by the root of their points
    least_a_face: int = 40  # and more, so that a small face has up to so many
    tolerance: float = 0.01  # of the nominal's size: a surface that is this near is the same one
    noisiest: float = 0.015  # of that size
    outlier: float = 4.5  # standard deviations
    edge: float = 2.0  # standard deviations from an edge, within which a point may be the next face's
    misplaced: float = 3.0  # times the misfit of the rest
    thinly_seen: float = 0.2  # of the usual density of points
    doubted: float = 0.05  # the weight of what may not belong
    rejected: float = 1e-3  # and of what does not; it still holds what nothing else does
    drift: float = 2e-3  # of the size, after which points are projected afresh
    explained: float = 5.0  # residuals, within which a point counts for a pose
    tightest: float = 3e-4  # of the size, for that
    damping: float = 1e-5  # a shaft can turn freely, and should not
    most_steps: int = 10


_FITTING = _Parameters()


class Strata(NamedTuple):
    """Some of a scan's points, among which small faces and points on no face are well represented.

    Each stands for `weights` of the scan's samples.
    """

    places: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Fit:
    """A pose, and for each of the strata's points what `NominalSurface.project` gives in it.

    Attributes:
        residual: the scatter of the part's points about the nominal.
        noise: their scatter about each other.
        tolerance: how far off a point may be, and still be the part's.
        within: how far off one may be, and count for this pose against another.
        is_inlier: whether a point is within the tolerance, like its face's others, and clear of its edges.
    """

    motion: Floats
    strata: Strata
    samples: Indices
    deviations: Floats
    is_inlier: Mask
    residual: float
    noise: float
    tolerance: float
    within: float
    has_converged: bool

    def explains(self, within: float) -> Mask:
        return np.abs(self.deviations) < within


def stratified(pose: Floats, scan: ScanSamples, reference: Reference, offset: float) -> Strata:
    """For a pose that is nearly right. What is far from the part is left out."""
    surface, own = reference.surface, reference.surface.samples
    points, margin = motions.moved(pose, scan.places), 4 * _FITTING.noisiest * surface.size + offset
    rows = np.flatnonzero(
        ((points > surface.bounds[0] - margin) & (points < surface.bounds[1] + margin)).all(axis=1)
    )
    near = surface.near_samples(points := points[rows])
    arms = points - own.places.take(near, axis=0)
    heights = np.abs(np.einsum("nd,nd->n", arms, own.normals.take(near, axis=0)) - offset)
    is_off = (heights > max(3 * robust_sigma(heights), own.spacing / 2)) | (
        lengths(arms) > 2 * own.gap + offset
    )
    strata = 2 * own.faces[near] + is_off
    counts = np.bincount(strata, minlength=1)
    least = min(_FITTING.least_a_face, 2 * _FITTING.points // max(int(np.count_nonzero(counts)), 1))
    shares = np.sqrt(counts) / max(np.sqrt(counts).sum(), 1)
    quotas = np.minimum(counts, np.maximum(np.ceil(_FITTING.points * shares), least))
    order, ranks = np.argsort(strata, kind="stable"), np.empty(len(rows))
    ranks[order] = np.arange(len(rows)) - (np.cumsum(counts) - counts)[strata[order]]
    kept = ranks < quotas[strata]
    return Strata(scan.places[rows[kept]], counts[strata[kept]] / quotas[strata[kept]])


def best_fit(
    pose: Floats,
    strata: Strata,
    scan: ScanSamples,
    reference: Reference,
    offset: float,
    is_fixed: bool = False,
) -> Fit | None:
    """From a pose that is nearly right; None if the scan is nowhere near. A fixed pose is only measured."""
    surface, size = reference.surface, reference.surface.size
    noisiest = min(scan.noise, _FITTING.noisiest * size)
    noise, drift, move = noisiest, np.inf, 0.0
    for _ in range(_FITTING.most_steps):
        points = motions.moved(pose, strata.places)
        if is_fresh := drift > max(_FITTING.drift * size, noise / 2):
            (samples, deviations, clearances), drift = projected(points, reference, offset), 0.0
        tolerance = max(_FITTING.tolerance * size, _FITTING.outlier * noise)
        rows = np.flatnonzero((np.abs(deviations) < tolerance) & (clearances >= 0))
        if len(rows) < 6:
            return None
        near, faces = samples[rows], surface.samples.faces[samples[rows]]
        heights, normals = surface.heights(points[rows], near, with_normals=True)
        deviations[rows] = heights = heights - offset
        if is_fresh:
            noise = max(min(noisiest, _roughness(points[rows], heights)), 1e-9 * size)
        is_alike = _is_like_its_face(heights, faces, noise)
        is_clear = clearances[rows] > _FITTING.edge * noise + drift
        if is_fixed:
            break
        weights = strata.weights[rows] * is_alike * np.where(is_clear, 1.0, _FITTING.doubted)
        rates = motions.rates(points[rows], normals, reference.pivot, size / 2)
        step = _step(rates, heights, weights, faces, reference)
        pose = motions.stepped(step[None], reference.pivot, size / 2)[0] @ pose
        deviations[rows] += (changes := rates @ step)
        drift += float(lengths(step))
        # Not the step's length: a shaft's turn changes nothing, and need not come to rest.
        move = float(np.abs(changes).max())
        if move < max(robust_sigma(heights) / 5, 1e-7 * size):
            break
    is_inlier = np.zeros(len(points), dtype=bool)
    is_inlier[rows] = is_alike & is_clear
    # Four fifths, not half: both sides of a part that is a little too wide must count.
    residual = max(_quantile(np.abs(deviations[rows]), strata.weights[rows], 0.8) / 1.28, 1e-9 * size)
    within = max(_FITTING.explained * residual, _FITTING.tightest * size)
    if drift > within / 2:  # by an edge, a point may have crossed to the next face
        rows = np.flatnonzero((clearances < 2 * drift) & (np.abs(deviations) < tolerance))
        samples[rows], deviations[rows], _ = surface.project(strata.places[rows], pose, offset)
    has_converged = move < max(noise, _FITTING.drift * size)
    return Fit(
        pose, strata, samples, deviations, is_inlier, residual, noise, tolerance, within, has_converged
    )


def projected(points: Floats, reference: Reference, offset: float) -> Projections:
    """A point that fits its voxel's face as most do, well within the edges, needs no search among faces."""
    surface = reference.surface
    samples, deviations, clearances = surface.onto(points, surface.near_samples(points), within=0.0)
    away = np.abs(deviations := deviations - offset)
    usual = min(3 * robust_sigma(away) + _FITTING.tightest * surface.size, _FITTING.drift * surface.size)
    rows = np.flatnonzero((away > usual) | (clearances < 2 * away))
    samples[rows], deviations[rows], clearances[rows] = surface.project(points[rows], offset=offset)
    return Projections(samples, deviations, clearances)


def _step(rates: Floats, heights: Floats, weights: Floats, faces: Indices, reference: Reference) -> Floats:
    """A Gauss-Newton step, with the faces that are out of place left out."""
    counts = np.bincount(faces, weights, len(reference.areas)).astype(float)
    densities = counts / reference.areas
    is_suspect = reference.is_hole_or_boss | (
        densities < _FITTING.thinly_seen * _quantile(densities, counts, 0.5)
    )
    trust = np.where(is_suspect, _FITTING.doubted, 1.0)
    for _ in range(3):
        weighted = rates * (weights * trust[faces])[:, None]
        inverse = np.linalg.inv(weighted.T @ rates + _FITTING.damping * (counts @ trust) * np.eye(6))
        step: Floats = -inverse @ (heights @ weighted)
        squares, leverages = (heights + rates @ step) ** 2, np.einsum("nd,nd->n", weighted @ inverse, rates)
        usual = leverages @ squares / leverages.sum() + 1e-300
        misfits = np.bincount(faces, weights * squares, len(counts)) / np.maximum(counts, 1e-300)
        excess = np.minimum(misfits / (_FITTING.misplaced**2 * usual), 1e3)
        trust = np.where(is_suspect, np.maximum(1 / (1 + excess**4), _FITTING.rejected), 1.0)
    return step


def _is_like_its_face(heights: Floats, faces: Indices, noise: float) -> Mask:
    """A face with few points has no spread of its own to go by."""
    counts = np.bincount(faces)
    middles = (np.cumsum(counts) - counts + counts // 2)[faces]

    def medians(values: Floats) -> Floats:
        found: Floats = values[np.argsort(faces + values / (4 * np.abs(values).max() + 1e-300))[middles]]
        return found

    away = np.abs(heights - medians(heights))
    spreads = np.maximum(
        1.48 * medians(away), np.where(counts[faces] < 20, max(robust_sigma(heights), noise), noise)
    )
    is_alike: Mask = away <= _FITTING.outlier * spreads
    return is_alike


def _roughness(points: Floats, heights: Floats) -> float:
    """From the differences between neighbours, which a warp hardly adds to."""
    some = np.arange(min(len(points), 500))
    return robust_sigma(heights[some] - heights[tree_of(points).query(points[some], [2])[1][:, 0]]) / 2**0.5


def _quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(totals := np.cumsum(weights[order]), share * totals[-1])]])
