"""The two things that a host must be able to draw, and the figures made of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from minzone.annotation.colors import Color, Colors
from minzone.arrays import Floats, Indices
from minzone.solver.frame import plane_axes

_CIRCLE_POINTS = 180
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
        finite = np.isfinite(self.points).all(axis=1)
        faces = self.faces
        if faces is not None:
            faces = (np.cumsum(finite) - 1)[faces[finite[faces].all(axis=1)]]
        return Surface(self.name, self.points[finite], faces, self.colors[finite])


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


def circle(center: Floats, radius: float, normal: Floats) -> Floats:
    angles = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS + 1)
    points: Floats = center + radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ plane_axes(normal)
    return points


def cross(center: Floats, size: float) -> list[Floats]:
    return [np.array([center - size * axis, center + size * axis]) for axis in np.eye(3)]


def markers(name: str, places: Floats, sizes: Floats, color: Color) -> Surface:
    """A small octahedron at each place."""
    points = (places[:, None] + sizes[:, None, None] * _OCTAHEDRON).reshape(-1, 3)
    faces = (_OCTAHEDRON_FACES + len(_OCTAHEDRON) * np.arange(len(places))[:, None, None]).reshape(-1, 3)
    return Surface(name, points, faces, np.full(points.shape, color, dtype=np.uint8))
