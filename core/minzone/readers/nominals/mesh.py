"""The faces of a CAD mesh: the regions between creases, split where the primitive changes.

A CAD mesh's vertices lie on the true surfaces to the file's last digits, so nothing here is robust
estimation: a region is a plane, a cylinder or a sphere only if it fits one that well. The steps are

1. `mesh_topology`: merge vertices, and wind each shell outwards;
2. `mesh_evidence`: give up on a scan;
3. `mesh_facets`: join triangles into flat polygons;
4. `mesh_seeds`, `mesh_growing`, `mesh_rejection`: grow spheres and cylinders, and reject accidental ones;
5. `mesh_remainder`: part what is left into planes and smooth regions;
6. `mesh_joining`: give crumbs to their regions, and join the pieces of one surface.
"""

from dataclasses import dataclass, replace

import numpy as np

from minzone.geometry.arrays import Indices
from minzone.geometry.axes import oriented, plane_axes
from minzone.geometry.components import members
from minzone.geometry.directions import lengths
from minzone.geometry.mesh import area_normals
from minzone.model.nominal import Face, Nominal
from minzone.model.notices import Notice
from minzone.model.part import Part
from minzone.model.primitives import Cylinder, Plane, Round, Sphere
from minzone.readers.nominals.mesh_evidence import looks_scanned, proves_scanned
from minzone.readers.nominals.mesh_facets import Facets, facets_of
from minzone.readers.nominals.mesh_growing import round_regions
from minzone.readers.nominals.mesh_joining import joined, with_crumbs
from minzone.readers.nominals.mesh_remainder import kind_of, planes_and_patches
from minzone.readers.nominals.mesh_topology import Mesh, welded, wound_outwards


@dataclass(frozen=True)
class _Exactness:
    """How far a vertex may be from its true surface."""

    steps: float = 1.5  # of the file's resolution: rounding three coordinates moves it by up to 0.87
    least: float = 4e-7  # of the diagonal: many a file of doubles has been through single precision
    most: float = 2e-4  # of the diagonal: a box with whole numbers for corners is not that coarse
    # A CAD program's spline edges are only near its surfaces. That hides a face that has no other vertices.
    of_edges: float = 4e-6  # of the diagonal
    all_edge: int = 300  # facets, which such a face has at the most


_EXACTNESS = _Exactness()


def mesh_nominal(part: Part) -> Nominal | None:
    """The mesh with its faces; or None if it is a scan, or has no area."""
    if part.faces is None or not len(part.faces):
        return None
    diagonal = float(lengths(np.ptp(part.points, axis=0)))
    if not 0 < diagonal < np.inf:
        return None
    tolerance = np.clip(
        _EXACTNESS.steps * part.resolution, *diagonal * np.array([_EXACTNESS.least, _EXACTNESS.most])
    )
    mesh = welded(part.points, part.faces.astype(np.intp), float(tolerance))
    if not len(mesh.triangles) or looks_scanned(mesh):
        return None
    mesh, was_inside_out = wound_outwards(mesh)
    areas = lengths(area_normals(mesh.points[mesh.triangles]))
    kept = np.flatnonzero(areas > (np.finfo(float).eps * diagonal**2))
    if not len(kept):
        return None
    labels, faces = _faces(mesh, kept, diagonal)
    if proves_scanned(
        mesh, np.bincount(labels, areas[kept]), np.array([f.kind != "freeform" for f in faces])
    ):
        return None
    # Bodies that touch at a vertex each get their own.
    keys, triangles = np.unique(
        mesh.bodies[kept, None] * len(mesh.points) + mesh.triangles[kept], return_inverse=True
    )
    points = mesh.points[keys % len(mesh.points)]
    tidy = Part(
        points,
        triangles.reshape(-1, 3),
        part.units,
        name=part.name,
        resolution=part.resolution,
        notes=part.notes,
    )
    return Nominal(tidy, labels, faces, notices=(Notice("inside_out"),) if was_inside_out else ())


def _faces(mesh: Mesh, kept: Indices, diagonal: float) -> tuple[Indices, tuple[Face, ...]]:
    """The faces, and that of each kept triangle."""
    facets = facets_of(mesh)
    regions = round_regions(facets, np.ones(len(facets.areas), dtype=bool))
    owners = with_crumbs(facets, regions)
    is_plane, patches = planes_and_patches(facets, owners < 0)
    if (loose := _EXACTNESS.of_edges * diagonal) > 2 * facets.tolerance:
        is_small = np.bincount(patches)[patches] <= _EXACTNESS.all_edge
        if more := round_regions(replace(facets, tolerance=loose), (owners < 0) & ~is_plane & is_small):
            regions += more
            owners = with_crumbs(facets, regions)
            is_plane, patches = planes_and_patches(facets, owners < 0)
    count, bodies = len(owners), np.zeros(len(owners), dtype=np.intp)
    bodies[facets.labels[kept]] = np.unique(mesh.bodies[kept], return_inverse=True)[1]
    leaders = joined(facets, regions, owners, is_plane, bodies)
    groups = np.unique(np.where((owners >= 0) | is_plane, leaders, count + patches), return_inverse=True)[1]
    used, labels = np.unique(groups[facets.labels[kept]], return_inverse=True)
    rows, faces = members(groups), []
    for chosen in (rows[group] for group in used):
        leader = chosen[facets.areas[chosen].argmax()]
        body = int(bodies[leader])
        if owners[leader] >= 0:
            faces.append(_round_face(facets, chosen, regions[owners[leader]].shape, body))
        elif is_plane[leader]:
            faces.append(Face("plane", _plane(facets, chosen, leader), body=body))
        else:
            faces.append(Face(kind_of(facets, chosen), body=body))
    return labels, tuple(faces)


def _round_face(facets: Facets, chosen: Indices, shape: Round, body: int) -> Face:
    facing = np.einsum("fd,fd->f", shape.arms(facets.centroids[chosen]), facets.normals[chosen])
    is_internal = bool(facing @ facets.areas[chosen] < 0)
    if isinstance(shape, Sphere):
        return Face("sphere", shape, is_internal, body)
    heights = (facets.points[facets.vertices.of(chosen)[0]] - shape.center) @ shape.axis
    center = shape.center + (heights.min() + heights.max()) / 2 * shape.axis
    return Face("cylinder", Cylinder(center, shape.radius, oriented(shape.axis)), is_internal, body)


def _plane(facets: Facets, chosen: Indices, leader: int) -> Plane:
    normal, centroid = facets.normals[leader], facets.centroids[leader]
    frame = plane_axes(normal)
    flat = (facets.points[facets.vertices.of(chosen)[0]] - centroid) @ frame.T
    low, high = flat.min(axis=0), flat.max(axis=0)
    return Plane(centroid + (low + high) / 2 @ frame, float(lengths(high - low)) / 20, normal + 0.0)
