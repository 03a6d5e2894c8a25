"""LAS and LAZ, through laspy, which trusts the header and returns what is left of a truncated file."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.model.extras import require
from minzone.model.part import Part
from minzone.readers import isolation, limits
from minzone.readers.checks import check_count
from minzone.readers.containers import unpack_at
from minzone.readers.formats.las_units import declared_unit
from minzone.readers.formats.laz_chunks import safe_decoder

_RECORD_HEADER_BYTES, _EXTENDED_RECORD_HEADER_BYTES = 54, 60
_BYTES_AT_ONCE = 1 << 25


def read_las(path: Path) -> Part:
    """The point cloud in a LAS or LAZ file. Points flagged as withheld are invalid."""
    return isolation.read_apart(_read, path, "LAS")


def _read(path: Path) -> Part:
    laspy = require("laspy", "formats", "reading LAS and LAZ")
    size = path.stat().st_size
    with path.open("rb") as stream:
        _check_start(stream, size)
        stream.seek(0)
        header = laspy.LasHeader.read_from(stream)
        _check_extended_records(stream, header, size)
        _check_points(header, size)
        decoder = safe_decoder(stream, header, size) if header.are_points_compressed else None
    with laspy.open(path, laz_backend=decoder) as reader:
        chunks = reader.chunk_iterator(_BYTES_AT_ONCE // header.point_format.size)
        points = np.concatenate([_coordinates(chunk) for chunk in chunks])
        units = declared_unit([*reader.header.vlrs, *(reader.header.evlrs or ())])
    check_count(header.point_count, len(points), "points")
    if header.are_points_compressed:
        _check_extent(points, header)
    return Part(points, units=units, resolution=float(np.abs(header.scales).max()))


def _check_start(stream: BinaryIO, size: int) -> None:
    signature, offset, records = unpack_at(stream, 0, "<4s92xII")  # the records lie in front of the offset
    if signature != b"LASF":
        raise ReadError("this is not a LAS file: it does not begin with 'LASF'")
    if not records * _RECORD_HEADER_BYTES < offset <= size:
        raise ReadError("the header is cut short or damaged")


def _check_extended_records(stream: BinaryIO, header: Any, size: int) -> None:
    end = header.start_of_first_evlr
    for _ in range(header.number_of_evlrs):
        end += _EXTENDED_RECORD_HEADER_BYTES + unpack_at(stream, end, "<20xQ")[0]
        if end > size:
            raise ReadError("the records after the points are cut short or damaged")


def _check_points(header: Any, size: int) -> None:
    if header.point_count == 0:
        raise ReadError("the file holds no points")
    if not (np.isfinite([header.scales, header.offsets]).all() and header.scales.all()):
        raise ReadError("the scale or offset in the header is damaged")
    limits.check_points(header.point_count)
    limits.check_bytes(header.point_count * header.point_format.size)
    if header.are_points_compressed:
        return
    later_sections = (header.start_of_first_evlr, header.start_of_waveform_data_packet_record)
    end = min([size, *(start for start in later_sections if start > header.offset_to_point_data)])
    check_count(header.point_count, (end - header.offset_to_point_data) // header.point_format.size, "points")


def _coordinates(chunk: Any) -> Floats:
    points = np.column_stack([chunk.x, chunk.y, chunk.z])
    points[np.asarray(chunk.withheld, dtype=bool)] = np.nan
    return points


def _check_extent(points: Floats, header: Any) -> None:
    """LAZ has no checksum, and damage unpacks as plausible numbers. The stated extent gives most away."""
    step = np.abs(header.scales)
    is_stated = header.mins.any() or header.maxs.any()
    if is_stated and ((points < header.mins - step) | (points > header.maxs + step)).any():
        raise ReadError("points lie outside the extent that the header states, so one of them is damaged")
