"""Whatever the user passes as a source, as the points that an inspection works on."""

import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from minzone.errors import OptionError, ReadError
from minzone.fit.checks import as_points, extremes
from minzone.geometry.arrays import Floats, Indices, Mask, finite_rows
from minzone.geometry.mesh import fair_sample, merge_vertices
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model import plugins
from minzone.model.options import Options
from minzone.model.part import Part
from minzone.readers import read
from minzone.readers.dispatch import STANDARD_INPUT, unchanged
from minzone.readers.height_maps import height_map
from minzone.readers.placeholders import placeholders
from minzone.readers.precision import binary_resolution

HOSTS = "minzone.hosts"


@dataclass(frozen=True, eq=False)
class Scan:
    """The points of a part that count: those that are readings, and a mesh's repeated vertices once.

    Attributes:
        part: as the source gave it.
        points, faces, normals: what counts.
        invalid_points: how many the source marks as not measured, by a flag, NaN or a placeholder.
        origins: for each of `points`, its index in the part; None if they are the same.
        copies: for each point of the part, its index in `points` or -1; None if they are the same.
        sha256: of the file that the part was read from.
        whole, rows: the scan that these are `some` of, and which.
    """

    part: Part
    points: Floats
    faces: Indices | None
    normals: Floats | None
    invalid_points: int
    origins: Indices | None = None
    copies: Indices | None = None
    sha256: str | None = None
    whole: "Scan | None" = None
    rows: Indices | None = None

    @cached_property
    def largest(self) -> float:
        """Of the coordinates' sizes; not finite if one of them is not."""
        return float(np.maximum(self.points.max(initial=0.0), -self.points.min(initial=0.0)))

    @cached_property
    def sample(self) -> Floats:
        """Some thousands of `points`, whatever their order; of a few, all."""
        return (
            self.points
            if len(self.points) <= 4 * SAMPLE_SIZE
            else self.points[fair_sample(self.points, 4 * SAMPLE_SIZE)]
        )

    def with_units(self, units: str | None) -> "Scan":
        """With the units that the user names, which must not contradict the part's own."""
        if units and self.part.units and units != self.part.units:
            name = self.part.name or "the part"
            raise ReadError(f"{name} says that its units are {self.part.units}, but --units says {units}")
        return self if self.part.units or not units else replace(self, part=replace(self.part, units=units))

    def masked(self, mask: Any) -> "Scan":
        """Only the source's points that a boolean mask, or a list of indices, chooses."""
        count = len(self.part.points)
        if len(mask) == count > 2 and np.isin(mask, (0, 1)).all():
            mask = mask.astype(bool)  # as indices, ones and zeros would choose two points
        if mask.dtype == bool and len(mask) != count:
            raise OptionError(f"the mask has {len(mask):,} values, but the source has {count:,} points")
        if mask.dtype != bool and len(mask) and not -count <= mask.min() <= mask.max() < count:
            raise OptionError(f"the mask has an index that is not among the source's {count:,} points")
        chosen = np.flatnonzero(mask) if mask.dtype == bool else mask.astype(np.intp)
        keep = np.zeros(len(self.points) + 1, dtype=bool)
        keep[chosen % max(count, 1) if self.copies is None else self.copies[chosen]] = True
        return self.only(keep[:-1])

    def only(self, keep: Mask) -> "Scan":
        """Only some of `points`, and the faces among them."""
        kept = np.flatnonzero(keep)
        numbers = np.append(np.where(keep, np.cumsum(keep) - 1, -1), -1)
        faces = None if self.faces is None else numbers[self.faces[keep[self.faces].all(axis=1)]]
        return self._renumbered(kept, numbers, faces)

    def merged(self) -> "Scan":
        """With each vertex once: one that a mesh repeats for each of its faces would weigh more in a fit."""
        first, inverse = merge_vertices(self.points)
        if len(first) == len(self.points):
            return self
        return self._renumbered(
            first, np.append(inverse, -1), None if self.faces is None else inverse[self.faces]
        )

    def _renumbered(self, kept: Indices, numbers: Indices, faces: Indices | None) -> "Scan":
        """`numbers` has the new index of each point, and a last -1 for those that were already left out."""
        return replace(
            self,
            points=self.points[kept],
            faces=faces if faces is not None and len(faces) else None,
            normals=None if self.normals is None else self.normals[kept],
            origins=self.in_source(kept),
            copies=numbers[:-1] if self.copies is None else numbers[self.copies],
        )

    def some(self, rows: Indices, points: Floats) -> "Scan":
        """These rows alone, at other places. The rest, perhaps millions, cost no time."""
        normals = None if self.normals is None else self.normals[rows]
        return replace(
            self,
            points=points,
            faces=None,
            normals=normals,
            origins=self.in_source(rows),
            copies=None,
            whole=self,
            rows=rows,
        )

    def copies_of(self, indices: Indices) -> Indices:
        """The part's points that are these ones, a mesh's repeats among them."""
        if self.whole is not None and self.rows is not None:
            return self.whole.copies_of(self.rows[indices])
        return (
            indices
            if self.copies is None or not len(indices)
            else np.flatnonzero(np.isin(self.copies, indices))
        )

    def in_the_part(self, pieces: Iterable[tuple[Indices, Floats]]) -> tuple[Indices | None, Floats]:
        """Some of `points` and their values, as the part's points and theirs. None is all, in order."""
        given = list(pieces)
        rows, values = given[0] if len(given) == 1 else map(np.concatenate, zip(*given, strict=True))
        if self.whole is not None and self.rows is not None:
            return self.whole.in_the_part([(self.rows[rows], values)])
        if self.copies is None:
            return None if len(rows) == len(self.points) and (rows[1:] > rows[:-1]).all() else rows, values
        spread = np.full(len(self.points) + 1, np.nan)
        spread[rows] = values
        used = np.flatnonzero(~np.isnan(spread[self.copies]))
        return used, spread[self.copies[used]]

    def in_source(self, indices: Indices) -> Indices:
        return indices if self.origins is None else self.origins[indices]


