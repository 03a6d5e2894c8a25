"""Which points of an extent are inliers of a ball or a wall, which are doubtful, and which are outliers."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths
from minzone.geometry.neighbours import distances_to
from minzone.geometry.robust import robust_sigma
from minzone.model.features import MeasuredFeature, Opening
from minzone.model.primitives import Round
from minzone.segmentation.curved import doubt
from minzone.segmentation.curved.borders import BORDERS, Departure, departures, margin, through_holes
from minzone.segmentation.curved.extent import Extent
from minzone.segmentation.curved.voxels import VOXELS, Voxels
from minzone.segmentation.labelling import Evidence, Labels, label
from minzone.segmentation.samples import Samples


@dataclass(frozen=True)
class _Parameters:
    """Lengths are in radii of the feature."""

    fewest_inside: int = 24  # points clear of all margins, that say anything about a ball or a wall
    fewest_inliers: int = 12  # near the shape
    sample: int = 4000  # points that show the scatter and the flare
    unscanned: float = 0.14  # a spot this far from any point is past the scan's edge, not between its lines
    fringe: float = 0.2  # how far in from the scan's edge a grazing beam spoils the points
    cut_off: float = 0.7  # a piece with more of its voxels on a margin is all margin
    flare_span: float = 0.9  # the share of the radii along the axis whose range is the flare


_CLASSIFYING = _Parameters()


@dataclass(frozen=True, eq=False)
class Classified:
    """Rows of the surface samples. Those in `doubtful` and `left_out` are listed by the reason.

    In radii: the `scatter` of the inliers, the `noise` between neighbours, and the `flare` of the radius
    along the axis. `share` is how much is its own of all that runs so near the shape.
    """

    shape: Round
    scatter: float
    noise: float
    flare: float
    share: float
    inliers: Indices
    doubtful: dict[str, Indices]
    left_out: dict[str, Indices]
    openings: list[Opening]

    @property
    def rows(self) -> Indices:
        return np.concatenate([self.inliers, *self.doubtful.values()])

    def feature(self, samples: Samples) -> MeasuredFeature:
        """The same in the source's own points."""
        taken = inliers = samples.in_source(self.inliers, self.shape)
        rows, doubtful, left_out = self.inliers, {}, {}
        for reason, more in self.doubtful.items():
            if len(more):
                rows = np.concatenate([rows, more])
                doubtful[reason] = np.setdiff1d(
                    samples.in_source(rows, self.shape), taken, assume_unique=True
                )
                taken = np.concatenate([taken, doubtful[reason]])
        for reason, more in self.left_out.items():
            left_out[reason] = len(np.setdiff1d(samples.in_source(more), taken, assume_unique=True))
        return MeasuredFeature(
            inliers, self.shape, "region", doubtful=doubtful, outliers=left_out, openings=self.openings
        )


def classify(samples: Samples, extent: Extent) -> Classified | None:
    """None if there are too few inliers."""
    shape, noise, depth = extent.shape, extent.noise, extent.depth
    rows, deviations = extent.rows[extent.is_within], extent.deviations[extent.is_within]
    points, is_near = samples.points[rows], np.abs(deviations) < depth
    voxels = Voxels.of(shape, points, deviations, noise, depth)
    if voxels is None or (places := _places(samples, extent, voxels, points, deviations)) is None:
        return None
    labels = _labels(samples, extent, places)
    inliers, counted = labels.inliers, np.any([labels.inliers, *labels.doubtful.values()], axis=0)
    if len(some := np.flatnonzero(inliers & is_near)[: _CLASSIFYING.sample]) < _CLASSIFYING.fewest_inliers:
        return None
    doubtful = {reason: rows[chosen] for reason, chosen in labels.doubtful.items()}
    left_out = {
        "beyond_ends": extent.rows[extent.is_past_an_end],
        "second_skin": extent.rows[extent.is_opposite_surface],
        "other_surfaces": rows[places.evidence.on_other_surface & is_near],
        "margins": rows[labels.outliers["margins"]],
    }
    radii = shape.deviations(points[some]) + shape.taper * shape.heights(points[some]) - deviations[some]
    scatter = min(float(deviations[some].std()), robust_sigma(deviations[some]))
    span = _CLASSIFYING.flare_span
    flare = float(np.ptp(np.quantile(radii, [(1 - span) / 2, (1 + span) / 2])))
    is_compared = is_near & (np.abs(deviations) <= 2 * labels.band_width)
    is_compared &= (voxels.slopes < 1)[voxels.homes] | shape.axis.any()  # the face round a socket is no rival
    is_compared |= counted & ~places.evidence.suspicions["afloat"]
    share = float((is_near & (labels.in_band | counted))[is_compared].mean())
    return Classified(shape, scatter, noise, flare, share, rows[inliers], doubtful, left_out, places.openings)


