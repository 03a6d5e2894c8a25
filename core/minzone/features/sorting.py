"""Which points of an extent are surely the feature's, which doubtfully, and which not."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from minzone.features import doubt
from minzone.features.borders import Departure, departures, margin, through_holes
from minzone.features.bounding import Extent
from minzone.features.cells import Cells
from minzone.features.feature import Feature, Opening
from minzone.features.numbers import (
    CELL,
    ENOUGH,
    FEWEST,
    HORIZON,
    MARGIN,
    MOST,
    NEARLY_ALL,
    ON,
    RIM,
    SAMPLE,
    SIGMAS,
    SOME,
    SURVEY,
)
from minzone.features.rough import Round
from minzone.features.survey import Survey
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths
from minzone.geometry.neighbours import distances_to
from minzone.geometry.robust import robust_sigma, robust_solution

_TAIL = 0.005  # of the sure points each way, which may be a flaw's and do not say what is usual
_UNSCANNED = 0.14  # a spot this far from any point is past the scan's edge, and not between its lines
_FRINGE = _UNSCANNED + RIM  # from such a spot


@dataclass(frozen=True, eq=False)
class Sorted:
    """Rows of a survey. Those in `doubtful` and `left_out` are listed by the reason.

    In radii: the `scatter` of the sure points, the `noise` between neighbours, and the `flare` of the radius
    along the axis. `share` is how much is its own of all that runs so near the shape.
    """

    shape: Round
    scatter: float
    noise: float
    flare: float
    share: float
    sure: Indices
    doubtful: dict[str, Indices]
    left_out: dict[str, Indices]
    openings: list[Opening]

    @property
    def rows(self) -> Indices:
        return np.concatenate([self.sure, *self.doubtful.values()])

    def feature(self, survey: Survey) -> Feature:
        """The same in the source's own points."""
        taken = sure = survey.in_source(self.sure, self.shape)
        rows, doubtful, left_out = self.sure, {}, {}
        for reason, more in self.doubtful.items():
            if len(more):
                rows = np.concatenate([rows, more])
                doubtful[reason] = np.setdiff1d(survey.in_source(rows, self.shape), taken, assume_unique=True)
                taken = np.concatenate([taken, doubtful[reason]])
        for reason, more in self.left_out.items():
            left_out[reason] = len(np.setdiff1d(survey.in_source(more), taken, assume_unique=True))
        return Feature(
            sure, self.shape, "region", doubtful=doubtful, left_out=left_out, openings=self.openings
        )


def sort(survey: Survey, extent: Extent) -> Sorted | None:
    """None if too little is sure."""
    shape, noise, depth = extent.shape, extent.noise, extent.depth
    rows, deviations = extent.rows[extent.is_within], extent.deviations[extent.is_within]
    points, is_near = survey.points[rows], np.abs(deviations) < depth
    cells = Cells.of(shape, points, deviations, noise, depth)
    if cells is None or (places := _places(survey, extent, cells, points, deviations)) is None:
        return None
    kept, inside, reasons = places.kept, places.inside, places.reasons
    sure = inside & ~np.any(list(reasons.values()), axis=0)
    # Wherever it is, a point that strays no farther than the sure ones do can change nothing.
    is_usual, width = _usual(cells, deviations, sure, inside)
    inside = inside | kept & is_usual & (not survey.is_scan)
    sure |= inside & is_usual
    floors = doubt.floors(survey.points, extent, places.by_an_edge & ~is_usual)
    reasons["edge"] |= floors
    inside = inside & (sure | ~places.by_a_bare_end) | places.against_an_edge & ~is_usual | floors
    if len(some := np.flatnonzero(sure & is_near)[:SAMPLE]) < FEWEST:
        return None
    doubtful, left = {}, inside & ~sure
    for reason, applies in reasons.items():
        doubtful[reason], left = rows[left & applies], left & ~applies
    left_out = {
        "beyond_ends": extent.rows[extent.is_past_an_end],
        "second_skin": extent.rows[extent.is_second_skin],
        "other_surfaces": rows[~kept & is_near],
        "margins": rows[kept & ~inside],
    }
    radii = shape.deviations(points[some]) + shape.taper * shape.heights(points[some]) - deviations[some]
    scatter = min(float(deviations[some].std()), robust_sigma(deviations[some]))
    flare = float(np.ptp(np.quantile(radii, [(1 - NEARLY_ALL) / 2, (1 + NEARLY_ALL) / 2])))
    is_compared = is_near & (np.abs(deviations) <= 2 * width)
    is_compared &= (cells.slopes < 1)[cells.homes] | shape.axis.any()  # the face round a socket is no rival
    is_compared |= inside & ~reasons["afloat"]
    share = float((is_near & (is_usual | inside))[is_compared].mean())
    return Sorted(shape, scatter, noise, flare, share, rows[sure], doubtful, left_out, places.openings)


