"""A depth buffer for points and triangles.

Matplotlib's 3-D axes have none and draw hidden faces over near ones; a renderer that has one needs a
display or an extra. Positions here are (column, row, depth) in pixels, and less depth is nearer.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.output.annotation.colors import Colors

_FRAGMENTS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Canvas:
    """A square of `size` pixels a side: the `depth` and `colors` of each, row by row."""

    size: int
    depth: Floats
    colors: Floats

    @classmethod
    def blank(cls, size: int) -> "Canvas":
        return cls(size, np.full(size * size, np.inf), np.full((size * size, 3), 255.0))

    def add_points(self, positions: Floats, colors: Colors, radius: int) -> None:
        """Each point as a disc."""
        offsets = np.argwhere(np.ones((2 * radius + 1,) * 2)) - radius
        offsets = offsets[(offsets**2).sum(axis=1) <= radius * (radius + 0.5)]
        pixels = np.rint(np.clip(positions[:, :2], -1e6, 1e6)).astype(np.intp)
        for some in np.array_split(
            offsets, min(len(offsets) * len(pixels) // _FRAGMENTS_AT_ONCE + 1, len(offsets))
        ):
            columns, rows = (some[:, None] + pixels).reshape(-1, 2).T
            depths = np.hypot(*some.T)[:, None] + positions[:, 2]
            self._add(columns, rows, depths.ravel(), np.tile(colors, (len(some), 1)))

    def add_triangles(self, positions: Floats, colors: Colors, faces: Indices) -> None:
        """With depth and colour interpolated between the corners."""
        values = np.column_stack([positions, colors])
        extents = np.minimum(np.ptp(positions[faces, :2], axis=1), self.size) + 1
        batches = np.cumsum(extents.prod(axis=1)) // _FRAGMENTS_AT_ONCE
        for batch in np.split(faces, np.flatnonzero(np.diff(batches)) + 1):
            by_row = np.take_along_axis(batch, positions[batch, 1].argsort(axis=1), axis=1)
            rows, left, right = self._spans(*values[by_row].transpose(1, 0, 2))
            span, columns = self._whole_numbers(left[:, 0], right[:, 0])
            fragments = _between(left[span], right[span], 0, columns)
            self._add(columns, rows[span], fragments[:, 2], fragments[:, 3:])

    def shows(self, positions: Floats, slack: float) -> Mask:
        """Whether each position is in front of what is drawn, or no more than `slack` behind it."""
        columns, rows = np.clip(np.rint(positions[:, :2]), 0, self.size - 1).astype(np.intp).T
        visible: Mask = positions[:, 2] <= self.depth[rows * self.size + columns] + slack
        return visible

    def image(self, is_all_colored: bool = False) -> Colors:
        """Grey pixels are shaded, to show the shape. Coloured ones must match the scale.

        Where there is no grey to show it, they are darkened only where they slope steeply away.
        """
        drawn = np.isfinite(self.depth)
        depth = np.where(drawn, self.depth, self.depth[drawn].max(initial=0.0) + self.size).reshape(
            self.size, -1
        )
        behind = sum(
            np.clip(depth - np.roll(depth, shift, axis), 0, 8) for shift in (-2, 2) for axis in (0, 1)
        )
        is_grey = drawn & (np.ptp(self.colors, axis=1) < 1)
        shade = np.where(is_grey, 0.55 + 0.65 * np.exp(-np.ravel(behind) / 7), 1.0)
        if is_all_colored:
            shade = np.where(
                drawn & ~is_grey, np.minimum(0.6 + 0.5 * np.exp(-np.ravel(behind) / 12), 1.0), shade
            )
        shaded = np.minimum(self.colors * shade[:, None], 255)
        return shaded.round().astype(np.uint8).reshape(self.size, self.size, 3)

    def _spans(self, top: Floats, middle: Floats, bottom: Floats) -> tuple[Indices, Floats, Floats]:
        """Each row of pixels that a triangle crosses, and the values at its left and right end."""
        face, rows = self._whole_numbers(top[:, 1], bottom[:, 1])
        top, middle, bottom = top[face], middle[face], bottom[face]
        is_upper = (rows < middle[:, 1])[:, None]
        long = _between(top, bottom, 1, rows)
        short = _between(np.where(is_upper, top, middle), np.where(is_upper, middle, bottom), 1, rows)
        is_left = long[:, :1] < short[:, :1]
        return rows, np.where(is_left, long, short), np.where(is_left, short, long)

    def _whole_numbers(self, low: Floats, high: Floats) -> tuple[Indices, Indices]:
        """Every pixel number in each interval, with the interval that it belongs to."""
        first, last = (np.ceil(np.clip(end, 0, self.size)).astype(np.intp) for end in (low, high))
        owner = np.repeat(np.arange(len(first)), last - first)
        return owner, np.arange(len(owner)) - (np.cumsum(last - first) - last)[owner]

    def _add(self, columns: Indices, rows: Indices, depths: Floats, colors: Floats | Colors) -> None:
        inside = np.flatnonzero((np.minimum(columns, rows) >= 0) & (np.maximum(columns, rows) < self.size))
        pixels = rows[inside] * self.size + columns[inside]
        np.minimum.at(self.depth, pixels, depths[inside])
        nearest = depths[inside] == self.depth[pixels]
        self.colors[pixels[nearest]] = colors[inside[nearest]]


def _between(start: Floats, end: Floats, column: int, at: Indices) -> Floats:
    """Rows on the way from `start` to `end`, where their `column` has the value `at`."""
    share = (at - start[:, column]) / (end[:, column] - start[:, column])
    rows: Floats = start + share[:, None] * (end - start)
    return rows
