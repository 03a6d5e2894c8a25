"""Writing a file whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from minzone.errors import WriteError


def check_output(path: str | os.PathLike[str], inputs: Iterable[str | None]) -> None:
    """Refuse, before any work, a path that cannot or must not be written."""
    target = Path(path)
    if target.is_dir():
        raise WriteError(f"{target}: this is a folder, not a file")
    if not target.parent.is_dir():
        raise WriteError(f"{target}: the folder {target.parent} does not exist")
    if target.exists() and any(name and Path(name).exists() and target.samefile(name) for name in inputs):
        raise WriteError(f"{target}: this is an input, which is never replaced; choose another name")


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream to a hidden file beside `path`, which takes its place only if all goes well."""
    target = Path(path)
    draft = target.with_name(f".minzone-{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
        draft.replace(target)
    except OSError as error:
        raise WriteError(f"{target}: cannot write: {error.strerror or error}") from error
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> None:
    with writing(path) as stream:
        stream.write(text.encode(encoding, errors="backslashreplace"))  # a file's name may not be Unicode
