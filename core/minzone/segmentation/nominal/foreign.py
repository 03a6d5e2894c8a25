"""Which of the points that stand off a nominal are not the part's.

Being far off is no reason: that is what a flaw is. The far points are linked into patches. A patch of a few
is a scanner's flying pixels. One that reaches far out, beyond the part's faces, is a fixture, unless the
part's own surface bends into it or lies all round it. Any other that is not joined to the part is in doubt.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from minzone.alignment.projection import NominalSurface
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes, principal_axes
from minzone.geometry.components import components, members
from minzone.geometry.directions import angles, lengths
from minzone.geometry.mesh import fair_sample
from minzone.geometry.neighbours import distances_to, patch_axes, tree_of


class Belonging(IntEnum):
    OWN = 0
    UNCLEAR = 1
    FLYING = 2
    FIXTURE = 3
    TABLE = 4


@dataclass(frozen=True)
class _Parameters:
    link: float = 2.5  # spacings: points that are this near are of one surface
    far: float = 6.0  # times the noise, the least that is far
    fewest: int = 12  # points of a patch of surface
    reach: float = 0.05  # of the part's size, beyond which a patch may be a fixture
    overhang: float = 0.05  # the share of a fixture that is over no face
    tangent: float = 0.9  # the cosine between a face and a patch that it bends into
    widest_gap: float = np.pi / 2  # in the surface that lies all round a boss
    table: float = 0.3  # the share of the fixtures' points that lie in a table's plane


_FOREIGN = _Parameters()


def belongings(
    surface: NominalSurface,
    points: Floats,
    samples: Indices,
    heights: Floats,
    clearances: Floats,
    spacing: float,
    noise: float,
    on_faces: Callable[[Indices], Floats],
) -> NDArray[np.int8]:
    """For points that stand off the surface by these `heights`. `on_faces` gives the others, by face."""
    link = _FOREIGN.link * spacing
    far, found = max(link, _FOREIGN.far * noise), np.zeros(len(points), dtype=np.int8)
    if not len(rows := np.flatnonzero(heights > far)):
        return found
    labels, roots = _patches(points[rows], link), np.flatnonzero(heights[rows] < far + link)
    is_joined = np.zeros(len(rows), dtype=bool)
    is_joined[roots] = np.isfinite(
        distances_to(points[(heights <= far) & (heights > far / 3)], points[rows[roots]], link)
    )
    found[rows] = Belonging.FLYING
    is_large = np.bincount(labels)[labels] >= _FOREIGN.fewest
    large = np.flatnonzero(is_large)
    for own in members(np.unique(labels[large], return_inverse=True)[1]) if len(large) else ():
        patch, root = rows[large[own]], rows[large[own]][is_joined[large[own]]]
        if heights[patch].max() < _FOREIGN.reach * surface.size:
            found[patch] = Belonging.OWN if len(root) else Belonging.UNCLEAR
        elif len(root) and (
            _is_tangent(surface, points[patch], points[root], samples[root], clearances[root])
            or _is_surrounded(surface, points[root], samples[root], on_faces, 2 * far + link)
        ):
            found[patch] = Belonging.OWN
        else:
            is_fixture = not len(root) or (clearances[patch] < 0).mean() > _FOREIGN.overhang
            found[patch] = Belonging.FIXTURE if is_fixture else Belonging.UNCLEAR
    low = np.flatnonzero(heights <= far)
    for kind in (Belonging.UNCLEAR, Belonging.FIXTURE):  # each with its foot on the part
        is_beside = np.isfinite(
            distances_to(
                points[(found == kind) & (heights > far) & (heights < far + link)], points[low], far + link
            )
        )
        found[low[is_beside]] = kind
    found[_on_a_table(surface, points, found == Belonging.FIXTURE, noise, spacing)] = Belonging.TABLE
    return found


def _patches(points: Floats, link: float) -> Indices:
    """A label for each point. A table has very many, so one stands for all in its voxel."""
    voxels = np.floor((points - points.min(axis=0)) / (link / 2)).astype(np.int64)
    keys = voxels[:, 0] + (voxels[:, 1] << 21) + (voxels[:, 2] << 42)
    _, firsts, homes = np.unique(keys, return_index=True, return_inverse=True)
    return components(len(firsts), *tree_of(points[firsts]).query_pairs(link, output_type="ndarray").T)[homes]


def _is_tangent(
    surface: NominalSurface, patch: Floats, root: Floats, samples: Indices, clearances: Floats
) -> bool:
    """Whether most of it leaves the part along a face, as a bent ear does. A table or a jaw stands square."""
    patch = patch[np.isfinite(distances_to(root, patch, _FOREIGN.reach * surface.size / 2))]
    if len(patch) < _FOREIGN.fewest:
        return False
    normals = patch_axes(patch[tree_of(patch).query(root, _FOREIGN.fewest)[1]])[1]
    is_along = np.abs(np.einsum("nd,nd->n", normals, surface.normals(root, samples))) > _FOREIGN.tangent
    return bool((is_along & (clearances > 0)).mean() > 0.5)


def _is_surrounded(
    surface: NominalSurface,
    root: Floats,
    samples: Indices,
    on_faces: Callable[[Indices], Floats],
    reach: float,
) -> bool:
    """Whether the part was scanned all round its foot, as round a pin. A fixture hides what it holds."""
    around, normal = (
        on_faces(np.unique(surface.samples.faces[samples])),
        surface.normals(root, samples).mean(axis=0),
    )
    around = around[np.isfinite(distances_to(root, around, reach))]
    if len(around) < _FOREIGN.fewest or lengths(normal) < 0.7:
        return False
    across = plane_axes(normal / lengths(normal))
    flat, ring = (root - root.mean(axis=0)) @ across.T, (around - root.mean(axis=0)) @ across.T
    turns = np.sort(angles(ring[lengths(ring) > lengths(flat).min()]))
    return bool(len(turns) and np.diff(turns, append=turns[0] + 2 * np.pi).max() < _FOREIGN.widest_gap)


def _on_a_table(
    surface: NominalSurface, points: Floats, is_fixture: Mask, noise: float, spacing: float
) -> Mask:
    """The points in the plane that the part rests on. Pieces of it show through holes, too."""
    some = points[is_fixture]
    if len(some := some[fair_sample(some, 2000)]) < 10 * _FOREIGN.fewest:
        return np.zeros(len(points), dtype=bool)
    seeds, thickness = some[:40], _FOREIGN.far * noise
    normals = patch_axes(some[tree_of(some).query(seeds, 2 * _FOREIGN.fewest)[1]])[1]
    offsets = np.abs(normals @ some.T - np.einsum("nd,nd->n", normals, seeds)[:, None])
    is_on = (
        offsets[(offsets < thickness + 0.005 * surface.size).sum(axis=1).argmax()]
        < thickness + 0.005 * surface.size
    )
    for _ in range(4):
        middle, normal = some[is_on].mean(axis=0), principal_axes(some[is_on])[-1]
        heights = np.abs((some - middle) @ normal)
        is_on = heights <= max(thickness, 3 * float(np.median(heights[is_on])))
    part = (surface.samples.places - middle) @ normal
    is_to_one_side = min(part.max(), -part.min()) < thickness + 0.005 * surface.size
    on_it: Mask = (
        np.abs((points - middle) @ normal) <= thickness + spacing
    )  # with the fillet that a scanner makes
    return on_it & bool(is_to_one_side and is_on.mean() > _FOREIGN.table)
