"""Rejection tests: whether a region lies on its sphere or cylinder by design, or by accident.

Exact fits are cheap. Any three parallel lines lie on a cylinder, any two coaxial circles on a sphere, and a
small enough piece of any smooth surface on both. So a region needs more vertices than that, and must end for
a reason: at a crease, or where the curvature jumps, and not where the error has crept over the tolerance.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import angles
from minzone.model.primitives import Round, Sphere
from minzone.readers.nominals.mesh_facets import Facets
from minzone.readers.nominals.mesh_fitting import Rounds


@dataclass(frozen=True)
class _Rejection:
    clear: float = 10.0  # tolerances: a length that rounding cannot have made
    least_rulings: int = 5  # four lie on a circle wherever a profile is symmetric
    least_exact: float = 0.6  # the share of the ends of a region's own borders that are on its surface
    jump: float = 0.5  # sags that the next facet misses by; a tangent plane as wide misses by four
    sure_cap: float = (
        0.1  # radii, from the vertices to their plane: no other surface keeps to a sphere so far
    )
    short_arc: float = np.radians(80.0)  # of a seed, over which a slice of a bend and a taper look alike
    short_slack: float = 8.0  # how much more a short arc hides
    equal_steps: float = 1.3  # the ratio of two lengths that are steps of an even tessellation
    like_steps: float = 4.0  # and of an uneven one
    even_tilts: float = 0.9  # the least over the most


_REJECTION = _Rejection()


@dataclass(frozen=True, eq=False)
class Region:
    """`vertices` are those of its facets that are on the surface. `sag` is its facets' usual one, in radii."""

    facets: Indices
    shape: Round
    vertices: Indices
    sag: float


def is_designed(facets: Facets, region: Region) -> bool:
    if len(region.facets) < _REJECTION.least_rulings - 1:
        return False
    ridges = facets.ridges.of(region.facets)[0]
    is_inner = _is_among(facets.borders.others[ridges], region.facets)
    is_exact = _is_among(facets.borders.ends[ridges[is_inner]], region.vertices)
    if is_exact.mean() < _REJECTION.least_exact:
        return False
    test = _is_sphere if isinstance(region.shape, Sphere) else _is_cylinder
    return test(facets, region, ridges[~is_inner])


def _is_among(values: Indices, known: Indices) -> Mask:
    """As `np.isin`, which is slow on a few."""
    known = np.append(np.sort(known), -1)
    return np.asarray(known[np.searchsorted(known[:-1], values)] == values)


def _is_sphere(facets: Facets, region: Region, rim: Indices) -> bool:
    # Vertices that its facets surround. One band has none, and two have them on a circle.
    vertices, counts = np.unique(facets.vertices.of(region.facets)[0], return_counts=True)
    ridges, _ = facets.ridges.of(region.facets)
    inner = ridges[_is_among(facets.borders.others[ridges], region.facets)]
    ends, meetings = np.unique(facets.borders.ends[inner], return_counts=True)
    is_surrounded = meetings == 2 * counts[np.searchsorted(vertices, ends)]
    points = facets.points[ends[is_surrounded & _is_among(ends, region.vertices)]]
    if len(points) < 4 or _thickness(points) < facets.tolerance:
        return False
    thickness = _thickness(facets.points[region.vertices])
    if thickness < _REJECTION.clear * facets.tolerance:
        return False
    is_sure = thickness > _REJECTION.sure_cap * region.shape.radius
    return is_sure or _drift(facets, region, rim) <= float(facets.borders.lengths[rim].sum()) / 3


def _thickness(points: Floats) -> float:
    """The standard deviation from their plane."""
    return float(np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[-1] / np.sqrt(len(points)))


def _is_cylinder(facets: Facets, region: Region, rim: Indices) -> bool:
    shape, points = region.shape, facets.points[region.vertices]
    clear = _REJECTION.clear * facets.tolerance / shape.radius
    around = np.sort(angles(shape.arms(points) @ plane_axes(shape.axis).T))
    gaps = np.diff(around, append=around[0] + 2 * np.pi)
    arc, heights = 2 * np.pi - gaps.max(), shape.heights(points)
    rulings = len(np.unique(np.floor(np.cumsum(gaps * (gaps > clear / 4)) / clear)))
    if rulings < _REJECTION.least_rulings or min(1 - np.cos(arc / 2), np.ptp(heights)) < clear:
        return False
    is_side = np.abs(facets.borders.directions[rim] @ shape.axis) > np.sqrt(0.5)
    if arc < np.pi and _drift(facets, region, rim[is_side]) > np.ptp(heights) * shape.radius / 2:
        return False
    return not _is_a_step(facets, region, rim[~is_side], heights, arc)


