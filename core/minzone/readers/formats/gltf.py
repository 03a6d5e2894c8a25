"""The container of glTF: a JSON document, and the arrays that it describes."""

import io
import json
import struct
from base64 import b64decode
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.readers import limits
from minzone.readers.checks import check_count
from minzone.readers.containers import unpack_at
from minzone.readers.text import quoted

_HEADER = "<4sII"  # signature, version, length of the file
_CHUNK_HEADER = struct.Struct("<I4s")  # length, kind
_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_TYPES = {1: "SCALAR", 3: "VEC3"}
_FLOAT64_BYTES = 8


@dataclass
class Gltf:
    """`unpacked_bytes` counts what was handed out, since any number of arrays can share the same bytes."""

    document: dict[str, Any]
    buffer: memoryview
    folder: Path | None = None  # of a text file, whose buffers may lie beside it
    unpacked_bytes: int = 0
    _loaded: dict[int, memoryview] = field(default_factory=dict)

    @classmethod
    def parse(cls, data: bytes) -> "Gltf":
        signature, version, size = unpack_at(io.BytesIO(data), 0, _HEADER)
        if (signature, version) != (b"glTF", 2):
            raise ReadError("this is not a GLB file of version 2")
        check_count(size, len(data), "bytes")
        chunks, rest = {}, memoryview(data)[struct.calcsize(_HEADER) :]
        while rest:
            length, kind = _CHUNK_HEADER.unpack_from(rest)
            chunks[kind], rest = rest[_CHUNK_HEADER.size :][:length], rest[_CHUNK_HEADER.size :][length:]
            check_count(length, len(chunks[kind]), "bytes in a chunk")
        return cls(json.loads(bytes(chunks[b"JSON"])), chunks.get(b"BIN\0", rest))

    def item(self, collection: str, index: int) -> dict[str, Any]:
        """An entry of "nodes", "meshes" and so on."""
        items: list[dict[str, Any]] = self.document.get(collection, [])
        if not 0 <= index < len(items):
            raise ReadError(f"the file refers to {collection}[{index}], which it does not hold")
        return items[index]

    def array(self, index: int, width: int) -> NDArray[Any]:
        """The (count, width) values of an accessor, in their stored type."""
        accessor = self.item("accessors", index)
        if accessor["type"] != _TYPES[width] or "bufferView" not in accessor:
            raise ReadError(f"accessor {index} does not hold the {_TYPES[width]} data that a mesh needs")
        values = self._stored(accessor, accessor["componentType"], accessor["count"], width)
        if sparse := accessor.get("sparse"):
            rows = self._stored(sparse["indices"], sparse["indices"]["componentType"], sparse["count"], 1)
            values = values.copy()
            values[rows[:, 0]] = self._stored(sparse["values"], accessor["componentType"], len(rows), width)
        return values

    def _buffer(self, index: int) -> memoryview:
        uri = self.item("buffers", index).get("uri")
        if uri is None and index == 0:
            return self.buffer
        if uri is None or self.folder is None:
            raise ReadError(
                "its geometry lies behind a URI, which is not followed; export a self-contained GLB"
            )
        if index not in self._loaded:
            self._loaded[index] = memoryview(_content(uri, self.folder))
        return self._loaded[index]

    def _stored(self, place: dict[str, Any], component: int, count: int, width: int) -> NDArray[Any]:
        view = self.item("bufferViews", place["bufferView"])
        stored_as = np.dtype(_COMPONENTS[component])
        row_bytes = width * stored_as.itemsize
        start, offset = view.get("byteOffset", 0), place.get("byteOffset", 0)
        stride = view.get("byteStride") or row_bytes
        content = self._buffer(view["buffer"])[start : start + view["byteLength"]]
        end = offset + (count - 1) * stride + row_bytes
        if min(start, offset, count, stride - row_bytes) < 0 or end > len(content):
            raise ReadError("an accessor reaches outside its buffer; the file is damaged")
        self.unpacked_bytes += count * width * _FLOAT64_BYTES
        limits.check_bytes(self.unpacked_bytes)
        return np.ndarray((count, width), stored_as, content, offset, (stride, stored_as.itemsize))


def _content(uri: str, folder: Path) -> bytes:
    """Embedded, or an ordinary file in the same folder. Nothing else is opened."""
    if uri.startswith("data:"):
        return b64decode(uri.partition(";base64,")[2], validate=True)
    name = unquote(uri).removeprefix("./")
    if set(name) & set("/\\:\0") or (folder / name).resolve().parent != folder.resolve():
        raise ReadError(f"its buffer {quoted(uri)} is not in its own folder, so that URI is not followed")
    if not (folder / name).is_file():
        raise ReadError(f"its buffer {quoted(name)} is missing; keep it beside the file")
    limits.check_bytes((folder / name).stat().st_size)
    return (folder / name).read_bytes()
