"""What scans are aligned with: a nominal's surface, the features that a plan names, and tables made once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from minzone.alignment.icp import Matcher
from minzone.alignment.projection import NominalSurface
from minzone.alignment.salience import OrientedPoints, by_salience
from minzone.alignment.symmetries import Details, Symmetries, details_about, frame_of, symmetries_of
from minzone.alignment.voting import Voting
from minzone.geometry.arrays import Floats, Mask
from minzone.model.features import FeatureSpec
from minzone.model.primitives import Round

_BODY = 0.1  # of the area: a shaft or a ball that is larger is the part's body


class Reference:
    """Without `features`, as in a comparison of the whole part, one pose is as good as any that fits as well.

    Each table is made when it is first needed, and serves every later scan.
    """

    def __init__(self, surface: NominalSurface, features: Sequence[FeatureSpec]) -> None:
        self.surface, self.features = surface, tuple(features)
        self.pivot: Floats = surface.bounds.mean(axis=0)
        self.fine = Matcher.fine(surface)
        self._votings: dict[int, Voting] = {}

    @cached_property
    def coarse(self) -> Matcher:
        return Matcher.coarse(self.surface)

    @cached_property
    def areas(self) -> Floats:
        """Of each face, as a share of the whole."""
        own = self.surface.samples
        return (
            np.bincount(own.faces[: own.even], minlength=len(self.surface.nominal.faces)) + 0.5
        ) / own.even

    @cached_property
    def is_hole_or_boss(self) -> Mask:
        """For each face, whether it is a hole or a small boss: those are placed in the rest of the part."""
        faces = self.surface.nominal.faces
        is_round = np.array([isinstance(face.primitive, Round) for face in faces])
        is_hole_or_boss: Mask = is_round & (
            np.array([bool(face.is_internal) for face in faces]) | (self.areas < _BODY)
        )
        return is_hole_or_boss

    @cached_property
    def frame(self) -> Floats:
        """Rows that are square to the largest faces."""
        return frame_of(self.surface, self.areas)

    @cached_property
    def box(self) -> Floats:
        """The least and the greatest coordinates in that frame."""
        local = self.frame @ self.surface.samples.places.T
        return np.array([local.min(axis=1), local.max(axis=1)])

    @cached_property
    def symmetries(self) -> Symmetries:
        return symmetries_of(self.coarse, self.areas, self.frame, self.box.mean(axis=0) @ self.frame)

    @cached_property
    def details(self) -> Details | None:
        """Of a part that is mostly round, what is not."""
        return self.symmetries.axis and details_about(self.symmetries.axis, self.surface)

    @cached_property
    def landmarks(self) -> Floats:
        """Places that stay where they are if a feature is turned or flipped onto itself."""
        return np.reshape([one.primitive.center for one in self.features], (-1, 3))

    def voting(self, count: int) -> Voting:
        """With so many of the nominal's samples."""
        if count not in self._votings:
            self._votings[count] = Voting(self._salient, self.surface.size, count)
        return self._votings[count]

    @cached_property
    def _salient(self) -> OrientedPoints:
        own = self.surface.samples
        return by_salience(*OrientedPoints(own.places, own.normals).first(min(own.even, 16_000)))
