"""From inspections to a coloured part, its zones, its contacts and its centre or axis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from minzone.errors import OptionError
from minzone.fit import Fit
from minzone.geometry import curves
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.sampling import spread_indices
from minzone.model.comparison import DeviationMap
from minzone.model.options import values
from minzone.model.part import Part
from minzone.model.results import Compared, Measured, Outcome, Result, Trace
from minzone.model.verdicts import URGENCY
from minzone.output.annotation import colors, figures
from minzone.output.annotation.colors import Colors, ColorScale
from minzone.output.annotation.figures import Lines, Surface
from minzone.output.annotation.shading import scale_of, shading, whole_scale
from minzone.output.annotation.styles import style_of
from minzone.output.outcomes import Inspected, listed
from minzone.readers.scan import as_part

_MARKER_SIZE = 0.02  # of the radius
_MOST_MARKERS = 12  # of each kind, for each fit: on a perfect shape every point is a contact
_AUTO_HEIGHT = 0.15  # of the radius: how large "auto" makes the greatest deviation


@dataclass(frozen=True, eq=False)
class Drawing:
    """`part` has the `source`'s points in their order, moved only if `magnify` is not 1.

    Attributes:
        deviations: of the features' points from their fits; of a comparison, from the nominal.
        listed: all the outcomes, in the order of their numbers.
        whole: the map of the whole part against its nominal, if that is what the colours show.
    """

    part: Surface
    deviations: Floats
    contacts: list[Surface]
    lines: list[Lines]
    scale: ColorScale
    magnify: float
    listed: list[Outcome]
    source: Part
    whole: DeviationMap | None = None

    @property
    def measured(self) -> list[Measured]:
        return [one for one in self.listed if isinstance(one, Measured)]

    @property
    def inspections(self) -> list[Result]:
        """The features that were measured."""
        return [one for one in self.listed if isinstance(one, Result)]

    @property
    def marks(self) -> list[Surface | Lines]:
        """All that is drawn besides the part."""
        return [*self.contacts, *self.lines]

    @property
    def units(self) -> str | None:
        return self.measured[0].source.units


def draw(inspections: Inspected, *, geometry: Any = None, magnify: float | str = 1.0) -> Drawing:
    """The drawing for one part's inspections. `geometry`, if given, must be what was inspected.

    A list of a plan's results shows the whole part against its nominal, unless it is magnified to show form.
    """
    every, factor = listed(inspections), values.named("magnify", values.magnification, magnify)
    given = None if geometry is None else as_part(geometry)
    if any(isinstance(one, Compared) for one in every):
        return _of_a_comparison(every, given, factor)
    drawing = _of_features(every, given, factor)
    whole = every[0].deviation_map if isinstance(inspections, Sequence | Mapping) and factor == 1 else None
    if whole is None:
        return drawing
    scale = whole_scale(whole, None)
    return replace(
        drawing, part=replace(drawing.part, colors=_painted(whole, scale)), scale=scale, whole=whole
    )


def _painted(whole: DeviationMap, scale: ColorScale) -> Colors:
    return scale(np.where(whole.is_judged, whole.deviations, np.nan))


def _of_a_comparison(every: list[Outcome], given: Part | None, factor: float | str) -> Drawing:
    result, *others = every
    if others or not isinstance(result, Compared) or result.deviation_map is None:
        raise OptionError("a comparison is drawn alone; to see checks with the map, draw a plan's results")
    if factor != 1:
        raise OptionError("magnify applies to the form of features, and not to a comparison")
    whole, found = result.deviation_map, result.comparison
    _require_same_points(part := given or whole.part, whole.part)
    scale = whole_scale(whole, result.main.characteristic.tolerance)
    surface = Surface(
        "part", part.points.copy(), None if part.faces is None else part.faces.copy(), _painted(whole, scale)
    )
    size = np.array([_MARKER_SIZE * result.size / 4])
    contacts = [
        figures.markers(f"{side} contacts", extreme.place[None], size, color)
        for side, extreme, color in (
            ("inner", found.least, colors.INNER),
            ("outer", found.most, colors.OUTER),
        )
    ]
    return Drawing(surface, whole.deviations, contacts, [], scale, 1.0, every, whole.part, whole)


def _of_features(every: list[Outcome], given: Part | None, factor: Any) -> Drawing:
    if not (found := [one for one in every if isinstance(one, Result)]):
        raise OptionError("there is nothing to draw: no feature was measured")
    part = given or found[0].points.part
    deviations, shades, scales = np.full(len(part.points), np.nan), np.full(len(part.points), np.nan), []
    # Where several are of the same points, the worst is painted last.
    for inspection in sorted(found, key=lambda one: (-URGENCY.index(one.verdict), one.form)):
        _require_same_points(part, inspection.points.part)
        own = inspection.points.deviations
        used = np.flatnonzero(~np.isnan(own))
        deviations[used] = own[used]
        shades[used], scale = shading(inspection, part.points[used], deviations[used])
        scales.append(scale)
    traces = [trace for inspection in found for trace in inspection.points.traces]
    scale = ColorScale(max(one.limit for one in scales), any(one.is_clipped for one in scales))
    if factor == "auto":
        factor = _round_down(
            max(_AUTO_HEIGHT * min(trace.fit._size for trace in traces) / scale_of(traces).limit, 1.0)
        )
    points = part.points.copy() if factor == 1.0 else _magnified_part(part, found, factor)
    surface = Surface("part", points, None if part.faces is None else part.faces.copy(), scale(shades))
    for inspection in found:
        for rows, color in (
            (inspection.points.inliers, colors.PASSED_OVER),
            (inspection.points.doubtful, colors.DOUBTFUL),
        ):
            surface.colors[rows[np.isnan(deviations[rows])]] = color
    contacts = list(
        _contacts([max(one.points.traces, key=lambda trace: trace.fit.form) for one in found], factor)
    )
    lines = [*_zones(found, factor), _middles(found), *_openings(found)]
    return Drawing(surface, deviations, contacts, lines, scale, factor, every, found[0].points.part)


def shown_contacts(fit: Fit, side: str) -> Indices:
    contacts = fit.outer_contacts if side == "outer" else fit.inner_contacts
    return contacts[spread_indices(len(contacts), _MOST_MARKERS)]


def _require_same_points(given: Part, inspected: Part) -> None:
    if given is inspected:
        return
    if len(given.points) == len(inspected.points):
        some = spread_indices(len(given.points), 1000)
        ours, theirs = given.points[some], inspected.points[some]
        if np.allclose(ours, theirs, rtol=1e-6, atol=1e-6 * np.nanmax(np.abs(theirs)), equal_nan=True):
            return
    raise OptionError(
        f"these {len(given.points):,} points differ from the {len(inspected.points):,} that were inspected, "
        "in number, order or place; inspect the object that you annotate"
    )


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-12)))


def _magnified(fit: Fit, points: Floats, deviations: Floats, factor: float) -> Floats:
    """The points moved outwards, to `factor` times their deviations, but never past the centre."""
    moves = np.maximum((factor - 1) * deviations, -(fit.radius + fit.deviations(points)))
    moved: Floats = points + fit._outward(points) * moves[:, None]
    return moved


def _magnified_part(part: Part, inspections: list[Result], factor: float) -> Floats:
    points = part.points.copy()
    for inspection in inspections:
        used = np.flatnonzero(~np.isnan(inspection.points.deviations))
        for trace, indices in zip(inspection.points.traces, _by_section(inspection, used), strict=True):
            points[indices] = _magnified(
                trace.fit, part.points[indices], inspection.points.deviations[indices], factor
            )
    return points


def _by_section(inspection: Result, used: Indices) -> list[Indices]:
    """The used points, each with the listed section that is nearest to it."""
    if len(inspection.points.traces) == 1:
        return [used]
    positions = np.array([section.position for section in inspection.sections])
    heights = inspection.points.part.points[used] @ np.asarray(inspection.axis)
    nearest = np.searchsorted((positions[:-1] + positions[1:]) / 2, heights)
    return [used[nearest == number] for number in range(len(positions))]


def _zones(inspections: list[Result], factor: float) -> Iterator[Lines]:
    for number, (side, color) in enumerate((("inner", colors.INNER), ("outer", colors.OUTER))):
        traces = ((style_of(one), trace) for one in inspections for trace in one.points.traces)
        lines = [
            line
            for shape, trace in traces
            for line in shape.zone_lines(trace, factor * trace.fit._span[number])
        ]
        yield Lines.through(side, lines, color)


def _contacts(traces: list[Trace], factor: float) -> Iterator[Surface]:
    for side, color in (("inner", colors.INNER), ("outer", colors.OUTER)):
        places, sizes = [], []
        for trace in traces:
            points = trace.points[shown_contacts(trace.fit, side)]
            places.append(_magnified(trace.fit, points, trace.fit.deviations(points), factor))
            sizes += [_MARKER_SIZE * trace.fit._size] * len(points)
        yield figures.markers(f"{side} contacts", np.vstack(places), np.array(sizes), color)


def _openings(inspections: list[Result]) -> Iterator[Lines]:
    if rims := [opening._rim for one in inspections for opening in one.region.openings]:
        yield Lines.through("openings", [curves.outline(rim) for rim in rims], colors.OPENING)


def _middles(inspections: list[Result]) -> Lines:
    lines = [line for one in inspections for line in style_of(one).middle_lines(one.points.traces)]
    return Lines.through(style_of(inspections[0]).middle, lines, colors.CENTER)
