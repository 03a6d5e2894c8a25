"""A drawing in an Open3D scene, in true colours."""

from dataclasses import replace
from typing import Any

import numpy as np
from open3d.visualization import rendering

from minzone.annotation import Drawing, Lines, Surface
from minzone.annotation.viewpoint import viewpoints
from minzone.geometry.arrays import Floats, Mask
from minzone_open3d.geometries import to_geometry
from minzone_open3d.picking import Projection

FIELD_OF_VIEW = 30.0
_PICKED = (0, 160, 70)


class Stage:
    """The renderer works in float32, so the part is shown moved to the origin and scaled to unit size."""

    def __init__(self, scene: Any, drawing: Drawing) -> None:
        self._scene = scene
        view = viewpoints(drawing)[0]
        self._origin, self._size, self._axes = view.target, view.reach, view.axes
        scene.set_background([1.0, 1.0, 1.0, 1.0])
        scene.view.set_post_processing(False)  # tone mapping would falsify the colour scale
        scene.view.set_shadowing(False, scene.view.ShadowType.PCF)
        self.show(drawing)

    def camera(self) -> tuple[Floats, Floats, Floats]:
        """The target, eye and upward direction of the first view."""
        return np.zeros(3), self._axes[2] * 1.1 / np.sin(np.radians(FIELD_OF_VIEW / 2)), self._axes[1]

    def show(self, drawing: Drawing) -> None:
        self._points = (drawing.part.points - self._origin) / self._size
        self._scene.clear_geometry()
        for figure in (*drawing.part.for_display(), *drawing.marks):
            self._add(replace(figure, points=(figure.points - self._origin) / self._size), point_size=4)

    def mark(self, picked: Mask) -> None:
        self._scene.remove_geometry("picked")
        if picked.any():
            colors = np.full((picked.sum(), 3), _PICKED, dtype=np.uint8)
            self._add(Surface("picked", self._points[picked], None, colors), point_size=9)

    def projection(self, size: tuple[int, int]) -> Projection:
        camera = self._scene.camera
        return Projection.of(self._points, camera.get_projection_matrix() @ camera.get_view_matrix(), size)

    def _add(self, figure: Surface | Lines, point_size: float) -> None:
        material = rendering.MaterialRecord()
        material.shader = "unlitLine" if isinstance(figure, Lines) else "defaultUnlit"
        material.point_size, material.line_width = point_size, 1.5
        self._scene.add_geometry(figure.name, to_geometry(figure), material)
