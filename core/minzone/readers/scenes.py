"""Parts that a file places by transforms, perhaps many times over, as one part."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import Generic, TypeVar

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import check_corners

Key = TypeVar("Key", bound=Hashable)

_BYTES_OF_A_ROW = 24  # a point or a face
_UNIT_QUATERNION_TOLERANCE = 0.01


@dataclass(frozen=True)
class Node(Generic[Key]):
    """Geometry of its own, and other nodes, each with the 4 × 4 matrix that places it in this one."""

    parts: Sequence[Part] = ()
    children: Sequence[tuple[Key, Floats]] = ()


def flatten(root: Key, node_at: Callable[[Key], Node[Key]]) -> Part:
    """Every instance below `root`, depth first. `node_at` is called once for each node that is used."""
    nodes = _children_first(root, node_at)
    _check_size(nodes)
    flat: dict[Key, Part] = {}
    for key, node in nodes.items():
        flat[key] = joined([*node.parts, *(placed(flat[child], matrix) for child, matrix in node.children)])
    return flat[root]


def placed(part: Part, matrix: Floats) -> Part:
    """`part` after an affine transform, with its faces and normals still pointing out of the material."""
    if len(part.points) == 0 or np.array_equal(matrix, np.eye(4)):
        return part
    linear, shift = matrix[:3, :3], matrix[:3, 3]
    if not np.isfinite(matrix).all() or matrix[3].tolist() != [0, 0, 0, 1] or np.linalg.det(linear) == 0:
        raise ReadError("a transform is damaged, or squashes its geometry flat")
    is_mirrored = np.linalg.det(linear) < 0
    return replace(
        part,
        points=part.points @ linear.T + shift,
        faces=part.faces[:, ::-1] if is_mirrored and part.faces is not None else part.faces,
        normals=None if part.normals is None else part.normals @ np.linalg.inv(linear),
        resolution=part.resolution * float(np.linalg.norm(linear, 2)),
    )


def joined(parts: Sequence[Part]) -> Part:
    """The geometry of `parts`, one after another. It has normals only if they all do."""
    faces, count = [], 0
    for part in parts:
        if part.faces is not None:
            check_corners(part.faces, len(part.points))  # once joined, a stray corner would find a vertex
            faces.append(part.faces + count)
        count += len(part.points)
    parts = [part for part in parts if len(part.points)]
    if len(parts) <= 1:
        return parts[0] if parts else Part(np.empty((0, 3)))
    normals = [part.normals for part in parts if part.normals is not None]
    return Part(
        np.concatenate([part.points for part in parts]),
        faces=np.concatenate(faces) if faces else None,
        normals=np.concatenate(normals) if len(normals) == len(parts) else None,
        resolution=max(part.resolution for part in parts),
    )


def pose(quaternion: Sequence[float], translation: Sequence[float]) -> Floats:
    """The 4 × 4 matrix that turns by a unit quaternion (w, x, y, z) and then shifts."""
    length = np.linalg.norm(quaternion)
    if not abs(length - 1) <= _UNIT_QUATERNION_TOLERANCE:
        raise ReadError(f"a rotation is damaged: its quaternion has the length {length:g}, not 1")
    w, x, y, z = np.divide(quaternion, length)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * (w * cross + cross @ cross)
    matrix[:3, 3] = np.reshape(translation, 3)
    return matrix


def _children_first(root: Key, node_at: Callable[[Key], Node[Key]]) -> dict[Key, Node[Key]]:
    nodes: dict[Key, Node[Key]] = {}
    waiting = [root]
    while waiting:
        key = waiting.pop()
        if key not in nodes:
            nodes[key] = node_at(key)
            waiting += (child for child, _ in nodes[key].children)
    sorter = TopologicalSorter({key: [child for child, _ in node.children] for key, node in nodes.items()})
    try:
        return {key: nodes[key] for key in sorter.static_order()}
    except CycleError:
        raise ReadError("the scene contains itself") from None


def _check_size(nodes: dict[Key, Node[Key]]) -> None:
    """Instances of instances multiply, so a small file can hold more than any memory."""
    points: dict[Key, int] = {}
    faces: dict[Key, int] = {}
    rows = stored = 0
    for key, node in nodes.items():
        points[key] = sum(len(part.points) for part in node.parts)
        faces[key] = sum(len(part.faces) for part in node.parts if part.faces is not None)
        stored += points[key] + faces[key] + len(node.children)
        for child, _ in node.children:
            points[key] += points[child]
            faces[key] += faces[child]
        rows += points[key] + faces[key]
        limits.check_points(points[key])
    limits.check_unpacked(rows * _BYTES_OF_A_ROW, stored * _BYTES_OF_A_ROW)
