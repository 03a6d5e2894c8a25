"""What a run-out or a coaxiality may be, beyond what its points show."""

import numpy as np

from minzone.evaluation.association import AssociatedFeature, ranged
from minzone.evaluation.datums import datum_axis
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths
from minzone.model.verdicts import Range


def about_a_datum(
    shown: Range,
    own_form: float,
    found: AssociatedFeature,
    datums: list[AssociatedFeature],
    ends: Floats | None,
    is_coaxiality: bool,
) -> Range:
    """`shown` is the range of the points that were seen, about the datum as it was fitted.

    A wall that is seen on one side or at one end may run out more elsewhere: by as much as its whole axis is
    off the datum's, at the worse of its `ends`, and its `own_form`. Any error of the datum adds to that.
    """
    direction = np.asarray(found.direction)
    heights = ((found.points if ends is None else ends) - found.center) @ direction

    def swing(wall: AssociatedFeature, *others: AssociatedFeature) -> float:
        origin, way = datum_axis(*others)
        arms = wall.center + np.outer([heights.min(), heights.max()], np.asarray(wall.direction)) - origin
        return 2 * float(lengths(np.cross(arms, way)).max())

    value, whole = ranged(swing, found, *datums)
    of_datums = ranged(lambda *others: swing(found, *others), *datums)[1].most - value
    least = shown.least - (whole.most - value if is_coaxiality else of_datums)
    return Range(
        max(least, min(whole.least - own_form, shown.least), 0.0), max(shown.most + of_datums, whole.most)
    )
