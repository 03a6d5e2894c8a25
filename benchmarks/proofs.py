"""What the proofs cost on small sets, and on caps, where they are hardest."""

import statistics
from functools import partial

import numpy as np
from scipy.optimize import minimize

import minzone
from benchmarks import scans
from benchmarks.measure import at_most, best_times, row, table
from tests.shapes import directions, fit


def nelder_mead(points):
    return minimize(
        lambda center: np.ptp(np.linalg.norm(points - center, axis=1)),
        points.mean(axis=0),
        method="Nelder-Mead",
    )


def proved_zone(points):
    assert fit(points).certified


def small_set(seed, dim, count, roughness):
    rng = np.random.default_rng(seed)
    return directions(rng, count, dim) * 10 * rng.uniform(1 - roughness, 1 + roughness, (count, 1)) + 100


def small_sets():
    table("A proved minimum zone, over Nelder-Mead's time (20 sets)", "sets", "ms", "median ratio", "worst")
    for name, count, roughness, target in (
        ("100 points, ±0.2 %", 100, 0.002, 1),
        ("100 points, ±30 %", 100, 0.3, 20),
        ("15 points, ±30 %", 15, 0.3, 20),
    ):
        for dim, shape in ((2, "circle"), (3, "sphere")):
            sets = [small_set(seed, dim, count, roughness) for seed in range(20)]
            times = [best_times(partial(proved_zone, p), partial(nelder_mead, p), repeats=3) for p in sets]
            ratios = [ours / theirs for ours, theirs in times]
            typical = statistics.median(ours for ours, _ in times)
            row(
                f"{shape}, {name}",
                f"{typical * 1e3:.1f}",
                at_most(statistics.median(ratios), target),
                f"{max(ratios):.2f}",
            )


def caps():
    table("Proved fits of 100,000 points: ms (linear programs)", "scan", "mz", "mc", "mi")
    for name, settings in (
        ("full", {}),
        ("perfect", {"noise": "none"}),
        ("35 % cap", {"share": 0.35}),
        ("2.5 % cap", {"share": 0.025}),
    ):
        cells = []
        for criterion in ("mz", "mc", "mi"):
            job = partial(minzone.fit_sphere, scans.ball(100_000, **settings), criterion)
            result = job()
            cells.append(
                f"{best_times(job, repeats=2)[0] * 1e3:.0f} ({result.steps})"
                if result.certified
                else "not proved"
            )
        row(name, *cells)


def main():
    small_sets()
    caps()
