"""The one door for files: pick the reader, check what it returns, and name the file in every error."""

import gzip
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from stat import S_ISREG
from tempfile import TemporaryDirectory

import numpy as np

from minzone.errors import MinzoneError, MissingExtraError, OptionError, ReadError
from minzone.model import plugins
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import checked, expecting_damage
from minzone.readers.options import ReadOptions
from minzone.readers.signatures import check_content
from minzone.readers.tables import Table, TextTable, table_to_part

READERS = "minzone.readers"
STANDARD_INPUT = "-"


def read(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    columns: str | Sequence[int | str] | None = None,
    polar: bool = False,
    nominal_diameter: float | str | None = None,
    pitch: float | str | Sequence[float | str] | None = None,
) -> Part:
    """Read the points, and the faces if any, of a mesh, a point cloud or a table.

    Args:
        path: the file. Its suffix picks the reader; any other suffix is read as a text table, and so
            is "-", standard input.
        units: what the file's numbers are, where it does not say. Nothing is converted.
        columns: which two or three columns of a table hold the coordinates, by number (from 1) or by
            name, as a sequence or as one comma-separated string.
        polar: the table holds angle in degrees and radius.
        nominal_diameter: with `polar`, the second column is the radial deviation from this size.
        pitch: the table is a grid of heights, this far apart; or two lengths, between columns and rows.

    Raises:
        ReadError: the file is missing, damaged, ambiguous or too large.
        OptionError: an argument makes no sense, alone or for this file.
        MissingExtraError: the format needs a library that is not installed.
    """
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected the path of a file, not {type(path).__name__}")
    name = os.fspath(path)
    options = ReadOptions.parse(units, columns, polar, nominal_diameter, pitch)
    # Damaged numbers overflow or are NaN. They end in an error, which a warning would only clutter.
    with (
        unchanged(name),
        _naming("standard input" if name == STANDARD_INPUT else name),
        np.errstate(all="ignore"),
    ):
        part = checked(_as_part(_load(name), options))
        return replace(part, name=name, units=options.agree_on_units(part.units))


@contextmanager
def unchanged(path: str | os.PathLike[str], is_the_same: Callable[[], bool] = lambda: True) -> Iterator[None]:
    """Refuse a file that is written to meanwhile. That is then the cause of any damage, too."""

    def state() -> object:
        with suppress(OSError, ValueError):
            status = Path(path).stat()
            return S_ISREG(status.st_mode) and (status.st_ino, status.st_size, status.st_mtime_ns)
        return None

    before = state()
    try:
        yield
    finally:
        if before and not (state() == before and is_the_same()):
            raise ReadError(
                f"{os.fspath(path)}: the file changed while it was read; is it still being written?"
            )


def _load(name: str) -> Part | Table:
    if name == STANDARD_INPUT:
        return TextTable(limits.read_stream(sys.stdin.buffer))
    path = Path(name)
    if path.is_fifo():
        with path.open("rb") as stream:
            return TextTable(limits.read_stream(stream))
    _check_file(path)
    suffix = path.suffix.lower().removeprefix(".")
    if suffix == "gz":
        return _load_gzipped(path)
    reader = plugins.load(READERS, suffix)
    check_content(path, suffix, has_reader=reader is not None)
    content: Part | Table = reader(path) if reader else TextTable(path.read_bytes())
    return content


def _load_gzipped(path: Path) -> Part | Table:
    """As the file that it holds, whose name is its own without the last suffix."""
    if path.stem.lower().endswith(".gz"):
        raise ReadError("the file is compressed twice; unpack it")
    with TemporaryDirectory(prefix="minzone-", ignore_cleanup_errors=True) as folder:
        inner = Path(folder, "part" + Path(path.stem).suffix)
        with expecting_damage("gzip"), gzip.open(path) as packed, inner.open("wb") as unpacked:
            while chunk := packed.read(1 << 20):
                unpacked.write(chunk)
                limits.check_unpacked(unpacked.tell(), path.stat().st_size)
        return _load(str(inner))


def _check_file(path: Path) -> None:
    size = path.stat().st_size
    if not path.is_file():
        raise ReadError("this is a folder, not a file" if path.is_dir() else "this is not an ordinary file")
    if size == 0:
        raise ReadError("the file is empty")
    limits.check_bytes(size)


def _as_part(content: Part | Table, options: ReadOptions) -> Part:
    if isinstance(content, Table):
        return table_to_part(content, options)
    if options.columns or options.polar or options.pitch:
        raise OptionError("--columns and --polar apply only to tables, and --pitch only to grids of heights")
    return content


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Turn every failure into one of minzone's errors, with the file's name in front."""
    try:
        yield
    except (OptionError, MissingExtraError) as error:
        raise type(error)(f"{name}: {error}") from None
    except MinzoneError as error:
        raise ReadError(f"{name}: {error}") from None
    except OSError as error:
        raise ReadError(f"{name}: {error.strerror or error}") from error
    except MemoryError as error:
        raise ReadError(f"{name}: there is not enough memory to read it") from error
    except Exception as error:
        raise ReadError(f"{name}: the reader failed with {type(error).__name__}: {error}") from error
