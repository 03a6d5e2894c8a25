import io
import struct

import laspy
import lazrs
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from minzone import ReadError
from tests.readers.writers import las, patched

TWO_CHUNKS = np.random.default_rng(0).integers(0, 1000, (50_010, 3)) / 8
FEW = TWO_CHUNKS[:20]
ROOM_AT = 441  # how many points a chunk has room for, in a file with no other record


def layout(content):
    """The header, the compressor's settings, and where each chunk starts and the last ends."""
    header = laspy.LasHeader.read_from(stream := io.BytesIO(content))
    settings = lazrs.LazVlr(header.vlrs.get("LasZipVlr")[0].record_data)
    stream.seek(header.offset_to_point_data)
    lengths = [length for _, length in lazrs.read_chunk_table(stream, settings)]
    return header, settings, np.cumsum([header.offset_to_point_data + 8, *lengths])


@pytest.mark.parametrize("point_format", range(11))
def test_sound_files_of_every_point_format_are_read(read_as, in_process, point_format):
    content = las(TWO_CHUNKS, compressed=True, point_format=point_format, extra_bytes=2)
    assert_array_equal(read_as("laz", content).points, TWO_CHUNKS)


@pytest.mark.parametrize("point_format", [3, 6])
@pytest.mark.parametrize("cuts", [[7], [1, 19], [7, 7], [7, 20]], ids=str)
def test_chunks_of_any_size_are_read(read_as, in_process, point_format, cuts):
    content = las(FEW, compressed=True, point_format=point_format)
    stream = io.BytesIO(patched(content, ROOM_AT, "<I", 2**32 - 1))  # says that the sizes vary, as in COPC
    header = laspy.LasHeader.read_from(stream)
    stream.seek(header.offset_to_point_data)
    stream.truncate()
    compressor = lazrs.LasZipCompressor(stream, lazrs.LazVlr(header.vlrs.get("LasZipVlr")[0].record_data))
    compressor.compress_chunks(
        [chunk.tobytes() for chunk in np.split(laspy.read(content).points.array, cuts)]
    )
    compressor.done()
    assert_array_equal(read_as("laz", stream.getvalue()).points, FEW)


def test_a_table_whose_place_is_stated_last_is_found(read_as, in_process):
    content = las(FEW, compressed=True)
    at = layout(content)[0].offset_to_point_data
    streamed = content[:at] + struct.pack("<q", -1) + content[at + 8 :] + content[at : at + 8]
    assert_array_equal(read_as("laz", streamed).points, FEW)


@pytest.mark.parametrize(("point_format", "layers"), [(6, 11), (7, 12), (8, 13), (9, 12), (10, 14)])
def test_a_layer_that_claims_gigabytes_is_refused(read_as, in_process, point_format, layers):
    content = las(TWO_CHUNKS, compressed=True, point_format=point_format, extra_bytes=2)
    header, _, starts = layout(content)
    for start in starts[:-1]:
        for layer in range(layers):
            position = start + header.point_format.size + 4 + 4 * layer
            with pytest.raises(ReadError, match="chunk claims more bytes"):
                read_as("laz", patched(content, position, "<I", 2**32 - 1))


def test_a_chunk_longer_than_the_file_is_refused(read_as, in_process):
    content = las(FEW, compressed=True, point_format=3)
    _, settings, starts = layout(content)
    lazrs.write_chunk_table(table := io.BytesIO(), [(len(FEW), 2**30)], settings)
    with pytest.raises(ReadError, match="chunk claims more bytes"):
        read_as("laz", content[: starts[-1]] + table.getvalue())


def test_chunks_with_too_little_room_are_refused(read_as, in_process):
    with pytest.raises(ReadError, match="more points than the compressed chunks hold"):
        read_as("laz", patched(las(FEW, compressed=True), ROOM_AT, "<I", len(FEW) - 1))


def test_room_for_billions_of_points_is_not_allocated(read_as):
    content = patched(las(FEW, compressed=True), ROOM_AT, "<I", 2**32 - 2)
    assert layout(content)[1].chunk_size() == 2**32 - 2
    assert_array_equal(read_as("laz", content).points, FEW)
