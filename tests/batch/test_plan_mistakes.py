"""Plans that only their nominal shows to be mistaken are refused when they are loaded, before any scan."""

import pytest

import minzone
from tests.flawed_scans import face, plan_of, wall
from tests.nominal_parts import plate

FEATURES = [
    face("top", 20, -5, 10),
    face("also top", -15, 0, 10),
    face("base", 20, -5, 0),
    face("front", 0, -25, 5),
    wall("middle", -2, 10, 5),
    wall("also middle", 5, 10, 2),
]
BORE = {"name": "bore", "characteristic": "cylindricity", "near": [6, -12, 5]}


def relation(characteristic, feature, datum):
    return {"name": "asked", "characteristic": characteristic, "feature": feature, "datum": datum}


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        (relation("distance", "top", "top"), "'top' to itself"),
        (relation("coaxiality", "middle", "middle"), "'middle' to itself"),
        (relation("distance", "top", "also top"), "'top' and 'also top' are two names for one feature"),
        (relation("coaxiality", "middle", "also middle"), "two names for one feature"),
        (relation("total_runout", "middle", "also middle"), "two names for one feature"),
        (relation("distance", "top", "front"), "not parallel, but 90° apart"),
    ],
)
def test_a_relation_that_has_no_meaning(tmp_path, check, cause):
    with pytest.raises(minzone.OptionError, match=f"'asked'.*{cause}"):
        plan_of(tmp_path, plate(), *FEATURES, check)


def test_two_datums_that_are_one_feature(tmp_path):
    with pytest.raises(minzone.OptionError, match="'top' and 'also top' are two names for one feature"):
        plan_of(tmp_path, plate(), *FEATURES, BORE, datums=["top", "middle", "also top"])


def test_a_datum_whose_members_are_not_of_one_surface(tmp_path):
    both = {"name": "both", "members": ["top", "front"]}
    with pytest.raises(minzone.OptionError, match="'both' are not of one surface"):
        plan_of(tmp_path, plate(), *FEATURES, both, BORE, datums=["both"])


def test_units_that_contradict_a_step_files(tmp_path, samples):
    check = {"name": "bore", "characteristic": "cylindricity", "nominal_diameter": 14}
    with pytest.raises(
        minzone.OptionError, match=r"units says in, but the nominal says that its units are mm"
    ):
        plan_of(tmp_path, samples / "bracket.step", check, units="in")


def test_plan_refuses_such_units_and_writes_nothing(tmp_path, samples):
    with pytest.raises(minzone.MinzoneError, match="its units are mm, but --units says in"):
        minzone.make_plan(samples / "bracket.step", tmp_path / "plan.toml", units="in")
    assert not list(tmp_path.glob("plan.*"))


def test_a_pose_without_a_nominal(tmp_path):
    with pytest.raises(minzone.OptionError, match="pose needs a nominal"):
        plan_of(tmp_path, None, BORE, pose="fixed")
