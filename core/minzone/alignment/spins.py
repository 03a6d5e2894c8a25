"""The turns of a pose about the axis of a part that is mostly round, which fit a scan best.

A turn keeps each point's radius and height. So each point that is not on a round face votes for the turns
that would take it to the nominal's samples with that radius and height, on faces that are not round.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.best_fit import Fit
from minzone.alignment.reference import Reference
from minzone.alignment.salience import OrientedPoints
from minzone.geometry import motions
from minzone.geometry.arrays import Floats


@dataclass(frozen=True)
class _Parameters:
    turns: int = 720  # bins
    voters: int = 1000
    partners: int = 16  # of each voter
    peaks: int = 12  # turns that are kept, for each flip
    points: int = 300  # that seat a flipped pose
    reaches: tuple[float, ...] = (1 / 15, 1 / 30, 1 / 60, 1 / 60)  # of that ICP


_SPINNING = _Parameters()


def best_spins(fit: Fit, reference: Reference, offset: float) -> Floats:
    """(k, 4, 4) poses, some of them flipped or mirrored; none if the part has no such axis."""
    own, axis, rng = reference.surface.samples, reference.symmetries.axis, np.random.default_rng(0)
    if axis is None or (details := reference.details) is None:
        return np.empty((0, 4, 4))
    is_telling = ~fit.explains(fit.within) | details.is_detail[own.faces[fit.samples]]
    voters = rng.permutation(fit.strata.places[is_telling])[: _SPINNING.voters]
    whole = OrientedPoints.without_normals(rng.permutation(fit.strata.places)[: _SPINNING.points])
    flipped = reference.coarse.icp(axis.flips[1:] @ fit.motion, whole, _SPINNING.reaches, offset)[0]
    found, reach = [flipped], max(own.gap / 2, fit.residual) + offset
    for pose in (fit.motion, *flipped) if len(voters) else ():
        profile, turns = axis.polar(motions.moved(pose, voters))
        away, near = details.tree.query(profile, _SPINNING.partners, distance_upper_bound=reach)
        rows, columns = np.nonzero(np.isfinite(away))
        bins = np.rint((details.turns[near[rows, columns]] - turns[rows]) * (_SPINNING.turns / (2 * np.pi)))
        votes = np.bincount(bins.astype(np.intp) % _SPINNING.turns, minlength=_SPINNING.turns)
        votes = sum((3 - abs(by)) * np.roll(votes, by) for by in range(-2, 3))
        peaks = np.flatnonzero(votes >= np.max([np.roll(votes, by) for by in range(-3, 4)], axis=0))
        peaks = peaks[np.argsort(-votes[peaks], kind="stable")[: _SPINNING.peaks]]
        peaks = peaks[votes[peaks] > (votes.max() + np.median(votes)) / 2]
        found.append(axis.spins(peaks * (2 * np.pi / _SPINNING.turns)) @ pose)
    return np.concatenate(found)
