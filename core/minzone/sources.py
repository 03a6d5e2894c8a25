"""Whatever the user passes as a source, as the points that an inspection works on."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from minzone import plugins
from minzone.arrays import Floats, Indices
from minzone.errors import OptionError, ReadError
from minzone.fit.checks import as_points, largest_coordinate
from minzone.mesh import merge_vertices
from minzone.options import Options
from minzone.part import Part
from minzone.reading import read

HOSTS = "minzone.hosts"


@dataclass(frozen=True, eq=False)
class Subject:
    """The points of a part that count: the finite ones, and a mesh's repeated vertices once.

    Attributes:
        part: as the source gave it.
        points, faces, normals: what counts.
        origins: for each of `points`, its index in the part; None if they are the same.
        copies: for each point of the part, its index in `points` or -1; None if they are the same.
    """

    part: Part
    points: Floats
    faces: Indices | None
    normals: Floats | None
    origins: Indices | None = None
    copies: Indices | None = None

    @property
    def invalid_points(self) -> int:
        return self.part.invalid_points + (0 if self.copies is None else int((self.copies < 0).sum()))

    def in_source(self, indices: Indices) -> Indices:
        return indices if self.origins is None else self.origins[indices]

    def spread(self, indices: Indices, values: Floats) -> Floats:
        """A value for every point of the part, given those of some of `points`; NaN for the rest."""
        spread = np.full(len(self.points) + 1, np.nan)
        spread[indices] = values
        return spread[:-1] if self.copies is None else spread[self.copies]


def load(source: Any, options: Options) -> Subject:
    """The subject for a path, a `Part`, a host's object or an array."""
    if isinstance(source, str | os.PathLike):
        nominal = options.nominal_diameter if options.polar else None
        part = read(
            source,
            units=options.units,
            columns=options.columns,
            polar=options.polar,
            nominal_diameter=nominal,
        )
        return _subject(part)
    if options.columns or options.polar:
        raise OptionError("--columns and --polar apply only to files")
    part = as_part(source)
    if part.units and options.units and part.units != options.units:
        raise ReadError(f"the part says that its units are {part.units}, but --units says {options.units}")
    return _subject(replace(part, units=part.units or options.units))


def as_part(source: Any) -> Part:
    """A part whose points line up with those of an object in memory, and are its own copy."""
    if isinstance(source, Part):
        return replace(source, points=_in_space(source.points))
    for kind in type(source).__mro__:
        if adapter := plugins.load(HOSTS, kind.__module__.partition(".")[0]):
            adapted: Part = adapter(source)
            return replace(adapted, points=_in_space(adapted.points))
    if not hasattr(source, "__len__"):
        raise ReadError(
            f"cannot inspect a {type(source).__name__}: "
            "pass an array, a path, a Part, or a trimesh or Open3D object"
        )
    array = as_points(source, (2, 3))
    largest = largest_coordinate(array) if len(array) else 0.0
    is_coarse = array.dtype.kind == "f" and array.dtype.itemsize < 8
    return Part(
        _in_space(array), resolution=float(np.spacing(array.dtype.type(largest))) if is_coarse else 0.0
    )


def _in_space(points: Any) -> Floats:
    array = as_points(points, (2, 3))
    spatial = np.zeros((len(array), 3))
    spatial[:, : array.shape[1]] = array
    return spatial


def _subject(part: Part) -> Subject:
    points, faces = part.points, part.faces if part.faces is not None and len(part.faces) else None
    origins = copies = None
    if not np.isfinite(points).all():
        origins = np.flatnonzero(np.isfinite(points).all(axis=1))
        copies = np.full(len(points), -1)
        copies[origins] = np.arange(len(origins))
        points = points[origins]
    if faces is not None and len(points):
        # A vertex that a mesh repeats for each of its faces would weigh more in a least-squares fit.
        first, inverse = merge_vertices(points)
        if len(first) < len(points):
            origins = first if origins is None else origins[first]
            copies = inverse if copies is None else np.where(copies < 0, -1, inverse[copies])
            points = points[first]
    if origins is None or copies is None:
        return Subject(part, points, faces, part.normals)
    if faces is not None:
        faces = copies[faces]
        faces = faces[(faces >= 0).all(axis=1)]
    return Subject(
        part, points, faces, None if part.normals is None else part.normals[origins], origins, copies
    )
