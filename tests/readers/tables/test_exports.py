"""Tables as measuring machines, trackers and other programs export them, and the wrong numbers in them."""

import gzip
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minzone
from minzone import ReadError
from tests.readers.writers import npy
from tests.shapes import even_directions, in_space, lobed_ring

NOMINAL = np.round(in_space(lobed_ring(12, amplitude=0), -5) + np.array([50, 30, 0]), 4)
RING = np.round(in_space(lobed_ring(12, amplitude=0.005), -5) + np.array([50, 30, 0]), 4)
INWARDS = np.round(-in_space(lobed_ring(12, 1, amplitude=0)), 4)
CLOCK = np.cumsum(np.random.default_rng(0).uniform(0.1, 0.5, 12)).round(4)


def rows(pattern, points=RING):
    """The pattern may use x, y and z; a, b and c for the nominal; i, j and k; n and t."""
    values = np.column_stack([points, NOMINAL, INWARDS, CLOCK])
    cells = ({name: f"{value:.4f}" for name, value in zip("xyzabcijkt", row, strict=True)} for row in values)
    return "".join(pattern.format(n=n, **row) + "\n" for n, row in enumerate(cells, 1))


def halves(text):
    lines = text.splitlines(keepends=True)
    return "".join(lines[:6]), "".join(lines[6:])


PLAIN, BOTH = rows("{x} {y} {z}"), rows("{a},{b},{c},{x},{y},{z}")


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("Xnom,Ynom,Znom,Xmeas,Ymeas,Zmeas\n" + BOTH, ("Xmeas", "Ymeas", "Zmeas")),
        ("THEO_X,THEO_Y,THEO_Z,ACTLX,ACTLY,ACTLZ\n" + BOTH, ("ACTLX", "ACTLY", "ACTLZ")),
        ("SollX,SollY,SollZ,X-Ist,Y-Ist,Z-Ist\n" + BOTH, ("X-Ist", "Y-Ist", "Z-Ist")),
        ("X,Y,Z,X (meas),Y (meas),Z (meas)\n" + BOTH, ("X (meas)", "Y (meas)", "Z (meas)")),
        ("nomx,nomy,nomz,x,y,z\n" + BOTH, ("x", "y", "z")),
        (
            "Normals:0,Normals:1,Normals:2,Points:0,Points:1,Points:2\n" + rows("{i},{j},{k},{x},{y},{z}"),
            ("Points:0", "Points:1", "Points:2"),
        ),
        ("Frame,Q0,Qx,Qy,Qz,Tx,Ty,Tz\n" + rows("{n},{t},{i},{j},{k},{x},{y},{z}"), ("Tx", "Ty", "Tz")),
        ("I,J,K,east,north,up\n" + rows("{i},{j},{k},{x},{y},{z}"), ("east", "north", "up")),
        (rows("{x} {y} {z} {i} {j} {k} 255 0 9 {t}"), (1, 2, 3)),
        (rows("{x} {y} {z},as drawn"), (1, 2, 3)),
        ("G08\n" + rows("X {x} Y {y} Z {z}") + "G09\n", ("X", "Y", "Z")),
        (rows("{n}, Z={z}, X={x}, Y={y}"), ("X", "Y", "Z")),
        (rows("G1 X{x} Y{y} Z{z}"), ("X", "Y", "Z")),
        (rows('{{"x": {x}, "y": {y}, "z": {z}}},'), ("x", "y", "z")),
        (rows("({x}, {y}, {z})"), (1, 2, 3)),
        (rows("[{x}; {y}; {z}]").replace(".", ","), (1, 2, 3)),
        ("BEGIN\n" + PLAIN + "END\n", (1, 2, 3)),
        ("0,1,2\n" + rows("{x},{y},{z}"), (1, 2, 3)),
        (",0,1,2\n" + rows("{n},{x},{y},{z}"), (2, 3, 4)),
        ("6\n{}6\n{}".format(*halves(rows("{x} {y} {z} -1200 10 20 30"))), (1, 2, 3)),
        ("nan nan nan\n" + PLAIN + "1.5 NaN 2.5\n", (1, 2, 3)),
    ],
)
def test_the_measured_points_are_read(read_table, content, columns):
    part = read_table(content)
    assert_allclose(part.points, RING)
    assert part.columns == columns
    assert_allclose(read_table(content, columns=columns).points, RING)
    found = minzone.roundness(part)
    assert (found.form, found.diameter) == pytest.approx((0.01, 20), abs=1e-4)
    assert found.to_dict()["columns"] == list(columns)


