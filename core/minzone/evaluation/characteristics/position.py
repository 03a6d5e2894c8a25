"""True position: twice the distance of a feature from where it should be."""

from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from minzone.evaluation.association import AssociatedFeature, ranged, spread
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths, unit
from minzone.model.features import FeatureSpec
from minzone.model.primitives import Cylinder, Plane, Primitive, Round, Sphere
from minzone.model.verdicts import Range

_ANY_WAY = 1.5  # an error in any direction makes a small offset read high, so the range reaches further down
_FROM_ONE_END = 2.0  # and further from under half a wall's length: a scanner sees into a hole only askew
_ALONG_AN_AXIS = np.cos(np.radians(5))


def in_a_frame(
    found: AssociatedFeature, spec: FeatureSpec, frames: list[Floats], scale: float
) -> tuple[float, Range]:
    """In the first of the `frames`. The others are what that may be."""
    half, down = spec.half_length, _ANY_WAY
    if found.noun == "wall" and scale * np.ptp(found.points @ np.asarray(found.direction)) < half:
        down *= _FROM_ONE_END
    found = found if found.noun == "face" else replace(found, points=found.points[:0])
    value, *others = (
        _position(one.moved(frame), spec.primitive, half) / scale
        for one, frame in (
            *((found, frame) for frame in frames),
            *((one, frames[0]) for one in found.variants()),
        )
    )
    band = spread(value, others)
    return value, Range(max(value - down * band, 0.0), value + band)


def at_a_place(found: AssociatedFeature, place: Floats, axis: Any) -> tuple[float, Range]:
    """Without a nominal. A wall or a face should run along `axis`, or else along x, y or z if it nearly does.

    If it does not, nothing says how far it leans, and the position has no upper bound.
    """
    if found.direction is None:
        return ranged(partial(_position, drawn=Sphere(place, 1.0)), found)
    direction, is_known = (
        found.direction,
        np.ptp(found.points @ found.direction) < 1e-3 * np.ptp(found.points, axis=0).max(),
    )
    is_known &= found.noun == "wall"  # one ring has no lean
    if axis is not None or np.abs(direction).max() > _ALONG_AN_AXIS:
        direction, is_known = (
            np.eye(3)[np.abs(direction).argmax()] if axis is None else unit(np.array(axis)),
            True,
        )
    drawn = Cylinder(place, 1.0, direction) if found.noun == "wall" else Plane(place, 1.0, direction)
    value, possible = ranged(partial(_position, drawn=drawn), found)
    return value, possible if is_known else Range(possible.least, inf)


def _position(found: AssociatedFeature, drawn: Primitive, half: float | None = None) -> float:
    """Of a ball's centre; a face's surface at its worst; or the worse end of a wall's axis.

    A wall is `half` long each way from the drawn centre, or else as long as it was scanned.
    """
    if not isinstance(drawn, Round):
        return 2 * drawn.radius * float(np.abs(drawn.deviations(found.points)).max())
    if found.direction is None:
        return 2 * float(lengths(found.center - drawn.center))
    if half is None:
        heights = drawn.heights(found.points) * drawn.radius
        ends = np.array([heights.min(), heights.max()])
    else:
        ends = np.array([-half, half])
    along = (ends - drawn.radius * drawn.heights(found.center)) / (found.direction @ drawn.axis)
    return float(
        2 * drawn.radius * lengths(drawn.arms(found.center + np.outer(along, found.direction))).max()
    )
