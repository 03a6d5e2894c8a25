"""Open3D's objects as parts."""

from typing import Any

import numpy as np
import open3d as o3d

from minzone import Part, ReadError


def to_part(geometry: object) -> Part:
    """The object's own points, in order. Tensors are read directly: `to_legacy` may round them."""
    if isinstance(geometry, o3d.geometry.PointCloud):
        normals = np.array(geometry.normals) if geometry.has_normals() else None
        return Part(np.asarray(geometry.points), normals=normals)
    if isinstance(geometry, o3d.geometry.TriangleMesh):
        return Part(np.asarray(geometry.vertices), np.asarray(geometry.triangles))
    if isinstance(geometry, o3d.t.geometry.PointCloud):
        normals = _rows(geometry.point, "normals").astype(np.float64)
        return Part(_rows(geometry.point, "positions"), normals=normals if len(normals) else None)
    if isinstance(geometry, o3d.t.geometry.TriangleMesh):
        return Part(_rows(geometry.vertex, "positions"), _rows(geometry.triangle, "indices"))
    if isinstance(geometry, o3d.utility.Vector3dVector | o3d.core.Tensor):
        return Part(geometry.cpu().numpy() if isinstance(geometry, o3d.core.Tensor) else np.asarray(geometry))
    raise ReadError(
        f"cannot inspect an Open3D {type(geometry).__name__}: pass a point cloud or a triangle mesh"
    )


def _rows(attributes: Any, name: str) -> Any:
    return attributes[name].cpu().numpy() if name in attributes else np.empty((0, 3))
