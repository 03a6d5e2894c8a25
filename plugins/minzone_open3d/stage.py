"""A drawing in an Open3D scene, in true colours."""

from dataclasses import replace
from typing import Any

import numpy as np
from open3d.visualization import rendering

from minzone.hosting import (
    UNUSED,
    Drawing,
    Floats,
    Lines,
    Mask,
    Projection,
    Surface,
    Viewpoint,
    first_view,
    lit_greys,
    spacing_of,
)
from minzone_open3d.geometries import to_geometry

FIELD_OF_VIEW = 30.0
_PICKED = (0, 160, 70)
_SMALLEST, _LARGEST = 4.0, 48.0  # pixels across a point
_FEW = 300  # hits of a probe, which are no surface
_OVERLAP = 2.4  # squares of this many spacings leave a few gaps in a thousand


class Stage:
    """The renderer works in float32, so the part is shown moved to the origin and scaled to unit size."""

    def __init__(self, scene: Any, drawing: Drawing) -> None:
        self._scene = scene
        self.first_view = view = first_view(drawing)
        self._origin, self._size = view.target, view.reach
        cloud = drawing.part.measured()
        is_a_surface = cloud.faces is None and len(cloud.points) > _FEW
        self._spacing = spacing_of(cloud.points) / self._size if is_a_surface else 0.0
        self._greys = lit_greys(cloud.points) if is_a_surface else None
        self._point_size = _SMALLEST
        scene.set_background([1.0, 1.0, 1.0, 1.0])
        scene.view.set_post_processing(False)  # tone mapping would falsify the colour scale
        scene.view.set_shadowing(False, scene.view.ShadowType.PCF)
        self.show(drawing)

    def camera(self, view: Viewpoint) -> tuple[Floats, Floats, Floats]:
        """The target, the eye and the upward direction."""
        target, away = (
            self.placed(view.target),
            1.1 * view.reach / self._size / np.sin(np.radians(FIELD_OF_VIEW / 2)),
        )
        return target, target + away * view.axes[2], view.axes[1]

    def placed(self, points: Floats) -> Floats:
        placed: Floats = (points - self._origin) / self._size
        return placed

    def close_the_surface(self, target: Floats, height: int) -> None:
        """Size a cloud's points for the camera's distance, so that its back does not show through."""
        eye = self._scene.camera.get_model_matrix()[:3, 3]
        pixels = height / (
            2 * np.tan(np.radians(FIELD_OF_VIEW / 2)) * max(float(np.linalg.norm(eye - target)), 1e-6)
        )
        self._point_size = float(np.clip(_OVERLAP * self._spacing * pixels, _SMALLEST, _LARGEST))
        if self._spacing:
            self._scene.modify_geometry_material("part", _material("defaultUnlit", self._point_size))

    def show(self, drawing: Drawing) -> None:
        self._points = self.placed(drawing.part.points)
        self._scene.clear_geometry()
        surfaces = drawing.part.for_display()
        if self._greys is not None:
            is_unused = (surfaces[0].colors == UNUSED).all(axis=1)
            surfaces[0].colors[is_unused] = self._greys[is_unused]
        for figure in (*surfaces, *drawing.marks):
            self._add(replace(figure, points=self.placed(figure.points)), self._point_size)

    def mark(self, picked: Mask) -> None:
        self._scene.remove_geometry("picked")
        if picked.any():
            colors = np.full((picked.sum(), 3), _PICKED, dtype=np.uint8)
            self._add(Surface("picked", self._points[picked], None, colors), self._point_size + 5)

    def projection(self, size: tuple[int, int]) -> Projection:
        camera = self._scene.camera
        return Projection.of(self._points, camera.get_projection_matrix() @ camera.get_view_matrix(), size)

    def _add(self, figure: Surface | Lines, point_size: float) -> None:
        shader = "unlitLine" if isinstance(figure, Lines) else "defaultUnlit"
        self._scene.add_geometry(figure.name, to_geometry(figure), _material(shader, point_size))


def _material(shader: str, point_size: float) -> Any:
    material = rendering.MaterialRecord()
    material.shader, material.point_size, material.line_width = shader, point_size, 1.5
    return material
