"""The one rule that labels a feature's points, whatever its shape. Where a point is decides if it counts.

1. A point on another surface is an outlier.
2. A point that is clear of margins and of suspicion is an inlier, however far it deviates.
3. Those clear points give the usual band of deviations.
4. A suspected point is an inlier inside that band, where it can change nothing, and doubtful beyond it.
5. A point in a margin is an outlier, but doubtful if it is beyond the band and the edge cannot explain it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.neighbours import tree_of
from minzone.geometry.robust import robust_sigma, robust_solution


@dataclass(frozen=True)
class _Parameters:
    tail: float = 0.005  # of the clear points each way, which may be a flaw's and do not say what is usual
    least_clear: float = 0.25  # the share of the points outside margins that can speak for them all
    sample: int = 4000  # clear points that centre the band
    noise_sigmas: float = 4.0  # standard deviations that noise seldom exceeds
    odd_height: float = 1.5  # times that much, from which a point may be afloat
    ring: int = 7  # a point and the ring of those next to it
    beneath: float = 0.85  # of a point's height: a neighbour that is so much lower is on the surface
    cliff: float = 3.0  # a slope that no scanner follows, so what stands above it is afloat
    most_pits: int = 4  # lone points of like height that may each be a pit: more than chance brings together


_LABELLING = _Parameters()


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of n points. The first few thousand should be a fair sample of all.

    Attributes:
        deviations: (n,) from the primitive, in any unit.
        rates: (n, k) how a rigid shift of the primitive changes those: the outward direction and 1 for a ball
            or a wall; 1, x and y for a plane.
        on_other_surface, in_margin: (n,) each. A margin is the strip that an edge has touched.
        maybe_in_margin: (n,) where an edge may have left the surface as it was. Such a point is an inlier
            inside the band, and in the margin beyond it. This overrides `in_margin`.
        unexplained: (n,) where the edge cannot explain a deviation, as on a burr or the floor of a dent. It
            matters only in a margin, and the reason for its doubt is "edge".
        suspicions: (n,) masks by the reason for doubt, the strongest first.
    """

    deviations: Floats
    rates: Floats
    on_other_surface: Mask
    in_margin: Mask
    maybe_in_margin: Mask
    unexplained: Mask
    suspicions: Mapping[str, Mask]


@dataclass(frozen=True, eq=False)
class Labels:
    """Each point is in exactly one of `inliers`, `doubtful` and `outliers`; the last two are by reason."""

    inliers: Mask
    doubtful: dict[str, Mask]
    outliers: dict[str, Mask]
    in_band: Mask
    band_width: float


def label(evidence: Evidence) -> Labels:
    """By the rule above. The outliers' reasons are "other_surfaces" and "margins"."""
    own, maybe = ~evidence.on_other_surface, evidence.maybe_in_margin
    inside = own & ~evidence.in_margin
    clear = inside & ~np.any([maybe, *evidence.suspicions.values()], axis=0)
    in_band, width = _usual_band(evidence, clear, inside)
    inliers = clear | (inside | own & maybe) & in_band
    unexplained = own & (evidence.in_margin | maybe) & evidence.unexplained & ~in_band
    left = inside & ~maybe & ~inliers | unexplained
    outliers = {"other_surfaces": ~own, "margins": own & ~inliers & ~left}
    reasons, doubtful = dict(evidence.suspicions), {}
    reasons["edge"] = reasons.get("edge", unexplained) | unexplained
    for reason, applies in reasons.items():
        doubtful[reason], left = left & applies, left & ~applies
    return Labels(inliers, doubtful, outliers, in_band, width)


def _usual_band(evidence: Evidence, clear: Mask, inside: Mask) -> tuple[Mask, float]:
    """The points in the zone that the clear ones fill about their own fit, and its width."""
    deviations, rates = evidence.deviations, evidence.rates
    if not inside.any():
        return inside, 0.0
    if clear.sum() <= _LABELLING.least_clear * inside.sum():
        # A narrow scan is nearly all edge, so its bulk must speak for it.
        sizes = np.abs(deviations - np.median(deviations[inside]))
        clear = clear | inside & (sizes <= _LABELLING.noise_sigmas * robust_sigma(sizes[inside]))
    known = np.flatnonzero(clear)
    some = known[: _LABELLING.sample]
    centred = deviations - rates @ robust_solution(rates[some], deviations[some])
    low, high = np.quantile(centred[known], [_LABELLING.tail, 1 - _LABELLING.tail])
    return (centred >= low) & (centred <= high), float(high - low)


def stands_off(heights: Floats, noise: float) -> Mask:
    """Which heights above the local level are too great for noise. Only those points can be afloat."""
    is_odd: Mask = np.abs(heights) > _LABELLING.odd_height * (_LABELLING.noise_sigmas * noise) + 1e-9
    return is_odd


def afloat(
    projections: Floats,
    deviations: Floats,
    level: Floats | float,
    noise: float,
    in_a_flaw: Mask | None = None,
) -> Mask:
    """Which points stand off a surface that was scanned right beneath them: a suspicion for `Evidence`.

    A point is afloat if it stands sheer above a neighbour, or if it is one of many lone points. A few lone
    ones count, since each may be a pit. Give only the feature's own points, and none from its margins: those
    of other surfaces stand over one another too. All lengths are in one unit.

    Args:
        projections: (n, 2) or (n, 3) places on the primitive.
        deviations: (n,) from the primitive.
        level: the deviation of the surface about each point; 0 will do if `noise` takes in the form.
        noise: the standard deviation about that level.
        in_a_flaw: (n,) on a known dent or bump, whose sides may be sheer.
    """
    heights, ring = deviations - level, _LABELLING.ring
    is_afloat = np.zeros(len(heights), dtype=bool)
    if not len(odd := np.flatnonzero(stands_off(heights, noise))):
        return is_afloat
    away, near = tree_of(projections).query(projections[odd], ring)
    near, sizes = np.minimum(near, len(heights) - 1), np.abs(heights[odd, None])
    drops = (deviations[odd, None] - deviations[near]) * np.sign(heights[odd, None])
    is_beneath = drops > _LABELLING.beneath * sizes
    beneath = is_beneath.sum(axis=1)
    # A spike tops its ring, with all but one of that beneath it. Peers have a quarter of its height or more.
    spikes = np.sort(sizes[(beneath >= ring - 2) & (drops >= 0).all(axis=1), 0])
    has_peers = len(spikes) - np.searchsorted(spikes, sizes[:, 0] / 4) > _LABELLING.most_pits
    is_sheer = (is_beneath & (sizes > _LABELLING.cliff * away + _LABELLING.noise_sigmas * noise)).any(axis=1)
    if in_a_flaw is not None:
        is_sheer &= ~in_a_flaw[odd]
    is_afloat[odd] = is_sheer | has_peers & (beneath >= ring // 2)
    return is_afloat
