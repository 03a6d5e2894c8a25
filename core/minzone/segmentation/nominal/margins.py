"""The strip by a face's edges in which a point may have been bent by the edge, or be the next face's."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.segmentation.nominal.assignment import Assignment


@dataclass(frozen=True)
class _Parameters:
    spacings: float = 2.0  # over which a scanner rounds an edge
    strip: float = 0.5  # in spacings: where rounding shows most
    straight: float = 0.01  # in spacings: how far from its line an edge that is not rounded may be
    rounded: float = 0.06  # and the least that rounding moves a tenth of that strip's points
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
        if _is_sharp(clearances[rows] / assignment.spacing, deviations[rows], assignment):
            by_face[face] -= (_MARGINS.spacings - _MARGINS.strip / 2) * assignment.spacing
            continue
        by_face[face] += _break(
            clearances[rows] - by_face[face], (toward * deviations)[rows], assignment.spacing
        )
    in_margin: Mask = clearances < np.minimum(by_face, half_width / 2)[beyond]
    return in_margin


def _is_sharp(clearances: Floats, deviations: Floats, assignment: Assignment) -> bool:
    """Whether the surface runs straight on to the edge, unrounded. `clearances` are in spacings."""
    is_outer, is_inner = clearances < _MARGINS.strip, clearances > 2 * _MARGINS.strip
    if min(is_outer.sum(), is_inner.sum()) < _MARGINS.fewest or np.ptp(clearances[is_inner]) < _MARGINS.strip:
        return False
    line = np.polyfit(clearances[is_inner], deviations[is_inner], 1)
    off = np.abs(deviations - np.polyval(line, clearances))
    outer, inner = np.quantile(off[is_outer], 0.9), np.quantile(off[is_inner], 0.9)
    return bool(
        outer
        < min(1.5 * inner + _MARGINS.straight * assignment.spacing, _MARGINS.rounded * assignment.spacing)
    )


def _break(clearances: Floats, depths: Floats, step: float) -> float:
    """How far beyond the margin the surface still falls steeply towards the edge, all along it."""
    width, last = 0.0, depths[(clearances > -step) & (clearances <= 0)]
    while len(last) >= _MARGINS.fewest:
        strip = depths[(clearances > width) & (clearances <= width + step)]
        if len(strip) < _MARGINS.fewest or np.median(last) - np.median(strip) < _MARGINS.broken_slope * step:
            break
        width, last = width + step, strip
    return width + step * (width > 0)
