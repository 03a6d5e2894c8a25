"""The faces of one STEP body: each record's surface is checked by its facets, and split faces are joined."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths
from minzone.model.nominal import Face, SurfaceKind
from minzone.model.primitives import Cylinder, Plane, Primitive, Round, Sphere
from minzone.readers.nominals.step_geometry import Surface, control_points
from minzone.readers.nominals.step_recognition import recognised

_KINDS: dict[type[Primitive], SurfaceKind] = {Plane: "plane", Cylinder: "cylinder", Sphere: "sphere"}


@dataclass(frozen=True)
class _Limits:
    same_place: float = 1e-6  # of the body's size: surfaces that are nearer are one
    same_direction: float = 1e-4  # radians
    same_size: float = 1e-5  # of a radius or an angle
    gap: float = 2e-3  # of the body's size: an edge that is further from its face's surface is damage


_LIMITS = _Limits()


@dataclass(frozen=True)
class Precision:
    """A body's `size`, and the most that `rounding` to single precision moved a vertex."""

    size: float
    rounding: float

    @property
    def tolerance(self) -> float:
        return self.rounding + _LIMITS.same_place * self.size


@dataclass(frozen=True, eq=False)
class Patch:
    """A face record and its (n, 3) vertices. `side` is 1 if its primitive's normals leave the material."""

    record: int
    surface: Surface
    points: Floats
    area: float
    primitive: Primitive | None = None
    side: int = 1

    @property
    def kind(self) -> SurfaceKind:
        return _KINDS[type(self.primitive)] if self.primitive else self.surface.kind

    @property
    def is_misdirected(self) -> bool:
        """Whether its record puts the material on the other side than its facets do."""
        is_stated = self.primitive is not None and self.surface.kind != "freeform"
        return is_stated and self.surface.same_sense != (self.side > 0)


def primitive_of(patch: Patch, normals: Floats, scale: float, precision: Precision) -> Primitive | None:
    """From the record; or, of a free-form surface, from the vertices and their (n, 3) `normals`."""
    surface = patch.surface
    if primitive := surface.primitive():
        gap = np.abs(primitive.deviations(patch.points)).max() * primitive.radius
        if not gap <= precision.rounding + _LIMITS.gap * precision.size:
            raise ReadError(f"face #{patch.record} is damaged: its edges are {gap:.3g} off its surface")
        return primitive
    primitive = recognised(patch.points, normals, precision.rounding) if patch.kind == "freeform" else None
    if isinstance(primitive, Plane) and surface.record:
        # A slight bulge gets no vertex of its own, but it has a control point.
        heights = primitive.deviations(control_points(surface.record, scale))
        return primitive if np.abs(heights).max(initial=0) <= precision.tolerance else None
    return primitive


def joined(
    patches: Sequence[Patch], touching: Iterable[Sequence[int]], precision: Precision
) -> list[list[int]]:
    """Groups of patches that lie on one surface and are connected by the pairs `touching`.

    Each is grown from its first patch, the largest, so that slight bends cannot add up.
    """
    neighbours = defaultdict(list)
    for first, second in touching:
        neighbours[first].append(second)
        neighbours[second].append(first)
    groups, free = [], set(range(len(patches)))
    for seed in sorted(free, key=lambda i: (patches[i].surface.kind == "freeform", -patches[i].area)):
        if seed in free:
            free.remove(seed)
            group = [seed]
            for member in group:
                for other in neighbours[member]:
                    if other in free and _is_on(patches[other], patches[seed], precision):
                        free.remove(other)
                        group.append(other)
            groups.append(group)
    return sorted(groups, key=min)


def face_of(group: Sequence[Patch]) -> Face:
    """With the first patch's surface, centred on the extent of them all."""
    seed, records = group[0], tuple(sorted(patch.record for patch in group))
    primitive = seed.primitive
    if isinstance(primitive, Plane | Cylinder):
        axes = plane_axes(primitive.axis) if isinstance(primitive, Plane) else primitive.axis[None]
        places = (np.concatenate([patch.points for patch in group]) - primitive.center) @ axes.T
        low, high = places.min(axis=0), places.max(axis=0)
        center = primitive.center + (low + high) / 2 @ axes
        if isinstance(primitive, Plane):
            primitive = Plane(center, float(lengths(high - low)) / 20, seed.side * primitive.axis + 0.0)
        else:
            primitive = replace(primitive, center=center)
    return Face(
        seed.kind, primitive, seed.side < 0 if isinstance(primitive, Round) else None, records=records
    )


def _is_on(patch: Patch, seed: Patch, precision: Precision) -> bool:
    if patch.kind != seed.kind:
        return False
    if patch.primitive is None or seed.primitive is None:
        return _is_same_surface(patch.surface, seed.surface, precision)
    own, other = patch.primitive, seed.primitive
    if abs(own.radius - other.radius) > _LIMITS.same_size * own.radius + _unsure(patch, seed, precision):
        return False
    # An edge may stray from its surfaces, so compare these where the vertices project.
    normals = own.outward(patch.points)
    projections = patch.points - own.radius * own.deviations(patch.points)[:, None] * normals
    turns = patch.side * normals - seed.side * other.outward(projections)
    return bool(
        np.abs(turns).max() <= _LIMITS.same_direction
        and np.abs(other.deviations(projections)).max() * other.radius <= precision.tolerance
    )


def _unsure(patch: Patch, seed: Patch, precision: Precision) -> float:
    """How far a radius may be off because it was fitted to rounded vertices."""
    return precision.rounding if "freeform" in (patch.surface.kind, seed.surface.kind) else 0.0


def _is_same_surface(own: Surface, other: Surface, precision: Precision) -> bool:
    """Of two that touch. Then coaxial cones of one slope have one apex."""
    if own.kind == "freeform":
        return own.record is not None and own.record is other.record
    if any(abs(a - b) > _LIMITS.same_size * abs(a) for a, b in zip(own.sizes, other.sizes, strict=True)):
        return False
    offset, axis = own.origin - other.origin, other.axis
    if own.kind == "cone":
        offset = offset - (offset @ axis) * axis
    elif own.axis @ axis < 0:
        axis = -axis
    return bool(lengths(own.axis - axis) <= _LIMITS.same_direction and lengths(offset) <= precision.tolerance)
