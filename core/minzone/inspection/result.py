"""What an inspection returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from minzone.arrays import Floats, Indices
from minzone.criteria import Characteristic, Criterion
from minzone.fit import Fit
from minzone.inspection.records import record
from minzone.part import Part

Verdict: TypeAlias = Literal["pass", "fail", "undecided"]


def _unpublished() -> dict[str, bool]:
    return {"json": False}


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement:
    """The form and size of one set of points. Indices are into the source's points.

    Attributes:
        form: outer minus inner radius of the fit chosen by `criterion`.
        bound, certified: those of that fit.
        diameter, center: those of the fit chosen by `size`.
        points_used: how many points were fitted.
        verdict: "pass", "fail", "undecided", or None if no limit was given.
        fits: each criterion's fit, or None where it has no meaning.
    """

    form: float
    bound: float | None
    certified: bool
    diameter: float
    center: Floats
    points_used: int
    verdict: Verdict | None
    fits: Mapping[Criterion, Fit | None] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Trace:
    """What was fitted, for drawing: (m, 3) points after conditioning, their indices, and the form's fit."""

    points: Floats
    indices: Indices
    fit: Fit


@dataclass(frozen=True, eq=False, kw_only=True)
class Section(Measurement):
    """One cut square to the axis. `position` is along the axis; `thickness` is what its points span."""

    position: float
    thickness: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Inspection(Measurement):
    """The result for one feature. Its attributes are the keys of the JSON result; see docs/results.md.

    With several sections, `form` and `fits` are those of the worst, and `diameter` and `center` the mean.
    `deviations` has one value for each point of the source, in its order: the distance from the fit
    chosen by `criterion`, positive outwards, and NaN where the point was not used.
    """

    source: str | None
    characteristic: Characteristic
    criterion: Criterion
    size: Criterion
    units: str | None
    axis: Floats | None
    points_read: int
    tolerance: float | None
    warnings: list[str]
    sections: list[Section] = field(repr=False)
    settings: Mapping[str, Any] = field(repr=False)
    deviations: Floats = field(repr=False, metadata=_unpublished())
    _part: Part = field(repr=False, metadata=_unpublished())
    _traces: list[Trace] = field(repr=False, metadata=_unpublished())

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return record(self)
