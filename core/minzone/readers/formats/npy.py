"""NumPy's NPY. The file is never unpickled, so nothing in it can run."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import NORMAL_NAMES, expecting_damage
from minzone.readers.precision import binary_resolution
from minzone.readers.tables import ArrayTable, Table


def read_npy(path: Path) -> Part | Table:
    """The points in an array. Columns other than exactly three need the care that a table gets."""
    with expecting_damage("an NPY array of numbers"):
        mapped = np.lib.format.open_memmap(path, mode="r")  # type: ignore[no-untyped-call, unused-ignore]
    if mapped.offset + mapped.nbytes != path.stat().st_size:
        raise ReadError("the file holds more than its header declares: several arrays, or damage")
    with expecting_damage("an NPY array of numbers"):  # a map ends the process if the file is rewritten
        array: NDArray[Any] = np.load(path, allow_pickle=False)
    if array.dtype.names:
        return _from_records(array)
    _check_numbers(array.dtype)
    if array.ndim == 3 and array.shape[1] == 1:  # as OpenCV gives a contour
        array = array[:, 0]
    if array.ndim in (2, 3) and array.shape[-1] == 3:
        limits.check_points(array.size // 3)
        points = np.asarray(array, dtype=np.float64).reshape(-1, 3)
        return Part(points, resolution=binary_resolution(array.dtype, points))
    if array.ndim != 2 or array.shape[1] < 2 or len(array) < min(array.shape[1], 4):
        raise ReadError(
            f"the array has the shape {array.shape}; it needs a row for each point, "
            "as in (n, 3), or the shape (height, width, 3), or to be a grid of heights"
        )
    limits.check_points(len(array))
    return ArrayTable(array)


def _from_records(records: NDArray[Any]) -> Part:
    limits.check_points(records.size)
    fields = {name.lower(): records[name] for name in records.dtype.names or ()}
    if not fields.keys() >= {"x", "y"}:
        raise ReadError(f"the array has the fields {', '.join(fields)}, but needs x, y and z")
    axes = [fields[name] for name in "xyz" if name in fields]
    if len(axes) < min(len(fields), 3):
        raise ReadError(f"the array has the fields {', '.join(fields)}, of which none is named z")
    points = _vectors(axes)
    normals = next((names for names in NORMAL_NAMES if fields.keys() >= set(names)), None)
    return Part(
        points,
        normals=_vectors([fields[name] for name in normals]) if normals else None,
        resolution=max(binary_resolution(axis.dtype, points) for axis in axes),
    )


def _vectors(fields: list[NDArray[Any]]) -> NDArray[np.float64]:
    vectors = np.zeros((fields[0].size, 3))
    for column, field in enumerate(fields):
        _check_numbers(field.dtype)
        vectors[:, column] = field.ravel()
    return vectors


def _check_numbers(stored_as: np.dtype[Any]) -> None:
    if stored_as.kind not in "fiu":
        raise ReadError(f"the array holds {stored_as.name}, not real numbers")