def _drift(facets: Facets, region: Region, rim: Indices) -> float:
    """The length of these borders beyond which the facets only just miss the surface."""
    vertices, rows = facets.vertices.some_of(facets.borders.others[rim])
    misses = np.abs(region.shape.deviations(facets.points[vertices]))
    limit = max(_REJECTION.clear * facets.tolerance / region.shape.radius, _REJECTION.jump * region.sag)
    is_close = np.bincount(rows, misses > limit, len(rim)) == 0
    # A facet that curves inwards passes for a cut one. But then the same tessellation goes on beyond it.
    has_left = ~_is_among(facets.borders.ends[rim], region.vertices).any(axis=1)
    areas = facets.areas[facets.borders.owners[rim]], facets.areas[facets.borders.others[rim]]
    return float(
        facets.borders.lengths[rim] @ (is_close | (has_left & _is_like(*areas, _REJECTION.equal_steps)))
    )


def _is_a_step(facets: Facets, region: Region, ends: Indices, heights: Floats, arc: float) -> bool:
    """Whether it is a step of a surface that curves along the axis too: a torus's equator, or some slices of it.

    The facets beyond its ends tell. It is a step if they are as long as itself at both ends; or if at one end
    they are like its own, and bend so gently that the same bend within it would not have shown.
    """
    if not len(ends):
        return False
    shape, length = region.shape, np.ptp(heights) * region.shape.radius
    inside, beyond = facets.borders.owners[ends], facets.borders.others[ends]
    own, steps = facets.spans(inside, shape.axis), facets.spans(beyond, shape.axis)
    tilts = np.abs(facets.normals[beyond] @ shape.axis)
    is_high = shape.heights(facets.centroids[beyond]) > (heights.min() + heights.max()) / 2
    widths = facets.borders.lengths[ends] / (arc * shape.radius)

    def holds_at_each_end(holds: Mask) -> Mask:
        return np.bincount(is_high, widths * holds, minlength=2) > 0.5

    if holds_at_each_end(_is_like(steps, length, _REJECTION.equal_steps)).all():
        return True
    is_gentle = _is_like(steps, own, _REJECTION.like_steps) & _is_hidden(
        tilts, shape.radius, facets.tolerance
    )
    sags = tilts * length**2 / (8 * np.maximum(steps, facets.tolerance))
    is_gentle &= (length < 2 * own) | (sags < _REJECTION.clear * facets.tolerance)
    return any(
        is_so and not (arc > np.pi and _is_taper(tilts[is_high == end].min(), tilts[is_high == end].max()))
        for end, is_so in enumerate(holds_at_each_end(is_gentle))
    )


def are_in_bends(facets: Facets, groups: Indices, rounds: Rounds) -> Mask:
    """The test for a slice of a bend, made on (s, j) facets of seeds: a torus has hundreds, too many to grow."""
    ridges, rows = facets.ridges.of(groups.ravel())
    homes, beyond = rows // groups.shape[1], facets.borders.others[ridges]
    axes = rounds.axes[homes]
    own, steps = facets.spans(groups.ravel()[rows], axes), facets.spans(beyond, axes)
    tilts = np.abs(np.einsum("bd,bd->b", facets.normals[beyond], axes))
    # A bend's steps tilt away from the axis so much that they leave the cylinder.
    vertices, owners = facets.vertices.some_of(beyond)
    misses = rounds.take(homes[owners]).misses(facets.points[vertices, None])
    is_bent = (np.bincount(owners, misses > facets.tolerance, len(beyond)) > 0) & (
        tilts * steps > facets.tolerance
    )
    is_bent &= np.abs(np.einsum("bd,bd->b", facets.borders.directions[ridges], axes)) < np.sqrt(0.5)
    cosines = np.einsum("sjd,sd->sj", facets.normals[groups], facets.normals[groups[:, 0]]).min(axis=1)
    is_short = cosines > np.cos(_REJECTION.short_arc)
    radii = rounds.radii / np.where(is_short, _REJECTION.short_slack, 1)
    is_bent &= _is_like(steps, own, _REJECTION.like_steps) & _is_hidden(tilts, radii[homes], facets.tolerance)
    least, most = np.ones(len(groups)), np.zeros(len(groups))
    np.minimum.at(least, homes[is_bent], tilts[is_bent])
    np.maximum.at(most, homes[is_bent], tilts[is_bent])
    is_taper = _is_taper(least, most) & ~is_short
    return (np.bincount(homes, is_bent, len(groups)) > groups.shape[1] / 4) & ~is_taper


def _is_like(one: Floats, other: Floats, ratio: float) -> Mask:
    return (one < ratio * other) & (other < ratio * one)


def _is_hidden(tilts: Floats, radii: Floats | float, tolerance: float) -> Mask:
    """A slice of a bend through a small angle is an elliptic prism, out of round by r angle² / 16."""
    return radii * tilts**2 / 16 < _REJECTION.clear * tolerance


def _is_taper(least_tilts: Floats, most_tilts: Floats) -> Mask:
    """A cone or fillet about the same axis tilts alike all round, as a bend does not."""
    return least_tilts > _REJECTION.even_tilts * most_tilts
