"""Results as plain data, which is what `--json` prints."""

from collections.abc import Iterable, Mapping
from dataclasses import Field, fields, is_dataclass
from math import inf
from typing import Any, TypeAlias

import numpy as np

from minzone.fit import Fit
from minzone.geometry.sampling import spread_indices

Record: TypeAlias = dict[str, Any]

FORMAT = 1
_MOST_CONTACTS = 1000  # on a perfect shape every point is one
_LEADING_KEYS = ("source", "check", "characteristic", "criterion", "units")


def published(declared: Iterable[Field[Any]]) -> list[str]:
    """The names of the fields that are keys of the JSON, with the long ones last."""
    shown = [field for field in declared if field.metadata.get("json", True)]
    return [
        field.name
        for field in sorted(shown, key=lambda field: (field.name not in _LEADING_KEYS, not field.repr))
    ]


def record(result: Any) -> Record:
    return {name: plain(getattr(result, name)) for name in published(fields(result))}


def plain(value: Any) -> Any:
    """The value in JSON's own types."""
    if isinstance(value, Fit):
        contacts = {
            name: indices[spread_indices(len(indices), _MOST_CONTACTS)].tolist()
            for name, indices in (
                ("inner_contacts", value.inner_contacts),
                ("outer_contacts", value.outer_contacts),
            )
        }
        keys = {"form": value.form, "diameter": value.diameter} | record(value) | contacts
        return {name: None if item == inf else item for name, item in keys.items()}  # a plane's radii
    if is_dataclass(value):
        return record(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
