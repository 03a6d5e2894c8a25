"""A surface's deviations, laid out flat."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from minzone.errors import OptionError
from minzone.geometry.arrays import Floats
from minzone.geometry.neighbours import tree_of
from minzone.geometry.sampling import spread_indices
from minzone.model.results import Result
from minzone.model.units import convert, symbol
from minzone.output.annotation import ColorScale
from minzone.output.annotation.drawing import shown_contacts
from minzone.output.annotation.shading import shading
from minzone.output.annotation.styles import style_of
from minzone.output.pictures import plotting
from minzone.output.pictures.sphere_map import globe
from minzone.output.text.lengths import sensible_unit

_PIXELS = 420  # along the longer side
_FEW = 400  # points that are shown as dots
_LONGEST = 8.0  # a face that is longer than this beside its width is stretched across


def deviation_map(inspection: Result) -> Figure:
    """A ball on an equal-area map, a wall unrolled, or a face from above, with the contacts."""
    if (chart := style_of(inspection).chart[0]) == "polar":
        raise OptionError(f"this map is of a surface; for {inspection.kind} there is polar_chart")
    return globe(inspection) if chart == "globe" else _unrolled(inspection)


def _unrolled(inspection: Result) -> Figure:
    trace, units = inspection.points.traces[0], inspection.source.units
    unit = units and (
        inspection.options.report_units or sensible_unit(units, inspection.measurement.diameter)
    )
    places, across, up, period = style_of(inspection).unrolled(trace.fit, trace.points)
    places[:, bool(period) :] *= convert(1.0, units, unit) if units and unit else 1.0
    if period:
        places[:, 0] = _in_one_piece(places[:, 0], period)
    spans = np.ptp(places, axis=0) + 1e-300
    deviations, scale = shading(inspection, trace.points, trace.fit.deviations(trace.points))
    is_to_scale = not period and 1 / _LONGEST < spans[0] / spans[1] < _LONGEST
    tallness = float(spans[1] / spans[0]) if is_to_scale else 0.42
    width = min(6.6, 3.3 / tallness)
    figure = Figure(figsize=(max(1.7 + width, 4), max(1.0 + width * tallness, 2.8)), layout="constrained")
    axes, bar = figure.subplots(1, 2, width_ratios=[width, 0.15])
    _paint(axes, places, deviations, scale, tallness)
    for side in ("inner", "outer"):
        axes.plot(*places[shown_contacts(trace.fit, side)].T, clip_on=False, **plotting.contact_style(side))
    axes.set_aspect("equal" if is_to_scale else "auto")
    axes.set_xlabel(across if period else ", ".join(filter(None, [across, symbol(unit)])), size=9)
    axes.set_ylabel(", ".join(filter(None, [up, symbol(unit)])), size=9)
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(style="plain", useOffset=False)
    if period and spans[0] > period / 2:
        axes.xaxis.set_major_locator(MultipleLocator(period / 8))
    plotting.color_bar(bar, scale, inspection)
    figure.legend(
        handles=plotting.contact_keys(with_limits=False),
        loc="outside lower center",
        ncols=2,
        frameon=False,
        fontsize=8,
    )
    return figure


def _in_one_piece(around: Floats, period: float) -> Floats:
    """An arc that crosses zero gets negative angles, and so is not split."""
    ordered = np.sort(around)
    gaps = np.diff(ordered, append=ordered[0] + period)
    return around if gaps.max() < period / 4 else around - period * (around > ordered[gaps.argmax()])


def _paint(axes: Axes, places: Floats, deviations: Floats, scale: ColorScale, tallness: float) -> None:
    """Each pixel has the point in it that deviates most, or else the nearest, unless that is across a gap."""
    if len(places) <= _FEW:
        axes.scatter(
            places[:, 0], places[:, 1], s=70, c=scale(deviations) / 255, edgecolors="0.4", linewidths=0.4
        )
        return
    low, high = places.min(axis=0), places.max(axis=0)
    size = np.maximum(np.rint(_PIXELS * np.array([1, tallness]) / max(tallness, 1)), 2).astype(np.intp)
    pixels = np.rint((places - low) / (high - low + 1e-300) * (size - 1)).astype(np.intp)
    order, image = np.argsort(np.abs(deviations)), np.full(size, np.nan)
    image[tuple(pixels[order].T)] = deviations[order]
    filled, empty = np.argwhere(~np.isnan(image)), np.argwhere(np.isnan(image))
    tree = tree_of(filled.astype(float))
    spacing = float(
        np.median(tree.query(filled[spread_indices(len(filled), _FEW)], min(9, len(filled)))[0][..., -1])
    )
    away, nearest = tree.query(empty, distance_upper_bound=1.1 * spacing)
    is_near = np.isfinite(away)
    image[tuple(empty[is_near].T)] = image[tuple(filled[nearest[is_near]].T)]
    colors = scale(image.T.ravel()).reshape(*size[::-1], 3)
    colors[np.isnan(image.T)] = 255
    axes.imshow(colors, origin="lower", extent=(low[0], high[0], low[1], high[1]), interpolation="nearest")
