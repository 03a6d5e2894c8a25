"""The paper's finding: how often one step from the centroid is enough, by kind of data."""

from contextlib import suppress

import numpy as np

import minzone
from benchmarks.measure import row, table
from tests.shapes import directions, fit, optimised

SETS = 100
PROBLEMS = {"MZS": "mz", "MCS": "mc", "MIS": "mi"}


def part(seed, count=100, roughness=0.002, stretch=1.0, offset=0.0, lowest=-1.0):
    """Circles and spheres in turn, of radius 10, covered above the height `lowest`."""
    rng, dim = np.random.default_rng(seed), 2 + seed % 2
    units = directions(rng, 20 * count, dim)
    units = units[units[:, -1] >= lowest][:count]
    units[:, 0] *= stretch
    return 10 * units * rng.uniform(1 - roughness, 1 + roughness, (count, 1)) + offset


KINDS = {
    "round, about the origin": {},
    "round, 12 points": {"count": 12},
    "oval by 10 %": {"stretch": 1.1},
    "rough, ±30 %": {"roughness": 0.3},
    "round, 100 from the origin": {"offset": 100.0},
    "120° arc or cap": {"lowest": 0.5},
}


def outcomes(points, problem):
    """Whether one step, the best of ten, and the solver reach the proved optimum."""
    best, slack = fit(points, PROBLEMS[problem]), 1e-6 * fit(points).form
    reached = [False, False, best.certified]
    for place, steps in enumerate((1, 10)):
        with suppress(minzone.FitError):
            reached[place] = (
                abs(minzone.slp.run(points, problem, steps=steps).best_value - optimised(best)) < slack
            )
    return reached


def main():
    table(f"Solved of {SETS}: in one step / in ten / by the solver, with proof", "data", *PROBLEMS)
    for name, settings in KINDS.items():
        sets = [part(seed, **settings) for seed in range(SETS)]
        counts = (np.sum([outcomes(points, problem) for points in sets], axis=0) for problem in PROBLEMS)
        row(name, *(" / ".join(map(str, solved)) for solved in counts))
