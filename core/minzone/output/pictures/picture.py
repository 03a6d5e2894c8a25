"""The annotated part as a picture: all of it with its features numbered, and the worst one close up."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from minzone.model.results import Result
from minzone.output.annotation import Drawing, Surface, colors, draw
from minzone.output.annotation.labels import labels, results_of, worst_of
from minzone.output.annotation.viewpoint import Viewpoint, is_the_whole_part, outline, overviews, viewpoints
from minzone.output.fonts import any_script
from minzone.output.pictures import plotting
from minzone.output.pictures.views import Callout, View
from minzone.output.text import wording

_HIDDEN = 0.16  # the opacity of what lies behind the part
_FEW_MARKERS = 12
_TITLE, _SUBTITLE = 84, 140  # letters on a line


def write_png(drawing: Drawing, stream: BinaryIO) -> None:
    figure = Figure(figsize=(10, 6), dpi=160)
    _panels(figure, drawing, 0.09, 0.72)
    title, notes = wording.caption(results_of(drawing))
    notes += [f"deviations magnified ×{drawing.magnify:g}"] * (drawing.magnify != 1)
    title, subtitle = (
        textwrap.fill(wording.printable(text), width, max_lines=2, placeholder=" …")
        for text, width in ((title, _TITLE), ("  ·  ".join(notes), _SUBTITLE))
    )
    figure.text(0.03, 0.9, title, size=13, weight="bold", va="bottom", parse_math=False)
    figure.text(0.03, 0.885, subtitle, size=9, color="0.3", va="top", parse_math=False)
    with any_script():
        figure.savefig(stream, format="png")


def part_picture(drawing: Drawing) -> Figure:
    """The same for a part's sheet, which has its own title."""
    figure = Figure(figsize=(10, 4))
    _panels(figure, drawing, 0.13, 0.86)
    return figure


def _panels(figure: Figure, drawing: Drawing, bottom: float, height: float) -> None:
    def panel(left: float, width: float, inset: float = 0.0) -> Axes:
        return figure.add_axes((left, bottom + inset, width, height - 2 * inset))

    if not drawing.inspections:
        _show_both_sides(panel(0.005, 0.432), panel(0.44, 0.432), drawing)
        plotting.color_bar(panel(0.885, 0.015, 0.1 * height), drawing.scale, drawing.measured[0])
        figure.legend(
            handles=list(_extreme_keys(drawing)), loc="lower center", ncols=3, frameon=False, fontsize=8
        )
        return
    number, worst = worst_of(drawing)
    if is_the_whole_part(drawing.listed):
        for left, viewpoint in zip((0.005, 0.44), viewpoints(drawing, worst), strict=True):
            _show_feature(panel(left, 0.432), drawing, drawing.part, viewpoint)
        close_up = drawing
    else:
        _show_part(panel(0.005, 0.48 if drawing.whole else 0.56), drawing)
        name = " ".join(
            filter(None, [f"no. {number}", worst.check and f"({textwrap.shorten(worst.check, 30)})"])
        )
        rank = ", the worst" + " of those measured" * (len(drawing.listed) > len(drawing.inspections))
        viewpoint = replace(viewpoints(drawing, worst)[0], name=name + rank * (len(drawing.inspections) > 1))
        alone = draw(worst, magnify=drawing.magnify)
        close_up = alone if drawing.whole else drawing  # whose colours it has
        _show_feature(
            panel(0.6, 0.275, 0.03) if drawing.whole else panel(0.575, 0.3, 0.03),
            alone,
            _only(close_up.part, worst),
            viewpoint,
        )
    if drawing.whole:
        plotting.color_bar(panel(0.495, 0.015, 0.1 * height), drawing.scale, worst)
    plotting.color_bar(panel(0.885, 0.015, 0.1 * height), close_up.scale, worst)
    keys = [*plotting.contact_keys(), *_region_keys(drawing)]
    figure.legend(handles=keys, loc="lower center", ncols=len(keys), frameon=False, fontsize=8)


def _show_both_sides(left: Axes, right: Axes, drawing: Drawing) -> None:
    """The highest and the lowest point are marked in both views: faintly where the part hides them."""
    for axes, each in zip((left, right), overviews(drawing), strict=True):
        view = _painted(View.holding(outline(drawing), each), drawing.part)
        view.show(axes, view.canvas.image(is_all_colored=True), margin=0.02)
        for one, side in zip(labels(drawing), ("outer", "inner"), strict=True):
            opacity = 1.0 if view.shows(one.points, 4)[0] else 2 * _HIDDEN
            axes.plot(*view.on_screen(one.points)[0, :2], alpha=opacity, **plotting.contact_style(side))


