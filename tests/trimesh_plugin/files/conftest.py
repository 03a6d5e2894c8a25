from tests.reading.conftest import in_process, read_as

__all__ = ["in_process", "read_as"]
