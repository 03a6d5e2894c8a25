"""Which points are under the mouse."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.model.part import Part

_REACH = 12.0  # pixels
_LAYER = 0.02  # of the part's depth: points this far behind the nearest are still on the same surface


@dataclass(frozen=True)
class Projection:
    """Points as a camera sees them: (n, 2) `pixels` from the top left, and (n,) `depths`, NaN behind it."""

    pixels: Floats
    depths: Floats

    @classmethod
    def of(cls, points: Floats, matrix: Floats, size: tuple[int, int]) -> "Projection":
        with np.errstate(invalid="ignore"):
            clip = points @ matrix[:, :3].T + matrix[:, 3]
            depths = np.where(clip[:, 3] > 0, clip[:, 3], np.nan)
            return cls((clip[:, :2] / depths[:, None] * [1, -1] + 1) * size / 2, depths)

    def inside(self, corner: tuple[int, int], opposite: tuple[int, int]) -> Indices:
        """All points in a rectangle, hidden ones too."""
        low, high = np.minimum(corner, opposite), np.maximum(corner, opposite)
        return np.flatnonzero(((self.pixels >= low) & (self.pixels <= high)).all(axis=1))

    def nearest(self, pixel: tuple[int, int]) -> Indices:
        """The front point that is closest to the pixel, if any is close."""
        distances = np.linalg.norm(self.pixels - pixel, axis=1)
        close = np.flatnonzero(distances <= _REACH)
        if not len(close):
            return close
        layer = _LAYER * (np.nanmax(self.depths) - np.nanmin(self.depths))
        front = close[self.depths[close] <= self.depths[close].min() + layer]
        closest: Indices = front[[distances[front].argmin()]]
        return closest

    def hit(self, pixel: tuple[int, int], part: Part) -> Floats | None:
        """Where the pixel's ray meets the part, whose points these are or stand for."""
        if part.faces is None:
            return next(iter(part.points[self.nearest(pixel)]), None)
        x, y = (self.pixels - pixel)[part.faces].T
        # Twice the area opposite each corner, over its depth, is that corner's share in perspective.
        shares = (np.roll(x, -1, 0) * np.roll(y, -2, 0) - np.roll(x, -2, 0) * np.roll(y, -1, 0)).T
        faces = np.flatnonzero(((shares >= 0).all(axis=1) | (shares <= 0).all(axis=1)) & shares.any(axis=1))
        if not len(faces):
            return None
        depths = self.depths[part.faces[faces]]
        shares = shares[faces] / depths
        shares /= shares.sum(axis=1, keepdims=True)
        front = (shares * depths).sum(axis=1).argmin()
        place: Floats = shares[front] @ part.points[part.faces[faces[front]]]
        return place
