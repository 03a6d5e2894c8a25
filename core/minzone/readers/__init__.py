"""Files in, a Part out: exactly, or with an error that says why not."""

from minzone.readers.dispatch import read

__all__ = ["read"]
