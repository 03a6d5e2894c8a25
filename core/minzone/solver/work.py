"""Counting work, not time, so that a search stops at the same point on every machine."""

from dataclasses import dataclass
from math import inf

LIMIT = 30_000_000  # about ten seconds
SMALL_LIMIT = 120_000  # for what is not worth waiting for
PROGRAM = 100  # what a linear program costs beyond its rows
_BATCH = 2000  # and what a batch of them costs beyond that
_READS_A_ROW = 100


@dataclass
class Work:
    """`done` is in rows of linear programs. A search is long only while it may end within `stakes`.

    Otherwise it has `patience` times the small limit.
    """

    done: float = 0.0
    stakes: tuple[float, float] = (-inf, inf)
    patience: int = 1

    def allows(self, start: float, bound: float, value: float) -> bool:
        is_open = value > self.stakes[0] and bound <= self.stakes[1]
        return self.done - start < (LIMIT if is_open else min(LIMIT, self.patience * SMALL_LIMIT))

    def solved(self, programs: int, rows: int) -> None:
        self.done += _BATCH + programs * (PROGRAM + rows)

    def read(self, points: int) -> None:
        self.done += points / _READS_A_ROW
