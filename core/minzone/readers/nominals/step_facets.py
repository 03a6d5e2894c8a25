"""The facets of each STEP face.

Open CASCADE does not say which record a facet came from, but it keeps colours. So it is given a file of the
bodies alone, each once and unplaced, in which every face has a colour that spells its index.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.readers.checks import check_corners
from minzone.readers.formats.gltf import Gltf
from minzone.readers.formats.step import Fineness, tessellate, too_few_faces
from minzone.readers.nominals.part21 import Records
from minzone.readers.nominals.step_assembly import Body

_LEVELS = 64  # of each colour channel: far enough apart to survive the conversion to linear RGB
_FINENESS = Fineness(deflection=4e-3, angle=0.4)


@dataclass(frozen=True, eq=False)
class Facets:
    """(n, 3) `points`, the surface's (n, 3) `normals` there, and (m, 3) `triangles`."""

    points: Floats
    normals: Floats
    triangles: Indices


def facets_of(records: Records, bodies: Sequence[Body], faces: Sequence[int], scale: float) -> list[Facets]:
    """For each of the records `faces`, in its body's coordinates. `scale` is a metre in the part's units."""
    if len(faces) > _LEVELS**3:
        raise ReadError(f"its {len(faces):,} faces are more than the limit of {_LEVELS**3:,}")
    roots = [record.number for body in bodies for record in (body.record, body.context)]
    gltf = tessellate(records.excerpt(roots, _Wrapping(records, bodies, faces).statements), _FINENESS)
    pieces = defaultdict(list)
    for primitive in _primitives(gltf):
        pieces[_index(gltf, primitive)].append(primitive)
    if (meshed := len(pieces.keys() & range(len(faces)))) < len(faces):
        raise too_few_faces(meshed, len(faces))
    if len(pieces) > len(faces):
        raise ReadError("some facets belong to none of its faces; export a mesh from the CAD program")
    return [_joined(gltf, pieces[index], scale) for index in range(len(faces))]


class _Wrapping:
    """The records that make a product of the bodies of each context, and that colour the faces."""

    def __init__(self, records: Records, bodies: Sequence[Body], faces: Sequence[int]) -> None:
        self.statements: list[str] = []
        self._last = records.last_number
        items = defaultdict(list)
        for body in bodies:
            own = f"#{body.record.number}"
            item = own if body.is_solid else self._add(f"SHELL_BASED_SURFACE_MODEL('',({own}))")
            items[body.context.number].append(item)
        for context, listed in items.items():
            self._product(self._add(f"SHAPE_REPRESENTATION('',({','.join(listed)}),#{context})"))
        styles = ",".join(self._style(face, index) for index, face in enumerate(faces))
        context = bodies[0].context.number
        self._add(f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({styles}),#{context})")

    def _add(self, entity: str) -> str:
        self._last += 1
        self.statements.append(f"#{self._last}={entity}")
        return f"#{self._last}"

    def _product(self, representation: str) -> None:
        application = self._add("APPLICATION_CONTEXT('')")
        context = self._add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        product = self._add(f"PRODUCT('part','part','',({context}))")
        version = self._add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = self._add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        definition = self._add(f"PRODUCT_DEFINITION('','',{version},{stage})")
        shape = self._add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self._add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")

    def _style(self, face: int, index: int) -> str:
        channels = ",".join(f"{(index // _LEVELS**place % _LEVELS + 0.5) / _LEVELS:f}" for place in range(3))
        style = self._add(f"COLOUR_RGB('',{channels})")
        for wrapper in (
            "FILL_AREA_STYLE_COLOUR('',{})",
            "FILL_AREA_STYLE('',({}))",
            "SURFACE_STYLE_FILL_AREA({})",
            "SURFACE_SIDE_STYLE('',({}))",
            "SURFACE_STYLE_USAGE(.BOTH.,{})",
            "PRESENTATION_STYLE_ASSIGNMENT(({}))",
        ):
            style = self._add(wrapper.format(style))
        return self._add(f"STYLED_ITEM('',({style}),#{face})")


def _primitives(gltf: Gltf) -> Iterator[dict[str, Any]]:
    for mesh in gltf.document.get("meshes", []):
        yield from mesh["primitives"]


def _index(gltf: Gltf, primitive: dict[str, Any]) -> int:
    """What a primitive's colour spells, or -1. STEP's colours are sRGB, and glTF's are linear."""
    material = gltf.item("materials", primitive["material"]) if "material" in primitive else {}
    if not (colour := material.get("pbrMetallicRoughness", {}).get("baseColorFactor")):
        return -1
    srgb = (12.92 * each if each <= 0.0031308 else 1.055 * each ** (1 / 2.4) - 0.055 for each in colour[:3])
    return sum(int(each * _LEVELS) * int(_LEVELS**place) for place, each in enumerate(srgb))


def _joined(gltf: Gltf, primitives: list[dict[str, Any]], scale: float) -> Facets:
    """Open CASCADE may cut a face in pieces as it mends it."""
    points, normals, triangles, count = [], [], [], 0
    for primitive in primitives:
        points.append(gltf.array(primitive["attributes"]["POSITION"], 3))
        normals.append(gltf.array(primitive["attributes"]["NORMAL"], 3))
        corners = gltf.array(primitive["indices"], 1).reshape(-1, 3).astype(np.intp)
        check_corners(corners, len(points[-1]))
        triangles.append(corners + count)
        count += len(points[-1])
    return Facets(
        np.concatenate(points, dtype=np.float64) * scale,
        np.concatenate(normals, dtype=np.float64),
        np.concatenate(triangles),
    )
