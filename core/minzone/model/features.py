"""A feature as it is drawn, and as it was measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.model.notices import Notice
from minzone.model.primitives import Primitive, Round


@dataclass(frozen=True, eq=False)
class FeatureSpec:
    """A feature as drawn, in the nominal's coordinates and units.

    Attributes:
        noun: what a plan calls it: "ball", "wall" or "face".
        primitive: its ideal shape, whose centre is the middle of its extent.
        extent: (n, 3) places all over it.
        is_internal: whether the material is outside it, as around a bore; None where nothing tells.
        faces: the numbers of the nominal's faces that it is made of.
    """

    noun: str
    primitive: Primitive
    extent: Floats
    is_internal: bool | None
    faces: tuple[int, ...] = ()

    @cached_property
    def half_length(self) -> float:
        """Of a wall; 0 for a ball."""
        return float(np.abs(self.primitive.heights(self.extent)).max() * self.primitive.radius)

    @property
    def diameter(self) -> float | None:
        return 2 * float(self.primitive.radius) if isinstance(self.primitive, Round) else None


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
class MeasuredFeature:
    """A feature's points in a scan, each labelled inlier, doubtful or outlier.

    Attributes:
        inliers: the indices of those that surely belong, ascending.
        shape: its robust fit. None for a flat face, or a whole source that is taken as it is.
        taken_as: a whole source, a region of a surface, one loop of a flat section, or a hole's edge.
        is_profile: whether it is one section already.
        doubtful: the indices of those that may belong, by the reason for the doubt.
        outliers: how many points near it are not its own, by reason.
        edge_bias, edge_uncertainty: how far an edge's points are from the true edge, on average and at most.
        hindrance: why it cannot be measured, though it was found.
        faces: its triangles, as rows of indices, or None.
        is_internal: whether the material is outside it, as around a bore; None where nothing tells.
        notices: what the user should be told about the choice of points.
        normal: of a flat face, out of the material, where that is known.
        seen: the share of its drawn surface that has points; None without a nominal.
        ends: (2, 3) the ends of a wall's axis as it is drawn, if it has a nominal.
    """

    inliers: Indices
    shape: Round | None = None
    taken_as: Literal["whole", "region", "loop", "edge"] = "whole"
    is_profile: bool = False
    doubtful: Mapping[str, Indices] = field(default_factory=dict)
    outliers: Mapping[str, int] = field(default_factory=dict)
    openings: Sequence[Opening] = ()
    edge_bias: float = 0.0
    edge_uncertainty: float = 0.0
    hindrance: Notice | None = None
    faces: Indices | None = None
    is_internal: bool | None = None
    notices: tuple[Notice, ...] = ()
    normal: Floats | None = None
    seen: float | None = None
    ends: Floats | None = None

    @property
    def found(self) -> Round:
        """The shape of a feature that has one."""
        assert self.shape is not None
        return self.shape

    @property
    def doubtful_indices(self) -> Indices:
        return np.concatenate([self.inliers[:0], *self.doubtful.values()])
