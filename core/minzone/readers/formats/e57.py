"""E57, through the libE57Format that pye57 wraps.

pye57's own `read_scan` gives neither normals nor the number of invalid points, allocates whatever the header
promises, and takes the parts of a pose by their order and not by their names.
"""

import io
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.model.extras import require
from minzone.model.part import Part
from minzone.readers import isolation, limits
from minzone.readers.checks import check_count
from minzone.readers.containers import unpack_at, walk_xml
from minzone.readers.precision import binary_resolution
from minzone.readers.scenes import joined, placed, pose

_HEADER = "<8s8xQQQ"  # signature, length of the file, offset and length of the XML
_PAGE_BYTES, _CHECKSUM_BYTES = 1024, 4
_POINTS_AT_ONCE = 1 << 18
_COORDINATES = {
    "cartesian": ("cartesianX", "cartesianY", "cartesianZ"),
    "spherical": ("sphericalRange", "sphericalAzimuth", "sphericalElevation"),
}
_NORMALS = ("nor:normalX", "nor:normalY", "nor:normalZ")


def read_e57(path: Path) -> Part:
    """All the scans in an E57 file, each in its pose, in metres."""
    return isolation.read_apart(_read, path, "E57")


def _library() -> ModuleType:
    return require("pye57.libe57", "formats", "reading E57")


def _read(path: Path) -> Part:
    walk_xml(io.BytesIO(_xml_section(path)), _refuse_schema)
    with closing(_library().ImageFile(str(path), "r")) as image:
        scans = image.root()["data3D"]
        filled = [scans[index] for index in range(len(scans)) if scans[index]["points"].childCount()]
        limits.check_points(sum(scan["points"].childCount() for scan in filled))
        parts = [placed(_scan(image, scan["points"]), _pose(scan)) for scan in filled]
    return replace(joined(parts), units="m")


def _xml_section(path: Path) -> bytes:
    """The XML, to be checked before the library's parser, which opens the files that it refers to."""
    with path.open("rb") as stream:
        signature, size, offset, length = unpack_at(stream, 0, _HEADER)
        if signature != b"ASTM-E57":
            raise ReadError("this is not an E57 file: it does not begin with 'ASTM-E57'")
        check_count(size, path.stat().st_size, "bytes")
        first_page, start = divmod(min(offset, size), _PAGE_BYTES)
        stream.seek(first_page * _PAGE_BYTES)
        content = bytearray()
        while len(content) < start + length and (page := stream.read(_PAGE_BYTES)):
            content += page[:-_CHECKSUM_BYTES]
    return bytes(content[start : start + length])


def _refuse_schema(name: str, attributes: dict[str, str]) -> None:
    if any(attribute.lower().endswith("schemalocation") for attribute in attributes):
        raise ReadError("its XML refers to a schema in another file, which is not allowed")


def _scan(image: Any, records: Any) -> Part:
    """One scan in its own frame, with NaN for the points that it marks as invalid."""
    prototype = _library().StructureNode(records.prototype())
    fields = {prototype.get(index).elementName() for index in range(prototype.childCount())}
    system = next((system for system, names in _COORDINATES.items() if fields.issuperset(names)), None)
    if system is None:
        raise ReadError("a scan has neither Cartesian nor spherical coordinates")
    axes, state = _COORDINATES[system], f"{system}InvalidState"
    columns = _columns(image, records, [name for name in (*axes, *_NORMALS, state) if name in fields])
    points = np.column_stack([columns[name] for name in axes])
    if state in columns:
        points[columns[state] != 0] = np.nan
    steps = [_step(prototype[name], values) for name, values in zip(axes, points.T, strict=True)]
    if system == "spherical":
        reach = float(np.nanmax(points[:, 0], initial=0.0))
        points, steps = _from_spherical(*points.T), [steps[0], reach * max(steps[1:])]
    normals = np.column_stack([columns[name] for name in _NORMALS]) if fields.issuperset(_NORMALS) else None
    return Part(points, normals=normals, resolution=max(steps))


def _columns(image: Any, records: Any, names: Sequence[str]) -> dict[str, Floats]:
    library = _library()
    chunk, buffers = np.empty((len(names), _POINTS_AT_ONCE)), library.VectorSourceDestBuffer()
    for name, row in zip(names, chunk, strict=True):
        buffers.append(
            library.SourceDestBuffer(image, name, row, len(row), doConversion=True, doScaling=True)
        )
    chunks = []
    with closing(records.reader(buffers)) as reader:
        while count := reader.read():
            chunks.append(chunk[:, :count].copy())
    check_count(records.childCount(), sum(each.shape[1] for each in chunks), "points")
    return dict(zip(names, np.concatenate(chunks, axis=1), strict=True))


def _step(field: Any, values: Floats) -> float:
    library = _library()
    if isinstance(field, library.ScaledIntegerNode):
        return abs(float(field.scale()))
    if isinstance(field, library.FloatNode):
        return binary_resolution(np.dtype("f4" if field.precision() == library.E57_SINGLE else "f8"), values)
    return 1.0


def _from_spherical(distance: Floats, azimuth: Floats, elevation: Floats) -> Floats:
    level = distance * np.cos(elevation)
    return np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), distance * np.sin(elevation)])


def _pose(scan: Any) -> Floats:
    def values(member: str, names: str) -> list[float] | None:
        is_given = scan.isDefined("pose") and scan["pose"].isDefined(member)
        return [scan["pose"][member][name].value() for name in names] if is_given else None

    return pose(values("rotation", "wxyz") or [1, 0, 0, 0], values("translation", "xyz") or [0, 0, 0])