class _Places(NamedTuple):
    """`by_an_edge`: in a margin, at a bare end, or on another surface's lip, where a dent could be lost."""

    evidence: Evidence
    by_an_edge: Mask
    openings: list[Opening]


def _labels(samples: Samples, extent: Extent, places: _Places) -> Labels:
    """The floor of a dent by an edge is costly to find, so it is looked for only beyond the band."""
    evidence = places.evidence
    labels = label(evidence)
    if not (floors := doubt.floors(samples.points, extent, places.by_an_edge & ~labels.in_band)).any():
        return labels
    on_a_lip = floors & evidence.on_other_surface  # so it is no part of that surface after all
    return label(
        replace(
            evidence,
            on_other_surface=evidence.on_other_surface & ~on_a_lip,
            in_margin=evidence.in_margin | on_a_lip,
            unexplained=evidence.unexplained | floors,
        )
    )


def _places(
    samples: Samples, extent: Extent, voxels: Voxels, points: Floats, deviations: Floats
) -> _Places | None:
    depth, homes, heights = extent.depth, voxels.homes, extent.shape.heights(points)
    scatter = robust_sigma(deviations[np.abs(deviations) < VOXELS.farthest_on])
    sound, terraces = voxels.sound(extent.noise, scatter, depth)
    if sound.sum() < VOXELS.fewest:
        return None
    found = list(departures(voxels, sound, terraces | (np.abs(voxels.deviations) >= depth)))
    if len(other := samples.points[extent.rows[extent.is_opposite_surface][:64_000]]):
        gaps = doubt.unscanned(extent.shape, voxels, sound, extent.ends)[0]
        found += through_holes(extent.shape, voxels, sound, points, other, gaps)
    borders = [one for one in found if one.kind in ("surface", "opening")]
    flaws, loose = (_voxels_of([one for one in found if one.kind == k], voxels) for k in ("flaw", "afloat"))
    kept, thin = ~_voxels_of(borders, voxels), doubt.thinly_scanned(voxels, sound) & samples.is_scan & ~flaws
    seen = kept & ~thin & ~loose & (flaws | (np.abs(voxels.deviations) < 2 * depth))
    touched, rim = _margins_and_rim(extent, voxels, borders, kept, seen)
    rim &= samples.is_scan
    if (inside := (kept & ~touched)[homes]).sum() < _CLASSIFYING.fewest_inside:
        return None
    unclear = _voxels_of([one for one in found if one.kind == "flaw" and rim[one.voxels].any()], voxels)
    for one in (one for one in found if one.kind == "unclear"):
        unclear |= _voxels_of([one], voxels) | margin(voxels, one, kept)
    ways = {1 if one.leads_in else -1 for one in borders if len(one.junction)}
    against_an_edge = (touched & sound)[homes] & (deviations * sum(ways) > 0) & samples.is_scan
    blends = doubt.blending(samples.points, extent, inside & ~unclear[homes])
    suspicions = {
        "departure": unclear[homes],
        "afloat": loose[homes] | doubt.afloat(extent, points, voxels, sound, flaws, kept & ~touched),
        "edge": rim[homes],
        "blend": (blends | _by_uneven_ends(extent, voxels, borders, heights, deviations)) & samples.is_scan,
        "sparse": thin[homes],
    }
    by_a_bare_end = rim[homes] & (
        np.minimum(heights - extent.ends[0], extent.ends[1] - heights) <= 2 * VOXELS.size
    )
    lips = doubt.beside(
        voxels.projections[sound],
        voxels,
        ~kept & (np.abs(voxels.deviations) < depth),
        BORDERS.edge_width / 2,
        0.5,
    )
    by_an_edge = ((kept & touched | lips)[homes] | by_a_bare_end) & samples.is_scan
    openings = [_opening(points[np.isin(homes, one.junction)], one) for one in borders if one.is_enclosed]
    evidence = Evidence(
        deviations,
        rates=np.column_stack([voxels.outward, np.ones(len(kept))])[homes],
        on_other_surface=~kept[homes],
        in_margin=touched[homes],
        # A bare end may be rounded, with no wall in view. CAD has no noise, so a touched point shows it.
        maybe_in_margin=by_a_bare_end & inside if samples.is_scan else touched[homes],
        unexplained=against_an_edge,
        suspicions=suspicions,
    )
    return _Places(evidence, by_an_edge, openings)


