"""The solver against brute force and many starts, on awkward sets. Takes minutes, so it runs only by name."""

import warnings
from collections import Counter

from benchmarks.measure import row, table
from tests import awkward_cylinders as walls
from tests.awkward import KINDS, awkward_set, disagreements


def spheres(seeds=range(5000)):
    warnings.simplefilter("ignore", UserWarning)
    sets, faults = Counter(), Counter()
    for seed in seeds:
        kind = KINDS[seed % len(KINDS)].__name__
        sets[kind] += 1
        for fault in disagreements(awkward_set(seed)):
            faults[kind] += 1
            print(f"seed {seed}, {kind}: {fault}", flush=True)
    table("Against brute force", "kind", "sets", "disagreements")
    for kind, count in sets.items():
        row(kind.replace("_", " "), count, faults[kind])


def cylinders_and_planes(seeds=range(10_000, 12_000)):
    checks = {
        "cylinder, minimum zone": (seeds, lambda seed: walls.disagreements(walls.awkward_wall(seed))),
        "cylinder, circumscribed": (
            seeds[::5],
            lambda seed: walls.disagreements(walls.awkward_wall(seed), "mc"),
        ),
        "cylinder, inscribed": (seeds[::5], lambda seed: walls.disagreements(walls.awkward_wall(seed), "mi")),
        "plane": (seeds, lambda seed: walls.plane_disagreements(walls.awkward_face(seed))),
    }
    counts = {name: Counter() for name in checks}
    for name, (some, check) in checks.items():
        for seed in some:
            for fault in check(seed):
                counts[name][fault.split(":")[0]] += 1
                print(
                    f"{name}, seed {seed}, {walls.KINDS[seed % len(walls.KINDS)].__name__}: {fault}",
                    flush=True,
                )
    table("Against many starts, and every normal", "fit", "sets", "refused", "not proved", "disagreements")
    for name, count in counts.items():
        row(name, len(checks[name][0]), count.pop("refused", 0), count.pop("not proved", 0), count.total())


def main():
    spheres()
    cylinders_and_planes()
