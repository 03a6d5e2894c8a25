"""How often the verdict on a found feature is right, on the project's own flawed parts."""

from collections import Counter
from itertools import product
from multiprocessing import Pool

from benchmarks.measure import row, table
from tests.faces import flawed_faces
from tests.features import flawed_parts as parts

SEEDS, PLATES = (11, 12), range(1000, 1256)
OUTCOMES = ("pass", "fail", "undecided", "error")


def judged(case):
    return tuple(parts.verdicts(parts.scan(*case)))


def main():
    cases = list(product(parts.PARTS, parts.FLAWS, parts.VIEWS, SEEDS))
    with Pool() as pool:
        results, plates = pool.map(judged, cases), pool.map(flawed_faces.verdicts, PLATES)
    table(f"Verdicts of `--all` on {len(cases)} flawed parts", "judged as", *OUTCOMES)
    for name, verdicts in zip(("bad", "good"), zip(*results, strict=True), strict=True):
        row(name, *map(Counter(verdicts).__getitem__, OUTCOMES))
    table(f"Verdicts of `flatness --near` on {len(PLATES)} plates", "judged as", *OUTCOMES)
    for name in ("bad", "good"):
        row(name, *map(Counter(plate.get(name) for plate in plates).__getitem__, OUTCOMES))
