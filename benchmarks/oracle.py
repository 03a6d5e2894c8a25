"""The solver against brute force on 5,000 awkward sets. Takes minutes, so it runs only by name."""

import warnings
from collections import Counter

from benchmarks.measure import row, table
from tests.awkward import KINDS, awkward_set, disagreements


def main(seeds=range(5000)):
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
