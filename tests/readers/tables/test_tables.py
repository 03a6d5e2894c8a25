import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from minzone import OptionError, ReadError
from minzone.readers.options import ReadOptions
from minzone.readers.tables import Row, Table, table_to_part

POINTS = np.array([[1.5, -2.25, 3.125], [-4.5, 5.75, 0.625], [7.25, 8.5, -9.75], [0.5, 0.25, 1234.5]])


def rows(pattern="{x} {y} {z}", decimal_mark=".", points=POINTS):
    cells = ([str(value).replace(".", decimal_mark) for value in point] for point in points.tolist())
    return "".join(pattern.format(x=x, y=y, z=z, n=n) + "\n" for n, (x, y, z) in enumerate(cells, 1))


SPACES, COMMAS = rows(), rows("{x},{y},{z}")


@pytest.mark.parametrize(
    "content",
    [
        rows("  {x}   {y}\t{z} "),
        rows("{x}, {y}, {z},"),
        rows("{x}|{y}|{z}"),
        rows("{x};{y};{z}", ","),
        rows("{x}\t{y}\t{z}", ","),
        rows("{x} {y} {z}", ","),
        rows('"{x}","{y}","{z}"', ","),
        rows("{x};{y};{z}", ",").replace("1234", "1.234"),
        rows("{x}D+00 {y}e0 {z}E-000"),
        rows("{x} {y} {z} # checked"),
        rows("P{n} {x} {y} {z}"),
        rows('"Point {n}" {x} {y} {z}'),
        rows("Point {n}\t{x}\t{y}\t{z}"),
        rows('"bore, top",{x},{y},{z}'),
        rows(",{x},,{y},{z}"),
        rows("{x} {y} {z} -1035 255 0 0"),
        SPACES.replace("-", "−"),
        SPACES.replace("\n", "\r"),
        SPACES.replace("\n", "\r\n\r\n"),
        SPACES.rstrip(),
        COMMAS.replace("\n", "\n,,\n"),
        "4\n" + SPACES,
        "4 3\n" + SPACES + "// four points\n",
        "Ball 7, lot 12\n2024-05-12 10:30\nProbe radius 2.5\n\n" + SPACES,
        "Point cloud scan\n" + SPACES,
        "Ball scan in situ\n" + SPACES,
        "In situ scan\n" + SPACES,
        "# x y z in space\n" + SPACES,
        "# scanned in x and y direction\n" + SPACES,
        "# a remark\n" * 600 + SPACES,
        "sep=;\nOperator;Jo\nTemperature;20,1\nX;Y;Z\n" + rows("{x};{y};{z}", ","),
        "Z,x,Y\n" + rows("{z},{x},{y}"),
        "# z y x\n" + rows("{z},{y},{x}"),
        "//X Y Z\n4\n" + SPACES,
        "X    Y    Z\n---  ---  ---\n" + SPACES,
        "No.,Pos X,Pos Y,Pos Z\n" + rows("{n},{x},{y},{z}"),
        ",x,y,z\n" + rows("{n},{x},{y},{z}"),
        "#,x,y,z\n" + rows("{n},{x},{y},{z}"),
        "time,a,b,c\n" + rows("0.{n},{x},{y},{z}"),
        "x,y,z,m\n" + rows("{x},{y},{z},7"),
        "x y z\n" + rows("P{n} {x} {y} {z}"),
        "Nominal X,Nominal Y,Nominal Z,Actual X,Actual Y,Actual Z\n" + rows("0,0,0,{x},{y},{z}"),
        rows("P{n} {x} {y} {z}") + "#P5 1 2 3\n",
    ],
)
def test_every_way_of_writing_gives_the_same_points(read_table, content):
    part = read_table(content)
    assert_array_equal(part.points, POINTS)
    assert part.points.flags.c_contiguous
    assert (part.faces, part.normals, part.units) == (None, None, None)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