class _Places(NamedTuple):
    """Where each point is, whatever its deviation.

    Attributes:
        kept, inside: on no other surface; and clear of those surfaces' margins too.
        by_an_edge: in a margin, at a bare end, or on another surface's lip, where a dent could be lost.
        against_an_edge: in a margin, but straying the other way than the edge bends, as a flaw may.
        by_a_bare_end: at a rounded end, which may be in view where its wall is not.
        reasons: why a point that is inside may be doubted, the strongest first.
    """

    kept: Mask
    inside: Mask
    by_an_edge: Mask
    against_an_edge: Mask
    by_a_bare_end: Mask
    reasons: dict[str, Mask]
    openings: list[Opening]


def _places(
    survey: Survey, extent: Extent, cells: Cells, points: Floats, deviations: Floats
) -> _Places | None:
    depth, homes, heights = extent.depth, cells.homes, extent.shape.heights(points)
    sound, terraces = cells.sound(extent.noise, robust_sigma(deviations[np.abs(deviations) < ON]), depth)
    if sound.sum() < FEWEST:
        return None
    found = list(departures(cells, sound, terraces | (np.abs(cells.deviations) >= depth)))
    if len(skin := survey.points[extent.rows[extent.is_second_skin][:SURVEY]]):
        gaps = doubt.unscanned(extent.shape, cells, sound, extent.ends)[0]
        found += through_holes(extent.shape, cells, sound, points, skin, gaps)
    borders = [one for one in found if one.kind in ("surface", "opening")]
    flaws, strays = (_cells_of([one for one in found if one.kind == k], cells) for k in ("flaw", "strays"))
    kept, thin = ~_cells_of(borders, cells), doubt.thinly_scanned(cells, sound) & survey.is_scan & ~flaws
    seen = kept & ~thin & ~strays & (flaws | (np.abs(cells.deviations) < 2 * depth))
    touched, rim = _margins_and_rim(extent, cells, borders, kept, seen)
    rim &= survey.is_scan
    if (inside := (kept & ~touched)[homes]).sum() < ENOUGH:
        return None
    unclear = _cells_of([one for one in found if one.kind == "flaw" and rim[one.cells].any()], cells)
    for one in (one for one in found if one.kind == "unclear"):
        unclear |= _cells_of([one], cells) | margin(cells, one, kept)
    ways = {1 if one.leads_in else -1 for one in borders if len(one.junction)}
    against_an_edge = (touched & sound)[homes] & (deviations * sum(ways) > 0) & survey.is_scan
    blends = doubt.blending(survey.points, extent, inside & ~unclear[homes])
    reasons = {
        "departure": unclear[homes],
        "afloat": strays[homes] | doubt.afloat(extent, points, cells, sound, flaws, kept & ~touched),
        "edge": rim[homes] | against_an_edge,
        "blend": (blends | _by_uneven_ends(extent, cells, borders, heights, deviations)) & survey.is_scan,
        "sparse": thin[homes],
    }
    by_a_bare_end = rim[homes] & (np.minimum(heights - extent.ends[0], extent.ends[1] - heights) <= 2 * CELL)
    lips = doubt.beside(cells.feet[sound], cells, ~kept & (np.abs(cells.deviations) < depth), RIM / 2, 0.5)
    by_an_edge = ((kept & touched | lips)[homes] | by_a_bare_end) & survey.is_scan
    openings = [_opening(points[np.isin(homes, one.junction)], one) for one in borders if one.is_enclosed]
    return _Places(kept[homes], inside, by_an_edge, against_an_edge, by_a_bare_end, reasons, openings)


