"""What the user says about a file, checked once."""

from collections.abc import Iterable
from dataclasses import dataclass

from minzone.errors import OptionError, ReadError
from minzone.units import MILLIMETRES_PER, Length, unit_named


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read`. `columns` holds names and numbers alike as text, and is empty if not given."""

    units: str | None
    columns: tuple[str, ...]
    polar: bool
    nominal_diameter: Length | None

    @classmethod
    def parse(cls, units: object, columns: object, polar: bool, nominal_diameter: object) -> "ReadOptions":
        return cls(
            None if units is None else _parse_units(units),
            () if columns is None else _parse_columns(columns),
            polar,
            None if nominal_diameter is None else _parse_diameter(nominal_diameter),
        )

    def agree_on_units(self, declared: str | None) -> str | None:
        """The units of a file that declares `declared`, which the user must not contradict."""
        if declared and self.units and declared != self.units:
            raise ReadError(f"the file says that its units are {declared}, but --units says {self.units}")
        return declared or self.units


def _parse_units(units: object) -> str:
    unit = unit_named(str(units))
    if unit is None:
        raise OptionError(f"--units must be one of {', '.join(MILLIMETRES_PER)}, not {units!r}")
    return unit


def _parse_columns(columns: object) -> tuple[str, ...]:
    listed = columns.split(",") if isinstance(columns, str) else columns
    names = tuple(str(column).strip() for column in listed) if isinstance(listed, Iterable) else ()
    if len(names) not in (2, 3) or not all(names):
        raise OptionError(f"--columns takes two or three numbers or names, like 2,3,4, not {columns!r}")
    return names


def _parse_diameter(typed: object) -> Length:
    diameter = Length.parse(typed)
    if diameter.value <= 0:
        raise OptionError(f"--nominal-diameter must be positive, not {typed}")
    return diameter
