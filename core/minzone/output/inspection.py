"""Results as users get them: flat views, whose attributes are the keys of the JSON."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from math import inf
from typing import Any, Self, cast

from minzone import __version__
from minzone.geometry.arrays import Floats
from minzone.model.comparison import Comparison
from minzone.model.criteria import CRITERIA, CharacteristicKind, Criterion
from minzone.model.fit import Fit
from minzone.model.measurement import Denoising, FeatureKind, Measurement, Outliers, Region
from minzone.model.notices import Notice
from minzone.model.results import (
    Alignment,
    AsDrawn,
    Compared,
    Measured,
    Outcome,
    Result,
    Unmeasured,
    of_one_part,
)
from minzone.model.verdicts import Verdict
from minzone.output.records import Record, record
from minzone.output.text import console, wording
from minzone.output.text.lengths import Shown

_UNPUBLISHED = {"json": False}


@dataclass(frozen=True, eq=False, kw_only=True)
class _Measured:
    """What an inspection and a section both have."""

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
class Section(_Measured):
    """One cut square to the axis. `position` is along the axis; `thickness` is what its points span."""

    position: float
    thickness: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Inspection(_Measured):
    """The result for one feature. Its attributes are the keys of the JSON result; see docs/results.md.

    With several sections, `form` and `fits` are those of the worst, and `diameter` and `center` the mean.
    `deviations` has one value for each point of the source, in its order: the distance from the fit
    chosen by `criterion`, positive outwards, and NaN where the point was not used. From `compare`, it is
    every point's distance from the nominal, positive where there is too much material.

    A plan's feature that is absent or was not scanned has an `error` text, and None for its numbers.
    """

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
    value: float
    value_range: tuple[float, float]
    kind: FeatureKind | None
    axis: Floats | None
    normal: Floats | None = field(default=None, repr=False)
    taper: float | None = field(default=None, repr=False)
    straightness: float | None = field(default=None, repr=False)
    points_read: int
    tolerance: float | None
    diameter_limits: tuple[float, float] | None = field(repr=False)
    uncertainty: float | None = field(repr=False)
    diameter_range: tuple[float, float] | None = field(default=None, repr=False)
    position_range: tuple[float, float] | None = field(default=None, repr=False)
    true_position: float | None = field(default=None, repr=False)
    position_tolerance: float | None = field(default=None, repr=False)
    position_verdict: Verdict | None = field(default=None, repr=False)
    distance: float | None = field(default=None, repr=False)
    datum: list[str] | None = field(default=None, repr=False)
    nominal: AsDrawn | None = field(default=None, repr=False)
    alignment: Alignment | None = field(default=None, repr=False)
    seen: float | None = field(default=None, repr=False)
    denoising: Denoising | None = field(default=None, repr=False)
    comparison: Comparison | None = field(default=None, repr=False)
    absent: bool = field(default=False, repr=False)
    error: str | None = field(default=None, repr=False, metadata=_UNPUBLISHED)
    warnings: list[str]
    notices: list[Notice] = field(repr=False)
    settings: Mapping[str, Any] = field(repr=False)
    region: Region = field(repr=False)
    sections: list[Section] = field(repr=False)
    _outcome: Outcome = field(repr=False, metadata=_UNPUBLISHED)

    @cached_property
    def deviations(self) -> Floats:
        """Made when they are first asked for."""
        outcome = self._outcome
        found = (
            outcome.point_data
            if isinstance(outcome, Result)
            else outcome.deviation_map
            if outcome.kind == "compare"
            else None
        )
        return cast(Floats, found and found.deviations)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        keys = record(self) | ({"error": self.error} if self.error else {})
        ranges = (name for name in ("value_range", "diameter_range", "position_range") if keys[name])
        return keys | {name: [None if end == inf else end for end in keys[name]] for name in ranges}

    def __repr__(self) -> str:
        line = wording.judged(Shown.of(self._outcome, self._outcome.options.report_units))
        return f"<Inspection {wording.printable(line)}>"

    def __str__(self) -> str:
        return console.describe(self._outcome, self._outcome.options.report_units)

    def _repr_html_(self) -> str:
        return _embedded([self], with_charts=True)


class Inspections(list[Inspection]):
    """A list that shows as a table."""

    @classmethod
    def of_one_part(cls, outcomes: Iterable[Outcome]) -> Self:
        return cls(map(view, of_one_part(outcomes)))

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Inspections(found) if isinstance(index, slice) else found

    def __str__(self) -> str:
        outcomes = [one._outcome for one in self]
        return console.summarise(outcomes, outcomes[0].options.report_units) if self else "[]"

    def _repr_html_(self) -> str | None:
        return _embedded(self, with_charts=False) if self else None


class ByCheck(dict[str, list[Inspection]]):
    """A plan's inspections of one part, which show as one table."""

    def __str__(self) -> str:
        return str(self._all())

    def _repr_html_(self) -> str | None:
        return self._all()._repr_html_()

    def _all(self) -> Inspections:
        return Inspections(one for each in self.values() for one in each)


