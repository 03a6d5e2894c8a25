import struct

import laspy
import pytest

from minzone import ReadError
from tests.readers.writers import las, patched

POINTS = [[1e6 + 0.125, 2, 3], [1e6, -5, 6], [1e6 + 7, 8, 9]]
PROJECTED = 'PROJCS["",GEOGCS["",UNIT["degree",0.017]],UNIT["{}",1]]'
COUNT_AT, RECORD_COUNT_AT, X_OFFSET_AT = 247, 100, 155


def wkt(text):
    return laspy.VLR("LASF_Projection", 2112, record_data=text.encode() + b"\0")


def geo_keys(keys):
    entries = b"".join(struct.pack("<4H", key, 0, 1, value) for key, value in keys.items())
    return laspy.VLR("LASF_Projection", 34735, record_data=struct.pack("<4H", 1, 1, 0, len(keys)) + entries)


def test_withheld_points_are_invalid(read_as):
    part = read_as("laz", las(POINTS, compressed=True, withheld=[0, 1, 0]))
    assert (part.points.tolist(), part.invalid_points) == (POINTS[::2], 1)
    assert (part.resolution, part.units) == (2**-10, None)


@pytest.mark.parametrize(
    ("record", "units"),
    [
        (wkt(PROJECTED.format("metre")), "m"),
        (wkt(PROJECTED.format("US survey foot")), None),
        (
            wkt('PROJCRS["",ELLIPSOID["",LENGTHUNIT["metre",1]],CS[Cartesian,2],LENGTHUNIT["foot",0.3048]]'),
            "ft",
        ),
        (geo_keys({3076: 9001}), "m"),
        (geo_keys({4099: 9001}), None),
    ],
)
def test_units(read_as, in_process, record, units):
    assert read_as("las", las(POINTS, records=[record])).units == units


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (las(POINTS, records=[wkt('GEOGCS["WGS 84"]')]), "longitude and latitude"),
        (las(POINTS, records=[geo_keys({1024: 2})]), "longitude and latitude"),
        (las(POINTS, records=[geo_keys({3076: 9003, 4099: 9001})]), "partly in metres"),
        (patched(las(POINTS), COUNT_AT, "<Q", 10**8), "promises 100,000,000 points, but the file holds 3"),
        (patched(las(POINTS), COUNT_AT, "<Q", 2), "promises 2 points"),
        (patched(las(POINTS), RECORD_COUNT_AT, "<I", 2**31), "header is cut short or damaged"),
        (patched(las(POINTS, compressed=True), COUNT_AT, "<Q", 10**8), "damaged"),
        (las(POINTS, compressed=True)[:-20] + b"\xff" * 20, "table of compressed chunks"),
        (patched(las(POINTS, compressed=True), X_OFFSET_AT, "<d", 0), "outside the extent"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read_as, in_process, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("las", content)
