import pytest

from minzone.reading import read


@pytest.fixture
def read_as(tmp_path):
    """Save text or bytes under a suffix, and read the file."""

    def save_and_read(suffix, content, **options):
        path = tmp_path / f"part.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return save_and_read
