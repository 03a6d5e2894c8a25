"""The options of an inspection. A field here is a keyword, a flag and a key of a plan, all at once."""

import os
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, cast, get_args

from minzone.errors import OptionError
from minzone.model.criteria import CRITERIA, ENVELOPES, SHAPES, CharacteristicKind, Criterion
from minzone.model.options import sizes, values
from minzone.model.options.values import Parser, flag, listing
from minzone.model.units import in_units

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

LengthLike: TypeAlias = float | str  # in the part's units, or with a suffix: "20um"
Doubtful: TypeAlias = Literal["undecided", "ignore", "count"]
PoseMode: TypeAlias = Literal["search", "refine", "fixed"]
Vector: TypeAlias = "Sequence[LengthLike] | NDArray[Any]"


class BoundingBox(Protocol):
    """One of Open3D's, upright or turned."""

    def get_box_points(self) -> Any: ...


@dataclass(frozen=True)
class Option:
    """How one option is checked and shown. `names` has a word for each value that its flag takes."""

    group: str
    parse: Parser
    names: str
    help: str
    only_for: tuple[CharacteristicKind, ...] = tuple(SHAPES)
    has_flag: bool = True
    repeats: bool = False


def _option(group: str, parse: Parser, names: str, help: str, **more: Any) -> dict[str, Option]:
    return {"option": Option(group, parse, names, help, **more)}