def _voxels_of(found: list[Departure], voxels: Voxels) -> Mask:
    chosen = np.zeros(len(voxels.places), dtype=bool)
    for one in found:
        chosen[one.voxels] = True
    return chosen


def _margins_and_rim(
    extent: Extent, voxels: Voxels, borders: list[Departure], kept: Mask, seen: Mask
) -> tuple[Mask, Mask]:
    """The voxels that another surface has touched, and those by the scan's edge."""
    gaps, widths = doubt.unscanned(extent.shape, voxels, seen, extent.ends)
    junctions = np.concatenate([voxels.homes[:0], *(one.junction for one in borders)])
    away = distances_to(voxels.projections[junctions], gaps, BORDERS.horizon)
    touched = doubt.beside(gaps[np.isfinite(away)], voxels, kept, 0.0, 1 + BORDERS.margin)
    for one in borders:
        touched |= margin(voxels, one, kept)
    pieces = voxels.patches(kept & ~touched, voxels.is_linked)
    bordering = np.bincount(pieces, (touched | ~kept)[voxels.neighbours].any(axis=1))
    is_cut_off = bordering > _CLASSIFYING.cut_off * np.bincount(pieces)
    is_bare, unscanned = away > BORDERS.edge_width, _CLASSIFYING.unscanned
    rim = doubt.beside(gaps[is_bare & (widths > unscanned)], voxels, kept, unscanned + _CLASSIFYING.fringe, 0)
    rim |= doubt.beside(
        gaps[is_bare], voxels, kept, 0.0, 1 + BORDERS.margin
    )  # a slit's edges are rounded too
    return touched | kept & is_cut_off[pieces], rim


def _by_uneven_ends(
    extent: Extent, voxels: Voxels, borders: list[Departure], heights: Floats, deviations: Floats
) -> Mask:
    """Points that lean into an end which is not level, such as the saddle at the mouth of a cross hole."""
    leans = np.zeros(len(heights), dtype=bool)
    for one, end in product(
        (one for one in borders if len(one.junction) and not one.is_enclosed), extent.ends
    ):
        if (np.abs(voxels.projections[one.junction] @ extent.shape.axis - end) < BORDERS.edge_width).all():
            leans |= (np.abs(heights - end) < BORDERS.edge_width) & ((deviations < 0) == one.leads_in)
    return leans


def _opening(rim: Floats, departure: Departure) -> Opening:
    middle = rim.mean(axis=0)
    return Opening(middle, 2 * float(lengths(rim - middle).max()), departure.leads_in, rim)
