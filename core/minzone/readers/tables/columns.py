"""Which columns hold the coordinates: those asked for, else those named, else the first."""

from collections.abc import Sequence

import numpy as np

from minzone.errors import OptionError, ReadError
from minzone.geometry.arrays import Floats
from minzone.readers.options import ReadOptions
from minzone.readers.tables.headings import AXES, NORMALS, Heading, Role, Standing
from minzone.readers.tables.layout import Layout
from minzone.readers.tables.unnamed import ask, by_position, have_unit_length, listed

_HEIGHT_WORDS = ("height", "level", "höhe")  # in a polar trace; beside x and y they may mean anything
_RADIAL = (Role.RADIUS, Role.DEVIATION, Role.DIAMETER)


def coordinate_columns(layout: Layout, sample: Floats, options: ReadOptions) -> list[int]:
    """The columns of x, y and perhaps z; or of angle, radius and perhaps z.

    `sample` holds the values of the first rows, with NaN where a cell is not a number.
    """
    headings, header = layout.headings, layout.header
    numeric = [int(column) for column in np.flatnonzero(~np.isnan(sample).all(axis=0))]
    if options.polar and not options.columns and len(layout.shape.numeric) == 1:
        return list(layout.shape.numeric)
    if options.columns:
        columns = _asked_for(options.columns, headings)
    elif header and not header.fits:
        ask(f"line {header.row.line} names {len(header.headings)} columns, but the rows have {len(headings)}")
    else:
        by_name = _named_polar(headings, numeric) if options.polar else _named_axes(headings, numeric)
        columns = by_name or by_position(layout, sample, numeric, 2 if options.polar else 3)
    if not options.polar:
        _check_not_polar([headings[column] for column in columns])
    return columns


def normal_columns(headings: Sequence[Heading], sample: Floats, coordinates: Sequence[int]) -> list[int]:
    """The three columns of the normals that go with `coordinates`, or none."""
    roles = tuple(headings[column].role for column in coordinates)
    named = [column for role in NORMALS for column in _with_role(headings, role)]
    if len(named) == 3:
        return named if roles == AXES and not np.isnan(sample[:, named]).any() else []
    if len(coordinates) < 3 or list(coordinates) != sorted(coordinates):
        return []
    for first in range(coordinates[-1] + 1, sample.shape[1] - 2):
        columns = [first, first + 1, first + 2]
        names = "".join(headings[column].name.lower() for column in columns)
        # Colours can have unit length too, but they are never negative.
        can_be_normals = names == "ijk" or (not names and (sample[:, columns] < 0).any())
        if can_be_normals and have_unit_length(sample[:, columns]):
            return columns
    return []


def _asked_for(names: Sequence[str], headings: Sequence[Heading]) -> list[int]:
    columns = [_column_called(name, headings) for name in names]
    if len(set(columns)) < len(columns):
        raise OptionError(f"--columns {','.join(names)} names a column twice")
    return columns


def _column_called(name: str, headings: Sequence[Heading]) -> int:
    if name.isdecimal():
        if not 1 <= int(name) <= len(headings):
            raise OptionError(f"--columns asks for column {name}, but they run from 1 to {len(headings)}")
        return int(name) - 1
    matches = [column for column, heading in enumerate(headings) if heading.answers_to(name)]
    if len(matches) != 1:
        raise OptionError(f"--columns asks for {name!r}, but {listed(headings)}; give its number")
    return matches[0]


def _with_role(headings: Sequence[Heading], *roles: Role) -> list[int]:
    columns = [column for column, heading in enumerate(headings) if heading.role in roles]
    best = min((headings[column].standing for column in columns), default=None)
    return [column for column in columns if headings[column].standing == best]


def _named_axes(headings: Sequence[Heading], numeric: Sequence[int]) -> list[int]:
    x, y, z = (_with_role(headings, axis) for axis in AXES)
    if not (x and y):
        _check_not_polar(headings)
    if not (x or y or z):
        return []
    standings = {headings[column].standing for column in x + y + z}
    if max(standings) >= Standing.NOMINAL:
        kind = (
            "nominal, and any part would pass on them" if Standing.NOMINAL in standings else "not positions"
        )
        if sum(headings[column].role is None for column in numeric) >= 3 and "i" not in {
            h.name.lower() for h in headings
        }:
            ask(f"{listed(headings)}, of which x, y and z are {kind}")
        raise ReadError(f"{listed(headings)}, of which x, y and z are {kind}; export the measured points")
    others = [headings[column].role for column in numeric if column > min(x + y + z)]
    may_have_unnamed_z = not z and (None in others or Role.READING in others)
    if len(x) != 1 or len(y) != 1 or len(z) > 1 or may_have_unnamed_z:
        ask(listed(headings))
    return x + y + z


def _named_polar(headings: Sequence[Heading], numeric: Sequence[int]) -> list[int]:
    angle = _with_role(headings, Role.ANGLE)
    radial = _with_role(headings, *_RADIAL) or _with_role(headings, Role.READING)
    named_height = [column for column in numeric if headings[column].name.lower().startswith(_HEIGHT_WORDS)]
    height = _with_role(headings, Role.Z) or named_height
    if not (angle or radial or _with_role(headings, *AXES)):
        return []
    unexplained = [column for column in numeric if headings[column].role is None and column not in height]
    angle, radial = angle or unexplained, radial or unexplained
    if len(angle) != 1 or len(radial) != 1 or len(height) > 1 or angle == radial:
        ask(f"--polar needs one angle and one radius, but {listed(headings)}")
    return angle + radial + height


def _check_not_polar(headings: Sequence[Heading]) -> None:
    roles = [heading.role for heading in headings]
    if Role.ANGLE in roles or (len(roles) == 2 and any(role in _RADIAL for role in roles)):
        raise ReadError(f"{listed(headings)}, which are not x and y; read a polar trace with --polar")
