"""A part: the points, and the faces if any, that a file or a host object holds."""

from dataclasses import dataclass

from minzone.geometry.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Part:
    """Geometry as its source gave it, in the source's order and units.

    Attributes:
        points: (n, 3) float64. A flat profile has z = 0.
        faces: (m, 3) indices of triangle corners, or None for a point cloud.
        units: "mm", "um", "m", "in" and so on where they are known, else None.
        normals: (n, 3) directions out of the material, where the source has them.
        name: the file's path, for messages and results.
        invalid_points: how many points the source marks as not measured; they are not in `points`.
        resolution: the step between the coordinates that the source could store, or 0 if negligible.
        columns: those of a table that gave the points, by name or else by number from 1.
        notes: what the reader had to decide or leave out. An inspection repeats them as warnings.
    """

    points: Floats
    faces: Indices | None = None
    units: str | None = None
    normals: Floats | None = None
    name: str | None = None
    invalid_points: int = 0
    resolution: float = 0.0
    columns: tuple[str | int, ...] | None = None
    notes: tuple[str, ...] = ()
