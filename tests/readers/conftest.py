from functools import partial

import pytest

from minzone.readers import isolation, read
from minzone.readers.checks import expecting_damage


@pytest.fixture
def read_as(tmp_path):
    """Save text or bytes under a suffix, and read the file."""

    def save_and_read(suffix, content, **options):
        path = tmp_path / f"part.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return save_and_read


@pytest.fixture
def read_table(read_as):
    return partial(read_as, "txt")


@pytest.fixture
def in_process(monkeypatch):
    """Spare a test the start of a new process for each file that a native library reads."""

    def read_here(reader, path, kind, alarm=None):
        with expecting_damage(kind):
            return reader(path)

    monkeypatch.setattr(isolation, "read_apart", read_here)
