"""Limits, probes, strays and gaps, against closed forms."""

import csv

import numpy as np
import pytest
import trimesh
from scipy.special import eval_legendre, ndtr

import minzone
from minzone.cli import main
from minzone.evaluation.characteristics.roundness import Roundness
from minzone.evaluation.conditioning import gaussian
from minzone.evaluation.conditioning.outliers import inliers
from minzone.evaluation.fitting import _Reference
from minzone.evaluation.sections.patch import Patch
from minzone.solver import work
from tests import scenes
from tests.marks import long_after
from tests.shapes import directions, even_directions, in_space, lobed_ring, noisy_ball


def profile(angles, deviations):
    return (10 + deviations)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize("seed", long_after(5, range(30)))
def test_a_part_on_its_limit_passes_and_one_a_hair_over_fails(seed):
    rng = np.random.default_rng(seed)
    radius, form = round(rng.uniform(2, 200), 2), round(rng.uniform(0.001, 0.1), 3)
    points = scenes.posed(in_space(lobed_ring(36, radius, amplitude=form / 2)), seed)[0]
    for hair, verdict in ((0, "pass"), (1e-8, "fail")):
        for limits in ((2 * radius + hair, 999), (1, 2 * radius - hair)):
            found = minzone.roundness(points, tolerance=form - hair, diameter=limits)
            assert (found.form_verdict, found.size_verdict) == (verdict, verdict)


@pytest.mark.parametrize("gap", [0.6, 1.5, 3, 6, 12, 40, 150])
@pytest.mark.parametrize("phase", [0, 1])
def test_the_filter_beside_a_gap(gap, phase):
    angles = np.radians(np.arange(gap, 360, 0.1))
    long, short = 0.0005 * np.cos(2 * angles + phase), 0.005 * np.cos(150 * angles + phase)
    units = np.column_stack([np.cos(angles), np.sin(angles)])
    assert gaussian.filtered(units, long, 50) == pytest.approx(long * 2 ** -((2 / 50) ** 2), abs=2e-5)
    assert np.abs(gaussian.filtered(units, short, 50)).max() == pytest.approx(0.005 * 2**-9, rel=0.02)


def test_a_form_that_is_decided_beside_a_gap_says_so():
    angles = np.radians(np.arange(0, 200, 0.1))
    for middle, says in ((0, True), (1.5, False)):
        bumps = sum(sign * np.exp(-(((angles - middle - at) / 0.1) ** 2)) for sign, at in ((1, 0), (-1, 0.5)))
        warnings = minzone.roundness(profile(angles, 0.01 * bumps), filter=50).warnings
        assert any("beside a gap" in warning for warning in warnings) == says


def grid(latitudes, longitudes):
    down, around = np.meshgrid(np.radians(latitudes), np.radians(longitudes))
    return np.column_stack(
        [
            each.ravel()
            for each in (np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down))
        ]
    )


@pytest.mark.parametrize(
    "units",
    long_after(
        1,
        [
            grid(np.arange(0, 181), np.arange(360)),
            grid(np.arange(1, 180, 2), np.arange(0, 360, 3)),
            directions(np.random.default_rng(0), 40_000),
        ],
    ),
    ids=["every degree", "coarser", "at random"],
)
def test_the_filter_on_any_sampling_of_a_sphere(units):
    wave = 0.01 * eval_legendre(30, units[:, 2])
    passed = 2 ** -(30 * 31 / 15**2)
    # On the coarser grid, rounding decides which point gets the area by a pole: 9 or 12.6 % too much is left.
    assert minzone.sphericity(units * (10 + wave)[:, None], filter=15).form == pytest.approx(
        passed * np.ptp(wave), rel=0.13
    )


@pytest.mark.parametrize("degrees", [5, 30])
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("is_in_rings", [True, False])
def test_a_probe_on_a_cone(degrees, side, is_in_rings):
    rng, angle = np.random.default_rng(1), np.radians(degrees)
    around, heights = rng.uniform(0, 2 * np.pi, 1800), rng.uniform(-2, 2, 1800)
    heights = np.rint(heights) if is_in_rings else heights
    radii = 10 + heights * np.tan(angle) + side * 1.5 * np.cos(angle)
    centers = np.column_stack(
        [radii * np.cos(around), radii * np.sin(around), heights - side * 1.5 * np.sin(angle)]
    )
    found = minzone.roundness(centers, probe_radius=1.5, internal=side < 0)
    assert len(found.sections) == 5
    for cut in found.sections:
        assert cut.diameter == pytest.approx(2 * (10 + cut.center[2] * np.tan(angle)), abs=1e-6)


@pytest.mark.parametrize("side", [1, -1])
def test_a_probe_on_the_sections_of_a_ball(side):
    found = minzone.roundness(
        (10 + 2 * side) * even_directions(6000), axis=(0, 0, 1), probe_radius=2, internal=side < 0
    )
    assert len(found.sections) == 5
    for cut in found.sections:
        assert cut.diameter == pytest.approx(2 * np.sqrt(100 - cut.position**2), abs=1e-6)