def test_encodings(read_table, encoding):
    part = read_table(("Prüfling\nX [µm],Y [µm],Z [µm]\n" + COMMAS).encode(encoding))
    assert_array_equal(part.points, POINTS)
    assert part.units == "um"


@pytest.mark.parametrize(
    "top",
    [
        "X [mm] Y [mm] Z [mm]",
        "x_mm y_mm z_mm",
        "x/mm y/mm z/mm",
        "x y z\nmm mm mm",
        "# Units: mm",
        "x y z in mm",
    ],
)
def test_declared_units(read_table, top):
    assert read_table(f"{top}\n{SPACES}").units == "mm"
    with pytest.raises(ReadError, match="its units are mm, but --units says in"):
        read_table(f"{top}\n{SPACES}", units="inch")


def test_axes_in_different_units_take_that_of_x(read_table):
    part = read_table("x (mm),y (mm),z (µm)\n" + COMMAS)
    assert_allclose(part.points, POINTS * [1, 1, 0.001])


def test_two_columns_are_a_flat_profile(read_table):
    for content in (rows("{x} {y}"), "4 2\n" + rows("{x} {y}"), "id,y,x\n" + rows("{n},{y},{x}")):
        assert_array_equal(read_table(content).points, POINTS * [1, 1, 0])


@pytest.mark.parametrize(
    ("content", "normal"),
    [
        (rows("{x} {y} {z} 0 -0.6 0.8"), [0, -0.6, 0.8]),
        (rows("{x} {y} {z} 255 0 9 0 -0.6 0.8"), [0, -0.6, 0.8]),
        ("x y z i j k\n" + rows("{x} {y} {z} 0 0 1"), [0, 0, 1]),
        ("Normal Z,nx,ny,x,y,z\n" + rows("4,0,3,{x},{y},{z}"), [0, 0.6, 0.8]),
        (rows("{x} {y} {z} 1.0 0.0 0.0"), None),
        ("x y z nx ny nz\n" + rows("{x} {y} {z} 0 0 0"), None),
    ],
)
def test_normals(read_table, content, normal):
    normals = read_table(content).normals
    assert normals is None if normal is None else np.allclose(normals, [normal] * 4)


@pytest.mark.parametrize(("style", "step"), [("%.3f", 1e-3), ("%g", 1e-3), ("%.4e", 1e-2), ("%.18e", 0)])
def test_resolution(read_table, style, step):
    points = np.random.default_rng(0).uniform(-500, 500, (50, 3))
    assert read_table("".join(f"{style} {style} {style}\n" % tuple(p) for p in points)).resolution == step


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (rows("{n} {x} {y} {z}"), "2,3,4"),
        (rows("1 {x} {y} {z}"), [2, 3, 4]),
        (rows("0.{n} {x} {y} {z}"), "2, 3, 4"),
        (rows("A {x} B {y} C {z}"), "2,4,6"),
        ("x y z\n" + rows("{x} {y} {z} 0.5"), "1,2,3"),
        ("x,y,Height [px]\n" + COMMAS, ["X", "y", "height"]),
        ("x,y,z,x,y,z\n" + rows("0,0,0,{x},{y},{z}"), "4,5,6"),
    ],
)
def test_columns_settles_what_is_ambiguous(read_table, content, columns):
    with pytest.raises(ReadError, match="--columns"):
        read_table(content)
    assert_array_equal(read_table(content, columns=columns).points, POINTS)


@pytest.mark.parametrize("columns", ["1", "1,2,3,4", "0,1", "1,9", "1,1", "x,w", 3])
def test_bad_columns(read_table, columns):
    with pytest.raises(OptionError, match="--columns"):
        read_table("x y z\n" + SPACES, columns=columns)


