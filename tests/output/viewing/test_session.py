import numpy as np
import pytest

import minzone
from minzone.hosting import Session
from tests.marks import long_after


@pytest.mark.parametrize(
    ("name", "characteristic", "diameter"),
    long_after(
        2,
        [
            ("ball.ply", "sphericity", 25.4),
            ("lobed_bore.stl", "roundness", 20),
            ("ball_on_fixture.ply", "sphericity", 20),
        ],
    ),
)
def test_the_first_view_suits_the_part(samples, name, characteristic, diameter):
    (shown,) = Session.start(samples / name).inspections
    assert (shown.characteristic, shown.diameter) == (characteristic, pytest.approx(diameter, abs=1e-3))


@pytest.mark.long
def test_a_click_takes_the_wall_there_and_a_miss_changes_nothing(samples):
    session = Session.start(samples / "ball_on_fixture.ply")
    session.evaluate_at(np.array([3.0, 0, 8]))
    with pytest.raises(minzone.FeatureError, match="no ball, cylindrical wall or flat face"):
        session.evaluate_at(np.array([15.0, 15, 30]))
    current = session.inspections[session.selected]
    assert (current.characteristic, current.diameter) == ("roundness", pytest.approx(6, abs=1e-3))
    session.evaluate_at(np.array([15.0, 15, 0]))
    session.evaluate_at(np.array([-3.0, 0, 9]))  # the stem again, which is not listed twice
    assert [one.characteristic for one in session.inspections] == ["sphericity", "roundness", "flatness"]


@pytest.mark.long
def test_what_was_picked_is_saved_as_a_plan_that_measures_the_same(samples, tmp_path):
    session = Session.start(source := samples / "ball_on_fixture.ply", tolerance="40um")
    session.evaluate_at(np.array([3.0, 0, 8]))
    session.toggle(np.flatnonzero(np.abs(session.part.points[:, 2]) < 0.2))
    session.evaluate_picked("flatness")
    session.set_options(outliers="5", filter="50")
    session.save(str(tmp_path / "plan.toml"))
    results = minzone.load_plan(tmp_path / "plan.toml").run(source)
    assert [one["form"] for one in results] == pytest.approx(
        [one.form for one in session.inspections], rel=0.02
    )
    with pytest.raises(minzone.OptionError, match="--filter"):
        session.set_options(filter="fine")
    session.set_options(filter="")
    session.remove_selected()
    assert [one.settings.get("outliers") for one in session.inspections if "filter" not in one.settings] == [
        5,
        5,
    ]
