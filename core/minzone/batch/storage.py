"""Outcomes as bytes, for the journal and the spool. Only this same minzone ever reads them back."""

import io
import pickle
from dataclasses import is_dataclass
from typing import Any

from minzone.model.results import Outcome

_OF_NUMPY = {"dtype", "ndarray", "scalar", "_reconstruct", "_frombuffer"}


class _DataOnly(pickle.Unpickler):
    """A journal may be shared, so it can name the model's classes and arrays, but nothing that runs."""

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] == "numpy" and name in _OF_NUMPY:
            return super().find_class(module, name)
        if module.startswith("minzone.model.") and name.isidentifier():
            found = super().find_class(module, name)
            if (
                isinstance(found, type)
                and found.__module__ == module
                and (is_dataclass(found) or issubclass(found, tuple))
            ):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of a result")


def packed(outcomes: list[Outcome]) -> bytes:
    return pickle.dumps(outcomes, pickle.HIGHEST_PROTOCOL)


def unpacked(data: bytes) -> list[Outcome]:
    outcomes = _DataOnly(io.BytesIO(data)).load()
    if not isinstance(outcomes, list) or not all(isinstance(one, Outcome) for one in outcomes):
        raise pickle.UnpicklingError("this is not a list of results")
    return outcomes
