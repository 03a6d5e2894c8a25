"""Finding what installed packages add to minzone, through their entry points."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any


@cache
def installed(group: str) -> Mapping[str, EntryPoint]:
    """The entry points of a group by name. None of them is imported."""
    return {entry.name: entry for entry in entry_points(group=group)}


def load(group: str, name: str) -> Any | None:
    """Import and return what is registered under `name`, or None if nothing is."""
    entry = installed(group).get(name)
    return None if entry is None else entry.load()
