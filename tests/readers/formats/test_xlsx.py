import pytest

from minzone import ReadError
from tests.readers.writers import rezipped, xlsx

ROWS = [[0.1, 2, -3e-7], [4.5, 0.123456789012345, 6], [-7, 8, 9.25]]


@pytest.mark.parametrize(
    "content",
    [
        xlsx(notes=[["Measured on", "machine 2"]], data=[["Ball 7"], [], *ROWS]),
        xlsx(data=[[None, *row] for row in [["X", "Y", "Z"], *ROWS]]),
        xlsx(data=[[str(value).replace(".", ",") for value in row] for row in ROWS]),
        rezipped(xlsx(data=ROWS), b'"A1:C3"', b'"A1:B2"'),
        rezipped(xlsx(data=ROWS), b"<v>-7</v>", b"<f>1-8</f><v>-7</v>"),
    ],
    ids=["notes", "margin", "text", "wrong dimension", "formula"],
)
def test_sheets_as_people_make_them(read_as, content):
    assert read_as("xlsx", content).points.tolist() == ROWS


def test_units_and_columns(read_as):
    part = read_as("xlsx", xlsx(data=[["a [mm]", "b [mm]", "c [mm]"], *ROWS]), columns="c,a")
    assert (part.points[2].tolist(), part.units) == ([9.25, -7, 0], "mm")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xlsx(before=ROWS, after=ROWS), "sheets 'before', 'after'"),
        (xlsx(), "every sheet is empty"),
        (xlsx(data=[*ROWS, [], [1, None, 3], *ROWS]), "line 5, column 2: the cell is empty"),
        (xlsx(data=[*ROWS, ["#DIV/0!", 2, 3]]), "line 4, column 1"),
        (xlsx(data=[*ROWS[:2], ["=1-8", 8, 9.25]]), "cell A3 of the sheet 'data' has no saved value"),
    ],
    ids=["two tables", "empty", "gap", "error", "formula"],
)
def test_refusals(read_as, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("xlsx", content)


def test_entities_are_not_fetched(read_as, tmp_path):
    (tmp_path / "other").write_text("4.5")
    doctype = f'<!DOCTYPE w [<!ENTITY e SYSTEM "{(tmp_path / "other").as_uri()}">]><worksheet'
    content = rezipped(rezipped(xlsx(data=ROWS), b"<worksheet", doctype.encode()), b">4.5<", b">&e;<")
    with pytest.raises(ReadError, match="damaged"):
        read_as("xlsx", content)


def test_a_note_in_the_last_column_and_an_error_cell(read_as):
    noted = [["x", "y", "z", *[None] * 16_380, "checked"], *ROWS * 300]
    assert read_as("xlsx", xlsx(data=noted)).points.tolist() == ROWS * 300
    with pytest.raises(ReadError, match="line 4, column 2: '#REF!' is a spreadsheet's error"):
        read_as("xlsx", xlsx(data=[*ROWS, [1, "#REF!", 3]]))
