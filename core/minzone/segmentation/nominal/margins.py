"""The strip by a face's edges in which a point may have been bent by the edge, or be the next face's."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.segmentation.nominal.assignment import Assignment


@dataclass(frozen=True)
class _Parameters:
    spacings: float = 2.0  # over which a scanner rounds an edge
    broken_slope: float = 0.4  # from which a strip is a broken edge, and no bell mouth
    widest_break: float = 0.01  # of the part's size
    fewest: int = 8  # points that say how a strip lies
    sharp: float = np.radians(12)  # a smaller turn may bend the margin either way


_MARGINS = _Parameters()


def rounding_width(assignment: Assignment) -> float:
    return _MARGINS.spacings * assignment.spacing


def bends(assignment: Assignment, samples: Indices) -> Floats:
    """The sign of the deviations that each sample's edge explains; 0 for both."""
    turns = assignment.surface.samples.turns[samples]
    signs: Floats = np.sign(turns) * (np.abs(turns) > _MARGINS.sharp)
    return signs


def margins(
    assignment: Assignment, samples: Indices, clearances: Floats, deviations: Floats, half_width: float
) -> Mask:
    """Which of a feature's points are in a margin.

    The margin is as wide as a scanner rounds, and as the next face is out of place. Where the whole edge is
    broken, it takes that in too. A narrow feature keeps its middle half.
    """
    surface, toward = assignment.surface, bends(assignment, samples)
    beyond = surface.samples.beyond[samples]
    by_face = rounding_width(assignment) + 2 * assignment.shifts + surface.sags
    for face in np.unique(beyond[clearances < 2 * by_face[beyond]]) if assignment.spacing else ():
        rows = np.flatnonzero(
            (beyond == face) & (clearances < by_face[face] + _MARGINS.widest_break * surface.size)
        )
        by_face[face] += _break(
            clearances[rows] - by_face[face], (toward * deviations)[rows], assignment.spacing
        )
    in_margin: Mask = clearances < np.minimum(by_face, half_width / 2)[beyond]
    return in_margin


def _break(clearances: Floats, depths: Floats, step: float) -> float:
    """How far beyond the margin the surface still falls steeply towards the edge, all along it."""
    width, last = 0.0, depths[(clearances > -step) & (clearances <= 0)]
    while len(last) >= _MARGINS.fewest:
        strip = depths[(clearances > width) & (clearances <= width + step)]
        if len(strip) < _MARGINS.fewest or np.median(last) - np.median(strip) < _MARGINS.broken_slope * step:
            break
        width, last = width + step, strip
    return width + step * (width > 0)