def _extreme_keys(drawing: Drawing) -> Iterator[Line2D]:
    for one, word, side in zip(labels(drawing), ("highest", "lowest"), ("outer", "inner"), strict=True):
        yield Line2D([], [], label=f"{word}: {one.text}", **plotting.contact_style(side))
    if drawing.whole and not drawing.whole.is_judged.all():
        yield Line2D(
            [], [], label="not the part's", linestyle="", marker="s", color=plotting.rgb(colors.UNUSED)
        )


def _region_keys(drawing: Drawing) -> Iterator[Line2D]:
    for name, color in (("doubtful", colors.DOUBTFUL), ("not used", colors.UNUSED)):
        if (drawing.part.colors == color).all(axis=1).any():
            yield Line2D([], [], label=name, linestyle="", marker="s", color=plotting.rgb(color))
    if any(one.region.openings for one in drawing.inspections):
        yield Line2D([], [], label="opening", color=plotting.rgb(colors.OPENING))


def _only(part: Surface, inspection: Result) -> Surface:
    """The feature without what would hide it."""
    is_own = ~np.isnan(inspection.points.deviations)
    is_own[np.concatenate([inspection.points.inliers, inspection.points.doubtful])] = True
    return replace(part, points=np.where(is_own[:, None], part.points, np.nan)).measured()


def _painted(view: View, part: Surface) -> View:
    for surface in part.for_display():
        view.paint(surface)
    if part.faces is not None:  # dots keep an edge-on wall in sight
        dots = part.measured()
        is_used = (dots.colors != colors.UNUSED).any(axis=1)
        view.canvas.add_points(view.on_screen(dots.points[is_used]), dots.colors[is_used], 1)
    return view


def _show_part(axes: Axes, drawing: Drawing) -> None:
    callouts = []
    for label in labels(drawing):
        color, is_fault = plotting.rgb(label.color), label.verdict not in ("pass", None)
        balloon = {"boxstyle": "round,pad=0.3", "fc": color if is_fault else "white", "ec": color, "lw": 0.9}
        style = {"size": 8, "weight": "bold", "color": "white" if is_fault else color, "bbox": balloon}
        callouts.append(Callout(str(label.number), label.points, style))
    above, below = (View.holding(outline(drawing), each) for each in overviews(drawing))
    view = _painted(above, drawing.part)
    if (seen := _share_seen(view, callouts)) < 0.4 and _share_seen(
        _painted(below, drawing.part), callouts
    ) > 1.5 * seen:
        view = below
    view.label(axes, callouts)
    view.show(axes, view.canvas.image(drawing.whole is not None), margin=0.08)


def _share_seen(view: View, callouts: list[Callout]) -> float:
    return float(np.mean([len(view.visible(one.points)) / min(len(one.points), 1500) for one in callouts]))


def _show_feature(axes: Axes, drawing: Drawing, part: Surface, viewpoint: Viewpoint) -> None:
    view = _painted(View(viewpoint), part)
    for lines in drawing.lines:
        ends = lines.points[lines.segments]
        shades = [
            (*plotting.rgb(lines.color), 0.8 if is_seen else _HIDDEN)
            for is_seen in view.shows(ends.mean(axis=1))
        ]
        width = 1.6 if lines.color == colors.OPENING else 0.5
        axes.add_collection(
            LineCollection(list(view.on_screen(ends)[:, :, :2]), colors=shades, linewidths=width)
        )
    for side, markers in zip(("inner", "outer"), drawing.contacts, strict=True):
        places = markers.points.reshape(-1, 6, 3).mean(axis=1)
        visible, style = (
            view.shows(places, 3),
            plotting.contact_style(side, crowded=len(places) > _FEW_MARKERS),
        )
        for chosen, opacity in ((~visible, 2 * _HIDDEN), (visible, 1.0)):
            axes.plot(*view.on_screen(places[chosen])[:, :2].T, alpha=opacity, **style)
    view.show(axes, view.canvas.image())
    axes.set_title(wording.printable(viewpoint.name), size=9, color="0.35", y=-0.07, parse_math=False)