_FIT, _LIMITS, _FEATURE, _INPUT, _OUTPUT = "what to report", "limits", "which points", "input", "output"
_CONDITIONING = "conditioning"
_CRITERION = "|".join(CRITERIA)
_DOUBTFUL = get_args(Doubtful)
_WALLS = ("roundness", "cylindricity")
_ROUND = ("sphericity", *_WALLS)
_ANY = (*SHAPES, "compare")


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    # fmt: off
    criterion: Criterion = field(default="mz", metadata=_option(
        _FIT, values.criterion, _CRITERION,
        "the fit that gives the form: minimum zone (default), circumscribed, inscribed or least squares"))
    size: Criterion = field(default="ls", metadata=_option(
        _FIT, values.criterion, _CRITERION,
        "the fit that gives the diameter and centre (default: least squares)", only_for=_ROUND))
    fixed_diameter: LengthLike | None = field(default=None, metadata=_option(
        _FIT, values.positive_length, "D", "hold the least-squares fit at this size",
        only_for=_ROUND))
    surface: bool = field(default=False, metadata=_option(
        _FIT, values.switch, "", "judge the facets of a mesh, not only its vertices"))
    tolerance: LengthLike | None = field(default=None, metadata=_option(
        _LIMITS, values.length, "T", "the width of the widest zone that passes", only_for=_ANY))
    diameter: "Vector | None" = field(default=None, metadata=_option(
        _LIMITS, sizes.size, "MIN MAX",
        "the smallest and largest diameter that pass; or as drawn, such as 20+-0.02", only_for=_ROUND))
    uncertainty: LengthLike | None = field(default=None, metadata=_option(
        _LIMITS, values.length, "U", "leave a result undecided if it is within U of a limit", only_for=_ANY))
    doubtful: Doubtful = field(default="undecided", metadata=_option(
        _LIMITS, values.one_of(_DOUBTFUL), "|".join(_DOUBTFUL),
        "what doubtful points do to the verdict: leave it undecided (default), nothing, or count in full",
        only_for=_ANY))
    pose: PoseMode = field(default="search", metadata=_option(
        _FEATURE, values.one_of(get_args(PoseMode)), "|".join(get_args(PoseMode)),
        "find the scan's pose on the nominal (default), refine it from where it lies, or take it as aligned",
        only_for=("compare",)))
    min_seen: float | None = field(default=None, metadata=_option(
        _LIMITS, values.within(0, 1), "SHARE", "a feature of which less than this share was seen cannot pass",
        only_for=_ANY))
    near: "Vector | None" = field(default=None, metadata=_option(
        _FEATURE, values.several(3, values.coordinate), "X Y Z", "take the feature at this point"))
    all: bool = field(default=False, metadata=_option(
        _FEATURE, values.switch, "", "find every such feature, and give a result for each"))
    count: int | None = field(default=None, metadata=_option(
        _FEATURE, values.count, "N", "with --all: how many there must be; one missing is an error"))
    nominal_diameter: LengthLike | None = field(default=None, metadata=_option(
        _FEATURE, values.positive_length, "D",
        "look only for features of about this size; with --polar, the size that readings deviate from",
        only_for=_ROUND))
    box: "Vector | BoundingBox | None" = field(default=None, metadata=_option(
        _FEATURE, values.box, "XMIN YMIN ZMIN XMAX YMAX ZMAX",
        "use only the points in this box", only_for=_ANY))
    mask: "ArrayLike | None" = field(default=None, metadata=_option(
        _FEATURE, values.selection, "", "use only these points: True or False for each, or their indices",
        has_flag=False, only_for=_ANY))
    axis: "Vector | None" = field(default=None, metadata=_option(
        _FEATURE, values.direction, "X Y Z", "the axis's direction (default: found from the points)",
        only_for=_WALLS))
    sections: int | None = field(default=None, metadata=_option(
        _FEATURE, values.count, "N", "how many of a wall's sections to list (default: 5, or up to 12 rings)",
        only_for=_WALLS))
    cap: float | None = field(default=None, metadata=_option(
        _FEATURE, values.within(1, 360), "DEGREES",
        "use only the cone of this full angle about the middle of what was scanned",
        only_for=("sphericity",)))
    denoise: bool = field(default=False, metadata=_option(
        _CONDITIONING, values.switch, "", "judge the surface, and not the scanner's noise", only_for=_ANY))
    outliers: float | None = field(default=None, metadata=_option(
        _CONDITIONING, values.within(1, 1000), "K", "drop lone points beyond K robust standard deviations"))
    filter: float | str | Sequence[float] | None = field(default=None, metadata=_option(
        _CONDITIONING, values.cutoffs, "UPR",
        "the Gaussian filter's cut-off in undulations per revolution, or a band such as 15-150",
        only_for=_ROUND))
    probe_radius: LengthLike | None = field(default=None, metadata=_option(
        _CONDITIONING, values.length, "R", "the points are the centres of a touch probe of this radius",
        only_for=_ANY))
    internal: bool = field(default=False, metadata=_option(
        _CONDITIONING, values.switch, "",
        "the feature is a bore or socket, not a shaft or ball; or a face whose material is above it"))
    external: bool = field(default=False, metadata=_option(
        _CONDITIONING, values.switch, "", "the feature is a shaft or ball, whatever its normals say"))
    units: str | None = field(default=None, metadata=_option(
        _INPUT, values.unit, "mm|um|m|in", "what the file's numbers are, where it does not say",
        only_for=_ANY))
    columns: str | Sequence[int | str] | None = field(default=None, metadata=_option(
        _INPUT, values.columns, "A,B,C", "the columns of a table that hold x, y and z, by number or name",
        only_for=_ANY))
    polar: bool = field(default=False, metadata=_option(
        _INPUT, values.switch, "", "the table holds angle in degrees and radius", only_for=("roundness",)))
    pitch: LengthLike | Sequence[LengthLike] | None = field(default=None, metadata=_option(
        _INPUT, values.pitch, "P", "the source is a grid of heights, this far apart; or X,Y if they differ"))
    annotate: str | os.PathLike[str] | None = field(default=None, metadata=_option(
        _OUTPUT, values.file(), "FILE", "write the part coloured by deviation: .ply, .glb or .png",
        only_for=_ANY))
    magnify: float | str = field(default=1.0, metadata=_option(
        _OUTPUT, values.magnification, "M|auto", "draw the annotation's deviations M times as large"))
    report: str | os.PathLike[str] | None = field(default=None, metadata=_option(
        _OUTPUT, values.file(".html", ".htm"), "FILE", "write a report as one HTML page", only_for=_ANY))
    report_units: str | None = field(default=None, metadata=_option(
        _OUTPUT, values.unit, "mm|um|in|uin",
        "the unit that people are shown (default: mm, or in for inches)", only_for=_ANY))
    fields: Mapping[str, object] | None = field(default=None, metadata=_option(
        _OUTPUT, values.fields, "NAME=TEXT",
        "a field of the part's sheet, such as operator=Kim or serial={stem}; give any number", repeats=True,
        only_for=_ANY))
    # fmt: on

    def __post_init__(self) -> None:
        for declared in fields(self):
            value = getattr(self, declared.name)
            if value is not declared.default:
                parsed = values.named(declared.name, OPTIONS[declared.name].parse, value)
                object.__setattr__(self, declared.name, parsed)

    @property
    def searches(self) -> bool:
        """Whether a feature is to be found, and not the whole source taken."""
        return self.all or self.near is not None or (self.nominal_diameter is not None and not self.polar)

    @property
    def band(self) -> tuple[float | None, float | None]:
        """The filter's lower and upper cut-off."""
        return cast(
            "tuple[float, float]", self.filter if isinstance(self.filter, tuple) else (None, self.filter)
        )

    def probe_offset(self, units: str | None, is_internal: bool | None = None) -> float:
        """From the radius of the probe's path to that of the surface."""
        return in_units(self.probe_radius or 0.0, units) * (1 if self.internal or is_internal else -1)

    def settings(self) -> dict[str, Any]:
        """What was applied to get a result, for the record."""
        applied = {name: value for name, value in self.given().items() if OPTIONS[name].group != _OUTPUT}
        return applied | ({"mask": True} if "mask" in applied else {})

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        pairs = ((declared, getattr(self, declared.name)) for declared in fields(self))
        return {
            declared.name: value
            for declared, value in pairs
            if value is not declared.default
            and not (isinstance(value, str | float) and value == declared.default)
        }


