import json
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from minzone import ReadError, read
from minzone.geometry.directions import spiral, unit
from minzone.geometry.mesh import area_normals
from minzone.model.primitives import Cylinder, Sphere
from minzone.readers.nominals.step import read_step_nominal
from minzone.readers.nominals.step_recognition import recognised
from minzone.readers.nominals.step_slivers import without_slivers

BALL = (Path(__file__).parents[1] / "formats/ball.step").read_text()
CENTER, RADIUS = np.array([100, -20, 3]), 12.5
QUICK = [
    "exporters/FAIR_Test.stp",
    "exporters/NX_Plate_w_Hole_UUIDS_Rev_0.3.stp",
    "exporters/V56R2022_plate_w_hole_UUIDS_Rev_0.3.stp",
    "nist/nist_ctc_01_asme1_ap242-e1.stp",
    "nist/nist_ctc_01_catia_V5R29.stp",
    "plain/colored.step",
    "plain/featuretype.STEP",
    "plain/Holes_V56R2022_20230728.stp",
]
LONG = [
    *(f"nist/nist_{name}_asme1_ap242-e1.stp" for name in ("ctc_04", "ctc_05")),
    *(f"nist/nist_{name}_asme1_ap242-e2.stp" for name in ("ctc_02", "ftc_06", "ftc_10", "ftc_11")),
    *(f"nist/nist_{name}_asme1_ap242-e3.stp" for name in ("stc_06", "stc_08")),
    "plain/nist_mtc_crada_plate.STEP",
]
APART = ([2982, 2986], [1317, 1318])  # arcs of CTC 02 and 05 that expected.json joins across a gap


def changed(added="", *replacements):
    text = BALL
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return text.replace("#31=", f"{added}\n#31=")


def ball(first, radius, same_sense="T"):
    """The shell #`first`, of a sphere about CENTER."""
    return (
        "#0=CLOSED_SHELL('',(#1));#1=ADVANCED_FACE('',(#2),#6,.{}.);#2=FACE_BOUND('',#3,.T.);"
        "#3=VERTEX_LOOP('',#4);#4=VERTEX_POINT('',#5);#5=CARTESIAN_POINT('',(100.,-20.,{}));"
        "#6=SPHERICAL_SURFACE('',@28,{});".replace("#", f"#{first // 10}").replace("@", "#")
    ).format(same_sense, 3.0 - radius, float(radius))


# #60 is at the origin, and #63 a quarter turn about z at (0, 0, 50).
PLACES = (
    "#60=AXIS2_PLACEMENT_3D('',#61,$,$);#61=CARTESIAN_POINT('',(0.,0.,0.));#63=AXIS2_PLACEMENT_3D('',#64,#30,#65);"
    "#64=CARTESIAN_POINT('',(0.,0.,50.));#65=DIRECTION('',(0.,2.,0.));"
    "#70=PRODUCT_DEFINITION('','',#4,#5);#71=PRODUCT_DEFINITION_SHAPE('','',#70);"
    "#72=SHAPE_DEFINITION_REPRESENTATION(#71,#73);"
)
MAPPED = PLACES + (
    "#73=SHAPE_REPRESENTATION('',(#75,#76),#10);#74=REPRESENTATION_MAP(#60,#9);"
    "#75=MAPPED_ITEM('',#74,#60);#76=MAPPED_ITEM('',#74,#63);"
)


def used(representations, items):
    """The ball twice, by assembly usages."""
    return f"{PLACES}#73=SHAPE_REPRESENTATION('',(#60,#63),#10);" + "".join(
        f"#{n}0=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#70,#6,$);#{n}1=PRODUCT_DEFINITION_SHAPE('','',#{n}0);"
        f"#{n}2=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{n}3,#{n}1);"
        f"#{n}3=(REPRESENTATION_RELATIONSHIP('','',{representations})"
        f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{n}4)SHAPE_REPRESENTATION_RELATIONSHIP());"
        f"#{n}4=ITEM_DEFINED_TRANSFORMATION('','',{pair});"
        for n, pair in ((8, "#60,#60"), (9, items))
    )


def in_unit(name, millimetres):
    return changed(
        f"#50=(CONVERSION_BASED_UNIT('{name}',#51)LENGTH_UNIT()NAMED_UNIT(#52));"
        f"#51=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({millimetres}),#11);"
        "#52=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);",
        ("(#11,#12", "(#50,#12"),
    )


