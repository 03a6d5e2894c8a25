"""The unit of a LAS file, which only its coordinate reference system can declare."""

import re
from collections.abc import Sequence
from typing import Any

from minzone.errors import ReadError
from minzone.model.units import unit_named

_MODEL_TYPE, _HORIZONTAL_UNIT, _VERTICAL_UNIT = 1024, 3076, 4099  # GeoTIFF keys
_GEOGRAPHIC = 2
_SURVEY_FOOT = "US survey foot"  # 2 ppm longer than a foot, so it is not called one
_EPSG_UNITS = {9001: "m", 9002: "ft", 9003: _SURVEY_FOOT}
_WKT_UNIT = re.compile(r'\b(?:LENGTH)?UNIT\s*\[\s*"(?!degree|grad|radian)([^"]*)"', re.IGNORECASE)
_WKT_AXES = re.compile(r"\bCS\s*\[")


def declared_unit(records: Sequence[Any]) -> str | None:
    """The unit of all three axes, from laspy's variable-length records, or None if they do not say."""
    by_kind = {type(record).__name__: record for record in records}
    if wkt := by_kind.get("WktCoordinateSystemVlr"):
        names = _wkt_units(wkt.string)
    elif directory := by_kind.get("GeoKeyDirectoryVlr"):
        names = _geotiff_units({key.id: key.value_offset for key in directory.geo_keys})
    else:
        return None
    units = {unit_named(name) for name in names}
    if "m" in units and any(re.search(r"f(oo|ee)?t", name, re.IGNORECASE) for name in names):
        raise ReadError("its axes are partly in metres and partly in feet; convert them to one unit")
    return units.pop() if len(units) == 1 else None


def _wkt_units(wkt: str) -> list[str]:
    if re.search(r"\bGEOGCR?S", wkt) and not re.search(r"\bPROJCR?S", wkt):
        raise _in_degrees()
    # Version 2 gives units to the ellipsoid and the projection too, in front of those of the axes.
    return _WKT_UNIT.findall(_WKT_AXES.split(wkt, maxsplit=1)[-1])


def _geotiff_units(keys: dict[int, int]) -> list[str]:
    if keys.get(_MODEL_TYPE) == _GEOGRAPHIC:
        raise _in_degrees()
    horizontal = keys.get(_HORIZONTAL_UNIT, 0)
    return [_EPSG_UNITS.get(code, "") for code in (horizontal, keys.get(_VERTICAL_UNIT, horizontal))]


def _in_degrees() -> ReadError:
    return ReadError("its coordinates are longitude and latitude, not lengths; project them first")
