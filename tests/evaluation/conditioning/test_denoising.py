"""Noise of an eighth of the tolerance, on balls, walls and faces whose form is known."""

import numpy as np
import pytest

import minzone
from tests.flawed_scans import bump, codes, plan_of, sampled, scanned, turned
from tests.marks import long, long_after
from tests.scenes import table, wall
from tests.shapes import directions

TOLERANCE, NOISE = 0.08, 0.01
KINDS = ["sphericity", "cylindricity", "flatness"]


def surface(kind, count=6000, seed=0, form=0.0, dent=0.0, width=3.0):
    """With waves that are `form` high in all, or a dent about the first point. Also its outward normals."""
    rng = np.random.default_rng(seed)
    if kind == "sphericity":
        normals = directions(rng, count)
        points, waves = 10 * normals, 27**0.5 * normals.prod(axis=1)
    elif kind == "flatness":
        points, normals = np.vstack([[3, 2, 0], table(rng, count - 1, 18)]), np.tile([0, 0, 1], (count, 1))
        waves = np.cos(points[:, 0] * np.pi / 12) * np.cos(points[:, 1] * np.pi / 12)
    else:
        points = np.vstack([[10, 0, 10], wall(rng, count - 1, 10, 20)])
        normals, waves = points * [0.1, 0.1, 0], np.cos(3 * np.arctan2(points[:, 1], points[:, 0]))
    return points + normals * (form / 2 * waves - dent * bump(points, points[0], width))[:, None], normals


def inspected(kind, points, noise=NOISE, seed=0, **options):
    return getattr(minzone, kind)(scanned(points, noise, seed), **{"tolerance": TOLERANCE} | options)


@pytest.mark.parametrize("kind", [*KINDS, "roundness"])
def test_a_good_part_fails_for_its_noise_until_it_is_denoised(kind):
    points, _ = surface(kind, form=0.04)
    raw, smooth = inspected(kind, points), inspected(kind, points, denoise=True)
    assert (raw.verdict, smooth.verdict, raw.denoising) == ("fail", "pass", None)
    assert any("--denoise" in warning for warning in raw.warnings)
    assert smooth.form == pytest.approx(0.04, abs=2 * NOISE)
    assert smooth.denoising.noise == pytest.approx(NOISE, rel=0.15)
    assert smooth.denoising.raw_form == pytest.approx(raw.form, rel=0.15)
    assert 0.5 < smooth.denoising.width < 5


@pytest.mark.parametrize("kind", [*KINDS, "roundness"])
def test_a_dent_still_fails(kind):
    result = inspected(kind, surface(kind, dent=0.2)[0], denoise=True)
    assert (result.verdict, result.form) == ("fail", pytest.approx(0.2, rel=0.2))


@pytest.mark.parametrize("kind", KINDS)
def test_a_pit_of_a_few_points_does_not_pass(kind):
    points, normals = surface(kind)
    rows = np.argsort(np.linalg.norm(points - points[0], axis=1))[:5]
    points[rows] -= 0.2 * normals[rows]
    assert inspected(kind, points, denoise=True).verdict in {"fail", "undecided"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_failure_that_noise_cannot_explain_does_not_advise_denoising(kind):
    result = inspected(kind, surface(kind, form=0.3)[0], noise=0.002)
    assert (result.verdict, "noise" in codes(result)) == ("fail", False)


@pytest.mark.parametrize(
    ("count", "noise"), [(25, 0.002), (60, 0.0002), (3000, 0.0)], ids=["few", "probe", "precise"]
)
@pytest.mark.parametrize("kind", KINDS)
def test_few_or_precise_points_are_left_as_they_are(kind, count, noise):
    points, _ = surface(kind, count, form=0.04)
    raw, smooth = inspected(kind, points, noise), inspected(kind, points, noise, denoise=True)
    assert (smooth.form, smooth.verdict, smooth.denoising) == (raw.form, raw.verdict, None)


@pytest.mark.parametrize("kind", KINDS)
def test_a_scan_that_is_too_noisy_is_undecided_and_says_so(kind):
    result = inspected(kind, surface(kind)[0], noise=TOLERANCE / 2, denoise=True)
    assert result.verdict == "undecided"
    assert any("too noisy" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", long_after(1, range(5)))
@pytest.mark.parametrize("kind", ["sphericity", long("cylindricity"), "flatness"])
def test_the_truth_lies_in_the_range(kind, seed):
    rng = np.random.default_rng(seed)
    for number in range(4):
        form, noise, count = rng.uniform(0, 0.15), rng.uniform(0.004, 0.012), rng.integers(2000, 6000)
        result = inspected(kind, surface(kind, count, seed, form)[0], noise, number, denoise=True)
        least, most = result.value_range
        assert least <= form <= most < least + 10 * noise


@pytest.mark.parametrize("kind", KINDS[:2])
def test_the_true_size_lies_in_its_range(kind):
    result = inspected(kind, surface(kind, form=0.04)[0], denoise=True, diameter=(19.97, 20.03))
    assert result.diameter_range[0] <= 20 <= result.diameter_range[1]
    assert result.size_verdict == "pass"


@pytest.mark.long
@pytest.mark.parametrize(("dent", "verdict"), [(0.0, "pass"), (0.2, "fail")])
def test_with_a_nominal(tmp_path, dent, verdict):
    """A ball on a stem on a disc."""
    arc = [(10 * np.cos(up), 30 + 10 * np.sin(up)) for up in np.linspace(-np.pi / 3, np.pi / 2, 60)[:-1]]
    mesh = turned([(0, 0), (15, 0), (15, 8), (5, 8), *arc, (0, 40)])
    points = sampled(mesh, 25_000)
    for place, inward in ([10, 0, 30], [-1, 0, 0]), ([15, 0, 4], [-1, 0, 0]), ([4, 4, 0], [0, 0, 1]):
        points += dent * bump(points, place, 3)[:, None] * inward
    checks = (
        {"name": kind, "characteristic": kind, "near": near}
        for kind, near in zip(KINDS, [(0, 0, 30), (0, 0, 4), (0, 0, 0)], strict=True)
    )
    plan = plan_of(tmp_path, mesh, *checks, denoise=True, tolerance=TOLERANCE)
    for (result,) in plan.inspect(scanned(points, NOISE)).values():
        assert result.verdict == verdict
        assert result.value_range[0] <= dent <= result.value_range[1]
        assert result.denoising.noise == pytest.approx(NOISE, rel=0.2)


@pytest.mark.parametrize("kind", KINDS)
def test_outliers_drops_lone_points_but_no_patch_whose_neighbours_agree(kind):
    points, normals = surface(kind, 3000)
    nearest = np.argsort(np.linalg.norm(points - points[0], axis=1))
    patch, lone = nearest[:8], nearest[500::500]
    points[lone] += 0.06 * normals[lone]
    assert inspected(kind, points, 0.002, outliers=4, tolerance=0.03).verdict == "pass"
    points[patch] -= 0.06 * normals[patch]
    result = inspected(kind, points, 0.002, outliers=4, tolerance=0.03)
    assert (result.verdict, result.form) == ("fail", pytest.approx(0.07, abs=0.01))
    assert np.isnan(result.deviations[lone]).all()
    assert np.isfinite(result.deviations[patch]).all()
