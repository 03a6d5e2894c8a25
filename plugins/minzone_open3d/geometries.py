"""A drawing's figures as Open3D geometries: the legacy kind, which every viewer takes and keeps float64."""

from typing import Any

import numpy as np
import open3d as o3d

from minzone.hosting import Lines, Surface


def to_geometry(figure: Surface | Lines) -> Any:
    points = o3d.utility.Vector3dVector(np.ascontiguousarray(figure.points))
    if isinstance(figure, Lines):
        lines = o3d.geometry.LineSet(points, o3d.utility.Vector2iVector(figure.segments.astype(np.int32)))
        return lines.paint_uniform_color(np.array(figure.color) / 255)
    colors = o3d.utility.Vector3dVector(figure.colors / 255)
    if figure.faces is None:
        cloud = o3d.geometry.PointCloud(points)
        cloud.colors = colors
        return cloud
    mesh = o3d.geometry.TriangleMesh(points, o3d.utility.Vector3iVector(figure.faces.astype(np.int32)))
    mesh.vertex_colors = colors
    return mesh
