"""The options of an inspection. A field here is a keyword, a flag and a key of a plan, all at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

from minzone.criteria import CRITERIA, Characteristic, Criterion
from minzone.errors import OptionError
from minzone.options import values
from minzone.options.values import Parser, flag

LengthLike: TypeAlias = float | str  # in the part's units, or with a suffix: "20um"


@dataclass(frozen=True)
class Option:
    """How one option is checked and shown. `names` has a word for each value that its flag takes."""

    group: str
    parse: Parser
    names: str
    help: str
    only_for: Characteristic | None = None


def _option(group: str, parse: Parser, names: str, help: str, **more: Any) -> dict[str, Option]:
    return {"option": Option(group, parse, names, help, **more)}


_FIT, _LIMITS, _FEATURE, _INPUT = "what to report", "limits", "which points", "input"
_CRITERION = "|".join(CRITERIA)


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    # fmt: off
    criterion: Criterion = field(default="mz", metadata=_option(
        _FIT, values.one_of(CRITERIA), _CRITERION,
        "the fit that gives the form: minimum zone (default), circumscribed, inscribed or least squares"))
    size: Criterion = field(default="ls", metadata=_option(
        _FIT, values.one_of(CRITERIA), _CRITERION,
        "the fit that gives the diameter and centre (default: least squares)"))
    tolerance: LengthLike | None = field(default=None, metadata=_option(
        _LIMITS, values.length, "T", "the largest form that passes"))
    axis: Sequence[float] | None = field(default=None, metadata=_option(
        _FEATURE, values.direction, "X Y Z", "the axis's direction (default: found from the points)",
        only_for="roundness"))
    units: str | None = field(default=None, metadata=_option(
        _INPUT, values.unit, "mm|um|m|in", "what the file's numbers are, where it does not say"))
    columns: str | Sequence[int | str] | None = field(default=None, metadata=_option(
        _INPUT, values.columns, "A,B,C", "the columns of a table that hold x, y and z, by number or name"))
    polar: bool = field(default=False, metadata=_option(
        _INPUT, values.switch, "", "the table holds angle in degrees and radius", only_for="roundness"))
    nominal_diameter: LengthLike | None = field(default=None, metadata=_option(
        _FEATURE, values.positive_length, "D",
        "look only for features of about this size; with --polar, the size that readings deviate from"))
    # fmt: on

    def __post_init__(self) -> None:
        for declared in fields(self):
            value = getattr(self, declared.name)
            if value is not declared.default:
                parsed = values.named(declared.name, OPTIONS[declared.name].parse, value)
                object.__setattr__(self, declared.name, parsed)

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        pairs = ((declared, getattr(self, declared.name)) for declared in fields(self))
        return {
            declared.name: value
            for declared, value in pairs
            if value is not declared.default and not (isinstance(value, str) and value == declared.default)
        }


OPTIONS: dict[str, Option] = {declared.name: declared.metadata["option"] for declared in fields(Options)}


def options_from(characteristic: Characteristic, given: Mapping[str, Any]) -> Options:
    """Checked options. One that is unknown, or would have no effect, is an error."""
    for name in given:
        if name not in OPTIONS:
            raise OptionError(f"unknown option {name!r}; did you mean {values.nearest(name, OPTIONS)!r}?")
    options = Options(**given)
    for name in options.given():
        if OPTIONS[name].only_for not in (None, characteristic):
            raise OptionError(f"{flag(name)} applies only to {OPTIONS[name].only_for}")
    return options
