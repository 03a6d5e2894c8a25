"""Writing a file whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from minzone.errors import MinzoneError, WriteError
from minzone.readers import read

_OWN_MARKS = (b"annotated by minzone", b"source,check,characteristic", b"inner contacts")


def check_outputs(paths: Iterable[str | os.PathLike[str]], inputs: Iterable[str | None]) -> None:
    """Refuse, before any work, paths that cannot or must not be written."""
    sources = [Path(name) for name in inputs if name]
    protected, kinds = set(map(_identity, sources)) - {None}, set(map(_kind, sources))
    seen = set()
    for target in map(Path, paths):
        if target.is_dir():
            raise WriteError(f"{target}: this is a folder, not a file")
        if not target.parent.is_dir():
            raise WriteError(f"{target}: the folder {target.parent} does not exist")
        if _identity(target) in protected:
            raise WriteError(f"{target}: this is an input, which is never replaced; choose another name")
        if _is_a_measurement(target, kinds):
            raise WriteError(f"{target}: this holds points like the inputs beside it, and is not replaced")
        if (place := str(target.resolve()).casefold()) in seen:
            raise WriteError(f"{target}: two outputs would be written to this one file")
        seen.add(place)


def _kind(path: Path) -> tuple[Path, str]:
    return path.absolute().parent, path.suffix.lower()


def _is_a_measurement(path: Path, kinds: set[tuple[Path, str]]) -> bool:
    """After a slip such as `--csv *.csv`, the first of the scans stands where the output's name should."""
    if _kind(path) not in kinds or not path.is_file():
        return False
    with suppress(MinzoneError, OSError), path.open("rb") as stream:
        head = stream.read(1000)
        return not any(mark in head for mark in _OWN_MARKS) and len(read(path).points) > 0
    return False


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for every name and link of one file; None if there is no such file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream to a hidden file beside `path`, which takes its place only if all goes well."""
    target = Path(os.path.realpath(path))  # a symbolic link is written through, and stays
    draft = target.with_name(f".minzone-{uuid.uuid4().hex}.part")
    try:
        is_device = Path(path).exists() and not Path(path).is_file()
        with Path(path).open("wb") if is_device else draft.open("xb") as stream:
            yield stream
        if not is_device:
            draft.replace(target)
    except OSError as error:
        raise WriteError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> None:
    with writing(path) as stream:
        stream.write(text.encode(encoding, errors="backslashreplace"))  # a file's name may not be Unicode
