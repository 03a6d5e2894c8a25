"""A whole part from two sides, with its features coloured and named."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment

from minzone.annotation.colors import Color
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import oriented
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals
from minzone.geometry.neighbours import tree_of
from minzone.geometry.sampling import spread_indices
from minzone.nominal import Nominal, Target
from minzone.nominal.surface import Surface
from minzone.report import plotting
from minzone.report.raster import Canvas

_PIXELS = 900
_ROUND: Color = (235, 125, 40)
_FACE: Color = (150, 185, 225)
_GREY: Color = (205, 205, 205)
_ROW = 30.0  # pixels between labels


@dataclass(frozen=True, eq=False)
class Mark:
    """A feature: its name, the rows of the surface's samples that are on it, and its colour."""

    name: str
    rows: Indices
    color: Color


def write_key(nominal: Nominal, named: Mapping[str, Target], title: str, stream: BinaryIO) -> None:
    marks = [
        Mark(name, np.flatnonzero(nominal.members(one)), _ROUND if one.diameter else _FACE)
        for name, one in named.items()
    ]
    figure = labelled(nominal.subject.points, nominal.subject.faces, nominal.surface, marks)
    figure.suptitle(title, size=13, weight="bold", parse_math=False)
    with plotting.any_script():
        figure.savefig(stream, format="png")


def labelled(points: Floats, faces: Indices | None, surface: Surface, marks: list[Mark]) -> Figure:
    """Each feature is named in the view that shows more of it."""
    middle, axes, halves = surface.frame
    long, wide, thin = (oriented(axis) for axis in axes[np.argsort(-halves, kind="stable")])
    colors = np.tile(np.array(_GREY, dtype=float), (len(surface.places), 1))
    for mark in marks:
        colors[mark.rows] = mark.color
    views = []
    for side in (1, -1):
        eye = unit(side * (thin - 0.62 * wide + 0.3 * long))
        right = unit(long - long @ eye * eye)
        views.append(_View(middle, np.array([right, np.cross(eye, right), eye]), surface.places))
        views[-1].paint(points, faces, surface, colors)
    shown = [[view.visible(surface.places[mark.rows]) for view in views] for mark in marks]
    figure = Figure(
        figsize=(11, 0.6 + 11 * max(view.tallness for view in views) / 2.7), dpi=150, layout="constrained"
    )
    for number, (view, axes_of_view) in enumerate(zip(views, figure.subplots(1, 2), strict=True)):
        own = [
            (mark, each[number] if len(each[number]) else view.on_screen(surface.places[mark.rows]))
            for mark, each in zip(marks, shown, strict=True)
            if int(len(each[1]) > 1.5 * len(each[0])) == number and len(mark.rows)
        ]
        view.show(axes_of_view, own)
    return figure


class _View:
    def __init__(self, middle: Floats, axes: Floats, places: Floats) -> None:
        seen = (places - middle) @ axes.T
        low, high = np.quantile(seen, [0.0005, 0.9995], axis=0)
        self._axes, self._middle = axes, middle + (low + high) / 2 @ axes
        self._zoom, self._canvas = 0.94 * _PIXELS / (high - low)[:2].max(), Canvas.blank(_PIXELS)
        self.tallness = max(float((high - low)[1] * self._zoom / _PIXELS) + 0.08, 0.5)

    def on_screen(self, points: Floats) -> Floats:
        positions: Floats = (points - self._middle) @ self._axes.T * self._zoom * [1, -1, -1] + [
            _PIXELS / 2,
            _PIXELS / 2,
            0,
        ]
        return positions

    def paint(self, points: Floats, faces: Indices | None, surface: Surface, colors: Floats) -> None:
        light = unit(np.array([0.3, 0.45, 0.85]) @ self._axes)

        def shaded(colors: Floats, normals: Floats) -> Floats:
            return colors * (0.62 + 0.38 * np.abs(normals @ light))[:, None]

        if faces is None or surface.triangles is None:
            radius = int(np.clip(0.6 * surface.gap * self._zoom, 1, 8))
            self._canvas.add_points(
                self.on_screen(surface.places), shaded(colors, surface.normals).astype(np.uint8), radius
            )
            return
        by_face = np.tile(np.array(_GREY, dtype=float), (len(faces), 1))
        by_face[surface.triangles] = colors
        shades = np.repeat(shaded(by_face, unit(area_normals(points[faces]))), 3, axis=0).astype(np.uint8)
        self._canvas.add_triangles(
            self.on_screen(points[faces].reshape(-1, 3)), shades, np.arange(len(shades)).reshape(-1, 3)
        )

    def visible(self, points: Floats) -> Floats:
        positions = self.on_screen(points[spread_indices(len(points), 1500)])
        return positions[self._canvas.shows(positions, 6.0)]

    @staticmethod
    def _middle_of(pixels: Floats) -> Floats:
        """One that has others all round it, which the middle of a face with a hole has not."""
        pixels = np.unique(np.rint(pixels / 6) * 6, axis=0)
        around = pixels[tree_of(pixels).query(pixels, [*range(1, len(pixels) // 6 + 2)])[1]].mean(axis=1)
        best: Floats = pixels[
            (lengths(around - pixels) + lengths(pixels - pixels.mean(axis=0)) / 10).argmin()
        ]
        return best

    def show(self, axes: Axes, marks: list[tuple[Mark, Floats]]) -> None:
        """Names stand in a column on each side, in the order of their features, so that few lines cross."""
        axes.imshow(self._canvas.colors.reshape(_PIXELS, _PIXELS, 3).astype(np.uint8))
        anchors = np.reshape([self._middle_of(seen[:, :2]) for _, seen in marks], (-1, 2))
        by_x, half = np.argsort(anchors[:, 0]), self.tallness * _PIXELS / 2
        for side, column in zip((-1, 1), np.array_split(by_x, 2), strict=True):
            span = min(half - _ROW / 2, 1.5 * _ROW * (len(column) - 1))
            heights, x = _PIXELS / 2 + np.linspace(-span, span, len(column)), _PIXELS * (0.5 + 0.51 * side)
            ends = np.column_stack([np.full(len(column), x), heights])
            for number, end in zip(
                column, ends[linear_sum_assignment(lengths(anchors[column, None] - ends))[1]], strict=True
            ):
                axes.plot(
                    *np.transpose([anchors[number], end]),
                    color="0.15",
                    linewidth=0.5,
                    marker="o",
                    markersize=2.5,
                    markevery=[0],
                )
                axes.text(
                    end[0] + 6 * side,
                    end[1],
                    marks[number][0].name,
                    size=8,
                    va="center",
                    ha="left" if side > 0 else "right",
                    parse_math=False,
                )
        axes.set(xlim=(-0.17 * _PIXELS, 1.17 * _PIXELS), ylim=(_PIXELS / 2 + half, _PIXELS / 2 - half))
        axes.set_axis_off()