@pytest.mark.parametrize("line", [1, 3, 5])
@pytest.mark.parametrize(
    "bad",
    [
        "1,2",
        "1,2,3,4",
        "1,,3",
        "1,two,3",
        "1,2,1e999",
        "#N/A,2,3",
        "1;2;3",
        "1_0,2,3",
        "1 mm,2,3",
    ],
)
def test_a_bad_row_is_an_error_wherever_it_is(read_table, line, bad):
    lines = COMMAS.splitlines()
    lines.insert(line - 1, bad)
    with pytest.raises(ReadError, match=rf"line {line}\b"):
        read_table("\n".join(lines))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y,z\n", "no rows of two or more numbers"),
        ("# nothing\n", "no rows of data"),
        ("5\n" + SPACES, "line 1 promises 5 points, but there are 4"),
        ("9 2\n" + rows("{x} {y}"), "line 1 promises 9 points"),
        ("x,y,z\nfailed,failed,failed\n" + COMMAS, "line 2, column 1"),
        ("x,y,z\n1 mm,2 mm,3 mm\n" + COMMAS, "line 2, column 1"),
        (SPACES + "failed\n", "line 5"),
        (rows("P{n},{x},{y},{z}") + "Total,1,2,3\n", "line 5 is a summary"),
        (("1.5 " * 20 + "\n") * 3, "a row for each axis"),
        ("1.5 " * 5000, "one point a line"),
        (rows("{x},{y},{z}", ","), "commas may be decimal marks"),
        (rows("{n} {x} {y}"), "--columns 2,3 or --columns 1,2,3"),
        ("x [mm],y [px]\n" + rows("{x},{y}"), "units"),
        ("1.250 2.500\n" * 12 + "1.250 2.5", "cut short"),
        (rows("v {x} {y} {z}") + "f 1 2 3\n", "the content is OBJ"),
        (np.random.default_rng(0).bytes(999), "not text"),
        (SPACES.encode("utf-16")[:-1], "UTF-16 text is damaged"),
    ],
)
def test_refusals_name_the_cause(read_table, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_table(content)


def test_line_numbers_and_order_hold_far_into_a_file(read_table):
    points = np.random.default_rng(0).normal(size=(8000, 3))
    lines = rows(points=points).splitlines()
    lines.insert(4000, "# second half")
    assert_array_equal(read_table("\n".join(lines)).points, points)
    lines[7000] = "1 2 x"
    with pytest.raises(ReadError, match="line 7001, column 3: 'x' is not a number"):
        read_table("\n".join(lines))


@pytest.mark.parametrize("seed", range(40))
def test_random_combinations_of_habits(read_table, seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(rng.integers(4, 30), 3)) * 10.0 ** rng.integers(-6, 7)
    separator = rng.choice([",", ";", "\t", " ", " ; "])
    mark = "." if separator == "," else rng.choice([".", ","])
    axes, labels = list(rng.permutation(["x", "y", "z"])), ["P{n}"] * rng.integers(2)
    header = separator.join(["Name"] * len(labels) + [rng.choice([axis, axis.upper()]) for axis in axes])
    body = rows(separator.join(labels + [f"{{{axis}}}" for axis in axes]), mark, points)
    text = rng.choice(["", "Kugel Ø 25\n\n", "# 3 of 5\n"]) + f"{header}\n{body}"
    content = text.replace("\n", rng.choice(["\n", "\r\n"])).encode(rng.choice(["utf-8", "utf-16", "cp1252"]))
    assert_array_equal(read_table(content).points, points)


def test_rows_of_cells_from_a_spreadsheet():
    cells = [["Bore 7", "", ""], ["Y [in]", "X [in]", "Note"], ["1.5", "2.5", ""], ["3.5", "4.5", "burr"]]
    table = Table(Row(number, row) for number, row in enumerate(cells, 1))
    part = table_to_part(table, ReadOptions.parse(None, None, False, None))
    assert (part.points.tolist(), part.units) == ([[2.5, 1.5, 0], [4.5, 3.5, 0]], "in")
