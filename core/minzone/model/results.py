"""What a check gives for one feature: a `Result`, or the reason why there is none."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Self

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.model.comparison import Comparison, DeviationMap
from minzone.model.criteria import CharacteristicKind
from minzone.model.fit import Fit
from minzone.model.measurement import Cut, Denoising, FeatureKind, Measurement, Region
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.model.part import Part
from minzone.model.verdicts import Quantity, Status, worst


@dataclass(frozen=True)
class Source:
    """Where the points came from. None where that is not known."""

    name: str | None
    sha256: str | None = None
    units: str | None = None
    columns: tuple[str | int, ...] | None = None
    points_read: int | None = None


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


@dataclass(frozen=True, eq=False)
class Trace:
    """The (m, 3) points as they were fitted, and the form's fit, whose contacts index them."""

    points: Floats
    fit: Fit


@dataclass(frozen=True, eq=False)
class PointData:
    """What pictures are made from. The indices go by the points of `part`.

    Only the `used` points have their `offsets` kept, since a part may have hundreds of features. None is all.
    """

    part: Part
    used: Indices | None
    offsets: Floats
    inliers: Indices
    doubtful: Indices
    traces: list[Trace]

    @property
    def deviations(self) -> Floats:
        """For each point of the part; NaN if it was not used."""
        if self.used is None:
            return self.offsets
        deviations = np.full(len(self.part.points), np.nan)
        deviations[self.used] = self.offsets
        return deviations


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """What is known of a check, whether or not it could be measured.

    Attributes:
        check, number: its name in a plan, and which of its features this is, from 1.
        deviation_map: of the whole part, where there is a nominal.
        depends_on_pose: whether a symmetric part has another pose, which changes this and the part's verdict.
    """

    source: Source
    kind: CharacteristicKind
    options: Options
    check: str | None = None
    number: int | None = None
    nominal: AsDrawn | None = None
    alignment: Alignment | None = None
    notices: tuple[Notice, ...] = ()
    depends_on_pose: bool = False
    part_verdict: Status = None
    deviation_map: DeviationMap | None = None

    @property
    def verdict(self) -> Status:
        raise NotImplementedError

    @property
    def fields(self) -> dict[str, str]:
        """The user's own, with the file's name in place of {stem}."""
        stem = PurePath(self.source.name or "").stem
        return {name: str(text).replace("{stem}", stem) for name, text in (self.options.fields or {}).items()}

    def noting(self, *notices: Notice) -> Self:
        return replace(self, notices=(*self.notices, *notices))

    def light(self) -> Self:
        """Without what grows with the number of points."""
        return replace(self, deviation_map=None)


@dataclass(frozen=True, eq=False, kw_only=True)
class Unmeasured(Outcome):
    """A feature that is `absent` is a fault of the part. Any other `error` says nothing about it.

    One that `is_unseen` was not scanned, which is no error where the plan says how much must be seen.
    """

    error: str
    absent: bool = False
    is_unseen: bool = False

    @property
    def verdict(self) -> Status:
        if self.is_unseen and self.options.min_seen is not None:
            return "undecided"
        return "error" if not self.absent else "undecided" if self.depends_on_pose else "fail"


@dataclass(frozen=True, eq=False, kw_only=True)
class Measured(Outcome):
    """`main` is the characteristic itself: a form, a run-out, a distance, or the zone about a nominal.

    `seen` is the share of the drawn surface that has points; without a nominal, of the feature's own extent.
    """

    main: Quantity
    seen: float
    denoising: Denoising | None = None

    @property
    def form(self) -> float:
        """The width of the zone that holds the inliers."""
        raise NotImplementedError

    @property
    def span(self) -> float:
        """How far it is across what was measured."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class Compared(Measured):
    """A whole scan against its nominal."""

    comparison: Comparison
    form_at_most: float
    center: Floats
    size: float
    points_used: int
    points_doubtful: int

    @property
    def verdict(self) -> Status:
        return self.main.verdict

    @property
    def form(self) -> float:
        return 2 * max(-self.comparison.least.deviation, self.comparison.most.deviation)

    @property
    def span(self) -> float:
        return self.size


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Measured):
    """A measured feature.

    Attributes:
        measured_as: the characteristic that gave `measurement`; for a distance, its feature's form.
    """

    position: Quantity | None = None
    measured_as: CharacteristicKind
    measurement: Measurement
    sections: list[Cut]
    region: Region
    feature_kind: FeatureKind | None
    axis: Floats | None
    normal: Floats | None
    point_data: PointData | None

    @property
    def quantities(self) -> list[Quantity]:
        return [one for one in (self.main, self.measurement.size, self.position) if one]

    @property
    def verdict(self) -> Status:
        return "undecided" if self.depends_on_pose else worst(one.verdict for one in self.quantities)

    @property
    def form(self) -> float:
        """That of the inliers. Of a distance, how far it is from its nominal."""
        if self.nominal and self.nominal.distance is not None:
            return abs(self.main.value - self.nominal.distance)
        return self.measurement.zone.form

    @property
    def span(self) -> float:
        return self.measurement.diameter or 2 * self.region.radius

    @property
    def worst_section(self) -> int:
        """Its number among `sections`, of a wall that is judged by those."""
        return [cut.measurement.zone.form for cut in self.sections].index(self.form)

    @property
    def points(self) -> PointData:
        """Of a result that is not `light`."""
        assert self.point_data is not None
        return self.point_data

    def light(self) -> Self:
        return replace(self, deviation_map=None, point_data=None)


def of_one_part(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Each with the verdict of them all."""
    given = list(outcomes)
    verdict = worst(one.verdict for one in given)
    return [replace(one, part_verdict=verdict) for one in given]
