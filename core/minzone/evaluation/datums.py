"""The frame of a drawing's datums: each takes as many of the six freedoms as those before it have left."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.deferred import scipy

if TYPE_CHECKING:
    from minzone.segmentation.nominal.targets import Target

_NO_HOLD = 0.02  # a datum that a freedom moves less than this leaves it to the next
_ROUNDS = 6


class Located(NamedTuple):
    """A feature by least squares: a point, any axis or normal, and some of the feature's points."""

    noun: str
    center: Floats
    direction: Floats | None
    points: Floats

    def moved(self, motion: Floats) -> "Located":
        direction = None if self.direction is None else motions.turned(motion, self.direction)
        return Located(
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
    def drawn(cls, target: "Target") -> "Located":
        shape = target.shape
        return cls(target.noun, shape.center, shape.axis if shape.axis.any() else None, target.own[:0])


def datum_frame(
    best_fit: Floats, datums: list[tuple[Located, Located]], pivot: Floats, lever: float
) -> Floats:
    """The motion that lays each found datum on its drawn one. What they leave free stays as in `best_fit`."""
    motion = best_fit
    for _ in range(_ROUNDS):
        step, free = np.zeros(6), np.eye(6)
        for found, drawn in datums:
            for rates, errors in _conditions(found.moved(motion), drawn, pivot, lever):
                if free.size and (strongest := np.linalg.norm(rates @ free, 2)) > _NO_HOLD:
                    step -= (
                        free @ np.linalg.pinv(rates @ free, _NO_HOLD / strongest) @ (errors + rates @ step)
                    )
                    free = free @ scipy.linalg.null_space(rates @ free, _NO_HOLD / strongest)
        motion = motions.stepped(step[None], pivot, lever)[0] @ motion
    return motion


def _conditions(found: Located, drawn: Located, pivot: Floats, lever: float) -> list[tuple[Floats, Floats]]:
    """Its direction first and then its place, each as the rates by a step and the errors."""
    holds = drawn.holds
    place = (
        motions.rates(np.broadcast_to(found.center, holds.shape), holds, pivot, lever),
        holds @ (found.center - drawn.center),
    )
    if drawn.direction is None or found.direction is None:
        return [place]
    across = plane_axes(drawn.direction)
    turning = np.hstack([np.cross(drawn.direction, across), np.zeros((2, 3))])
    return [(turning, lever * across @ found.direction * np.sign(found.direction @ drawn.direction)), place]


def distance(first: Located, second: Located) -> float:
    """From the centre of one to the other. That is a face or an axis if either is, and else the second."""
    measured_to = min(second, first, key=lambda one: len(one.holds))
    return float(np.linalg.norm(measured_to.holds @ (first.center - second.center)))