@pytest.fixture
def nominal_of(tmp_path, in_process):
    def save_and_read(text):
        (tmp_path / "part.step").write_text(text)
        return read_step_nominal(tmp_path / "part.step")

    return save_and_read


def volume(part):
    corners = part.points[part.faces]
    return np.vdot(corners[:, 0], area_normals(corners)) / 3


def is_closed(part):
    edges = np.stack([part.faces, np.roll(part.faces, 1, axis=1)], axis=-1).reshape(-1, 2)
    return np.isin(edges @ (len(part.points), 1), edges @ (1, len(part.points))).all()


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=pytest.mark.long) for name in LONG)])
def test_real_files(drawings, in_process, name):
    expected = json.loads((drawings / "expected.json").read_text())["step"][name]
    nominal = read_step_nominal(drawings / name)
    assert (nominal.part.units, nominal.notices) == (expected["geometry_unit"], ())
    scale = 25.4 if nominal.part.units == "in" else 1
    kinds = Counter(face.kind.replace("freeform", "other") for face in nominal.faces for _ in face.records)
    assert kinds <= Counter(expected["faces"])
    assert kinds.total() == sum(expected["faces"].values()) - expected["faces_outside_solids"]
    by_records = {face.records: face for face in nominal.faces}
    for feature in (each for each in expected.get("round_features", []) if each["faces"] not in APART):
        face = by_records[tuple(feature["faces"])]
        assert (face.kind, face.is_internal) == (feature["shape"], feature["internal"])
        assert 2 * face.primitive.radius * scale == pytest.approx(feature["diameter"], abs=1e-6)
        assert face.primitive.center * scale == pytest.approx(feature["centre"], abs=0.02)
    facet_normals = area_normals(nominal.part.points[nominal.part.faces])
    assert (np.einsum("mcd,md->mc", nominal.corner_normals, facet_normals) > 0).all()
    assert np.unique(nominal.labels).tolist() == list(range(len(nominal.faces)))
    assert volume(nominal.part) > 0
    assert is_closed(nominal.part) or "ctc_02" in name  # there slivers along a face's border are dropped


@pytest.mark.long
def test_a_real_assembly_is_where_open_cascade_puts_it(drawings, in_process):
    path = drawings / "plain/box_sides.STEP"
    nominal, part = read_step_nominal(path), read(path)
    assert {face.body for face in nominal.faces} == set(range(10))
    for label, face in enumerate(nominal.faces):
        own = nominal.part.points[nominal.part.faces[nominal.labels == label]].reshape(-1, 3)
        assert np.abs(face.primitive.deviations(own)).max() * face.primitive.radius < 1e-9
        assert np.linalg.norm(part.points - own[0], axis=1).min() <= 0.1
    assert volume(nominal.part) == pytest.approx(volume(part), rel=1e-3)
    for moment in (np.min, np.max):
        assert moment(nominal.part.points, axis=0) == pytest.approx(moment(part.points, axis=0), abs=1e-5)


def test_the_planes_of_the_bracket(samples):
    nominal = read_step_nominal(samples / "bracket.step")
    assert (nominal.part.name, nominal.part.units) == (str(samples / "bracket.step"), "mm")
    for label, face in enumerate(nominal.faces):
        corners = nominal.part.points[nominal.part.faces[nominal.labels == label]]
        if face.kind == "plane" and np.abs(face.primitive.axis).max() == 1:
            low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
            assert face.primitive.axis == pytest.approx(unit(area_normals(corners).sum(axis=0)))
            assert face.primitive.center == pytest.approx((low + high) / 2)
            assert face.primitive.radius == pytest.approx(np.linalg.norm(high - low) / 20)


