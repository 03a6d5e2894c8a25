"""Whether a mesh is a scan: it has many triangles, and hardly any of its area is exact.

A quick look comes before the search for faces. In a CAD mesh a triangle is in one plane with a neighbour, or
the vertices about it lie on a quadric, as those of a sphere, cylinder or cone do. Noise allows neither.
A scan that is smooth to its last digit passes that, but then has no large exact faces.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths
from minzone.geometry.mesh import area_normals
from minzone.readers.nominals.mesh_facets import is_flat_across
from minzone.readers.nominals.mesh_topology import Mesh


@dataclass(frozen=True)
class _Evidence:
    dense: int = 1000  # triangles; fewer are taken as drawn
    sample: int = 100
    rings: int = 4  # of neighbours, which have about 20 vertices: twice what a quadric needs
    least_vertices: int = 15
    least_exact: float = 0.15  # share of the area
    least_face: float = 0.002  # share of the area, below which a face may be exact by chance


_EVIDENCE = _Evidence()


def looks_scanned(mesh: Mesh) -> bool:
    if len(mesh.triangles) < _EVIDENCE.dense:
        return False
    shares = np.cumsum(lengths(area_normals(mesh.points[mesh.triangles])))
    sample = np.searchsorted(shares, shares[-1] * (np.arange(_EVIDENCE.sample) + 0.5) / _EVIDENCE.sample)
    edges = (3 * sample[:, None] + np.arange(3)).ravel()
    is_flat = is_flat_across(mesh, edges, mesh.twins[edges]) & (mesh.twins[edges] >= 0)
    is_exact = is_flat.reshape(-1, 3).any(axis=1)
    return bool(
        is_exact.mean() < _EVIDENCE.least_exact
        and (is_exact | _is_on_a_quadric(mesh, sample)).mean() < _EVIDENCE.least_exact
    )


def proves_scanned(mesh: Mesh, areas: Floats, is_exact: Mask) -> bool:
    """From the areas of the faces that were found."""
    shares = areas[is_exact] / areas.sum()
    is_inexact = shares[shares > _EVIDENCE.least_face].sum() < _EVIDENCE.least_exact
    # Many small faces that make up the whole, as of a knurl or a tray of balls, are no chance.
    return bool(len(mesh.triangles) >= _EVIDENCE.dense and is_inexact and shares.sum() < 0.9)


def _is_on_a_quadric(mesh: Mesh, sample: Indices) -> Mask:
    near = sample[:, None]
    for _ in range(_EVIDENCE.rings):
        twins = mesh.twins.reshape(-1, 3)[near]
        near = np.where(twins < 0, near[:, :, None], twins // 3).reshape(len(sample), -1)
    vertices = np.sort(mesh.triangles[near].reshape(len(sample), -1), axis=1)
    is_new = np.diff(vertices, axis=1, prepend=-1) > 0
    offsets = mesh.points[vertices] - mesh.points[mesh.triangles[sample, :1]]
    scales = lengths(offsets).max(axis=1)
    points = np.dstack([offsets / scales[:, None, None], np.ones(vertices.shape)])
    first, second = np.triu_indices(4)
    terms = points[:, :, first] * points[:, :, second] * is_new[:, :, None]
    quadrics = np.zeros((len(sample), 4, 4))
    quadrics[:, first, second] = np.linalg.svd(terms, full_matrices=False)[2][:, -1]
    gradients = points @ (quadrics + quadrics.transpose(0, 2, 1))
    values = np.abs(np.einsum("skd,skd->sk", gradients, points)) / 2
    is_on = values * scales[:, None] <= mesh.tolerance * lengths(gradients[:, :, :3])
    return np.asarray(is_on.all(axis=1) & (is_new.sum(axis=1) >= _EVIDENCE.least_vertices))
