"""A part as it was designed: a mesh whose triangles each belong to a face."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from minzone.geometry.arrays import Floats, Indices
from minzone.model.notices import Notice
from minzone.model.part import Part
from minzone.model.primitives import Primitive

SurfaceKind: TypeAlias = Literal["plane", "cylinder", "sphere", "cone", "torus", "freeform"]


@dataclass(frozen=True, eq=False)
class Face:
    """One connected piece of one surface. Pieces that the CAD program split are joined.

    Attributes:
        primitive: the exact plane, cylinder or sphere, else None. A plane's axis points out of the material.
            The centre of a plane or a cylinder is the middle of the face's extent.
        is_internal: of a cylinder or sphere, whether the material is outside it, as around a bore.
        body: the number of its solid or shell, from 0.
        records: the numbers of the STEP records that it is made of.
    """

    kind: SurfaceKind
    primitive: Primitive | None = None
    is_internal: bool | None = None
    body: int = 0
    records: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Nominal:
    """Lengths are in the part's units.

    Attributes:
        part: its mesh, with each vertex once in each body, and normals that point out of the material.
            Of a nominal that is itself a scan, only points, with normals where their side is known.
        labels: for each triangle, or each point of a scan, its index in `faces`.
        corner_normals: (m, 3, 3) the true surface's outward normals at each triangle's corners, where known.
    """

    part: Part
    labels: Indices
    faces: tuple[Face, ...]
    corner_normals: Floats | None = None
    notices: tuple[Notice, ...] = ()
