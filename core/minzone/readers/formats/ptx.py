"""Leica's PTX: scans as text, each with the matrix that places it. The format names no unit."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import check_count
from minzone.readers.number_lines import NumberLines
from minzone.readers.scenes import joined, placed
from minzone.readers.text import check_last_number, decode, numbered_lines

_HEADER_WIDTHS = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4]  # columns, rows, the scanner's place and axes, the matrix


def read_ptx(path: Path) -> Part:
    """Every scan in its pose. A point at the scanner's own origin is a beam that did not return."""
    text = decode(path.read_bytes())
    check_last_number(text)
    lines, scans = numbered_lines(text), list[Part]()
    for first in lines:
        scans.append(_scan(chain([first], lines)))
    return replace(joined(scans), invalid_points=sum(scan.invalid_points for scan in scans))


def _scan(lines: Iterator[tuple[int, str]]) -> Part:
    header = NumberLines.parse(islice(lines, len(_HEADER_WIDTHS)))
    if (
        header.widths.tolist() != _HEADER_WIDTHS
        or not (header.values[:2] >= 0).all()
        or (header.values[:2] % 1).any()
    ):
        raise ReadError("a scan does not start with the ten lines of a PTX header; the file may be damaged")
    count = int(header.values[0]) * int(header.values[1])
    limits.check_points(count)
    rows = NumberLines.parse(islice(lines, count))
    check_count(count, len(rows), "points")
    rows.require((rows.widths >= 3) & (rows.widths == rows.widths[:1]), "this is not a point like the first")
    points, resolution = rows.points()
    is_valid = points.any(axis=1)
    scan = Part(points[is_valid], invalid_points=int((~is_valid).sum()), resolution=resolution)
    return placed(scan, np.transpose(header.values[-16:].reshape(4, 4)))
