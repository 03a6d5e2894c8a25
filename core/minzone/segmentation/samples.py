"""A part as the search sees it: surface samples in a shuffled order, with normals at every scale.

A mesh whose vertices are too few to show its surface, as in a CAD model, is sampled over its faces.
What is decided about those samples then goes for the faces' corners.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, is_coarse, sample_faces, shuffled
from minzone.geometry.neighbours import in_voxels_about, nearest_in, patch_axes, tree_of
from minzone.model.primitives import Round

NEIGHBOURS = 16  # the k of k-nearest-neighbours: enough for a normal, and few enough to fit on a short wall
THINNING = 4  # the ratio of points from one scale to the next, which doubles the spacing
SURFACE_SAMPLES = 64_000  # points that show a whole part
ROUGH_FIT_SAMPLE = 4000  # points that are enough for a fit that is not reported

# What it takes for samples to support a shape.
MIN_FACING = np.cos(np.radians(25))  # of a normal: an octagon's faces, and 8 % of seven lobes, still pass
MIN_INLIER_BAND = 0.03  # in radii: a point this near the shape is an inlier, however low the noise
MAX_SCATTER = 0.11  # RMS, in radii: 8 % with room for its own uncertainty
MIN_FEATURE_POINTS = 10  # the corners of a prism of five sides
MIN_CIRCLE_POINTS = 12  # fewer say nothing about a circle
MIN_SCANNED_POINTS = 1000  # fewer in all are a probe's hits, which round no edge and fly off none
MIN_SURFACE_POINTS = 24  # and fewer than these nothing about a ball or a wall


@dataclass(frozen=True)
class _Parameters:
    max_roughness: float = 1 / 8  # thickness over width, of a neighbourhood that is smooth
    min_width: float = 1 / 4  # over length: a narrower neighbourhood lies along one scanned line
    vertex_tolerance: float = 0.005  # in radii: a vertex this near the shape, or its end, is on it
    prism_facing: float = np.cos(np.radians(40))  # a pentagon's sides are 36° off at its corners
    slope_tolerance: float = 0.02  # faces that lean more than the usual by this are an edge's, not the wall's


_SAMPLING = _Parameters()


@dataclass(frozen=True, eq=False)
class Scale:
    """The `rows` of one subsample whose k nearest neighbours look like a surface, and their normals."""

    rows: Indices
    points: Floats
    normals: Floats
    knn_radii: Floats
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
                self._vertices[self._faces], max(SURFACE_SAMPLES, 4 * len(self._faces))
            )

    @property
    def is_scan(self) -> bool:
        return self._faces is None

    def in_source(self, rows: Indices, shape: Round | None = None) -> Indices:
        """The source's points that these rows stand for. Given a shape, faces along it decide the border."""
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
                chosen &= heights >= ends.min() - _SAMPLING.vertex_tolerance
                chosen &= heights <= ends.max() + _SAMPLING.vertex_tolerance
        return np.flatnonzero(chosen.take(self._places))

    @cached_property
    def scales(self) -> list[Scale]:
        """From coarse to fine. Of a large scan, the finest hold only what looked rough at the one before."""
        counts = [len(self.points)]
        while counts[-1] >= THINNING * THINNING * NEIGHBOURS:
            counts.append(counts[-1] // THINNING)
        scales, rough, knn_radius = [], self.points[:0], 0.0
        most = SURFACE_SAMPLES if len(self.points) < THINNING * SURFACE_SAMPLES else SURFACE_SAMPLES / 2
        for count in reversed(counts):
            rows = np.arange(count)
            if count > most:
                rows = rows[in_voxels_about(rough, self.points[:count], knn_radius / 2)]
            if len(rows) < 2 * NEIGHBOURS:
                break
            points = self.points[rows]
            distances, neighbours = nearest_in(tree_of(points), points, NEIGHBOURS)
            spreads, normals = patch_axes(points.take(neighbours, axis=0))
            thickness, width, length = spreads.T
            is_rough = thickness > np.maximum(
                _SAMPLING.max_roughness * width, 2 * np.median(thickness) * (len(rows) == count)
            )
            rough = points[is_rough]
            knn_radius = float(np.median(distances[is_rough, -1])) if is_rough.any() else 0.0
            good = (thickness < width / 2) & (width > _SAMPLING.min_width * length)
            scales.append(
                Scale(*(each[good] for each in (rows, points, normals, distances[:, -1], ~is_rough)))
            )
        return scales


def lie_along(shape: Round, corners: Floats) -> Mask:
    """Which (m, 3, 3) faces lie along the shape: facing it, and not beyond its straight part's ends."""
    normals = area_normals(corners)
    areas, normals = lengths(normals), unit(normals)
    facing = np.abs([np.einsum("ij,ij->i", shape.outward(corners[:, k]), normals) for k in range(3)])
    # The sides of a prism, down to five of them, have their corners on the shape.
    is_chord = np.abs(shape.deviations(corners)).max(axis=1) < _SAMPLING.vertex_tolerance
    along: Mask = facing.min(axis=0) > np.where(is_chord, _SAMPLING.prism_facing, MIN_FACING)
    if along.any():
        slopes = np.abs(normals @ shape.axis)
        by_slope = np.flatnonzero(along)[np.argsort(slopes[along])]
        usual = slopes[by_slope[np.searchsorted(np.cumsum(areas[by_slope]), areas[along].sum() / 2)]]
        heights = shape.heights(corners)
        ends, middles = heights[along & (slopes < usual + _SAMPLING.slope_tolerance)], heights.mean(axis=1)
        along &= (middles >= ends.min()) & (middles <= ends.max())
    return along
