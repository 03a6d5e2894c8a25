"""A whole scan against its nominal. A deviation is positive where there is too much material."""

from collections.abc import Mapping
from dataclasses import dataclass

from minzone.geometry.arrays import Floats, Mask
from minzone.model.part import Part


@dataclass(frozen=True, eq=False)
class DeviationMap:
    """For each point of `part`: its deviation, and whether it is the part's own and clear of edges."""

    part: Part
    deviations: Floats
    is_judged: Mask


@dataclass(frozen=True, eq=False)
class Extreme:
    """The point that deviates most one way. `index` and `place` are in the scan."""

    deviation: float
    index: int
    place: Floats
    face: str
    nominal_place: Floats


@dataclass(frozen=True, eq=False)
class FaceDeviations:
    name: str
    least: float
    most: float
    rms: float
    points: int


@dataclass(frozen=True, eq=False)
class Comparison:
    """docs/nominals.md defines each attribute."""

    nominal: str | None
    least: Extreme
    most: Extreme
    rms: float
    within: float | None
    worst_faces: list[FaceDeviations]
    unseen_faces: list[str]
    left_out: Mapping[str, int]
