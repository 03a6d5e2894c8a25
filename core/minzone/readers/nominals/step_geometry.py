"""Units, placements and surfaces, from their STEP records."""

import math
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.model.nominal import SurfaceKind
from minzone.model.primitives import Cylinder, Plane, Primitive, Sphere
from minzone.model.units import MILLIMETRES_PER
from minzone.readers.nominals.part21 import Record

_POWERS = {
    "": 3,
    "KILO": 6,
    "HECTO": 5,
    "DECA": 4,
    "DECI": 2,
    "CENTI": 1,
    "MILLI": 0,
    "MICRO": -3,
    "NANO": -6,
}
_SAME_UNIT = 1e-9  # an inch may be written as 25.4000000001 mm
_KINDS: dict[str, SurfaceKind] = {
    "PLANE": "plane",
    "CYLINDRICAL_SURFACE": "cylinder",
    "SPHERICAL_SURFACE": "sphere",
    "CONICAL_SURFACE": "cone",
    "TOROIDAL_SURFACE": "torus",
    "DEGENERATE_TOROIDAL_SURFACE": "torus",
}


@dataclass(frozen=True, eq=False)
class Surface:
    """What a face lies on.

    Attributes:
        record: the surface's own, or None for a face of a faceted solid that names none.
        origin, axis: of its placement. A cone widens along its axis.
        sizes: the radius; a torus's two radii; or a cone's half-angle, in the file's unit of angle.
        same_sense: whether the face's normal is the surface's, which points away from an axis or a centre.
    """

    kind: SurfaceKind
    record: Record | None
    same_sense: bool
    origin: Floats
    axis: Floats
    sizes: tuple[float, ...] = ()

    def primitive(self) -> Primitive | None:
        if self.kind == "plane":
            return Plane(self.origin, 1.0, self.axis)
        if self.kind == "cylinder":
            return Cylinder(self.origin, self.sizes[0], self.axis)
        return Sphere(self.origin, self.sizes[0]) if self.kind == "sphere" else None


def surface_of(face: Record, scale: float) -> Surface:
    """`scale` turns the file's lengths into the part's. The face's references must be free of cycles."""
    if face.kind == "FACE":
        return Surface("freeform", None, True, np.zeros(3), np.zeros(3))
    record, same_sense = face.ref(2), face.flag(3)
    while record.kind == "RECTANGULAR_TRIMMED_SURFACE":
        record, same_sense = record.ref(1), same_sense == (record.flag(6) == record.flag(7))
    kind = _KINDS.get(record.kind, "freeform")
    if kind == "freeform":
        return Surface(kind, record, same_sense, np.zeros(3), np.zeros(3))
    origin, axis = _origin_and_axis(record.ref(1), scale)
    if kind == "cone":
        angle = record.real(3)
        return Surface(kind, record, same_sense, origin, axis * math.copysign(1, angle), (abs(angle),))
    sizes = tuple(record.real(2 + index) * scale for index in range({"plane": 0, "torus": 2}.get(kind, 1)))
    if sizes and sizes[-1] <= 0:
        raise record.damaged("its radius is not positive")
    return Surface(kind, record, same_sense, origin, axis, sizes)


def control_points(surface: Record, scale: float) -> Floats:
    """(n, 3) of a B-spline surface; none for another kind."""
    if not surface.is_a("B_SPLINE_SURFACE", "B_SPLINE_SURFACE_WITH_KNOTS"):
        return np.empty((0, 3))
    below = (surface.records[number] for number in surface.records.closure([surface.number]))
    points: Floats = np.array([_triple(each) for each in below if each.kind == "CARTESIAN_POINT"]) * scale
    return points.reshape(-1, 3)


def placement(record: Record, scale: float) -> Floats:
    """The 4 × 4 matrix that takes coordinates in an AXIS2_PLACEMENT_3D to those around it."""
    origin, z = _origin_and_axis(record, scale)
    if record.value(3) is None:
        towards = np.eye(3)[int(math.hypot(z[1], z[2]) == 0)]  # the standard's default
    else:
        towards = _direction(record.ref(3))
    x, y = plane_axes(z)
    if not (towards @ x or towards @ y):
        raise record.damaged("its two directions are parallel")
    turn = math.atan2(towards @ y, towards @ x)
    cos, sin = math.cos(turn), math.sin(turn)
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([cos * x + sin * y, cos * y - sin * x, z, origin])
    return matrix


def length_scale(context: Record, unit: str) -> float:
    """What turns a representation context's lengths into `unit`. Where it names none, they count as mm."""
    millimetres = 1.0
    if context.is_a("GLOBAL_UNIT_ASSIGNED_CONTEXT"):
        for assigned in context.part("GLOBAL_UNIT_ASSIGNED_CONTEXT").refs(-1):
            if assigned.is_a("LENGTH_UNIT"):
                millimetres = millimetres_in(assigned)
    scale = millimetres / MILLIMETRES_PER[unit]
    return 1.0 if abs(scale - 1) < _SAME_UNIT else scale


def millimetres_in(unit: Record) -> float:
    """The size of a LENGTH_UNIT."""
    unit.records.closure([unit.number])  # refuses a unit that is defined by itself
    factor = 1.0
    while unit.is_a("CONVERSION_BASED_UNIT"):
        measure = unit.part("CONVERSION_BASED_UNIT").ref(-1)
        measure = measure if measure.kind else measure.part("MEASURE_WITH_UNIT")
        factor, unit = factor * measure.real(0), measure.ref(1)
    prefix = unit.part("SI_UNIT").word(-2)
    if prefix not in _POWERS or not 0 < factor < math.inf:
        raise unit.damaged("it is no unit of length")
    return factor * 10.0 ** _POWERS[prefix]


def _origin_and_axis(record: Record, scale: float) -> tuple[Floats, Floats]:
    record = record.part("AXIS2_PLACEMENT_3D")
    axis = np.array([0.0, 0.0, 1.0]) if record.value(2) is None else _direction(record.ref(2))
    return np.array(_triple(record.ref(1).part("CARTESIAN_POINT"))) * scale, axis


def _direction(record: Record) -> Floats:
    ratios = _triple(record.part("DIRECTION"))
    if not 0 < (length := math.hypot(*ratios)) < math.inf:
        raise record.damaged("it points nowhere")
    return np.array([each / length for each in ratios])


def _triple(record: Record) -> tuple[float, ...]:
    if len(numbers := record.reals(1)) != 3:
        raise record.damaged("it should have three coordinates")
    return numbers
