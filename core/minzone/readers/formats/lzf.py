"""LZF, the compression in PCD. python-lzf is some 70 times quicker, but a plain install lacks it."""

from importlib import import_module

from minzone.errors import ReadError

_LONGEST_LITERAL = 32
_LONG_COPY = 7
_MOST_GROWTH = 88  # three bytes can stand for 264


def unpack(packed: bytes, size: int) -> bytes | bytearray:
    try:
        decompress = import_module("lzf").decompress
    except ImportError:
        return unpack_by_hand(packed, size)
    if size > _MOST_GROWTH * len(packed):  # the library would allocate it all first
        raise _damaged()
    try:
        content: bytes | None = decompress(bytes(packed), size) if size else b""
    except ValueError:
        raise _damaged() from None
    if content is None or len(content) != size:
        raise _damaged()
    return content


def unpack_by_hand(packed: bytes, size: int) -> bytearray:
    """The `size` bytes that `packed` stands for: a run of literal bytes, or a copy of earlier ones, in turn.

    >>> bytes(unpack_by_hand(b"\\x01ab\\x60\\x01", 7))
    b'abababa'
    """
    content, position = bytearray(), 0
    try:
        while position < len(packed) and len(content) < size:
            control = packed[position]
            position += 1
            if control < _LONGEST_LITERAL:
                content += packed[position : position + control + 1]
                position += control + 1
                continue
            length = control >> 5
            if length == _LONG_COPY:
                length += packed[position]
                position += 1
            content += _copy(content, ((control & 31) << 8 | packed[position]) + 1, length + 2)
            position += 1
    except IndexError:
        raise _damaged() from None
    if position != len(packed) or len(content) != size:
        raise _damaged()
    return content


def _copy(content: bytearray, distance: int, length: int) -> bytearray:
    """A copy that is longer than its distance runs into itself, and so repeats."""
    start = len(content) - distance
    if start < 0:
        raise _damaged()
    piece = content[start : start + length]
    return piece if length <= distance else (piece * (length // distance + 1))[:length]


def _damaged() -> ReadError:
    return ReadError("the compressed points are damaged")
