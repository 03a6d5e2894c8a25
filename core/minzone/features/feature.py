"""A round feature of a part, and the pieces of it that are fitted."""

from dataclasses import dataclass

from minzone.arrays import Floats, Indices
from minzone.features.models import Model


@dataclass(frozen=True, eq=False)
class Feature:
    """Some of a subject's points.

    Attributes:
        indices: ascending, into the subject's points.
        faces: its triangles, as rows of such indices, or None.
        model: roughly its shape. None for a whole source that is taken as it is.
        is_profile: whether it is one section already.
        is_internal: whether the material is outside it, as around a bore; None where nothing tells.
        notes: what the user should be told about the choice.
    """

    indices: Indices
    faces: Indices | None = None
    model: Model | None = None
    is_profile: bool = False
    is_internal: bool | None = None
    notes: tuple[str, ...] = ()

    @property
    def shape(self) -> Model:
        """The model of a feature that was found, and so has one."""
        assert self.model is not None
        return self.model


@dataclass(frozen=True, eq=False)
class Patch:
    """What one fit is made to: all of a ball, or one section.

    Attributes:
        points: (m, 3). Those of a slab have slid along the wall into its middle plane.
        indices: for each, the subject's point that it is or stands for.
        normal: of a section's plane.
        thickness: what a section's points spanned along the normal.
        facets: rows of two or three indices into `points`, if the facets are to be judged too.
    """

    points: Floats
    indices: Indices
    normal: Floats | None = None
    thickness: float = 0.0
    facets: Indices | None = None
