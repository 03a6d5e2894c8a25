"""How often the verdict on a found feature is right, on the project's own flawed parts."""

from collections import Counter
from itertools import product
from multiprocessing import Pool

import minzone
from benchmarks.measure import row, table
from tests.segmentation.curved import flawed_parts as parts
from tests.segmentation.curved import stepped_shafts
from tests.segmentation.flat import flawed_faces

SEEDS, PLATES, SHAFTS = (11, 12), range(1000, 1256), range(1000, 1120)
OUTCOMES = ("pass", "fail", "undecided", "error")


def judged(case):
    return tuple(parts.verdicts(parts.scan(*case)))


def searched(seed):
    """How many walls a shaft has, how many are found, and how many results are of none or of one again."""
    points, labels, count = stepped_shafts.scan(seed)
    try:
        owners = stepped_shafts.owners(minzone.roundness(points, all=True), labels)
    except minzone.FeatureError:
        owners = []
    found = len(set(owners) - {-1})
    return count, found, len(owners) - found


def main():
    cases = list(product(parts.PARTS, parts.FLAWS, parts.VIEWS, SEEDS))
    with Pool() as pool:
        results, plates = pool.map(judged, cases), pool.map(flawed_faces.verdicts, PLATES)
        shafts = pool.map(searched, SHAFTS)
    table(f"Verdicts of `--all` on {len(cases)} flawed parts", "judged as", *OUTCOMES)
    for name, verdicts in zip(("bad", "good"), zip(*results, strict=True), strict=True):
        row(name, *map(Counter(verdicts).__getitem__, OUTCOMES))
    table(f"Verdicts of `flatness --near` on {len(PLATES)} plates", "judged as", *OUTCOMES)
    for name in ("bad", "good"):
        row(name, *map(Counter(plate.get(name) for plate in plates).__getitem__, OUTCOMES))
    table(f"`--all` on {len(SHAFTS)} stepped shafts", "walls", "found", "invented, merged or split")
    row(*map(sum, zip(*shafts, strict=True)))
