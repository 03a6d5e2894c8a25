"""A part as the search sees it: one cloud in an order of its own, with normals at every scale.

A mesh whose vertices are too few to show its surface, as in a CAD model, is seen through stand-ins that
are scattered over its faces. What is decided about those then goes for the faces' corners.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, is_coarse, sample_faces, shuffled
from minzone.geometry.neighbours import in_cubes_about, nearest_in, patch_axes, tree_of
from minzone.model.primitives import Round
from minzone.segmentation.numbers import FACING, FEW, LITTLE, NEIGHBOURS, STEP, SURVEY, THIN, THINNING

_LINE = 1 / 4  # width over length, of a patch that lies along one scanned line
_PRISM = np.cos(np.radians(40))  # a pentagon's sides face its corners' directions to within 36°


@dataclass(frozen=True, eq=False)
class Scale:
    """The `rows` of a survey at which a sample of it looks like a surface, and the patch about each."""

    rows: Indices
    points: Floats
    normals: Floats
    reaches: Floats
    is_smooth: Mask


class Samples:
    """The first n of `points` are a fair sample of all, for any n, whatever order the source had."""

    def __init__(self, points: Floats, faces: Indices | None) -> None:
        order, self._places = shuffled(points)
        self.source, self.points = points, points.take(order, axis=0)
        self._vertices = self.points
        self._faces = None
        if faces is not None and is_coarse(points[faces]):
            self._faces = np.unique(np.sort(self._places[faces], axis=1), axis=0)
            self.points, self._homes = sample_faces(
                self._vertices[self._faces], max(SURVEY, FEW * len(self._faces))
            )

    @property
    def is_scan(self) -> bool:
        return self._faces is None

    def in_source(self, rows: Indices, shape: Round | None = None) -> Indices:
        """The source's points that these rows stand for. Given a shape, faces along it settle the border."""
        chosen = np.zeros(len(self._vertices), dtype=bool)
        if self._faces is None:
            chosen[rows] = True
        else:
            votes, voters = (
                np.bincount(each, minlength=len(self._faces)) for each in (self._homes[rows], self._homes)
            )
            faces = self._faces[2 * votes > voters]
            chosen[faces] = True
            if shape is not None:
                chosen[self._faces[2 * votes < voters]] = False
                along = faces[lie_along(shape, self._vertices[faces])]
                chosen[along], heights = True, shape.heights(self._vertices)
                ends = heights[along] if len(along) else heights
                chosen &= (heights >= ends.min() - STEP) & (heights <= ends.max() + STEP)
        return np.flatnonzero(chosen.take(self._places))

    @cached_property
    def scales(self) -> list[Scale]:
        """From coarse to fine. Of a large scan, the finest hold only what looked rough at the one before."""
        counts = [len(self.points)]
        while counts[-1] >= THINNING * THINNING * NEIGHBOURS:
            counts.append(counts[-1] // THINNING)
        scales, rough, reach = [], self.points[:0], 0.0
        for count in reversed(counts):
            rows = np.arange(count)
            if count > (SURVEY if len(self.points) < THINNING * SURVEY else SURVEY / 2):
                rows = rows[in_cubes_about(rough, self.points[:count], reach / 2)]
            if len(rows) < 2 * NEIGHBOURS:
                break
            points = self.points[rows]
            distances, neighbours = nearest_in(tree_of(points), points, NEIGHBOURS)
            spreads, normals = patch_axes(points.take(neighbours, axis=0))
            thickness, width, length = spreads.T
            is_rough = thickness > np.maximum(LITTLE * width, 2 * np.median(thickness) * (len(rows) == count))
            rough = points[is_rough]
            reach = float(np.median(distances[is_rough, -1])) if is_rough.any() else 0.0
            good = (thickness < width / 2) & (width > _LINE * length)
            scales.append(
                Scale(*(each[good] for each in (rows, points, normals, distances[:, -1], ~is_rough)))
            )
        return scales


def lie_along(shape: Round, corners: Floats) -> Mask:
    """Which (m, 3, 3) faces lie along the shape: facing it, and not beyond its straight part's ends."""
    normals = area_normals(corners)
    areas, normals = lengths(normals), unit(normals)
    facing = np.abs([np.einsum("ij,ij->i", shape.outward(corners[:, k]), normals) for k in range(3)])
    is_chord = np.abs(shape.deviations(corners)).max(axis=1) < STEP  # a prism's sides, down to five of them
    along: Mask = facing.min(axis=0) > np.where(is_chord, _PRISM, FACING)
    if along.any():
        slopes = np.abs(normals @ shape.axis)
        by_slope = np.flatnonzero(along)[np.argsort(slopes[along])]
        usual = slopes[by_slope[np.searchsorted(np.cumsum(areas[by_slope]), areas[along].sum() / 2)]]
        heights = shape.heights(corners)
        ends, middles = heights[along & (slopes < usual + THIN)], heights.mean(axis=1)
        along &= (middles >= ends.min()) & (middles <= ends.max())
    return along
