"""Columns whose names do not say which are x, y and z: the first, unless anything speaks against that."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.readers.tables.headings import Heading, Role
from minzone.readers.tables.layout import Layout
from minzone.readers.text import quoted

_UNIT_LENGTH_TOLERANCE = 0.01  # allows normals written with two decimals
_FEWEST_ROWS_IN_A_PATTERN = 3
_FEWEST_TICKS = 8  # fewer values may rise by chance
_MOST_NUMBERS_OF_A_POINT = 10  # position, normal, colour and intensity
_OTHER_TRIPLES = ("ijk", "rgb", "uvw")


def ask(doubt: str) -> NoReturn:
    raise ReadError(f"{doubt}; say which columns hold the coordinates with --columns")


def listed(headings: Sequence[Heading]) -> str:
    names = ", ".join(quoted(heading.name) for heading in headings[:20] if heading.name)
    return f"the columns are {names}" if names else "the columns have no names"


def have_unit_length(vectors: Floats) -> bool:
    squared_lengths = np.einsum("ij,ij->i", vectors, vectors)
    return bool((np.abs(np.sqrt(squared_lengths) - 1) <= _UNIT_LENGTH_TOLERANCE).all())


def by_position(layout: Layout, sample: Floats, numeric: Sequence[int], count: int) -> list[int]:
    """The first `count` columns of numbers, unless they may be something else."""
    others = [column for column in numeric if _is_named_otherwise(layout, sample, column)]
    numeric = [column for column in numeric if column not in others]
    if len(numeric) < 2 or (
        len(numeric) < count and any(layout.headings[n].role is not Role.ATTRIBUTE for n in others)
    ):
        ask(listed(layout.headings))
    if len(sample) <= 3 and len(numeric) > _MOST_NUMBERS_OF_A_POINT:
        raise ReadError("the table seems to have a row for each axis, but it needs one for each point")
    columns, whole_rows = list(numeric[:count]), sample[~np.isnan(sample[:, numeric[:count]]).any(axis=1)]
    whole_rows = whole_rows[whole_rows[:, columns].any(axis=1)]
    if len(numeric) > 2 and len(whole_rows) >= _FEWEST_ROWS_IN_A_PATTERN:
        _check_the_first(np.nan_to_num(whole_rows), numeric, count)
    between = set(range(columns[0], columns[-1])) - set(columns)
    if any(cell for row in layout.sample for column, cell in enumerate(row.cells) if column in between):
        ask("there is text between the columns of numbers")
    after = columns[-1] + 1
    if len(columns) < count and any(
        row.cells[after][:1] in tuple("-+.0123456789") for row in layout.sample if after < len(row.cells)
    ):
        ask(f"column {after + 1} starts like a number, but is not one")
    return columns


def _is_named_otherwise(layout: Layout, sample: Floats, column: int) -> bool:
    names = "".join(heading.name.lower() if len(heading.name) == 1 else " " for heading in layout.headings)
    if any(
        names.startswith(triple, max(column - place, 0)) for triple in _OTHER_TRIPLES for place in range(3)
    ):
        return bool(names.replace(" ", "") != "uvw")
    # Words between spaces may be a mere title, so there the numbers must bear the name out.
    role = layout.headings[column].role
    if role is Role.ATTRIBUTE:
        return bool(
            layout.notation.separator or _counts_rows(sample[:, column]) or _is_clock(sample[:, column])
        )
    return role in (Role.NORMAL_X, Role.NORMAL_Y, Role.NORMAL_Z, Role.DEVIATION)


def _check_the_first(sample: Floats, numeric: Sequence[int], count: int) -> None:
    first, rest = sample[:, numeric[0]], _unexplained(sample, numeric[count:])
    is_label = len(numeric) > count and _is_whole(first) and not _is_whole(sample[:, numeric[count]])
    is_clock = numeric[count:] and numeric[count] in rest and (_rises_evenly(first) or _is_clock(first))
    values = ", ".join(f"{value:g}" for value in first[:3])
    if _counts_rows(first) and len(numeric) == count:
        without, including = (",".join(str(n + 1) for n in numeric[skip:]) for skip in (1, 0))
        raise ReadError(
            f"column {numeric[0] + 1} ({values}, ...) may number the points or be a coordinate; "
            f"say which with --columns {without} or --columns {including}"
        )
    if _counts_rows(first) or is_label or is_clock:
        _refuse(
            f"column {numeric[0] + 1} ({values}, ...) may number or time the points", sample, numeric, count
        )
    if count == 3 and rest and have_unit_length(sample[:, numeric[:3]]):
        _refuse("the first three columns have unit length, as directions do", sample, numeric, count)
    # Positions in whole numbers look like colours or counts, so they are rivals only of their own kind.
    are_whole = _is_whole(sample[:, numeric[:count]])
    rivals = {
        column
        for column in rest
        if _is_whole(sample[:, column]) == are_whole or np.ptp(sample[:, column]) == 0
    }
    for column in rivals if count == 3 else ():
        if {column + 1, column + 2} <= rivals and (
            np.ptp(sample[:, column : column + 3], axis=0) > 0
        ).sum() >= 2:
            ask(f"columns {column + 1} to {column + 3} could be points as well as the first three")


def _refuse(doubt: str, sample: Floats, numeric: Sequence[int], count: int) -> NoReturn:
    """With advice only if just one run of columns is left that can be coordinates."""
    left = list(numeric)
    while left and (_is_whole(sample[:, left[0]]) or _is_clock(sample[:, left[0]])) and len(left) > count:
        left.pop(0)
    left = left[1:] if left == list(numeric) and not have_unit_length(sample[:, left[:3]]) else left
    left = left[3:] if len(left) >= 6 and have_unit_length(sample[:, left[:3]]) else left
    is_alone = len(left) >= count and all(_is_whole(sample[:, n]) for n in _unexplained(sample, left[count:]))
    if is_alone and count == 3 and not have_unit_length(sample[:, left[:3]]):
        raise ReadError(f"{doubt}; if so, use --columns {','.join(str(n + 1) for n in left[:count])}")
    ask(doubt)


def _unexplained(sample: Floats, columns: Sequence[int]) -> list[int]:
    """Those that are neither directions nor colours."""
    left = list(columns)
    for is_explained in (_are_directions, _are_colours):
        for start in columns:
            triple = [start, start + 1, start + 2]
            if set(triple) <= set(left) and is_explained(sample[:, triple]):
                left = [column for column in left if column not in triple]
    return left


def _are_directions(values: Floats) -> bool:
    return have_unit_length(values[values.any(axis=1)])  # writers fill in zeros where they have none


def _are_colours(values: Floats) -> bool:
    return bool(values.min() >= 0 and (values.max() <= 1 or (_is_whole(values) and values.max() < 1 << 16)))


def _is_whole(values: Floats) -> bool:
    return bool(((values == np.floor(values)) | np.isnan(values)).all())


def _counts_rows(values: Floats) -> bool:
    """Whether these are rising whole numbers, perhaps with gaps, or starting again for each feature."""
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    rises = (steps > 0).all() or (len(steps) > 10 and np.mean(steps == 1) > 0.75)
    return bool(_is_whole(values) and values.min() >= 0 and rises)


def _is_clock(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(len(values) >= _FEWEST_TICKS and (steps >= 0).all() and (steps > 0).mean() > 0.25)


def _rises_evenly(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-3, atol=0))
