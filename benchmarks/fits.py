"""Speed and memory of the fits on a million points, proofs included."""

from functools import partial

import numpy as np
from engeom.geom2 import Circle2
from engeom.geom3 import Sphere3

import minzone
from benchmarks import scans
from benchmarks.measure import at_least, at_most, best_times, peak_bytes, row, table

MILLION = 1_000_000
SHAPES = {
    "sphere": (scans.ball, minzone.fit_sphere),
    "circle": (scans.ring, minzone.fit_circle),
    "circle in space": (scans.tilted_ring, minzone.fit_circle),
}
CRITERIA = ("mz", "mc", "mi", "ls")
SCANS = {
    "Gaussian noise": ({"noise": "gaussian"}, {"mz": 2, "mc": 2, "mi": 2, "ls": 3}),
    "uniform noise": ({"noise": "uniform"}, {"mz": 2, "mc": 2, "mi": 2, "ls": 3}),
    "perfect": ({"noise": "none"}, {"mz": 5, "mc": 5, "mi": 5, "ls": 3}),
    "35 % covered": ({"share": 0.35}, {"mz": 2, "ls": 3}),
    "2.5 % covered": ({"share": 0.025}, {"mz": 2, "ls": 3}),
}


def proved(fit, points, criterion):
    result = fit(points, criterion)
    assert result.certified or criterion == "ls"


def one_pass(points):
    return np.linalg.norm(points - scans.CENTER[: points.shape[1]], axis=1)


def speed():
    table("Time of a fit, in units", "shape", "scan", "unit, ms", *CRITERIA)
    for shape, (make, fit) in SHAPES.items():
        for name, (settings, targets) in SCANS.items():
            points = make(MILLION, **settings)
            jobs = [partial(proved, fit, points, criterion) for criterion in targets]
            unit, *times = best_times(partial(one_pass, points), *jobs)
            cells = {c: at_most(taken / unit, targets[c]) for c, taken in zip(targets, times, strict=True)}
            row(shape, name, f"{unit * 1e3:.1f}", *(cells.get(criterion, "") for criterion in CRITERIA))


def peers():
    table("Times faster than engeom", "shape", "mc", "ls")
    for shape, peer in (("sphere", Sphere3), ("circle", Circle2)):
        make, fit = SHAPES[shape]
        points = make(MILLION)
        ratios = []
        for criterion, theirs in (("mc", peer.from_min_enclosing), ("ls", peer.from_fit)):
            ours, other = best_times(partial(fit, points, criterion), partial(theirs, points), repeats=5)
            ratios.append(at_least(other / ours, 1))
        row(shape, *ratios)


def growth():
    table("Memory and growth", "shape", "measure", *CRITERIA)
    for shape, (make, fit) in SHAPES.items():
        inputs = [make(MILLION, noise) for noise in ("gaussian", "uniform", "none")]
        shares = [max(peak_bytes(partial(fit, p, c)) / p.nbytes for p in inputs) for c in CRITERIA]
        row(shape, "peak memory / input", *(at_most(share, 1) for share in shares))
        large = make(10 * MILLION)
        times = [best_times(partial(fit, large, c), partial(fit, inputs[0], c)) for c in CRITERIA]
        row(shape, "time of 10 million / 1 million", *(at_most(ten / one, 12) for ten, one in times))


def main():
    speed()
    peers()
    growth()
