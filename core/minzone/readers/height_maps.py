"""Grids of heights, as profilometers, microscopes and depth cameras save them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.model.part import Part
from minzone.model.units import in_units
from minzone.readers import limits


def height_map(heights: NDArray[Any], pitch: Any, units: str | None, resolution: float) -> Part:
    """x grows along a row and y down a column, both from 0. `pitch` has a length for each."""
    across, down = (in_units(each, units) for each in pitch)
    return grid_part(
        heights, across * np.arange(heights.shape[1]), down * np.arange(len(heights)), units, resolution
    )


def grid_part(
    heights: NDArray[Any],
    x: Floats,
    y: Floats,
    units: str | None,
    resolution: float,
    notes: Sequence[str] = (),
) -> Part:
    """The points row by row. Those without a height are NaN."""
    if min(heights.shape) < 2:
        raise ReadError(
            f"a height map needs several rows and columns, not {heights.shape[0]} by {heights.shape[1]}"
        )
    limits.check_points(heights.size)
    points = np.column_stack([np.tile(x, len(y)), np.repeat(y, len(x)), heights.ravel()]).astype(np.float64)
    return Part(points, units=units, resolution=resolution, notes=tuple(notes))
