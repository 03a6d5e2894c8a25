"""How each shape is drawn: its zone, its middle, where it is seen from, and how it is laid out flat."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from minzone.evaluation.characteristics import EVALUATORS
from minzone.geometry import curves
from minzone.geometry.arrays import Floats, offsets
from minzone.geometry.axes import oriented, plane_axes, principal_axes
from minzone.geometry.directions import angles, lengths, unit
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model.fit import Fit
from minzone.model.results import Result, Trace

_ALIGNED = 0.999  # a face whose normal is this near x, y or z is mapped in the other two
_ONE_SIDED = 0.25  # a sphere whose mean direction is this long is a cap
_OBLIQUE = np.array([0.55, -0.7, 0.46])


class View(NamedTuple):
    """A direction to look from, and the one that is then up."""

    name: str
    eye: Floats
    up: Floats


class Unrolled(NamedTuple):
    """Points laid out flat: (n, 2) `places`, what the two ways are, and the `period` of the first."""

    places: Floats
    across: str
    up: str
    period: float | None = None


class Style(ABC):
    middle: ClassVar[str] = "axis"  # what `middle_lines` show
    chart: ClassVar[tuple[Literal["globe", "polar", "unrolled"], str]]  # and its title

    @abstractmethod
    def zone_lines(self, trace: Trace, level: float) -> list[Floats]:
        """Curves that show the surface whose deviation is `level`, and hide nothing of the part."""

    @abstractmethod
    def middle_lines(self, traces: Sequence[Trace]) -> list[Floats]: ...

    def views(self, trace: Trace) -> tuple[View, View]:
        """Two that together show the most."""
        axis = np.asarray(trace.fit.normal if trace.fit.axis is None else trace.fit.axis)
        side, other = plane_axes(axis)
        return View("oblique", axis + 0.35 * side - 0.8 * other, axis), View("along the axis", axis, other)

    def unrolled(self, fit: Fit, points: Floats) -> Unrolled:
        """Needed only by a shape whose chart is "unrolled"."""
        raise NotImplementedError


class _Sphere(Style):
    middle, chart = "centre", ("globe", "Deviation map")

    def zone_lines(self, trace: Trace, level: float) -> list[Floats]:
        return [
            curves.circle(trace.fit.center, max(trace.fit.radius + level, 0.0), normal)
            for normal in np.eye(3)
        ]

    def middle_lines(self, traces: Sequence[Trace]) -> list[Floats]:
        return curves.cross(traces[0].fit.center, traces[0].fit.radius / 5)

    def views(self, trace: Trace) -> tuple[View, View]:
        lean = (trace.points[spread_indices(len(trace.points), SAMPLE_SIZE)] - trace.fit.center).mean(axis=0)
        if lengths(lean) < _ONE_SIDED * trace.fit.radius:
            return View("front", _OBLIQUE, np.eye(3)[2]), View(
                "back", _OBLIQUE * [-1, -1, -0.4], np.eye(3)[2]
            )
        side, other = plane_axes(pole := unit(lean))
        return View("face on", pole, other), View("from the side", 0.35 * pole - other + 0.3 * side, pole)


class _Circle(Style):
    chart = ("polar", "Profile")

    def zone_lines(self, trace: Trace, level: float) -> list[Floats]:
        assert trace.fit.normal is not None
        return [curves.circle(trace.fit.center, max(trace.fit.radius + level, 0.0), trace.fit.normal)]

    def middle_lines(self, traces: Sequence[Trace]) -> list[Floats]:
        fits = [trace.fit for trace in traces]
        assert fits[0].normal is not None
        overhang = fits[0].normal * fits[0].radius / 2
        return [
            np.array([fits[0].center - overhang, *(fit.center for fit in fits), fits[-1].center + overhang])
        ]


class _Cylinder(Style):
    chart = ("unrolled", "The wall, unrolled")

    def zone_lines(self, trace: Trace, level: float) -> list[Floats]:
        assert trace.fit.axis is not None
        rims = [
            curves.circle(end, max(trace.fit.radius + level, 0.0), trace.fit.axis)
            for end in _ends(trace, 0.0)
        ]
        return [*rims, *np.stack(rims, axis=1)[: -1 : len(rims[0]) // 4]]

    def middle_lines(self, traces: Sequence[Trace]) -> list[Floats]:
        return [_ends(traces[0], traces[0].fit.radius / 2)]

    def unrolled(self, fit: Fit, points: Floats) -> Unrolled:
        places = np.column_stack(
            [
                np.degrees(angles(EVALUATORS["cylindricity"].directions(fit, points))),
                points @ np.asarray(fit.axis),
            ]
        )
        return Unrolled(places, "angle, degrees", "along the axis", period=360.0)


class _Plane(Style):
    middle, chart = "normal", ("unrolled", "Height map")

    def zone_lines(self, trace: Trace, level: float) -> list[Floats]:
        fit, across = trace.fit, self._across(trace.fit, trace.points)
        flat = (trace.points - fit.center) @ across.T
        (left, near), (right, far) = flat.min(axis=0), flat.max(axis=0)
        corners = np.array([(left, near), (right, near), (right, far), (left, far), (left, near)])
        return [fit.center + level * np.asarray(fit.normal) + corners @ across]

    def middle_lines(self, traces: Sequence[Trace]) -> list[Floats]:
        fit = traces[0].fit
        return [np.array([fit.center, fit.center + np.asarray(fit.normal) * fit._size / 4])]

    def views(self, trace: Trace) -> tuple[View, View]:
        normal, (side, other) = np.asarray(trace.fit.normal), self._across(trace.fit, trace.points)
        return View("oblique", 0.6 * normal + 0.35 * side - 0.8 * other, normal), View(
            "face on", normal, other
        )

    def unrolled(self, fit: Fit, points: Floats) -> Unrolled:
        across = self._across(fit, points)
        if np.abs(np.asarray(fit.normal)).max() < _ALIGNED:
            return Unrolled((points - fit.center) @ across.T, "along the face", "across the face")
        first, second = np.abs(across).argmax(axis=1)
        return Unrolled(points[:, [first, second]], "xyz"[first], "xyz"[second])

    def _across(self, fit: Fit, points: Floats) -> Floats:
        """The part's own axes if the face is square to one, and else the face's long and short ways."""
        normal = np.asarray(fit.normal)
        if np.abs(normal).max() >= _ALIGNED:
            across = plane_axes(oriented(normal))
            return across[np.argsort(np.abs(across).argmax(axis=1))]
        longest = oriented(principal_axes(points[spread_indices(len(points), SAMPLE_SIZE)])[0])
        second = np.cross(normal, longest)
        return unit(np.array([np.cross(second, normal), second]))


def _ends(trace: Trace, overhang: float) -> Floats:
    heights = offsets(trace.points, trace.fit.center) @ np.asarray(trace.fit.axis)
    ends: Floats = np.outer([heights.min() - overhang, heights.max() + overhang], np.asarray(trace.fit.axis))
    return trace.fit.center + ends


_STYLES = {"sphere": _Sphere(), "circle": _Circle(), "cylinder": _Cylinder(), "plane": _Plane()}


def style_of(result: Result) -> Style:
    return _STYLES[EVALUATORS[result.measured_as].noun]
