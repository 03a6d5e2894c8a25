from pathlib import Path

import numpy as np
import pytest

from minzone import ReadError, read

BALL = Path(__file__).with_name("ball.step").read_text()
CENTER, RADIUS = (100, -20, 3), 12.5


def with_entities(entities, text=BALL):
    return text.replace("#31=", f"{entities}\n#31=")


def in_unit(name, millimetres):
    return with_entities(
        f"#50=(CONVERSION_BASED_UNIT('{name}',#51) LENGTH_UNIT() /* ; */ NAMED_UNIT(#52));"
        f"#51=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({millimetres}),#11);"
        "#52=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);",
        BALL.replace("(#11,#12", "(#50,#12"),
    )


@pytest.mark.parametrize(
    ("content", "units", "scale"),
    [
        (BALL, "mm", 1),
        (BALL.replace(".MILLI.", "$"), "m", 1),
        (in_unit("INCH", 25.4), "in", 1),
        (in_unit("yard", 914.4), "mm", 914.4),
        (BALL.replace("(#11,#12", "(#12"), None, 1),
    ],
    ids=["mm", "m", "inch", "rare", "none"],
)
def test_vertices_lie_on_the_surface_in_the_unit_of_the_file(read_as, in_process, content, units, scale):
    part = read_as("stp", content)
    assert part.units == units
    assert np.linalg.norm(part.points / scale - CENTER, axis=1) == pytest.approx(RADIUS, abs=2e-5)


def test_resolution_is_the_sag_of_the_facets(read_as, in_process):
    part = read_as("step", BALL)
    sag = RADIUS - np.linalg.norm(part.points[part.faces].mean(axis=1) - CENTER, axis=1).min()
    assert part.resolution == pytest.approx(sag, rel=0.35)


def test_a_bad_number_is_not_taken_for_zero(read_as, capfd):
    with pytest.raises(ReadError, match="Incorrect Syntax"):
        read_as("step", BALL.replace("-20.,3.", "-2x0.,3."))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "header",
    ["'ball','',(''),(''),'','',$", "$,$,$,$,$,$,$", "'ENDSEC;' /* ENDSEC; */,'','one','',''"],
    ids=["unset", "all unset", "mistyped"],
)
def test_a_flaw_in_the_header_is_no_damage(read_as, header):
    part = read_as("step", BALL.replace("'ball','',(''),(''),'','',''", header))
    assert np.linalg.norm(part.points - CENTER, axis=1) == pytest.approx(RADIUS, abs=2e-5)


def test_a_lost_record_is_damage(read_as):
    with pytest.raises(ReadError, match="Unresolved Reference"):
        read_as("step", BALL.replace("#30,#31", "#30,#99"))


def test_a_real_file_with_an_unset_header_field(drawings):
    assert read(drawings / "exporters/FAIR_Test.stp").units == "mm"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("solid ball", "not a STEP file"),
        (BALL[:-20], "cut short"),
        (with_entities("#40=document_file /* part */ ('../other.step','',$,#41,'',$);"), "other files"),
        (
            with_entities(
                "#40=ADVANCED_FACE('',(#23),#41,.T.);#41=SPHERICAL_SURFACE('',#28,-1.);",
                BALL.replace("(#22)", "(#22,#40)"),
            ),
            "only 1 of its 2 faces",
        ),
    ],
    ids=["junk", "cut", "reference", "lost face"],
)
def test_damage(read_as, in_process, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("step", content)