@pytest.mark.parametrize(
    ("content", "cause", "advice"),
    [
        ("Nominal X,Nominal Y,Nominal Z,I,J,K,Dev\n" + rows("{a},{b},{c},{i},{j},{k},0.01"), "nominal", None),
        ("dX,dY,dZ\n" + rows("{i},{j},{k}"), "not positions", None),
        (BOTH, "could be points as well", None),
        (
            rows("HIT/BASIC,<{a},{b},{c}>,<{i},{j},{k}>,<{x},{y},{z}>").replace("HIT/BASIC", "P"),
            "as well",
            None,
        ),
        (rows("{i} {j} {k} {x} {y} {z}"), "unit length", "4,5,6"),
        (rows("{t},{x},{y},{z}"), "time the points", "2,3,4"),
        (rows("{n},{t},{x},{y},{z},{i},{j},{k}"), "time the points", "3,4,5"),
        (rows("255 {n} 7 {x} {y} {z}"), "number or time", "4,5,6"),
        (rows("{n} {a} {b} {c} {x} {y} {z}"), "number or time", None),
        (rows("{x} {y} {z}mm"), "starts like a number", None),
        (rows("X {x} Y {y} Z {z}") + "Y 1.5 X 2.5 Z 3.5\n", "line 13 has 'Y'", None),
        ("6\n{}7\n{}".format(*halves(PLAIN)), "line 8 promises 7 points, but there are 6", None),
        (rows("{x},{y},{z}") + "1.5,#DIV/0!,2.5\n", "spreadsheet's error", None),
        (rows("{t}"), "only one column.*--polar", None),
    ],
)
def test_what_is_in_doubt_is_refused_and_any_advice_is_right(read_table, content, cause, advice):
    with pytest.raises(ReadError, match=cause) as error:
        read_table(content)
    assert re.findall(r"--columns ([\d,]+)", str(error.value)) == ([advice] if advice else [])
    if advice:
        assert_allclose(read_table(content, columns=advice).points, RING)


def test_a_measuring_program_names_its_hits(read_table):
    part = read_table(rows("HIT/BASIC,<{a},{b},{c}>,<{i},{j},{k}>,<{x},{y},{z}>"))
    assert_allclose(part.points, RING)


@pytest.mark.parametrize(
    ("title", "units"),
    [
        ("ASCII Point Cloud Data [Unit:Millimeter]", "mm"),
        ("# all coordinates in inches", "in"),
        ("Einheit: mm", "mm"),
        ("Deviation unit: um", None),
        ("Speed unit: mm/s", None),
    ],
)
def test_a_stated_unit(read_table, title, units):
    assert read_table(f"{title}\n{PLAIN}").units == units


@pytest.mark.parametrize(
    ("pattern", "options"), [("# trace\n{{\n{}}}\n", {"columns": "2,3"}), ("{}", {}), ("reading\n{}", {})]
)
def test_a_trace_with_or_without_its_angles(read_table, pattern, options):
    readings = 0.005 * np.cos(np.radians(90 * np.arange(12)))
    lines = (f"{n + 1} {30 * n} " * bool(options) + f"{value:.4f}\n" for n, value in enumerate(readings))
    part = read_table(pattern.format("".join(lines)), polar=True, nominal_diameter=20, **options)
    found = minzone.roundness(part)
    assert (found.form, found.diameter) == pytest.approx((0.01, 20))
    assert any("evenly over one turn" in warning for warning in found.warnings) == (not options)


def test_two_meanings_are_said(read_table):
    assert "2 blocks" in read_table("6\n{}6\n{}".format(*halves(PLAIN))).notes[0]
    assert "numbers of the columns" in read_table("0 1 2\n" + PLAIN).notes[0]


def test_a_gzipped_table_and_one_that_repeats_itself(read_as):
    assert_allclose(read_as("xyz.gz", gzip.compress(PLAIN.encode())).points, RING)
    with pytest.raises(ReadError, match="damaged or not gzip"):
        read_as("xyz.gz", gzip.compress(PLAIN.encode())[:-9])
    with pytest.raises(ReadError, match="MINZONE_MAX_BYTES"):
        read_as("xyz.gz", gzip.compress(b"1 2 3\n" * 10_000_000, 6))


def test_an_opencv_contour(read_as):
    contour = np.rint(lobed_ring(40, 200)).astype(np.int32)[:, None]
    expected = minzone.fit_circle(contour[:, 0]).form
    forms = [minzone.roundness(source).form for source in (contour, read_as("npy", npy(contour)))]
    assert [*forms, minzone.fit_circle(contour).form] == pytest.approx([expected] * 3)


def test_ptx_scans_are_placed_and_lose_their_missing_points(read_as):
    def scan(points, matrix):
        lines = [[len(points)], [1], [0, 0, 0], *np.eye(3), *matrix, *([*point, 0.5] for point in points)]
        return "".join(" ".join(map(str, line)) + "\n" for line in lines)

    turned = [[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 1, 0], [10, 20, 30, 1]]
    content = scan([[1, 2, 3], [0, 0, 0]], np.eye(4)) + scan([[1, 0, 0], [0, 2, 0]], turned)
    part = read_as("ptx", content)
    assert (part.points.tolist(), part.invalid_points) == ([[1, 2, 3], [10, 21, 30], [8, 20, 30]], 1)
    with pytest.raises(ReadError, match="promises 2 points"):
        read_as("ptx", content[: content.rindex("0 2 0")])


