"""The turns of a pose about the axis of a part that is mostly round, which fit a scan best.

A turn keeps each point's radius and height. So each point that is not on a round face votes for the turns
that would take it to the nominal's samples with that radius and height, on faces that are not round.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.best_fit import Fit
from minzone.alignment.reference import Reference
from minzone.alignment.salience import OrientedPoints
from minzone.alignment.symmetries import Details
from minzone.geometry import motions
from minzone.geometry.arrays import Floats


@dataclass(frozen=True)
class _Parameters:
    turns: int = 720  # bins
    voters: int = 600
    partners: int = 16  # of each voter
    peaks: int = 8  # turns that are kept, for each flip
    points: int = 300  # that seat a flipped pose
    reaches: tuple[float, ...] = (1 / 15, 1 / 30, 1 / 60, 1 / 60)  # of that ICP


_SPINNING = _Parameters()


def best_spins(fit: Fit, reference: Reference, offset: float) -> Floats:
    """(k, 4, 4) poses, some of them flipped or mirrored; none if the part has no such axis."""
    own, axis, rng = reference.surface.samples, reference.symmetries.axis, np.random.default_rng(0)
    if axis is None or (details := reference.details) is None:
        return np.empty((0, 4, 4))
    whole = OrientedPoints.without_normals(rng.permutation(fit.strata.places)[: _SPINNING.points])
    flipped = reference.coarse.icp(axis.flips[1:] @ fit.motion, whole, _SPINNING.reaches, offset)[0]
    found, reach = [flipped], max(own.gap / 2, fit.residual) + offset
    # A hollow that is out of place leaves points in the material, where no fixture is: they vote apart.
    is_buried = fit.deviations < -fit.within
    is_telling = (fit.deviations > fit.within) | details.is_detail[own.faces[fit.samples]]
    for is_voter in (is_buried, is_telling & ~is_buried):
        voters = rng.permutation(fit.strata.places[is_voter])[: _SPINNING.voters]
        for pose in (fit.motion, *flipped) if len(voters) else ():
            found.append(axis.spins(_peaks(*axis.polar(motions.moved(pose, voters)), details, reach)) @ pose)
    return np.concatenate(found)


def _peaks(profile: Floats, turns: Floats, details: Details, reach: float) -> Floats:
    """The turns with the most votes."""
    away, near = details.tree.query(profile, _SPINNING.partners, distance_upper_bound=reach)
    (rows, columns), step = np.nonzero(np.isfinite(away)), 2 * np.pi / _SPINNING.turns
    bins = np.rint((details.turns[near[rows, columns]] - turns[rows]) / step).astype(np.intp)
    counts = np.bincount(bins % _SPINNING.turns, minlength=_SPINNING.turns)
    votes = np.sum([(3 - abs(by)) * np.roll(counts, by) for by in range(-2, 3)], axis=0)
    peaks = np.flatnonzero(votes >= np.max([np.roll(votes, by) for by in range(-3, 4)], axis=0))
    peaks = peaks[np.argsort(-votes[peaks], kind="stable")[: _SPINNING.peaks]]
    best: Floats = step * peaks[votes[peaks] > (votes.max() + np.median(votes)) / 2]
    return best
