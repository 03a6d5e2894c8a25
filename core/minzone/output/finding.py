"""What an inspection returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from minzone.evaluation.characteristics import Evaluator, Trace
from minzone.evaluation.characteristics.evaluator import Kind
from minzone.fit import Fit
from minzone.geometry.arrays import Floats, Indices
from minzone.model.criteria import CharacteristicKind, Criterion
from minzone.model.features import Opening
from minzone.model.options import Options
from minzone.model.part import Part
from minzone.output.records import record

Verdict: TypeAlias = Literal["pass", "fail", "undecided"]

_UNPUBLISHED = {"json": False}


@dataclass(frozen=True, eq=False)
class Outliers:
    """The points that `outliers` dropped, by index into the source, and the form with and without them."""

    count: int
    indices: Indices
    form_with: float | None
    form_without: float


@dataclass(frozen=True, eq=False)
class Doubt:
    """So many points that are doubtful for one reason, and the `place` of the one that strays farthest."""

    reason: str
    points: int
    place: Floats


@dataclass(frozen=True, eq=False)
class Region:
    """Where a feature was taken to be. docs/results.md defines each attribute."""

    taken_as: str
    center: Floats
    radius: float
    ends: tuple[float, float] | None
    openings: list[Opening]
    doubt: list[Doubt]
    left_out: Mapping[str, int]


@dataclass(frozen=True, eq=False)
class Alignment:
    """How a scan was brought to its nominal. docs/nominals.md defines each attribute."""

    transform: Floats
    method: str
    datums: list[str]
    residual: float
    scale: float
    seen: float
    poses: int


@dataclass(frozen=True, eq=False)
class AsDrawn:
    """What the nominal says of a feature, in the scan's units and coordinates."""

    center: Floats | None = None
    diameter: float | None = None
    distance: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement:
    """The form and size of one set of points. docs/results.md defines each attribute."""

    form: float
    form_at_most: float | None = field(repr=False)
    bound: float | None
    certified: bool
    diameter: float | None
    center: Floats
    points_used: int
    points_doubtful: int = field(repr=False)
    verdict: Verdict | None
    form_verdict: Verdict | None = field(repr=False)
    size_verdict: Verdict | None = field(repr=False)
    peak: float | None = field(default=None, repr=False)
    valley: float | None = field(default=None, repr=False)
    form_95: float | None = field(default=None, repr=False)
    rms: float | None = field(default=None, repr=False)
    noise: float | None = field(default=None, repr=False)
    coverage: float | None = field(default=None, repr=False)
    ovality: float | None = field(default=None, repr=False)
    lobes: int | None = field(default=None, repr=False)
    harmonics: list[float] | None = field(default=None, repr=False)
    two_point_diameters: tuple[float, float] | None = field(default=None, repr=False)
    outliers: Outliers | None = field(repr=False)
    fits: Mapping[Criterion, Fit | None] = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Section(Measurement):
    """One cut square to the axis. `position` is along the axis; `thickness` is what its points span."""

    position: float
    thickness: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Finding(Measurement):
    """All that was found about one feature. `minzone.Inspection` is this, with ways to show itself."""

    source: str | None
    sha256: str | None = field(repr=False)
    version: str = field(repr=False)
    check: str | None = field(default=None, repr=False)
    feature: int | None = field(default=1, repr=False)
    part_verdict: Verdict | None = field(default=None, repr=False)
    fields: Mapping[str, str] | None = field(default=None, repr=False)
    characteristic: CharacteristicKind
    columns: list[str | int] | None = field(default=None, repr=False)
    criterion: Criterion
    size: Criterion
    units: str | None
    kind: Kind | None
    axis: Floats | None
    normal: Floats | None = field(default=None, repr=False)
    taper: float | None = field(default=None, repr=False)
    straightness: float | None = field(default=None, repr=False)
    points_read: int
    tolerance: float | None
    diameter_limits: tuple[float, float] | None = field(repr=False)
    uncertainty: float | None = field(repr=False)
    true_position: float | None = field(default=None, repr=False)
    position_tolerance: float | None = field(default=None, repr=False)
    position_verdict: Verdict | None = field(default=None, repr=False)
    distance: float | None = field(default=None, repr=False)
    datum: list[str] | None = field(default=None, repr=False)
    nominal: AsDrawn | None = field(default=None, repr=False)
    alignment: Alignment | None = field(default=None, repr=False)
    absent: bool = field(default=False, repr=False)
    error: str | None = field(default=None, repr=False, metadata=_UNPUBLISHED)
    warnings: list[str]
    settings: Mapping[str, Any] = field(repr=False)
    region: Region = field(repr=False)
    sections: list[Section] = field(repr=False)
    deviations: Floats = field(repr=False, metadata=_UNPUBLISHED)
    _part: Part = field(repr=False, metadata=_UNPUBLISHED)
    _options: Options = field(repr=False, metadata=_UNPUBLISHED)
    _feature: Indices = field(repr=False, metadata=_UNPUBLISHED)
    _doubtful: Indices = field(repr=False, metadata=_UNPUBLISHED)
    _traces: list[Trace] = field(repr=False, metadata=_UNPUBLISHED)
    _shape: Evaluator = field(repr=False, metadata=_UNPUBLISHED)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return record(self) | ({"error": self.error} if self.error else {})
