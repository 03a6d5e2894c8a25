"""glTF and GLB: every instance in its scene. Materials and images are never opened.

Read by hand: trimesh ignores sparse accessors and the scale of normalised ones, and drops triangle fans.
"""

import json
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.model.part import Part
from minzone.readers.checks import expecting_damage
from minzone.readers.formats.gltf import Gltf
from minzone.readers.precision import binary_resolution
from minzone.readers.scenes import Node, flatten, pose
from minzone.readers.text import decode, single_unit

_Key = tuple[str, int]  # a collection of the document, and an index in it

TRIANGLES, _STRIP, _FAN = 4, 5, 6
_HARMLESS_EXTENSIONS = (
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
    "KHR_mesh_quantization",
)
_SAME_SCALE = 1e-4


def read_glb(path: Path) -> Part:
    """The meshes and point clouds in a GLB file, as its scene places them."""
    with expecting_damage("GLB"):
        return _measured(Gltf.parse(path.read_bytes()))


def read_gltf(path: Path) -> Part:
    """The same from glTF as text."""
    with expecting_damage("glTF"):
        document = json.loads(decode(path.read_bytes()))
        if not str(document["asset"]["version"]).startswith("2."):
            raise ReadError("this is not a glTF file of version 2")
        return _measured(Gltf(document, memoryview(b""), path.parent))


def _measured(gltf: Gltf) -> Part:
    _drop_own_markers(gltf)
    return replace(scene_part(gltf), units=_units(gltf))


def _drop_own_markers(gltf: Gltf) -> None:
    """Of a scene that minzone annotated, only the part is to be measured."""
    for extras in (scene.get("extras") for scene in gltf.document.get("scenes", [])):
        if isinstance(extras, dict) and "minzone" in extras:
            if extras["minzone"]["magnify"] != 1:
                raise ReadError(
                    "minzone magnified the deviations in this scene, so it is not the part's shape"
                )
            for node in gltf.document["nodes"]:
                if node.get("name") != "part":
                    node.pop("mesh", None)


def scene_part(gltf: Gltf) -> Part:
    """The default scene as one part, without units."""
    for extension in gltf.document.get("extensionsRequired", []):
        if not extension.startswith(_HARMLESS_EXTENSIONS):
            raise ReadError(f"it needs the extension {extension}; export it uncompressed and without that")
    if "scene" not in gltf.document and len(gltf.document.get("scenes", [])) > 1:
        raise ReadError("it has several scenes, and does not say which to use")
    return flatten(("scenes", gltf.document.get("scene", 0)), partial(_node, gltf))


def _units(gltf: Gltf) -> str | None:
    """glTF is in metres, but trimesh writes any unit and notes it with each mesh."""
    notes = (mesh.get("extras") for mesh in gltf.document.get("meshes", []))
    unit = single_unit(str(note.get("units")) for note in notes if isinstance(note, dict)) or "m"
    volumes = (abs(np.linalg.det(_matrix(node))) for node in gltf.document.get("nodes", []))
    # A scale may be there to turn that unit into metres, or may not.
    return unit if unit == "m" or all(abs(volume - 1) < _SAME_SCALE for volume in volumes) else None


def _node(gltf: Gltf, key: _Key) -> Node[_Key]:
    collection, item = key[0], gltf.item(*key)
    is_deformed = "skin" in item or any(item.get("weights", []))
    if is_deformed or "EXT_mesh_gpu_instancing" in item.get("extensions", {}):
        raise ReadError("skins, morphs and GPU instances are not supported; export it with them applied")
    if collection == "meshes":
        return Node(_mesh_parts(gltf, item))
    mesh = [(("meshes", item["mesh"]), np.eye(4))] if "mesh" in item else []
    below = item.get("nodes" if collection == "scenes" else "children", [])
    nodes = [(("nodes", index), _matrix(gltf.item("nodes", index))) for index in below]
    return Node(children=[*mesh, *nodes])


def _matrix(node: dict[str, Any]) -> Floats:
    if "matrix" in node:
        return np.array(node["matrix"], dtype=np.float64).reshape(4, 4).T
    x, y, z, w = node.get("rotation", (0, 0, 0, 1))
    matrix = pose((w, x, y, z), node.get("translation", (0, 0, 0)))
    matrix[:3, :3] *= np.reshape(node.get("scale", (1, 1, 1)), 3)
    return matrix


def _mesh_parts(gltf: Gltf, mesh: dict[str, Any]) -> list[Part]:
    """Primitives that share their vertices, as those of one mesh in several materials do, are one part."""
    sharing = defaultdict(list)
    for primitive in mesh["primitives"]:
        sharing[primitive["attributes"]["POSITION"]].append(primitive)
    return [_part(gltf, primitives) for primitives in sharing.values()]


def _part(gltf: Gltf, primitives: list[dict[str, Any]]) -> Part:
    attributes = primitives[0]["attributes"]
    points, resolution = _vectors(gltf, attributes["POSITION"])
    surfaces = [primitive for primitive in primitives if primitive.get("mode", TRIANGLES) >= TRIANGLES]
    if surfaces:
        faces = np.concatenate([_triangles(gltf, primitive, len(points)) for primitive in surfaces])
        return Part(points, faces, resolution=resolution)
    if "NORMAL" not in attributes:
        return Part(points, resolution=resolution)
    normals, _ = _vectors(gltf, attributes["NORMAL"])
    return Part(points, normals=normals.reshape(points.shape), resolution=resolution)


def _vectors(gltf: Gltf, index: int) -> tuple[Floats, float]:
    """The values of an accessor, and their resolution."""
    stored = gltf.array(index, 3)
    vectors = stored.astype(np.float64)
    if gltf.item("accessors", index).get("normalized"):
        largest = np.iinfo(stored.dtype).max
        return np.maximum(vectors / largest, -1.0), 1 / largest
    return vectors, binary_resolution(stored.dtype, vectors)


def _triangles(gltf: Gltf, primitive: dict[str, Any], vertex_count: int) -> Indices:
    listed = gltf.array(primitive["indices"], 1)[:, 0] if "indices" in primitive else np.arange(vertex_count)
    corners, mode = listed.astype(np.intp, casting="same_kind"), primitive.get("mode", TRIANGLES)
    if mode == TRIANGLES:
        return corners.reshape(-1, 3)
    first = np.arange(len(corners) - 2)
    if mode == _STRIP:  # every other triangle runs the other way round
        return corners[np.column_stack([first, first + 1 + first % 2, first + 2 - first % 2])]
    if mode == _FAN:
        return corners[np.column_stack([np.zeros_like(first), first + 1, first + 2])]
    raise ReadError(f"a primitive has the unknown mode {mode}")
