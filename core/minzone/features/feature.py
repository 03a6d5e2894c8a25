"""A feature of a part, and the pieces of it that are fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from minzone.features.rough import Round
from minzone.geometry.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Opening:
    """Where another surface breaks into a feature: the middle of its rim, and how far that is across.

    It leads `inwards` if it goes towards the feature's centre or axis.
    """

    center: Floats
    width: float
    inwards: bool
    _rim: Floats = field(repr=False, metadata={"json": False})


@dataclass(frozen=True, eq=False)
class Feature:
    """Some of a subject's points.

    Attributes:
        indices: those that surely belong, ascending.
        shape: roughly its shape. None for a flat face, or a whole source that is taken as it is.
        normal: of a flat face, out of the material, where that is known.
        taken_as: a whole source, a region of a surface, one loop of a flat section, or a hole's edge.
        is_profile: whether it is one section already.
        doubtful, left_out: the other points in it, and the number near it that are not its own, by reason.
        shortfall, play: how far an edge's points are from the true edge, on average and at most.
        hindrance: why it cannot be measured, though it is round.
        faces: its triangles, as rows of indices, or None.
        is_internal: whether the material is outside it, as around a bore; None where nothing tells.
        datum: a point and the direction of the axis that it is judged about, if any.
        notes: what the user should be told about the choice.
    """

    indices: Indices
    shape: Round | None = None
    taken_as: Literal["whole", "region", "loop", "edge"] = "whole"
    is_profile: bool = False
    doubtful: Mapping[str, Indices] = field(default_factory=dict)
    left_out: Mapping[str, int] = field(default_factory=dict)
    openings: Sequence[Opening] = ()
    shortfall: float = 0.0
    play: float = 0.0
    hindrance: str | None = None
    faces: Indices | None = None
    is_internal: bool | None = None
    notes: tuple[str, ...] = ()
    normal: Floats | None = None
    datum: tuple[Floats, Floats] | None = None

    @property
    def found(self) -> Round:
        """The shape of a feature that has one."""
        assert self.shape is not None
        return self.shape

    @property
    def doubtful_indices(self) -> Indices:
        return np.concatenate([self.indices[:0], *self.doubtful.values()])


@dataclass(frozen=True, eq=False)
class Patch:
    """What one fit is made to: all of a feature, or one section.

    Attributes:
        points: (m, 3). Those of a slab have slid along the wall into its middle plane.
        indices: for each, the subject's point that it is or stands for.
        normal: of a section's plane, or of a face; or the direction in which a cylinder is held.
        rough, datum: the feature's rough shape, and its datum axis.
        thickness: what a section's points spanned along the normal.
        slope, curvature: of the outline along the normal, where a section crosses it.
        play: how much of the form may be left over from layer lines that were taken out.
        facets: rows of two or three indices into `points`, if the facets are to be judged too.
        with_doubt: the same with the doubtful points as well, if it has any.
    """

    points: Floats
    indices: Indices
    normal: Floats | None = None
    thickness: float = 0.0
    facets: Indices | None = None
    play: float = 0.0
    slope: float = 0.0
    curvature: float = 0.0
    rough: Round | None = None
    datum: tuple[Floats, Floats] | None = None
    with_doubt: "Patch | None" = None