def view(outcome: Outcome) -> Inspection:
    """None for all that is not known."""
    source, options = outcome.source, outcome.options
    keys: dict[str, Any] = dict.fromkeys(one.name for one in fields(Inspection)) | {
        "source": source.name,
        "sha256": source.sha256,
        "units": source.units,
        "columns": source.columns and list(source.columns),
        "points_read": source.points_read,
        "version": __version__,
        "check": outcome.check,
        "feature": outcome.number,
        "fields": outcome.fields,
        "characteristic": outcome.kind,
        "criterion": options.criterion,
        "size": options.size,
        "settings": options.settings(),
        "nominal": outcome.nominal,
        "alignment": outcome.alignment,
        "warnings": Shown(outcome, source.units).warnings,
        "notices": list(outcome.notices),
        "part_verdict": outcome.part_verdict,
        "certified": False,
        "absent": False,
        "fits": dict.fromkeys(CRITERIA),
        "sections": [],
        "_outcome": outcome,
    }
    if isinstance(outcome, Unmeasured):
        keys |= {"error": outcome.error, "absent": outcome.absent, "seen": 0.0 if outcome.is_unseen else None}
    elif isinstance(outcome, Compared):
        keys |= _of_a_quantity(outcome) | _of_a_comparison(outcome)
    elif isinstance(outcome, Result):
        keys |= _of_a_measurement(outcome.measurement) | _of_a_quantity(outcome) | _of_a_result(outcome)
    keys["verdict"] = outcome.verdict
    return Inspection(**keys)


def as_record(outcome: Outcome) -> Record:
    return view(outcome).to_dict()


def _of_a_measurement(found: Measurement) -> dict[str, Any]:
    same = {one.name for one in fields(_Measured)} - {"form"}
    size_verdict, harmonics = found.size and found.size.verdict, found.parameters.harmonics
    return {name: value for name, value in (vars(found) | vars(found.parameters)).items() if name in same} | {
        "form": found.zone.form,
        "bound": found.zone.bound,
        "verdict": found.verdict,
        "form_verdict": found.form.verdict,
        "size_verdict": size_verdict,
        "ovality": harmonics and harmonics[2],
        "fits": {criterion: found.fits.get(criterion) for criterion in CRITERIA},
    }


def _of_a_quantity(result: Measured) -> dict[str, Any]:
    main = result.main
    return {
        "seen": result.seen,
        "denoising": result.denoising,
        "value": main.value,
        "value_range": tuple(main.value_range),
        "form": result.form,
        "form_verdict": main.verdict,
        "tolerance": main.characteristic.tolerance,
        "uncertainty": main.characteristic.uncertainty,
        "datum": list(main.characteristic.datums) or None,
    }


def _of_a_comparison(result: Compared) -> dict[str, Any]:
    found = result.comparison
    return {
        "comparison": found,
        "criterion": "ls",
        "form_at_most": result.form_at_most,
        "center": result.center,
        "points_used": result.points_used,
        "points_doubtful": result.points_doubtful,
        "peak": found.most.deviation,
        "valley": -found.least.deviation,
        "rms": found.rms,
    }


def _of_a_result(result: Result) -> dict[str, Any]:
    main, found, position = result.main, result.measurement, result.position
    sizes = found.size and found.size.characteristic.limits
    keys: dict[str, Any] = {
        "diameter_limits": sizes and (sizes.low, sizes.high),
        "diameter_range": found.size and tuple(found.size.value_range),
        "position_range": position and tuple(position.value_range),
        "true_position": position and position.value,
        "position_tolerance": position and position.characteristic.tolerance,
        "position_verdict": position and position.verdict,
        "kind": result.feature_kind,
        "axis": result.axis,
        "normal": result.normal,
        "taper": found.parameters.taper,
        "straightness": found.parameters.straightness,
        "region": result.region,
        "sections": [
            Section(**_of_a_measurement(cut.measurement), position=cut.position, thickness=cut.thickness)
            for cut in result.sections
        ],
    }
    if result.kind == "distance":
        at_most = None if found.form_at_most is None else result.form
        keys |= {
            "distance": main.value,
            "form_at_most": at_most,
            "bound": None,
            "certified": False,
            "criterion": "ls",
        }
    return keys


def _embedded(inspections: list[Inspection], with_charts: bool) -> str:
    """The report without a page around it."""
    from minzone.output.report.page import page  # Matplotlib is slow to load
    from minzone.output.text.run import Run

    outcomes = [one._outcome for one in inspections]
    run = Run(outcomes, outcomes[0].options.report_units)
    return page(run, dict(enumerate(outcomes)) if with_charts else {}, is_embedded=True)
