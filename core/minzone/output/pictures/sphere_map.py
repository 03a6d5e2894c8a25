"""A sphere's deviations on an equal-area map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.model.results import Result
from minzone.output.annotation import ColorScale
from minzone.output.annotation.drawing import shown_contacts
from minzone.output.annotation.shading import shading
from minzone.output.pictures import plotting
from minzone.output.pictures.raster import Canvas

_CELLS = 150  # across a disc
_EXTREMES = 40  # of a dense scan, the points of each sign that are drawn on their own
_ONE_DISC_UP_TO = np.cos(np.radians(110))
_PIXELS, _MARGIN = 440, 1.06


def globe(inspection: Result) -> Figure:
    """Lambert's projection of each half of a ball, or of a cap as a whole, with the contacts."""
    trace = inspection.points.traces[0]
    deviations, scale = shading(inspection, trace.points, trace.fit.deviations(trace.points))
    directions = unit(trace.points - trace.fit.center)
    pole = unit(directions.mean(axis=0))
    if pole.any() and (directions @ pole).min() > _ONE_DISC_UP_TO:
        x, y, z = np.round(pole, 2) + 0.0
        views = [(f"seen from ({x:g}, {y:g}, {z:g})", pole, np.ones(len(directions), dtype=bool))]
    else:
        up = np.eye(3)[2]
        views = [("seen from +z", up, directions[:, 2] >= 0), ("seen from −z", -up, directions[:, 2] < 0)]
    figure = Figure(figsize=(1.25 + 3.7 * len(views), 4.3))
    disc = 3.7 / figure.get_figwidth()
    discs = [figure.add_axes((number * disc, 0.07, disc, 0.87)) for number in range(len(views))]
    bar = figure.add_axes((len(views) * disc, 0.12, disc / 24, 0.78))
    for axes, (title, toward, is_shown) in zip(discs, views, strict=True):
        places = _projected(directions, toward)
        reach = float(lengths(places).max()) if len(views) == 1 else 2**0.5
        _paint(axes, places[is_shown] / reach, deviations[is_shown], scale)
        for side in ("inner", "outer"):
            contacts = shown_contacts(trace.fit, side)
            axes.plot(*places[contacts[is_shown[contacts]]].T / reach, **plotting.contact_style(side))
        _graticule(axes, reach, title)
    plotting.color_bar(bar, scale, inspection)
    keys = plotting.contact_keys(with_limits=False)
    figure.legend(handles=keys, loc="lower center", ncols=2, frameon=False, fontsize=8)
    return figure


def _projected(directions: Floats, toward: Floats) -> Floats:
    stretch = np.sqrt(2 / np.maximum(1 + directions @ toward, 1e-9))
    places: Floats = directions @ plane_axes(toward).T * stretch[:, None]
    return places


def _paint(axes: Axes, places: Floats, deviations: Floats, scale: ColorScale) -> None:
    """The mean in each cell of a grid, and on top the extremes, which a mean would hide."""
    columns, rows = np.rint((places.T + 1) * (_CELLS / 2)).astype(np.intp)
    cells = columns * (_CELLS + 1) + rows
    crowds = np.bincount(cells)
    x, y, means = (
        np.bincount(cells, each)[crowds > 0] / crowds[crowds > 0] for each in (*places.T, deviations)
    )
    canvas, radius = Canvas.blank(_PIXELS), int(np.clip(0.75 * _PIXELS / max(len(means), 1) ** 0.5, 3, 11))
    dots, values = np.column_stack([x, y, np.zeros(len(x))]), means
    if len(deviations) > max(len(means), 2 * _EXTREMES):
        order: Indices = np.argpartition(deviations, [_EXTREMES, -_EXTREMES])
        extremes = np.concatenate([order[:_EXTREMES], order[-_EXTREMES:]])
        dots = np.vstack([dots, np.column_stack([places[extremes], np.full(len(extremes), -1.0)])])
        values = np.append(means, deviations[extremes])
    # Matplotlib's scatter takes five times as long as our own canvas.
    canvas.add_points((dots / _MARGIN + 1) * (_PIXELS / 2) - 0.5, scale(values), radius)
    image = canvas.colors.reshape(_PIXELS, _PIXELS, 3).astype(np.uint8)
    axes.imshow(image, origin="lower", extent=(-_MARGIN, _MARGIN, -_MARGIN, _MARGIN), interpolation="none")


def _graticule(axes: Axes, reach: float, title: str) -> None:
    """Circles at round angles from the middle."""
    widest = np.degrees(2 * np.arcsin(min(reach / 2, 1.0)))
    step = next((step for step in (30, 10, 5, 2, 1) if 2 * step <= widest), widest)
    for degrees in np.arange(step, widest + 1e-6, step):
        radius = 2 * np.sin(np.radians(degrees) / 2) / reach
        axes.add_patch(Circle((0, 0), radius, fill=False, linewidth=0.4, color="0.35", alpha=0.6))
        axes.text(
            -0.707 * radius, 0.707 * radius, f"{degrees:.2g}°", size=7, color="0.2", ha="center", va="center"
        )
    axes.set(xlim=(-_MARGIN, _MARGIN), ylim=(-_MARGIN, _MARGIN), aspect="equal")
    axes.set_title(title, size=9, color="0.3")
    axes.set_axis_off()
