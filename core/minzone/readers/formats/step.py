"""STEP, cut into facets by Open CASCADE through cascadio, which hands them over as GLB in metres."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.model.extras import require
from minzone.model.part import Part
from minzone.model.units import convert
from minzone.readers import isolation
from minzone.readers.formats import step_text
from minzone.readers.formats.glb import TRIANGLES, scene_part
from minzone.readers.formats.gltf import Gltf
from minzone.readers.scenes import placed

_DEFLECTION = 1e-3  # of the size of an edge or a face
_ANGLE = 0.2  # radians
_COMPLAINT = r"ERR Step[^*\n]*"  # Open CASCADE prints this, and goes on with zeros for what it cannot read


def read_step(path: Path) -> Part:
    """The surfaces in a STEP file as a mesh. Its `resolution` is how far the facets stray from them."""
    return isolation.read_apart(_read, path, "STEP", alarm=_COMPLAINT)


def _read(path: Path) -> Part:
    data = path.read_bytes()
    outline = step_text.outline(data)
    gltf = _tessellate(data, outline.face_count)
    # Without a unit, Open CASCADE takes the numbers for millimetres, so this gives them back as written.
    scale = convert(1.0, "m", outline.unit or "mm")
    part = scene_part(gltf)
    part = replace(part, resolution=max(part.resolution, _sag(gltf)))
    return replace(placed(part, np.diag([scale, scale, scale, 1.0])), units=outline.unit)


def _tessellate(data: bytes, face_count: int) -> Gltf:
    """The faces, each as a primitive, without the loose curves and points."""
    cascadio = require("cascadio", "formats", "reading STEP")
    glb = cascadio.load(
        data, tol_linear=_DEFLECTION, tol_angular=_ANGLE, tol_relative=True, merge_primitives=False
    )
    gltf = Gltf.parse(glb) if glb else Gltf({}, memoryview(b""))
    meshes = gltf.document.get("meshes", [])
    for mesh in meshes:
        mesh["primitives"] = [each for each in mesh["primitives"] if each.get("mode", TRIANGLES) == TRIANGLES]
    meshed = sum(len(mesh["primitives"]) for mesh in meshes)
    if meshed < max(face_count, 1):
        raise ReadError(
            f"only {meshed:,} of its {face_count:,} faces could be cut into facets; "
            "export a mesh from the CAD program"
        )
    return gltf


def _sag(gltf: Gltf) -> float:
    """The largest gap between an edge of a facet and its surface, from the true normals at the edge's ends.

    A chord of length c on a circle of radius r has a sag of c² / 8r, and its normals differ by c / r.
    """
    largest = 0.0
    for primitive in (each for mesh in gltf.document["meshes"] for each in mesh["primitives"]):
        faces = gltf.array(primitive["indices"], 1).reshape(-1, 3)
        points, normals = (gltf.array(primitive["attributes"][name], 3) for name in ("POSITION", "NORMAL"))
        chords, turns = (each[faces] - each[np.roll(faces, 1, axis=1)] for each in (points, normals))
        largest = max(largest, float(np.abs((chords * turns).sum(axis=2)).max()) / 8)
    return largest
