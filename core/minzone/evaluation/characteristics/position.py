"""True position: twice the distance of a feature from where it should be."""

import numpy as np

from minzone.evaluation.association import AssociatedFeature
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths
from minzone.model.features import FeatureSpec
from minzone.model.primitives import Cylinder, Plane


def from_a_place(found: AssociatedFeature, place: Floats) -> float:
    """Without a nominal there is only a point that it should go through."""
    return 2 * float(lengths(found.holds @ (found.center - place)))


def from_the_nominal(found: AssociatedFeature, drawn: FeatureSpec) -> float:
    """Of a ball's centre, the worse end of a wall's axis, or a face's plane at its worst."""
    shape, direction = drawn.primitive, np.asarray(found.direction)
    if isinstance(shape, Cylinder):
        # At the nominal's ends, or those of what was scanned if that is too short to say more.
        heights, half = shape.heights(found.points), float(np.abs(shape.heights(drawn.extent)).max())
        ends = np.array([-half, half] if np.ptp(heights) > half else [heights.min(), heights.max()])
        along = shape.radius * (ends - shape.heights(found.center)) / (direction @ shape.axis)
        return float(2 * shape.radius * lengths(shape.arms(found.center + np.outer(along, direction))).max())
    if isinstance(shape, Plane):
        places = found.points - np.outer(shape.deviations(found.points) * shape.radius, shape.axis)
        return 2 * float(np.abs((places - found.center) @ direction).max())
    return 2 * float(lengths(found.center - shape.center))
