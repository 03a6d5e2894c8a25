"""The ideal feature that stands for a real one."""

from typing import NamedTuple

import numpy as np

from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.model.features import FeatureSpec


class AssociatedFeature(NamedTuple):
    """The ideal feature that stands for a real one, by least squares:

    a point, any axis or normal, and some of the feature's points."""

    noun: str
    center: Floats
    direction: Floats | None
    points: Floats

    def moved(self, motion: Floats) -> "AssociatedFeature":
        direction = None if self.direction is None else motions.turned(motion, self.direction)
        return AssociatedFeature(
            self.noun,
            motions.moved(motion, self.center[None])[0],
            None if direction is None else direction / np.linalg.norm(direction),
            motions.moved(motion, self.points),
        )

    @property
    def holds(self) -> Floats:
        """The directions, as rows, in which it fixes a point."""
        if self.direction is None:
            return np.eye(3)
        return self.direction[None] if self.noun == "face" else plane_axes(self.direction)

    @classmethod
    def drawn(cls, spec: FeatureSpec) -> "AssociatedFeature":
        shape = spec.primitive
        return cls(spec.noun, shape.center, shape.axis if shape.axis.any() else None, spec.extent[:0])