def _usual(cells: Cells, deviations: Floats, sure: Mask, inside: Mask) -> tuple[Mask, float]:
    """The points in the zone that the sure ones fill about their own centre, and its width."""
    if sure.sum() <= SOME * inside.sum():  # a narrow scan is nearly all edge, so its bulk must speak for it
        sizes = np.abs(deviations - np.median(deviations[inside]))
        sure = sure | inside & (sizes <= SIGMAS * robust_sigma(sizes[inside]))
    known = np.flatnonzero(sure)
    design, some = np.column_stack([cells.outward, np.ones(len(cells.outward))]), known[:SAMPLE]
    centred = (
        deviations - (design @ robust_solution(design[cells.homes[some]], deviations[some]))[cells.homes]
    )
    low, high = np.quantile(centred[known], [_TAIL, 1 - _TAIL])
    return (centred >= low) & (centred <= high), float(high - low)


def _cells_of(found: list[Departure], cells: Cells) -> Mask:
    chosen = np.zeros(len(cells.places), dtype=bool)
    for one in found:
        chosen[one.cells] = True
    return chosen


def _margins_and_rim(
    extent: Extent, cells: Cells, borders: list[Departure], kept: Mask, seen: Mask
) -> tuple[Mask, Mask]:
    """The cells that another surface has touched, and those by the scan's edge."""
    gaps, widths = doubt.unscanned(extent.shape, cells, seen, extent.ends)
    junctions = np.concatenate([cells.homes[:0], *(one.junction for one in borders)])
    away = distances_to(cells.feet[junctions], gaps, HORIZON)
    touched = doubt.beside(gaps[np.isfinite(away)], cells, kept, 0.0, 1 + MARGIN)
    for one in borders:
        touched |= margin(cells, one, kept)
    pieces = cells.patches(kept & ~touched, cells.is_linked)
    bordering = np.bincount(pieces, (touched | ~kept)[cells.neighbours].any(axis=1))
    is_cut_off = bordering > MOST * np.bincount(pieces)
    rim = doubt.beside(gaps[(away > RIM) & (widths > _UNSCANNED)], cells, kept, _FRINGE, 0.0)
    rim |= doubt.beside(gaps[away > RIM], cells, kept, 0.0, 1 + MARGIN)  # a slit's edges are rounded too
    return touched | kept & is_cut_off[pieces], rim


def _by_uneven_ends(
    extent: Extent, cells: Cells, borders: list[Departure], heights: Floats, deviations: Floats
) -> Mask:
    """Points that lean into an end which is not level, such as the saddle at the mouth of a cross hole."""
    leans = np.zeros(len(heights), dtype=bool)
    for one, end in product(
        (one for one in borders if len(one.junction) and not one.is_enclosed), extent.ends
    ):
        if (np.abs(cells.feet[one.junction] @ extent.shape.axis - end) < RIM).all():
            leans |= (np.abs(heights - end) < RIM) & ((deviations < 0) == one.leads_in)
    return leans


def _opening(rim: Floats, departure: Departure) -> Opening:
    middle = rim.mean(axis=0)
    return Opening(middle, 2 * float(lengths(rim - middle).max()), departure.leads_in, rim)
