"""Whether a feature that has no points is missing from the part, or only from the scan."""

import numpy as np

from minzone.geometry.directions import lengths
from minzone.model.features import FeatureSpec
from minzone.model.primitives import Cylinder, Sphere
from minzone.segmentation.nominal.assignment import Assignment
from minzone.segmentation.nominal.foreign import Belonging
from minzone.segmentation.samples import MIN_CIRCLE_POINTS

_MOUTH = 0.4  # of the radius, each way from the end of a wall


def is_absent(assignment: Assignment, spec: FeatureSpec) -> bool:
    """Whether the scan shows a surface that the nominal lacks where the feature should be."""
    (rows, places), shape = assignment.off, spec.primitive
    places = places[assignment.belongings[rows] != Belonging.FLYING]
    if isinstance(shape, Sphere):
        return bool((shape.deviations(places) < -0.2).sum() >= MIN_CIRCLE_POINTS)
    if not isinstance(shape, Cylinder):
        return False
    # One mouth is covered, and none is seen to be open: a table may show through a hole.
    own, reach = assignment.surface.samples, spec.half_length / shape.radius
    beside = np.unique(own.beyond[np.isin(own.faces, spec.faces)])
    rims = assignment.placed(
        np.concatenate([rows[:0], *(assignment.by_face[face] for face in beside if face >= 0)])
    )
    covered, disc = [], np.pi * (shape.radius / assignment.spacing) ** 2 if assignment.spacing else 0.0
    for end in (-reach, reach):
        new, rim, drawn = (
            lengths(
                shape.arms(
                    each[
                        np.abs(shape.heights(each) - end - np.sign(end) * _MOUTH / 2)
                        < _MOUTH / 2 + min(_MOUTH, reach)
                    ]
                )
            )
            for each in (places, rims, own.places)
        )
        around = int(((rim > 1.1) & (rim < 2.2)).sum())
        if (new < 0.9).sum() >= max(3, around / 25, disc / 25):
            covered.append(True)
        elif around >= MIN_CIRCLE_POINTS and not (drawn < 0.5).any() and spec.is_internal is not False:
            covered.append(False)
    return bool(covered) and all(covered)
