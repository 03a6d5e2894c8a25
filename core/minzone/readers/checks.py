"""What holds for every Part that `read` returns, whichever reader made it, and checks that readers share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from minzone.errors import MinzoneError, ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.model.part import Part
from minzone.readers import limits

NORMAL_NAMES = (("nx", "ny", "nz"), ("normal_x", "normal_y", "normal_z"))
_LONGEST_DETAIL = 150


def checked(part: Part) -> Part:
    """`part` in the standard array types, without its NaN points, and with normals of unit length."""
    points = np.ascontiguousarray(part.points, dtype=np.float64)
    if points.ndim != 2 or points.shape[1] != 3:
        raise ReadError(f"the reader returned points of shape {points.shape}, not (n, 3)")
    limits.check_points(len(points))
    part = replace(part, points=points, faces=_checked_faces(part.faces, len(points)))
    if not np.isfinite(points).all():
        part = _without_invalid_points(part)
    if len(part.points) == 0:
        raise ReadError("the file holds no valid points")
    return replace(part, normals=_unit_normals(part.normals))


def check_corners(corners: Indices, vertex_count: int) -> None:
    """Refuse faces that refer to vertices that do not exist."""
    if corners.size and (corners.min() < 0 or corners.max() >= vertex_count):
        raise ReadError(f"a face refers to a vertex that is not among the file's {vertex_count:,}")


def check_count(promised: int, held: int, things: str) -> None:
    """Refuse a file that holds more or less than its header says."""
    if promised != held:
        raise ReadError(
            f"the header promises {promised:,} {things}, but the file holds {held:,}; "
            "it is cut short or damaged"
        )


@contextmanager
def expecting_damage(kind: str) -> Iterator[None]:
    """Blame the file for whatever a library raises, and for a document that lacks what it must hold."""
    try:
        yield
    except (MinzoneError, MemoryError, PermissionError):
        raise
    except Exception as error:
        detail = f"{type(error).__name__}: {error}".splitlines()[0][:_LONGEST_DETAIL]
        raise ReadError(f"the file is damaged or not {kind} ({detail})") from error


def _checked_faces(faces: Indices | None, vertex_count: int) -> Indices | None:
    if faces is None or len(faces) == 0:
        return None
    faces = np.ascontiguousarray(faces, dtype=np.intp)
    if faces.ndim != 2 or faces.shape[1] != 3:
        raise ReadError(f"the reader returned faces of shape {faces.shape}, not (m, 3)")
    check_corners(faces, vertex_count)
    return faces


def _without_invalid_points(part: Part) -> Part:
    """NaN is how scanners mark a point as not measured. Infinity is damage."""
    valid = np.asarray(~np.isnan(part.points).any(axis=1))
    if np.isinf(part.points[valid]).any():
        raise ReadError("a point has an infinite coordinate")
    if part.faces is not None and not valid[part.faces].all():
        raise ReadError("a face uses a vertex whose coordinates are NaN")
    return replace(
        part,
        points=part.points[valid],
        faces=None if part.faces is None else (np.cumsum(valid, dtype=np.intp) - 1)[part.faces],
        normals=None if part.normals is None else part.normals[valid],
        invalid_points=part.invalid_points + int(np.count_nonzero(~valid)),
    )


def _unit_normals(normals: Floats | None) -> Floats | None:
    """None unless every point has a direction: writers fill in zeros or NaN where they have none."""
    if normals is None:
        return None
    normals = np.ascontiguousarray(normals, dtype=np.float64)
    lengths = np.sqrt(np.einsum("ij,ij->i", normals, normals))[:, None]
    return normals / lengths if (np.isfinite(lengths) & (lengths > 0)).all() else None
