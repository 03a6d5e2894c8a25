"""STEP, cut into facets by Open CASCADE through cascadio, which hands them over as GLB in metres."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.model.extras import require
from minzone.model.part import Part
from minzone.model.units import convert
from minzone.readers import isolation
from minzone.readers.formats import step_text
from minzone.readers.formats.glb import TRIANGLES, scene_part
from minzone.readers.formats.gltf import Gltf
from minzone.readers.scenes import placed

COMPLAINT = r"ERR Step[^*\n]*"  # Open CASCADE prints this, and goes on with zeros for what it cannot read


@dataclass(frozen=True)
class Fineness:
    """How far facets may stray from their surface."""

    deflection: float = 1e-3  # of the size of an edge or a face
    angle: float = 0.2  # radians


def read_step(path: Path) -> Part:
    """The surfaces in a STEP file as a mesh. Its `resolution` is how far the facets stray from them."""
    return isolation.read_apart(_read, path, "STEP", alarm=COMPLAINT)


def _read(path: Path) -> Part:
    data = path.read_bytes()
    outline = step_text.outline(data)
    gltf = tessellate(step_text.with_plain_header(data), Fineness())
    primitives = [each for mesh in gltf.document.get("meshes", []) for each in mesh["primitives"]]
    if len(primitives) < max(outline.face_count, 1):
        raise too_few_faces(len(primitives), outline.face_count)
    # Without a unit, Open CASCADE takes the numbers for millimetres, so this gives them back as written.
    scale = convert(1.0, "m", outline.unit or "mm")
    part = scene_part(gltf)
    largest = part.resolution
    for primitive in primitives:
        faces = gltf.array(primitive["indices"], 1).reshape(-1, 3)
        points, normals = (gltf.array(primitive["attributes"][name], 3) for name in ("POSITION", "NORMAL"))
        largest = max(largest, sag(points[faces], normals[faces]))
    part = replace(part, resolution=largest)
    return replace(placed(part, np.diag([scale, scale, scale, 1.0])), units=outline.unit)


def tessellate(data: bytes, fineness: Fineness) -> Gltf:
    """The faces, each as a primitive, without the loose curves and points."""
    glb = _cascadio().load(
        data,
        tol_linear=fineness.deflection,
        tol_angular=fineness.angle,
        tol_relative=True,
        merge_primitives=False,
    )
    gltf = Gltf.parse(glb) if glb else Gltf({}, memoryview(b""))
    for mesh in gltf.document.get("meshes", []):
        mesh["primitives"] = [each for each in mesh["primitives"] if each.get("mode", TRIANGLES) == TRIANGLES]
    return gltf


def too_few_faces(meshed: int, face_count: int) -> ReadError:
    return ReadError(
        f"only {meshed:,} of its {face_count:,} faces could be cut into facets; "
        "export a mesh from the CAD program"
    )


def sag(corners: Floats, normals: Floats) -> float:
    """The largest gap between an edge of (m, 3, 3) facets and their surface, from its normals at the corners.

    A chord of length c on a circle of radius r has a sag of c² / 8r, and its normals differ by c / r.
    """
    chords, turns = (each - np.roll(each, 1, axis=1) for each in (corners, normals))
    return float(np.abs(np.einsum("mcd,mcd->mc", chords, turns)).max()) / 8


def _cascadio() -> ModuleType:
    """It imports trimesh, and so SciPy, if it can. That takes longer than reading most files."""
    if "trimesh" in sys.modules:
        return require("cascadio", "formats", "reading STEP")
    sys.modules["trimesh"] = None  # type: ignore[assignment]  # Python's own way to make an import fail
    try:
        return require("cascadio", "formats", "reading STEP")
    finally:
        del sys.modules["trimesh"]
