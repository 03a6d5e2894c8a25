import pytest

from minzone.reading import read


@pytest.fixture
def read_table(tmp_path):
    """Save text or bytes as a table, and read it."""

    def save_and_read(content, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return save_and_read
