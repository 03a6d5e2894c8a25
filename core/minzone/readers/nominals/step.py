"""A STEP file as a nominal. The faces come from its records, and only their facets from Open CASCADE."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from minzone.errors import ReadError, naming
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import oriented
from minzone.model.nominal import Face, Nominal
from minzone.model.primitives import Cylinder
from minzone.model.units import convert
from minzone.readers import isolation, limits, scenes
from minzone.readers.dispatch import unchanged
from minzone.readers.formats.step import COMPLAINT
from minzone.readers.formats.step_text import outline
from minzone.readers.nominals.part21 import Records
from minzone.readers.nominals.step_assembly import Body, read_assembly
from minzone.readers.nominals.step_body import body_nominal, reader_note
from minzone.readers.nominals.step_facets import facets_of
from minzone.readers.nominals.step_geometry import Surface, surface_of

_BYTES_OF_A_TRIANGLE, _BYTES_OF_A_FACE = 120, 600


def read_step_nominal(path: Path) -> Nominal:
    """The solids of a STEP file, or its shells if it has none, where its assembly places them.

    Units and coordinates are those that `minzone.read` gives. Each instance of a body has its own faces.

    Raises:
        ReadError: the file is missing, damaged or too large, refers to others, or holds no exact faces.
        MissingExtraError: cascadio is not installed.
    """
    with unchanged(path), naming(str(path)):
        try:
            limits.check_bytes(path.stat().st_size)
            if not path.is_file():
                raise ReadError("this is not an ordinary file")
            nominal = isolation.read_apart(_read, path, "STEP", alarm=COMPLAINT)
        except OSError as error:
            raise ReadError(error.strerror or str(error)) from error
        except MemoryError as error:
            raise ReadError("there is not enough memory to read it") from error
    return replace(nominal, part=replace(nominal.part, name=str(path)))


def read_surfaces(records: Records, bodies: Sequence[Body]) -> list[dict[int, Surface]]:
    """For each body, the surfaces of its faces by their records' numbers."""
    records.closure(body.record.number for body in bodies)  # refuses cycles before they are followed
    found: list[dict[int, Surface]] = []
    seen: set[int] = set()
    for body in bodies:
        found.append({})
        for face, is_reversed in body.faces():
            if face.number in seen:
                raise face.damaged("it is listed twice in the bodies' shells")
            seen.add(face.number)
            surface = surface_of(face, body.scale)
            found[-1][face.number] = replace(surface, same_sense=surface.same_sense != is_reversed)
    return found


def _read(path: Path) -> Nominal:
    data = path.read_bytes()
    unit, records = outline(data).unit, Records(data)
    assembly = read_assembly(records, unit or "mm")
    bodies = list(dict.fromkeys(body for body, _ in assembly.instances))
    surfaces = read_surfaces(records, bodies)
    faces = [number for each in surfaces for number in each]
    facets = dict(zip(faces, facets_of(records, bodies, faces, convert(1.0, "m", unit or "mm")), strict=True))
    nominals = {
        body: body_nominal(own, [facets[number] for number in own], body.scale, body.is_solid)
        for body, own in zip(bodies, surfaces, strict=True)
    }
    sizes = {
        body: len(each.labels) * _BYTES_OF_A_TRIANGLE + len(each.faces) * _BYTES_OF_A_FACE
        for body, each in nominals.items()
    }
    limits.check_points(sum(len(nominals[body].part.points) for body, _ in assembly.instances))
    limits.check_unpacked(sum(sizes[body] for body, _ in assembly.instances), sum(sizes.values()))
    whole = _assembled([(nominals[body], matrix) for body, matrix in assembly.instances])
    notices = [notice for each in nominals.values() for notice in each.notices]
    if assembly.left_out:
        note = f"{assembly.left_out} of the nominal's bodies are left out: they are not solid, or in no part"
        notices.append(reader_note(note))
    return replace(whole, part=replace(whole.part, units=unit), notices=tuple(notices))


def _assembled(instances: Sequence[tuple[Nominal, Floats]]) -> Nominal:
    labels, normals, faces = [], [], list[Face]()
    for body, (nominal, matrix) in enumerate(instances):
        assert nominal.corner_normals is not None
        labels.append(nominal.labels + len(faces))
        normals.append(nominal.corner_normals @ matrix[:3, :3].T)
        faces += (_moved(face, matrix, body) for face in nominal.faces)
    part = scenes.joined([scenes.placed(nominal.part, matrix) for nominal, matrix in instances])
    return Nominal(part, np.concatenate(labels), tuple(faces), np.concatenate(normals))


def _moved(face: Face, matrix: Floats, body: int) -> Face:
    if primitive := face.primitive:
        center, axis = matrix[:3, :3] @ primitive.center + matrix[:3, 3], matrix[:3, :3] @ primitive.axis
        primitive = replace(
            primitive, center=center, axis=oriented(axis) if isinstance(primitive, Cylinder) else axis
        )
    return replace(face, primitive=primitive, body=body)