@pytest.mark.parametrize(
    ("text", "units", "scale"),
    [
        (BALL, "mm", 1),
        (changed("", (".MILLI.", "$")), "m", 1),
        (in_unit("INCH", 25.4000000001), "in", 1),
        (in_unit("yard", 914.4), "mm", 914.4),
        (changed("", ("(#11,#12", "(#12")), None, 1),
        (changed("", ("MANIFOLD_SOLID_BREP('',#21)", "SHELL_BASED_SURFACE_MODEL('',(#21))")), "mm", 1),
        (
            changed(ball(100, 30) + "#40=SHELL_BASED_SURFACE_MODEL('',(#100));", ("(#20)", "(#40,#20)")),
            "mm",
            1,
        ),
        (changed("#40=DRAUGHTING_CALLOUT('',(#999));"), "mm", 1),
    ],
    ids=["mm", "m", "inch", "rare", "none", "shell", "construction", "flawed annotation"],
)
def test_a_ball(nominal_of, text, units, scale):
    nominal = nominal_of(text)
    (face,), part = nominal.faces, nominal.part
    assert (face.kind, face.is_internal, face.records, part.units) == ("sphere", False, (22,), units)
    assert face.primitive.radius == RADIUS * scale
    spokes = part.points / scale - CENTER
    assert np.linalg.norm(spokes, axis=1) == pytest.approx(RADIUS, abs=1e-9)
    assert np.abs(nominal.corner_normals - spokes[part.faces] / RADIUS).max() < 1e-5
    sag = RADIUS - np.linalg.norm(spokes[part.faces].mean(axis=1), axis=1).min()
    assert part.resolution / scale == pytest.approx(sag, rel=0.35)
    assert is_closed(part)


def test_a_void_is_internal(nominal_of):
    void = ball(100, 5) + "#40=ORIENTED_CLOSED_SHELL('',*,#100,.F.);"
    nominal = nominal_of(changed(void, ("MANIFOLD_SOLID_BREP('',#21)", "BREP_WITH_VOIDS('',#21,(#40))")))
    assert [(face.primitive.radius, face.is_internal) for face in nominal.faces] == [(12.5, False), (5, True)]
    assert volume(nominal.part) == pytest.approx(4 / 3 * np.pi * (12.5**3 - 5**3), rel=0.03)
    assert not nominal.notices


def test_a_face_that_is_written_inside_out_is_mended(nominal_of):
    nominal = nominal_of(changed("", ("#27,.T.", "#27,.F.")))
    assert nominal.faces[0].is_internal is False
    assert "#22" in nominal.notices[0].details["text"]


@pytest.mark.parametrize(
    "assembly",
    [MAPPED, used("#9,#73", "#60,#63"), used("#73,#9", "#63,#60")],
    ids=["mapped", "used", "reversed"],
)
def test_each_instance_has_its_own_faces(nominal_of, assembly):
    nominal = nominal_of(changed(assembly, ("(#20)", "(#20,#60)")))
    assert [face.body for face in nominal.faces] == [0, 1]
    for label, center in enumerate([CENTER, (20, 100, 53)]):
        assert nominal.faces[label].primitive.center == pytest.approx(center)
        own = nominal.labels == label
        spokes = nominal.part.points[nominal.part.faces[own]] - center
        assert np.abs(spokes / RADIUS - nominal.corner_normals[own]).max() < 1e-5


def test_a_solid_in_no_part_is_reported(nominal_of):
    nominal = nominal_of(changed(ball(100, 5) + "#40=MANIFOLD_SOLID_BREP('',#100);"))
    assert "1 of the nominal's bodies" in nominal.notices[0].details["text"]


def test_a_surface_of_revolution_that_is_a_ball(nominal_of):
    revolved = (
        "#40=TRIMMED_CURVE('',#41,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(3.141592653589793)),.T.,.PARAMETER.);"
        "#41=CIRCLE('',#42,12.5);#42=AXIS2_PLACEMENT_3D('',#29,#31,#44);#43=AXIS1_PLACEMENT('',#29,#30);"
        "#44=DIRECTION('',(0.,0.,-1.));"
    )
    text = changed(revolved, ("SPHERICAL_SURFACE('',#28,12.5)", "SURFACE_OF_REVOLUTION('',#40,#43)"))
    (face,) = nominal_of(text).faces
    assert (face.kind, face.is_internal) == ("sphere", False)
    assert [*face.primitive.center, face.primitive.radius] == pytest.approx([*CENTER, RADIUS], abs=1e-5)


