"""The frame of a drawing's datums: each takes as many of the six freedoms as those before it have left."""

import numpy as np

from minzone.errors import FeatureError
from minzone.evaluation.association import AssociatedFeature
from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit

_NO_HOLD = 0.02  # a datum that a freedom moves less than this leaves it to the next


def datum_axis(first: AssociatedFeature, second: AssociatedFeature | None = None) -> tuple[Floats, Floats]:
    """A point and a direction: of one wall, or through the centres of two features."""
    if second is None:
        return first.center, np.asarray(first.direction)
    if lengths(second.center - first.center) < np.ptp(first.points, axis=0).max() / 10:
        raise FeatureError("the two datums are at one place, and make no axis")
    return first.center, unit(second.center - first.center)


def datum_frame(
    best_fit: Floats,
    datums: list[tuple[AssociatedFeature, AssociatedFeature]],
    pivot: Floats,
    lever: float,
    rounds: int,
) -> Floats:
    """The motion that lays each found datum on its drawn one. What they leave free stays as in `best_fit`."""
    motion = best_fit
    for _ in range(rounds):
        step, free = np.zeros(6), np.eye(6)
        for found, drawn in datums:
            for rates, errors in _conditions(found.moved(motion), drawn, pivot, lever):
                if free.size and (strongest := np.linalg.norm(rates @ free, 2)) > _NO_HOLD:
                    step -= (
                        free @ np.linalg.pinv(rates @ free, _NO_HOLD / strongest) @ (errors + rates @ step)
                    )
                    free = free @ _null_space(rates @ free)
        motion = motions.stepped(step[None], pivot, lever)[0] @ motion
    return motion


def _conditions(
    found: AssociatedFeature, drawn: AssociatedFeature, pivot: Floats, lever: float
) -> list[tuple[Floats, Floats]]:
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


def _null_space(rates: Floats) -> Floats:
    """SciPy has this too, but takes longer to load than a whole check."""
    _, holds, ways = np.linalg.svd(rates)
    free: Floats = ways[(holds > _NO_HOLD).sum() :].T
    return free
