"""What stays in a feature, and what stays out."""

import numpy as np
import pytest
import trimesh

import minzone
from tests import scenes
from tests.marks import long_after
from tests.segmentation.curved import flawed_parts as parts
from tests.shapes import directions, even_directions, lobed_ring

STEPPED = [(0, 0), (10, 0), (10, 10), (9.5, 10), (9.5, 20), (0, 20)]
GROOVED = [(0, 0), (10, 0), (10, 10), (9, 10), (9, 12), (10, 12), (10, 22), (0, 22)]


def sizes_and_forms(source):
    return [(round(wall.diameter, 2), round(wall.form, 2)) for wall in minzone.roundness(source, all=True)]


@pytest.mark.parametrize("company", long_after(1, ["table", "stem", "clutter"]))
def test_sparse_company_is_no_flaw_of_a_dense_ball(company):
    rng = np.random.default_rng(0)
    units = directions(rng, 20_000)
    ball = units * scenes.ball_radii(units, 10, 0.015)[:, None]
    others = {
        "table": scenes.table(rng, 4000, 30, height=-10),
        "stem": scenes.wall(rng, 150, 3, 15) - np.array([0, 0, 24.54]),
        "clutter": rng.uniform(-20, 20, (2000, 3)),
    }
    (found,) = minzone.sphericity(np.vstack([ball, others[company]]), all=True)
    assert found.form == pytest.approx(0.015, rel=0.15)


@pytest.mark.parametrize("seed", long_after(1, range(3)))
def test_a_deep_pit_with_steep_sides_stays_in(seed):
    units = directions(np.random.default_rng(seed), 20_000)
    depths = np.clip((0.12 - np.arccos(units[:, 0])) * 20, 0, 1)
    assert minzone.sphericity(units * (10 - depths)[:, None], nominal_diameter=20).form > 0.95


def test_a_hole_is_left_out_with_a_warning():
    rng = np.random.default_rng(1)
    units = directions(rng, 20_000)
    hole = scenes.wall(rng, 2000, 2, 6) + np.array([0, 0, 96**0.5 - 6])
    found = minzone.sphericity(np.vstack([10 * units[units[:, 2] < 0.96**0.5], hole]), near=(10, 0, 0))
    assert found.form < 1e-6
    assert "breaks the feature near" in found.warnings[0]


def test_a_dent_near_the_edge_of_a_half_ball_stays_in():
    units = even_directions(10_000, share=0.5)
    radii = 10 + scenes.dent(units, np.array([0.9, 0, 0.45]), 0.3, 0.3)
    assert minzone.sphericity(units * radii[:, None], all=True)[0].form == pytest.approx(0.3, rel=0.05)


def test_a_notch_in_a_flat_profile_stays_in():
    points = lobed_ring(720, amplitude=0.002)
    points[100:115] *= 0.9
    assert minzone.roundness(points, near=(0, 0, 0)).form == pytest.approx(1, rel=0.01)


@pytest.mark.long
def test_shoulders_and_grooves_part_the_walls_of_a_mesh():
    assert sizes_and_forms(scenes.revolved(STEPPED)) == [(20, 0), (19, 0)]
    assert sizes_and_forms(scenes.revolved(GROOVED)) == [(20, 0), (18, 0), (20, 0)]
    with pytest.raises(minzone.FeatureError, match="holds 2 cylindrical walls"):
        minzone.roundness(scenes.revolved(STEPPED))


@pytest.mark.parametrize("radius", [8.5, 9.9])
@pytest.mark.long
def test_a_shoulder_parts_the_walls_of_a_cloud(radius):
    mesh = trimesh.creation.revolve([(radius if r == 9.5 else r, z) for r, z in STEPPED], sections=720)
    assert sizes_and_forms(trimesh.sample.sample_surface(mesh, 30_000, seed=0)[0]) == [
        (20, 0),
        (2 * radius, 0),
    ]


@pytest.mark.parametrize(("sides", "chamfer"), [(64, 0.5), (16, 0.2), (12, 1.0)])
@pytest.mark.long
def test_a_chamfered_pin_is_its_wall(sides, chamfer):
    ends = [(10 - chamfer, 0), (10, chamfer), (10, 40 - chamfer), (10 - chamfer, 40)]
    pin = scenes.revolved([(0, 0), *ends, (0, 40)], sides)
    found = minzone.roundness(pin)
    assert [(round(found.diameter, 9), round(found.form, 9))] == sizes_and_forms(pin) == [(20, 0)]


