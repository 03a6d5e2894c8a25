"""The two things that a host must be able to draw, and the figures made of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from minzone.geometry.arrays import Floats, Indices, finite_rows
from minzone.geometry.directions import unit
from minzone.geometry.neighbours import patch_axes, tree_of
from minzone.geometry.sampling import spread_indices
from minzone.output.annotation.colors import UNUSED, Color, Colors

_LIGHT = np.array([0.27, -0.45, 0.85])
_NORMALS = 40_000
_OCTAHEDRON = np.vstack([np.eye(3), -np.eye(3)])
_OCTAHEDRON_FACES = np.array(
    [(0, 1, 2), (1, 3, 2), (3, 4, 2), (4, 0, 2), (1, 0, 5), (3, 1, 5), (4, 3, 5), (0, 4, 5)]
)


@dataclass(frozen=True, eq=False)
class Surface:
    """Coloured (n, 3) points, with (m, 3) faces or None."""

    name: str
    points: Floats
    faces: Indices | None
    colors: Colors

    def measured(self) -> "Surface":
        """Without the points that are not finite, which no renderer or glTF file can hold."""
        finite = finite_rows(self.points)
        faces = self.faces
        if faces is not None:
            faces = (np.cumsum(finite) - 1)[faces[finite[faces].all(axis=1)]]
        return Surface(self.name, self.points[finite], faces, self.colors[finite])

    def for_display(self) -> list["Surface"]:
        """The faces of features, and apart from them the rest, in a grey that is shaded to show its shape.

        A face that only touches a feature is of the rest, or colour would bleed across a CAD plate.
        """
        part = self.measured()
        if (
            part.faces is None
            or not (is_rest := (part.colors == UNUSED).all(axis=1)[part.faces].any(axis=1)).any()
        ):
            return [part]
        corners = part.points[part.faces[is_rest]]
        normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        greys = np.repeat(UNUSED[0] * (0.75 + 0.5 * np.abs(normals @ _LIGHT)), 9).astype(np.uint8)
        faces = np.arange(3 * len(corners)).reshape(-1, 3)
        rest = Surface("rest", corners.reshape(-1, 3), faces, greys.reshape(-1, 3))
        return [rest] if is_rest.all() else [replace(part, faces=part.faces[~is_rest]), rest]


@dataclass(frozen=True, eq=False)
class Lines:
    """Polylines of one colour: (n, 3) points, and the indices of the points along each."""

    name: str
    points: Floats
    paths: list[Indices]
    color: Color

    @classmethod
    def through(cls, name: str, polylines: Sequence[Floats], color: Color) -> "Lines":
        ends = np.cumsum([len(polyline) for polyline in polylines])
        return cls(name, np.vstack(polylines), np.split(np.arange(ends[-1]), ends[:-1]), color)

    @property
    def segments(self) -> Indices:
        """(m, 2) indices."""
        return np.vstack([np.column_stack([path[:-1], path[1:]]) for path in self.paths])


def lit_greys(points: Floats) -> Colors:
    """For each point of a cloud, a grey that shows which way its surface faces."""
    some = points[spread_indices(len(points), _NORMALS)]
    tree = tree_of(some)
    normals = patch_axes(some[tree.query(some, [*range(1, min(12, len(some)) + 1)])[1]])[1]
    greys = UNUSED[0] * (0.7 + 0.55 * np.abs(normals @ _LIGHT))
    return np.repeat(greys[tree.query(points)[1], None], 3, axis=1).astype(np.uint8)


def markers(name: str, places: Floats, sizes: Floats, color: Color) -> Surface:
    """A small octahedron at each place."""
    points = (places[:, None] + sizes[:, None, None] * _OCTAHEDRON).reshape(-1, 3)
    faces = (_OCTAHEDRON_FACES + len(_OCTAHEDRON) * np.arange(len(places))[:, None, None]).reshape(-1, 3)
    return Surface(name, points, faces, np.full(points.shape, color, dtype=np.uint8))