@pytest.mark.parametrize(("bulge", "kind"), [(0.0, "plane"), (0.001, "freeform")])
def test_a_flat_spline_is_a_plane(nominal_of, bulge, kind):
    """A square of 5 × 5 control points. Raising the middle one does not tilt its edges."""
    points = "".join(
        f"#1{i}{j}=CARTESIAN_POINT('',({5 * i}.,{5 * j}.,{bulge * (i == j == 2)}));"
        for i, j in np.ndindex(5, 5)
    )
    net = ",".join("(" + ",".join(f"#1{i}{j}" for j in range(5)) + ")" for i in range(5))
    spline = f"('',4,4,({net}),.UNSPECIFIED.,.F.,.F.,.F.,(5,5),(5,5),(0.,1.),(0.,1.),.UNSPECIFIED.)"
    text = changed(
        points,
        ("SPHERICAL_SURFACE('',#28,12.5)", f"B_SPLINE_SURFACE_WITH_KNOTS{spline}"),
        ("VERTEX_POINT('',#26)", "VERTEX_POINT('',#100)"),
        ("MANIFOLD_SOLID_BREP('',#21)", "SHELL_BASED_SURFACE_MODEL('',(#21))"),
        ("CLOSED_SHELL", "OPEN_SHELL"),
    )
    (face,) = nominal_of(text).faces
    assert face.kind == kind
    if face.primitive:
        assert [*face.primitive.center, *face.primitive.axis] == pytest.approx([10, 10, 0, 0, 0, 1], abs=1e-5)


def test_recognition_needs_both_points_and_normals():
    turns = np.repeat(np.linspace(0, 2, 8), 2)
    normals = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    heights = np.tile([[0, 0, 0], [0, 0, 4.0]], (8, 1))
    bore = recognised(CENTER + 3 * normals + heights, -normals, 1e-6)
    assert isinstance(bore, Cylinder)
    assert [*bore.center[:2], bore.radius] == pytest.approx([100, -20, 3])
    assert isinstance(recognised(3 * spiral(30), spiral(30), 1e-6), Sphere)
    assert recognised(normals * (3, 3.003, 0) + heights, unit(normals / (3, 3.003, 1)), 1e-6) is None
    # The two rims of a cone lie on a sphere.
    cone = normals * (3 + heights[:, 2:] / 100) + heights
    assert recognised(cone, unit(normals - (0, 0, 0.01)), 1e-6) is None


def test_a_sliver_leaves_no_crack():
    points = np.array([[0, 0, 0], [2, 0, 0], [1, 0, 0], [1, -1, 0.0]])
    triangles = without_slivers(points, np.array([[0, 1, 2], [1, 0, 3]]), 1e-9)
    assert area_normals(points[triangles]).tolist() == [[0, 0, 0.5]] * 2


DOUBLING = "".join(
    f"#{n}0=SHAPE_REPRESENTATION('',(#{n}2,#{n}3),#10);"
    f"#{n}1=REPRESENTATION_MAP(#60,#{f'{n + 1}0' if n < 50 else 9});"
    f"#{n}2=MAPPED_ITEM('',#{n}1,#60);#{n}3=MAPPED_ITEM('',#{n}1,#63);"
    for n in range(10, 51)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("solid ball", "not a STEP file"),
        (BALL[:-20], "cut short"),
        (changed("#40=DOCUMENT_FILE('../other.step','',$,#41,'',$);"), "other files"),
        (changed("", ("-20.,3.", "-2x0.,3.")), "#29 is damaged"),
        (changed("", ("#28,12.5", "#28,-1.")), "radius is not positive"),
        (changed("", ("VERTEX_POINT('',#26)", "VERTEX_POINT('',#23)")), "back to itself"),
        (changed("", ("(#20)", "(#28)")), "no solid or shell"),
        (changed(MAPPED, ("(#20)", "(#20,#75)")), "contains itself"),
        (changed(re.sub(r"#\d[23]=[C(].*?;", "", used("", "#60,#63"))), "where this component is placed"),
        (changed(PLACES.replace("#73", "#100") + DOUBLING), "repeating themselves"),
    ],
    ids=["junk", "cut", "reference", "number", "radius", "cycle", "empty", "nested", "unplaced", "doubling"],
)
def test_damage(nominal_of, text, cause):
    with pytest.raises(ReadError, match=rf"part\.step: .*{cause}"):
        nominal_of(text)


def test_a_missing_file(tmp_path):
    with pytest.raises(ReadError, match=r"none\.step: No such file"):
        read_step_nominal(tmp_path / "none.step")
