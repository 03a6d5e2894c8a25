"""The linear programs of Späth and Watson (2001), for the solver and for `minzone.slp` alike.

With the origin at o, the paper replaces the squared distance from x_i to the next centre c + t by

    f_i(t) = |c - x_i|^2 + (2 (c - x_i) - (c - o)) . t

and asks for R R_t >= f_i(t) >= r r_t, where R_t and r_t are the radii about c. So MCS(t) minimises
max f_i / R_t, MIS(t) maximises min f_i / r_t, and MZS(t) minimises their difference. The primed forms
differ from these by a positive factor and have the same solutions. For o = c, and only then, f_i is
the tangent of the squared distance.

Rows here are halved and shifted to be zero at the contacts: the objective is then the change of
radius, in units of length, however small that is beside the radius itself.
"""

from typing import TypeAlias

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.solver.simplex import Programs

Rows: TypeAlias = tuple[Floats, Floats]  # slopes (m, d) and offsets (m,)

_SMALLEST_RADIUS = 1e-6  # of the outer one: a centre that sits on a point must not divide by zero


def squared_distances(points: Floats, center: Floats) -> Floats:
    """From each of the (m, d) points to the centre."""
    arms = points - center
    squares: Floats = np.einsum("ij,ij->i", arms, arms)
    return squares


def outer_rows(points: Floats, center: Floats, origin: Floats) -> Rows:
    """Rows whose maximum is the growth of the outer radius."""
    squares = squared_distances(points, center)
    largest = squares.max()
    return _rows(points, center, origin, squares - largest, np.sqrt(largest))


def inner_rows(points: Floats, center: Floats, origin: Floats) -> Rows:
    """Rows whose maximum is the shrinkage of the inner radius."""
    squares = squared_distances(points, center)
    smallest = squares.min()
    radius = np.sqrt(smallest) or _SMALLEST_RADIUS * np.sqrt(squares.max())
    return _rows(points, center, origin, squares - smallest, -radius)


def zero_row(dim: int) -> Rows:
    """The second group of a program that needs only one."""
    return np.zeros((1, dim)), np.zeros(1)


def program(first: Rows, second: Rows) -> Programs:
    """The batch of one program that minimises the sum of the two groups' maxima."""
    slopes, offsets = (np.concatenate(pair)[None] for pair in zip(first, second, strict=True))
    return Programs(slopes, offsets, split=len(first[1]))


def _rows(points: Floats, center: Floats, origin: Floats, excess: Floats, radius: float) -> Rows:
    return ((center + origin) / 2 - points) / radius, excess / (2 * radius)