@pytest.mark.parametrize("length", long_after(1, [1.5, 2.5, 3.5]))
def test_a_flange_is_found_however_much_deeper_its_shoulder_is_than_it_is_long(length):
    rng = np.random.default_rng(3)
    rim = scenes.wall(
        rng, int(600 * length), lambda angle, _: 15 + 0.005 * np.cos(8 * angle), length, share=0.5
    )
    face = scenes.wall(
        rng, 4000, lambda angle, _: np.sqrt(rng.uniform(11**2, 15**2, len(angle))), 0, share=0.5
    )
    points = rng.normal(np.vstack([rim, face + np.array([0, 0, length])]), 0.0002)
    assert sizes_and_forms(scenes.posed(points, 1)[0]) == [(30.0, 0.01)]


@pytest.mark.long
def test_an_oval_step_that_comes_near_in_some_directions_hides_no_wall():
    rng = np.random.default_rng(0)
    oval = parts.wall(rng, 10, 0, 22, lambda angle, _: 0.36 * np.cos(2 * angle))
    collar, shoulder = parts.wall(rng, 12, -20, 0), parts.ring(rng, 9.5, 12, 0)
    x, y, _ = shoulder.T
    shoulder = shoulder[np.hypot(x, y) > 10 + 0.36 * np.cos(2 * np.arctan2(y, x))]
    found = minzone.roundness(
        scenes.as_saved(rng.normal(np.vstack([oval, collar, shoulder]), 0.003)), all=True
    )
    assert [(round(one.diameter), round(one.form, 1)) for one in found] == [(24, 0), (20, 0.7)]


def drilled_tube(rng, thickness):
    """A tube of radius 10 with a hole of radius 3 through one side, at x = 10 and z = 15."""
    skins = np.vstack([scenes.wall(rng, 15_000, radius, 30) for radius in (10, 10 - thickness)])
    hole = scenes.wall(rng, 1500, 3, 10)[:, [2, 0, 1]] + [0, 0, 15]
    is_cut = (np.hypot(skins[:, 1], skins[:, 2] - 15) < 3) & (skins[:, 0] > 0)
    is_side = np.abs(np.hypot(hole[:, 0], hole[:, 1]) - 10 + thickness / 2) < thickness / 2
    return skins[~is_cut], hole[is_side]


@pytest.mark.parametrize("thickness", [0.7, 1.1])
@pytest.mark.long
def test_a_hole_through_a_thin_tube_is_an_opening_in_both_skins(thickness):
    rng = np.random.default_rng(0)
    points = scenes.as_saved(rng.normal(np.vstack(drilled_tube(rng, thickness)), 0.002))
    skins = [one for one in minzone.roundness(points, all=True, tolerance=0.03) if one.diameter > 10]
    assert [(one.verdict, len(one.region.openings)) for one in skins] == [("pass", 1)] * 2
    for one in skins:
        assert one.region.openings[0].center == pytest.approx([9.5, 0, 15], abs=1)


@pytest.mark.long
def test_a_gouge_that_nearly_reaches_the_second_skin_is_no_opening():
    rng = np.random.default_rng(0)
    outer = parts.wall(rng, 10, -10, 10, lambda around, along: parts.flaw_at("dent", 0.7, around, along))
    points = scenes.as_saved(rng.normal(np.vstack([outer, parts.wall(rng, 9, -10, 10)]), 0.002))
    found = minzone.roundness(points, near=(-10, 0, 0), tolerance=0.3)
    assert (found.verdict, len(found.region.openings)) == ("fail", 0)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.long
def test_a_dent_beside_a_cross_hole_does_not_pass_in_a_line_scan(seed):
    rng = np.random.default_rng(seed)
    shaft, hole = scenes.wall(rng, 20_000, 10, 30), scenes.wall(rng, 2000, 3, 10)[:, [2, 0, 1]] + [0, 0, 15]
    shaft[:, 2], hole[:, 2] = (np.rint(each[:, 2] / 1.4) * 1.4 for each in (shaft, hole))
    hole[:, 1] = np.sign(hole[:, 1]) * np.sqrt(np.abs(9 - (hole[:, 2] - 15) ** 2))
    shaft = shaft[(np.hypot(shaft[:, 1], shaft[:, 2] - 15) > 3) | (shaft[:, 0] < 0)]
    dent = 0.01 * np.exp(-(np.linalg.norm(shaft - [9.1, 4.15, 15.4], axis=1) ** 2) / 0.3)
    hole = hole[np.hypot(hole[:, 0], hole[:, 1]) < 10]

    def inspected(depths):
        points = rng.normal(np.vstack([shaft - depths[:, None] * shaft * [1, 1, 0], hole]), 0.002)
        return minzone.roundness(scenes.as_saved(points), nominal_diameter=20, tolerance=0.05)

    sound, dented = inspected(0 * dent), inspected(dent)
    assert (sound.verdict, dented.verdict != "pass") == ("pass", True)
    assert dented.form_at_most == pytest.approx(10 * dent.max(), abs=0.02)
