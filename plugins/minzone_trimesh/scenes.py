"""A drawing as a trimesh scene, and as a GLB file."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np
import trimesh
from trimesh.path import Path3D
from trimesh.path.entities import Line

from minzone.hosting import Drawing, Lines, Surface, convert, in_one_line, labels, lettering


def to_scene(drawing: Drawing) -> trimesh.Scene:
    scene = trimesh.Scene(metadata={"labels": _labels(drawing)})
    for figure in (drawing.part, *drawing.marks, *lettering(drawing)):
        geometry = _geometry(figure)
        if drawing.units:
            geometry.units = {"um": "microns"}.get(drawing.units, drawing.units)
        scene.add_geometry(geometry, node_name=figure.name, geom_name=figure.name)
    return scene


def write_glb(drawing: Drawing, stream: BinaryIO) -> None:
    """Vertices are float32, so they are stored about the feature's centre. Their node puts them back."""
    center = (
        drawing.inspections[0].measurement.center
        if drawing.inspections
        else drawing.contacts[0].points.mean(axis=0)
    )
    to_metres = convert(1.0, drawing.units or "m", "m")
    placement = np.diag([to_metres] * 3 + [1.0])
    placement[:3, 3] = center * to_metres
    results = [in_one_line(inspection) for inspection in drawing.measured]
    scene = trimesh.Scene(
        metadata={"minzone": {"results": results, "magnify": drawing.magnify, "labels": _labels(drawing)}}
    )
    for figure in (drawing.part.measured(), *drawing.marks, *lettering(drawing)):
        geometry = _geometry(replace(figure, points=figure.points - center))
        scene.add_geometry(geometry, node_name=figure.name, geom_name=figure.name, transform=placement)
    stream.write(trimesh.exchange.gltf.export_glb(scene))


def _labels(drawing: Drawing) -> list[dict[str, object]]:
    return [{"text": label.text, "place": label.place.tolist()} for label in labels(drawing)]


def _geometry(figure: Surface | Lines) -> trimesh.parent.Geometry:
    if isinstance(figure, Lines):
        entities = [Line(path, color=np.array([*figure.color, 255], dtype=np.uint8)) for path in figure.paths]
        return Path3D(entities, figure.points, process=False)
    colors = np.full((len(figure.points), 4), 255, dtype=np.uint8)
    colors[:, :3] = figure.colors
    if figure.faces is None:
        return trimesh.PointCloud(figure.points, colors=colors)
    return trimesh.Trimesh(figure.points, figure.faces, vertex_colors=colors, process=False)
