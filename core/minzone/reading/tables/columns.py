"""Which columns hold the coordinates: those asked for, else those named, else the first. Never a guess."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from minzone.arrays import Floats
from minzone.errors import OptionError, ReadError
from minzone.reading.options import ReadOptions
from minzone.reading.tables.headings import AXES, NORMALS, Heading, Role
from minzone.reading.tables.layout import Layout
from minzone.reading.text import quoted

_HEIGHT_WORDS = ("height", "level", "höhe")  # in a polar trace; beside x and y they may mean anything
_RADIAL = (Role.RADIUS, Role.DEVIATION, Role.DIAMETER)
_UNIT_LENGTH_TOLERANCE = 0.01  # allows normals written with two decimals
_FEWEST_ROWS_IN_A_PATTERN = 3
_MOST_NUMBERS_OF_A_POINT = 10  # position, normal, colour and intensity


def coordinate_columns(layout: Layout, sample: Floats, options: ReadOptions) -> list[int]:
    """The columns of x, y and perhaps z; or of angle, radius and perhaps z.

    `sample` holds the values of the first rows, with NaN where a cell is not a number.
    """
    headings, header = layout.headings, layout.header
    numeric = [int(column) for column in np.flatnonzero(~np.isnan(sample).all(axis=0))]
    if options.columns:
        columns = _asked_for(options.columns, headings)
    elif header and not header.fits:
        _ask(
            f"line {header.row.line} names {len(header.headings)} columns, but the rows have {len(headings)}"
        )
    else:
        by_name = _named_polar(headings, numeric) if options.polar else _named_axes(headings, numeric)
        columns = by_name or _by_position(layout, sample, numeric, 2 if options.polar else 3)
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


def have_unit_length(vectors: Floats) -> bool:
    squared_lengths = np.einsum("ij,ij->i", vectors, vectors)
    return bool((np.abs(np.sqrt(squared_lengths) - 1) <= _UNIT_LENGTH_TOLERANCE).all())


def _ask(doubt: str) -> NoReturn:
    raise ReadError(f"{doubt}; say which columns hold the coordinates with --columns")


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
        raise OptionError(f"--columns asks for {name!r}, but {_listed(headings)}; give its number")
    return matches[0]


def _listed(headings: Sequence[Heading]) -> str:
    names = ", ".join(quoted(heading.name) for heading in headings if heading.name)
    return f"the columns are {names}" if names else "the columns have no names"


def _with_role(headings: Sequence[Heading], *roles: Role) -> list[int]:
    columns = [column for column, heading in enumerate(headings) if heading.role in roles]
    return [column for column in columns if headings[column].is_plain_or_measured] or columns


def _named_axes(headings: Sequence[Heading], numeric: Sequence[int]) -> list[int]:
    x, y, z = (_with_role(headings, axis) for axis in AXES)
    if not (x and y):
        _check_not_polar(headings)
    if not (x or y or z):
        return []
    others = [headings[column].role for column in numeric if column > min(x + y + z)]
    may_have_unnamed_z = not z and (None in others or Role.READING in others)
    if len(x) != 1 or len(y) != 1 or len(z) > 1 or may_have_unnamed_z:
        _ask(_listed(headings))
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
        _ask(f"--polar needs one angle and one radius, but {_listed(headings)}")
    return angle + radial + height


def _check_not_polar(headings: Sequence[Heading]) -> None:
    roles = [heading.role for heading in headings]
    if Role.ANGLE in roles or (len(roles) == 2 and any(role in _RADIAL for role in roles)):
        raise ReadError(f"{_listed(headings)}, which are not x and y; read a polar trace with --polar")


def _by_position(layout: Layout, sample: Floats, numeric: Sequence[int], count: int) -> list[int]:
    """The first `count` columns of numbers, unless they may be something else."""
    # Words between spaces may be a mere title, so there the numbers must bear the name out.
    numeric = [
        column
        for column in numeric
        if layout.headings[column].role is not Role.ATTRIBUTE
        or not (layout.notation.separator or _counts_rows(sample[:, column]))
    ]
    if len(numeric) < 2:
        _ask(_listed(layout.headings))
    if len(sample) <= 3 and len(numeric) > _MOST_NUMBERS_OF_A_POINT:
        raise ReadError("the table seems to have a row for each axis, but it needs one for each point")
    columns = list(numeric[:count])
    _check_no_row_numbers(sample, numeric, count)
    between = set(range(columns[0], columns[-1])) - set(columns)
    if any(cell for row in layout.sample for column, cell in enumerate(row.cells) if column in between):
        _ask("there is text between the columns of numbers")
    return columns


def _check_no_row_numbers(sample: Floats, numeric: Sequence[int], count: int) -> None:
    if len(numeric) == 2 or len(sample) < _FEWEST_ROWS_IN_A_PATTERN:
        return
    first = sample[:, numeric[0]]
    is_label = len(numeric) > count and (
        _rises_evenly(first) or (_is_whole(first) and not _is_whole(sample[:, numeric[count]]))
    )
    if _counts_rows(first) or is_label:
        values = ", ".join(f"{value:g}" for value in first[:3])
        without, including = (",".join(str(n + 1) for n in numeric[skip : skip + count]) for skip in (1, 0))
        raise ReadError(
            f"column {numeric[0] + 1} ({values}, ...) may number the points or be a coordinate; "
            f"say which with --columns {without} or --columns {including}"
        )


def _is_whole(values: Floats) -> bool:
    return bool(((values == np.floor(values)) | np.isnan(values)).all())


def _counts_rows(values: Floats) -> bool:
    """Whether these are rising whole numbers, perhaps with gaps, or starting again for each feature."""
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    rises = (steps > 0).all() or (len(steps) > 10 and np.mean(steps == 1) > 0.75)
    return bool(_is_whole(values) and values.min() >= 0 and rises)


def _rises_evenly(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-3, atol=0))
