"""The facets that no sphere or cylinder took: planes, and smooth regions of cones, tori and freeform.

Every facet is flat, so what tells a plane from a step of a curved surface is its company: steps come in runs
of like size, and a plane is alone, or one of a few, or much larger than what blends into it.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes, principal_axes
from minzone.geometry.components import components
from minzone.geometry.directions import lengths, unit
from minzone.geometry.sampling import spread_indices
from minzone.model.nominal import SurfaceKind
from minzone.readers.nominals.mesh_facets import Facets


@dataclass(frozen=True)
class _Remainder:
    like_area: float = 4.0  # the ratio within which neighbours may be steps of one surface
    equal_steps: float = 1.3  # the ratio of two widths that are steps of an even tessellation
    few: int = 3  # facets, which are planes at obtuse angles rather than a curve
    sample: int = 200  # vertices that tell a cone or a torus
    least_vertices: int = 12
    steps: int = 6  # of Gauss-Newton
    looseness: float = 4.0  # tolerances


_REMAINDER = _Remainder()


def planes_and_patches(facets: Facets, is_left: Mask) -> tuple[Mask, Indices]:
    """Which of the facets that are left are planes, and a label that each smooth region of the others shares."""
    borders, areas, count = facets.borders, facets.areas, len(facets.areas)
    is_link = borders.is_smooth & is_left[borders.owners] & is_left[borders.others]
    one, other = borders.owners[is_link], borders.others[is_link]
    is_larger = areas[one] > _REMAINDER.like_area * areas[other]
    is_like = ~is_larger & (areas[other] <= _REMAINDER.like_area * areas[one])
    groups = components(count, one[is_like], other[is_like])
    is_plane = is_left & (np.bincount(groups)[groups] <= _REMAINDER.few)
    # Beside a larger facet of a curved surface, a small one is a part of that; and a lone triangle is always.
    is_dominated = np.bincount(groups[other[is_larger]], minlength=count)[groups] > 0
    is_plane &= ~is_dominated & (np.diff(facets.vertices.starts) > 3)
    # The crown of a torus may be flat, but it is one step wide all round.
    outlines = np.bincount(borders.owners, borders.lengths, count)
    widths = 2 * areas[one] / outlines[one] * borders.lengths[is_link] / areas[other]
    is_step = (widths < _REMAINDER.equal_steps) & (widths > 1 / _REMAINDER.equal_steps)
    is_plane &= np.bincount(one, is_step * borders.lengths[is_link], count) <= 0.9 * outlines
    is_curved = ~is_plane[one] & ~is_plane[other]
    patches = components(count, one[is_curved], other[is_curved])
    is_plane = is_left & (np.bincount(patches)[patches] <= _REMAINDER.few)
    # A mesher folds a triangle over now and then. Its borders look like creases, but it is no face.
    is_lone = is_plane & (np.diff(facets.vertices.starts) == 3)
    one, other = borders.owners, borders.others
    rim = np.flatnonzero(
        is_lone[one] & (is_left & ~is_plane)[other] & (areas[one] < _REMAINDER.like_area * areas[other])
    )
    rim = rim[(np.bincount(one[rim], borders.lengths[rim], count) > outlines / 3)[one[rim]]]
    is_plane[one[rim]], patches[one[rim]] = False, patches[other[rim]]
    return is_plane, patches


def kind_of(facets: Facets, patch: Indices) -> SurfaceKind:
    """A cone or a torus has an axis about which its vertices have a line or a circle as their profile."""
    patch = patch[spread_indices(len(patch), _REMAINDER.sample)]
    vertices = np.unique(facets.borders.ends[facets.ridges.of(patch)[0]])
    if len(vertices) < _REMAINDER.least_vertices:
        return "freeform"
    points = facets.points[vertices[spread_indices(len(vertices), _REMAINDER.sample)]]
    middle = points.mean(axis=0)
    scale = lengths(points - middle).max()
    points, tolerance = (points - middle) / scale, _REMAINDER.looseness * facets.tolerance / scale
    normals, weights = facets.normals[patch], np.sqrt(facets.areas[patch, None] / facets.areas[patch].sum())
    # Every normal of a surface of revolution meets its axis: in Plücker coordinates, a linear condition.
    moments = np.cross((facets.centroids[patch] - middle) / scale, normals) * weights
    mixing = np.linalg.lstsq(normals * weights, moments, rcond=1e-6)[0]
    # One band's normals meet in a point, which leaves the axis open; but a cone's all make one angle with it.
    axis = principal_axes(normals)[-1]
    if _is_revolved(points, np.cross(axis, -mixing @ axis), axis, tolerance, terms=2):
        return "cone"
    axis = np.linalg.svd(moments - normals * weights @ mixing, full_matrices=False)[2][-1]
    return (
        "torus"
        if _is_revolved(points, np.cross(axis, -mixing @ axis), axis, tolerance, terms=3)
        else "freeform"
    )


def _is_revolved(points: Floats, center: Floats, axis: Floats, tolerance: float, terms: int) -> bool:
    """Whether Gauss-Newton finds an axis for which so many of r, z and r² + z² have a constant sum."""
    before = np.inf
    for _ in range(_REMAINDER.steps):
        frame, heights = plane_axes(axis), (points - center) @ axis
        flat = (points - center) @ frame.T
        radii, outward = lengths(flat), unit(flat)
        r, z = radii - radii.mean(), heights - heights.mean()
        design = np.column_stack([r, z, r * r + z * z - np.mean(r * r + z * z)])[:, :terms]
        forms = np.linalg.eigh(design.T @ design)[1]
        a, b, c = np.append(forms[:, 0], 0.0)[:3]
        by_r, by_z, residuals = a + 2 * c * r, b + 2 * c * z, design @ forms[:, 0]
        miss = np.abs(residuals).max() / np.hypot(by_r, by_z).mean()
        if miss <= tolerance:
            # Any two points of a profile are on a line, and any three on a circle. A cylinder is no cone.
            places = 1 + np.count_nonzero(np.diff(np.sort(np.hypot(r - r[0], z - z[0]))) > tolerance)
            return bool(np.ptp(r) > tolerance if terms == 2 else places > 3)
        if miss > 0.7 * before:
            return False
        tilts = (by_z * radii - by_r * heights)[:, None] * outward
        slopes = np.column_stack([tilts, -by_r[:, None] * outward, design @ forms[:, 1:], np.ones(len(r))])
        step = np.linalg.lstsq(slopes, -residuals, rcond=1e-9)[0]
        axis, center, before = unit(axis + step[:2] @ frame), center + step[2:4] @ frame, miss
    return False
