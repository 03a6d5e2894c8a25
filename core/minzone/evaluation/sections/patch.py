"""The points that one fit is made to."""

from dataclasses import dataclass

from minzone.geometry.arrays import Floats, Indices
from minzone.model.primitives import Round


@dataclass(frozen=True, eq=False)
class Patch:
    """What one fit is made to: all of a feature, or one section.

    Attributes:
        points: (m, 3). Those of a slab have slid along the wall into its middle plane.
        indices: for each, the subject's point that it is or stands for.
        normal: of a section's plane, or of a face; or the direction in which a cylinder is held.
        rough: the feature's robust fit.
        thickness: what a section's points spanned along the normal.
        slope, curvature: of the outline along the normal, where a section crosses it.
        left_over: how much of the form may be left over from layer lines that were taken out.
        facets: rows of two or three indices into `points`, if the facets are to be judged too.
        with_doubt: the same with the doubtful points as well, if it has any.
    """

    points: Floats
    indices: Indices
    normal: Floats | None = None
    thickness: float = 0.0
    facets: Indices | None = None
    left_over: float = 0.0
    slope: float = 0.0
    curvature: float = 0.0
    rough: Round | None = None
    with_doubt: "Patch | None" = None