def test_the_probe_s_side_is_taken_from_the_normals_or_said_to_be_assumed():
    ring = in_space(lobed_ring(amplitude=0))
    bore = minzone.Part(ring, normals=-ring / 10)
    assert minzone.roundness(bore, probe_radius=1).diameter == pytest.approx(22)
    assert minzone.roundness(bore, probe_radius=1, external=True).diameter == pytest.approx(18)
    assert "assumed to be outside" in minzone.roundness(ring, probe_radius=1).warnings[0]


@pytest.mark.parametrize(("count", "sigmas"), long_after(1, [(9, 3), (12, 4), (12, 2.5), (30, 3), (120, 3)]))
def test_outliers_drops_no_more_good_points_than_it_promises(count, sigmas):
    rng, ring, sets = np.random.default_rng(count), lobed_ring(count, amplitude=0), 150
    dropped = sum(
        (
            ~inliers(
                in_space(ring * rng.normal(1, 1e-4, (count, 1))),
                _Reference(Roundness(), Patch(ring, np.arange(count), np.eye(3)[2])),
                sigmas,
                0,
            )
        ).sum()
        for _ in range(sets)
    )
    promised = 2 * ndtr(-sigmas) * count * sets
    assert dropped <= promised + 3 * promised**0.5 + 1


def test_gross_outliers_among_few_points_are_still_dropped():
    points = lobed_ring(16, amplitude=0) * np.random.default_rng(2).normal(1, 1e-4, (16, 1))
    points[[3, 9]] *= 1.01
    assert minzone.roundness(points, outliers=4).outliers.indices.tolist() == [3, 9]


@pytest.mark.parametrize("gap", [5, 20, 45, 60, 90])
@pytest.mark.parametrize("lobes", long_after(2, [3, 5, 9, 30]))
def test_no_harmonic_is_invented_across_a_gap(gap, lobes):
    angles = np.radians(np.arange(gap, 360, 0.2))
    found = minzone.roundness(profile(angles, 0.01 * np.cos(lobes * angles)))
    assert found.coverage == pytest.approx(1 - gap / 360, abs=0.003)
    assert found.harmonics is not None or gap * lobes > 250
    assert found.harmonics is None or (found.lobes, found.ovality) == (lobes, pytest.approx(0, abs=1e-4))


@pytest.mark.long
def test_the_inscribed_fit_of_a_mesh_with_an_upright_band_is_proved():
    mesh = trimesh.creation.uv_sphere(10, count=[16, 8])
    found = minzone.sphericity(mesh, surface=True, criterion="mi", tolerance=1)
    nearest = np.einsum("ij,ij->i", mesh.face_normals, mesh.triangles_center).min()
    assert (found.verdict, found.certified) == ("pass", True)
    assert found.fits["mi"].radius == pytest.approx(nearest, abs=1e-8)


@pytest.mark.parametrize("options", [{}, {"tolerance": 0.1}, {"tolerance": 0.1, "outliers": 5}])
def test_one_stray_point_costs_little_work(monkeypatch, options):
    done, solved = [], work.Work.solved
    monkeypatch.setattr(
        work.Work,
        "solved",
        lambda self, programs, rows: (done.append(programs * rows), solved(self, programs, rows)),
    )
    found = minzone.sphericity(
        np.vstack([noisy_ball(10_000, noise=0.005) + np.array([40, 25, 30]), [0, 0, 0]]), **options
    )
    assert found.verdict == {0: None, 1: "fail", 2: "pass"}[len(options)]
    assert 0 < sum(done) < work.LIMIT / 30
    assert found.certified or any("would change no verdict" in warning for warning in found.warnings)


def test_points_that_are_flat_within_rounding_claim_no_more():
    flat = np.random.default_rng(3).uniform(-1, 1, (5, 2))
    with pytest.raises(minzone.FitError, match="if there is one, is too large to compute"):
        minzone.fit_sphere(np.column_stack([flat, 1e-9 * (flat**2).sum(axis=1)]))


def test_the_section_whose_size_fails_is_shown_everywhere(tmp_path, capsys):
    rings = [in_space(lobed_ring(36, 5.988 + 0.006 * step, amplitude=0), 5 * step) for step in range(5)]
    np.savetxt(tmp_path / "taper.xyz", np.vstack(rings))
    outputs = ["--csv", str(tmp_path / "t.csv"), "--junit", str(tmp_path / "t.xml")]
    assert main(["roundness", str(tmp_path / "taper.xyz"), "--diameter", "11.99", "12.02", *outputs]) == 1
    (row,) = csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())
    assert (row["size_verdict"], float(row["judged_diameter"])) == ("fail", pytest.approx(11.976))
    assert "diameter 11.976" in capsys.readouterr().out.splitlines()[0]
    assert "diameter 11.976" in (tmp_path / "t.xml").read_text()
