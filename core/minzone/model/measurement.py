"""The numbers that describe a feature's points. docs/results.md defines each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from minzone.geometry.arrays import Floats, Indices
from minzone.model.criteria import Criterion
from minzone.model.features import Opening
from minzone.model.fit import Fit
from minzone.model.verdicts import Quantity, Status, worst

FeatureKind: TypeAlias = Literal["ball", "socket", "shaft", "bore", "face"]


@dataclass(frozen=True, eq=False)
class Outliers:
    """The points that `outliers` dropped, by index into the source, and the form with and without them."""

    count: int
    indices: Indices
    form_with: float | None
    form_without: float


@dataclass(frozen=True, eq=False)
class Denoising:
    """The `noise` that was measured, the `width` over which it was smoothed, and the form without that."""

    noise: float
    width: float
    raw_form: float


@dataclass(frozen=True, eq=False)
class Doubt:
    """So many points that are doubtful for one reason, and the `place` of the one that deviates most."""

    reason: str
    points: int
    place: Floats


@dataclass(frozen=True, eq=False)
class Region:
    """Where a feature was taken to be."""

    taken_as: str
    center: Floats
    radius: float
    ends: tuple[float, float] | None
    openings: list[Opening]
    doubt: list[Doubt]
    left_out: Mapping[str, int]


@dataclass(frozen=True, eq=False)
class Parameters:
    """Of the deviations from the least-squares fit. None where the points do not allow one."""

    peak: float | None = None
    valley: float | None = None
    form_95: float | None = None
    rms: float | None = None
    noise: float | None = None
    coverage: float | None = None
    lobes: int | None = None
    harmonics: list[float] | None = None
    two_point_diameters: tuple[float, float] | None = None
    taper: float | None = None
    straightness: float | None = None


@dataclass(frozen=True, eq=False)
class Measurement:
    """The form and size of one set of points. Of a wall in sections, the worst form and the mean size.

    Attributes:
        zone: the one of the `fits` that gives the inliers' form.
        form_at_most: the form with the doubtful points too; None if the feature cannot be measured.
        certified: whether every fit that the form rests on is proved.
    """

    form: Quantity
    size: Quantity | None
    zone: Fit
    form_at_most: float | None
    certified: bool
    diameter: float | None
    center: Floats
    points_used: int
    points_doubtful: int
    fits: Mapping[Criterion, Fit]
    parameters: Parameters
    outliers: Outliers | None

    @property
    def verdict(self) -> Status:
        return worst(one.verdict for one in (self.form, self.size) if one)


@dataclass(frozen=True, eq=False)
class Cut:
    """One section, square to the axis. `position` is along the axis; `thickness` is what its points span."""

    measurement: Measurement
    position: float
    thickness: float
