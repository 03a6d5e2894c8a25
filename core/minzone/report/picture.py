"""The annotated part as a PNG, with a colour bar and the result. It needs no display."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from minzone.annotation import Drawing, Surface, colors
from minzone.annotation.viewpoint import Viewpoint, viewpoints
from minzone.geometry.arrays import Floats
from minzone.report import plotting, wording
from minzone.report.raster import Canvas

_PIXELS = 800
_HIDDEN = 0.16  # the opacity of what lies behind the part
_FEW_MARKERS = 12
_TITLE_ROOM = 1080  # letters times their size in points
_SKIN = 6.0  # pixels by which a line may sink into the part and still count as on it


def write_png(drawing: Drawing, stream: BinaryIO) -> None:
    figure = Figure(figsize=(10, 6), dpi=160)
    for left, viewpoint in zip((0.005, 0.44), viewpoints(drawing), strict=True):
        _show(figure.add_axes((left, 0.09, 0.432, 0.72)), drawing, viewpoint)
    plotting.color_bar(figure.add_axes((0.89, 0.16, 0.018, 0.58)), drawing.scale, drawing.units)
    title, subtitle = wording.caption([inspection.to_dict() for inspection in drawing.inspections])
    magnified = "" if drawing.magnify == 1 else f"  ·  deviations magnified ×{drawing.magnify:g}"
    figure.text(0.03, 0.92, title, size=min(16, _TITLE_ROOM / len(title)), weight="bold", parse_math=False)
    figure.text(
        0.03, 0.895, subtitle + magnified, size=10, color="0.3", va="top", wrap=True, parse_math=False
    )
    keys = [*plotting.contact_keys(), *_region_keys(drawing)]
    figure.legend(handles=keys, loc="lower center", ncols=len(keys), frameon=False, fontsize=9)
    with plotting.any_script():
        figure.savefig(stream, format="png")


def _region_keys(drawing: Drawing) -> Iterator[Line2D]:
    for name, color in (("doubtful", colors.DOUBTFUL), ("not used", colors.UNUSED)):
        if (drawing.part.colors == color).all(axis=1).any():
            yield Line2D([], [], label=name, linestyle="", marker="s", color=plotting.rgb(color))
    if any(one.region.openings for one in drawing.inspections):
        yield Line2D([], [], label="opening", color=plotting.rgb(colors.OPENING))


def _show(axes: Axes, drawing: Drawing, viewpoint: Viewpoint) -> None:
    canvas = _rendered(drawing.part.measured(), viewpoint)
    axes.imshow(canvas.image(), interpolation="nearest")
    for lines in drawing.lines:
        ends = _on_screen(lines.points, viewpoint)[lines.segments]
        opacities = np.where(canvas.shows(ends.mean(axis=1), _SKIN), 0.9, _HIDDEN)
        shades = [(*plotting.rgb(lines.color), opacity) for opacity in opacities]
        axes.add_collection(
            LineCollection(
                list(ends[:, :, :2]), colors=shades, linewidths=1.6 if lines.color == colors.OPENING else 0.7
            ),
            autolim=False,
        )
    for side, markers in zip(("inner", "outer"), drawing.contacts, strict=True):
        places = _on_screen(markers.points, viewpoint).reshape(-1, 6, 3).mean(axis=1)
        visible = canvas.shows(places, 3 * _SKIN)
        style = plotting.contact_style(side, crowded=len(places) > _FEW_MARKERS)
        for chosen, opacity in ((~visible, 2 * _HIDDEN), (visible, 1.0)):
            axes.plot(*places[chosen, :2].T, alpha=opacity, scalex=False, scaley=False, **style)
    axes.set_title(viewpoint.name, size=9, color="0.45", y=-0.06)
    axes.set_axis_off()


def _rendered(part: Surface, viewpoint: Viewpoint) -> Canvas:
    canvas, positions = Canvas.blank(_PIXELS), _on_screen(part.points, viewpoint)
    for surface in part.for_display():
        if surface.faces is not None:
            canvas.add_triangles(_on_screen(surface.points, viewpoint), surface.colors, surface.faces)
    in_view = int((np.abs(positions[:, :2] - _PIXELS / 2).max(axis=1) < _PIXELS / 2).sum())
    # Discs that about close the surface; on a mesh, dots that keep an edge-on wall in sight.
    radius = 1 if part.faces is not None else int(np.clip(0.9 * _PIXELS / np.sqrt(max(in_view, 1)), 1, 9))
    canvas.add_points(positions, part.colors, radius)
    return canvas


def _on_screen(points: Floats, viewpoint: Viewpoint) -> Floats:
    seen = (points - viewpoint.target) @ viewpoint.axes.T * (_PIXELS / 2 / viewpoint.reach)
    positions: Floats = seen * [1, -1, -1] + [_PIXELS / 2, _PIXELS / 2, 0]
    return positions
