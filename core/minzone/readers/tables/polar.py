"""Traces of angle and radius, or of angle and deviation, as roundness testers write them."""

import math
from collections.abc import Sequence

import numpy as np

from minzone.errors import OptionError, ReadError
from minzone.geometry.arrays import Floats
from minzone.model.units import Length, unit_named
from minzone.readers.options import ReadOptions
from minzone.readers.tables.headings import RADIANS_PER, Heading, Role
from minzone.readers.text import quoted

# Deviations are written in these, but parts are not sized in them.
_DEVIATION_UNITS = ("um", "nm", "uin")
_FULL_TURN_IN_RADIANS = 1.01 * math.tau  # with room for rounding


def trace_units(radial: Heading, declared: str | None, options: ReadOptions) -> str | None:
    """The units of the part, given those that the file has `declared` for its radial column."""
    nominal = options.nominal_diameter
    if nominal is None:
        return options.agree_on_units(declared)
    if radial.unit and unit_named(radial.unit) is None:
        raise ReadError(f"the unit of the column {quoted(radial.name)} is not known")
    if declared not in _DEVIATION_UNITS:
        return options.agree_on_units(declared)
    if not (options.units or nominal.unit):
        raise OptionError(
            f"the deviations are in {declared}, so --nominal-diameter needs its own unit, "
            f"like {nominal.value:g}mm"
        )
    return options.units or nominal.unit


def trace_points(
    values: Floats, headings: Sequence[Heading], units: str | None, nominal: Length | None
) -> Floats:
    """(n, 2) or (n, 3) points from columns of angle, radius or deviation, and perhaps height."""
    if np.isnan(values).any(axis=1).all():
        raise ReadError("the file holds no valid points")
    angles = _radians(values[:, 0], headings[0])
    radii = _radii(values[:, 1], headings[1], None if nominal is None else nominal.to(units) / 2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), values[:, 2:]])


def check_not_a_trace(values: Floats) -> None:
    """Refuse unnamed columns of which the first climbs through one turn in degrees."""
    first = values[:, 0]
    spans_a_turn = -180 <= first[0] <= 30 and 300 <= first[-1] - first[0] <= 360
    if spans_a_turn and (np.diff(first) >= 0).all() and np.ptp(values[:, 1]) < 100:
        raise ReadError(
            f"the first column rises from {first[0]:g} to {first[-1]:g} like an angle; "
            "read a polar trace with --polar, or name the coordinates with --columns"
        )


def _radians(angles: Floats, heading: Heading) -> Floats:
    unit = "deg" if heading.unit in (None, "grad") else heading.unit  # Grad is German for degree
    if unit not in RADIANS_PER:
        raise ReadError(f"the unit of the column {quoted(heading.name)} is not degrees, radians or gon")
    if heading.unit is None and (span := np.nanmax(angles) - np.nanmin(angles)) <= _FULL_TURN_IN_RADIANS:
        raise ReadError(
            f"the angles span only {span:g}, so they may not be degrees; "
            "head their column 'angle [rad]' or 'angle [deg]'"
        )
    return angles * RADIANS_PER[unit]


def _radii(readings: Floats, heading: Heading, nominal_radius: float | None) -> Floats:
    if heading.role is Role.DIAMETER:
        raise ReadError(f"--polar needs radii or radial deviations, not the column {quoted(heading.name)}")
    if nominal_radius is None:
        if heading.role is Role.DEVIATION or np.nanmin(readings) <= 0:
            raise ReadError("the trace holds deviations, not radii; give the size with --nominal-diameter")
        return readings
    if heading.role is not Role.DEVIATION and np.allclose(
        readings[~np.isnan(readings)], nominal_radius, rtol=0.1, atol=0
    ):
        raise ReadError("the trace holds radii, not deviations; leave out --nominal-diameter")
    if np.nanmin(readings) <= -nominal_radius:
        raise ReadError(
            f"a deviation of {np.nanmin(readings):g} reaches past the centre; "
            "check --nominal-diameter, and give the column its unit, like 'deviation [um]'"
        )
    return nominal_radius + readings
