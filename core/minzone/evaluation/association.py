"""The ideal feature that stands for a real one, and how far a length that rests on it may be off."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.model.features import FeatureSpec
from minzone.model.verdicts import Range


@dataclass(frozen=True, eq=False)
class AssociatedFeature:
    """By least squares: a point, any axis or normal, and the feature's points.

    Each row of `steps` is an independent shift and change of direction by which it may be off.
    """

    noun: str
    center: Floats
    direction: Floats | None
    points: Floats
    steps: Floats = field(default_factory=lambda: np.zeros((0, 6)))

    @classmethod
    def drawn(cls, spec: FeatureSpec) -> Self:
        shape = spec.primitive
        return cls(spec.noun, shape.center, shape.axis if shape.axis.any() else None, spec.extent[:0])

    def moved(self, motion: Floats) -> Self:
        """Without its steps."""
        direction = None if self.direction is None else unit(motions.turned(motion, self.direction))
        return type(self)(
            self.noun,
            motions.moved(motion, self.center[None])[0],
            direction,
            motions.moved(motion, self.points),
        )

    @property
    def holds(self) -> Floats:
        """The directions, as rows, in which it fixes a point."""
        if self.direction is None:
            return np.eye(3)
        return self.direction[None] if self.noun == "face" else plane_axes(self.direction)

    def variants(self) -> Iterator[Self]:
        """Itself after each step. The points of a face go with it."""
        for shift, turn in self.steps.reshape(-1, 2, 3):
            direction, points = self.direction, self.points
            if direction is not None and self.noun == "face":
                points = points + shift - np.outer((points - self.center) @ turn, direction)
            yield replace(
                self,
                center=self.center + shift,
                direction=None if direction is None else unit(direction + turn),
                points=points,
            )


def principal_steps(steps: Floats, lever: float) -> Floats:
    """The fewest that have the same covariance. A turn counts by how far it moves the end of a `lever`."""
    weights = np.repeat([1.0, lever], 3)
    _, sizes, ways = np.linalg.svd(steps * weights, full_matrices=False)
    principal: Floats = (sizes[:, None] * ways / weights)[sizes > sizes[0] / 50]
    return principal


def spread(value: float, others: Iterator[float] | list[float]) -> float:
    """How far a value may be off, from what it is after each independent step."""
    return float(lengths(np.array([other - value for other in others])))


def ranged(length: Callable[..., float], *features: AssociatedFeature) -> tuple[float, Range]:
    """A length that rests on these features, and what it may be."""
    value = length(*features)
    others = (
        length(*features[:n], variant, *features[n + 1 :])
        for n, one in enumerate(features)
        for variant in one.variants()
    )
    band = spread(value, others)
    return value, Range(max(value - band, 0.0), value + band)
