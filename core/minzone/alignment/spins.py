"""The turns of a pose about the axis of a part that is mostly round, which fit a scan best.

Only a few points tell them apart: those on faces that a turn moves, and those that are on no face yet.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.best_fit import Fit
from minzone.alignment.reference import Reference
from minzone.alignment.salience import OrientedPoints
from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths


@dataclass(frozen=True)
class _Parameters:
    turns: int = 240
    points: int = 150  # that tell them apart
    across: float = 0.3  # the sine at which a turn takes a point off its face
    peaks: int = 12  # turns that are kept, for each flip
    reaches: tuple[float, ...] = (1 / 15, 1 / 30, 1 / 60, 1 / 60)  # of the ICP that seats a flipped pose
    reach: float = 1 / 100  # of the nominal's size, within which a turn is scored


_SPINNING = _Parameters()


def best_spins(fit: Fit, reference: Reference, offset: float) -> Floats:
    """(k, 4, 4) poses, some of them flipped or mirrored; none if the part has no such axis."""
    surface, axis, rng = reference.surface, reference.symmetries.axis, np.random.default_rng(0)
    if axis is None:
        return np.empty((0, 4, 4))
    points = motions.moved(fit.motion, fit.strata.places)
    along = np.cross(axis.direction, points - axis.point)
    rises = np.abs(np.einsum("nd,nd->n", along, surface.samples.normals[fit.samples]))
    is_on = fit.explains(fit.within)
    # What is inside the material, or close by it, is less likely to be a table or a fixture.
    is_odd = ~is_on & (fit.deviations < surface.size / 20)
    is_odd &= (
        np.abs(points @ axis.direction - reference.pivot @ axis.direction)
        < np.ptp(surface.samples.places[::8] @ axis.direction) / 2 + offset
    )
    groups = (is_on & (rises > _SPINNING.across * lengths(along)), is_odd & (fit.deviations < 0), is_odd)
    rows = np.concatenate([rng.permutation(np.flatnonzero(each))[: _SPINNING.points // 3] for each in groups])
    whole = OrientedPoints.without_normals(rng.permutation(fit.strata.places)[: 2 * _SPINNING.points])
    flipped = reference.coarse.icp(axis.flips[1:] @ fit.motion, whole, _SPINNING.reaches, offset)[0]
    if not len(rows):
        return flipped
    spins = axis.spins(np.arange(_SPINNING.turns) * (2 * np.pi / _SPINNING.turns))
    telling, found = OrientedPoints.without_normals(fit.strata.places[rows]), []
    for pose in (fit.motion, *flipped):
        poses, scores = reference.fine.icp(spins @ pose, telling, [_SPINNING.reach], offset)
        peaks = np.flatnonzero((scores >= np.roll(scores, 1)) & (scores >= np.roll(scores, -1)))
        peaks = peaks[np.argsort(-scores[peaks], kind="stable")[: _SPINNING.peaks]]
        found.append(poses[peaks[scores[peaks] >= (scores.max() + np.median(scores)) / 2]])
    return np.concatenate(found)
