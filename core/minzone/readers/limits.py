"""Limits on what a file may ask for. A reader checks them before it allocates or unpacks."""

import os
from typing import BinaryIO

from minzone.errors import OptionError, ReadError

_DEFAULTS = {"MINZONE_MAX_POINTS": 250_000_000, "MINZONE_MAX_BYTES": 32_000_000_000}
_ALWAYS_ALLOWED, _MOST_GROWTH = 50_000_000, 200
_CHUNK_BYTES = 1 << 20
_SECONDS, _SECONDS_A_MEGABYTE = 30, 20


def check_points(count: int) -> None:
    """Refuse more points than MINZONE_MAX_POINTS."""
    _check(count, "points", "MINZONE_MAX_POINTS")


def check_bytes(count: int) -> None:
    """Refuse content that is larger, once unpacked, than MINZONE_MAX_BYTES."""
    _check(count, "bytes", "MINZONE_MAX_BYTES")


def check_unpacked(count: int, packed: int) -> None:
    """Refuse content that unpacks to far more than measurements ever do, unless a limit was set by hand."""
    check_bytes(count)
    if count > max(_ALWAYS_ALLOWED, _MOST_GROWTH * packed) and not _DEFAULTS.keys() & os.environ.keys():
        raise ReadError(
            f"{packed:,} bytes unpack to more than {count:,}, by repeating themselves; "
            "if that is meant, set the environment variable MINZONE_MAX_BYTES to allow it"
        )


def is_time_set_by_hand() -> bool:
    return bool(os.environ.get("MINZONE_MAX_SECONDS"))


def seconds_for(size: int) -> float:
    """How long a native library may take over a file of `size` bytes, unless MINZONE_MAX_SECONDS says."""
    return _setting("MINZONE_MAX_SECONDS", _SECONDS + _SECONDS_A_MEGABYTE * (size // 1_000_000))


def read_stream(stream: BinaryIO) -> bytes:
    """All of a stream whose length is not known beforehand."""
    content = bytearray()
    while chunk := stream.read(_CHUNK_BYTES):
        content += chunk
        check_bytes(len(content))
    return bytes(content)


def _setting(variable: str, default: int) -> int:
    setting = os.environ.get(variable) or default
    try:
        return int(float(setting))
    except (ValueError, OverflowError):
        raise OptionError(f"{variable} must be a number, not {setting!r}") from None


def _check(count: int, things: str, variable: str) -> None:
    limit = _setting(variable, _DEFAULTS[variable])
    if count > limit:
        raise ReadError(
            f"{count:,} {things} are more than the limit of {limit:,}; "
            f"set the environment variable {variable} to raise it"
        )
