import math

import pytest
from numpy.testing import assert_allclose

from minzone import MinzoneError

POINTS = [[10.002, 0, 0], [0, 9.999, 0], [-10, 0, 0], [0, -10.004, 0]]
DEGREES, RADIANS = [0, 90, 180, 270], [n * math.pi / 2 for n in range(4)]
RADII, MILLIMETRES, MICRONS = [10.002, 9.999, 10, 10.004], [0.002, -0.001, 0, 0.004], [2, -1, 0, 4]


def trace(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("content", "options", "units"),
    [
        (trace("", DEGREES, RADII), {}, None),
        (trace("R [mm],Theta", RADII, DEGREES), {}, "mm"),
        (trace("angle (rad),radius", RADIANS, RADII), {}, None),
        (trace("angle,speed,distance", DEGREES, MICRONS, RADII), {}, None),
        (trace("", DEGREES, MILLIMETRES), {"nominal_diameter": 20.0}, None),
        (trace("", DEGREES, MILLIMETRES), {"nominal_diameter": "2cm", "units": "mm"}, "mm"),
        (trace("angle,deviation [mm]", DEGREES, MILLIMETRES), {"nominal_diameter": 20}, "mm"),
        (trace("angle,deviation [µm]", DEGREES, MICRONS), {"nominal_diameter": "20mm"}, "mm"),
        (trace("Winkel,Messwert\n°,µm", DEGREES, MICRONS), {"nominal_diameter": 20, "units": "mm"}, "mm"),
    ],
)
def test_traces(read_table, content, options, units):
    part = read_table(content, polar=True, **options)
    assert_allclose(part.points, POINTS, rtol=0, atol=1e-13)
    assert part.units == units


def test_readings_in_microinches(read_table):
    part = read_table(trace("angle,deviation [µin]", DEGREES, MICRONS), polar=True, nominal_diameter="1in")
    assert (part.units, part.points[0, 0]) == ("in", pytest.approx(0.5 + MICRONS[0] * 1e-6, abs=1e-12))


def test_height_and_resolution_are_in_the_units_of_the_part(read_table):
    content = trace("angle,dev [um],z", DEGREES, MICRONS, [5] * 4)
    part = read_table(content, polar=True, nominal_diameter="20mm")
    assert part.points[:, 2].tolist() == [5] * 4
    assert part.resolution == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("content", "nominal_diameter", "cause"),
    [
        (trace("angle,deviation [µm]", DEGREES, MICRONS), 20, "needs its own unit"),
        (trace("angle,deviation [mil]", DEGREES, MICRONS), "1in", "is not known"),
        (trace("", DEGREES, MICRONS), "20mm", "--units"),
        (trace("", DEGREES, MICRONS), None, "--nominal-diameter"),
        (trace("", DEGREES, MICRONS), 1, "past the centre"),
        (trace("", DEGREES, RADII), 20, "leave out --nominal-diameter"),
        (trace("", RADIANS, RADII), None, "may not be degrees"),
        (trace("x,y", DEGREES, RADII), None, "--polar needs one angle"),
        (trace("angle,a,b", DEGREES, RADII, RADII), None, "--polar needs one angle"),
        (trace("angle,diameter", DEGREES, RADII), None, "needs radii"),
    ],
)
def test_nothing_is_guessed(read_table, content, nominal_diameter, cause):
    with pytest.raises(MinzoneError, match=cause):
        read_table(content, polar=True, nominal_diameter=nominal_diameter)


@pytest.mark.parametrize("header", ["angle,radius", "# theta r", "Position [°],Value", "pos,radius", ""])
def test_a_trace_is_not_read_as_x_and_y(read_table, header):
    with pytest.raises(MinzoneError, match="--polar"):
        read_table(trace(header, range(0, 360, 30), RADII * 3))
