"""A nominal's balls, walls and flat faces, and a name for every face."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from minzone.alignment.projection import NominalSurface
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import plane_axes
from minzone.geometry.components import components
from minzone.geometry.directions import angles, lengths
from minzone.geometry.mesh import area_normals
from minzone.geometry.neighbours import tree_of
from minzone.model.features import FeatureSpec
from minzone.model.nominal import Face
from minzone.model.primitives import Cylinder, Plane, Round
from minzone.segmentation.order import in_order

NOUNS = {"sphere": "ball", "cylinder": "wall", "plane": "face"}
_WORDS = {"ball": ("ball", "socket"), "wall": ("shaft", "bore")}
_OTHER_WORDS = {"cylinder": "arc", "sphere": "cap", "cone": "cone", "torus": "torus", "freeform": "surface"}


@dataclass(frozen=True)
class _Parameters:
    full_wall: float = 185 / 360  # of the way round: more than the end of a slot
    full_ball: float = 0.26  # of the sphere: more than the end of a rounded rib
    wide_arc: float = 0.34  # of the way round: more than a rounded corner
    tangent: float = np.radians(12)  # the turn at an edge that is only that of the facets
    same: float = 1e-4  # of a radius or of the part, by which two pieces of one surface may differ
    covered: float = 0.02  # of its radius: nothing is scanned through a narrower gap
    hidden: float = 0.9  # the share of a feature that another body covers


_CATALOGUE = _Parameters()


class Catalogue:
    def __init__(self, surface: NominalSurface) -> None:
        self.surface, self.faces = surface, surface.nominal.faces
        self._rows = rows_by_label(surface.samples.faces, len(self.faces))

    def samples_of(self, faces: Sequence[int]) -> Indices:
        return np.concatenate([self._rows[face] for face in faces])

    @cached_property
    def areas(self) -> Floats:
        """Of each face."""
        nominal, own = self.surface.nominal, self.surface.samples
        if nominal.part.faces is None:
            return np.bincount(own.faces, minlength=len(self.faces)) * own.spacing**2
        triangles = lengths(area_normals(nominal.part.points[nominal.part.faces]))
        return np.bincount(nominal.labels, triangles).astype(float)

    def joined(self, faces: Sequence[int]) -> FeatureSpec:
        """Faces of one surface as one feature."""
        first, extent = self.faces[faces[0]], self.surface.samples.places[self.samples_of(faces)]
        shape = first.primitive
        assert shape is not None
        if len(faces) > 1 and shape.axis.any():
            ways = plane_axes(shape.axis) if isinstance(shape, Plane) else shape.axis[None]
            along = (extent - shape.center) @ ways.T
            shape = replace(shape, center=shape.center + (along.min(axis=0) + along.max(axis=0)) / 2 @ ways)
        is_internal = (
            (False if self.surface.is_oriented else None) if isinstance(shape, Plane) else first.is_internal
        )
        return FeatureSpec(NOUNS[first.kind], shape, extent, is_internal, tuple(faces))

    def on_one_surface(self, first: Face, second: Face) -> bool:
        one, other = first.primitive, second.primitive
        if (
            one is None
            or other is None
            or (first.kind, first.is_internal) != (second.kind, second.is_internal)
        ):
            return False
        slack = _CATALOGUE.same * (1 if self.surface.samples.triangles is not None else 30)
        if lengths(np.cross(one.axis, other.axis)) > slack:
            return False
        if not isinstance(one, Round):
            is_same_side = one.axis @ other.axis > 0 or not self.surface.is_oriented
            return bool(
                is_same_side
                and abs(one.deviations(other.center)) * one.radius < slack * self.surface.size / 10
            )
        return bool(abs(other.radius / one.radius - 1) + lengths(one.arms(other.center)) < 10 * slack)

    @cached_property
    def planes(self) -> list[FeatureSpec]:
        """The largest first."""
        flat = [n for n, face in enumerate(self.faces) if face.kind == "plane" and len(self._rows[n])]
        specs = self._in_order([self.joined([number]) for number in flat])
        return sorted(specs, key=lambda one: -float(f"{self.areas[one.faces[0]]:.5g}"))

    @cached_property
    def curved(self) -> list[FeatureSpec]:
        """Every ball and wall, however little of one it is, in order of x, then y, then z.

        Arcs of one cylinder that lie side by side, as between two slits or flats, are one wall.
        """
        specs = [
            self.joined([n])
            for n, face in enumerate(self.faces)
            if isinstance(face.primitive, Round) and len(self._rows[n])
        ]
        if not specs:
            return []
        radii = np.array([one.primitive.radius for one in specs])
        centers, reaches = (
            np.array([one.primitive.center for one in specs]),
            np.array([one.half_length for one in specs]),
        )
        is_near = lengths(centers - centers[:, None]) <= reaches + reaches[:, None] + 0.01 * radii
        pairs = [
            (one, other)
            for one, other in np.argwhere(np.triu(is_near & (np.abs(radii / radii[:, None] - 1) < 0.01), 1))
            if (first := self.faces[specs[one].faces[0]]).body
            == (second := self.faces[specs[other].faces[0]]).body
            and self.on_one_surface(first, second)
        ]
        groups = components(len(specs), *np.array(pairs, dtype=np.intp).reshape(-1, 2).T)
        joined = ([specs[n].faces[0] for n in rows] for rows in rows_by_label(groups, groups.max() + 1))
        return self._in_order(list(map(self.joined, joined)))

    def share(self, spec: FeatureSpec) -> float:
        """Of the way round a wall, or of a whole sphere."""
        shape, nominal = spec.primitive, self.surface.nominal
        assert isinstance(shape, Round)
        if nominal.part.faces is None:
            return shape.coverage(spec.extent)
        if not isinstance(shape, Cylinder):
            return float(self.areas[list(spec.faces)].sum() / (4 * np.pi * shape.radius**2))
        corners = nominal.part.points[nominal.part.faces[np.isin(nominal.labels, spec.faces)]]
        around = angles(shape.directions(corners.reshape(-1, 3))).reshape(-1, 3)
        spans = (around - around[:, :1] + np.pi) % (2 * np.pi) - np.pi
        starts, ends = (
            np.rint(np.degrees(around[:, 0] + end) * 2).astype(np.intp) + 720
            for end in (spans.min(axis=1), spans.max(axis=1))
        )
        covers = np.cumsum(np.bincount(starts, minlength=2160) - np.bincount(ends, minlength=2160))
        return float(covers.reshape(3, 720).any(axis=0).mean())

    def is_full(self, spec: FeatureSpec) -> bool:
        """Whether a ball or wall is enough of one to have a size. The search finds no other."""
        least = _CATALOGUE.full_wall if spec.noun == "wall" else _CATALOGUE.full_ball
        return self.surface.samples.triangles is None or self.share(spec) > least

    def is_an_open_arc(self, spec: FeatureSpec) -> bool:
        """Such as half a bearing: wide, and between sharp edges, which a fillet or a slot's end is not."""
        own, rows = self.surface.samples, self.samples_of(spec.faces)
        edges = rows[(own.clearances[rows] == 0) & (np.abs(own.inward[rows] @ spec.primitive.axis) < 0.5)]
        least = _CATALOGUE.wide_arc if spec.noun == "wall" else _CATALOGUE.full_ball / 3
        is_tangent = (np.abs(own.turns[edges]) < _CATALOGUE.tangent) & (own.beyond[edges] >= 0)
        return bool(self.share(spec) > least and 4 * is_tangent.sum() <= len(edges))

    def is_hidden(self, spec: FeatureSpec) -> bool:
        """Whether another body covers it, as at a press fit."""
        own, reach = self.surface.samples, _CATALOGUE.covered * spec.primitive.radius
        if not self._bodies.any():
            return False
        low, high = spec.extent.min(axis=0) - own.gap, spec.extent.max(axis=0) + own.gap
        others = np.flatnonzero(
            (self._bodies != self.faces[spec.faces[0]].body)
            & ((own.places > low) & (own.places < high)).all(axis=1)
        )
        rows = self.samples_of(spec.faces)
        places = own.places[rows[own.clearances[rows] > 0][:200]]
        if not len(others) or not len(places):
            return False
        near = others[tree_of(own.places[others]).query(places, [*range(1, min(len(others), 8) + 1)])[1]]
        found = self.surface.onto(np.repeat(places, near.shape[1], axis=0), near.ravel()).deviations.reshape(
            near.shape
        )
        nearest = np.take_along_axis(found, np.abs(found).argmin(axis=1)[:, None], axis=1)
        return bool((nearest < reach + self.surface.sags[list(spec.faces)].max()).mean() > _CATALOGUE.hidden)

    @cached_property
    def full(self) -> dict[str, FeatureSpec]:
        """The balls, and then the walls, that are full; by name."""
        counts, named = Counter[str](), {}
        for spec in sorted(filter(self.is_full, self.curved), key=lambda one: one.noun):
            word = spec.noun if spec.is_internal is None else _WORDS[spec.noun][spec.is_internal]
            counts[word] += 1
            named[f"{word} {counts[word]}"] = spec
        return named

    @cached_property
    def names(self) -> list[str]:
        """Of each face: the one that `minzone plan` gives it, if it gives one."""
        named = {face: name for name, spec in self.full.items() for face in spec.faces}
        named |= {spec.faces[0]: f"face {number}" for number, spec in enumerate(self.planes, start=1)}
        counts = Counter[str]()
        for face in (int(number) for number in np.argsort(-self.areas, kind="stable") if number not in named):
            counts[word := _OTHER_WORDS.get(self.faces[face].kind, "surface")] += 1
            named[face] = f"{word} {counts[word]}"
        return [named[face] for face in range(len(self.faces))]

    @cached_property
    def _bodies(self) -> Indices:
        return np.array([face.body for face in self.faces])[self.surface.samples.faces]

    @staticmethod
    def _in_order(specs: list[FeatureSpec]) -> list[FeatureSpec]:
        return [
            specs[number]
            for number in in_order([(*one.primitive.center, one.primitive.radius) for one in specs])
        ]


def rows_by_label(labels: Indices, count: int) -> list[Indices]:
    """Ascending, for each label below `count`. Short integers are sorted in linear time."""
    order = np.argsort(labels.astype(np.min_scalar_type(count)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1])