def load(source: Any, options: Options) -> Scan:
    """The subject for a path, a `Part`, a host's object or an array."""
    if not isinstance(source, str | os.PathLike):
        if options.columns or options.polar:
            raise OptionError("--columns and --polar apply only to files")
        if options.pitch is not None:
            heights = as_points(source, None)
            source = height_map(heights, options.pitch, options.units, resolution=0.0)
        return _scan(as_part(source)).with_units(options.units)
    nominal = options.nominal_diameter if options.polar else None
    before = file_hash(source)
    with unchanged(source, lambda: file_hash(source) == before):
        part = read(
            source,
            units=options.units,
            columns=options.columns,
            polar=options.polar,
            nominal_diameter=nominal,
            pitch=options.pitch,
        )
    return replace(_scan(part), sha256=before)


def file_hash(path: str | os.PathLike[str]) -> str | None:
    """SHA-256, or None for what cannot be read again, such as a pipe."""
    if os.fspath(path) != STANDARD_INPUT and Path(path).is_file():
        with suppress(OSError), Path(path).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def as_part(source: Any) -> Part:
    """A part whose points line up with those of an object in memory, and are its own copy."""
    part = source if isinstance(source, Part) else _adapted(source)
    points = _in_space(part.points)
    faces = None if part.faces is None else np.array(part.faces, dtype=np.intp).reshape(-1, 3)
    if faces is not None and len(faces) and not 0 <= faces.min() <= faces.max() < len(points):
        raise ReadError(f"a face refers to a vertex that is not among the {len(points):,}")
    faces = faces if faces is not None and len(faces) else None
    normals = None if part.normals is None else _in_space(part.normals)
    if normals is not None and len(normals) != len(points):
        raise ReadError(f"there are {len(normals):,} normals for {len(points):,} points")
    return replace(
        part, points=points, faces=faces, normals=normals, resolution=part.resolution or _resolution(points)
    )


def _adapted(source: Any) -> Part:
    for kind in () if isinstance(source, np.ndarray) else type(source).__mro__:
        if adapter := plugins.load(HOSTS, kind.__module__.partition(".")[0]):
            adapted: Part = adapter(source)
            return adapted
    if not hasattr(source, "__len__"):
        raise ReadError(
            f"cannot inspect a {type(source).__name__}: "
            "pass an array, a path, a Part, or a trimesh or Open3D object"
        )
    is_image = isinstance(source, np.ndarray) and source.ndim == 3 and source.shape[2] == 3
    array = as_points(source.reshape(-1, 3) if is_image else source, (2, 3))
    if not _is_finite(array) and (np.isinf(array).any() or np.isnan(array).any(axis=1).all()):
        extremes(array)  # NaN marks a point that was not measured, but this is damage
    return Part(array)


def _is_finite(points: Floats) -> bool:
    """Quickly; it may also deny numbers that are huge."""
    flat = points.reshape(-1)
    with np.errstate(all="ignore"):
        return bool(np.isfinite(flat.sum(dtype=np.float64)))


def _resolution(points: Floats) -> float:
    """float32's step if the points have been through it, as most hosts' loaders leave them; else 0."""
    sample = points[spread_indices(len(points), SAMPLE_SIZE)]
    sample = sample[np.abs(sample) < np.finfo(np.float32).max]
    return (
        binary_resolution(np.dtype(np.float32), sample)
        if (sample == sample.astype(np.float32)).all()
        else 0.0
    )


def _in_space(points: Any) -> Floats:
    array = as_points(points, (2, 3))
    if array.shape[1] == 3:
        return np.array(array, dtype=np.float64, order="C")
    spatial = np.zeros((len(array), 3))
    spatial[:, : array.shape[1]] = array
    return spatial


def _scan(part: Part) -> Scan:
    faces = part.faces if part.faces is not None and len(part.faces) else None
    scan = Scan(part, part.points, faces, part.normals, part.invalid_points)
    if not np.isfinite(scan.largest):
        finite = finite_rows(part.points)
        scan = replace(scan.only(finite), invalid_points=part.invalid_points + int((~finite).sum()))
    if (marks := placeholders(scan.points, scan.largest)) is not None:
        if scan.faces is not None:
            marks[scan.faces] = False  # a face vouches for its corners
        scan = replace(scan.only(~marks), invalid_points=scan.invalid_points + int(marks.sum()))
        if part.resolution == binary_resolution(np.dtype(np.float32), part.points):
            scan = replace(scan, part=replace(part, resolution=_resolution(scan.points)))
    return scan if scan.faces is None else scan.merged()