OPTIONS: dict[str, Option] = {declared.name: declared.metadata["option"] for declared in fields(Options)}

_NEEDS_ONE_OF = {"count": ("all",), "magnify": ("annotate",), "uncertainty": ("tolerance", "diameter")}
_EXCLUDES = {
    "near": ("all",),
    "internal": ("external",),
    "fixed_diameter": ("diameter",),
    "surface": ("outliers", "filter", "probe_radius", "denoise"),
    "polar": ("near", "all", "axis"),
    "pitch": ("columns", "polar"),
}


def applicable(characteristic: CharacteristicKind, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that the characteristic takes."""
    return {name: value for name, value in given.items() if characteristic in OPTIONS[name].only_for}


def options_from(
    characteristic: CharacteristicKind, given: Mapping[str, Any], has_other_limits: bool = False
) -> Options:
    """Checked options. One that is unknown, or would have no effect, is an error.

    A plan's check `has_other_limits` if it has a position tolerance, to which an uncertainty applies too.
    """
    for name in given:
        if name not in OPTIONS:
            raise OptionError(f"unknown option {name!r}; did you mean {values.nearest(name, OPTIONS)!r}?")
    options = Options(**given)
    for name in sorted(options.given().keys() - applicable(characteristic, given)):
        raise OptionError(f"{flag(name)} applies only to {listing(OPTIONS[name].only_for, 'and')}")
    if options.criterion in ENVELOPES and characteristic not in _ROUND:
        raise OptionError(
            f"a {SHAPES[characteristic]} has no {CRITERIA[options.criterion]} fit: choose mz or ls"
        )
    _check_together(options.given().keys() - ({"uncertainty"} if has_other_limits else set()))
    return options


def _check_together(names: Set[str]) -> None:
    for name, others in _NEEDS_ONE_OF.items():
        if name in names and names.isdisjoint(others):
            raise OptionError(f"{flag(name)} has no effect without {' or '.join(map(flag, others))}")
    for name, others in _EXCLUDES.items():
        for other in others:
            if {name, other} <= names:
                raise OptionError(f"{flag(name)} and {flag(other)} cannot be used together")
