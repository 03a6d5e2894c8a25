"""Binary headers, zip archives and XML, which several formats are made of."""

import os
import struct
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from minzone.errors import ReadError
from minzone.readers import limits


def unpack_at(stream: IO[bytes], offset: int, layout: str) -> tuple[Any, ...]:
    """The values at `offset`, in a `struct` layout."""
    length = struct.calcsize(layout)
    if not 0 <= offset <= stream.seek(0, os.SEEK_END) - length:
        raise ReadError("the file is cut short or damaged")
    stream.seek(offset)
    return struct.unpack(layout, stream.read(length))


def open_zip(path: Path) -> ZipFile:
    """An archive within the limits. `zipfile` never unpacks more of a member than it declares."""
    try:
        archive = ZipFile(path)
    except BadZipFile:
        raise ReadError(
            "the file is not a whole zip archive; it is cut short, damaged or encrypted"
        ) from None
    try:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    except ReadError:
        archive.close()
        raise
    return archive


def walk_xml(
    stream: IO[bytes],
    visit: Callable[[str, dict[str, str]], None],
    declare: Callable[[str | None, str], None] | None = None,
) -> None:
    """Call `visit` with the name and attributes of each element. A name is "namespace name" if it has one.

    `declare` is told each namespace, after its prefix.
    """
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.StartNamespaceDeclHandler = visit, declare
    parser.StartDoctypeDeclHandler = _refuse_document_type
    try:
        parser.ParseFile(stream)
    except expat.ExpatError as error:
        raise ReadError(f"its XML is damaged: {error}") from None


def _refuse_document_type(*_: object) -> None:
    raise ReadError("its XML has a DOCTYPE, which could refer to other files and is not allowed")
