"""How straight a row of section centres is."""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths
from minzone.solver.linearise import program, zero_row
from minzone.solver.simplex import minimise_within

_SIDES = 360  # of the polygon that stands for a circle, which is then right within 4e-5


def straightness(heights: Floats, offsets: Floats) -> float:
    """The diameter of the thinnest cylinder that holds points at these (n, 2) small offsets from an axis.

    >>> round(straightness(np.array([0.0, 5, 10]), np.array([[0, 0], [0.3, 0.1], [0, 0.2]])), 4)
    0.3
    """
    along = (heights - heights.mean()) / np.ptp(heights)
    design = np.column_stack([np.ones(len(along)), along])
    offsets = offsets - design @ np.linalg.lstsq(design, offsets, rcond=None)[0]
    turns = np.arange(_SIDES) * (2 * np.pi / _SIDES)
    ways = np.column_stack([np.cos(turns), np.sin(turns)])
    rows = -np.kron(design, ways), (offsets @ ways.T).ravel()
    line = minimise_within(program(rows, zero_row(4)), 8 * float(np.abs(offsets).max())).x.reshape(2, 2)
    return 2 * float(lengths(offsets - design @ line).max())
