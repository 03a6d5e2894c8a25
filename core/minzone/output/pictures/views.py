"""Points seen from one side: painted without a display, and pointed at by labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.deferred import scipy
from minzone.geometry.directions import lengths
from minzone.geometry.neighbours import spacing_of, tree_of
from minzone.geometry.sampling import spread_indices
from minzone.output.annotation import Surface
from minzone.output.annotation.viewpoint import Viewpoint
from minzone.output.pictures.raster import Canvas

PIXELS = 800
_MOST_POINTS = 250_000
_FEW = 2000
_SKIN = 6.0  # pixels by which a point may sink into the part and still count as on it
_ROW = 55.0  # pixels between labels, where there is room


@dataclass(frozen=True, eq=False)
class Callout:
    """A text, the points of what it names, and how Matplotlib is to write it."""

    text: str
    points: Floats
    style: dict[str, Any]


class View:
    """`tallness` is the share of the square that is in use."""

    def __init__(self, viewpoint: Viewpoint, tallness: float = 1.0) -> None:
        self.viewpoint, self.tallness, self.canvas = viewpoint, tallness, Canvas.blank(PIXELS)

    @classmethod
    def holding(cls, points: Floats, axes: Floats) -> "View":
        seen = points @ axes.T
        low, high = seen.min(axis=0), seen.max(axis=0)
        reach = float((high - low)[:2].max()) * 0.53 or 1.0
        return cls(
            Viewpoint("", (low + high) / 2 @ axes, reach, axes),
            max((high - low)[1] / (2 * reach) + 0.06, 0.6),
        )

    @property
    def zoom(self) -> float:
        return PIXELS / 2 / self.viewpoint.reach

    def on_screen(self, points: Floats) -> Floats:
        seen = (points - self.viewpoint.target) @ self.viewpoint.axes.T * self.zoom
        positions: Floats = seen * [1, -1, -1] + [PIXELS / 2, PIXELS / 2, 0]
        return positions

    def paint(self, surface: Surface) -> None:
        """A cloud as discs that about close its surface."""
        if surface.faces is not None:
            self.canvas.add_triangles(self.on_screen(surface.points), surface.colors, surface.faces)
            return
        some = spread_indices(len(surface.points), _MOST_POINTS)
        radius = int(
            np.clip(
                round(1.25 * spacing_of(surface.points[some]) * self.zoom), 1 if len(some) > _FEW else 6, 24
            )
        )
        self.canvas.add_points(self.on_screen(surface.points[some]), surface.colors[some], radius)

    def shows(self, points: Floats, slack: float = 1.0) -> Mask:
        return self.canvas.shows(self.on_screen(points), slack * _SKIN)

    def visible(self, points: Floats) -> Floats:
        some = points[spread_indices(len(points), 1500)]
        return some[self.shows(some)]

    def show(self, axes: Axes, image: Any, margin: float = 0.0) -> None:
        axes.imshow(image, interpolation="antialiased" if margin else "nearest")
        half = min(self.tallness, 1.0) * PIXELS / 2
        axes.set(xlim=(-margin * PIXELS, (1 + margin) * PIXELS), ylim=(PIXELS / 2 + half, PIXELS / 2 - half))
        axes.set_axis_off()

    def label(self, axes: Axes, callouts: Sequence[Callout]) -> None:
        """In a column on each side, so ordered that few lines cross. A dashed line leads out of sight."""
        seen = [self.visible(one.points) for one in callouts]
        anchors = np.reshape(
            [
                _middle_of(
                    self.on_screen(some if len(some) else one.points[spread_indices(len(one.points), 1500)])[
                        :, :2
                    ]
                )
                for one, some in zip(callouts, seen, strict=True)
            ],
            (-1, 2),
        )
        for side, column in zip((-1, 1), np.array_split(np.argsort(anchors[:, 0]), 2), strict=True):
            span = min(min(self.tallness, 1.0) * PIXELS / 2 - _ROW / 3, _ROW * (len(column) - 1))
            heights = PIXELS / 2 + np.linspace(-span, span, len(column))
            ends = np.column_stack([np.full(len(column), PIXELS * (0.5 + 0.51 * side)), heights])
            order = scipy.optimize.linear_sum_assignment(lengths(anchors[column, None] - ends))[1]
            for number, end in zip(column, ends[order], strict=True):
                line = "-" if len(seen[number]) else "--"
                axes.plot(
                    *np.transpose([anchors[number], end]),
                    f"o{line}",
                    color="0.15",
                    lw=0.5,
                    ms=2.5,
                    markevery=[0],
                )
                place = {"va": "center", "ha": "left" if side > 0 else "right", "parse_math": False}
                axes.text(end[0] + 8 * side, end[1], callouts[number].text, **place, **callouts[number].style)  # type: ignore[arg-type]


def _middle_of(pixels: Floats) -> Floats:
    """One that has others all round it, which the middle of a face with a hole has not."""
    pixels = np.unique(np.rint(pixels / 6) * 6, axis=0)
    around = pixels[tree_of(pixels).query(pixels, [*range(1, len(pixels) // 6 + 2)])[1]].mean(axis=1)
    best: Floats = pixels[(lengths(around - pixels) + lengths(pixels - pixels.mean(axis=0)) / 10).argmin()]
    return best
