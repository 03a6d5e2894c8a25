"""Whether a feature, or the end of it, is missing from the part or only from the scan."""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths
from minzone.model.features import FeatureSpec
from minzone.model.primitives import Cylinder, Primitive, Sphere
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
    own, reach, rims = assignment.surface.samples, spec.half_length / shape.radius, _beside(assignment, spec)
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


def is_closed(assignment: Assignment, spec: FeatureSpec, actual: Primitive) -> bool:
    """Whether the face that a bore should open into runs on across it, as where a drill stopped short."""
    (rows, places), shape = assignment.off, spec.primitive
    if not spec.is_internal or not isinstance(actual, Cylinder):
        return False
    places = places[assignment.belongings[rows] != Belonging.FLYING]
    for end in np.array([-1, 1]) * spec.half_length / shape.radius:

        def radii(points: Floats, end: float = end) -> Floats:
            return lengths(actual.arms(points[np.abs(shape.heights(points) - end) < _MOUTH]))

        across = int((radii(places) < 0.6).sum())
        if across >= MIN_CIRCLE_POINTS // 2 and not (radii(assignment.surface.samples.places) < 0.6).any():
            rim = radii(_beside(assignment, spec))  # a table that shows through has no such face round it
            around = int(((rim > 1.2) & (rim < 1.6)).sum())  # on three times the area
            if around >= MIN_CIRCLE_POINTS and around / 6 < across < around:
                return True
    return False


def _beside(assignment: Assignment, spec: FeatureSpec) -> Floats:
    """The points of the faces that it meets."""
    own = assignment.surface.samples
    faces = np.unique(own.beyond[np.isin(own.faces, spec.faces)])
    rows = [assignment.by_face[face] for face in faces if face >= 0]
    return assignment.placed(np.concatenate([np.empty(0, dtype=np.intp), *rows]))
