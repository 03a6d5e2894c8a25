"""Speed and memory of the fits of cylinders and planes, proofs included."""

from functools import partial

import numpy as np
from engeom.geom3 import Cylinder3
from scipy.optimize import least_squares

import minzone
from benchmarks import scans
from benchmarks.fits import CRITERIA, MILLION, one_pass, proved
from benchmarks.measure import at_least, at_most, best_times, peak_bytes, row, table

SHAPES = {
    "cylinder": (scans.bore, minzone.fit_cylinder, CRITERIA, 6),
    "plane": (scans.face, minzone.fit_plane, ("mz", "ls"), 2),
}


def speed():
    table("Time of a cylinder or plane, in units", "shape", "noise", "unit, ms", *CRITERIA)
    for shape, (make, fit, criteria, target) in SHAPES.items():
        for noise in ("gaussian", "uniform", "none"):
            points = make(MILLION, noise)
            unit, *times = best_times(
                partial(one_pass, points), *(partial(proved, fit, points, c) for c in criteria)
            )
            cells = {c: at_most(taken / unit, target) for c, taken in zip(criteria, times, strict=True)}
            row(shape, noise, f"{unit * 1e3:.1f}", *(cells.get(criterion, "") for criterion in CRITERIA))


def with_scipy(points):
    """From a start that is 1° and 1 % of the radius off, with differences for the Jacobian."""
    local = (points - scans.CENTER) @ scans.FRAME.T

    def residuals(x):
        return (
            np.linalg.norm(np.cross(local - [x[0], x[1], 0], [x[2], x[3], 1]), axis=1)
            / np.hypot(1, np.hypot(*x[2:4]))
            - x[4]
        )

    return least_squares(residuals, [0.125, 0, 0.017, 0, scans.RADIUS], method="lm")


def peers():
    """engeom's one fit of a cylinder is robust least squares, and is given the true normals."""
    points = scans.bore(MILLION)
    arms = points - scans.CENTER
    normals = arms - np.outer(arms @ scans.FRAME[2], scans.FRAME[2])
    ours, *others = best_times(
        partial(minzone.fit_cylinder, points, "ls"),
        partial(Cylinder3.from_consensus, points, normals, 5 * scans.SIGMA, seed=1),
        partial(with_scipy, points),
        repeats=3,
    )
    table("The least-squares cylinder: times faster than", "engeom", "SciPy")
    row(*(at_least(other / ours, 10) for other in others))


def small_zones(seeds=range(20)):
    ratios = []
    for seed in seeds:
        jobs = ((minzone.fit_cylinder, scans.bore), (minzone.fit_sphere, scans.ball))
        ratios.append(
            best_times(*(partial(proved, fit, make(100, seed=seed), "mz") for fit, make in jobs), repeats=3)
        )
    table("Proved zone of 100 points: cylinder over sphere", "median", "of the sums")
    row(
        at_most(np.median(np.divide(*np.transpose(ratios))), 40),
        at_most(np.divide(*np.sum(ratios, axis=0)), 40),
    )


def growth():
    table("Memory and growth", "shape", "measure", *CRITERIA)
    for shape, (make, fit, criteria, _) in SHAPES.items():
        points, large = make(MILLION), make(10 * MILLION)
        shares = {c: at_most(peak_bytes(partial(fit, large, c)) / large.nbytes, 1) for c in criteria}
        times = {
            c: at_most(np.divide(*best_times(partial(fit, large, c), partial(fit, points, c), repeats=3)), 12)
            for c in criteria
        }
        for name, cells in (("peak memory / input", shares), ("time of 10 million / 1 million", times)):
            row(shape, name, *(cells.get(criterion, "") for criterion in CRITERIA))


def main():
    speed()
    peers()
    small_zones()
    growth()