BALL = 19 * even_directions(200) + [10, -5, -999]


@pytest.mark.parametrize("mark", [0, -9999, 9999.999, -99999.9999, -32768, 1e30, -3.697314e28, np.nan])
@pytest.mark.parametrize("kind", ["array", "xyz", "npy"])
def test_no_reading_is_not_a_point(read_as, mark, kind):
    points = np.insert(BALL, [3, 3, 50, 120], mark, axis=0)
    text = "".join(f"{x:.4f} {y:.4f} {z:.4f}\n" for x, y, z in points)
    sources = {
        "array": lambda: points,
        "xyz": lambda: read_as("xyz", text),
        "npy": lambda: read_as("npy", npy(points.astype("f4"))),
    }
    found = minzone.sphericity(sources[kind]())
    assert (found.diameter, found.form, found.points_used) == pytest.approx((38, 0, 200), abs=3e-4)
    assert any(warning.startswith("4 invalid points") for warning in found.warnings)


def test_true_points_that_look_like_marks_stay():
    points = np.vstack([BALL, [29, -5, -999]])
    assert minzone.sphericity(points).points_used == len(points)
    closed = np.vstack([lobed_ring(36, amplitude=0) - [10, 0], [0, 0]])
    assert minzone.roundness(closed).points_used == 37
    assert minzone.sphericity(np.vstack([BALL, [0, 0, 0]]), criterion="ls").points_used == 201
    assert minzone.fit_sphere(np.vstack([BALL, np.zeros((5, 3))]), "mc").radius > 400


def dome(rows=15, columns=21):
    y, x = np.mgrid[:rows, :columns] * 0.4
    return np.sqrt(36 - (x - x.mean()) ** 2 - (y - y.mean()) ** 2).round(6)


def as_text(heights, separator=","):
    return "".join(separator.join("" if np.isnan(h) else f"{h:.6f}" for h in row) + "\n" for row in heights)


GAPPY = np.where(dome() < 4.4, np.nan, dome())
AXES = np.block(
    [[np.full((1, 1), np.nan), 0.4 * np.arange(21)[None]], [0.4 * np.arange(15)[:, None], dome()]]
)


@pytest.mark.parametrize(
    ("suffix", "content", "states_pitch"),
    [
        ("csv", as_text(dome()), False),
        ("csv", as_text(dome(8, 8)), False),
        ("csv", as_text(GAPPY), False),
        ("txt", as_text(np.nan_to_num(GAPPY, nan=-99999.9999), " "), False),
        ("npy", npy(GAPPY), False),
        ("csv", "Pitch,0.4\n" + as_text(dome()), True),
        ("csv", as_text(AXES), True),
        (
            "asc",
            "ncols 21\nnrows 15\nxllcorner 0\nyllcorner 0\ncellsize 0.4\nNODATA_value -1\n"
            + as_text(np.nan_to_num(GAPPY, nan=-1), " "),
            True,
        ),
    ],
    ids=range(8),
)
def test_a_height_map_is_read_once_its_pitch_is_known(read_as, suffix, content, states_pitch):
    if not states_pitch:
        with pytest.raises(ReadError, match=r"height map.*--pitch"):
            read_as(suffix, content)
    found = minzone.sphericity(read_as(suffix, content, pitch=None if states_pitch else 0.4))
    assert (found.diameter, found.form) == pytest.approx((12, 0), abs=2e-5)


def test_a_wide_height_map_with_two_pitches(read_table):
    y, x = np.mgrid[:8, :1500] * np.array([0.5, 0.002])[:, None, None]
    heights = np.sqrt(36 - (x - 1.5) ** 2 - (y - 2) ** 2)
    for source, options in (
        (read_table(as_text(heights), pitch="0.002,0.5"), {}),
        (heights, {"pitch": (0.002, 0.5)}),
    ):
        assert minzone.sphericity(source, **options).diameter == pytest.approx(12, abs=1e-4)


def test_a_blank_line_moves_no_row_of_a_height_map(read_table):
    lines = as_text(dome()).splitlines(keepends=True)
    found = minzone.sphericity(read_table("Title,,\n" + "".join([*lines[:5], " \n", *lines[5:]]), pitch=0.4))
    assert found.diameter == pytest.approx(12, abs=2e-5)
    with pytest.raises(ReadError, match="line 6 may be a row with no readings"):
        read_table("".join([*lines[:5], "," * 20 + "\n", *lines[5:]]), pitch=0.4)
