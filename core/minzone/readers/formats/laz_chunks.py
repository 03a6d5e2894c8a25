"""The sizes that a LAZ file claims for its chunks. lazrs allocates that much, up to gigabytes, unchecked."""

from typing import Any, BinaryIO

from minzone.errors import ReadError
from minzone.model.extras import require
from minzone.readers.containers import unpack_at

_TABLE_OFFSET_BYTES = 8
# By point format: how many layers a chunk has, besides one for each extra byte. Older formats have none.
_LAYERS = {6: 9, 7: 10, 8: 11, 9: 10, 10: 12}


def safe_decoder(stream: BinaryIO, header: Any, size: int) -> Any:
    """The laspy backend for a file of `size` bytes, unless its chunks claim more than it holds."""
    chunks = _chunk_table(stream, header, size)
    if sum(count for count, _ in chunks) < header.point_count:
        raise ReadError("the header promises more points than the compressed chunks hold, so one is damaged")
    start = header.offset_to_point_data + _TABLE_OFFSET_BYTES
    for _, length in chunks:
        if length > size - start or (length and _layered_length(stream, header, start) > length):
            raise ReadError("a compressed chunk claims more bytes than it holds, so it is damaged")
        start += length
    # A chunk may have room for any number of points, and the parallel decoder allocates all of it.
    backends = require("laspy", "formats", "reading LAZ").LazBackend
    has_spare_room = any(count > header.point_count for count, _ in chunks)
    return backends.Lazrs if has_spare_room else backends.LazrsParallel


def _chunk_table(stream: BinaryIO, header: Any, size: int) -> list[tuple[int, int]]:
    """For each chunk, the points that it has room for, and its bytes."""
    lazrs = require("lazrs", "formats", "reading LAZ")
    (offset,) = unpack_at(stream, header.offset_to_point_data, "<q")
    if offset == -1:  # a writer that cannot seek puts it last
        (offset,) = unpack_at(stream, size - _TABLE_OFFSET_BYTES, "<q")
    version, chunks = unpack_at(stream, offset, "<II")
    if version != 0 or chunks > header.point_count + 1:  # lazrs allocates for as many as are claimed
        raise ReadError("the table of compressed chunks is damaged")
    settings = lazrs.LazVlr(header.vlrs[header.vlrs.index("LasZipVlr")].record_data)
    stream.seek(header.offset_to_point_data)
    return list(lazrs.read_chunk_table(stream, settings))


def _layered_length(stream: BinaryIO, header: Any, start: int) -> int:
    """The bytes in all layers of a chunk. It opens with one plain point, a count, and their lengths."""
    points = header.point_format
    if points.id not in _LAYERS:
        return 0
    return sum(unpack_at(stream, start + points.size, f"<4x{_LAYERS[points.id] + points.num_extra_bytes}I"))
