"""trimesh's objects as parts."""

from dataclasses import replace

import numpy as np
import trimesh
from trimesh.path.entities import Arc, Line
from trimesh.path.path import Path

from minzone import Part, ReadError
from minzone.hosting import as_part, joined, placed, unit_named


def to_part(geometry: object) -> Part:
    """The object's own vertices, in order. A scene's come instance by instance, as `dump()` lists them."""
    if isinstance(geometry, trimesh.Scene):
        return _flattened(geometry)
    if isinstance(geometry, trimesh.Trimesh):
        return Part(np.asarray(geometry.vertices), np.asarray(geometry.faces), _units(geometry))
    if isinstance(geometry, Path) and not all(isinstance(entity, Line | Arc) for entity in geometry.entities):
        raise ReadError("the path has splines or text, whose vertices are not points of the curve")
    if isinstance(geometry, trimesh.PointCloud | Path):
        return Part(np.asarray(geometry.vertices), units=_units(geometry))
    raise ReadError(
        f"cannot inspect a trimesh {type(geometry).__name__}: pass a Trimesh, PointCloud, Scene or path"
    )


def _units(geometry: trimesh.parent.Geometry) -> str | None:
    return unit_named(geometry.units) if geometry.units else None


def _flattened(scene: trimesh.Scene) -> Part:
    # Not trimesh's own `dump`, which skips a transform that is within 1e-8 of the identity.
    instances = [scene.graph[node] for node in scene.graph.nodes_geometry]
    parts = [placed(as_part(scene.geometry[name]), transform) for transform, name in instances]
    units = {part.units for part in parts}
    if len(named := sorted(filter(None, units))) > 1:
        raise ReadError(f"the scene mixes units ({', '.join(named)}); convert them first")
    return replace(joined(parts), units=units.pop() if len(units) == 1 else None)
